"""Instruments: their files, sample libraries, tunings, MIDI and loudness."""
import json
import shutil
from pathlib import Path

import numpy as np

from harness import DATA, LIVE_MS, ROOT, Patch, atoms, errors_in, needs_data, takes_s, write_wav
from test_poly import PLAIN, note, play
from trials import Case, complaints, played
from truth import cents, closed_form, noise, partial

SAVED = ROOT / "tests" / "files" / "version-4.json"
SEEDS = ROOT / "tests" / "fuzz" / "seeds"
PHRASE = "50 90, 60 30, 62 60, 64 120, 64 120"
READY = ("marimba vibraphone glockenspiel tubular-bell church-bell wine-glass bowl piano-string guitar-body timpani "
         "plate").split()


def hz(key):
    return 440 * 2 ** ((key - 69) / 12)


def bar(key, gain):
    modes = [(hz(key), gain, 900), (4 * hz(key), gain ** 2, 300)]
    return np.r_[np.zeros(300), closed_form(modes, 48000, 24000)] + 1e-5 * noise(24300)


def loudness_db(sound):
    """Of the first 400 ms, by the A-weighting of IEC 61672."""
    square = np.fft.rfftfreq(19200, 1 / 48000) ** 2
    weight = square ** 2 / ((square + 20.6 ** 2) * np.sqrt((square + 107.7 ** 2) * (square + 737.9 ** 2))
                            * (square + 12194 ** 2))
    window = np.minimum(1, np.arange(19200)[::-1] / 1000)
    return 20 * np.log10(np.linalg.norm(np.fft.rfft(sound[:19200] * window) * weight))


class Files(Case):
    def test_one_file_plays_the_same_samples_in_a_new_pd(self):
        patch = Patch()
        poly = patch.obj("modalpoly~ 8 -out 2 marimba")
        patch.send(poly, "zone 0 55, read timpani, zone 60 70 0 50, read piano-string, tilt -2, position 0.3,",
                   "spread 0.5, tuning 150 390 700 1200, vary 0.4, seed 3, even loudness, write all.json,", PHRASE)
        patch.record(poly, 1)
        first = patch.run(9600)[0]
        shutil.copy(patch.folder / "all.json", patch.folder / "a copy.json")
        again = play([(None, PHRASE)], 9600, "modalpoly~ 8 -out 2", atoms("read", patch.folder / "a copy.json"), 2)[1]
        self.assertGreater(np.abs(first).max(), 0.05)
        np.testing.assert_array_equal(again, first)

    def test_a_new_instrument_changes_no_sample_of_what_rings(self):
        start, end = (0, "read marimba, tilt 2, 60 100, 48 100"), (60, "48 0")
        alone, switched = played("modalpoly~", [start, end], [start, (30, atoms("read", SAVED)), end])
        np.testing.assert_array_equal(switched, alone)

    def test_modes_holds_one_and_its_verbs_act_on_each_model(self):
        patch = Patch()
        boxes = patch.chain("modes", "modes gain 0.5", "modes", "modalpoly~")
        patch.watch(boxes[3], 1)
        patch.send(boxes[0], "read", SAVED)
        patch.send(boxes[2], "write half.json")
        patch.send(boxes[3], PHRASE)
        patch.record(boxes[3])
        self.same(patch.run(4800)[0], played("modalpoly~", f"read {atoms(SAVED)}, {PHRASE}")[0] / 2)
        self.assertEqual(patch.said("zones"), [[2]])
        self.assertEqual(len(patch.model("half.json")["models"]), 4)

    def test_a_patch_keeps_one(self):
        patch = Patch()
        (patch.folder / "kept.pd").write_text("#N canvas 0 0 99 99 12;\n#X obj 0 0 r keeper;\n"
                                              "#X obj 0 0 modes define -k;\n#X obj 0 0 s kept;\n"
                                              "#X connect 0 0 1 0;\n#X connect 1 0 2 0;\n")
        opening = ("; pd open kept.pd", patch.folder)
        patch.send(None, *opening, "; keeper read", SAVED, "; pd-kept.pd menusave")
        patch.run()
        later = Patch()
        poly = later.chain("r kept", "modalpoly~")[1]
        later.send(None, *opening, "; keeper bang")
        later.send(poly, PHRASE)
        later.record(poly)
        np.testing.assert_array_equal(later.run(4800)[0], played("modalpoly~", f"read {atoms(SAVED)}, {PHRASE}")[0])

    def test_a_player_without_keys_plays_the_model_for_middle_c(self):
        self.same(played("modal~", f"read {atoms(SAVED)}, bang")[0][100:],
                  closed_form([(300, 0.8, 6907.755 / 3), (900, 0.5, 6907.755 / 6)], 48000, 4800)[100:])

    def test_a_zone_can_be_for_some_velocities(self):
        setup = PLAIN + ", zone 60 70 0 64, modes 440 0.5 2000"
        self.same(play([(0, "69 63.5, 62 127, 72 63.5")], setup=setup),
                  note(69, gain=1 / 32) + note(62) + note(72, gain=1 / 16))

    def test_faults_are_named(self):
        cases = {"write a.json": "nothing to write", "read marimba, write a.csv": "must end in .json",
                 "zone 1 2 90 20": "must rise", "vary 2": "variation", "midi 300": "no byte", "mpe 16": "channels",
                 "tuning none.scl": "none.scl", "even louder": "loudness", "instrument nobody": "nobody"}
        errors = complaints(*(("modalpoly~", message) for message in cases))
        self.assertEqual(len(errors), len(cases), errors)
        for error, part in zip(errors, cases.values()):
            self.assertIn(part, error)


