"""Shared by the tables that give, at each age, a number of units and how many of those had failed."""

from dataclasses import dataclass

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading.ages import Ages
from nextfail_workbook.reading.columns import PLURALS, counts_failures
from nextfail_workbook.reading.grid import Flags, Floats, Indices
from nextfail_workbook.reading.reader import Reader
from nextfail_workbook.reading.state_column import is_state
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import (
    BEGIN,
    CENSORED,
    COUNT,
    CUMULATIVE,
    FAILING,
    INSPECTED,
    REMAINING,
    SUSPENDED,
    code,
)

TAKES = "time", "lower", "upper", "units", "rounded", "entry"
_INTACT = {"ok", "pass", "passed", "good", "intact", "unfailed", "not failed", "not cracked", "uncracked"}
_INTACT |= {"not returned"}
_AT_RISK = {"risk", "entering"}


@dataclass(frozen=True)
class Tally:
    """For each row, `total` units of which `failed` had failed. `column` gives the total, or the rest."""

    total: Floats
    failed: Floats
    column: Column
    failures: Column
    order: Indices  # the rows by age, or as they stand if several series follow each other
    continues: Flags  # in that order, whether a row has a next one in its series

    @classmethod
    def of(cls, total: Floats, failed: Floats, column: Column, failures: Column, ages: Ages) -> "Tally":
        age = ages.spans[0]
        order = np.argsort(age) if len(np.unique(age)) == len(age) else np.arange(len(age))
        return cls(total, failed, column, failures, order, np.append(np.diff(age[order]) > 0, False))

    @property
    def lost(self) -> Floats:
        """In that order, the units that neither failed on a row nor are on the next."""
        total = self.total[self.order]
        return total - self.failed[self.order] - np.where(self.continues, np.roll(total, -1), 0)

    @property
    def is_at_risk(self) -> bool:
        return is_at_risk(self.column)

    @property
    def is_remaining(self) -> bool:
        return bool(self.column.words & REMAINING) and not self.is_at_risk


def is_total(column: Column) -> bool:
    named = column.words & (INSPECTED | _AT_RISK | {"total", "size"}) or column.role == "count"
    counts_some = column.words & (FAILING | CENSORED | {"censor", "withdrawn", "removed"})
    return (
        bool(named or is_at_risk(column)) and not counts_some and column.role != "time" and column.is_numeric
    )


def is_at_risk(column: Column) -> bool:
    return bool(column.words & _AT_RISK or (column.words & BEGIN and column.words & {"units", "number", "n"}))


def _is_rest(column: Column) -> bool:
    named = column.words & REMAINING - {"operating"} or code(column.name).removeprefix("number ") in _INTACT
    return bool(named) and column.role != "time" and column.is_numeric and not column.words & _AT_RISK


def _tally_columns(reader: Reader, ages: Ages) -> tuple[Column, Column] | None:
    """The columns of the units and of their failures, unless others give states or count those that left."""
    count, state = reader.named["count"], reader.named["state"]
    if reader.given("failed") or (reader.given("state") and not state):
        return None
    columns = [c for c in reader.free(ages.first, ages.time) if c not in reader.parts]
    rests = [c for c in columns if _is_rest(c)]
    totals = [c for c in columns if is_total(c) and c not in rests]
    failures = [c for c in [*columns, state, count] if c and c not in rests and _may_count_failures(c)]
    totals = [count] if count and count not in failures else totals or rests
    if len(failures) != 1 or len(totals) != 1 or state not in (None, *failures):
        return None
    others = [c for c in columns if c not in (*failures, *totals, *rests)]
    if any(is_state(c) or (c.words & SUSPENDED - {"c", "s", "right"} and c.role == "count") for c in others):
        return None
    (total,), (failure,) = totals, failures
    if counts_failures(failure) or _is_plain(total):
        return total, failure
    # Under 'failures', 0 and 1 may be flags or counts, and 'units' does not tell which.
    if not failure.words & PLURALS or total.words & COUNT or total.codes == {"1"}:
        return None
    if not count:
        raise NoAnswer(
            f"does {failure} count the failed among the {total}? Pass --count {total.typed} if so, or "
            "--failed 1 if a 1 says that all on its row failed then"
        )
    return total, failure


def _is_plain(total: Column) -> bool:
    """Whether the name alone shows a tally."""
    return _is_rest(total) or is_at_risk(total) or bool(total.words & (INSPECTED | {"size"}))


def find_tally(reader: Reader, ages: Ages) -> Tally | None:
    if not (columns := _tally_columns(reader, ages)):
        return None
    column, failure = columns
    total, failed = reader.counts(column), reader.counts(failure, blank=0)
    if failure.words & CUMULATIVE:
        raise NoAnswer(
            f"{failure} counts the failures so far among the same units: pass --count {failure.typed} "
            "--state none --units N with their number, and --rounded readout if they were found at "
            "inspections"
        )
    if _is_rest(column):
        if (total + failed == 1).all():  # two flags for each unit
            return None
        # A life table may count its survivors before each row's failures, and not after them.
        are_before = len(total) > 2 and failed[:-1].any() and (total[1:] == (total - failed)[:-1]).all()
        total = total if are_before else total + failed
    elif (failed > total).any() and not _is_plain(column):
        return None
    reader.refuse(failed > total, "more units failed ({}) than there were ({})", failure, column)
    return Tally.of(total, failed, column, failure, ages)


def _may_count_failures(column: Column) -> bool:
    is_code = column.words & {"mode", "cause", "type", "code", "status"}
    return (
        bool(column.words & FAILING)
        and not is_code
        and column.is_numeric
        and column.role not in ("time", "other")
    )
