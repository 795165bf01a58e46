#include "gain_follower.hpp"

namespace modal {
namespace {

/// How long a mode takes to fade at Nyquist.
constexpr double nyquist_fade_s = 0.003;
/// Shapes are slow to evaluate, so a stream of positions is taken up only once a ramp, or at least this often.
constexpr Index longest_pause_samples = 512;

} // namespace

void GainFollower::fill(Lanes& lanes, const PreparedModel& model, Side side, Index begin, Index end) const noexcept {
    const Model& sampled = model.sampled;
    const ComplexMatrix& own = side == Side::input ? sampled.input_gains : sampled.output_gains;
    const double tilt = side == Side::input ? 0 : model.tilt_db_per_octave(*ports_);
    LaneGains& gains = lanes.gains(side);
    for (Index port = 0; port < gains.ports(); ++port)
        for (Index k = begin; k < end; ++k) {
            const Complex gain =
                k < lanes.audible ? ports_->gain(side, port, model.shapes, sampled.shape(k), own.row(k)) : 0;
            gains.set(k, port, gain * tilt_gain(tilt, sampled.poles[k].freq_hz, model.fundamental_hz));
        }
}

void GainFollower::start(Lanes& lanes, const PreparedModel& model) noexcept {
    lanes.live = lanes.audible = lanes.count_audible(ratio_);
    stale_ = {};
    for (const Side side : {Side::input, Side::output})
        fill(lanes, model, side, 0, lanes.audible);
}

void GainFollower::refresh(Lanes& lanes, const PreparedModel& model, Side side, Index ramp_samples) noexcept {
    if (!std::exchange(stale(side), false))
        return;
    lanes.gains(side).start_fade(ramp_samples);
    fill(lanes, model, side, 0, lanes.audible);
    lanes.gains(side).commit();
}

void GainFollower::finish_inputs(Lanes& lanes, const PreparedModel& model) noexcept {
    refresh(lanes, model, Side::input, 0);
    lanes.in.finish();
}

void GainFollower::follow(Lanes& lanes, const PreparedModel& model, double ratio, Index samples, Index ramp_samples,
                          bool at_once) noexcept {
    ratio_ = ratio;
    if (const Index audible = lanes.count_audible(ratio); audible != lanes.audible) {
        // A mode that passes Nyquist waits there while it fades, and so never aliases.
        const Index before = std::exchange(lanes.audible, audible);
        const auto fade = static_cast<Index>(nyquist_fade_s * model.sampled.rate_hz);
        lanes.out.start_fade(at_once ? 0 : std::max(fade, lanes.out.fade_samples_left()));
        for (const Side side : {Side::input, Side::output}) {
            fill(lanes, model, side, std::min(before, audible), std::max(before, audible));
            lanes.gains(side).commit();
        }
    }
    lanes.live = std::max(lanes.live, lanes.audible);
    if ((stale(Side::input) || stale(Side::output)) &&
        (at_once || samples_since_refresh_ >= std::min(ramp_samples, longest_pause_samples))) {
        samples_since_refresh_ = 0;
        for (const Side side : {Side::input, Side::output})
            refresh(lanes, model, side, at_once ? 0 : ramp_samples);
    }
    samples_since_refresh_ += samples;
}

} // namespace modal
