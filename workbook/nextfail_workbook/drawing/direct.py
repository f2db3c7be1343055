"""Names beside the curves of ordinary matplotlib axes."""

from typing import Any

import numpy as np

from nextfail_workbook import style
from nextfail_workbook.drawing.labels import legible, place_names


def label_curves(ax: Any) -> None:
    """Write each labelled line's name beside it, in its colour, and drop it from any legend. Call it last."""
    named = [line for line in ax.lines if line.get_label()[:1] not in "_" and line.get_linestyle() != "None"]
    look = {"size": style.FONT_SIZE - 1, "transform": ax.transAxes, "va": "bottom", "in_layout": False}
    texts = [ax.text(0, 0, line.get_label(), color=legible(line.get_color()), **look) for line in named]
    ax.figure.draw_without_rendering()  # settles the limits and the layout

    def pixels(line: Any) -> Any:
        return line.get_transform().transform(line.get_path().vertices)

    others = [pixels(line) for line in ax.lines if line not in named]
    for text in (text for text in ax.texts if text not in texts):
        others.append(text.get_window_extent().corners()[[0, 1, 3, 2, 0, 3]])
    sizes = [text.get_window_extent().size for text in texts]
    corners = place_names([pixels(line) for line in named], sizes, others, ax.bbox)
    for line, text, corner in zip(named, texts, corners, strict=True):
        line.set_label(f"_{line.get_label()}")
        if corner is None:
            text.remove()
        else:
            text.set_position(ax.transAxes.inverted().transform(np.asarray(corner)))
    if legend := ax.get_legend():
        legend.remove()
        if ax.get_legend_handles_labels()[0]:
            ax.legend()
