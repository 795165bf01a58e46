#include "timing.hpp"

namespace modal {
namespace {

std::vector<double> by_rows(const Matrix& matrix) {
    const Matrix turned = matrix.transpose();
    return {turned.data(), turned.data() + turned.size()};
}

/// A file's variable as the numbers of the message of that name.
std::vector<double> as_message(const std::string& name, const Variable& variable) {
    const Matrix& re = variable.re;
    const bool is_vector = re.rows() <= 1 || re.cols() <= 1;
    if (name != "zeros" && name != "poles") {
        if (!variable.im.isZero(0) || (name == "sos" ? !is_vector && re.cols() != 6 : !is_vector))
            fail(name, " must be real, and ", name == "sos" ? "have six columns" : "one row or column");
        return by_rows(re);
    }
    if (!is_vector && (re.cols() != 2 || variable.im.size() > 0))
        fail("the ", name, " must be one row or column, or two columns of real and imaginary parts");
    if (!is_vector)
        return by_rows(re);
    std::vector<double> pairs;
    for (Index k = 0; k < re.size(); ++k)
        pairs.insert(pairs.end(), {re(k), variable.im.size() > 0 ? variable.im(k) : 0});
    return pairs;
}

} // namespace

void read_setup(const std::string& path, FilterSetup& setup) {
    in_context(path, [&] {
        const Variables file = read_variables(
            path, {"b", "a", "num", "den", "sos", "g", "z", "p", "k", "zeros", "poles", "rate", "Ts", "dt", "fs"});
        FilterSetup next = setup;
        next.clear();
        read_timing(file, next.timing);
        const auto take = [&](const std::string& name, const char* alias) {
            const Variable* const variable = file.find(name) != nullptr ? file.find(name) : file.find(alias);
            if (variable != nullptr)
                next.set(name, as_message(name, *variable), false);
            return variable != nullptr;
        };
        const auto require = [&](bool found, const char* name) {
            if (!found)
                fail("the variable ", name,
                     " is missing: b and a, or sos, or z, p and k are needed. The file has: ", file.contents());
        };
        // Where it has several forms, the one that rounding harms least goes first.
        if (const Variable* const variable = file.find("sos")) {
            std::vector<double> sections = as_message("sos", *variable);
            const double gain = file.real("g").prod(); // MATLAB keeps the sections' gains apart
            for (Index k = 0; k < std::min<Index>(3, count(sections)); ++k)
                sections[k] *= gain;
            next.set("sos", sections, false);
        } else if ((file.find("k") != nullptr || (file.find("b") == nullptr && file.find("num") == nullptr)) &&
                   take("poles", "p")) {
            require(take("zeros", "z"), "z");
            require(take("k", "k"), "k");
        } else {
            require(take("b", "num"), "b");
            require(take("a", "den"), "a");
        }
        setup = std::move(next);
    });
}

void read_setup_part(const std::string& path, const std::string& name, FilterSetup& setup) {
    in_context(path, [&] { setup.set(name, as_message(name, {read_matrix(path, name), {}}), false); });
}

} // namespace modal
