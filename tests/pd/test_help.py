"""Every patch in help/ opens without an error, and one click makes a sound that is safe to hear."""
import random
import re
import shutil
import unittest

import numpy as np

from harness import LIBRARY, MOST_S, ROOT, Patch, atoms, errors_in, run_pd

HELP = ROOT / "help"
OBJECTS = [path.stem.replace("_tilde", "~") for path in (ROOT / "externals").glob("*.cpp")]
TAP = """#N canvas 0 0 400 300 12;
#X obj 0 0 inlet~;
#X obj 0 0 inlet~;
#X obj 0 0 throw~ left;
#X obj 0 0 throw~ right;
#X connect 0 0 2 0;
#X connect 1 0 3 0;
"""
# More boxes for a slider, which take it to its ends and back.
SWEEP = """#N canvas 0 0 100 100 sweep 0;
#X obj 0 0 r modal-help-play;
#X obj 0 0 list append \\$2 \\$3 \\$4;
#X msg 0 0 \\$1 500 \\, \\$2 1500 \\, \\$3 2500;
#X obj 0 0 pipe 0 0;
#X obj 0 0 outlet;
#X connect 0 0 1 0;
#X connect 1 0 2 0;
#X connect 2 0 3 0;
#X connect 3 0 4 0;
#X restore 0 0 pd sweep;
"""
SILENT = ("modal-meta", "modal-out~", "modal-slider", "modalview", "bank-voice")
PLAYING = sorted(path.relative_to(HELP) for path in HELP.rglob("*.pd") if path.stem not in SILENT)
SECONDS = {"modalfit-help": 17, "modalmesh-help": 13, "mesh-bell": 7, "7-a-mesh": 7, "mesh-glass": 6, "mesh-marimba": 3}
AFFORDABLE = [path for path in PLAYING if SECONDS.get(path.stem, 0) <= MOST_S]


def with_box(text, box, sink):
    """A patch without subpatches, with one more box, which feeds the box of that number."""
    boxes = len(re.findall("^#X (?:obj|msg|text|floatatom) ", text, re.M))
    return f"{text}{box}#X connect {boxes} 0 {sink} 0;\n"


def click(name, folder=HELP, library=LIBRARY, seconds=5, every_message=False, sliders=False):
    """Opens a copy that plays into a recorder in place of [dac~] and does its slow work at once. Returns both channels."""
    patch = Patch()
    copy = shutil.copytree(folder, patch.folder / "copy", ignore=shutil.ignore_patterns("*.so", "*.dll", "*.dylib", "*.pd_*", "docs"))
    path = copy / name
    for other in copy.rglob("*.pd"):
        text = other.read_text().replace(" dac~;", " tap~;").replace("~/", atoms(patch.folder) + "/")
        other.write_text(re.sub(r"(#X obj \d+ \d+ (?:modalfit|modalmesh|modal2loop|ss2modal|pfe))([;,])", r"\1 -sync\2", text))
    if every_message:
        path.write_text(with_each_message_clicked(path.read_text()))
    if sliders:
        (copy / "modal-slider.pd").write_text(with_box((copy / "modal-slider.pd").read_text(), SWEEP, 0))
    (copy / "tap~.pd").write_text(TAP)
    for side in ("left", "right"):
        patch.record(patch.obj(f"catch~ {side}"))
    patch.send(patch.obj("s modal-help-play"), "bang", at=10)
    patch.console = run_pd(["-path", copy, "-open", path, "-open", patch.save(48000 * seconds, 1000 * seconds + 50)], library=library)
    return np.array([patch.contents("out0"), patch.contents("out1")]), patch.console


def with_each_message_clicked(text):
    """The patch, with more that clicks the message boxes of its menus: downwards, upwards, and in no order."""
    lines, canvases, menu = [], [], 0
    for line in text.splitlines():
        if line.startswith("#X restore") or line.startswith("#N canvas"):
            closed = canvases.pop() if line.startswith("#X restore") else canvases.append([])
            more, menu = receivers(closed, menu) if closed else ([], menu)
            lines += more
        if re.match(r"#X (obj|msg|text|floatatom|listbox|symbolatom|restore|connect) ", line):
            canvases[-1].append(line)
        lines.append(line)
    more, menu = receivers(canvases[0], menu)
    order = list(range(menu))
    order += order[::-1] + random.Random(1).sample(order, menu)
    clicks = " ".join(f"\\, add {11000 // len(order)} click{box} bang" for box in order)
    return "\n".join(lines + more + ["#N canvas 0 0 100 100 clicker 0;", "#X obj 0 0 loadbang;", f"#X msg 0 0 add 50 {clicks} \\, bang;", "#X obj 0 0 qlist;",
                                     "#X connect 0 0 1 0;", "#X connect 1 0 2 0;", "#X restore 0 0 pd clicker;", ""])


