// An instrument: all that a keyboard needs, as a plain value. Everything here may allocate and throw.
#pragma once

#include "../model/dynamics.hpp"
#include "../model/ports.hpp"
#include "../model/registry.hpp"
#include "../model/scale.hpp"
#include "contacts/settings.hpp"
#include "parts/controls.hpp"

#include <cstdint>
#include <functional>

namespace modal {

/// MIDI keys and velocities; at first, all.
struct KeyRange {
    double low = -infinity;
    double high = infinity;
    double softest = 0;
    double loudest = 127;

    bool is_all() const noexcept { return *this == KeyRange{}; }
    bool holds(double key, double velocity) const noexcept {
        return key >= low - 0.5 && key < high + 0.5 && velocity >= softest - 0.5 && velocity < loudest + 0.5;
    }
    bool covers(const KeyRange& other) const noexcept {
        return other.low >= low && other.high <= high && other.softest >= softest && other.loudest <= loudest;
    }
    bool operator==(const KeyRange& other) const noexcept { return covers(other) && other.covers(*this); }
};

/// How a layer's models are played, beside the player's own controls.
struct Trim {
    double gain = 1;
    double semitones = 0;
    double tilt_db_per_octave = 0;
    double damper_factor = 1; ///< Of a released key's decay rate
    double balance_db = 0;    ///< The first output gets half of this, and the second loses half
};

/// What a zone plays at some velocities. Between one layer and the next, it goes over smoothly.
struct Layer {
    std::vector<ModelPtr> takes; ///< With `vary`, repeated notes take them in turn
    int softest = 0;
    int loudest = 127;
    Trim trim{};
    Dynamics dynamics{};
};

struct Zone {
    KeyRange keys;
    std::vector<Layer> layers; ///< By rising velocity
    /// It stands for the recordings nearest to its pitch. So under a scale, it goes with the pitch and not the key.
    bool sampled = false;
};

/// What a keyboard has beside the controls of every player. The setters of Voices say what each means.
struct KeyboardSettings {
    std::array<double, 2> hardness{0.7, 1};
    double release_per_s = ln_1000 / 0.3;
    double spread = 0;
    bool touched = false; ///< Notes are played by the contact
    std::optional<double> motion{};
    double pressure = 0.5;
    bool live = true;
    double vary = 0;
    std::uint32_t seed = 0;
    bool legato = false;
    bool half_pedal = false;
    double motor_hz = 0;
    double motor_depth = 0;
    double strength = 0.5;
    double mix = 0.7;
    bool tunes = true;
    std::optional<std::array<double, 2>> strings{};
};

/// With which a keyboard starts.
constexpr Controls keyboard_controls() noexcept {
    Controls controls;
    controls.even = Even::peak;
    controls.track = 0.5;
    controls.limit = 1;
    return controls;
}

struct Settings {
    Controls controls = keyboard_controls();
    KeyboardSettings keyboard{};
    ContactSettings contact{};
    Ports ports{}; ///< Only their positions. If one output has been saved, it is for all
};

/// How many strings each key has, and what they stand on.
struct Mounting {
    ModelPtr body{};
    std::optional<Position> bridge{}; ///< With none, it is the body's first input
    std::vector<double> unison_cents{0};

    /// Whether a key is just its model.
    bool is_plain() const noexcept { return !body && unison_cents.size() == 1 && unison_cents[0] == 0; }
};

struct Instrument {
    std::vector<Zone> zones; ///< The one that wins first
    Settings settings{};
    ScalePtr scale{}; ///< Null for equal temperament
    Mounting mounting{};
};

using InstrumentPtr = std::shared_ptr<const Instrument>;

void validate(const KeyRange& keys);
void validate(const Mounting& mounting);
void require_motor(double freq_hz, double depth);
/// Throws unless they are whole keys that rise, from 0 to 127.
void require_strings(std::array<double, 2> keys);
/// Throws unless it has a zone, and all is within its range and the limits. Its models must be valid.
void validate(const Instrument& instrument);

/// A validated snapshot, which is freed on a thread of its own.
InstrumentPtr share(Instrument instrument);

/// Each once, but not the body.
std::vector<ModelPtr> models_of(const Instrument& instrument);
/// The same instrument with each model changed.
Instrument with_models(Instrument instrument, const std::function<ModelPtr(const ModelPtr&)>& change);

/// It is least for the keys that have a loud middle C, or else come nearest.
std::pair<double, double> distance_from_middle(const KeyRange& keys) noexcept;
/// The zone for a loud middle C, or else the nearest.
const Zone& middle_zone(const Instrument& instrument);
/// What a player with no keys plays of it: the loudest model of that zone. A sampled one is moved to middle C.
ModelPtr middle_model(const Instrument& instrument);

/// One line for the console.
std::string describe(const Instrument& instrument);
std::string describe(const Playable& playable);

} // namespace modal
