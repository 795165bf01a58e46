"""[modalmesh] beside CalculiX's quadratic tetrahedra, which Gmsh makes, on the objects of the examples; and large solves."""
import re
import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

from measure import peak_kb, table
from harness import DATA, ROOT, Patch

MODES = 20
YOUNG_PA, POISSON, DENSITY = 1e11, 0.3, 8000


def with_cpu_seconds(work):
    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    before = used()
    return work(), used() - before


def shape_of(example):
    """The message that makes the example's object, and its numbers."""
    text = (ROOT / "help/examples" / f"{example}.pd").read_text()
    kind, numbers = re.search(r"(revolve|bar) ([-\d. ]+) \\,", text).groups()
    return kind, np.array(numbers.split(), float)


def geometry(kind, numbers):
    """The same object, in Gmsh's language."""
    if kind == "revolve":
        corners, sweep = numbers.reshape(-1, 2), "{{0, 0, 1}, {0, 0, 0}, 2 * Pi}"
    else:
        corners = [*zip(np.linspace(0, numbers[0], len(numbers) - 2), -numbers[2:]), (numbers[0], 0), (0, 0)]
        sweep = f"{{0, {numbers[1]}, 0}}"
    lines = ['SetFactory("OpenCASCADE");'] + [f"Point({k}) = {{{x}, 0, {z}}};" for k, (x, z) in enumerate(corners, 1)]
    lines += [f"Line({k}) = {{{k}, {k % len(corners) + 1}}};" for k in range(1, len(corners) + 1)]
    return "\n".join(lines + [f"Curve Loop(1) = {{1:{len(corners)}}};", "Plane Surface(1) = {1};", f"Extrude {sweep} {{ Surface{{1}}; }}"])


def calculix(geo, element_size):
    """The free body's frequencies, and how many unknowns gave them."""
    with tempfile.TemporaryDirectory() as folder:
        def run(*command):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        Path(folder, "body.geo").write_text(geo + '\nPhysical Volume("body") = {1};\n')
        run("gmsh", "-3", "-order", "2", "-clmax", str(element_size), "-o", "mesh.inp", "body.geo")
        mesh = Path(folder, "mesh.inp").read_text()
        Path(folder, "job.inp").write_text(f"{mesh}*MATERIAL, NAME=m\n*ELASTIC\n{YOUNG_PA}, {POISSON}\n*DENSITY\n{DENSITY}\n"
                                           f"*SOLID SECTION, ELSET=body, MATERIAL=m\n*STEP\n*FREQUENCY\n{MODES + 6}\n*END STEP\n")
        run("ccx", "job")
        rows = re.findall(r"^ +\d+ +\S+ +\S+ +(\S+) +\S+$", Path(folder, "job.dat").read_text().split("P A R T I C")[0], re.M)
    return np.array(rows[6:], float), 3 * mesh.split("*NODE")[1].split("*")[0].count("\n")


def modalmesh(shape, quality):
    patch = Patch()
    maker = patch.obj("modalmesh -sync")
    patch.watch(maker, 1)
    patch.keep(maker)
    patch.send(maker, f"quality {quality}, count {MODES}, unit m, material {YOUNG_PA} {POISSON} {DENSITY} 0,", *shape)
    patch.run()
    return np.array([mode["freq_hz"] for mode in patch.model()["modes"]]), patch.said("cents")[0][0]


def compare(name, shape, geo, element_size):
    (truth, unknowns), their_s = with_cpu_seconds(lambda: calculix(geo, element_size))
    for quality in ("draft", "normal"):
        (ours, estimate), our_s = with_cpu_seconds(lambda: modalmesh(shape, quality))
        cents = 1200 * np.log2(ours / truth)
        yield [name, quality, our_s, f"{np.median(abs(cents)):.1f}", f"{cents[abs(cents).argmax()]:+.1f}", f"{estimate:.1f}", unknowns, their_s]


def cost(name, box, *message):
    patch = Patch()
    patch.send(patch.obj(box), *message)
    size_kb, seconds = with_cpu_seconds(lambda: peak_kb(patch))
    return [name, seconds, round(size_kb / 1000)]


def large_solves():
    for quality in ("normal", "fine") if DATA.exists() else ():
        yield cost(f"The published bell, 64 modes, {quality}", "modalmesh -sync", f"quality {quality}, read", DATA / "meshes/englishBell.obj")
    # A lattice of 33^3 points with three coupled coordinates, each tied to its 26 neighbours.
    row = scipy.sparse.diags([-1.0, 2.01, -1.0], [-1, 0, 1], (33, 33))
    near = scipy.sparse.diags([1.0, 4.0, 1.0], [-1, 0, 1], (33, 33))
    kron = scipy.sparse.kron
    lattice = kron(kron(row, near), near) + 1.3 * kron(kron(near, row), near) + 1.7 * kron(kron(near, near), row)
    stiffness = kron(lattice, 1e6 * (np.diag([3, 4, 5]) + 1), "coo")
    with tempfile.TemporaryDirectory() as folder:
        scipy.io.mmwrite(Path(folder, "k.mtx"), stiffness, symmetry="symmetric", precision=8)
        scipy.io.mmwrite(Path(folder, "m.mtx"), scipy.sparse.identity(stiffness.shape[0]))
        yield cost(f"A lattice of {stiffness.shape[0]:,} coordinates and {stiffness.nnz:,} entries, 50 modes, by `ss2modal`", "ss2modal -sync",
                   "read M", Path(folder, "m.mtx"), ", read K", Path(folder, "k.mtx"), ", count 50, bang")


if __name__ == "__main__":
    cases = [("Bell", "mesh-bell", 0.028), ("Glass", "mesh-glass", 3), ("Marimba bar", "mesh-marimba", 0.004)]
    table(["", "Quality", "CPU, s", "Median, cents", "Worst", "Reported `cents`", "CalculiX: unknowns", "CPU, s"],
          (row for name, example, size in cases for row in compare(name, [*shape_of(example), ", bang"], geometry(*shape_of(example)), size)))
    table(["", "CPU, s", "Peak, MB"], large_solves())
