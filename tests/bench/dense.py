"""Rooms: how well and how fast they are fitted, and what they cost on stage."""
import subprocess

import numpy as np

from measure import RATE, Patch, block_times_ms, in_turns, pd_seconds, table
from harness import BUILD, DATA, pd_command
from rooms import TO_BEAT, measure
from speed import modes_of, native_file
from truth import noise


def quality():
    rows = []
    for name in TO_BEAT:
        found = measure(name)
        rows.append([name.split("/")[1], found["modes"], found["residual"], f"{100 * np.abs(found['band decays']).max():.1f}",
                     f"{100 * found['decay 0.5']:+.0f}, {100 * found['decay 2']:+.0f}", f"{found['swell']:.1f}", f"{found['octave up']:+.1f}, {found['octave down']:+.1f}"])
    table(["Sound", "Modes", "Residual, dB", "Worst octave's decay, %", "At `decay` 0.5 and 2, %", "Swell, dB", "An octave up and down, dB"], rows)


def cost_of_fit():
    rows = []
    for seconds in (3, 30):
        patch = Patch()
        for seed, name in enumerate(("left", "right")):
            patch.array(name, noise(seconds * RATE, seed) * 1000.0 ** (-np.arange(seconds * RATE) / (seconds * RATE)))
        fitter = patch.obj("modalfit -sync")
        patch.watch(fitter, 1)
        patch.send(fitter, "method dense, fit left right")
        said = subprocess.run(["time", "-f", "%U %M", *pd_command(["-open", patch.save()])], capture_output=True, text=True, check=True).stderr
        rows.append([f"{seconds} s", float(said.split("size")[1].split()[0]), float(said.split()[-2]), int(said.split()[-1]) / 1024])
    table(["Stereo white noise that falls 60 dB in", "Modes", "CPU, s", "Pd's peak memory, MB"], rows)


def fitted_church():
    fit = Patch()
    fitter = fit.obj("modalfit -sync")
    fit.keep(fitter)
    fit.send(fitter, "method dense, read", DATA / "rooms" / "large_church.wav")
    fit.run()
    return fit


def church():
    fit = fitted_church()
    def build(patch, source):
        patch.send(patch.obj("modal~ -out 2", source), "read", fit.folder / "model.json")
    times = in_turns({f"`modal~`, {len(fit.model()['modes']):,} modes": lambda: pd_seconds(build, 20),
                      "The same with AVX2": lambda: pd_seconds(build, 20, env={"MODAL_KERNEL": "avx2"}),
                      "zita-convolver, in all its threads": lambda: float(subprocess.check_output([BUILD / "tests/bench/convolver_bench", "96000"]))}, 3)
    table(["The church: 2 s, one input, two outputs, blocks of 64", "Per cent of a core"], [[name, 100 * time] for name, time in times.items()])


def block_times():
    """Pd runs as fast as it can, and `sync 0` has it use other threads as it would on stage."""
    rows = []
    for name, messages, every_ms in [("Nothing", ["gain 1"], 500), ("`read` of another room", ["read other.json", "read model.json"], 40000),
                                     ("`decay`", ["decay 0.7", "decay 1.3"], 5), ("`tilt`", ["tilt -1", "tilt 1"], 5),
                                     ("`transpose`", ["transpose -5", "transpose 2"], 5), ("Vibrato", [], 0)]:
        patch = Patch()
        native_file(patch, modes_of(50000), 1)
        native_file(patch, modes_of(49000, 1), 1, "other.json")
        bank = patch.chain("noise~", "modal~ model.json")[1]
        patch.send(bank, "sync 0")
        patch.watch(bank, 1)
        if not messages:
            patch.connect(patch.chain("osc~ 5", "*~ 0.3")[1], bank, inlet=1)
        for k, message in enumerate(messages):
            metro = patch.obj(f"metro {2 * every_ms}")
            patch.send(metro, "1", at=200 + every_ms * k)
            patch.send(bank, message, on=metro)
        times = block_times_ms(patch, 120000 if every_ms > 1000 else 6000)
        assert every_ms < 1000 or len(patch.said("size")) >= 2
        rows.append([name, np.median(times), np.percentile(times, 99.9), times.max()])
    table(["50,000 modes with noise in, while this moves", "Median block, ms", "99.9th percentile, ms", "Longest, ms"], rows)


if __name__ == "__main__":
    if (DATA / "SOURCES.md").exists():
        quality()
        church()
    cost_of_fit()
    block_times()
