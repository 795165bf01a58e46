"""[modalpoly~]."""
import unittest

import numpy as np

from harness import Patch, has_multichannel, needs_data, takes_s
from test_playing import SHAPES, give, recordings
from trials import Case, played
from truth import cents, closed_form, error_db, partial

PLAIN = "modes 440 1 2000, track 0, even 0, hardness 1"


def play(score, samples=48000, box="modalpoly~", setup=PLAIN, outlets=1, block=None):
    """The score has times in ms, and messages."""
    patch = Patch(block)
    poly = patch.obj(box)
    patch.send(poly, setup)
    for at, message in score:
        patch.send(poly, message, at=at)
    for outlet in range(outlets):
        patch.record(poly, outlet)
    sounds = patch.run(samples)
    return sounds[0] if outlets == 1 else sounds


def note(key, start=0, gain=0.25, samples=48000):
    return np.r_[np.zeros(start), closed_form([(440 * 2 ** ((key - 69) / 12), gain, 2000)], 48000, samples - start)]


def t60_ms(sound, freq, start_s):
    return partial(sound, 48000, freq, 0.1, start_s)[1]


class Poly(unittest.TestCase):
    def test_notes_start_on_their_sample_and_a_key_is_struck_again(self):
        for block in (None, "16"):
            sound = play([(1.26, "60.5 127"), (1.51, "72 63.5"), (100.01, "60.5 127")], block=block)
            self.assertLess(error_db(sound, note(60.5, 60) + note(72, 72, 0.0625) + note(60.5, 4800)), -100)

    def test_dampers_follow_the_keys_and_the_pedal(self):
        sound = play([(0, "69 100, 81 100, 57 100, sustain 1, 69 0"), (300, "sustain 0"), (600, "release 600, flush")])
        damped = 1 / (1 / 2000 + 1 / 300)
        np.testing.assert_allclose([t60_ms(sound, 440, 0.1), t60_ms(sound, 440, 0.35), t60_ms(sound, 880, 0.35), t60_ms(sound, 220, 0.65)],
                                   [2000, damped, 2000, 1 / (1 / 2000 + 1 / 600)], 2e-3)

    def test_bends_move_all_keys_or_one(self):
        sound = play([(0, "69 100, 93 100"), (50, "bend 12 93, bend -12")])
        for freq in (220, 1760):
            self.assertAlmostEqual(partial(sound, 48000, freq * 1.001, 0.2, 0.2)[0], freq, 2)

    def test_the_quietest_voice_is_taken(self):
        sound = play([(0, "57 127, 69 30"), (100, "81 100")], box="modalpoly~ 2")
        self.assertLess(error_db(sound[9600:], (note(57) + note(81, 4800, 0.25 * (100 / 127) ** 2))[9600:]), -100)

    def test_a_release_or_a_steal_leaves_nothing_outside_the_partials(self):
        for key, message in [(45, "45 0"), (45, "flush"), (45, "120 0.001"), (81, "81 0"), (81, "120 0.001")]:
            sound = play([(0, f"{key} 127"), (500, message)], box="modalpoly~ 1")
            spectrum = np.abs(np.fft.rfft(sound[12000:36000] * np.kaiser(24000, 14)))
            outside = np.abs(np.arange(len(spectrum)) * 2 - 440 * 2 ** ((key - 69) / 12)) > 80
            self.assertLess(20 * np.log10(spectrum[outside].max() / spectrum.max()), -60, message)

    def test_a_zone_has_a_model_of_its_own(self):
        setup = "track 0, even 0, hardness 1, zone 70 80, modes 100 0.5 2000, zone 0 10, modes 9 1 1, modes 440 1 2000"
        sound = play([(0, "69 127, 72 127"), (100.01, "zone, 75 127")], setup=setup)
        self.assertLess(error_db(sound, note(69) + note(72, gain=0.125) + note(75, 4800)), -100)

    def test_keys_fan_out(self):
        left, right = play([(0, "spread 1, 21 127, 108 127")], box="modalpoly~ 4 -out 2", outlets=2)
        self.assertLess(max(error_db(left, note(21)), error_db(right, note(108))), -100)

    def test_each_voice_has_a_channel(self):
        if not has_multichannel():
            self.skipTest("this Pd has no multichannel signals")
        patch = Patch()
        poly, split = patch.chain("modalpoly~ 2 -mc", "snake~ out 2")
        patch.send(poly, "modes 440 1 2000, track 0, even 0, 60 127, 64 127")
        for outlet in range(2):
            patch.record(split, outlet)
        for sound, key in zip(patch.run(48000), (60, 64)):
            self.assertLess(error_db(sound, note(key)), -100)

    def test_a_signal_drives_only_the_keys_that_are_held(self):
        patch = Patch()
        poly = patch.chain("osc~ 440", "modalpoly~")[1]
        patch.send(poly, "modes 100 1 200, level peak, 69 1")
        patch.send(poly, "69 0", at=500)
        patch.record(poly)
        sound = np.abs(patch.run(48000)[0])
        self.assertAlmostEqual(sound[20000:24000].max(), 0.25, delta=0.005)
        self.assertLess(sound[40000:].max(), 1e-5)

    def check_keyboard(self, sources, limit):
        for source in sources:
            patch = Patch()
            polys = [patch.obj("modalpoly~") for _ in range(9)]
            give(patch, source, *polys)
            patch.send(polys[0], f"limit {limit},", ", ".join(f"{key} 127" for key in (36, 43, 48, 52, 55, 60, 64, 67, 72, 76)))
            for poly, key in zip(polys[1:], range(24, 109, 12)):
                patch.send(poly, f"{key} 127")
            for poly in polys:
                patch.record(poly)
            chord, *keys = np.abs(patch.run(5 * 48000)).max(1)
            self.assertLess(chord, 1, source)
            self.assertLess(20 * np.log10(max(keys) / min(keys)), 0.8, source)

    @takes_s(1)
    def test_every_shape_is_even_and_leaves_room_for_ten_keys(self):
        self.check_keyboard(SHAPES, limit=0)

    @needs_data
    @takes_s(14)
    def test_every_recording_is_even_and_the_limiter_holds_ten_keys(self):
        # A voice's gain of 0.25 is not room enough here: without the limiter, the guitar's chord peaks at 1.74.
        self.check_keyboard(recordings(), limit=1)


