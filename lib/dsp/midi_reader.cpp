#include "midi_reader.hpp"

namespace modal {
namespace {

namespace midi {
enum Kind { note_off = 8, note_on, key_pressure, controller, program, channel_pressure, pitch_bend };
enum Controller {
    breath = 2,
    data_coarse = 6,
    data_fine = 38,
    pedal = 64,
    unregistered_fine = 98,
    unregistered_coarse,
    parameter_fine,
    parameter_coarse,
    sound_off = 120,
    reset,
    notes_off = 123,
};
enum Parameter { bend_range = 0, mpe_zone = 6 };
constexpr int first_system = 0xF0;
constexpr int first_real_time = 0xF8;
constexpr int last_channel = Voices::midi_channels - 1;
constexpr double member_range_semitones = 48;
} // namespace midi

} // namespace

void MidiReader::take(std::uint8_t byte) noexcept {
    if (byte >= midi::first_real_time) // These may come in the middle of any message
        return;
    if (byte >= 0x80) {
        status_ = byte < midi::first_system ? byte : 0;
        first_.reset();
        return;
    }
    const int kind = status_ / 16;
    if (kind == midi::program || kind == midi::channel_pressure)
        carry_out(kind, status_ % 16, byte, 0);
    else if (const std::optional<int> first = std::exchange(first_, first_ ? std::nullopt : std::optional<int>(byte)))
        carry_out(kind, status_ % 16, *first, byte);
}

std::optional<int> MidiReader::master_of(int channel) const noexcept {
    if (members_[0] > 0 && channel <= members_[0])
        return 0;
    if (members_[1] > 0 && channel >= midi::last_channel - members_[1])
        return midi::last_channel;
    return std::nullopt;
}

Voices::Target MidiReader::target_of(int channel) const noexcept {
    const std::optional<int> master = master_of(channel);
    return master == channel ? Voices::Target{} : Voices::Target{std::nullopt, channel, master.has_value()};
}

void MidiReader::send_bend(int channel) noexcept {
    voices_->bend(channels_[channel].bend * channels_[channel].range_semitones, target_of(channel));
}

void MidiReader::carry_out(int kind, int channel, int first, int second) noexcept {
    if (kind == midi::note_on || kind == midi::note_off) {
        voices_->note(first, kind == midi::note_on ? second : 0, 0, channel);
    } else if (kind == midi::key_pressure) {
        voices_->set_pressure(second / 127.0, Voices::Target{first, channel});
    } else if (kind == midi::channel_pressure) {
        voices_->set_pressure(first / 127.0, target_of(channel));
    } else if (kind == midi::pitch_bend) {
        channels_[channel].bend = (128 * second + first - 8192) / 8192.0;
        send_bend(channel);
    } else if (kind == midi::controller) {
        control(channel, first, second);
    }
}

void MidiReader::control(int channel, int number, int value) noexcept {
    int& parameter = channels_[channel].parameter;
    switch (number) {
    case midi::breath:
        return voices_->set_motion(value / 127.0, target_of(channel));
    case midi::pedal:
        return voices_->set_pedal(value / 127.0);
    case midi::data_coarse:
    case midi::data_fine:
        return enter_data(channel, number == midi::data_coarse, value);
    case midi::unregistered_fine:
    case midi::unregistered_coarse:
        parameter = no_parameter;
        return;
    case midi::parameter_fine:
        parameter += value - parameter % 128;
        return;
    case midi::parameter_coarse:
        parameter = 128 * value + parameter % 128;
        return;
    case midi::sound_off:
        return voices_->clear();
    case midi::reset:
        parameter = no_parameter;
        channels_[channel].bend = 0;
        send_bend(channel);
        return voices_->set_sustain(false);
    default:
        if (number >= midi::notes_off) // So are the changes of mode that follow it
            voices_->lift(target_of(channel));
    }
}

void MidiReader::enter_data(int channel, bool coarse, int value) noexcept {
    const Channel own = channels_[channel];
    if (own.parameter == midi::mpe_zone && coarse && channel % midi::last_channel == 0)
        set_mpe(value, channel > 0);
    if (own.parameter != midi::bend_range)
        return;
    const std::optional<int> master = master_of(channel);
    for (int other = 0; other <= midi::last_channel; ++other) // The members of a zone have one range
        if (other == channel || (master && master != channel && master != other && master_of(other) == master)) {
            channels_[other].range_semitones = coarse ? value : std::floor(own.range_semitones) + value / 100.0;
            send_bend(other);
        }
}

void MidiReader::set_mpe(int members, bool upper) noexcept {
    const std::array<int, 2> before = members_;
    members = std::clamp(members, 0, midi::last_channel);
    members_[upper ? 1 : 0] = members;
    if (members > 0) // The other zone gives way
        members_[upper ? 0 : 1] = std::clamp(before[upper ? 0 : 1], 0, std::max(0, midi::last_channel - 1 - members));
    for (int step = 0; step <= std::max(members, before[upper ? 1 : 0]); ++step) {
        const int channel = upper ? midi::last_channel - step : step;
        channels_[channel].range_semitones = step > 0 && step <= members ? midi::member_range_semitones : 2;
        channels_[channel].bend = 0;
        voices_->bend(0, Voices::Target{std::nullopt, channel});
    }
    voices_->bend(0);
}

} // namespace modal
