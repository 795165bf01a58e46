"""Bows and breaths as a player uses them, and the instruments that have them."""
import unittest

import numpy as np

from harness import Patch, takes_s
from phrases import (RANGES, RATE, attacks, centroid_hz, cents_off, db, dynamics, each_alone, perform, roughness_db,
                     slur, tonguing)

STRING = ("modalshape string", "count 60, t60 1500 100 8000")
HORN = ("modalshape", "bore 0 0.004 0.5 0.006 1.6 0.007 2.1 0.016 2.35 0.04 2.45 0.1")


def last_half_seconds(setup, keys, box="modalpoly~ 1", seconds=1.2, rate=RATE, source=None):
    notes = each_alone(box, [f"{key} 89" for key in keys], seconds, setup, rate=rate, source=source)
    return zip(notes[:, -rate // 2:], keys)


class Contacts(unittest.TestCase):
    @takes_s(3)
    def test_nothing_lies_between_the_harmonics(self):
        for rate in (44100, 48000):
            for kind, source, keys in (("bow", STRING, range(43, 101)), ("lips", HORN, range(40, 96, 5)),
                                       ("reed", ("modalshape tube closed", "bang"), range(40, 96, 5))):
                for sound, key in last_half_seconds(f"contact {kind}", keys, rate=rate, source=source):
                    self.assertLess(roughness_db(sound, key, rate), -40, (kind, key, rate))
                    self.assertLess(abs(cents_off(sound, key, rate)), 10, (kind, key, rate))

    @takes_s(2)
    def test_a_key_names_the_note_on_any_model(self):
        for model in ("wine-glass", "marimba", "tubular-bell", "church-bell", "timpani"):
            for contact in ("bow", "bow, pressure 0.9", "reed", "lips"):
                for sound, key in last_half_seconds(f"contact {contact}", (36, 60, 72), f"modalpoly~ 1 {model}", 2):
                    self.assertLess(abs(cents_off(sound, key)), 10, (model, contact, key))

    def test_a_bow_fades_away_at_both_ends(self):
        places = [0, 0.001, 0.01, 0.05, 0.1, 0.9, 0.95, 0.99, 0.999, 1]
        for control in ("position", "pickup"):
            notes = each_alone("modalpoly~ 1", [f"{control} {place}, 57 89" for place in places], 1, "contact bow",
                               source=STRING)
            levels = db(notes[:, RATE // 2:].std(1))
            self.assertLess(max(levels[0], levels[-1]), -150, control)
            self.assertLess(max(levels[1], levels[-2]), levels[4] - 10, control)
            self.assertLess(levels.max(), levels[4] + 6, control)

    def test_noise_comes_and_goes_with_the_note(self):
        for kind, source in (("bow", STRING), ("reed", ("modalshape tube closed", "bang"))):
            clean, noisy = (perform("modalpoly~ 1", [(0, f"contact {kind}, noise {amount}, release 50, 57 89"),
                                                     (1.5, "57 0")], 2.5, source=source) for amount in (0, 0.5))
            self.assertGreater(roughness_db(noisy[RATE:72000], 57), roughness_db(clean[RATE:72000], 57) + 15)
            self.assertLess(db(np.abs(noisy[-4800:]).max()), -100)

    def test_dynamics_works_without_a_keyboard(self):
        def level_db(motion):
            patch = Patch()
            shape, reed = patch.chain("modalshape tube closed 220", "modalcontact~ reed")
            patch.send(shape, "bang")
            patch.send(reed, "dynamics 40")
            patch.send(reed, motion, inlet=1)
            patch.record(reed)
            return db(patch.run(RATE)[0][RATE // 2:].std())
        self.assertAlmostEqual(level_db(0.6) - level_db(0.1), 20, delta=3)

    def test_legato_moves_one_voice_and_goes_back(self):
        score = [(0, "contact bow, legato 1, release 50, 57 89"), (1, "64 89"), (2, "64 0"), (3, "57 0")]
        seconds = perform("modalpoly~ 4", score, 4, source=STRING).reshape(4, -1)[:, RATE // 2:]
        for sound, key in zip(seconds, (57, 64, 57)):
            self.assertLess(abs(cents_off(sound, key)), 10)
            self.assertLess(roughness_db(sound, key), -30)
        self.assertLess(db(seconds[3].std()), -100)


class BowedAndBlown(unittest.TestCase):
    # The table in docs/instruments.md, with its last digit rounded outwards.
    RANGE_DB = {"cello": 39.8, "clarinet": 31.5, "horn": 31.9}
    STEP_DB = {"cello": 0.55, "clarinet": 0.40, "horn": 0.62}
    CENTROID = {"cello": 3.12, "clarinet": 1.51, "horn": 1.78}
    SPEAKS_MS = {"cello": (40, 44), "clarinet": (29, 26), "horn": (40, 32)}
    CENTS = {"cello": 4.4, "clarinet": 5.1, "horn": 5.0}
    DIP_DB = {"cello": 2.8, "clarinet": 2.1, "horn": 2.3}
    TONGUED_DB = {"cello": 15.6, "clarinet": 33.5, "horn": 22.1}

    @takes_s(3)
    def test_louder_is_brighter_in_even_steps_over_30_db(self):
        for name, (low, high) in RANGES.items():
            for key in (low, high):
                levels, centroids = dynamics(name, key)
                self.assertGreater(levels[-1] - levels[0], self.RANGE_DB[name], (name, key))
                self.assertLess(np.abs(np.diff(levels)).max(), self.STEP_DB[name], (name, key))
                self.assertGreater((levels[12:] - levels[:-12]).min(), 1, (name, key))
                self.assertGreater(centroids[-1] / centroids[0], self.CENTROID[name], (name, key))

    @takes_s(3)
    def test_every_note_speaks_at_once_and_in_tune(self):
        for name, (low, high) in RANGES.items():
            found = attacks(name, range(low, high + 1))
            self.assertLess(found[:, :12, 0].max(), self.SPEAKS_MS[name][0], name)
            self.assertLess(found[:, 12:, 0].max(), self.SPEAKS_MS[name][1], name)
            self.assertLess(np.abs(found[..., 1]).max(), self.CENTS[name], name)

    def test_slurs_have_no_gap_and_quick_notes_are_heard(self):
        for name, (low, high) in RANGES.items():
            for key in (low + 7, high - 12):
                for step in (-7, 1, 12):
                    dip_db, peak_db, cents = slur(name, key, key + step)
                    self.assertLess(dip_db, self.DIP_DB[name], (name, key, step))
                    self.assertLess(peak_db, 6, (name, key, step))
                    self.assertLess(abs(cents), 10, (name, key, step))
                rise_db, loss_db = tonguing(name, key)
                self.assertGreater(rise_db, self.TONGUED_DB[name], (name, key))
                self.assertLess(loss_db, 6, (name, key))

    def test_a_breath_controller_swells_a_note(self):
        score = [(0, "midi 176 2 1 144 60 100"), *((value / 40, f"midi 176 2 {value}") for value in range(2, 128))]
        for name in RANGES:
            levels = db(perform(f"modalpoly~ 4 {name}", score, 3.2)[4800:].reshape(-1, 2400).std(1))
            self.assertGreater(levels[-1] - levels[0], 27, name)
            self.assertLess(np.abs(np.diff(levels)).max(), 3, name)

    def test_pressure_and_the_bridge_brighten(self):
        for name, changes in (("cello", ["pressure 0.2", "pressure 0.8"]), ("horn", ["pressure 0.2", "pressure 0.8"]),
                              ("cello", ["position 0.16", "position 0.06"])):
            notes = each_alone(f"modalpoly~ 4 {name}", [f"{change}, 57 90" for change in changes])
            dull, bright = map(centroid_hz, notes[:, 9600:])
            self.assertGreater(bright / dull, 1.15, changes)
