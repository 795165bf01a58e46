#pragma once

#include "voices.hpp"

namespace modal {

/// Plays a Voices from raw MIDI bytes, with MPE. It runs on the audio thread, and never allocates.
class MidiReader {
public:
    explicit MidiReader(Voices& voices) noexcept : voices_(&voices) {}

    void take(std::uint8_t byte) noexcept;
    /// Sets up an MPE zone, as a controller's configuration message would. The zone has `members` channels above the
    /// first channel, or if `upper` below the last, and each carries one note. 0 members end the zone.
    void set_mpe(int members, bool upper = false) noexcept;

private:
    static constexpr int no_parameter = 0x3FFF;
    struct Channel {
        double bend = 0; ///< From -1 to 1
        double range_semitones = 2;
        int parameter = no_parameter; ///< The registered parameter (RPN) that data entry sets
    };

    /// The master of the channel's MPE zone, which may be itself; or none.
    std::optional<int> master_of(int channel) const noexcept;
    void carry_out(int kind, int channel, int first, int second) noexcept;
    void control(int channel, int number, int value) noexcept;
    void enter_data(int channel, bool coarse, int value) noexcept;
    void send_bend(int channel) noexcept;
    /// A message on a master channel applies to all notes.
    Voices::Target target_of(int channel) const noexcept;

    Voices* voices_;
    std::array<Channel, Voices::midi_channels> channels_{};
    std::array<int, 2> members_{}; ///< Of the lower zone and the upper one
    int status_ = 0;
    std::optional<int> first_;
};

} // namespace modal
