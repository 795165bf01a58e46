"""What playing costs inside Pd: controls in motion, short blocks, many voices and ports, and huge banks.

MODAL_EARLIER may name the folder of another release, which is then timed in the same turns."""
import os
import struct
from functools import partial
from pathlib import Path

import numpy as np

from measure import RATE, Patch, block_times_ms, in_turns, pd_seconds, peak_kb, table
from peers import DynKlank, Klank
from speed import modes_of, native_file

SIZES = (16, 64, 160, 256, 1024, 4096)
HUGE = (16384, 65536, 262144)
SLIDERS = {"decay": (0.5, 2), "damp": (500, 5000), "tilt": (-3, 3), "position": (0.1, 0.9), "pickup": (0.1, 0.9)}
PLACES = ("position", "pickup")  # They need shapes, and so are measured on a string
CASES = {"decay": "`decay`", "damp": "`damp`", "tilt": "`tilt`", "position": "`position`", "pickup": "`pickup`", "vibrato": "Vibrato",
         "block 32": "Blocks of 32", "block 16": "Blocks of 16", "ports": "8 inputs and 8 outputs"}
BUILDS = {"best": {}, "AVX2": {"env": {"MODAL_KERNEL": "avx2"}}}
if "MODAL_EARLIER" in os.environ:
    BUILDS["earlier"] = {"library": Path(os.environ["MODAL_EARLIER"])}


def slider(patch, low, high):
    """A hand that crosses the range in a second, and sends a value every 5 ms."""
    metro = patch.obj("metro 5")
    patch.send(metro, "bang", at=5)
    place = patch.chain("osc~ 0.5", f"*~ {(high - low) / 2}", f"+~ {(high + low) / 2}", "snapshot~")[-1]
    patch.connect(metro, place)
    return place


def banks(size, case, copies, patch, source):
    ports = 8 if case == "ports" else 1
    name = native_file(patch, modes_of(size), ports)
    shape = patch.obj(f"modalshape string {18000 / size}")
    hand = slider(patch, *SLIDERS[case]) if case in SLIDERS else None
    vibrato = patch.chain("osc~ 6", "*~ 0.5")[1] if case == "vibrato" else None
    for _ in range(copies):
        player = patch.obj(f"modal~ -in {ports} -out {ports} {name}", shape)
        for inlet in range(ports):
            patch.connect(source, player, inlet=inlet)
        if hand:
            patch.send(player, case, "$1", on=hand)
        if vibrato:
            patch.connect(vibrato, player, inlet=1)
    if case == "string" or case in PLACES:
        patch.send(shape, f"count {size}")
    if case.startswith("block"):
        patch.obj(case.replace(" ", "~ "))


def keyboard(driven, copies, patch, source):
    """64 keys are struck in turn, 20 a second, and none is released. Every mode of every key is under Nyquist."""
    shape, (metro, count) = patch.obj("modalshape string"), patch.chain("metro 50", "f")
    patch.connect(patch.obj("+ 1", count), count, inlet=1)
    for _ in range(copies):
        player = patch.obj("modalpoly~ 64", shape)
        patch.send(player, "track 0")
        patch.send(player, "$1 100", on=patch.obj("mod 64", count))
        if driven:
            patch.connect(source, player)
    patch.send(shape, "count 64, t60 20000")
    patch.send(metro, "bang")


def huge_bank(size, patch, source):
    """From SDIF, which is quickly read."""
    rows = np.c_[modes_of(size)[:, :2], np.ones(size), np.random.default_rng(0).uniform(-3, 3, size)].astype(">f4").tobytes()
    header = struct.pack(">4sIII4sIdII4sIII", b"SDIF", 8, 3, 1, b"1RES", 32 + len(rows), 0, 0, 1, b"1RES", 4, size, 4)
    (patch.folder / "modes.sdif").write_bytes(header + rows)
    patch.obj("modal~ modes.sdif", source)
    return patch


def each_player(build, copies, seconds, **options):
    """Less what Pd takes for the rest of the patch."""
    return (pd_seconds(partial(build, copies), seconds, **options) - pd_seconds(partial(build, 0), seconds)) / copies


def controls():
    runs = {(build, size, case): partial(each_player, partial(banks, size, case), 8 if size < 200 else 1, 2 if case == "ports" else 6, **options)
            for build, options in BUILDS.items() for size in SIZES for case in ("rest", "string", *CASES)
            if build != "earlier" or case == "rest"}
    runs |= {("DynKlank", size): DynKlank(modes_of(size)).seconds for size in (64, 1024)} | {"Klank": Klank(modes_of(64)).seconds}
    runs |= {(build, "keys", driven): partial(each_player, partial(keyboard, driven), 1, 8, settle_s=4, **BUILDS[build])
             for build in ("best", "AVX2") for driven in (False, True)}
    times = in_turns(runs)
    header = [f"{size:,} modes" for size in SIZES]
    table(["Cost over that at rest", *header],
          [[name] + [f"{times['best', size, case] / times['best', size, 'string' if case in PLACES else 'rest']:.1f}" for size in SIZES]
           for case, name in CASES.items()])
    table(["AVX2's speed, % of the best kernel's", *header],
          [[name] + [f"{100 * times['best', size, case] / times['AVX2', size, case]:.0f}" for size in SIZES] for case, name in {"rest": "At rest", **CASES}.items()])
    if "earlier" in BUILDS:
        table(["", *header], [["Speed at rest over the earlier release's"] + [times["earlier", size, "rest"] / times["best", size, "rest"] for size in SIZES]])
    rows = [[f"Vibrato at {size:,} modes, over DynKlank"] + [times["DynKlank", size] / times[build, size, "vibrato"] for build in ("best", "AVX2")]
            for size in (64, 1024)]
    rows += [[f"`modalpoly~`, {name}, over 64 Klanks"] + [64 * times["Klank"] / times[build, "keys", driven] for build in ("best", "AVX2")]
             for name, driven in (("struck", False), ("struck and with noise in", True))]
    table(["Speed", "Best kernel", "AVX2"], rows)


def huge():
    def memory_kb(size):
        patch = Patch()
        return peak_kb(huge_bank(size, patch, patch.obj("noise~")))

    def block_times(size):
        """Each block's least time in three runs, so that what the system does meanwhile does not count."""
        patches = [Patch() for _ in range(3)]
        return np.min([block_times_ms(huge_bank(size, patch, patch.obj("noise~")), 2000) for patch in patches], 0)
    runs = {(build, size): partial(pd_seconds, partial(huge_bank, size), 2, **BUILDS[build]) for build in ("best", "AVX2") for size in HUGE}
    times = in_turns(runs | {"Klank": Klank(modes_of(HUGE[0])).seconds}, 3)
    rows = []
    for size in HUGE:
        blocks = block_times(size)
        rows.append([f"{size:,}", *(times["Klank"] * size / HUGE[0] / times[build, size] for build in ("best", "AVX2")),
                     blocks.mean(), blocks.max() / blocks.mean(), 1024 * (memory_kb(size) - memory_kb(1)) / size])
    table(["Modes", "Speed over Klank's", "With AVX2", "Mean block, ms", "Longest over mean", "Peak bytes a mode"], rows)


if __name__ == "__main__":
    controls()
    huge()
