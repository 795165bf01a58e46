"""The objects under [block~] and [switch~], and among signals of several channels."""
import unittest

import numpy as np

from harness import Patch, errors_in, has_multichannel
from truth import closed_form, convolve, error_db, impulse

PING = (1000, 1, 5, 1.5)


def struck(patch, times_ms, player="modal~"):
    box = patch.obj(player)
    if player.startswith("modal~"):
        patch.send(box, "mode 0", PING)
    for at in times_ms:
        patch.send(box, "strike 0.5", at=at)
    patch.record(box)
    return box


def pings(samples, length, rate=48000):
    strikes = np.zeros(length)
    strikes[np.round(samples).astype(int)] = 0.5
    return convolve(strikes, closed_form([PING], rate, length))


class Strikes(unittest.TestCase):
    """A subpatch that is computed N samples at a time is N - 64 late, as its [inlet~] is."""

    def test_they_keep_their_time_inside_a_larger_block(self):
        for first in (0, 100):
            times = first + 4 * np.arange(5)
            for block, around, latency, times_rate in [
                    (64, ["block~ 1024"], 960, 1), (1, ["block~ 1024"], 960, 1), (None, ["block~ 1024"], 960, 1),
                    (16, ["block~ 256", "block~ 2048"], 1984, 1), (256, ["block~ 64", "block~ 1024"], 960, 1),
                    (64, ["f", "block~ 1024"], 960, 1), ("64 1 4", ["block~ 1024"], 960, 4), (64, ["block~ 1024 1 2"], 448, 2),
                    (16, ["block~ 64 1 0.25"], 192, 0.25), (64, ["block~ 1024 4"], 192, 4)]:
                with self.subTest(first=first, block=block, around=around):
                    patch = Patch(block, around)
                    struck(patch, times)
                    length = int(9600 * times_rate)
                    sound = patch.run(length, stop_ms=300)[0]
                    self.assertLess(error_db(sound, pings((48 * times + latency) * times_rate, length, 48000 * times_rate)), -120)

    def test_a_loop_is_struck_as_in_a_plain_patch(self):
        sounds = []
        for around in ([], ["block~ 1024"]):
            patch = Patch(64, around)
            struck(patch, 100 + 4 * np.arange(5), "delayloop~ 440")
            sounds.append(patch.run(9600)[0])
        self.assertLess(error_db(sounds[1][960:], sounds[0][:-960]), -120)

    def test_the_larger_block_may_be_set_by_a_message(self):
        times = 30 + 4 * np.arange(5)
        patch = Patch(1, ["block~"])
        patch.send(None, "; around set 1024")
        struck(patch, times)
        self.assertLess(error_db(patch.run(9600)[0], pings(48 * times + 960, 9600)), -120)

    def test_a_roll_loses_none(self):
        times = 10 + np.arange(400) / 16
        patch = Patch(64, ["block~ 1024"])
        struck(patch, times)
        self.assertLess(error_db(patch.run(4800)[0], pings(48 * times + 960, 4800)), -120)

    def test_of_those_sent_while_switched_off_only_the_last_sounds(self):
        patch = Patch(64, ["switch~ 1024"])
        struck(patch, [10, 20, 30, 200, 204])
        patch.send(None, "; around 1", at=190)
        sound = patch.run(4800, stop_ms=400)[0]
        apart = np.flatnonzero(np.diff(np.r_[0, sound]) > 0.4)
        self.assertEqual(len(apart), 3)
        self.assertEqual(apart[2] - apart[1], 192)

    def test_a_banged_switch_does_not_delay_later_ones(self):
        patch = Patch(None, ["switch~"])
        bank = struck(patch, [])
        render = patch.obj("until")
        patch.connect(render, patch.obj("s around"))
        patch.send(render, 100, at=10)
        patch.send(bank, "bang", at=500)
        patch.send(render, 100, at=500)
        self.assertEqual(np.flatnonzero(patch.run(12800, stop_ms=600)[0])[0], 6400 + 64)


