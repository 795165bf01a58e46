"""[modes]: its verbs, its lists and its files."""
import json
import shutil
import unittest
from pathlib import Path

import numpy as np

from harness import ROOT, Patch, atoms, errors_in, run_pd
from test_playing import give
from trials import LN_1000, Case, made, modes_of
from truth import click_height, closed_form, difference_equation, error_db, impulse, partial, random_modes

THREE = "modes 100 1 1000 200 0.1 1000 400 0.001 1000"
FILES = ROOT / "tests" / "files"


def dumped(verb, *right_inlet):
    """Frequency, gain and T60 of each mode of the last model out of the verb."""
    patch = Patch()
    holder, box, dump = patch.chain("modes", f"modes {verb}", "modes dump")
    patch.watch(dump, 0)
    patch.watch(dump, 1)
    patch.send(holder, THREE)
    if right_inlet:
        patch.send(box, *right_inlet, inlet=1)
    patch.run()
    size = int(patch.said("size")[-1][0])
    return [row[1:4] for row in patch.said()[-size:]]


class Verbs(unittest.TestCase):
    def test_each_transform(self):
        for verb, modes in {
            "transpose 12": [[200, 1, 1000], [400, 0.1, 1000], [800, 0.001, 1000]],
            "stretch 0.5": [[100, 1, 1000], [141.421, 0.1, 1000], [200, 0.001, 1000]],
            "decay inf": [[100, 1, np.inf], [200, 0.1, np.inf], [400, 0.001, np.inf]],
            "tilt 20": [[100, 1, 1000], [200, 1, 1000], [400, 0.1, 1000]],
            "gain -2": [[100, -2, 1000], [200, -0.2, 1000], [400, -0.002, 1000]],
            "range 150 300": [[200, 0.1, 1000]], "prune 30": [[100, 1, 1000], [200, 0.1, 1000]], "strongest 1": [[100, 1, 1000]],
        }.items():
            self.assertEqual(dumped(verb), modes, verb)

    def test_the_right_inlet_sets_the_arguments_and_outputs_again(self):
        self.assertEqual(dumped("range 0 1", "300 500"), [[400, 0.001, 1000]])
        self.assertEqual(dumped("transpose", -12)[0], [50, 1, 1000])
        self.assertEqual(dumped("decay", "inf")[0], [100, 1, np.inf])

    def test_a_refused_inf_is_not_kept(self):
        patch = Patch()
        holder, box, dump = patch.chain("modes", "modes gain 2", "modes dump")
        patch.watch(dump, 0)
        patch.send(box, "inf", inlet=1)
        patch.send(holder, "modes 100 1 1000")
        patch.run(errors=True)
        self.assertEqual([row[1:4] for row in patch.said()], [[100, 2, 1000]])

    def test_arguments_that_come_during_work_that_fails_are_taken_up(self):
        patch = Patch()
        (patch.folder / "loud.csv").write_text("freq,gain,t60_s\n100,1e80,1\n")
        holder, box, _, _, _, dump = patch.chain("modes", "modes gain 1e+30", "modes gain 1e-20", "modes gain 1e-20",
                                                 "modes gain 1e-20", "modes dump")
        patch.watch(dump, 0)
        patch.send(box, "sync 0")
        patch.send(holder, "read loud.csv")
        patch.send(box, "1e-20", inlet=1)
        patch.run(stop_ms=2000, batch=False)
        np.testing.assert_allclose([row[1:4] for row in patch.said()], [[100, 1, 1000]], 1e-5)

    def test_merge_normalize_and_the_drawings(self):
        patch = Patch()
        patch.array("wave", np.ones(2000))
        patch.array("curve", np.ones(301))
        first, merge, _, _, _, bank = patch.chain("modes", "modes merge", "modes normalize", "modes impulse wave", "modes response curve", "modal~")
        second = patch.obj("modes")
        patch.connect(second, merge, inlet=1)
        patch.send(second, "modes 2000 1 100")
        patch.send(first, "modes 200 3 100")
        patch.send(bank, "bang")
        patch.record(bank)
        truth = closed_form([(200, 3, 100), (2000, 1, 100)], 48000, 48000)
        truth *= 0.5 / np.abs(truth).max()
        self.assertLess(error_db(patch.run(2000)[0], truth[:2000]), -120)
        self.assertLess(error_db(patch.contents("wave"), truth[:2000]), -120)
        np.testing.assert_allclose(patch.contents("curve")[::100], 20 * np.log10(abs(np.fft.rfft(truth)[[20, 200, 2000, 20000]])), atol=1e-3)

    def test_a_beat_has_its_rate_and_both_decays(self):
        patch = Patch()
        holder, _, bank = patch.chain("modes", "modes beat 8 4 0.25", "modal~")
        patch.send(holder, "modes 440 1 3000")
        patch.send(bank, "bang")
        patch.record(bank)
        sound = patch.run(144000)[0]
        np.testing.assert_allclose([partial(sound, 48000, guess, 2) for guess in (440, 448)], [[440, 3000, 1], [448, 12000, 0.25]], rtol=5e-3)

    def test_a_morph_is_exact_at_both_ends_and_smooth_between(self):
        few, many = random_modes(50, 100, 900), random_modes(700, 60, 1000, seed=1)
        patch = Patch()
        first, morph, bank = patch.chain("modes", "modes morph", "modal~")
        second, line = patch.obj("modes"), patch.obj("line 0 5")
        patch.connect(second, morph, inlet=1)
        patch.connect(line, morph, inlet=1)
        patch.send(second, "modes", many)
        patch.send(first, "modes", few)
        patch.send(bank, "bang")
        patch.send(line, "1 300", at=100)
        patch.send(bank, "clear, bang", at=600)
        patch.record(bank)
        sound = patch.run(33600)[0]
        self.assertLess(error_db(sound[:4700], closed_form(few, 48000, 4700)), -120)
        self.assertLess(click_height(sound[:28700]), 1e-3)
        self.assertLess(error_db(sound[28800:], closed_form(many, 48000, 4800)), -120)

    def test_biquads_drive_vanilla_objects(self):
        patch = Patch()
        maker, sections = patch.chain("pfe -sync", "modes biquads")
        bank = patch.obj("modal~", maker)
        source, total = patch.obj("+~"), patch.obj("+~")
        counter = patch.obj("f")
        patch.connect(patch.obj("+ 1", counter), counter, inlet=1)
        trigger = patch.obj("t l b", sections)
        patch.connect(trigger, counter, 1)
        numbered = patch.obj("list prepend", trigger)
        patch.connect(counter, numbered, inlet=1)
        route = patch.obj("route 0 1 2", numbered)
        for outlet in range(3):
            biquad = patch.obj("biquad~", route, outlet)
            patch.connect(source, biquad)
            patch.connect(biquad, total)
        tap = patch.obj("*~ 0", source)
        patch.connect(patch.obj("route fir", sections, 1), tap, inlet=1)
        patch.connect(tap, total)
        patch.connect(source, bank)
        patch.send(maker, "sos 1 2 1 1 -1.6 0.9 1 0.5 0.3 1 -0.3 -0.4 1 1 0 1 -0.6 0, bang")
        patch.play(impulse(4), source)
        patch.record(total)
        patch.record(bank)
        error = error_db(*patch.run(500))
        print(f"biquad~: {error:.1f} dB")
        self.assertLess(error, -119)

    def test_an_endless_loop_is_cut(self):
        patch = Patch()
        holder, verb = patch.chain("modes", "modes transpose")
        patch.connect(verb, holder)
        patch.connect(verb, verb)
        patch.send(holder, THREE)
        patch.run(errors=True)
        self.assertIn("without end", patch.console)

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
        self.assertLess(error_db(after[:240], before[:240]), -20)  # Later, the slight change of pitch adds up
        self.assertEqual(patch.model()["version"], 2)

    def test_extend_goes_on_with_a_string(self):
        modes = modes_of(made("modalshape string 100", "modes extend 8000", message="count 10"))
        self.assertAlmostEqual(len(modes), 80, delta=2)


