"""Weighted nodes for a posterior on up to five real coordinates, the same on every run.

Tempered particles find where the mass lies, in however many modes. Up to three coordinates, a lattice
is then flooded outwards from them: the trapezoid rule, whose error falls exponentially. With more, they
shape the proposal of quasi-Monte Carlo importance sampling. Either way the rules form a ladder, each
with about twice the nodes of the one before, and the next rung measures a rung's error.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray
from scipy import special

from nextfail._numerics.special import normalized, resample
from nextfail.advice import NoAnswer
from nextfail.arrays import Array

Function = Callable[[Array], Array]

_PRIMES = np.array([[2, 3, 5], [7, 11, 13], [17, 19, 23]])  # their roots give irrational turns and shifts
# Over 1 + digits, the first rung's step in standard deviations: 0.86 for four digits, mostly enough.
_FIRST_STEP = 4.3
_LEFT_OUT = 1e-3  # of the tolerance: the density, against its peak, at which a lattice ends
_SIDE = 2**20  # a lattice's places along each axis, so that three fit in one integer
_FREEDOM = 6  # of the proposal's Student laws, whose tails must outlast the posterior's
_PARTS = 12  # of the proposal: several for each of two modes, to follow curved ridges
_BLOCK = 2048  # the particles of importance sampling, its first rung, and the nodes weighed at once
_MOST_STAGES = 300  # of tempering; 10,000 failures take fewer than ten


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points (one a row), their weights, which sum to 1, and the logarithm of the total mass."""

    points: Array
    weights: Array
    log_mass: float

    @classmethod
    def of(cls, points: Array, log_weights: Array) -> "Nodes":
        weights = normalized(log_weights)
        heaviest = weights.argmax()
        return cls(
            points[weights > 0], weights[weights > 0], log_weights[heaviest] - np.log(weights[heaviest])
        )

    def moments(self) -> tuple[Array, Array]:
        mean = self.weights @ self.points
        return mean, np.sqrt(self.weights @ (self.points - mean) ** 2)

    def distance(self, other: "Nodes") -> float:
        """The largest disagreement on the mass, and on each coordinate's place and spread."""
        mean, spread = other.moments()

        def summary(nodes: Nodes) -> Array:
            scores = np.tanh((nodes.points - mean) / (2 * spread + 1e-300))
            return np.concatenate([[nodes.log_mass], nodes.weights @ scores, nodes.weights @ scores**2])

        return float(np.abs(summary(self) - summary(other)).max())


@dataclass(frozen=True)
class Target:
    """A posterior, as functions of points (one a row) whose prior is roughly standard normal."""

    logs: Callable[[Array], tuple[Array, Array]]  # of the prior and of the likelihood
    mirror: Function  # a jump that may lead to another mode
    dimension: int

    def log_density(self, points: Array, power: float = 1) -> Array:
        """Return the log posterior, with the likelihood raised to a power."""
        prior, likelihood = self.logs(points)
        return np.fmax(prior + power * likelihood, -np.inf)


@cache
def _normal_points(dimension: int, size: int) -> Array:
    return special.ndtri(_sobol(dimension, size, seed=0))


def _sobol(dimension: int, size: int, seed: int) -> Array:
    from scipy.stats import qmc

    return qmc.Sobol(dimension, seed=seed).random(size) + 2.0**-31


def metropolis(
    log_density: Function, points: Array, moves: int, rng: np.random.Generator, jump: Function | None = None
) -> Array:
    """Move particles by Metropolis steps. In the first, half of them try the `jump`."""
    if not points.size:
        return points
    size, density = len(points), log_density(points)
    for move in range(moves):
        # Differences between particles have the posterior's own scales, and join its modes.
        # They are shortened up to twentyfold for narrow modes, and a jitter parts equal particles.
        stride = points[rng.permutation(size)] - points[rng.permutation(size)]
        tried = points + stride * 10 ** rng.uniform(-1.3, 0.1, (size, 1)) + rng.normal(0, 1e-4, points.shape)
        if jump and move == 0:
            tried[::2] = jump(points[::2])
        found = log_density(tried)
        taken = found - density > -rng.exponential(size=size)
        points, density = np.where(taken[:, None], tried, points), np.where(taken, found, density)
    return points


