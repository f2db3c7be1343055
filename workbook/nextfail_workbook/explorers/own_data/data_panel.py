"""Upload, paste or pick data; see what was read; explore it; save the report."""

import html
from dataclasses import fields
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.answering import Answer
from nextfail_workbook.reading import Options, Reading, understand
from nextfail_workbook.reading.examples import DEFAULT, EXAMPLES
from nextfail_workbook.report import save
from nextfail_workbook.widgets.explorer import Explorer

from .forecast import own_forecast, question_at

_HINTS = {
    "time": "column of times",
    "state": "column of states, or none",
    "count": "column of counts, or none",
    "failed": "the state that means failed",
    "sheet": "sheet of a workbook",
    "decimal": ". or ,",
    "encoding": "such as cp1251",
    "units": "units on test, if not all are listed",
}
_VIEW = "application/vnd.jupyter.widget-view+json"


class DataPanel:
    """A form for one's own data, with a live prediction and a button that saves the report.

    It starts on a bundled example. `sample` holds what it last read, for use in later cells.
    """

    def __init__(self) -> None:
        wide = {"width": "auto"}
        self.upload = ipywidgets.FileUpload(description="Upload a file", layout=wide)
        self.examples = ipywidgets.Dropdown(options=list(EXAMPLES), description="or pick", layout=wide)
        self.paste = ipywidgets.Textarea(
            placeholder="or paste cells, times such as 5, 8, 12+, or a file's path",
            rows=2,
            layout={"flex": "1"},
        )
        self.read_button = ipywidgets.Button(description="Read this", layout=wide)
        self.options = {
            field.name: ipywidgets.Text(
                description=f"--{field.name}", placeholder=_HINTS[field.name], continuous_update=False
            )
            for field in fields(Options)
            if field.name in _HINTS
        }
        self.save_button = ipywidgets.Button(description="Save the report", icon="save", layout=wide)
        self.explorer: Explorer | None = None
        self.message = ""
        self._reading: Reading | None = None
        self._said, self._saved, self._stage = ipywidgets.HTML(), ipywidgets.HTML(), ipywidgets.VBox()
        self._fold = ipywidgets.Accordion([_row(*self.options.values())], titles=["How to read the file"])
        parts = [_row(self.upload, self.examples), _row(self.paste, self.read_button), self._fold, self._said]
        self.widget = ipywidgets.VBox(
            [*parts, self._stage, _row(self.save_button, self._saved)],
            layout={"max_width": f"{style.PAGE_WIDTH + 4}px"},
        )
        self._load(EXAMPLES[DEFAULT], DEFAULT)
        self.upload.observe(self._uploaded, "value")
        self.examples.observe(self._picked, "value")
        self.read_button.on_click(lambda _: self._load(self.paste.value, "the pasted data"))
        self.save_button.on_click(lambda _: self._save())
        for option in self.options.values():
            option.observe(lambda _: self._read(), "value")

    @property
    def sample(self) -> nf.Sample:
        """The data that were last read."""
        if self._reading is None:
            raise ValueError(f"the panel holds no data. {self.message}")
        return self._reading.sample

    def _uploaded(self, _: Any) -> None:
        for file in self.upload.value:
            self._load(bytes(file["content"]), file["name"])

    def _picked(self, _: Any) -> None:
        if name := self.examples.value:
            self._load(EXAMPLES[name], name)

    def _load(self, source: str | bytes, name: str) -> None:
        # Answers about one file, such as which code means failed, must not carry over to another.
        self._source: tuple[str | bytes, str] | None = None
        for option in self.options.values():
            option.value = ""
        if name not in EXAMPLES:
            self.examples.value = None
        self._source = source, name
        self._read()

    def _read(self) -> None:
        if self._source is None:
            return
        source, name = self._source
        if self.explorer:
            self.explorer.close()
        self._reading, self.explorer, self._stage.children, self._saved.value = None, None, [], ""
        try:
            self._reading = understand(source, self._chosen_options(), name)
        except ValueError as error:
            self._say(f"Could not read {name}: {error}.", colour=style.MISS)
            if "--" in str(error):
                self._fold.selected_index = 0
        else:
            self._say(f"Read {name}: {self._reading.summary}.", *self._reading.notes, colour=style.DATA)
            self.explorer = own_forecast(self._reading.sample)
            self._stage.children = [self.explorer.widget]
        self.save_button.disabled = self._reading is None

    def _chosen_options(self) -> Options:
        given: dict[str, Any] = {name: box.value.strip() or None for name, box in self.options.items()}
        if (given["units"] or "").isdecimal():
            given["units"] = int(given["units"])
        return Options(**given)

    def _say(self, headline: str, *notes: str, colour: str) -> None:
        self.message = " ".join([headline, *notes])
        self._said.value = (
            f'<div aria-live="polite" style="line-height:1.45; margin:0.5em 0; padding-left:0.7em; '
            f'border-left:4px solid {colour}"><b>{html.escape(headline)}</b><br>'
            f"{html.escape(' '.join(notes))}</div>"
        )

    def _save(self) -> None:
        if self._reading is None or self.explorer is None:
            return
        names = (Path(f"report-{number}.html") for number in count(1))
        path = next(path for path in names if not path.exists())
        try:
            save(self._reading, Answer(self._reading.sample, question_at(**self.explorer.values)), path)
            self._saved.value = f"Saved {path} beside this notebook."
        except ValueError as error:
            self._saved.value = html.escape(f"Not saved: {error}.")

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = self.explorer._repr_mimebundle_(**options) if self.explorer else ({}, {})
        data[_VIEW] = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return data | {"text/plain": repr(self)}, metadata

    def __repr__(self) -> str:
        return f"{self.message} {self.explorer.summary}" if self.explorer else self.message


def _row(*widgets: Any) -> Any:
    return ipywidgets.Box(widgets, layout={"flex_flow": "row wrap", "align_items": "center"})
