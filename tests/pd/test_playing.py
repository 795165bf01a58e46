"""What all players have: even strikes, safe levels, dampers, and strikes that meet their settings."""
import itertools
import random
import shutil
import unittest
from functools import lru_cache

import numpy as np

from harness import DATA, LIBRARY, ROOT, Patch, atoms, needs_data, not_instrumented, takes_s
from truth import cents, closed_form, error_db, noise, partial, random_modes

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
        self.assertLess(np.abs(20 * np.log10(peaks / peaks[0])).max(), 2)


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

    def test_a_limit_holds_against_anything(self):
        for box, setup in [("modal~", "modes 220 1 5000 0.5 1 9000 30 1 inf"), ("delayloop~", "t60 inf"), ("modalpoly~", "modes 220 1 5000, 57 127")]:
            patch = Patch()
            player = patch.obj(box)
            patch.send(player, setup, ", limit 0.7")
            patch.send(player, "strike 1e+20", at=900)
            patch.play(np.r_[np.ones(9600), 1e6 * noise(9600), np.sin(np.arange(9600) * 2 * np.pi * 220 / 48000), -1e25 * np.ones(9600)], player)
            patch.record(player)
            self.assertTrue(0.6 < np.abs(patch.run(48000)[0]).max() <= 0.7, box)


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

    def test_a_morph_between_shapes_has_no_step(self):
        patch = Patch()
        for amount in (0.499, 0.501):
            morph, bank = patch.chain(f"modes morph {amount}", "modal~")
            other = patch.obj("modalshape membrane")
            patch.connect(other, morph, inlet=1)
            patch.keep(morph)
            patch.send(other, "bang")
            give(patch, "string", morph)
            patch.send(bank, "position 0.1 0.2, pickup 0.6 0.7, bang")
            patch.record(bank)
        before, after = patch.run(24000)
        self.assertLess(abs(10 * np.log10(np.sum(after ** 2) / np.sum(before ** 2))), 0.1)
        self.assertEqual(patch.model()["version"], 2)


class Models(unittest.TestCase):
    def test_columns_arrays_and_single_modes_make_the_same_model(self):
        modes = random_modes(1024, 100, 9000)
        patch = Patch()
        for k, name in enumerate(("f", "g", "t")):
            patch.array(name, np.r_[modes[:, k], 0, 0])
        for box in ("modal~", "modes"):
            for message in [atoms("t60s", modes[:, 2], ", gains", modes[:, 1], ", freqs", modes[:, 0]), "arrays f g t",
                            ", ".join(atoms("mode", k, mode) for k, mode in enumerate(modes))]:
                boxes = patch.chain(*dict.fromkeys([box, "modal~"]))
                patch.send(boxes[0], message)
                patch.send(boxes[-1], "bang")
                patch.record(boxes[-1])
        truth = closed_form(modes, 48000, 2000)
        for sound in patch.run(2000):
            self.assertLess(error_db(sound, truth), -120)

    def test_the_fundamental_is_named_and_the_impulse_response_is_written(self):
        patch = Patch()
        holder, _, bank = patch.chain("modes", "modes fundamental 200", "modal~")
        patch.send(holder, "modes 100 0.5 100, rate 32000, write sound.wav")
        patch.send(bank, "freq 600, bang")
        patch.array("written")
        patch.load("written", patch.folder / "sound.wav")
        patch.record(bank)
        lister = patch.obj("modes biquads", holder)
        patch.watch(lister, 0)
        patch.send(lister, "rate 600")
        patch.send(holder, "bang", at=100)
        self.assertLess(error_db(patch.run(4800)[0], closed_form([(300, 0.5, 100)], 48000, 4800)), -120)
        self.assertLess(error_db(patch.contents("written"), closed_form([(100, 0.5, 100)], 32000, 4864)), -120)
        self.assertAlmostEqual(patch.said()[-1][0], 1000 ** (-1 / 60), 5)  # 2 r cos(60 degrees)

    @not_instrumented
    def test_a_model_that_comes_with_the_library_is_found_by_its_name(self):
        patch = Patch()
        folder = shutil.copytree(LIBRARY, patch.folder / "elsewhere", ignore=shutil.ignore_patterns("examples", "docs"))
        (folder / "models").mkdir(exist_ok=True)
        shutil.copy(ROOT / "tests" / "files" / "version-1-typed.json", folder / "models" / "trial.json")
        for box in ("modal~", "modalpoly~ 4", "modes define"):
            patch.obj(f"elsewhere/{box} trial")
        patch.run(library=None)


@needs_data
class Fits(unittest.TestCase):
    @takes_s(9)
    def test_the_heard_pitch_is_named(self):
        # A xylophone sounds an octave above its written note.
        for name, key in [("guitar_A2", 45), ("piano_C4", 60), ("tubular_bell_C4", 60), ("water_glass_C5", 72), ("xylophone_C5", 84)]:
            self.assertLess(cents(fit_of(name).said("pitch")[0][0], 440 * 2 ** ((key - 69) / 12)), 50, name)

    @takes_s(3)
    def test_an_attack_gives_back_the_start_of_the_recording(self):
        for name in ("xylophone_C5", "timpani"):
            fit = fit_of(name, "count 16, attack 100,")
            path = DATA / "recordings" / f"{name}.wav"
            rate = int.from_bytes(path.read_bytes()[24:28], "little")
            patch = Patch()
            patch.array("sound")
            patch.load("sound", path)
            bank = patch.obj("modal~")
            patch.send(bank, "read", fit.folder / "model.json", ", bang")
            patch.record(bank)
            sound = patch.run(rate // 10, rate)[0]
            self.assertLess(error_db(sound, patch.contents("sound")[round(fit.said("onset")[0][0] * rate / 1000):][:rate // 10]), -60)
