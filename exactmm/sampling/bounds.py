"""What is known before sampling: an interval [a_i, b_i] for each outcome y_i."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling import display
from exactmm.sampling.notices import RoundingWarning, notify, others
from exactmm.sampling.numerals import apart
from exactmm.sampling.per_unit import Units, is_data_frame, listed, sized
from exactmm.sampling.rationals import Rationals, alike, expression, holds, to_sympy
from exactmm.sampling.rounding import equal_but_for_rounding

if TYPE_CHECKING:
    from sympy import Expr, Symbol


class Bounds:
    """The box of possible outcomes, rational or symbolic. Equal bounds are a known outcome.

    Each end is a sequence, a mapping, a pandas Series, or one number for all units.

    >>> bounds = Bounds([0, 2], [1, 8])
    >>> bounds.midpoints, bounds.radii, bounds.z
    ((1/2, 5), (1/2, 3), (z_1, z_2))
    """

    def __init__(
        self, lower: object, upper: object, *, ids: Iterable[object] | None = None
    ) -> None:
        if isinstance(lower, Rationals) and isinstance(upper, Rationals):
            self.units = Units(len(lower), ids if isinstance(ids, list) else None)
        else:
            lower, upper = sized(lower), sized(upper)
            names = None if ids is None else list(map(str, listed(ids, "the ids")))
            self.units = Units.of("the lower or the upper bounds", lower, upper, ids=names)
        if not len(self):
            raise InputError("the bounds need at least one unit")
        if len(self.units.ids or self) != len(self):
            raise InputError("each unit needs one lower bound, one upper bound and one id")
        self._lower = self._ends(lower, "a lower bound")
        self._upper = self._ends(upper, "an upper bound")
        if self.is_rational:
            self._equate_rounded()
            reversed_units = (self.exact_radii.packed < 0).nonzero()[0].tolist()
        else:
            reversed_units = [i for i, radius in enumerate(self.radii) if holds(radius < 0)]
        for i in reversed_units:
            ends = self._lower[i], self._upper[i]
            a, b = apart(*ends) if self.is_rational else ends
            cause = f"has reversed bounds: lower {a} is above upper {b}; swap them"
            raise UnitError(self, i, cause)

    def _ends(self, values: object, what: str) -> Rationals | tuple[Expr, ...]:
        if isinstance(values, Rationals):
            return values
        ends = alike(self.units.values(values, what), what)
        return Rationals.of(ends) if isinstance(ends[0], fmpq) else ends

    def _equate_rounded(self) -> None:
        lower, upper = self.exact_ends
        if close := equal_but_for_rounding(lower, self.exact_radii):
            widths = upper - lower
            widths.packed[close] = 0
            self._upper = lower + widths
            del self.exact_radii
            a, b = apart(lower[close[0]], upper[close[0]])
            cause = f"unit {self.units.name(close[0])} has the bounds {a} and {b}"
            notify(f"{cause}, equal but for rounding; used {a}{others(close)}", RoundingWarning)

    @classmethod
    def from_radii(cls, radii: object, *, midpoints: object = None) -> Bounds:
        """The intervals [m_i − r_i, m_i + r_i], centred on 0 unless midpoints are given."""
        radii, midpoints = sized(radii), 0 if midpoints is None else sized(midpoints)
        units = Units.of("the radii", radii, midpoints)
        spans, centres = (
            [expression(value, what) for value in units.values(values, what)]
            for values, what in ((radii, "a radius"), (midpoints, "a midpoint"))
        )
        pairs = list(zip(centres, spans, strict=True))
        bounds = cls([m - r for m, r in pairs], [m + r for m, r in pairs], ids=units.ids)
        bounds.units = units
        return bounds

    def __len__(self) -> int:
        return self.units.count

    @cached_property
    def ids(self) -> Sequence[str]:
        """What messages call the units: their numbers, unless ids were given."""
        return self.units.ids or [str(i + 1) for i in range(len(self))]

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
        if self.is_rational:
            return list(self.exact_radii.packed.nonzero()[0].tolist())
        return [i for i, radius in enumerate(self.radii) if radius != 0]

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
        radii = self._ends(self.radii, "a radius")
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
        super().__init__(f"unit {bounds.units.name(position)} {cause}")
        self.position = position


def as_bounds(source: Any) -> Bounds:
    """A ``Bounds``, a frame's bounds, or those in a DataFrame's columns lower, upper and id."""
    if is_data_frame(source):
        columns = {str(name).strip().casefold(): source[name] for name in source.columns}
        if not {"lower", "upper"} <= columns.keys():
            raise InputError("the table needs the columns lower and upper; read_frame takes others")
        return Bounds(columns["lower"], columns["upper"], ids=columns.get("id"))
    if not isinstance(bounds := getattr(source, "bounds", source), Bounds):
        raise InputError("expected a Bounds, such as Bounds(lower, upper), a frame or a DataFrame")
    return bounds


def unit_symbols(letter: str, count: int) -> tuple[Symbol, ...]:
    """Real symbols such as y_1, …, y_N."""
    from sympy import Symbol

    return tuple(Symbol(f"{letter}_{unit}", real=True) for unit in range(1, count + 1))


def _as_sympy(ends: Rationals | tuple[Expr, ...]) -> tuple[Expr, ...]:
    return tuple(map(to_sympy, ends.values())) if isinstance(ends, Rationals) else ends
