#pragma once

#include "../state_space.hpp"
#include "poles.hpp"

namespace modal {

/// A system in complex Schur form, after balancing, and its block diagonalisation (Bavely and Stewart, 1979).
/// The poles need no reordering: a cluster's states may lie anywhere along the diagonal.
class SchurForm {
public:
    /// E is not read.
    explicit SchurForm(const StateSpace& system);

    std::vector<Complex> poles() const { return {t_.diagonal().begin(), t_.diagonal().end()}; }
    void set_poles(const std::vector<Complex>& poles);
    double norm() const { return norm_; }

    /// Separates all poles but those whose terms would cancel.
    Clusters decouple(Domain domain, Progress progress);

    // After decouple():

    /// One for each group.
    std::vector<Block> terms(const Clusters& clusters) const;
    /// See leave_out_unreached().
    double reach(const std::vector<Index>& members, Index inputs, Index outputs) const;
    /// The columns that span these poles' states, in the system's own coordinates.
    ComplexMatrix basis(const std::vector<Index>& members) const;

private:
    /// Solves T X = X D. False if it met poles that cannot be separated; they are joined then.
    bool separate(Clusters& clusters, Domain domain, Progress progress);

    ComplexMatrix t_;
    ComplexMatrix b_;
    ComplexMatrix c_;
    Matrix to_states_;                                      ///< From the real Schur form's coordinates
    std::vector<std::pair<Index, Eigen::Matrix2cd>> turns_; ///< From the complex form's to those
    std::vector<Index> mirror_;
    double norm_ = 0;

    ComplexMatrix x_; ///< Unit upper triangular
    ComplexMatrix d_; ///< Upper triangular, and zero between clusters
    ComplexMatrix modal_b_;
    ComplexMatrix modal_c_;
};

} // namespace modal
