"""The ready instruments that are struck or plucked, and what a keyboard has for them."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

from harness import LIBRARY, PD, ROOT, not_instrumented, on_linux, takes_s
from phrases import RATE, centroid_hz, cents_off, db, each_alone, hz_of, perform, pitch_hz
from truth import partial

MODELS = ROOT / "help" / "models"
# The range of each, and partials that its makers tune, over the note.
STRUCK = {"piano": (21, 108, [2]), "guitar": (40, 83, [1, 2]), "concert-marimba": (36, 96, [1, 4]),
          "xylophone": (60, 108, [1, 3]), "vibes": (53, 89, [1, 4]), "orchestra-bells": (79, 108, [1]),
          "chimes": (60, 77, [2]), "carillon": (55, 103, [0.5, 1, 1.2, 2]), "kettledrums": (38, 57, [1, 1.5]),
          "handpan": (50, 81, [1, 2])}


def loudness_db(sound):
    """A-weighted, as in IEC 61672."""
    square = np.fft.rfftfreq(len(sound), 1 / RATE) ** 2
    weights = square ** 4 / np.prod(square[:, None] + np.square([20.6, 20.6, 107.7, 737.9, 12194, 12194]), 1)
    return db(np.abs(np.fft.rfft(sound)) ** 2 @ weights) / 2


class StruckAndPlucked(unittest.TestCase):
    @takes_s(3)
    def test_all_keys_of_all_are_equally_loud(self):
        levels = []
        for name, (low, high, _) in STRUCK.items():
            self.assertLess((MODELS / f"{name}.json").stat().st_size, 1e6)
            notes = each_alone(f"modalpoly~ 4 {name}", [f"{key} 100" for key in range(low, high + 1)], 0.4,
                               "vary 0, limit 0")
            levels += [loudness_db(note) for note in notes]
            self.assertTrue(0.01 < np.abs(notes).max() < 0.6, name)
        self.assertLess(np.ptp(levels), 3)

    def test_their_tuned_partials_are_in_tune(self):
        for name, (low, high, ratios) in STRUCK.items():
            key = (2 * low + high) // 3
            sound = perform(f"modalpoly~ 4 {name}", [(0, f"{key} 100")], 0.5)
            for ratio in ratios:
                self.assertAlmostEqual(pitch_hz(sound, ratio * hz_of(key), span=0.05) / (ratio * hz_of(key)), 1,
                                       delta=0.015, msg=(name, ratio))

    def test_louder_is_brighter_and_no_two_notes_or_outlets_are_alike(self):
        for name, (low, high, _) in STRUCK.items():
            key = (2 * low + high) // 3
            notes = each_alone(f"modalpoly~ 4 {name}", [f"{key} {force}" for force in (10, 50, 90, 127, 127)], 0.2)
            self.assertTrue((np.diff([centroid_hz(note, onset=True) for note in notes[:4]]) > 0).all(), name)
            self.assertGreater(db(np.std(notes[3] / notes[3].std() - notes[4] / notes[4].std())), -60, name)
            left, right = (perform(f"modalpoly~ 4 -out 2 {name}", [(0, f"{low} 100")], 0.2, outlet=k) for k in (0, 1))
            self.assertGreater(db(np.std(left - right) / left.std()), -12, name)

    @on_linux
    @not_instrumented
    @takes_s(5)
    def test_the_scripts_make_them_again_and_play_them(self):
        with tempfile.TemporaryDirectory() as folder:
            for script, *names in (("make_instruments.py", "handpan", "clarinet"), ("play_phrases.py",)):
                subprocess.run([sys.executable, "-B", MODELS / "recipes" / script, LIBRARY, folder, *PD, *names],
                               check=True)
            self.assertEqual(len(list(Path(folder).glob("*.wav"))), 13)
            for name in ("handpan", "clarinet"):
                new, old = (perform("modalpoly~", [(0, f"read {where}/{name}.json, 62 100")], 0.5)
                            for where in (folder, MODELS))
                self.assertAlmostEqual(db(new.std() / old.std()), 0, delta=0.1)


class Piano(unittest.TestCase):
    def test_its_tuning_is_stretched(self):
        notes = each_alone("modalpoly~ 4 piano", ["33 100", "69 100", "96 100"], 1)
        low, middle, high = (cents_off(note, key) for note, key in zip(notes, (33 + 12, 69, 96)))
        self.assertTrue(low < -5 and abs(middle) < 4 and high > 10, (low, middle, high))

    def test_a_note_falls_fast_and_then_slowly(self):
        levels = db(perform("modalpoly~ 4 piano", [(0, "60 100")], 9).reshape(18, -1).std(1))
        self.assertGreater((levels[0] - levels[3]) / 3, 2 * (levels[7] - levels[17]) / 10)

    def test_the_top_keys_have_no_dampers(self):
        def loss_db(key):
            held, lifted = each_alone("modalpoly~ 4 piano", [f"{key} 100", f"{key} 100, {key} 0"], 0.4, "vary 0")
            return db(held[9600:].std() / lifted[9600:].std())
        self.assertGreater(loss_db(88), 30)
        self.assertLess(loss_db(89), 0.1)

    def test_half_a_pedal_half_damps(self):
        for pedal in ("sustain {}", "midi 176 64 {}"):
            notes = each_alone("modalpoly~ 4 piano", [pedal.format(depth) + ", midi 144 72 100, midi 144 72 0"
                                                      for depth in (0, 50, 64, 80, 127)], 0.8, "vary 0")
            self.assertGreater(np.diff(db(notes[:, 19200:].std(1))).min(), 1)

    def test_the_pedal_lets_other_strings_ring(self):
        def left_db(setup):
            score = [(0, setup), (0.1, "60 120"), (1, "48 0.001, 60 0, sustain 0")]
            return db(perform("modalpoly~ 64 piano", score, 2.2)[96000:].std())
        self.assertGreater(left_db("sustain 1"), left_db("sustain 0") + 15)


class MotorAndGlide(unittest.TestCase):
    def test_the_motor_turns_at_its_rate_and_stops_open(self):
        turning, still = each_alone("modalpoly~ 4 vibes", ["motor 4 0.5, 69 100", "motor 0, 69 100"], 2, "vary 0")
        gains = turning.reshape(-1, 480).std(1) / still.reshape(-1, 480).std(1)
        np.testing.assert_allclose([gains.min(), gains.max()], [0.5, 1], atol=0.01)
        self.assertEqual(np.abs(np.fft.rfft(gains - gains.mean())).argmax(), 8)
        for stop_s in (0.3, 0.375, 0.45):  # In mid-turn
            stopped = perform("modalpoly~ 4 vibes", [(0, "vary 0, motor 4 0.5, 69 100"), (stop_s, "motor 0")], 2)
            self.assertAlmostEqual(stopped[RATE:].std() / still[RATE:].std(), 1, delta=0.01)

    def test_a_kettledrum_glides_while_it_rings(self):
        sound = perform("modalpoly~ 4 kettledrums", [(0, "ramp 200, 45 120"), (0.3, "bend 4")], 1.5)
        self.assertAlmostEqual(partial(sound, RATE, hz_of(49), 0.4, 0.6)[0] / hz_of(49), 1, delta=0.01)
        before, between = (69 + 12 * np.log2(pitch_hz(sound[start:start + 7200], hz_of(47)) / 440)
                           for start in (7200, 15600))
        self.assertAlmostEqual(before, 45, delta=0.3)
        self.assertAlmostEqual(between, 47, delta=0.5)
