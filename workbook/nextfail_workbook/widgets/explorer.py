"""An explorer: a picture with sliders, declared once for notebook, site, tests and benchmark."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook import style
from nextfail_workbook.drawing.canvas import Canvas
from nextfail_workbook.drawing.lettering import Pixels
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.png import encode_png
from nextfail_workbook.widgets import frames, prompts
from nextfail_workbook.widgets.controls import Control, settle
from nextfail_workbook.widgets.frames import Painted
from nextfail_workbook.widgets.prompts import Position, Prompt
from nextfail_workbook.widgets.view import View


@contextmanager
def may_have_no_answer() -> Iterator[None]:
    """Do nothing. Users' explorers may still say this, but the library raises NoAnswer by itself."""
    yield


@dataclass(frozen=True)
class Simulation:
    """Work too slow for a slider, run by a button. The next move clears it.

    `run(result, rng, progress)` returns an outcome and calls `progress(fraction)` as it goes.
    `draw(outcome, *panels)` adds to the picture, and `summary(outcome)` to the summary.
    """

    label: str
    run: Callable[[Any, np.random.Generator, Callable[[float], None]], Any]
    draw: Callable[..., None]
    summary: Callable[[Any], str]
    seed: int = 0


# Explorers of one shape share a canvas, so a chapter's memory does not grow with its explorers.
_canvas = lru_cache(maxsize=4)(Canvas)
# The view last shown under each figure number and question, so that running a cell again is noticed.
_figures: dict[tuple[str, str], View] = {}


