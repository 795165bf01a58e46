"""Files of other programs, and what the objects say of them."""
import shutil
import unittest

import numpy as np

from harness import DATA, ROOT, Patch, needs_data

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

    def test_a_header_of_five_million_columns_is_refused(self):
        patch = Patch()
        (patch.folder / "wide.csv").write_text("freq,gain,rate" + ",x" * 5_000_000 + "\n1,2,3\n")
        for box in ("modal~", "modalfit -sync"):
            patch.send(patch.obj(box), "read wide.csv")
        patch.run(errors=True)
        self.assertEqual(patch.console.count("limit of 16384"), 2)

    @needs_data
    def test_published_files_load(self):
        _, found = read("modes", "read uff55.uff", folder=DATA / "measured")
        self.assertEqual(found, [10, 12, 13])
        _, found = read("modalfit -sync", "count 16, read openwind_cyl.txt freq re im", folder=DATA / "measured")
        # A quarter wave in 436 mm, a little lower for the losses and the open end.
        self.assertTrue(any(0.92 < freq / (343 / 4 / 0.436) < 1 for freq in found))
