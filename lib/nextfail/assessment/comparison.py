"""Several models side by side: how well each fits a sample, and what each predicts."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from nextfail.advice import NoAnswer
from nextfail.field_data import as_sample
from nextfail.model import Model
from nextfail.models.average import Average
from nextfail.models.location_scale import Lognormal, Weibull
from nextfail.models.rate import Exponential
from nextfail.predictive import Predictive
from nextfail.samples import Sample
from nextfail.tables import Table
from nextfail.validation import probability_level

_CHECKS = {True: "passes", False: "fails", None: "cannot tell"}
_HOW_TO_READ = (
    "A lower AIC is a better fit, but a difference under about 4 says little. Where models that pass "
    "disagree in their predictions, these data cannot choose between them."
)


def compare(sample: Sample, models: Iterable[Model] | None = None, level: float = 0.95) -> Table:
    """Fit several models to one sample, and return a table with a row for each.

    AIC = 2 · (free parameters) - 2 · (greatest log likelihood). B10 and the median life are posterior
    medians. The intervals, of probability `level`, are for the next failure and the last. If the
    survivors differ in age, there is one, for the wait until any of them fails. A model that refuses the
    data gets a note in place of a row.

    Parameters
    ----------
    sample : Sample
        The data.
    models : list of models, optional
        By default the standard families, and the average of the Weibull and the lognormal.
    level : float
        The probability of each interval.

    Examples
    --------
    >>> table = nf.compare(nf.censored(nf.datasets.ball_bearings(), n=23), [nf.Weibull(), nf.Exponential()])
    >>> table["model"], np.round(table["AIC"], 1), table["check"]
    (['Weibull', 'Exponential'], array([231.4, 244.9]), ['passes', 'fails'])
    """
    sample, level = as_sample(sample), probability_level(level)
    listed = [*Model.rivals, Average(Weibull(), Lognormal())] if models is None else models
    listed = list(listed) if isinstance(listed, Iterable) else [listed]
    if not listed or not all(isinstance(model, Model) for model in listed):
        raise NoAnswer(f"{models!r} is not a list of models", "pass [Weibull(), Lognormal()], say")
    rows, notes = [], []
    for model in listed:
        name = "Exponential" if model == Exponential() else repr(model).replace("()", "")
        try:
            posterior = model.fit(sample)
        except NoAnswer as refusal:
            notes.append(f"{name} is left out: {refusal.reason}.")
            continue
        check, predictions = posterior.check(), _predictions(posterior)
        lives = [posterior.life_quantile(p).median() for p in (0.1, 0.5)]
        ends = [end for law in predictions.values() for end in law.interval(level)]
        rows.append([name, *_fit(posterior), _CHECKS[check.passed], check.p_value, *lives, *ends])
        notes += [each.sentence for part in (posterior, *predictions.values()) for each in part.cautions]
        if isinstance(model, Average):
            notes.append(f"{name} has the weights {', '.join(f'{each:.2f}' for each in posterior.weights)}.")
    if not rows:
        raise NoAnswer(f"no model takes these data. {notes[0][:-1]}")
    names = ["model", "log_likelihood", "AIC", "check", "p_value", "B10", "median life"]
    names += [f"{which} {side}" for which in predictions for side in ("lower", "upper")]
    title = [f"{100 * level:g}% interval of {law.name}" for law in predictions.values()]
    return Table(names, rows, [sample.describe(), *title], [*dict.fromkeys(notes), _HOW_TO_READ])


def _predictions(posterior: Any) -> dict[str, Predictive]:
    sample = posterior.sample
    if sample.in_service > sample.running:
        return {"wait": posterior.forecast().wait(1)}
    ranks = {"next": sample.m + 1} if sample.running else {}
    if 1 < sample.running < math.inf:
        ranks["last"] = sample.scheme.n
    return {which: posterior.predict(rank) for which, rank in ranks.items()}


def _fit(posterior: Any) -> tuple[float | None, float | None]:
    """Return the greatest log likelihood and the AIC. An average has neither, nor a fit with no maximum."""
    if not isinstance(posterior.model, Average):
        with suppress(NoAnswer):
            greatest = posterior.mle().log_likelihood(posterior.sample)
            return greatest, 2 * len(posterior.model.unknowns) - 2 * greatest
    return None, None
