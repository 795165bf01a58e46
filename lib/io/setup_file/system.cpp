#include "timing.hpp"

namespace modal {
namespace {

/// Whether the file has a mechanical system, and not a state space. Beside M and K, an A may be an area.
bool holds_masses(const Variables& file) {
    const Variable* const a = file.find("A");
    const Variable* const m = file.find("M");
    const bool has_k = file.find("K") != nullptr;
    if (a == nullptr)
        return m != nullptr || has_k;
    if (m == nullptr || !has_k)
        return false;
    return file.find("B") == nullptr || file.find("C") == nullptr || (a->re.size() <= 1 && m->re.size() > 1);
}

} // namespace

void read_setup(const std::string& path, SystemSetup& setup) {
    in_context(path, [&] {
        const Variables file =
            read_variables(path, {"A", "B", "C", "D", "E", "M", "K", "damping", "rate", "Ts", "dt", "fs"});
        const auto has = [&](const char* name) { return file.find(name) != nullptr; };
        const bool masses = holds_masses(file);
        for (const char* name : masses ? std::vector{"M", "K"} : std::vector{"A", "B", "C"})
            if (!has(name))
                fail("the variable ", name,
                     " is missing: A, B and C, or M and K, are needed. The file has: ", file.contents());
        SystemSetup next = setup;
        next.clear_matrices();
        read_timing(file, next.timing);
        const Index size = file.real(masses ? "M" : "A").rows();
        const auto is_square = [&](const char* name) {
            return has(name) && file.find(name)->re.rows() == size && file.find(name)->re.cols() == size;
        };
        std::string damping;
        if (masses)
            damping = has("damping") ? "damping" : is_square("D") ? "D" : is_square("C") ? "C" : "";
        for (const std::string name :
             masses ? std::vector{"M", "K", "B", "C", "D", "damping"} : std::vector{"A", "B", "C", "D", "E"}) {
            const Variable* const variable = file.find(name);
            // Beside larger matrices, a lone number in the other letter case is a constant of the user's, such as c.
            if (variable == nullptr ||
                (size > 1 && variable->re.size() == 1 && !file.has_exactly(name) && (masses || name == "E")))
                continue;
            Matrix value = file.real(name);
            // NumPy's and MATLAB's JSON forget which way a vector lies.
            if (variable->flat && ((name == "B" && size > 1) || (name == "C" && size == 1) ||
                                   (name == "D" && next.matrix("C").rows() > 1)))
                value.transposeInPlace();
            next.set_matrix(name == damping ? "damping" : name, std::move(value), false);
        }
        next.set_damping_source(damping == "damping" ? "" : damping);
        setup = std::move(next);
    });
}

void read_setup_part(const std::string& path, const std::string& name, SystemSetup& setup) {
    const std::string key = SystemSetup::matrix_name(name);
    in_context(path, [&] { setup.set_matrix(key, read_matrix(path, key), false); });
}

} // namespace modal
