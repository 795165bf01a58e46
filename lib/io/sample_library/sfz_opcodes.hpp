// What the opcodes of an SFZ file mean.
#pragma once

#include "sfz_text.hpp"
#include "stacking.hpp"

#include <map>

namespace modal {

/// Amplitudes or a controller's effect, by MIDI value.
using SfzPoints = std::map<int, double>;

/// The controllers as the file leaves them before anything is played, and the curves that they act through.
class SfzControllers {
public:
    explicit SfzControllers(const std::vector<SfzStatement>& statements);

    static bool is_set_by(const SfzStatement& opcode);
    /// From 0 to 127.
    double value(int controller) const;
    double through_curve(int controller, int curve) const;

private:
    std::map<int, double> values_;
    std::map<int, Dynamics> curves_;
};

struct SfzRange {
    double low = -infinity;
    double high = infinity;

    bool holds(double value) const { return value >= low && value <= high; }
};

/// What a header's opcodes have set, on top of what it inherits.
struct SfzSettings {
    enum class Target { amplitude, volume, tune, amp_veltrack, ampeg_release, offset };
    struct Modulation {
        std::optional<double> depth;
        int curve = 0;
    };

    std::string sample;
    std::string trigger = "attack";
    bool by_controller = false;
    bool needs_held_key = false;
    bool one_shot = false;
    std::optional<int> root_key = 60;
    std::map<std::string_view, double> numbers; ///< The opcodes that are one number or key, by name
    SfzPoints velocity_curve;
    std::map<int, SfzRange> controller_ranges;
    std::map<int, Crossfade> controller_fades;
    std::map<std::pair<Target, int>, Modulation> modulations; ///< By target and controller

    std::optional<double> number(std::string_view name) const;
    /// False if the opcode is passed over. Throws if its value is bad. `key_offset` is added to every key.
    bool set(const SfzStatement& opcode, int key_offset);
    /// Whether controllers, programs, bend and tempo are where it needs them, before any is moved.
    bool sounds_at_rest(const SfzControllers& controllers) const;
    /// All but the name and the path.
    StackedRegion region(const SfzControllers& controllers) const;
};

/// The value of an opcode. Throws unless it is a number from `least` to `most`.
double sfz_number(const SfzStatement& opcode, double least, double most);
/// The same for a key, as a number or a name, with `offset` added.
int sfz_key(const SfzStatement& opcode, int offset);

} // namespace modal
