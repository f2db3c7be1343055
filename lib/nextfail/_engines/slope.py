"""The engine of location-scale families: a grid of slopes, 1/σ, with a law of v = -μ/σ in each row."""

import math
from functools import cached_property, partial

import numpy as np

from nextfail._engines.function_law import FunctionLaw
from nextfail._engines.grid import MOST_ROWS, Grid, ripple
from nextfail._engines.rate import exp_moments, law_in_log_time
from nextfail._engines.slope_priors import FlatSlope, GivenSlope, SlopePrior
from nextfail._engines.standardized import StandardLikelihood
from nextfail._laws.law import Law
from nextfail._numerics.axes import LinearAxis, LogAxis
from nextfail._numerics.conditionals import PLAIN, Conditionals, NumericConditionals
from nextfail._numerics.roots import NO_MAXIMUM, effective_range, maximize
from nextfail._numerics.special import log_sum
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.engine import FittedEngine, Function
from nextfail.gaps import Gap
from nextfail.lives import Life
from nextfail.observations import fit_one_instant
from nextfail.standards import StandardLife, oriented

# Log slopes, in standardized units, beyond which rounding takes over. No mass of a proper posterior is there.
_STEEPEST, _FLATTEST = 12.0, -100.0
UNFIXED_SHAPE = "these data cannot fix the shape of the lives", "give what is known of it, with $shape_prior"