def explore(target: Target, size: int) -> tuple[Array, Array]:
    """Particles and weights for the posterior, moved there from the prior as the likelihood is turned on."""
    rng = np.random.default_rng(0)
    points = _normal_points(target.dimension, size).copy()
    fit, power = target.logs(points)[1], 0.0
    if not np.isfinite(fit).any():
        raise NoAnswer(
            "the data are impossible under every value tried from the prior",
            "check the unit of time, the priors and the joint factor",
        )
    for _ in range(_MOST_STAGES):
        # A stage keeps an effective 1 / 2.5 of the particles, and the last may keep a quarter.
        step, alive = 1 - power, np.isfinite(fit).sum()
        while (normalized(step * fit) ** 2).sum() * alive > (4 if step == 1 - power else 2.5):
            step *= 0.7
        weights = normalized(step * fit)
        if step == 1 - power and alive > size / 2:
            break
        power = min(power + step, 1 - 1e-12)
        chosen = resample(weights, size)
        tempered = partial(target.log_density, power=power)
        points = metropolis(tempered, points[chosen], 2 * target.dimension + 1, rng, target.mirror)
        fit, weights = target.logs(points)[1], np.full(size, 1 / size)
    return points, weights


def _with_far_mode(target: Target, points: Array, tolerance: float) -> Array:
    """Add the points' mirror images if they form a mode apart that matters. A light one needs nodes too."""
    images = target.mirror(points)
    apart = (abs(np.median(images, axis=0) - np.median(points, axis=0)) > 3 * points.std(axis=0)).any()
    if apart and np.median(target.log_density(images) - target.log_density(points)) > np.log(tolerance / 10):
        return np.concatenate([points, images])
    return points


