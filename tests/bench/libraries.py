"""Sample libraries as instruments, inside real Pd, beside what their SFZ files ask of a sampler.

MODAL_LIBRARIES has the paths of further SFZ files, parted by colons.
"""
import os
import re
import resource
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from measure import RATE, Patch, table
from harness import DATA
from likeness import distance_db, from_onset

HEARD = RATE // 3  # The samples of a note that count for its level and its brightness


def regions_of(path):
    """The opcodes of each region that a plain note plays. It only knows as much of the format as the test files use."""
    names, levels, regions = {}, {}, []

    def read(text):
        for line in text.splitlines():
            line = line.split("//")[0]
            if found := re.match(r"\s*#define\s+(\S+)\s+(.*\S)", line):
                names[found[1]] = found[2]
                continue
            for name in sorted(names, key=len, reverse=True):
                line = line.replace(name, names[name])
            if found := re.match(r'\s*#include\s+"(.*)"', line):
                yield from read((path.parent / found[1]).read_text(errors="replace"))
            else:
                yield from re.findall(r"<(\w+)>|(\w+)=(.*?)(?=\s+\w+=|\s*<|\s*$)", line)

    order = ["control", "global", "master", "group", "region"]
    for header, opcode, value in read(path.read_text(errors="replace")):
        if header:
            kept = order[:order.index(header)] if header in order else order
            levels = {name: levels[name] for name in kept if name in levels}
            levels[header] = current = {key: value for level in levels.values() for key, value in level.items()}
            regions += [current] * (header == "region")
        else:
            current.update(dict.fromkeys(("lokey", "hikey", "pitch_keycenter") if opcode == "key" else [opcode], value))
    return [region for region in regions if "locc64" not in region and region.get("trigger", "attack") == "attack"]


def sampler_note(path, region, key, velocity):
    def number(name, default=0):
        return float(region.get(name, default))
    sound, rate = soundfile.read(path.parent / region.get("default_path", "") / region["sample"], always_2d=True)
    semitones = key - number("pitch_keycenter", 60) + number("transpose") + number("tune") / 100
    ratio = Fraction(RATE / rate / 2 ** (semitones / 12)).limit_denominator(3000)
    gain = 10 ** ((number("volume") + number("group_volume")) / 20) * (velocity / 127) ** 2
    return gain * signal.resample_poly(sound[int(number("offset")):3 * rate, 0], ratio.numerator, ratio.denominator)


