#include "gain_follower.hpp"

namespace modal {
namespace {

/// How long a mode takes to fade at Nyquist.
constexpr double nyquist_fade_s = 0.003;
/// Shapes are slow to evaluate, so a stream of positions is taken up only once a ramp, or at least this often.
constexpr Index longest_pause_samples = 512;

/// The values of up to a chunk of shapes that have these numbers of half waves, in one direction or two.
Chunk sines(const Kernel& kernel, const Eigen::Ref<const Matrix>& half_waves, Position position) noexcept {
    Chunk product = Chunk::Ones();
    for (Index axis = 0; axis < half_waves.cols(); ++axis) {
        Chunk values = Chunk::Zero();
        values.head(half_waves.rows()) = half_waves.col(axis) * (axis == 0 ? position.x : position.y);
        kernel.half_turn_sines(values.data());
        product = product.cwiseProduct(values);
    }
    return product;
}

/// What Voicing::tilt() gives, for up to a chunk of modes that are so many octaves over the fundamental.
Chunk tilt_gains(const Kernel& kernel, const Eigen::Ref<const Vector>& octaves, double db_per_octave) noexcept {
    constexpr double nepers_per_db = ln_1000 / 60;
    Chunk gains = Chunk::Zero();
    gains.head(octaves.size()) = (octaves * (db_per_octave * nepers_per_db)).cwiseMin(200 * nepers_per_db);
    kernel.exponentiate(gains.data());
    return gains;
}

} // namespace

// The first two cases are Ports::gain() for a chunk of modes at once.
void GainFollower::fill_port(LaneGains& gains, const PreparedModel& model, Side side, Index port, Index first,
                             Index size, const Chunk& tilts) const noexcept {
    const Model& sampled = model.sampled;
    const ComplexMatrix& own = side == Side::input ? sampled.input_gains : sampled.output_gains;
    const std::optional<Position>& position = ports_.on(side)[port];
    const Index partner = Ports::partner(port, own.cols());
    if (position && model.half_waves.size() > 0) {
        const Chunk values = sines(*kernel_, model.half_waves.middleRows(first, size), *position).cwiseProduct(tilts);
        for (Index k = 0; k < size; ++k)
            gains.set(first + k, port, side == Side::input ? values(k) : values(k) * sampled.shapes[first + k].weight);
    } else if ((!position || sampled.shapes.empty()) && partner >= 0) {
        for (Index k = 0; k < size; ++k)
            gains.set(first + k, port, own(first + k, partner) * tilts(k));
    } else {
        for (Index k = first; k < first + size; ++k)
            gains.set(k, port, ports_.gain(side, port, model.shapes, sampled.shape(k), own.row(k)) * tilts(k - first));
    }
}

void GainFollower::fill(Lanes& lanes, const PreparedModel& model, Side side, Index begin, Index end) const noexcept {
    const double tilt = side == Side::input ? 0 : model.tilt_db_per_octave(ports_);
    LaneGains& gains = lanes.gains(side);
    const Index heard = std::clamp(lanes.audible, begin, end);
    for (Index first = begin; first < heard; first += chunk_samples) {
        const Index size = std::min(chunk_samples, heard - first);
        const Chunk tilts = tilt == 0 ? Chunk::Ones() : tilt_gains(*kernel_, model.octaves.segment(first, size), tilt);
        for (Index port = 0; port < gains.ports(); ++port)
            fill_port(gains, model, side, port, first, size, tilts);
    }
    for (Index port = 0; port < gains.ports(); ++port)
        for (Index k = heard; k < end; ++k)
            gains.set(k, port, 0);
}

bool GainFollower::take(Side side, const Ports& ports) noexcept {
    const double tilt = side == Side::output ? ports.tilt_db_per_octave : ports_.tilt_db_per_octave;
    if (ports_.on(side) == ports.on(side) && ports_.tilt_db_per_octave == tilt)
        return false;
    ports_.on(side) = ports.on(side); // Of the same size
    ports_.tilt_db_per_octave = tilt;
    return stale(side) = true;
}

void GainFollower::start(Lanes& lanes, const PreparedModel& model, const Ports& ports, double ratio) noexcept {
    ports_ = ports;
    ratio_ = ratio;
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
    const Index audible = std::exchange(ratio_, ratio) == ratio ? lanes.audible : lanes.count_audible(ratio);
    if (audible != lanes.audible) {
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
