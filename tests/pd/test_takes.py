"""[modalfit] on recordings as people make and save them."""
import ctypes.util
import unittest

import numpy as np

from harness import EMULATED, ROOT, Patch
from rooms import decay_s

SOUNDS = ROOT / "tests" / "files" / "sounds"


def fitted(message, files=(), arrays=None, **options):
    """The patch after its run. It has heard the reports, and the modes under the label `mode`."""
    patch = Patch()
    for name in files:
        (patch.folder / name).write_bytes((SOUNDS / name).read_bytes())
    for name, samples in (arrays or {}).items():
        patch.array(name, samples)
    fitter = patch.obj("modalfit -sync")
    patch.watch(fitter, 1)
    patch.watch(patch.obj("modes dump", fitter), 0, "mode")
    patch.send(fitter, message)
    patch.run(**options)
    return patch


class Formats(unittest.TestCase):
    def check_tap(self, name, **options):
        mode, = fitted(f"count 1, read {name}", [name], **options).said(label="mode")
        self.assertAlmostEqual(mode[1], 587.33, delta=0.05, msg=name)
        self.assertAlmostEqual(mode[3], 250, delta=3, msg=name)

    def test_lossless_files_need_no_library(self):
        for name in ("tap.flac", "tap.caf", "tap.w64"):
            self.check_tap(name, env={"MODAL_SNDFILE": "absent"})

    @unittest.skipUnless(ctypes.util.find_library("sndfile") and not EMULATED, "this system has no libsndfile")
    def test_lossy_files_load_with_libsndfile(self):
        for name in ("tap.ogg", "tap.mp3"):
            self.check_tap(name)

    def test_what_cannot_be_read_is_named_with_a_way_out(self):
        for name, kind in (("tap.ogg", "Ogg"), ("tap.mp3", "MP3"), ("tap.m4a", "M4A")):
            console = fitted(f"read {name}", [name], errors=True, env={"MODAL_SNDFILE": "absent"}).console
            self.assertRegex(console, f"{kind}.*save it as WAV or FLAC")


BELL = [(523.25, 1500), (1444, 700), (2830, 300)]


class Faults(unittest.TestCase):
    def check(self, name, modes, onset_ms, said, message=""):
        patch = fitted(f"{message} read {name}.flac", [f"{name}.flac"])
        found = patch.said(label="mode")
        self.assertEqual(len(found), len(modes), found)
        for mode, (freq, t60) in zip(found, modes):
            self.assertAlmostEqual(mode[1], freq, delta=0.5)
            self.assertAlmostEqual(mode[3] / t60, 1, delta=0.03)
        self.assertAlmostEqual(patch.said("onset")[0][0], onset_ms, delta=0.1)
        self.assertIn(said, patch.console)
        return patch

    def test_one_of_several_hits(self):
        self.assertEqual(self.check("three_hits", BELL, 1700, "has 3 hits").said("hits"), [[3]])
        self.check("three_hits", BELL, 200, "hit 0, at 200 ms", "hit 0,")
        self.check("three_hits", BELL, 3200, "hit 2, at 3200 ms", "hit 2,")
        self.check("three_hits", BELL, 1700, "hit 1", "hit 2, hit auto,")
        patch = fitted("hit 3, read three_hits.flac", ["three_hits.flac"], errors=True)
        self.assertIn("there is no hit 3", patch.console)

    def test_what_comes_before_the_hit(self):
        self.check("bump_before_hit", BELL, 1500, "knock")
        self.check("hiss_before_hit", BELL, 1000, "noise before the hit")

    def test_hum_and_rumble(self):
        self.check("mains_hum", BELL, 200, "hum at 50 Hz")
        self.check("rumble", [(1210, 300), (3105, 200), (5400, 100)], 0, "rumble")

    def test_a_fade_out(self):
        self.check("faded_out", [(123.5 * k, 25000 / k ** 0.5) for k in range(1, 7)], 0, "faded out")

    def test_a_poor_fit_of_any_kind_says_so(self):
        for message in ("count 2", "method peaks, count 2", "method dense, range 100 300"):
            patch = fitted(f"{message}, read true_stereo.flac", ["true_stereo.flac"], errors=True)
            self.assertIn("the fit is poor", patch.console)
        self.assertNotIn("poor", fitted("read tap.flac", ["tap.flac"]).console)


class Pitch(unittest.TestCase):
    def test_the_ends_of_a_piano_and_a_high_chime(self):
        for name, freq in (("piano_bass", 43.65), ("piano_treble", 2794), ("high_chime", 698.5)):
            patch = fitted(f"read {name}.flac", [f"{name}.flac"])
            self.assertAlmostEqual(patch.said("pitch")[0][0] / freq, 1, delta=0.003, msg=name)

    def test_a_pitch_that_is_known(self):
        for message, freq in (("pitch 100", 100), ("pitch 100, method dense", 100), ("pitch 100, pitch auto", 587.33)):
            patch = fitted(f"{message}, read tap.flac", ["tap.flac"])
            self.assertAlmostEqual(patch.said("pitch")[0][0], freq, delta=0.1)


class SmallRooms(unittest.TestCase):
    RATE = 22050

    def play(self, name, message="", player="modal~", settings=("decay 1",)):
        """The first output after a strike, with each setting."""
        patch = Patch()
        (patch.folder / "room.flac").write_bytes((SOUNDS / f"{name}.flac").read_bytes())
        fitter = patch.obj("modalfit -sync")
        patch.watch(fitter, 1)
        banks = [patch.obj(player, fitter) for _ in settings]
        patch.send(fitter, f"{message} method dense, read room.flac")
        for bank, setting in zip(banks, settings):
            patch.send(bank, setting, ", bang")
            patch.record(bank)
        played = patch.run(3 * self.RATE, self.RATE)
        self.assertNotIn("steep filter", patch.console)
        return patch, played

    def test_a_slapback_is_two_clicks(self):
        _, (sound,) = self.play("slapback")
        clicks = np.flatnonzero(abs(sound) > 1e-3)
        np.testing.assert_allclose(clicks / self.RATE, [0, 0.110], atol=1e-4)
        np.testing.assert_allclose(sound[clicks], [0.5, 0.4], atol=1e-3)

    def test_decay_works_on_small_rooms(self):
        _, (plain, long) = self.play("true_stereo", settings=("decay 1", "decay 2"))
        self.assertAlmostEqual(decay_s(plain, self.RATE), 0.4, delta=0.04)
        self.assertAlmostEqual(decay_s(long, self.RATE), 0.8, delta=0.08)
        _, (plain, short) = self.play("early_reflections", settings=("decay 1", "decay 0.5"))
        last = np.flatnonzero(abs(plain) > 0.05)[-1]
        self.assertLess(abs(short[last]), 0.5 * abs(plain[last]))

    def test_inputs_makes_two_by_two_of_four_channels(self):
        self.assertEqual(self.play("true_stereo", "inputs 2,", "modal~ -in 2 -out 2")[0].said("size")[0][1:], [2, 2])
