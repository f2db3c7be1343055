"""One look for every picture. A colour means the same thing in every chapter.

The hues are from Okabe and Ito's palette, which colour-blind readers can tell apart.
"""

import base64
import inspect
import io
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import accumulate, pairwise
from typing import Any

import matplotlib.style
from cycler import cycler
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

DATA = "#222222"  # what has been observed
PREDICTION = "#0072B2"  # the predictive law, its interval or its HPD region
ALTERNATIVE = "#E69F00"  # a rival method: plug-in, two-step, equal-tailed, a paper's figure
TRUTH = "#009E73"  # the true law or parameter, and what happened later
MISS = "#D55E00"  # a miss, a loss, a warning
POSTERIOR = "#CC79A7"  # belief about a parameter after the data
PRIOR = "#8C8C8C"  # belief before the data
SECOND = "#56B4E9"  # a second prediction beside the first, such as the shortest interval
GUIDE = "#B5B5B5"  # reference lines and units still running

DENSITY = LinearSegmentedColormap.from_list("density", ["white", SECOND, PREDICTION])

WIDTH = 10.0  # inches
PAGE_WIDTH = 800  # CSS pixels
DPI = 160  # two device pixels to a CSS pixel
FONT_SIZE = 12.5

Piece = tuple[int, ...]  # left, top, width and height, in thousandths of the picture's width

RC: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "text.usetex": False,
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE + 0.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.facecolor": "white",
    "axes.grid": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "axes.prop_cycle": cycler(color=[PREDICTION, ALTERNATIVE, TRUTH, POSTERIOR, SECOND, MISS]),
    "figure.facecolor": "white",
    "xtick.labelsize": FONT_SIZE - 1,
    "ytick.labelsize": FONT_SIZE - 1,
    "legend.fontsize": FONT_SIZE - 1,
    "legend.frameon": False,
    "lines.linewidth": 2.2,
}


def look() -> AbstractContextManager[None]:
    """Within this block matplotlib draws in the workbook's style, whatever the user's own settings are."""
    return matplotlib.style.context(RC, after_reset=True)


def picture_bundle(png: bytes, text: str, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and metadata that show a PNG at page width, with `text` for nbval to compare."""
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": text}
    return data, {"image/png": {"width": PAGE_WIDTH, "alt": alt}}


def piece(box: Bbox, width: float, height: float) -> Piece:
    """A part of a picture of this size in pixels, for a narrow page to set apart."""
    return tuple(round(1000 * length / width) for length in (box.x0, height - box.y1, box.width, box.height))


def _columns(drawing: Figure) -> list[Piece]:
    """Cut a figure between its axes, unless they share their labels, a title or a legend."""
    width, height = drawing.bbox.size
    cuts = [0.0, width]
    shared = any(len(ax.get_shared_y_axes().get_siblings(ax)) > 1 for ax in drawing.axes)
    has_colour_bar = any(ax.get_label() == "<colorbar>" for ax in drawing.axes)
    if not (shared or has_colour_bar or drawing.legends or drawing.texts):
        spans = sorted(tuple(box.intervalx) for ax in drawing.axes if (box := ax.get_tightbbox()))
        reaches = accumulate((right for _, right in spans), max)
        cuts[1:1] = [
            (end + start) / 2 for end, (start, _) in zip(reaches, spans[1:], strict=False) if end < start
        ]
    return [piece(Bbox([[left, 0], [right, height]]), width, height) for left, right in pairwise(cuts)]


def show_captioned(data: dict[str, Any], metadata: dict[str, Any], number: str, caption: str) -> None:
    """Display a picture, and under it "Figure 1.2." and a caption in Markdown."""
    text = (f"**Figure {number}.** " if number else "") + inspect.cleandoc(caption)
    # A static page sets the caption inside the picture's frame, and leaves out the second output.
    display(data, metadata=metadata | {"nextfail_caption": text}, raw=True)
    display({"text/markdown": text, "text/plain": text}, metadata={"nextfail": {"caption": True}}, raw=True)


@contextmanager
def figure(
    alt: str,
    panels: int = 1,
    *,
    rows: int = 1,
    height: float = 3.8,
    number: str = "",
    caption: str = "",
    **options: Any,
) -> Iterator[Any]:
    """Draw a static figure in the workbook's style, and show it at the end of the block.

    Parameters
    ----------
    alt
        What the figure shows, for a reader who cannot see it.
    panels, rows
        How many axes across and down.
    height
        In inches; the width is the page's.
    number, caption
        Shown under the figure, if either is given. The caption is Markdown, and by default `alt`.
    **options
        Passed to `Figure.subplots`, such as `sharey=True`.

    Yields
    ------
    The matplotlib axes, or an array of them.
    """
    with look():
        drawing = Figure(figsize=(WIDTH, height), dpi=DPI, layout="constrained")
        canvas = FigureCanvasAgg(drawing)
        yield drawing.subplots(rows, panels, **options)
        png = io.BytesIO()
        canvas.print_png(png, metadata={"Software": None})
        pieces = _columns(drawing)
    data, metadata = picture_bundle(png.getvalue(), f"Figure: {alt}", alt)
    metadata["nextfail_pieces"] = pieces
    if number or caption:
        show_captioned(data, metadata, number, caption or alt)
    else:
        display(data, metadata=metadata, raw=True)
