"""A primal-dual interior-point method for the minimax problem. Nothing here is trusted.

The unknown h is the estimator less T̂, on the cells. Working with errors rather than estimates
keeps a large radius from cancelling against itself. With e_s = T̂_s + h_s − F, the problem is

    minimise t  subject to  Σ_s p(s) e_s(ε)² + slack(ε) = t,  slack ≥ 0,  Σ_s p(s) h_s = 0.

The multipliers are the prior μ, one for each vertex, and λ, one for each odd subset A. At the
optimum, Σ_ε μ(ε) e_s(ε) χ_A(ε) = λ_A for every sample s that contains A.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from threadpoolctl import threadpool_limits

from exactmm.minimax.arithmetic import Arithmetic
from exactmm.minimax.cells import Cells, walsh
from exactmm.minimax.problem import Array, characters

_MAX_STEPS = 400
_PATIENCE = 10
# How large the residuals may grow, relative to Σ μ·slack. Unchecked, rare samples make them cycle.
_NEIGHBOURHOOD = 0.3
# Up to this many cells in a sample, a dense product beats updating the cells' blocks one by one.
_DENSE_CELLS = 16
_DENSE_ROWS = 4096


@dataclass(frozen=True)
class Approximation:
    """The best point found, as rationals in the problem's own units."""

    correction: Array  # h on the cells
    multipliers: Array  # λ
    prior: Array  # μ
    active: Array  # whether each vertex seems to be a worst case
    gap: float  # relative, and only an estimate


class _Iterate(NamedTuple):
    h: Array
    multipliers: Array
    prior: Array
    slack: Array
    t: Any

    def moved(self, step: "_Iterate", length: Any) -> "_Iterate":
        return _Iterate(*(x + dx * length for x, dx in zip(self, step, strict=True)))


class _Model:
    """The problem in floating point, scaled so that D_π is near 1."""

    def __init__(self, cells: Cells, arithmetic: Arithmetic, damping: float) -> None:
        problem = cells.problem
        self.cells, self.arithmetic = cells, arithmetic
        self.p = arithmetic.array(cells.probability)
        # Where the prior vanishes h is arbitrary. Adding this to a cell's mass shortens the steps
        # there and keeps the Newton system's entries bounded. It does not move the solution.
        self.damping = self.p[cells.owner] * arithmetic.epsilon**0.42 + damping

        radii, pi = np.array(problem.radii) / problem.scale, np.array(problem.pi)
        sampled = cells.samples[:, None] >> np.arange(problem.size) & 1
        slopes = arithmetic.array(np.where(sampled, radii / pi - radii, -radii))
        self.base_error = arithmetic.product(slopes, cells.signs) * cells.flip
        form = arithmetic.array(problem.risk_form / problem.scale**2)
        self.base_risk = (arithmetic.product(form, cells.signs) * cells.signs).sum(axis=0)

        self.characters = characters(cells.subsets, cells.vertices)
        self.contains = (cells.subsets[:, None] & ~cells.samples == 0).astype(int)

    def start(self) -> _Iterate:
        """T̂ and the uniform prior, which prove Theorem 1's bound."""
        count = len(self.cells.vertices)
        prior = self.arithmetic.array(np.full(count, fmpq(1, count)))
        weights = self.p[self.cells.owner]
        moments = self.cells.transform(self.cells.collect(self.base_error * prior))
        multipliers = self.cells.by_subset(weights * moments) / self.cells.by_subset(weights)
        t = 2 * self.base_risk.max()
        return _Iterate(0 * weights, multipliers, prior, -self.base_risk + t, t)

    def spread(self, multipliers: Array) -> Array:
        """The function on the cells whose moments are λ."""
        values: Array = self.cells.transform(multipliers[self.cells.subset]) / self.cells.count
        return values

    def coefficients(self, values: Array) -> Array:
        """The transpose of ``spread``: Walsh coefficients, summed over the samples."""
        return self.cells.by_subset(self.cells.transform(values) / self.cells.count)


