"""Random messages, valid and not, to all objects, while they are made, deleted and wired to one another."""
import os
import random
import re
import unittest

import numpy as np

from harness import ROOT, Patch, has_multichannel, write_wav
from truth import closed_form, noise, random_modes

MESSAGES = int(os.environ.get("MODAL_STORM_MESSAGES", 100000))
SEED = int(os.environ.get("MODAL_STORM_SEED", 1))
PLAYER = ["bang", "strike N", "strike N N", "hardness U", "gain N", "ramp N", "clear", "position U", "position U U U", "print", "even I", "even loudness", "track U", "damp F",
          "transpose N", "level peak", "level noise", "level raw", "limit U", "freq F", "decay U"]
MODELS = ["modes F N F", "modes F N F F N F F U F", "resonances F U N", "mode I F N F N", "read FILE", "freqs F F F", "gains N N", "t60s F",
          "arrays rest drawn sound", "sync I", "sync auto"]
CONTACT = ["hammer", "pluck", "bow", "reed", "lips", "weight U", "felt U F 2 U", "partial I", "obstacle I U U U", "obstacle I off", "finger U U",
           "tension I", "tension 0", "noise U", "dynamics K", "dynamics 0"]
CONVERTER = ["bang", "bang", "cancel", "clear", "domain z", "domain s", "rate F", "method zoh", "method bilinear", "method impulse", "read FILE"]
VERBS = ["transpose N", "stretch U", "decay U", "tilt N", "gain N", "fundamental F", "normalize", "range I F", "prune I", "strongest I", "merge", "morph U",
         "beat N U", "extend F", "dump", "biquads", "response drawn", "impulse drawn"]
# Each box, its number of signal outlets, and what it understands. Capitals stand for random values.
BOXES = [("modal~ -in 2 -out 2", 2, PLAYER + MODELS + ["tilt N", "pickup U U", "input I U", "output I U U", "exact I"])] * 3 + [
    ("modalpoly~ 3 -out 2", 2, PLAYER + MODELS + ["list K I", "list K F", "list K F", "release F", "sustain I", "flush", "hardness U U", "bend N", "bend N K",
                                                  "zone I F", "zone K F I K", "zone", "live I", "legato I", "half I", "sustain U", "motor U U", "read vibes", "read clarinet", "read cello", "vary U", "seed I", "tuning F F F", "tuning off", "tuning FILE",
                                                  "tuning just.scl white.kbm", "midi BYTE K K", "midi BYTE I I", "mpe I", "write out.json", "read out.json",
                                                  "read version-4.json", "body FILE", "body guitar-body", "body none", "strength U", "bridge U U", "mix U", "tune I",
                                                  "unison N N", "unison", "strings K K", "strings none",
                                                  "spread U", "contact bow", "contact pluck", "contact none", "motion U", "pressure U K", "tilt N", "pickup U U"] + CONTACT),
    ("modalcontact~", 2, PLAYER + MODELS + CONTACT + ["tilt N", "pickup U U"]),
    ("delayloop~ F", 1, PLAYER + ["read FILE", "sync I", "t60 F", "t60 F F F", "odd I", "stiffness U", "filter U 0 0 U 0", "filter N N N N N"]),
    ("ss2modal SYNC", 0, CONVERTER + ["A 2 2 U N U U", "A 1 1 U", "B 2 1 N N", "B 1 1 N", "C 1 2 N N", "C 1 1 N", "D 1 1 N", "E 2 2 I 0 0 I",
                                      "M 2 2 U 0 0 I", "K 2 2 F 0 0 F", "damping 2 2 U 0 0 N", "rayleigh U U", "drive I", "count I", "listen I I",
                                      "output velocity", "output acceleration", "output displacement", "read A FILE", "read M FILE", "read K FILE Ke"]),
    ("pfe SYNC", 0, CONVERTER + ["b N N N N", "a 1 U U", "a N N N N N", "sos N N N 1 U U", "zeros N 0", "poles U 0 U 0", "k N", "terms", "read poles FILE", "read k FILE k"]),
    ("modalfit SYNC", 0, ["fit sound", "fit sound drawn", "response sound drawn drawn", "read FILE", "bang", "cancel", "count I", "rate F",
                          "range I F", "start U", "start auto", "length N", "length auto", "method peaks", "method pencil", "method auto", "method dense",
                          "read two.sfz", "gains", "remainder rest", "attack I", "hit I", "hit auto", "pitch F", "pitch auto", "inputs I", "inputs 1"]),
    ("modaljoin SYNC", 0, MODELS + ["bang", "body FILE", "body marimba", "body none", "strength U", "bridge U U", "mix U", "tune I", "unison N N", "unison",
                                    "drones F F", "drones", "add I mass U U", "add I spring U U U", "add I damper U U", "add I tuned U F U", "add I glue U U",
                                    "add I air U", "add I off", "add I off", "RIGHT add I mass U U U", "RIGHT read FILE"]),
    ("modal2loop SYNC", 0, ["bang", "cancel", "tolerance N", "above F", "loops I"]),
    ("modalshape", 0, ["bang", "freq F", "count I", "count 200", "t60 F", "t60 F F F", "stiffness U", "aspect N", "ends closed", "string", "string F", "bar",
                       "cantilever", "tube", "membrane", "rectangle", "plate", "vowel a", "mass U", "bore 0 0.01 U 0.02", "bore 0 U U U"]),
    ("modalmesh", 0, ["bang", "cancel", "cancel", "quality draft", "count I", "read FILE", "read corner.stl", "bar U U U U", "revolve U 0 1 U 0 1", "outline 0 0 U N N U",
                      "material glass", "material F U F U", "unit mm", "unit auto", "size U", "thickness U", "thickness solid", "clamp U U U U U U",
                      "clamp off", "grain y", "radiation U", "refine I", "draw drawn drawn", "nearest U U U"]),
    ("modalview", 0, MODELS + ["bang", "read marimba", "read hall"]),
    ("modes define -k -outer", 0, MODELS + ["bang", "write out.json", "write out.csv", "write out.dsp", "write out.scd", "write out.wav", "rate F", "embedded N", "embedded"]),
] + [("modes VERB", 0, ["bang", "sync I", "count I", "RIGHT N", "RIGHT U U"])] * 3
if has_multichannel():
    BOXES += [(f"{text} -mc", 1, messages) for text, _, messages in BOXES[2:] if "-out 2" in text]


