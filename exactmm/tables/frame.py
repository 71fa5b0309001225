"""A frame: one row for each unit, with its bounds and whatever else a command needs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling.bounds import Bounds, UnitError
from exactmm.sampling.estimation import require_probabilities
from exactmm.sampling.numerals import brief
from exactmm.sampling.rationals import Rationals, rational, times, to_sympy
from exactmm.tables.numbers import NumberColumn, decimal_mark, parse_number
from exactmm.tables.reading import read_table
from exactmm.tables.table import Table, missing_column, quoted

if TYPE_CHECKING:
    from sympy import Expr

EXACT_PI = "pi_exact"
_AGREEMENT = fmpq(1, 10**5)
"""How far a spreadsheet may round ``pi``, relative to ``pi_exact``."""

_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x"}
_NO = {"0", "0.0", "0,0", "false", "f", "no", "n", ""}
_SUMMARY = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt|totaal|totale):?", re.IGNORECASE)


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
        return _located(self.table)

    @cached_property
    def exact_pi(self) -> list[fmpq]:
        """The ``pi`` column, at the full precision of ``pi_exact`` if that stands beside it."""
        if not self.table.has("pi"):
            cause = missing_column("pi", self.table.header)
            raise InputError(f"{cause}; `exactmm allocate -o` adds one", self.table.file)
        pi = self.numbers("pi").values()
        if self.table.has(EXACT_PI):
            shown, pi = pi, self.numbers(EXACT_PI).values()
            for row, (rounded, chance) in enumerate(zip(shown, pi, strict=True)):
                if abs(rounded - chance) > _AGREEMENT * abs(chance):
                    raise self.table.error(
                        row,
                        f"unit {self.bounds.ids[row]} has pi = {brief(rounded)} but {EXACT_PI} = "
                        f"{brief(chance)}; delete the column {EXACT_PI} to use pi as it stands",
                    )
        with self.located():
            require_probabilities(self.bounds, pi)
        return pi

    @property
    def pi(self) -> tuple[Expr, ...]:
        """The inclusion probabilities that the frame states."""
        return tuple(map(to_sympy, self.exact_pi))

    @cached_property
    def observed(self) -> Mapping[int, Expr]:
        """The outcomes of the rows marked as sampled, by unit number. No other outcome is read."""
        if not self.table.has("sampled"):
            cause = missing_column("sampled", self.table.header)
            cure = "add one with 1 for each sampled row, as `exactmm allocate --draw SEED` does"
            raise InputError(f"{cause}; {cure}", self.table.file)
        if not self.table.has(self.y_column):
            cause = missing_column(self.y_column, self.table.header)
            raise InputError(f"{cause}; name the outcomes' column with --y", self.table.file)
        column, cells, values = self.numbers(self.y_column), self.table.text(self.y_column), {}
        for row, flag in enumerate(self.table.text("sampled")):
            if flag.casefold() in _NO:
                continue
            if flag.casefold() not in _YES:
                cause = f"sampled of unit {self.bounds.ids[row]} is {quoted(flag)}; write 1 or 0"
                raise self.table.error(row, cause)
            if cells[row] or self.bounds.exact_radii[row]:
                values[row + 1] = to_sympy(column.number(row, cells[row]))
        return values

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
    """Read a frame from a CSV, TSV or xlsx file.

    ``id`` and ``y`` name columns. ``lower`` and ``upper`` each name a column or give one number
    for all units. ``decimal`` is the decimal mark, "." or ",", where the file leaves it open.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    ends = {"lower": lower, "upper": upper}
    named = [
        end for end in ends.values() if isinstance(end, str) and _constant(end, decimal) is None
    ]
    table = read_table(path, [id, *named])
    for option, end in {**ends, "id": id}.items():
        if end in (id, *named) and not table.has(str(end)):
            cause = missing_column(str(end), table.header)
            raise InputError(f"{cause}; name the right one with --{option}", table.file)
    ids = _ids(table, id)
    numeric = tuple(end for end in (upper, lower, "pi", "weight", y) if isinstance(end, str))
    mark, notes = (decimal, []) if decimal else decimal_mark(table, numeric)
    with _located(table):
        low, high = (_end(table, end, mark, decimal, ids) for end in (lower, upper))
        bounds = Bounds(low, high, ids=ids)
    return Frame(
        bounds, (*table.notes, *notes), table, mark, id, y, numeric, bool(decimal or notes)
    )


@contextmanager
def _located(table: Table) -> Iterator[None]:
    try:
        yield
    except UnitError as error:
        raise table.error(error.position, error.cause) from None
    except InputError as error:
        raise InputError(error.cause, error.file or table.file, error.line) from None


def _ids(table: Table, column: str) -> list[str]:
    ids = table.labels(column)
    if len(set(ids)) < len(ids):
        rows: dict[str, int] = {}
        for row, unit in enumerate(ids):
            if (first := rows.setdefault(unit, row)) != row:
                cause = f"duplicate id {quoted(unit)}, first on line {table.lines[first]}"
                raise table.error(row, f"{cause}; give each unit its own id")
    for row in (0, len(ids) - 1):
        if len(ids) > 1 and _SUMMARY.fullmatch(ids[row]):
            cause = f"the row {quoted(ids[row])} looks like a total, not a unit"
            raise table.error(row, f"{cause}; delete or rename it")
    return ids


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
