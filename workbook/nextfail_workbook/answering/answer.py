"""A question put to the library, and what must be said beside the numbers."""

import copy
from dataclasses import dataclass
from typing import Any

import nextfail as nf
from nextfail_workbook.drawing.phrases import number

from .question import Question
from .words import figures, in_options, percent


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
    """The answer to a question about a sample. A question without one raises ValueError.

    By default it is for the next and the last failure, or for one new unit when nothing is running.
    `substitution` says why the model is not the one that the user chose, if it is not.
    """

    def __init__(self, sample: nf.Sample, question: Question, substitution: str = "") -> None:
        self.sample, self.question, self.substitution = sample, question, substitution
        self.new = question.new or (None if sample.running or question.rank else 1)
        self.ranks_to_come = range(1, self.new + 1) if self.new else range(sample.m + 1, sample.scheme.n + 1)
        ranks = sorted(set(question.rank or (self.ranks_to_come[0], self.ranks_to_come[-1])))
        try:
            self.posterior = question.build_model().fit(sample)
            self.predictions = [self.predict(rank) for rank in ranks]
            by = question.by
            self.count = None if by is None else self.posterior.predict_count(by=by, new=self.new)
        except nf.NoAnswer as refusal:
            raise nf.NoAnswer(in_options(refusal)) from None
        self.check = self.posterior.check()

    def predict(self, rank: int) -> Prediction:
        future, costs = self.posterior.predict(rank, new=self.new), self.question.costs
        lower, upper = future.interval(self.question.level)
        optimal = costs and future.optimal(nf.Loss(*costs))
        return Prediction(rank, self._label(rank), lower, future.median(), upper, optimal)

    def for_rank(self, rank: int) -> "Answer":
        """The same fit and check, with one rank predicted."""
        answer = copy.copy(self)
        answer.predictions = [self.predict(rank)]
        return answer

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
        return (
            f"If lives are {self.question.family}, then with probability {chance}, {', and '.join(clauses)}."
        )

    @property
    def count_sentence(self) -> str | None:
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
    def warnings(self) -> list[str]:
        """Every reason, besides the check's verdict, not to take the level at face value."""
        horizon = max(self.predictions[-1].upper, self.question.by or 0)
        found = [self.check.extrapolation(horizon)]
        if self.question.is_informed:
            found.append("The coverage is only approximate: it holds on average over your prior.")
        elif self.question.model == "generalized-exponential" and self.sample.running:
            found.append("The coverage is only approximate, because this family has no scale parameter.")
        elif not self.sample.exact_coverage:
            cause = (
                "units were withdrawn" if len(self.sample.withdrawn) else "the test did not stop at a failure"
            )
            found.append(f"The coverage is only approximate, because {cause}.")
        if self.predictions[0].lower < 0:
            found.append("An interval reaches below zero, which no life can: try the lognormal model.")
        return [warning for warning in found if warning]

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
