"""Bounds on the largest εᵀAε over signs, for a large integer matrix A.

Floating point proposes signs, and a matrix L with A + LLᵀ nearly diagonal. Integers then check
both: εᵀAε ≤ εᵀ(A + LLᵀ)ε ≤ Σ |A + LLᵀ| holds for every L, good or bad.
"""

import numpy as np
import scipy.linalg
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

ENTRY_BITS = 44
MAX_UNITS = 4_000
"""With these limits no sum along a row leaves a 64-bit integer."""

_RANK = 24
_ITERATIONS = 120
_ROUNDINGS = 16

Words = NDArray[np.int64]
Floats = NDArray[np.float64]


def enclose(matrix: Words) -> tuple[int, int, list[int]]:
    """A value that the returned signs reach, a bound that none exceed, and the signs.

    The bound is close when the matrix is positive semidefinite up to rounding.
    """
    generator = np.random.default_rng(0)
    real = matrix.astype(np.float64)
    # BLAS threads that wait for each other on a busy machine cost more than they gain.
    with threadpool_limits(1):
        vectors = _relaxation(real, generator)
        starts = np.where(vectors @ generator.standard_normal((_RANK, _ROUNDINGS)) < 0, -1, 1)
        value, signs = max(_climb(matrix, start) for start in starts.T)
        bound = _certified(matrix, _factor(real, vectors))
    return value, min(_absolute_sum(matrix), bound), signs


def _relaxation(real: Floats, generator: np.random.Generator) -> Floats:
    """Unit vectors v_i in place of the signs, that make Σ A_ij ⟨v_i, v_j⟩ large."""
    single = (real / 2**ENTRY_BITS).astype(np.float32)
    vectors = generator.standard_normal((len(real), _RANK), np.float32)
    for _ in range(_ITERATIONS):
        vectors = single @ vectors + np.float32(1e-15) * vectors
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + np.float32(1e-30)
    return vectors.astype(np.float64)


def _climb(matrix: Words, start: Words) -> tuple[int, list[int]]:
    """Flip one sign at a time for as long as that gains."""
    signs = start.copy()
    field = matrix @ signs
    while (gains := matrix.diagonal() - signs * field).max() > 0:
        i = gains.argmax()
        signs[i] = -signs[i]
        field += 2 * signs[i] * matrix[i]
    return sum((signs * field).tolist()), signs.tolist()


def _factor(real: Floats, vectors: Floats) -> Floats:
    """L with LLᵀ ≈ Diag(y) − A, where y is the relaxation's dual, raised until it is feasible."""
    dual = np.maximum(np.linalg.norm(real @ vectors, axis=1), len(real))
    root = np.sqrt(dual)
    scaled = real / root / root[:, None]
    last = len(real) - 1
    largest = scipy.linalg.eigvalsh(scaled, subset_by_index=(last, last))[0]
    np.negative(scaled, out=scaled)
    scaled[np.diag_indices(len(real))] += largest + 1e-9
    return np.asarray(scipy.linalg.cholesky(scaled, lower=True, overwrite_a=True) * root[:, None])


def _certified(matrix: Words, factor: Floats) -> int:
    largest = max(float(np.square(factor).sum(axis=1).max()), 1.0)
    shift = max(0, int(np.log2(largest) - 49) // 2)
    rounded = np.rint(factor / 2**shift)
    # By Cauchy–Schwarz, every partial sum of the product is an integer below 2^53. Doubles hold
    # those without rounding, so the fast product is the exact one.
    if not (
        abs(rounded).max() < 2**26
        and max(np.square(rounded.astype(np.int64)).sum(axis=1, dtype=np.uint64)) < 2**53
        and shift <= 4
    ):
        return _absolute_sum(matrix)
    return _absolute_sum(matrix + ((rounded @ rounded.T).astype(np.int64) << 2 * shift))


def _absolute_sum(matrix: Words) -> int:
    high, low = np.divmod(abs(matrix), 2**32)
    return (int(high.sum()) << 32) + int(low.sum())
