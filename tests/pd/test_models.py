"""The instruments in help/models, by name and at once."""
import itertools
import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

from harness import LIBRARY, PD, ROOT, Patch, not_instrumented, on_linux, takes_s
from trials import Case, made, modes_of, played
from truth import cents, noise

MODELS = ROOT / "help" / "models"
NAMES = ("marimba vibraphone glockenspiel tubular-bell church-bell wine-glass bowl piano-string guitar-body timpani plate hall").split()
# Partials that give the pitch, over it. Those of bells, bars and drums are the ones that their makers tune.
PARTIALS = {"marimba": (1, 4, 10), "vibraphone": (1, 4, 10), "tubular-bell": (2,), "church-bell": (0.5, 1, 2), "piano-string": (1, 2), "hall": ()}


def peak_near(sound, freq_hz):
    """Its distance in cents, and its level in dB under the highest."""
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(2 * len(sound))[len(sound):], 1 << 20))
    cents = 1200 * np.log2(np.fft.rfftfreq(1 << 20, 1 / 48000)[1:] / freq_hz)
    near = np.where(np.abs(cents) < 100, spectrum[1:], 0).argmax()
    return cents[near], 20 * np.log10(spectrum[1:][near] / spectrum.max())


class ReadyModels(unittest.TestCase):
    @takes_s(1)
    def test_each_plays_at_once_in_tune_and_at_a_good_level(self):
        self.assertEqual(sorted(NAMES), sorted(path.stem for path in MODELS.glob("*.json") if '"zones"' not in path.read_text()))
        for name in NAMES:
            for key in (45, 69):
                with self.subTest(name=name, key=key):
                    patch = Patch()
                    player = patch.obj(f"modalpoly~ 16 {name}")
                    patch.send(player, f"{key} 127")
                    patch.record(player)
                    sound = patch.run(48000)[0]
                    self.assertTrue(0.15 < np.abs(sound).max() < 0.25, np.abs(sound).max())
                    self.assertGreater(np.abs(sound[:240]).max(), 0.02, "it sounds within 5 ms")
                    for ratio in PARTIALS.get(name, (1,)):
                        cents, level_db = peak_near(sound, ratio * 440 * 2 ** ((key - 69) / 12))
                        self.assertTrue(abs(cents) < 5 and level_db > -45, (ratio, cents, level_db))

    @takes_s(1)
    def test_another_instrument_under_a_bow_or_a_breath_is_no_blast(self):
        for kind in ("bow", "reed"):
            for first, second in itertools.permutations(("piano-string", "bowl", "plate", "marimba"), 2):
                patch = Patch()
                player = patch.obj(f"modalcontact~ {kind} {first}")
                patch.send(player, "limit 0")
                patch.send(player, "0.7", inlet=1)
                patch.send(player, "read", second, at=1000)
                patch.record(player)
                sound = np.abs(patch.run(144000)[0])
                steady = max(sound[:48000].max(), sound[-24000:].max())
                self.assertLess(sound.max(), 1.6 * steady, (kind, first, second))

    def test_the_hall_keeps_the_level_of_a_signal_at_any_rate(self):
        for rate in (44100, 96000):
            patch = Patch()
            hall, signal = patch.obj("modal~ -out 2 hall"), noise(2 * rate)
            patch.play(signal, hall)
            patch.record(hall)
            patch.record(hall, 1)
            left, right = patch.run(2 * rate, rate)
            self.assertLess(abs(20 * np.log10(left[rate:].std() / signal.std())), 3)
            self.assertLess(abs(np.corrcoef(left - 0.7 * signal, right - 0.7 * signal)[0, 1]), 0.2)

    @on_linux
    @not_instrumented
    def test_the_script_makes_them_again(self):
        def numbers(path):
            return np.array([[mode["freq_hz"], mode["decay_per_s"], np.hypot(*mode["out"][0]) * mode["in"][0]] for mode in json.loads(path.read_text())["modes"]])
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([sys.executable, "-B", MODELS / "make.py", LIBRARY, folder, *PD], check=True)
            for name in NAMES:
                made, kept = (numbers(Path(place, f"{name}.json")) for place in (folder, MODELS))
                np.testing.assert_allclose(made[:, :2], kept[:, :2], 1e-3, err_msg=name)
                np.testing.assert_allclose(made[:, 2], kept[:, 2], 0, 0.03 * np.abs(kept[:, 2]).max(), err_msg=name)


class SearchByName(unittest.TestCase):
    @not_instrumented
    def test_a_model_that_comes_with_the_library_is_found_by_its_name(self):
        patch = Patch()
        folder = shutil.copytree(LIBRARY, patch.folder / "elsewhere", ignore=shutil.ignore_patterns("examples", "docs"))
        (folder / "models").mkdir(exist_ok=True)
        shutil.copy(ROOT / "tests" / "files" / "version-1-typed.json", folder / "models" / "trial.json")
        for box in ("modal~", "modalpoly~ 4", "modes define"):
            patch.obj(f"elsewhere/{box} trial")
        patch.run(library=None)

    def test_a_file_beside_the_patch_comes_first(self):
        for box in ("modes", "modalview"):
            patch = Patch()
            (patch.folder / "bowl.json").write_bytes((MODELS / "plate.json").read_bytes())
            holder = patch.obj(box)
            patch.watch(holder, 1)
            patch.send(holder, "read bowl, write mine.json")
            patch.run()
            self.assertEqual((patch.said("size"), len(patch.model("mine.json")["modes"])), ([[200, 1, 1]], 200))


class ModelTable(Case):
    PITCHES = {"marimba": 60, "vibraphone": 60, "glockenspiel": 84, "tubular-bell": 60, "church-bell": 60, "wine-glass": 72, "bowl": 60,
               "piano-string": 60, "guitar-body": 43, "timpani": 48, "plate": 48}
    PLACED = {"marimba", "vibraphone", "glockenspiel", "piano-string", "timpani", "plate"}

    def test_their_own_pitches_and_which_have_shapes(self):
        for name, key in self.PITCHES.items():
            model = json.loads((ROOT / "help" / "models" / f"{name}.json").read_text())
            self.assertLess(cents(model["fundamental_hz"], 440 * 2 ** ((key - 69) / 12)), 0.1, name)
            self.assertEqual("shape" in model["modes"][0], name in self.PLACED, name)

    def test_a_strike_of_1_peaks_at_0_8(self):
        peaks = np.abs(played("modal~", *(f"read {name}, bang" for name in self.PITCHES), samples=9600)).max(1)
        np.testing.assert_allclose(peaks, 0.8, atol=0.005)

    def test_the_hall_has_3000_modes_and_a_t60_of_about_2_s(self):
        freq, _, t60 = modes_of(made("modes", message="read hall")).T
        self.assertEqual(len(freq), 3000)
        self.assertAlmostEqual(np.median(t60[freq < 2000]), 2000, delta=400)
