"""Builds patches, runs them in real Pd, and hands back what they played and said."""
import json
import os
import re
import shlex
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MODAL_BUILD", ROOT / "build"))
LIBRARY = Path(os.environ.get("MODAL_LIBRARY", BUILD / "modal"))  # Or an unpacked archive
PD = os.environ.get("MODAL_PD", "pd")
PD = [PD] if os.path.isfile(PD) else shlex.split(PD)  # A program, or a command that starts one
DATA = Path(os.environ.get("MODAL_TEST_DATA", ROOT.parent / "shared" / "data"))
needs_data = unittest.skipUnless((DATA / "SOURCES.md").exists(), "the published test files are not here")
INSTRUMENTED = len(PD) > 1  # Under a sanitizer or an emulator
EMULATED = any(word == "wine" or word.startswith("qemu-") for word in PD)  # It cannot load this system's libraries
not_instrumented = unittest.skipIf(INSTRUMENTED, "a sanitizer or emulator needs its runtime and its address space")
LINUX = (LIBRARY / "modal.pd_linux").exists()
on_linux = unittest.skipUnless(LINUX, "it needs the tools of Linux")
HUNG_S = 7200 if INSTRUMENTED else 900
LIVE_MS = 500  # By then the objects have seen that Pd runs in real time
MOST_S = float(os.environ.get("MODAL_TEST_SECONDS", "inf"))


def takes_s(seconds):
    """For a test in which Pd works about this long on a plain machine."""
    return unittest.skipIf(seconds > MOST_S, "it takes more than MODAL_TEST_SECONDS")


def write_wav(path, samples, rate=48000):
    data = np.asarray(samples, "<f4").tobytes()
    header = struct.pack("<4sI4s4sIHHIIHH4sI", b"RIFF", 36 + len(data), b"WAVE", b"fmt ", 16, 3, 1, rate, 4 * rate, 4, 32,
                         b"data", len(data))
    Path(path).write_bytes(header + data)


def read_wav(path):
    """A WAV file of 32-bit floats, as Pd writes them."""
    data = Path(path).read_bytes()
    return np.frombuffer(data[data.index(b"data") + 8:], "<f4").astype(float)


def atoms(*values):
    """The text of a message. Arrays are spelled out, with all their digits."""
    return " ".join(value.as_posix().replace(" ", "\\ ") if isinstance(value, Path) else value if isinstance(value, str)
                    else " ".join(repr(float(x)) for x in np.ravel(value)) for value in values)


def matrix(name, values):
    values = np.atleast_2d(values)
    return atoms(name, values.shape, values)


def pd_command(arguments, rate=48000, batch=True, library=LIBRARY, paths=()):
    command = [*PD, "-nogui", "-noprefs", "-noaudio", "-nomidi", "-nrt", "-stderr", "-r", rate]
    command += (["-batch"] if batch else []) + [word for path in [library, *paths] if path for word in ("-path", path)]
    return [word.as_posix() if isinstance(word, Path) else str(word) for word in [*command, *arguments]]


def run_pd(arguments, rate=48000, env=None, **options):
    """Returns what Pd wrote to its console."""
    done = subprocess.run(pd_command(arguments, rate, **options), capture_output=True, text=True, errors="replace",
                          timeout=HUNG_S, env={**os.environ, **(env or {})}, check=False)
    if done.returncode != 0 or re.search("ERROR: AddressSanitizer|WARNING: ThreadSanitizer|runtime error:", done.stderr):
        raise AssertionError(f"Pd ended with {done.returncode}:\n{done.stderr[-6000:]}")
    return done.stderr


def errors_in(console):
    return [line for line in console.splitlines() if "error:" in line or "couldn't create" in line or "failed" in line]


def has_multichannel():
    """By trying, since not every build of Pd tells its version."""
    patch = Patch()
    patch.obj("snake~ in 2")
    patch.run(errors=True)
    return not errors_in(patch.console)


