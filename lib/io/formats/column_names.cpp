#include "column_names.hpp"

#include "../text.hpp"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <array>

namespace modal {
namespace {

constexpr std::size_t longest_name = 200;
constexpr std::string_view angle_units = "rad radian radians deg degree degrees";

/// Spells out the signs that change a column's unit or meaning. Other text beyond ASCII only parts words.
std::string spelled_out(std::string_view name) {
    // Each word, and the signs for it. A question mark is what an encoding made of a sign that it lacks.
    constexpr std::array<std::pair<std::string_view, std::string_view>, 10> words_and_signs{{
        {" percent ", "%"},
        {" permille ", "\u2030"},
        {" deg ", "\u00B0 \u00BA"},
        {" U", "\u00B5 \u03BC \u039C"},
        {" per ", "\u207B\u00B9"},
        {" 2 ", "\u00B2"},
        {"6", "\u2086"},
        {"0", "\u2080"},
        {" delta ", "\u0394 \u2206"},
        {" lost ", "?s ?S \uFFFDs \uFFFDS"},
    }};
    std::string text(name);
    for (const auto& [word, signs] : words_and_signs)
        for (const std::string_view sign : split(signs))
            boost::algorithm::replace_all(text, sign, word);
    return text;
}

/// The words of a column's name: "DecayRate (1/s)" is decay, rate, 1, s.
class Name {
public:
    explicit Name(std::string_view text) {
        char before = ' ';
        for (const char c : spelled_out(text.substr(0, longest_name))) {
            const bool small_before = (before >= 'a' && before <= 'z') || (before >= '0' && before <= '9');
            const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
            if (c >= 'A' && c <= 'Z' && small_before && c != 'B' && before != 'k')
                text_ += ' ';
            text_ += plain ? lower_case({&c, 1}) : " ";
            before = c;
        }
        text_ += ' ';
    }

