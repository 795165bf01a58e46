"""The instruments that are struck or plucked.

A key has three kinds of modes. Its partials are those of a stiff string, or at the ratios to which its bar or bell is
tuned. Each may have a twin that beats with it: the other strings of a key, or the other of a pair in a round body. The
knock and the wash are dense modes at random frequencies, which are different on every key.
"""
from typing import Callable, NamedTuple, Optional

import numpy as np

from figures import FIGURES
from workbench import LN_1000, RATE, Floats, Json, at_key, from_db, hz_of, instrument, loudness, typed

HIGHEST_HZ = 17000
WASH_HZ = 62.5 * 2.0 ** np.arange(9)  # The figures of the wash are for these octaves,
NUMBERS = np.array([1, 2, 3, 4, 6, 9, 13, 20, 30, 45, 70, 110, 180])  # and those of a string for these partials
FIGURES_VELOCITY, SOFT_VELOCITY = 110, 35
LOUDNESS = 0.09  # At the greatest velocity, before the headroom of a voice


class Twins(NamedTuple):
    partials: int
    level_db: float
    t60_ratio: float
    beat: Callable[[Floats], Floats]  # The most, in Hz, for each frequency


class Strings(NamedTuple):
    stiffness: dict[int, list[float]]  # Its logarithm to the base 10, by key
    place: float  # Of the hammer or the finger
    most_partials: int


class Recipe(NamedTuple):
    keys: tuple[int, int]
    wash_modes: int
    wash_from: float  # The lowest frequency of the wash, over the note's
    settings: Json
    twins: Optional[Twins] = None
    strings: Optional[Strings] = None
    stretch_cents: dict[int, list[float]] = {60: [0]}
    outputs: int = 2
    last_damper: int = 127
    tube_quality: float = 0


def playing(release_s: float, **more: object) -> Json:
    return {"even": "off", "hardness": [1, 1], "vary": 0.3, "spread": 0.4, "release_per_s": LN_1000 / release_s, **more}


UNDAMPED = float("inf")
RECIPES = {
    "piano": Recipe(
        (21, 108), 20, 0, playing(0.25, half_pedal=True, strings=[36, 59], strength=0.28, mix=0, spread=0.6),
        Twins(8, -13, 4.5, lambda hz: 0.1 + 0.0009 * hz),
        Strings({21: [-3.6], 36: [-3.9], 48: [-3.85], 60: [-3.5], 72: [-3.1], 84: [-2.65], 108: [-1.8]}, 0.122, 56),
        {21: [-22], 33: [-9], 48: [-3], 69: [0], 84: [6], 96: [16], 108: [32]}, outputs=1, last_damper=88),
    "guitar": Recipe(
        (40, 83), 44, 0, playing(0.3), Twins(10, -12, 2.2, lambda hz: 0.15 + 0.0007 * hz),
        Strings({40: [-4.6], 55: [-4.1], 64: [-4.6], 83: [-4.0]}, 0.19, 45)),
    "concert-marimba": Recipe((36, 96), 70, 0, playing(UNDAMPED), tube_quality=28),
    "xylophone": Recipe((60, 108), 100, 0, playing(UNDAMPED)),
    "vibes": Recipe((53, 89), 80, 0, playing(0.25, half_pedal=True, motor_hz=5, motor_depth=0.3), tube_quality=20),
    "orchestra-bells": Recipe((79, 108), 110, 0, playing(UNDAMPED), Twins(3, -20, 0.8, lambda hz: 1 + 0.0006 * hz)),
    "chimes": Recipe((60, 77), 120, 0.5, playing(8), Twins(11, -9, 1.3, lambda hz: 0.4 + 0.0006 * hz)),
    "carillon": Recipe((55, 103), 70, 0.5, playing(UNDAMPED), Twins(12, -11, 1.1, lambda hz: 0.3 + 0.0008 * hz)),
    "kettledrums": Recipe((38, 57), 150, 0.5, playing(UNDAMPED), Twins(6, -9, 1.2, lambda hz: 0.5 + 0.004 * hz)),
    "handpan": Recipe((50, 81), 100, 0, playing(UNDAMPED), Twins(3, -18, 1.3, lambda hz: 1 + 0.003 * hz)),
}


class Modes(NamedTuple):
    freqs_hz: Floats
    t60s: Floats
    gains: Floats


def figures_at(name: str, key: float) -> dict[str, Floats]:
    found = {}
    for what, table in FIGURES[name].items():
        if what.endswith("t60s"):
            found[what] = np.exp(at_key({row: list(np.log(values)) for row, values in table.items()}, key))
        elif what != "from":
            found[what] = at_key(table, key)
    return found


def string_partials(strings: Strings, figures: dict[str, Floats], key: float, pitch_hz: float) -> Modes:
    """High up on a long string, each partial stands for several."""
    stiffness = 10 ** at_key(strings.stiffness, key)[0]
    every = np.arange(1, NUMBERS[-1] + 1)
    freqs_hz = pitch_hz * every * np.sqrt((1 + stiffness * every ** 2) / (1 + stiffness))
    audible = np.count_nonzero(freqs_hz < min(HIGHEST_HZ, 3500 + 30 * pitch_hz))
    places = np.arange(min(audible, strings.most_partials))
    numbers = 1 + places + np.round((audible - len(places)) * (places / max(places[-1], 1)) ** 6).astype(int)
    # No hammer or finger is a point, so no partial is quite missing.
    comb = np.where(numbers * strings.place < 0.5, 1, np.hypot(np.sin(np.pi * numbers * strings.place), 0.3))
    levels_db, log_t60s = (np.interp(np.log(numbers), np.log(NUMBERS), row)
                           for row in (figures["levels_db"], np.log(figures["t60s"])))
    return Modes(freqs_hz[numbers - 1], np.exp(log_t60s),
                 from_db(levels_db) * comb * np.sqrt(np.diff(numbers, prepend=0)))


