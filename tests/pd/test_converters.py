"""[ss2modal] and [pfe]."""
import json
import unittest

import numpy as np

from harness import DATA, ROOT, Patch, errors_in, matrix, needs_data, run_pd
from matfile import read_mat
from trials import Case, complaints, made, modes_of, played
from truth import cents, difference_equation, error_db, expm, impulse, recursion


def response(maker_text, *message, samples=4000, files=None, **options):
    patch = Patch()
    for name, contents in (files or {}).items():
        (patch.folder / name).write_text(contents if isinstance(contents, str) else json.dumps(contents))
    maker, bank = patch.chain(maker_text, "modal~")
    patch.watch(maker, 1)
    patch.send(maker, *message)
    patch.play(impulse(4), bank)
    patch.record(bank)
    return patch.run(samples, **options)[0], patch


def chain(masses):
    return {"M": (1e-3 * np.eye(masses)).tolist(),
            "K": (1e5 * (2 * np.eye(masses) - np.eye(masses, k=1) - np.eye(masses, k=-1))).tolist()}


class StateSpaces(unittest.TestCase):
    def test_hard_matrices_match_the_recursion(self):
        rng = np.random.default_rng(1)
        step = 2.0 ** -15
        jordan = np.diag([0.9] * 3 + [-0.5] * 2 + [0.2]) + np.diag([1, 1, 0, 1, 0], 1)
        mix = rng.normal(size=(6, 6))
        for a, b, c in [([[1, step], [0, 1]], [[0], [step / 4]], [[1, 0]]), (np.eye(4, k=-1), np.eye(4, 1), [[1, 2, 3, 4]]),
                        ([[-0.99]], [[1]], [[1]]), (mix @ jordan @ np.linalg.inv(mix), mix[:, :1] + 1, mix[:1])]:
            a, b, c = (np.array(m, "f4").astype(float) for m in (a, b, c))
            sound, patch = response("ss2modal -sync", matrix("A matrix", a), ",", matrix("B", b), ",", matrix("C", c), ", D 1 1 0, bang")
            self.assertLess(error_db(sound, recursion(a, b, c, 0, 4000)[:, 0, 0]), -110)
            self.assertEqual([message[0] for message in patch.said()], ["residual", "size"])

    def test_a_continuous_jordan_block(self):
        for rate in (44100, 96000):
            sound, _ = response("ss2modal -s -sync", "A 2 2 -1 1 0 -1, B 2 1 0 1, C 1 2 1 0, bang", samples=3 * rate, rate=rate)
            t = np.arange(3 * rate) / rate
            self.assertLess(error_db(sound * rate, t * np.exp(-t)), -110)

    def test_methods_and_single_matrices_from_files(self):
        files = {"a.csv": "-1000\n", "b.mtx": "%%MatrixMarket matrix array real general\n1 1\n1000\n", "c.txt": "#matrix 1 1;\n1;\n"}
        pole = np.exp(-1 / 48)
        sound, _ = response("ss2modal -sync", "domain s, method zoh, read A a.csv, read B b.mtx, read C c.txt, bang", files=files)
        self.assertLess(error_db(sound, difference_equation([0, 1 - pole], [1, -pole], 4000)), -120)
        sound, _ = response("ss2modal -s -sync", "method bilinear, A 1 1 -1000, B 1 1 1000, C 1 1 1, bang")
        self.assertLess(error_db(sound, difference_equation([1, 1], [97, -95], 4000)), -120)

    def test_masses_and_springs(self):
        patch = Patch()
        maker = patch.obj("ss2modal -sync")
        patch.watch(maker, 1)
        patch.watch(patch.obj("modes dump", maker), 0, "mode")
        patch.send(maker, matrix("M", chain(5)["M"]), ",", matrix("K", chain(5)["K"]), ", rayleigh 2 0, drive 2, listen 0 1, output velocity, bang")
        patch.run()
        self.assertEqual((patch.said("dropped"), patch.said("size")), ([[2]], [[3, 1, 2]]))
        for (_, freq, _, t60, _), k in zip(patch.said(label="mode"), (1, 3, 5)):
            self.assertLess(cents(freq, 1e4 / np.pi * np.sin(np.pi * k / 12)), 0.02)
            self.assertAlmostEqual(t60, 6907.76, 1)

    def test_a_c_that_may_be_meant_as_damping_gets_a_note(self):
        for more, notes in (("C 2 2 9 0 0 9", 1), ("C 1 2 9 0", 0), ("C 2 2 9 0 0 9, rayleigh 1 0", 0)):
            _, patch = response("ss2modal -sync", f"M 2 2 1 0 0 1, K 2 2 1e+07 0 0 2e+07, {more}, bang, bang")
            self.assertEqual(patch.console.count("'damping'"), notes)

    @needs_data
    def test_the_benchmarks_match_the_matrix_exponential(self):
        for name in ("building", "CDplayer"):
            path = DATA / "statespace" / f"{name}.mat"
            a, b, c = (read_mat(path)[key] for key in "ABC")
            step = expm(a / 48000)
            truth = recursion(step, step @ b, c, 0, 48000) / 48000
            for port in range(b.shape[1]):
                patch = Patch()
                maker, bank = patch.chain("ss2modal -s -sync", "modal~ -in 2 -out 2")
                patch.send(maker, "read", path)
                patch.play(impulse(4), bank, port)
                patch.record(bank, 0)
                patch.record(bank, 1)
                for output, sound in enumerate(patch.run(48000)[:len(c)]):
                    error = error_db(sound[1:], truth[1:, output, port])
                    print(f"{name}, input {port} to output {output}: {error:.1f} dB")
                    self.assertLess(error, -145)

    def test_errors_leave_the_old_model(self):
        good = "A 1 1 0.5, B 1 1 1, C 1 1 1, bang, "
        for message, cause in {"A 2 2 1 2 3": "needs 4 values", "B 2 1 1 1, bang": "B is 2 x 1", "A 1 1 1e999": "finite",
                               "A 1 1 -2, bang": "domain s", "A 6000 6000": "5000", "read half.json": "variable C",
                               "read cut.json": "cut off", "method best": "zoh", "rate 0": "sample rate"}.items():
            sound, patch = response("ss2modal -sync", good + message, samples=3, errors=True,
                                    files={"half.json": {"A": 1, "B": 1}, "cut.json": '{"A": [[1'})
            self.assertIn(cause, patch.console)
            self.assertEqual(len(patch.said("error")), 1)
            np.testing.assert_allclose(sound, [0, 1, 0.5])

    def test_without_matio_only_mat_files_fail(self):
        sound, patch = response("ss2modal -sync", "read x.json, read x.mat", samples=3, errors=True, env={"MODAL_MATIO": "absent"},
                                files={"x.json": {"A": 0.5, "B": 1, "C": 1}, "x.mat": "MATLAB 5.0 MAT-file".ljust(124) + "\0\1IM"})
        self.assertIn("libmatio", patch.console)
        np.testing.assert_allclose(sound, [0, 1, 0.5])

    def test_count_in_ss2modal(self):
        size = 6000
        patch = Patch()
        (patch.folder / "k.txt").write_text("".join(f"{k} {k} 2e12\n" + (f"{k + 1} {k} -1e12\n" if k < size else "") for k in range(1, size + 1)))
        (patch.folder / "m.txt").write_text("".join(f"{k} {k} 1\n" for k in range(1, size + 1)))
        maker = patch.obj("ss2modal -sync")
        patch.watch(maker, 1)
        patch.keep(maker)
        patch.send(maker, "read K k.txt, read M m.txt, drive 1000, listen 1000, count 12, bang")
        patch.run()
        self.assertEqual(patch.said("size"), [[12, 1, 1]])
        found_hz = np.array([mode["freq_hz"] for mode in patch.model()["modes"]])
        self.assertLess(cents(found_hz, 1e6 / np.pi * np.sin(np.arange(1, 13) * np.pi / 2 / (size + 1))).max(), 1e-4)