class ShortLists(unittest.TestCase):
    def test_count_lists_the_strongest_of_each_band_under_its_own_index(self):
        modes = random_modes(300, 100, 1600)
        patch = Patch()
        holder, dump = patch.chain("modes", "modes dump")
        patch.watch(dump, 0)
        patch.send(dump, "count 4", inlet=1)
        patch.send(holder, "modes", modes)
        patch.run()
        octave = np.minimum(3, (4 * np.log(modes[:, 0] / modes[:, 0].min()) / np.log(modes[:, 0].max() / modes[:, 0].min())).astype(int))
        best = sorted(np.where(octave == k, modes[:, 1] ** 2 * modes[:, 2], 0).argmax() for k in range(4))
        np.testing.assert_allclose(np.array(patch.said())[:, :2], np.c_[best, modes[best, 0]], 1e-5)

    def test_a_large_model_is_listed_on_another_thread(self):
        patch = Patch()
        holder, dump = patch.chain("modes", "modes dump")
        patch.watch(dump, 1)
        patch.send(dump, "sync 0, count 4")
        patch.send(holder, "read hall")
        patch.send(patch.obj("print said"), "sent")
        patch.send(None, "; stop bang", on=patch.obj("route size", dump, 1))
        patch.run(stop_ms=1e9)
        self.assertEqual(patch.said(), [["sent"], ["size", 3000, 1, 2]])


