#include "spectrum.hpp"

#include <algorithm>

namespace modal::fit {
namespace {

Complex inverse(Complex value) {
    return std::conj(value) / std::norm(value);
}

template <class Stacked>
void remove_constant(Stacked& stacked) {
    auto real = stacked.topRows(stacked.rows() / 2);
    real.rowwise() -= real.colwise().mean().eval();
}

} // namespace

ComplexVector response_of(const Modes& modes, const Vector& angles) {
    ComplexVector sum = ComplexVector::Zero(angles.size());
    for (Index k = 0; k < count(modes.poles); ++k) {
        const Complex gain = Complex(modes.gains(2 * k), modes.gains(2 * k + 1)) / 2.0;
        for (Index n = 0; n < sum.size(); ++n)
            sum(n) += times(gain, inverse(Complex(0, angles(n)) - modes.poles[k])) +
                      times(std::conj(gain), inverse(Complex(0, angles(n)) - std::conj(modes.poles[k])));
    }
    return sum;
}

Spectrum::Spectrum(Vector angles, ComplexVector values, Vector doubts)
    : angles_(std::move(angles)), values_(std::move(values)), doubts_(std::move(doubts)),
      measured_(2 * values_.size()) {
    values_.array() -= values_.real().mean();
    measured_ << values_.real(), values_.imag();
}

Index Spectrum::point_above(double angle) const {
    return std::clamp<Index>(std::lower_bound(angles_.begin(), angles_.end(), angle) - angles_.begin(), 1,
                             angles_.size() - 1);
}

double Spectrum::spacing(double angle) const {
    const Index place = point_above(angle);
    return angles_(place) - angles_(place - 1);
}

Matrix Spectrum::waves(const Poles& poles, int power) const {
    const Index points = angles_.size();
    Matrix stacked(2 * points, 2 * count(poles));
    for (Index k = 0; k < count(poles); ++k)
        for (Index n = 0; n < points; ++n) {
            Complex own = inverse(Complex(0, angles_(n)) - poles[k]);
            Complex mirror = inverse(Complex(0, angles_(n)) - std::conj(poles[k]));
            own = power == 2 ? times(own, own) : own;
            mirror = power == 2 ? times(mirror, mirror) : mirror;
            stacked(n, 2 * k) = (own + mirror).real() / 2;
            stacked(points + n, 2 * k) = (own + mirror).imag() / 2;
            stacked(n, 2 * k + 1) = (mirror - own).imag() / 2;
            stacked(points + n, 2 * k + 1) = (own - mirror).real() / 2;
        }
    remove_constant(stacked);
    return stacked;
}

std::unique_ptr<Target> Spectrum::without(const Modes& modes) const {
    return std::make_unique<Spectrum>(angles_, values_ - response_of(modes, angles_), doubts_);
}

Matrix Spectrum::correlate(const Poles& poles, bool slopes) const {
    Matrix products((slopes ? 4 : 2) * count(poles), 1);
    products.topRows(2 * count(poles)) = waves(poles, 1).transpose() * measured_;
    if (slopes)
        products.bottomRows(2 * count(poles)) = waves(poles, 2).transpose() * measured_;
    return products;
}

Matrix Spectrum::gram(const Poles& rows, const Poles& columns) const {
    if (rows == columns) {
        Matrix products = Matrix::Zero(2 * count(rows), 2 * count(rows));
        if (!rows.empty())
            products.selfadjointView<Eigen::Lower>().rankUpdate(waves(rows, 1).transpose());
        return products.selfadjointView<Eigen::Lower>();
    }
    if (columns != pool_) {
        pool_waves_ = waves(columns, 1);
        pool_ = columns;
    }
    return waves(rows, 1).transpose() * pool_waves_;
}

std::pair<Matrix, Matrix> Spectrum::slope_grams(const Poles& poles) const {
    const Matrix slopes = waves(poles, 2);
    return {waves(poles, 1).transpose() * slopes, slopes.transpose() * slopes};
}

double Spectrum::own_energy(Complex pole) const {
    return 0.25 * ((angles_.array() - pole.imag()).square() + pole.real() * pole.real()).inverse().sum();
}

Complex Spectrum::allowed(Complex pole) const {
    // A mode just above the measured band stands for all that are there. A narrow one could hide between two points,
    // and ring for ever: so one of them must lie within 3 dB of its peak, and its neighbours must feel it too.
    const double top = angles_(angles_.size() - 1);
    const double angle = std::clamp(pole.imag(), 0.0, 1.5 * top);
    const Index above = point_above(angle);
    const double unseen = std::min(std::abs(angle - angles_(above)), std::abs(angle - angles_(above - 1)));
    const bool inside = angle >= angles_(0) && angle <= top;
    const double least = std::max(spacing(angle) / 4, inside ? unseen : 0.3 * unseen);
    return {-std::clamp(-pole.real(), std::min(top, least), 4 * top), angle};
}

std::vector<Candidate> Spectrum::peaks(Band band, Index most) const {
    std::vector<Candidate> found;
    const Index points = angles_.size();
    for (Index width = 1; width < points; width *= 3) {
        // The match with one mode, this many points wide, over the points around it.
        std::vector<Candidate> matches;
        for (Index centre = 0; centre < points; centre += (width + 1) / 2) {
            const Complex pole =
                allowed({-0.5 * static_cast<double>(width) * spacing(angles_(centre)), angles_(centre)});
            Complex sum = 0;
            double norm = 0;
            for (Index n = std::max<Index>(0, centre - 6 * width); n < std::min(points, centre + 6 * width); ++n) {
                const Complex wave = inverse(Complex(0, angles_(n)) - pole);
                sum += times(std::conj(wave), values_(n));
                norm += std::norm(wave);
            }
            matches.push_back({pole, std::norm(sum) / norm});
        }
        std::vector<Candidate> maxima;
        for (Index k = 0; k < count(matches); ++k)
            if (band.holds(matches[k].pole) && (k == 0 || matches[k].energy > matches[k - 1].energy) &&
                (k + 1 == count(matches) || matches[k].energy >= matches[k + 1].energy))
                maxima.push_back(matches[k]);
        keep_strongest(maxima, most);
        found.insert(found.end(), maxima.begin(), maxima.end());
    }
    return found;
}

Vector Spectrum::chance(const Poles& poles) const {
    // Noise is what differs from one point to the next. The mean, not the median: poor measurements have outliers.
    const Index points = angles_.size();
    const Vector roughness =
        (values_.head(points - 2) - 2 * values_.segment(1, points - 2) + values_.tail(points - 2)).cwiseAbs2() / 6;
    Vector limits(count(poles));
    for (Index k = 0; k < limits.size(); ++k) {
        const Index length = std::min<Index>(roughness.size(), 200);
        const Index first = std::clamp<Index>(point_above(poles[k].imag()) - length / 2, 0, roughness.size() - length);
        const auto near = roughness.segment(first, length);
        // A sharp mode that is not yet fitted is rough too, so its own few points must not count in full.
        const double typical = std::min(near.mean(), 6 * median({near.begin(), near.end()}));
        limits(k) = (1.5 * std::log(static_cast<double>(points)) + 8) * typical;
        if (doubts_.size() > 0) {
            const Vector wave = (Complex(0, 1) * angles_.array() - poles[k]).abs().inverse();
            limits(k) = std::max(limits(k), std::pow(wave.dot(doubts_), 2) / wave.squaredNorm());
        }
    }
    return limits;
}

} // namespace modal::fit