class Filters(unittest.TestCase):
    @needs_data
    def test_the_published_filters(self):
        worst = -400
        for entry in json.loads((DATA / "filters.json").read_text()):
            sound, patch = response("pfe -sync", "read f.json", files={"f.json": entry}, errors=not entry["stable"])
            if entry["stable"]:
                worst = np.maximum(worst, error_db(sound, difference_equation(entry["b"], entry["a"], 4000)))
            else:
                self.assertRegex(patch.console, "unstable.*sos")
        print(f"filters.json: {worst:.1f} dB")
        self.assertLess(worst, -131)

    def test_three_forms_give_one_filter(self):
        truth = difference_equation([2, 2], [1, -1, 0.5], 200)
        for message in ("b 2 2, a 1 -1 0.5", "sos 1 1 0 1 -1 0.5 4 0 0 2 0 0", "poles 0.5 -0.5 0.5 0.5, k 2, zeros 0 0 -1 0"):
            self.assertLess(error_db(response("pfe -sync", message, ", bang", samples=200)[0], truth), -120)

    def test_an_elliptic_lowpass_of_order_20_as_sections(self):
        sections = json.loads((ROOT / "tests" / "files" / "elliptic-20.json").read_text())
        delay = np.exp(-2j * np.pi * np.arange(2 ** 19 + 1) / 2 ** 20)
        spectrum = np.prod([np.polyval(row[2::-1], delay) / np.polyval(row[:2:-1], delay) for row in sections["sos"]], 0)
        error = error_db(response("pfe -sync", "read f.json", files={"f.json": sections}, samples=48000)[0], np.fft.irfft(spectrum)[:48000])
        print(f"elliptic: {error:.1f} dB")
        self.assertLess(error, -147)

    def test_terms(self):
        _, patch = response("pfe -sync", "b 2 3 4, a 1 3 3 1, terms, b 3, a 2, terms, domain s, b 1 0 0, a 1 -1, terms")
        self.assertEqual(patch.said(), [["term", -1, 0, 4, 0, 1], ["term", -1, 0, -5, 0, 2], ["term", -1, 0, 3, 0, 3], ["fir"],
                                        ["fir", 1.5], ["term", 1, 0, 1, 0, 1], ["fir", 1, 1]])


