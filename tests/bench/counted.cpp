// Plays a file for instructions.py, which counts what runs between the two calls of mark(). A model gets noise, and an
// instrument has 64 keys held by the pedal and gets one more note. Both are in stereo.
#include "dsp/bank.hpp"
#include "dsp/voices.hpp"
#include "io/instrument_file.hpp"

#include <iostream>

using namespace modal;

extern "C" [[gnu::noinline]] void mark() {
    asm volatile("");
}

namespace {

/// Whole strides of every length, or a tenth of a second.
constexpr Index model_chunks = 210;
constexpr Index instrument_chunks = 75;

template <class Play>
Index counted(Index settling_chunks, Index chunks, const Play& play) {
    const Eigen::VectorXf noise = Eigen::VectorXf::Random(chunk_samples);
    Eigen::MatrixXf out(chunk_samples, 2);
    for (Index chunk = -settling_chunks; chunk < chunks; ++chunk) {
        if (chunk == 0)
            mark();
        play(chunk, noise.data(), std::array{&out(0, 0), &out(0, 1)}.data());
    }
    mark();
    return chunks * chunk_samples;
}

Index play_model(const ModelPtr& model) {
    Bank bank(1, 2);
    bank.set_model(model);
    return counted(80, model_chunks,
                   [&](Index, const float* in, float* const* out) { bank.process(&in, nullptr, out, chunk_samples); });
}

Index play_instrument(const InstrumentPtr& instrument) {
    Voices voices(64, 2);
    voices.set_instrument(instrument);
    for (int key = 33; key < 97; ++key)
        voices.note(key, 90);
    voices.set_sustain(true);
    const FloatChunk silence = FloatChunk::Zero();
    return counted(30, instrument_chunks, [&](Index chunk, const float*, float* const* out) {
        if (chunk == 0)
            voices.note(60, 90);
        voices.process(silence.data(), out, chunk_samples);
    });
}

} // namespace

/// It prints the kernel and the number of samples.
int main(int size, char** arguments) {
    try {
        const Playable file = read_playable(size > 1 ? arguments[1] : "");
        std::cout << best_kernel().name << " "
                  << (file.instrument ? play_instrument(file.instrument) : play_model(file.model)) << "\n";
    } catch (const std::exception& error) {
        std::cerr << error.what() << "\n";
        return 1;
    }
}
