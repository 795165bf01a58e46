"""Other resonator banks on the same modes. Each has seconds(), for a second of noise, and response(), to an impulse."""
import os
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from measure import RATE, Patch, pd_seconds
from harness import read_wav
from truth import closed_form


def poles(modes):
    return 1000.0 ** (-1000 / (modes[:, 2] * RATE)), 2 * np.pi * modes[:, 0] / RATE


def bandpass_truth(modes, samples):
    """The sum of gain (1 - z^-2) / ((1 - p / z) (1 - conj(p) / z)), which Klank and pm.modeFilter are meant to be."""
    angle = poles(modes)[1]
    plain = closed_form(np.c_[modes[:, 0], modes[:, 1] / np.sin(angle), modes[:, 2], angle], RATE, samples)
    return plain - np.r_[0, 0, plain[:-2]]


class Biquads:
    def __init__(self, modes):
        self.modes = modes

    def build(self, patch, source):
        total = patch.obj("+~")
        for (_, gain, _), radius, angle in zip(self.modes, *poles(self.modes)):
            patch.connect(patch.obj(f"biquad~ {2 * radius * np.cos(angle)} {-radius ** 2} 0 {gain * radius * np.sin(angle)} 0", source), total)
        return total

    def seconds(self):
        return pd_seconds(self.build, 1 + 2000 / len(self.modes))

    def response(self, samples):
        patch = Patch()
        source = patch.obj("+~")
        patch.play([1, 0], source)
        patch.record(self.build(patch, source))
        return patch.run(samples)[0], closed_form(self.modes, RATE, samples)


class Resonbank:
    """ELSE's, from the folder `else` that MODAL_ELSE names. Its filters are of another form, so it has no response()."""

    def __init__(self, modes):
        self.modes = modes

    def build(self, patch, source):
        bank = patch.obj("else/resonbank~ -freq " + " ".join(f"{freq:.2f}" for freq in self.modes[:, 0]), source)
        patch.send(bank, "decay", self.modes[:, 2], at=1)
        return bank

    def seconds(self):
        folder = Path(os.environ["MODAL_ELSE"])
        return pd_seconds(self.build, 1 + 500 / len(self.modes), paths=[folder.parent, folder])


CONTROL, AUDIO = 1, 2  # SuperCollider's rates
TIMES = 2  # And its number for that operator


class Klank:
    """In scsynth, without real time. The synth definition and the score are written here, so sclang is not needed."""
    mode_seconds = 20000  # How much of it is timed

    def __init__(self, modes):
        self.modes = modes

    def units(self):
        """Each has a name, a rate and inputs: numbers, or the place of an earlier unit in a list. The source is the first."""
        return [("Klank", AUDIO, [[0], 1, 0, 1, *(self.modes * [1, 4, 1e-3]).ravel()])] if len(self.modes) else []

    def definition(self, source):
        def text(name):
            return bytes([len(name)]) + name.encode()

        def wire(value):
            if isinstance(value, list):
                return struct.pack(">ii", value[0], 0)
            constants.append(value)
            return struct.pack(">ii", -1, len(constants) - 1)

        def unit(name, rate, inputs, operator=0):
            outputs = int(name != "Out")
            return text(name) + struct.pack(">biih", rate, len(inputs), outputs, operator) + b"".join(map(wire, inputs)) + bytes([rate] * outputs)
        constants = []
        graph = [(source, AUDIO, [0, 0] if source == "Impulse" else []), *self.units()]
        units = [unit(*entry) for entry in [*graph, ("Out", AUDIO, [0, [len(graph) - 1]])]]
        return (b"SCgf" + struct.pack(">ih", 2, 1) + text("bank") + struct.pack(f">i{len(constants)}f", len(constants), *constants)
                + struct.pack(">iii", 0, 0, len(units)) + b"".join(units) + b"\0\0")

    def render(self, source, seconds):
        def padded(word):
            return word.encode() + b"\0" * (4 - len(word) % 4)

        def bundle(at, message):
            return struct.pack(">i8sQi", 20 + len(message), b"#bundle", int(at * 2 ** 32), len(message)) + message
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "bank.scsyndef").write_bytes(self.definition(source))
            (folder / "score").write_bytes(bundle(0, padded("/d_load") + padded(",s") + padded("bank.scsyndef"))
                                           + bundle(0, padded("/s_new") + padded(",si") + padded("bank") + struct.pack(">i", 1000))
                                           + bundle(seconds, padded("/n_free") + padded(",i") + struct.pack(">i", 1000)))
            start = time.perf_counter()
            subprocess.run(["scsynth", "-N", "score", "_", "out.wav", str(RATE), "WAV", "float", "-o", "1", "-m", "262144", "-D", "0"],
                           cwd=folder, check=True, capture_output=True)
            return time.perf_counter() - start, read_wav(folder / "out.wav")

    def seconds(self):
        length = 2 + self.mode_seconds / len(self.modes)
        empty = Klank(self.modes[:0])
        return (self.render("WhiteNoise", length)[0] - empty.render("WhiteNoise", length)[0]) / length

    def response(self, samples):
        return self.render("Impulse", samples / RATE + 0.1)[1][:samples], bandpass_truth(self.modes, samples)


