#include "../instrument.hpp"
#include "../parts/steering.hpp"
#include "../prepared_model.hpp"

namespace modal {
namespace {

void check_settings(const Settings& settings) {
    const Controls& controls = settings.controls;
    require_within(controls.gain, -1e30, 1e30, "the gain");
    require_within(controls.ramp_s, 0, 3600, "the ramp in s");
    require_within(controls.fundamental_hz, 0, std::numeric_limits<double>::max(), "the frequency");
    require_within(controls.semitones, -240, 240, "the transposition");
    require_within(controls.decay_factor, 1e-30, 1e30, "the decay factor");
    require_within(controls.damper_per_s, 0, 1e9, "the damper's rate");
    require_within(controls.track, 0, 1, "the tracking");
    require_tilt(controls.tilt_db_per_octave);
    if (controls.limit != 0)
        require_within(controls.limit, 1e-20, 1e20, "a limit");
    const KeyboardSettings& keyboard = settings.keyboard;
    for (const double hardness : keyboard.hardness)
        require_within(hardness, 0, 1, "the hardness");
    require_within(keyboard.release_per_s, 0, 1e9, "the rate of the release");
    require_within(keyboard.spread, 0, 1, "the spread");
    require_within(keyboard.vary, 0, 1, "the variation");
    require_motor(keyboard.motor_hz, keyboard.motor_depth);
    require_within(keyboard.strength, 0, 1, "the strength");
    require_within(keyboard.mix, 0, 1, "the mix");
    if (keyboard.strings)
        require_strings(*keyboard.strings);
    if (!std::isfinite(keyboard.motion.value_or(0)) || !std::isfinite(keyboard.pressure))
        fail("the motion and the pressure must be finite");
    validate(settings.contact);
    for (const Side side : {Side::input, Side::output})
        for (const std::optional<Position>& position : settings.ports.on(side))
            require_position(position.value_or(Position{}));
}

void check_layer(const Layer& layer, bool alone) {
    require_within(static_cast<double>(layer.takes.size()), 1, limits::takes, "the number of takes");
    for (const ModelPtr& model : layer.takes)
        if (!model || (!alone && 2 * pole_count(*model) > most_whole_modes))
            fail("each of several layers or takes needs a model within the limit of ", most_whole_modes / 2, " modes");
    require_within(layer.trim.gain, 0, 1e10, "a layer's gain");
    require_within(layer.trim.semitones, -240, 240, "a layer's transposition");
    require_tilt(layer.trim.tilt_db_per_octave);
    require_within(layer.trim.damper_factor, 0, 1e6, "a layer's damper");
    require_within(layer.trim.balance_db, -120, 120, "a layer's balance");
    require_within(layer.dynamics.tracking, -1, 1, "the tracking of the velocity");
    double last = 0;
    for (const auto& [velocity, amplitude] : layer.dynamics.curve) {
        require_within(velocity, std::exchange(last, velocity), 127, "the next velocity of a curve");
        require_within(amplitude, 0, 1000, "an amplitude of a curve");
    }
}

} // namespace

void validate(const KeyRange& keys) {
    if (!(keys.low <= keys.high))
        fail("the low key of a zone must not be above its high key");
    if (!(keys.softest >= 0 && keys.softest <= keys.loudest && keys.loudest <= 127))
        fail("the velocities of a zone must rise, from 0 to 127 at most");
}

void require_motor(double freq_hz, double depth) {
    require_within(freq_hz, 0, 100, "the frequency of the motor");
    require_within(depth, 0, 1, "its depth");
}

void require_strings(std::array<double, 2> keys) {
    if (!(keys[0] >= 0 && keys[0] <= keys[1] && keys[1] <= 127) || keys[0] != std::floor(keys[0]))
        fail("the strings must be whole keys that rise, from 0 to 127 at most");
}

void validate(const Mounting& mounting) {
    require_unison(mounting.unison_cents);
    require_position(mounting.bridge.value_or(Position{}));
    if (!mounting.body)
        return;
    const Model& body = *mounting.body;
    if (const Index modes = std::max(body.modes(), pole_count(body)); modes > limits::joined_modes)
        fail("the body has ", modes, " modes, past the limit of ", limits::joined_modes, "; use [modes strongest]");
    if (body.loops.empty() && std::none_of(body.poles.begin(), body.poles.end(), rings))
        fail("the body has no mode that rings");
}

void validate(const Instrument& instrument) {
    validate(instrument.mounting);
    if (instrument.zones.empty() || count(instrument.zones) > limits::zones + 1)
        fail("an instrument needs from 1 to the limit of ", limits::zones, " zones, beside one for all keys");
    for (const Zone& zone : instrument.zones) {
        validate(zone.keys);
        if (zone.layers.empty())
            fail("a zone needs a layer");
        int last = -1;
        for (const Layer& layer : zone.layers) {
            if (layer.softest <= std::exchange(last, layer.loudest) || layer.softest > last || last > 127)
                fail("the layers of a zone must have rising velocities, from 0 to 127 at most");
            check_layer(layer, zone.layers.size() == 1 && layer.takes.size() == 1);
        }
    }
    if (count(models_of(instrument)) > limits::samples)
        fail("it has more models than the limit of ", limits::samples);
    check_settings(instrument.settings);
    if (instrument.scale)
        validate(*instrument.scale);
}

} // namespace modal