class Saving(unittest.TestCase):
    def reopened(self, patch, path):
        run_pd(["-open", path, "-send", "holder write again.json; pd quit"])
        return patch.model("again.json")

    def test_a_kept_model_comes_back_bit_for_bit(self):
        for name in ("discrete", "continuous", "typed"):
            patch = Patch()
            path = patch.folder / "kept.pd"
            path.write_text("#N canvas 0 0 400 300 12;\n#X obj 10 10 r holder;\n#X obj 10 40 modes define -k;\n#X connect 0 0 1 0;\n")
            shutil.copy(FILES / f"version-1-{name}.json", patch.folder / "model.json")
            self.assertEqual(errors_in(run_pd(["-open", path, "-send", "holder read model.json; pd-kept.pd menusave; pd quit"])), [])
            self.assertEqual(json.dumps(self.reopened(patch, path)), json.dumps(patch.model()))

    def test_names_may_have_any_letters(self):
        patch = Patch()
        (patch.folder / "Zoë Dvořák" / "音 楽").mkdir(parents=True)
        first, second, third = (patch.obj("modes") for _ in range(3))
        patch.keep(third)
        table, native = Path("Zoë Dvořák/ü.csv"), Path("Zoë Dvořák/音 楽/cloche fêlée.json")
        patch.send(first, "modes 440 1 100, write", table, ", write", table)
        patch.send(second, "read", table, ", write", native)
        patch.send(third, "read", native)
        patch.run()
        self.assertTrue((patch.folder / native).exists())
        self.assertEqual(patch.model()["modes"][0]["freq_hz"], 440)

    def test_a_patch_of_version_1_still_opens(self):
        patch = Patch()
        path = shutil.copy(FILES / "version-1-kept.pd", patch.folder)
        self.assertEqual(self.reopened(patch, path)["loops"], json.loads((FILES / "version-1-typed.json").read_text())["loops"])


