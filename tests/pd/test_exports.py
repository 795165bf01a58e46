"""The written files, run by the programs that they are for. Each test is skipped if its program is not installed."""
import os
import shutil
import subprocess
import unittest

import numpy as np

from harness import Patch, atoms, read_wav
from matfile import read_mat
from truth import error_db, impulse, recursion

TYPED = ("modes", "modes 110 0.5 2000 1234 0.3 400 9000 0.2 50 30000 1 100, mode 1 1234 0.3 400 1")
FILTER = ("pfe -sync", "b 1 2 3 4 5, a 1 -1.9 1.5 -0.4, bang")
MASSES = ("ss2modal -sync", "M 2 2 1 0 0 2, K 2 2 2e+07 -1e+07 -1e+07 1e+07, rayleigh 9 0, listen 0 1, output velocity, bang")


def needs(program):
    return unittest.skipUnless(shutil.which(program), f"{program} is not installed")


def written(source, name):
    """The patch whose folder has the file, and the impulse response at the first output."""
    patch = Patch()
    maker, bank = patch.chain(source[0], "modal~")
    patch.keep(maker, name=name)
    patch.send(maker, source[1])
    patch.play(impulse(4), bank)
    patch.record(bank)
    return patch, patch.run(4800)[0]


def run(patch, *command):
    # SuperCollider's language wants a screen and a home unless told otherwise.
    env = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "QTWEBENGINE_DISABLE_SANDBOX": "1", "HOME": str(patch.folder)}
    return subprocess.run(command, cwd=patch.folder, env=env, capture_output=True, text=True, timeout=120, check=True).stdout


FAUST_MAIN = """
#include <cstdio>
#define FAUSTFLOAT double
#include <faust/dsp/dsp.h>
#include <faust/gui/UI.h>
#include <faust/gui/meta.h>
#include "model.h"
static double in[4800] = {1}, out[2][4800];
int main() {
    mydsp model;
    model.init(48000);
    double *ins[] = {in}, *outs[] = {out[0], out[1]};
    model.compute(4800, ins, outs);
    for (double sample : out[0]) std::printf("%.17g\\n", sample);
}
"""


class Exports(unittest.TestCase):
    def check(self, what, actual, truth, bound_db):
        print(f"{what}: {error_db(actual, truth):.1f} dB")
        self.assertLess(error_db(actual, truth), bound_db)

    @needs("faust")
    def test_faust(self):
        for source in (TYPED, FILTER, MASSES):
            patch, truth = written(source, "model.dsp")
            (patch.folder / "main.cpp").write_text(FAUST_MAIN)
            run(patch, "faust", "-double", "model.dsp", "-o", "model.h")
            run(patch, "c++", "main.cpp", "-o", "main")
            self.check("Faust", np.array(run(patch, "./main").split(), float), truth, -135)

    @needs("sclang")
    def test_klank(self):
        patch, truth = written(TYPED, "model.scd")
        (patch.folder / "render.scd").write_text(f"""
            SynthDef(\\model, {{ Out.ar(0, "{patch.folder}/model.scd".load.(Impulse.ar(0), 48000)) }}).writeDefFile(".");
            Score([[0, [\\d_load, "model.scsyndef"]], [0, [\\s_new, \\model, 1000]], [0.2, [0]]]).writeOSCFile("score.osc");
            0.exit;""")
        run(patch, "sclang", "render.scd")
        run(patch, "scsynth", "-N", "score.osc", "_", "klank.wav", "48000", "WAV", "float", "-o", "1")
        self.check("Klank", read_wav(patch.folder / "klank.wav")[:4800], truth, -58)  # Its coefficients have 32 bits

    def test_the_mat_file_is_a_real_state_space(self):
        for source in (TYPED, FILTER):
            patch, truth = written(source, "model.mat")
            system = read_mat(patch.folder / "model.mat")
            self.check("MAT-file", recursion(*(system[name] for name in "ABCD"), 4800)[:, 0, 0], truth, -135)

    @needs("octave-cli")
    def test_octave_loads_it_and_we_read_what_octave_saves(self):
        patch, truth = written(MASSES, "model.mat")
        formats = ("text", "v4", "v6", "v7")
        saves = "".join(f"save -{name} {name}.dat A B C D Ts;" for name in formats)
        text = run(patch, "octave-cli", "--eval", f"load model.mat; {saves} P = expm(A / 48000); x = B;"
                   "for n = 1:4799, x = P * x; printf('%.17g\\n', C(1, :) * x / 48000); end")
        self.check("Octave", np.array(text.split(), float), truth[1:], -146)
        for name in formats:
            self.check(name, written(("ss2modal -sync", atoms("read", patch.folder / f"{name}.dat")), "again.json")[1], truth, -120)
