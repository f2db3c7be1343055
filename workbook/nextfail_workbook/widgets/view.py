"""How an explorer looks in JupyterLab: its question, controls, picture and summary, as widgets."""

import html
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import ipywidgets
import traitlets

from nextfail_workbook import style
from nextfail_workbook.widgets.controls import CONTROLS_CSS, Control, Values

_CSS = """
.nextfail-stage { position: relative; }
.nextfail-stage > .widget-label { position: absolute; inset: 0; width: auto; height: auto; opacity: 0;
  pointer-events: none; }
"""
_LEGIBLE_WIDTH = "576px"  # where labels are 9 pixels high; in a narrower window the picture scrolls


class _DescribedImage(ipywidgets.Image):
    """An image whose tooltip is its alternative text. ipywidgets shows one only if `description` is empty."""

    description = traitlets.Unicode("").tag(sync=True)


class View:
    """The widgets of one explorer, all within `whole`. `action` labels a button, if there is to be one."""

    def __init__(
        self, question: str, controls: Sequence[Control], height: float, alt: str, action: str
    ) -> None:
        self._declared = controls
        self._rows: list[Any] = []  # of the prompts' buttons
        self.controls = {control.name: control.widget() for control in controls}
        # A stated size reserves the picture's place, so the page does not jump between frames.
        size = {"width": style.PAGE_WIDTH, "height": round(style.PAGE_WIDTH * height / style.WIDTH)}
        layout = {"max_width": "100%", "min_width": _LEGIBLE_WIDTH, "height": "auto", "margin": "0"}
        self.image = _DescribedImage(format="png", layout=layout, tooltip=alt, **size)
        self.button = ipywidgets.Button(description=action, icon="play", layout={"width": "auto"})
        self.progress = ipywidgets.FloatProgress(max=1)
        self._summary = ipywidgets.HTML(layout={"min_height": "3.2em"})
        # Python can scroll only by moving the focus, which an image cannot take. This lies unseen over it.
        self._anchor = ipywidgets.Label(alt, tabbable=False)
        picture = ipywidgets.Box([self.image], layout={"overflow": "auto hidden", "display": "block"})

        heading = ipywidgets.HTML(f"<style>{CONTROLS_CSS}{_CSS}</style><b>{html.escape(question)}</b>")
        parts = [heading, self._grid(main=True)]
        if action:
            parts.append(ipywidgets.HBox([self.button, self.progress]))
        parts.append(ipywidgets.VBox([picture, self._summary, self._anchor]).add_class("nextfail-stage"))
        if not all(control.main for control in controls):
            parts.append(ipywidgets.Accordion([self._grid(main=False)], titles=["More controls"]))
        self.whole = ipywidgets.VBox(parts, layout={"max_width": f"{style.PAGE_WIDTH + 4}px"})

    def place(self, values: Values) -> None:
        """Move every control to its value, and grey out those that do nothing there."""
        for control in self._declared:
            widget, matters = self.controls[control.name], control.matters(values)
            control.update(widget, values)
            if widget.disabled == matters:
                widget.disabled = not matters
                (widget.remove_class if matters else widget.add_class)("nextfail-idle")
        for button in (button for row in self._rows for button in row.children):
            button.button_style = ""

    def publish(self, png: bytes, summary: str) -> None:
        """Show a picture and its summary."""
        self.image.value = png
        self._summary.value = f'<div role="status" style="line-height:1.45">{html.escape(summary)}</div>'

    def prompt_row(self, actions: Sequence[tuple[str, Callable[[], None]]]) -> Any:
        """A row of labelled buttons. One that is pressed stays lit until the next move."""

        def press(action: Callable[[], None], button: Any) -> None:
            action()
            button.button_style = "primary"
            self._anchor.focus()

        buttons = [ipywidgets.Button(description=label, layout={"width": "auto"}) for label, _ in actions]
        for button, (_, action) in zip(buttons, actions, strict=True):
            button.on_click(partial(press, action))
        self._rows.append(ipywidgets.Box(buttons, layout={"flex_flow": "row wrap"}))
        return self._rows[-1]

    def retire_prompts(self) -> None:
        """Take away the prompts' buttons, which would move a picture that is no longer on the page."""
        while self._rows:
            self._rows.pop().children = [ipywidgets.HTML("<i>The figure is new: run this cell again.</i>")]

    def close(self) -> None:
        """Close its widgets, with all that they hold."""
        widgets = [self.whole, self.button, self.progress, *self._rows]
        while widgets:
            widget = widgets.pop()
            widgets += getattr(widget, "children", ())
            widgets += [getattr(widget, part) for part in ("layout", "style") if hasattr(widget, part)]
            widget.close()

    def _grid(self, main: bool) -> Any:
        widgets = [self.controls[control.name] for control in self._declared if control.main == main]
        return ipywidgets.Box(widgets).add_class("nextfail-controls")
