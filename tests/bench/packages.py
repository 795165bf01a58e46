"""The Linux archive beside this machine's own build, inside Pd. Give it the unpacked folder. Prints Markdown."""
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

from measure import Patch, in_turns, pd_seconds, table
from harness import LIBRARY
from speed import Modal, modes_of
from truth import closed_form, noise, random_modes


def bank(size, case="noise", kernel="", seconds=20):
    return partial(pd_seconds, Modal(modes_of(size), case, copies=8 if size < 100 else 1).build, seconds, env={"MODAL_KERNEL": kernel})


def loop(message, vibrato):
    def build(patch, source):
        pitch = patch.chain("osc~ 6", f"*~ {vibrato}", "+~ 110")[2]
        for _ in range(4):
            box = patch.obj("delayloop~", source)
            patch.connect(pitch, box, inlet=1)
            patch.send(box, message)
    return partial(pd_seconds, build, 20)


def work(box, *message, sound=()):
    def seconds(**options):
        patch = Patch()
        patch.array("sound", sound)
        patch.send(patch.obj(box), *message)
        start = time.perf_counter()
        patch.run(**options)
        return time.perf_counter() - start
    return seconds


CHAIN = 2e5 * np.eye(400) - 1e5 * (np.eye(400, k=1) + np.eye(400, k=-1))
CASES = {
    "64 modes": bank(64), "1,024 modes": bank(1024, seconds=60), "16,384 modes": bank(16384, seconds=5),
    "64 modes, ringing": bank(64, "ringing"), "1,024 modes with vibrato": bank(1024, "vibrato"),
    "64 modes on AVX2": bank(64, kernel="avx2"), "1,024 modes on AVX2": bank(1024, kernel="avx2", seconds=60),
    "A loop": loop("t60 2000", 0), "A loop with two T60s and vibrato": loop("t60 9000 900 4000", 3),
    "A comb of order 500": work("pfe -sync", "a", np.r_[1, np.zeros(499), -0.9], ", bang"),
    "A chain of 400 masses": work("ss2modal -sync", "M 400 400", 1e-3 * np.eye(400), ", K 400 400", CHAIN, ", rayleigh 1 0, bang"),
    "A fit of 32 modes": work("modalfit -sync", "count 32, fit sound",
                              sound=closed_form(random_modes(40, 100, 9000, (300, 2000)), 48000, 48000) + 1e-5 * noise(48000)),
}

if __name__ == "__main__":
    rows = []
    for name, seconds in CASES.items():
        times = in_turns({folder: partial(seconds, library=folder) for folder in (LIBRARY, Path(sys.argv[1]).resolve())})
        native, packed = times.values()
        rows.append([name, packed / native])
    table(["", "Time of the archive over that of the native build"], rows)
