// A model as source code for Faust and for SuperCollider.
#include "../../model/sampling.hpp"
#include "../../model/typed.hpp"
#include "../model_file.hpp"

namespace modal {
namespace {

/// Always with a point: both languages would read a large whole number as a 32-bit integer.
std::string literal(double value) {
    const std::string text = format_number(value);
    return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

template <class Item>
std::string joined(Index items, const char* separator, const Item& item) {
    std::string text;
    for (Index k = 0; k < items; ++k)
        text += (k > 0 ? separator : "") + item(k);
    return text;
}

/// In halves, because Faust's compiler recurses once for each level of a sum.
std::string sum(const std::vector<std::string>& terms, Index begin, Index end) {
    if (end - begin <= 1)
        return begin == end ? "0.0" : terms[begin];
    const Index middle = (begin + end) / 2;
    return words("(", sum(terms, begin, middle), end - begin > 2 ? "\n        + " : " + ", sum(terms, middle, end),
                 ")");
}

} // namespace

std::string faust_text(const Model& model, double rate_hz) {
    const double own_hz = own_rate_hz(model, rate_hz);
    const Model sampled = at_rate(without_dormant(model), own_hz);
    const auto drive = [&](Index k, bool imaginary) {
        return joined(model.inputs(), " + ", [&](Index i) {
            const Complex gain = sampled.input_gains(k, i);
            return words("(", literal(imaginary ? gain.imag() : gain.real()), ") * u", i);
        });
    };
    std::string text = "// Written by modal. Compile it with -double to keep long decays exact.\n";
    if (model.timebase != Timebase::typed)
        text +=
            words("// It is exact at ", own_hz, " Hz. At other rates the modes keep their pitch, decay and level.\n");
    text += R"(import("stdfaust.lib");

// A complex one-pole filter: frequency in Hz, decay rate in 1/s. It is silent above Nyquist.
mode(freq, decay) = turn ~ (_, _) : *(audible), *(audible) with {
    radius = exp(0.0 - decay / ma.SR);
    c = radius * cos(2.0 * ma.PI * freq / ma.SR);
    s = radius * sin(2.0 * ma.PI * freq / ma.SR);
    turn(re, im, in_re, in_im) = in_re + c * re - s * im, in_im + s * re + c * im;
    audible = freq <= ma.SR / 2.0;
};
heard(gain_re, gain_im, re, im) = gain_re * re - gain_im * im;

)";
    text += words("process(", joined(model.inputs(), ", ", [](Index i) { return words("x", i); }),
                  ") = ", joined(model.outputs(), ", ", [](Index o) { return words("y", o); }), " with {\n");
    const std::string level = model.timebase == Timebase::typed ? "" : words(" * ", literal(own_hz), " / ma.SR");
    for (Index i = 0; i < model.inputs(); ++i)
        text += words("    u", i, " = (x", i, " @ ", sampled.delay_samples, ")", level, ";\n");
    for (Index k = 0; k < sampled.modes(); ++k)
        text += words("    m", k, " = ", drive(k, false), ", ", drive(k, true), " : mode(",
                      literal(sampled.poles[k].freq_hz), ", ", literal(sampled.poles[k].decay_per_s), ");\n");
    for (Index o = 0; o < model.outputs(); ++o) {
        std::vector<std::string> terms;
        for (Index k = 0; k < sampled.modes(); ++k) {
            const Complex gain = sampled.output_gains(k, o);
            terms.push_back(words("(m", k, " : heard(", literal(gain.real()), ", ", literal(gain.imag()), "))"));
        }
        for (Index n = 0; n < count(sampled.fir); ++n)
            for (Index i = 0; i < model.inputs(); ++i)
                terms.push_back(words("(", literal(sampled.fir[n](o, i)), ") * (x", i, " @ ", n, ")"));
        text += words("    y", o, " = ", sum(terms, 0, count(terms)), ";\n");
    }
    return text + "};\n";
}

std::string supercollider_text(const Model& model, double rate_hz) {
    const std::vector<TypedMode> modes = list_modes(model, rate_hz);
    if (modes.empty())
        fail("the model has no plain modes for Klank; write it as .json");
    const auto column = [&](const char* name, const auto& value) {
        return words("    var ", name, " = #[",
                     joined(count(modes), ", ", [&](Index k) { return literal(value(modes[k])); }), "];\n");
    };
    return words(
        R"(// Written by modal. This is a function from a signal to the model's answer. Load it, then play it:
//     ~model = "PATH OF THIS FILE".load;
//     { ~model.(Impulse.ar(0), s.sampleRate) }.play;
{ |in, rate = )",
        literal(rate_hz), "|\n", column("freqs", [](const TypedMode& mode) { return mode.freq_hz; }),
        column("gains", [](const TypedMode& mode) { return mode.gain; }),
        column("t60s", [](const TypedMode& mode) { return std::min(mode.t60_s(), 1e9); }),
        column("phases", [](const TypedMode& mode) { return mode.phase_rad; }),
        "    var level = ", model.timebase == Timebase::typed ? "1" : words(literal(rate_hz), " / rate"), ";\n",
        R"(    // Klank's modes are amp / 4 * (1 - z^-2) / (1 + a1 z^-1 + a2 z^-2), and ring as cosines. A second Klank, one
    // sample late, sets their phases, and two plain taps put the first two samples right.
    var tuned = List[], rings = List[], now = List[], late = List[], taps = [0, 0];
    var delayed = DelayN.ar(in, 2 / rate, 1.5 / rate); // Delay1 would start with a copy of the first sample
    freqs.do { |freq, k|
        if (freq > 0 and: { freq < (rate / 2) }) {
            var w = 2pi * freq / rate, r = exp(log(0.001) / (t60s[k] * rate));
            var gain = gains[k] * level, zinv = Polar(1 / r, w.neg).asComplex;
            var wanted = Polar(gain, phases[k]).asComplex * sin(w) * Polar(1, w.neg).asComplex / (1 - (zinv * zinv));
            var b1 = wanted.imag / zinv.imag, b0 = wanted.real - (b1 * zinv.real);
            tuned.add(acos((cos(w) * (1 + (r * r)) / (2 * r)).clip(-1, 1)) * rate / 2pi);
            rings.add(t60s[k]);
            now.add(4 * b0);
            late.add(4 * b1);
            taps = taps + [gain * sin(phases[k]) - b0, gain * r * sin(w + phases[k]) - (2 * r * cos(w) * b0) - b1];
        }
    };
    Klank.ar(`[tuned.asArray, now.asArray, rings.asArray], in)
        + Klank.ar(`[tuned.asArray, late.asArray, rings.asArray], delayed)
        + (in * taps[0]) + (delayed * taps[1])
}
)");
}

} // namespace modal
