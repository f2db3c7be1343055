"""Upload, paste or pick data; see what was read, and what is doubtful; explore it; save the report."""

import html
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.answering import FleetQuestion, Invocation, Study
from nextfail_workbook.answering.words import IN_OPTIONS, exactly
from nextfail_workbook.reading import OPTIONS, Options, Reading, understand
from nextfail_workbook.reading.doubts import pooling_doubt
from nextfail_workbook.reading.examples import DEFAULT, EXAMPLES
from nextfail_workbook.report import save
from nextfail_workbook.widgets.explorer import Explorer

from .findings import Findings, barred
from .forecast import own_forecast, question_at

_VIEW = "application/vnd.jupyter.widget-view+json"
_NO_FILE = "FILE"  # what a suggested command calls data that are in no file


class DataPanel:
    """A form for one's own data, with a live prediction and a button that saves the report.

    It starts on a bundled example. `sample` holds what it last read, for use in later cells.
    """

    def __init__(self) -> None:
        snug, full = {"width": "auto"}, {"width": "98%"}
        self.upload = ipywidgets.FileUpload(description="Upload a file", layout=snug)
        self.examples = ipywidgets.Dropdown(options=list(EXAMPLES), description="or pick", layout=snug)
        hint = "or paste cells, times such as 5, 8, 12+, or a file's path"
        self.paste = ipywidgets.Textarea(placeholder=hint, rows=2, layout={"flex": "1"})
        self.read_button = ipywidgets.Button(description="Read this", layout=snug)
        self.options = {option.name: _box(option.flag, option.help, full) for option in OPTIONS}
        self.group = ipywidgets.Dropdown(description="group", layout={"display": "none"})
        self.next = _box("--next", "how far ahead to forecast every survivor", {"width": "28em"})
        self.save_button = ipywidgets.Button(description="Save the report", icon="save", layout=snug)
        self.findings = Findings(self._follow)
        self.explorer: Explorer | None = None
        self._reading: Reading | None = None
        self._account, self._is_filling = "", False
        self._said, self._saved, self._stage = ipywidgets.HTML(), ipywidgets.HTML(), ipywidgets.VBox()
        boxes = ipywidgets.VBox(list(self.options.values()))
        self._fold = ipywidgets.Accordion([boxes], titles=["How to read the file"])
        parts = [_row(self.upload, self.examples), _row(self.paste, self.read_button), self._fold, self._said]
        parts += [self.findings.warnings, self.group, self._stage, self.next, self.findings.fold]
        self.widget = ipywidgets.VBox(
            [*parts, _row(self.save_button, self._saved)], layout={"max_width": f"{style.PAGE_WIDTH + 4}px"}
        )
        self._load(EXAMPLES[DEFAULT], DEFAULT)
        self.upload.observe(self._uploaded, "value")
        self.examples.observe(self._picked, "value")
        self.read_button.on_click(self._pasted)
        self.save_button.on_click(lambda _: self._save())
        self._watch(self.group, self._explore)
        self._watch(self.next, self._find)
        for box in self.options.values():
            self._watch(box, self._read)

    @property
    def sample(self) -> nf.Sample:
        """The data that were last read or, if they are in groups, the group that is shown."""
        if self._reading is None:
            raise nf.NoAnswer(f"the panel holds no data. {self.message}")
        return self._reading.groups.get(self.group.value, self._reading).sample

    @property
    def message(self) -> str:
        """What was read, and the warnings."""
        return " ".join([self._account, *(f"Warning: {alert}" for alert in self.findings.alerts)])

    def show(self, number: str = "", caption: str = "A form for one's own data.") -> None:
        """Display the panel as a figure with a number and a caption."""
        style.show_captioned(*self._repr_mimebundle_(), number, caption)

    def _uploaded(self, _: Any) -> None:
        for file in self.upload.value:
            self._load(bytes(file["content"]), file["name"], file["name"])

    def _picked(self, _: Any) -> None:
        if name := self.examples.value:
            self._load(EXAMPLES[name], name)

    def _pasted(self, _: Any) -> None:
        path = os.path.expanduser(self.paste.value.strip().strip("\"'"))
        if os.path.isfile(path):
            self._load(Path(path), os.path.basename(path), path)
        else:
            self._load(self.paste.value, "the pasted data")

    def _watch(self, widget: Any, react: Callable[[], None]) -> None:
        widget.observe(lambda _: None if self._is_filling else react(), "value")

    @contextmanager
    def _filling(self) -> Iterator[None]:
        """Change several widgets, and react to none."""
        self._is_filling = True
        try:
            yield
        finally:
            self._is_filling = False

    def _load(self, source: str | bytes | Path, name: str, file: str = _NO_FILE) -> None:
        if name not in EXAMPLES:
            self.examples.value = None
        self._source, self._name, self._file = source, name, file
        # Answers about one file, such as which code means failed, must not carry over to another.
        self._fill(Options(), "")
        self._read()

    def _fill(self, options: Options, ahead: str) -> None:
        with self._filling():
            self.next.value = ahead
            for name, box in self.options.items():
                value = getattr(options, name)
                box.value = (
                    "" if value is None else ";".join(value) if isinstance(value, tuple) else str(value)
                )

    def _follow(self, command: Invocation) -> None:
        """Do what a warning's command would."""
        question = command.question
        self._fill(command.options, exactly(question.next) if isinstance(question, FleetQuestion) else "")
        self._read(question.model)

    def _read(self, model: str | None = None) -> None:
        self._reading, self._saved.value = None, ""
        self.findings.show(None)
        try:
            options = Options.of({name: box.value.strip() or None for name, box in self.options.items()})
            self._reading = understand(self._source, options, self._name)
        except nf.NoAnswer as refusal:
            self._say(f"Could not read {self._name}: {refusal.worded(**IN_OPTIONS)}.", colour=style.MISS)
            if any(option.flag in self._account for option in OPTIONS):
                self._fold.selected_index = 0
        else:
            self._say(f"Read {self._name}: {self._reading.summary}.", *self._reading.notes, colour=style.DATA)
        groups = self._reading.groups if self._reading else {}
        fullest = max(groups, key=lambda label: groups[label].sample.m, default=None)
        with self._filling():
            self.group.options, self.group.value = list(groups), fullest
        self.group.layout.display = None if groups else "none"
        self.save_button.disabled = self._reading is None
        self._explore(model)

    def _explore(self, model: str | None = None) -> None:
        """Put a new explorer on the stage. From one group to the next, the family stays."""
        if self.explorer:
            model = model or (self.explorer.values["model"] if self.group.options else None)
            self.explorer.close()
        self.explorer, self._stage.children = None, []
        if self._reading:
            self.explorer = own_forecast(self.sample, pooled=bool(pooling_doubt(self._reading)))
            self._stage.children = [self.explorer.set(model=model).widget if model else self.explorer.widget]
            for name, control in self.explorer.controls.items():
                if name != "r":
                    control.observe(lambda _: self._find(), "value")
        self._find()

    def _study(self, with_rank: bool = False) -> Study:
        """What the commands would find at the position of the controls."""
        assert self._reading and self.explorer
        question: Any = question_at(**self.explorer.values)
        if ahead := self.next.value.strip():
            question = FleetQuestion(
                model=question.model, level=question.level, prior=question.prior, next=_wait(ahead)
            )
        elif self._reading.groups or not with_rank:
            # With none running the explorer opens on new units, and the survivors still need their warning.
            question = replace(question, rank=(), new=question.new if self.sample.running else None)
        return Study(self._reading, Invocation(self._file, self._reading.options or Options(), question))

    def _find(self) -> None:
        try:
            self.findings.show(self._study() if self._reading else None)
        except nf.NoAnswer as refusal:
            self.findings.show(None, f"No answer here: {refusal.worded(**IN_OPTIONS)}.")
        if self.next.value.strip():
            self.findings.fold.selected_index = 0

    def _say(self, headline: str, *notes: str, colour: str) -> None:
        self._account = " ".join([headline, *notes])
        self._said.value = barred(f"<b>{html.escape(headline)}</b><br>{html.escape(' '.join(notes))}", colour)

    def _save(self) -> None:
        if self._reading is None:
            return
        names = (Path(f"report-{number}.html") for number in count(1))
        path = next(path for path in names if not os.path.lexists(path))
        try:
            save(self._study(with_rank=True), path)
            self._saved.value = f"Saved {path} beside this notebook."
        except nf.NoAnswer as refusal:
            self._saved.value = html.escape(f"Not saved: {refusal.worded(**IN_OPTIONS)}.")

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = self.explorer._repr_mimebundle_(**options) if self.explorer else ({}, {})
        data[_VIEW] = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return data | {"text/plain": repr(self)}, metadata

    def __repr__(self) -> str:
        return f"{self.message} {self.explorer.summary}" if self.explorer else self.message


def _wait(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise nf.NoAnswer(f"--next must be a positive number, not {text!r}") from None


def _box(flag: str, hint: str, layout: dict[str, str]) -> Any:
    return ipywidgets.Text(description=flag, placeholder=hint, continuous_update=False, layout=layout)


def _row(*widgets: Any) -> Any:
    return ipywidgets.Box(widgets, layout={"flex_flow": "row wrap", "align_items": "center"})
