import unittest

import numpy as np

from harness import DATA, Patch, has_multichannel, needs_data, takes_s
from trials import Case, played
from truth import click_height, closed_form, convolve, error_db, impulse, noise, random_modes


class Accuracy(unittest.TestCase):
    @takes_s(3)
    def test_ten_seconds_of_noise_at_every_rate_and_block(self):
        modes = random_modes(64, 20, 18000)
        for rate in (44100, 48000, 96000, 192000):
            signal = noise(10 * rate)
            truth = convolve(signal, closed_form(modes, rate, len(signal)))
            for block in (1, 48, 64, 1024):
                patch = Patch(block)
                bank = patch.obj("modal~")
                patch.send(bank, "modes", modes)
                patch.play(signal, bank)
                patch.record(bank)
                error = error_db(patch.run(len(signal), rate)[0], truth)
                print(f"rate {rate}, block {block}: {error:.1f} dB")
                self.assertLess(error, -130 if block >= 64 else -146)

    def test_an_oversampled_subpatch_keeps_pitch_and_level(self):
        patch = Patch("64 1 4")
        bank = patch.obj("modal~")
        patch.send(bank, "modes 30000 1 500, bang")
        patch.record(bank)
        self.assertLess(error_db(patch.run(9600)[0], closed_form([(30000, 1, 500)], 192000, 9600)), -120)

    def test_a_strike_falls_on_its_sample(self):
        for block in (1, 16, 64, 1024):
            patch = Patch(block)
            bank = patch.obj("modal~")
            patch.send(bank, "mode 0 1000 1 5 1.5")
            for at in (10.51, 11, 200):
                patch.send(bank, "strike 0.5", at=at)
            patch.record(bank)
            strikes = np.zeros(12000)
            latency = max(0, block - 64)  # As at an [inlet~] of that subpatch
            strikes[latency + np.array([504, 528, 9600])] = 0.5
            self.assertLess(error_db(patch.run(12000)[0], convolve(strikes, closed_form([(1000, 1, 5, 1.5)], 48000, 12000))), -120)

    def test_the_messages_shape_the_sound(self):
        patch = Patch()
        bank = patch.obj("modal~")
        patch.send(bank, "resonances 100 1 2 400 1 0, mode 2 23999 0.5 inf, freq 50, decay 2, tilt -20, gain 0.5, bang")
        patch.send(bank, 12, inlet=1)
        patch.send(bank, "clear", at=100)
        patch.record(bank)
        patch.watch(bank, 1)
        sound = patch.run(9600)[0]
        quiet = 0.25 * 10 ** -np.log2(239.99)
        self.assertLess(error_db(sound[:4800], closed_form([(100, 0.5, 1000 * np.log(1000)), (400, 0.005, np.inf), (23999, quiet, np.inf)], 48000, 4800)), -120)
        self.assertFalse(sound[4864:].any())
        self.assertEqual(patch.said(), [["size", 2, 1, 1], ["size", 3, 1, 1]])

    @needs_data
    def test_the_violin_plays(self):
        path = DATA / "resonances" / "Vln-As3.m6.max"
        rows = np.array(path.read_text().replace(",", "").replace(";", "").split(), float).reshape(-1, 4)[:, 1:]
        rows[:, 2] = 1000 * np.log(1000) / rows[:, 2]
        patch = Patch()
        bank = patch.obj("modal~")
        patch.send(bank, "read", path, ", bang")
        patch.record(bank)
        error = error_db(patch.run(48000)[0], closed_form(rows, 48000, 48000))
        print(f"violin: {error:.1f} dB")
        self.assertLess(error, -120)


