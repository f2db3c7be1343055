"""A question put to a file: the answer for each of its groups, and every warning that goes with it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property

import nextfail as nf
from nextfail_workbook.families import COMPARED
from nextfail_workbook.reading import Reading
from nextfail_workbook.reading.doubts import Doubt, Limits, doubts, left_out, rounding_doubt

from .answer import Answer
from .fit import Fit
from .invocation import Invocation
from .outlook import Outlook
from .question import FleetQuestion, ModelChoice, Question
from .words import IN_OPTIONS

Result = Answer | Outlook


@dataclass(frozen=True)
class Alert:
    """A warning that stands above the answer, and the command that mends it if there is one."""

    text: str
    command: Invocation | None = None

    def __str__(self) -> str:
        return f"{self.text} {self.command}" if self.command else self.text


def result_for(sample: nf.Sample, question: ModelChoice, unit: str = "") -> Result:
    """The answer to either kind of question."""
    if isinstance(question, FleetQuestion):
        return Outlook(Fit(sample, question), question, unit)
    assert isinstance(question, Question)
    return Answer(Fit(sample, question), question)


def limits_for(question: ModelChoice) -> Callable[[nf.Sample], Limits]:
    """All the intervals that the question would give for a sample, the most important first."""

    def limits(sample: nf.Sample) -> Limits:
        result = result_for(sample, question)
        estimates = result.fit.estimates.items()
        return result.limits() | {name: (one.lower, one.median, one.upper) for name, one in estimates}

    return limits


def summary_for(reading: Reading, question: ModelChoice) -> str:
    """The data in a line. A forecast takes no survivor as withdrawn, and groups each have their own."""
    if isinstance(question, FleetQuestion) or reading.groups:
        return reading.sample.describe()
    return reading.summary


class Study:
    """The answer for a reading, or for each of its groups. It raises NoAnswer if there is none at all.

    `results` has them by the group's label, which is "" with no groups, and `refusals` says why a group has
    none. With `stand_in`, a family that cannot be fitted gives way to the first compared one that can.
    """

    def __init__(self, reading: Reading, invocation: Invocation, stand_in: bool = False) -> None:
        self.reading, self.invocation, self.question = reading, invocation, invocation.question
        self.parts = reading.groups or {"": reading}
        self._substitution = ""
        self.results, self.refusals = self._answers(self.question)
        if self.results:
            return
        reason = next(iter(self.refusals.values()))
        if not (stand_in and self._stand_in(reason)):
            raise nf.NoAnswer(self._explained(reason))

    def _answers(self, question: ModelChoice) -> tuple[dict[str, Result], dict[str, str]]:
        results, refusals = {}, {}
        for label, part in self.parts.items():
            try:
                results[label] = result_for(part.sample, question, self.reading.unit)
            except nf.NoAnswer as refusal:
                refusals[label] = refusal.worded(**IN_OPTIONS)
        return results, refusals

    def _stand_in(self, reason: str) -> bool:
        chosen = self.question.family
        chosen.model(**self.question.arguments(self.reading.sample))  # a bad prior is the user's to correct
        for other in map(self.question.for_model, COMPARED):
            results, refusals = self._answers(other)
            if results:
                self.question, self.results, self.refusals = other, results, refusals
                self._substitution = (
                    f"The {chosen.name} model cannot be fitted: {reason}. The {other.family.name} stands in."
                )
                return True
        return False

    def _explained(self, reason: str) -> str:
        if self.reading.groups:
            return f"no group has an answer. For {self.title(next(iter(self.refusals)))}, {reason}"
        doubt = rounding_doubt(self.reading, limits_for(self.question))
        return f"{reason}. {self._alert(doubt)}" if doubt else reason

    @property
    def summary(self) -> str:
        return summary_for(self.reading, self.question)

    def title(self, label: str) -> str:
        """A group's name, as in "oven=A"."""
        return f"{self.invocation.options.group}={label}"

    @cached_property
    def _doubts(self) -> list[Doubt]:
        return doubts(self.reading, limits_for(self.question))

    @property
    def pooled(self) -> bool:
        """Whether unlike units seem to be pooled."""
        return any(doubt.kind == "pooled" for doubt in self._doubts)

    @cached_property
    def alerts(self) -> list[Alert]:
        """The warnings about the data: what a user must settle before the numbers mean anything."""
        found = [Alert(self._substitution)] * bool(self._substitution) + list(map(self._alert, self._doubts))
        if isinstance(self.question, Question) and not self.question.new and (text := left_out(self.reading)):
            forecast = replace(self.invocation, question=self._as_forecast(self.question), page=None)
            if forecast.question.model == "exponential" and self.question.prior is None:
                text += " These data cannot fix a Weibull without --shape, so the command below ignores wear."
            advice = "If they are still in service, forecast them all (--next is how far ahead):"
            found.append(Alert(f"{text} {advice}", forecast))
        return found

    def _alert(self, doubt: Doubt) -> Alert:
        if not doubt.mend:
            return Alert(doubt.finding)
        mended = replace(self.invocation, options=replace(self.invocation.options, **doubt.mend))
        return Alert(f"{doubt.finding} {doubt.condition}, run:", mended)

    def _as_forecast(self, question: Question) -> FleetQuestion:
        """The same model for every survivor, as far ahead as --by or for about a fifth of the ages."""
        sample = self.reading.sample
        ahead = (question.by or 0) - sample.end
        ahead = float(f"{ahead:.12g}" if ahead > 0 else f"{sample.end / 5:.1g}")
        choice = {field.name: getattr(question, field.name) for field in fields(ModelChoice)}
        same = FleetQuestion(**choice, next=ahead)
        if question.model == ModelChoice.model and question.prior is None:
            # Ages matter in a fleet, so predict's default gives way to forecast's, if that can be fitted.
            usual = same.for_model(FleetQuestion.model)
            with suppress(nf.NoAnswer):
                for part in self.parts.values():
                    Fit(part.sample, usual)
                return usual
        return same

    def failed_checks(self) -> list[str]:
        failed = {label: one for label, one in self.results.items() if one.fit.check.passed is False}
        return self._merged({label: [result.fit.verdict(self.pooled)] for label, result in failed.items()})

    def caveats(self) -> list[str]:
        """The lesser reasons not to take the level at face value."""
        return self._merged({label: result.caveats for label, result in self.results.items()})

    def unchecked(self) -> list[str]:
        """Why the check cannot tell, for the groups where it cannot."""
        checks = {label: result.fit.check for label, result in self.results.items()}
        return self._merged({label: [one.verdict] for label, one in checks.items() if one.passed is None})

    def assumptions(self) -> list[str]:
        return self._merged({label: result.assumptions for label, result in self.results.items()})

    def sequels(self) -> list[str]:
        """What the groups' tables do not hold: the counts that --by asks for, or a forecast's totals."""
        return self._merged({label: result.in_brief for label, result in self.results.items()})

    def missing(self) -> list[str]:
        """Which groups have no answer, and why."""
        return self._merged({label: [f"There is no answer: {why}."] for label, why in self.refusals.items()})

    def _merged(self, remarks: dict[str, list[str]]) -> list[str]:
        """Each remark once, after the groups that it is about unless it is about all with an answer."""
        about: dict[str, list[str]] = {}
        for label, texts in remarks.items():
            for text in texts:
                about.setdefault(text, []).append(label)
        return [
            text if labels == list(self.results) else f"[{self.title(', '.join(labels))}] {text}"
            for text, labels in about.items()
        ]
