"""The data panel's view of a study: its warnings, each with a button, and a fold with its tables."""

import html
from collections.abc import Callable
from typing import Any

import ipywidgets

from nextfail_workbook import style
from nextfail_workbook.answering import FleetQuestion, Invocation, Study
from nextfail_workbook.answering.output import answer_text
from nextfail_workbook.answering.study import Alert
from nextfail_workbook.report.figures import probability_plot


def barred(content: str, colour: str) -> str:
    """HTML with a coloured bar down its side."""
    look = f"line-height:1.45; margin:0.5em 0; padding-left:0.7em; border-left:4px solid {colour}"
    return f'<div aria-live="polite" style="{look}">{content}</div>'


class Findings:
    """`follow` is called with the command that mends a warning, when its button is pressed."""

    def __init__(self, follow: Callable[[Invocation], None]) -> None:
        self._follow = follow
        self._study: Study | None = None
        self._refusal = ""
        self.alerts: list[Alert] = []
        self.buttons: list[Any] = []
        self.warnings, self.tables = ipywidgets.VBox(), ipywidgets.HTML()
        self.fold = ipywidgets.Accordion(
            [self.tables], titles=["Tables, parameters and the probability plot"]
        )
        self.fold.observe(lambda _: self._fill_fold(), "selected_index")

    def show(self, study: Study | None, refusal: str = "") -> None:
        """Show a study, or why there is none, under the last warnings. Groups and forecasts open the fold."""
        self._study, self._refusal, self.tables.value = study, refusal, ""
        alerts = study.alerts if study else self.alerts if refusal else []
        if alerts != self.alerts:
            for widget in self.warnings.children:
                widget.close()
            self.alerts, self.buttons = alerts, []
            self.warnings.children = [widget for alert in alerts for widget in self._warning(alert)]
        if study and (study.reading.groups or isinstance(study.question, FleetQuestion)):
            self.fold.selected_index = 0
        self._fill_fold()

    def _warning(self, alert: Alert) -> list[Any]:
        code = f"<br><code>{html.escape(str(alert.command))}</code>" if alert.command else ""
        text = ipywidgets.HTML(barred(f"<b>Warning.</b> {html.escape(alert.text)}{code}", style.MISS))
        if alert.command is None:
            return [text]
        button = ipywidgets.Button(description="Do that here", icon="wrench", layout={"width": "max-content"})
        button.on_click(lambda _, command=alert.command: self._follow(command))
        self.buttons.append(button)
        return [text, button]

    def _fill_fold(self) -> None:
        """The plot takes far longer than a move, so it is made only while the fold is open."""
        if self.fold.selected_index is None or self.tables.value:
            return
        if self._study is None:
            self.tables.value = html.escape(self._refusal)
            return
        text = f'<pre style="font-size:12px; line-height:1.35">{html.escape(answer_text(self._study))}</pre>'
        picture = probability_plot(self._study)
        alt = "The fitted share failed against age, with its band, over the data's own estimate."
        self.tables.value = text + f'<img src="{picture}" alt="{alt}" width="560">' * bool(picture)
