#include "changeover.hpp"

namespace modal {
namespace {

constexpr Index none = -1;

/// For each new mode, the old one that is at its frequency after a transposition by `ratio`. Both lists are sorted by
/// frequency.
std::vector<Index> match_at(const std::vector<Pole>& old, const std::vector<Pole>& poles, double ratio) {
    const double slack = ratio == 1 ? 0 : 1e-4; // Typed numbers are rounded
    std::vector<Index> source(poles.size(), none);
    Index next = 0;
    for (Index k = 0; k < count(poles); ++k) {
        while (next < count(old) && old[next].freq_hz * ratio < poles[k].freq_hz * (1 - slack))
            ++next;
        if (next < count(old) && old[next].freq_hz * ratio <= poles[k].freq_hz * (1 + slack))
            source[k] = next++;
    }
    return source;
}

/// For each new mode, the old one whose ringing it takes over. `ratio` is that of the fundamentals.
std::vector<Index> match(const std::vector<Pole>& old, const std::vector<Pole>& poles, double ratio) {
    const auto unmatched = [](const std::vector<Index>& source) {
        return std::count(source.begin(), source.end(), none);
    };
    std::vector<Index> source = match_at(old, poles, 1);
    // An octave up, half of a string's partials are where others were, and must move on all the same.
    if (ratio != 1 && ratio > 0 && ratio < infinity)
        if (std::vector<Index> moved = match_at(old, poles, ratio);
            unmatched(moved) < unmatched(source) - (unmatched(moved) > 0 ? 1 : 0))
            source = std::move(moved);
    std::vector<bool> taken(old.size(), false);
    for (const Index from : source)
        if (from != none)
            taken[from] = true;
    Index next = 0;
    for (Index& from : source) {
        while (next < count(old) && taken[next])
            ++next;
        if (from == none && next < count(old))
            from = next++;
    }
    return source;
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

void drop_retired(Lanes& lanes) noexcept {
    deafen_retired(lanes);
    for (; lanes.used > lanes.modes; --lanes.used) {
        const Index lane = lanes.used - 1;
        lanes.state.set(lane, 0);
        lanes.angle[lane] = lanes.target_angle[lane] = lanes.decay[lane] = lanes.target_decay[lane] = 0;
    }
    lanes.live = std::min(lanes.live, lanes.used);
}

} // namespace

Changeover plan_changeover(const Lanes& old, const PreparedModel& from, const PreparedModel& to, Index ramp_samples) {
    const Model& before = from.sampled;
    const Model& after = to.sampled;
    const bool glides = (!from.cancels() && !to.cancels()) || barely_moved(before.poles, after.poles);
    Changeover plan{glides ? match(before.poles, after.poles, to.fundamental_hz / from.fundamental_hz)
                           : std::vector<Index>(after.poles.size(), none),
                    ramp_samples, before.shapes.empty() != after.shapes.empty()};
    if (ramp_samples == 0)
        return plan;
    std::vector<bool> taken(old.stride(), false);
    for (const Index lane : plan.source)
        if (lane != none)
            taken[lane] = true;
    // Under a stream of models the retired pile up; the oldest, which are the faintest, go first.
    const Index most = after.modes() + 4 * std::max(after.modes(), before.modes()) + 256;
    for (Index lane = 0; lane < std::min(old.live, old.used) && count(plan.source) < most; ++lane) {
        double heard = 0;
        for (Index port = 0; port < old.out.ports(); ++port)
            heard += std::norm(old.out.now(lane, port) * old.state.get(lane));
        if (!taken[lane] && heard > 0)
            plan.source.push_back(lane);
    }
    return plan;
}

void carry_over(const Lanes& old, Lanes& lanes, const Changeover& plan, double input_peak) noexcept {
    const std::vector<Index>& source = plan.source;
    // The state of a mode with a shape has that shape's value in it, and the state of one without has not.
    const auto conversion = [&](Index lane) -> Complex {
        const Complex ratio =
            plan.reshaped && lane < lanes.modes ? lanes.in.target(lane, 0) / old.in.now(source[lane], 0) : 1;
        return std::norm(ratio) < 1e-12 ? 1e-6 : std::norm(ratio) < 1e12 ? ratio : 1;
    };
    // A mode that has been driven for long can hold far more than a new, louder one ever would. The sound may rise
    // to what one strike would give, or by 12 dB, and no more.
    double before = 0;
    double after = 0;
    double struck = 0;
    for (Index lane = 0; lane < lanes.used; ++lane)
        for (Index port = 0; source[lane] != none && port < lanes.out.ports(); ++port) {
            const double energy = std::norm(old.state.get(source[lane]));
            before += energy * std::norm(old.out.now(source[lane], port));
            after += energy * std::norm(conversion(lane) * lanes.out.target(lane, port));
            struck += input_peak * input_peak * std::norm(lanes.out.target(lane, port));
        }
    const double allowed = std::max(16 * before, struck);
    const double restraint = after > allowed && allowed > 0 ? std::sqrt(allowed / after) : 1;

    lanes.in.start_fade(plan.ramp_samples);
    lanes.out.start_fade(plan.ramp_samples);
    for (Index lane = 0; lane < lanes.used; ++lane) {
        const Index from = source[lane];
        const Complex scale = from == none ? 0 : restraint * conversion(lane);
        // A new mode has nothing to fade at its output, so its input opens. One that retires fades only at its output,
        // and so a steady signal keeps its level between the two.
        for (Index port = 0; port < lanes.in.ports(); ++port) {
            const Complex start = from == none ? 0 : old.in.now(from, port) * scale;
            lanes.in.set_start(lane, port, start);
            if (lane >= lanes.modes)
                lanes.in.set(lane, port, start);
        }
        if (from == none)
            continue;
        for (Index port = 0; port < lanes.out.ports(); ++port)
            lanes.out.set_start(lane, port, old.out.now(from, port) / scale);
        lanes.state.set(lane, old.state.get(from) * scale);
        if (lane >= lanes.modes) {
            lanes.target_angle[lane] = old.angle[from];
            lanes.target_decay[lane] = old.decay[from];
        }
        if (plan.ramp_samples > 0) {
            lanes.angle[lane] = old.angle[from];
            lanes.decay[lane] = old.decay[from];
        }
        if (old.state.get(from) != 0.0)
            lanes.live = std::max(lanes.live, lane + 1);
    }
}

// Other changes can draw the fade of the retired out, but after ten ramps nothing of it is left to hear.
Glide::Glide(const Lanes& lanes, Index ramp_samples) noexcept : retiring_samples_(Ticks{10} * ramp_samples) {
    if (lanes.used > lanes.modes || lanes.angle != lanes.target_angle || lanes.decay != lanes.target_decay)
        samples_left_ = ramp_samples;
}

void Glide::move_poles(Lanes& lanes, Index samples) noexcept {
    if (!moving())
        return;
    const Index before = std::exchange(samples_left_, std::max<Index>(0, samples_left_ - samples));
    const double left = static_cast<double>(samples_left_) / static_cast<double>(before);
    for (Index lane = 0; lane < lanes.used; ++lane) {
        lanes.angle[lane] = lanes.target_angle[lane] + left * (lanes.angle[lane] - lanes.target_angle[lane]);
        lanes.decay[lane] = lanes.target_decay[lane] + left * (lanes.decay[lane] - lanes.target_decay[lane]);
    }
}

void Glide::retire(Lanes& lanes, Index samples) noexcept {
    if (lanes.used > lanes.modes && ((retiring_samples_ -= samples) <= 0 || lanes.out.fade_samples_left() == 0))
        drop_retired(lanes);
}

void Glide::finish(Lanes& lanes) noexcept {
    move_poles(lanes, samples_left_);
    drop_retired(lanes);
}

void deafen_retired(Lanes& lanes) noexcept {
    if (lanes.used == lanes.modes)
        return;
    for (Index lane = lanes.modes; lane < lanes.used; ++lane)
        for (Index port = 0; port < lanes.in.ports(); ++port) {
            lanes.in.set(lane, port, 0);
            lanes.in.set_start(lane, port, 0);
        }
    lanes.in.commit();
}

} // namespace modal
