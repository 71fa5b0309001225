"""The largest Σ_{i<j} c_ij ε_i ε_j over all signs, for rational c_ij of any length.

Every vertex is scored in machine integers on the leading bits of the c_ij. Those that the other
bits could still make the best go on to the next bits, until few or only ties are left.
"""

from collections.abc import Mapping

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactmm.sampling.rationals import Rationals

MAX_UNITS = 24
_STEP_BITS = 40
_FEW = 8

Words = NDArray[np.int64]


def maximum(coefficients: Mapping[tuple[int, int], fmpq], count: int) -> tuple[fmpq, list[int]]:
    """The maximum and signs that reach it. The keys are pairs i < j < ``count``."""
    scaled = Rationals.of(list(coefficients.values()))
    rows, columns = np.array(list(coefficients)).T
    shift = max(abs(c).bit_length() for c in scaled.numerators) // _STEP_BITS * _STEP_BITS
    leading = np.zeros((count, count), np.int64)
    leading[rows, columns] = scaled.numerators >> shift
    high, middle, low = _tables(leading)
    # Reversing every sign changes nothing, so half of the vertices will do.
    scores = (high[:, :, None] + middle[:, None, :] + low[None, :, :]).ravel()
    shape = (*high.shape, low.shape[1])
    slack = 2 * len(coefficients)
    codes = np.flatnonzero(scores >= scores.max() - (slack if shift else 0))
    scores = scores[codes]
    while shift and len(codes) > _FEW:
        shift -= _STEP_BITS
        leading[rows, columns] = (scaled.numerators >> shift) % 2**_STEP_BITS
        high, middle, low = _tables(leading)
        a, b, c = np.unravel_index(codes, shape)
        scores = (scores - scores.max()) * 2**_STEP_BITS + high[a, b] + middle[a, c] + low[b, c]
        kept = scores >= scores.max() - (slack if shift else 0)
        codes, scores = codes[kept], scores[kept]
    finalists = _signs(codes[:_FEW], count)
    values = [scaled.numerators.dot((e[rows] * e[columns]).astype(object)) for e in finalists]
    best = values.index(max(values))
    return fmpq(values[best], scaled.denominator), finalists[best].tolist()


def _signs(codes: Words, count: int) -> Words:
    """One row of signs for each code, its highest bit first."""
    return 1 - 2 * (codes[:, None] >> np.arange(count)[::-1] & 1)


def _tables(upper: Words) -> tuple[Words, Words, Words]:
    """Cut the signs into parts a, b, c. The form is then P[a, b] + Q[a, c] + R[b, c]."""
    parts = np.array_split(np.arange(len(upper)), 3)
    signs = [_signs(np.arange(2 ** len(part)), len(part)) for part in parts]
    signs[0] = signs[0][: len(signs[0]) // 2]

    def between(first: int, second: int) -> Words:
        return signs[first] @ upper[np.ix_(parts[first], parts[second])] @ signs[second].T

    a, b, c = (between(k, k).diagonal() for k in range(3))
    return between(0, 1) + a[:, None] + b, between(0, 2) + c, between(1, 2)