class Explorer:
    """A picture with sliders.

    Parameters
    ----------
    question
        The one question that it asks.
    controls
        In order: each may depend on those before it.
    compute
        A pure function from the controls' values, as keywords, to a result.
    draw
        `draw(result, *panels)`.
    summary
        The result as one rounded sentence.
    panels
        How many panels side by side, or their relative widths.
    height
        Of the picture, in inches; it is 10 wide.
    alt
        What the picture shows, for a reader who cannot see it.
    simulation
        Adds a button and a progress bar.
    """

    def __init__(
        self,
        question: str,
        controls: Sequence[Control],
        compute: Callable[..., Any],
        draw: Callable[..., None],
        summary: Callable[[Any], str],
        *,
        panels: int | Sequence[float] = 1,
        height: float = 4.2,
        alt: str = "",
        simulation: Simulation | None = None,
    ) -> None:
        self.question, self.alt, self.simulation = question, alt or question, simulation
        self.declared = tuple(controls)
        self._compute, self._draw, self._summarize = compute, draw, summary
        self._shape = ((1.0,) * panels if isinstance(panels, int) else tuple(panels), height)
        self.values = settle(self.declared, {})
        self._view = View(question, self.declared, height, self.alt, simulation.label if simulation else "")
        self._view.button.on_click(lambda _: self.simulate())
        self.controls, self.image, self.widget = self._view.controls, self._view.image, self._view.whole
        self.summary = ""
        self._settling, self._runs = False, 0
        self._opening = Position(self.values)
        self.set()
        for widget in self.controls.values():
            widget.observe(self._moved, "value")

    def set(self, **values: Any) -> "Explorer":
        """Move several controls at once, and return the explorer."""
        self._go(Position(self.values | values))
        return self

    def show(self, number: str = "", caption: str = "") -> None:
        """Display the explorer as a figure with a number and a caption (Markdown; by default its `alt`)."""
        earlier = _figures.get((number, self.question), self._view)
        if number and earlier is not self._view:
            earlier.retire_prompts()
        _figures[number, self.question] = self._view
        data, metadata = self._repr_mimebundle_()
        style.show_captioned(data, metadata, number, caption or self.alt)

    def try_this(self, *things: Prompt) -> None:
        """Display prompts, whose buttons move this explorer from the position at which it was shown."""
        for number, prompt in enumerate(things, start=1):
            positions = [prompts.locate(self.declared, self._opening, one) for one in prompt.positions]
            if self.simulation is None and any(position.runs for position in positions):
                raise ValueError("this explorer has no simulation")
            labels = [prompts.button_label(self.declared, one) for one in prompt.positions]
            pairs = list(zip(labels, positions, strict=True))
            pictures = None
            if os.environ.get(frames.VARIABLE):
                pictures = {"explorer": self.widget.model_id, "buttons": [self._frame(*one) for one in pairs]}
            row = self._view.prompt_row([(label, partial(self._go, position)) for label, position in pairs])
            prompts.show_prompt(number, prompt, row, pictures)

    def simulate(self) -> "Explorer":
        """Press the button, and return the explorer. Each press takes the next seed."""
        if self.simulation is None:
            raise ValueError("this explorer has no simulation")
        self._runs += 1
        self._view.button.disabled, self._view.progress.value = True, 0
        try:
            self._show()
            self._view.progress.value = 1
        finally:
            self._view.button.disabled = False
        return self

    def frames(self, limit: int = 100) -> dict[str, Any]:
        """At most `limit` pictures and summaries over a grid of the main controls; see `frames.render`.

        After `simulate` each one shows the simulation too, so there are a quarter as many.
        """
        limit = max(limit // 4, min(limit, 3)) if self._runs else limit
        return frames.render(
            self.declared, self.values, lambda at: self._paint(Position(at, self._runs), frames.DPI), limit
        )

    def close(self) -> None:
        """Free the widgets, which ipywidgets would otherwise keep for as long as the kernel runs."""
        self._view.close()

    def _go(self, position: Position) -> None:
        self.values = settle(self.declared, position.values)
        self._settling = True
        try:
            self._view.place(self.values)
        finally:
            self._settling = False
        self._runs, self._view.progress.value = position.runs, 0
        self._show()

    def _frame(self, label: str, position: Position) -> dict[str, Any]:
        settings = {control.name: control.text(position.values[control.name]) for control in self.declared}
        frame = frames.frame(self.declared, position.values, self._paint(position, frames.DPI))
        return frame | {"label": label, "settings": settings}

    def _paint(self, position: Position, dpi: float) -> Painted:
        canvas, panels = _canvas(*self._shape, dpi), [Panel() for _ in self._shape[0]]
        try:
            summary = self._answer(position, panels)
        except NoAnswer as reason:
            summary = f"No answer here: {str(reason).rstrip('.')}."
            return Painted(canvas.message(summary), summary, canvas.pieces())
        return Painted(canvas.paint(panels), summary, canvas.pieces())

    def _answer(self, position: Position, panels: Sequence[Panel]) -> str:
        result = self._compute(**position.values)
        self._draw(result, *panels)
        summary = self._summarize(result)
        if self.simulation and position.runs:
            rng = np.random.default_rng([self.simulation.seed, position.runs])
            outcome = self.simulation.run(result, rng, self._advance)
            self.simulation.draw(outcome, *panels)
            summary += " " + self.simulation.summary(outcome)
        return summary

    def _show(self) -> None:
        try:
            pixels, summary, _ = self._paint(Position(self.values, self._runs), style.DPI)
            self._publish(pixels, summary)
        except Exception as error:
            # JupyterLab hides a callback's traceback, and the old picture would pass for the new one.
            text = f"This position failed. {type(error).__name__}: {error}"
            self._publish(_canvas(*self._shape, style.DPI).message(text), text)
            raise

    def _publish(self, pixels: Pixels, summary: str) -> None:
        self.summary = summary
        self._view.publish(encode_png(pixels), summary)

    def _moved(self, change: Any) -> None:
        if not self._settling:
            self.set(**{name: widget.value for name, widget in self.controls.items()})

    def _advance(self, fraction: float) -> None:
        self._view.progress.value = round(fraction, 2)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        self._opening = Position(self.values, self._runs)
        data, metadata = style.picture_bundle(bytes(self.image.value), self.summary, self.alt)
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        data["application/vnd.jupyter.widget-view+json"] = view
        metadata["nextfail"] = {"question": self.question, "controls": [one.label for one in self.declared]}
        if limit := os.environ.get(frames.VARIABLE):
            data[frames.MIME] = self.frames(int(limit)) | {"explorer": self.widget.model_id}
        return data, metadata

    def __repr__(self) -> str:
        return self.summary
