"""Makes the instruments in this folder with the library's own objects, in Pd.

Usage: make.py LIBRARY_FOLDER OUTPUT_FOLDER PD_COMMAND...
"""
import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

MIDDLE_C_HZ = 261.6256
LN_1000 = math.log(1000)
PEAK = 0.8


def through(*boxes, message=None, model=None):
    """The model that comes out of a chain of boxes, when the first gets the message or holds the model."""
    boxes = ["loadbang", None, *(["modes"] if model else []), *boxes, "modes", "t b"]
    lines = [f"#X obj 0 0 {box};" if box else f"#X msg 0 0 {message or 'read in.json'};".replace(",", " \\,") for box in boxes]
    lines += ["#X msg 0 0 write out.json;", f"#X connect {len(boxes)} 0 {len(boxes) - 2} 0;"]
    lines += [f"#X connect {k} 0 {k + 1} 0;" for k in range(len(boxes))]
    lines += ["#X obj 0 0 delay 1;", "#X msg 0 0 \\; pd quit;", f"#X connect 0 0 {len(boxes) + 1} 0;", f"#X connect {len(boxes) + 1} 0 {len(boxes) + 2} 0;"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in.json").write_text(json.dumps(model))
        (folder / "make.pd").write_text("\n".join(["#N canvas 0 0 400 300 12;", *lines, ""]))
        said = subprocess.run([*sys.argv[3:], "-nogui", "-noprefs", "-noaudio", "-nomidi", "-stderr", "-batch", "-r", "48000", "-path",
                               Path(sys.argv[1]).resolve().as_posix(), "-open", (folder / "make.pd").as_posix()], capture_output=True, text=True, check=True)
        if "error" in said.stderr:
            sys.exit(said.stderr)
        return json.loads((folder / "out.json").read_text())


def typed(modes):
    """From frequencies in Hz, gains and T60s in s."""
    return {"format": "modal", "version": 1, "timebase": "typed", "inputs": 1, "outputs": 1,
            "modes": [{"freq_hz": freq, "decay_per_s": LN_1000 / t60, "in": [1], "out": [[0, -gain]]} for freq, gain, t60 in modes]}


def finished(model, pitch_hz, *verbs):
    """The lowest mode of each starts upwards, so that it does not cancel in a morph."""
    lowest = model["modes"][0]
    sign = -1 if lowest["in"][0] * lowest["out"][0][1] > 0 else 1
    return through(*(f"modes {verb}" for verb in (*verbs, f"gain {sign}", f"fundamental {pitch_hz}", f"normalize {PEAK}")), model=model)


def solid(message, is_struck, radiation=1):
    """Frequencies, and gains as the mean over the points of the surface that are struck. A repeated mode counts once.

    The instruments are voiced on the surface's displacement, so the rise of its velocity with frequency is taken out.
    They are solved on the even grid, since a released instrument must keep its sound."""
    model = through("modalmesh -sync", message=f"refine 0, radiation {radiation}, {message}, bang")
    surface = model["surfaces"][0]
    low, high = ([pick(point[axis] for point in surface["points"]) for axis in range(3)] for pick in (min, max))
    struck = [k for k, point in enumerate(surface["points"]) if is_struck(*((x - a) / (b - a) for x, a, b in zip(point, low, high)))]
    modes = []
    for mode, values in zip(model["modes"], surface["modes"]):
        gain = math.hypot(*mode["shape"]["weight"]) * sum(values[k] ** 2 for k in struck) / len(struck) / mode["freq_hz"] ** radiation
        if modes and mode["freq_hz"] < 1.006 * modes[-1][0]:
            modes[-1][1] += gain
        else:
            modes.append([mode["freq_hz"], gain])
    loudest = max(gain for _, gain in modes)
    return [(freq, gain / loudest) for freq, gain in modes if gain > 2e-3 * loudest]


def free_bar(shape, place):
    slow, fast = (math.sinh, math.sin) if shape["n"] else (math.cosh, math.cos)
    return sum(wave(shape["m"] * (place - 0.5)) / wave(shape["m"] / 2) for wave in (slow, fast)) / 2


def bar(geometry, pitch_hz, t60_s, t60_slope, tilt_db):
    """A plain bar's shapes, at the frequencies of this one. The modes that move the middle line of its top are those that bend."""
    modes = solid(f"quality draft, count 16, {geometry}", lambda x, y, z: z > 0.99 and abs(y - 0.5) < 0.05, radiation=0)
    freqs = [freq for freq, gain in modes if gain * freq > 0.35 * modes[0][1] * modes[0][0]]
    model = through("modalshape", message=f"count {len(freqs)}, bar")
    for mode, freq in zip(model["modes"], freqs):
        mode.update(freq_hz=pitch_hz * freq / freqs[0], decay_per_s=LN_1000 / t60_s * (freq / freqs[0]) ** t60_slope)
        mode["in"] = [free_bar(mode["shape"], 0.42)]  # Just off the middle, where a player aims
    return finished(model, pitch_hz, f"tilt {tilt_db}")


def round_body(modes, heard_hz, pitch_hz, t60_s, t60_slope, tilt_db, beat_hz):
    """Scaled so that `heard_hz` is the pitch. No real one is quite round, so each mode beats with a partner."""
    model = typed((pitch_hz * freq / heard_hz, gain, t60_s * (freq / heard_hz) ** -t60_slope) for freq, gain in modes)
    return finished(model, pitch_hz, f"tilt {tilt_db}", f"beat {beat_hz} 1.2 0.35")


def marimba():
    return bar("material rosewood, bar 0.35 0.05 0.022 0.022 0.022 0.01589 0.00793 0.00845 0.00793 0.01589 0.022 0.022 0.022", MIDDLE_C_HZ, 1.6, 1.1, -3)


def vibraphone():
    return bar("material aluminium, bar 0.3 0.045 0.013 0.013 0.013 0.00859 0.00502 0.0054 0.00502 0.00859 0.013 0.013 0.013", MIDDLE_C_HZ, 9, 1.1, -3)


def glockenspiel():
    return bar("material steel, bar 0.2 0.03 0.008", 4 * MIDDLE_C_HZ, 5, 1, -2)


def tubular_bell():
    """The ear hears its fourth, fifth and sixth modes as harmonics 2, 3 and 4. The lower ones hardly reach the air."""
    modes = solid("material brass, count 32, revolve 0.0175 0 0.019 0 0.019 1.4 0.0175 1.4", lambda x, y, z: 0.9 < z < 0.999, radiation=0.7)
    bending = [(freq, gain * min(1, freq / modes[3][0]) ** 2) for freq, gain in modes[:7]]
    return round_body(bending, modes[3][0] / 2, MIDDLE_C_HZ, 14, 0.8, 0, 0.7)


def church_bell():
    """Its shape puts the hum, prime, tierce, quint and nominal within 10 cents of their notes. The rest is tuned away, as on a lathe."""
    section = ("0.5 0 0.482 0.037 0.452 0.096 0.383 0.192 0.308 0.321 0.286 0.481 0.269 0.642 0.25 0.749 0.194 0.813 0 0.833 "
               "0 0.788 0.174 0.773 0.229 0.749 0.25 0.642 0.267 0.481 0.29 0.321 0.325 0.192 0.371 0.096 0.424 0.037 0.488 0")
    modes = solid(f"material bronze, count 128, revolve {section}", lambda x, y, z: 0.03 < z < 0.15)
    modes[:5] = [(modes[1][0] * 2 ** (semitones / 12), gain) for semitones, (_, gain) in zip((-12, 0, 3, 7, 12), modes)]
    return round_body(modes, modes[1][0], MIDDLE_C_HZ, 11, 0.9, -2, 0.4)


def wine_glass():
    """A hand holds its stem. The lowest mode, in which the cup rocks on that, is left out."""
    section = ("0 0 34 0 34 2 6 6 3.5 14 3.5 74 9 82 25 92 37 110 "
               "40 130 37 155 32 180 30.8 180 35.8 155 38.6 130 35.3 110.5 23.5 94 8 86 0 85")
    modes = solid(f"material glass, unit mm, count 32, clamp 0 0 0 1 1 0.45, revolve {section}", lambda x, y, z: 0.9 < z < 0.99)[1:]
    return round_body(modes, modes[0][0], 2 * MIDDLE_C_HZ, 5, 0.9, -4, 1.5)


def bowl():
    arc = [(math.sin(k * math.pi / 28), math.cos(k * math.pi / 28)) for k in range(17)]
    section = [(0.1 * r, -0.08 * z) for r, z in arc] + [(0.097 * r, -0.077 * z) for r, z in reversed(arc)]
    numbers = " ".join(f"{value:.5f}" for point in section for value in point)
    modes = solid(f"material bronze, count 24, revolve {numbers}", lambda x, y, z: 0.85 < z < 0.97)
    return round_body(modes, modes[0][0], MIDDLE_C_HZ, 25, 0.7, -7, 1.8)


def piano_string():
    """The partners are the other strings of the key, which give the long aftersound."""
    model = through("modalshape", message=f"count 56, stiffness 0.00035, t60 4000 400 6000, mass 0.004, string {MIDDLE_C_HZ}")
    return finished(model, MIDDLE_C_HZ, "tilt -3", "beat 0.2 3.5 0.25")


def guitar_body():
    """The air, the top and the back, and above them a plate with a Q of about 40."""
    model = through("modalshape", "modes range 280 6000", "modes tilt -1", message="count 150, aspect 1.3, t60 1400 15 6000, plate 62")
    loudest = max(abs(complex(*mode["out"][0]) * mode["in"][0]) for mode in model["modes"])
    plate = [(mode["freq_hz"], 0.5 * mode["out"][0][1] * mode["in"][0] / loudest, LN_1000 / mode["decay_per_s"]) for mode in model["modes"]]
    return finished(typed([(98, 0.8, 0.55), (196, 1, 0.3), (243, -0.4, 0.25), *plate]), 98)


def timpani():
    """The air adds mass, most to the long waves. That brings the modes with 1, 2 and 3 nodal diameters near 2 : 3 : 4. Those with none radiate, and die."""
    def loaded(wave_number):
        return wave_number / math.sqrt(1 + 11 / wave_number)
    model = through("modalshape", message="count 80, membrane")
    principal = min(mode["shape"]["n"] for mode in model["modes"] if mode["shape"]["m"] == 1)
    for mode in model["modes"]:
        ratio = loaded(mode["shape"]["n"]) / loaded(principal)
        mode.update(freq_hz=MIDDLE_C_HZ / 2 * ratio, decay_per_s=LN_1000 / (0.25 if mode["shape"]["m"] == 0 else 3.5 / ratio ** 1.2))
    return finished(model, MIDDLE_C_HZ / 2, "tilt -2")


def plate():
    return finished(through("modalshape", message=f"count 200, aspect 1.41, t60 7000 1200 8000, plate {MIDDLE_C_HZ / 2}"), MIDDLE_C_HZ / 2)


def hall():
    """The direct sound, and a random tail with half its energy, other in each ear. It is a filter, so a signal keeps about its level."""
    dice, count, rate_hz, direct = random.Random(1), 3000, 48000, 0.7
    edges = [(40 ** 0.55 + (12000 ** 0.55 - 40 ** 0.55) * k / count) ** (1 / 0.55) for k in range(count + 1)]
    modes = []
    for low, high in zip(edges, edges[1:]):
        freq = low + (high - low) * dice.random()
        decay = LN_1000 / 2.4 * (1 + freq / 4000)
        gain = rate_hz * direct * math.sqrt(4 * decay * (high - low) / rate_hz ** 2 / (1 + (freq / 5000) ** 2))
        phases = [2 * math.pi * dice.random() for _ in range(2)]
        modes.append({"freq_hz": round(freq, 2), "decay_per_s": round(decay, 2), "in": [1],
                      "out": [[round(gain * math.cos(phase), 2), round(gain * math.sin(phase), 2)] for phase in phases]})
    return {**typed([]), "timebase": "continuous", "outputs": 2, "fundamental_hz": MIDDLE_C_HZ, "fir": [[[direct], [direct]]], "modes": modes}


def write(model, path):
    """A line for each mode, with seven digits."""
    def text(value):
        return json.dumps(json.loads(json.dumps(value), parse_float=lambda digits: float(f"{float(digits):.7g}")), separators=(",", ":"))
    head = {key: value for key, value in model.items() if key != "modes"}
    path.write_text(text(head)[:-1] + ',"modes":[\n' + ",\n".join(map(text, model["modes"])) + "]}\n")


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    for make in (marimba, vibraphone, glockenspiel, tubular_bell, church_bell, wine_glass, bowl, piano_string, guitar_body, timpani, plate, hall):
        write(make(), Path(sys.argv[2], make.__name__.replace("_", "-") + ".json"))