class SlopeEngine(FittedEngine):
    """The posterior under `prior`, times (1/σ)^`power`."""

    @quiet
    def __init__(self, likelihood: StandardLikelihood, prior: SlopePrior, power: int) -> None:
        assert isinstance(likelihood.axis, LinearAxis | LogAxis)
        self.likelihood, self.prior, self.power = likelihood, prior, power
        self.standard, self.axis = likelihood.standard, likelihood.axis
        self.least, self.log_time = self.axis.least, isinstance(self.axis, LogAxis)
        low, high = prior.guess[:, None, None]
        self.range = effective_range(self.log_marginal, low, high, PLAIN.drop)
        self.grid = self._grid_of(min(PLAIN.count(self.range[1] - self.range[0]), MOST_ROWS))
        # A narrow peak beside a long plateau, or a kink in the prior, needs more rows than a bell does.
        while ripple(self.grid.rows.masses[:, 0]) > prior.ripple and self.grid.finer:
            self.grid = self.grid.finer
        if self.grid.rows.masses[self.grid.outer >= math.exp(_STEEPEST - 1)].sum() > 1e-7:
            raise NoAnswer(*UNFIXED_SHAPE)

    def log_marginal(self, w: Array) -> Array:
        """Return the log density of the prior's coordinate, not normalized, at a row of values."""
        log_slopes = self.prior.locate(w)[0]
        usable = (log_slopes < _STEEPEST) & (log_slopes > _FLATTEST)
        return np.where(usable, self._rows(w.T)[1].log_mass.T, -np.inf)

    def log_flat_marginal(self, log_slopes: Array) -> Array:
        """Return the log density of flat log slopes if the prior were flat in them, not normalized."""
        column = log_slopes[:, None]
        return self.likelihood.conditionals(np.exp(column), PLAIN, (self.power - 1) * column).log_mass[:, 0]

    @property
    def log_evidence(self) -> float:
        """The log marginal likelihood, up to a constant that all families share on the same data."""
        return self.grid.rows.log_total + math.log(
            (self.range[1] - self.range[0]).item() / (len(self.grid.outer) - 1)
        )

    def time_after(self, gap: Gap, start: float | None, lower: bool) -> Law:
        law = law_in_log_time(self.grid, self.standard, self.axis, gap, start, lower)
        if isinstance(self.prior, GivenSlope) and self._least_log_slope > -np.inf:
            least_shape = math.exp(self._least_log_slope) / self.axis.unit
            law.exp_moments = exp_moments(self.grid.rows, self.standard, gap, lower) * least_shape
        law.moments = self._order_at_zero
        return law

    def nodes(self, place: Function | None = None) -> tuple[Life, Array]:
        return self.grid.nodes(place)

    def law_of(self, function: Function) -> Law:
        law = FunctionLaw(self.grid, function)
        return FunctionLaw(self._marginal, function) if law.ignores_v else law

    def reweighted(self) -> tuple["SlopeEngine", float]:
        return self._reweighted, self._mean_slope / self.axis.unit

    def centre(self) -> Life:
        """Return the life at the posterior means of 1/σ and μ/σ."""
        rows = self.grid.rows
        return StandardLife(
            self.standard, self.axis, self._mean_slope, float((rows.masses * rows.centre).sum())
        )

    def most_likely(self) -> Life:
        if fit_one_instant([sample.observations for sample in self.likelihood.samples]):
            raise NoAnswer(*NO_MAXIMUM)
        v, weights = self.grid.rows.nodes()
        points = np.column_stack([np.log(self.grid.outer).repeat(v.shape[1]), v.ravel()])

        def height(x: Array) -> Array:
            return self.likelihood(np.exp(x[:, :1]), x[:, 1:])[:, 0]

        log_slope, peak = maximize(height, points, (weights * self.grid.rows.masses).ravel()).tolist()
        return StandardLife(self.standard, self.axis, math.exp(log_slope), peak)

    def mean_gain(self, start: float | None, end: float, lower: bool) -> float:
        """The gain can grow as fast with the slope as the posterior falls, so it gets rows of its own."""
        standard, sign = oriented(self.standard, self.axis, lower)
        y = self.axis.forward(np.array(end))
        distance = np.array(np.inf) if start is None else self.axis.distance(np.array(end), start)
        if not distance or np.isinf(y):
            return super().mean_gain(start, end, lower)

        def log_terms(w: Array) -> Array:
            slopes, rows = self._rows(w.T)
            v, weights = rows.nodes()
            logs = rows.log_mass + log_sum(
                np.log(weights) + standard.log_gain(sign * (slopes * y + v), slopes * distance)
            )
            return np.where(math.exp(_STEEPEST) > slopes.T, logs.T, -np.inf)

        terms = NumericConditionals(log_terms, *self.range, PLAIN)
        if self.prior.locate(terms.centre)[0] > _STEEPEST - 1:
            return math.inf
        return float(np.exp(terms.log_total - self.log_evidence))

    @property
    def _mean_slope(self) -> float:
        return float((self.grid.rows.masses * self.grid.outer).sum())

    @cached_property
    def _reweighted(self) -> "SlopeEngine":
        return SlopeEngine(self.likelihood, self.prior, self.power + 1)

    @cached_property
    def _least_log_slope(self) -> float:
        return float(self.prior.locate(np.array([-np.inf, np.inf]))[0].min())

    @cached_property
    def _order_at_zero(self) -> float:
        """The power a for which P(slope < x) falls as x^a. The log time has that many moments."""
        order = sum(sample.observations.bracketed for sample in self.likelihood.samples) - 1 + self.power
        if isinstance(self.prior, FlatSlope):
            return order
        if self._least_log_slope > -np.inf or not isinstance(self.prior, GivenSlope):
            return math.inf
        return order + self.prior.prior.orders()[int(self.prior.power < 0)]

    @cached_property
    def _marginal(self) -> Grid:
        """The law of the prior's coordinate, as a grid of one row."""
        count = min(2 * len(self.grid.outer), MOST_ROWS) - 1
        return Grid(
            NumericConditionals(self.log_marginal, *self.range, PLAIN, count), np.zeros((1, 1)), self._life_at
        )

    def _life_at(self, v: Array, w: Array) -> Life:
        return StandardLife(self.standard, self.axis, np.exp(self.prior.locate(w)[0]), v)

    def _rows(self, w: Array) -> tuple[Array, Conditionals]:
        """Return the slopes at a column of coordinates, and their laws of v. Flat in μ is σ dv."""
        log_slopes, log_prior = self.prior.locate(w)
        kept = np.clip(log_slopes, _FLATTEST, _STEEPEST)
        slopes = np.exp(kept)
        return slopes, self.likelihood.conditionals(slopes, PLAIN, log_prior + (self.power - 1) * kept)

    def _grid_of(self, count: int) -> Grid:
        slopes, rows = self._rows(np.linspace(self.range[0].item(), self.range[1].item(), count)[:, None])
        life = partial(StandardLife, self.standard, self.axis)
        return Grid(rows, slopes, life, partial(self._grid_of, 2 * count - 1))