class Libraries(Case):
    def library(self, name):
        patch = Patch()
        (patch.folder / "My Bars").mkdir()
        for file, key, gain in (("C3 pp", 60, 0.2), ("C3 ff", 60, 0.6), ("G3 pp", 67, 0.2), ("G3 ff", 67, 0.6)):
            write_wav(patch.folder / "My Bars" / f"{file}.wav", bar(key, gain))
        (patch.folder / "bars.sfz").write_text(
            "<control> default_path=my bars\\\n<global> volume=-6 cutoff=900\n<group> lokey=58 hikey=c#4\n"
            "<region> sample=c3 PP.wav hivel=70\n<region> sample=C3 ff.wav lovel=71 tune=20\n"
            "<group> key=67 <region> sample=lost.wav <region> trigger=release sample=G3 pp.wav\n")
        fitter, poly = patch.chain(name, "modalpoly~")
        patch.watch(fitter, 1)
        patch.record(poly)
        return patch, fitter, poly

    def test_an_sfz_file_plays_as_a_sampler_would_and_says_what_it_left_out(self):
        patch, fitter, poly = self.library("modalfit -sync")
        patch.send(fitter, "count 8, read bars.sfz")
        patch.send(poly, "60 127")
        freq, t60_ms, gain = partial(patch.run(24000)[0], 48000, hz(60.2), 0.2, 0.2)
        self.assertLess(cents(freq, hz(60.2)), 0.1)
        np.testing.assert_allclose([t60_ms, gain], [900 / 2 ** (0.2 / 12), 0.6 * 10 ** (-6 / 20)], 0.03)
        self.assertEqual(patch.said("samples"), [[2]])
        for part in ("cutoff", "lost.wav is left out", "release"):
            self.assertEqual(patch.console.count(part), 1, patch.console)

    def test_a_folder_gets_its_octave_from_the_sound(self):
        patch, fitter, poly = self.library("modalfit -sync")
        patch.send(fitter, "count 8, read My\\ Bars")
        patch.send(poly, "69 127")
        freq, _, gain = partial(patch.run(24000)[0], 48000, 440, 0.2, 0.2)
        self.assertLess(cents(freq, 440), 0.1)
        self.assertAlmostEqual(gain, 0.6, delta=0.03)

    def test_the_work_reports_its_progress_and_can_be_cancelled(self):
        patch, fitter, _ = self.library("modalfit")
        other = patch.obj("modalfit")
        patch.watch(other, 0, "cancelled")
        patch.send(other, "read My\\ Bars, cancel", at=LIVE_MS)
        patch.send(fitter, "read My\\ Bars", at=LIVE_MS)
        patch.send(None, "; stop bang", on=patch.obj("delay 1000", patch.obj("t b", fitter)))  # Time for both to end
        patch.run(64, batch=False, stop_ms=600000)
        self.assertEqual((patch.said("samples"), patch.said(label="cancelled")), ([[4]], []))
        self.assertEqual(patch.said("progress"), sorted(patch.said("progress")))
        self.assertGreater(len(patch.said("progress")), 0)

    @needs_data
    @takes_s(8)
    def test_a_recorded_xylophone_is_written_and_read_again(self):
        patch = Patch()
        shutil.copytree(DATA / "notes" / "xylophone" / "samples", patch.folder / "samples",
                        ignore=shutil.ignore_patterns("G*", "C[3467]*"))
        fitter, poly = patch.chain("modalfit -sync", "modalpoly~")
        patch.send(fitter, "read", Path(shutil.copy(DATA / "notes" / "xylophone" / "xylophone.sfz", patch.folder)))
        patch.send(poly, "write xylophone.json, 72 110")
        patch.record(poly)
        sound = patch.run(9600)[0]
        self.assertEqual(errors_in(patch.console), [])
        self.assertEqual(json.loads((patch.folder / "xylophone.json").read_text())["version"], 4)
        self.assertGreater(np.abs(sound).max(), 0.01)
        np.testing.assert_array_equal(played("modalpoly~", atoms("read", patch.folder / "xylophone.json", ", 72 110"),
                                             samples=9600)[0], sound)


