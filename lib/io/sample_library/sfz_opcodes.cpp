#include "sfz_opcodes.hpp"

#include "../text.hpp"
#include "note_names.hpp"

#include <array>

namespace modal {
namespace {

constexpr int sfz_volume_controller = 7, sfz_pan_controller = 10, sfz_expression_controller = 11;
constexpr double sfz_most_frames = 4294967296.0;
constexpr double sfz_last_frame = 2147483647; ///< Past the end of any sound that is read, and an Index everywhere

struct SfzNumberOpcodes {
    std::string_view names;
    double least, most;
};

// These bounds are wider than the specification's, as those of samplers are.
constexpr std::array<SfzNumberOpcodes, 12> sfz_number_opcodes{{
    {"lovel hivel xfin_lovel xfin_hivel xfout_lovel xfout_hivel", -1, 255},
    {"loprog hiprog lochanaft hichanaft lopolyaft hipolyaft", 0, 255},
    {"lobend hibend lobpm hibpm", -8192, 8192},
    {"tune group_tune master_tune global_tune", -12700, 12700},
    {"transpose", -127, 127},
    {"pitch_keytrack", -1200, 1200},
    {"volume group_volume master_volume global_volume", -1000, 144},
    {"amplitude group_amplitude master_amplitude global_amplitude amp_veltrack", -10000, 10000},
    {"offset end", -1, sfz_most_frames},
    {"seq_length seq_position", 0, 1000},
    {"lorand hirand", -1, 2},
    {"ampeg_release", 0, 10000},
}};
constexpr std::string_view sfz_key_opcodes = "lokey hikey xfin_lokey xfin_hikey xfout_lokey xfout_hikey "
                                             "sw_last sw_lolast sw_hilast";

/// The name as the list has it, which outlives the file's text.
std::optional<std::string_view> listed_opcode(std::string_view list, std::string_view name) {
    for (auto at = list.find(name); !name.empty() && at != std::string_view::npos; at = list.find(name, at + 1))
        if (const std::size_t end = at + name.size();
            (at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' '))
            return list.substr(at, name.size());
    return std::nullopt;
}

/// "locc64" as "locc" and 64. The number is -1 if there is none.
std::pair<std::string_view, int> sfz_stem_and_index(std::string_view name) {
    const std::size_t end = name.find_last_not_of("0123456789") + 1;
    const double index = parse_number(name.substr(end)).value_or(-1);
    return {name.substr(0, end), index < 1000 ? static_cast<int>(index) : -1};
}

/// A value without the unit or remark that may follow it.
std::string sfz_word(const SfzStatement& opcode) {
    const auto parts = split(opcode.value, " \t\"");
    if (parts.empty())
        fail(opcode.name, " has no value");
    return lower_case(parts.size() > 1 && parse_number(parts[1]) ? opcode.value : parts[0]);
}

/// From 0 at 0 to 1 at 127, unless the points say otherwise.
Dynamics sfz_curve(SfzPoints points) {
    points.try_emplace(0, 0);
    points.try_emplace(127, 1);
    return {1, {points.begin(), points.end()}};
}

bool set_sfz_modulation(SfzSettings& settings, std::string_view stem, int controller, const SfzStatement& opcode) {
    using Target = SfzSettings::Target;
    constexpr std::array<std::pair<std::string_view, Target>, 8> targets{{{"amplitude", Target::amplitude},
                                                                          {"volume", Target::volume},
                                                                          {"gain", Target::volume},
                                                                          {"tune", Target::tune},
                                                                          {"pitch", Target::tune},
                                                                          {"amp_veltrack", Target::amp_veltrack},
                                                                          {"ampeg_release", Target::ampeg_release},
                                                                          {"offset", Target::offset}}};
    for (const auto& [name, target] : targets) {
        // Every sampler has these two faders, whether or not a file spells them out.
        const bool fader = target == Target::amplitude &&
                           (controller == sfz_volume_controller || controller == sfz_expression_controller);
        if (fader || !starts_with(stem, name))
            continue;
        const std::string_view kind = stem.substr(name.size());
        const double most = target == Target::offset ? sfz_most_frames : 12700;
        if (kind == "_curvecc")
            settings.modulations[{target, controller}].curve = static_cast<int>(sfz_number(opcode, 0, 255));
        else if (listed_opcode("_oncc _cc cc", kind))
            settings.modulations[{target, controller}].depth = sfz_number(opcode, -most, most);
        else
            continue;
        return true;
    }
    return false;
}

/// For an opcode that ends in the number of a controller or a velocity.
bool set_indexed_opcode(SfzSettings& settings, const SfzStatement& opcode) {
    const auto [stem, index] = sfz_stem_and_index(opcode.name);
    if (index < 0 || index > 127) // Past MIDI's controllers are a sampler's own, such as random numbers
        return false;
    const auto level = [&, high_definition = contains_text(stem, "hdcc")] {
        return high_definition ? 127 * sfz_number(opcode, -1, 2) : sfz_number(opcode, -1, 255);
    };
    if (stem == "amp_velcurve_")
        settings.velocity_curve[index] = sfz_number(opcode, 0, 100);
    else if (stem == "locc" || stem == "lohdcc")
        settings.controller_ranges[index].low = level();
    else if (stem == "hicc" || stem == "hihdcc")
        settings.controller_ranges[index].high = level();
    else if (stem == "xfin_locc")
        settings.controller_fades[index].in_low = level();
    else if (stem == "xfin_hicc")
        settings.controller_fades[index].in_high = level();
    else if (stem == "xfout_locc")
        settings.controller_fades[index].out_low = level();
    else if (stem == "xfout_hicc")
        settings.controller_fades[index].out_high = level();
    else if (listed_opcode("on_locc on_hicc on_lohdcc on_hihdcc start_locc start_hicc start_lohdcc start_hihdcc", stem))
        settings.by_controller = level() >= 0;
    else
        return set_sfz_modulation(settings, stem, index, opcode);
    return true;
}

/// The sum of the controllers' effects on a target; for the amplitude, their product.
double sfz_modulation(const SfzSettings& settings, SfzSettings::Target target, const SfzControllers& controllers) {
    const bool multiplies = target == SfzSettings::Target::amplitude;
    double total = multiplies ? 1 : 0;
    for (const auto& [route, modulation] : settings.modulations)
        if (route.first == target && modulation.depth) {
            const double effect = *modulation.depth * controllers.through_curve(route.second, modulation.curve);
            total = multiplies ? total * effect / 100 : total + effect;
        }
    return total;
}

Crossfade sfz_crossfade(const SfzSettings& settings, const std::string& axis) {
    return {settings.number("xfin_lo" + axis).value_or(0), settings.number("xfin_hi" + axis).value_or(0),
            settings.number("xfout_lo" + axis).value_or(127), settings.number("xfout_hi" + axis).value_or(127)};
}

} // namespace

double sfz_number(const SfzStatement& opcode, double least, double most) {
    std::string word = sfz_word(opcode);
    if (most == sfz_most_frames && word.size() > 4 && contains_text(".,", word.substr(word.size() - 4, 1)))
        fail(opcode.name, " must be a number of samples, with no separators, not ", in_quotes(opcode.value));
    std::replace(word.begin(), word.end(), ',', '.');
    const std::optional<double> value = parse_number(word);
    if (!value || !(*value >= least && *value <= most))
        fail(opcode.name, " must be a number from ", least, " to ", format_number(most), ", not ",
             in_quotes(opcode.value));
    return *value;
}

int sfz_key(const SfzStatement& opcode, int offset) {
    const std::string word = sfz_word(opcode);
    const std::optional<int> named = key_of_note_name(word);
    const double key = named ? *named : parse_number(word).value_or(infinity);
    if (!(key >= -12 && key <= 255) || key != std::floor(key))
        fail(opcode.name, " must be a key such as 60 or c#4, not ", in_quotes(opcode.value));
    return static_cast<int>(key) + (key < 0 && !named ? 0 : offset); // -1 means no key
}

SfzControllers::SfzControllers(const std::vector<SfzStatement>& statements)
    : values_{{sfz_volume_controller, 100}, {sfz_pan_controller, 64}, {sfz_expression_controller, 127}} {
    std::vector<std::pair<int, SfzPoints>> curves;
    bool in_curve = false;
    for (const SfzStatement& statement : statements) {
        const auto number = [&](double least, double most) {
            return in_context(statement.place(), [&] { return sfz_number(statement, least, most); });
        };
        const auto [stem, index] = sfz_stem_and_index(statement.name);
        if (statement.is_header) {
            in_curve = statement.name == "curve";
            if (in_curve)
                curves.emplace_back(-1, SfzPoints());
        } else if (stem == "set_cc")
            values_[index] = std::min(127.0, number(0, 255));
        else if (stem == "set_hdcc" || stem == "set_realcc")
            values_[index] = 127 * std::clamp(number(-1, 255), 0.0, 1.0);
        else if (in_curve && stem == "curve_index")
            curves.back().first = static_cast<int>(number(0, 255));
        else if (in_curve && stem == "v" && index >= 0 && index <= 127)
            curves.back().second[index] = number(-1000, 1000);
    }
    for (auto& [index, points] : curves)
        curves_[index] = sfz_curve(std::move(points));
}

bool SfzControllers::is_set_by(const SfzStatement& opcode) {
    return listed_opcode("set_cc set_hdcc set_realcc", sfz_stem_and_index(opcode.name).first).has_value();
}

double SfzControllers::value(int controller) const {
    const auto found = values_.find(controller);
    return found != values_.end() ? found->second : 0;
}

double SfzControllers::through_curve(int controller, int curve) const {
    if (const auto own = curves_.find(curve); own != curves_.end())
        return own->second.amplitude(value(controller));
    // A knob has no middle among 128 values, so both 63 and 64 count as that.
    const double x = value(controller) / 127, bipolar = std::abs(value(controller) - 63.5) <= 0.5 ? 0 : 2 * x - 1;
    const std::array built_in{x, bipolar, 1 - x, -bipolar, x * x, std::sqrt(x), std::sqrt(1 - x)};
    return curve < count(built_in) ? built_in[static_cast<std::size_t>(curve)] : x;
}

std::optional<double> SfzSettings::number(std::string_view name) const {
    const auto found = numbers.find(name);
    return found != numbers.end() ? std::optional(found->second) : std::nullopt;
}

bool SfzSettings::set(const SfzStatement& opcode, int key_offset) {
    const std::string_view name = opcode.name == "pitch" ? std::string_view("tune") : opcode.name;
    for (const auto& [names, least, most] : sfz_number_opcodes)
        if (const auto listed = listed_opcode(names, name)) {
            numbers[*listed] = sfz_number(opcode, least, most);
            return true;
        }
    if (const auto listed = listed_opcode(sfz_key_opcodes, name))
        numbers[*listed] = sfz_key(opcode, key_offset);
    else if (name == "key")
        numbers["lokey"] = numbers["hikey"] = root_key.emplace(sfz_key(opcode, key_offset));
    else if (name == "pitch_keycenter")
        root_key = sfz_word(opcode) == "sample" ? std::nullopt : std::optional(sfz_key(opcode, key_offset));
    else if (name == "sample")
        sample = plain_sfz_path(opcode.value);
    else if (name == "trigger") {
        trigger = sfz_word(opcode);
        if (!listed_opcode("attack first legato release release_key", trigger))
            fail("trigger must be attack, first, legato, release or release_key, not ", in_quotes(opcode.value));
    } else if (name == "loop_mode" || name == "loopmode") {
        one_shot = sfz_word(opcode) == "one_shot";
        return one_shot || sfz_word(opcode) == "no_loop";
    } else if (name == "sw_down" || name == "sw_previous")
        needs_held_key = true;
    else
        return listed_opcode("sw_lokey sw_hikey sw_up", name) || set_indexed_opcode(*this, opcode);
    return true;
}

bool SfzSettings::sounds_at_rest(const SfzControllers& controllers) const {
    constexpr double usual_bpm = 120;
    const auto holds = [&](const std::string& name, double value) {
        return SfzRange{number("lo" + name).value_or(-infinity), number("hi" + name).value_or(infinity)}.holds(value);
    };
    bool sounds = holds("prog", 0) && holds("chanaft", 0) && holds("polyaft", 0) && holds("bend", 0) &&
                  holds("bpm", usual_bpm) && sfz_modulation(*this, Target::amplitude, controllers) != 0;
    for (const auto& [controller, range] : controller_ranges) // A fine value may lie between two whole ranges
        sounds = sounds &&
                 (range.holds(controllers.value(controller)) || range.holds(std::round(controllers.value(controller))));
    for (const auto& [controller, fade] : controller_fades)
        sounds = sounds && fade.share(controllers.value(controller)) > 0;
    return sounds;
}

StackedRegion SfzSettings::region(const SfzControllers& controllers) const {
    const auto whole = [&](std::string_view name, int usual) { return static_cast<int>(number(name).value_or(usual)); };
    const auto moved = [&](Target target) { return sfz_modulation(*this, target, controllers); };
    StackedRegion stacked;
    SampleRegion& region = stacked.region;
    region.lowest_key = std::max(0, whole("lokey", 0));
    region.highest_key = std::min(127, whole("hikey", 127));
    region.softest = std::max(1, whole("lovel", 1));
    region.loudest = std::min(127, whole("hivel", 127));
    region.root_key = root_key;
    region.cents_per_key = number("pitch_keytrack").value_or(100);
    region.cents = 100 * number("transpose").value_or(0) + moved(Target::tune);
    region.gain = moved(Target::amplitude) * from_db(moved(Target::volume));
    for (const std::string level : {"", "group_", "master_", "global_"}) {
        region.cents += number(level + "tune").value_or(0);
        region.gain *= from_db(number(level + "volume").value_or(0)) * number(level + "amplitude").value_or(100) / 100;
    }
    if (!std::isfinite(region.gain))
        fail("its controllers raise its volume past any number");
    if (!velocity_curve.empty())
        region.dynamics = sfz_curve(velocity_curve);
    const double tracking_percent = number("amp_veltrack").value_or(100) + moved(Target::amp_veltrack);
    region.dynamics.tracking = std::clamp(tracking_percent / 100, -1.0, 1.0);
    region.first_sample =
        static_cast<Index>(std::clamp(number("offset").value_or(0) + moved(Target::offset), 0.0, sfz_last_frame));
    if (const auto end = number("end"))
        region.last_sample = static_cast<Index>(std::min(*end, sfz_last_frame));
    if (one_shot)
        region.release_s = infinity;
    else if (const auto release_s = number("ampeg_release"); release_s || moved(Target::ampeg_release) > 0)
        region.release_s = std::max(0.0, release_s.value_or(0) + moved(Target::ampeg_release));

    stacked.turn = whole("seq_position", whole("seq_length", 1) > 1 ? 1 : 0);
    stacked.lowest_draw = number("lorand").value_or(0);
    stacked.highest_draw = number("hirand").value_or(1);
    stacked.by_key = sfz_crossfade(*this, "key");
    stacked.by_velocity = sfz_crossfade(*this, "vel");
    for (const auto& [controller, fade] : controller_fades)
        stacked.share *= fade.share(controllers.value(controller));
    return stacked;
}

} // namespace modal
