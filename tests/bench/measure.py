"""Timing inside Pd, and Markdown tables."""
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "pd"))

import numpy as np  # noqa: E402

from harness import Patch, pd_command  # noqa: E402

RATE = 48000


def table(header, rows):
    def cell(value):
        return value if isinstance(value, str) else f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    print("\n| " + " | ".join(header) + " |\n|" + " --- |" * len(header))
    for row in rows:
        print("| " + " | ".join(cell(value) for value in row) + " |", flush=True)


def pd_seconds(build, seconds, settle_s=1, **options):
    """The time that Pd takes for a second of sound, once it has settled. `build` is given a patch and a [noise~]."""
    patch = Patch()
    build(patch, patch.obj("noise~"))
    timer = patch.obj("realtime")
    patch.watch(timer, 0)
    patch.send(timer, "bang", at=1000 * settle_s)
    patch.send(timer, "bang", at=1000 * (settle_s + seconds), inlet=1)
    patch.run(stop_ms=1000 * (settle_s + seconds) + 5, **options)
    return patch.said()[0][0] / 1000 / seconds


def block_times_ms(patch, blocks, **options):
    """Runs the patch, and returns the time from each block's end to the next, messages included."""
    patch.array("times", np.zeros(blocks))
    trigger, timer, counter = patch.obj("t b b b", patch.obj("bang~")), patch.obj("realtime"), patch.obj("f")
    store = patch.obj("tabwrite times", timer)
    patch.connect(patch.obj("+ 1", counter), counter, inlet=1)
    patch.connect(trigger, counter, 2)
    patch.connect(counter, store, inlet=1)
    patch.connect(trigger, timer, 1, 1)
    patch.connect(trigger, timer)
    patch.run(stop_ms=blocks * 64000 / RATE, **options)
    return patch.contents("times")[100:-100]


def peak_kb(patch):
    """Pd's peak memory, as the kernel counts it."""
    command = ["time", "-f", "%M", *pd_command(["-open", patch.save(stop_ms=300)])]
    return int(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()[-1])


def in_turns(runs, rounds=5):
    """Each one's least time. Taking turns gives all of them the same share of a machine's moods."""
    times = {name: [] for name in runs}
    for _ in range(rounds):
        for name, run in runs.items():
            times[name].append(run())
    return {name: min(values) for name, values in times.items()}
