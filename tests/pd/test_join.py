"""[modaljoin], and a body under [modalpoly~]."""
import unittest

import numpy as np

from harness import LIVE_MS, Patch, takes_s
from joins import FILES, join, one_mode, poles_of, strength_for, try_pair
from truth import cents, click_height, error_db, partial

LOSSLESS = "t60 inf"


def joined_poles(left, body, *messages):
    patch = Patch()
    joint, _ = join(patch, left, body, "tune 0", *messages)
    patch.keep(joint)
    patch.watch(joint, 1)
    patch.run()
    assert patch.said("residual")[-1][0] < -80
    return poles_of(patch.model())


def cello(freq, body_pole):
    """A string of 1.2 kg/s on 100 g."""
    numbers = np.arange(1, 41)
    return f"strength {strength_for(4 * 12 * freq, 2 * np.pi * freq * numbers, numbers ** -2.0, body_pole)}"


class ClosedForms(unittest.TestCase):
    def check_pitches(self, poles, truths_hz):
        self.assertLess(max(map(cents, poles.imag / 2 / np.pi, truths_hz)), 0.2)

    def test_two_oscillators_and_a_spring(self):
        one = ("modes", "modes 100 1 inf")
        self.check_pitches(joined_poles(one, one, f"add 0 glue {1 / 6} 0"), [100, 109.545])

    def test_two_strings_decay_as_weinreich_found(self):
        omega = 2 * np.pi * 440
        dashpot = -2000 + 1j * np.sqrt(omega ** 2 - 2000 ** 2)  # At 440 Hz its mobility is 1 / 4000
        strength = strength_for(8000, [omega], [1], dashpot)
        for apart, truths in ((0, [0, 2]), (0.5, [0.133975, 1.866025]), (0.9, [0.564110, 1.435890]), (2, [1, 1])):
            detuning = 1200 * np.log2(1 + apart / omega)
            poles = joined_poles(("modalshape string 440", "t60 inf, count 1"), ("modes", one_mode(dashpot)),
                                 f"strength {strength}", f"unison {-detuning} {detuning}")
            np.testing.assert_allclose(np.sort(-poles.real)[:2], truths, 0.01, 1e-6)

    def test_a_pin_and_a_mass(self):
        string = ("modalshape string 100", LOSSLESS)
        self.check_pitches(joined_poles(string, None, "add 0 spring 1 0.3"), 100 / np.array([0.7, 0.35, 0.3, 0.7 / 3]))
        self.check_pitches(joined_poles(string, None, "add 5 mass 0.25 0.3"), [84.8773, 171.2450, 294.7865, 366.5537])
        self.check_pitches(joined_poles(string, None, "add 5 mass 0.25 0.3", "add 5 off"), [100, 200])

    def test_a_bar_over_its_tube(self):
        omega = 2 * np.pi * 262
        bar, tube = (("modes", one_mode(1j * omega - decay)) for decay in (2, 20))
        weak, strong = (joined_poles(bar, tube, f"strength {strength_for(kappa ** 2, [omega], [1], 1j * omega - 20)}")
                        for kappa in (10, 30))
        np.testing.assert_allclose(np.sort(-weak.real), [3.5167, 18.4833], 0.01)
        self.check_pitches(strong, [260.09, 263.91])

    def test_two_heads_and_their_air(self):
        head = ("modalshape membrane 240.483", "t60 inf, count 100")
        found_hz = joined_poles(head, head, "add 0 air 1").imag / 2 / np.pi
        for truth_hz in (240.483, 267.356, 552.008, 554.511):
            self.assertLess(cents(found_hz, truth_hz).min(), 0.2)

    def test_a_wolf(self):
        body = 2j * np.pi * 180
        string = ("modalshape string 180", "t60 inf, count 40")
        poles = joined_poles(string, ("modes", one_mode(body)), cello(180, body))
        self.check_pitches(poles, [172.70, 187.45])

    def test_a_bowed_wolf_wavers_until_it_is_cured(self):
        self.assertGreater(wavering_db(180), 10)
        self.assertLess(wavering_db(180, "right add 0 tuned 0.1 180 0"), 1)
        for freq in (150, 215):
            self.assertLess(wavering_db(freq), 1)


