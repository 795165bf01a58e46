"""[modal~] inside real Pd, beside its peers. Prints Markdown; a file name as the argument gets a plot."""
import json
import os
import shutil
import sys

import numpy as np

from measure import RATE, Patch, block_times_ms, in_turns, pd_seconds, table
from harness import atoms
from peers import Biquads, Faust, Klank, Resonbank
from truth import closed_form, convolve, error_db, noise, random_modes

SIZES = (16, 64, 256, 1024, 4096)


def modes_of(size, seed=0):
    return random_modes(size, 20, 18000, seed=seed)


def native_file(patch, modes, ports=1, name="model.json"):
    """With several ports, each gets gains of its own."""
    rng = np.random.default_rng(0)
    def gains():
        return [1] + list(rng.uniform(-1, 1, ports - 1))
    entries = [{"freq_hz": freq, "decay_per_s": 1000 * np.log(1000) / t60, "in": gains(), "out": [[0, -gain * g] for g in gains()]}
               for freq, gain, t60 in modes]
    (patch.folder / name).write_text(json.dumps({"format": "modal", "version": 1, "timebase": "typed", "inputs": ports, "outputs": ports, "modes": entries}))
    return name


class Modal:
    def __init__(self, modes, case="noise", ports=1, copies=1):
        self.modes, self.case, self.ports, self.copies = modes, case, ports, copies

    def build(self, patch, source):
        name = native_file(patch, self.modes, self.ports)
        for _ in range(self.copies):
            bank = patch.obj(f"modal~ -in {self.ports} -out {self.ports} {'' if self.case == 'empty' else name}")
            for inlet in range(0 if self.case in ("ringing", "dead") else self.ports):
                patch.connect(source, bank, inlet=inlet)
        if self.case == "ringing":
            metro = patch.obj("metro 2000")
            patch.send(metro, "bang")
            patch.connect(metro, bank)
        if self.case == "dead":
            patch.send(bank, "decay 0.005, bang")
        if self.case == "vibrato":
            patch.connect(patch.chain("osc~ 6", "*~ 0.5")[1], bank, inlet=1)
        return bank

    def seconds(self):
        length = 4 + 200000 / (len(self.modes) + 200)
        return (pd_seconds(self.build, length) - pd_seconds(lambda *_: None, length)) / self.copies

    def response(self, samples):
        patch = Patch()
        source = patch.obj("+~")
        patch.play(noise(samples), source)
        patch.record(self.build(patch, source))
        return patch.run(samples)[0], convolve(noise(samples), closed_form(self.modes, RATE, samples))


def compare():
    banks = {("`modal~` in Pd", size): Modal(modes_of(size)) for size in SIZES}
    banks |= {("Klank in scsynth", size): Klank(modes_of(size)) for size in SIZES if shutil.which("scsynth")}
    banks |= {("Faust's `pm.modeFilter`", size): Faust(modes_of(size)) for size in SIZES[:3] if shutil.which("faust")}
    banks |= {("`[biquad~]` in Pd", size): Biquads(modes_of(size)) for size in SIZES[:4]}
    banks |= {("ELSE's `resonbank~` in Pd", size): Resonbank(modes_of(size)) for size in SIZES[:4] if "MODAL_ELSE" in os.environ}
    cases = {"ringing": Modal(modes_of(1024), "ringing"), "ports": Modal(modes_of(1024), ports=2),
             "dead": Modal(modes_of(1024), "dead", copies=16), "empty": Modal(modes_of(1024), "empty", copies=16)}
    times = in_turns({key: bank.seconds for key, bank in (banks | cases).items()})
    speeds = {key: key[1] * RATE / times[key] / 1e9 for key in banks}
    names = list(dict.fromkeys(name for name, _ in banks))
    rows = [[name] + [speeds.get((name, size), "") for size in SIZES] + [f"{error_db(*banks[name, 64].response(10 * RATE)):.0f} dB" if "ELSE" not in name else ""] for name in names]
    ours, klank = names[0], "Klank in scsynth"
    if klank in names:
        rows.append(["`modal~` over Klank"] + [speeds[ours, size] / speeds[klank, size] for size in SIZES] + [""])
    table(["10^9 mode-samples a second"] + [f"{size:,} modes" for size in SIZES] + ["Error, 64 modes"], rows)
    print(f"\nAt 1,024 modes the error of `modal~` is {error_db(*banks[ours, 1024].response(2 * RATE)):.0f} dB.")
    rest = times[ours, 1024]
    table(["1,024 modes", "Measured"], [
        ["Ringing with no input, speed over Klank's", times.get((klank, 1024), np.nan) / times["ringing"]],
        ["2 inputs and 2 outputs, cost over 1 and 1", times["ports"] / rest],
        ["Died away, % of the cost of sounding", 100 * times["dead"] / rest],
        ["No model, %", 100 * times["empty"] / rest]])
    return speeds


def worst_blocks():
    rows = []
    for name, messages in {"Nothing": None, "A new model, by name": "bang", "A new model, typed": "typed", "`freq`": ("freq 30", "freq 17"),
                           "`decay`": ("decay 0.5", "decay 2")}.items():
        patch = Patch()
        bank = Modal(modes_of(1024)).build(patch, patch.obj("noise~"))
        for turn in range(2 if messages else 0):
            metro = patch.obj("metro 100")
            patch.send(metro, "bang", at=50 * turn)
            modes = modes_of(1024, turn) * [1 + 0.1 * turn, 1, 1]
            if messages == "bang":
                patch.connect(patch.obj(f"modes define {native_file(patch, modes, name=f'{turn}.json')}", metro), bank)
            else:
                patch.send(bank, *(("modes", modes) if messages == "typed" else (messages[turn],)), on=metro)
        times = block_times_ms(patch, 30000)
        rows.append([name, np.median(times), np.percentile(times, 99.9)])
    table(["Changed every 50 ms at 1,024 modes", "Median block, ms", "99.9th percentile, ms"], rows)


def one_by_one():
    rows = []
    for boxes in (["modal~"], ["modes", "modal~"]):
        patch = Patch()
        first, *_, last = 2 * patch.chain(*boxes)
        timer = patch.obj("realtime")
        patch.watch(timer, 0)
        patch.send(timer, "bang")
        patch.send(first, ", ".join(atoms("mode", k, mode) for k, mode in enumerate(modes_of(1024))))
        patch.send(last, "bang")
        patch.send(timer, "bang", inlet=1)
        patch.run()
        rows.append([" and ".join(f"`[{box}]`" for box in boxes), patch.said()[0][0]])
    table(["1,024 messages `mode` to", "In all, ms"], rows)


def plot(speeds, path):
    import matplotlib.pyplot as plt
    _, axes = plt.subplots(figsize=(8.5, 3.8), layout="tight")
    for name in dict.fromkeys(name for name, _ in speeds):
        axes.loglog(*zip(*((size, speed) for (other, size), speed in speeds.items() if other == name)), "o-", label=name.replace("`", ""))
    axes.set(xlabel="Modes", ylabel="$10^9$ mode-samples a second", xticks=SIZES, xticklabels=SIZES)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    plt.savefig(path, dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    measured = compare()
    worst_blocks()
    one_by_one()
    if len(sys.argv) > 1:
        plot(measured, sys.argv[1])
