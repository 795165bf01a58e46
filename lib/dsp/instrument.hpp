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

struct Instrument {
    std::vector<Zone> zones; ///< The one that wins first
    Settings settings{};
    ScalePtr scale{}; ///< Null for equal temperament
};

using InstrumentPtr = std::shared_ptr<const Instrument>;

void validate(const KeyRange& keys);
/// Throws unless it has a zone, and all is within its range and the limits. Its models must be valid.
void validate(const Instrument& instrument);

/// A validated snapshot, which is freed on a thread of its own.
InstrumentPtr share(Instrument instrument);

/// Each once.
std::vector<ModelPtr> models_of(const Instrument& instrument);
/// The same instrument with each model changed.
Instrument with_models(Instrument instrument, const std::function<ModelPtr(const ModelPtr&)>& change);

/// The zone for a loud middle C, or else the nearest.
const Zone& middle_zone(const Instrument& instrument);
/// What a player with no keys plays of it: the loudest model of that zone. A sampled one is moved to middle C.
ModelPtr middle_model(const Instrument& instrument);

/// One line for the console.
std::string describe(const Instrument& instrument);
std::string describe(const Playable& playable);

} // namespace modal
