"""Paints panels on one kept renderer, with none of the layout that makes matplotlib's axes slow."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.scale import LogTransform
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import (
    Bbox,
    BboxTransform,
    IdentityTransform,
    Transform,
    blended_transform_factory,
)

from nextfail_workbook import style
from nextfail_workbook.drawing import legend
from nextfail_workbook.drawing.labels import legible, place_names
from nextfail_workbook.drawing.lettering import SHARE, Pixels, fitted, lettering, stamp
from nextfail_workbook.drawing.marks import Words
from nextfail_workbook.drawing.panel import Axis, Panel, tick_name

_LEFT, _RIGHT, _TOP, _BELOW = 0.85, 0.22, 0.42, 0.58  # margins, in inches
_SMALL = style.FONT_SIZE - 1


@lru_cache(maxsize=256)
def _ticks(axis: Axis, room: int) -> tuple[tuple[float, str], ...]:
    low, high = sorted(axis.limits)
    slack = 0 if axis.log else 1e-9 * (high - low)
    ticks = axis.ticks
    if ticks is None:
        if axis.log:
            powers = np.arange(np.ceil(np.log10(low) - 1e-9), np.floor(np.log10(high) + 1e-9) + 1)
            places = 10.0 ** powers[:: len(powers) // (room + 1) + 1]
            if len(places) < 2:
                places = np.outer(10.0 ** (np.floor(np.log10(low)) + np.arange(3)), [1, 2, 5]).ravel()
        else:
            places = np.asarray(MaxNLocator(room, steps=[1, 2, 5, 10]).tick_values(low, high))
        plain = not axis.log and 1e-3 <= max(-low, high) <= 1e5  # one notation along a linear axis
        ticks = tuple((place, tick_name(0 if abs(place) < slack else place, plain)) for place in places)
    return tuple(tick for tick in ticks if low - slack <= tick[0] <= high + slack)


def _to_pixels(panel: Panel, box: Bbox) -> Transform:
    corners = [np.log10(axis.limits) if axis.log else axis.limits for axis in (panel.x, panel.y)]
    linear = BboxTransform(Bbox(np.array(corners).T), box).frozen()
    if not (panel.x.log or panel.y.log):
        return linear
    x, y = (LogTransform(10) if axis.log else IdentityTransform() for axis in (panel.x, panel.y))
    return blended_transform_factory(x, y) + linear


class Canvas:
    """A picture of fixed size, with panels side by side in the ratio `widths` and a legend beneath."""

    def __init__(
        self, widths: Sequence[float], height: float, dpi: float = style.DPI, width: float = style.WIDTH
    ) -> None:
        self._figure = Figure(figsize=(width, height), dpi=dpi)
        self._renderer: Any = FigureCanvasAgg(self._figure).get_renderer()
        self._pixels: Pixels = np.asarray(self._renderer.buffer_rgba())
        self._dpi, self._height = dpi, height
        self._edges = width * np.r_[0, np.cumsum(widths)] / sum(widths)
        self._entries: list[Bbox] | None = None  # of the legend; None after a message

    def paint(self, panels: Sequence[Panel]) -> Pixels:
        """The picture as RGBA pixels, valid until the next call."""
        keys = {label: key for panel in panels for label, key in panel.legend.items()}
        strip, self._entries = legend.legend_strip(tuple(keys.items()), self._pixels.shape[1], self._dpi)
        self._pixels.fill(255)
        self._pixels[-len(strip) :] = strip
        for place, panel in enumerate(panels):
            box = self._box(place, panel)
            transform = _to_pixels(panel, box)
            if panel.frame:
                self._axes(panel, transform, box)
            for mark in panel.marks:
                if isinstance(mark, Artist):
                    self._draw(mark, transform, box)
                else:
                    mark.paint(self._renderer, transform, box)
            written = [self._write(words, transform, box) for words in panel.words]
            if panel.named:
                self._name_curves(panel, written, transform, box)
            self._title(panel.title, box)
        return self._pixels

    def pieces(self) -> list[style.Piece]:
        """The panels and the legend's entries of the last picture, which a narrow page sets apart."""
        edges, (width, height) = self._edges * self._dpi, self._figure.bbox.size
        panels = [
            Bbox([[left, legend.HEIGHT * self._dpi], [right, height]]) for left, right in pairwise(edges)
        ]
        return (
            []
            if self._entries is None
            else [style.piece(box, width, height) for box in panels + self._entries]
        )

    def message(self, text: str) -> Pixels:
        """A picture that holds only a sentence."""
        self._pixels.fill(255)
        self._entries = None
        words = Words(0.5, 0.5, text, style.MISS, "center", "center", style.FONT_SIZE + 2, in_data=False)
        self._write(words, IdentityTransform(), self._figure.bbox.padded(-0.6 * self._dpi))
        return self._pixels

    def _box(self, place: int, panel: Panel) -> Bbox:
        bare = not panel.frame or (panel.y.ticks == () and not panel.y.label)
        left = self._edges[place] + (0.3 if bare else _LEFT)
        names = [lettering(name, _SMALL, self._dpi).shape[1] for _, name in panel.y.ticks or ()]
        if names and panel.frame:
            left = max(left, self._edges[place] + max(names) / self._dpi + (0.4 if panel.y.label else 0.15))
        right, top = self._edges[place + 1] - _RIGHT, self._height - _TOP
        bottom = legend.HEIGHT + (_BELOW if panel.frame else 0.05)
        if panel.equal:
            spare = (right - left) - (top - bottom)
            left, right, top = left + max(spare, 0) / 2, right - max(spare, 0) / 2, top + min(spare, 0)
        return Bbox(np.round(np.array([[left, bottom], [right, top]]) * self._dpi))

    def _axes(self, panel: Panel, transform: Transform, box: Bbox) -> None:
        dpi = self._dpi
        tick, nan = 0.05 * dpi, np.nan
        path = [(box.x0, box.y0), (box.x1, box.y0), (nan, nan)]
        if panel.y.ticks != () or panel.y.label:
            path += [(box.x0, box.y0), (box.x0, box.y1), (nan, nan)]
        for room in range(int(np.clip(box.width / dpi / 0.52, 3, 8)), 1, -1):  # long numbers need fewer ticks
            ticks = _ticks(panel.x, room)
            longest = max((lettering(name, _SMALL, dpi).shape[1] for _, name in ticks), default=0)
            if longest * (len(ticks) - 1) < 0.9 * box.width:
                break
        for place, name in ticks:
            x = transform.transform((place, panel.ylim[0]))[0]
            path += [(x, box.y0), (x, box.y0 - tick), (nan, nan)]
            self._put(lettering(name, _SMALL, dpi, "center"), x, box.y0 - 1.2 * tick, "center", "top")
        widest = 0.3 * dpi  # room for "0.5", so that the label seldom moves
        for place, name in _ticks(panel.y, 6):
            y = transform.transform((panel.xlim[0], place))[1]
            path += [(box.x0, y), (box.x0 - tick, y), (nan, nan)]
            ink = lettering(name, _SMALL, dpi, "right")
            widest = max(widest, ink.shape[1])
            self._put(ink, box.x0 - tick, y, "right", "center")
        pen = self._renderer.new_gc()
        pen.set_foreground("#555555")
        pen.set_linewidth(0.9)
        pen.set_capstyle("projecting")
        pen.set_snap(True)
        self._renderer.draw_path(pen, Path(path), IdentityTransform())
        x, y = box.get_points().mean(axis=0)
        ink = fitted(panel.x.label, style.FONT_SIZE, dpi, box.width + 0.4 * dpi)
        self._put(ink, x, box.y0 - 0.3 * dpi, "center", "top")
        ink = np.rot90(fitted(panel.y.label, style.FONT_SIZE, dpi, box.height + 0.7 * dpi))
        self._put(ink, box.x0 - 1.5 * tick - widest, y, "right", "center")

    def _title(self, title: str, box: Bbox) -> None:
        if title:
            ink = fitted(title, style.FONT_SIZE + 0.5, self._dpi, box.width + 0.5 * self._dpi)
            x = min(box.x0, box.x1 + 0.15 * self._dpi - ink.shape[1])
            self._put(ink, x, box.y1 + 0.1 * self._dpi, "left", "bottom")

    def _put(self, ink: Pixels, x: float, y: float, ha: str, va: str) -> None:
        height, width = ink.shape
        left = max(min(x - SHARE[ha] * width, self._figure.bbox.width - width), 0)
        stamp(self._renderer, ink, left, y - SHARE[va] * height, style.DATA)

    def _name_curves(self, panel: Panel, written: list[Bbox], transform: Transform, box: Bbox) -> None:
        lines = [mark for mark in panel.marks if isinstance(mark, Line2D)]
        paths = {line: transform.transform(line.get_path().vertices) for line in lines}
        curves = [paths.pop(line) for line in panel.named.values()]
        others = [*paths.values(), *(words.corners()[[0, 1, 3, 2, 0, 3]] for words in written)]
        inks = [lettering(name, _SMALL, self._dpi) for name in panel.named]
        corners = place_names(curves, [ink.shape[::-1] for ink in inks], others, box)
        for line, ink, corner in zip(panel.named.values(), inks, corners, strict=True):
            if corner is not None:
                stamp(self._renderer, ink, corner[0], corner[1], legible(line.get_color()))

    def _write(self, words: Words, transform: Transform, box: Bbox) -> Bbox:
        point = np.array([words.x, words.y])
        x, y = transform.transform(point) if words.in_data else box.p0 + box.size * point
        ink = lettering(words.text, words.size, self._dpi, words.ha, 0.96 * box.width)
        height, width = ink.shape
        left = max(min(x - SHARE[words.ha] * width, box.x1 - width), box.x0 + 2)
        bottom = max(min(y - SHARE[words.va] * height, box.y1 - height), box.y0 + 2)
        stamp(self._renderer, ink, left, bottom, words.colour, backing=0 if words.in_data else 205)
        return Bbox.from_bounds(left, bottom, width, height)

    def _draw(self, artist: Artist, transform: Transform, box: Bbox) -> None:
        dots = isinstance(artist, Line2D) and artist.get_linestyle() == "None"
        artist.set_clip_box(box.padded(0.06 * self._dpi if dots else 1))  # markers on the edge show whole
        artist.set_figure(self._figure)
        artist.set_transform(transform)
        artist.draw(self._renderer)
