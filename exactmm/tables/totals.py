"""Rows that add up other rows, and would be counted as units."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from exactmm.sampling.rationals import Rationals
from exactmm.tables.table import SEPARATOR, Table, quoted

_TOTAL = r"(?:grand[ _-]?|sub[ _-]?)?tota(?:l|ls|al|le|les|lt|ux)|sum|summe|gesamt"
_STEMS = ("tota", "sum", "gesamt", "all", "ensemble", "razem", "итого", "всего", "计", "計", "σ")
_OTHERS = (
    r"all|alle|overall|\w*summe|\w*gesamt|summa|suma|ensemble|razem|итого|всего|[合小总][计計]|σ"
)
_WORD = re.compile(rf"(?<![^\W_])(?:{_TOTAL}|{_OTHERS})(?![^\W\d_])")
_TOLERANCE = 1e-3
"""Published totals are sums of unrounded figures."""

_MOST_TRIED = 100
_FEWEST_UNLABELLED = 6

Floats = NDArray[np.float64]


def check_totals(
    table: Table, ids: Sequence[str], ends: Sequence[Rationals], numeric: Sequence[str]
) -> list[str]:
    """Refuse a row that is labelled as a total and is one. Return a note if one only may be.

    ``ends`` holds the bounds that come from columns. No label is sought in the ``numeric`` ones.
    """
    texts = set(range(len(table.header))).difference(*map(table.positions, numeric))
    labelled = [rows for k in sorted(texts) for rows in _labelled(table, k)]
    named = [row for rows in labelled for row in rows if _is_only_word(ids[row])]
    if len(ids) > 1 and labelled:
        sums = _Sums(table, ends, labelled)
        for rows in labelled:
            tried = list(rows)[:_MOST_TRIED]
            hits = [row for row in tried if sums.is_sum(row, is_named=row in named[:_MOST_TRIED])]
            # Among many rows that merely contain a word, some are sums by chance.
            for row in hits:
                if 2 * len(hits) >= len(tried) or sums.is_sum_of_all(row) or row in named:
                    cause = f"the row {quoted(rows[row])} looks like a total, not a unit"
                    raise table.error(
                        row, f"{cause}: its bounds are sums of other rows'; delete every such row"
                    )
    for row in named if len(ids) > 1 else ():
        cause = f"the row {quoted(ids[row])} looks like a total"
        if row in (0, len(ids) - 1) and re.fullmatch(rf"(?i)(?:{_TOTAL}):?", ids[row]):
            raise table.error(row, f"{cause}, not a unit; delete or rename it")
    if named and len(ids) > 1:
        row = named[0]
        place = f"the row {quoted(ids[row])} on line {table.lines[row]}"
        return [f"{place} is named like a total, but is no sum of others; it counts as a unit"]
    return list(_unlabelled(table, ids, ends))


def _is_only_word(cell: str) -> bool:
    return bool(_WORD.fullmatch(cell.lower().strip(" :.*-()")))


def _labelled(table: Table, column: int) -> list[dict[int, str]]:
    """The rows whose cell here is a word for a total, and those whose cell contains one."""
    joined = table.joined_at(column)
    if joined.isascii() and joined.encode().lower() == joined.encode().upper():
        return []
    lowered = joined.lower()
    if not any(stem in lowered for stem in _STEMS):
        return []
    whole: dict[int, str] = {}
    partial: dict[int, str] = {}
    for row, cell in enumerate(lowered.split(SEPARATOR)):
        if _WORD.search(cell):
            (whole if _is_only_word(cell) else partial)[row] = ""
    cells = joined.split(SEPARATOR)
    return [{row: cells[row].strip() for row in rows} for rows in (whole, partial) if rows]


class _Sums:
    """Whether a row adds up all the plain rows, those beside it, or those of a group."""

    def __init__(
        self, table: Table, ends: Sequence[Rationals], labelled: Sequence[dict[int, str]]
    ) -> None:
        self._table = table
        self._values = np.array([_proportions(end) for end in ends]).reshape(-1, len(table))
        self._marked = np.unique([row for rows in labelled for row in rows])
        self._plain = self._values.copy()
        self._plain[:, self._marked] = 0
        self._running = np.pad(np.cumsum(self._plain, axis=1), ((0, 0), (1, 0)))
        self._groups = cache(self._group_sums)

    def _matches(self, row: int, sums: Floats) -> bool:
        own = self._values[:, [row]]
        return bool(own.any() and (abs(sums - own) <= _TOLERANCE * abs(own)).all(axis=0).any())

    def is_sum_of_all(self, row: int) -> bool:
        others = self._values.sum(axis=1) - self._values[:, row]
        return len(self._table) > 2 and self._matches(row, np.c_[self._running[:, -1], others])

    def is_sum(self, row: int, is_named: bool) -> bool:
        """A row whose id is the word itself may add up any run of rows beside it, even one."""
        k = int(np.searchsorted(self._marked, row))
        fences = np.r_[0, self._marked, len(self._table)]
        ends = np.arange(len(self._table) + 1) if is_named else fences[[k, k + 2]]
        if not is_named:
            ends = ends[abs(ends - row) > 2 - (ends == 0)]
        runs = (self._running[:, ends] - self._running[:, [row]]) * np.sign(ends - row)
        if self.is_sum_of_all(row) or self._matches(row, runs):
            return True
        near = [i for i in (row - 1, row, row + 1) if 0 <= i < len(self._table)]
        for codes, sums in map(self._groups, range(len(self._table.header))):
            if self._matches(row, sums if is_named else sums[:, codes[near]]):
                return True
        return False

    def _group_sums(self, column: int) -> tuple[NDArray[np.intp], Floats]:
        """Each row's group by this column, and the sums of the groups of two or more rows."""
        known: dict[str, int] = {}
        cells = self._table.joined_at(column).split(SEPARATOR)
        codes = np.array([known.setdefault(cell.strip(), len(known)) for cell in cells])
        is_group = np.bincount(np.delete(codes, self._marked), minlength=len(known)) > 1
        sums = [np.bincount(codes, values) * is_group for values in self._plain]
        return codes, np.array(sums, np.float64).reshape(-1, len(known))


def _proportions(end: Rationals) -> Floats:
    """The numbers times some positive factor that keeps them within floating point."""
    excess = max(int(abs(end.packed).max()).bit_length() - 900, 0)
    return np.asarray(end.packed >> excess, np.float64)


def _unlabelled(table: Table, ids: Sequence[str], ends: Sequence[Rationals]) -> Iterator[str]:
    """A row, whatever its name, that is exactly the sum of all the others."""
    if len(ids) >= _FEWEST_UNLABELLED and ends:
        row, sums = int(abs(ends[-1].packed).argmax()), [end.sum() for end in ends]
        if sums[-1] and all(2 * end[row] == whole for end, whole in zip(ends, sums, strict=True)):
            yield (
                f"the bounds of {quoted(ids[row])} on line {table.lines[row]} are the sums of all "
                "other rows'; it counts as a unit, so delete it if it is a total"
            )
