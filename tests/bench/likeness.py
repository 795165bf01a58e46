"""How far apart two struck notes sound, in dB.

Each note becomes a grid of levels, over half octaves from 62.5 Hz to 16 kHz and over spans that double from 20 ms to
1.28 s, with the same total energy. The distance is the mean difference over the cells that either has within 50 dB of
the strongest. It knows nothing of pitch, beats or phase.
"""
import numpy as np
from scipy import signal

RATE = 48000
EDGES_HZ = 62.5 * np.exp2(np.arange(17) / 2)
EDGES_S = np.array([0, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28])
FILTERS = [signal.butter(3, EDGES_HZ[k:k + 2], "bandpass", fs=RATE, output="sos") for k in range(16)]


def from_onset(sound, samples):
    """From 1 ms before it first reaches a tenth of its peak."""
    first = np.flatnonzero(np.abs(sound) >= np.abs(sound).max() / 10)[0]
    return np.pad(sound[max(first - RATE // 1000, 0):], (0, samples))[:samples]


def grid_db(sound):
    """The sound is at RATE."""
    edges = (EDGES_S * RATE).astype(int)
    note = from_onset(sound, edges[-1])
    energy = np.array([np.add.reduceat(signal.sosfilt(band, note) ** 2, edges[:-1]) for band in FILTERS])
    return 10 * np.log10(energy / (energy.sum() * np.diff(EDGES_S)) + 1e-20)


def distance_db(one, other):
    grids = np.array([grid_db(one), grid_db(other)])
    floor = grids.max() - 50
    return np.abs(np.diff(np.maximum(grids, floor), axis=0))[0][grids.max(0) > floor].mean()
