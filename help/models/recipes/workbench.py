"""Runs the library's objects in Pd, and writes instrument files."""
import json
import math
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Iterable, Mapping, Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Json = dict[str, Any]
Floats = NDArray[np.float64]
RATE = 48000
MIDDLE_C_HZ = 261.6256
LN_1000 = math.log(1000)


def hz_of(key: float) -> float:
    return 440 * 2 ** ((key - 69) / 12)


def from_db(db: ArrayLike) -> Floats:
    return np.power(10, np.asarray(db) / 20)


def at_key(table: Mapping[Any, Sequence[float]], key: float) -> Floats:
    """The row for a key, on a straight line between those of the nearest keys in the table."""
    keys = [float(name) for name in table]
    return np.array([np.interp(key, keys, column) for column in np.transpose(list(table.values()))])


def typed(freqs_hz: ArrayLike, decays_per_s: ArrayLike, residues: ArrayLike, pitch_hz: float) -> Json:
    """The residues are complex, with a row for each mode and a column for each output."""
    rows = np.reshape(residues, (np.size(freqs_hz), -1))
    modes = [{"freq_hz": freq, "decay_per_s": decay, "in": [1], "out": [[gain.real, gain.imag] for gain in row]}
             for freq, decay, row in zip(np.ravel(freqs_hz), np.ravel(decays_per_s), rows)]
    return {"format": "modal", "version": 1, "timebase": "typed", "fundamental_hz": pitch_hz, "inputs": 1,
            "outputs": rows.shape[1], "modes": sorted(modes, key=lambda mode: mode["freq_hz"])}


def instrument(settings: Json, zones: Iterable[Json], models: Sequence[Json], **more: Any) -> Json:
    return {"format": "modal", "version": 5 if more else 4, "settings": settings, "zones": list(zones), **more,
            "models": models}


def text_of(value: Any) -> str:
    """With a line for each model and zone. Frequencies have seven digits, and all else four."""
    def rounded(item: Any, digits: int) -> Any:
        if isinstance(item, dict):
            return {name: rounded(inner, 7 if name in ("freq_hz", "fundamental_hz") else 4)
                    for name, inner in item.items()}
        if isinstance(item, list):
            return [rounded(inner, digits) for inner in item]
        return float(f"{item:.{digits}g}") if isinstance(item, float) else item
    text = json.dumps(rounded(value, 4), separators=(",", ":"))
    return text.replace('{"format"', '\n{"format"').replace('{"keys"', '\n{"keys"').lstrip() + "\n"


class Workbench:
    def __init__(self, library: Path, pd: Sequence[str]) -> None:
        self.command = [*pd, "-nogui", "-noprefs", "-noaudio", "-nomidi", "-stderr", "-batch", "-r", str(RATE),
                        "-path", library.resolve().as_posix(), "-open"]

    def run(self, boxes: Sequence[str], wires: Iterable[tuple[int, int, int, int]], score: Sequence[str],
            given: Optional[Json], result: str) -> bytes:
        """The score is for [qlist], and box N has the receiver boxN."""
        count = len(boxes)
        lines = [f"#X obj 0 0 {box};" for box in [*boxes, *(f"r box{k}" for k in range(count)), "loadbang", "qlist"]]
        lines.append("#X msg 0 0 read score.txt \\, bang;")
        wires = [*wires, *((count + k, 0, k, 0) for k in range(count) if not boxes[k].startswith("table")),
                 (2 * count, 0, 2 * count + 2, 0), (2 * count + 2, 0, 2 * count + 1, 0)]
        lines += ["#X connect %d %d %d %d;" % wire for wire in wires]
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "given.json").write_text(json.dumps(given))
            (folder / "score.txt").write_text(";\n".join([*score, "pd quit", ""]))
            (folder / "make.pd").write_text("\n".join(["#N canvas 0 0 400 300 12;", *lines, ""]))
            said = subprocess.run([*self.command, (folder / "make.pd").as_posix()], capture_output=True, text=True,
                                  check=True).stderr
            if "error" in said:
                raise RuntimeError(said)
            return (folder / result).read_bytes()

    def model(self, box: str, *messages: str, given: Optional[Json] = None) -> Json:
        """What comes of the messages to a box. They may read given.json."""
        score = [*(f"box0 {message}" for message in messages), "box1 write made.json"]
        return json.loads(self.run([box, "modes"], [(0, 0, 1, 0)], score, given, "made.json"))

    def sound(self, box: str, given: Json, score: Sequence[tuple[float, str]], seconds: float, outlet: int = 0,
              motion: float = 0) -> Floats:
        """A player reads `given`, and gets each message at its time in seconds. A `motion` goes to its second inlet."""
        times = [0.0, *(time for time, _ in score), seconds + 0.01]
        messages = [*(f"box0 {message}" for _, message in score), "box2 write -bytes 4 made.wav sound"]
        lines = ["box0 read given.json", "box1 bang", "pd dsp 1"]
        lines += [f"{1000 * wait:.4f} {message}" for wait, message in zip(np.diff(times), messages)]
        boxes = [box, "tabwrite~ sound", "soundfiler", f"table sound {round(seconds * RATE)}", f"sig~ {motion}"]
        data = self.run(boxes, [(0, outlet, 1, 0), *[(4, 0, 0, 1)] * (motion != 0)], lines, given, "made.wav")
        return np.frombuffer(data[data.index(b"data") + 8:], "<f4").astype(float)


def loudness(sound: Floats) -> float:
    """The A-weighted root mean square."""
    squares = np.fft.rfftfreq(len(sound), 1 / RATE) ** 2
    weights = 1.259 * 12194 ** 2 * squares ** 2 / ((squares + 20.6 ** 2) * (squares + 12194 ** 2) * np.sqrt(
        (squares + 107.7 ** 2) * (squares + 737.9 ** 2)))
    return float(np.sqrt(2) * np.linalg.norm(np.fft.rfft(sound) * weights) / len(sound))
