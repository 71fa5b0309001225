"""The largest value of any risk function over the box, by branch and bound in rationals.

A nonlinear estimator's risk may peak anywhere. Points give the lower bound. The upper bound on
each part of the box comes from Bernstein coefficients for a polynomial, else from intervals.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from math import comb, prod
from typing import Any, Protocol

import numpy as np
import sympy
from flint import fmpq
from sympy import Expr, Symbol

from exactmm.errors import InputError
from exactmm.sampling.rationals import Integers, Rationals, rational
from exactmm.sampling.worst_case.intervals import Span, Unbounded, span_function

MAX_COEFFICIENTS = 2**20
RELATIVE_WIDTH = fmpq(1, 10**9)
_HALVINGS = 50
_EFFORT = 3 * 10**6
"""Roughly the microseconds that a search may take, counted so that the result is reproducible."""

Box = tuple[Span, ...]
Point = tuple[fmpq, ...]


@dataclass(frozen=True)
class Peak:
    """The function is at least ``lower`` at ``point``, and nowhere above ``upper`` (None: ∞)."""

    lower: fmpq
    upper: fmpq | None
    point: Point


class _Region(Protocol):
    upper: fmpq | None
    cost: int

    def best_point(self) -> tuple[fmpq, Point]: ...

    def halves(self) -> Sequence[_Region]: ...


def peak(
    function: Expr, symbols: Sequence[Symbol], radii: Sequence[fmpq], *, enough: bool = False
) -> Peak:
    """The maximum of a function that is never negative, over |z_i| ≤ r_i.

    With ``enough``, any positive value ends the search. ``lower`` is negative if the function was
    undefined at every point tried.
    """
    if unknown := function.free_symbols - set(symbols):
        raise InputError(f"the worst case needs a number in place of {min(map(str, unknown))}")
    box = tuple((-radius, radius) for radius in radii)
    polynomial = function.as_poly(*symbols) if function.is_polynomial(*symbols) else None
    if polynomial is not None and (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
        return _search(_Bernstein.of(polynomial, box), enough)
    spans = span_function(function, symbols)
    return _search(_Intervals(spans, box, sympy.count_ops(function)), enough)


def _search(whole: _Region, enough: bool) -> Peak:
    order = count()

    def entry(region: _Region, depth: int) -> tuple[bool, fmpq, int, int, _Region]:
        return region.upper is not None, -(region.upper or fmpq()), next(order), depth, region

    lower, point = whole.best_point()
    heap, effort = [entry(whole, 0)], _EFFORT
    while (upper := heap[0][-1].upper) is None or upper > lower * (1 + RELATIVE_WIDTH):
        *_, depth, region = heapq.heappop(heap)
        if effort < 0 or depth > _HALVINGS * len(point) or (enough and lower > 0):
            break
        for half in region.halves():
            effort -= half.cost
            lower, point = max((lower, point), half.best_point(), key=lambda found: found[0])
            heapq.heappush(heap, entry(half, depth + 1))
    return Peak(lower, upper, point)


def _halved(box: Box, axis: int) -> tuple[Box, Box]:
    low, high = box[axis]
    before, middle, after = box[:axis], (low + high) / 2, box[axis + 1 :]
    return (*before, (low, middle), *after), (*before, (middle, high), *after)


class _Bernstein:
    """A polynomial lies below its largest Bernstein coefficient, and equals those at corners."""

    def __init__(self, coefficients: Integers, denominator: int, box: Box) -> None:
        self._coefficients, self._denominator, self._box = coefficients, denominator, box
        self.upper: fmpq | None = fmpq(coefficients.max(), denominator)
        self.cost = 200 + coefficients.size * (1 + coefficients.ndim) // 8

    @classmethod
    def of(cls, polynomial: sympy.Poly, box: Box) -> _Bernstein:
        shape = [max(degree, 0) + 1 for degree in polynomial.degree_list()]
        if prod(shape) > MAX_COEFFICIENTS or len(shape) > 32:
            raise InputError(
                "the risk polynomial is too large to maximise; use fewer units or lower powers"
            )
        terms = Rationals.of([rational(c, "a coefficient") for c in polynomial.coeffs()])
        coefficients, denominator = np.zeros(shape, object), terms.denominator
        coefficients[tuple(zip(*polynomial.monoms(), strict=True))] = terms.numerators
        for size, (_, radius) in zip(shape, box, strict=True):
            basis = _bernstein_basis(size - 1, radius)
            coefficients = np.tensordot(coefficients, basis.numerators.reshape(size, size), (0, 0))
            denominator *= basis.denominator
        return cls(coefficients, denominator, box)

    def best_point(self) -> tuple[fmpq, Point]:
        ends = tuple(slice(None, None, max(size - 1, 1)) for size in self._coefficients.shape)
        corners = self._coefficients[ends]
        best = np.unravel_index(corners.argmax(), corners.shape)
        point = tuple(span[end] for span, end in zip(self._box, best, strict=True))
        return fmpq(corners[best], self._denominator), point

    def halves(self) -> Sequence[_Bernstein]:
        """De Casteljau's subdivision, along the axis on which the peak stands out the most."""
        coefficients = self._coefficients
        top: tuple[Any, ...] = np.unravel_index(coefficients.argmax(), coefficients.shape)
        lines = [coefficients[(*top[:k], slice(None), *top[k + 1 :])] for k in range(len(top))]
        axis = max(
            (k for k, line in enumerate(lines) if 0 < top[k] < len(line) - 1),
            key=lambda k: lines[k].max() - min(lines[k][0], lines[k][-1]),
        )
        row = np.moveaxis(coefficients, axis, 0)
        degree, left, right = len(row) - 1, [], []
        for step in range(degree + 1):
            left.append(row[:1] << degree - step)
            right.append(row[-1:] << degree - step)
            row = row[:-1] + row[1:]
        return [
            _Bernstein(np.moveaxis(np.concatenate(half), 0, axis), self._denominator << degree, box)
            for half, box in zip((left, right[::-1]), _halved(self._box, axis), strict=True)
        ]


