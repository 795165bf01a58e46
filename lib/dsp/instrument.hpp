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

/// A range of MIDI keys and velocities. The default covers all of them.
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

/// Adjustments to a layer's models, applied on top of the player's controls.
struct Trim {
    double gain = 1;
    double semitones = 0;
    double tilt_db_per_octave = 0;
    double damper_factor = 1; ///< Multiplies a released key's decay rate
    double balance_db = 0;    ///< The first output gets half of this, and the second loses half
};

/// A velocity layer. Velocities between two layers play a blend of both.
struct Layer {
    std::vector<ModelPtr> takes; ///< Round robin: with `vary`, repeated notes take them in turn
    int softest = 0;
    int loudest = 127;
    Trim trim{};
    Dynamics dynamics{};
};

struct Zone {
    KeyRange keys;
    std::vector<Layer> layers; ///< By rising velocity
    /// The zone comes from the recordings nearest to its pitch. So with a scale, it is chosen by pitch and not by key.
    bool sampled = false;
};

/// A keyboard's settings, apart from the Controls that every player has. The setters of Voices explain each.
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

/// A keyboard's default controls.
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
    Ports ports{}; ///< Only the positions are used. A single saved output applies to all outputs
};

/// The unison strings of each key, and the body (soundboard) that they are coupled to.
struct Mounting {
    ModelPtr body{};
    std::optional<Position> bridge{}; ///< Defaults to the body's first input
    std::vector<double> unison_cents{0};

    /// Whether a key is just its model.
    bool is_plain() const noexcept { return !body && unison_cents.size() == 1 && unison_cents[0] == 0; }
};

struct Instrument {
    std::vector<Zone> zones; ///< In order of priority, highest first
    Settings settings{};
    ScalePtr scale{}; ///< Null for equal temperament
    Mounting mounting{};
};

using InstrumentPtr = std::shared_ptr<const Instrument>;

void validate(const KeyRange& keys);
void validate(const Mounting& mounting);
void require_motor(double freq_hz, double depth);
/// Throws unless the two keys are integers from 0 to 127, in rising order.
void require_strings(std::array<double, 2> keys);
/// Throws unless the instrument has a zone, and every value is within its range and the size limits. The models must
/// already be valid.
void validate(const Instrument& instrument);

/// A validated snapshot, which is freed on a thread of its own.
InstrumentPtr share(Instrument instrument);

/// The models of all zones, each listed once. The body is not included.
std::vector<ModelPtr> models_of(const Instrument& instrument);
/// The same instrument with each model changed.
Instrument with_models(Instrument instrument, const std::function<ModelPtr(const ModelPtr&)>& change);

/// A sort key. It is least for a range that holds a loud middle C, and otherwise for the nearest range.
std::pair<double, double> distance_from_middle(const KeyRange& keys) noexcept;
/// The zone for a loud middle C, or else the nearest.
const Zone& middle_zone(const Instrument& instrument);
/// The model that a player without keys takes: the loudest of middle_zone(). A sampled zone's model is transposed to
/// middle C.
ModelPtr middle_model(const Instrument& instrument);

/// One line for the console.
std::string describe(const Instrument& instrument);
std::string describe(const Playable& playable);

} // namespace modal
