"""Manners on a user's axes: their labels, limits and colours stand, and text stays text."""

import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, Formatter, LogLocator, MaxNLocator, NullFormatter

from .. import style

Limits = tuple[float, float]
_UNDER_THE_POINTS = 2.4  # a z-order: lettering must not hide what was observed


@dataclass(frozen=True)
class Options:
    """What `plot` was asked for."""

    level: float
    label: str | None
    color: Any
    until: float | None

    @property
    def percent(self) -> str:
        return percent(self.level)

    @property
    def chances(self) -> list[float]:
        """The probabilities of an interval's lower end, of the median and of the upper end."""
        return [(1 - self.level) / 2, 0.5, (1 + self.level) / 2]

    def named(self, text: str) -> str:
        """A legend's entry, after the user's label if there is one."""
        return f"{self.label}: {text}" if self.label else text


def percent(share: float) -> str:
    return f"{100 * share:.12g}%"


def figures(*values: float) -> list[str]:
    """Numbers with three digits, or with as many as it takes to tell them apart."""
    for digits in range(3, 16):
        texts = [_rounded(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def _rounded(value: float, digits: int) -> str:
    if not math.isfinite(value):
        return "∞" if value > 0 else "-∞"
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e7 else f"{value:.{digits}g}"


def next_color(ax: Axes) -> Any:
    """The colour that the axes would give their next line."""
    (line,) = ax.plot([], [])
    line.remove()
    return line.get_color()


def ink(ax: Axes) -> Any:
    """The colour of what was observed: that of the lettering, which shows on any background."""
    return ax.xaxis.label.get_color()


@contextmanager
def framed(ax: Axes, x: Limits, y: Limits) -> Iterator[None]:
    """Whatever is drawn in this block, the view grows to hold just this box. Limits that were set stand."""
    before, earlier_lines = ax.dataLim.get_points().copy(), len(ax.lines)
    yield
    ax.dataLim.set_points(before)
    ax.update_datalim(np.transpose([x, y]))
    for line in ax.lines[earlier_lines:]:  # no margin around the box
        line.sticky_edges.x[:], line.sticky_edges.y[:] = x, y
    ax.autoscale_view()


def letter(ax: Axes, xlabel: str, ylabel: str, title: str = "") -> None:
    """Give the axes whichever labels they lack."""
    if not ax.get_xlabel():
        _plain(ax.set_xlabel(xlabel))
    if not ax.get_ylabel():
        _plain(ax.set_ylabel(ylabel))
    if title and not any(ax.get_title(side) for side in ("left", "center", "right")):
        _plain(ax.set_title(title))


def legend(ax: Axes, where: Any) -> None:
    """List what is labelled, and each label once, as it was first drawn."""
    handles, labels = ax.get_legend_handles_labels()
    entries = {label: handles[labels.index(label)] for label in labels}
    if entries:
        box = ax.legend(entries.values(), entries.keys(), loc=where, fontsize=_small(ax), handlelength=1.5)
        box.set_zorder(_UNDER_THE_POINTS)
        for text in box.get_texts():
            _plain(text)


def note(ax: Axes, remarks: list[str]) -> None:
    """Add remarks to those in the lower right corner."""
    corner = _corner(ax)
    corner.remarks |= dict.fromkeys(remarks)
    corner.write()


def table(ax: Axes, lines: list[str]) -> None:
    """Put these lines above the remarks, in place of any earlier ones. Very narrow axes have no room."""
    corner = _corner(ax)
    corner.lines = lines if _ems_wide(ax) > 16 else []
    corner.write()


class _Corner(Text):
    def __init__(self, ax: Axes) -> None:
        super().__init__(0.985, 0.06, transform=ax.transAxes, ha="right", va="bottom", fontsize=_small(ax))
        self.set(zorder=_UNDER_THE_POINTS, in_layout=False)
        _plain(self)
        self.lines: list[str] = []
        self.remarks: dict[str, None] = {}  # a set that keeps its order

    def write(self) -> None:
        self.set_text("\n".join([*self.lines, *self.remarks]))


def _corner(ax: Axes) -> _Corner:
    corner = next((text for text in ax.texts if isinstance(text, _Corner)), None)
    if corner is None:
        ax.add_artist(corner := _Corner(ax))
    return corner


def caution(ax: Axes, reasons: list[str]) -> None:
    """Write under the axes why their picture is not to be taken at face value."""
    earlier = [text for text in ax.texts if text.get_gid() == "caution"]
    for reason in reasons:
        lines = textwrap.fill(f"Caution: {reason}.", int(2.2 * _ems_wide(ax)))
        if lines not in (text.get_text() for text in earlier):
            above = earlier[-1] if earlier else ax.xaxis.label
            place: dict[str, Any] = {
                "xycoords": above,
                "textcoords": "offset points",
                "ha": "center",
                "va": "top",
            }
            earlier.append(ax.annotate(lines, (0.5, 0), (0, -3), fontsize="x-small", **place))
            earlier[-1].set(color=style.MISS, gid="caution")
            _plain(earlier[-1])


def _ems_wide(ax: Axes) -> float:
    return float(72 * ax.bbox.width / ax.figure.dpi / mpl.rcParams["font.size"])


def is_wide(ax: Axes) -> bool:
    """Whether the axes have more than half of a page's width."""
    return _ems_wide(ax) > 26


def _small(ax: Axes) -> str:
    """The size of lettering inside the axes. On one of two panels it must be smaller to miss the data."""
    return "small" if is_wide(ax) else "x-small"


def _plain(text: Text) -> None:
    """A $ in a label is no formula, and a % is no comment for LaTeX."""
    text.set(usetex=False, parse_math=False)


def whole_numbers(axis: Axis, largest: float) -> None:
    """Mark an axis of counts at whole numbers, unless the user has chosen its ticks or its scale."""
    if isinstance(axis.get_major_locator(), AutoLocator):
        bins: Any = "auto" if largest < 1000 else 4  # long numbers need the room
        axis.set_major_locator(MaxNLocator(bins, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        axis.set_major_formatter("{x:,.0f}")


def logarithmic(ax: Axes) -> None:
    """Make the horizontal axis logarithmic, with its numbers written out."""
    if ax.get_xscale() != "log":
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(_RoundNumbers())
        ax.xaxis.set_major_formatter(_WrittenOut())
        ax.xaxis.set_minor_formatter(NullFormatter())


class _RoundNumbers(LogLocator):
    """As many of 1, 2, 5, 10 as there is room for, and even steps within a decade."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        axis: Any = self.axis
        decades = abs(math.log10(vmax / vmin))
        longest = max(len(_WrittenOut()(float(f"{end:.2g}"))) for end in (vmin, vmax, min(vmax, 1e5)))
        # The axis counts about five digits to a tick.
        room = max(3, int(5 * axis.get_tick_space() / (longest + 3)))
        if decades < 0.8:
            return MaxNLocator(room - 1, steps=[1, 2, 5, 10]).tick_values(vmin, vmax)
        subs = (1, 2, 5) if 3 * decades <= room else (1, 3) if 2 * decades <= room else (1,)
        stride = math.ceil(decades / room)
        first, last = sorted(math.floor(math.log10(end) / stride) for end in (vmin, vmax))
        return np.outer(10.0 ** (stride * np.arange(first, last + 1)), subs).ravel()


class _WrittenOut(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:,.10g}" if 1e-4 <= abs(x) < 1e6 else f"{x:.6g}".replace("e+0", "e").replace("e+", "e")
