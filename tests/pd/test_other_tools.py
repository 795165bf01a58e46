"""Files of other programs, and what the objects say of them."""
import json
import shutil
import unittest

import numpy as np

from harness import DATA, ROOT, Patch, errors_in, needs_data, read_wav, takes_s
from trials import LN_1000, Case, made, modes_of
from truth import closed_form

FILES = ROOT / "tests" / "files" / "other-tools"


def read(box, message, errors=False, folder=FILES):
    """Returns the patch, and the frequencies of the modes that came out."""
    patch = Patch()
    for word in message.replace(",", " ").split():
        if (folder / word).is_file():
            shutil.copy(folder / word, patch.folder)
    source = patch.obj(box)
    patch.watch(source, 1)
    patch.watch(patch.obj("modes dump", source), 0, "mode")
    patch.send(source, message)
    patch.run(errors=errors)
    return patch, sorted(mode[1] for mode in patch.said(label="mode"))


class OtherTools(unittest.TestCase):
    def test_what_is_assumed_is_said(self):
        for box, message, freqs, note in [
                ("modes", "read no_gain.csv", [100, 230], "equal gains"),
                ("ss2modal -sync", "read upper_triangle.json", [1312.3, 2753.2, 4428.2, 6202.8], "triangle"),
                ("ss2modal -s -sync", "read both_forms.json", [159.15, 275.66], "is read as A, B and C"),
                ("modalfit -sync", "read magnitude_only.txt", [119.976, 309.938], "minimum phase"),
                ("modalfit -sync", "read conjugate_response.txt", [119.976, 309.938], "conjugated")]:
            with self.subTest(message):
                patch, found = read(box, message)
                np.testing.assert_allclose(found, freqs, 2e-4)
                self.assertIn(note, patch.console)

    def test_touchstone_and_pyuff_files_give_their_mode(self):
        for name in ("v2_rows_on_two_lines.ts", "v2_lower.ts", "v11_two_references.s2p", "pyuff_binary_frf.uff"):
            with self.subTest(name):
                patch, _ = read("modalfit -sync", f"read {name}")
                (_, freq, _, t60, *_), = patch.said(label="mode")
                np.testing.assert_allclose([freq, t60], [999.69, 43.98], atol=0.005)

    def test_comsol_s_eigenfrequencies_have_their_decays(self):
        patch, found = read("modes", "read comsol_eigenfrequencies.txt")
        np.testing.assert_allclose(found, [440.123, 1213.46], atol=0.005)
        np.testing.assert_allclose([mode[3] for mode in patch.said(label="mode")], [4995.9, 1812.0], atol=0.05)
        self.assertNotIn("assumed", patch.console)

    def test_frequencies_alone_get_the_decay_that_is_said(self):
        for name in ("frequencies_only.csv", "eigenvalues.dat"):
            with self.subTest(name):
                patch, found = read("modes", f"read {name}")
                self.assertEqual(found, [412.5, 1137, 2229])
                self.assertIn("a T60 of 2 s is assumed at 412.5 Hz", patch.console)
                t60s = [mode[3] for mode in patch.said(label="mode")]
                np.testing.assert_allclose(t60s, 2000 * 412.5 / np.array(found), 1e-5)

    @takes_s(1)
    def test_the_delay_and_the_convention_are_reported(self):
        patch, _ = read("modalfit -sync", "read early_response.txt")
        self.assertAlmostEqual(patch.said("delay")[0][0], -5, delta=0.1)
        self.assertEqual(patch.said("conjugated"), [[0]])
        self.assertIn("ms early", patch.console)

    def test_a_variable_may_have_another_name(self):
        _, found = read("ss2modal -sync", "read M other_names.mat, read K other_names.mat Ke, bang")
        np.testing.assert_allclose(found, [1591.5, 2756.6], 1e-4)
        _, found = read("pfe -sync", "rate 48000, read a short_num_dt.json den, bang")
        np.testing.assert_allclose(found, [6000], 1e-5)

    @needs_data
    @takes_s(4)
    def test_published_files_load(self):
        _, found = read("modes", "read uff55.uff", folder=DATA / "measured")
        self.assertEqual(found, [10, 12, 13])
        _, found = read("modalfit -sync", "count 16, read openwind_cyl.txt freq re im", folder=DATA / "measured")
        # A quarter wave in 436 mm, a little lower for the losses and the open end.
        self.assertTrue(any(0.92 < freq / (343 / 4 / 0.436) < 1 for freq in found))


