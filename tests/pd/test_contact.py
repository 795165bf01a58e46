"""[modalcontact~], against closed forms and references at a far higher rate."""
import random
import unittest

import numpy as np

from harness import DATA, Patch, needs_data, takes_s
from test_playing import SHAPES, give, recordings
from trials import Case, played
from truth import cents, error_db, impulse, partial

RATE = 48000


def play(kind, cases, seconds=1.0, rate=RATE):
    """Each case is a source for give(), or None; messages for it; messages for the contact; and perhaps signals or
    numbers for the motion and the pressure. Returns the sound and the force of each."""
    patch = Patch()
    for source, for_source, messages, *controls in cases:
        contact = patch.obj(f"modalcontact~ {kind}")
        if source and for_source:
            patch.send(give(patch, source, contact), for_source)
        elif source:
            give(patch, source, contact)
        patch.send(contact, messages)
        for inlet, control in enumerate(controls, 1):
            if isinstance(control, tuple):  # A line to a value, in ms
                line = patch.obj("vline~")
                patch.connect(line, contact, inlet=inlet)
                patch.send(line, "%g %g" % control)
            else:
                patch.send(contact, f"{control}", inlet=inlet)
        patch.record(contact)
        patch.record(contact, 1)
    sounds = patch.run(int(seconds * rate), rate)
    return list(zip(sounds[::2], sounds[1::2]))


def pitch_hz(sound, guess):
    return partial(sound, RATE, guess, 0.2, len(sound) / RATE - 0.31)[0]


