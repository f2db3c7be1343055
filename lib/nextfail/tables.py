"""A small table of results, which needs no pandas."""

import html
from collections.abc import Iterable, Sequence
from typing import Any


class Table(dict[str, list[Any]]):
    """Columns by name. It shows as HTML in a notebook and as text elsewhere; `pandas.DataFrame` takes it.

    The lines of `title` stand above it, and those of `notes` below.
    """

    def __init__(
        self,
        names: Sequence[str],
        rows: Iterable[Sequence[Any]],
        title: Iterable[object] = (),
        notes: Iterable[object] = (),
    ) -> None:
        listed = list(rows)
        super().__init__({name: [row[i] for row in listed] for i, name in enumerate(names)})
        self.title, self.notes = tuple(map(str, title)), tuple(map(str, notes))

    def rows(self) -> list[dict[str, Any]]:
        """Return each row as a dict."""
        return [dict(zip(self, row, strict=True)) for row in zip(*self.values(), strict=True)]

    def __repr__(self) -> str:
        columns = []
        for name, values in self.items():
            cells = [name, *map(_shown, values)]
            align = str.ljust if _is_text(values) else str.rjust
            columns.append([align(cell, max(map(len, cells))) for cell in cells])
        lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
        return "\n".join([*self.title, *lines, *self.notes])

    def _repr_html_(self) -> str:
        return self.to_html()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def to_html(self) -> str:
        """Return the table, its title and its notes as HTML."""
        sides = ["left" if _is_text(values) else "right" for values in self.values()]

        def row(tag: str, cells: Iterable[Any]) -> str:
            parts = zip(sides, map(html.escape, map(_shown, cells)), strict=True)
            return "".join(f'<{tag} style="text-align:{side}">{text}</{tag}>' for side, text in parts)

        def paragraphs(lines: Iterable[str]) -> str:
            return "".join(f"<p>{html.escape(line)}</p>" for line in lines)

        body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in zip(*self.values(), strict=True))
        table = f"<table><thead><tr>{row('th', self)}</tr></thead><tbody>{body}</tbody></table>"
        return paragraphs(self.title) + table + paragraphs(self.notes)


def _is_text(values: list[Any]) -> bool:
    return any(isinstance(value, str) for value in values)


def _shown(value: Any) -> str:
    """Write a float to four digits, but a time such as 11792 in full and not as 1.179e+04."""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"
    return "" if value is None else str(value)
