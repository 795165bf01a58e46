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

    def test_a_vowel_has_five_formants(self):
        np.testing.assert_allclose(modes_of(made("modalshape vowel a", message="bang"))[:, 0], [650, 1080, 2650, 2900, 3250])
