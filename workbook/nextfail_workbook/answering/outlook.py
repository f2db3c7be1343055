"""The coming failures of a fleet: how many, in which period, and what that assumes."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook.drawing.phrases import counted, number
from nextfail_workbook.reading.doubts import Limits

from .fit import Fit
from .question import FleetQuestion
from .words import figures, percent


@dataclass(frozen=True)
class Tally:
    """A number of failures: its interval and its mean."""

    lower: int
    mean: float
    upper: int

    @classmethod
    def of(cls, count: Any, level: float) -> "Tally":
        lower, upper = count.interval(level)
        return cls(int(lower), float(count.mean()), int(upper))

    @property
    def span(self) -> str:
        return f"{self.lower:,}" if self.lower == self.upper else f"{self.lower:,} to {self.upper:,}"


@dataclass(frozen=True)
class Period:
    """The failures between two waits from now, and all those until the second."""

    start: float
    end: float
    own: Tally
    cumulative: Tally


class Outlook:
    """The forecast for every survivor, and for the units to be added. `unit` is the data's unit of time."""

    def __init__(self, fit: Fit, question: FleetQuestion, unit: str = "") -> None:
        self.fit, self.question, self.unit = fit, question, unit
        self.edges = np.linspace(0, question.next, question.periods + 1).tolist()
        self.added = question.adding * question.periods
        self.ages, self.counts = fit.sample.survivors
        self.retired = int(self.counts[self.ages >= (question.until or math.inf)].sum())
        if not self.added and not fit.sample.in_service:
            raise nf.NoAnswer("every unit has failed, so none is in service: pass --adding N for N new units")
        if not self.added and self.retired == fit.sample.in_service:
            raise nf.NoAnswer(
                f"every survivor has reached --until {question.until:g}, which is an age and not a wait from "
                "now: raise it, or pass --adding N for N new units"
            )
        self.forecast = fit.posterior.forecast(self._fleet(question.until or math.inf))
        self.count = self.forecast.count(question.next)
        self.total = Tally.of(self.count, question.level)

    def _fleet(self, until: float) -> Any:
        """The survivors, and then a batch of new units at the start of each period."""
        starts = self.edges[:-1] if self.added else []
        return nf.Fleet(
            ages=np.r_[self.ages, np.zeros(len(starts))],
            counts=np.r_[self.counts, np.full(len(starts), self.question.adding)],
            start=np.r_[np.zeros(len(self.ages)), starts],
            use=self.question.use,
            until=until,
        )

    @cached_property
    def periods(self) -> list[Period]:
        return [
            Period(
                row["after"],
                row["within"],
                Tally(row["lower"], row["mean"], row["upper"]),
                Tally(row["total_lower"], row["total_mean"], row["total_upper"]),
            )
            for row in self.forecast.table(self.edges[1:], self.question.level).rows()
        ]

    @cached_property
    def next_failure(self) -> list[float]:
        """The lower limit, the median and the upper limit of the wait."""
        miss = (1 - self.question.level) / 2
        return [float(wait) for wait in self.forecast.wait(1).ppf([miss, 0.5, 1 - miss])]

    @property
    def _wait_unit(self) -> str:
        """With --use, waits are on another clock than the ages."""
        return f" {self.unit}" if self.unit and self.question.use == 1 else ""

    @property
    def sentence(self) -> str:
        question, units = self.question, f"the {counted(self.fit.sample.in_service, 'unit')} in service"
        if self.added:
            new = f"the {counted(self.added, 'unit')} to be added"
            units = f"{units} and {new}" if self.fit.sample.in_service else new
        return (
            f"If lives are {question.family.name}, {self.total.span} of {units} will fail in the next "
            f"{question.next:.12g}{self._wait_unit or ' units of time'}"
            + (f" and before age {question.until:.12g}" if question.until else "")
            + f", with probability at least {percent(question.level)}; "
            f"{number(self.total.mean)} are expected."
        )

    @property
    def sequel(self) -> str:
        """The wait for the next failure, in words."""
        lower, median, upper = figures(*self.next_failure)
        level, unit = percent(self.question.level), self._wait_unit
        if math.isfinite(self.next_failure[2]):
            return (
                f"The wait for the next failure is {lower} to {upper}{unit} ({level}), with median {median}."
            )
        never = float(self.forecast.wait(1).sf(math.inf))
        start = (
            f"With probability {never:.2g} there is no next failure, so the wait for it has no upper limit."
        )
        if math.isinf(self.next_failure[0]):
            return start
        middle = f", and its median is {median}" if math.isfinite(self.next_failure[1]) else ""
        return f"{start} Its {level} interval starts at {lower}{unit}{middle}."

    @property
    def in_brief(self) -> list[str]:
        """What is said of one group among several, besides its rows in the tables."""
        return [self.sentence]

    @property
    def oldest(self) -> float:
        """The greatest age that a unit reaches within the forecast."""
        question = self.question
        ages = self.ages[self.ages < (question.until or math.inf)]
        return min(float(ages.max(initial=0)) + question.use * question.next, question.until or math.inf)

    @property
    def assumptions(self) -> list[str]:
        question, survivors = self.question, self.fit.sample.in_service
        pace = f", and ages by {question.use:g} in each unit of time" if question.use != 1 else ""
        found = [self.fit.lives, self.fit.prior]
        if survivors:
            found.append(
                f"Every survivor ({survivors:,} in all) goes on from the age at which it was last seen"
                f"{pace}. None is retired, and failed units are not replaced."
            )
        if self.added:
            found.append(f"Each period starts with {counted(question.adding, 'new unit')} of the same kind.")
        if question.until:
            past = f", which {self.retired:,} of the survivors have reached" if self.retired else ""
            found.append(f"No failure counts after age {question.until:.12g}{past}.")
        return [*found, self._reach()]

    def _reach(self) -> str:
        """How far the forecast goes past the oldest failure, and how much of it lies there."""
        upper = self.fit.sample.rows.upper
        last, reach = float(upper[np.isfinite(upper)].max(initial=0)), f"Units reach age {self.oldest:.6g}"
        if not last:
            return f"{reach}, and no failure has been seen: the forecast rests on the model and the prior."
        seen = f"the oldest failure, {'at' if self.fit.sample.timed else 'found by'} {last:.6g}"
        if self.oldest <= last:
            return f"{reach}, which is not past {seen}."
        within = self.fit.posterior.forecast(self._fleet(last)).count(self.question.next).mean()
        share = max(1 - within / self.total.mean, 0) if self.total.mean else 0
        return (
            f"{reach}, which is {self.oldest - last:.6g} past {seen}. "
            f"Of the expected failures, {share:.0%} come at ages past that one."
        )

    @property
    def caveats(self) -> list[str]:
        """Every reason, besides the check's verdict, not to take the level at face value."""
        far = self.fit.check.extrapolation(self.oldest)
        return [f"Age {far}"] * bool(far) + self.fit.cautions(self.forecast)

    def limits(self) -> Limits:
        return {"the number of failures": (self.total.lower, self.total.mean, self.total.upper)}

    def table(self) -> list[list[str]]:
        """The periods as text, under a row of headings."""
        level, several = percent(self.question.level), self.question.periods > 1
        rows = [["from now", "expected", f"{level} interval", "expected so far", f"{level} so far"]]
        for one in self.periods:
            cells = [number(one.own.mean), one.own.span, number(one.cumulative.mean), one.cumulative.span]
            rows.append([f"{one.start:.6g} to {one.end:.6g}", *cells])
        return rows if several else [row[:3] for row in rows]

    def wait_table(self) -> list[list[str]]:
        level = percent(self.question.level)
        headings = ["", f"{level} from", "median", f"{level} to"]
        return [headings, ["wait for the next failure", *figures(*self.next_failure)]]

    def fields(self) -> dict[str, Any]:
        """This answer's own part of the JSON object."""
        periods = [
            {"start": one.start, "end": one.end, **asdict(one.own), "cumulative": asdict(one.cumulative)}
            for one in self.periods
        ]
        return {
            **{name: getattr(self.question, name) for name in ("next", "until", "use", "adding")},
            "total": asdict(self.total),
            "periods": periods,
            "next_failure": dict(zip(("lower", "median", "upper"), self.next_failure, strict=True)),
        }
