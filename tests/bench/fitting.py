"""[modalfit] inside real Pd: each method on the published recordings, and its cost on a long synthetic sound."""
import numpy as np

from measure import RATE, Patch, block_times_ms, peak_kb, table
from harness import DATA
from test_fit import BASELINE, fit_recording
from truth import closed_form, noise, random_modes

METHODS = ("auto", "pencil", "prony", "peaks")


def recordings():
    results = {(name, method, count): fit_recording(name, count, method) for name in BASELINE for method in METHODS for count in (32, 128)}
    rows = [[name] + [" / ".join(f"{results[name, method, count][0]:.1f}" for count in (32, 128)) for method in METHODS] for name in BASELINE]
    for title, column in (("Most own energy, dB", 1), ("Most CPU, s", 2)):
        rows.append([title] + [" / ".join(f"{max(results[name, method, count][column] for name in BASELINE):.1f}" for count in (32, 128))
                               for method in METHODS])
    table(["Residual in dB at 32 / 128 modes", *(f"`{method}`" for method in METHODS)], rows)


def cost():
    rows = []
    for seconds in (2, 20):
        patch = Patch()
        modes = random_modes(300, 60, 12000, (300 * seconds, 2000 * seconds))
        patch.array("sound", closed_form(modes, RATE, seconds * RATE) + 1e-5 * noise(seconds * RATE))
        timer = patch.obj("cputime")
        patch.watch(timer, 0)
        patch.send(timer, "bang")
        patch.send(patch.obj("modalfit -sync"), f"count 128, length {1000 * seconds}, fit sound")
        patch.send(timer, "bang", inlet=1)
        patch.run()
        rows.append([f"{seconds} s", patch.said()[0][0] / 1000, peak_kb(patch) / 1024])
    table(["128 of 300 modes from", "CPU, s", "Pd's peak memory, MB"], rows)


def longest_pause():
    """Pd's thread in real time, while a fit runs beside it."""
    patch = Patch()
    patch.array("sound", closed_form(random_modes(300, 60, 12000), RATE, 4 * RATE))
    fitter = patch.obj("modalfit")
    patch.send(fitter, "count 128, fit sound", at=3000)
    bank = patch.obj("modal~", fitter)
    patch.connect(patch.obj("noise~"), bank)
    times = block_times_ms(patch, 6000, batch=False)
    print(f"\nThe longest time between two blocks was {times[:2000].max():.1f} ms before a fit, and {times[2000:].max():.1f} ms during it.")


if __name__ == "__main__":
    if (DATA / "SOURCES.md").exists():
        recordings()
    cost()
    longest_pause()
