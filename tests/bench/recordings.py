"""Real notes to compare with. MODAL_RECORDINGS is a folder of INSTRUMENT/SOURCE/KEY_VELOCITY.wav, in mono at 48 kHz."""
import os
from pathlib import Path
from typing import NamedTuple

import soundfile


class Recording(NamedTuple):
    source: str
    key: float
    velocity: int
    held_out: bool  # Every other key of a source has no part in the calibration
    path: Path

    def sound(self):
        return soundfile.read(self.path)[0]


def recordings_of(name):
    found = []
    for folder in sorted(Path(os.environ.get("MODAL_RECORDINGS", "recordings"), name).glob("*")):
        notes = sorted((*map(float, path.stem.split("_")), path) for path in folder.glob("*.wav"))
        keys = sorted({key for key, _, _ in notes})
        found += [Recording(folder.name, key, int(velocity), keys.index(key) % 2 == 1, path)
                  for key, velocity, path in notes]
    return found


def counterpart(note, notes):
    """The nearest note of each other source, if that is within three keys."""
    sources = {other.source for other in notes} - {note.source}
    nearest = [min((other for other in notes if other.source == source),
                   key=lambda other: abs(other.key - note.key) + abs(other.velocity - note.velocity) / 10)
               for source in sorted(sources)]
    return [other for other in nearest if abs(other.key - note.key) <= 3 and abs(other.velocity - note.velocity) < 30]
