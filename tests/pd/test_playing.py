"""What all players have: even strikes, safe levels, dampers, and strikes that meet their settings."""
import itertools
import random
import unittest
from functools import lru_cache

import numpy as np

from harness import DATA, Patch, atoms, needs_data, takes_s
from trials import Case, played
from truth import closed_form, error_db, noise, partial

SHAPES = ["string", "bar", "cantilever", "tube", "membrane", "rectangle", "plate", "vowel a"]


@lru_cache
def fit_of(name, message=""):
    """A patch that has the fit of a published recording in model.json."""
    patch = Patch()
    fitter = patch.obj("modalfit -sync")
    patch.keep(fitter)
    patch.watch(fitter, 1)
    patch.send(fitter, message, "read", DATA / "recordings" / f"{name}.wav")
    patch.run()
    return patch


def recordings():
    return [path.stem for path in sorted((DATA / "recordings").glob("*.wav"))]


def give(patch, source, *boxes):
    """Sends the boxes a shape, or the fit of a recording."""
    maker = patch.obj(f"modalshape {source}" if source.split()[0] in " ".join(SHAPES).split() else "modes")
    for box in boxes:
        patch.connect(maker, box)
    patch.send(maker, "bang" if source.split()[0] in " ".join(SHAPES).split() else atoms("read", fit_of(source).folder / "model.json"))
    return maker


def octave_bands_db(sound, rate=48000):
    power = np.abs(np.fft.rfft(sound)) ** 2
    edges = (62.5 * 2.0 ** np.arange(-1.5, 9) * len(sound) / rate).astype(int)
    return 10 * np.log10(np.add.reduceat(power, edges[:-1]) + 1e-30)


def peaks_db(source, settings, seconds):
    """Of an even strike with each setting, over that of a plain one. Those with no mode left are dropped."""
    patch = Patch()
    banks = [patch.obj("modal~") for _ in range(len(settings) + 1)]
    give(patch, source, *banks)
    for bank, setting in zip(banks, [None, *settings]):
        patch.send(bank, "even 1, transpose %g, decay %g, tilt %g, hardness %g, bang" % setting if setting else "bang")
        patch.record(bank)
    peaks = np.abs(patch.run(48000 * seconds)).max(1)
    return 20 * np.log10(peaks[1:][peaks[1:] > 0] / peaks[0])