def wash_of(recipe: Recipe, figures: dict[str, Floats], pitch_hz: float, random: np.random.Generator) -> Modes:
    """Its modes lie closer in the treble, by octaves, as those of a plate or a shell do."""
    edges = np.linspace(max(55, recipe.wash_from * pitch_hz) ** 0.15, HIGHEST_HZ ** 0.15, recipe.wash_modes + 1)
    freqs_hz = (edges[:-1] + np.diff(edges) * random.uniform(0.15, 0.85, recipe.wash_modes)) ** (1 / 0.15)
    levels_db, log_t60s = (np.interp(np.log(freqs_hz), np.log(WASH_HZ), row)
                           for row in (figures["wash_db"], np.log(figures["wash_t60s"])))
    return Modes(freqs_hz, np.exp(log_t60s), from_db(levels_db) * np.sqrt(np.diff(np.log2(edges)) / 0.15))


def modes_of(recipe: Recipe, figures: dict[str, Floats], key: float, random: np.random.Generator) -> Modes:
    pitch_hz = hz_of(key + at_key(recipe.stretch_cents, key)[0] / 100)
    partials = (string_partials(recipe.strings, figures, key, pitch_hz) if recipe.strings else
                Modes(pitch_hz * figures["ratios"], figures["t60s"], from_db(figures["levels_db"])))
    parts = [partials._replace(gains=partials.gains * random.choice([-1, 1], len(partials.gains)))]
    if twins := recipe.twins:
        freqs_hz, t60s, gains = (values[:twins.partials] for values in parts[0])
        beats_hz = twins.beat(freqs_hz) * random.uniform(0.25, 1, len(gains)) * random.choice([-1, 1], len(gains))
        parts.append(Modes(freqs_hz + beats_hz, t60s * twins.t60_ratio, gains * from_db(twins.level_db)))
    if recipe.tube_quality:  # A bar and its tube have two modes at one pitch, which cancel at first: the note swells
        freq_hz, _, gain = (values[:1] for values in parts[0])
        parts.append(Modes(freq_hz, LN_1000 * recipe.tube_quality / (np.pi * freq_hz), -0.65 * gain))
    wash = wash_of(recipe, figures, pitch_hz, random)
    parts.append(wash._replace(gains=wash.gains * random.choice([-1, 1], len(wash.gains))))
    rows = np.concatenate(parts, axis=1)
    return Modes(*rows[:, rows[0] < HIGHEST_HZ])


def sound_of(modes: Modes, seconds: float) -> Floats:
    """In steps of 240 samples, which is far quicker than a sine for each sample."""
    poles = (2j * np.pi * modes.freqs_hz - LN_1000 / modes.t60s) / RATE
    starts = np.exp(np.outer(np.arange(0, seconds * RATE, 240), poles)) * modes.gains
    return np.ravel((starts @ np.exp(np.outer(poles, np.arange(240)))).imag)


def tilted(modes: Modes, key: float, db_per_octave: float) -> Modes:
    return modes._replace(gains=modes.gains * from_db(db_per_octave * np.log2(modes.freqs_hz / hz_of(key))))


def soundboard() -> Json:
    """It only passes the strings' motion on to one another. What is heard of a board is in each key's figures."""
    freqs_hz = np.geomspace(60, 6000, 24)
    return typed(freqs_hz, 0.6 * freqs_hz, -1j * freqs_hz / freqs_hz[-1], 60)


def struck(name: str) -> Json:
    recipe = RECIPES[name]
    zones: list[Json] = []
    models = []
    for key in range(recipe.keys[0], recipe.keys[1] + 1):
        random = np.random.default_rng(key)
        figures = figures_at(name, key)
        modes = modes_of(recipe, figures, key, random)
        modes = modes._replace(gains=modes.gains / np.abs(sound_of(modes, 0.1)).max())
        modes = Modes(*np.array(modes)[:, np.abs(modes.gains) * np.sqrt(modes.t60s) > 3e-5])
        # A second microphone hears each mode in another phase.
        turns = np.exp(1j * random.uniform(-0.9, 0.9, (len(modes.gains), recipe.outputs)) * np.arange(recipe.outputs))
        models.append(typed(modes.freqs_hz, LN_1000 / modes.t60s, -1j * modes.gains[:, None] * turns, hz_of(key)))
        layers = []
        for velocity in (1, 32, 64, 96, 127):
            tilt = figures["soft_tilt_db"][0] * (FIGURES_VELOCITY - velocity) / (FIGURES_VELOCITY - SOFT_VELOCITY)
            layers.append({"velocities": [velocity, velocity], "takes": [len(models) - 1], "tilt_db_per_octave": tilt,
                           "gain": LOUDNESS / loudness(sound_of(tilted(modes, key, tilt), 0.3)),
                           "damper_factor": int(key <= recipe.last_damper)})
        zones.append({"keys": [key, key], "sampled": True, "layers": layers})
    zones[0]["keys"][0] = zones[-1]["keys"][1] = None
    body = {"body": soundboard()} if "strings" in recipe.settings else {}
    return instrument(recipe.settings, zones, models, **body)