class DynKlank(Klank):
    """With a vibrato, once a block. The language turns a DynKlank into a sum of Ringz, and so does this."""
    mode_seconds = 4000

    def units(self):
        units = [("SinOsc", CONTROL, [6, 0]), ("MulAdd", CONTROL, [[1], 0.03, 1])]
        for k, (freq, gain, t60) in enumerate(self.modes):
            last = len(units)
            units += [("BinaryOpUGen", CONTROL, [[2], freq], TIMES), ("Ringz", AUDIO, [[0], [last + 1], t60 / 1000]),
                      ("MulAdd", AUDIO, [[last + 2], gain, [last] if k else 0])]
        return units


# Takes a number of samples. With a second argument it plays noise; without, it writes the impulse response.
FAUST_HOST = """
#include <cstdio>
#include <cstdlib>
#include <faust/dsp/dsp.h>
#include <faust/gui/UI.h>
#include <faust/gui/meta.h>
#include "bank.h"
int main(int count, char** arguments) {
    static mydsp bank;
    bank.init(48000);
    float in[64] = {1}, out[64], *ins = in, *outs = out;
    for (float& sample : in) sample = count > 2 ? std::rand() * 2.0f / RAND_MAX - 1 : sample;
    for (long left = std::atol(arguments[1]); left > 0; left -= 64) {
        bank.compute(64, &ins, &outs);
        if (count == 2) in[0] = 0, std::fwrite(out, sizeof out, 1, stdout);
    }
}
"""


class Faust:
    def __init__(self, modes):
        self.modes = modes
        self._temporary = tempfile.TemporaryDirectory()
        self.folder = Path(self._temporary.name)
        filters = ", ".join(f"pm.modeFilter({freq}, {t60 / 1000}, {gain})" for freq, gain, t60 in modes)
        (self.folder / "bank.dsp").write_text(f'import("stdfaust.lib"); process = _ <: {filters} :> _;')
        subprocess.run(["faust", "bank.dsp", "-o", "bank.h"], cwd=self.folder, check=True)
        (self.folder / "host.cpp").write_text(FAUST_HOST)
        subprocess.run(["c++", "-O3", "-march=native", "-ffast-math", "host.cpp", "-o", "bank"], cwd=self.folder, check=True)

    def run(self, *arguments):
        return np.frombuffer(subprocess.run([self.folder / "bank", *map(str, arguments)], check=True, capture_output=True).stdout, "f4")

    def seconds(self):
        start = time.perf_counter()
        self.run(20 * RATE, "noise")
        return (time.perf_counter() - start) / 20

    def response(self, samples):
        return self.run(samples)[:samples].astype(float), bandpass_truth(self.modes, samples)
