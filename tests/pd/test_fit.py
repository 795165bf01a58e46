"""[modalfit]."""
import unittest

import numpy as np

from harness import DATA, Patch, needs_data, takes_s
from test_playing import fit_of
from trials import Case, complaints, made
from truth import cents, closed_form, error_db, noise, random_modes

# Residuals in dB at 32 and 128 modes of subband ESPRIT with 15 refining steps.
BASELINE = {"guitar_A2": (-31.6, -40.0), "water_glass_C5": (-24.7, -35.4), "gong_ageng": (-23.9, -33.5),
            "piano_C4": (-19.4, -31.6), "xylophone_C5": (-20.2, -28.9), "tubular_bell_C4": (-15.7, -21.9), "timpani": (-5.3, -9.3)}
# Ours, as docs/fitting.md has them.
DOCUMENTED = {"guitar_A2": (-32.4, -40.6), "water_glass_C5": (-25.4, -35.8), "gong_ageng": (-24.9, -35.6),
              "piano_C4": (-21.8, -33.1), "xylophone_C5": (-20.9, -30.4), "tubular_bell_C4": (-15.9, -22.6), "timpani": (-5.3, -10.1)}


def fit_recording(name, count, method="auto"):
    """Fits 2 s from the onset and plays it back. Returns the residual in dB, the modes' own energy over the sound's
    in dB, and the seconds of CPU."""
    path = DATA / "recordings" / f"{name}.wav"
    rate = int.from_bytes(path.read_bytes()[24:28], "little")
    patch = Patch()
    patch.array("sound")
    patch.load("sound", path)
    fitter, bank = patch.chain("modalfit -sync", "modal~")
    patch.watch(fitter, 1)
    patch.keep(fitter)
    timer = patch.obj("cputime")
    patch.watch(timer, 0, "ms")
    patch.send(timer, "bang")
    patch.send(fitter, f"method {method}, count {count}, length 2000, fit sound")
    patch.send(timer, "bang", inlet=1)
    patch.send(bank, "bang")
    patch.record(bank)
    played = patch.run(2 * rate, rate)[0]
    original = patch.contents("sound")[round(patch.said("onset")[0][0] * rate / 1000):][:2 * rate]
    own = sum(np.sum(np.square(mode["out"][0])) * rate / (4 * mode["decay_per_s"]) for mode in patch.model()["modes"])
    return (error_db(played[:len(original)], original), 10 * np.log10(own / np.sum(original ** 2)),
            patch.said(label="ms")[0][0] / 1000)


class Fit(unittest.TestCase):
    def fitter(self, text="modalfit -sync", **arrays):
        patch = Patch()
        for name, samples in arrays.items():
            patch.array(name, samples)
        fitter = patch.obj(text)
        patch.watch(fitter, 1)
        return patch, fitter

    def test_a_late_sound_at_another_rate_plays_back(self):
        modes = random_modes(20, 80, 12000, (300, 3000))
        clean = closed_form(modes, 44100, 44100)
        sound = np.r_[np.zeros(44100), clean] + noise(88200) * 1e-3 * clean.std() * np.sqrt(3)
        patch, fitter = self.fitter(sound=sound, rest=())
        bank = patch.obj("modal~", fitter)
        patch.send(fitter, "rate 44100, remainder rest, fit sound")
        patch.send(bank, "bang")
        patch.record(bank)
        self.assertLess(error_db(patch.run(48000)[0], closed_form(modes, 48000, 48000)), -70)
        self.assertEqual((patch.said("onset"), patch.said("size")), ([[1000]], [[20, 1, 1]]))
        self.assertAlmostEqual(patch.said("residual")[0][0], -60, delta=0.2)
        self.assertAlmostEqual(20 * np.log10(patch.contents("rest").std() / clean.std()), -60, delta=0.2)

    def test_two_arrays_and_given_poles(self):
        patch, fitter = self.fitter(left=closed_form([(440, 1, 500)], 48000, 9600), right=closed_form([(440, -0.5, 500)], 48000, 9600))
        holder = patch.obj("modes")
        patch.send(fitter, "gains $1", on=patch.obj("list", patch.obj("route model", holder)))
        patch.keep(fitter)
        patch.send(holder, "modes 440 7 500 900 7 500")
        patch.send(fitter, "start 0, fit left right")
        patch.run()
        np.testing.assert_allclose([mode["out"] for mode in patch.model()["modes"]], [[[0, -1], [0, 0.5]], [[0, 0], [0, 0]]], atol=1e-5)

    def test_a_response_in_arrays_or_a_file(self):
        freq = np.arange(1.0, 500)
        values = 1e4 / ((2j * np.pi * freq + 9) ** 2 + (2 * np.pi * 123) ** 2)
        patch, fitter = self.fitter(f=freq, re=values.real, im=values.imag)
        np.savetxt(patch.folder / "frf.csv", np.c_[freq, 20 * np.log10(abs(values)), np.angle(values, True)], header="freq db phase_deg")
        patch.watch(patch.obj("modes dump", fitter), 0, "mode")
        patch.send(fitter, "response f re im, read frf.csv")
        patch.run()
        np.testing.assert_allclose([mode[1:4] for mode in patch.said(label="mode")],
                                   [[123, 1e4 / (2 * np.pi * 123) / 48000, 1000 * np.log(1000) / 9]] * 2, rtol=1e-4)

    def test_what_cannot_be_fitted_gets_a_reason(self):
        patch, fitter = self.fitter(silent=np.zeros(999), constant=np.ones(999), noise=noise(24000), samples=noise(10),
                                    finite=np.r_[noise(99), np.nan])
        names = ("silent", "constant", "noise", "samples", "finite", "array")
        patch.send(fitter, ", ".join(f"fit {name}" for name in names))
        patch.run(errors=True)
        self.assertEqual(len(patch.said()), len(names))
        for name, words in zip(names, patch.said("error")):
            self.assertIn(name, " ".join(map(str, words)))

    def test_the_array_may_be_resized_during_the_job(self):
        patch, fitter = self.fitter("modalfit", sound=closed_form(random_modes(8, 100, 5000), 48000, 48000))
        patch.send(fitter, "fit sound; sound resize 10")
        patch.send(None, "; stop bang", on=patch.obj("t b", fitter))
        patch.run(batch=False, stop_ms=120000)
        self.assertEqual(patch.said("size"), [[8, 1, 1]])


