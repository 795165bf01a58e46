"""The cello, the clarinet and the horn as a player tries them, and beside recordings."""
import sys

import matplotlib.pyplot as plt
import numpy as np

from measure import RATE, pd_seconds, table
from phrases import RANGES, attacks, dynamics, each_alone, harmonics_db, slur, tonguing
from recordings import counterpart, recordings_of


def steady_db(note):
    sound = note.sound()
    return harmonics_db(sound[len(sound) // 4:len(sound) // 4 + RATE], note.key)


def likeness(name, axes):
    """The mean difference of twelve harmonics, on the held-out notes: ours, and that of other real instruments."""
    notes = [note for note in recordings_of(name) if note.velocity >= 90]
    kept = [note for note in notes if note.held_out]
    if not kept:
        return ["", ""]
    ours = each_alone(f"modalpoly~ 4 {name}", [f"{note.key} {note.velocity}" for note in kept], 1.2)
    own = [np.abs(harmonics_db(sound[9600:], note.key) - steady_db(note)).mean() for sound, note in zip(ours, kept)]
    other = [np.abs(steady_db(one) - steady_db(note)).mean() for note in kept for one in counterpart(note, notes)]
    order = np.argsort([note.key for note in kept])
    for axis, k in zip(axes, order[[0, len(order) // 2, -1]]):
        pair = [np.pad(sound, (0, len(ours[k])))[:len(ours[k])] / sound.std() for sound in (kept[k].sound(), ours[k])]
        axis.specgram(np.concatenate(pair) + 1e-5, 2048, RATE, noverlap=1536, vmin=-90, vmax=-15, cmap="magma")
        axis.set(ylim=(0, 8000), title=f"{name}, key {kept[k].key:.0f}: real, then ours")
    return [np.mean(own), np.mean(other)]


def percent_of_core(name):
    def build(patch, _):
        patch.send(patch.obj(f"modalpoly~ 16 {name}"), "legato 0,", ", ".join(f"{40 + 2 * k} 90" for k in range(16)))
    return 100 * pd_seconds(build, 3)


def row(name, axes):
    low, high = RANGES[name]
    keys = np.linspace(low, high, 5).round()
    swells = [dynamics(name, key) for key in keys]
    starts = attacks(name, range(low, high + 1))
    slurs = np.abs([slur(name, key, key + step) for key in keys[1:-1] for step in (-7, -1, 2, 5, 12)]).max(0)
    gaps = np.array([tonguing(name, key) for key in keys])
    return [name, min(np.ptp(levels) for levels, _ in swells), max(np.diff(levels).max() for levels, _ in swells),
            min(centroids[-1] / centroids[0] for _, centroids in swells),
            f"{starts[:, :12, 0].max():.0f}, {starts[:, 12:, 0].max():.0f}", np.abs(starts[..., 1]).max(),
            slurs[0], gaps[:, 0].min(), *likeness(name, axes), percent_of_core(name)]


if __name__ == "__main__":
    figure, grid = plt.subplots(3, 3, figsize=(15, 9), tight_layout=True)
    table(["", "Range, dB", "Step, dB", "Centroid", "Speaks, ms", "Cents", "Dip of a slur, dB", "Tongued, dB",
           "Harmonics, dB", "Another real one", "16 voices, %"], [row(*pair) for pair in zip(RANGES, grid)])
    figure.savefig(sys.argv[1], dpi=80)
