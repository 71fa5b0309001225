"""A frame: one row for each unit, with its bounds and whatever else a command needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling.bounds import Bounds, UnitError
from exactmm.sampling.estimation import checked_probabilities
from exactmm.sampling.notices import shortened
from exactmm.sampling.numerals import apart
from exactmm.sampling.quotients import Quotients
from exactmm.sampling.rationals import Rationals, rational, times, to_sympy
from exactmm.tables.coverage import CURE, check_coverage
from exactmm.tables.numbers import NumberColumn, decimal_mark, parse_number
from exactmm.tables.reading import read_table
from exactmm.tables.table import Table, quoted
from exactmm.tables.totals import check_totals

if TYPE_CHECKING:
    from sympy import Expr

EXACT_PI = "pi_exact"
_AGREEMENT = 10**5
"""A spreadsheet may round ``pi`` by one part in this many."""

_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x"}
_NO = {"0", "0.0", "0,0", "false", "f", "no", "n", ""}


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """What ``read_frame`` returns. ``notes`` states each reading that rests on a convention."""

    bounds: Bounds
    notes: tuple[str, ...]
    table: Table
    mark: str
    id_column: str
    y_column: str
    numeric_columns: tuple[str, ...]
    decimal: str | None
    """The decimal mark that the user named."""
    is_mark_stated: bool
    """Whether the user named the decimal mark, or was told of it in a note."""

    def numbers(self, column: str) -> NumberColumn:
        return NumberColumn(self.table, column, self.mark_of(column), self.bounds.ids)

    def mark_of(self, column: str) -> str:
        """A further column has its own say on the mark, if the usual columns leave that open."""
        if self.is_mark_stated or column in (*self.numeric_columns, EXACT_PI):
            return self.mark
        return decimal_mark(self.table, [*self.numeric_columns, column], by_convention=False)[0]

    def located(self) -> AbstractContextManager[None]:
        """Give this file's name, and a unit's line, to the errors that have no place yet."""
        return located(self.table)

    @cached_property
    def exact_pi(self) -> Quotients:
        """The ``pi`` column, at the full precision of ``pi_exact`` if that stands beside it."""
        self.table.require("pi", "`exactmm allocate -o` adds one")
        pi = self.numbers("pi").quotients()
        if self.table.has(EXACT_PI):
            shown, pi = pi, self.numbers(EXACT_PI).quotients()
            exact = pi.tops * shown.bottoms
            gaps = abs(shown.tops * pi.bottoms - exact)
            for row in np.flatnonzero(gaps * _AGREEMENT > abs(exact)).tolist():
                cause = f"has pi = {{}} but {EXACT_PI} = {{}}".format(*apart(shown[row], pi[row]))
                cure = f"delete the column {EXACT_PI} to use pi as it stands"
                raise self.table.error(row, f"unit {self.bounds.units.name(row)} {cause}; {cure}")
        with self.located():
            return checked_probabilities(self.bounds, pi)

    @property
    def pi(self) -> tuple[Expr, ...]:
        """The inclusion probabilities that the frame states."""
        return tuple(map(to_sympy, self.exact_pi.values))

    @cached_property
    def outcomes(self) -> dict[int, fmpq]:
        """The outcomes of the rows marked as sampled, by position. No other outcome is read."""
        cure = "`exactmm allocate --draw SEED` adds one; if these are the sampled rows alone"
        self.table.require("sampled", f"{cure}, {CURE}")
        rows = sampled_rows(self.table, self.bounds.ids)
        return self.outcomes_in(self.numbers(self.y_column), dict(zip(rows, rows, strict=True)))

    def outcomes_in(self, column: NumberColumn, rows: Mapping[int, int]) -> dict[int, fmpq]:
        """The outcomes of some positions, from their rows in a column. A known one may be blank."""
        column.table.require(column.name, "name the outcomes' column with --y")
        lower, widths = self.bounds.exact_ends[0], self.bounds.exact_radii.packed
        known = [i for i in rows if not widths[i]]
        cells = column.table.text(column.name) if known else []
        blank = {i: lower[i] for i in known if not cells[rows[i]]}
        filled = [i for i in rows if i not in blank]
        values = dict(zip(filled, column.values([rows[i] for i in filled]), strict=True))
        return dict(sorted((values | blank).items()))

    @cached_property
    def observed(self) -> Mapping[int, Expr]:
        """The outcomes of the rows marked as sampled, by unit number."""
        outcomes = self.outcomes
        if self.table.has("pi"):
            with self.located():
                check_coverage(self.exact_pi, outcomes, is_independent=False)
        return {i + 1: to_sympy(y) for i, y in outcomes.items()}

    def __repr__(self) -> str:
        return f"<Frame of {len(self.bounds)} units from {self.table.file}>"

    def _repr_markdown_(self) -> str:
        return self.bounds._repr_markdown_()


def read_frame(
    path: str | Path,
    *,
    id: str = "id",
    lower: object = "lower",
    upper: object = "upper",
    y: str = "y",
    decimal: str | None = None,
) -> Frame:
    """Read a frame from a CSV, TSV or xlsx file, or from a DataFrame.

    ``id`` and ``y`` name columns. ``lower`` and ``upper`` each name a column or give one number
    for all units. ``decimal`` is the decimal mark, "." or ",", where the file leaves it open.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    ends = {"lower": lower, "upper": upper}
    named = [
        end for end in ends.values() if isinstance(end, str) and _constant(end, decimal) is None
    ]

    def make(table: Table) -> Frame:
        for option, end in {**ends, "id": id}.items():
            if isinstance(end, str) and end in (id, *named):
                table.require(end, f"name the right one with --{option}")
        ids = table.labels(id)
        numeric = tuple(end for end in (upper, lower, "pi", "weight", y) if isinstance(end, str))
        mark, notes = (decimal, []) if decimal else decimal_mark(table, numeric)
        with located(table):
            both = [_end(table, end, mark, decimal, ids) for end in (lower, upper)]
            columns = [x for x, end in zip(both, (lower, upper), strict=True) if end in named]
            totals = check_totals(table, ids, columns, [*numeric, EXACT_PI])
            require_unique(table, ids)
            bounds = Bounds(*both, ids=ids)
        every = (*table.notes, *notes, *totals)
        return Frame(bounds, every, table, mark, id, y, numeric, decimal, bool(decimal or notes))

    return read_table(path, [id, *named], make)


