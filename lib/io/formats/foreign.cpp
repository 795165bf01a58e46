#include "foreign.hpp"

#include "../text.hpp"

namespace modal {
namespace {

/// The third line starts with a type such as RSA, and the fourth has Fortran's formats.
bool is_harwell_boeing(std::string_view head) {
    const auto lines = split(head, "\r\n");
    if (lines.size() < 4 || split(lines[2]).size() < 4 || !starts_with(trim(lines[3]), "("))
        return false;
    const std::string type = lower_case(split(lines[2])[0]);
    return type.size() == 3 && contains_text("rcpiq", type.substr(0, 1)) && contains_text("suhzr", type.substr(1, 1)) &&
           contains_text("ae", type.substr(2));
}

} // namespace

void refuse_foreign(std::string_view bytes) {
    const std::string_view head = bytes.substr(0, 2000);
    if (starts_with(head, "\x93NUMPY"))
        fail("it is NumPy's .npy, which is not read; export it with numpy.savetxt('A.txt', numpy.load(FILE))");
    if (starts_with(head, "PK\3\4") && contains_text(head.substr(0, 300), ".npy"))
        fail("it is NumPy's .npz, which is not read; export it with scipy.io.savemat('system.mat', "
             "dict(numpy.load(FILE)))");
    if (starts_with(head, "PK\3\4") || starts_with(head, "\xD0\xCF\x11\xE0"))
        fail("it is a spreadsheet (xlsx, xls or ods) or an archive, which is not read; save the sheet as CSV");
    if (starts_with(head, "\x1F\x8B"))
        fail("it is compressed; unpack it first");
    if (starts_with(head, "Octave-1-"))
        fail("it is in Octave's binary format; save it with -text or -v7");
    if (starts_with(head, "\x89HDF"))
        fail("it is HDF5, which is not read; export it with scipy.io.savemat, or with Octave's save -v7");
    if (starts_with(head, "\xAC\xED"))
        fail("it is REW's own .mdat, or another Java program's file; use File, Export, Export measurement as text");
    if (is_harwell_boeing(head))
        fail("it is a Harwell-Boeing matrix, which is not read; export it as Matrix Market, with R's "
             "Matrix::writeMM(Matrix::readHB(FILE), 'K.mtx') or, if it is unsymmetric, with "
             "scipy.io.mmwrite('K.mtx', scipy.io.hb_read(FILE))");
}

} // namespace modal
