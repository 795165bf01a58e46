"""The manual's links lead somewhere, and its small patches work."""
import re
import unittest

import numpy as np

from harness import ROOT, Patch, write_wav
from truth import closed_form

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
OBJECT_PAGES = sorted((ROOT / "docs" / "objects").glob("*.md"))
SLAB = "v 0 0 0\nv 9 0 0\nv 9 9 0\nv 0 9 0\nv 0 0 1\nv 9 0 1\nv 9 9 1\nv 0 9 1\nf 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n"


def anchors(page):
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in re.findall("^#+ (.*)", page.read_text(encoding="utf-8"), re.M)}


def box_in(page, start):
    """The text of the first object or message in the page's examples that starts so."""
    examples = "\n".join(re.findall("^    .*", (ROOT / "docs" / "objects" / f"{page}.md").read_text(encoding="utf-8"), re.M))
    return re.search(rf"\[({re.escape(start)}.*?)[](]", examples)[1]


class Manual(unittest.TestCase):
    def test_every_link_has_its_target(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
                target = page.parent / (path or page.name)
                with self.subTest(f"{page.relative_to(ROOT)}: {path}#{anchor}"):
                    self.assertTrue(target.exists() and (not anchor or anchor in anchors(target)))

    def test_every_object_has_a_page_that_the_index_links(self):
        names = sorted(patch.name.replace("-help.pd", "") for patch in (ROOT / "help").glob("*-help.pd"))
        self.assertEqual(sorted(page.stem for page in OBJECT_PAGES), names)
        for name in names:
            self.assertIn(f"](objects/{name}.md)", (ROOT / "docs" / "objects.md").read_text(encoding="utf-8"))

    def test_each_example_that_is_one_chain_sounds(self):
        text = "\n".join(page.read_text(encoding="utf-8") for page in OBJECT_PAGES)
        chains = re.findall(r"^    \[([^\]\n]*)\(.*\n((?:    \|\n    \[[^\[\]\n]*\][^\[\n]*\n)+)(?!    )", text, re.M)
        self.assertGreaterEqual(len(chains), 9)
        for message, rest in chains:
            with self.subTest(message):
                patch = Patch()
                write_wav(patch.folder / "glass.wav", closed_form(np.array([[500, 0.5, 300]]), 48000, 9600))
                (patch.folder / "bell.stl").write_text(SLAB)  # Files are known by their content
                *texts, last = re.findall(r"\[(.*?)\]", rest)
                self.assertEqual(last, "dac~")
                boxes = patch.chain(*(re.sub("^(ss2modal|pfe|modalfit|modalmesh)$", r"\1 -sync", box) for box in texts))
                patch.send(boxes[0], "quality draft, count 8," * ("bell.stl" in message), message)
                patch.send(boxes[-1], "bang")
                patch.record(boxes[-1])
                self.assertTrue(0.003 < np.abs(patch.run(4800)[0]).max() < 1)

    def test_the_piano_is_held_by_its_pedal(self):
        tails = []
        for pedal in (0, 127):
            patch = Patch()
            controller, piano = patch.obj("f"), patch.obj(box_in("modalpoly~", "modalpoly~"))
            patch.send(piano, box_in("modalpoly~", "sustain"), on=controller)
            patch.send(controller, pedal)
            patch.send(piano, "60 100")
            patch.send(piano, "60 0", at=100)
            patch.record(piano, 1)
            tails.append(np.abs(patch.run(48000)[0][40000:]).max())
        self.assertLess(tails[0], 1e-5)
        self.assertGreater(tails[1], 0.002)

    def test_a_tap_rings_the_tuned_resonator(self):
        tap = 0.5 * np.random.default_rng(0).uniform(-1, 1, 240) * np.exp(-np.arange(240) / 60)
        patch = Patch()
        resonator = patch.obj(box_in("modal~", "modal~ marimba"))
        patch.send(resonator, box_in("modal~", "level"))
        patch.play(np.pad(tap, 4800), resonator)
        patch.record(resonator)
        sound = patch.run(48000)[0]
        self.assertAlmostEqual(np.argmax(np.abs(np.fft.rfft(sound))), 220, delta=1)
        self.assertLess(abs(10 * np.log10(np.sum(sound ** 2) / np.sum(tap ** 2))), 12)

    def test_a_tap_rings_the_held_chord(self):
        patch = Patch()
        resonator = patch.obj(box_in("modalpoly~", "modalpoly~ 8"))
        patch.send(resonator, box_in("modalpoly~", "level"))
        patch.play(np.pad(0.5 * np.exp(-np.arange(240) / 30), 9600), resonator)
        patch.record(resonator)
        sound = patch.run(48000)[0]
        self.assertLess(np.abs(sound[:9600]).max(), 1e-4)
        spectrum = np.abs(np.fft.rfft(sound * np.hanning(48000)))
        for freq_hz in (220, 262, 330):
            self.assertGreater(spectrum[freq_hz], 30 * spectrum[freq_hz + 20])

    def test_a_space_in_a_name_needs_a_backslash(self):
        patch = Patch()
        (patch.folder / "my bar.csv").write_text("freq,gain,t60_ms\n440,1,100\n")
        player = patch.obj("modal~")
        patch.send(player, "read my\\ bar.csv, bang")
        patch.send(patch.obj("modalfit"), "read my vibes")
        patch.record(player)
        self.assertGreater(np.abs(patch.run(4800, errors=True)[0]).max(), 0.1)
        self.assertIn("needs a backslash", patch.console)

    def test_a_folder_of_samples_becomes_a_saved_instrument(self):
        maker = Patch()
        (maker.folder / "kalimba").mkdir()
        for note, freq_hz in (("C4", 261.63), ("E4", 329.63)):
            write_wav(maker.folder / "kalimba" / f"{note}.wav", closed_form(np.array([[freq_hz, 0.5, 600]]), 48000, 24000))
        fitter, keyboard = maker.chain("modalfit -sync", box_in("modalfit", "modalpoly~ 16"))
        maker.send(fitter, box_in("modalfit", "read kalimba"))
        maker.send(keyboard, box_in("modalfit", "write"))
        maker.run()
        patch = Patch()
        (patch.folder / "kalimba.json").write_bytes((maker.folder / "kalimba.json").read_bytes())
        keyboard = patch.obj("modalpoly~ 16 -out 2 kalimba.json")
        patch.send(keyboard, "62 100")
        patch.record(keyboard)
        self.assertAlmostEqual(np.argmax(np.abs(np.fft.rfft(patch.run(48000)[0]))), 293.66, delta=1)
