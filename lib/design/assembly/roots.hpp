#pragma once

#include "../assembly.hpp"

namespace modal {

/// 1 / d(s) of each mode.
ComplexVector modal_compliances(const ComplexVector& poles, AssemblyModes::Root s);

/// Finds all poles of an assembly, by Aberth's iteration on det(I + S G) times the product of all d. S is the stiffness
/// at s, and G the compliance between the ports. Each step of a root costs as much as there are modes.
class AssemblyRoots {
public:
    using Root = AssemblyModes::Root;

    /// Each mode must meet a port.
    explicit AssemblyRoots(const Assembly& assembly);

    /// Those that are real, and those above the axis. Whether they have converged is for the caller to check.
    std::vector<Root> find(Progress progress);
    /// The forces at the ports that give this root's shape its right size.
    ComplexVector forces(Root root);

private:
    /// The product of two ports' columns, where it is not 0.
    struct Pair {
        Index a;
        Index b;
        Index first;
        Vector products;
    };

    void start();
    Root root(Index index) const noexcept;
    void set_root(Index index, Root root) noexcept;
    /// Sets `matrix_` and `slope_`, and returns the logarithmic derivative of the product of all d.
    Complex evaluate(Root s);
    /// The same derivative of the product over the other roots.
    Complex repulsion(Index index);
    Root nearest_home(Root s);
    /// Returns how far it has moved.
    double step(Index index);

    const Assembly& assembly_;
    Index modes_;
    std::vector<Pair> pairs_;
    Eigen::ArrayXd real_;
    Eigen::ArrayXd imag_;
    Eigen::ArrayXXd roots_; ///< Real and imaginary parts of the homes, then of the moves. Each mode has two roots
    Eigen::ArrayXXd work_;
    double clearance_ = 0; ///< From the root that was stepped last to the nearest other
    ComplexMatrix compliance_;
    ComplexMatrix compliance_slope_;
    ComplexMatrix matrix_; ///< I + S G
    ComplexMatrix slope_;  ///< Its derivative
};

} // namespace modal
