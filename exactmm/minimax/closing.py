"""An attempt to close the interval: exact witnesses whose two bounds are the same number.

The optimal estimator is unique on the cells that the least favourable prior reaches. If its values
there can be recognised as simple fractions, the rest is linear: unbiasedness fixes it on the other
cells, and the optimality conditions fix the prior.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce

import numpy as np
from flint import fmpq, fmpq_mat

from exactmm.minimax.cells import Cells
from exactmm.minimax.interior import Approximation
from exactmm.minimax.problem import Array, characters
from exactmm.minimax.witness import (
    LowerWitness,
    UpperWitness,
    difference_estimator,
    excess_from,
    to_grid,
    totals,
)

# The largest linear systems worth solving exactly.
_MAX_ENTRIES = 300_000
_MAX_BITS = 10_000_000


def close(
    cells: Cells, found: Approximation, lower: fmpq
) -> tuple[UpperWitness, LowerWitness] | None:
    """Witnesses that meet, if they can be found. ``lower`` is the best bound so far."""
    base = difference_estimator(cells)
    for correction in _corrections(cells, found, near_base=base.bound - lower < lower / 10**8):
        estimates = cells.transform(base.coefficients) + correction
        squares = cells.probability[cells.owner] * estimates**2
        risks = squares[cells.seen].sum(axis=0) - totals(cells) ** 2
        bound = risks.max()
        errors = estimates[cells.seen] * cells.flip - totals(cells)
        prior = _prior(cells, errors, np.flatnonzero(risks == bound), found.prior)
        if prior is not None:
            multipliers = _moments(cells, errors, prior)[cells.anchors()]
            return (
                UpperWitness(cells.transform(estimates) / cells.count, bound),
                LowerWitness(prior, excess_from(cells, multipliers), bound),
            )
    return None


def nearby_fraction(value: fmpq, tolerance: fmpq) -> fmpq | None:
    """A fraction within the tolerance, if one is simple enough that this is hardly chance."""
    largest = max(int((1 / tolerance).floor().isqrt()) // 4, 1)
    guess = Fraction(int(value.p), int(value.q)).limit_denominator(largest)
    fraction = fmpq(guess.numerator, guess.denominator)
    return fraction if abs(fraction - value) <= tolerance else None


def common_unit(cells: Cells) -> fmpq:
    """The largest number of which all radii are whole multiples."""
    return reduce(fmpq.gcd, cells.problem.radii)


def _corrections(cells: Cells, found: Approximation, *, near_base: bool) -> Iterator[Array]:
    """Exactly unbiased candidates for the optimal estimator less T̂."""
    if near_base:
        yield np.full(len(cells.owner), fmpq())
    reached = cells.collect(found.active) > 0
    # The values are about as accurate as the gap, or as its root if the optimum is degenerate.
    gap = max(found.gap, 1e-200)
    for accuracy in (1000 * gap, 10 * gap**0.5):
        tolerance = cells.problem.scale * fmpq(*accuracy.as_integer_ratio())
        recognised = _recognise(found.correction[reached], common_unit(cells), tolerance)
        if recognised is not None:
            correction = to_grid(found.correction, cells.problem.scale / 10**6)
            correction[reached] = recognised
            if (unbiased := _unbiased(cells, correction, np.flatnonzero(~reached))) is not None:
                yield unbiased


def _recognise(values: Array, unit: fmpq, tolerance: fmpq) -> Array | None:
    """Nearby multiples of ``unit`` over one small denominator."""
    fractions = []
    for value in values:
        fraction = nearby_fraction(value / unit, tolerance / unit)
        if fraction is None:
            return None
        fractions.append(fraction * unit)
        unit /= fraction.q
    return np.array(fractions, object)


def _unbiased(cells: Cells, correction: Array, free: Array) -> Array | None:
    """The correction with its ``free`` cells adjusted so that its mean is 0."""
    weights = cells.probability[cells.owner] / cells.count
    bias = cells.by_subset(weights * cells.transform(correction))
    if not bias.any():
        return correction
    if len(bias) * len(free) > _MAX_ENTRIES:
        return None
    system = np.full((len(bias), len(free)), fmpq())
    for column, cell in enumerate(free):
        start, places = cells.starts[cells.owner[cell]], np.arange(cells.count[cell])
        signs = characters(places, np.array([cell - start]))[:, 0]
        system[cells.subset[start + places], column] = signs.astype(object) * weights[cell]
    if (change := _solve(system, -bias)) is None:
        return None
    correction[free] += change
    return correction


def _moments(cells: Cells, errors: Array, prior: Array) -> Array:
    """Σ_ε μ(ε) e_s(ε) χ_A(ε), for each sample s and each odd A ⊆ s."""
    return cells.transform(cells.collect(errors * cells.flip * prior))


def _prior(cells: Cells, errors: Array, worst: Array, guess: Array) -> Array | None:
    """A prior on the ``worst`` vertices under which all samples agree on each subset's moment."""
    anchors = cells.anchors()[cells.subset]
    prior = np.full(len(cells.vertices), fmpq())
    prior[worst] = fmpq(1, len(worst))
    moments = _moments(cells, errors, prior)
    if (moments == moments[anchors]).all():
        return prior
    if len(anchors) * len(worst) > _MAX_ENTRIES:
        return None

    # The largest masses come first, so that they take up the correction.
    worst = worst[np.argsort(-guess[worst], kind="stable")]
    terms = errors[:, worst][cells.owner] * characters(cells.subsets[cells.subset], worst)
    system = np.vstack([terms - terms[anchors], np.full(len(worst), fmpq(1))])
    prior[worst] = to_grid(guess[worst] / guess[worst].sum(), fmpq(1, 10**8))
    residual = -system @ prior[worst]
    residual[-1] += 1
    if (change := _solve(system, residual)) is None:
        return None
    prior[worst] += change
    return prior if prior.min() >= 0 else None


def _solve(system: Array, right: Array) -> Array | None:
    """A solution that uses the earliest columns it can, if there is one."""
    augmented = np.column_stack([system, right])
    if sum(entry.height_bits() for entry in augmented.ravel()) > _MAX_BITS:
        return None
    echelon, rank = fmpq_mat(augmented.tolist()).rref()
    solution = np.full(system.shape[1], fmpq())
    for row in range(rank):
        pivot = next(column for column in range(row, len(solution) + 1) if echelon[row, column])
        if pivot == len(solution):
            return None
        solution[pivot] = echelon[row, len(solution)]
    return solution
