#include "sound.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace modal::fit {
namespace {

/// Sums over time go by frames, as products of a table of each pole's first powers with all frames at once.
constexpr Index frame = 256;
constexpr Index batch = 16;
/// Nepers after which a wave no longer counts in double precision, given what is asked of it here.
constexpr double horizon = 30;
constexpr double most_decay = 0.7;

/// Stops before denormal numbers.
Complex next_power(Complex power, Complex base) {
    return std::norm(power) > 1e-60 ? times(power, base) : 0;
}

/// Runs `work(members, powers, frames)` on batches of poles that last about as long. `powers` has the real and
/// imaginary parts of each member's first `frame` powers as two columns; `frames` is how many the longest lasts.
template <class Work>
void in_batches(const Poles& poles, Index samples, const Work& work) {
    std::vector<Index> order(poles.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](Index a, Index b) { return poles[a].real() > poles[b].real(); });
    for (Index first = 0; first < count(order); first += batch) {
        const std::vector<Index> members(order.begin() + first, order.begin() + std::min(first + batch, count(order)));
        Matrix powers(frame, 2 * count(members));
        for (Index k = 0; k < count(members); ++k) {
            const Complex z = std::exp(poles[members[k]]);
            Complex power = 1;
            for (Index n = 0; n < frame; ++n, power = next_power(power, z)) {
                powers(n, 2 * k) = power.real();
                powers(n, 2 * k + 1) = power.imag();
            }
        }
        const double lasts = std::min(static_cast<double>(samples), horizon / (1e-300 - poles[members[0]].real()));
        work(members, powers, static_cast<Index>(std::ceil(lasts / frame)));
    }
}

/// With zeros up to a whole number of frames.
Matrix in_frames(const Eigen::Ref<const Vector>& signal) {
    Matrix frames = Matrix::Zero(frame, (signal.size() + frame - 1) / frame);
    std::copy_n(signal.data(), signal.size(), frames.data());
    return frames;
}

struct Exponential {
    Complex s;
    Complex step;
    Complex end;

    Exponential conjugate() const { return {std::conj(s), std::conj(step), std::conj(end)}; }
};

std::vector<Exponential> exponentials_of(const Poles& poles, double samples) {
    std::vector<Exponential> all;
    for (const Complex s : poles)
        all.push_back({s, std::exp(s), s.real() * samples > -200 ? std::exp(s * samples) : 0});
    return all;
}

/// The sums of a b, n a b and n^2 a b over n from 0 to `samples` - 1.
template <std::size_t Orders>
std::array<Complex, Orders> moments(const Exponential& a, const Exponential& b, double samples) {
    const Complex q = times(a.step, b.step);
    const Complex end = times(a.end, b.end);
    const Complex gap = std::norm(1.0 - q) > 1e-7 ? 1.0 - q : -exp_minus_one(a.s + b.s);
    if (std::norm(gap) * samples * samples < 1e-16) // Lossless poles that were given
        return {samples};
    const Complex over = std::conj(gap) / std::norm(gap);
    std::array<Complex, Orders> sums{times(1.0 - end, over)};
    if constexpr (Orders > 1) {
        sums[1] = times(times(q, sums[0]) - samples * end, over);
        sums[2] = times(times(q, 2.0 * sums[1] + sums[0]) - samples * samples * end, over);
    }
    return sums;
}

/// The inner products of Re(u) and Re(i u) with Re(v) and Re(i v), from the sums of u v and of u conj(v).
void set_products(Matrix& gram, Index row, Index column, Complex plain, Complex mirrored) {
    gram(2 * row, 2 * column) = (mirrored.real() + plain.real()) / 2;
    gram(2 * row + 1, 2 * column) = (-mirrored.imag() - plain.imag()) / 2;
    gram(2 * row, 2 * column + 1) = (mirrored.imag() - plain.imag()) / 2;
    gram(2 * row + 1, 2 * column + 1) = (mirrored.real() - plain.real()) / 2;
}

} // namespace

Sound::Sound(Matrix samples, double least_decay, std::shared_ptr<RealFft> fft)
    : samples_(std::move(samples)), energy_(samples_.squaredNorm()), least_decay_(least_decay), fft_(std::move(fft)) {}

