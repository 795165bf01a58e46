"""[modalfit] on recordings as people make and save them."""
import ctypes.util
import unittest

import numpy as np

from harness import ROOT, Patch

SOUNDS = ROOT / "tests" / "files" / "sounds"


def fitted(message, files=(), arrays=None, **options):
    """The patch after its run. It has heard the reports, and the modes under the label `mode`."""
    patch = Patch()
    for name in files:
        (patch.folder / name).write_bytes((SOUNDS / name).read_bytes())
    for name, samples in (arrays or {}).items():
        patch.array(name, samples)
    fitter = patch.obj("modalfit -sync")
    patch.watch(fitter, 1)
    patch.watch(patch.obj("modes dump", fitter), 0, "mode")
    patch.send(fitter, message)
    patch.run(**options)
    return patch


class Formats(unittest.TestCase):
    def check_tap(self, name, **options):
        mode, = fitted(f"count 1, read {name}", [name], **options).said(label="mode")
        self.assertAlmostEqual(mode[1], 587.33, delta=0.05, msg=name)
        self.assertAlmostEqual(mode[3], 250, delta=3, msg=name)

    def test_lossless_files_need_no_library(self):
        for name in ("tap.flac", "tap.caf", "tap.w64"):
            self.check_tap(name, env={"MODAL_SNDFILE": "absent"})

    @unittest.skipUnless(ctypes.util.find_library("sndfile"), "this system has no libsndfile")
    def test_lossy_files_load_with_libsndfile(self):
        for name in ("tap.ogg", "tap.mp3"):
            self.check_tap(name)

    def test_what_cannot_be_read_is_named_with_a_way_out(self):
        for name, kind in (("tap.ogg", "Ogg"), ("tap.mp3", "MP3"), ("tap.m4a", "M4A")):
            console = fitted(f"read {name}", [name], errors=True, env={"MODAL_SNDFILE": "absent"}).console
            self.assertRegex(console, f"{kind}.*save it as WAV or FLAC")