class _Newton:
    """The optimality conditions, linearised at a point."""

    def __init__(self, model: _Model, point: _Iterate) -> None:
        self.model, self.point, cells = model, point, model.cells
        h = point.h[cells.seen]
        self.error = model.base_error + h
        risk = model.base_risk + model.p @ (h * (model.base_error + self.error))
        p, mass = model.p[cells.owner], cells.collect(point.prior)
        self.damped_mass = mass + model.damping
        self.weight = p / self.damped_mass

        # The residuals of the three equations: for λ, for unbiasedness, and for the slacks.
        self.drift = cells.collect(self.error * point.prior) - model.spread(point.multipliers)
        self.bias = model.coefficients(p * point.h)
        self.excess = risk + point.slack - point.t

        # The two bounds that this point would give, to first order in its bias.
        loss = (p / mass) @ self.drift**2
        lower = (point.prior @ risk - loss) / point.prior.sum()
        width = abs(risk.max() - lower) + 2 * abs(point.multipliers @ self.bias)
        self.gap = float(width / risk.max())
        self.deviation = (loss + point.prior @ abs(self.excess)) / (point.prior @ point.slack)

    def advance(self) -> "_Newton":
        """One step, as long as it can be without leaving the neighbourhood of the central path."""
        for step, attempts in self._directions():
            length = self._reach(step) * (1 - min(0.01, max(self.gap**0.25, 1e-6)))
            for attempt in range(attempts):
                moved = _Newton(self.model, self.point.moved(step, length))
                if moved.deviation <= max(_NEIGHBOURHOOD, self.deviation):
                    return moved
                length *= max(0.9 - attempt / 10, 0.5)
        return moved

    def _directions(self) -> Iterator[tuple[_Iterate, int]]:
        """Mehrotra's corrected step, then a cautious one, each with how often to shorten it."""
        point, cells = self.point, self.model.cells
        solve = self.model.arithmetic.solver(self._matrix())
        products = point.prior * point.slack
        mean = products.sum() / len(products)
        guess = self._step(solve, self.drift, self.excess, -products)
        reach = self._reach(guess)
        ahead = point.moved(guess, reach)
        target = mean * (ahead.prior @ ahead.slack / products.sum()) ** 3
        drift = self.drift + cells.collect(guess.prior) * guess.h * reach**2
        excess = self.excess + self.model.p @ (guess.h**2)[cells.seen] * reach**2
        change = -products - guess.prior * guess.slack * reach**2 + target
        yield self._step(solve, drift, excess, change), 6
        yield self._step(solve, self.drift, self.excess, -products + 0.8 * mean), 12

    def _reach(self, step: _Iterate) -> Any:
        """The longest step, up to a whole one, that leaves no mass or slack negative."""
        shrinkage = np.concatenate([-step.prior / self.point.prior, -step.slack / self.point.slack])
        return 1 / max(shrinkage.max(), 1)

    def _step(self, solve: Any, drift: Array, excess: Array, products: Array) -> _Iterate:
        """The step that removes these residuals and changes μ·slack by ``products``."""
        model, point, cells = self.model, self.point, self.model.cells
        pull = self.weight * drift
        split = len(cells.subsets)
        right = np.concatenate(
            [
                model.coefficients(pull) - self.bias,
                (excess + products / point.prior) / 2 - (self.error * pull[cells.seen]).sum(axis=0),
            ]
        )
        border = (np.arange(len(right)) >= split).astype(int)
        free, along = solve(np.stack([right, border], axis=1)).T
        shortfall = 1 - point.prior.sum()
        half_t = (border @ free - shortfall) / (border @ along)
        multipliers, prior = np.split(free - along * half_t, [split])
        force = model.spread(multipliers) - cells.collect(self.error * prior) - drift
        slack = (products - point.slack * prior) / point.prior
        return _Iterate(
            force / self.damped_mass, multipliers, prior, slack, 2 * (half_t + shortfall)
        )

    def _matrix(self) -> Array:
        """The system in λ and μ that remains when h and the slacks are eliminated."""
        model, cells = self.model, self.model.cells
        errors = self.weight[cells.seen] * self.error * cells.flip
        mixed = -model.arithmetic.product(model.contains, errors / cells.counts[:, None])
        mixed *= model.characters
        # Adding 1 everywhere changes nothing where Σμ = 1, and removes the null direction (λ, μ).
        vertices = self._vertex_block() + 1
        vertices[np.diag_indices_from(vertices)] += self.point.slack / self.point.prior / 2
        return np.block([[self._subset_block(), mixed], [mixed.T, vertices]])

    def _subset_block(self) -> Array:
        cells = self.model.cells
        block = np.zeros((len(cells.subsets),) * 2, self.weight.dtype)
        for _, part, count in cells.blocks():
            spectra = walsh(self.weight[part].reshape(-1, count)) / count**2
            difference = np.arange(count)[:, None] ^ np.arange(count)
            places = cells.subset[part].reshape(-1, count)
            for subsets, spectrum in zip(places, spectra, strict=True):
                block[np.ix_(subsets, subsets)] += spectrum[difference]
        return block

    def _vertex_block(self) -> Array:
        """Σ over the cells of weight·e eᵀ, where e is the error on the cell's vertices."""
        cells = self.model.cells
        size = len(cells.vertices)
        block = np.zeros((size, size), self.weight.dtype)
        for samples, part, count in cells.blocks():
            vertices = cells.grouped(samples, count)
            errors = self.error[cells.owner[part, None], vertices]
            weighted = errors * self.weight[part, None]
            rows = _DENSE_ROWS if count <= _DENSE_CELLS else count
            for chunk in (slice(start, start + rows) for start in range(0, len(errors), rows)):
                at, left, right = vertices[chunk], weighted[chunk], errors[chunk]
                if count <= _DENSE_CELLS:
                    dense = np.zeros((2, len(at), size), block.dtype)
                    dense[:, np.arange(len(at))[:, None], at] = left, right
                    block += self.model.arithmetic.product(dense[0].T, dense[1])
                else:
                    block[at[:, :, None], at[:, None, :]] += left[:, :, None] * right[:, None, :]
        return block