class TypedColumns(Case):
    def test_more_values_append_fewer_frequencies_drop_and_one_is_for_all(self):
        for message, modes in {"freqs 150": [[150, 1, 1000]], "gains 0.25": [[100, 0.25, 1000], [200, 0.25, 500]],
                               "t60s 70": [[100, 1, 70], [200, 0.5, 70]]}.items():
            np.testing.assert_allclose(modes_of(made("modes", message=f"modes 100 1 1000 200 0.5 500, {message}")), modes, 1e-6)
        self.assertEqual(modes_of(made("modes", message="modes 100 1 1000, freqs 100 200 300"))[:, 0].tolist(), [100, 200, 300])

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


class VerbRules(Case):
    def test_beat_has_a_gain_of_1_and_fundamental_0_is_the_lowest_mode(self):
        np.testing.assert_allclose(modes_of(made("modes", "modes beat 3 2", message="modes 100 0.5 100")), [[100, 0.5, 100], [103, 0.5, 200]])
        self.assertEqual(made("modes", "modes fundamental 200", "modes fundamental 0", message="modes 100 0.5 100").model()["fundamental_hz"], 0)

    def test_real_poles_and_the_branch_stay(self):
        message = "b 1 2 3, a 1 -0.5, bang"
        plain = made("pfe -sync", message=message).model()
        moved = made("pfe -sync", "modes transpose 7", "modes stretch 2", "modes tilt 6", message=message).model()
        self.assertEqual((moved["modes"], moved["fir"]), (plain["modes"], plain["fir"]))
        damped = made("pfe -sync", "modes decay 2", message=message).model()
        self.assertEqual((2 * damped["modes"][0]["decay_per_s"], damped["fir"]), (plain["modes"][0]["decay_per_s"], plain["fir"]))

    def listed(self, verb, message):
        patch = Patch()
        maker, lister = patch.chain("pfe -sync", f"modes {verb}")
        patch.watch(lister, 0, "line")
        patch.watch(lister, 1)
        patch.send(maker, message)
        patch.run()
        return patch

    def test_dump_reports_each_block(self):
        np.testing.assert_allclose(self.listed("dump", "a 1 -1 0.25, bang").said("block"), [[2, 0, 1000 * LN_1000 / (48000 * np.log(2))]], 1e-4)

    def test_biquads_wait_for_their_delay(self):
        patch = self.listed("biquads", "b 1 2 3 4 5 6, a 1 -1 0.5, bang")
        ((delay,),), (fir,), ((*feedback, b0, b1, b2),) = patch.said("delay"), patch.said("fir"), patch.said(label="line")
        response = np.r_[np.zeros(int(delay)), difference_equation([b0, b1, b2], [1, -feedback[0], -feedback[1]], 40 - int(delay))]
        response[:len(fir)] += fir
        self.same(response, difference_equation([1, 2, 3, 4, 5, 6], [1, -1, 0.5], 40), -80)

    def test_outer_has_its_files_beside_the_patch_that_uses_it(self):
        patch = Patch()
        (patch.folder / "sub").mkdir()
        (patch.folder / "sub" / "holder.pd").write_text("#N canvas 0 0 400 300 12;\n#X obj 0 0 inlet;\n#X obj 0 0 modes define -outer;\n#X connect 0 0 1 0;\n")
        patch.send(patch.obj("sub/holder"), "modes 440 1 100, write model.json")
        patch.run()
        self.assertEqual(patch.model()["modes"][0]["freq_hz"], 440)

    def test_a_receiver_s_snapshot_outlives_the_sender(self):
        patch = Patch()
        patch.subpatch("maker")
        bank = patch.chain("r models", "modal~")[1]
        patch.send(None, "; pd-maker obj 0 0 r make; pd-maker obj 0 0 modes; pd-maker obj 0 0 s models; pd-maker connect 0 0 1 0; pd-maker connect 1 0 2 0; "
                         "make modes 440 1 500; pd-maker clear")
        patch.send(bank, "bang")
        patch.record(bank)
        self.same(patch.run(4800)[0], closed_form([(440, 1, 500)], 48000, 4800))
