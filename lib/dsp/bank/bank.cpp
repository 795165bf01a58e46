#include "../bank.hpp"

#include "../resonator/workshop.hpp"

namespace modal {

Bank::Bank(Index inputs, Index outputs, const Kernel& kernel) : ModePlayer({}, inputs, outputs, kernel) {}

void Bank::follow_instrument() noexcept {
    const ZonePtr zone = zone_of();
    if (!zone)
        return;
    Resonator& main = copies_.main();
    // The spares may hold all the other engines. The main resonator has priority, and a spare that gets no engine ends
    // with its old model.
    for (auto spare = copies_.all().rbegin(); !main.load(zone) && &*spare != &main; ++spare)
        spare->unload();
    copies_.for_busy_spares([&](Resonator& spare) {
        if (!spare.load(zone) && !spare.loaded()) // It had not begun to sound
            spare.unload();
    });
}

void Bank::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (model() && input >= 0 && input < inputs())
        post_strike(amplitude, input, delay_samples);
}

void Bank::launch(const Strike& strike, double semitones) noexcept {
    // A new note should not slide in from a tail that it will drown.
    if (Resonator& main = copies_.main(); main.drowned_by(strike.amplitude))
        main.settle();
    copies_.strike(strike, semitones);
}

void Bank::silence() noexcept {
    copies_.for_busy_spares([](Resonator& spare) { spare.unload(); });
    copies_.main().clear();
}

template <class Sample>
void Bank::process_as(const Sample* const* in, const Sample* semitones, Sample* const* out, Index samples) noexcept {
    const Kernel& kernel = *stage_.kernel;
    Resonator& main = copies_.main();
    if (has_events()) {
        const FlushDenormals flush;
        play_events(semitones, samples);
    }
    const double inlet = semitones != nullptr && samples > 0 ? *semitones : 0;
    if (inlet != inlet_semitones_ && std::isfinite(inlet))
        workshop_->expect_inlet(inlet_semitones_ = inlet);
    const auto has_signal = [&](const Sample* signal) { return !is_silent(signal, samples); };
    if (!main.loaded() || !(copies_.busy() || std::any_of(in, in + inputs(), has_signal))) {
        if (controls_.level != Level::raw)
            stage_.allow_level_work(samples);
        main.idle(inlet);
        rest();
        for (Index o = 0; o < outputs(); ++o)
            std::fill_n(out[o], samples, 0);
        return;
    }
    const FlushDenormals flush;
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        double peak = 0;
        for (Index i = 0; i < inputs(); ++i)
            peak = std::max(peak, take(kernel, in[i] + start, &main.input()(0, i), length));
        const Transposition control =
            read_transposition(semitones != nullptr ? semitones + start : nullptr, length, semitones_);
        stage_.allow_level_work(length);
        main.process(length, peak, control);
        copies_.play_spares([&](Resonator& spare) {
            spare.process(length, 0, control);
            main.output().topRows(length) += spare.output().topRows(length);
            spare.rejoin(main, length, control.at(length - 1));
        });
        limit(main.output(), length);
        for (Index o = 0; o < outputs(); ++o)
            give(kernel, &main.output()(0, o), out[o] + start, length);
    }
}

void Bank::process(const float* const* in, const float* semitones, float* const* out, Index samples) noexcept {
    process_as(in, semitones, out, samples);
}

void Bank::process(const double* const* in, const double* semitones, double* const* out, Index samples) noexcept {
    process_as(in, semitones, out, samples);
}

} // namespace modal
