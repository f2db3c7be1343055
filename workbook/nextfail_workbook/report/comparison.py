"""The same question put to each of the usual families, and to the average of two of them."""

from dataclasses import dataclass, replace

import nextfail as nf
from nextfail_workbook.answering import Outlook, Question
from nextfail_workbook.answering.study import Result, result_for
from nextfail_workbook.answering.words import IN_OPTIONS
from nextfail_workbook.families import COMPARED, FAMILIES, Family

from . import figures


@dataclass(frozen=True)
class Rival:
    """One family's intervals by name, with its check as a picture; or the reason why it has none."""

    name: str
    result: Result | None = None
    picture: str | None = None
    refusal: str = ""

    @property
    def intervals(self) -> dict[str, str]:
        if self.result is None:
            return {}
        if isinstance(self.result, Outlook):
            return {"failures": self.result.total.span}
        ends = self.result.predictions[0], self.result.predictions[-1]
        return {one.label: f"{one.figures[0]} to {one.figures[2]}" for one in ends}


def comparison(chosen: Result) -> list[Rival]:
    """The chosen model first, and then the others with their default priors."""
    question = chosen.question
    plain = replace(question, costs=None, by=None) if isinstance(question, Question) else question
    has_more = question.model in COMPARED and (question.is_informed or question.shape is not None)
    rivals = [_rival(question.family, chosen, " with your prior or shape" * has_more)]
    for family in (FAMILIES[model] for model in COMPARED if model != question.model or has_more):
        try:
            rivals.append(_rival(family, result_for(chosen.fit.sample, plain.for_model(family.key))))
        except nf.NoAnswer as refusal:
            rivals.append(Rival(_name(family), refusal=refusal.worded(**IN_OPTIONS)))
    return rivals


def _rival(family: Family, result: Result, remark: str = "") -> Rival:
    shares = ", ".join(f"{FAMILIES[part].name} {weight:.0%}" for part, weight in result.fit.weights.items())
    # An average has no plot of its own: its parts stand beside it.
    picture = (
        None if family.parts or result.fit.check.passed is None else figures.check_plot(result.fit.check)
    )
    return Rival(_name(family) + f" ({shares})" * bool(shares) + remark, result, picture)


def _name(family: Family) -> str:
    return family.key if family.parts else family.name
