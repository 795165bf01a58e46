"""What the tests and the benchmark of joins share."""
import numpy as np

from harness import ROOT, Patch
from truth import cents

FILES = ROOT / "tests" / "files"


def poles_of(model):
    """In rad/s, by rising frequency."""
    poles = np.array([2j * np.pi * mode["freq_hz"] - mode["decay_per_s"] for mode in model["modes"]])
    return poles[np.argsort(poles.imag)]


def sizes_of(model):
    def size(gain):
        return np.hypot(*gain) if isinstance(gain, list) else abs(gain)
    return np.array([size(mode["in"][0]) * size(mode["out"][0]) for mode in model["modes"]])


def strength_for(coupling, omegas, weights, body_pole):
    """The manual's rule, for a body of one mode. `coupling` is each mode's spring over the body's mass."""
    s = np.asarray(omegas) * (0.25 + 1j)
    mobility = np.abs(s / ((s - body_pole) * (s - np.conj(body_pole))))
    return (np.average(coupling * mobility / (2 * np.asarray(omegas)), weights=weights) / 0.02) ** 0.25


def one_mode(pole):
    return f"resonances {pole.imag / 2 / np.pi} 1 {-pole.real}"


def join(patch, left, body, *messages):
    """`left` and `body` are each a box and its message. Returns the [modaljoin] and the box at its left."""
    joint = patch.obj("modaljoin")
    for message in messages:
        patch.send(joint, message.replace("right ", ""), inlet=int(message.startswith("right ")))
    for inlet, part in ((1, body), (0, left)):
        if part:
            maker = patch.obj(part[0])
            patch.connect(maker, joint, inlet=inlet)
            patch.send(maker, *part[1:])
    return joint, maker


def try_pair(left, body):
    """At the defaults: its cents, or None if it says that the note is split; its peak and its level in the first
    second, in dB from the left model's; and the peak of a bow on it."""
    patch = Patch()
    alone, player, bow = patch.obj("modal~"), patch.obj("modal~"), patch.obj("modalcontact~ bow")
    joint, maker = join(patch, left, body)
    patch.keep(joint)
    patch.keep(maker, name="left.json")
    patch.watch(joint, 1)
    for source, sink in ((maker, alone), (joint, player), (joint, bow)):
        patch.connect(source, sink)
        patch.record(sink)
    for box in (alone, player):
        patch.send(box, "bang")
    patch.send(bow, "0.7", inlet=1)
    own, struck, bowed = patch.run(48000)
    left_model, whole = patch.model("left.json"), patch.model()
    own_hz, joined_hz = ([mode["freq_hz"] for mode in model["modes"]] for model in (left_model, whole))
    named = np.abs(np.array(own_hz) / whole["fundamental_hz"] - 1) < 0.03
    root_hz = own_hz[np.argmax(sizes_of(left_model) * (named if named.any() else 1))]
    off = None if patch.said("split") else min(cents(freq, root_hz) for freq in joined_hz if freq > 0)
    changes = [20 * np.log10(size(struck) / size(own)) for size in (lambda x: np.abs(x).max(), np.linalg.norm)]
    return off, *changes, np.abs(bowed).max()
