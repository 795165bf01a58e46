"""Writes the three samples of the tutorial, which are a made-up chime, into the folder that is its argument."""
import sys
import wave
from pathlib import Path

import numpy as np

RATE = 22050
NOTES = {"C4": 261.63, "G4": 392.0, "D5": 587.33}
PARTIALS = [(1, 0.4, 1.2), (2, 0.1, 0.8), (3.01, 0.15, 0.5), (5.4, 0.08, 0.3), (8.9, 0.05, 0.15)]  # Ratio, gain, T60


def write_sample(path: Path, pitch_hz: float) -> None:
    times = np.arange(RATE) / RATE
    sound = np.sum([gain * np.sin(2 * np.pi * ratio * pitch_hz * times) * 1000 ** (-times / t60_s)
                    for ratio, gain, t60_s in PARTIALS], 0)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(np.round(32767 * sound).astype("<i2").tobytes())


if __name__ == "__main__":
    for note, hz in NOTES.items():
        write_sample(Path(sys.argv[1], f"chime-{note}.wav"), hz)
