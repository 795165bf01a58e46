"""Dense fits, and large models."""
import json
import unittest

import numpy as np

from harness import LIVE_MS, Patch, needs_data, takes_s
from rooms import TO_BEAT, decay_s, fit_and_play, measure, octaves
from trials import Case
from truth import closed_form, error_db, noise, partial, random_modes

RATE = 16000


def room(seconds=1.5, floor_db=-200):
    """A click, and noise that falls by 60 dB in 1 s."""
    samples = int(seconds * RATE)
    sound = 0.05 * noise(samples, 1) * 1000.0 ** (-np.arange(samples) / RATE) + 0.05 * 10 ** (floor_db / 20) * noise(samples, 2)
    return np.r_[np.zeros(100), 1, sound]


def fit(sound, message="", settings=()):
    patch = Patch()
    patch.array("sound", sound)
    return patch, *fit_and_play(patch, RATE, message, settings, 4 * RATE)


def write_modes(patch, name, modes):
    entries = [{"freq_hz": freq, "decay_per_s": 1000 * np.log(1000) / t60, "in": [1], "out": [[0, -gain]]} for freq, gain, t60 in modes]
    (patch.folder / name).write_text(json.dumps({"format": "modal", "version": 1, "timebase": "typed", "inputs": 1, "outputs": 1, "modes": entries}))


class Dense(unittest.TestCase):
    def test_a_room_comes_back_and_its_click_stays_one(self):
        _, sound, (plain, *changed) = fit(room(), settings=["decay 2", "transpose -12", "decay 0.5, transpose 7"])
        self.assertLess(error_db(plain[:len(sound)], sound), -41)
        self.assertAlmostEqual(decay_s(changed[0], RATE), 2, delta=0.2)
        for one in changed:
            self.assertAlmostEqual(one[np.argmax(sound)], 1, delta=0.05)
            self.assertLess(np.abs(np.delete(one, np.argmax(sound))).max(), 0.15)

    def test_a_noise_floor_does_not_become_a_tail(self):
        _, sound, (plain, long) = fit(room(3, -40), settings=["decay 2"])
        self.assertAlmostEqual(decay_s(plain, RATE), 1, delta=0.05)
        self.assertAlmostEqual(decay_s(long, RATE), 2, delta=0.2)
        self.assertLess(np.std(plain[24000:40000]), 0.02 * np.std(sound[24000:40000]))

    def test_with_a_count_the_colour_is_kept(self):
        patch, sound, (plain,) = fit(room(), "count 1500,")
        self.assertTrue(1400 < patch.said("size")[0][0] <= 1500)
        for ours, theirs in list(zip(octaves(plain[:len(sound)], RATE), octaves(sound, RATE)))[:7]:
            self.assertLess(abs(10 * np.log10((ours @ ours) / (theirs @ theirs))), 1)

    def test_a_signal_has_the_same_level_at_every_rate(self):
        fitted, sound, _ = fit(room())
        for rate in (12000, 44100, 96000):
            patch = Patch()
            bank = patch.obj("modal~")
            patch.send(bank, "read", fitted.folder / "model.json")
            patch.play([1, 0], bank)
            patch.record(bank)
            response = np.fft.rfft(patch.run(2 * rate, rate)[0])[40:9000]
            self.assertLess(error_db(np.abs(response), np.abs(np.fft.rfft(sound, 2 * RATE))[40:9000]), -30, rate)

    def test_auto_names_dense(self):
        for sound, named in [(room(), True), (closed_form(random_modes(40, 200, 5000, (300, 900)), RATE, RATE), False)]:
            patch = Patch()
            patch.array("sound", sound)
            patch.send(patch.obj("modalfit -sync"), "fit sound")
            patch.run(rate=RATE)
            self.assertEqual("method dense" in patch.console, named)

    @needs_data
    @takes_s(6)
    def test_published_sounds(self):
        # The table in docs/fitting.md: the residual, the worst octave's decay, and the level an octave away.
        documented = {"large_church": (-42.2, 0.011, 0.6), "medium_chamber": (-44.5, 0.008, 0.3), "medium_hall": (-44.9, 0.009, 0.7),
                      "cymbal": (-48.9, 0.003, 1.1), "timpani": (-46.3, 0.507, 1.3)}
        for name, (modes, residual) in TO_BEAT.items():
            with self.subTest(name):
                found = measure(name)
                self.assertLessEqual(found["modes"], modes)
                self.assertLess(found["residual"], residual - 3)
                self.assertLess(found["band level"], 0.5)
                residual_db, band_decay, octave_db = documented[name.split("/")[1]]
                self.assertLess(found["residual"], residual_db + 0.5)
                self.assertLess(np.abs(found["band decays"]).max(), 1.2 * band_decay)
                self.assertLess(max(abs(found["octave up"]), abs(found["octave down"])), octave_db + 0.1)
                # The timpani's highest octave is noise, and its lowest tones are cut off while they still ring.
                self.assertLess(np.abs(found["band decays"][:8 if "timpani" in name else 9]).max(), 0.05)
                if "timpani" not in name:
                    self.assertLess(max(abs(found["decay 0.5"]), abs(found["decay 2"])), 0.1)
                    self.assertLess(found["swell"], 4)