def receivers(canvas, first):
    """Lines that give a receiver to each message box that only a hand can reach, and the number after the last one's.

    Left out are those that need the user's own arrays or files, or open the tutorial's next step."""
    boxes = [line for line in canvas if not line.startswith("#X connect")]
    fed = {int(line.split()[4]) for line in canvas if line.startswith("#X connect")}
    menu = [k for k, line in enumerate(boxes) if line.startswith("#X msg") and k not in fed and not re.search("response freqs|read .*my-glass| \\d+-\\w", line)]
    return [f"#X obj 0 0 r click{first + n};\n#X connect {len(boxes) + n} 0 {box} 0;" for n, box in enumerate(menu)], first + len(menu)


class Help(unittest.TestCase):
    def test_every_object_has_its_help_with_every_message(self):
        for name in OBJECTS:
            text = (HELP / f"{name}-help.pd").read_text()
            self.assertIn("pd reference;", text)
            self.assertIn("DESCRIPTION", text)
            self.assertIn(f" {name}", (HELP / "modal-overview.pd").read_text())
            patch = Patch()
            patch.send(patch.obj(name), "unknown")
            patch.run(errors=True)
            for message in set(patch.console.split("there are:")[1].splitlines()[0].split()) - {"embedded"}:
                self.assertRegex(text, rf"[ |]{message}[ |;,]", name)

    def test_the_overview_leads_to_every_example_and_step(self):
        linked = set(re.findall(r"#X msg \d+ \d+ ([\w-]+);", (HELP / "modal-overview.pd").read_text()))
        self.assertEqual(linked - {"dir", "modalview-help"}, {path.stem for path in PLAYING if len(path.parts) > 1})

    def test_one_click_makes_a_safe_sound_and_so_do_the_ends_of_each_slider(self):
        for path in AFFORDABLE:
            with self.subTest(path.name):
                self.assertNotIn(" dac~;", (HELP / path).read_text(), "it should play through modal-out~")
                sound, console = click(path, sliders=True)
                self.assertEqual(errors_in(console), [])
                print(f"{path.stem}: peak {np.abs(sound[:, :24000]).max():.2f}, {np.abs(sound).max():.2f}")
                self.assertGreater(np.abs(sound[:, :24000]).max(), 0.02, "before any slider has moved")
                self.assertLess(np.abs(sound).max(), 0.9)

    def test_the_silent_patches_open_without_an_error(self):
        for path in HELP.rglob("*.pd"):
            if path.stem in SILENT and path.stem != "modal-slider":  # Which needs its arguments
                with self.subTest(path.name):
                    self.assertEqual(errors_in(click(path.relative_to(HELP))[1]), [])

    def test_every_message_works_in_any_order(self):
        for path in AFFORDABLE:
            if path.stem.endswith("-help") or path.parts[0] == "tutorial":
                with self.subTest(path.name):
                    sound, console = click(path, seconds=12, every_message=True)
                    self.assertEqual(errors_in(console), [])
                    self.assertLess(np.abs(sound).max(), 1)

    def test_the_mute_silences_and_the_volume_is_in_db(self):
        for box, value, gain in ((2, -20, 0.1), (2, -40, 0), (3, 1, 0)):
            patch = Patch()
            text = (HELP / "modal-out~.pd").read_text().replace(" dac~;", " tap~;")
            (patch.folder / "out~.pd").write_text(with_box(text, "#X obj 0 0 r hand;\n", box))
            (patch.folder / "tap~.pd").write_text(TAP)
            patch.connect(*patch.chain("sig~ 1", "out~"), inlet=1)
            patch.send(None, f"; hand {value}", at=50)
            patch.record(patch.obj("catch~ left"))
            patch.record(patch.obj("catch~ right"))
            sound = np.mean(patch.run(4800), 0)
            self.assertAlmostEqual(sound[2000], 10 ** (-3 / 20), 4)
            self.assertAlmostEqual(sound[-1], gain, 4)
            self.assertLess(np.abs(np.diff(sound)).max(), 1e-3)

    def test_the_demo_writes_its_file(self):
        patch = Patch()
        writer = shutil.copy(ROOT / "externals" / "packaging" / "write_demo.pd", patch.folder / "write_demo.pd")
        console = run_pd(["-open", HELP / "examples" / "demo.pd", "-open", writer])
        self.assertEqual(errors_in(console), [])
        self.assertGreater((patch.folder / "demo.wav").stat().st_size, 31 * 48000 * 6)