class Lattice:
    """Trapezoid rules on lattices that are shaped to the posterior and kept only where it has mass."""

    def __init__(self, target: Target, tolerance: float) -> None:
        self.target, self.tolerance = target, tolerance
        points, weights = explore(target, 256)  # few will do, since the flood finds what adjoins them
        self.typical = typical = _with_far_mode(target, points[resample(weights, 96)], tolerance)
        low, self.centre, high = np.quantile(typical, [0.05, 0.5, 0.95], axis=0)
        self.reach = 0.7 * (high - low) + 1e-6  # beyond it the nodes thin out, so long tails cost little
        self.seeds = self._squeezed(np.concatenate([points, target.mirror(points)]))
        # The mean square of the score says how fine the steps must be, in every mode at once.
        nudges = 1e-4 * np.vstack([np.zeros(target.dimension), np.diag(self.reach)])
        around = self._log_density(np.concatenate(self._squeezed(typical) + nudges[:, None]))
        around = around.reshape(len(nudges), -1)
        score = np.nan_to_num((around[1:] - around[0]).T / (1e-4 * self.reach), posinf=0, neginf=0)
        information = score.T @ score / len(score) + np.diag(self.reach**-2.0)
        # Turned askew, no two nodes share a coordinate, and a kink in a prior does far less harm.
        turn = np.linalg.qr(np.sqrt(_PRIMES)[: target.dimension, : target.dimension] % 1)[0]
        self.basis = turn @ np.linalg.inv(np.linalg.cholesky(information))

    def _squeezed(self, points: Array) -> Array:
        return self.reach * np.arcsinh((points - self.centre) / self.reach)

    def _stretched(self, y: Array) -> Array:
        return self.centre + self.reach * np.sinh(y / self.reach)

    def _log_density(self, y: Array) -> Array:
        y = np.clip(y, -30 * self.reach, 30 * self.reach)  # sinh 30 lies past all mass
        return self.target.log_density(self._stretched(y)) + np.log(np.cosh(y / self.reach)).sum(axis=1)

    def nodes(self, level: int, most: int) -> Nodes | None:
        dimension = self.target.dimension
        basis = self.basis * _FIRST_STEP / (1 - np.log10(self.tolerance)) * 2 ** (-level / dimension)
        shift = (level * np.sqrt(_PRIMES[0, :dimension])) % 1  # no two rungs share their errors
        depth = (level - np.log(_LEFT_OUT * self.tolerance)) * 3 / dimension
        shape = (_SIDE,) * dimension
        axes = _SIDE ** np.arange(dimension)
        neighbours = np.outer([1, -1, 2, -2], axes).ravel()

        def place(keys: NDArray[np.intp]) -> Array:
            return (np.stack(np.unravel_index(keys, shape), axis=1) - _SIDE // 2 + shift) @ basis

        start = np.rint(self.seeds @ np.linalg.inv(basis) - shift).astype(np.intp) + _SIDE // 2
        wanted = np.ravel_multi_index(tuple(start.T), shape, mode="clip")
        wanted = (wanted[:, None] + np.append(0, neighbours[: 2 * dimension])).ravel()
        keys, log_weights = np.empty(0, np.intp), np.empty(0)
        while True:
            wanted = np.sort(wanted[(wanted >= 0) & (wanted < axes[-1] * _SIDE)])
            new = np.setdiff1d(wanted[np.diff(wanted, prepend=-1) > 0], keys, assume_unique=True)
            if not len(new):
                break
            if len(keys) + len(new) > most:
                return None
            found = self._log_density(place(new))
            keys, log_weights = np.concatenate([keys, new]), np.concatenate([log_weights, found])
            # Near the edge single steps will do, and fewer nodes are weighed only to be left out.
            inner, edge = (new[found > log_weights.max() - share * depth, None] for share in (0.5, 1))
            wanted = np.append(inner + neighbours, edge + neighbours[: 2 * dimension])
        kept = log_weights > log_weights.max() - depth
        if not kept.any():
            return None
        y = place(keys[kept])
        self.seeds = np.concatenate([y, self.seeds[:512]])
        return Nodes.of(self._stretched(y), log_weights[kept] + np.linalg.slogdet(basis)[1])


class Importance:
    """Quasi-Monte Carlo rules drawn from a mixture of Student laws, which each rung fits better."""

    def __init__(self, target: Target) -> None:
        self.target = target
        points, weights = explore(target, _BLOCK)
        self.typical = points = points[resample(weights, len(points))]
        self.shares = np.full(_PARTS, 1 / _PARTS)
        self.centres = points[np.linspace(0, len(points) - 1, _PARTS).astype(int)]
        self.roots = np.tile(
            np.linalg.cholesky(np.cov(points.T) + 1e-12 * np.eye(target.dimension)), (_PARTS, 1, 1)
        )
        self._adapt(points, rounds=15)

    def _log_parts(self, points: Array) -> tuple[Array, Array]:
        """Each part's share of the density, in logarithms, and each point's squared distance from it."""
        dimension = self.target.dimension
        scores = np.linalg.inv(self.roots) @ (points.T - self.centres[:, :, None])
        distances = (scores**2).sum(axis=1)
        half = (_FREEDOM + dimension) / 2
        constant = (
            special.gammaln(half) - special.gammaln(_FREEDOM / 2) - dimension / 2 * np.log(_FREEDOM * np.pi)
        )
        heights = constant + np.log(self.shares / np.linalg.det(self.roots))
        return heights[:, None] - half * np.log1p(distances / _FREEDOM), distances

    def _adapt(self, points: Array, rounds: int) -> None:
        for _ in range(rounds):
            log_parts, _ = self._log_parts(points)
            owned = special.softmax(log_parts, axis=0)
            counts = owned.sum(axis=1) + 5  # five points' worth of the old shape keeps a part from collapsing
            self.centres = (owned @ points + 5 * self.centres) / counts[:, None]
            offsets = points.T - self.centres[:, :, None]
            scatter = (offsets * owned[:, None]) @ offsets.transpose(0, 2, 1)
            scatter += 5 * self.roots @ self.roots.transpose(0, 2, 1)
            self.roots = np.linalg.cholesky(scatter / counts[:, None, None])
            self.shares = counts / counts.sum()

    def nodes(self, level: int, most: int) -> Nodes | None:
        size, dimension = _BLOCK * 2**level, self.target.dimension
        if size > most:
            return None
        cube = _sobol(dimension + 2, size, seed=level + 1)
        part = np.searchsorted(np.cumsum(self.shares)[:-1], cube[:, 0])
        radius = np.sqrt(_FREEDOM / special.chdtri(_FREEDOM, cube[:, -1]))
        points = special.ndtri(cube[:, 1:-1]) * radius[:, None]
        for index, (centre, root) in enumerate(zip(self.centres, self.roots, strict=True)):
            points[part == index] = centre + points[part == index] @ root.T
        blocks = np.split(points, size // _BLOCK)
        proposal = np.concatenate([special.logsumexp(self._log_parts(block)[0], axis=0) for block in blocks])
        nodes = Nodes.of(points, self.target.log_density(points) - proposal - np.log(size))
        self._adapt(nodes.points[resample(nodes.weights, min(size, 4 * _BLOCK))], rounds=4)
        return nodes
