"""Players keep the order of their messages, however fast Pd runs."""
import json
import random
import unittest

import numpy as np

from harness import LIVE_MS, Patch, takes_s
from test_rooms import write_modes
from trials import LN_1000, Case, played
from truth import closed_form, error_db, partial, random_modes

RATE = 48000
BURST = 960  # Samples from one burst of messages to the next
PLAIN = "ramp 0, even 0, track 0, limit 0, hardness 1"
# Strings of two modes: the fundamental in Hz, and the second mode's ratio to it.
STRINGS = {"a": (200, 2.5), "b": (300, 3.25)}
DECAYS = np.array([5.0, 9.0])


def write_strings(folder):
    for name, (root, ratio) in STRINGS.items():
        modes = [{"freq_hz": freq, "decay_per_s": decay, "in": [1], "out": [[0, -1]],
                  "shape": {"kind": "sine", "m": m, "weight": [0, -1]}}
                 for m, freq, decay in zip((1, 2), (root, root * ratio), DECAYS)]
        model = {"format": "modal", "version": 1, "timebase": "typed", "inputs": 1, "outputs": 1, "modes": modes}
        (folder / name).write_text(json.dumps(model))


class Note:
    def __init__(self, key):
        self.key, self.bend, self.state = key, 0, "held"
        self.ringing = np.zeros(2, complex)
        self.force = np.zeros((2, BURST))


class Reference:
    """Takes one message after the other, and steps two complex amplitudes for each note."""

    def __init__(self, keyboard):
        self.keyboard = keyboard
        self.notes = []
        self.values = {"gain": 1, "decay": 1, "freq": 0, "transpose": 0, "hardness": 1, "bend": 0, "sustain": 0,
                       "release": 300, "read": "a", "position": None}

    def strike(self, key, amplitude):
        note = next((note for note in self.notes if note.key == key), None) or Note(key)
        self.notes += [] if note in self.notes else [note]
        note.state, note.bend = "held", 0
        part = np.minimum(np.arange(BURST + 1) / max(1, 480 * (1 - self.values["hardness"]) ** 3), 1)
        place = self.values["position"]
        shapes = np.ones(2) if place is None else np.sin(np.pi * place * np.array([1, 2]))
        note.force += amplitude * np.outer(shapes, np.diff(part - np.sin(2 * np.pi * part) / (2 * np.pi)))

    def release(self, states, key=None, to="released"):
        for note in self.notes:
            note.state = to if note.state in states and key in (None, note.key) else note.state

    def take(self, message):
        name, *words = message.split()
        if name == "bang":
            freq = self.values["freq"] or STRINGS[self.values["read"]][0]
            self.strike(69 + 12 * np.log2(freq / 440) if self.keyboard else None, 1)
        elif name == "clear":
            self.notes = []
        elif name == "flush":
            self.release(("held", "sustained"))
        elif name.isdigit() and words != ["0"]:
            self.strike(int(name), (int(words[0]) / 127) ** 2)
        elif name.isdigit():
            self.release(("held",), int(name), "sustained" if self.values["sustain"] else "released")
        elif name == "bend" and len(words) == 2:
            for note in self.notes:
                note.bend = float(words[0]) if note.key == int(words[1]) else note.bend
        else:
            self.values[name] = words[0] if name == "read" else float(words[0])
            if message == "sustain 0":
                self.release(("sustained",))

    def play(self):
        values, sound, times = self.values, np.zeros(BURST), np.arange(BURST)
        root, ratio = STRINGS[values["read"]]
        for note in self.notes:
            freq = 440 * 2 ** ((note.key - 69) / 12) if self.keyboard else values["freq"] or root
            freq *= 2 ** ((values["transpose"] + values["bend"] + note.bend) / 12)
            damper = 1000 * LN_1000 / values["release"] if note.state == "released" else 0
            poles = (2j * np.pi * freq * np.array([1, ratio]) - DECAYS / values["decay"] - damper) / RATE
            powers = np.exp(np.outer(poles, times))
            states = powers * (note.ringing[:, None] + np.cumsum(note.force / powers, 1))
            sound += states.imag.sum(0)
            note.ringing, note.force = states[:, -1] * np.exp(poles), 0 * note.force
        return sound * values["gain"] * (0.25 if self.keyboard else 1)


def random_burst(pick, keyboard):
    """A key has one place within a burst, and a bank up to four."""
    def key():
        return pick.choice([57, 60, 64, 67])
    makers = [lambda: "bang", lambda: "bang", lambda: f"gain {pick.choice([0.5, 1, 2])}",
              lambda: f"decay {pick.choice([0.25, 1, 4])}", lambda: f"freq {pick.choice([0, 250, 330])}",
              lambda: f"transpose {pick.randint(-5, 5)}", lambda: f"hardness {pick.choice([0.5, 0.75, 1])}",
              lambda: f"read {pick.choice('ab')}", lambda: f"position {pick.choice([0.125, 0.25, 0.375])}",
              lambda: pick.choice(["clear", "gain 1"])]
    if keyboard:
        makers += [lambda: f"{key()} {pick.choice([64, 127])}"] * 3 + [
            lambda: f"{key()} 0", lambda: f"{key()} 0", lambda: f"sustain {pick.randint(0, 1)}", lambda: "flush",
            lambda: f"bend {pick.randint(-2, 2)}", lambda: f"bend {pick.randint(-2, 2)} {key()}",
            lambda: f"release {pick.choice([100, 1000])}"]
    burst, struck, moved = [], set(), set()
    for message in (pick.choice(makers)() for _ in range(pick.randint(1, 9))):
        name = message.split()[0]
        moved |= struck if name == "position" else set()
        if not (keyboard and name in moved) and sum(one.startswith("position") for one in burst) < 3:
            struck |= {name} if name == "bang" or name.isdigit() else set()
            burst.append(message)
    return burst