def fit(path, target):
    """Returns the seconds of CPU."""
    patch = Patch()
    fitter, keyboard = patch.chain("modalfit -sync", "modalpoly~")
    patch.send(fitter, "read", path)
    patch.send(keyboard, "write", target)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    patch.run()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(patch.console)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def notes_of(file, notes, samples, setup="limit 0, vary 0"):
    """Each key and velocity alone, in a new Pd: notes x outlets x samples. Also the ms that the file takes to open."""
    patch = Patch()
    keyboard, timer = patch.obj("modalpoly~ 4 -out 2"), patch.obj("realtime")
    patch.watch(timer, 0)
    patch.send(timer, "bang")
    patch.send(keyboard, "read", file, ",", setup)
    patch.send(timer, "bang", inlet=1)
    samples += -samples % 192  # Whole blocks, and whole ms
    for k, (key, velocity) in enumerate(notes):
        patch.send(keyboard, f"clear, {key} {velocity}", at=k * samples * 1000 // RATE + 0.01)
    for outlet in range(2):
        patch.record(keyboard, outlet)
    sound = np.array(patch.run(samples * len(notes)))
    return sound.reshape(2, len(notes), samples).swapaxes(0, 1), patch.said()[0][0]


def level_db(sound):
    return 10 * np.log10(np.mean(np.square(sound)) + 1e-30)


def centroid_db(sound):
    power = np.sum(np.abs(np.fft.rfft(sound * np.hanning(2 * sound.shape[1])[sound.shape[1]:])) ** 2, 0)
    return 20 * np.log10(power @ np.arange(len(power)) / power.sum())


def cents_apart(ours, real):
    """Of the recording's strongest partial."""
    window = np.hanning(2 * RATE)[RATE:]
    spectra = [np.abs(np.fft.rfft(from_onset(one, RATE) * window, 1 << 21)) for one in (ours, real)]
    peak = 2000 + np.argmax(spectra[1][2000:])
    low = int(peak * 0.985)
    return abs(1200 * np.log2((low + np.argmax(spectra[0][low:int(peak * 1.015)])) / peak))


def own_key(region):
    return np.clip(int(region.get("pitch_keycenter", 60)), int(region["lokey"]), int(region["hikey"]))


def own_step(keys, values, regions, velocity):
    """The most by which a step from key to key differs from an even one between the samples on either side."""
    roots = sorted({own_key(one) for one in regions
                    if int(one.get("lovel", 0)) <= velocity <= int(one.get("hivel", 127))})
    between = np.arange(roots[0], roots[-1] + 1)
    line = np.interp(between, roots, np.interp(roots, keys, values))
    return np.abs(np.diff(np.interp(between, keys, values) - line)).max()


def measure(path, file):
    regions = regions_of(path)
    cpu_s = fit(path, file) if "MODAL_KEEP_FITS" not in os.environ or not file.exists() else np.nan
    firsts = {}
    for region in regions:
        velocity = (int(region.get("lovel", 1)) + int(region.get("hivel", 127)) + 1) // 2
        firsts.setdefault((own_key(region), velocity), region)
    ours, open_ms = notes_of(file, list(firsts), 3 * RATE // 2)
    pairs = [(sound[0], sampler_note(path, firsts[note], *note)) for note, sound in zip(firsts, ours)]
    apart = np.array([(distance_db(*pair), cents_apart(*pair),
                       np.ptp([level_db(from_onset(one, HEARD)) for one in pair])) for pair in pairs])
    roots = sorted({key for key, _ in firsts})
    velocities = range(30, 128)
    swells = [notes_of(file, [(key, v) for v in velocities], HEARD)[0] for key in roots[1::max(1, len(roots) // 5)]]
    keys = [key for key in range(128) if any(int(one["lokey"]) <= key <= int(one["hikey"]) for one in regions)]
    runs = [notes_of(file, [(key, velocity) for key in keys], HEARD)[0] for velocity in (30, 120)]
    values = (lambda note: level_db(note[0]), centroid_db)
    steps = [max(np.abs(np.diff([value(note) for note in run])).max() for run in swells) for value in values]
    steps += [max(own_step(keys, [value(note) for note in run], regions, velocity)
                  for run, velocity in zip(runs, (30, 120))) for value in values]
    if "MODAL_KEEP_FITS" in os.environ:
        np.savez(file.with_suffix(".npz"), apart=apart, notes=list(firsts), keys=keys, roots=roots,
                 swells=[[(level_db(note), centroid_db(note)) for note in run] for run in swells],
                 runs=[[(level_db(note), centroid_db(note)) for note in run] for run in runs])
    samples = {region.get("default_path", "") + region["sample"] for region in regions}
    size = sum((path.parent / name).stat().st_size for name in samples)
    return [path.stem, len(samples), f"{cpu_s:.0f}", f"{file.stat().st_size / 1e6:.1f} of {size / 1e6:.1f}",
            f"{open_ms:.0f}", f"{apart[:, 0].mean():.2f}, {apart[:, 0].max():.2f}",
            *(f"{apart[:, k].max():.2f}" for k in (1, 2)),
            *(f"{steps[k]:.1f}, {steps[k + 1]:.1f}" for k in (0, 2))]


if __name__ == "__main__":
    paths = [Path(name) for name in os.environ.get("MODAL_LIBRARIES", "").split(":") if name]
    folder = Path(sys.argv[1]).with_suffix("")
    folder.mkdir(exist_ok=True)
    table(["Library", "Samples", "CPU, s", "MB", "Opens in ms", "Distance, mean and worst", "Cents", "Level, dB",
           "Step by velocity", "Step by key"],
          [measure(path.resolve(), folder.resolve() / f"{path.stem.replace(' ', '-')}.json")
           for path in paths or [DATA / "notes" / "xylophone" / "xylophone.sfz"]])
