"""Many reweightings of the law of θ at once. Each gets its own nodes, so far tails keep their digits."""

from collections.abc import Callable

import numpy as np

from nextfail._numerics.conditionals import Conditionals, GammaConditionals, NumericConditionals, Rule
from nextfail._numerics.roots import newton
from nextfail.arrays import Array
from nextfail.gaps import Gap
from nextfail.theta import Rate

LogFactor = Callable[..., Array]  # of log θ and of one value from each column; concave in log θ

_FOR_SUMS = Rule(0.55, 0.3, 26)
_FOR_TAILS = Rule(0.4, 0.2, 40)
_POINTS_AT_ONCE = 500


def log_wait_density(gap: Gap, log_theta: Array, wait: Array) -> Array:
    """Return the log density of the wait G/θ, given θ."""
    return log_theta + gap.logpdf(np.exp(log_theta) * wait)


def log_average(theta: Rate, log_factor: LogFactor, *columns: Array) -> Array:
    """Return the logarithm of the factor's mean over θ, for each entry of the flat columns."""
    averages = np.empty(len(columns[0]))
    for start in range(0, len(averages), _POINTS_AT_ONCE):
        rows = slice(start, start + _POINTS_AT_ONCE)
        lines = _reweighted(theta, log_factor, [column[rows] for column in columns], _FOR_SUMS)
        averages[rows] = np.logaddexp.reduce(_log_masses(theta, lines), axis=1)
    return averages


class Waits:
    """The laws of G/θ, one for each entry of `column`, with θ reweighted by the factor at that entry."""

    def __init__(self, theta: Rate, gap: Gap, log_factor: LogFactor, column: Array) -> None:
        self.theta, self.gap = theta, gap
        self.lines = lines = _reweighted(theta, log_factor, [column], _FOR_TAILS)
        log_masses = _log_masses(theta, lines)
        self.log_totals = np.logaddexp.reduce(log_masses, axis=1)
        self.masses = np.exp(log_masses - self.log_totals[:, None])
        # Average over the narrower of θ and G, against the distribution function of the other.
        self.over_gaps = lines.spread.max() > 1.3 * gap.spread
        step = _FOR_TAILS.step(min(gap.spread, lines.spread.min()))
        self.nodes, self.weights = gap.nodes(step, _FOR_TAILS.drop) if self.over_gaps else lines.nodes()

    def means(self) -> Array:
        """Return the mean of each law."""
        log_totals = np.logaddexp.reduce(_log_masses(self.theta, self.lines.tilted(-1)), axis=1)
        return self.gap.mean * np.exp(log_totals - self.log_totals)

    def half_widths(self, centres: Array, miss: float) -> Array:
        """Return how far to go on both sides of each centre to leave out the probability `miss`."""
        typical = self.gap.mean * np.exp(-self._mixed(self.lines.centre))
        spread = np.hypot(self._mixed(self.lines.spread), self.gap.spread)
        tolerance = 1e-5 * np.minimum(spread + (centres > 0), 1)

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
        lines, wait = self.lines, np.repeat(waits, self.masses.shape[1])[:, None]
        if self.over_gaps:
            v = np.log(self.nodes / wait)
            tails = lines.below(v) if upper else lines.above(v)
            densities = np.exp(lines.log_density(v)) / wait
        else:
            tails = (self.gap.sf if upper else self.gap.cdf)(np.exp(self.nodes) * wait)
            densities = np.exp(log_wait_density(self.gap, self.nodes, wait))
        tail, density = (self._mixed((each * self.weights).sum(axis=1)) for each in (tails, densities))
        return tail, density

    def _mixed(self, values: Array) -> Array:
        """Average over the parts of a mixed prior."""
        return (values.reshape(self.masses.shape) * self.masses).sum(axis=1)


def _reweighted(theta: Rate, log_factor: LogFactor, columns: list[Array], rule: Rule) -> NumericConditionals:
    """Return one line for each entry of the columns and each line of θ."""
    lines, count = theta.rows, len(columns[0])

    def joint(flat: Array) -> Array:
        v = flat.reshape(count, len(lines.low), -1)
        # A numerical line's table ends where its mass does, and the factor may pull θ past that.
        own = (
            lines.log_density(v)
            if isinstance(lines, GammaConditionals)
            else lines.log_joint(v) - lines.log_mass
        )
        return (own + log_factor(v, *(column[:, None, None] for column in columns))).reshape(flat.shape)

    return NumericConditionals(joint, np.tile(lines.low, (count, 1)), np.tile(lines.high, (count, 1)), rule)


def _log_masses(theta: Rate, reweighted: Conditionals) -> Array:
    own = theta.rows.log_mass[:, 0] - theta.rows.log_total
    return reweighted.log_mass.reshape(-1, len(own)) + own
