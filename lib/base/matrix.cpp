#include "matrix.hpp"

#include <algorithm>

namespace modal {
namespace {

/// Series are summed where the norm is below this; `series_terms` then reach double precision.
constexpr double series_norm = 0.25;
constexpr int series_terms = 28;

double norm_1(const ComplexMatrix& t) {
    return t.cwiseAbs().colwise().sum().maxCoeff();
}

ComplexMatrix square_root(const ComplexMatrix& t) {
    ComplexMatrix root = ComplexMatrix::Zero(t.rows(), t.cols());
    for (Index j = 0; j < t.cols(); ++j) {
        root(j, j) = std::sqrt(t(j, j));
        for (Index i = j - 1; i >= 0; --i) {
            Complex rest = t(i, j);
            for (Index k = i + 1; k < j; ++k)
                rest -= root(i, k) * root(k, j);
            root(i, j) = rest / (root(i, i) + root(j, j));
        }
    }
    return root;
}

} // namespace

ComplexMatrix resolvent(Complex shift, const ComplexMatrix& t, const ComplexMatrix& right) {
    ComplexMatrix x = right;
    for (Index i = t.rows() - 1; i >= 0; --i) {
        for (Index k = i + 1; k < t.rows(); ++k)
            x.row(i) += t(i, k) * x.row(k);
        x.row(i) *= 1.0 / (shift - t(i, i));
    }
    return x;
}

Exponentials exponentials(const ComplexMatrix& t) {
    const ComplexMatrix identity = ComplexMatrix::Identity(t.rows(), t.cols());
    const int halvings = std::clamp(std::ilogb(norm_1(t) / series_norm + 1) + 1, 0, 1100);
    const ComplexMatrix small = t * std::ldexp(1.0, -halvings);
    Exponentials e{{}, {}, identity};
    for (int k = series_terms; k > 2; --k)
        e.phi2 = identity + small * e.phi2 / k;
    e.phi2 /= 2;
    e.phi1 = identity + small * e.phi2;
    e.exp = identity + small * e.phi1;
    for (int step = 1; step <= halvings; ++step) {
        e.phi2 = (e.phi1 * e.phi1 + 2 * e.phi2) / 4;
        e.phi1 = (e.exp + identity) * e.phi1 / 2;
        e.exp = e.exp * e.exp;
        // Squaring would double the poles' rounding error each time.
        for (Index i = 0; i < t.rows(); ++i)
            e.exp(i, i) = std::exp(t(i, i) * std::ldexp(1.0, step - halvings));
    }
    return e;
}

ComplexMatrix logarithm(const ComplexMatrix& t, double angle_rad) {
    const ComplexMatrix identity = ComplexMatrix::Identity(t.rows(), t.cols());
    const Complex turn = std::polar(1.0, -angle_rad);
    ComplexMatrix root = t * turn;
    int roots = 0;
    for (; roots < 200 && norm_1(root - identity) > series_norm; ++roots)
        root = square_root(root);
    const ComplexMatrix small = identity - root;
    ComplexMatrix sum = ComplexMatrix::Zero(t.rows(), t.cols());
    for (int k = series_terms; k > 0; --k)
        sum = small * (identity / k + sum);
    sum *= -std::ldexp(1.0, roots);
    for (Index i = 0; i < t.rows(); ++i)
        sum(i, i) = std::log(t(i, i) * turn) + Complex(0, angle_rad);
    return sum;
}

} // namespace modal
