"""Plays held notes, and measures them as a player would."""
import numpy as np

from harness import Patch

RATE = 48000
RANGES = {"cello": (36, 81), "clarinet": (50, 91), "horn": (35, 77)}


def hz_of(key):
    return 440 * 2 ** ((key - 69) / 12)


def db(ratio):
    return 20 * np.log10(ratio + 1e-30)


def perform(box, score, seconds, rate=RATE, source=None, outlet=0):
    """The score has times in s, and messages. `source` is a box that makes a model, and its message."""
    patch = Patch()
    player = patch.obj(box)
    if source:
        maker = patch.obj(source[0])
        patch.connect(maker, player)
        patch.send(maker, source[1])
    patch.connect(patch.obj("r player"), player)
    score = sorted(score, key=lambda event: event[0])
    waits = np.diff([0, *(time for time, _ in score)])
    (patch.folder / "score.txt").write_text("".join(
        f"{1000 * wait + 1e-6:.6f} player {part};\n" if k == 0 else f"player {part};\n"
        for wait, (_, message) in zip(waits, score) for k, part in enumerate(message.split(","))))
    patch.send(patch.obj("qlist"), "read score.txt, bang")
    patch.record(player, outlet)
    return patch.run(round(seconds * rate), rate)[0]


def each_alone(box, messages, seconds=0.8, setup="print", **options):
    """A row for each message, from silence."""
    score = [(0, setup), *((k * seconds, f"clear, {message}") for k, message in enumerate(messages))]
    return perform(box, score, seconds * len(messages), **options).reshape(len(messages), -1)


def spectrum(sound, rate=RATE):
    power = np.abs(np.fft.rfft((sound - sound.mean()) * np.kaiser(len(sound), 12), 4 * len(sound))) ** 2
    return np.fft.rfftfreq(4 * len(sound), 1 / rate), power


def pitch_hz(sound, guess_hz, rate=RATE, span=0.25):
    """Of the strongest partial within so many octaves."""
    freqs, power = spectrum(sound, rate)
    peak = np.argmax(power * (np.abs(np.log2(freqs / guess_hz + 1e-9)) < span))
    near = slice(max(peak - 12, 0), peak + 13)
    return np.average(freqs[near], weights=power[near] + 1e-300)


def cents_off(sound, key, rate=RATE):
    return 1200 * np.log2(pitch_hz(sound, hz_of(key), rate) / hz_of(key))


def roughness_db(sound, key, rate=RATE):
    """The share of the energy that lies between the harmonics."""
    freqs, power = spectrum(sound, rate)
    own_hz = pitch_hz(sound, hz_of(key), rate)
    between = np.abs(freqs - np.round(freqs / own_hz) * own_hz) > 5 * rate / len(sound)
    return db(power[between].sum() / power.sum()) / 2


def harmonics_db(sound, key, count=12):
    """Over the sum of all, and no lower than -60 dB."""
    freqs, power = spectrum(sound)
    sums = np.bincount(np.round(freqs / pitch_hz(sound, hz_of(key))).astype(int), power, count + 1)[1:count + 1]
    return np.maximum(db(sums / sums.sum()) / 2, -60)


def centroid_hz(sound, onset=False):
    """Of the amplitudes within 60 dB of the highest: in the middle of the sound, or at its onset."""
    freqs, power = spectrum(np.r_[0 * sound, sound] if onset else sound)
    return np.average(freqs, weights=np.sqrt(power) * (power > 1e-6 * power.max()))


def envelope(sound, key):
    """The level over the period that ends at each sample, or over 5 ms."""
    length = round(RATE / hz_of(key) * np.ceil(hz_of(key) / 200))
    sums = np.cumsum(np.r_[np.zeros(length), sound ** 2])
    return np.sqrt(np.maximum(sums[length:] - sums[:-length], 0) / length)


def speaking_ms(sound, key):
    """Until it stays within 6 dB under its steady level."""
    levels = envelope(sound, key)
    return 1000 * np.flatnonzero(levels < np.median(levels[len(levels) // 2:]) / 2)[-1] / RATE


def dynamics(name, key):
    """The level in dB and the centroid at each velocity from 1."""
    notes = each_alone(f"modalpoly~ 4 {name}", [f"{key} {velocity}" for velocity in range(1, 128)], 0.4)[:, 9600:]
    return db(notes.std(1)), np.array([centroid_hz(note) for note in notes])


def attacks(name, keys, velocities=(1, 40, 90, 127)):
    """For each velocity and key: the ms until it speaks, its cents from 0.2 s on, and its level."""
    pairs = [(key, velocity) for velocity in velocities for key in keys]
    notes = each_alone(f"modalpoly~ 4 {name}", [f"{key} {velocity}" for key, velocity in pairs])
    found = [(speaking_ms(note, key), cents_off(note[9600:], key), db(note[9600:].std()))
             for note, (key, _) in zip(notes, pairs)]
    return np.reshape(found, (len(velocities), len(keys), 3))


def slur(name, first, second):
    """Its deepest dip under the softer note and its peak over the louder, in dB, and the cents of the second."""
    sound = perform(f"modalpoly~ 4 {name}", [(0, f"{first} 90"), (0.6, f"{second} 90"), (0.62, f"{first} 0")], 1.3)
    levels = db(envelope(sound, min(first, second)))
    ends = [np.median(levels[at - 4800:at]) for at in (28800, 62400)]
    change = levels[28800:43200]
    return min(ends) - change.min(), change.max() - max(ends), cents_off(sound[38400:], second)


def tonguing(name, key):
    """Of eight notes a second: the least rise in dB from a gap to its note, and the weakest note under a held one."""
    score = [event for k in range(8) for event in ((k / 8, f"{key} 90"), (k / 8 + 0.08, f"{key} 0"))]
    levels = db(envelope(perform(f"modalpoly~ 4 {name}", [*score, (1, f"{key} 90")], 2), key))
    notes = levels[1200:49200].reshape(8, -1)
    return (notes[1:].max(1) - notes[:-1, 3000:].min(1)).min(), np.median(levels[72000:]) - notes.max(1).min()
