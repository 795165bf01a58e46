"""[modalview]."""
import os
import re
import shutil
import subprocess
import time
import unittest
from pathlib import Path

import numpy as np

from harness import LIBRARY, PD, Patch, errors_in, not_instrumented, on_linux, pd_command

MODES = "modes 200 0.4 1000 2000 -0.04 inf"
LEFT, TOP = 44, 4  # Of the plot, in the box


def place(freq_hz, db=None, t60_ms=None):
    """In pixels, by the scales that the picture has on its edges."""
    return round(160 * np.log10(freq_hz / 20)), round((6 - db) / 0.6 if t60_ms is None else 130 + 18 * (5 - np.log10(t60_ms)))


def drawn(patch, *message, chosen=None, **options):
    """The pixels of each mode: across, and down to its level and its decay. Last comes 1 if it has squares."""
    text = (LIBRARY / "modalview.pd").read_text()
    (patch.folder / "view.pd").write_text(text.replace("\\$0-plot", "plot").replace("\\$0-chosen", "chosen"))
    view = patch.obj("view")
    patch.watch(view, 0)
    patch.send(view, *message)
    if chosen is not None:
        patch.send(None, "; chosen", chosen, at=100)
    patch.send(None, "; pd-plot write drawn.txt", at=200)
    patch.run(stop_ms=300, **options)
    data = (patch.folder / "drawn.txt").read_text()
    return np.array([row.split() for row in re.findall(r"^\S+-mode ([^;]*);", data, re.M)], float).reshape(-1, 6)[:, [0, 2, 3, 5]]


class Drawing(unittest.TestCase):
    def test_each_mode_stands_at_its_frequency_level_and_decay(self):
        patch = Patch()
        np.testing.assert_allclose(sorted(drawn(patch, MODES).tolist()), [[160, 10, 166, 1], [320, 43.33, 130, 1]], atol=0.01)
        self.assertEqual(len(patch.said("model")), 1)

    def test_no_squares_of_the_bell_overlap(self):
        modes = drawn(Patch(), "read church-bell")
        across = np.sort(modes[modes[:, 3] == 1, 0].astype(int))
        self.assertEqual(len(modes), 96)
        self.assertGreaterEqual(np.diff(across).min(), 9)
        self.assertLess(np.abs(modes[:, :1].astype(int) - across).min(axis=1).max(), 9)

    def test_of_close_modes_the_loudest_has_the_squares_unless_another_is_chosen(self):
        for chosen, level_db in ((None, 0), (1, -20), (3, -40)):
            modes = drawn(Patch(), "modes 50 1 100 2000 0.1 100 2001 -1 100 2002 0.01 100", chosen=chosen)
            self.assertEqual(modes[(modes[:, 0] > 300) & (modes[:, 3] == 1), 1].round().tolist(), [place(2000, level_db)[1]])

    def test_a_large_model_is_drawn_by_256_modes(self):
        self.assertTrue(240 < len(drawn(Patch(), "read hall")) <= 256)


@on_linux
@not_instrumented
@unittest.skipUnless(all(map(shutil.which, ("Xvfb", "xdotool", "pd-gui"))) and Path(shutil.which(PD[0]) or "").parent == Path("/usr/bin"),
                     "it needs Xvfb, xdotool, and the system's own Pd with its windows")
class Dragging(unittest.TestCase):
    def wait_for(self, find):
        for _ in range(600):
            if found := find():
                return found
            time.sleep(0.1)
        return self.fail("nothing came in a minute")

    def test_the_mouse_changes_one_value_of_one_mode(self):
        patch = Patch()
        (patch.folder / "hand.pd").write_text(f"""#N canvas 0 0 600 400 12;
#X obj 0 0 modalview;
#X obj 0 300 loadbang;
#X msg 0 330 {MODES};
#X obj 0 360 modes dump;
#X obj 100 360 print mode;
#X connect 1 0 2 0;
#X connect 2 0 0 0;
#X connect 0 0 3 0;
#X connect 3 0 4 0;
""")
        log = patch.folder / "console"
        with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as screen, \
                log.open("w") as console:
            env = {**os.environ, "DISPLAY": f":{screen.stdout.readline().strip()}"}
            command = [word for word in pd_command(["-open", patch.folder / "hand.pd"], batch=False) if word != "-nogui"]
            with subprocess.Popen(command, env=env, stderr=console) as pd:
                try:
                    self.drag_all(env, log)
                finally:
                    pd.kill()
                    screen.terminate()
        self.assertEqual(errors_in(log.read_text()), [])

    def drag_all(self, env, log):
        def xdotool(*words):
            return subprocess.run(["xdotool", *map(str, words)], env=env, capture_output=True, text=True, check=False).stdout

        def modes():
            return [line.split()[2:5] for line in log.read_text().splitlines() if line.startswith("mode:")][-2:]

        def drag(start, across, down, wanted):
            """Until the picture is there, a drag does nothing, and is tried again."""
            def tried():
                if modes() == before:
                    xdotool("mousemove", "--window", window, LEFT + start[0], menu + TOP + start[1], "mousedown", 1, "sleep", 0.05,
                            "mousemove_relative", "--", across, down, "sleep", 0.05, "mouseup", 1, "sleep", 0.3)
                return modes() != before
            before = modes()
            self.wait_for(tried)
            np.testing.assert_allclose(np.array(modes(), float), wanted, 1e-4)
        window = self.wait_for(lambda: xdotool("search", "--onlyvisible", "--name", "hand.pd").split())[-1]
        menu = int(re.search(r"HEIGHT=(\d+)", xdotool("getwindowgeometry", "--shell", window))[1]) - 400
        octave, lossless = 10 ** (48 / 160), [2000, -0.04, np.inf]
        drag(place(200, db=0), 0, 20, [[200, 0.4 * 10 ** (-12 / 20), 1000], lossless])
        drag(place(200, db=-12), 48, 0, [[200 * octave, 0.4 * 10 ** (-12 / 20), 1000], lossless])
        drag(place(2000, t60_ms=1e5), 30, 54, [[200 * octave, 0.4 * 10 ** (-12 / 20), 1000], [2000, -0.04, 100]])
