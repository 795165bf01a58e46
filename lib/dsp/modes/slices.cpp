#include "slices.hpp"

namespace modal {
namespace {

/// The fade-out of a sliced model whose successor cannot take over its ringing. A shorter fade cuts a room's tail
/// short. A longer one doubles the CPU load for longer.
constexpr double ring_out_s = 0.4;
/// When a vibrato begins, only so many modes end their strides in one chunk. More could cost a dropout.
constexpr Index most_waking_modes = 50000;

} // namespace

Slices::Slices(Index modes, Index contacts, const PreparedModel* model, const Ports& ports, const Kernel& kernel,
               StepperScratch& scratch)
    : whole_(model == nullptr || model->slices.empty()), part_(chunk_samples, whole_ ? 0 : count(ports.outputs)) {
    const Index slices = whole_ ? 1 : count(model->slices);
    slices_.reserve(slices);
    for (Index k = 0; k < slices; ++k) {
        const bool has_all = k == 0 && (whole_ || contacts > 0);
        slices_.push_back({ModeBank(has_all ? modes : model->slices[k]->sampled.modes(), has_all ? contacts : 0, ports,
                                    kernel, scratch)});
        slices_.back().bank.stepper().set_turn(k);
    }
}

void Slices::warm_up(const PreparedModel& model, const Ports& ports, Tuning tuning) {
    const FlushDenormals flush;
    load(model, ports, tuning.ratio);
    const Chunks silence = Chunks::Zero(chunk_samples, count(ports.inputs));
    for (Slice& slice : slices_) {
        slice.tuning = tuning;
        slice.pitch.ratios.setConstant(tuning.ratio);
        slice.bank.process(silence, 1, part_, chunk_samples, slice.pitch, Ramp(tuning.damping), 0, Ramp(tuning.damper));
    }
    clear();
}

void Slices::load(const PreparedModel& model, const Ports& ports, double ratio) noexcept {
    model_ = &model;
    fed_ = true;
    left_ = at_once_ = false;
    if (is_whole())
        return first().load(model, ports, ratio);
    for (Index k = 0; k < count(slices_); ++k)
        if (slices_[k].bank.model() != model.slices[k].get())
            slices_[k].bank.load(*model.slices[k], ports, ratio);
}

bool Slices::copy_ringing(Slices& other) noexcept {
    const Model& own = model_->sampled;
    const Model& theirs = other.model_->sampled;
    if (own.modes() != theirs.modes() || own.shapes.empty() != theirs.shapes.empty() || !other.ringing())
        return false;
    for (Index k = 0; k < count(slices_); ++k)
        slices_[k].bank.copy_ringing(other.slices_[k].bank);
    return true;
}

Slices::Handover Slices::take_over(Slices& old, Pairing& pairing, Index ramp_samples) noexcept {
    if (old.is_whole()) {
        const bool rang = old.ringing();
        if (is_whole() && rang)
            first().take_over(old.first(), pairing, ramp_samples);
        old.fed_ = rang && old.first().retire();
        return {ramp_samples};
    }
    if (copy_ringing(old))
        return {ramp_samples, 2, true};
    const auto slowly = static_cast<Index>(ring_out_s * model_->sampled.rate_hz);
    return {ramp_samples > 0 ? std::max(ramp_samples, slowly) : 0, 2};
}

void Slices::leave(bool cross_faded) noexcept {
    left_ = true;
    fed_ = fed_ && (is_whole() || cross_faded);
}

void Slices::follow(const Ports& ports) noexcept {
    if (is_whole())
        for (const Side side : {Side::input, Side::output})
            first().follow(side, ports);
}

bool Slices::take_up(Slice& slice, const Request& request) noexcept {
    Tuning wanted{request.pitch.ratios(request.samples - 1), request.damping.target(), request.damper.target()};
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
    const bool struck_elsewhere = slice.bank.follow(Side::input, request.ports);
    return slice.bank.follow(Side::output, request.ports) || struck_elsewhere || retunes;
}

void Slices::take_turns(const Request& request, const Chunks& in, Chunks& out) noexcept {
    const Index samples = request.samples;
    const bool at_once = std::exchange(at_once_, false);
    const bool vibrato = request.vibrato && !left_; // One that fades out keeps its pitch, whatever the next one's is
    Index changed = -1;
    waited_samples_ = std::min(waited_samples_ + samples, chunk_samples);
    for (Index tried = 0; tried < count(slices_) && !left_ && (at_once || waited_samples_ == chunk_samples); ++tried) {
        turn_ = (turn_ + 1) % count(slices_);
        if (at_once)
            slices_[turn_].bank.settle();
        if (take_up(slices_[turn_], request)) {
            changed = turn_;
            waited_samples_ = 0;
        }
    }
    out.topRows(samples).setZero();
    const double lowest = vibrato ? request.pitch.ratios.head(samples).minCoeff() : 0;
    const double highest = vibrato ? request.pitch.ratios.head(samples).maxCoeff() : 0;
    Index waking_modes = 0;
    backwards_ = !backwards_; // So that it starts with what is still in the cache
    for (Index step = 0; step < count(slices_); ++step) {
        const Index k = backwards_ ? count(slices_) - 1 - step : step;
        Slice& slice = slices_[k];
        const double ratio = slice.tuning.ratio;
        // A pitch that has left the tape's reach waits for its turn.
        const bool follows =
            vibrato && k != changed && lowest * 1.06 > ratio && highest < ratio * 1.06 && highest < lowest * 1.01 &&
            (!slice.bank.stepper().strides() || (waking_modes += slice.bank.lanes().modes) <= most_waking_modes);
        slice.bank.set_exact(request.exact);
        slice.bank.process(in, fed_ ? request.input_peak : 0, part_, samples, follows ? request.pitch : slice.pitch,
                           Ramp(slice.tuning.damping), request.ramp_samples, Ramp(slice.tuning.damper));
        if (follows)
            slice.pitch.ratios.setConstant(request.pitch.ratios(samples - 1));
        slice.on_tape = slice.on_tape || follows;
        out.topRows(samples) += part_.topRows(samples);
    }
}

void Slices::expect_strike(const Ports& ports) noexcept {
    if (left_) {
        fed_ = fed_ && !is_whole(); // In a cross-fade both must get it
        return;
    }
    for (Slice& slice : slices_) {
        slice.bank.follow(Side::input, ports);
        slice.bank.expect_strike();
    }
}

void Slices::settle() noexcept {
    if (is_whole())
        first().settle();
    at_once_ = true;
}

void Slices::clear() noexcept {
    for (Slice& slice : slices_)
        if (slice.bank.ringing())
            slice.bank.clear();
}

bool Slices::quieter_than(double height) const noexcept {
    return std::all_of(slices_.begin(), slices_.end(),
                       [&](const Slice& slice) { return slice.bank.quieter_than(height); });
}

} // namespace modal
