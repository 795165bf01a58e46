"""How many instructions 64-bit ARM takes for the church and the piano, counted in the log of an emulator."""
import subprocess
from collections import Counter

from measure import RATE, table
from dense import fitted_church
from harness import BUILD, DATA, LIBRARY

PI_4_HZ = 1.5e9
PER_CYCLE = (1.5, 1)  # Assumed: a Cortex-A72 starts one 128-bit multiply-add a cycle, and a load beside it


def per_sample(path):
    """The log lists each block of code once, when it is translated, and names it again each time that it runs."""
    command = ["qemu-aarch64", "-d", "in_asm,exec,nochain", BUILD / "neon/tests/bench/counted", path]
    sizes, runs, marks, translated = {}, Counter(), 0, []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as emulator:
        for line in emulator.stderr:
            if line.startswith(b"Trace"):
                marks += line.endswith(b" mark\n")
                if marks == 1:
                    runs[line.split(b"/")[1]] += 1
            elif line.startswith(b"0x"):
                translated.append(int(line.split(b":")[0], 16))
            elif line.isspace() and translated:
                sizes[translated[0]], translated = len(translated), []
        kernel, samples = emulator.stdout.read().split()
    assert kernel == b"neon" and marks == 2
    return sum(sizes[int(address, 16)] * times for address, times in runs.items()) / int(samples)


if __name__ == "__main__":
    files = {"The piano, 64 voices under the pedal": LIBRARY / "models/piano.json"}
    if (DATA / "SOURCES.md").exists():
        fit = fitted_church()
        files["The church"] = fit.folder / "model.json"
    rows = []
    for name, path in files.items():
        count = per_sample(path)
        rows.append([name, count, " to ".join(f"{100 * count * RATE / PI_4_HZ / rate:.0f}" for rate in PER_CYCLE)])
    table(["With NEON", "Instructions a sample", "Estimate for a Pi 4, % of a core"], rows)
