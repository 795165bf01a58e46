// What conversions do with a list of poles: check that they can be played, and find those that must stay coupled.
#pragma once

#include "../expansion.hpp"

namespace modal {

using ComplexPolynomial = std::vector<Complex>;

/// Multiplies by (x - root), or by (1 - root / z): the coefficients are the same.
void add_root(ComplexPolynomial& polynomial, Complex root);

/// Moves poles that are unstable only by rounding onto the boundary, where repeated ones meet again, and throws if
/// any other is unstable. `norm` is the size of the matrix that they came from, or 0. `remedy` ends the error.
void require_stable(std::vector<Complex>& poles, Domain domain, double rounding, double norm,
                    const std::string& remedy);

/// The distance over which a pole's own response changes: to the stability boundary, but never 0.
double pole_width(Complex pole, Domain domain);

/// A partition of the poles of a real system that treats conjugates alike. Equal poles are not joined by themselves.
class Clusters {
public:
    /// `mirror` has the index of each pole's conjugate.
    Clusters(std::vector<Complex> poles, std::vector<Index> mirror);

    struct Group {
        std::vector<Index> members; ///< Rising
        double weight;              ///< 2 if it stands for its mirror image too, else 1
    };
    /// One of each pair of mirror images.
    std::vector<Group> groups() const;

    bool together(Index a, Index b) const noexcept { return label_[a] == label_[b]; }
    void join(Index a, Index b);

    /// Joins each group whose term is mostly cancelled by the others to the nearest pole. `terms` are those of
    /// groups(). Returns whether there was any. Measuring the response needs no tolerance on distances.
    bool join_cancelling(const std::vector<Block>& terms, Domain domain);

private:
    std::vector<Complex> poles_;
    std::vector<Index> mirror_;
    std::vector<Index> label_;
};

} // namespace modal
