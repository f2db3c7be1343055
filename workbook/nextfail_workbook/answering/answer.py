"""The coming failures of a life test, and what must be said beside the numbers."""

from dataclasses import asdict, dataclass
from typing import Any

import nextfail as nf
from nextfail_workbook.drawing.phrases import number
from nextfail_workbook.reading.doubts import Limits

from .fit import Fit
from .question import Question
from .words import figures, percent


@dataclass(frozen=True)
class Prediction:
    """One rank's interval and median. `optimal` is the cheapest interval, if costs were given."""

    rank: int
    label: str
    lower: float
    median: float
    upper: float
    optimal: Any = None

    @property
    def figures(self) -> list[str]:
        return figures(self.lower, self.median, self.upper)


class Answer:
    """The answer to a question about a fitted test. A question without one raises NoAnswer.

    By default it is for the next and the last failure, or for one new unit when nothing is running.
    """

    def __init__(self, fit: Fit, question: Question) -> None:
        sample = fit.sample
        self.fit, self.question = fit, question
        self.new = question.new or (None if sample.running or question.rank else 1)
        self.ranks_to_come = range(1, self.new + 1) if self.new else range(sample.m + 1, sample.scheme.n + 1)
        ranks = sorted(set(question.rank or (self.ranks_to_come[0], self.ranks_to_come[-1])))
        self.predictions = [self.predict(rank) for rank in ranks]
        self.count = (
            None if question.by is None else fit.posterior.predict_count(by=question.by, new=self.new)
        )

    def predict(self, rank: int) -> Prediction:
        future, costs = self.fit.posterior.predict(rank, new=self.new), self.question.costs
        lower, upper = future.interval(self.question.level)
        optimal = costs and future.optimal(nf.Loss(*costs))
        return Prediction(rank, self._label(rank), lower, future.median(), upper, optimal)

    def _label(self, rank: int) -> str:
        if self.new:
            return "one new unit" if self.new == 1 else f"failure {rank:,} of {self.new:,} new units"
        place = {self.ranks_to_come[0]: " (the next)", self.ranks_to_come[-1]: " (the last)"}
        return f"failure {rank:,}{place.get(rank, '')}"

    @property
    def sentence(self) -> str:
        """The first and the last of the predictions, in words."""
        clauses: list[str] = []
        for prediction in dict.fromkeys([self.predictions[0], self.predictions[-1]]):
            lower, _, upper = prediction.figures
            verb = "" if clauses else " will fail" if self.new == 1 else " will come"
            clauses.append(f"{prediction.label}{verb} between {lower} and {upper}")
        chance = percent(self.question.level) + " each" * (len(clauses) > 1)
        family = self.question.family.name
        return f"If lives are {family}, then with probability {chance}, {', and '.join(clauses)}."

    @property
    def sequel(self) -> str | None:
        """The count that --by asks for, in words."""
        if self.count is None:
            return None
        by, mean, units = f"{self.question.by:.12g}", self.count.mean(), len(self.ranks_to_come)
        if units == 1:
            unit = "A new unit" if self.new else "The running unit"
            return f"{unit} fails by time {by} with probability {mean:.3g}."
        lower, upper = self.count.interval(self.question.level)
        return (
            f"Of the {units:,} {'new' if self.new else 'running'} units, {lower:,} to {upper:,} will fail by "
            f"time {by}, with probability at least {percent(self.question.level)}; "
            f"{number(mean)} are expected."
        )

    @property
    def in_brief(self) -> list[str]:
        """What is said of one group among several, besides its rows in the tables."""
        return [self.sequel] if self.sequel else []

    @property
    def assumptions(self) -> list[str]:
        return [self.fit.lives, self.fit.prior]

    @property
    def caveats(self) -> list[str]:
        """Every reason, besides the check's verdict, not to take the level at face value."""
        horizon = max(self.predictions[-1].upper, self.question.by or 0)
        found = [self.fit.check.extrapolation(horizon)]
        if cause := self.why_approximate():
            found.append(f"The coverage is only approximate, because {cause}.")
        if self.predictions[0].lower < 0:
            found.append("An interval reaches below zero, which no life can.")
        found += self.fit.cautions()
        return [caveat for caveat in found if caveat]

    def why_approximate(self) -> str | None:
        """Why the intervals need not hold their level in the long run, if they need not."""
        sample = self.fit.sample
        if self.question.family.parts:
            return "the family is in doubt"
        if self.question.is_informed:
            return "it rests on your prior"
        if self.question.model == "generalized-exponential" and sample.running:
            return "this family has no scale parameter"
        if sample.exact_coverage:
            timed_prior = "stopped" in self.question.arguments(sample)
            return "--stopped time was given for a test that stopped at a failure" if timed_prior else None
        if not sample.timed:
            return "some failures are known only to lie in an interval"
        if sample.late_entry:
            return "units entered late"
        return (
            "units were withdrawn"
            if sample.in_service > sample.running
            else "the test did not stop at a failure"
        )

    def limits(self) -> Limits:
        """The intervals by name, the most important first."""
        limits = {one.label: (one.lower, one.median, one.upper) for one in reversed(self.predictions)}
        if self.count is None:
            return limits
        lower, upper = self.count.interval(self.question.level)
        name = f"the count {'of new units ' * bool(self.new)}by {self.question.by:.12g}"
        return {name: (lower, self.count.mean(), upper), **limits}

    def table(self) -> list[list[str]]:
        """The predictions as text, under a row of headings."""
        level = percent(self.question.level)
        rows = [["", f"{level} from", "median", f"{level} to"]]
        rows += [[prediction.label, *prediction.figures] for prediction in self.predictions]
        if self.question.costs:
            rows[0] += ["cheapest from", "cheapest to", "its probability"]
            for row, prediction in zip(rows[1:], self.predictions, strict=True):
                row += [*figures(*prediction.optimal), f"{prediction.optimal.confidence:.1%}"]
        return rows

    def fields(self) -> dict[str, Any]:
        """This answer's own part of the JSON object."""
        predictions = [
            {name: value for name, value in asdict(prediction).items() if value is not None}
            for prediction in self.predictions
        ]
        fields: dict[str, Any] = {"new": self.new, "predictions": predictions}
        if self.count is not None:
            lower, upper = self.count.interval(self.question.level)
            fields["count"] = {
                "by": self.question.by,
                "lower": lower,
                "mean": self.count.mean(),
                "upper": upper,
            }
        return fields