class Storm:
    def __init__(self, patch, messages):
        self.messages = messages
        self.random = random.Random(SEED)
        paths = sorted([*(ROOT / "tests" / "files").glob("*.json"), *(ROOT / "tests" / "files" / "other-tools").iterdir()])
        self.files = [path.name for path in paths] + ["missing", "sound-in.wav"]
        for path in paths:
            (patch.folder / path.name).write_bytes(path.read_bytes())
        (patch.folder / "corner.stl").write_bytes((ROOT / "tests/fuzz/seeds/mesh/text.stl").read_bytes())
        for seed in ("scale/just.scl", "keyboard_map/white.kbm"):
            (patch.folder / seed.split("/")[1]).write_bytes((ROOT / "tests/fuzz/seeds" / seed).read_bytes())
        (patch.folder / "two.sfz").write_text("<group> sample=note.wav lokey=58 hikey=61 <region> hivel=60 <region> offset=9")
        self.vocabulary = [message for _, _, messages in BOXES for message in messages]
        self.boxes = []

    def word(self, word, faults):
        pick = self.random
        if word in "NUFI" and pick.random() < faults:
            return pick.choice(["0", "-1", "1e+50", "-1e+50", "1e+30", "1e-30", "inf", "nan", "word", "24000", "0.5", "1e+09", ""])
        return {"N": lambda: f"{pick.gauss(0, 3):.4g}", "U": lambda: f"{pick.random():.3f}", "F": lambda: f"{10 ** pick.uniform(1, 4.5):.5g}",
                "K": lambda: str(pick.randrange(55, 66)), "BYTE": lambda: str(pick.randrange(128, 256)),
                "I": lambda: str(pick.choice([0, 0, 1, 1, 2, 12])), "FILE": lambda: pick.choice(self.files),
                "SYNC": lambda: pick.choice(["-sync", "-sync", ""]), "VERB": lambda: self.fill(pick.choice(VERBS), 0)}.get(word, lambda: word)()

    def fill(self, text, faults=0.05):
        return " ".join(self.word(word, faults) for word in text.split())

    def rebuild(self):
        """Box 0 is noise, 1 the recorder's bus; after them, each object follows its two receivers."""
        self.boxes = self.random.sample(BOXES, 11)
        lines = ["clear", "obj 0 0 noise~", "obj 0 0 throw~ bus"]
        texts = [self.fill(text, 0) for text, _, _ in self.boxes]
        for k, (text, signals, _) in enumerate(self.boxes):
            box = 3 * k + 4
            lines += [f"obj 0 0 r left{k}", f"obj 0 0 r right{k}", f"obj 0 0 {texts[k]}", f"connect {box - 2} 0 {box} 0"]
            inlets = 0 if "poly" in text else 1 if "contact" in text else signals
            if signals or "VERB" in text or "join" in text:
                lines.append(f"connect {box - 1} 0 {box} {inlets if signals else 1}")
            lines += [f"connect {box} {outlet} 1 0" for outlet in range(signals)]
            if signals and self.random.random() < 0.5:
                lines.append(f"connect 0 0 {box} {self.random.randrange(inlets + 1)}")
        wires = set()
        for _ in range(22):  # Any control outlet to any inlet, its own included
            source, sink = self.random.randrange(11), self.random.randrange(11)
            # A loop that doubles a model reaches the limit on modes at once, and then spends minutes copying.
            if re.match("modes (merge|beat|extend)|modaljoin", texts[sink]) and re.match("modes|modal2loop|modalview|modaljoin", texts[source]):
                continue
            inlet = self.random.randrange(2) if re.search("VERB|join", self.boxes[sink][0]) else 0
            wires.add((3 * source + 4, self.boxes[source][1] or self.random.choice([0, 0, 0, 1]), 3 * sink + 4, inlet))
        return [f"pd-storm {line}" for line in lines + ["connect %d %d %d %d" % wire for wire in sorted(wires)] + ["loadbang"]]

    def message(self):
        k = self.random.randrange(11)
        text = self.fill(self.random.choice(self.boxes[k][2] if self.random.random() < 0.9 else self.vocabulary))
        if self.boxes[k][1] and self.random.random() < 0.1:
            text = self.fill("RIGHT N" if self.boxes[k][1] == 2 else "RIGHT F")
        return f"right{k} {text[5:]}" if text.startswith("RIGHT") else f"left{k} {text}"

    def score(self):
        for n in range(self.messages):
            if n % 500 == 0:
                yield from self.rebuild()
            if self.random.random() < 0.004:
                yield f"pd dsp {int(self.random.random() < 0.8)}"
            yield ("1 " if self.random.random() < 0.3 else "") + self.message()
        yield "pd-storm clear"
        yield "stop bang"