class Background(unittest.TestCase):
    def start(self, text="ss2modal"):
        patch = Patch()
        (patch.folder / "slow.json").write_text(json.dumps(chain(500)))
        maker = patch.obj(text)
        patch.watch(maker, 1)
        patch.send(None, "; stop bang", on=patch.obj("delay 30", patch.obj("t b", maker)))
        return patch, maker

    def test_the_clock_runs_on_and_progress_is_reported(self):
        patch, maker = self.start()
        patch.send(maker, "read slow.json, listen 0 1, bang")  # These wait for the file
        patch.send(patch.obj("print said"), "tick", at=5)
        patch.run(batch=False, stop_ms=120000)
        progress = [value for value, in patch.said("progress")]
        self.assertEqual((progress, progress[-1]), (sorted(progress), 1))
        self.assertGreater(len(progress), 2)
        self.assertLess(patch.said().index(["tick"]), patch.said().index(["progress", 1]))
        self.assertEqual(patch.said("size"), [[500, 1, 2]])

    def test_a_newer_request_replaces_an_older(self):
        patch, maker = self.start("pfe")
        for order in range(300, 320):
            patch.send(maker, "a 1", np.zeros(order), "0.5, bang")
        patch.send(maker, "a 1 -0.5, bang, terms")
        patch.run(batch=False, stop_ms=60000)
        self.assertEqual((patch.said("size"), patch.said("term")), ([[1, 1, 1]], [[0.5, 0, 1, 0, 1]]))

    def test_cancel(self):
        patch, maker = self.start()
        patch.send(maker, "A 1 1 0.5, B 1 1 1, C 1 1 1, bang, cancel, read slow.json, cancel")
        patch.run(batch=False, stop_ms=1500)
        self.assertEqual(patch.said(), [])

    def test_deleting_or_quitting_during_a_job(self):
        for at in (0, 20, 150):
            for ending in ("; pd-inner clear", "; pd quit"):
                patch, maker = self.start()
                patch.send(maker, "read slow.json")
                patch.send(patch.obj("pfe"), "a 1", np.zeros(2000), "0.5, bang")
                patch.save(stop_ms=400)
                with open(patch.folder / "test.pd", "a", encoding="utf-8") as file:  # From outside the subpatch
                    file.write(f"#X obj 0 0 delay {at};\n#X msg 0 0 \\{ending};\n#X connect 0 0 8 0;\n#X connect 8 0 9 0;\n")
                self.assertEqual(errors_in(run_pd(["-open", patch.folder / "test.pd"], batch=False)), [])


class ConverterSettings(Case):
    def test_clear_forgets_and_the_form_set_last_is_used(self):
        self.assertEqual(len(complaints(("ss2modal -sync", "A 1 1 0.5, B 1 1 1, C 1 1 1, clear, bang"))), 1)
        sound, = played("modal~", "bang", samples=3, source=("pfe -sync", "sos 1 0 0 1 0.9 0, b 2, a 1 -0.5, bang"))
        np.testing.assert_allclose(sound, [2, 1, 0.5], atol=1e-6)

    def test_fewer_zeros_than_poles_are_a_delay(self):
        sound, = played("modal~", "bang", samples=4, source=("pfe -sync", "poles 0.5 0 0.25 0, k 1, bang"))
        np.testing.assert_allclose(sound, [0, 0, 1, 0.75], atol=1e-6)

    def test_the_ports_are_at_the_first_coordinate_with_mass(self):
        system = "M 3 3 0 0 0 0 1 0 0 0 2, K 3 3 2e+07 -1e+07 0 -1e+07 2e+07 -1e+07 0 -1e+07 1e+07, rayleigh 4 0"
        default, said = (modes_of(made("ss2modal -sync", message=f"{system}, {more}bang")) for more in ("", "drive 1, listen 1, output displacement, "))
        np.testing.assert_allclose(default, said)

    def test_a_pole_outside_by_1e_6_is_lossless_if_typed_and_not_from_a_file(self):
        self.assertEqual(made("ss2modal -sync", message="A 1 1 1.0000005, B 1 1 1, C 1 1 1, bang").model()["modes"][0]["decay_per_s"], 0)
        for radius, errors in ((1 + 5e-13, 0), (1 + 5e-12, 1)):
            patch = made("ss2modal -sync", message="read a.json", files={"a.json": json.dumps({"A": radius, "B": 1, "C": 1})}, errors=True)
            self.assertEqual(len(patch.said("error")), errors)
