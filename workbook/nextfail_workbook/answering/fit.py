"""A model fitted to a sample, with what every command says about it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import nextfail as nf
from nextfail_workbook.families import FAMILIES

from .question import ModelChoice
from .words import IN_OPTIONS, as_sentence, figures, percent

WHY_THEY_DIFFER = (
    "B10 is the age by which a tenth have failed. The posterior's median weighs every value that the data "
    "allow, while maximum likelihood, which most other tools report, takes the single best one. They differ "
    "most when failures are few and the doubt is lopsided."
)


@dataclass(frozen=True)
class Estimate:
    """A quantity's interval and median, and its maximum-likelihood estimate if there is one."""

    lower: float
    median: float
    upper: float
    mle: float | None

    @property
    def figures(self) -> list[str]:
        *ends, mle = figures(self.lower, self.median, self.upper, self.mle or self.median)
        return [*ends, "none" if self.mle is None else mle]


class Fit:
    """The chosen model, fitted. The check and the estimates are computed when first asked for."""

    def __init__(self, sample: nf.Sample, choice: ModelChoice) -> None:
        self.sample, self.choice = sample, choice
        self.posterior = choice.family.model(**choice.arguments(sample)).fit(sample)

    @cached_property
    def check(self) -> Any:
        return self.posterior.check()

    def verdict(self, pooled: bool = False) -> str:
        """The check in words. If unlike units are `pooled`, no other family would help, so none is named."""
        if not pooled or self.check.passed is None:
            return str(self.check.verdict)
        if self.check.passed:
            return f"{self.check.finding} But the check cannot see the pooling."
        return f"{self.check.finding} The pooling can cause that."

    @property
    def weights(self) -> dict[str, float]:
        """An average's weights, by family."""
        parts = self.choice.family.parts
        return dict(zip(parts, map(float, self.posterior.weights), strict=True)) if parts else {}

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """The unknown parameters, B10, and the median and the mean life."""
        rows = self.posterior.summary(self.choice.level).rows()
        return {
            row["quantity"]: Estimate(row["lower"], row["median"], row["upper"], row["mle"]) for row in rows
        }

    def table(self) -> list[list[str]]:
        """The estimates as text, under a row of headings."""
        level = percent(self.choice.level)
        headings = ["", f"{level} from", "median", f"{level} to", "maximum likelihood"]
        return [headings, *([name, *one.figures] for name, one in self.estimates.items())]

    @property
    def lives(self) -> str:
        """What is assumed of the lives, in a sentence."""
        family = self.choice.family
        shares = [f"{FAMILIES[part].name} {weight:.0%}" for part, weight in self.weights.items()]
        return f"Lives are {family.name}, with {family.assumption}{': ' * bool(shares)}{', '.join(shares)}."

    @property
    def prior(self) -> str:
        """The prior, in a sentence or two."""
        choice, spread = self.choice, self.choice.family.spread
        words = [f"Prior: {self.posterior.prior}."]
        if choice.shape_between:
            low, high = choice.shape_between
            words.append(f"It puts 95% on a {spread} from {low:g} to {high:g}.")
        elif choice.shape_is_free:
            if choice.stopped_for(self.sample) == "time":
                words.append("It suits data that were watched until a date.")
            else:
                other = "; if these were watched until a date, pass --stopped time"
                words.append(
                    f"It suits a test that stopped at a failure{other * (not self.sample.exact_coverage)}."
                )
        if choice.stopped and not choice.shape_is_free:
            words.append("--stopped makes no difference to this model.")
        return " ".join(words)

    def cautions(self, *results: Any) -> list[str]:
        """What the library says against the posterior, and against results drawn from it."""
        found = [caution for source in (self.posterior, *results) for caution in source.cautions]
        return list(dict.fromkeys(as_sentence(caution.worded(**IN_OPTIONS)) for caution in found))