class StormTest(unittest.TestCase):
    def test_nothing_crashes_and_all_sound_is_finite(self):
        self.check(MESSAGES, batch=True)

    def test_nor_in_real_time_where_models_are_prepared_on_other_threads(self):
        self.check(MESSAGES // 5, batch=False)

    def check(self, messages, batch):
        patch = Patch()
        patch.array("sound", closed_form(random_modes(3, 500, 5000, (10, 50)), 48000, 400) + 1e-3 * noise(400))
        patch.array("drawn", noise(400))
        write_wav(patch.folder / "note.wav", closed_form(random_modes(3, 500, 5000, (30, 90)), 48000, 4000))
        patch.array("rest")
        patch.subpatch("storm")
        (patch.folder / "score.txt").write_text(";\n".join(Storm(patch, messages).score()) + ";\n")
        patch.send(patch.obj("qlist"), "read score.txt, bang")
        patch.record(patch.obj("catch~ bus"))
        sound = patch.run(messages * 16, errors=True, stop_ms=1e9, batch=batch)[0]
        self.assertNotIn("couldn't create", patch.console)
        self.assertNotIn("connection failed", patch.console)
        if os.environ.get("MODAL_STORM_LEAKS"):  # Under LeakSanitizer: blocks that we, and not Pd, allocated
            self.assertEqual([leak for leak in patch.console.split("leak of")[1:] if "modal::" in leak and "getbytes" not in leak], [])
        self.assertTrue(np.isfinite(sound).all())
        self.assertGreater(np.count_nonzero(sound), len(sound) / 10)
