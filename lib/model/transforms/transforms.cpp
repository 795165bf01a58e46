#include "../transforms.hpp"

#include "../response.hpp"

#include <algorithm>
#include <numeric>

namespace modal {
namespace {

void refuse_loops(const Model& model) {
    if (!model.loops.empty())
        fail("a loop's partials cannot be changed one by one; do this before [modal2loop]");
}

void refuse_rigid(const Model& model) {
    if (is_rigid(model))
        fail("this is a steep filter, whose modes cancel one another: changing them one by one would make it far "
             "louder. Change its design instead");
}

template <class Change>
Model move_poles(Model model, const Change& change) {
    for (Pole& pole : model.poles)
        pole = change(pole);
    for (Block& block : model.blocks) {
        const Pole moved = change(block.pole);
        const Complex shift = moved.s() - block.pole.s();
        if (model.timebase == Timebase::discrete)
            block.a *= std::exp(shift / model.rate_hz);
        else
            block.a.diagonal().array() += shift;
        block.pole = moved;
    }
    return model;
}

template <class Gain>
Model scale_by_frequency(Model model, const Gain& gain) {
    for (Index k = 0; k < model.modes(); ++k)
        scale_mode(model, k, gain(model.poles[k].freq_hz));
    for (Block& block : model.blocks)
        scale_block(block, gain(block.pole.freq_hz));
    for (Loop& loop : model.loops)
        for (Partial& partial : loop.partials)
            partial.gain *= gain(loop.freq_hz * partial_ratio(partial.number, loop.stiffness));
    return model;
}

/// The modes, then the blocks, for which `wanted(index in that order, pole)` holds.
template <class Wanted>
Model keep(const Model& model, const Wanted& wanted) {
    refuse_loops(model);
    std::vector<Index> modes;
    for (Index k = 0; k < model.modes(); ++k)
        if (wanted(k, model.poles[k]))
            modes.push_back(k);
    Model kept = select_modes(model, modes);
    kept.blocks.clear();
    for (Index k = 0; k < count(model.blocks); ++k)
        if (wanted(model.modes() + k, model.blocks[k].pole))
            kept.blocks.push_back(model.blocks[k]);
    if (kept.modes() < model.modes())
        refuse_rigid(model);
    return kept;
}

/// Of the modes, then the blocks. A peak's power times its width stands for a block's energy.
Vector energies(const Model& model) {
    constexpr double least_decay_per_s = 1e-3; // Lossless modes are ranked by their gains
    Vector energy(model.modes() + count(model.blocks));
    for (Index k = 0; k < model.modes(); ++k) {
        const Pole& pole = model.poles[k];
        const double power =
            pole.freq_hz == 0
                ? 2 * (model.output_gains.row(k).transpose() * model.input_gains.row(k)).real().squaredNorm()
                : model.input_gains.row(k).squaredNorm() * model.output_gains.row(k).squaredNorm();
        energy(k) = power / (pole.decay_per_s + least_decay_per_s);
    }
    for (Index k = 0; k < count(model.blocks); ++k) {
        const Block& block = model.blocks[k];
        const Complex s(least_decay_per_s, two_pi * block.pole.freq_hz);
        const ComplexMatrix peak =
            model.timebase == Timebase::discrete
                ? ComplexMatrix(resolvent(std::exp(s / model.rate_hz), block.a, block.b) / model.rate_hz)
                : resolvent(s, block.a, block.b);
        energy(model.modes() + k) = (block.c * peak).squaredNorm() * (block.pole.decay_per_s + least_decay_per_s);
    }
    return energy;
}

} // namespace

Model transpose(const Model& model, double semitones) {
    if (semitones == 0)
        return model;
    refuse_rigid(model);
    const double ratio = std::exp2(semitones / 12);
    Model moved = move_poles(model, [&](Pole pole) { return Pole{pole.freq_hz * ratio, pole.decay_per_s}; });
    moved.fundamental_hz *= ratio;
    for (Loop& loop : moved.loops)
        loop.freq_hz *= ratio;
    for (Attack& attack : moved.attacks)
        attack.rate_hz = std::clamp(attack.rate_hz * ratio, limits::lowest_rate_hz, limits::highest_rate_hz);
    return moved;
}

Model stretch(const Model& model, double exponent) {
    refuse_loops(model);
    if (!(exponent >= 0))
        fail("the exponent must not be negative");
    if (exponent == 1)
        return model;
    refuse_rigid(model);
    const double root_hz = fundamental_hz(model);
    return move_poles(model, [&](Pole pole) {
        return pole.freq_hz == 0 ? pole : Pole{root_hz * std::pow(pole.freq_hz / root_hz, exponent), pole.decay_per_s};
    });
}

Model scale_decay(const Model& model, double factor) {
    if (!(factor > 0))
        fail("the factor multiplies every T60, and must be above 0");
    if (factor != 1)
        refuse_rigid(model);
    Model damped = move_poles(model, [&](Pole pole) { return Pole{pole.freq_hz, pole.decay_per_s / factor}; });
    for (Loop& loop : damped.loops)
        for (Partial& partial : loop.partials)
            partial.decay_per_s /= factor;
    return damped;
}

Model tilt(const Model& model, double db_per_octave) {
    if (db_per_octave != 0)
        refuse_rigid(model);
    const double root_hz = fundamental_hz(model);
    return scale_by_frequency(model, [&](double freq_hz) { return tilt_gain(db_per_octave, freq_hz, root_hz); });
}

Model amplify(const Model& model, double gain) {
    Model louder = scale_by_frequency(model, [&](double) { return gain; });
    for (Matrix& tap : louder.fir)
        tap *= gain;
    for (Attack& attack : louder.attacks)
        attack.gain *= gain;
    return louder;
}

Model with_fundamental(Model model, double freq_hz) {
    if (!(freq_hz >= 0 && freq_hz < infinity))
        fail("the fundamental must be finite and above 0, or 0 for the lowest mode");
    model.fundamental_hz = freq_hz;
    return model;
}

Model add_beats(const Model& model, double beat_hz, double t60_ratio, double gain) {
    if (!(t60_ratio > 0))
        fail("the ratio of the T60s must be above 0");
    refuse_rigid(model);
    Model partners =
        keep(model, [&](Index, const Pole& pole) { return pole.freq_hz > 0 && pole.freq_hz + beat_hz > 0; });
    partners.fir.clear();
    partners.attacks.clear();
    partners = move_poles(amplify(partners, gain), [&](Pole pole) {
        return Pole{pole.freq_hz + beat_hz, pole.decay_per_s / t60_ratio};
    });
    Model both = merge(model, partners, model.rate_hz);
    if (beat_hz < 0)
        both.fundamental_hz = fundamental_hz(model);
    return select_modes(both, order_by_frequency(both));
}

Model keep_range(const Model& model, double low_hz, double high_hz) {
    if (!(low_hz <= high_hz))
        fail("the low end of the range is above the high end");
    return keep(model, [&](Index, const Pole& pole) { return pole.freq_hz >= low_hz && pole.freq_hz <= high_hz; });
}

Model prune(const Model& model, double db) {
    const Vector energy = energies(model);
    const double least = largest(energy) * std::pow(from_db(-std::abs(db)), 2);
    return keep(model, [&](Index k, const Pole&) { return energy(k) > 0 && energy(k) >= least; });
}

Model keep_strongest(const Model& model, Index modes) {
    if (modes < 0)
        fail("the count must not be negative");
    const Vector energy = energies(model);
    std::vector<Index> order(energy.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return energy(a) > energy(b); });
    std::vector<bool> kept(order.size(), false);
    for (const Index k : order) {
        const Index size = k < model.modes() ? 1 : model.blocks[k - model.modes()].a.rows();
        kept[k] = size <= modes || (k == order.front() && modes > 0); // A block cannot be halved
        modes -= kept[k] ? size : 0;
    }
    return keep(model, [&](Index k, const Pole&) { return kept[k]; });
}

} // namespace modal
