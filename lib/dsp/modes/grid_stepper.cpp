#include "chunk_steppers.hpp"

namespace modal {
namespace {

/// Nepers a sample. A mode that falls faster leaks through the window's skirts.
constexpr double most_grid_decay = 0.004;
/// How far from its own speed the tape may run: a little over a semitone, which the window still covers.
constexpr double tape_range = 1.065;
/// A pitch that has been steady for this many chunks gets weights of its own.
constexpr Index settled_chunks = 24;
constexpr Index spectrum_size = 2 * grid::rows;
constexpr double middle = chunk_samples / 2.0;

const float* fixed_basis() {
    alignas(64) static const auto basis = [] {
        std::array<float, grid::rows * basis_row> rows{};
        for (Index row = 0; row < grid::rows; ++row)
            for (Index n = 0; n < chunk_samples; ++n) {
                const double t = static_cast<double>(n) - middle;
                const Complex wave = std::polar(std::exp(t * t / (2 * grid::variance)),
                                                static_cast<double>(row - grid::row_of_dc) * grid::row_angle * t);
                rows[row * basis_row + n] = static_cast<float>(wave.real());
                rows[row * basis_row + chunk_samples + n] = static_cast<float>(-wave.imag());
            }
        return rows;
    }();
    return basis.data();
}

} // namespace

GridStepper::GridStepper(const Kernel& kernel) : kernel_(&kernel), fixed_basis_(fixed_basis()) {}

void GridStepper::reserve(const Lanes& lanes) {
    const Index groups = lanes.stride() / kernel_->width;
    const Index inputs = 2 * lanes.in.ports();
    const Index outputs = 2 * lanes.out.ports();
    tuning_ = {};
    groups_.reserve(groups);
    grow(half_step_, 2 * lanes.stride());
    // The lanes are sorted, so the groups' spreads add up to no more than the grid.
    grow(weights_, (groups * static_cast<Index>(2 * grid::reach + 1) + 2 * grid::rows) * 2 * kernel_->width);
    tape_basis_.resize(grid::rows * basis_row);
    spectra_.resize(std::max(inputs, outputs) * spectrum_size);
    response_spectra_.resize(inputs * outputs * spectrum_size);
    sums_.resize(outputs * spectrum_size * kernel_->width);
    signals_.reserve(lanes.in.ports(), lanes.out.ports());
}

void GridStepper::tune(const Lanes& lanes, Index end, Tuning tuning) noexcept {
    tuning_ = tuning;
    end_ = end;
    groups_.clear();
    tape_groups_ = 0;
    const auto row_at = [&](Index lane, double offset) {
        const double place = std::min(lanes.angle[lane] * tuning.ratio, pi) / grid::row_angle;
        return static_cast<int>(place + offset + grid::row_of_dc + 1);
    };
    int weights = 0;
    for (Index lane = 0; lane < std::min(end, lanes.modes); lane += kernel_->width) {
        const Index last = std::min(lane + kernel_->width, lanes.modes) - 1;
        if (*std::max_element(&lanes.decay[lane], &lanes.decay[last + 1]) * tuning.damping + tuning.damper >
            most_grid_decay)
            continue;
        const int first_row = row_at(lane, -grid::reach);
        groups_.push_back({static_cast<int>(lane), first_row, row_at(last, grid::reach) - first_row, weights});
        kernel_->grid_weights(pole_power(lanes, tuning, 1), groups_.back(), weights_.data());
        weights += groups_.back().rows * 2 * static_cast<int>(kernel_->width);
        if (lanes.angle[last] * tuning.ratio * tape_range < pi)
            tape_groups_ = count(groups_);
    }
    constexpr Index rows_at_once = widest_vector / 2;
    first_row_ = groups_.empty() ? 0 : groups_.front().first_row / rows_at_once * rows_at_once;
    rows_ = groups_.empty() ? 0 : round_up(groups_.back().first_row + groups_.back().rows, rows_at_once) - first_row_;
    span_samples_ = 0;
    signals_.forget_responses();
}

void GridStepper::set_span(const Lanes& lanes, double samples) noexcept {
    if (std::exchange(span_samples_, samples) != samples)
        kernel_->raise(pole_power(lanes, tuning_, samples / 2), {0, end_}, half_step_.data(), lanes.stride());
}

void GridStepper::sweep(const LaneState& state, Index groups, bool advance) noexcept {
    // Back and forth in slabs, so that a bank too large for the cache starts with the part that is still in it.
    const Index slab = 1024 / kernel_->width;
    const Index slabs = (groups + slab - 1) / slab;
    backwards_ = !backwards_;
    for (Index k = 0; k < slabs; ++k) {
        const Index first = (backwards_ ? slabs - 1 - k : k) * slab;
        kernel_->grid_step(state, {&groups_[first], std::min(slab, groups - first), weights_.data(), half_step_.data(),
                                   spectra_.data(), sums_.data(), advance});
    }
}

void GridStepper::collapse(Index output, float* spectrum) noexcept {
    kernel_->collapse(sums_.data() + (output * spectrum_size + 2 * first_row_) * kernel_->width, 2 * rows_, spectrum);
}

void GridStepper::find_responses(Lanes& lanes, Index groups) noexcept {
    set_span(lanes, chunk_samples);
    LaneState struck = lane_state(lanes, false);
    for (Index i = 0; i < lanes.in.columns(); ++i) {
        struck.x = const_cast<double*>(lanes.in.column_data()[i]); // Only read, as the state does not advance
        sweep(struck, groups, false);
        for (Index o = 0; o < struck.outputs; ++o)
            collapse(o, &response_spectra_[(i * struck.outputs + o) * spectrum_size]);
    }
}

void GridStepper::render_responses(const Lanes& lanes, const float* basis) noexcept {
    for (Index i = 0; i < lanes.in.columns(); ++i)
        for (Index o = 0; o < lanes.out.columns(); ++o)
            kernel_->synthesise(basis + first_row_ * basis_row, 2 * rows_,
                                &response_spectra_[(i * lanes.out.columns() + o) * spectrum_size],
                                signals_.response(o, i));
}

void GridStepper::wind_tape(Lanes& lanes, const Pitch& pitch, bool driven) noexcept {
    Chunk elapsed;
    double span = 0;
    for (Index n = 0; n < chunk_samples; ++n) {
        elapsed(n) = span;
        span += pitch.ratios(n) / tuning_.ratio;
    }
    Eigen::Matrix<float, chunk_samples, 1> times;
    if (driven) {
        if (!signals_.responses_are_current(lanes))
            find_responses(lanes, tape_groups_);
        times = (Chunk::LinSpaced(0, span - span / chunk_samples).array() - middle).cast<float>();
        kernel_->grid_basis(times.data(), first_row_, rows_, tape_basis_.data());
        render_responses(lanes, tape_basis_.data());
    }
    times = (elapsed.array() - span / 2).cast<float>();
    kernel_->grid_basis(times.data(), first_row_, rows_, tape_basis_.data());
    set_span(lanes, span);
}

void GridStepper::play(Lanes& lanes, Index groups, const float* basis, bool driven, const Chunks& in,
                       Chunks& out) noexcept {
    const LaneState state = lane_state(lanes, driven);
    basis += first_row_ * basis_row;
    signals_.take(*kernel_, in, state.inputs);
    for (Index i = 0; i < state.inputs; ++i)
        kernel_->analyse(basis, 2 * rows_, signals_.input(i), &spectra_[i * spectrum_size + 2 * first_row_]);
    sweep(state, groups, true);
    for (Index o = 0; o < state.outputs; ++o) {
        collapse(o, spectra_.data());
        signals_.render(*kernel_, basis, 2 * rows_, spectra_.data(), state.inputs, out, o);
    }
}

bool GridStepper::step(Lanes& lanes, Index end, const Pitch& pitch, Tuning losses, bool exactly, bool driven,
                       const Chunks& in, Chunks& out, std::vector<LaneRange>& rest) noexcept {
    steady_chunks_ = pitch.steady ? steady_chunks_ + 1 : 0;
    const double lowest = pitch.steady ? pitch.ratios(0) : pitch.ratios.minCoeff();
    const double highest = pitch.steady ? lowest : pitch.ratios.maxCoeff();
    if (highest > lowest * 1.01)
        return false;
    const bool settled = pitch.steady && (exactly || steady_chunks_ > settled_chunks);
    if (losses.damping != tuning_.damping || losses.damper != tuning_.damper || highest > tuning_.ratio * tape_range ||
        lowest * tape_range < tuning_.ratio || (settled && (lowest != tuning_.ratio || end != end_)))
        tune(lanes, end, {lowest, losses.damping, losses.damper});
    const bool on_tape = !pitch.steady || lowest != tuning_.ratio;
    if (std::exchange(on_tape_, on_tape) != on_tape)
        signals_.forget_responses();
    const Index groups = on_tape ? tape_groups_ : count(groups_);
    if (on_tape) {
        wind_tape(lanes, pitch, driven);
    } else {
        set_span(lanes, chunk_samples);
        if (driven && !signals_.responses_are_current(lanes)) {
            find_responses(lanes, groups);
            render_responses(lanes, fixed_basis_);
        }
    }
    play(lanes, groups, on_tape ? tape_basis_.data() : fixed_basis_, driven, in, out);
    Index done = groups * kernel_->width;
    if (groups > 0 && groups_[groups - 1].lane + kernel_->width != done) {
        done = 0;
        for (Index g = 0; g < groups; ++g) {
            if (groups_[g].lane > done)
                rest.push_back({done, groups_[g].lane});
            done = groups_[g].lane + kernel_->width;
        }
    }
    if (done < end)
        rest.push_back({done, end});
    return true;
}

} // namespace modal
