"""The longest block that a message to a player causes, in real time, as CPU time of Pd's thread.

MODAL_EARLIER may name the folder of another release, which is then measured in its place."""
import os
import sys
from pathlib import Path
from typing import Iterator, NamedTuple, Sequence

import numpy as np

from measure import RATE, Patch, table

BUILD = Path(os.environ.get("MODAL_BUILD", Path(__file__).resolve().parents[2] / "build"))
OPTIONS = {"library": Path(os.environ["MODAL_EARLIER"])} if "MODAL_EARLIER" in os.environ else {}
MODELS = sorted(path.stem for path in (Path(__file__).resolve().parents[2] / "help" / "models").glob("*.json"))
BLOCK_MS = 64000 / RATE
STEP_MS = 300
SLIDERS = {"decay": (1, 4), "damp": (20000, 60000), "tilt": (-3, 3), "position": (0.1, 0.9), "pickup": (0.1, 0.9),
           "transpose": (-3, 3), "gain": (0.1, 1)}

Score = list[tuple[float, str]]


class Step(NamedTuple):
    """Messages, at times in ms from the start of the step. Blocks count for `column`, unless that is empty."""
    column: str
    score: Score


def say(column: str, message: str) -> Step:
    return Step(column, [(0, message)])


def drag(name: str, low: float, high: float) -> Step:
    """A hand that crosses the range in a fifth of a second, and sends a value every 5 ms."""
    values = np.linspace(low, high, 41)
    return Step("Sliders", [(5.0 * k, f"{name} {value:.4f}") for k, value in enumerate(values)])


def notes(box: str) -> Step:
    """All 64 voices get a key, one after the other, and hold it."""
    if "poly" not in box:
        return say("Notes", "bang")
    return Step("Notes", [(4.0 * k, f"{30 + k} 100") for k in range(64)])


def steps(box: str, model: str) -> Iterator[Step]:
    other = "plate" if model != "plate" else "timpani"
    yield say("", "decay 4, gain 0.1")
    yield say("`read`", f"read {model}")
    yield say("`level`", "level noise")
    yield notes(box)
    yield say("At rest", "print")
    yield say("`level`", "level peak")
    yield from (drag(name, *ends) for name, ends in SLIDERS.items())
    yield from (say("`read`", f"read {name}") for name in (other, model))
    if "poly" in box:
        yield say("`contact`", "level raw, contact pluck")
        yield say("", "contact none, clear")
        yield say("Ten keys at once", ", ".join(f"{key} 100" for key in range(48, 78, 3)))
        yield say("`contact`", "contact hammer" if OPTIONS else "obstacle 0 1 0.3")


def touched_steps(model: str) -> Iterator[Step]:
    yield say("", f"decay 4, gain 0.1, read {model}")
    yield say("`contact`", "contact pluck")
    yield notes("poly")
    yield say("At rest", "print")
    yield say("`level`", "level noise")
    yield say("`contact`", "contact hammer")
    yield from (drag(name, *SLIDERS[name]) for name in ("decay", "position", "transpose"))
    yield say("`read`", f"read {model}")


def loop_steps() -> Iterator[Step]:
    yield say("Notes", "even 1, bang")
    yield say("`level`", "level noise")
    yield from (drag(name, *ends) for name, ends in (("stiffness", (0, 0.001)), ("position", (0.1, 0.9))))
    yield say("`read`", "read loops.json")
    yield say("Notes", "bang")
    yield say("At rest", "print")
    yield drag("decay", *SLIDERS["decay"])


def maker_steps() -> Iterator[Step]:
    yield say("`read`", "count 900")
    yield drag("freq", 100, 200)


def block_times_ms(box: str, plan: Sequence[Step]) -> np.ndarray:
    """A row for each step. The first comes when Pd has run for a while, as on a stage."""
    patch = Patch()
    player = patch.chain(*box.split(" → "))[0]
    shape, splitter = patch.chain("modalshape string 110", "modal2loop -sync")
    patch.keep(splitter, 1, "loops.json")
    patch.send(shape, "count 100")
    score = [(STEP_MS * (k + 1) + at, message) for k, step in enumerate(plan) for at, message in step.score]
    waits = np.diff([0] + [at for at, _ in score])
    lines = [f"{wait} player {message};" for wait, (_, message) in zip(waits, score)]
    (patch.folder / "score.txt").write_text("\n".join(lines))
    patch.connect(patch.obj("r player"), player)
    patch.send(patch.obj("qlist"), "read score.txt, bang")
    blocks = round(STEP_MS / BLOCK_MS)
    patch.array("times", np.zeros(blocks * (len(plan) + 1)))
    patch.obj("block_times times")
    patch.run(stop_ms=STEP_MS * (len(plan) + 1) + 10, batch=False, paths=[BUILD / "tests" / "bench"], **OPTIONS)
    return np.asarray(patch.contents("times")).reshape(-1, blocks)[1:]


def longest_ms(box: str, plan: Sequence[Step]) -> dict[str, float]:
    """Each block's time is its least in three runs, so that what the system does meanwhile does not count."""
    longest = np.min([block_times_ms(box, plan) for _ in range(3)], 0).max(1)
    columns = {step.column for step in plan if step.column}
    return {name: max(ms for step, ms in zip(plan, longest) if step.column == name) for name in columns}


def main(models: Sequence[str]) -> None:
    columns = ["At rest", "Notes", "`read`", "`level`", "`contact`", "Sliders", "Ten keys at once"]
    cases = [("modalpoly~ 64", "", model, steps("poly", model)) for model in models]
    cases += [("modalpoly~ 64", ", plucked", model, touched_steps(model)) for model in models]
    cases += [(box, "", model, steps(box, model)) for box in ("modal~ -out 2", "modalcontact~")
              for model in models if model in ("plate", "hall")]
    cases += [("delayloop~", "", "100 partials", loop_steps())]
    cases += [("modalshape membrane → modalcontact~", "", "count 900", maker_steps())]
    rows = []
    for box, how, model, plan in cases:
        found = longest_ms(box, list(plan))
        cells = [f"{found[name]:.2f}" if name in found else "" for name in columns]
        rows.append([f"`{box}`, `{model}`{how}", *cells])
    table([f"Longest block, ms; it lasts {BLOCK_MS:.2f}", *columns], rows)


if __name__ == "__main__":
    main([name for name in sys.argv[1:] if name in MODELS] or MODELS)
