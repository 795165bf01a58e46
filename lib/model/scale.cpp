#include "scale.hpp"

#include "../base/error.hpp"
#include "limits.hpp"

namespace modal {
namespace {

/// A whole number as whole turns of a cycle, and the place in the last one.
std::pair<double, std::size_t> turns_and_place(double number, std::size_t cycle) noexcept {
    const auto size = static_cast<double>(cycle);
    const double rest = std::fmod(number, size), place = rest < 0 ? rest + size : rest;
    return {(number - place) / size, static_cast<std::size_t>(place)};
}

double degree_cents(const Scale& scale, double degree) noexcept {
    const auto [periods, place] = turns_and_place(degree, scale.cents.size());
    return periods * scale.cents.back() + (place > 0 ? scale.cents[place - 1] : 0);
}

/// Over degree 0 at the middle key, for a whole key in or out of the map's range.
std::optional<double> mapped_cents(const Scale& scale, double key) noexcept {
    const KeyboardMap& map = scale.map;
    if (map.degrees.empty())
        return degree_cents(scale, key - map.middle_key);
    const auto [repeats, place] = turns_and_place(key - map.middle_key, map.degrees.size());
    const std::optional<int> degree = map.degrees[place];
    if (!degree)
        return std::nullopt;
    const double period_cents = map.period_degree == 0 ? scale.cents.back() : degree_cents(scale, map.period_degree);
    return repeats * period_cents + degree_cents(scale, *degree);
}

std::optional<double> sounding_cents(const Scale& scale, double key) noexcept {
    return key < scale.map.lowest_key || key > scale.map.highest_key ? std::nullopt : mapped_cents(scale, key);
}

} // namespace

void validate(const Scale& scale) {
    const KeyboardMap& map = scale.map;
    if (scale.cents.empty())
        fail("a scale needs at least its period");
    if (count(scale.cents) > limits::scale_degrees)
        fail("the scale has ", scale.cents.size(), " degrees; the limit is ", limits::scale_degrees);
    if (count(map.degrees) > limits::scale_degrees)
        fail("the keyboard map has ", map.degrees.size(), " entries; the limit is ", limits::scale_degrees);
    for (const double cents : scale.cents)
        if (!(std::abs(cents) <= limits::scale_cents))
            fail("a degree has ", cents, " cents; the limit is ", limits::scale_cents, " each way");
    if (!(map.reference_hz > 0) || !std::isfinite(map.reference_hz))
        fail("the reference frequency must be above 0 Hz, not ", map.reference_hz);
    if (!(map.lowest_key <= map.highest_key))
        fail("the first key, ", map.lowest_key, ", is above the last, ", map.highest_key);
    if (!mapped_cents(scale, map.reference_key))
        fail("the reference key ", map.reference_key, " has no degree in the map, so its frequency tunes nothing; ",
             "give the frequency of a key that sounds");
}

std::optional<double> tuned_pitch(const Scale& scale, double key) noexcept {
    constexpr double concert_a_key = 69, concert_a_hz = 440;
    if (!std::isfinite(key))
        return std::nullopt;
    const double nearest = std::round(key), fraction = key - nearest;
    const std::optional<double> own = sounding_cents(scale, nearest);
    const std::optional<double> reference = mapped_cents(scale, scale.map.reference_key);
    if (!own || !reference)
        return std::nullopt;
    // Towards a silent neighbour, a key is a semitone wide.
    const std::optional<double> next = sounding_cents(scale, nearest + (fraction < 0 ? -1 : 1));
    const double cents = *own + (next ? std::abs(fraction) * (*next - *own) : 100 * fraction) - *reference;
    const double pitch =
        concert_a_key + 12 * (std::log2(scale.map.reference_hz) - std::log2(concert_a_hz)) + cents / 100;
    return std::isfinite(pitch) ? std::optional(pitch) : std::nullopt;
}

} // namespace modal
