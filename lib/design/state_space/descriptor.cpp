#include "../../base/linear_algebra.hpp"
#include "pencil.hpp"

namespace modal {

StateSpace without_descriptor(const StateSpace& system, Index& added_poles, Progress progress) {
    StateSpace plain = system;
    if (plain.d.size() != plain.c.rows() * plain.b.cols())
        plain.d.setZero(plain.c.rows(), plain.b.cols());
    added_poles = 0;
    if (system.e.size() == 0)
        return plain;
    if (is_singular(system.e))
        return eliminate_constraints(plain, progress);
    const Vector scales = system.e.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
    const Matrix e = scales.asDiagonal() * system.e;
    return {system.domain,
            solve(e, Matrix(scales.asDiagonal() * system.a)),
            solve(e, Matrix(scales.asDiagonal() * system.b)),
            plain.c,
            plain.d,
            {}};
}

StateSpace with_identity_e(const StateSpace& system) {
    validate(system);
    if (system.a.size() == 0)
        return {system.domain, {}, Matrix(0, system.d.cols()), Matrix(system.d.rows(), 0), system.d, {}};
    Index added_poles = 0;
    StateSpace plain = without_descriptor(system, added_poles);
    if (plain.a.rows() < system.a.rows())
        fail("E is singular; diagonalize the system first");
    return plain;
}

} // namespace modal
