"""Text as small cached pictures. Pillow sets a word in a tenth of the time that matplotlib takes."""

import math
from functools import lru_cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.colors import to_rgb
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

Pixels = NDArray[np.uint8]

SHARE = {"left": 0.0, "bottom": 0.0, "baseline": 0.0, "center": 0.5, "right": 1.0, "top": 1.0}
_FONT_FILE = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
_UNCLIPPED = GraphicsContextBase()


@lru_cache(maxsize=32)
def _font(em: float) -> ImageFont.FreeTypeFont:
    with _FONT_FILE.open("rb") as file:  # FreeType itself cannot open every path on Windows
        return ImageFont.truetype(file, em, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=512)
def _word(word: str, size: float, dpi: float) -> Pixels:
    """The ink of one word and half a space on each side, on a line of standard height."""
    em = size * dpi / 72
    font, margin = _font(em), round(0.17 * em)
    ink = Image.new("L", (math.ceil(font.getlength(word)) + 2 * margin, math.ceil(1.3 * em)))
    ImageDraw.Draw(ink).text((margin, round(em)), word, 255, font, anchor="ls")
    return np.asarray(ink)


@lru_cache(maxsize=256)
def lettering(text: str, size: float, dpi: float, ha: str = "left", width: float = math.inf) -> Pixels:
    """The ink of `text`, wrapped to `width` pixels. Words are cached, so a new number costs one word."""
    lines = []
    for paragraph in text.split("\n"):
        words: list[Pixels] = []
        for word in paragraph.split(" "):
            ink = _word(word[:80], size, dpi)
            if words and sum(one.shape[1] for one in words) + ink.shape[1] > width:
                lines.append(np.hstack(words))
                words = []
            words.append(ink)
        lines.append(np.hstack(words))
    if len(lines) == 1:
        return lines[0]
    widest = max(line.shape[1] for line in lines)
    block = np.zeros((len(lines), lines[0].shape[0], widest), dtype=np.uint8)
    for row, line in zip(block, lines, strict=True):
        left = round((widest - line.shape[1]) * SHARE[ha])
        row[:, left : left + line.shape[1]] = line
    return block.reshape(-1, widest)


def fitted(text: str, size: float, dpi: float, width: float) -> Pixels:
    """The ink of `text`, in smaller type if it would be wider than `width`."""
    ink = lettering(text, size, dpi)
    if ink.shape[1] > width:
        ink = lettering(text, max(math.floor(2 * size * width / ink.shape[1]) / 2, 8), dpi)
    return ink


def stamp(renderer: Any, ink: Pixels, x: float, y: float, colour: str, backing: int = 0) -> None:
    """Paint ink with its lower left corner at a pixel, over white of opacity `backing` (0 to 255)."""
    if backing:
        renderer.draw_image(_UNCLIPPED, round(x), round(y), _tinted(np.full_like(ink, backing), "white"))
    renderer.draw_image(_UNCLIPPED, round(x), round(y), _tinted(ink[::-1], colour))


def _tinted(opacity: Pixels, colour: str) -> Pixels:
    """RGBA pixels of one colour. Each is filled as one 32-bit number, which is quicker than by channel."""
    rgba = np.array([round(255 * part) for part in (*to_rgb(colour), 0)], dtype=np.uint8)
    pixels = np.full((*opacity.shape, 1), rgba.view(np.uint32)[0]).view(np.uint8)
    pixels[..., 3] = opacity
    return pixels
