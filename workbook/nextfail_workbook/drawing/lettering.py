"""Text as small cached pictures. Laying out a string costs matplotlib more than drawing a curve."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]


@lru_cache(maxsize=512)
def _word(word: str, size: float, dpi: float) -> Pixels:
    """The ink of one word and half a space on each side, on a line of standard height."""
    font, em = FontProperties(family=["DejaVu Sans"], size=size), size * dpi / 72
    renderer: Any = RendererAgg(math.ceil(em * (1.5 * len(word) + 1)), math.ceil(1.3 * em), dpi)
    renderer.draw_text(renderer.new_gc(), round(0.2 * em), round(em), word, font, 0)
    ink = np.asarray(renderer.buffer_rgba())[..., 3]
    used = np.flatnonzero(ink.any(axis=0))
    return np.pad(
        ink[:, used[0] : used[-1] + 1] if used.size else ink[:, :0], [(0, 0), (round(0.21 * em),) * 2]
    )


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


SHARE = {"left": 0.0, "bottom": 0.0, "baseline": 0.0, "center": 0.5, "right": 1.0, "top": 1.0}


def stamp(renderer: Any, ink: Pixels, x: float, y: float, colour: str, backing: int = 0) -> None:
    """Paint ink with its lower left corner at a pixel, over white of opacity `backing` (0 to 255)."""
    context = renderer.new_gc()
    pixels = np.full((*ink.shape, 4), 255, dtype=np.uint8)
    if backing:
        pixels[..., 3] = backing
        renderer.draw_image(context, round(x), round(y), pixels)
    pixels[..., :3] = np.multiply(to_rgb(colour), 255)
    pixels[..., 3] = ink[::-1]
    renderer.draw_image(context, round(x), round(y), pixels)