    /// Whether it has any of these space-separated words.
    bool has(std::string_view choices) const {
        const auto list = split(choices);
        return std::any_of(list.begin(), list.end(),
                           [&](auto word) { return text_.find(words(" ", word, " ")) != std::string::npos; });
    }
    /// Whether it has no other words.
    bool has_only(const std::string& choices) const {
        const auto own = split(text_);
        const Name allowed(choices + " in of value mode modal");
        return std::all_of(own.begin(), own.end(), [&](auto word) { return allowed.has(word); });
    }

private:
    std::string text_ = " ";
};

std::optional<Meaning> decay_meaning(const Name& name) {
    const std::string seconds = "s sec secs second seconds";
    const std::string milliseconds = "ms msec millisecond milliseconds";
    const std::string microseconds = "us usec microsecond microseconds";
    if (name.has("rate sigma") || (name.has("decay damping") && name.has("per 1 np") && name.has(seconds))) {
        if (name.has_only("decay damping rate sigma per 1 np db " + seconds))
            return Meaning{Quantity::rate, name.has("db") ? ln_1000 / 60 : 1};
    } else if (name.has("t60 rt60 60 decay ring ringtime")) {
        for (const auto& [unit, scale] : {std::pair(seconds, 1.0), {milliseconds, 1e-3}, {microseconds, 1e-6}})
            if (name.has(unit) && name.has_only("t60 rt60 t rt 60 decay ring ringtime time " + unit))
                return Meaning{Quantity::t60, scale};
    } else if (name.has("q quality") && name.has_only("q quality factor")) {
        return Meaning{Quantity::q};
    } else if (name.has("zeta ratio") && name.has_only("zeta damping ratio percent")) {
        return Meaning{Quantity::damping_ratio, name.has("percent") ? 0.01 : 1};
    }
    return std::nullopt;
}

std::optional<Meaning> plain_meaning(const Name& name) {
    const double hz = name.has("khz") ? 1000 : name.has("rad") ? 1 / two_pi : 1;
    const std::string freq = "freq freqs frequency frequencies f fn hz khz omega";
    const std::string gain = "gain gains amp amps amplitude amplitudes mag magnitude level";
    if (name.has("bandwidth bw width") && name.has_only("bandwidth bw band width hz khz 3 db"))
        return Meaning{Quantity::bandwidth, hz};
    if (name.has(freq) && name.has_only(freq + " hertz rad s natural centre center resonance resonant"))
        return name.has("omega") && !name.has("rad hz") ? Meaning{Quantity::freq, 1 / two_pi}
                                                        : Meaning{Quantity::freq, hz};
    if (name.has(gain + " db dbfs") && name.has_only(gain + " db dbfs linear lin abs h"))
        return Meaning{name.has("db dbfs") ? Quantity::db : Quantity::gain};
    if (name.has("phase phi angle") && name.has_only(words("phase phi angle h ", angle_units)))
        return Meaning{Quantity::phase, name.has("deg degree degrees") ? pi / 180 : 1};
    if (name.has("re real") && name.has_only("re real part h frf"))
        return Meaning{Quantity::re};
    if (name.has("im imag imaginary") && name.has_only("im imag imaginary part h frf"))
        return Meaning{Quantity::im};
    return decay_meaning(name);
}

/// As programs for modal analysis name them.
std::optional<Meaning> weak_mode_meaning(const Name& name) {
    if (name.has("eigenfrequency eigenfrequencies eigenfreq") &&
        name.has_only("eigenfrequency eigenfrequencies eigenfreq hz khz"))
        return Meaning{Quantity::freq, name.has("khz") ? 1000.0 : 1};
    if (name.has("damping damp") && name.has("percent ratio") &&
        name.has_only("damping damp ratio percent critical cr viscous 1"))
        return Meaning{Quantity::damping_ratio, name.has("percent") ? 0.01 : 1};
    if (name.has("quality") && name.has_only("q quality factor 1"))
        return Meaning{Quantity::q};
    if (name.has("decay") && name.has("constant") && name.has_only("decay constant"))
        return Meaning{Quantity::rate};
    return std::nullopt;
}

/// As measuring programs name them, with whatever was measured: SPL(dB), Z(Ohms), real(p) (Pa).
std::optional<Meaning> weak_response_meaning(const std::string& text, const Name& name) {
    const std::string start = lower_case(text.substr(0, text.find_first_of("([{ _")));
    if (start == "real" || start == "re")
        return Meaning{Quantity::re};
    if (start == "imag" || start == "im" || start == "imaginary")
        return Meaning{Quantity::im};
    if (start == "arg" || start == "phase" || start == "angle")
        return Meaning{Quantity::phase, name.has("deg degree degrees 180") ? pi / 180 : 1};
    if (name.has("db dbfs dbspl dbr dbv dbu spl"))
        return Meaning{Quantity::db};
    if (start == "abs" || start == "mag" || start == "magnitude" || start == "amplitude" ||
        name.has("ohm ohms impedance"))
        return Meaning{Quantity::gain};
    return std::nullopt;
}

} // namespace

std::optional<Meaning> meaning(const std::string& name, Rows rows) {
    if (name.empty() || name.size() > longest_name)
        return std::nullopt;
    const Name parted(name);
    if (const std::optional<Meaning> plain = plain_meaning(parted))
        return plain;
    std::optional<Meaning> found =
        rows == Rows::modes ? weak_mode_meaning(parted) : weak_response_meaning(name, parted);
    if (found)
        found->weak = true;
    else if (starts_with(name, "% ")) // A spreadsheet has made COMSOL's mark of a comment part of the name
        return meaning(name.substr(2), rows);
    return found;
}

bool is_unit(const std::string& name) {
    return Name(name).has_only("hz khz s ms us sec db rad deg 1 2 per linear percent permille lost");
}

bool is_index(const std::string& name) {
    return Name(name).has_only("index number no nr n id");
}

bool is_decay(const std::string& name) {
    return Name(name).has("t60 rt60 decay damping");
}

bool has_angle_unit(const std::string& name) {
    return Name(name).has(words(angle_units, " 180"));
}

} // namespace modal