def strongest_hz(sound):
    spectrum = np.abs(np.fft.rfft(sound[-RATE // 2:] * np.hanning(RATE // 2), RATE))
    return 20.0 + np.argmax(spectrum[20:])


def is_periodic(sound, freq):
    """Whether its last 0.2 s repeat with this period, and not with half or a third of it."""
    spectrum = np.abs(np.fft.rfft(sound[-9600:] * np.hanning(9600), RATE)) ** 2
    number = np.arange(len(spectrum)) / freq
    on = np.abs(number - np.round(number)) * freq < 12
    return spectrum[on].sum() > 0.9 * spectrum.sum() and spectrum[on & (np.round(number) == 1)].sum() > 1e-3 * spectrum.sum()


def centroid_hz(sound):
    power = np.abs(np.fft.rfft(sound)) ** 2
    return power @ np.fft.rfftfreq(len(sound), 1 / RATE) / power.sum()


WALL = "count 1, mass 1e+09"


class Hammer(unittest.TestCase):
    def test_hertz_s_contact_time(self):
        cases = [(0.01, 1e8, 1), (0.01, 1e8, 0.1), (0.05, 1e7, 2)]
        for (mass, stiffness, speed), (_, force) in zip(cases, play("hammer", [("string", WALL, "felt %g %g 1.5, strike %g" % case) for case in cases], 0.1)):
            # Near its end the force goes as time^1.5, which places that end within a sample.
            last = np.flatnonzero(force)[-1]
            ratio = (force[last - 2] / force[last - 1]) ** (2 / 3)
            self.assertAlmostEqual((last - 0.5 + 1 / (ratio - 1)) / RATE / (3.218 * (mass / stiffness) ** 0.4 * speed ** -0.2), 1, delta=0.01)

    def test_hunt_and_crossley_s_restitution(self):
        truths = {0.1: 0.93748, 0.5: 0.74843, 1: 0.59362}
        for truth, (_, force) in zip(truths.values(), play("hammer", [("string", WALL, f"felt 0.01 1e+08 1.5 {loss}, bang") for loss in truths], 0.1)):
            self.assertAlmostEqual((force.sum() / RATE / 0.01 - 1) / truth, 1, delta=0.01)

    def test_piano_strings_against_a_plain_simulation(self):
        # Chaigne and Askenfelt (1994): length, mass, tension, stiffness, place, and the hammer.
        bounds_db = iter((-63, -43, -47))
        for length, mass, tension, stiffness, place, hammer, felt, exponent in [(1.9, 0.035, 750, 7.5e-6, 0.12, 0.0049, 1e8, 2.3),
                                                                                (0.62, 0.00393, 670, 3.82e-5, 0.12, 0.00297, 4.5e9, 2.5),
                                                                                (0.09, 0.000467, 750, 8.67e-4, 0.0625, 0.0022, 1e12, 3)]:
            freq, b, n, over = np.sqrt(tension / mass / length) / 2, np.pi ** 2 * stiffness, np.arange(1, 61), 128
            (_, force), = play("hammer", [(f"string {freq}", f"count 60, t60 4000, stiffness {b}, mass {mass}", f"position {place}, felt {hammer} {felt} {exponent}, strike 4")], 0.02)
            s = -np.log(1000) / 4 + 2j * np.pi * freq * n * np.sqrt((1 + b * n ** 2) / (1 + b))
            step = 1 / (RATE * over)
            turn, shape, state, position, speed, truth = np.exp(s * step), np.sin(n * np.pi * place), 0j * n, 0, 4, []
            for _ in range(300 * over):
                truth.append(felt * max(0, position - shape @ (state.imag / s.imag)) ** exponent)
                speed -= truth[-1] * step / hammer
                position += speed * step
                state = (state + 2 / mass * shape * truth[-1] * step) * turn
            found = error_db(force[:300], np.reshape(truth, (-1, over)).mean(1))
            print(f"{freq:.0f} Hz: {found:.1f} dB")
            self.assertLess(found, next(bounds_db))

    def test_a_harder_blow_is_brighter_and_leaves_the_modes_of_the_bank(self):
        soft, loud = (sound for sound, _ in play("hammer", [("bar 220", "t60 2000", f"limit 0, strike {amplitude}") for amplitude in (0.05, 1)]))
        self.assertGreater(centroid_hz(loud), 1.2 * centroid_hz(soft))
        np.testing.assert_allclose(partial(loud, RATE, 220, 0.4, 0.1)[:2], (220, 2000), 1e-5)

    def test_every_shape_is_struck_and_plucked_at_a_good_level(self):
        for kind in ("hammer", "pluck"):
            for shape, (sound, _) in zip(SHAPES[:-1], play(kind, [(shape, "", "limit 0, bang") for shape in SHAPES[:-1]])):
                self.assertTrue(0.03 < np.abs(sound).max() < 1, (kind, shape, np.abs(sound).max()))

    def test_a_hand_bounces_the_hammer_and_draws_the_plectrum(self):
        for kind in ("hammer", "pluck"):
            (sound, force), = play(kind, [("string", "", "print", (0.8, 30 if kind == "hammer" else 300))])
            self.assertGreater(np.std(sound[12000:24000]), 0.002, kind)
            self.assertEqual(force[-1] > 0, kind == "hammer")


class Bow(unittest.TestCase):
    @takes_s(2)
    def test_helmholtz_motion(self):
        pick, good, strokes = random.Random(1), [], []
        def between(low, high):
            return low * (high / low) ** pick.random()
        for _ in range(200):
            strokes.append((between(55, 880), between(0.05, 0.16), between(0.1, 1), between(10, 100), pick.uniform(0.35, 0.65), between(700, 4000), between(30, 400)))
        # The contact's own place is heard, so the sound is the string's speed there, turned by 90 degrees.
        played = play("bow", [(f"string {freq}", f"count 80, t60 {t60} {high} 8000", f"position {place}, pickup {place}, limit 0", (speed, attack), pressure)
                              for freq, place, speed, attack, pressure, t60, high in strokes])
        for (freq, place, *_), (sound, _) in zip(strokes, played):
            found = pitch_hz(sound, freq)
            speed = np.fft.irfft(1j * np.fft.rfft(sound[-19200:]), 8 * 19200)[8 * 4800:]
            speed = speed[:round(8 * RATE / found * int(0.2 * found))]
            speed *= np.sign(np.median(speed))
            # It slips when it is half way from the bow's speed to that of an ideal return.
            slips = speed < np.median(speed) * (1 - 0.5 / place)
            starts = np.count_nonzero(np.diff(slips.astype(int)) == 1)
            if is_periodic(sound, found) and abs(starts - int(0.2 * found)) <= 1:
                good.append((cents(found, freq), abs(slips.mean() / place - 1), np.abs(sound).max(), freq))
        worst = np.max(good, 0)
        print(f"{len(good)} of 200; worst {worst[0]:.1f} cents, slip {worst[1]:.3f}, peak {worst[2]:.2f}; within both {sum(c < 5 and s < 0.05 for c, s, _, _ in good)}")
        self.assertGreaterEqual(len(good), 197)
        self.assertLess(worst[0], 5)
        # Higher up, the corner is rounded over a few samples so that it does not alias, and has no exact time.
        self.assertLess(np.percentile([slip for _, slip, _, freq in good if freq < 200], 95), 0.05)
        self.assertLess(max(slip for _, slip, _, freq in good if freq < 200), 0.07)
        self.assertLess(max(slip for _, slip, _, freq in good if freq < 480), 0.1)

    def check_sings(self, sources):
        for source, (sound, _) in zip(sources, play("bow", [(source, "", "limit 0", (0.7, 30)) for source in sources], 2)):
            levels = 20 * np.log10(np.std(sound.reshape(20, -1), 1))
            print(f"{source}: {strongest_hz(sound)} Hz, {levels[-1]:.1f} dB, after 0.5 s {levels[5:].min() - levels[-1]:.1f} to {levels[5:].max() - levels[-1]:.1f}")
            with self.subTest(source):
                self.assertLess(np.abs(levels[5:] - levels[-1]).max(), 3)
                self.assertTrue(-32 < levels[-1] and np.abs(sound).max() < 1)

    def test_it_sings_on_every_shape(self):
        self.check_sings(SHAPES)

    @needs_data
    @takes_s(13)
    def test_it_sings_on_every_recording(self):
        self.check_sings(recordings())

    def test_a_keyboard_bows_each_key_until_it_is_released(self):
        patch = Patch()
        poly = patch.obj("modalpoly~")
        give(patch, "bar", poly)
        patch.send(poly, "contact bow, 69 100, 76 100, 60 100")
        patch.send(poly, "60 0, motion 0 76, damp 2000", at=500)
        patch.record(poly)
        sound = patch.run(3 * RATE)[0]
        early, held, late = (np.abs(np.fft.rfft(sound[start:start + 4800] * np.hanning(4800), RATE))[[262, 440, 659]] / 1200
                             for start in (14400, 19200, 2 * RATE))
        self.assertGreater(held.min(), 0.01)
        self.assertGreater((held / early).min(), 0.95, "a struck note would fall")
        self.assertLess((late / held)[[0, 2]].max(), 0.01)
        self.assertLess(cents(pitch_hz(sound, 440), 440), 5)
        self.assertTrue(is_periodic(sound, 440) and np.std(sound[-4800:]) > 0.03)


CYLINDER = "bore 0 0.0075 0.58 0.0075"


class Winds(unittest.TestCase):
    def test_the_reed_s_threshold(self):
        # One mode with a residue of 8 f and a peak of 20; the opening is 0.35.
        y = 1 / (0.35 * 20)
        truth = ((y + np.sqrt(y * y + 3)) / 3) ** 2
        t60 = 1000 * np.log(1000) / (4 * 147 / 20)
        under, over = (sound for sound, _ in play("reed", [("tube closed 147", f"count 3, t60 {t60} 5 1000", "print", (truth * factor, 20)) for factor in (0.99, 1.01)], 4))
        self.assertLess(np.std(under[-9600:]), 0.5 * np.std(under[48000:57600]))
        self.assertGreater(np.std(over[-9600:]), 0.005)

    def test_the_reed_is_in_tune(self):
        cases = [(freq, breath) for freq in (65, 110, 147, 262, 523, 988) for breath in (0.45, 0.6, 0.9)]
        for (freq, breath), (sound, _) in zip(cases, play("reed", [(f"tube closed {freq}", "", "limit 0", (breath, 30)) for freq, breath in cases], 1.5)):
            self.assertTrue(is_periodic(sound, freq) and 0.05 < np.abs(sound[-9600:]).max() < 1, (freq, breath, np.abs(sound).max()))
            self.assertLess(cents(pitch_hz(sound, freq), freq), 5, (freq, breath))

    def test_the_reed_plays_a_cylinder_and_a_cone(self):
        # A cone's resonances are where tan(k L) = -k x, with x from its missing tip.
        for bore, freq in [(CYLINDER, 145), ("bore 0 0.004 0.6 0.028", 239)]:
            (sound, _), = play("reed", [("tube", bore, "limit 0", (0.6, 30))])
            print(bore, pitch_hz(sound, freq), np.abs(sound).max())
            self.assertTrue(is_periodic(sound, pitch_hz(sound, freq)) and 0.05 < np.abs(sound).max() < 1)
            self.assertLess(cents(pitch_hz(sound, freq), freq), 60)

    @needs_data
    @takes_s(4)
    def test_the_reed_plays_a_measured_cylinder(self):
        patch = Patch()
        fitter, reed = patch.chain("modalfit -sync", "modalcontact~ reed")
        patch.send(fitter, "count 16, read", DATA / "measured" / "openwind_cyl.txt", "freq re im")
        patch.send(reed, "0.6", inlet=1)
        patch.record(reed)
        sound = patch.run(RATE)[0]
        self.assertTrue(is_periodic(sound, pitch_hz(sound, 185)) and np.std(sound[-9600:]) > 0.03)

    def test_lips_sound_each_partial(self):
        # A cylinder of 0.73 m has its resonances at odd multiples of 116 Hz.
        cases = [("tube 116", "", n, n) for n in range(2, 7)] + [("tube", "bore 0 0.006 0.725 0.006", n, 2 * n - 1) for n in range(2, 7)]
        for (*_, number), (sound, _) in zip(cases, play("lips", [(source, bore, f"partial {n}, limit 0", (0.7, 20)) for source, bore, n, _ in cases])):
            self.assertTrue(1 <= strongest_hz(sound) / 116 / number < 1.05, (number, strongest_hz(sound)))
            self.assertTrue(0.03 < np.abs(sound[-9600:]).max() < 1)


class Touches(unittest.TestCase):
    def test_a_finger_leaves_its_harmonic(self):
        for number, (sound, _) in zip((2, 3), play("pluck", [("string 110", "", f"position 0.13, finger 1 {1 / n}, bang") for n in (2, 3)])):
            power = np.abs(np.fft.rfft(sound[-RATE // 2:] * np.hanning(RATE // 2))) ** 2
            self.assertEqual(strongest_hz(sound), 110 * number)
            self.assertLess(power[53:58].sum(), 1e-6 * power.max())

    def test_an_obstacle_buzzes_only_if_it_is_reached(self):
        free, far, near = (sound for sound, _ in play("pluck", [("string 110", "", f"{message}, bang") for message in ("print", "obstacle 0 50 0.05", "obstacle 0 0.2 0.05")]))
        self.assertLess(error_db(far, free), -90)
        self.assertGreater(np.std(np.diff(near[4800:], 2)), 3 * np.std(np.diff(free[4800:], 2)))

    def test_a_string_starts_sharp_and_returns_to_its_pitch(self):
        (sound, _), = play("pluck", [("string 110", "t60 3000", "tension 1, bang")], 3)
        self.assertGreater(1200 * np.log2(partial(sound, RATE, 112, 0.08, 0.03)[0] / 110), 10)
        self.assertLess(cents(pitch_hz(sound, 110), 110), 0.1)


class Blocks(unittest.TestCase):
    def test_short_blocks_play_as_those_of_64_do(self):
        def sounds(block):
            patch = Patch(block=block)
            for box, messages in (("modalcontact~ bow", ""), ("modalcontact~ reed", ""), ("modalcontact~ pluck", "bang"),
                                  ("modalcontact~ pluck", "obstacle 0 0.1 0.3, bang"), ("modalpoly~ 1", "contact bow, 57 100")):
                shape, player = patch.chain("modalshape string 220", box)
                patch.send(shape, "count 64")
                patch.send(player, messages or "0.7", inlet=0 if messages else 1)
                patch.record(player)
            return patch.run(9600)
        whole = sounds(64)
        for block in (32, 16, 1):
            for case, (sound, truth) in enumerate(zip(sounds(block), whole)):
                self.assertGreater(np.abs(truth).max(), 0.01)
                self.assertLess(error_db(sound, truth), -70, (block, case))


class ContactSettings(Case):
    STRING = ("modalshape string", "count 8")

    def test_its_defaults(self):
        self.check_defaults("modalcontact~", "transpose 12, gain 9", "bang",
                            [("hammer", "pluck"), ("hardness 0.6", "hardness 0.9"), ("weight 0.05", "weight 0.5"), ("even 1", "even 0"),
                             ("track 0.5", "track 0"), ("limit 1", "limit 0"), ("tension 0", "tension 1")], source=self.STRING)

    def test_a_weight_ends_a_felt_and_off_takes_an_obstacle_away(self):
        plain, *others = played("modalcontact~", "bang", "felt 0.01 1e+08 1.5, weight 0.05, bang", "obstacle 7 0.1 0.3, obstacle 7 off, bang", source=self.STRING)
        for other in others:
            self.same(other, plain)

    def sustained(self, kind, *cases, source, samples=4800):
        """Each case is a message, a motion, and perhaps a pressure."""
        patch = Patch()
        maker = patch.obj(source[0])
        for message, *controls in cases:
            contact = patch.obj(f"modalcontact~ {kind}", maker)
            patch.send(contact, message, at=0)
            for inlet, control in enumerate(controls, 1):
                patch.send(contact, f"{control}", inlet=inlet)
            patch.record(contact)
        patch.send(maker, source[1])
        return patch.run(samples)

    def test_a_bow_starts_at_0_107_with_a_pressure_of_0_5(self):
        plain, said, lifted = self.sustained("bow", ("print", 0.5), ("position 0.107", 0.5, 0.5), ("print", 0), source=self.STRING)
        self.same(said, plain, -60)
        self.assertFalse(lifted.any())

    def test_lips_aim_for_the_second_partial_of_a_tube(self):
        plain, second, third = self.sustained("lips", ("print", 0.7), ("partial 2", 0.7), ("partial 3", 0.7), source=("modalshape tube 116", "count 8"))
        self.same(second, plain)
        self.differs(third, plain)

    def test_a_bowed_note_has_its_level_whatever_the_gains(self):
        quiet, loud = (self.sustained("bow", ("print", 0.5), source=("modes", f"modes 220 {gain} 900 600 {gain} 500"))[0] for gain in (0.001, 8))
        self.same(quiet, loud, -60)

    def test_a_bow_sounds_the_fourth_mode_of_the_tubular_bell(self):
        sound, = self.sustained("bow", ("print", 0.7), source=("modes", "read tubular-bell"), samples=24000)
        self.assertAlmostEqual(2 * np.abs(np.fft.rfft(sound * np.hanning(24000))).argmax(), 523.25, delta=4)

    def test_a_tension_of_1_makes_a_string_about_a_semitone_sharp(self):
        sound, = played("modalcontact~", "tension 1, limit 0, bang", samples=9600, source=("modalshape string 220", "bang"))
        self.assertAlmostEqual(cents(partial(sound, 48000, 230, 0.08, 0.04)[0], 220), 100, delta=25)

    def test_it_says_that_it_leaves_out_a_branch(self):
        patch = Patch()
        maker, contact = patch.chain("pfe -sync", "modalcontact~")
        patch.send(maker, "b 1 2 3, bang")
        patch.play(impulse(4), contact)
        patch.record(contact)
        self.assertFalse(patch.run(480)[0].any())
        self.assertIn("plays only the modes", patch.console)
