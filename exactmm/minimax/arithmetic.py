"""The two kinds of floating point in which the search runs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import flint
import mpmath
import numpy as np
from flint import arb_mat, fmpq
from scipy.linalg import cho_factor, cho_solve

from exactmm.minimax.problem import Array


class Arithmetic(Protocol):
    @property
    def epsilon(self) -> float:
        """The relative error of one operation."""

    def array(self, rationals: Array) -> Array: ...

    def rationals(self, array: Array) -> Array: ...

    def product(self, left: Array, right: Array) -> Array: ...

    def solver(self, matrix: Array) -> Any:
        """A function that solves with a positive definite matrix, which it may overwrite."""


class Double:
    epsilon = 2.0**-52

    def array(self, rationals: Array) -> Array:
        values = [int(x.numerator) / int(x.denominator) for x in rationals.ravel().tolist()]
        return np.reshape(values, rationals.shape)

    def rationals(self, array: Array) -> Array:
        return np.array([fmpq(*x.as_integer_ratio()) for x in array.tolist()], object)

    def product(self, left: Array, right: Array) -> Array:
        product: Array = left @ right
        return product

    def solver(self, matrix: Array) -> Any:
        # Near the optimum the matrix is singular to working precision. The least shift that lets
        # the factorisation through only shortens the step in directions that do not matter.
        diagonal = matrix.diagonal().copy()
        for shift in (1e-15, 1e-14, 1e-13, 1e-11, 1e-9):
            np.fill_diagonal(matrix, diagonal * (1 + shift))
            try:
                factor = cho_factor(matrix.T, lower=True, check_finite=False)
            except np.linalg.LinAlgError:
                continue
            return lambda right: cho_solve(factor, right, check_finite=False)
        raise FloatingPointError("the Newton system is singular")


@dataclass(frozen=True)
class Multiprecision:
    """mpmath numbers, with the matrix work, where the time goes, handed to FLINT."""

    bits: int

    @cached_property
    def _context(self) -> Any:
        context = mpmath.mp.clone()
        context.prec = self.bits
        return context

    @property
    def epsilon(self) -> float:
        return 2.0**-self.bits

    def array(self, rationals: Array) -> Array:
        mpf = self._context.mpf
        values = [mpf(int(x.numerator)) / int(x.denominator) for x in rationals.ravel().tolist()]
        return np.array(values, object).reshape(rationals.shape)

    def rationals(self, array: Array) -> Array:
        pairs = (mpmath.libmp.to_rational(self._context.mpf(x)._mpf_) for x in array)
        return np.array([fmpq(int(top), int(bottom)) for top, bottom in pairs], object)

    def product(self, left: Array, right: Array) -> Array:
        with flint.ctx.workprec(self.bits):
            return self._midpoints(arb_mat(left.tolist()) * arb_mat(right.tolist()))

    def solver(self, matrix: Array) -> Any:
        system = arb_mat(matrix.tolist())

        def solve(right: Array) -> Array:
            with flint.ctx.workprec(self.bits):
                return self._midpoints(system.solve(arb_mat(right.tolist()), algorithm="approx"))

        return solve

    def _midpoints(self, matrix: arb_mat) -> Array:
        values = [self._context.mpf(x.mid()._mpf_) for x in matrix.entries()]
        return np.array(values, object).reshape(matrix.nrows(), matrix.ncols())
