#include "workspace.hpp"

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
    const Variable* const b = file.find("B");
    return b == nullptr || file.find("C") == nullptr || (a->re.size() <= 1 && m->size() > 1) ||
           (b->re.rows() != a->re.rows() && b->re.size() != a->re.rows());
}

bool holds_system(const Variables& file) {
    const auto has = [&](const char* name) { return file.find(name) != nullptr; };
    return (has("A") && has("B") && has("C")) || (has("M") && has("K"));
}

} // namespace

void read_setup(const std::string& path, SystemSetup& setup, Notes* notes) {
    in_context(path, [&] {
        const Variables file = read_workspace(
            path, {"A", "B", "C", "D", "E", "M", "K", "damping", "alpha", "beta", "zeta"}, holds_system, notes);
        const auto has = [&](const char* name) { return file.find(name) != nullptr; };
        const bool masses = holds_masses(file);
        for (const char* name : masses ? std::vector{"M", "K"} : std::vector{"A", "B", "C"})
            if (!has(name))
                fail("the variable ", name,
                     " is missing: A, B and C, or M and K, are needed. The file has: ", file.contents(), file.remedy());
        SystemSetup next = setup;
        next.clear_matrices();
        read_timing(file, next.timing);
        const Index size = file.find(masses ? "M" : "A")->rows();
        const auto is_square = [&](const char* name) {
            return has(name) && file.find(name)->rows() == size && file.find(name)->cols() == size;
        };
        const bool both = has("A") && has("B") && has("C") && has("M") && has("K");
        if (both)
            add_note(notes, "it has both A, B and C and M and K, and is read as ", masses ? "M and K" : "A, B and C",
                     "; for the others, send 'read NAME FILE' for each");
        // Beside M and K, a D that is square like them and does not fit the ports is their damping.
        const auto belongs_to_masses = [&] {
            const Matrix& d = file.find("D")->re;
            const Index ports = (file.find("B")->re.size() / std::max<Index>(size, 1)) *
                                (file.find("C")->re.size() / std::max<Index>(size, 1));
            return d.size() == file.find("M")->re.size() && d.size() != ports;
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
            if (both && !masses && name == "D" && belongs_to_masses())
                continue;
            if (variable->sparse) {
                next.set_matrix(name == damping ? "damping" : name, *variable->sparse);
                continue;
            }
            Matrix value = file.real(name);
            // NumPy's and MATLAB's JSON forget which way a vector lies.
            if (variable->flat && ((name == "B" && size > 1) || (name == "C" && size == 1) ||
                                   (name == "D" && next.matrix("C").rows() > 1)))
                value.transposeInPlace();
            next.set_matrix(name == damping ? "damping" : name, std::move(value), false);
        }
        next.set_damping_source(damping == "damping" ? "" : damping);
        note_unused(file, delay_names(), 0, "", notes);
        if (masses && damping.empty())
            note_unused(file, {"alpha", "beta", "zeta"}, 0, "; send 'rayleigh ALPHA BETA' or a damping matrix", notes);
        setup = std::move(next);
    });
}

void read_setup_part(const std::string& path, const std::string& name, const std::string& variable,
                     SystemSetup& setup) {
    const std::string key = SystemSetup::matrix_name(name);
    in_context(path, [&] {
        Variable value =
            read_variable(path, variable.empty() ? key : variable, key == "M" || key == "K" || key == "damping");
        if (!value.im.isZero(0))
            fail(key, " is complex, and must be real");
        if (value.sparse)
            setup.set_matrix(key, *value.sparse, std::move(value.coordinates));
        else
            setup.set_matrix(key, std::move(value.re), false, std::move(value.coordinates));
    });
}

} // namespace modal