class Rates(unittest.TestCase):
    CASES = [("64 1 4", [], 192000), (None, ["block~ 64 1 2"], 96000), ("64 1 4", ["block~ 64 1 0.5"], 96000), ("64 1 0.5", [], 24000)]

    def test_biquads_are_in_tune(self):
        for block, around, rate in self.CASES:
            patch = Patch(block, around)
            holder, _, biquad = patch.chain("modes", "modes biquads", "biquad~")
            patch.send(holder, "modes 3000 1 20")
            patch.play(impulse(4), biquad)
            patch.record(biquad)
            self.assertLess(error_db(patch.run(960)[0], closed_form([(3000, 1, 20)], rate, 960)), -80)  # [biquad~] has floats

    def test_a_rate_that_is_set_later_counts(self):
        patch = Patch(None, ["block~"])
        holder, sections = patch.chain("modes", "modes biquads")
        patch.watch(sections, 0)
        patch.send(holder, "modes 8000 1 inf")
        patch.send(sections, "bang", at=10)
        patch.send(None, "; around set 64 1 4", at=5)
        patch.run()
        np.testing.assert_allclose([line[0] for line in patch.said()], 2 * np.cos(2 * np.pi * 8000 / np.array([48000, 192000])), 1e-5)

    def test_a_drawn_impulse_response_is_what_a_player_beside_it_plays(self):
        for block, around, rate in self.CASES:
            patch = Patch(block, around)
            patch.array("drawn", np.zeros(500))
            holder, _ = patch.chain("modes", "modes impulse drawn")
            patch.send(holder, "modes 3000 1 20")
            patch.run()
            self.assertLess(error_db(patch.contents("drawn"), closed_form([(3000, 1, 20)], rate, 500)), -120)

    def test_a_filter_written_as_a_table_plays_the_same_there(self):
        patch = Patch("64 1 4")
        maker, original = patch.chain("pfe -s -sync", "modal~")
        copy = patch.obj("modal~")
        patch.keep(maker, name="model.csv")
        patch.send(maker, "b 1e+08, a 1 100 1e+08, bang")
        patch.send(copy, "read model.csv")
        for bank in (original, copy):
            patch.play(impulse(4), bank)
            patch.record(bank)
        first, second = patch.run(4800)
        self.assertLess(error_db(second[1:], first[1:]), -120)

    def test_a_filter_is_still_made_for_the_rate_of_pd(self):
        patch = Patch("64 1 4")
        maker = patch.obj("pfe -sync")
        patch.keep(maker)
        patch.send(maker, "a 1 -1 0.5, bang")
        patch.run()
        self.assertEqual(patch.model()["rate_hz"], 48000)


@unittest.skipUnless(has_multichannel(), "this Pd has no multichannel signals")
class Channels(unittest.TestCase):
    def test_extra_ones_are_reported_once_at_every_inlet_and_the_first_is_heard(self):
        for player, inlet, channels in [("modal~", 0, 2), ("modal~", 1, 2), ("modal~ -in 2", 1, 3), ("modal~ -mc -in 2", 0, 3),
                                        ("modal~ -mc -in 2", 1, 2), ("delayloop~", 0, 2), ("delayloop~", 1, 2)]:
            with self.subTest(player=player, inlet=inlet):
                sounds = []
                for width in (1, channels):
                    patch = Patch()
                    box = struck(patch, [1], player)
                    packed = patch.obj(f"snake~ in {width}")
                    patch.connect(patch.obj("sig~ 12"), packed)
                    if width > 1:
                        patch.connect(patch.obj("noise~"), packed, inlet=width - 1)
                    patch.connect(packed, box, inlet=inlet)
                    patch.send(None, "; pd dsp 0; pd dsp 1", at=5)
                    sounds.append(patch.run(2400, errors=width > 1)[0])
                self.assertEqual(len(errors_in(patch.console)), 1)
                self.assertIn(f"inlet {inlet} has {channels} channels", errors_in(patch.console)[0])
                self.assertLess(error_db(*sounds), -120)