class FileRules(Case):
    def test_tables(self):
        for text in ("freq,gain,t60_s\n440,1,2\n".encode("utf-32"), "freq,gain,t60_s\n440,1,2\n".encode("utf-32-be"),
                     "freq,db,t60_ms\n% a\n* b\n! c\n// d\n440,0,2000\n", "freq,t60_s\n440,2\n"):
            np.testing.assert_allclose(modes_of(made("modes", message="read table", files={"table": text})), [[440, 1, 2000]])

    def test_a_bare_decay_or_damping_is_refused(self):
        for name in ("decay", "damping"):
            patch = made("modes", message="read table", files={"table": f"freq,gain,{name}\n440,1,2\n"}, errors=True)
            self.assertIn("ambiguous", *errors_in(patch.console))

    def test_a_written_sound_ends_90_db_down_or_after_30_s(self):
        patch = made("modes", message="rate 1000, modes 100 1 2000, write short.wav, modes 100 1 inf, write long.wav")
        self.assertAlmostEqual(len(read_wav(patch.folder / "short.wav")), 3000, delta=300)
        self.assertAlmostEqual(len(read_wav(patch.folder / "long.wav")), 30000, delta=64)

    def test_the_example_of_the_native_format_is_a_sine_of_gain_0_5(self):
        text = (ROOT / "docs" / "files.md").read_text(encoding="utf-8").split("```json")[1].split("```")[0]
        patch = Patch()
        (patch.folder / "one.json").write_text(text)
        bank = patch.obj("modal~ one.json")
        patch.send(bank, "bang")
        patch.record(bank)
        self.same(patch.run(4800)[0], closed_form([(440, 0.5, 1000 * LN_1000 / 3.45)], 48000, 4800))

    def test_sections_take_matlab_s_g_and_fs_sets_only_the_rate(self):
        patch = made("pfe -sync", message="read f.json", files={"f.json": json.dumps({"sos": [[1, 0, 0, 1, -0.5, 0]], "g": 0.25, "fs": 8000})})
        self.assertEqual(patch.model()["rate_hz"], 8000)
        self.assertAlmostEqual(modes_of(patch)[0, 1], 0.25)
        patch = made("pfe -s -sync", message="read f.json", files={"f.json": json.dumps({"b": [1], "a": [1, 100], "fs": 8000})})
        self.assertEqual(patch.model()["timebase"], "continuous")

    def test_a_file_s_timing_holds_until_the_next_domain_or_rate(self):
        files = {"f.json": json.dumps({"b": [1], "a": [1, -0.5], "rate": 8000})}
        for more, rate in (("a 1 -0.25", 8000), ("rate 16000", 16000)):
            self.assertEqual(made("pfe -sync", message=f"read f.json, {more}, bang", files=files).model()["rate_hz"], rate)

    def test_responses_by_their_program_s_names(self):
        freq = np.arange(50.0, 400, 5)
        low, high = (1e4 / ((2j * np.pi * freq + 60) ** 2 + (2 * np.pi * peak) ** 2) for peak in (120, 300))
        def rows(form, *columns):
            return "".join(form % row for row in zip(freq, *columns))
        parts = (low.real, low.imag, high.real, high.imag)
        for text, column, peak in [("Frequency (Hz)\tLevel (dB)\n" + rows("%f\t%f\n", 20 * np.log10(abs(low))), "", 120),  # Audacity
                                   ("Freq.\tV(in)\tV(out)\n" + rows("%e\t%e,%e\t%e,%e\n", *parts), "", 120),
                                   ("Freq.\tV(in)\tV(out)\n" + rows("%e\t%e,%e\t%e,%e\n", *parts), "V(out)", 300),
                                   ("# Hz S RI R 50\n" + rows("%e 0 0 %e %e %e %e 0 0\n", *parts), "S12", 300)]:
            with self.subTest(text[:20] + column):
                patch = made("modalfit -sync", message=f"count 1, read f {column}", files={"f": text})
                self.assertAlmostEqual(modes_of(patch)[0, 0], peak, delta=1)

    def test_a_binary_universal_file_of_either_byte_order_and_its_second_function(self):
        def function(peak, order):
            freq = np.arange(50.0, 400, 5)
            data = (1e4 / ((2j * np.pi * freq + 60) ** 2 + (2 * np.pi * peak) ** 2)).astype(order + "c16").tobytes()
            records = "NONE\n" * 5 + f"4 0 0 0\n6 {len(freq)} 1 50 5 0\n18 0 0 0\n12 0 0 0\n13 0 0 0\n0\n"
            return f"    -1\n    58b {1 if order == '<' else 2} 2 11 {len(data)}\n{records}".encode() + data + b"    -1\n"
        for number, peak in (("", 120), ("1", 300)):
            patch = made("modalfit -sync", message=f"count 1, read f {number}", files={"f": function(120, "<") + function(300, ">")})
            self.assertAlmostEqual(modes_of(patch)[0, 0], peak, delta=0.01)