class KeyboardSettings(Case):
    def test_its_defaults(self):
        self.check_defaults("modalpoly~", "modes 220 0.5 500 500 0.2 500, tilt 6", "81 127, 85 60",
                            [("even 1", "even 0"), ("track 0.5", "track 0"), ("hardness 0.7 1", "hardness 0 1")])
        self.check_defaults("modalpoly~", "modes 220 9 500", "81 127", [("limit 1", "limit 0")])

    def test_it_has_16_voices(self):
        chord = ", ".join(f"{key} {127 if key > 60 else 20}" for key in range(60, 77))
        default, sixteen, more = (played(box, f"{PLAIN}, limit 0, {chord}")[0] for box in ("modalpoly~", "modalpoly~ 16", "modalpoly~ 17"))
        np.testing.assert_array_equal(default, sixteen)
        self.same(more - default, closed_form([(440 * 2 ** (-9 / 12), 0.25 * (20 / 127) ** 2, 2000)], 48000, 4800), -40)

    def test_a_stolen_voice_fades_in_60_ms(self):
        sound, = played("modalpoly~ 1", [(None, f"{PLAIN}, decay inf, 93 127"), (40, "0 0.001")], samples=9600)
        self.assertAlmostEqual(np.abs(sound[1920 + 1426:1920 + 1454]).max(), 0.125, delta=0.006)
        self.assertLess(np.abs(sound[1920 + 2880 + 64:]).max(), 1e-6)

    def test_the_pedal_is_down_from_64_and_release_inf_is_no_damper(self):
        held, pedal, none, up = played("modalpoly~", *([(None, f"{PLAIN}, {first}, 69 127"), (20, then)] for first, then in
                                                       [("print", "print"), ("sustain 64", "69 0"), ("release inf", "69 0"), ("sustain 63", "69 0")]))
        self.same(pedal, held)
        self.same(none, held)
        self.differs(up, held)

    def test_a_bend_of_one_key_ends_when_it_is_played_again(self):
        sound, = played("modalpoly~", [(None, f"{PLAIN}, 69 127, bend 2 69"), (40, "69 127")], samples=14400)
        self.assertLess(cents(partial(sound, 48000, 440, 0.1, 0.1)[0], 440), 0.1)

    def test_a_bang_is_a_note_at_freq_or_at_its_own_pitch_until_flush(self):
        own, tuned, flushed = played("modalpoly~", f"{PLAIN}, bang", f"{PLAIN}, freq 300, strike 0.5",
                                     [(None, f"{PLAIN}, bang"), (20, "flush")], samples=14400)
        self.same(own, closed_form([(440, 0.25, 2000)], 48000, 14400))
        self.same(tuned, closed_form([(300, 0.125, 2000)], 48000, 14400))
        self.assertAlmostEqual(partial(flushed, 48000, 440, 0.1, 0.1)[1], 1 / (1 / 2000 + 1 / 300), delta=1)

    def test_contact_none_strikes_again(self):
        plain, back, hammered = played("modalpoly~", *(f"{PLAIN}, {message}, 69 127" for message in ("print", "contact bow, contact none", "contact hammer")))
        self.same(back, plain)
        self.differs(hammered, plain)

    def test_a_pressure_for_one_key_leaves_the_others(self):
        plain, other, own = played("modalpoly~", *([(None, "contact bow, 57 100"), (20, then)] for then in ("print", "pressure 0.1 60", "pressure 0.1 57")),
                                   source=("modalshape string", "count 8"))
        self.same(other, plain)
        self.differs(own, plain)

    def test_it_takes_the_messages_of_modalcontact(self):
        source = ("modalshape string 220", "mass 0.005, count 20")
        for kind, message in [("hammer", "weight 0.5"), ("hammer", "felt 0.003 1e+09 2.5"), ("pluck", "finger 0.5 0.5"), ("pluck", "tension 1"),
                              ("pluck", "obstacle 2 0.9 0.4")]:
            with self.subTest(message):
                setup = f"limit 0, hardness 0.6, {kind}"
                alone, = played("modalcontact~", f"{setup}, {message}, bang", source=source, samples=960)
                key, plain = played("modalpoly~", *(f"{setup}, {more}, gain 4, 57 127" for more in (message, "print")), source=source, samples=960)
                self.same(key, alone)
                self.differs(plain, alone)

    def test_a_bow_aims_for_its_partial(self):
        sound, = played("modalpoly~", "modes 440 1 2000 1100 1 2000, bow, partial 2, 69 100", samples=48000)
        self.assertAlmostEqual(np.abs(np.fft.rfft(sound[24000:])).argmax() * 2, 1100, delta=4)
