"""Things to try with an explorer: a question, buttons that set its controls, and a folded answer."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from IPython.display import display

from nextfail_workbook.widgets.controls import Control, Values, settle

MIME = "application/vnd.nextfail.buttons+json"
SIMULATE = "simulate"


class Prompt:
    """One thing to try.

    Parameters
    ----------
    question, answer
        Markdown; indentation is removed.
    *positions
        One for each button: the controls that differ from the position at which the explorer was shown.
        ``"simulate": True`` also presses the explorer's own button.
    """

    def __init__(self, question: str, *positions: Mapping[str, Any], answer: str) -> None:
        self.question, self.answer = inspect.cleandoc(question), inspect.cleandoc(answer)
        self.positions = positions
        if not positions or not self.answer:
            raise ValueError(f"the prompt {self.question!r} needs an answer and at least one position")


class Position(NamedTuple):
    """The value of every control, and how often the simulation's button has been pressed."""

    values: Values
    runs: int = 0


def locate(controls: Sequence[Control], opening: Position, wanted: Mapping[str, Any]) -> Position:
    """The position that a button leads to, or a ValueError if a hand could not set the controls so."""
    moves = {name: value for name, value in wanted.items() if name != SIMULATE}
    values = settle(controls, {**opening.values, **moves})
    for control in (control for control in controls if control.name in moves):
        if not control.reaches(moves[control.name], values):
            raise ValueError(f"'{control.label}' cannot be set to {moves[control.name]!r} in {dict(wanted)}")
        if not control.matters(values):
            raise ValueError(f"'{control.label}' does nothing in {dict(wanted)}")
    return Position(values, int(wanted.get(SIMULATE, opening.runs)))


def button_label(controls: Sequence[Control], wanted: Mapping[str, Any]) -> str:
    """A position in few words, such as "α = 20, β = 5"."""
    parts = [control.setting(wanted[control.name]) for control in controls if control.name in wanted]
    if SIMULATE in wanted:
        parts.append("simulate" if wanted[SIMULATE] else "no simulation")
    return ", ".join(parts) or "as at first"


def show_prompt(number: int, prompt: Prompt, row: Any, pictures: dict[str, Any] | None) -> None:
    """Display a prompt and its row of buttons. The words are Markdown, which a stored notebook shows too."""
    heading = "**Try this.**\n\n" if number == 1 else ""
    _show_markdown(f"{heading}**({chr(ord('a') + number - 1)})** {prompt.question}", "question")
    labels = [button.description for button in row.children]
    data = {
        "application/vnd.jupyter.widget-view+json": {"version_major": 2, "model_id": row.model_id},
        "text/markdown": "Set: " + " · ".join(f"`{label}`" for label in labels),
        "text/plain": "Set: " + " | ".join(labels),
    }
    display(data | ({MIME: pictures} if pictures else {}), metadata=_mark("buttons"), raw=True)
    _show_markdown(f"<details><summary>Answer</summary>\n\n{prompt.answer}\n\n</details>", "answer")


def _show_markdown(text: str, part: str) -> None:
    display({"text/markdown": text, "text/plain": text}, metadata=_mark(part), raw=True)


def _mark(part: str) -> dict[str, Any]:
    return {"nextfail": {"prompt": part}}
