"""[modalmesh] inside Pd, and what players make of its models."""
import unittest

import numpy as np

from harness import DATA, ROOT, Patch, needs_data, not_instrumented, takes_s
from trials import Case, made

BAR = "quality draft, count 8, material 2e+11 0.3 7850 0.0002, bar 0.3 0.03 0.01"
BAR_HZ = [574.40, 1573.22, 1671.32, 2936.52, 3055.59]  # Of a Ritz solution


def cents(model, truth):
    return np.abs(1200 * np.log2([mode["freq_hz"] / hz for mode, hz in zip(model["modes"], truth)]))


def level(sound, hz):
    return abs(np.sum(sound * np.hanning(len(sound)) * np.exp(-2j * np.pi * hz / 48000 * np.arange(len(sound)))))


def mesh(patch, *messages, box="modalmesh -sync"):
    maker = patch.obj(box)
    patch.watch(maker, 1)
    patch.send(maker, *messages)
    return maker


class Mesh(unittest.TestCase):
    def test_a_bar_reports_itself_and_rescales(self):
        patch = Patch()
        patch.keep(mesh(patch, BAR + ", bang, size 0.6, bang, nearest 0.5 0.5 0.9"))
        patch.run()
        np.testing.assert_allclose(patch.said("extent"), [[0.3, 0.03, 0.01], [0.6, 0.06, 0.02]], 1e-5)
        np.testing.assert_allclose(patch.said("mass"), [[0.7065], [8 * 0.7065]], 1e-5)
        np.testing.assert_allclose(patch.said("nearest"), [[0.5, 0.5, 1]], 1e-4)
        self.assertLess(patch.said("cents")[0][0], 3)
        self.assertLess(cents(patch.model(), np.array(BAR_HZ) / 2).max(), 3)

    def test_a_strike_on_a_node_leaves_its_mode_silent(self):
        patch = Patch()
        maker = patch.obj("modalmesh -sync")
        for place in (0.5, 0.3):
            player = patch.obj("modal~", maker)
            patch.send(player, f"position {place} 0.5 1, bang", at=1)
            patch.record(player)
        patch.send(maker, BAR + ", bang")
        middle, aside = patch.run(9600)
        self.assertLess(level(middle, BAR_HZ[1]) / level(aside, BAR_HZ[1]), 0.003)
        self.assertTrue(0.05 < np.abs(aside).max() < 1)

    def test_a_hammer_lasts_as_long_as_two_masses_and_a_spring_say(self):
        # So soft a felt wakes no mode, so the block stands firm, and the hammer leaves after half its own period.
        patch = Patch()
        maker, player = patch.chain("modalmesh -sync", "modalcontact~")
        patch.send(maker, "quality draft, count 16, bar 0.3 0.1 0.1, bang")
        patch.send(player, "felt 0.01 10000 1, position 0.5 0.5 1, strike 1", at=1)
        patch.record(player, 1)
        force, = patch.run(2400)
        self.assertAlmostEqual(np.count_nonzero(force > 0) / 48000, np.pi * np.sqrt(0.01 / 10000), delta=1e-4)

    def test_a_strike_moved_round_a_rim_changes_its_beats(self):
        # A ring that is a little oval has its first two modes a little apart, each with its nodes at the other's peaks.
        turns = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        points = [(1.05 * 0.1 * np.cos(turn), 0.1 * np.sin(turn), z) for z in (0, 0.03) for turn in turns]
        patch = Patch()
        (patch.folder / "ring.obj").write_text("".join("v %f %f %f\n" % point for point in points) +
                                               "".join(f"f {k + 1} {(k + 1) % 96 + 1} {(k + 1) % 96 + 97} {k + 97}\n" for k in range(96)))
        maker = mesh(patch, "quality draft, count 2, thickness 0.004")
        patch.keep(maker)
        for turn in (0, np.pi / 8):
            player = patch.obj("modal~", maker)
            place = f"{0.5 + 0.5 * np.cos(turn):f} {0.5 + 0.5 * np.sin(turn):f} 0.5"
            patch.send(player, f"decay 100, position {place}, pickup {place}, bang", at=1)
            patch.record(player)
        patch.send(maker, "read ring.obj")
        swings = [np.abs(sound).reshape(-1, 480).max(1)[1:] for sound in patch.run(48000 * 8)]
        self.assertGreater(swings[0].min() / swings[0].max(), 0.8)
        self.assertLess(swings[1].min() / swings[1].max(), 0.3)

    def test_a_file_that_failed_is_read_again_once_it_has_a_thickness(self):
        patch = Patch()
        (patch.folder / "sheet.obj").write_text("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")
        patch.array("upper", np.zeros(8))
        patch.array("lower", np.ones(8))
        mesh(patch, "quality draft, count 1, read sheet.obj, thickness 0.01, bang, draw upper lower x y")
        patch.run(errors=True)
        self.assertRegex(patch.console, "error: .*open surface.*thickness METRES")
        np.testing.assert_allclose(patch.said("mass"), [[78.5]], 1e-5)
        np.testing.assert_allclose([patch.contents("upper"), patch.contents("lower")], [np.ones(8), np.zeros(8)], atol=1e-4)

    @takes_s(1)
    def test_it_works_aside_and_cancel_stops_it(self):
        patch = Patch()
        slow = patch.obj("modalmesh")
        patch.watch(slow, 0, "slow")
        patch.send(slow, "quality fine, count 512, bar 1 1 1, bang")
        patch.send(slow, "cancel", at=20)
        # The slow job would outlast the patch anyway. This one would end first, if it were not cancelled.
        quick = patch.obj("modalmesh")
        patch.watch(quick, 0, "slow")
        patch.send(quick, "quality draft, count 1, bar 0.3 0.03 0.01, bang, cancel")
        maker = mesh(patch, "quality draft, read", ROOT / "tests/fuzz/seeds/mesh/binary.stl", box="modalmesh")
        patch.send(patch.obj("print said"), "tick", at=1)
        patch.send(None, "; stop bang", on=patch.obj("delay 500", patch.obj("t b", maker)))
        patch.run(stop_ms=600000, batch=False)
        progress = [value for value, in patch.said("progress")]
        self.assertEqual((progress, progress[-1]), (sorted(progress), 1))
        self.assertGreater(len(progress), 4)
        self.assertLess(patch.said().index(["tick"]), patch.said().index(["progress", 1]))
        self.assertEqual(patch.said(label="slow"), [])

    @needs_data
    @not_instrumented
    def test_the_bell_and_the_bowl(self):
        for row in (DATA / "meshes/reference.csv").read_text().splitlines()[1:]:
            name, young, poisson, density, _, _, truth = row.split(",")
            patch = Patch()
            patch.keep(mesh(patch, f"material {young} {poisson} {density} 0.001, read", DATA / "meshes" / name))
            patch.run()
            errors = cents(patch.model(), map(float, truth.split()))
            self.assertTrue(np.median(errors) < 5 and errors.max() < min(30, 3 * patch.said("cents")[0][0]), errors)
            self.assertLess((patch.folder / "model.json").stat().st_size, 2e6)


