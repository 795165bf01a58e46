// Takes Bowed or BandedWG, and prints the part of a core that 16 of those take.
#include <stk/BandedWG.h>
#include <stk/Bowed.h>

#include <array>
#include <cstdio>
#include <ctime>

namespace {

template <class Instrument>
int measure() {
    constexpr int seconds = 4;
    std::array<Instrument, 16> voices;
    double freq_hz = 82;
    for (Instrument& voice : voices) {
        voice.controlChange(2, 64); // Bow pressure, without which BandedWG is struck
        voice.noteOn(freq_hz *= 1.06, 0.8);
    }
    double energy = 0;
    const std::clock_t start = std::clock();
    for (int n = 0; n < seconds * 48000; ++n)
        for (Instrument& voice : voices)
            energy += std::abs(voice.tick());
    std::printf("%g\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / seconds);
    return energy > 0 ? 0 : 1;
}

} // namespace

int main(int size, char** arguments) try {
    stk::Stk::setSampleRate(48000);
    return size > 1 && std::string(arguments[1]) == "BandedWG" ? measure<stk::BandedWG>() : measure<stk::Bowed>();
} catch (...) {
    return 1;
}
