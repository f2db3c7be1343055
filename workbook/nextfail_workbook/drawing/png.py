"""A quick PNG encoder, since compressing a picture would otherwise take most of a slider move."""

import struct
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from nextfail_workbook.drawing.lettering import Pixels

# zlib-ng has zlib's interface and format, at several times its speed.
zlib = import_module("zlib_ng.zlib_ng" if find_spec("zlib_ng") else "zlib")


def encode_png(pixels: Pixels) -> bytes:
    """RGBA pixels as a PNG. Unlike Pillow, it does not try five filters on every row."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), dtype=np.uint8)  # each row starts with its filter, none
    rows[:, 1:] = pixels.reshape(height, -1)
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 2), b"IEND")
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
