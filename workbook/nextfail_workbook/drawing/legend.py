"""The legend under a picture, as a cached strip of pixels."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox

from nextfail_workbook import style
from nextfail_workbook.drawing.lettering import Pixels, lettering, stamp
from nextfail_workbook.drawing.marks import Key

HEIGHT = 0.52  # inches, for two rows
_ROW = 0.23


class Strip(NamedTuple):
    """The legend's pixels, and the box of each entry."""

    pixels: Pixels
    entries: list[Bbox]


@lru_cache(maxsize=8)
def legend_strip(legend: tuple[tuple[str, Key], ...], page: int, dpi: float) -> Strip:
    """Set labels and their keys in one or two rows, `page` pixels wide."""
    renderer: Any = RendererAgg(page, round(HEIGHT * dpi), dpi)
    pixels = np.asarray(renderer.buffer_rgba())
    pixels.fill(255)
    handle, space = 0.34 * dpi, 0.2 * dpi
    for size in (style.FONT_SIZE - 1, style.FONT_SIZE - 2.5, style.FONT_SIZE - 4):
        entries = [(lettering(label, size, dpi), key) for label, key in legend]
        widths = np.array([handle + ink.shape[1] + space for ink, _ in entries])
        ends = np.r_[0, np.cumsum(widths)]
        cut = len(entries) if ends[-1] <= page else int(np.argmin(abs(ends - ends[-1] / 2)))
        if max(ends[cut], ends[-1] - ends[cut]) <= page:
            break
    heights = (HEIGHT / 2, 0) if cut == len(entries) else ((HEIGHT + _ROW) / 2, (HEIGHT - _ROW) / 2)
    boxes = []
    for row, height in zip((slice(cut), slice(cut, None)), heights, strict=True):
        x, y = (page - widths[row].sum() + space) / 2, height * dpi
        for (ink, key), width in zip(entries[row], widths[row], strict=True):
            _handle(key, x, y, 0.9 * handle, 0.13 * dpi).draw(renderer)
            stamp(renderer, ink, x + handle, y - len(ink) / 2, style.DATA)
            boxes.append(Bbox.from_bounds(x - space / 2, y - _ROW * dpi / 2, width, _ROW * dpi))
            x += width
    return Strip(pixels, boxes)


def _handle(key: Key, x: float, y: float, width: float, height: float) -> Artist:
    if key.fill:
        return Rectangle((x, y - height / 2), width, height, fc=to_rgba(key.colour, key.fill), ec=key.colour)
    face = "white" if key.hollow else key.colour
    look: dict[str, Any] = {"ls": key.linestyle, "marker": key.marker, "mfc": face, "mew": 1.5, "ms": 7}
    return Line2D([x, x + width / 2, x + width], [y] * 3, color=key.colour, lw=2.2, markevery=[1], **look)