@contextmanager
def located(table: Table, rows: Mapping[int, int] | None = None) -> Iterator[None]:
    """Place errors in a table. ``rows`` gives each unit's row, unless that is its position."""
    try:
        yield
    except UnitError as error:
        row = error.position if rows is None else rows[error.position]
        raise table.error(row, error.cause) from None
    except InputError as error:
        raise InputError(error.cause, error.file or table.file, error.line) from None


def require_unique(table: Table, ids: Sequence[str]) -> None:
    if len(set(ids)) < len(ids):
        rows: dict[str, int] = {}
        for row, unit in enumerate(ids):
            if (first := rows.setdefault(unit, row)) != row:
                cause = f"duplicate id {quoted(unit)}, first on line {table.lines[first]}"
                raise table.error(row, f"{cause}; give each unit one row and its own id")


def sampled_rows(table: Table, ids: Sequence[str]) -> list[int]:
    flags = table.text("sampled")
    spellings = set(flags)
    if unclear := {flag for flag in spellings if flag.casefold() not in _YES | _NO}:
        row = next(row for row, flag in enumerate(flags) if flag in unclear)
        cause = f"sampled of unit {shortened(ids[row])} is {quoted(flags[row])}; write 1 or 0"
        raise table.error(row, cause)
    yes = {flag for flag in spellings if flag.casefold() in _YES}
    return [row for row, flag in enumerate(flags) if flag in yes]


def _constant(text: str, decimal: str | None) -> fmpq | None:
    """A bound given as a number: under the mark that the user named, or else under a point."""
    for mark in (decimal or ".", "."):
        with suppress(ValueError):
            return parse_number(text, mark)
    return None


def _end(table: Table, end: object, mark: str, decimal: str | None, ids: list[str]) -> Rationals:
    if not isinstance(end, str):
        value = rational(end, "a bound")
    elif (constant := _constant(end, decimal)) is None:
        return NumberColumn(table, end, mark, ids).vector()
    elif table.has(end):
        raise InputError(
            f"{quoted(end)} is both a number and a column's name; write the number another way, "
            "as in +1, or rename the column",
            table.file,
        )
    else:
        value = constant
    return Rationals(times(np.ones(len(table), np.int64), int(value.p)), int(value.q))
