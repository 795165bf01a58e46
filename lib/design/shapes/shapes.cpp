#include "../shapes.hpp"

#include <algorithm>
#include <array>
#include <queue>

namespace modal {
namespace {

constexpr double highest_audible_hz = 20000;

/// A mode at a frequency in any unit. The shape's weight is the inverse of its modal mass.
struct Natural {
    double freq;
    Shape shape;
};

/// The k-th root above 0 of cos(x) cosh(x) = sign: 1 for a free bar, -1 for a cantilever.
double beam_wave_number(Index k, double sign) {
    double x = (static_cast<double>(k) + 1 + sign / 2) * pi;
    for (int step = 0; step < 8 && x < 50; ++step)
        x += (std::cos(x) - sign / std::cosh(x)) / (std::sin(x) - sign * std::tanh(x) / std::cosh(x));
    return x;
}

Natural along_a_line(const BodySpec& spec, Index k) {
    const auto number = static_cast<double>(k + 1);
    if (spec.body == Body::string)
        return {partial_ratio(number, spec.stiffness), {ShapeKind::sine, number, 0, 1, {}}};
    if (spec.body == Body::tube) {
        const double half_waves = spec.closed_end ? number - 0.5 : number;
        return {half_waves, {ShapeKind::sine, half_waves, 0, 1, {}}};
    }
    const bool free = spec.body == Body::bar;
    const double wave = beam_wave_number(k, free ? 1 : -1);
    return {wave * wave,
            {free ? ShapeKind::free_bar : ShapeKind::cantilever, wave, free && k % 2 == 1 ? 1.0 : 0.0, 1, {}}};
}

std::vector<Natural> rectangular(const BodySpec& spec) {
    const auto mode = [&](double m, double n) {
        const double square = m * m + n * n * spec.aspect * spec.aspect;
        return Natural{spec.body == Body::plate ? square : std::sqrt(square), {ShapeKind::rectangle, m, n, 1, {}}};
    };
    const auto later = [](const Natural& a, const Natural& b) {
        return std::tie(a.freq, a.shape.n) > std::tie(b.freq, b.shape.n);
    };
    std::priority_queue<Natural, std::vector<Natural>, decltype(later)> next(later);
    std::vector<Natural> modes;
    for (next.push(mode(1, 1)); count(modes) < spec.modes;) {
        const Shape shape = modes.emplace_back(next.top()).shape;
        next.pop();
        next.push(mode(shape.m + 1, shape.n));
        if (shape.m == 1)
            next.push(mode(1, shape.n + 1));
    }
    return modes;
}

/// Weyl's law says how far the zeros of the Bessel functions must be searched.
double round_reach(Index modes) {
    return 2 * std::sqrt(static_cast<double>(modes)) + 5;
}

std::vector<Natural> round_membrane(Index wanted, const BesselTable& bessel) {
    std::vector<Natural> modes;
    const double below = round_reach(wanted) - 1;
    for (Index order = 0; static_cast<double>(order) < below; ++order)
        for (const double zero : bessel.zeros(order, below)) {
            // Scaled like a rectangle's shapes, whose mean square is 1/4.
            const double weight = (order == 0 ? 0.25 : 0.5) / std::pow(bessel(order + 1, zero), 2);
            modes.push_back({zero, {ShapeKind::round_cosine, static_cast<double>(order), zero, weight, {}}});
            if (order > 0)
                modes.push_back({zero, {ShapeKind::round_sine, static_cast<double>(order), zero, weight, {}}});
        }
    std::stable_sort(modes.begin(), modes.end(), [](const Natural& a, const Natural& b) { return a.freq < b.freq; });
    modes.resize(std::min(wanted, count(modes)));
    return modes;
}

double decay_at(const DecayTimes& times, double root_hz, double freq_hz) {
    const double low = decay_from_t60(times.t60_s);
    if (times.high_hz == 0)
        return low;
    const double high = decay_from_t60(times.high_t60_s);
    const double high_hz = times.high_hz > root_hz ? times.high_hz : 2 * root_hz;
    return std::max(low + (high - low) * (freq_hz - root_hz) / (high_hz - root_hz), std::min(low, high));
}

/// A tenor's formants, from the table in the Csound manual.
Model vowel(const BodySpec& spec) {
    struct Formant {
        double freq_hz, db, bandwidth_hz;
    };
    constexpr std::array<std::array<Formant, 5>, 5> table{{
        {{{650, 0, 80}, {1080, -6, 90}, {2650, -7, 120}, {2900, -8, 130}, {3250, -22, 140}}},
        {{{400, 0, 70}, {1700, -14, 80}, {2600, -12, 100}, {3200, -14, 120}, {3580, -20, 120}}},
        {{{290, 0, 40}, {1870, -15, 90}, {2800, -18, 100}, {3250, -20, 120}, {3540, -30, 120}}},
        {{{400, 0, 70}, {800, -10, 80}, {2600, -12, 100}, {2800, -12, 130}, {3000, -26, 135}}},
        {{{350, 0, 40}, {600, -20, 60}, {2700, -17, 100}, {2900, -14, 120}, {3300, -26, 120}}},
    }};
    const std::size_t row = std::string_view("aeiou").find(spec.vowel);
    if (row >= table.size())
        fail("the vowel must be a, e, i, o or u");
    const double root_hz = spec.freq_hz.value_or(table[row][0].freq_hz);
    std::vector<TypedMode> modes;
    for (Index k = 0; k < std::min(spec.modes, count(table[row])); ++k) {
        const Formant& formant = table[row][k];
        const double freq_hz = root_hz * formant.freq_hz / table[row][0].freq_hz;
        const double decay = spec.decay ? decay_at(*spec.decay, root_hz, freq_hz) : pi * formant.bandwidth_hz;
        // Alternating signs keep neighbours from cancelling between their peaks, as in a real tract.
        modes.push_back({freq_hz, (k % 2 == 0 ? 2 : -2) * std::max(decay, 1.0) * from_db(formant.db), decay});
    }
    Model model = typed_model(modes);
    model.timebase = Timebase::continuous;
    model.kind = BodyKind::other;
    return model;
}

} // namespace

Model make_body(const BodySpec& spec) {
    const double root_hz = spec.freq_hz.value_or(220);
    const DecayTimes decay = spec.decay.value_or(DecayTimes{2, 0.4, 8000});
    decay.validate();
    require_mode_count(spec.modes);
    if (spec.modes < 1)
        fail("the count must be at least 1");
    if (!(root_hz > 0 && root_hz < infinity))
        fail("the frequency must be finite and above 0");
    if (!(spec.stiffness >= 0 && spec.stiffness <= 1))
        fail("the stiffness must be from 0 to 1");
    if (!(spec.aspect >= 1e-3 && spec.aspect <= 1e3))
        fail("the aspect must be from 0.001 to 1000");
    if (!(spec.mass_kg == 0 || (spec.mass_kg >= 1e-12 && spec.mass_kg <= 1e12)))
        fail("the mass must be above 0, or 0 for none");
    if (spec.body == Body::vowel)
        return vowel(spec);

    const auto bessel = spec.body == Body::membrane ? BesselTable::reaching(round_reach(spec.modes)) : nullptr;
    std::vector<Natural> modes;
    if (bessel)
        modes = round_membrane(spec.modes, *bessel);
    else if (spec.body == Body::rectangle || spec.body == Body::plate)
        modes = rectangular(spec);
    else
        for (Index k = 0; k < spec.modes; ++k)
            modes.push_back(along_a_line(spec, k));

    Model model;
    model.kind = spec.body == Body::string || spec.body == Body::tube ? BodyKind::string
                 : spec.body == Body::plate                           ? BodyKind::plate
                                                                      : BodyKind::other;
    double total = 0;
    for (const Natural& mode : modes)
        if (total == 0 || root_hz * mode.freq <= highest_audible_hz * modes[0].freq)
            total += std::sqrt(modes[0].freq / mode.freq);
    for (const Natural& mode : modes) {
        const double freq_hz = root_hz * (mode.freq / modes[0].freq);
        model.poles.push_back({freq_hz, decay_at(decay, root_hz, freq_hz)});
        model.shapes.push_back(mode.shape);
        if (spec.mass_kg > 0) // A sine's mean square is a half, and that of the other shapes a quarter
            model.shapes.back().inverse_mass_per_kg =
                (mode.shape.kind == ShapeKind::sine ? 2 : 4) * mode.shape.weight.real() / spec.mass_kg;
        model.shapes.back().weight *= TypedMode{freq_hz, std::sqrt(root_hz / freq_hz) / total}.residue();
    }
    const ShapeReader reader(model.shapes);
    model.input_gains.resize(model.modes(), 1);
    model.output_gains.resize(model.modes(), 1);
    for (Index k = 0; k < model.modes(); ++k) {
        model.input_gains(k) = reader.gain(model.shapes[k], Side::input, default_strike);
        model.output_gains(k) = reader.gain(model.shapes[k], Side::output, default_pickup);
    }
    return model;
}

} // namespace modal