class TuningAndExpression(Case):
    def test_scala_files_and_lists_of_cents_tune_the_keys(self):
        scale, keys = SEEDS / "scale" / "just.scl", SEEDS / "keyboard_map" / "white.kbm"
        for setup, key, freq in ((f"tuning {scale}", 55, hz(60) * 5 / 8), ("tuning 700 1902", 63, hz(60 + 26.02)),
                                 (f"tuning {scale} {keys}", 74, 432 * 3 / 5 * 9 / 4),
                                 ("tuning 50, tuning off", 63, hz(63))):
            self.same(play([(0, f"{key} 127")], 4800, setup=f"{PLAIN}, {setup}"),
                      closed_form([(freq, 0.25, 2000)], 48000, 4800), -80)
        self.assertFalse(play([(0, "61 127")], 4800, setup=f"{PLAIN}, tuning {scale} {keys}").any())

    def test_an_mpe_controller_plays_through_one_box(self):
        notes = "midi 225 0 80, midi 145, midi 69, midi 127, midi 226 0 48 146 69 127"
        for start in ("midi 176 101 0 100 6 6 15", "mpe 15"):
            self.same(play([(0, f"{start}, {notes}")], 4800), note(81, samples=4800) + note(57, samples=4800))

    def test_varied_notes_differ_and_a_seed_repeats_them(self):
        first, same, other, plain = played("modalpoly~ 8 piano-string", *(
            f"{setup}, 60 90" for setup in ("vary 0.5, seed 1", "seed 1, vary 0.5", "vary 0.5, seed 2", "seed 2")))
        np.testing.assert_array_equal(first, same)
        self.differs(other, first)
        self.differs(plain, first)


class EvenLoudness(Case):
    def test_even_loudness_holds_each_ready_model_over_the_keyboard(self):
        for name in READY:
            for velocity in (40, 127):
                notes = [f"even loudness, {key} {velocity}" for key in range(36, 109, 6)]
                sounds = played(f"modalpoly~ 2 {name}", *notes, samples=19200)
                self.assertLess(np.ptp([loudness_db(sound) for sound in sounds]), 3, name)

    def test_even_loudness_works_on_every_player(self):
        for box in ("modal~ marimba", "modalcontact~ hammer piano-string", "modalcontact~ pluck piano-string",
                    "delayloop~ 220"):
            sounds = played(box, *(f"even loudness, limit 0, transpose {shift}, bang" for shift in (-18, 0, 24)),
                            samples=19200)
            self.assertLess(np.ptp([loudness_db(sound) for sound in sounds]), 3, box)
