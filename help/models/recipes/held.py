"""The instruments that a bow or a breath keeps going."""
from typing import Sequence

import numpy as np

from figures import FIGURES
from workbench import (LN_1000, MIDDLE_C_HZ, RATE, Floats, Json, Workbench, at_key, from_db, hz_of, instrument,
                       loudness, typed)

DYNAMICS_DB = 30
PLAIN_MOTION = 0.75  # At which the spectrum is the model's own
PLAIN_LOUDNESS = 0.035
KEYS_IN_ZONE = 3
QUALITY = 30  # Of an air column's lowest resonance
HIGHEST_HARMONIC_HZ = 9000


def held_settings(kind: str, noise: float, release_s: float, track: float) -> Json:
    return {"uses_contact": True, "legato": True, "track": track, "release_per_s": LN_1000 / release_s, "even": "off",
            "contact": {"kind": kind, "partial": 1, "noise": noise, "dynamics_db": DYNAMICS_DB}}


def harmonics_of(sound: Floats, pitch_hz: float, count: int) -> Floats:
    power = np.abs(np.fft.rfft(sound * np.hanning(len(sound)))) ** 2
    numbers = np.round(np.fft.rfftfreq(len(sound), 1 / RATE) / pitch_hz).astype(int)
    return np.sqrt(np.bincount(numbers, power, count + 1)[1:count + 1])


def air_column(poles: np.ndarray, strengths: Floats, residues: np.ndarray) -> Json:
    """The mouthpiece meets each mode with its strength, whatever is heard of it."""
    model = typed(poles.imag / 2 / np.pi, -poles.real, residues, MIDDLE_C_HZ)
    for number, (mode, strength) in enumerate(zip(model["modes"], strengths), 1):
        mode["shape"] = {"kind": "sine", "m": number, "weight": mode["out"][0], "inverse_mass_per_kg": 2 * strength}
    return model


def radiating(poles: np.ndarray, gains: Floats) -> np.ndarray:
    """The residues with which the modes together have these gains at their own frequencies."""
    s = 1j * poles.imag[:, None]
    upper, lower = 0.5 / (s - poles), 0.5 / (s - poles.conj())
    system = np.c_[upper + lower, 1j * (upper - lower)]
    wanted = gains * np.where(np.arange(len(poles)) % 2, 1j, -1j)
    parts = np.linalg.solve(np.r_[system.real, system.imag], np.r_[wanted.real, wanted.imag])
    residues = parts[:len(poles)] + 1j * parts[len(poles):]
    return residues / abs(residues[0])


def wind(bench: Workbench, name: str, settings: Json, keys: Sequence[int], losses: float, even: float) -> Json:
    """A row of resonances, whose decay rates go with this power of their number, and whose even ones have this
    strength. The bell and the tone holes are the gains that give the flow through the valve the harmonics of the
    figures. All zones are stored at one pitch, so that a slur glides."""
    contact = settings["contact"]
    zones: list[Json] = []
    models = []
    for key in range(keys[0] + 1, keys[1] + 2, KEYS_IN_ZONE):
        numbers = np.arange(1, np.clip(HIGHEST_HARMONIC_HZ // hz_of(key), 12, 48) + 1)
        poles = 2 * np.pi * MIDDLE_C_HZ * (1j * numbers - np.minimum(numbers ** losses / (2 * QUALITY), 0.2))
        strengths = np.where(numbers % 2, 1, even)
        setup = [contact["kind"], "partial 1", "track 1", f"dynamics {DYNAMICS_DB}", f"freq {hz_of(key)}"]
        flow = bench.sound("modalcontact~", air_column(poles, strengths, 1j + 0 * poles),
                           [(0, message) for message in setup], 1.5, outlet=1, motion=PLAIN_MOTION)[RATE:]
        sizes = harmonics_of(flow - flow.mean(), hz_of(key), len(numbers))
        sizes = np.maximum(sizes, 0.1 * np.maximum.accumulate(sizes[::-1])[::-1] + 1e-5 * sizes.max())  # No deep holes
        levels_db = at_key(FIGURES[name]["harmonics_db"], key)
        beyond_db = levels_db[-3:].mean() - 24 * np.log2(numbers / (len(levels_db) - 1))
        wanted_db = np.r_[levels_db, beyond_db[len(levels_db):]][:len(numbers)]
        models.append(air_column(poles, strengths, radiating(poles, from_db(wanted_db) / sizes)))
        alone = instrument({**settings, "limit": 0}, [{"layers": [{"takes": [0]}]}], models[-1:])
        note = bench.sound("modalpoly~ 1", alone, [(0, f"{key} {127 * PLAIN_MOTION}")], 1)[RATE // 2:]
        level = np.sqrt(loudness(note) * note.std())  # Low notes are a little softer to the ear, as real ones are
        zones.append({"keys": [key - 1, key + 1],
                      "layers": [{"takes": [len(models) - 1], "gain": PLAIN_LOUDNESS / level}]})
    zones[0]["keys"][0] = zones[-1]["keys"][1] = None
    return instrument(settings, zones, models)


def clarinet(bench: Workbench) -> Json:
    return wind(bench, "clarinet", held_settings("reed", 0.12, 0.12, 1), (50, 91), losses=0.5, even=1e-3)


def horn(bench: Workbench) -> Json:
    """Its valve has no mass, like a reed. Lips that have one take eight periods to settle: too long in the bass."""
    return wind(bench, "horn", held_settings("reed", 0.03, 0.12, 1), (35, 77), losses=1.5, even=1.0)


def cello_body() -> Json:
    """Modes that lie about evenly, as a plate's do, and overlap more and more. The figures give their heights."""
    random = np.random.default_rng(4)
    places = np.geomspace(95 + 500, 9000 + 500, 64) - 500
    freqs_hz = places + np.gradient(places) * random.uniform(-0.25, 0.25, len(places))
    decays_per_s = np.pi * (10 + freqs_hz / 16)
    bands_hz, levels_db = np.transpose(FIGURES["cello"]["body_db"])
    gains = from_db(np.interp(np.log(freqs_hz), np.log(bands_hz), levels_db)) * decays_per_s
    turns = 2 * np.pi * freqs_hz + 1j * decays_per_s  # In this phase, the steady drag of the bow is not heard
    signs = random.choice([-1, 1, 1, 1, 1, 1], len(gains))
    return typed(freqs_hz, decays_per_s, turns / np.abs(turns) * signs * gains / gains.max(), 100)


def cello(bench: Workbench) -> Json:
    string = bench.model("modalshape string 131", "t60 700 40 5000", "count 64")
    settings: Json = {**held_settings("bow", 0.15, 0.12, 0.5), "strength": 0.3, "mix": 1}
    settings["contact"]["partial"] = 0
    settings["inputs"] = [{"x": 0.065}]  # A point that bows leaves a hole in the partials, which a real bow fills
    made = instrument(settings, [{"layers": [{"takes": [0]}]}], [string], body=cello_body())
    score = [event for k, key in enumerate(range(36, 82, 5)) for event in ((k, "clear"), (k, f"{key} 95"))]
    notes = bench.sound("modalpoly~ 1", made, [(0, "limit 0"), *score], 10).reshape(10, -1)[:, RATE // 2:]
    settings["gain"] = PLAIN_LOUDNESS / float(np.median([np.sqrt(loudness(note) * note.std()) for note in notes]))
    return made
