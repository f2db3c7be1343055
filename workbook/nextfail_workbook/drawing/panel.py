"""What an explorer draws on. A panel collects one move's marks; the canvas paints them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.colors import Colormap
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from nextfail_workbook import style
from nextfail_workbook.drawing.marks import Key, Outlines, Range, Shading, Words

Ticks = Sequence[float] | Mapping[Any, str] | None


def round_up(value: float) -> float:
    """The first of ..., 1, 1.5, 2, 3, 5, 7, 10, 15, ... that reaches `value`."""
    if value <= 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 5, 7, 10) if step * power >= value * (1 - 1e-9))


def round_range(low: float, high: float, log: bool = False, parts: int = 5) -> Range:
    """Round limits that hold (low, high), so that the axes stay still. Fewer `parts` keep them stiller."""
    if log:
        first = math.floor(math.log10(low) + 1e-9)
        return 10.0**first, 10.0 ** max(math.ceil(math.log10(high) - 1e-9), first + 1)
    if low == 0:
        return 0.0, round_up(high)
    span = high - low if high > low else abs(low)
    power = 10.0 ** math.floor(math.log10(span / parts))
    unit = next(step * power for step in (1, 2, 5, 10) if step * power >= span / parts)
    first = math.floor(low / unit + 1e-9)
    return first * unit, max(math.ceil(high / unit - 1e-9), first + 1) * unit


def tick_name(value: float, plain: bool = False) -> str:
    """A number on an axis. Unless `plain`, a very large or small one takes an exponent if that is shorter."""
    text = f"{value:.8g}"
    if not plain and (abs(value) >= 1e5 or 0 < abs(value) < 1e-3):
        scientific = np.format_float_scientific(value, 6, trim="-", exp_digits=1).replace("+", "")
        text = min(text, scientific, key=len)
    return text.replace("-", "−")


@dataclass(frozen=True)
class Axis:
    """All that decides how one axis looks, and so the key to its cached picture."""

    limits: Range = (0.0, 1.0)
    label: str = ""
    log: bool = False
    ticks: tuple[tuple[float, str], ...] | None = None


def _axis(limits: Range, label: str, log: bool, ticks: Ticks, exact: bool) -> Axis:
    low, high = float(limits[0]), float(limits[1])
    if not (math.isfinite(low) and math.isfinite(high)):
        raise ValueError(f"the axis '{label}' needs finite limits, not ({low}, {high})")
    if ticks is not None and not isinstance(ticks, Mapping):
        ticks = {tick: tick_name(tick) for tick in ticks}
    limits = (low, high) if exact else round_range(low, high, log)
    return Axis(limits, label, log, None if ticks is None else tuple(ticks.items()))


class Panel:
    """One pair of axes. Call `axes` first, then add marks; later marks lie on top.

    A `label` goes to the legend under the picture. Text is never read as mathematics: write θ and x₁.
    """

    def __init__(self) -> None:
        self.x, self.y = Axis(), Axis()
        self.title, self.frame, self.equal = "", False, False
        self.marks: list[Artist | Outlines | Shading] = []
        self.words: list[Words] = []
        self.legend: dict[str, Key] = {}
        self.named: dict[str, Line2D] = {}

    def axes(
        self,
        x: Range,
        y: Range,
        xlabel: str = "",
        ylabel: str = "",
        title: str = "",
        *,
        xlog: bool = False,
        ylog: bool = False,
        xticks: Ticks = None,
        yticks: Ticks = None,
        exact: str = "",
        frame: bool = True,
        equal: bool = False,
    ) -> None:
        """Show the ranges `x` and `y`, widened to round limits unless named in `exact` ("x", "y", "xy").

        Ticks are positions, or a dict from position to name. `equal` makes the panel square.
        """
        self.x = _axis(x, xlabel, xlog, xticks, "x" in exact)
        self.y = _axis(y, ylabel, ylog, yticks, "y" in exact)
        self.title, self.frame, self.equal = title, frame, equal

    @property
    def xlim(self) -> Range:
        """The limits of x, after rounding."""
        return self.x.limits

    @property
    def ylim(self) -> Range:
        """The limits of y, after rounding."""
        return self.y.limits

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str = style.PREDICTION, label: str = "", **look: Any
    ) -> None:
        """A curve, broken at NaN. `look` is for matplotlib's Line2D: lw, ls, alpha, drawstyle, marker."""
        look.setdefault("linewidth", look.pop("lw", 2.2))
        line = Line2D(
            np.atleast_1d(x), np.atleast_1d(y), color=colour, solid_capstyle="butt", label=label, **look
        )
        self.marks.append(line)
        if label:
            hollow = line.get_markerfacecolor() in ("none", "white")
            self.legend[label] = Key(colour, str(line.get_linestyle()), str(line.get_marker()), 0, hollow)

    def points(
        self, x: ArrayLike, y: ArrayLike, colour: str = style.DATA, label: str = "", **look: Any
    ) -> None:
        """Markers. `look` is for Line2D: marker, ms, alpha, mfc, mew."""
        xs, ys = np.broadcast_arrays(x, y)
        self.line(xs, ys, colour, label, **{"ls": "none", "marker": "o", **look})

    def segments(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        colour: str = style.PREDICTION,
        label: str = "",
        **look: Any,
    ) -> None:
        """Straight pieces from (x0, y0) to (x1, y1), which broadcast."""
        ends = np.stack(np.broadcast_arrays(x0, x1, np.nan, y0, y1, np.nan), axis=-1).reshape(-1, 6)
        self.line(ends[:, :3].ravel(), ends[:, 3:].ravel(), colour, label, **look)

    def vline(self, x: ArrayLike, colour: str = style.GUIDE, label: str = "", **look: Any) -> None:
        """Upright lines across the panel."""
        self.segments(x, self.ylim[0], x, self.ylim[1], colour, label, **{"lw": 1.5, **look})

    def hline(self, y: ArrayLike, colour: str = style.GUIDE, label: str = "", **look: Any) -> None:
        """Level lines across the panel."""
        self.segments(self.xlim[0], y, self.xlim[1], y, colour, label, **{"lw": 1.5, **look})

    def polygon(
        self, vertices: ArrayLike, colour: str = style.PREDICTION, label: str = "", alpha: float = 0.25,
        lw: float = 2.0,
    ) -> None:  # fmt: skip
        """A filled outline (one row a vertex), or a stack of outlines."""
        shapes = np.asarray(vertices, dtype=float)
        self.marks.append(Outlines(shapes if shapes.ndim == 3 else shapes[None], colour, alpha, lw))
        if label:
            self.legend[label] = Key(colour, fill=max(alpha, 0.01))

    def fill(
        self,
        x: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        colour: str = style.PREDICTION,
        label: str = "",
        alpha: float = 0.25,
    ) -> None:
        """The band between two curves, which broadcast."""
        xs, low, high = np.broadcast_arrays(x, lower, upper)
        self.polygon(np.c_[np.r_[xs, xs[::-1]], np.r_[low, high[::-1]]], colour, label, alpha, lw=0)

    def bars(
        self,
        x: ArrayLike,
        height: ArrayLike,
        colour: str = style.PREDICTION,
        label: str = "",
        width: ArrayLike = 0.8,
        bottom: ArrayLike = 0.0,
        alpha: float = 0.8,
    ) -> None:
        """Upright bars centred on `x`."""
        middle, tall, wide, base = (np.ravel(a) for a in np.broadcast_arrays(x, height, width, bottom))
        xs = middle[:, None] + wide[:, None] * [-0.5, 0.5, 0.5, -0.5]
        ys = base[:, None] + tall[:, None] * [0, 0, 1, 1]
        self.polygon(np.stack([xs, ys], axis=-1), colour, label, alpha, lw=0)

    def contour(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        levels: ArrayLike,
        colour: str = style.PREDICTION,
        label: str = "",
        **look: Any,
    ) -> None:
        """Level curves of `z[row of y, column of x]`."""
        tracer = contour_generator(x, y, np.asarray(z), line_type="ChunkCombinedNan")
        curves: list[Any] = [tracer.lines(level)[0][0] for level in np.atleast_1d(levels)]
        gap = np.full((1, 2), np.nan)
        path = np.vstack([gap, *(np.vstack([curve, gap]) for curve in curves if curve is not None)])
        self.line(path[:, 0], path[:, 1], colour, label, **{"lw": 1.2, **look})

    def image(self, z: ArrayLike, x: Range, y: Range, colours: Colormap = style.DENSITY) -> None:
        """Shade `z[row of y, column of x]`, from 0 to its largest value, over the rectangle `x` by `y`."""
        heights = np.asarray(z, dtype=float)
        self.marks.append(Shading(heights / (heights.max() or 1.0), colours, x, y))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = style.DATA,
        ha: str = "center",
        va: str = "bottom",
        size: float = style.FONT_SIZE - 1,
    ) -> None:
        """Words at a point of the data. They are kept inside the panel."""
        self.words.append(Words(x, y, text, colour, ha, va, size, in_data=True))

    def note(self, text: str, where: str = "upper right", colour: str = style.DATA) -> None:
        """Words in a corner ("upper left", "lower right", ...) or in the "center"."""
        y, va = (
            (0.98, "top") if "upper" in where else (0.03, "bottom") if "lower" in where else (0.5, "center")
        )
        x, ha = (
            (0.02, "left") if "left" in where else (0.98, "right") if "right" in where else (0.5, "center")
        )
        self.words.append(Words(x, y, text, colour, ha, va, style.FONT_SIZE - 1, in_data=False))

    def label_curves(self) -> None:
        """Write the labels of the lines drawn so far beside them, in place of their entries in the legend."""
        for mark in self.marks:
            if isinstance(mark, Line2D) and mark.get_linestyle() != "None":
                label = str(mark.get_label())
                if self.legend.pop(label, None):
                    self.named[label] = mark

    def add(self, artist: Artist) -> None:
        """Any other matplotlib artist, in data units."""
        self.marks.append(artist)