def wavering_db(freq, *messages):
    """The range of the body's level at the fundamental, in the third second."""
    body = 2 * np.pi * 180 * (1j - 1 / 80)
    patch = Patch()
    joint, _ = join(patch, (f"modalshape string {freq}", "t60 1500 100 8000, count 40"), ("modes", one_mode(body)),
                    "mix 1, tune 0", cello(freq, body), *messages)
    bow = patch.obj("modalcontact~ bow", joint)
    patch.send(bow, "0.7", inlet=1)
    patch.send(bow, "0.2", inlet=2)  # A heavier bow masters it
    patch.record(bow)
    sound = patch.run(144000)[0][96000:]
    window = np.hanning(round(4 * 48000 / freq))
    level = np.abs(np.convolve(sound * np.exp(-2j * np.pi * freq * np.arange(48000) / 48000), window, "valid"))
    return 20 * np.log10(level.max() / level.min())


class Joins(unittest.TestCase):
    @takes_s(3)
    def test_any_pair_is_in_tune_at_its_level_and_can_be_bowed(self):
        parts = [("modalshape string 147", "bang"), ("modes", "read guitar-body"), ("modes", "read marimba"),
                 ("modes", "read", FILES / "version-3.json"), ("modes", "read", FILES / "version-5.json")]
        for left in parts:
            for body in parts[1:]:
                with self.subTest(f"{left} on {body}"):
                    off, peak_db, level_db, bowed = try_pair(left, body)
                    self.assertLess(off or 0, 3)
                    self.assertLess(abs(peak_db), 6)
                    self.assertTrue(-5 < level_db < 4, level_db)
                    self.assertTrue(0.005 < bowed < 1, bowed)

    def test_a_saved_join_plays_the_same_at_any_position(self):
        patch = Patch()
        shape, joint, first = patch.chain("modalshape string 147", "modaljoin plate", "modal~")
        second = patch.obj("modal~")
        patch.keep(joint)
        patch.send(shape, "bang")
        patch.send(second, "read model.json")
        for box in (first, second):
            patch.send(box, "position 0.5, pickup 0.2 0.3, bang")
            patch.record(box)
        sound, again = patch.run(48000)
        self.assertLess(error_db(again, sound), -120)
        levels = [partial(sound, 48000, 147 * number, 0.3, 0.3)[2] for number in (2, 3)]
        self.assertLess(levels[0], 0.1 * levels[1], "the middle is a node of the second partial")

    def test_the_joint_moves_while_it_rings(self):
        patch = Patch()
        shape, body = patch.obj("modalshape string 110"), patch.obj("modalshape plate 83")
        joint = patch.obj("modaljoin", shape)
        player = patch.obj("modal~", joint)
        patch.connect(body, joint, inlet=1)
        patch.send(body, "count 8")
        patch.send(shape, "count 4")
        patch.send(player, "bang")
        for step in range(40):
            patch.send(joint, f"bridge {0.3 + step / 200} 0.37, strength {0.5 + step / 400}", at=100 + 10 * step)
        patch.record(player)
        sound = patch.run(48000)[0]
        # The ring ends at the pitch that the last joint gives, which is about 3 cents from that of the first.
        first_hz, last_hz = (joined_poles(("modalshape string 110", "count 4"), ("modalshape plate 83", "count 8"),
                                          f"tune 1, {where}")[1].imag / 2 / np.pi
                             for where in ("bridge 0.3 0.37", "bridge 0.495 0.37, strength 0.5975"))
        self.assertGreater(cents(first_hz, last_hz), 2)
        self.assertLess(cents(partial(sound, 48000, 110, 0.3, 0.52)[0], last_hz), 0.1)
        self.assertLess(click_height(sound[2400:]), 1e-3)
        peaks = np.abs(sound).reshape(-1, 2400).max(1)
        self.assertLess(np.abs(20 * np.log10(peaks[2:] / peaks[1:-1])).max(), 6)

    def test_in_real_time_the_last_of_many_changes_is_sent(self):
        patch = Patch()
        shape, joint = patch.chain("modalshape string 100", "modaljoin guitar-body")
        patch.keep(joint)
        patch.send(shape, "bang", at=LIVE_MS)
        patch.send(joint, "strength 0.2, strength 0.9, add 0 mass 0.25 0.3, body none", at=LIVE_MS)
        patch.run(stop_ms=LIVE_MS + 3000, batch=False)
        self.assertLess(cents(poles_of(patch.model())[0].imag / 2 / np.pi, 84.8773), 0.5)

    def test_in_real_time_a_model_that_follows_a_file_replaces_it(self):
        patch = Patch()
        (patch.folder / "low.csv").write_text("freq,gain,t60_s\n100,1,1\n")
        joint = patch.obj("modaljoin")
        patch.keep(joint)
        patch.send(joint, "sync 0, read low.csv, modes 300 1 1000", at=LIVE_MS)
        patch.run(stop_ms=LIVE_MS + 2000, batch=False)
        self.assertLess(cents(poles_of(patch.model())[0].imag / 2 / np.pi, 300), 0.5)

    def test_errors_name_their_cause_and_send_no_model(self):
        for message, cause in (("strength 2", "from 0 to 1"), ("add 0 spring 0.5", "missing"), ("add 0 nail 1", "glue"),
                               ("body nowhere", "nowhere"), ("unison 0 0 0 0 0 0 0 0 0", "copies"),
                               ("modes 0 1 100", "no mode that rings")):
            with self.subTest(message):
                patch = Patch()
                joint = patch.obj("modaljoin marimba")
                patch.watch(joint, 0)
                patch.send(joint, "modes 100 1 1000")
                patch.send(joint, message)
                patch.run(errors=True)
                self.assertIn(cause, patch.console)
                self.assertEqual(len(patch.said("model")), 1)


