"""Whole patches in one call, for the tests of defaults and small rules."""
import unittest

import numpy as np

from harness import Patch, errors_in
from truth import error_db

LN_1000 = np.log(1000)


def played(box, *scores, samples=4800, source=None, outlet=0):
    """One box for each score: a message, or a list of times in ms and messages. `source` is a maker and its message."""
    patch = Patch()
    maker = patch.obj(source[0]) if source else None
    players = [patch.obj(box, maker) for _ in scores]
    if source:
        patch.send(maker, source[1])
    for player, score in zip(players, scores):
        for at, message in [(None, score)] if isinstance(score, str) else score:
            patch.send(player, message, at=at)
        patch.record(player, outlet)
    return patch.run(samples)


def made(*boxes, message, files=None, errors=False, **arrays):
    """The patch in which the first box got the message. It has the reports of the last, and its last model."""
    patch = Patch()
    for name, contents in (files or {}).items():
        (patch.folder / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    for name, samples in arrays.items():
        patch.array(name, samples)
    chain = patch.chain(*boxes)
    patch.watch(chain[-1], 1)
    patch.keep(chain[-1])
    patch.send(chain[0], message)
    patch.run(errors=errors)
    return patch


def modes_of(patch):
    """Rows of frequency, size of the gain, and T60 in ms."""
    return np.array([[mode["freq_hz"], np.linalg.norm(mode["in"][0]) * np.linalg.norm(mode["out"][0]), 1000 * LN_1000 / mode["decay_per_s"]]
                     for mode in patch.model()["modes"]])


def complaints(*cases):
    """The errors of boxes that each get a message."""
    patch = Patch()
    for box, message in cases:
        patch.send(patch.obj(box), message)
    patch.run(errors=True)
    return errors_in(patch.console)


class Case(unittest.TestCase):
    def same(self, actual, truth, bound_db=-100):
        self.assertLess(error_db(actual, truth), bound_db)

    def differs(self, actual, truth):
        self.assertGreater(error_db(actual, truth), -40)

    def check_defaults(self, box, before, after, pairs, **options):
        """Saying the default changes nothing, and saying the other value does."""
        plain, *others = played(box, *(f"{before}, {one}, {after}" for one in ("print", *sum(pairs, ()))), **options)
        for pair, default, other in zip(pairs, others[::2], others[1::2]):
            with self.subTest(pair):
                self.same(default, plain)
                self.differs(other, plain)
