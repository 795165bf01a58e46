#include "chunk_steppers.hpp"

namespace modal {
namespace {

/// A pitch that has been steady for this many chunks gets weights of its own.
constexpr Index settled_chunks = 24;
/// In nepers a sample. Losses are held for a chunk if they change by no more than this from one to the next.
constexpr double most_loss_step = 2.5e-4;
/// While losses move, the weights may lag by this much, and the responses, which matter far less, by this.
constexpr double weight_lag = 1e-6;
constexpr double response_lag = 2e-5;
/// Each rough change of the weights adds to their rounding.
constexpr Index most_rough_changes = 64;
constexpr Index spectrum_size = 2 * grid::rows;
constexpr double middle = chunk_samples / 2.0;

const float* fixed_basis() {
    alignas(64) static const auto basis =
        folded_basis<grid::rows>(-grid::row_of_dc * grid::row_angle, grid::row_angle, grid::variance);
    return basis.data();
}

} // namespace

GridStepper::GridStepper(const Kernel& kernel) : kernel_(&kernel), fixed_basis_(fixed_basis()), layout_(kernel.width) {}

void GridStepper::reserve(const Lanes& lanes) {
    const Index inputs = 2 * lanes.in.ports();
    const Index outputs = 2 * lanes.out.ports();
    tuning_ = {};
    layout_.reserve(lanes);
    grow(half_step_, 2 * lanes.stride());
    grow(weights_, GridLayout::most_weights(lanes, kernel_->width, grid::rows));
    grow(tape_basis_, grid::rows * basis_row);
    grow(spectra_, inputs * spectrum_size);
    grow(heard_, outputs * spectrum_size);
    grow(response_spectra_, inputs * outputs * spectrum_size);
    grow(sums_, outputs * spectrum_size * kernel_->width);
    signals_.reserve(lanes.in.ports(), lanes.out.ports());
    late_signals_.reserve(lanes.in.ports(), lanes.out.ports());
}

void GridStepper::tune(const Lanes& lanes, const Request& request, double ratio) noexcept {
    const auto& [end, pitch, losses, goal, exactly, driven] = request;
    end_ = end;
    // Losses that are on the move will go further, and that should not call for a new layout each time.
    const double room = losses != goal ? 1.5 : 1;
    layout_.arrange(
        lanes, end,
        {ratio, room * std::max(losses.damping, goal.damping), room * std::max(losses.damper, goal.damper)});
    tuning_ = {ratio, losses.damping, losses.damper};
    half_tuning_ = {};
    rough_changes_ = most_rough_changes;
    follow_losses(lanes, losses, true);
}

void GridStepper::follow_losses(const Lanes& lanes, Tuning losses, bool at_rest) noexcept {
    const double gap = layout_.decay_gap(losses, tuning_);
    if (at_rest ? gap == 0 && rough_changes_ == 0 : gap < weight_lag)
        return;
    const Tuning before = std::exchange(tuning_, {tuning_.ratio, losses.damping, losses.damper});
    const bool anew = at_rest || ++rough_changes_ > most_rough_changes;
    for (const GridGroup& group : layout_.groups())
        if (anew)
            kernel_->grid_weights(pole_power(lanes, tuning_, 1), group, weights_.data());
        else
            kernel_->widen_weights(layout_.places(before), layout_.places(tuning_), group, weights_.data());
    rough_changes_ = anew ? (at_rest ? 0 : 1) : rough_changes_;
    if (at_rest || layout_.decay_gap(tuning_, response_tuning_) > response_lag)
        signals_.forget_responses();
}

void GridStepper::set_half_steps(const Lanes& lanes, Tuning tuning, bool exactly) noexcept {
    const Tuning before = std::exchange(half_tuning_, tuning);
    const Tuning change{tuning.ratio - before.ratio, tuning.damping - before.damping, tuning.damper - before.damper};
    const LaneRange played{0, layout_.extent(on_tape_).lanes};
    if (exactly || before.ratio == 0 || std::abs(change.ratio) * middle * pi > 0.3 * tuning.ratio ||
        layout_.decay_gap(tuning, before) * middle > 0.01)
        kernel_->raise(pole_power(lanes, tuning, middle), played, half_step_.data(), lanes.stride());
    else if (tuning != before)
        kernel_->nudge(pole_power(lanes, change, middle), played, half_step_.data(), lanes.stride());
}

void GridStepper::sweep(const LaneState& state, bool advance, float* heard) noexcept {
    const GridLayout::Extent& extent = layout_.extent(on_tape_);
    const GridLayout::Rows rows = layout_.rows();
    const GridLayout::Rows summed = layout_.group_rows();
    kernel_->grid_step(state, {layout_.groups().data(), extent.groups, weights_.data(), half_step_.data(),
                               spectra_.data(), sums_.data(), advance});
    for (Index o = 0; o < state.outputs; ++o) {
        if (summed.count < rows.count)
            std::fill_n(heard + o * spectrum_size + 2 * rows.first, 2 * rows.count, 0);
        const Index first = o * spectrum_size + 2 * summed.first;
        kernel_->collapse(&sums_[first * kernel_->width], 2 * summed.count, heard + first);
    }
    // Back and forth, so that a bank too large for the cache starts with the part that is still in it.
    backwards_ = !backwards_;
    const BandStep step{layout_.places(tuning_), half_step_.data(), spectra_.data(), heard, advance};
    for (Index k = 0; k < extent.bands; ++k)
        kernel_->band_step(state, layout_.bands()[backwards_ ? extent.bands - 1 - k : k], step);
}

void GridStepper::find_responses(Lanes& lanes) noexcept {
    response_tuning_ = half_tuning_;
    LaneState struck = lane_state(lanes, false);
    for (Index i = 0; i < lanes.in.columns(); ++i) {
        struck.x = const_cast<double*>(lanes.in.column_data()[i]); // Only read, as the state does not advance
        sweep(struck, false, &response_spectra_[i * struck.outputs * spectrum_size]);
    }
}

void GridStepper::analyse(const float* signal, float* spectrum) const noexcept {
    const auto [first, rows] = layout_.rows();
    if (on_tape_)
        kernel_->analyse(&tape_basis_[first * basis_row], 2 * rows, signal, spectrum + 2 * first);
    else
        kernel_->analyse_folded(fixed_basis_ + first * chunk_samples, 2 * rows, signal, spectrum + 2 * first);
}

void GridStepper::synthesise(const float* spectrum, float* signal) const noexcept {
    const auto [first, rows] = layout_.rows();
    if (on_tape_)
        kernel_->synthesise(&tape_basis_[first * basis_row], 2 * rows, spectrum + 2 * first, signal);
    else
        kernel_->synthesise_folded(fixed_basis_ + first * chunk_samples, 2 * rows, spectrum + 2 * first, signal);
}

void GridStepper::render_responses(const Lanes& lanes, ChunkSignals& signals) noexcept {
    for (Index i = 0; i < lanes.in.columns(); ++i)
        for (Index o = 0; o < lanes.out.columns(); ++o)
            synthesise(&response_spectra_[(i * lanes.out.columns() + o) * spectrum_size], signals.response(o, i));
}

void GridStepper::wind_tape(Lanes& lanes, const Pitch& pitch, bool driven) noexcept {
    const auto read_at = [&](const Chunk& times) {
        const FloatChunk narrow = times.cast<float>();
        kernel_->grid_basis(narrow.data(), layout_.rows().first, layout_.rows().count, tape_basis_.data());
    };
    const double speed = half_tuning_.ratio / tuning_.ratio;
    if (driven) {
        // What is heard at sample n of an input k samples before has rung at the speed of half way between them.
        const double slope = pitch.slope(0, chunk_samples) / tuning_.ratio;
        const Eigen::Array<double, chunk_samples, 1> k = Chunk::LinSpaced(0, chunk_samples - 1);
        for (const double n : {0.0, chunk_samples - 1.0}) {
            read_at(k * (speed + slope * (n - k / 2 - middle)) - middle * response_tuning_.ratio / tuning_.ratio);
            render_responses(lanes, n == 0 ? signals_ : late_signals_);
        }
    }
    Chunk times;
    double time = -middle * speed;
    for (Index n = 0; n < chunk_samples; ++n)
        times(n) = std::exchange(time, time + pitch.ratios(n) * (1 / tuning_.ratio));
    read_at(times);
}

void GridStepper::play(const LaneState& state, bool advance, const Chunks& in, Chunks& out) noexcept {
    signals_.take(*kernel_, in, state.inputs);
    for (Index i = 0; i < state.inputs; ++i)
        analyse(signals_.input(i), &spectra_[i * spectrum_size]);
    sweep(state, advance, heard_.data());
    for (Index o = 0; o < state.outputs; ++o) {
        FloatChunk signal;
        synthesise(&heard_[o * spectrum_size], signal.data());
        signals_.render(*kernel_, signal, state.inputs, out, o);
        if (!on_tape_ || state.inputs == 0)
            continue;
        FloatChunk later = FloatChunk::Zero();
        for (Index i = 0; i < state.inputs; ++i) {
            Eigen::Map<FloatChunk>(late_signals_.response(o, i)) -= Eigen::Map<FloatChunk>(signals_.response(o, i));
            late_signals_.add_young(*kernel_, signals_.input(i), i, o, later.data());
        }
        out.col(o) += later.cwiseProduct(FloatChunk::LinSpaced(0, 1)).cast<double>();
    }
}

bool GridStepper::prepare(Lanes& lanes, const Request& request) noexcept {
    const auto& [end, pitch, losses, goal, exactly, driven] = request;
    const bool at_rest = losses == goal;
    steady_chunks_ = pitch.steady && at_rest ? steady_chunks_ + 1 : 0;
    const double lowest = pitch.steady ? pitch.ratios(0) : pitch.ratios.minCoeff();
    const double highest = pitch.steady ? lowest : pitch.ratios.maxCoeff();
    const Tuning last = std::exchange(last_losses_, losses);
    if (highest > lowest * 1.01 || (!at_rest && layout_.decay_gap(losses, last) > most_loss_step))
        return false;
    const bool settled = pitch.steady && (exactly || steady_chunks_ > settled_chunks);
    const bool eased = at_rest && layout_.is_cramped() && rough_changes_ > 0;
    if (highest > tuning_.ratio * GridLayout::tape_range || lowest * GridLayout::tape_range < tuning_.ratio ||
        !layout_.allows(losses) || layout_.decay_gap(losses, tuning_) > 2 * most_loss_step || eased ||
        (settled && (lowest != tuning_.ratio || end != end_)))
        tune(lanes, request, lowest);
    else
        follow_losses(lanes, losses, at_rest);
    const bool on_tape = !pitch.steady || lowest != tuning_.ratio;
    const bool switched = std::exchange(on_tape_, on_tape) != on_tape;
    if (switched)
        signals_.forget_responses();
    set_half_steps(lanes, {pitch.mean(0, chunk_samples), losses.damping, losses.damper}, switched);
    if (driven && !signals_.responses_are_current(lanes)) {
        find_responses(lanes);
        if (!on_tape)
            render_responses(lanes, signals_);
    }
    if (on_tape)
        wind_tape(lanes, pitch, driven);
    return true;
}

bool GridStepper::step(Lanes& lanes, const Request& request, const Chunks& in, Chunks& out,
                       std::vector<LaneRange>& rest) noexcept {
    if (!prepare(lanes, request))
        return false;
    play(lane_state(lanes, request.driven), true, in, out);
    layout_.list_rest(on_tape_, request.end, rest);
    return true;
}

ChunkSignals& GridStepper::hear(Lanes& lanes, Index end, Tuning tuning, Chunks& out,
                                std::vector<LaneRange>& rest) noexcept {
    const Pitch pitch{Chunk::Constant(tuning.ratio)};
    prepare(lanes, {end, pitch, tuning, tuning, true, true});
    play(lane_state(lanes, false), false, out, out);
    layout_.list_rest(false, end, rest);
    return signals_;
}

void GridStepper::feed(Lanes& lanes, const Chunks& in) noexcept {
    LaneState state = lane_state(lanes, true);
    state.outputs = 0;
    Chunks unheard;
    play(state, true, in, unheard);
}

} // namespace modal
