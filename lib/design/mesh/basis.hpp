// The polynomials on a cell, and their integrals over the part of it that has material.
#pragma once

#include "grid.hpp"

namespace modal {

inline constexpr int highest_order = 5;
using Legendre = std::array<double, 2 * highest_order + 4>;

/// The Legendre polynomials at x, up to `degree`.
Legendre legendre(double x, int degree);
/// Their integrals from -1 to x.
Legendre legendre_integrals(double x, int degree);

/// Gauss's rule on -1..1.
struct GaussPoint {
    double x;
    double weight;
};
std::vector<GaussPoint> gauss_rule(int points);

/// The integrals of P_l(x) P_m(y) P_r(z) over a part of the cell from -1 to 1, as far as a basis of this order needs.
struct Moments {
    explicit Moments(int order) : degree(2 * order), values(Matrix::Zero((degree + 1) * (degree + 1), degree + 1)) {}

    double& volume() { return values(0); }
    double volume() const { return values(0); }

    int degree;
    Matrix values; ///< Row l (degree + 1) + m, column r
};

/// Gathers the points of a quadrature, and adds them up many at a time.
class MomentSum {
public:
    explicit MomentSum(int order) : sum_(order), xy_(sum_.values.rows(), batch), z_(sum_.values.cols(), batch) {}

    int degree() const { return sum_.degree; }
    /// No product of two functions has a higher degree in all three coordinates together.
    int total_degree() const { return sum_.degree + 4; }
    /// Adds weight x[l] y[m] z[r] to each.
    void add(double weight, const Legendre& x, const Legendre& y, const Legendre& z);
    const Moments& total();

private:
    static constexpr Index batch = 32;
    Moments sum_;
    Matrix xy_;
    Matrix z_;
    Index waiting_ = 0;
};

/// The hierarchical "trunk space" of Szabo and Babuska: products of one function of each coordinate. Function 0 falls
/// straight from 1 to 0, function 1 rises, and the higher ones are 0 at both ends.
class Basis {
public:
    explicit Basis(int order);

    int size() const { return static_cast<int>(functions_.size()); }
    const std::array<int, 3>& function(int index) const { return functions_[index]; }
    /// Whether the basis of one order less lacks it.
    bool is_of_highest_order(int index) const;
    /// The function of the next cell along `axis` that continues this one; -1 if it is 0 on that face.
    int continuation(int index, int axis) const;

    Vector values(const Point& local) const;
    /// The integrals of each function's derivative along `first` times each one's along `second`; -1 is no derivative.
    Matrix integrals(const Moments& moments, int first, int second) const;

private:
    /// The functions of one coordinate, or their slopes.
    Legendre along(double x, bool slope) const;

    int order_;
    std::vector<std::array<int, 3>> functions_;
    /// The product of two functions or slopes as a sum of Legendre polynomials: a column for each pair.
    std::array<Matrix, 4> products_;
};

} // namespace modal
