#include "mode_bank.hpp"

namespace modal {
namespace {

/// How often it looks for modes that have died away.
constexpr Index check_samples = 1024;
/// Up to this size the last model's memory is kept, so that the next change need not wait for fresh pages.
constexpr Index most_spare_lanes = 8192;

} // namespace

ModeBank::ModeBank(const Ports& ports, const Kernel& kernel)
    : gains_(ports, kernel), stepper_(kernel, count(ports.inputs), count(ports.outputs)) {
    lanes_.assign(0, 0, count(ports.inputs), count(ports.outputs));
    stepper_.reserve(lanes_);
}

Changeover ModeBank::plan(const PreparedModel& model, Index ramp_samples) {
    stepper_.catch_up(lanes_);
    Changeover plan = ringing() ? plan_changeover(lanes_, *playing_, model, ramp_samples) : Changeover{};
    const Index modes = model.sampled.modes();
    spare_.assign(modes, std::max(modes, count(plan.source)), lanes_.in.ports(), lanes_.out.ports());
    stepper_.reserve(spare_);
    return plan;
}

void ModeBank::load(PreparedPtr model, const Changeover& plan) noexcept {
    playing_ = std::move(model);
    std::swap(lanes_, spare_);
    const Model& sampled = playing_->sampled;
    for (Index k = 0; k < sampled.modes(); ++k) {
        lanes_.angle[k] = lanes_.target_angle[k] = two_pi * (sampled.poles[k].freq_hz / sampled.rate_hz);
        lanes_.decay[k] = lanes_.target_decay[k] = sampled.poles[k].decay_per_s / sampled.rate_hz;
    }
    gains_.start(lanes_, *playing_);
    if (ringing())
        carry_over(spare_, lanes_, plan, input_peak_);
    glide_ = ringing() ? Glide(lanes_, plan.ramp_samples) : Glide();
    lanes_.in.commit();
    lanes_.out.commit();
    if (spare_.stride() > most_spare_lanes)
        spare_ = {};
}

void ModeBank::load(Model sampled, Index ramp_samples, bool typed) {
    const double rate_hz = sampled.rate_hz;
    PreparedModel model = *prepare_model(std::make_shared<const Model>(std::move(sampled)), rate_hz);
    model.typed = typed;
    model.rigid = false; // The caller's ports say what tilt applies
    const Changeover changeover = plan(model, ramp_samples);
    load(std::make_shared<const PreparedModel>(std::move(model)), changeover);
}

void ModeBank::expect_strike() noexcept {
    if (gains_.touched(Side::input))
        stepper_.catch_up(lanes_);
    gains_.finish_inputs(lanes_, *playing_);
    deafen_retired(lanes_);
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

void ModeBank::process(const Chunks& in, double input_peak, Chunks& out, Index samples, const Pitch& pitch,
                       const Ramp& damping, Index ramp_samples, const Ramp& damper) noexcept {
    const bool driven = input_peak > 0;
    if (!driven && !ringing()) {
        settle();
        out.topRows(samples).setZero();
        return;
    }
    input_peak_ = std::max(input_peak_, input_peak);
    const double ratio = pitch.steady ? pitch.ratios(0) : pitch.ratios.head(samples).maxCoeff();
    if (stepper_.lags() && gains_.will_change(lanes_, ratio))
        stepper_.catch_up(lanes_);
    gains_.follow(lanes_, *playing_, ratio, samples, ramp_samples, settled_);
    stepper_.step(lanes_, glide_,
                  {samples, pitch, damping, damper, driven, exact_ || playing_->needs_double(),
                   std::exchange(retune_, false) || settled_},
                  in, out);
    glide_.retire(lanes_, samples);
    settled_ = false;
    if ((unchecked_samples_ += samples) >= check_samples && !stepper_.lags()) {
        unchecked_samples_ = 0;
        lanes_.drop_dead_ends(input_peak_ * died_away);
        if (!driven && !lanes_.drop_dead(input_peak_ * died_away))
            input_peak_ = 0;
    }
}

} // namespace modal
