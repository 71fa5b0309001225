"""Exact numbers: the ways in from Python and SymPy, the way out, and long vectors."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from exactmm.errors import InputError

if TYPE_CHECKING:
    from sympy import Expr

Integers: TypeAlias = NDArray[Any]
"""Python integers in an array of objects, which cannot overflow."""

MAX_VECTOR_BITS = 2**30


def exact(value: object, what: str) -> fmpq | Expr:
    """A rational number as an ``fmpq``, any other SymPy expression as it is.

    A float stands for the decimal that it prints as. Text is refused, never evaluated.
    """
    if isinstance(value, fmpq | fmpz):
        return fmpq(value)
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        if not math.isfinite(value):
            raise InputError(f"{what} must be finite, not {value}")
        return fmpq(*Fraction(str(value)).as_integer_ratio())
    import sympy

    if not isinstance(value, sympy.Expr):
        raise InputError(f"{what} must be a number or a SymPy expression, not {value!r}")
    if value.has(sympy.nan, sympy.zoo) or value.is_finite is False or value.is_real is False:
        raise InputError(f"{what} must be real and finite, not {value}")
    return value.xreplace({x: to_sympy(exact(x, what)) for x in value.atoms(sympy.Float)})


def rational(value: object, what: str) -> fmpq:
    """Like ``exact``, where a symbol will not do."""
    number = exact(value, what)
    if not isinstance(number, fmpq):
        raise InputError(f"{what} must be a rational number here, not {number}")
    return number


def whole(value: object, what: str) -> int:
    number = rational(value, what)
    if number.q != 1:
        raise InputError(f"{what} must be a whole number, not {number}")
    return int(number.p)


def expression(value: object, what: str) -> Expr:
    """Like ``exact``, but always a SymPy object."""
    return to_sympy(exact(value, what))


def alike(values: Iterable[object], what: str) -> tuple[Any, ...]:
    """All as ``fmpq`` if all are rational, else all as SymPy expressions."""
    read = tuple(exact(value, what) for value in values)
    return read if all(isinstance(x, fmpq) for x in read) else tuple(map(to_sympy, read))


def to_sympy(number: fmpq | int | Expr) -> Expr:
    import sympy

    if isinstance(number, fmpq | int):
        return sympy.Rational.from_coprime_ints(int(number.numerator), int(number.denominator))
    return number


def holds(comparison: object) -> bool:
    """Whether a comparison is known to be true. One that depends on a symbol is not."""
    return bool(comparison == True)  # noqa: E712 (SymPy's relations have no truth value)


def total(terms: Iterable[fmpq]) -> fmpq:
    """A sum by halves, which stays quick when the denominators all differ."""
    level = list(terms) or [fmpq()]
    while len(level) > 1:
        level = [a + b for a, b in zip(level[::2], [*level[1::2], fmpq()], strict=False)]
    return level[0]


def integers(values: Iterable[int]) -> Integers:
    return np.fromiter(values, dtype=object)


@dataclass(frozen=True, eq=False)
class Rationals:
    """A vector of rational numbers, as integers over one positive denominator."""

    numerators: Integers
    denominator: int

    @classmethod
    def of(cls, values: Sequence[fmpq]) -> Rationals:
        common = fmpz(1)
        for denominator in {value.q for value in values}:
            common = common.lcm(denominator)
            if common.bit_length() * len(values) > MAX_VECTOR_BITS:
                raise InputError("the numbers have too many different denominators; use decimals")
        return cls(integers(int(x.p * (common // x.q)) for x in values), int(common))

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, position: int) -> fmpq:
        return fmpq(self.numerators[position], self.denominator)

    def __sub__(self, other: Rationals) -> Rationals:
        common = math.lcm(self.denominator, other.denominator)
        return Rationals(self._over(common) - other._over(common), common)

    def _over(self, common: int) -> Integers:
        factor = common // self.denominator
        return self.numerators if factor == 1 else self.numerators * factor

    def values(self) -> tuple[fmpq, ...]:
        denominator = fmpz(self.denominator)
        return tuple(fmpq(numerator, denominator) for numerator in self.numerators)

    def sum(self) -> fmpq:
        return fmpq(self.numerators.sum(), self.denominator)