Matrix Sound::remainder(const Modes& modes) const {
    Matrix left = samples_;
    for (Index channel = 0; channel < left.cols(); ++channel) {
        Matrix frames = in_frames(left.col(channel));
        in_batches(modes.poles, left.rows(), [&](const std::vector<Index>& members, const Matrix& powers, Index lasts) {
            Matrix amplitudes(powers.cols(), lasts);
            for (Index k = 0; k < count(members); ++k) {
                const Complex leap = std::exp(modes.poles[members[k]] * static_cast<double>(frame));
                Complex amplitude(modes.gains(2 * members[k], channel), modes.gains(2 * members[k] + 1, channel));
                for (Index f = 0; f < lasts; ++f, amplitude = next_power(amplitude, leap))
                    amplitudes.block<2, 1>(2 * k, f) << amplitude.real(), -amplitude.imag();
            }
            frames.leftCols(lasts).noalias() -= powers * amplitudes;
        });
        std::copy_n(frames.data(), left.rows(), &left(0, channel));
    }
    return left;
}

std::unique_ptr<Target> Sound::without(const Modes& modes) const {
    return std::make_unique<Sound>(remainder(modes), least_decay_, fft_);
}

Matrix Sound::correlate(const Poles& poles, bool slopes) const {
    Matrix products((slopes ? 4 : 2) * count(poles), samples_.cols());
    const Vector ramp = Vector::LinSpaced(frame, 0, frame - 1);
    for (Index channel = 0; channel < samples_.cols(); ++channel) {
        const Matrix frames = in_frames(samples_.col(channel));
        in_batches(poles, samples_.rows(), [&](const std::vector<Index>& members, const Matrix& powers, Index lasts) {
            Matrix table(frame, (slopes ? 2 : 1) * powers.cols());
            table.leftCols(powers.cols()) = powers;
            if (slopes)
                table.rightCols(powers.cols()) = ramp.asDiagonal() * powers;
            const Matrix sums = frames.leftCols(lasts).transpose() * table;
            for (Index k = 0; k < count(members); ++k) {
                const Complex leap = std::exp(poles[members[k]] * static_cast<double>(frame));
                Complex wave = 0;
                Complex slope = 0;
                for (Index f = lasts - 1; f >= 0; --f) {
                    const Complex part(sums(f, 2 * k), sums(f, 2 * k + 1));
                    wave = times(wave, leap) + part;
                    if (slopes)
                        slope = times(slope, leap) + static_cast<double>(f * frame) * part +
                                Complex(sums(f, powers.cols() + 2 * k), sums(f, powers.cols() + 2 * k + 1));
                }
                products.block<2, 1>(2 * members[k], channel) << wave.real(), -wave.imag();
                if (slopes)
                    products.block<2, 1>(2 * (count(poles) + members[k]), channel) << slope.real(), -slope.imag();
            }
        });
    }
    return products;
}

Matrix Sound::gram(const Poles& rows, const Poles& columns) const {
    const auto samples = static_cast<double>(samples_.rows());
    const std::vector<Exponential> left = exponentials_of(rows, samples);
    const std::vector<Exponential> right = exponentials_of(columns, samples);
    Matrix products(2 * count(rows), 2 * count(columns));
    for (Index j = 0; j < count(right); ++j)
        for (Index i = 0; i < count(left); ++i)
            set_products(products, i, j, moments<1>(left[i], right[j], samples)[0],
                         moments<1>(left[i], right[j].conjugate(), samples)[0]);
    return products;
}

std::pair<Matrix, Matrix> Sound::slope_grams(const Poles& poles) const {
    const auto samples = static_cast<double>(samples_.rows());
    const std::vector<Exponential> all = exponentials_of(poles, samples);
    std::pair<Matrix, Matrix> grams{Matrix(2 * count(all), 2 * count(all)), Matrix(2 * count(all), 2 * count(all))};
    for (Index j = 0; j < count(all); ++j)
        for (Index i = 0; i < count(all); ++i) {
            const auto plain = moments<3>(all[i], all[j], samples);
            const auto mirrored = moments<3>(all[i], all[j].conjugate(), samples);
            set_products(grams.first, i, j, plain[1], mirrored[1]);
            set_products(grams.second, i, j, plain[2], mirrored[2]);
        }
    return grams;
}

