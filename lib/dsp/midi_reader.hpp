#pragma once

#include "voices.hpp"

namespace modal {

/// Plays a keyboard from raw MIDI, with MPE. It is for the audio thread, and never allocates.
class MidiReader {
public:
    explicit MidiReader(Voices& voices) noexcept : voices_(&voices) {}

    void take(std::uint8_t byte) noexcept;
    /// As a controller's configuration message would: so many channels above the first, or under the last, each carry
    /// one note. 0 ends that.
    void set_mpe(int members, bool upper = false) noexcept;

private:
    static constexpr int no_parameter = 0x3FFF;
    struct Channel {
        double bend = 0; ///< From -1 to 1
        double range_semitones = 2;
        int parameter = no_parameter; ///< The registered one that data entry sets
    };

    /// The master of the channel's MPE zone, which may be itself; or none.
    std::optional<int> master_of(int channel) const noexcept;
    void carry_out(int kind, int channel, int first, int second) noexcept;
    void control(int channel, int number, int value) noexcept;
    void enter_data(int channel, bool coarse, int value) noexcept;
    void send_bend(int channel) noexcept;
    /// A master speaks for all notes.
    Voices::Target target_of(int channel) const noexcept;

    Voices* voices_;
    std::array<Channel, Voices::midi_channels> channels_{};
    std::array<int, 2> members_{}; ///< Of the lower zone and the upper one
    int status_ = 0;
    std::optional<int> first_;
};

} // namespace modal