def _bernstein_basis(degree: int, radius: fmpq) -> Rationals:
    """Row by row for p = 0, …, degree, the Bernstein coefficients of z^p on [−r, r]."""

    def coefficient(p: int, k: int) -> fmpq:
        ways = sum((-1) ** (p - j) * comb(k, j) * comb(degree - k, p - j) for j in range(p + 1))
        return radius**p * fmpq(ways, comb(degree, p))

    return Rationals.of([coefficient(p, k) for p in range(degree + 1) for k in range(degree + 1)])


class _Intervals:
    def __init__(self, function: Callable[[Box], Span], box: Box, operations: int) -> None:
        self._function, self._box, self._operations = function, box, operations
        self.cost = 50 + 4 * operations * (len(box) + 2)
        try:
            self.upper: fmpq | None = function(box)[1]
        except Unbounded:
            self.upper = None

    def _at_least(self, point: Point) -> tuple[fmpq, Point]:
        try:
            return self._function(tuple((x, x) for x in point))[0], point
        except Unbounded:
            return fmpq(-1), point

    def best_point(self) -> tuple[fmpq, Point]:
        """From the centre, move each coordinate to the better of its ends if that gains."""
        best = self._at_least(tuple((low + high) / 2 for low, high in self._box))
        for k, span in enumerate(self._box):
            moved = [self._at_least((*best[1][:k], end, *best[1][k + 1 :])) for end in span]
            best = max(*moved, best, key=lambda found: found[0])
        return best

    def halves(self) -> Sequence[_Intervals]:
        axis = max(range(len(self._box)), key=lambda k: self._box[k][1] - self._box[k][0])
        return [_Intervals(self._function, b, self._operations) for b in _halved(self._box, axis)]