Complex Sound::allowed(Complex pole) const {
    return {std::clamp(pole.real(), -most_decay, -std::min(least_decay_, most_decay)),
            std::clamp(pole.imag(), 0.0, pi * 0.9999)};
}

Vector Sound::power_spectrum(Index start, const Vector& window, Index size) const {
    Vector power = Vector::Zero(size / 2 + 1);
    Vector padded = Vector::Zero(size);
    for (Index channel = 0; channel < samples_.cols(); ++channel) {
        padded.head(window.size()) = samples_.col(channel).segment(start, window.size()).cwiseProduct(window);
        power += (*fft_)(padded).cwiseAbs2();
    }
    return power;
}

std::vector<Candidate> Sound::peaks(Band band, Index most) const {
    // The spectrum under a decaying window is the match with every mode of that decay.
    std::vector<Candidate> found;
    for (double decay = 0.7 / static_cast<double>(samples_.rows()); decay < most_decay / 2; decay *= 3) {
        Vector window(std::min(samples_.rows(), static_cast<Index>(5 / decay)));
        const double fall = std::exp(-decay);
        window(0) = 1;
        for (Index n = 1; n < window.size(); ++n)
            window(n) = window(n - 1) * fall;
        const Index size = power_of_two_above(window.size() * 7 / 5);
        for (const Candidate& peak : spectral_peaks(power_spectrum(0, window, size), size, band, most))
            found.push_back({allowed({-decay, peak.pole.imag()}), 2 * peak.energy / window.squaredNorm()});
    }
    return found;
}

Vector Sound::chance(const Poles& poles) const {
    // Noise stays where modes die away, so it is measured at the end, as the median over the nearby frequencies.
    const Vector window = hann_window(std::min<Index>(samples_.rows() / 3 + 1, 16384));
    const Index size = power_of_two_above(window.size());
    const Vector power = power_spectrum(samples_.rows() - window.size(), window, size) / window.squaredNorm();
    // Channels that are copies of one another, or silent, count once.
    const Matrix together = samples_.bottomRows(window.size()).transpose() * samples_.bottomRows(window.size());
    const double channels = std::max(1.0, std::pow(together.trace(), 2) / (together.squaredNorm() + 1e-300));
    // The best of so many tries of a chi-squared variable, with a margin for the median's own error.
    const double factor =
        (2.5 * std::log(static_cast<double>(samples_.rows())) + 14 + 5 * (channels - 1)) / (channels - 0.31);
    Vector limits(count(poles));
    for (Index k = 0; k < limits.size(); ++k) {
        const auto centre = static_cast<Index>(poles[k].imag() / two_pi * static_cast<double>(size));
        const Index reach = std::clamp<Index>(centre / 3, 32, 160);
        const Index first = std::clamp<Index>(centre - reach, 0, power.size() - 1);
        limits(k) = factor * median({power.begin() + first,
                                     power.begin() + std::clamp(centre + reach, first + 1, power.size())});
    }
    return limits;
}

Vector hann_window(Index length) {
    const double half_step = pi / 2 / static_cast<double>(length);
    return Vector::LinSpaced(length, half_step, pi - half_step).array().sin().square();
}

std::vector<Candidate> spectral_peaks(const Vector& power, Index size, Band band, Index most) {
    const double spacing = two_pi / static_cast<double>(size);
    const Index last = power.size() - 1;
    const auto at = [&](Index bin) { return power(last - std::abs(last - std::abs(bin))); }; // Mirrored at both ends
    std::vector<Candidate> found;
    for (auto bin = static_cast<Index>(std::min(band.low, pi) / spacing);
         bin <= last && static_cast<double>(bin - 1) * spacing <= band.high; ++bin)
        if (power(bin) > at(bin - 1) && power(bin) >= at(bin + 1))
            found.push_back({{0, static_cast<double>(bin)}, power(bin)});
    keep_strongest(found, most);
    for (Candidate& peak : found) {
        const auto bin = static_cast<Index>(peak.pole.imag());
        const double below = std::log(peak.energy / (at(bin - 1) + 1e-300));
        const double above = std::log(peak.energy / (at(bin + 1) + 1e-300));
        const double offset = below + above > 0 ? (below - above) / (2 * (below + above)) : 0;
        peak.pole = {0, std::clamp((static_cast<double>(bin) + offset) * spacing, band.low, band.high)};
    }
    return found;
}

} // namespace modal::fit
