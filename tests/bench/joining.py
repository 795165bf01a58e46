"""How long joins take and what a keyboard on a body costs, inside real Pd; and how pairs of models come out."""
import numpy as np

from measure import Patch, in_turns, pd_seconds, table
from joins import FILES, join, try_pair

PARTS = {
    "string": ("modalshape string 147", "bang"),
    "membrane": ("modalshape membrane 120", "bang"),
    "solid": ("modes", "read", FILES / "version-3.json"),
    "matrices": ("ss2modal -sync", "M 2 2 1 0 0 2, K 2 2 2e+07 -1e+07 -1e+07 1e+07, rayleigh 4 0, bang"),
    "joined": ("modes", "read", FILES / "version-5.json"),
    **{name: ("modes", "read", name)
       for name in ("piano-string", "marimba", "church-bell", "wine-glass", "guitar-body", "plate", "hall")},
}


def board(modes):
    return "modalshape plate 30", f"aspect 1.37, t60 400 20 5000, freq {12000 / modes}, count {modes}"


def solve_ms(modes, *messages):
    patch = Patch()
    joint, _ = join(patch, ("modalshape string 110", "count 40"), board(modes), *messages)
    timer = patch.obj("realtime")
    patch.watch(timer, 0)
    for step in range(3):
        patch.send(timer, "bang")
        patch.send(joint, f"bridge {0.3 + step / 10} 0.4")
        patch.send(timer, "bang", inlet=1)
    patch.run()
    return min(said[0] for said in patch.said())


def keyboard_percent(setup, kernel):
    def build(patch, _):
        shape, keyboard = patch.chain("modalshape string 27.5", "modalpoly~ 88")
        plate, _, named = patch.chain("modalshape plate 24", "list prepend body", "list trim")
        patch.connect(named, keyboard)
        patch.send(plate, board(500)[1])
        patch.send(shape, "t60 60000, count 40")
        patch.send(keyboard, setup, ", track 0, transpose -36, strings 21 108, sustain 1")  # All modes are in band
        patch.send(keyboard, "48 100, 60 100, 67 100", at=100)
    return 100 * pd_seconds(build, 4, env={"MODAL_KERNEL": kernel})


if __name__ == "__main__":
    cases = [("500 modes", 500), ("500, three strings", 500, "unison -1 0 1"),
             ("500, a mass and a damper", 500, "add 0 mass 0.1 0.3, add 1 damper 0.1 0.7"), ("8,000 modes", 8000)]
    table(["A string of 40 modes on", "ms"], [[name, solve_ms(*case)] for name, *case in cases])
    times = in_turns({(setup, kernel): lambda setup=setup, kernel=kernel: keyboard_percent(setup, kernel)
                      for setup in ("contact none", "contact hammer") for kernel in ("avx2", "avx512")}, 3)
    table(["88 keys of 40 modes on 500", "Kernel", "% of a core"], [[*key, value] for key, value in times.items()])
    found = {(left, body): try_pair(PARTS[left], PARTS[body]) for left in PARTS for body in PARTS}
    for pair, (off, peak_db, level_db, bowed) in found.items():
        if (off or 0) > 3 or max(abs(peak_db), abs(level_db)) > 6 or not 0.005 < bowed < 1:
            print(pair, off, peak_db, level_db, bowed)
    cents = [row[0] for row in found.values() if row[0] is not None]
    ranges = [f"{np.min(column):.2g} to {np.max(column):.2g}" for column in list(zip(*found.values()))[1:]]
    table(["Pairs", "Split", "Worst cents of the others", "Peak, dB", "Level, dB", "Peak of a bow"],
          [[len(found), len(found) - len(cents), max(cents), *ranges]])
