#include "changeover.hpp"

namespace modal {
namespace {

/// Calls `found` for each new mode, with the old mode that is at its frequency after a transposition by `ratio`, or
/// with none. Both lists are sorted by frequency. Returns how many new modes have no match.
template <class Found>
Index match_at(const std::vector<Pole>& old, const std::vector<Pole>& poles, double ratio, const Found& found) {
    const double slack = ratio == 1 ? 0 : 1e-4; // Typed numbers are rounded
    Index unmatched = 0;
    for (Index k = 0, next = 0; k < count(poles); ++k) {
        while (next < count(old) && old[next].freq_hz * ratio < poles[k].freq_hz * (1 - slack))
            ++next;
        const bool there = next < count(old) && old[next].freq_hz * ratio <= poles[k].freq_hz * (1 + slack);
        found(k, there ? next++ : Pairing::none);
        unmatched += there ? 0 : 1;
    }
    return unmatched;
}

/// Whether each pole has moved by only a small part of its bandwidth, and of its distance from its neighbours and its
/// conjugate. Modes that cancel then go on doing so.
bool barely_moved(const std::vector<Pole>& old, const std::vector<Pole>& poles) {
    for (Index k = 0; k < count(old) && old.size() == poles.size(); ++k) {
        const Complex s = old[k].s();
        double room = std::min(-s.real(), s.imag() > 0 ? s.imag() : infinity);
        for (const Index other : {k - 1, k + 1})
            if (other >= 0 && other < count(old))
                room = std::min(room, std::abs(s - old[other].s()));
        if (std::abs(poles[k].s() - s) > 0.1 * room)
            return false;
    }
    return old.size() == poles.size();
}

/// The factor on a state by which its sound rises only as far as that of a strike does, and by little in one change.
double joined_conversion(const Lanes& old, Index from, const Lanes& lanes, Index lane) noexcept {
    constexpr double most_rise = 1.25;
    double before = 0;
    double after = 0;
    for (Index port = 0; port < lanes.out.ports(); ++port) {
        before += std::norm(old.out.target(from, port));
        after += std::norm(lanes.out.target(lane, port));
    }
    if (after <= before || before == 0)
        return 1;
    const double level = std::sqrt(before / after);
    const double struck = std::sqrt(std::norm(lanes.in.target(lane, 0)) / (std::norm(old.in.target(from, 0)) + 1e-300));
    return std::min({1.0, std::max(struck, level), most_rise * level});
}

} // namespace

void Pairing::match(const std::vector<Pole>& old, const std::vector<Pole>& poles, double ratio) noexcept {
    const auto keep = [&](Index mode, Index from) { exact_[mode] = from; };
    const Index in_place = match_at(old, poles, 1, keep);
    // After a transposition by an octave, half of a string's partials lie where others were. They must still glide.
    if (ratio != 1 && ratio > 0 && ratio < infinity)
        if (const Index moved = match_at(old, poles, ratio, [](Index, Index) {});
            moved < in_place - (moved > 0 ? 1 : 0))
            match_at(old, poles, ratio, keep);
    // The exact matches rise, so one pass through them finds the old modes that are left.
    for (Index k = 0, next = 0, match = 0; k < count(poles); ++k) {
        for (; exact_[k] == none && match < count(poles) && exact_[match] <= next; ++match)
            next += exact_[match] == next ? 1 : 0;
        source_[k] = exact_[k] == none && next < count(old) ? next++ : exact_[k];
    }
}

void Pairing::pair_up(const PreparedModel& from, const PreparedModel& to) noexcept {
    if (const std::array ids{from.id, to.id}; std::exchange(ids_, ids) == ids)
        return;
    const Model& before = from.sampled;
    const Model& after = to.sampled;
    reshaped_ = before.shapes.empty() != after.shapes.empty();
    const auto is_joined = [](const Model& model) { return !model.shapes.empty() && model.shapes[0].joined; };
    rejoined_ = is_joined(before) && is_joined(after);
    if ((!from.cancels() && !to.cancels()) || barely_moved(before.poles, after.poles))
        match(before.poles, after.poles, to.fundamental_hz / from.fundamental_hz);
    else
        std::fill_n(source_.begin(), after.modes(), none);
}

void carry_over(Lanes& old, Lanes& lanes, const Pairing& pairing, Index ramp_samples, double input_peak) noexcept {
    old.in.freeze();
    old.out.freeze();
    // A mode's state includes the value of its shape, if it has one. So it is rescaled if only one model has shapes.
    const auto conversion = [&](Index lane) -> Complex {
        if (pairing.rejoined())
            return joined_conversion(old, pairing.source(lane), lanes, lane);
        const Complex ratio =
            pairing.reshaped() ? lanes.in.target(lane, 0) / old.in.target(pairing.source(lane), 0) : 1;
        return std::norm(ratio) < 1e-12 ? 1e-6 : std::norm(ratio) < 1e12 ? ratio : 1;
    };
    // A mode that has been driven for long can hold far more than a new, louder one ever would. The sound may rise
    // to what one strike would give, or by 12 dB, and no more.
    double before = 0;
    double after = 0;
    double struck = 0;
    for (Index port = 0; port < lanes.out.ports(); ++port) {
        for (Index lane = 0; lane < old.live; ++lane)
            before += std::norm(old.state.get(lane)) * std::norm(old.out.target(lane, port));
        for (Index lane = 0; lane < lanes.audible; ++lane)
            if (const Index from = pairing.source(lane); from != Pairing::none) {
                const double power = std::norm(lanes.out.target(lane, port));
                after += std::norm(old.state.get(from)) * std::norm(conversion(lane)) * power;
                struck += input_peak * input_peak * power;
            }
    }
    const double allowed = std::max(16 * before, struck);
    const double restraint = after > allowed && allowed > 0 ? std::sqrt(allowed / after) : 1;

    lanes.in.start_fade(ramp_samples);
    lanes.out.start_fade(ramp_samples);
    for (Index lane = 0; lane < lanes.modes; ++lane) {
        const Index from = pairing.source(lane);
        // An unpaired new mode fades in at its input, and an unpaired old mode fades out at its output. A steady signal
        // then keeps its level through the change.
        if (from == Pairing::none) {
            for (Index port = 0; port < lanes.in.ports(); ++port)
                lanes.in.set_start(lane, port, 0);
            continue;
        }
        const Complex scale = restraint * conversion(lane);
        for (Index port = 0; port < lanes.in.ports(); ++port) {
            lanes.in.set_start(lane, port, times(old.in.target(from, port), scale));
            old.in.set(from, port, 0);
        }
        for (Index port = 0; port < lanes.out.ports(); ++port)
            lanes.out.set_start(lane, port, times(old.out.target(from, port), std::conj(scale)) / std::norm(scale));
        lanes.state.set(lane, times(old.state.get(from), scale));
        if (ramp_samples > 0) {
            lanes.angle[lane] = old.angle[from];
            lanes.decay[lane] = old.decay[from];
        }
        if (old.state.get(from) != 0.0)
            lanes.live = std::max(lanes.live, lane + 1);
        old.state.set(from, 0);
    }
}

} // namespace modal
