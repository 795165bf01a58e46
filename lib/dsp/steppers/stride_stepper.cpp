#include "stride_stepper.hpp"

namespace modal {
namespace {

/// Tuning takes as long as ten steps by the chunk, so it is spread over this many chunks.
constexpr Index tuning_parts = 24;

/// What a chunk costs, in steps of one lane on the grid.
constexpr double stride_lane_cost = 1.5;  ///< The lanes are swept twice
constexpr double recursion_lane_cost = 8; ///< Where the grid of a chunk would do
constexpr double transform_cost = 30;     ///< For each port
constexpr double partition_cost = 8;      ///< For each pair of ports and chunk of a stride

/// A stride's cost is for this many lanes at most, so that no chunk takes much longer than another.
constexpr Index most_band_lanes = 256;

/// A finer grid has more empty rows between the modes, and they would take more memory and time than they save.
bool suits(const StrideGrid& grid, Index modes) noexcept {
    return &grid == StrideGrid::all().data() || modes >= grid.scale().rows;
}

} // namespace

void StrideStepper::reserve(const Lanes& lanes) {
    running_ = false;
    tuning_ = {};
    const Index inputs = lanes.in.ports();
    const Index outputs = lanes.out.ports();
    for (const StrideGrid& grid : StrideGrid::all()) {
        if (!suits(grid, lanes.modes))
            break;
        const Index rows = grid.scale().rows;
        young_.reserve(grid.chunks(), inputs, outputs);
        grow(weights_, GridLayout::most_weights(lanes, kernel_->width, rows));
        grow(in_, inputs * grid.samples());
        grow(out_, outputs * grid.samples());
        grow(spectra_, inputs * 2 * rows);
        grow(heard_, outputs * 2 * rows);
        grow(scratch_->work, grid.work_size());
        grow(scratch_->sums, outputs * 2 * rows * kernel_->width);
        grow(scratch_->collapsed, 2 * rows);
    }
    layout_.reserve(lanes);
    half_steps_.reserve(lanes.stride(), 2);
    rest_.reserve(lanes.stride() / kernel_->width / 2 + 3);
}

const StrideGrid* StrideStepper::cheapest_grid(const Lanes& lanes) const noexcept {
    const auto ports = static_cast<double>(lanes.in.columns() + lanes.out.columns());
    const auto pairs = static_cast<double>(lanes.in.columns() * lanes.out.columns());
    const auto width = static_cast<double>(kernel_->width);
    const StrideGrid* best = nullptr;
    double least = static_cast<double>(end_) * ports / 2;
    for (const StrideGrid& grid : StrideGrid::all()) {
        const auto chunks = static_cast<double>(grid.chunks());
        double cost = transform_cost * ports + partition_cost * pairs * chunks;
        for (Index lane = 0; lane < end_; lane += kernel_->width) {
            const double decay =
                Eigen::Map<const Vector>(&lanes.decay[lane], kernel_->width).maxCoeff() * tuning_.damping +
                tuning_.damper;
            cost += width * ports / 2 *
                    (decay * grid.scale().stretch <= grid::most_decay ? stride_lane_cost / chunks
                     : decay <= grid::most_decay                      ? recursion_lane_cost
                                                                      : 1);
        }
        if (cost < least && suits(grid, lanes.modes))
            std::tie(best, least) = std::pair(&grid, cost);
    }
    return best;
}

Tuning StrideStepper::stretched() const noexcept {
    return {tuning_.ratio, tuning_.damping * grid_->scale().stretch, tuning_.damper * grid_->scale().stretch};
}

void StrideStepper::tune(const Lanes& lanes, Share share) noexcept {
    const LaneRange groups = share.of(count(layout_.groups()));
    for (Index k = groups.begin; k < groups.end; ++k)
        kernel_->grid_weights(pole_power(lanes, tuning_, grid_->scale().stretch), layout_.groups()[k], weights_.data());
    const LaneRange vectors = share.of(end_ / kernel_->width);
    for (Index ahead = 0; ahead < 2; ++ahead)
        kernel_->raise(pole_power(lanes, tuning_, static_cast<double>((2 * ahead + 1) * grid_->samples()) / 2),
                       {vectors.begin * kernel_->width, vectors.end * kernel_->width}, half_steps_.column(ahead),
                       lanes.stride());
}

void StrideStepper::find_responses(Lanes& lanes, Index input, Index stride) noexcept {
    LaneState struck = lane_state(lanes, false);
    struck.x = const_cast<double*>(lanes.in.column_data()[input]); // Only read, as the state does not advance
    hear(struck, {}, stride);
    synthesise_output(lanes);
    for (Index o = 0; o < struck.outputs; ++o)
        young_.set_response(input, o, stride, &out_[o * grid_->samples()]);
}

bool StrideStepper::prepare(Lanes& lanes, Index end, Tuning tuning) noexcept {
    const std::array<Index, 2> versions{lanes.in.version(), lanes.out.version()};
    if (tuning != tuning_ || end != end_) {
        std::tie(tuning_, end_) = std::tie(tuning, end);
        tuned_parts_ = 0;
        versions_ = {-1, -1};
        if (grid_ = cheapest_grid(lanes); grid_ == nullptr)
            return false;
        layout_.arrange(lanes, end, stretched(), grid_->scale(), most_band_lanes);
        rest_.clear();
        layout_.list_rest(false, end, rest_);
        if (half_steps_.stride() != lanes.stride())
            half_steps_.assign(lanes.stride(), 2); // reserve() has made room
    } else if (grid_ == nullptr) {
        return false;
    } else if (tuned_parts_ < tuning_parts) {
        tune(lanes, {tuned_parts_, tuned_parts_ + 1, tuning_parts});
        ++tuned_parts_;
    } else if (std::exchange(versions_, versions) != versions) {
        young_.arrange(grid_->chunks(), lanes.in.columns(), lanes.out.columns());
        found_responses_ = 0;
    } else if (found_responses_ < 2 * lanes.in.columns()) {
        std::fill_n(heard_.begin(), lanes.out.columns() * spectrum_size(), 0);
        find_responses(lanes, found_responses_ / 2, found_responses_ % 2);
        ++found_responses_;
    } else {
        return true;
    }
    return false;
}

void StrideStepper::sweep(const LaneState& state, Share share, const double* half_step, bool advance) noexcept {
    const Index rows = grid_->scale().rows;
    const LaneRange groups = share.of(count(layout_.groups()));
    kernel_->grid_step(state, {layout_.groups().data() + groups.begin, groups.end - groups.begin, weights_.data(),
                               half_step, spectra_.data(), scratch_->sums.data(), advance, rows});
    const GridLayout::Rows summed = layout_.rows_of(groups);
    for (Index o = 0; o < state.outputs; ++o) {
        const Index first = o * spectrum_size() + 2 * summed.first;
        kernel_->collapse(&scratch_->sums[first * kernel_->width], 2 * summed.count, scratch_->collapsed.data());
        Eigen::Map<Eigen::VectorXf>(&heard_[first], 2 * summed.count) +=
            Eigen::Map<Eigen::VectorXf>(scratch_->collapsed.data(), 2 * summed.count);
    }
    const BandStep step{layout_.places(stretched()), half_step, spectra_.data(), heard_.data(), advance, rows};
    const LaneRange bands = share.of(count(layout_.bands()));
    for (Index k = bands.begin; k < bands.end; ++k)
        kernel_->band_step(state, layout_.bands()[k], step);
}

void StrideStepper::feed(Lanes& lanes, Share share) noexcept {
    LaneState state = lane_state(lanes, true);
    state.outputs = 0;
    sweep(state, share, half_steps_.column(0), true);
}

void StrideStepper::hear(LaneState state, Share share, Index strides_ahead) noexcept {
    sweep(state, share, half_steps_.column(strides_ahead), false);
}

void StrideStepper::analyse_input(const Lanes& lanes) noexcept {
    for (Index i = 0; i < lanes.in.columns(); ++i)
        if (young_.driven(0))
            grid_->analyse(*kernel_, &in_[i * grid_->samples()], layout_.rows(), &spectra_[i * spectrum_size()],
                           scratch_->work.data());
        else
            std::fill_n(&spectra_[i * spectrum_size()], spectrum_size(), 0);
}

void StrideStepper::synthesise_output(const Lanes& lanes) noexcept {
    for (Index o = 0; o < lanes.out.columns(); ++o) {
        float* const heard = &heard_[o * spectrum_size()];
        grid_->synthesise(*kernel_, heard, layout_.rows(), &out_[o * grid_->samples()], scratch_->work.data());
        std::fill_n(heard + 2 * layout_.rows().first, 2 * layout_.rows().count, 0);
    }
}

void StrideStepper::start(Lanes& lanes) noexcept {
    running_ = true;
    feeds_ = false;
    played_chunks_ = 0;
    young_.clear();
    std::fill_n(heard_.begin(), lanes.out.columns() * spectrum_size(), 0);
    hear(lane_state(lanes, false), {}, 0);
    synthesise_output(lanes);
}

void StrideStepper::step(Lanes& lanes, bool driven, const Chunks& in, Chunks& out,
                         std::vector<LaneRange>& rest) noexcept {
    if (played_chunks_ == grid_->chunks()) {
        analyse_input(lanes);
        young_.begin_stride();
        feeds_ = true;
        played_chunks_ = 0;
    }
    const Index chunk = played_chunks_++;
    for (Index i = 0; i < lanes.in.columns(); ++i) {
        float* const kept = &in_[i * grid_->samples() + chunk * chunk_samples];
        if (driven)
            kernel_->give(&in(0, i), kept, chunk_samples);
        else
            std::fill_n(kept, chunk_samples, 0);
        young_.take(chunk, i, driven ? kept : nullptr);
    }
    for (Index o = 0; o < lanes.out.columns(); ++o) {
        FloatChunk signal = Eigen::Map<FloatChunk>(&out_[o * grid_->samples() + chunk * chunk_samples]);
        young_.add(chunk, o, signal);
        kernel_->take(signal.data(), &out(0, o), chunk_samples);
    }
    if (chunk > shares()) {
        synthesise_output(lanes);
    } else if (chunk > 0) {
        if (feeds_)
            feed(lanes, {chunk - 1, chunk, shares()});
        hear(lane_state(lanes, false), {chunk - 1, chunk, shares()}, 1);
    }
    rest.assign(rest_.begin(), rest_.end()); // It has the room
}

void StrideStepper::stop(Lanes& lanes, double* spare) noexcept {
    running_ = false;
    if (feeds_)
        feed(lanes, {std::min(played_chunks_ - 1, shares()), shares(), shares()});
    Index behind_samples = played_chunks_ * chunk_samples;
    if (young_.driven(0)) { // The stride is ended with silence, which is then undone
        for (Index i = 0; i < lanes.in.columns(); ++i)
            std::fill_n(in_.data() + i * grid_->samples() + behind_samples, grid_->samples() - behind_samples, 0);
        analyse_input(lanes);
        feed(lanes, {});
        behind_samples -= grid_->samples();
    }
    LaneState state = lane_state(lanes, false);
    for_lanes_outside(rest_, end_, [&](LaneRange range) {
        kernel_->raise(pole_power(lanes, tuning_, static_cast<double>(behind_samples)), range, spare, lanes.stride());
        state.x = lanes.state.column() + range.begin;
        kernel_->table_step(state, nullptr, spare + range.begin, range.end - range.begin, nullptr);
    });
}

} // namespace modal
