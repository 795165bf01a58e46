"""[delayloop~] and [modal2loop], measured from their sound."""
import unittest

import numpy as np

from harness import Patch, errors_in, takes_s
from trials import Case, played
from truth import cents, click_height, closed_form, error_db, impulse, partial, random_modes

RATES = (44100, 48000, 96000)


def pluck(settings, rate, samples, block=None):
    """One loop for each (frequency, messages)."""
    patch = Patch(block)
    for freq, messages in settings:
        loop = patch.obj(f"delayloop~ {freq}")
        patch.send(loop, messages, ", bang")
        patch.record(loop)
    return patch.run(samples, rate)


class Loop(unittest.TestCase):
    @takes_s(2)
    def test_the_fundamental_is_within_a_thousandth_of_a_cent(self):
        settings = [(freq, message) for freq in (20, 110, 987.75, 3520, 5000) for message in
                    ("t60 2000", "t60 900 60 9000", "odd 1", "stiffness 0.001", "filter 0.5 0.5 0 0 0", "odd 1, filter 0.7 0 0 -0.3 0")]
        worst = 0
        for rate, block in zip(RATES + RATES, (1, 48, 64, 1024, 64, 1)):
            for (freq, _), sound in zip(settings, pluck(settings, rate, int(1.3 * rate), block)):
                start_s = max(0, block - 64) / rate + 3 / freq
                worst = np.maximum(worst, cents(partial(sound, rate, freq, 14 / freq, start_s)[0], freq))
        print(f"worst tuning: {worst:.6f} cents")
        self.assertLess(worst, 0.001)

    def test_decay_level_odd_and_stiffness(self):
        for rate in RATES:
            damped, odd, stiff = pluck([(200, "t60 3000 300 4000"), (200, "odd 1"), (55, "stiffness 0.001")], rate, rate)
            _, t60, level = partial(damped, rate, 200, 0.1, 0.1)
            self.assertAlmostEqual(t60 / 3000, 1, delta=0.006)
            self.assertAlmostEqual(level / (2 * 200 / 48000), 1, delta=0.02)
            self.assertAlmostEqual(partial(damped, rate, 4000, 0.07)[1] / 300, 1, delta=0.006)
            spectrum = np.abs(np.fft.rfft(odd * np.hanning(rate)))
            self.assertLess(spectrum[400:8000:400].max() / spectrum[200:8000:400].min(), 1e-3)
            for n in range(1, 16):
                wanted = 55 * n * np.sqrt((1 + 0.001 * n * n) / 1.001)
                self.assertLess(cents(partial(stiff, rate, wanted, 0.3, 0.1)[0], wanted), 2.5)

    def test_it_follows_its_inlet_and_survives_nonsense(self):
        for rate in RATES:
            t = np.arange(rate // 5) / rate
            freq = np.concatenate([220 + 10 * np.sin(2 * np.pi * 5 * t), 440 + 0 * t,
                                   np.repeat([0, 0.01, -100, np.nan], len(t) // 4), np.full(3 * len(t), 220)])
            patch = Patch()
            loop = patch.obj("delayloop~ 220 20000")
            patch.send(loop, "hardness 0.4, bang")
            patch.play(freq, loop, 1)
            patch.record(loop)
            sound = patch.run(rate, rate)[0]
            self.assertLess(click_height(sound), 1e-3)
            self.assertLess(np.abs(sound).max(), 1.1 * np.abs(sound[:rate // 100]).max())
            self.assertLess(cents(partial(sound, rate, 440, 0.05, 0.25)[0], 440), 1)
            self.assertLess(cents(partial(sound, rate, 220, 0.1, 0.7)[0], 220), 1)

    def test_bad_settings_are_refused(self):
        patch = Patch()
        loop = patch.obj("delayloop~")
        patch.watch(loop, 1)
        patch.send(loop, "filter 1 1 0 0 0, t60 0, stiffness -1, position 3, model nobody, bang")
        patch.record(loop)
        self.assertLess(cents(partial(patch.run(9600, errors=True)[0], 48000, 220, 0.1)[0], 220), 1)
        self.assertEqual(len(patch.said("error")), 5)


class Split(unittest.TestCase):
    def hybrid(self, modes, settings, rate, samples):
        patch = Patch()
        holder, splitter, bank = patch.chain("modes", "modal2loop -sync", "modal~")
        loop = patch.obj("delayloop~", splitter, 1)
        patch.watch(splitter, 2)
        patch.send(splitter, settings)
        patch.send(holder, "modes", modes)
        total = patch.obj("+~", bank)
        patch.connect(loop, total, inlet=1)
        for player in (bank, loop):
            patch.play(impulse(4), player)
        patch.record(total)
        return patch.run(samples, rate)[0], patch

    def test_the_sum_has_every_partial(self):
        n = np.arange(1, 101)
        freq = 82.4 * n * np.sqrt((1 + 2e-5 * n * n) / (1 + 2e-5))
        modes = np.r_[np.c_[freq, 0.05 / np.sqrt(n), 5000 / (1 + freq / 1500)], [[123, 0.05, 400], [700, 0.02, 9000]]]
        for rate in RATES:
            sound, patch = self.hybrid(modes, "above 300", rate, rate)
            (root, taken), = patch.said("loop")
            self.assertLess(cents(root, 82.4), 0.1)
            self.assertEqual(taken, 97)
            for wanted_freq, gain, t60 in modes:
                found = partial(sound, rate, wanted_freq, 0.4, 0.03)
                self.assertLess(cents(found[0], wanted_freq), 10)
                self.assertAlmostEqual(found[1] / t60, 1, delta=0.15)
                self.assertLess(abs(20 * np.log10(found[2] / gain)), 3)

    def test_a_bell_comes_through_unchanged(self):
        modes = random_modes(30, 200, 9000)
        sound, patch = self.hybrid(modes, "loops 4", 48000, 9600)
        self.assertEqual(patch.said("loop"), [])
        self.assertLess(error_db(sound, closed_form(modes, 48000, 9600)), -120)


class LoopSettings(Case):
    def test_the_defaults_are_220_hz_and_2000_ms(self):
        np.testing.assert_allclose(partial(played("delayloop~", "bang", samples=14400)[0], 48000, 220, 0.1, 0.1)[:2], (220, 2000), 1e-3)

    def test_a_t60_ends_a_filter(self):
        plain, back = played("delayloop~", "t60 900, bang", "filter 0.5 0.5 0 0 0, t60 900, bang")
        self.same(back, plain)

    def test_a_second_point_under_1_2_times_the_pitch_is_the_second_partial(self):
        sound, = played("delayloop~ 200", "t60 2000 500 230, bang", samples=14400)
        self.assertAlmostEqual(partial(sound, 48000, 400, 0.1, 0.05)[1] / 500, 1, delta=0.05)

    def test_the_pitch_stops_at_a_third_of_the_rate(self):
        sound, = played("delayloop~", "freq 20000, bang")
        self.assertLess(cents(partial(sound, 48000, 16000, 0.02, 0.01)[0], 16000), 1)

    def test_freq_holds_until_the_inlet_changes(self):
        patch = Patch()
        loop = patch.obj("delayloop~")
        patch.send(loop, "330", inlet=1)
        patch.send(loop, "freq 440, bang", at=4)
        patch.send(loop, "550", inlet=1, at=120)
        patch.record(loop)
        sound = patch.run(14400)[0]
        self.assertLess(max(cents(partial(sound, 48000, freq, 0.05, start)[0], freq) for freq, start in ((440, 0.03), (550, 0.2))), 1)


class SplitSettings(Case):
    def test_its_defaults_and_the_least_row(self):
        for partials, loops in ((7, []), (8, [[200, 8]])):
            patch = Patch()
            holder, splitter = patch.chain("modes", "modal2loop -sync")
            patch.watch(splitter, 2)
            patch.send(holder, "modes", [(200 * n, 0.1, 2000) for n in range(1, partials + 1)])
            patch.send(splitter, "print")
            patch.run()
            self.assertEqual(patch.said("loop"), loops)
            self.assertIn("tolerance 10 cents, above 0 Hz, at most 4 loops", patch.console)

    def test_both_models_get_the_loop_s_pitch_and_some_verbs_refuse_loops(self):
        patch = Patch()
        holder, splitter = patch.chain("modes", "modal2loop -sync")
        patch.keep(splitter, 0, "modes.json")
        patch.keep(splitter, 1, "loops.json")
        patch.obj("modes range 0 500", splitter, 1)
        patch.send(holder, "modes 77 1 300", [(200 * n, 0.1, 2000) for n in range(1, 11)])
        patch.run(errors=True)
        np.testing.assert_allclose([patch.model(name)["fundamental_hz"] for name in ("modes.json", "loops.json")], 200, 1e-4)
        self.assertIn("one by one", *errors_in(patch.console))

    def test_the_tolerance_and_the_number_of_loops(self):
        row = [(200 * n * 2 ** ((n == 5) * 30 / 1200), 0.1, 2000) for n in range(1, 17)]
        other = [(283 * n, 0.1, 2000) for n in range(1, 11)]
        taken = []
        for modes, message in ((row, "tolerance 10"), (row, "tolerance 40"), (row + other, "loops 2"), (row + other, "loops 1")):
            patch = Patch()
            holder, splitter = patch.chain("modes", "modal2loop -sync")
            patch.watch(splitter, 2)
            patch.send(splitter, message)
            patch.send(holder, "modes", modes)
            patch.run()
            taken.append([count for _, count in patch.said("loop")])
        self.assertEqual((taken[0], taken[1], len(taken[2]), len(taken[3])), ([15], [16], 2, 1))

    def test_a_loop_reads_the_file_of_its_model(self):
        patch = Patch()
        shape, splitter = patch.chain("modalshape string 110", "modal2loop -sync")
        given, reader = patch.obj("delayloop~", splitter, 1), patch.obj("delayloop~")
        patch.keep(splitter, 1)
        patch.send(shape, "bang")
        patch.send(given, "bang")
        patch.send(reader, "read model.json, read marimba, bang")
        patch.record(given)
        patch.record(reader)
        by_name, by_file = patch.run(4800, errors=True)
        self.same(by_file, by_name, -200)
        self.assertIn("[modal2loop] finds them", *errors_in(patch.console))
