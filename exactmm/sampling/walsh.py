"""A function of signs as f(ε) = Σ_A c_A Π_{i∈A} ε_i, and back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import compress, product
from types import MappingProxyType
from typing import Any

import sympy
from sympy import Expr, Symbol

from exactmm.errors import InputError
from exactmm.sampling import display
from exactmm.sampling.bounds import unit_symbols
from exactmm.sampling.design import Sample, as_sample
from exactmm.sampling.numerals import brief
from exactmm.sampling.rationals import alike, expression, to_sympy, whole
from exactmm.sampling.schemes.scheme import Number

MAX_SIGNS = 16
"""The most signs whose vertices are listed. A polynomial's expansion lists none."""


class WalshExpansion:
    """The function with these coefficients c_A, each set A a tuple of numbers from 1.

    ``signs`` gives the symbols, or how many there are.

    >>> WalshExpansion({(): 1, (1, 2): 2}, 2).values()
    {(1, 1): 3, (1, -1): -1, (-1, 1): -1, (-1, -1): 3}
    """

    def __init__(self, coefficients: Mapping[Any, object], signs: Sequence[Symbol] | int) -> None:
        self.signs = _symbols(signs)
        collected: dict[Sample, Expr] = {}
        for units, value in coefficients.items():
            subset = as_sample(units)
            if subset and subset[-1] > len(self.signs):
                raise InputError(
                    f"there is no sign {brief(subset[-1])}; there are {len(self.signs)}"
                )
            collected[subset] = collected.get(subset, 0) + expression(value, "a coefficient")
        ordered = sorted(collected, key=lambda subset: (len(subset), subset))
        self.coefficients: Mapping[Sample, Expr] = MappingProxyType(
            {subset: c for subset in ordered if (c := tidy(collected[subset])) != 0}
        )

    def __getitem__(self, subset: Iterable[int]) -> Expr:
        """c_A, which may be 0."""
        return self.coefficients.get(as_sample(subset), sympy.S.Zero)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, WalshExpansion) and self.coefficients == other.coefficients

    def as_expr(self) -> Expr:
        """The multilinear polynomial in the signs."""
        terms = self.coefficients.items()
        return sympy.Add(*(sympy.Mul(c, *(self.signs[i - 1] for i in a)) for a, c in terms))

    def values(self) -> dict[tuple[int, ...], Expr]:
        """The inverse transform: the function's value at each vertex."""
        vertices = _vertices(len(self.signs))
        values = _butterfly([self[_negative(vertex)] for vertex in vertices])
        return {v: tidy(to_sympy(value)) for v, value in zip(vertices, values, strict=True)}

    @property
    def mean_square(self) -> Expr:
        """E f² under uniform signs, which is Σ c_A²."""
        return sympy.Add(*(c**2 for c in self.coefficients.values()))

    def __repr__(self) -> str:
        return f"<WalshExpansion {self.as_expr()}>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {display.latex(self.as_expr())}$"


def walsh(function: Expr | Callable[..., object], signs: Sequence[Symbol] | int) -> WalshExpansion:
    """Expand an expression in the symbols ``signs``, or a Python function of that many signs.

    >>> walsh(max, 2).coefficients
    mappingproxy({(): 1/2, (1,): 1/2, (2,): 1/2, (1, 2): -1/2})
    """
    symbols = _symbols(signs)
    if callable(function) and not isinstance(function, Expr):
        return _from_values(function, symbols)
    formula = expression(function, "the function")
    if not symbols or not formula.is_polynomial(*symbols):
        return _from_values(
            lambda *e: formula.xreplace(dict(zip(symbols, e, strict=True))), symbols
        )
    coefficients: dict[Sample, Expr] = {}
    for powers, coefficient in sympy.Poly(formula, *symbols).terms():
        odd = tuple(unit for unit, power in enumerate(powers, 1) if power % 2)
        coefficients[odd] = coefficients.get(odd, 0) + coefficient
    return WalshExpansion(coefficients, symbols)


def _from_values(function: Callable[..., object], signs: Sequence[Symbol]) -> WalshExpansion:
    vertices = _vertices(len(signs))
    sums = _butterfly([function(*map(sympy.Integer, vertex)) for vertex in vertices])
    pairs = zip(vertices, sums, strict=True)
    return WalshExpansion({_negative(v): x / len(vertices) for v, x in pairs if x != 0}, signs)


def _symbols(signs: Sequence[Symbol] | int) -> tuple[Symbol, ...]:
    if not isinstance(signs, Iterable):
        return unit_symbols("varepsilon", whole(signs, "the number of signs"))
    if not all(isinstance(sign, Symbol) for sign in signs) or len(set(signs)) < len(signs):
        raise InputError("the signs must be different SymPy symbols")
    return tuple(signs)


def _vertices(count: int) -> list[tuple[int, ...]]:
    if count > MAX_SIGNS:
        raise InputError(f"the vertices of {count} signs are too many; the limit is {MAX_SIGNS}")
    return list(product((1, -1), repeat=count))


def _negative(vertex: Sequence[int]) -> Sample:
    return tuple(compress(range(1, len(vertex) + 1), (sign < 0 for sign in vertex)))


def _butterfly(values: Sequence[object]) -> Sequence[Number]:
    """The fast Walsh–Hadamard transform. Applied twice, it multiplies by the length."""
    level: Sequence[Number] = alike(values, "the function's value")
    for _ in range(len(level).bit_length() - 1):
        pairs = list(zip(level[::2], level[1::2], strict=True))
        level = [a + b for a, b in pairs] + [a - b for a, b in pairs]
    return level


def tidy(value: Expr) -> Expr:
    """Factored if it has symbols. To factor a sum of square roots is slow, and shows nothing."""
    return sympy.factor(value) if value.free_symbols else sympy.expand(value)
