"""Paints panels on one kept figure: marks are blitted over a cached background of axes and legend."""

from collections import OrderedDict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.scale import LogTransform
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import (
    Bbox,
    BboxTransform,
    IdentityTransform,
    Transform,
    blended_transform_factory,
)
from PIL import Image

from nextfail_workbook import style
from nextfail_workbook.drawing.labels import legible, place_names
from nextfail_workbook.drawing.lettering import SHARE, Pixels, fitted, lettering, stamp
from nextfail_workbook.drawing.panel import Axis, Key, Panel, Words, tick_name

_LEFT, _RIGHT, _TOP, _BELOW, _LEGEND = 0.85, 0.22, 0.42, 0.58, 0.52  # margins, in inches
_SMALL = style.FONT_SIZE - 1
_BACKGROUNDS = 4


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
        self._backgrounds: OrderedDict[Any, Pixels] = OrderedDict()

    def paint(self, panels: Sequence[Panel]) -> Pixels:
        """The picture as RGBA pixels, valid until the next call."""
        boxes = [self._box(place, panel) for place, panel in enumerate(panels)]
        self._background(panels, boxes)
        for panel, box in zip(panels, boxes, strict=True):
            transform = _to_pixels(panel, box)
            for mark in panel.marks:
                if isinstance(mark, Artist):
                    # Markers on the edge of the panel are shown whole.
                    dots = isinstance(mark, Line2D) and mark.get_linestyle() == "None"
                    mark.set_clip_box(box.padded(0.06 * self._dpi if dots else 1))
                    self._draw(mark, transform)
                else:
                    self._shade(*mark, transform, box)
            written = [self._write(words, transform, box) for words in panel.words]
            if panel.named:
                self._name_curves(panel, written, transform, box)
            self._title(panel.title, box)
        return self._pixels

    def message(self, text: str) -> Pixels:
        """A picture that holds only a sentence."""
        self._pixels.fill(255)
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
        bottom = _LEGEND + (_BELOW if panel.frame else 0.05)
        if panel.equal:
            spare = (right - left) - (top - bottom)
            left, right, top = left + max(spare, 0) / 2, right - max(spare, 0) / 2, top + min(spare, 0)
        return Bbox(np.round(np.array([[left, bottom], [right, top]]) * self._dpi))

    def _background(self, panels: Sequence[Panel], boxes: Sequence[Bbox]) -> None:
        legend = {label: key for panel in panels for label, key in panel.legend.items()}
        look = (*((panel.x, panel.y, panel.frame, panel.equal) for panel in panels), *legend.items())
        if look in self._backgrounds:
            self._backgrounds.move_to_end(look)
            self._pixels[:] = self._backgrounds[look]
            return
        self._pixels.fill(255)
        for panel, box in zip(panels, boxes, strict=True):
            if panel.frame:
                self._axes(panel, box)
        self._legend(legend)
        self._backgrounds[look] = self._pixels.copy()
        if len(self._backgrounds) > _BACKGROUNDS:
            self._backgrounds.popitem(last=False)

    def _axes(self, panel: Panel, box: Bbox) -> None:
        dpi, transform = self._dpi, _to_pixels(panel, box)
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
        self._draw(Line2D(*np.transpose(path), color="#555555", lw=0.9, snap=True))
        x, y = box.get_points().mean(axis=0)
        ink = fitted(panel.x.label, style.FONT_SIZE, dpi, box.width + 0.4 * dpi)
        self._put(ink, x, box.y0 - 0.3 * dpi, "center", "top")
        ink = np.rot90(fitted(panel.y.label, style.FONT_SIZE, dpi, box.height + 0.7 * dpi))
        self._put(ink, box.x0 - 1.5 * tick - widest, y, "right", "center")

    def _legend(self, legend: dict[str, Key]) -> None:
        dpi, page = self._dpi, self._figure.bbox.width
        handle, space = 0.34 * dpi, 0.2 * dpi
        for size in (_SMALL, _SMALL - 1.5, _SMALL - 3):
            entries = [(lettering(label, size, dpi), key) for label, key in legend.items()]
            widths = np.array([handle + ink.shape[1] + space for ink, _ in entries])
            ends = np.r_[0, np.cumsum(widths)]
            cut = len(entries) if ends[-1] <= page else int(np.argmin(abs(ends - ends[-1] / 2)))
            if max(ends[cut], ends[-1] - ends[cut]) <= page:
                break
        heights = (0.26, 0) if cut == len(entries) else (0.38, 0.15)
        for row, height in zip((slice(cut), slice(cut, None)), heights, strict=True):
            x, y = (page - widths[row].sum() + space) / 2, height * dpi
            for (ink, key), width in zip(entries[row], widths[row], strict=True):
                self._draw(_handle(key, x, y, 0.9 * handle, 0.13 * dpi))
                self._put(ink, x + handle, y, "left", "center")
                x += width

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

    def _shade(self, shading: Any, x: Any, y: Any, transform: Transform, box: Bbox) -> None:
        heights, colours = shading
        whole = Bbox(transform.transform(np.transpose([x, y])))
        seen = Bbox.intersection(whole, box.padded(-1))
        if seen is None or min(seen.size) < 1:
            return
        part = np.clip((seen.get_points() - whole.p0) / whole.size, 0, 1) * heights.shape[::-1]
        levels = Image.fromarray((255 * heights.clip(0, 1)).astype(np.uint8))
        size = round(seen.width), round(seen.height)
        levels = levels.resize(size, Image.Resampling.BILINEAR, tuple(part.ravel()))
        # Few shades compress far better than a smooth ramp, and read as contours.
        palette = colours(np.arange(256) // 16 / 15, bytes=True).view(np.uint32).ravel()
        pixels = palette.take(np.asarray(levels))[..., None].view(np.uint8)
        self._renderer.draw_image(self._renderer.new_gc(), round(seen.x0), round(seen.y0), pixels)

    def _draw(self, artist: Artist, transform: Transform | None = None) -> None:
        artist.set_figure(self._figure)
        artist.set_transform(transform or IdentityTransform())
        artist.draw(self._renderer)


def _handle(key: Key, x: float, y: float, width: float, height: float) -> Artist:
    if key.fill:
        return Rectangle((x, y - height / 2), width, height, fc=to_rgba(key.colour, key.fill), ec=key.colour)
    face = "white" if key.hollow else key.colour
    look: dict[str, Any] = {"ls": key.linestyle, "marker": key.marker, "mfc": face, "mew": 1.5, "ms": 7}
    return Line2D([x, x + width / 2, x + width], [y] * 3, color=key.colour, lw=2.2, markevery=[1], **look)
