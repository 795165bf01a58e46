// How a ModeBank changes over to a new model.
#include "mode_bank.hpp"

#include "../model/response.hpp"

namespace modal {
namespace {

constexpr Index none = -1;
/// Up to this size the last model's memory is kept, so that the next change need not wait for fresh pages.
constexpr Index most_spare_lanes = 8192;

/// For each new mode, the old one whose ringing it takes over. Both lists are sorted by frequency.
std::vector<Index> match(const std::vector<Pole>& old, const std::vector<Pole>& poles) {
    std::vector<Index> source(poles.size(), none);
    std::vector<bool> taken(old.size(), false);
    Index next = 0;
    for (Index k = 0; k < count(poles); ++k) {
        while (next < count(old) && old[next].freq_hz < poles[k].freq_hz)
            ++next;
        if (next < count(old) && old[next].freq_hz == poles[k].freq_hz) {
            source[k] = next;
            taken[next++] = true;
        }
    }
    next = 0;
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

} // namespace

void ModeBank::load(Model sampled, Index ramp_samples, bool typed) {
    Model model = std::move(sampled);
    if (const std::vector<Index> order = order_by_frequency(model); !std::is_sorted(order.begin(), order.end()))
        model = select_modes(model, order);
    normalise_inputs(model);
    ShapeReader shapes(model.shapes);
    // Modes that cancel would burst out on their way to other places, so they are cross-faded and do not glide. In
    // a dense instrument some cancel by chance, which does no harm.
    const Cancellation found = cancellation(model);
    const double excess = std::max(found.at_highest_peak, found.at_largest_gain);
    const bool cancels = excess > (typed ? 10 : 1.7);
    std::vector<Index> source(model.poles.size(), none);
    if (ringing() && ((!cancels && !cancels_) || barely_moved(model_.poles, model.poles)))
        source = match(model_.poles, model.poles);
    if (ringing() && ramp_samples > 0) {
        // Old modes that nothing takes over fade out in lanes of their own.
        std::vector<bool> taken(lanes_.stride(), false);
        for (const Index from : source)
            if (from != none)
                taken[from] = true;
        // Under a stream of models these pile up; the oldest, which are the faintest, go first.
        const Index most = model.modes() + 4 * std::max(model.modes(), model_.modes()) + 256;
        for (Index lane = 0; lane < std::min(live_, lanes_.used) && count(source) < most; ++lane) {
            double heard = 0;
            for (Index port = 0; port < lanes_.out.ports(); ++port)
                heard += std::norm(lanes_.out.now(lane, port) * lanes_.state.get(lane));
            if (!taken[lane] && heard > 0)
                source.push_back(lane);
        }
    }
    spare_.assign(model.modes(), count(source), count(ports_->inputs), count(ports_->outputs));
    try {
        reserve(spare_);
    } catch (...) {
        reserve(lanes_); // Fits in what was there
        throw;
    }

    const bool reshaped = model.shapes.empty() != model_.shapes.empty();
    std::swap(lanes_, spare_);
    fundamental_hz_ = fundamental_hz(model);
    model_ = std::move(model);
    shapes_ = std::move(shapes);
    cancels_ = cancels;
    // Converted models are checked against other tools, and when small they cost little either way.
    in_double_ = excess > 10 || (!typed && model_.modes() <= 64);
    retiring_samples_ = Ticks{10} * ramp_samples;
    for (Index k = 0; k < model_.modes(); ++k) {
        lanes_.angle[k] = lanes_.target_angle[k] = two_pi * (model_.poles[k].freq_hz / model_.rate_hz);
        lanes_.decay[k] = lanes_.target_decay[k] = model_.poles[k].decay_per_s / model_.rate_hz;
    }
    audible_ = count_audible(ratio_);
    live_ = audible_;
    glide_samples_ = 0;
    stale_in_ = stale_out_ = false;
    fill(Side::input, 0, audible_);
    fill(Side::output, 0, audible_);
    if (ringing())
        carry_over(spare_, source, reshaped, ramp_samples);
    lanes_.in.commit();
    lanes_.out.commit();
    if (spare_.stride() > most_spare_lanes)
        spare_ = {};
}

void ModeBank::reserve(const Lanes& lanes) {
    poles_.assign(lanes.stride());
    poles_tuning_ = {};
    ranges_.reserve(lanes.stride() / kernel_->width / 2 + 2);
    if (steps_by_chunk() && uses_table(lanes))
        table_.reserve(lanes);
    else if (steps_by_chunk())
        grid_.reserve(lanes);
}

void ModeBank::carry_over(const Lanes& old, const std::vector<Index>& source, bool reshaped,
                          Index ramp_samples) noexcept {
    // The state of a mode with a shape has that shape's value in it, and the state of one without has not.
    const auto conversion = [&](Index lane) -> Complex {
        const Complex ratio =
            reshaped && lane < lanes_.modes ? lanes_.in.target(lane, 0) / old.in.now(source[lane], 0) : 1;
        return std::norm(ratio) < 1e-12 ? 1e-6 : std::norm(ratio) < 1e12 ? ratio : 1;
    };
    // A mode that has been driven for long can hold far more than a new, louder one ever would. The sound may rise
    // to what one strike would give, or by 12 dB, and no more.
    double before = 0;
    double after = 0;
    double struck = 0;
    for (Index lane = 0; lane < lanes_.used; ++lane)
        for (Index port = 0; source[lane] != none && port < lanes_.out.ports(); ++port) {
            const double energy = std::norm(old.state.get(source[lane]));
            before += energy * std::norm(old.out.now(source[lane], port));
            after += energy * std::norm(conversion(lane) * lanes_.out.target(lane, port));
            struck += input_peak_ * input_peak_ * std::norm(lanes_.out.target(lane, port));
        }
    const double allowed = std::max(16 * before, struck);
    const double restraint = after > allowed && allowed > 0 ? std::sqrt(allowed / after) : 1;

    lanes_.in.start_fade(ramp_samples);
    lanes_.out.start_fade(ramp_samples);
    for (Index lane = 0; lane < lanes_.used; ++lane) {
        const Index from = source[lane];
        const Complex scale = from == none ? 0 : restraint * conversion(lane);
        // A new mode has nothing to fade at its output, so its input opens. One that retires fades only at its output,
        // and so a steady signal keeps its level between the two.
        for (Index port = 0; port < lanes_.in.ports(); ++port) {
            const Complex start = from == none ? 0 : old.in.now(from, port) * scale;
            lanes_.in.set_start(lane, port, start);
            if (lane >= lanes_.modes)
                lanes_.in.set(lane, port, start);
        }
        if (from == none)
            continue;
        for (Index port = 0; port < lanes_.out.ports(); ++port)
            lanes_.out.set_start(lane, port, old.out.now(from, port) / scale);
        lanes_.state.set(lane, old.state.get(from) * scale);
        if (lane >= lanes_.modes) {
            lanes_.target_angle[lane] = old.angle[from];
            lanes_.target_decay[lane] = old.decay[from];
        }
        if (ramp_samples > 0) {
            lanes_.angle[lane] = old.angle[from];
            lanes_.decay[lane] = old.decay[from];
        }
        if (old.state.get(from) != 0.0)
            live_ = std::max(live_, lane + 1);
    }
    if (lanes_.used > lanes_.modes || lanes_.angle != lanes_.target_angle || lanes_.decay != lanes_.target_decay)
        glide_samples_ = ramp_samples;
}

} // namespace modal