@needs_data
class Recordings(unittest.TestCase):
    @takes_s(16)
    def test_recordings_beat_the_baseline(self):
        for column, count in enumerate((32, 128)):
            gains = []
            for name, baseline in BASELINE.items():
                residual, own, _ = fit_recording(name, count)
                print(f"{name}, {count} modes: {residual:.1f} dB, baseline {baseline[column]}; own energy {own:+.1f} dB")
                self.assertLess(own, 9)
                self.assertLess(residual, DOCUMENTED[name][column] + 0.5, name)
                gains.append(baseline[column] - residual)
            self.assertGreater(min(gains), -1)
            self.assertGreater(np.mean(gains), 0)

    @takes_s(9)
    def test_the_heard_pitch_is_named(self):
        # A xylophone sounds an octave above its written note.
        for name, key in [("guitar_A2", 45), ("piano_C4", 60), ("tubular_bell_C4", 60), ("water_glass_C5", 72), ("xylophone_C5", 84)]:
            self.assertLess(cents(fit_of(name).said("pitch")[0][0], 440 * 2 ** ((key - 69) / 12)), 50, name)

    @takes_s(3)
    def test_an_attack_gives_back_the_start_of_the_recording(self):
        for name in ("xylophone_C5", "timpani"):
            fit = fit_of(name, "count 16, attack 100,")
            path = DATA / "recordings" / f"{name}.wav"
            rate = int.from_bytes(path.read_bytes()[24:28], "little")
            patch = Patch()
            patch.array("sound")
            patch.load("sound", path)
            bank = patch.obj("modal~")
            patch.send(bank, "read", fit.folder / "model.json", ", bang")
            patch.record(bank)
            sound = patch.run(rate // 10, rate)[0]
            self.assertLess(error_db(sound, patch.contents("sound")[round(fit.said("onset")[0][0] * rate / 1000):][:rate // 10]), -60)


class FitSettings(Case):
    SOUND = closed_form([(440, 1, 50), (3000, 0.5, 50)], 48000, 2400)

    def test_at_most_64_modes_and_more_than_2048_only_if_dense(self):
        self.assertIn("at most 64 modes", made("modalfit", message="print").console)
        self.assertIn("at most 3000 modes", made("modalfit", message="method dense, count 3000, print").console)
        many = closed_form(random_modes(70, 100, 3500, (300, 900)), 8000, 4000)
        self.assertEqual(made("modalfit -sync", message="rate 8000, fit sound", sound=many).said("size"), [[64, 1, 1]])
        self.assertIn("2048", *complaints(("modalfit", "count 3000")))

    def test_bang_fits_the_same_again_and_gains_alone_frees_the_poles(self):
        patch = Patch()
        patch.array("sound", self.SOUND)
        holder, fitter = patch.obj("modes"), patch.obj("modalfit -sync")
        patch.send(fitter, "gains $1", on=patch.obj("list", patch.obj("route model", holder)))
        patch.watch(fitter, 1)
        patch.send(holder, "modes 440 1 50")
        patch.send(fitter, "count 2, fit sound, gains, bang")
        patch.run()
        self.assertEqual(patch.said("size"), [[1, 1, 1], [2, 1, 1]])

    def test_a_dense_model_is_discrete_with_3_ms_in_its_branch(self):
        room = noise(1600) * 1000.0 ** (-np.arange(1600) / 1600)
        model = made("modalfit -sync", message="rate 8000, method dense, fit sound", sound=room).model()
        self.assertEqual((model["timebase"], len(model["fir"])), ("discrete", 24))