def _iterates(model: _Model) -> Iterator[tuple[float, _Iterate]]:
    newton = _Newton(model, model.start())
    while True:
        yield newton.gap, newton.point
        newton = newton.advance()


def search(
    cells: Cells,
    arithmetic: Arithmetic,
    target: float,
    report: Callable[[float], None],
    damping: float,
) -> Approximation | None:
    """Iterate until the relative gap is below ``target`` or stops falling.

    The result is None if the problem's numbers are out of this arithmetic's range.
    """
    best, best_gap, idle = None, np.inf, 0
    try:
        # NumPy's and SciPy's thread pools starve each other on a busy machine.
        with threadpool_limits(1), np.errstate(all="raise", under="ignore"):
            model = _Model(cells, arithmetic, damping)
            for gap, point in islice(_iterates(model), _MAX_STEPS):
                idle = 0 if gap < 0.9 * best_gap else idle + 1
                if gap < best_gap:
                    best, best_gap = point, gap
                report(gap)
                if best_gap < target or idle > _PATIENCE:
                    break
    except ArithmeticError:
        pass  # The precision is used up; the best point so far stands.
    if best is None:
        return None
    return Approximation(
        correction=arithmetic.rationals(best.h) * cells.problem.scale,
        multipliers=arithmetic.rationals(best.multipliers / best.prior.sum()) * cells.problem.scale,
        prior=arithmetic.rationals(best.prior / best.prior.sum()),
        active=best.prior * best.t > best.slack,
        gap=best_gap,
    )