def even_settings(count, seed):
    pick = random.Random(seed)
    corners = pick.sample(list(itertools.product((-48, 48), (0.1, 10), (-6, 6), (0.3, 1))), count // 2)
    return corners + [(pick.uniform(-48, 48), 10 ** pick.uniform(-1, 1), pick.uniform(-6, 6), pick.uniform(0.3, 1)) for _ in corners]


class Even(unittest.TestCase):
    def check(self, sources):
        for source in sources:
            with self.subTest(source):
                found = peaks_db(source, even_settings(16, source), 20)
                print(f"{source}: {found.min():.2f} to {found.max():.2f} dB")
                self.assertLess(np.abs(found).max(), 0.8)

    @takes_s(5)
    def test_on_every_shape(self):
        self.check(SHAPES)

    @needs_data
    @takes_s(18)
    def test_on_every_recording(self):
        self.check(recordings())

    def test_in_a_delay_loop(self):
        patch = Patch()
        for setting in [None, *even_settings(12, 1)]:
            loop = patch.obj("delayloop~ 220")
            patch.send(loop, "even 1, transpose %g, decay %g, hardness %g, bang" % (*setting[:2], setting[3]) if setting else "bang")
            patch.record(loop)
        peaks = np.abs(patch.run(48000)).max(1)
        self.assertLess(np.abs(20 * np.log10(peaks / peaks[0])).max(), 0.8)

    def test_an_even_strike_still_follows_its_position(self):
        middle, end = np.abs(played("modal~", "even 1, position 0.5, bang", "even 1, position 0.05, bang", source=("modalshape string", "count 1"))).max(1)
        self.assertAlmostEqual(end / middle, np.sin(0.05 * np.pi), delta=0.005)


class Levels(unittest.TestCase):
    def response(self, source, settings, level, rate, block):
        patch = Patch(block)
        player = patch.obj(source if "~" in source else "modal~")
        if "~" not in source:
            give(patch, source, player)
        patch.send(player, f"level {level}, {settings}")
        patch.play(np.eye(1, 4097, 4096)[0], player)
        patch.record(player)
        return patch.run(8 * rate, rate)[0]

    def check(self, sources, settings):
        cases = itertools.cycle([(44100, None), (48000, "16"), (96000, "256"), (192000, None)])
        for source, setting in itertools.product(sources, settings):
            rate, block = next(cases)
            with self.subTest(f"{source}, {setting}, {rate}"):
                sound = self.response(source, setting, "peak", rate, block)
                self.assertTrue(0.8 < np.abs(np.fft.rfft(sound, 1 << 22)).max() <= 1)
                sound = self.response(source, setting, "noise", rate, block)
                self.assertLess(abs(10 * np.log10(np.sum(sound ** 2))), 2)

    @takes_s(2)
    def test_on_every_shape_and_a_loop(self):
        self.check(SHAPES + ["delayloop~ 220 2000", "delayloop~ 110 2000 300 4000"], ["decay 1", "decay 0.05, transpose 19, damp 900"])

    @needs_data
    @takes_s(14)
    def test_on_every_recording(self):
        self.check(recordings(), ["damp 4000, transpose -12, tilt 3"])

    def test_a_sine_stays_down_while_the_decay_and_the_pitch_move(self):
        patch = Patch()
        bank = patch.chain("osc~ 220", "modal~")[1]
        give(patch, "bar 220", bank)
        patch.send(bank, "level peak, decay 0.02")
        for at, message in [(200, "decay 5"), (900, "transpose 3"), (1200, "transpose 0, decay 0.1")]:
            patch.send(bank, message, at=at)
        patch.record(bank)
        sound = patch.run(96000)[0]
        self.assertTrue(0.9 < np.abs(sound).max() <= 1.05, np.abs(sound).max())

    def test_a_level_leaves_strikes_alone(self):
        patch = Patch()
        for message in ("bang", "level peak, limit 1, bang"):
            bank = patch.obj("modal~ 440")
            patch.send(bank, message)
            patch.record(bank)
        plain, levelled = patch.run(4800)
        self.assertLess(error_db(plain, closed_form([(440, 0.5, 2000)], 48000, 4800)), -120)
        np.testing.assert_array_equal(plain, levelled)

    def test_a_lossless_mode_shuts_a_levelled_input(self):
        patch = Patch()
        bank = patch.obj("modal~")
        patch.send(bank, "modes 440 1 inf, level peak")
        patch.play(noise(4800), bank)
        patch.record(bank)
        self.assertLess(np.abs(patch.run(4800)[0]).max(), 1e-5)


class Limiter(Case):
    def test_a_limit_holds_against_anything(self):
        for box, setup in [("modal~", "modes 220 1 5000 0.5 1 9000 30 1 inf"), ("delayloop~", "t60 inf"), ("modalpoly~", "modes 220 1 5000, 57 127")]:
            patch = Patch()
            player = patch.obj(box)
            patch.send(player, setup, ", limit 0.7")
            patch.send(player, "strike 1e+20", at=900)
            patch.play(np.r_[np.ones(9600), 1e6 * noise(9600), np.sin(np.arange(9600) * 2 * np.pi * 220 / 48000), -1e25 * np.ones(9600)], player)
            patch.record(player)
            self.assertTrue(0.6 < np.abs(patch.run(48000)[0]).max() <= 0.7, box)

    def test_a_limit_touches_nothing_up_to_four_fifths_of_it(self):
        plain, under, over = played("modal~", *(f"modes 440 0.79 500, limit {limit}, bang" for limit in (0, 1, 0.9)))
        np.testing.assert_array_equal(under, plain)
        self.assertLess(over.max(), plain.max())

    def test_a_limit_holds_its_gain_for_30_ms_and_lets_go_in_0_1_s(self):
        patch = Patch()
        maker, bank = patch.chain("pfe -sync", "modal~")
        patch.send(maker, "b 1, bang")
        patch.send(bank, "limit 1")
        patch.play(np.r_[10, np.full(9599, 0.1)], bank)
        patch.record(bank)
        np.testing.assert_allclose(patch.run(9600)[0][[1, 1400, 1440 + 4800]], [0.01, 0.01, 0.01 * np.e], 0.01)

    def test_all_outlets_share_the_gain_of_the_limit(self):
        patch = Patch()
        maker, bank = patch.chain("ss2modal -sync", "modal~ -out 2")
        patch.send(maker, "A 1 1 0.99, B 1 1 1, C 2 1 4 0.25, bang")
        patch.send(bank, "limit 1, bang")
        patch.record(bank, 0)
        patch.record(bank, 1)
        loud, quiet = patch.run(480)
        self.assertLessEqual(loud.max(), 1)
        self.same(16 * quiet, loud)


class Controls(unittest.TestCase):
    def test_dampers_tracking_and_transposition_have_their_closed_forms(self):
        for box in ("modal~ 220 2000", "delayloop~ 220 2000"):
            for message, freq, t60 in [("damp 2000", 220, 1000), ("transpose 12, decay 0.5", 440, 1000), ("freq 880, track 0.5", 880, 1000),
                                       ("track 1, transpose -12, damp inf", 110, 4000)]:
                patch = Patch()
                player = patch.obj(box)
                patch.send(player, message, ", bang")
                patch.record(player)
                found = partial(patch.run(48000)[0], 48000, freq, 0.4, 0.1)
                np.testing.assert_allclose(found[:2], (freq, t60), 1e-3, err_msg=f"{box}: {message}")

    def test_a_strike_meets_the_settings_last_asked_for(self):
        changes = [("hardness 0.6, freq 220", "freq 880"), ("hardness 0.6, freq 1760", "freq 110"), ("decay 0.02", "decay 1"),
                   ("freq 300, ramp 200", "freq 200, damp 500"), ("gain 1", "gain 0.1"), ("hardness 0.8", "INLET")]
        for source, (before, after) in itertools.product(["bar 220", "string 220", "delayloop~ 220"], changes):
            with self.subTest(f"{source}: {before}; {after}"):
                patch = Patch()
                players = [patch.obj(source if "~" in source else "modal~") for _ in range(3)]
                if "~" not in source:
                    give(patch, source, *players)
                for player, first, second in zip(players, ("bang", "bang", "print"), ("bang", "print", "bang")):
                    patch.send(player, before, ",", first)
                    if after == "INLET":
                        patch.send(player, "440" if "~" in source else "12", at=20.5, inlet=1)
                    else:
                        patch.send(player, after, at=20.5)
                    patch.send(player, second, at=20.51)
                    patch.record(player)
                both, old, alone = patch.run(48000)
                wanted = octave_bands_db(alone)
                heard = wanted > wanted.max() - 60
                self.assertLess(np.abs(octave_bands_db(both - old) - wanted)[heard].max(), 1)
                # So the old note is as it would have been, and nothing clicks when the two are joined.
                self.assertLess(np.abs(both - old - alone).max(), (1e-2 if "~" in source else 1e-4) * np.abs(alone).max())

    def test_a_ringing_string_follows_its_model_mode_by_mode(self):
        patch = Patch()
        banks = [patch.obj("modal~") for _ in range(2)]
        shape = give(patch, "string 220", banks[0])
        patch.send(shape, "t60 3000")
        patch.send(give(patch, "string 220", banks[1]), "t60 3000")
        for bank, box, message in [(banks[0], shape, "freq 440"), (banks[1], banks[1], "freq 440")]:
            patch.send(bank, "bang")
            patch.send(box, message, at=50)
            patch.record(bank)
        by_model, by_pitch = patch.run(24000)
        for number in range(1, 12):
            levels = [partial(sound, 48000, 440 * number, 0.1, 0.1)[2] for sound in (by_model, by_pitch)]
            self.assertAlmostEqual(levels[0] / levels[1], 1, delta=0.1)
