"""Many reweightings of the law of θ at once. Each gets its own nodes, so far tails keep their digits.

`prior` is the law of v = log θ before the reweighting, with a row for each part of a mixture.
"""

from collections.abc import Callable

import numpy as np

from nextfail._numerics.conditionals import Conditionals, NumericConditionals, Rule
from nextfail._numerics.narrower import NarrowerAverage
from nextfail._numerics.roots import newton
from nextfail.arrays import Array
from nextfail.gaps import Gap
from nextfail.joint.two_step import Step

LogFactor = Callable[..., Array]  # of log θ and of one value from each column; concave in log θ

_FOR_SUMS = Rule(0.55, 0.3, 26)  # eight digits of an integral
_FOR_TAILS = Rule(0.4, 0.2, 40)  # a tail probability needs the rule to reach farther
_POINTS_AT_ONCE = 500  # their nodes stay in the cache


def log_wait_density(gap: Gap, log_theta: Array, wait: Array) -> Array:
    """Return the log density of the wait G/θ, given θ."""
    return log_theta + gap.logpdf(np.exp(log_theta) * wait)


def log_average(prior: Conditionals, log_factor: LogFactor, *columns: Array) -> Array:
    """Return the logarithm of the factor's mean over θ, for each entry of the flat columns."""
    averages = np.empty(len(columns[0]))
    for start in range(0, len(averages), _POINTS_AT_ONCE):
        block = slice(start, start + _POINTS_AT_ONCE)
        rows = _reweighted(prior, log_factor, [column[block] for column in columns], _FOR_SUMS)
        averages[block] = np.logaddexp.reduce(rows.log_mass.reshape(-1, len(prior.low)), axis=1)
    return averages


class Waits:
    """The laws of G/θ, one for each entry of `column`, with θ reweighted by the factor at that entry."""

    def __init__(self, prior: Conditionals, gap: Gap, log_factor: LogFactor, column: Array) -> None:
        self.gap, self.rows = gap, _reweighted(prior, log_factor, [column], _FOR_TAILS)
        log_masses = self.rows.log_mass.reshape(len(column), -1)  # by law and part
        self.masses = np.exp(log_masses - np.logaddexp.reduce(log_masses, axis=1, keepdims=True))
        # A sum over G needs tables of θ's distribution function, which pay only with a margin.
        self.average = NarrowerAverage(self.rows, gap, self.rows.spread, margin=1.3)

    def marks(self, step: Step) -> Array:
        """Return the two waits that fix a step, a row for each law."""
        if step.form != "centred":
            return np.column_stack(
                [self._half_widths(np.zeros(len(self.masses)), tail) for tail in step.tails]
            )
        means = self.gap.mean * self._mixed(np.exp(self.rows.tilted(-1).log_mass - self.rows.log_mass))
        return np.column_stack([means, self._half_widths(means, 1 - step.level)])

    def _half_widths(self, centres: Array, miss: float) -> Array:
        """Return how far to go on both sides of each centre to leave out the probability `miss`."""
        typical = self.gap.mean * np.exp(-self._mixed(self.rows.centre))
        spread = np.hypot(self._mixed(self.rows.spread), self.gap.spread)
        tolerance = 1e-5 * np.minimum(spread + (centres > 0), 1)  # Newton's last step squares it

        def advise(x: Array, rows: Array) -> tuple[Array, Array, Array]:
            """Follow log(-log miss) against the log width, which is nearly straight."""
            width = np.exp(x)
            tail, density = self._tail(centres + width, upper=True)
            if np.any(centres > width):
                early, early_density = self._tail(np.maximum(centres - width, 0), upper=False)
                tail, density = tail + early, density + np.where(centres > width, early_density, 0)
            step = np.log(np.log(miss) / np.log(tail)) * -np.log(tail) * tail / (density * width)
            return (tail > miss)[rows], step[rows], (abs(step) < tolerance)[rows]

        return np.exp(newton(advise, np.log(np.where(centres > 0, 2 * spread * typical, typical)), reach=1))

    def _tail(self, waits: Array, upper: bool) -> tuple[Array, Array]:
        """Return one tail probability and one density for each law."""
        log_waits = np.repeat(np.log(waits), self.masses.shape[1])[None, :, None]
        tails, densities = self.average.of_wait(log_waits, np.array([upper]))
        return self._mixed(tails), self._mixed(densities) / waits

    def _mixed(self, values: Array) -> Array:
        """Average over the parts of a mixed prior."""
        return (values.reshape(self.masses.shape) * self.masses).sum(axis=1)


def _reweighted(prior: Conditionals, log_factor: LogFactor, columns: list[Array], rule: Rule) -> Conditionals:
    """Return a row for each entry of the columns and each row of the prior."""
    count = len(columns[0])

    def joint(flat: Array) -> Array:
        v = flat.reshape(count, len(prior.low), -1)
        factor = log_factor(v, *(column[:, None, None] for column in columns))
        return (prior.log_joint(v) - prior.log_total + factor).reshape(flat.shape)

    return NumericConditionals(joint, np.tile(prior.low, (count, 1)), np.tile(prior.high, (count, 1)), rule)
