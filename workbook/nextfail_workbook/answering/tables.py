"""A study's tables as text, each under a row of headings. Groups stand side by side, a row for each."""

from .outlook import Outlook
from .study import Study

Rows = list[list[str]]
PASSED = {True: "passes", False: "fails", None: "cannot tell"}


def groups_table(study: Study) -> Rows:
    """What each group holds, and how its check came out."""
    rows = [[study.invocation.options.group or "", "units", "failed", "survived", "check"]]
    for label, part in study.parts.items():
        counts = (f"{count:,}" for count in (part.sample.n, part.sample.m, part.sample.in_service))
        result = study.results.get(label)
        rows.append([label, *counts, PASSED[result.fit.check.passed] if result else "no answer"])
    return rows


def answer_table(study: Study) -> Rows:
    """The predictions, or the forecast by period."""
    rows = _side_by_side(study, {label: result.table() for label, result in study.results.items()})
    rows[0][0] = rows[0][0] or f"{study.question.family.name} model"
    return rows


def waits_table(study: Study) -> Rows | None:
    """For a forecast in groups, each one's wait for its next failure."""
    waits = {label: one.wait_table() for label, one in study.results.items() if isinstance(one, Outlook)}
    return _side_by_side(study, waits) if waits and study.reading.groups else None


def parameters_table(study: Study) -> Rows:
    """The parameters and B10."""
    return _side_by_side(study, {label: result.fit.table() for label, result in study.results.items()})


def _side_by_side(study: Study, tables: dict[str, Rows]) -> Rows:
    """Like rows together. They are matched from the end, as one group's next failure may be its last."""
    if not study.reading.groups:
        return tables[""]
    first, *headings = next(iter(tables.values()))[0]
    rows = [[first, study.invocation.options.group or "", *headings]]
    for back in range(max(map(len, tables.values())) - 1, 0, -1):
        found = {label: table[-back] for label, table in tables.items() if back < len(table)}
        rows += [[name, label, *cells] for label, (name, *cells) in found.items()]
    return rows
