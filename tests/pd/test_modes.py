"""[modes] and [modalshape]."""
import json
import shutil
import unittest
from pathlib import Path

import numpy as np

from harness import ROOT, Patch, errors_in, run_pd
from trials import LN_1000, Case, made, modes_of
from truth import cents, click_height, closed_form, difference_equation, error_db, impulse, partial, random_modes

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
        self.assertLess(error, -110)

    def test_an_endless_loop_is_cut(self):
        patch = Patch()
        holder, verb = patch.chain("modes", "modes transpose")
        patch.connect(verb, holder)
        patch.connect(verb, verb)
        patch.send(holder, THREE)
        patch.run(errors=True)
        self.assertIn("without end", patch.console)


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


class Shapes(unittest.TestCase):
    def test_each_change_outputs_the_textbook_ratios(self):
        for box, message, ratios in [("bar 100", "count 3", [1, 2.756539, 5.403918]), ("membrane", "count 4, freq 100", [1, 1.593341, 1.593341, 2.135549]),
                                     ("tube 100", "count 2, ends closed", [1, 3]), ("plate 100", "count 2, aspect 2", [1, 1.6]),
                                     ("", "count 2, cantilever 100", [1, 6.266893]), ("vowel a", "count 2, vowel i", [2.9, 18.7]),
                                     ("string 100", "t60 900 90 4000, count 2, stiffness 0.25", [1, 2 * np.sqrt(1.6)])]:
            patch = Patch()
            shape = patch.obj(f"modalshape {box}")
            patch.keep(shape)
            patch.send(shape, message)
            patch.run()
            self.assertEqual(len(patch.model()["modes"]), len(ratios))
            for mode, ratio in zip(patch.model()["modes"], ratios):
                self.assertLess(cents(mode["freq_hz"], 100 * ratio), 0.01, box)

    def test_a_second_number_is_not_taken_for_the_frequency(self):
        patch = Patch()
        shape = patch.obj("modalshape string 220 64")
        patch.keep(shape)
        patch.send(shape, "bang, bar 330 64")
        patch.run(errors=True)
        self.assertEqual(len(errors_in(patch.console)), 2)
        self.assertEqual(patch.model()["modes"][0]["freq_hz"], 220)

    def test_each_port_has_its_own_position(self):
        patch = Patch()
        shape, bank = patch.chain("modalshape string 200", "modal~ -in 2 -out 2")
        patch.send(shape, "count 3, t60 inf")
        patch.send(bank, "position 0.5, input 1 0.25, pickup 0.25, output 1 0.5, strike 1 1")
        line = patch.obj("line 0 2")
        patch.send(bank, "output 0 $1", on=line)
        patch.send(line, "0.25, 1 200", at=110)
        patch.record(bank, 0)
        patch.record(bank, 1)
        moving, middle = patch.run(19200)
        self.assertGreater(abs(np.fft.rfft(moving[:4800]))[40], 100)
        self.assertLess(abs(np.fft.rfft(middle[:4800]))[40], 1e-3)
        self.assertLess(click_height(moving), 1e-4)
        self.assertLess(abs(moving[-2000:]).max(), 1e-6)


class TypedColumns(Case):
    def test_more_values_append_fewer_frequencies_drop_and_one_is_for_all(self):
        for message, modes in {"freqs 150": [[150, 1, 1000]], "gains 0.25": [[100, 0.25, 1000], [200, 0.25, 500]],
                               "t60s 70": [[100, 1, 70], [200, 0.5, 70]]}.items():
            np.testing.assert_allclose(modes_of(made("modes", message=f"modes 100 1 1000 200 0.5 500, {message}")), modes, 1e-6)
        self.assertEqual(modes_of(made("modes", message="modes 100 1 1000, freqs 100 200 300"))[:, 0].tolist(), [100, 200, 300])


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
