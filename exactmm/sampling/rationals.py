"""Exact numbers: the ways in from Python and SymPy, the way out, and long vectors."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from exactmm.errors import InputError
from exactmm.sampling.numerals import apart, fraction

if TYPE_CHECKING:
    from sympy import Expr

Integers: TypeAlias = NDArray[Any]
"""Python integers in an array of objects, which cannot overflow."""

MAX_VECTOR_BITS = 2**30
MAX_EXPONENT = 10_000


def exact(value: object, what: str) -> fmpq | Expr:
    """A rational number as an ``fmpq``, any other SymPy expression as it is.

    A float stands for the decimal that it prints as. Text is refused, never evaluated.
    """
    if isinstance(value, fmpq | fmpz):
        return fmpq(value)
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        if not (digits := Decimal(str(value))).is_finite():
            raise InputError(f"{what} must be finite, not {value}")
        if abs(digits.adjusted()) > MAX_EXPONENT:
            raise InputError(f"{what} has an exponent beyond the limit of {MAX_EXPONENT:,}")
        return fmpq(*digits.as_integer_ratio())
    import sympy

    if not isinstance(value, sympy.Expr):
        shown = reprlib.repr(value) if isinstance(value, str) else type(value).__name__
        raise InputError(f"{what} must be a number or a SymPy expression, not {shown}")
    _print_any_length()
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
        raise InputError(
            f"{what} must be a whole number, not {apart(number, nearest_whole(number))[0]}"
        )
    return int(number.p)


def nearest_whole(number: fmpq) -> int:
    return int((number + fmpq(1, 2)).floor())


def expression(value: object, what: str) -> Expr:
    """Like ``exact``, but always a SymPy object."""
    return to_sympy(exact(value, what))


def alike(values: Iterable[object], what: str) -> tuple[Any, ...]:
    """All as ``fmpq`` if all are rational, else all as SymPy expressions."""
    read = tuple(exact(value, what) for value in values)
    return read if all(isinstance(x, fmpq) for x in read) else tuple(map(to_sympy, read))


def to_sympy(number: fmpq | int | Expr) -> Expr:
    import sympy

    _print_any_length()
    if isinstance(number, fmpq | int):
        return sympy.Rational.from_coprime_ints(int(number.numerator), int(number.denominator))
    return number


@cache
def _print_any_length() -> None:
    """Let SymPy print numbers past the 4,300 digits at which Python's ``str`` raises.

    Results are plain SymPy expressions, so only its printers can do this. They change only where
    they would have failed, and Python's limit, which guards the whole process, stays.
    """
    from sympy.printing.latex import LatexPrinter
    from sympy.printing.str import StrPrinter

    def or_in_full(method: Callable[[Any, Expr], str]) -> Callable[[Any, Expr], str]:
        def printed(printer: Any, number: Expr) -> str:
            try:
                return method(printer, number)
            except ValueError:
                return fraction(number)

        return printed

    StrPrinter._print_Integer = or_in_full(StrPrinter._print_Integer)
    for printer in (StrPrinter, LatexPrinter):
        printer._print_Rational = or_in_full(printer._print_Rational)


def holds(comparison: object) -> bool:
    """Whether a comparison is known to be true. One that depends on a symbol is not."""
    return bool(comparison == True)  # noqa: E712 (SymPy's relations have no truth value)


def total(terms: Iterable[fmpq]) -> fmpq:
    """A sum by halves, which stays quick when the denominators all differ."""
    level = list(terms) or [fmpq()]
    while len(level) > 1:
        level = [a + b for a, b in zip(level[::2], [*level[1::2], fmpq()], strict=False)]
    return level[0]


def integers(values: Iterable[Any]) -> Integers:
    return np.fromiter(values, dtype=object)


def require_storable(count: int, magnitude: int | fmpz) -> None:
    """Refuse a vector of ``count`` integers as long as ``magnitude``, if that is past the limit."""
    if count * magnitude.bit_length() > MAX_VECTOR_BITS:
        raise InputError(
            "the numbers have too many digits over their common denominator; round them to "
            "decimals of a usual length"
        )


def with_room(array: NDArray[Any], factor: int) -> NDArray[Any]:
    """The integers in a form that cannot overflow when multiplied by up to ``factor``.

    Machine words stay as they are if they have that room, and even for one addition more.
    """
    if array.dtype == object or _height(array) * factor < 2**62:
        return array
    return array.astype(object)


def _height(array: NDArray[Any]) -> int:
    return max(int(array.max(initial=1)), -int(array.min(initial=0)))


def times(array: NDArray[Any], factor: int) -> NDArray[Any]:
    require_storable(len(array), factor)
    if factor == 1:
        return with_room(array, 1)
    return np.asarray(with_room(array, abs(factor)) * factor)


def sum_of(array: NDArray[Any]) -> int:
    return int(with_room(array, len(array)).sum())


def sum_of_squares(array: NDArray[Any]) -> int:
    roomy = array if array.dtype == object else with_room(array, _height(array))
    return sum_of(roomy * roomy)


@dataclass(frozen=True, eq=False)
class Rationals:
    """A vector of rational numbers, as integers over one positive denominator.

    ``packed`` may hold machine words, for speed: compute on it only through ``with_room`` and its
    kin. ``numerators`` is always safe.
    """

    packed: NDArray[Any]
    denominator: int

    @cached_property
    def numerators(self) -> Integers:
        return self.packed.astype(object, copy=False)

    @classmethod
    def of(cls, values: Sequence[fmpq]) -> Rationals:
        common = fmpz(1)
        for denominator in {value.q for value in values}:
            common = common.lcm(denominator)
            require_storable(len(values), common)
        return cls(integers(int(x.p * (common // x.q)) for x in values), int(common))

    def __len__(self) -> int:
        return len(self.packed)

    def __getitem__(self, position: int) -> fmpq:
        return fmpq(int(self.packed[position]), self.denominator)

    def at(self, positions: Sequence[int]) -> Rationals:
        return Rationals(self.packed[positions], self.denominator)

    def __add__(self, other: Rationals) -> Rationals:
        return self._combined(other, np.add)

    def __sub__(self, other: Rationals) -> Rationals:
        return self._combined(other, np.subtract)

    def _combined(self, other: Rationals, operation: np.ufunc) -> Rationals:
        common = math.lcm(self.denominator, other.denominator)
        left, right = (times(x.packed, common // x.denominator) for x in (self, other))
        return Rationals(operation(left, right), common)

    def values(self) -> tuple[fmpq, ...]:
        denominator = fmpz(self.denominator)
        return tuple(fmpq(numerator, denominator) for numerator in self.numerators)

    def sum(self) -> fmpq:
        return fmpq(sum_of(self.packed), self.denominator)