class RandomOrder(unittest.TestCase):
    def check(self, box, seeds):
        for seed in seeds:
            pick, reference = random.Random(seed), Reference("poly" in box)
            bursts = [random_burst(pick, reference.keyboard) for _ in range(12)]
            patch = Patch(pick.choice([None, None, "16"]))
            write_strings(patch.folder)
            player = patch.obj(box)
            patch.send(player, f"{PLAIN}, read a")
            truth = []
            for k, burst in enumerate(bursts):
                patch.send(player, ", ".join(burst), at=1000 * k * BURST / RATE + 0.001)
                for message in burst:
                    reference.take(message)
                truth = np.r_[truth, reference.play()]
            patch.record(player)
            with self.subTest(seed=seed):
                self.assertLess(np.abs(patch.run(len(truth))[0] - truth).max(), 1e-4, bursts)

    @takes_s(1)
    def test_on_a_keyboard(self):
        self.check("modalpoly~", range(60))

    @takes_s(1)
    def test_on_a_bank(self):
        self.check("modal~", range(60))


class Order(Case):
    def test_clear_drops_the_notes_before_it_and_nothing_else(self):
        setup = "modes 440 1 2000, sustain 1, bend 2"
        cleared, plain = played("modalpoly~", [(None, setup), (20, "60 127, sustain 0, bend 0, clear, 69 127, 69 0")],
                                [(None, "modes 440 1 2000"), (20, "69 127, 69 0")])
        self.same(cleared, plain)

    def test_each_strike_has_the_hardness_and_the_position_before_it(self):
        first, second = "position 0.1, hardness 0.7, bang", "position 0.4, hardness 1, bang"
        both, one, other = played("delayloop~ 200", f"{first}, {second}", first, second)
        self.same(both, one + other, -60)
        late, alone = played("modalcontact~", "hardness 0.3, bang, hardness 1", "hardness 0.3, bang",
                             source=("modalshape bar", "count 4"))
        self.same(late, alone)

    def test_a_note_has_the_contact_before_it(self):
        mixed, struck, plucked = played("modalpoly~", "limit 0, 60 99, contact pluck, 67 99, contact none",
                                        "limit 0, 60 99", "limit 0, pluck, 67 99", source=("modalshape bar", "count 4"))
        self.same(mixed, struck + plucked)

    def test_with_dsp_off_only_the_last_strike_is_kept_and_every_control(self):
        patch = Patch()
        bank = patch.obj("modal~ 440")
        patch.send(None, "; pd dsp 0", at=0)
        patch.send(bank, "bang, bang", at=10)
        patch.send(bank, ", ".join(["gain 3"] * 600 + ["strike 0.5", "freq 220"]), at=30)
        patch.send(bank, "gain 2", at=4000)
        patch.send(None, "; pd dsp 1", at=4100)
        patch.record(bank)
        self.same(patch.run(4800, stop_ms=4300)[0], closed_form([(220, 0.5, 2000)], RATE, 4800))


class AnyPace(Case):
    MODES = np.r_[[(440, 0.5, 4000)], random_modes(3000, 9000, 20000, (20, 50))]

    def patch(self, box, message, at):
        """The file is of more than 256 kB."""
        patch = Patch()
        write_modes(patch, "large.json", self.MODES)
        boxes = patch.chain(*box.split(", "))
        patch.send(boxes[0], message, at=at)
        patch.send(boxes[-1], "bang" if len(boxes) > 1 else "print", at=LIVE_MS + 1)
        patch.record(boxes[-1])
        return patch

    def test_fast_forward_gives_the_samples_of_batch(self):
        cases = [("modal~", "read hall, bang", None, None), ("modalpoly~", "read hall, 60 100", 100, None),
                 ("modalpoly~", "read large.json, contact pluck, 60 100", LIVE_MS, LIVE_MS - 1),
                 ("modal~", "read large.json, bang; pd fast-forward 2000", LIVE_MS, 5000),
                 ("modes, modal~", "read large.json; pd fast-forward 2000", LIVE_MS, 5000)]
        for box, message, at, forward_at in cases:
            with self.subTest(message):
                patch = self.patch(box, message, at)
                patch.send(None, "; pd fast-forward 2000", at=forward_at)
                batch, = patch.run(RATE)
                self.assertGreater(np.abs(batch).max(), 1e-3)
                np.testing.assert_array_equal(patch.run(RATE, batch=False)[0], batch)

    def test_in_real_time_what_follows_a_model_waits_for_it(self):
        patch = self.patch("modalpoly~", "read large.json, freq 220, bang, freq 330, bang, 69 127", LIVE_MS)
        sound, = patch.run(3 * RATE, batch=False, stop_ms=3100)
        self.assertGreater(np.flatnonzero(sound)[0], LIVE_MS * RATE / 1000 + 63, "it was not read on another thread")
        for freq in (220, 330, 440):
            self.assertAlmostEqual(partial(sound, RATE, freq, 0.2, 2.6)[0], freq, 2)

    def test_the_old_model_plays_on_while_a_slow_one_is_prepared(self):
        patch = Patch()
        (patch.folder / "huge").write_text("freq,gain,rate\n" + "".join(f"{k / 20},0,9\n" for k in range(200000)))
        bank = patch.obj("modal~ 440")
        patch.send(bank, "sync 0, read huge", at=0)
        patch.send(bank, "bang", at=104)
        patch.record(bank)
        sound, = patch.run(5200)  # Under -batch, these blocks are over long before the file has been read
        self.assertLess(error_db(sound[4992:], closed_form([(440, 0.5, 2000)], RATE, 208)), -100)