class Keyboard(unittest.TestCase):
    def play(self, setup, score, samples=96000):
        patch = Patch()
        shape, keyboard = patch.chain("modalshape string 261.6256", "modalpoly~ 32")
        patch.send(shape, "t60 8000")
        patch.send(keyboard, setup)
        for at, message in score:
            patch.send(keyboard, message, at=at)
        patch.record(keyboard)
        return patch.run(samples)[0]

    def test_one_key_has_the_poles_of_the_same_join(self):
        patch = Patch()
        shape, joint = patch.chain("modalshape string 261.6256", "modaljoin guitar-body")
        patch.keep(joint)
        patch.send(shape, "t60 8000")
        patch.run()
        poles, own = poles_of(patch.model()), np.log(1000) / 8
        sound = self.play("body guitar-body, mix 0", [(0, "60 100")])
        for number in range(1, 8):
            struck = [abs(complex(*mode["in"][0])) for mode in patch.model()["modes"]]
            truth = poles[np.argmax(struck * (cents(poles.imag / 2 / np.pi, 261.6256 * number) < 30))]
            freq, t60_ms, _ = partial(sound, 48000, truth.imag / 2 / np.pi, 0.8, 0.4)
            self.assertLess(cents(freq, truth.imag / 2 / np.pi), 0.1)
            self.assertAlmostEqual((1000 * np.log(1000) / t60_ms - own) / (-truth.real - own), 1, delta=0.1)

    def test_the_pedal_wakes_the_strings(self):
        def after_release(setup):
            score = [(0, "sustain 1"), (50, "72 127"), (400, "sustain 0, 72 0, 60 0.001")]
            return partial(self.play(setup + ", release 30", score), 48000, 523.25, 0.4, 1)[2]
        self.assertGreater(after_release("body guitar-body, strings 55 65"), 10 * after_release("body guitar-body"))

    def test_a_body_keeps_the_level(self):
        score = [(1000 * k, f"clear, {key} 100") for k, key in enumerate(range(36, 97, 5))]
        plain, bodied = (self.play(setup, score, 13 * 48000).reshape(13, -1)[:, :12000]
                         for setup in ("body none", "body guitar-body"))
        self.assertLess(np.abs(20 * np.log10(bodied.std(1) / plain.std(1))).max(), 6)
        self.assertGreater(error_db(bodied, plain), -20, "the body is heard")

    def test_a_body_comes_by_name_and_is_saved(self):
        patch = Patch()
        first, second = patch.obj("modalpoly~ 4 piano-string"), patch.obj("modalpoly~ 4")
        plate, _, named = patch.chain("modalshape plate 70", "list prepend body", "list trim")
        patch.connect(named, first)
        patch.send(plate, "bang")
        patch.send(first, "unison -1 1, bridge 0.2 0.6, strength 0.6, mix 0.9, tune 0, strings 40 41, write all.json")
        patch.send(second, "read all.json")
        for box in (first, second):
            patch.send(box, "sustain 1, 52 100")
            patch.record(box)
        np.testing.assert_array_equal(*patch.run(9600))
        self.assertEqual(len(patch.model("all.json")["body"]["modes"]), 32)