class Ports(unittest.TestCase):
    def two_by_two(self, patch, flags):
        maker, bank = patch.chain("ss2modal -sync", f"modal~ {flags}")
        patch.send(maker, "A 1 1 0.5, B 1 2 1 2, C 2 1 1 -3, bang")
        return bank

    def test_ports_pair_up_and_the_rest_is_noted_once(self):
        patch = Patch()
        bank = self.two_by_two(patch, "-in 2 -out 3")
        patch.send(bank - 1, "bang")  # The maker again
        patch.send(bank, "strike 1 1")
        for outlet in range(3):
            patch.record(bank, outlet)
        np.testing.assert_allclose(patch.run(3), [[0, 2, 1], [0, -6, -3], [0, 0, 0]], atol=1e-6)
        self.assertEqual(patch.console.count("pair up"), 1)

    def test_multichannel(self):
        patch = Patch()
        bank = self.two_by_two(patch, "-mc -in 2 -out 2")
        if not has_multichannel():
            patch.run(errors=True)
            self.assertIn("-mc needs Pd 0.54", patch.console)
            return
        packed = patch.obj("snake~ in 2")
        patch.connect(packed, bank)
        patch.play(impulse(8), packed, 1)
        unpacked = patch.obj("snake~ out 2", bank)
        patch.record(unpacked, 0)
        patch.record(unpacked, 1)
        np.testing.assert_allclose(patch.run(3), [[0, 2, 1], [0, -6, -3]], atol=1e-6)


class OnStage(unittest.TestCase):
    def ringing(self, modes):
        patch = Patch()
        bank = patch.obj("modal~")
        patch.send(bank, "modes", modes, ", bang")
        patch.record(bank)
        return patch, bank

    def test_nothing_clicks(self):
        patch, bank = self.ringing(random_modes(50, 100, 700))
        patch.send(bank, "modes", random_modes(700, 60, 700, seed=1), at=50)
        patch.send(bank, 5, inlet=1, at=100)
        patch.send(bank, "freq 50", at=150)
        patch.send(bank, "mode 3 500 0.1 1000", at=200)
        patch.send(bank, "modes 300 0.1 1000", at=250)
        patch.send(bank, "gain 0", at=300)
        self.assertLess(click_height(patch.run(19200)[0]), 1e-3)

    def test_editing_the_patch_keeps_the_ring(self):
        modes = random_modes(200, 100, 9000)
        patch, _ = self.ringing(modes)
        patch.send(None, "; pd-inner obj 10 10 osc~; pd dsp 0; pd dsp 1", at=40)
        self.assertLess(error_db(patch.run(4800)[0], closed_form(modes, 48000, 4800)), -120)

    def test_bad_input_is_named_and_the_old_model_plays_on(self):
        cases = {"modes 440 1": "three", "modes 440 1 0": "above 0", "modes 1e999 1 100": "finite", "modes 440 loud 1": "loud",
                 "resonances 440 1 -3": "unstable", "mode 9 1 1 1": "no mode 9", "model nobody": "nobody", "decay 0": "above 0",
                 "read missing.csv": "missing.csv", "read cut.csv": "line 3", "strike 1 4": "no input 4", "position 2": "0 to 1",
                 "ramp -1": "ramp", "hardness 7": "0 to 1", "nonsense": "no such message"}
        patch, bank = self.ringing([440, 1, 1000])
        (patch.folder / "cut.csv").write_text("freq,gain,t60_s\n440,1,2\n550,1")
        patch.watch(bank, 1)
        for k, message in enumerate(cases):
            patch.send(bank, message, at=k + 1)
        patch.play(np.r_[np.zeros(100), np.nan, np.inf, 0], bank)
        self.assertLess(error_db(patch.run(4800, errors=True)[0], closed_form([(440, 1, 1000)], 48000, 4800)), -120)
        reports = [" ".join(f"{word:g}" if isinstance(word, float) else word for word in words) for words in patch.said("error")]
        self.assertEqual(len(reports), len(cases))
        for report, cause in zip(reports, cases.values()):
            self.assertIn(cause, report)
            self.assertIn(cause, patch.console)

    def test_a_missing_file_does_not_cost_the_object(self):
        patch = Patch()
        bank = patch.obj("modal~ -out 2 missing.json")
        patch.send(bank, "modes 440 1 100, bang")
        patch.record(bank, 1)
        self.assertGreater(patch.run(100, errors=True)[0].max(), 0.9)


