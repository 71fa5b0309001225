"""Exact arithmetic with square roots of rationals."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import total_ordering
from math import gcd, isqrt, prod

from flint import fmpq, fmpz

MAX_RADICAND_BITS = 100
MAX_ROOTS = 64


class Undefined(ArithmeticError):
    """A term has no value here, or none that can be computed exactly."""


@total_ordering
@dataclass(frozen=True)
class Surd:
    """An irrational sum of multiples of √d, for distinct squarefree d.

    Such roots are linearly independent over the rationals, so equal numbers are spelled alike.

    >>> print((square_root(fmpq(2)) - 1) ** -1)
    1 + sqrt(2)
    """

    roots: tuple[tuple[int, fmpq], ...]

    def __add__(self, other: Real | int) -> Real:
        return _collected((*self.roots, *_roots(other)))

    def __mul__(self, other: Real | int) -> Real:
        return _collected(
            (d * e // gcd(d, e) ** 2, x * y * gcd(d, e))
            for d, x in self.roots
            for e, y in _roots(other)
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Surd:
        return Surd(tuple((d, -x) for d, x in self.roots))

    def __sub__(self, other: Real | int) -> Real:
        return self + -other

    def __rsub__(self, other: Real | int) -> Real:
        return -self + other

    def _inverse(self) -> Real:
        prime = int(fmpz(self.roots[-1][0]).factor()[0][0])
        conjugate = Surd(tuple((d, x if d % prime else -x) for d, x in self.roots))
        return conjugate * (self * conjugate) ** -1

    def __pow__(self, exponent: int) -> Real:
        base = self if exponent >= 0 else self._inverse()
        return prod([base] * abs(exponent), start=fmpq(1))

    def __abs__(self) -> Surd:
        return -self if self < 0 else self

    def __lt__(self, other: Real | int) -> bool:
        difference, bits = self - other, 32
        if not isinstance(difference, Surd):
            return bool(difference < 0)
        # The difference is not zero, so some precision separates it from zero.
        while abs(near := difference._within(bits)) * 2**bits <= difference._spread:
            bits *= 2
        return near < 0

    @property
    def _spread(self) -> fmpq:
        return sum((abs(x) for _, x in self.roots), fmpq(0))

    def _within(self, bits: int) -> fmpq:
        """A rational that is off by less than ``_spread`` / 2^bits."""
        return sum((x * isqrt(d << 2 * bits) for d, x in self.roots), fmpq(0)) / 2**bits

    @property
    def approximation(self) -> fmpq:
        """Close to the number. It guides the search and decides nothing."""
        return self._within(40)

    def height_bits(self) -> int:
        return max(d.bit_length() + x.height_bits() for d, x in self.roots)

    def __str__(self) -> str:
        terms = (
            str(x) if d == 1 else ("-" * (x < 0) if abs(x) == 1 else f"{x}*") + f"sqrt({d})"
            for d, x in self.roots
        )
        return " + ".join(terms).replace("+ -", "- ")


Real = fmpq | Surd


def approximately(value: Real) -> fmpq:
    return value.approximation if isinstance(value, Surd) else value


def square_root(value: Real) -> Real:
    if isinstance(value, Surd) or value < 0:
        raise Undefined
    radicand = value.p * value.q
    if radicand.is_square():
        return fmpq(radicand.isqrt(), value.q)
    if radicand.bit_length() > MAX_RADICAND_BITS:
        raise Undefined
    squarefree = prod(int(prime) for prime, power in radicand.factor() if power % 2)
    return Surd(((squarefree, fmpq((radicand // squarefree).isqrt(), value.q)),))


def _roots(value: Real | int) -> tuple[tuple[int, fmpq], ...]:
    return value.roots if isinstance(value, Surd) else ((1, fmpq(value)),)


def _collected(terms: Iterable[tuple[int, fmpq]]) -> Real:
    total: dict[int, fmpq] = {}
    for d, x in terms:
        total[d] = total.get(d, 0) + x
    roots = tuple(sorted((d, x) for d, x in total.items() if x))
    if len(roots) > MAX_ROOTS:
        raise Undefined
    return Surd(roots) if any(d > 1 for d, _ in roots) else total.get(1, fmpq(0))
