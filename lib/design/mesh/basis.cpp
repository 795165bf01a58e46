#include "basis.hpp"

#include "../algebra/product.hpp"

namespace modal {
namespace {

constexpr auto reciprocals = [] {
    std::array<double, 2 * Legendre().size()> values{};
    for (std::size_t k = 1; k < values.size(); ++k)
        values[k] = 1 / static_cast<double>(k);
    return values;
}();

/// The lowest order whose basis has this function. Straight factors do not count.
int order_of(const std::array<int, 3>& function) {
    const auto bulge = [](int index) { return index > 1 ? index : 0; };
    return bulge(function[0]) + bulge(function[1]) + bulge(function[2]);
}

} // namespace

Legendre legendre(double x, int degree) {
    Legendre values{1, x};
    for (int k = 1; k < degree; ++k)
        values[k + 1] = ((2 * k + 1) * x * values[k] - k * values[k - 1]) * reciprocals[k + 1];
    return values;
}

Legendre legendre_integrals(double x, int degree) {
    const Legendre values = legendre(x, degree + 1);
    Legendre integrals{x + 1};
    for (int k = 1; k <= degree; ++k)
        integrals[k] = (values[k + 1] - values[k - 1]) * reciprocals[2 * k + 1];
    return integrals;
}

std::vector<GaussPoint> gauss_rule(int points) {
    std::vector<GaussPoint> rule;
    for (int k = 0; k < points; ++k) {
        double x = -std::cos(pi * (k + 0.75) / (points + 0.5));
        double slope = 1;
        for (int step = 0; step < 8; ++step) {
            const Legendre values = legendre(x, points);
            slope = points * (x * values[points] - values[points - 1]) / (x * x - 1);
            x -= values[points] / slope;
        }
        rule.push_back({x, 2 / ((1 - x * x) * slope * slope)});
    }
    return rule;
}

void MomentSum::add(double weight, const Legendre& x, const Legendre& y, const Legendre& z) {
    const Index terms = z_.rows();
    double* product = xy_.col(waiting_).data();
    for (Index l = 0; l < terms; ++l) {
        z_(l, waiting_) = weight * z[l];
        const double factor = x[l];
        for (Index m = 0; m < terms; ++m)
            *product++ = factor * y[m];
    }
    if (++waiting_ == batch)
        total();
}

const Moments& MomentSum::total() {
    add_product(sum_.values, 1, xy_.leftCols(waiting_), z_.leftCols(waiting_).transpose());
    waiting_ = 0;
    return sum_;
}

Basis::Basis(int order) : order_(order) {
    for (int a = 0; a <= order; ++a)
        for (int b = 0; b <= order; ++b)
            for (int c = 0; c <= order; ++c)
                if (order_of({a, b, c}) <= order)
                    functions_.push_back({a, b, c});
    const int each = order + 1;
    for (int slopes = 0; slopes < 4; ++slopes) {
        Matrix& products = products_[slopes] = Matrix::Zero(2 * order + 1, each * each);
        for (const auto& [x, weight] : gauss_rule(2 * order + 1)) {
            const Legendre first = along(x, slopes / 2 == 1);
            const Legendre second = along(x, slopes % 2 == 1);
            const Legendre polynomials = legendre(x, 2 * order);
            for (int pair = 0; pair < products.cols(); ++pair)
                for (int l = 0; l < products.rows(); ++l)
                    products(l, pair) += weight * first[pair / each] * second[pair % each] * polynomials[l] * (l + 0.5);
        }
        products = (products.array().abs() > 1e-13).select(products, 0);
    }
}

Legendre Basis::along(double x, bool slope) const {
    const Legendre bulges = slope ? legendre(x, order_) : legendre_integrals(x, order_);
    Legendre values{slope ? -0.5 : (1 - x) / 2, slope ? 0.5 : (1 + x) / 2};
    std::copy_n(bulges.begin() + 1, order_ - 1, values.begin() + 2);
    return values;
}

bool Basis::is_of_highest_order(int index) const {
    return order_of(functions_[index]) == order_;
}

int Basis::continuation(int index, int axis) const {
    std::array<int, 3> next = functions_[index];
    if (std::exchange(next[axis], 0) != 1)
        return -1;
    return static_cast<int>(std::lower_bound(functions_.begin(), functions_.end(), next) - functions_.begin());
}

Vector Basis::values(const Point& local) const {
    const std::array factors{along(local.x(), false), along(local.y(), false), along(local.z(), false)};
    Vector result(size());
    for (int k = 0; k < size(); ++k)
        result(k) = factors[0][functions_[k][0]] * factors[1][functions_[k][1]] * factors[2][functions_[k][2]];
    return result;
}

Matrix Basis::integrals(const Moments& moments, int first, int second) const {
    const auto products = [&](int axis) -> const Matrix& {
        return products_[(axis == first ? 2 : 0) + (axis == second ? 1 : 0)];
    };
    const int each = order_ + 1;
    const int terms = 2 * order_ + 1;
    // One coordinate after the other: z, y, and x.
    const Matrix over_z = moments.values.leftCols(terms) * products(2);
    Matrix over_y(terms, each * each * each * each);
    for (int l = 0; l < terms; ++l)
        over_y.row(l) = (products(1).transpose() * over_z.middleRows(l * (moments.degree + 1), terms)).reshaped();
    Matrix result(size(), size());
    for (int b = 0; b < size(); ++b)
        for (int a = 0; a < size(); ++a) {
            const auto pair = [&](int axis) { return functions_[a][axis] * each + functions_[b][axis]; };
            result(a, b) = products(0).col(pair(0)).dot(over_y.col(pair(2) * each * each + pair(1)));
        }
    return result;
}

} // namespace modal
