"""The engine of models with one unknown, v = log θ, for which v + y(t) follows a standard law."""

import math
from functools import partial

import numpy as np
from scipy import special

from nextfail._engines.function_law import FunctionLaw
from nextfail._engines.grid import Grid
from nextfail._engines.grid_law import GridLaw
from nextfail._engines.standardized import StandardLikelihood
from nextfail._laws.law import Law
from nextfail._numerics.axes import LOG, Axis, LinearAxis, LogAxis
from nextfail._numerics.conditionals import FINE, Conditionals
from nextfail._numerics.roots import NO_MAXIMUM, maximize
from nextfail._numerics.special import normal_density
from nextfail.advice import NoAnswer
from nextfail.arrays import Array
from nextfail.engine import FittedEngine, Function
from nextfail.gaps import Gap
from nextfail.lives import Life
from nextfail.priors import GammaPrior, PriorMixture
from nextfail.standards import SMALLEST_EXTREME, Standard, StandardLife


class RateEngine(FittedEngine):
    """`rows` are the laws of v, one for each part of a mixed prior. By default lives are exponential.

    `sigma` is the known scale by which a loss is divided, or None if that is 1/θ.
    """

    def __init__(
        self,
        rows: Conditionals,
        standard: Standard = SMALLEST_EXTREME,
        axis: Axis = LOG,
        likelihood: StandardLikelihood | None = None,
        sigma: float | None = None,
    ) -> None:
        self.rows, self.standard, self.axis, self.likelihood, self.sigma = (
            rows,
            standard,
            axis,
            likelihood,
            sigma,
        )
        self.grid = Grid(rows, np.ones_like(rows.centre), partial(StandardLife, standard, axis))
        self.least, self.log_time = axis.least, sigma is not None and isinstance(axis, LogAxis)

    def time_after(self, gap: Gap, start: float | None, lower: bool) -> Law:
        if self.log_time or self.axis.least < 0:
            law = law_in_log_time(self.grid, self.standard, self.axis, gap, start, lower)
            law.exp_moments = exp_moments(self.rows, self.standard, gap, lower) / (self.sigma or 1)
            return law
        if self.axis.falling and start is None and not lower and gap.fall == 1 and gap.last_rate % 1 == 0:
            # Counted from the top, new generalized exponential units have proportional hazards.
            gap, lower = Gap(int(gap.last_rate), gap.steps, 1.0), True
        exponential = self.standard.proportional and self.axis == LOG and not lower
        law = (ExponentialLaw if exponential else GridLaw)(
            self.grid, self.standard, self.axis, gap, start, lower
        )
        if not self.axis.falling and math.isinf(law.support[1]):  # the time grows as 1/θ
            law.moments = self.rows.order_at_zero
        return law

    def nodes(self, place: Function | None = None) -> tuple[Life, Array]:
        return self.grid.nodes(place)

    def law_of(self, function: Function) -> Law:
        return FunctionLaw(self.grid, function)

    def reweighted(self) -> tuple["RateEngine", float]:
        if self.sigma is not None:
            return self, 1 / self.sigma
        return RateEngine(self.rows.tilted(1), self.standard, self.axis), self.rows.moment(1)

    def centre(self) -> Life:
        """Return the life at the posterior mean of θ, or of μ in a location-scale family."""
        if self.log_time or self.axis.least < 0:
            return self._life(float((self.rows.masses * self.rows.centre).sum()))
        return self._life(self.rows.tilted(1).log_total - self.rows.log_total)

    def most_likely(self) -> Life:
        likelihood, one = self.likelihood, np.ones((1, 1))
        if likelihood is None or not likelihood.failures:
            raise NoAnswer(*NO_MAXIMUM)
        if not likelihood.rest:  # θ = m / E
            return self._life(math.log(likelihood.timed) - likelihood.log_exposure(one).item())
        v, weights = self.rows.nodes()
        peak = maximize(
            lambda x: likelihood(one, x.T)[0], v.reshape(-1, 1), (weights * self.rows.masses).ravel()
        )
        return self._life(peak.item())

    def _life(self, v: float) -> Life:
        return StandardLife(self.standard, self.axis, 1.0, v)


