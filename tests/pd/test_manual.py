"""The manual's links lead somewhere, and its small patches work."""
import re
import unittest

import numpy as np

from harness import ROOT, Patch, write_wav
from truth import closed_form

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLAB = "v 0 0 0\nv 9 0 0\nv 9 9 0\nv 0 9 0\nv 0 0 1\nv 9 0 1\nv 9 9 1\nv 0 9 1\nf 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n"


def anchors(page):
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in re.findall("^#+ (.*)", page.read_text(encoding="utf-8"), re.M)}


class Manual(unittest.TestCase):
    def test_every_link_has_its_target(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
                target = page.parent / (path or page.name)
                self.assertTrue(target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {path}#{anchor}")

    def test_each_example_that_is_one_chain_sounds(self):
        text = (ROOT / "docs" / "objects.md").read_text(encoding="utf-8")
        chains = re.findall(r"^    \[([^\]\n]*)\(.*\n((?:    \|\n    \[[^\[\]\n]*\][^\[\n]*\n)+)(?!    )", text, re.M)
        self.assertGreaterEqual(len(chains), 9)
        for message, rest in chains:
            with self.subTest(message):
                patch = Patch()
                write_wav(patch.folder / "glass.wav", closed_form(np.array([[500, 0.5, 300]]), 48000, 9600))
                (patch.folder / "bell.stl").write_text(SLAB)  # Files are known by their content
                boxes = patch.chain(*(re.sub("^(ss2modal|pfe|modalfit|modalmesh)$", r"\1 -sync", box) for box in re.findall(r"\[(.*?)\]", rest)))
                patch.send(boxes[0], "quality draft, count 8," * ("bell.stl" in message), message)
                patch.send(boxes[-1], "bang")
                patch.record(boxes[-1])
                self.assertTrue(0.003 < np.abs(patch.run(4800)[0]).max() < 1)
