"""[modalshape]: its defaults, gains, bores and vowels."""
import numpy as np

from trials import Case, made, modes_of


class ShapeDefaults(Case):
    def test_32_modes_from_220_hz_and_their_decays(self):
        freq, _, t60 = modes_of(made("modalshape", message="bang")).T
        np.testing.assert_allclose(freq, 220 * np.arange(1, 33))
        np.testing.assert_allclose(1 / t60, 1 / 2000 + (1 / 400 - 1 / 2000) * (freq - 220) / (8000 - 220))

    def test_the_gains_fall_by_3_db_an_octave_and_add_up_to_1_under_20_khz(self):
        gains = np.array([np.linalg.norm(mode["shape"]["weight"]) for mode in made("modalshape string 1100", message="bang").model()["modes"]])
        np.testing.assert_allclose(gains[:18] * np.sqrt(np.arange(1, 19)), gains[0], 1e-2)
        self.assertAlmostEqual(gains[:18].sum(), 1)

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

    def test_a_vowel_has_five_formants(self):
        np.testing.assert_allclose(modes_of(made("modalshape vowel a", message="bang"))[:, 0], [650, 1080, 2650, 2900, 3250])