class MeshSettings(Case):
    def test_the_fifteen_materials_and_the_default(self):
        names = "steel iron bronze brass aluminium glass ceramic stone plastic spruce maple rosewood".split()
        names += ["soda-lime", "borosilicate", "lead-crystal"]
        patch = made("modalmesh", message=", ".join(["print", *(f"material {name}, print" for name in names)]))
        default, *named = [line for line in patch.console.splitlines() if "kg/m^3" in line]
        self.assertEqual((default, len(set(named))), (named[0], 15))

    def test_the_glasses(self):
        for name, hz in [("glass", 626.2), ("soda-lime", 685.5), ("borosilicate", 691.6)]:
            patch = made("modalmesh -sync", message=f"quality draft, count 1, material {name}, bar 0.2 0.02 0.005, bang")
            self.assertLess(cents(patch.model(), [hz])[0], 1, name)

    def test_levels_are_flat_where_all_modes_radiate_in_full(self):
        # A blow of 1 gives a mode the velocity of its inverse mass at that place, whatever its frequency.
        def tilt_db(radiation, power):
            message = f"quality draft, count 12, radiation {radiation}, bar 1 0.5 0.4, bang"
            modes = made("modalmesh -sync", message=message).model()["modes"]
            return np.ptp([20 * np.log10(np.hypot(*mode["shape"]["weight"]) / mode["shape"]["inverse_mass_per_kg"]
                                         * mode["freq_hz"] ** power) for mode in modes])
        self.assertLess(tilt_db(1, 0), 0.1)
        self.assertLess(tilt_db(0, 1), 0.1)  # A contact pickup has the displacement

    def test_a_model_that_cannot_be_heard_says_so(self):
        def console(message):
            files = {"cube.obj": (ROOT / "tests/files/meshes/small_cube.obj").read_bytes()}
            return made("modalmesh -sync", message=f"quality draft, count 4, {message}read cube.obj", files=files).console
        self.assertRegex(console(""), r"no mode can be heard: the lowest is at 57\.\d kHz.* 0.025 m long; is the unit right")
        self.assertRegex(console("size 200, "), r"no mode can be heard: the highest is at 9\.\d+ Hz")
        self.assertNotIn("can be heard", console("unit cm, "))

    def test_units(self):
        patch = made("modalmesh -sync", message="quality draft, count 1, bar 6 0.06 0.03, bang, unit m, bang, unit cm, bang, unit in, bang")
        np.testing.assert_allclose([extent[0] for extent in patch.said("extent")], [0.006, 6, 0.06, 6 * 0.0254], 1e-5)

    def test_only_read_and_bang_start_it(self):
        self.assertEqual(made("modalmesh -sync", message="bar 0.3 0.03 0.01, material glass, size 1, radiation 0").said(), [])
        files = {"cube.obj": (ROOT / "tests/files/meshes/small_cube.obj").read_bytes()}
        for start in ("read cube.obj", "bar 0.3 0.03 0.01, bang"):
            self.assertEqual(made("modalmesh -sync", message=f"quality draft, count 1, {start}", files=files).said("size"), [[1, 1, 1]])

    def test_a_small_hole_is_capped_and_a_large_one_needs_a_thickness(self):
        def cup(height, message=""):  # A box without its lid, which would be 1 / (1 + 4 height) of it
            corners = "".join(f"v {x} {y} {z}\n" for z in (0, height) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)))
            faces = "f 4 3 2 1\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n"
            return made("modalmesh -sync", message=f"quality draft, count 1, unit cm, {message}read cup.obj", files={"cup.obj": corners + faces}, errors=True)
        np.testing.assert_allclose(cup(8).said("mass"), [[8 * 7850e-6]], 1e-4)
        self.assertIn("open surface", cup(4).console)
        np.testing.assert_allclose(cup(4, "thickness solid, ").said("mass"), [[4 * 7850e-6]], 1e-4)

    def test_clamp_off_frees_it(self):
        self.assertLess(cents(made("modalmesh -sync", message=f"{BAR}, count 1, clamp 0 0 0 0 1 1, clamp off, bang").model(), BAR_HZ).max(), 3)
