#include "mode_bank.hpp"

namespace modal {
namespace {

/// How often it looks for modes that have died away.
constexpr Index check_samples = 1024;

} // namespace

ModeBank::ModeBank(Index modes, Index contacts, const Ports& ports, const Kernel& kernel, StepperScratch& scratch)
    : gains_(ports, kernel),
      stepper_(lanes_, modes, std::max(count(ports.inputs), contacts), count(ports.outputs), kernel, scratch) {}

void ModeBank::load(const PreparedModel& model, const Ports& ports, double ratio) noexcept {
    const Model& sampled = model.sampled;
    model_ = &model;
    lanes_.assign(sampled.modes(), count(ports.inputs), count(ports.outputs));
    for (Index k = 0; k < sampled.modes(); ++k) {
        lanes_.angle[k] = lanes_.target_angle[k] = two_pi * (sampled.poles[k].freq_hz / sampled.rate_hz);
        lanes_.decay[k] = lanes_.target_decay[k] = sampled.poles[k].decay_per_s / sampled.rate_hz;
    }
    gains_.start(lanes_, model, ports, ratio);
    lanes_.in.commit();
    lanes_.out.commit();
    stepper_.reset(lanes_);
    glide_ = {};
    settled_ = true;
    retired_ = false;
    input_peak_ = 0;
    unchecked_samples_ = 0;
}

void ModeBank::take_over(ModeBank& old, Pairing& pairing, Index ramp_samples) noexcept {
    old.stepper_.catch_up(old.lanes_);
    pairing.pair_up(*old.model_, *model_);
    carry_over(old.lanes_, lanes_, pairing, ramp_samples, old.input_peak_);
    lanes_.in.commit();
    lanes_.out.commit();
    glide_ = Glide(lanes_, ramp_samples);
    gains_.keep_pace_of(old.gains_);
    settled_ = old.settled_;
    input_peak_ = old.input_peak_;
    unchecked_samples_ = old.unchecked_samples_;
}

bool ModeBank::retire() noexcept {
    stepper_.catch_up(lanes_);
    retired_ = true;
    glide_ = {};
    lanes_.in.freeze();
    lanes_.out.freeze();
    lanes_.audible = 0;
    lanes_.drop_dead_ends(0);
    input_peak_ = lanes_.live > 0 ? input_peak_ : 0;
    return ringing();
}

void ModeBank::expect_strike() noexcept {
    if (gains_.touched(Side::input))
        stepper_.catch_up(lanes_);
    gains_.finish_inputs(lanes_, *model_);
}

void ModeBank::settle() noexcept {
    lanes_.in.finish();
    lanes_.out.finish();
    glide_.finish(lanes_);
    settled_ = true;
}

void ModeBank::clear() noexcept {
    stepper_.forget();
    std::fill_n(lanes_.state.column(), 2 * lanes_.stride(), 0);
    input_peak_ = 0;
    lanes_.live = lanes_.audible;
}

void ModeBank::take_speed(Index samples, bool stirs, Chunks& out) noexcept {
    const double moved = std::exchange(end_, nullptr)->take(lanes_, samples, out);
    input_peak_ = std::max(input_peak_, stirs ? moved : 0);
}

void ModeBank::absorb(ModeBank& other) noexcept {
    stepper_.catch_up(lanes_);
    other.stepper_.catch_up(other.lanes_);
    const Index live = std::min(other.lanes_.live, lanes_.modes);
    for (Index lane = 0; lane < live; ++lane)
        lanes_.state.set(lane, lanes_.state.get(lane) + other.lanes_.state.get(lane));
    lanes_.live = std::max(lanes_.live, live);
    input_peak_ = std::max(input_peak_, other.input_peak_);
    other.clear();
}

void ModeBank::copy_ringing(ModeBank& other) noexcept {
    stepper_.forget();
    other.stepper_.catch_up(other.lanes_);
    std::copy_n(other.lanes_.state.column(), 2 * lanes_.stride(), lanes_.state.column());
    lanes_.live = std::max(lanes_.live, other.lanes_.live);
    input_peak_ = other.input_peak_;
}

bool ModeBank::offer(const Stepper::Request& request, const Chunks& in) noexcept {
    const auto& [samples, pitch, damping, damper, driven, exact, settled, watched] = request;
    stepper_.catch_up(lanes_);
    const double ratio = pitch.steady ? pitch.ratios(0) : pitch.mean(0, samples);
    end_->offer(lanes_, {ratio, damping.mean(samples), damper.mean(samples)}, driven ? &in : nullptr);
    if (glide_.moving())
        end_->forget();
    const bool rings_freely = !driven && !exact && samples == chunk_samples && pitch.steady && !changing() &&
                              lanes_.in.fade_samples_left() == 0 && lanes_.live == lanes_.audible;
    if (rings_freely)
        end_->ring(lanes_);
    return rings_freely;
}

void ModeBank::process(const Chunks& in, double input_peak, Chunks& out, Index samples, const Pitch& pitch,
                       const Ramp& damping, Index ramp_samples, const Ramp& damper) noexcept {
    const bool driven = input_peak > 0;
    if (!driven && !ringing() && end_ == nullptr) {
        settle();
        out.topRows(samples).setZero();
        return;
    }
    input_peak_ = std::max(input_peak_, input_peak);
    const double ratio = pitch.steady ? pitch.ratios(0) : pitch.ratios.head(samples).maxCoeff();
    if (stepper_.lags() && gains_.will_change(lanes_, ratio))
        stepper_.catch_up(lanes_);
    if (!retired_)
        gains_.follow(lanes_, *model_, ratio, samples, ramp_samples, settled_);
    const bool exact = exact_ || retired_ || model_->needs_double();
    const Stepper::Request request{
        samples, pitch, damping, damper, driven, exact, std::exchange(retune_, false) || settled_, end_ != nullptr};
    if (end_ != nullptr && offer(request, in))
        out.setZero();
    else
        stepper_.step(lanes_, glide_, request, in, out);
    settled_ = false;
    if ((unchecked_samples_ += samples) >= check_samples) {
        unchecked_samples_ = 0;
        lanes_.drop_dead_ends(input_peak_ * died_away);
        if (!driven && !stepper_.holds_input() && !lanes_.drop_dead(input_peak_ * died_away)) {
            input_peak_ = 0;
            stepper_.forget();
        }
    }
}

} // namespace modal