class Patch:
    """Boxes are numbers. All of them sit in one subpatch, so that it can have a block size of its own.

    `around` has a box for each further subpatch around that one, from the inside out. Each listens to `around`."""

    def __init__(self, block=None, around=()):
        self._around = around
        self._temporary = tempfile.TemporaryDirectory()
        self.folder = Path(self._temporary.name)
        self._boxes, self._wires, self._recordings, self._saved = [], [], [], []
        self._load = self.obj("r start")
        self.console = ""
        if block:
            self.obj(f"block~ {block}")

    def __del__(self):
        self._temporary.cleanup()

    def _add(self, kind, text):
        self._boxes.append(f"#X {kind} 10 {20 * len(self._boxes)} {text};")
        return len(self._boxes) - 1

    def obj(self, text, source=None, outlet=0, inlet=0):
        box = self._add("obj", text)
        if source is not None:
            self.connect(source, box, outlet, inlet)
        return box

    def subpatch(self, name):
        """An empty one, for dynamic patching."""
        self._boxes.append(f"#N canvas 0 0 400 300 {name} 0;\n#X restore 10 10 pd {name};")

    def chain(self, *texts):
        boxes = []
        for text in texts:
            boxes.append(self.obj(text, boxes[-1] if boxes else None))
        return boxes

    def connect(self, source, sink, outlet=0, inlet=0):
        self._wires.append(f"#X connect {source} {outlet} {sink} {inlet};")

    def send(self, box, *message, at=None, inlet=0, on=None):
        """At the start and in order; or `at` a time in ms; or `on` each output of a box. Commas part messages."""
        text = self._add("msg", atoms(*message).replace(",", " \\,").replace(";", " \\;").replace("$", "\\$"))
        self.connect(on if on is not None else self._load if at is None else self.obj(f"delay {at}", self._load), text)
        if box is not None:
            self.connect(text, box, inlet=inlet)

    def array(self, name, samples=()):
        self.obj(f"table {name} {max(1, len(samples))}")
        if len(samples):
            write_wav(self.folder / f"{name}-in.wav", samples)
            self.load(name, self.folder / f"{name}-in.wav")
        self._saved.append(name)

    def load(self, name, path):
        self.send(self.obj("soundfiler"), "read -resize", Path(path), name)

    def play(self, samples, box, inlet=0):
        name = f"in{len(self._boxes)}"
        self.array(name, samples)
        player = self.obj(f"tabplay~ {name}", self._load)
        self.connect(player, box, inlet=inlet)

    def record(self, box, outlet=0):
        name = f"out{len(self._recordings)}"
        recorder = self.obj(f"tabwrite~ {name}", box, outlet)
        self.connect(self._load, recorder)
        self._recordings.append(name)

    def watch(self, box, outlet, label="said"):
        self.obj(f"print {label}", box, outlet)

    def keep(self, box, outlet=0, name="model.json"):
        """Writes each model from the outlet to a file."""
        holder = self.obj("modes define", box, outlet)
        self.send(holder, "write", name, on=self.obj("t b", holder))

    def save(self, samples=0, stop_ms=0):
        """The patch ends at `stop_ms`, or on a bang to `stop`."""
        names = self._recordings + self._saved
        tables = [f"#X obj 10 10 table {name} {max(1, samples)};" for name in self._recordings]
        writes = " ".join(f"\\; writer write -bytes 4 {name}.wav {name}" for name in names)
        inner = ["#N canvas 0 0 400 300 inner 0;", *self._boxes, *self._wires, "#X restore 10 10 pd inner;"]
        for box in self._around:
            inner = ["#N canvas 0 0 400 300 outer 0;", "#X obj 10 10 r around;", f"#X obj 10 10 {box};", *inner, "#X connect 0 0 1 0;",
                     "#X restore 10 10 pd outer;"]
        lines = ["#N canvas 0 0 400 300 12;", "#X obj 10 10 loadbang;", "#X msg 10 10 \\; start bang \\; pd dsp 1;",
                 f"#X obj 10 10 delay {stop_ms};", f"#X msg 10 10 {writes} \\; pd quit;", "#X obj 10 10 r writer;",
                 "#X obj 10 10 soundfiler;", "#X obj 10 10 r stop;", *tables, *inner, "#X connect 0 0 1 0;", "#X connect 0 0 2 0;",
                 "#X connect 2 0 3 0;", "#X connect 4 0 5 0;", "#X connect 6 0 3 0;"]
        (self.folder / "test.pd").write_text("\n".join(lines) + "\n")
        return self.folder / "test.pd"

    def run(self, samples=0, rate=48000, errors=False, stop_ms=None, **options):
        """Returns the recordings. Unless `errors` are expected, any fails the test."""
        stop_ms = 1000 * (1.4 * samples + 2048) / rate if stop_ms is None else stop_ms
        self.console = run_pd(["-open", self.save(samples, stop_ms)], rate, **options)
        if not errors and errors_in(self.console):
            if not LINUX and "need the matio library" in errors_in(self.console)[0]:
                raise unittest.SkipTest("this system has no matio")
            raise AssertionError(self.console[-3000:])
        if not all((self.folder / f"{name}.wav").exists() for name in self._recordings):
            raise AssertionError(f"Pd ended before the patch did:\n{self.console[-6000:]}")
        return [self.contents(name)[:samples] for name in self._recordings]

    def contents(self, array):
        return read_wav(self.folder / f"{array}.wav")

    def model(self, name="model.json"):
        return json.loads((self.folder / name).read_text())

    def said(self, selector=None, label="said"):
        """The watched messages as lists; with a selector, the arguments of those that have it."""
        def atom(word):
            try:
                return float(word)
            except ValueError:
                return word
        messages = [[atom(word) for word in line.split()[1:]] for line in self.console.splitlines()
                    if line.startswith(label + ":")]
        return messages if selector is None else [message[1:] for message in messages if message[:1] == [selector]]