class BankSettings(Case):
    def test_the_mallet_is_10_ms_times_the_cube_of_its_softness(self):
        # A raised cosine has half its gain at the frequency of one period in its width.
        sound, = played("modal~", "modes 800 1 inf, hardness 0.5, bang")
        self.assertAlmostEqual(np.std(sound[2400:]) * np.sqrt(2), 0.5, delta=0.005)

    def test_the_defaults_of_a_bank(self):
        self.check_defaults("modal~", "modes 220 3 500 500 1 500, transpose 12, tilt 6", "bang",
                            [("hardness 1", "hardness 0.5"), ("even 0", "even 1"), ("track 0", "track 1"), ("limit 0", "limit 1"), ("damp inf", "damp 100")])

    def test_a_change_takes_10_ms(self):
        for ramp, samples in (("print", 480), ("ramp 20", 960)):
            sound, = played("modal~", [(None, f"mode 0 0 1 inf 1.5708, {ramp}, bang"), (20, "gain 0")])
            self.assertAlmostEqual(np.count_nonzero((sound > 1e-4) & (sound < 1 - 1e-4)), samples, delta=0.07 * samples)

    def test_freq_holds_for_later_models_until_it_is_0(self):
        later, own = played("modal~ 100", "freq 300, modes 440 1 500, bang", "freq 300, modes 440 1 500, freq 0, bang")
        self.same(later, closed_form([(300, 1, 500)], 48000, 4800))
        self.same(own, closed_form([(440, 1, 500)], 48000, 4800))

    def test_track_1_narrows_the_mallet_like_a_tape(self):
        sound, = played("modal~", "modes 50 1 inf, hardness 0, track 1, transpose 12, bang", samples=9600)
        self.assertAlmostEqual(np.abs(sound[4800:]).max(), np.sinc(0.5) / 0.75, delta=0.005)

    def test_a_number_is_a_steady_signal(self):
        sound, = played("modal~", "modes 440 0.01 500, 1")
        self.same(sound, np.cumsum(closed_form([(440, 0.01, 500)], 48000, 4800)))

    def test_y_is_0_37_unless_given(self):
        self.check_defaults("modal~", "position 0.2", "bang", [("position 0.2 0.37", "position 0.2 0.5")], source=("modalshape plate", "count 8"))

    def test_a_tail_ends_when_it_has_fallen_200_db(self):
        sound, = played("modal~", "modes 1000 1 100, bang", samples=24000)
        self.assertAlmostEqual(np.flatnonzero(sound)[-1] / 4800 * 60, 200, delta=30)

    def test_a_strike_60_db_over_what_rings_takes_changes_at_once(self):
        sound, = played("modal~", [(None, "modes 440 1 inf, ramp 1000, strike 0.0005"), (20, "freq 880, bang")])
        self.same(sound[960:], closed_form([(880, 1, np.inf)], 48000, 3840), -60)

    def test_samples_past_1e30_count_as_0(self):
        patch = Patch()
        bank = patch.obj("modal~ 440")
        patch.play([2e30, -2e30, 0], bank)
        patch.record(bank)
        self.assertFalse(patch.run(480)[0].any())

    def test_a_damper_leaves_a_steep_filter_as_it_is(self):
        poles = 6000 * np.exp(1j * np.pi * (0.5 + (np.arange(8) + 0.5) / 16))
        roots = " ".join(f"{pole.real:.2f} {sign * pole.imag:.2f}" for pole in poles for sign in (1, -1))
        plain, damped = played("modal~", "gain 1e+29, bang", "gain 1e+29, damp 5, bang", samples=960, source=("pfe -s -sync", f"k 1e+31, poles {roots}, bang"))
        self.assertGreater(np.abs(plain).max(), 1e-3)
        self.same(damped, plain)
