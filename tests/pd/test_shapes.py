"""[modalshape]: its defaults, ratios, positions and bores."""
import unittest

import numpy as np

from harness import Patch, errors_in
from trials import Case, made, modes_of
from truth import cents, click_height


class ShapeDefaults(Case):
    def test_32_modes_from_220_hz_and_their_decays(self):
        freq, _, t60 = modes_of(made("modalshape", message="bang")).T
        np.testing.assert_allclose(freq, 220 * np.arange(1, 33))
        np.testing.assert_allclose(1 / t60, 1 / 2000 + (1 / 400 - 1 / 2000) * (freq - 220) / (8000 - 220))

    def test_the_gains_fall_by_3_db_an_octave_and_add_up_to_1_under_20_khz(self):
        gains = np.array([np.linalg.norm(mode["shape"]["weight"]) for mode in made("modalshape string 1100", message="bang").model()["modes"]])
        np.testing.assert_allclose(gains[:18] * np.sqrt(np.arange(1, 19)), gains[0], 1e-2)
        self.assertAlmostEqual(gains[:18].sum(), 1)


class Ratios(unittest.TestCase):
    def test_each_change_outputs_the_textbook_ratios(self):
        for box, message, ratios in [("bar 100", "count 3", [1, 2.756539, 5.403918]), ("membrane", "count 4, freq 100", [1, 1.593341, 1.593341, 2.135549]),
                                     ("tube 100", "count 2, ends closed", [1, 3]), ("plate 100", "count 2, aspect 2", [1, 1.6]),
                                     ("", "count 2, cantilever 100", [1, 6.266893]), ("vowel a", "count 2, vowel i", [2.9, 18.7]),
                                     ("string 100", "t60 900 90 4000, count 2, stiffness 0.25", [1, 2 * np.sqrt(1.6)])]:
            patch = Patch()
            shape = patch.obj(f"modalshape {box}")
            patch.keep(shape)
            patch.send(shape, message)
            patch.run()
            self.assertEqual(len(patch.model()["modes"]), len(ratios))
            for mode, ratio in zip(patch.model()["modes"], ratios):
                self.assertLess(cents(mode["freq_hz"], 100 * ratio), 0.01, box)

    def test_a_second_number_is_not_taken_for_the_frequency(self):
        patch = Patch()
        shape = patch.obj("modalshape string 220 64")
        patch.keep(shape)
        patch.send(shape, "bang, bar 330 64")
        patch.run(errors=True)
        self.assertEqual(len(errors_in(patch.console)), 2)
        self.assertEqual(patch.model()["modes"][0]["freq_hz"], 220)

    def test_a_vowel_has_five_formants(self):
        np.testing.assert_allclose(modes_of(made("modalshape vowel a", message="bang"))[:, 0], [650, 1080, 2650, 2900, 3250])


class Positions(unittest.TestCase):
    def test_each_port_has_its_own_position(self):
        patch = Patch()
        shape, bank = patch.chain("modalshape string 200", "modal~ -in 2 -out 2")
        patch.send(shape, "count 3, t60 inf")
        patch.send(bank, "position 0.5, input 1 0.25, pickup 0.25, output 1 0.5, strike 1 1")
        line = patch.obj("line 0 2")
        patch.send(bank, "output 0 $1", on=line)
        patch.send(line, "0.25, 1 200", at=110)
        patch.record(bank, 0)
        patch.record(bank, 1)
        moving, middle = patch.run(19200)
        self.assertGreater(abs(np.fft.rfft(moving[:4800]))[40], 100)
        self.assertLess(abs(np.fft.rfft(middle[:4800]))[40], 1e-3)
        self.assertLess(click_height(moving), 1e-4)
        self.assertLess(abs(moving[-2000:]).max(), 1e-6)


class Bores(unittest.TestCase):
    def test_a_bore_ends_at_12_khz_is_scaled_by_freq_and_lasts_until_the_next_kind(self):
        bore = "count 200, bore 0 0.0075 0.58 0.0075"
        self.assertTrue(11500 < modes_of(made("modalshape", message=bore))[:, 0].max() <= 12000)
        self.assertAlmostEqual(modes_of(made("modalshape", message="count 3, bore 0 0.0075 0.58 0.0075, freq 100"))[0, 0], 100)
        np.testing.assert_allclose(modes_of(made("modalshape", message="count 3, bore 0 0.0075 0.58 0.0075, string"))[:, 0], [220, 440, 660])

    def test_a_wide_bore_radiates_as_the_exact_solution_does(self):
        freq, _, t60 = modes_of(made("modalshape", message="count 60, bore 0 0.05 0.5 0.05")).T
        # The poles with Levine and Schwinger's integrals for the open end, by quadrature in SciPy, up to ka = 3.5.
        chosen = [0, 1, 2, 6, 9, 11]
        np.testing.assert_allclose(freq[chosen], [161.45, 485.76, 812.08, 2138.2, 3154.8, 3848.6], 1e-3)
        np.testing.assert_allclose(t60[chosen], [1173.0, 209.84, 88.815, 19.487, 11.133, 8.286], 0.02)
        # The loss of one reflection, spread over the round trip at low frequencies, gives 20.1, 11.7 and 9.2 ms. The
        # true trip is shorter up there, where the end correction has shrunk. The spacing of the peaks tells it.
        low_trip_s = 2 * (0.5 + 0.6133 * 0.05) / 343.4
        trips_s = 1 / np.gradient(freq)[chosen[3:]]
        np.testing.assert_allclose(t60[chosen[3:]] * low_trip_s / trips_s, [20.1, 11.7, 9.2], 0.02)

    def test_a_bore_misses_no_peak_where_its_end_hardly_reflects(self):
        freq = modes_of(made("modalshape", message="count 60, bore 0 0.05 0.5 0.05"))[:, 0]
        np.testing.assert_allclose(np.diff(freq), 343.4 / 2 / 0.5, 0.07)
        self.assertGreater(freq[-1], 11500)

    def test_a_megaphone_has_the_modes_that_make_no_peak(self):
        # A cone has one mode for each half wave along it.
        freq = modes_of(made("modalshape", message="count 12, bore 0 0.01 0.3 0.15"))[:, 0]
        np.testing.assert_allclose(np.diff(freq), 343.4 / 2 / 0.3, 0.3)

    def test_a_bore_has_its_closed_forms(self):
        for length, radius in [(0.58, 0.0075), (1.2, 0.015)]:
            bore, truth = f"bore 0 {radius} {length} {radius}", 343.4 / 4 / (length + 0.6133 * radius) * np.array([1, 3, 5])
            patch = Patch()
            shape, dump = patch.chain("modalshape", "modes dump")
            patch.watch(dump, 0)
            patch.send(shape, bore)
            patch.run()
            found = np.array(patch.said())[:3]
            # Kirchhoff's walls slow the wave by as much as they damp it.
            decay = 2.96e-5 * np.sqrt(truth) / radius * 343.4
            np.testing.assert_allclose(found[:, 1], truth - decay / (2 * np.pi), 1e-3)
            np.testing.assert_allclose(1000 * np.log(1000) / found[:, 3], decay, 0.04)