def fitted_rows(
    likelihood: StandardLikelihood,
    prior: GammaPrior | PriorMixture,
    shift: float = 0.0,
    way_out: str = "use a proper prior, as in $prior",
) -> Conditionals:
    """Return the posterior of v under a prior on the rate exp(v + shift), a row for each of its parts."""
    alpha, beta, weight = np.array([part for part in prior.parts if part[2] > 0], float).T[..., None]
    if not likelihood.failures and not alpha.all():
        raise NoAnswer("there is no failure yet, so these data cannot fix the rate", way_out)
    if not beta.all() and not likelihood.exposed:
        timed = all(each.timed for each in likelihood.samples)
        reason = "every time is zero" if timed else "every unit had failed by its first inspection"
        raise NoAnswer(f"{reason}, so there is no time on test", "give positive times, or a prior")
    log_beta, log_weight = np.log(beta) + shift, np.zeros_like(alpha)
    if isinstance(prior, PriorMixture):
        log_weight = np.log(weight) + alpha * log_beta - special.gammaln(alpha)
    return likelihood.conditionals(np.ones_like(alpha), FINE, log_weight, alpha, log_beta)


def law_in_log_time(
    grid: Grid, standard: Standard, axis: Axis, gap: Gap, start: float | None, lower: bool
) -> Law:
    """Return a location-scale family's law of the time, or on a logarithmic axis that of its logarithm."""
    if isinstance(axis, LogAxis):
        axis, start = LinearAxis(axis.centre, axis.unit), math.log(start) if start else None
    return GridLaw(grid, standard, axis, gap, start, lower)


def exp_moments(rows: Conditionals, standard: Standard, gap: Gap, lower: bool) -> float:
    """Return how many moments exp(y) has at the slope 1.

    Its tail falls as the slower of two: the posterior of v, and a power of the life's own.
    """
    far_hazard = float(np.exp(standard.hazards(np.array(1e3))[1]))
    return min(rows.order_at_zero, far_hazard * (gap.steps if lower else gap.last_rate))


class ExponentialLaw(GridLaw):
    """A start, and then the wait G/θ. It has a closed mean, and a short cut to a few ordinary quantiles."""

    def exact_mean(self) -> float:
        """Return the start plus E[G] E[1/θ]."""
        return (self.start or 0.0) + self.gap.mean * self.grid.rows.moment(-1)

    def quantiles(self, scores: Array) -> Array:
        gamma, start = self.grid.rows.gamma, self.start or 0.0
        if gamma and self.gap.steps == 1:  # a Pareto law
            return start + gamma[1] / self.gap.last_rate * np.expm1(-special.log_ndtr(-scores) / gamma[0])
        if gamma and scores.size <= 3:
            waits = [self._wait(score, *gamma) for score in np.ravel(scores).tolist()]
            if all(waits):
                return start + np.array(waits).reshape(scores.shape)
        return super().quantiles(scores)

    def _wait(self, score: float, a: float, b: float) -> float | None:
        """Return one quantile of G/θ, for θ ~ Gamma(a, b), or None if it needs the general search.

        Newton's method on scalars has half the overhead of that search, which sliders feel.
        """
        if abs(score) > 4:
            return None
        gap, late, (nodes, weights) = self.gap, score > 0, self.average.rule
        nodes, weights = nodes[weights > 1e-15], weights[weights > 1e-15]  # the rest serve far tails only
        # Were G a Gamma variable, the wait would be a multiple of an F variable.
        wait = gap.mean * b / a * special.fdtri(2 / gap.spread**2, 2 * a, special.ndtr(score))
        for _ in range(5):
            if self.average.over_gaps:
                x = nodes * (b / wait)
                tails = special.gammainc(a, x) if late else special.gammaincc(a, x)
                slopes = np.exp(a * np.log(x) - x - math.lgamma(a))
            else:
                x = np.exp(nodes) * wait
                tails, slopes = gap.sf(x) if late else gap.cdf(x), x * np.exp(gap.logpdf(x))
            reached = special.ndtri((weights @ tails).item()) * (-1 if late else 1)
            wait *= np.exp((score - reached) * normal_density(reached) / (weights @ slopes).item())
            if abs(score - reached) < 1e-4:
                return float(wait)
        return None
