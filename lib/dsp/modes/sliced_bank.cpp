#include "sliced_bank.hpp"

namespace modal {

SlicedBank::SlicedBank(PreparedPtr model, const Ports& ports, Tuning tuning, const Kernel& kernel)
    : model_(std::move(model)), part_(chunk_samples, count(ports.outputs)) {
    for (const PreparedPtr& modes : model_->slices) {
        ModeBank& bank = slices_.emplace_back(ports, tuning, kernel).bank;
        bank.load(modes, bank.plan(*modes, 0));
        slices_.back().pitch.ratios.setConstant(tuning.ratio);
    }
    const FlushDenormals flush;
    Chunks out = part_.setZero();
    process({chunk_samples, 1, {}, false, tuning, ports, 0, false}, Chunks::Zero(chunk_samples, count(ports.inputs)),
            out);
    clear();
}

bool SlicedBank::Slice::follow(Side side, const Ports& wanted) noexcept {
    Ports::Positions& own = ports.on(side);
    if (own == wanted.on(side) && (side == Side::input || ports.tilt_db_per_octave == wanted.tilt_db_per_octave))
        return false;
    std::copy(wanted.on(side).begin(), wanted.on(side).end(), own.begin());
    ports.tilt_db_per_octave = side == Side::output ? wanted.tilt_db_per_octave : ports.tilt_db_per_octave;
    bank.touch(side);
    return true;
}

bool SlicedBank::take_up(Slice& slice, const Request& request) noexcept {
    Tuning wanted = request.goal;
    if (request.vibrato) // A tape that is near its own speed needs nothing
        wanted.ratio = std::abs(request.pitch.ratios(0) / slice.tuning.ratio - 1) < 0.045 ? slice.tuning.ratio
                                                                                          : request.pitch.ratios(0);
    const bool retunes = wanted != slice.tuning || (slice.on_tape && !request.vibrato);
    if (retunes) {
        slice.tuning = wanted;
        slice.on_tape = false;
        slice.pitch.ratios.setConstant(wanted.ratio);
        slice.bank.retune();
    }
    const bool struck_elsewhere = slice.follow(Side::input, request.ports);
    return slice.follow(Side::output, request.ports) || struck_elsewhere || retunes;
}

void SlicedBank::process(const Request& request, const Chunks& in, Chunks& out) noexcept {
    const Index samples = request.samples;
    const bool at_once = std::exchange(settled_, false);
    Index changed = -1;
    waited_samples_ = std::min(waited_samples_ + samples, chunk_samples);
    for (Index tried = 0; tried < count(slices_) && (at_once || waited_samples_ == chunk_samples); ++tried) {
        turn_ = (turn_ + 1) % count(slices_);
        if (at_once)
            slices_[turn_].bank.settle();
        if (take_up(slices_[turn_], request)) {
            changed = turn_;
            waited_samples_ = 0;
        }
    }
    out.topRows(samples).setZero();
    const double lowest = request.vibrato ? request.pitch.ratios.head(samples).minCoeff() : 0;
    const double highest = request.vibrato ? request.pitch.ratios.head(samples).maxCoeff() : 0;
    backwards_ = !backwards_; // So that it starts with what is still in the cache
    for (Index step = 0; step < count(slices_); ++step) {
        const Index k = backwards_ ? count(slices_) - 1 - step : step;
        Slice& slice = slices_[k];
        const double ratio = slice.tuning.ratio;
        // A pitch that has left the tape's reach waits for its turn.
        const bool follows = request.vibrato && k != changed && lowest * 1.06 > ratio && highest < ratio * 1.06 &&
                             highest < lowest * 1.01;
        slice.bank.set_exact(request.exact);
        slice.bank.process(in, request.input_peak, part_, samples, follows ? request.pitch : slice.pitch,
                           Ramp(slice.tuning.damping), request.ramp_samples, Ramp(slice.tuning.damper));
        if (follows)
            slice.pitch.ratios.setConstant(request.pitch.ratios(samples - 1));
        slice.on_tape = slice.on_tape || follows;
        out.topRows(samples) += part_.topRows(samples);
    }
}

bool SlicedBank::copy_ringing(SlicedBank& other) noexcept {
    const Model& own = model_->sampled;
    const Model& theirs = other.model_->sampled;
    if (own.modes() != theirs.modes() || own.shapes.empty() != theirs.shapes.empty())
        return false;
    for (Index k = 0; k < count(slices_); ++k)
        slices_[k].bank.copy_ringing(other.slices_[k].bank);
    return true;
}

void SlicedBank::expect_strike(const Ports& ports) noexcept {
    for (Slice& slice : slices_) {
        slice.follow(Side::input, ports);
        slice.bank.expect_strike();
    }
}

void SlicedBank::clear() noexcept {
    for (Slice& slice : slices_)
        if (slice.bank.ringing())
            slice.bank.clear();
}

bool SlicedBank::ringing() const noexcept {
    return std::any_of(slices_.begin(), slices_.end(), [](const Slice& slice) { return slice.bank.ringing(); });
}

bool SlicedBank::quieter_than(double height) const noexcept {
    return std::all_of(slices_.begin(), slices_.end(),
                       [&](const Slice& slice) { return slice.bank.quieter_than(height); });
}

void LargeModes::load(std::shared_ptr<SlicedBank> next, Index ramp_samples, double rate_hz, Index outputs) {
    constexpr double ring_out_s = 0.4;
    constexpr std::size_t most_layers = 3;
    if (!next && layers_.empty())
        return;
    layers_.reserve(most_layers + 1);
    sound_.resize(chunk_samples, outputs);
    SlicedBank* const last = playing();
    const bool takes_over = next && last != nullptr && last->ringing() && next->copy_ringing(*last);
    const Index fade_samples = takes_over || ramp_samples == 0
                                   ? ramp_samples
                                   : std::max(ramp_samples, static_cast<Index>(ring_out_s * rate_hz));
    for (Layer& layer : layers_) {
        layer.fed = layer.fed && takes_over;
        if (layer.level.target() > 0)
            layer.level.go_to(0, fade_samples);
    }
    layers_.erase(
        std::remove_if(layers_.begin(), layers_.end(), [](const Layer& layer) { return layer.level.value() == 0; }),
        layers_.end());
    if (next) {
        layers_.insert(layers_.begin(), {std::move(next), Ramp(0)});
        layers_[0].level.go_to(1, takes_over ? ramp_samples : 0);
    }
    layers_.resize(std::min(layers_.size(), most_layers));
}

void LargeModes::process(const SlicedBank::Request& request, const Chunks& in, Chunks& out) noexcept {
    for (Layer& layer : layers_) {
        const bool newest = layer.level.target() == 1;
        if (!newest && !layer.level.moving())
            continue;
        layer.last = newest ? request.goal : layer.last;
        layer.bank->process({request.samples, layer.fed ? request.input_peak : 0, request.pitch,
                             newest && request.vibrato, layer.last, request.ports, request.ramp_samples, request.exact},
                            in, sound_);
        for (Index n = 0; n < request.samples; ++n)
            out.row(n) += layer.level.value(n) * sound_.row(n);
        layer.level.advance(request.samples);
    }
}

bool LargeModes::ringing() const noexcept {
    return std::any_of(layers_.begin(), layers_.end(), [](const Layer& layer) {
        return (layer.level.moving() || layer.level.target() > 0) && layer.bank->ringing();
    });
}

void LargeModes::clear() noexcept {
    for (Layer& layer : layers_) {
        if (layer.level.moving() || layer.level.target() > 0)
            layer.bank->clear();
        layer.level.finish();
    }
}

} // namespace modal
