"""The table that sums up a fit."""

from typing import Any

from nextfail.advice import NoAnswer
from nextfail.distribution import Distribution
from nextfail.tables import Table
from nextfail.validation import probability_level

_WHY_THEY_DIFFER = (
    "The median weighs all parameters that fit the data; the mle is the one that fits best. "
    "They differ most when failures are few."
)


def summary(posterior: Any, level: float) -> Table:
    """Return the quantities' limits and medians, with the data and the prior above them."""
    miss, notes = (1 - probability_level(level)) / 2, [each.sentence for each in posterior.cautions]

    def row(name: str, law: Distribution, mle: float | None) -> list[Any]:
        return [name, *law.ppf([miss, 0.5, 1 - miss]).tolist(), mle]

    parts, rows = getattr(posterior, "parts", [posterior]), []
    for part in parts:
        best, family = _mle(part), f"{type(part.model).__name__} " * (len(parts) > 1)
        rows += [
            row(family + name, part.parameter(name), best and best.parameters[name])
            for name in part.model.unknowns
        ]
    if len(parts) > 1:
        best = _mle(posterior)
        shares = (
            f"{type(part.model).__name__} {weight:.1%}"
            for part, weight in zip(parts, posterior.weights, strict=True)
        )
        notes.append(
            f"Weights: {', '.join(shares)}."
            + (f" The mle of the ages is the {best.family}'s." if best else "")
        )
    rows += [
        row("B10", posterior.life_quantile(0.1), best and float(best.ppf(0.1))),
        row("median life", posterior.life_quantile(0.5), best and best.median()),
        row("mean life", posterior.mean_life(), best and best.mean()),
    ]
    title = [
        f"{posterior.model!r}, with {100 * level:g}% intervals",
        f"Data: {'. Also '.join(sample.describe() for sample in posterior.samples)}.",
        f"Prior: {posterior.prior}.",
    ]
    notes.append(_WHY_THEY_DIFFER if best else "The likelihood of these data has no maximum.")
    return Table(["quantity", "lower", "median", "upper", "mle"], rows, title, notes)


def _mle(posterior: Any) -> Any:
    """Return the life at the maximum of the likelihood, or None."""
    try:
        return posterior.mle()
    except NoAnswer:
        return None
