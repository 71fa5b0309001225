"""What is known before sampling: an interval [a_i, b_i] for each outcome y_i."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling import display
from exactmm.sampling.numerals import brief
from exactmm.sampling.rationals import Rationals, alike, expression, holds, to_sympy

if TYPE_CHECKING:
    from sympy import Expr, Symbol


class Bounds:
    """The box of possible outcomes, rational or symbolic. Equal bounds are a known outcome.

    >>> bounds = Bounds([0, 2], [1, 8])
    >>> bounds.midpoints, bounds.radii, bounds.z
    ((1/2, 5), (1/2, 3), (z_1, z_2))
    """

    def __init__(
        self,
        lower: Iterable[object] | Rationals,
        upper: Iterable[object] | Rationals,
        *,
        ids: Sequence[str] | None = None,
    ) -> None:
        self._lower, self._upper = _ends(lower, "a lower bound"), _ends(upper, "an upper bound")
        self._ids = ids
        if len(self._lower) != len(self._upper) or (ids is not None and len(ids) != len(self)):
            raise InputError("each unit needs one lower bound, one upper bound and one id")
        if not len(self):
            raise InputError("the bounds need at least one unit")
        if self.is_rational:
            reversed_units = (self.exact_radii.packed < 0).nonzero()[0].tolist()
        else:
            reversed_units = [i for i, radius in enumerate(self.radii) if holds(radius < 0)]
        if reversed_units:
            i = reversed_units[0]
            a, b = (
                brief(x) if isinstance(x, fmpq) else x for x in (self._lower[i], self._upper[i])
            )
            raise UnitError(
                self, i, f"has reversed bounds: lower {a} is above upper {b}; swap them"
            )

    @classmethod
    def from_radii(
        cls, radii: Iterable[object], *, midpoints: Iterable[object] | None = None
    ) -> Bounds:
        """The intervals [m_i − r_i, m_i + r_i], centred on 0 unless midpoints are given."""
        spans = [expression(radius, "a radius") for radius in radii]
        given = [0] * len(spans) if midpoints is None else midpoints
        centres = [expression(midpoint, "a midpoint") for midpoint in given]
        if len(centres) != len(spans):
            raise InputError("each unit needs one radius and one midpoint")
        pairs = list(zip(centres, spans, strict=True))
        return cls([m - r for m, r in pairs], [m + r for m, r in pairs])

    def __len__(self) -> int:
        return len(self._lower)

    @cached_property
    def ids(self) -> Sequence[str]:
        """What messages call the units: their numbers, unless ids were given."""
        return [str(i + 1) for i in range(len(self))] if self._ids is None else self._ids

    @cached_property
    def lower(self) -> tuple[Expr, ...]:
        return _as_sympy(self._lower)

    @cached_property
    def upper(self) -> tuple[Expr, ...]:
        return _as_sympy(self._upper)

    @cached_property
    def midpoints(self) -> tuple[Expr, ...]:
        return tuple((a + b) / 2 for a, b in zip(self.lower, self.upper, strict=True))

    @cached_property
    def radii(self) -> tuple[Expr, ...]:
        return tuple((b - a) / 2 for a, b in zip(self.lower, self.upper, strict=True))

    @cached_property
    def y(self) -> tuple[Symbol, ...]:
        """The outcomes as symbols."""
        return unit_symbols("y", len(self))

    @cached_property
    def z(self) -> tuple[Symbol, ...]:
        """The centred outcomes z_i = y_i − m_i as symbols."""
        return unit_symbols("z", len(self))

    @cached_property
    def signs(self) -> tuple[Symbol, ...]:
        """The symbols ε_i of the vertex y_i = m_i + r_i ε_i."""
        return unit_symbols("varepsilon", len(self))

    def vertex(self, signs: Iterable[int]) -> tuple[Expr, ...]:
        """The outcomes m_i + r_i ε_i."""
        ends = {-1: self._lower, 1: self._upper}
        return tuple(to_sympy(ends[sign][i]) for i, sign in enumerate(signs))

    @cached_property
    def uncertain(self) -> list[int]:
        """The positions, from 0, of the units whose bounds differ."""
        radii = self.exact_radii.numerators if self.is_rational else self.radii
        return [i for i, radius in enumerate(radii) if radius != 0]

    @property
    def has_rational_radii(self) -> bool:
        return self.is_rational or all(radius.is_Rational for radius in self.radii)

    @property
    def is_rational(self) -> bool:
        return isinstance(self._lower, Rationals) and isinstance(self._upper, Rationals)

    @property
    def exact_ends(self) -> tuple[Rationals, Rationals]:
        if not (isinstance(self._lower, Rationals) and isinstance(self._upper, Rationals)):
            raise InputError("this needs rational bounds; put numbers in place of the symbols")
        return self._lower, self._upper

    @cached_property
    def exact_radii(self) -> Rationals:
        """The radii without SymPy. They may be rational though the midpoints are not."""
        if self.is_rational:
            lower, upper = self.exact_ends
            widths = upper - lower
            return Rationals(widths.packed, 2 * widths.denominator)
        radii = _ends(self.radii, "a radius")
        if not isinstance(radii, Rationals):
            raise InputError("this needs rational radii; put numbers in place of the symbols")
        return radii

    def __repr__(self) -> str:
        return f"<Bounds on {len(self)} units>"

    def _repr_markdown_(self) -> str:
        rows = zip(self.ids, self.lower, self.upper, self.midpoints, self.radii, strict=True)
        header = ["unit", "$a_i$", "$b_i$", "$m_i$", "$r_i$"]
        return display.table(f"Bounds on {len(self)} units", header, rows)


class UnitError(InputError):
    """Input that is at fault for one unit, so that a caller can name the unit's line."""

    def __init__(self, bounds: Bounds, position: int, cause: str) -> None:
        super().__init__(f"unit {bounds.ids[position]} {cause}")
        self.position = position


def unit_symbols(letter: str, count: int) -> tuple[Symbol, ...]:
    """Real symbols such as y_1, …, y_N."""
    from sympy import Symbol

    return tuple(Symbol(f"{letter}_{unit}", real=True) for unit in range(1, count + 1))


def _ends(values: Iterable[object] | Rationals, what: str) -> Rationals | tuple[Expr, ...]:
    if isinstance(values, Rationals):
        return values
    ends = alike(values, what)
    return Rationals.of(ends) if all(isinstance(end, fmpq) for end in ends) else ends


def _as_sympy(ends: Rationals | tuple[Expr, ...]) -> tuple[Expr, ...]:
    return tuple(map(to_sympy, ends.values())) if isinstance(ends, Rationals) else ends
