"""Numeric matrices from a little-endian MAT-file of version 5, so that the tests need not trust the library's reader."""
import struct
import zlib
from pathlib import Path

import numpy as np

TYPES = {1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4", 7: "<f4", 9: "<f8"}
COMPRESSED, SPARSE = 15, 5


def elements(data):
    while data:
        kind, size = struct.unpack("<II", data[:8])
        if kind >> 16:  # A small element shares its tag's eight bytes
            yield kind & 0xFFFF, data[4:4 + (kind >> 16)]
            data = data[8:]
        elif kind == COMPRESSED:
            yield from elements(zlib.decompress(data[8:8 + size]))
            data = data[8 + size:]
        else:
            yield kind, data[8:8 + size]
            data = data[8 + -(-size // 8) * 8:]


def read_mat(path):
    matrices = {}
    for _, body in elements(Path(path).read_bytes()[128:]):
        flags, shape, name, *parts = (np.frombuffer(data, TYPES[kind]) for kind, data in elements(body))
        if flags[0] & 0xFF == SPARSE:
            rows, starts, values = parts
            value = np.zeros(shape)
            value[rows[:starts[-1]], np.repeat(np.arange(shape[1]), np.diff(starts))] = values[:starts[-1]]
        else:
            value = parts[0].astype(float).reshape(shape, order="F")
        matrices[name.tobytes().decode()] = value
    return matrices
