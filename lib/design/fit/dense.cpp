// No pole is sought. A band that is to be followed for T seconds gets T modes in each Hz, with that band's decay. Their
// gains then give the sound itself until T, and after that noise that goes on falling as it did.
#include "dense.hpp"

#include "band_decays.hpp"
#include "projection.hpp"

#include <random>

namespace modal::fit {
namespace {

/// A band of the mean density is followed until it has fallen so far, and a fainter one less far.
constexpr double usual_depth_db = 45.5;
constexpr double least_depth_db = 31;
constexpr double direct_s = 0.003;
/// A sound that is cut off is mirrored for this part of its length, so that the fit's own end lies beyond the cut.
constexpr double overhang = 0.02;
/// A band that stops short, as echoes and gated reverbs do, is followed on through its silence. Its modes fall by at
/// least so many nepers while it sounds: with less there are more of them, and with more `decay` lifts its end too
/// much.
constexpr double least_fall = 1.7;
constexpr double silence_db = -66;
/// Modes on a grid cannot fall by more nepers than this over their span, and still be told apart.
constexpr double most_fall = 3 * pi;

/// At each band: how many samples are followed, and the decay.
struct Plan {
    Vector angles;
    Vector spans;
    Vector decays;
    Vector left; ///< The part of its energy that is not followed

    double at(const Vector& values, double angle) const {
        const Index above = std::clamp<Index>(std::upper_bound(angles.begin(), angles.end(), angle) - angles.begin(), 1,
                                              angles.size() - 1);
        const double part = std::clamp((angle - angles(above - 1)) / (angles(above) - angles(above - 1)), 0.0, 1.0);
        return values(above - 1) + part * (values(above) - values(above - 1));
    }
};

void follow_into_silence(const BandDecay& band, double sounding, double& span, double& decay) {
    decay = std::clamp(band.mean_decay(sounding), least_fall / sounding, most_fall / (2 * sounding));
    while (band.part_invented(span, decay) > from_db(2 * silence_db) && span * decay < most_fall)
        span *= 1.05;
}

/// With `saving_db` above 0, all bands are followed less far, and first those that are heard least.
Plan make_plan(const std::vector<BandDecay>& bands, double samples, double rate_hz, double direct_db,
               double saving_db) {
    double mean = 0;
    for (const BandDecay& band : bands)
        mean += band.density() * band.width() / pi;
    const Index size = count(bands);
    Plan plan{Vector(size), Vector(size), Vector(size), Vector(size)};
    for (Index k = 0; k < size; ++k) {
        const BandDecay& band = bands[k];
        const double level_db = to_db(band.density() / mean) / 2;
        const double cheap_db = band.angle() * rate_hz < two_pi * 1500 ? 12 : 0; // Low bands are narrow
        const double depth_db = std::clamp(usual_depth_db + 0.7 * level_db - direct_db,
                                           level_db > -70 ? cheap_db + least_depth_db : 10, 62.0);
        // The ear's own bands are wider at high frequencies, and need fewer modes in each Hz.
        const double share = std::pow(1 + band.angle() * rate_hz / two_pi / 1000, -0.5);
        const double kept_db = std::max(depth_db - saving_db / share, depth_db * share * from_db(-saving_db - 6));
        const double span = band.time_of(from_db(-2 * kept_db));
        plan.angles(k) = band.angle();
        // A band that is followed nearly to the end of the sound is followed past it.
        plan.spans(k) = span + ((1 + overhang) * samples - span) * std::clamp(5 * span / samples - 3.4, 0.0, 1.0);
        plan.decays(k) = band.decay_for(span);
        plan.left(k) = band.part_left(span);
        const double invented = band.part_invented(plan.spans(k), std::min(plan.decays(k), most_fall / plan.spans(k)));
        if (saving_db == 0 && invented > 30 * std::max(plan.left(k), from_db(-2 * kept_db)))
            follow_into_silence(band, span, plan.spans(k), plan.decays(k));
    }
    return plan;
}

ComplexVector lay_poles(const Plan& plan, double low, double high) {
    std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): a sound always gives the same model
    const auto uniform = [&] { return static_cast<double>(random()) / 4294967296.0 - 0.5; };
    std::vector<Complex> poles;
    double wander = 0;
    for (double angle = low;;) {
        // On an even grid, the start would come again after its span. So the spacing wanders, and each pole is a little
        // off.
        wander = 0.98 * wander + 0.02 * uniform();
        const double span = std::max(plan.at(plan.spans, angle), 16.0);
        const double step = std::min(two_pi / span * (1 + wander),
                                     two_pi / std::max(16.0, plan.at(plan.spans, angle + two_pi / span)) * 1.5);
        const double place = angle + step * (0.5 + 0.3 * uniform());
        if (angle + step > high)
            return Eigen::Map<const ComplexVector>(poles.data(), count(poles));
        poles.emplace_back(-std::min(plan.at(plan.decays, place), 1.5 * step), place);
        angle += step;
    }
}

/// With its direct sound faded out, and mirrored at its end.
Vector target_of(const Vector& sound, Index direct) {
    const Index length = sound.size();
    const auto more = 1 + static_cast<Index>(2 * overhang * static_cast<double>(length));
    const double fall = std::min(1.0, sound.tail(more).norm() / (sound.tail(2 * more).head(more).norm() + 1e-300));
    Vector target(length + more);
    target << sound, sound.tail(more + 1).head(more).reverse().array() *
                         (Eigen::ArrayXd::LinSpaced(more, 0, 2) * std::log(fall + 1e-9)).exp();
    for (Index n = 0; n < direct; ++n)
        target(n) *=
            std::pow(std::sin(pi / 2 * std::max(0.0, 3 * static_cast<double>(n) / static_cast<double>(direct) - 2)), 2);
    return target;
}

/// Whether its end is mostly silence, as it is between echoes. Such a sound was not cut off.
bool ends_sparsely(const Matrix& sound) {
    const Vector squares = sound.bottomRows(1 + sound.rows() / 4).rowwise().squaredNorm();
    return median({squares.begin(), squares.end()}) < 1e-4 * squares.mean() &&
           squares.tail(1 + squares.size() / 2).sum() > 0.01 * squares.sum();
}

/// Half of the energy is under it.
double middle_hz(const Model& model) {
    Vector energy = model.output_gains.rowwise().squaredNorm();
    for (Index k = 0; k < model.modes(); ++k)
        energy(k) = energy(k) / model.poles[k].decay_per_s + (k > 0 ? energy(k - 1) : 0);
    return model.poles[std::lower_bound(energy.begin(), energy.end(), energy(model.modes() - 1) / 2) - energy.begin()]
        .freq_hz;
}

} // namespace

