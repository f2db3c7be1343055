"""The user's answers to what a file leaves open, declared once for `read`, the command line and the panel."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple

ROUNDINGS = ("up", "down", "nearest", "readout", "before", "no")
DATE_ORDERS = ("dmy", "mdy", "ymd")


class Option(NamedTuple):
    """What a front end needs to offer one option. `repeats` says that it may be given several times."""

    name: str
    metavar: str
    help: str
    choices: tuple[str, ...]
    repeats: bool

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


def _option(metavar: str, help: str, choices: tuple[str, ...] = (), kind: Callable[[str], Any] = str) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": help, "choices": choices, "kind": kind})


@dataclass(frozen=True)
class Options:
    """A value for each option, or None. `Options.of` takes them as a user gives them."""

    time: str | None = _option("COLUMN", "the ages, or the dates of failure; 'all' if every cell is an age")
    state: str | None = _option("COLUMN", "which units failed, or 'none'")
    count: str | None = _option("COLUMN", "how many units a row stands for, or 'none'")
    failed: str | None = _option("VALUE", "the state that means failed; join several by commas")
    sheet: str | None = _option("NAME", "a workbook's sheet, by name or position")
    decimal: str | None = _option("MARK", "the decimal mark: . or ,", (".", ","))
    encoding: str | None = _option("NAME", "the text's code page, such as cp1251")
    units: int | None = _option("N", "N units are on test; those not in the file are running", kind=int)
    lower: str | None = _option("COLUMN", "the last age at which a unit was seen working")
    upper: str | None = _option("COLUMN", "the first age at which it was seen failed")
    rounded: str | None = _option(
        "HOW",
        "ages were rounded up, down, nearest or to a readout; failures came before them; or no",
        ROUNDINGS,
    )
    step: float | None = _option(
        "STEP", "what the ages were rounded to; default: as they suggest", kind=float
    )
    entry: str | None = _option("COLUMN", "the age at which watching began, or 'none'")
    start: str | None = _option("COLUMN", "the date or year at which each unit started, or 'none'")
    as_of: str | None = _option("DATE", "the date on which the survivors were still working")
    dates: str | None = _option("ORDER", "the order of day, month and year: dmy, mdy or ymd", DATE_ORDERS)
    id: str | None = _option("COLUMN", "what names each unit; 'none' if every row is a life of its own")
    where: tuple[str, ...] | None = _option("COLUMN=VALUE", "read only these rows; join values by commas")
    group: str | None = _option("COLUMN", "answer for each value of this column")
    skip: int | None = _option("N", "skip the first N lines", kind=int)

    def __post_init__(self) -> None:
        for option in OPTIONS:
            if option.choices and getattr(self, option.name) not in (None, *option.choices):
                *others, last = option.choices
                raise _refusal(f"{option.flag} must be {', '.join(others)} or {last}")
        for name, least in ("units", 1), ("skip", 0):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and int(value) >= least):
                raise _refusal(f"--{name} must be a whole number, at least {least}")
        if self.step is not None and not (isinstance(self.step, Real) and 0 < self.step < inf):
            raise _refusal("--step must be a positive number")
        if self.step is not None and self.rounded not in ("up", "down", "nearest"):
            raise _refusal("--step goes with --rounded up, down or nearest")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """Make options of keywords, parsed arguments or the texts in a form. Other keys are passed over."""
        values: dict[str, Any] = {}
        for declared in fields(cls):
            value, kind = given.get(declared.name), declared.metadata["kind"]
            if value is None or (value == "" and declared.name != "failed"):
                continue
            values[declared.name] = _conditions(value) if declared.name == "where" else _as(kind, value)
        return cls(**values)

    def keywords(self) -> dict[str, Any]:
        """The options that are set, as `read` takes them."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def flags(self) -> list[str]:
        """The options that are set, as the words of a command line, quoted where a shell needs it."""
        words = []
        for option in OPTIONS:
            given = getattr(self, option.name)
            for value in () if given is None else given if option.repeats else [given]:
                text = shell_word(f"{value:.15g}" if isinstance(value, float) else str(value))
                words += [f"{option.flag}={text}"] if str(value).startswith("-") else [option.flag, text]
        return words


OPTIONS = tuple(
    Option(
        one.name, one.metadata["metavar"], one.metadata["help"], one.metadata["choices"], one.name == "where"
    )
    for one in fields(Options)
)


def shell_word(text: str) -> str:
    """Quote a word if need be: with double quotes where possible, since Windows knows no others."""
    if re.fullmatch(r"[\w.,=:/+-]+", text):
        return text
    return "'" + text.replace("'", "'\"'\"'") + "'" if re.search(r'["$`!\\]', text) else f'"{text}"'


def _as(kind: Callable[[str], Any], value: Any) -> Any:
    """A value that cannot be converted is left as it is, to be refused with its option's name."""
    if kind is not str and not isinstance(value, str):
        return value
    try:
        return kind(str(value).strip())
    except ValueError:
        return value


def _conditions(where: Any) -> tuple[str, ...] | None:
    """In one text, as a form gives it, semicolons part the conditions."""
    if isinstance(where, Mapping):
        several = list | tuple | set
        where = [f"{k}={','.join(map(str, v)) if isinstance(v, several) else v}" for k, v in where.items()]
    elif isinstance(where, str):
        where = re.split(r";(?=[^;]*=)", where)
    return tuple(str(condition).strip() for condition in where) or None


def _refusal(reason: str) -> ValueError:
    # Imported late, so that --help need not wait for numpy.
    from nextfail import NoAnswer

    return NoAnswer(reason)
