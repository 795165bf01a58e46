"""The ready instruments that are struck or plucked, beside recordings that had no part in their calibration."""
import sys
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
from scipy import signal

from measure import RATE, Patch, pd_seconds, table
from harness import LIBRARY
from likeness import distance_db, from_onset
from phrases import each_alone, hz_of
from recordings import counterpart, recordings_of

NAMES = ("piano guitar concert-marimba xylophone vibes orchestra-bells chimes carillon kettledrums handpan").split()
LENGTH = 2 * RATE


def moved(note, key):
    ratio = Fraction(2 ** ((note.key - key) / 12)).limit_denominator(200)
    return signal.resample_poly(note.sound()[:3 * RATE], ratio.numerator, ratio.denominator)


def t60_s(sound, freq_hz):
    """From the peak of one partial until it has fallen 20 dB for good."""
    window = np.hanning(round(RATE / np.clip(0.04 * freq_hz, 12, 60)))
    turned = sound * np.exp(-2j * np.pi * freq_hz * np.arange(len(sound)) / RATE)
    levels = 20 * np.log10(np.abs(signal.fftconvolve(turned, window, "valid")[::48]) + 1e-12)
    levels = levels[levels[:300].argmax():]
    levels = levels[:max(np.flatnonzero(levels > levels[0] - 20)[-1], 10)]
    return -0.06 / min(np.polyfit(np.arange(len(levels)), levels, 1)[0], -1e-3)


def partial_errors(ours, real, key):
    """For the recording's three strongest partials: the per cent to our strongest nearby, and the ratio of the T60s."""
    freqs = np.fft.rfftfreq(1 << 17, 1 / RATE)
    own, other = (np.abs(np.fft.rfft(one[:RATE // 2] * np.hanning(RATE)[RATE // 2:], 1 << 17)) for one in (ours, real))
    peaks = signal.find_peaks(other * (freqs > 0.45 * hz_of(key)), distance=round(0.2 * hz_of(key) / freqs[1]))[0]
    for peak in peaks[np.argsort(-other[peaks])[:3]]:
        if other[peak] > 0.03 * other[peaks].max():
            found = np.argmax(own * (np.abs(freqs / freqs[peak] - 1) < 0.06))
            ratio = t60_s(ours, freqs[found]) / t60_s(real, freqs[peak])
            yield 100 * abs(found / peak - 1), max(ratio, 1 / ratio)


def opening_ms(name):
    patch = Patch()
    keyboard, timer = patch.obj("modalpoly~ 16"), patch.obj("realtime")
    patch.watch(timer, 0)
    for box, message, inlet in ((timer, "bang", 0), (keyboard, f"read {name}", 0), (timer, "bang", 1)):
        patch.send(box, message, inlet=inlet)
    patch.run()
    return patch.said()[0][0]


def draw(axes, name, key, pair):
    pair = [sound / np.abs(sound).max() for sound in pair]
    noise = 1e-7 * np.random.default_rng(0).normal(size=2 * LENGTH)
    axes[0].specgram(np.concatenate(pair) + noise, 1024, RATE, noverlap=768, vmin=-120, vmax=-30, cmap="magma")
    axes[0].set(ylim=(0, 10000), xticks=[], yticks=[], title=f"{name}, key {key:.0f}: real, ours")
    for sound, level in zip(pair, (1, -1)):
        axes[1].plot(sound[:RATE // 20] + level, linewidth=0.5)
    axes[1].axis("off")


def row(name, axes):
    notes = [note for note in recordings_of(name) if note.velocity > 90]
    kept = sorted((note for note in notes if note.held_out), key=lambda note: note.key)
    figures = [(LIBRARY / "models" / f"{name}.json").stat().st_size / 1e3, opening_ms(name)]
    if not kept:
        return [name, *[""] * 5, *figures]
    ours = each_alone(f"modalpoly~ 4 {name}", [f"{note.key} {note.velocity}" for note in kept], 2.2, "vary 0, motor 0")
    pairs = [(from_onset(sound, LENGTH), from_onset(note.sound(), LENGTH)) for sound, note in zip(ours, kept)]
    others = [distance_db(moved(one, note.key), note.sound()) for note in kept for one in counterpart(note, notes)]
    errors = np.array([error for pair, note in zip(pairs, kept) for error in partial_errors(*pair, note.key)])
    draw(axes, name, kept[len(kept) // 2].key, pairs[len(kept) // 2][::-1])
    return [name, len(kept), np.mean([distance_db(*pair) for pair in pairs]), np.mean(others) if others else "",
            *np.median(errors, 0), *figures]


def piano_percent():
    def build(patch, _):
        keyboard = patch.obj("modalpoly~ 64 -out 2 piano")
        patch.send(keyboard, "sustain 1")
        for k, key in enumerate(np.random.default_rng(0).integers(36, 97, 120)):
            patch.send(keyboard, f"{key} 90, {key} 0", at=100 * k + 50)
    return 100 * pd_seconds(build, 6, 6, env={"MODAL_KERNEL": "avx2"})


if __name__ == "__main__":
    figure, grid = plt.subplots(5, 4, figsize=(16, 11), tight_layout=True, width_ratios=[2, 1, 2, 1])
    table(["", "Notes", "Distance, dB", "Another real one", "Ratios, %", "T60s, times", "kB", "Opens in ms"],
          [row(*pair) for pair in zip(NAMES, grid.reshape(-1, 2))])
    print(f"Ten notes a second on the piano, under the pedal: {piano_percent():.1f}% of a core")
    figure.savefig(sys.argv[1], dpi=70)
