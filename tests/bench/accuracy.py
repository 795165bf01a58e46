"""[pfe] beside SciPy's and Octave's residuez, on the published filters, and [modal2loop] on published models. Prints Markdown."""
import json
import subprocess
import warnings

import numpy as np
from scipy.signal import residuez
from scipy.special import comb

from measure import Patch, table
from harness import DATA
from truth import difference_equation, error_db

SAMPLES = 4000


def from_terms(residues, poles, powers, direct):
    n = np.arange(SAMPLES)
    response = np.zeros(SAMPLES, complex)
    response[:len(direct)] = direct
    for residue, pole, power in zip(residues, poles, powers):
        response += residue * comb(n + power - 1, power - 1) * complex(pole) ** n
    return response.real


def by_scipy(b, a):
    residues, poles, direct = residuez(b, a)
    powers = []
    for k, pole in enumerate(poles):
        powers.append(powers[-1] + 1 if k and pole == poles[k - 1] else 1)
    return from_terms(residues, poles, powers, direct)


def by_octave(b, a):
    script = (f"pkg load signal; [r, p, f, m] = residuez({b}, {a}); printf('%.17g ', [real(r(:)) imag(r(:)) real(p(:)) imag(p(:)) m(:)]');"
              "printf('|'); printf('%.17g ', real(f));")
    terms, direct = subprocess.run(["octave-cli", "--eval", script], capture_output=True, text=True, check=True).stdout.split("|")
    rows = np.array(terms.split(), float).reshape(-1, 5)
    return from_terms(rows[:, 0] + 1j * rows[:, 1], rows[:, 2] + 1j * rows[:, 3], rows[:, 4], np.array(direct.split(), float))


def by_pfe(b, a):
    """From the model's file, in double precision like the others."""
    patch = Patch()
    (patch.folder / "filter.json").write_text(json.dumps({"b": b, "a": a}))
    maker = patch.obj("pfe -sync")
    patch.keep(maker)
    patch.send(maker, "read filter.json")
    patch.run()
    model = patch.model()

    def numbers(rows):
        return np.array([[complex(*value) if isinstance(value, list) else value for value in row] for row in rows], complex)
    response = np.zeros(SAMPLES)
    response[:len(model["fir"])] = np.ravel(model["fir"])
    late = response[model["delay_samples"]:]
    for mode in model["modes"]:
        pole = (2j * np.pi * mode["freq_hz"] - mode["decay_per_s"]) / model["rate_hz"]
        late += (numbers([mode["in"], mode["out"]]).prod() * np.exp(pole * np.arange(len(late)))).real
    for block in model["blocks"]:
        matrix, state, out = (numbers(block[name]) for name in "abc")
        for n in range(len(late)):
            late[n] += (out @ state).real.item()
            state = matrix @ state
    return response


def cell(method, entry, truth):
    try:
        error = error_db(method(entry["b"], entry["a"]), truth)
    except (ValueError, IndexError, subprocess.CalledProcessError):
        return "fails"
    return f"{error:+.0f}" if np.isfinite(error) else "not finite"


def loops_of_real_models():
    rows = []
    for name in ("rPianoA0.res.sdif", "Vln-As3.m6.max"):
        patch = Patch()
        holder, splitter = patch.chain("modes", "modal2loop -sync")
        patch.watch(splitter, 2)
        patch.send(holder, "read", DATA / "resonances" / name)
        patch.run()
        (taken, *_), (left, *_) = patch.said("size")
        rows.append([name, f"{taken + left:.0f}", ", ".join(f"{count:.0f} at {freq:.1f} Hz" for freq, count in patch.said("loop")) or "none", f"{left:.0f}"])
    table(["Model", "Modes", "Taken by loops", "Left to `modal~`"], rows)


if __name__ == "__main__" and (DATA / "filters.json").exists():
    warnings.simplefilter("ignore")
    table(["Filter", "`pfe`", "SciPy", "Octave"],
          ([entry["name"]] + [cell(method, entry, difference_equation(entry["b"], entry["a"], SAMPLES)) for method in (by_pfe, by_scipy, by_octave)]
           for entry in json.loads((DATA / "filters.json").read_text()) if entry["stable"]))
    loops_of_real_models()