Fit fit_dense(const Matrix& sound, double rate_hz, const FitOptions& options, Progress progress) {
    if (ends_sparsely(sound)) {
        Matrix padded = Matrix::Zero(2 * sound.rows(), sound.cols());
        padded.topRows(sound.rows()) = sound;
        Fit fit = fit_dense(padded, rate_hz, options, progress);
        fit.remainder.conservativeResize(sound.rows(), Eigen::NoChange);
        return fit;
    }
    const double low = two_pi * options.low_hz / rate_hz;
    const double high = std::min(pi, two_pi * options.high_hz / rate_hz);
    const Index direct =
        low == 0 && high == pi ? std::min(static_cast<Index>(direct_s * rate_hz), sound.rows() / 8) : 0;
    Matrix targets(target_of(sound.col(0), direct).size(), sound.cols());
    for (Index channel = 0; channel < sound.cols(); ++channel)
        targets.col(channel) = target_of(sound.col(channel), direct);
    const std::vector<BandDecay> bands = band_decays(targets.topRows(sound.rows()), rate_hz, progress.part(0, 0.05));

    // What is left counts against the whole sound, so a strong direct sound saves modes.
    const double direct_db = std::min(6.0, to_db(sound.norm() / targets.topRows(sound.rows()).norm()));
    const auto plan_for = [&](double saving_db) {
        return make_plan(bands, static_cast<double>(sound.rows()), rate_hz, direct_db, saving_db);
    };
    const Index most = std::min(options.most_dense_modes, limits::modes / options.inputs);
    const auto fits = [&](double saving_db) { return lay_poles(plan_for(saving_db), low, high).size() <= most; };
    double saving_db = 0;
    if (!fits(0)) {
        saving_db = 128;
        for (int halving = 1; halving <= 14; ++halving) {
            progress.check();
            const double less_db = saving_db - std::ldexp(128, -halving);
            saving_db = fits(less_db) ? less_db : saving_db;
        }
    }
    const Plan plan = plan_for(saving_db);
    const ComplexVector poles = lay_poles(plan, low, high);
    if (poles.size() == 0 || poles.size() > most)
        fail("the count or the range is too small for 'method dense'");
    // With few modes, much of a band is lost. A room must keep its colour, so the rest makes up for it.
    const Vector boost = poles.imag().unaryExpr(
        [&](double angle) { return saving_db > 0 ? 1 / std::sqrt(1 - std::min(0.99, plan.at(plan.left, angle))) : 1; });

    const Projection projection(poles, progress.part(0.05, 0.15));
    Fit fit;
    Model& model = fit.model;
    model.timebase = Timebase::discrete;
    model.rate_hz = rate_hz;
    model.kind = BodyKind::room;
    for (const Complex pole : poles)
        model.poles.push_back({pole.imag() * rate_hz / two_pi, -pole.real() * rate_hz});
    model.input_gains.setOnes(poles.size(), 1);
    model.output_gains.resize(poles.size(), sound.cols());
    fit.remainder = sound;
    for (Index channel = 0; channel < sound.cols(); ++channel) {
        const auto channels = static_cast<double>(sound.cols());
        const Progress part = progress.part(0.15, 1).part(static_cast<double>(channel) / channels,
                                                          static_cast<double>(channel + 1) / channels);
        model.output_gains.col(channel) = projection.gains(targets.col(channel), part.part(0, 0.4)).cwiseProduct(boost);
        fit.remainder.col(channel) -=
            projection.sound(model.output_gains.col(channel), sound.rows(), part.part(0.4, 1));
    }
    for (Index n = 0; n < direct; ++n)
        model.tap(n) = fit.remainder.row(n).transpose();
    fit.remainder.topRows(direct).setZero();
    model.fundamental_hz = middle_hz(model); // So that a tilt keeps the level
    fit.residual_db = to_db(fit.remainder.norm() / sound.norm());
    return fit;
}

} // namespace modal::fit
