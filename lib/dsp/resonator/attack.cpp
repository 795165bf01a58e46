#include "attack.hpp"

namespace modal {
namespace {

// A sinc in Nuttall's window. It stops 0.88 to 1 of Nyquist by 90 dB.
constexpr Index sinc_reach = 32;
constexpr Index sinc_steps = 256; ///< In a sample
constexpr double sinc_cutoff = 0.88;

const float* sinc_table() {
    static const auto table = [] {
        std::array<float, sinc_reach * sinc_steps + 2> values{};
        for (Index k = 0; k < sinc_reach * sinc_steps; ++k) {
            const double t = static_cast<double>(k) / sinc_steps;
            const double x = pi * t / sinc_reach;
            const double window =
                0.355768 + 0.487396 * std::cos(x) + 0.144232 * std::cos(2 * x) + 0.012604 * std::cos(3 * x);
            values[k] = static_cast<float>(window * (k == 0 ? sinc_cutoff : std::sin(pi * sinc_cutoff * t) / (pi * t)));
        }
        return values;
    }();
    return table.data();
}

/// With nothing left that would pass Nyquist at this speed.
double read_between(const float* samples, Index size, double place, double speed) noexcept {
    const double stretch = std::max(1.0, speed);
    const double reach = sinc_reach * stretch;
    const auto last = static_cast<Index>(std::min(static_cast<double>(size - 1), place + reach));
    const float* const table = sinc_table();
    const double steps = sinc_steps / stretch;
    double sum = 0;
    for (auto n = static_cast<Index>(std::max(0.0, std::ceil(place - reach))); n <= last; ++n) {
        const double distance = std::abs(static_cast<double>(n) - place) * steps;
        const auto k = static_cast<Index>(distance);
        sum += samples[n] * (table[k] + (distance - static_cast<double>(k)) * (table[k + 1] - table[k]));
    }
    return sum / stretch;
}

Matrix moving_mean(const Matrix& samples, Index length) {
    Matrix means(samples.rows() + length - 1, samples.cols());
    for (Index channel = 0; channel < samples.cols(); ++channel) {
        double sum = 0;
        for (Index n = 0; n < means.rows(); ++n) {
            sum += (n < samples.rows() ? samples(n, channel) : 0) - (n >= length ? samples(n - length, channel) : 0);
            means(n, channel) = sum / static_cast<double>(length);
        }
    }
    return means;
}

} // namespace

PreparedAttack::PreparedAttack(const Attack& attack) : rate_hz_(attack.rate_hz) {
    std::vector<std::pair<double, Eigen::MatrixXf>> versions;
    // Three boxes in a row are nearly a raised cosine of their whole length.
    for (Index box = 1; box < 1000; box += 1 + box / 2) {
        const Matrix soft = attack.gain * moving_mean(moving_mean(moving_mean(*attack.samples, box), box), box);
        versions.emplace_back(static_cast<double>(3 * box - 2), soft.cwiseMin(1e30).cwiseMax(-1e30).cast<float>());
    }
    versions_ = std::make_shared<const decltype(versions)>(std::move(versions));
}

PreparedAttack PreparedAttack::changed(double gain, double speed) const noexcept {
    PreparedAttack other = *this;
    other.gain_ *= gain;
    other.rate_hz_ *= speed;
    return other;
}

const Eigen::MatrixXf& PreparedAttack::softened(double width_samples) const noexcept {
    const auto& versions = *versions_;
    std::size_t k = 0;
    while (k + 1 < versions.size() && width_samples > (versions[k].first + versions[k + 1].first) / 2)
        ++k;
    return versions[k].second;
}

AttackPlayer::AttackPlayer() {
    sinc_table(); // So that the audio path does not make it
}

void AttackPlayer::strike(const std::shared_ptr<const PreparedAttacks>& attacks, double amplitude, Index delay_samples,
                          double width_samples, double ratio, double rate_hz) noexcept {
    for (std::size_t k = 0; k < attacks->size() && count_ < count(playing_); ++k) {
        const PreparedAttack& attack = (*attacks)[k];
        const double speed = attack.rate_hz() / rate_hz;
        playing_[count_++] = {{attacks, &attack.softened(width_samples * speed * ratio)},
                              amplitude * attack.gain(),
                              speed,
                              0,
                              delay_samples};
    }
}

void AttackPlayer::play(Chunks& out, Index samples, const Pitch& pitch, double damper) noexcept {
    const double fall = std::exp(-damper);
    for (Index k = 0; k < count_;) {
        Playing& one = playing_[k];
        const Eigen::MatrixXf& sound = *one.samples;
        const auto end = static_cast<double>(sound.rows());
        for (Index n = std::max<Index>(0, one.wait_samples); n < samples && one.place < end; ++n) {
            const double speed = one.speed * pitch.ratios(n);
            const bool as_it_is = std::abs(speed - 1) < 1e-6 && one.place == std::floor(one.place);
            double value = 0;
            for (Index o = 0; o < out.cols() && (sound.cols() == 1 || o < sound.cols()); ++o) {
                if (o < sound.cols())
                    value = as_it_is ? sound(static_cast<Index>(one.place), o)
                                     : read_between(&sound(0, o), sound.rows(), one.place, speed);
                out(n, o) += one.gain * value;
            }
            one.place += as_it_is ? 1 : speed;
            one.gain *= fall;
        }
        one.wait_samples = std::max<Index>(0, one.wait_samples - samples);
        if (one.place >= end || std::abs(one.gain) < 1e-30) {
            std::swap(one, playing_[--count_]);
            playing_[count_] = {};
        } else {
            ++k;
        }
    }
}

} // namespace modal
