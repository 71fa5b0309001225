"""Exact witnesses for the two bounds, and the rounding that makes them from floating point."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from exactmm.minimax.cells import Cells, walsh
from exactmm.minimax.interior import Approximation
from exactmm.minimax.problem import Array
from exactmm.sampling.rationals import nearest_whole


@dataclass(frozen=True)
class UpperWitness:
    """An exactly unbiased estimator, and a bound on its risk."""

    coefficients: Array
    bound: fmpq


@dataclass(frozen=True)
class LowerWitness:
    """A prior μ and ν − μF on the vertices, and the bound that they prove."""

    prior: Array
    excess: Array
    bound: fmpq


def totals(cells: Cells) -> Array:
    """F at each vertex."""
    values: Array = np.array(cells.problem.radii) @ cells.signs
    return values


def _on_singletons(cells: Cells, values: Array) -> Array:
    """A value for each odd subset: the unit's if it is a single unit, else 0."""
    by_mask = {1 << unit: value for unit, value in enumerate(values)}
    return np.array([by_mask.get(subset, fmpq()) for subset in cells.subsets.tolist()], object)


def difference_estimator(cells: Cells) -> UpperWitness:
    """T̂."""
    problem = cells.problem
    slopes = _on_singletons(cells, np.array(problem.radii) / problem.pi)
    return UpperWitness(slopes[cells.subset], problem.worst_case)


def uniform_prior(cells: Cells) -> LowerWitness:
    """The witness of Theorem 1: ν = μ Σ r_i ε_i/π_i."""
    problem = cells.problem
    prior = np.full(len(cells.vertices), fmpq(1, len(cells.vertices)))
    slopes = np.array(problem.radii) / problem.pi
    return LowerWitness(prior, (slopes @ cells.signs - totals(cells)) * prior, problem.d_pi)


def excess_from(cells: Cells, multipliers: Array) -> Array:
    """The function on the vertices whose moments are λ."""
    count = len(cells.vertices)
    spectrum = np.full(count, fmpq())
    spectrum[cells.subsets % count] = multipliers
    values: Array = walsh(spectrum[None])[0] / count
    return values


def to_grid(values: Array, quantum: fmpq) -> Array:
    return np.array([nearest_whole(value / quantum) * quantum for value in values], object)


def _quanta_above(values: Array, quantum: fmpq) -> Array:
    return np.array([int((value / quantum).ceil()) for value in values], object)


def rounded_estimator(cells: Cells, found: Approximation, places: int) -> UpperWitness:
    """Round the coefficients, then let each subset's most probable sample cancel the bias."""
    problem, p = cells.problem, cells.probability[cells.owner]
    quantum = problem.scale / 10**places
    correction = cells.transform(found.correction) / cells.count
    coefficients = to_grid(difference_estimator(cells).coefficients + correction, quantum)
    bias = cells.by_subset(p * coefficients) - _on_singletons(cells, np.array(problem.radii))
    anchors = cells.anchors()
    coefficients[anchors] -= bias / p[anchors]

    # Rounding each term up keeps the sums short and the bound true.
    terms = _quanta_above(p * cells.transform(coefficients) ** 2, quantum**2)
    risks = terms[cells.seen].sum(axis=0) * quantum**2 - totals(cells) ** 2
    return UpperWitness(coefficients, risks.max())


def rounded_prior(cells: Cells, found: Approximation, places: int) -> LowerWitness:
    quantum = fmpq(1, 10**places)
    prior = _quanta_above(found.prior, quantum) * quantum
    prior[prior.argmax()] += 1 - prior.sum()
    excess = excess_from(cells, to_grid(found.multipliers, quantum * cells.problem.scale))

    total = totals(cells)
    nu = prior * total + excess
    ratios = cells.collect(nu * cells.flip) ** 2 / cells.collect(prior)
    fine = (quantum * cells.problem.scale) ** 2
    cost = _quanta_above(cells.probability[cells.owner] * ratios, fine).sum() * fine
    return LowerWitness(prior, excess, (2 * nu - prior * total) @ total - cost)
