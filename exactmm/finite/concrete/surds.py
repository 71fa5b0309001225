"""Exact arithmetic with square roots of rationals."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import total_ordering
from math import gcd, isqrt, prod

from flint import fmpq

MAX_ROOTS = 64
MAX_INVERTED_ROOTS = 8
SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)


class NoValue(ArithmeticError):
    """A term has no value here, or none that can be computed exactly."""


@total_ordering
@dataclass(frozen=True, eq=False)
class Surd:
    """An irrational sum of multiples of √d, where no two radicands d multiply to a square.

    Such roots are linearly independent over the rationals, so the sum is never zero.

    >>> print((square_root(fmpq(2)) - 1) ** -1)
    1 + sqrt(2)
    """

    roots: tuple[tuple[int, fmpq], ...]

    def __add__(self, other: Real | int) -> Real:
        return _collected((*self.roots, *_roots(other)))

    def __mul__(self, other: Real | int) -> Real:
        if len(self.roots) * len(_roots(other)) > 4 * MAX_ROOTS:
            raise NoValue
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

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Surd):
            return False
        return not isinstance(difference := self - other, Surd) and difference == 0

    def __hash__(self) -> int:
        return len(self.roots)

    def _inverse(self) -> Real:
        """By conjugates, each of which takes one factor out of the radicands."""
        numerator: Real = fmpq(1)
        denominator: Real = self
        for _ in range(MAX_INVERTED_ROOTS):
            if not isinstance(denominator, Surd):
                return numerator * denominator**-1
            factor = denominator.roots[-1][0]
            for d, _ in denominator.roots:
                factor = gcd(factor, d) if gcd(factor, d) > 1 else factor
            conjugate = Surd(tuple((d, x if d % factor else -x) for d, x in denominator.roots))
            numerator, denominator = conjugate * numerator, conjugate * denominator
        raise NoValue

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
        return sum((x * isqrt(d << 2 * bits) for d, x in self.roots), fmpq(0)) / (1 << bits)

    @property
    def approximation(self) -> fmpq:
        """Close to the number. It guides the search and decides nothing."""
        return self._within(40)

    def height_bits(self) -> int:
        return max(d.bit_length() + x.height_bits() for d, x in self.roots)

    def __str__(self) -> str:
        terms = (
            str(x) if d == 1 else ("-" * (x < 0) if abs(x) == 1 else f"{x}*") + f"sqrt({fmpq(d)})"
            for d, x in self.roots
        )
        return " + ".join(terms).replace("+ -", "- ")


Real = fmpq | Surd


def approximately(value: Real) -> fmpq:
    return value.approximation if isinstance(value, Surd) else value


def square_root(value: Real) -> Real:
    if isinstance(value, Surd) or value < 0:
        raise NoValue
    radicand, multiple = int(value.p * value.q), fmpq(1, value.q)
    for prime in SMALL_PRIMES if radicand else ():
        while radicand % prime**2 == 0:
            radicand, multiple = radicand // prime**2, multiple * prime
    return _collected([(radicand, multiple)])


def _roots(value: Real | int) -> tuple[tuple[int, fmpq], ...]:
    return value.roots if isinstance(value, Surd) else ((1, fmpq(value)),)


def _collected(terms: Iterable[tuple[int, fmpq]]) -> Real:
    total = {1: fmpq(0)}
    for d, x in terms:
        for e in total:
            if (root := isqrt(d * e)) ** 2 == d * e:
                total[e] += x * fmpq(root, e)  # √d = (√(de)/e)·√e
                break
        else:
            total[d] = x
    roots = tuple(sorted((d, x) for d, x in total.items() if x))
    if len(roots) > MAX_ROOTS:
        raise NoValue
    return Surd(roots) if any(d > 1 for d, _ in roots) else total[1]