class Large(unittest.TestCase):
    MODES = np.r_[[(440, 0.5, 4000)], random_modes(12000, 3000, 20000, (500, 2000))]

    def test_it_is_exact_and_its_slices_follow_the_controls(self):
        patch = Patch()
        write_modes(patch, "large.json", self.MODES)
        bank = patch.obj("modal~")
        patch.send(bank, "read large.json, bang")
        patch.send(bank, "transpose -12, decay 0.5, tilt -1", at=100)
        patch.record(bank)
        sound = patch.run(48000)[0]
        self.assertLess(error_db(sound[:500], closed_form(self.MODES, 48000, 500)), -120)
        np.testing.assert_allclose(partial(sound, 48000, 220, 0.3, 0.2)[:2], (220, 2000), 1e-3)
        spectrum = np.abs(np.fft.rfft(sound[9600:19200] * np.hanning(9600)))
        self.assertLess(spectrum[2100:].max(), 1e-4 * spectrum[400:1900].max())

    def test_in_real_time_the_old_model_plays_until_the_new_one_is_ready(self):
        patch = Patch()
        write_modes(patch, "large.json", self.MODES)
        patch.array("drawn", np.zeros(100))
        holder, _, _, bank = patch.chain("modes", "modes transpose 12", "modes response drawn", "modal~ 100")
        patch.watch(bank, 1)
        patch.send(bank, "modes 100 0.5 inf, bang")
        patch.record(bank)
        patch.send(holder, "read large.json, write copy.json", at=LIVE_MS)
        timer = patch.obj("timer", patch.obj("loadbang"))
        patch.send(timer, "bang", inlet=1, on=patch.obj("route size", bank, 1))
        patch.watch(timer, 0, "ready")
        patch.send(patch.obj("print order"), "asked", at=LIVE_MS + 0.01)
        large = patch.obj("sel 12001", patch.obj("unpack", patch.obj("route size", bank, 1)))
        patch.send(bank, "print", on=large)
        patch.send(None, "; stop bang", on=patch.obj("delay 1500", large))
        sound, = patch.run(48000 * 20, batch=False, stop_ms=600000)
        ready = min(len(sound), int(48 * patch.said(label="ready")[-1][0]) - 64)
        self.assertGreater(ready, 48 * LIVE_MS + 64, "blocks are played while it loads")
        np.testing.assert_allclose(sound[:ready], 0.5 * np.sin(2 * np.pi * 100 * np.arange(ready) / 48000), 0, 1e-5)
        self.assertRegex(patch.console, r"(?s)order: asked.*12001 modes.*fundamental 880 Hz")
        self.assertEqual(len(patch.model("copy.json")["modes"]), 12001)
        self.assertGreater(patch.contents("drawn").max(), 20)

    def test_a_strike_that_comes_with_a_model_waits_for_it(self):
        patch = Patch()
        write_modes(patch, "large.json", self.MODES)
        bank = patch.obj("modal~ 100")
        patch.send(bank, "read large.json, bang", at=LIVE_MS)
        ready = patch.obj("delay 100", patch.obj("t b", patch.obj("route size", bank, 1)))
        patch.send(bank, "print", on=ready)
        patch.send(None, "; stop bang", on=patch.obj("delay 1", ready))
        # The first sound starts a recording of a delayed copy, however long the model takes.
        patch.array("struck", np.zeros(4800))
        first_sound = patch.obj("threshold~ 1e-20 1e+06 0 1e+06", patch.obj("abs~", bank))
        patch.connect(first_sound, patch.obj("tabwrite~ struck", patch.obj("delread~ late 10")))
        patch.obj("delwrite~ late 20", bank)
        patch.run(batch=False, stop_ms=600000)
        self.assertRegex(patch.console, "12001 modes.*; sounding")
        struck, truth = patch.contents("struck"), closed_form(self.MODES, 48000, 500)
        start = np.flatnonzero(np.abs(struck) > 1e-3)[0] - 1  # A strike's first sample is 0
        self.assertLess(error_db(struck[start:start + 500], truth), -120)


class LargeChangeovers(Case):
    def faded(self, size):
        """The level of a mode of 1,000 Hz, 0.2 and 0.45 s after its model of 8,193 modes has given way to one of this size,
        in which it is at 1,050 Hz. Then the frequency that is heard after 0.2 s."""
        patch = Patch()
        for name, count, freq in (("old", 8193, 1000), ("new", size, 1050)):
            (patch.folder / name).write_text(f"freq,gain,rate\n{freq},1,0\n" + "".join(f"{2000 + k},0,9\n" for k in range(count - 1)))
        bank = patch.obj("modal~")
        patch.send(bank, "read old, bang")
        patch.send(bank, "read new", at=20)
        patch.record(bank)
        sound, = patch.run(23040)
        return np.abs(sound[10536:10584]).max(), np.abs(sound[22560:]).max(), 10 * np.abs(np.fft.rfft(sound[10560:15360])).argmax()

    def test_a_model_with_as_many_modes_takes_over(self):
        np.testing.assert_allclose(self.faded(8193), (1, 1, 1050), atol=0.01)

    def test_before_any_other_the_old_one_fades_over_0_4_s(self):
        np.testing.assert_allclose(self.faded(1), (0.5, 0, 1000), atol=0.01)
