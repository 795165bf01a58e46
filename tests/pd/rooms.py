"""Dense fits, played back in Pd, and how rooms are measured."""
import numpy as np

from harness import DATA, Patch
from truth import error_db

# The modes and the residual in dB of poles on a jittered grid, with gains by conjugate gradients.
TO_BEAT = {"rooms/large_church": (11191, -38.8), "rooms/medium_chamber": (7704, -37.2), "rooms/medium_hall": (13384, -39.5),
           "rooms/cymbal": (38912, -44.2), "recordings/timpani": (12302, -25.2)}


def decay_s(sound, rate, depth=35):
    """The T60 of a line through the energy that is left, from -5 dB on."""
    left = 10 * np.log10(np.cumsum(sound[::-1] ** 2)[::-1] / (sound @ sound) + 1e-30)
    first, last = np.argmax(left < -5), np.argmax(left < -depth)
    return -60 / np.polyfit(np.arange(first, last)[::8] / rate, left[first:last:8], 1)[0]


def swell_db(sound, rate):
    """The most that any 20 ms after the first 300 rises over the 100 ms before it, down to -60 dB."""
    size = rate // 50
    power = (sound[:len(sound) // size * size].reshape(-1, size) ** 2).mean(1)
    return max([10 * np.log10(power[k] / power[k - 5:k].mean()) for k in range(15, len(power)) if power[k] > 1e-6 * power.max()], default=0)


def octaves(sound, rate):
    """Through Butterworth's magnitudes of the third order, from 63 Hz to 16 kHz."""
    spectrum, freqs = np.fft.rfft(sound, 2 * len(sound)), np.fft.rfftfreq(2 * len(sound), 1 / rate) + 1e-9
    return [np.fft.irfft(spectrum / np.sqrt(1 + 8 * (freqs / centre - centre / freqs) ** 6))[:len(sound)] for centre in 62.5 * 2 ** np.arange(9)]


def fit_and_play(patch, rate, message="", settings=(), samples=None):
    """Fits the array `sound`. Returns the fitted part, and a strike of the model as it is and with each setting."""
    fitter = patch.obj("modalfit -sync")
    patch.watch(fitter, 1)
    patch.keep(fitter)
    banks = [patch.obj("modal~", fitter) for _ in range(1 + len(settings))]
    patch.send(fitter, "method dense,", message, "fit sound")
    for bank, setting in zip(banks, ["print", *settings]):
        patch.send(bank, setting, ", bang")
        patch.record(bank)
    played = patch.run(samples, rate)
    return patch.contents("sound")[round(patch.said("onset")[0][0] * rate / 1000):], played


def measure(name):
    """Of the first channel's first 3 s."""
    path = DATA / f"{name}.wav"
    rate = int.from_bytes(path.read_bytes()[24:28], "little")
    patch = Patch()
    patch.array("sound")
    patch.load("sound", path)
    sound, (plain, short, long, up, down) = fit_and_play(patch, rate, "length 3000,", ["decay 0.5", "decay 2", "transpose 12", "transpose -12"], 10 * rate)
    sound = sound[:3 * rate]
    bands = list(zip(octaves(plain[:len(sound)], rate), octaves(sound, rate)))
    return {"modes": patch.said("size")[0][0], "residual": error_db(plain[:len(sound)], sound),
            "band decays": [decay_s(ours, rate) / decay_s(theirs, rate) - 1 for ours, theirs in bands],
            "band level": max(abs(10 * np.log10((ours @ ours) / (theirs @ theirs))) for ours, theirs in bands),
            "decay 0.5": decay_s(short, rate) / decay_s(plain, rate) / 0.5 - 1, "decay 2": decay_s(long, rate) / decay_s(plain, rate) / 2 - 1,
            "swell": max(swell_db(one, rate) for one in (plain, short, long)), "own swell": swell_db(sound, rate),
            "octave up": 10 * np.log10((up @ up) / (plain @ plain)), "octave down": 10 * np.log10((down @ down) / (plain @ plain))}
