"""Has Pd play a short phrase on each ready instrument, into a WAV file for each.

Usage: play_phrases.py LIBRARY_FOLDER OUTPUT_FOLDER PD
"""
import json
import sys
import wave
from pathlib import Path

import numpy as np

from workbench import RATE, Workbench

LOWEST_KEYS = {"piano": 50, "guitar": 50, "concert-marimba": 50, "xylophone": 74, "vibes": 62, "orchestra-bells": 86,
               "chimes": 62, "carillon": 62, "kettledrums": 40, "handpan": 57, "cello": 43, "clarinet": 57, "horn": 50}
# Semitones, velocity, start and length in s: a slurred swell, four quick notes, and a long one.
PHRASE = [(0, 50, 0, 0.55), (7, 70, 0.5, 0.3), (10, 85, 0.75, 0.3), (12, 105, 1, 0.55), (15, 120, 1.5, 0.7),
          *((12, 90, 2.5 + k / 6, 0.1) for k in range(4)), (7, 80, 3.25, 0.3), (0, 100, 3.5, 1.5)]

if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    library, folder = map(Path, sys.argv[1:3])
    bench = Workbench(library, sys.argv[3:])
    folder.mkdir(exist_ok=True)
    for name, lowest in LOWEST_KEYS.items():
        instrument = json.loads((library / "models" / f"{name}.json").read_text(encoding="utf-8"))
        score = sorted((time, f"{lowest + step} {force}") for step, velocity, start, length in PHRASE
                       for time, force in ((start, velocity), (start + length, 0)))
        sound = np.transpose([bench.sound("modalpoly~ 16 -out 2", instrument, score, 7, outlet) for outlet in (0, 1)])
        with wave.open(str(folder / f"{name}.wav"), "wb") as file:
            file.setparams((2, 2, RATE, 0, "NONE", ""))
            file.writeframes(np.round(sound * (23000 / np.abs(sound).max())).astype("<i2").tobytes())
