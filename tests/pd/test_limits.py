"""Small files that claim huge sizes, and input past the limits."""
import struct
import subprocess
import unittest
import zlib

import numpy as np

from harness import Patch, not_instrumented, on_linux, pd_command, takes_s
from trials import Case, complaints, made

HUGE = 2_000_000_000


def mat_file(rows, columns):
    body = struct.pack("<4I", 6, 8, 6, 0) + struct.pack("<4I", 5, 8, rows, columns) + b"\1\0\1\0A\0\0\0" + struct.pack("<IId", 9, 8, 1)
    packed = zlib.compress(struct.pack("<II", 14, len(body)) + body)
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed


def sdif_file(rows, columns):
    return b"SDIF" + struct.pack(">III4sIdII4sIII", 8, 3, 1, b"1RES", 32, 0, 0, 1, b"1RES", 4, rows, columns)


LIARS = [
    ("modal~", "read", sdif_file(HUGE, 4)),
    ("modal~", "read", sdif_file(1, HUGE)),
    ("modal~", "read", b'{"format":"modal","version":1,"timebase":"typed","inputs":2000000000,"outputs":1,"modes":[]}'),
    ("modal~", "read", b'{"format":"modal","version":1,"timebase":"discrete","rate_hz":1,"delay_samples":2e9,"inputs":1,"outputs":1,"modes":[]}'),
    ("modal~", "read", b'{"format":' + b"[" * 200000 + b"]" * 200000 + b"}"),
    ("ss2modal -sync", "read", mat_file(HUGE, HUGE)),
    ("ss2modal -sync", "read", struct.pack("<5I", 0, HUGE, HUGE, 0, 2) + b"A\0" + bytes(8)),
    ("ss2modal -sync", "read", b"# name: A\n# type: sparse matrix\n# nnz: 0\n# rows: 2000000000\n# columns: 2000000000\n"),
    ("ss2modal -sync", "read", b"# name: A\n# type: double_range\n1 2e9 1\n"),
    ("ss2modal -sync", "read A", b"%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 0\n"),
    ("ss2modal -sync", "read A", b"%%MatrixMarket matrix array real general\n5000 5000\n1\n"),
    ("ss2modal -sync", "read A", b"#matrix 2000000000 2000000000;\n1;\n"),
]


class HugeClaims(unittest.TestCase):
    @on_linux
    @not_instrumented
    def test_huge_claims_are_refused_in_one_gigabyte(self):
        patch = Patch()
        for k, (box, message, contents) in enumerate(LIARS):
            (patch.folder / f"liar{k}").write_bytes(contents)
            patch.send(patch.obj(box), message, f"liar{k}")
        console = subprocess.run(["prlimit", f"--as={2 ** 30}", *pd_command(["-open", patch.save()])],
                                 capture_output=True, text=True, check=True).stderr
        for k in range(len(LIARS)):
            self.assertRegex(console, rf"error: .*liar{k}: ")
        self.assertNotIn("memory", console)

    @takes_s(1)
    def test_a_header_of_five_million_columns_is_refused(self):
        patch = Patch()
        (patch.folder / "wide.csv").write_text("freq,gain,rate" + ",x" * 5_000_000 + "\n1,2,3\n")
        for box in ("modal~", "modalfit -sync"):
            patch.send(patch.obj(box), "read wide.csv")
        patch.run(errors=True)
        self.assertEqual(patch.console.count("limit of 16384"), 2)


class NamedLimits(Case):
    def test_each_limit_is_named(self):
        for box, message, limit in [("modalshape", "count 262145", "262144"), ("modal~ -out 65", "", "64"), ("ss2modal", "A 5001 5001", "5000"),
                                    ("pfe", "a" + " 1" * 4098, "4096"), ("modalfit", "count 2049", "2048"), ("modalfit", "length 61000", "60 s"),
                                    ("modes", "read large", "256 MB")]:
            patch = Patch()
            with open(patch.folder / "large", "wb") as file:
                file.truncate(257 << 20)
            patch.send(patch.obj(box), message)
            patch.run(errors=True)
            self.assertRegex(patch.console, rf"error: .*limit.* {limit}")

    def test_each_is_named_just_past_it(self):
        for box, good, bad, limit in [("modalcontact~", "obstacle 7 1 0.5", "obstacle 8 1 0.5", "the last is 7"), ("modalfit", "attack 1000", "attack 1001", "attack"),
                                      ("modalmesh", "count 512", "count 513", "512"), ("ss2modal", "count 512", "count 513", "512")]:
            with self.subTest(bad):
                self.assertIn(limit, *complaints((box, good), (box, bad)))

    def test_voices_and_their_modes(self):
        self.assertIn("limit of 256", complaints(("modalpoly~ 256", "print"), ("modalpoly~ 257", "print"))[0])
        patch = Patch()
        patch.send(patch.chain("modalshape string 5", "modalpoly~ 256")[0], "count 2049")
        patch.run(errors=True)
        self.assertIn("limit of 524288", patch.console)

    def test_masses_and_coordinates(self):
        for size, message, limit in ((2501, "bang", "limit is 5000"), (1000001, "count 1, bang", "1000000")):
            files = {"a.mtx": f"%%MatrixMarket matrix coordinate real general\n{size} {size} 1\n1 1 1\n"}
            self.assertIn(limit, made("ss2modal -sync", message=f"read M a.mtx, read K a.mtx, {message}", files=files, errors=True).console)

    def test_poles_in_one_block(self):
        self.assertIn("limit is 128", *complaints(*(("pfe -sync", "poles" + " 0.01 0" * size + ", bang") for size in (128, 129))))

    def test_samples_of_all_channels(self):
        size = 2 ** 26 + 2
        header = struct.pack("<4sI4s4sIHHIIHH4sI", b"RIFF", 36 + size, b"WAVE", b"fmt ", 16, 1, 2, 48000, 96000, 2, 8, b"data", size)
        self.assertRegex(made("modalfit -sync", message="read a.wav", files={"a.wav": header + bytes(size)}, errors=True).console, f"limit of {2 ** 26}")

    @takes_s(6)
    def test_entries_of_a_factor(self):
        """Springs between random pairs: no order of elimination keeps such a factor sparse."""
        size = 80000
        pairs = np.sort(np.random.default_rng(1).integers(1, size + 1, (6 * size, 2)))
        def matrix(rows):
            return f"%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {len(rows)}\n" + "".join(rows)
        diagonal = [f"{k} {k} 100\n" for k in range(1, size + 1)]
        files = {"m.mtx": matrix(diagonal), "k.mtx": matrix(diagonal + [f"{b} {a} -1\n" for a, b in pairs if a != b])}
        self.assertIn("limit of 5e+08", made("ss2modal -sync", message="read M m.mtx, read K k.mtx, count 1, bang", files=files, errors=True).console)
