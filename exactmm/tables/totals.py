"""Rows that add up other rows, and would be counted as units."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from exactmm.sampling.rationals import Rationals
from exactmm.tables.table import SEPARATOR, Table, quoted

_TOTAL = r"(?:grand[ _-]?|sub[ _-]?)?tota(?:l|ls|al|le|les|ux|lt)|sum|summe|gesamt"
_OTHERS = r"alle?|overall|\w*summe|\w*gesamt|summ?a|ensemble|razem|итого|всего|[合小总][计計]"
_STEMS = ("tota", "sum", "gesamt", "all", "ensemble", "razem", "итого", "всего", "计", "計")
_WORD = re.compile(rf"(?<![^\W_])(?:{_TOTAL}|{_OTHERS})(?![^\W\d_])", re.IGNORECASE)

_TOLERANCE = 1e-3
"""A published total is the sum of unrounded figures."""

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
    columns = [labels for k in sorted(texts) if len(ids) > 1 and (labels := _labels(table, k))]
    named = sorted({row for labels in columns for row in labels if _is_word(ids[row])})
    for labels in columns:
        for row in _totals(_Sums(table, ends, [*labels, *named]), labels, set(named)):
            cause = f"the row {quoted(labels[row])} looks like a total, not a unit: its bounds"
            raise table.error(row, f"{cause} are sums of other rows'; delete every such row")
    for row in named:
        if row in (0, len(ids) - 1) and re.fullmatch(rf"(?i)(?:{_TOTAL}):?", ids[row]):
            cause = f"the row {quoted(ids[row])} looks like a total, not a unit"
            raise table.error(row, f"{cause}; delete or rename it")
    if named:
        place = f"the row {quoted(ids[named[0]])} on line {table.lines[named[0]]}"
        return [f"{place} is named like a total, but is no sum of others; it counts as a unit"]
    return list(_unlabelled(table, ids, ends))


def _is_word(cell: str) -> bool:
    return bool(_WORD.fullmatch(cell.strip(" :.*-()")))


def _labels(table: Table, column: int) -> dict[int, str]:
    """The cells of a column that contain a word for a total, by row."""
    joined = table.joined_at(column)
    if not any(map(joined.lower().__contains__, _STEMS)):
        return {}
    return {row: x.strip() for row, x in enumerate(joined.split(SEPARATOR)) if _WORD.search(x)}


def _totals(sums: "_Sums", labels: dict[int, str], named: set[int]) -> Iterator[int]:
    """Of many rows such as "All Saints" some are sums by chance, so half of a kind must be."""
    for is_word in (True, False):
        rows = [row for row in labels if _is_word(labels[row]) == is_word][:_MOST_TRIED]
        hits = [row for row in rows if sums.is_sum(row, freely=row in named)]
        for row in hits:
            if 2 * len(hits) >= len(rows) or row in named or sums.is_sum_of_all(row):
                yield row


class _Sums:
    """Whether a labelled row adds up the unlabelled ones: all, those beside it, or a group."""

    def __init__(self, table: Table, ends: Sequence[Rationals], labelled: Sequence[int]) -> None:
        self._table, self._labelled = table, np.unique(labelled)
        self._values = np.array([_proportions(end) for end in ends]).reshape(-1, len(table))
        self._plain = self._values.copy()
        self._plain[:, self._labelled] = 0
        self._running = np.pad(np.cumsum(self._plain, axis=1), ((0, 0), (1, 0)))
        self._groups = cache(self._group_sums)

    def is_sum_of_all(self, row: int) -> bool:
        others = self._values.sum(axis=1) - self._values[:, row]
        return len(self._table) > 2 and self._matches(row, np.c_[self._running[:, -1], others])

    def is_sum(self, row: int, freely: bool) -> bool:
        """If ``freely``, of any run beside it or any group.

        Otherwise of the two or more rows up to the next label, or of its or a neighbour's group.
        """
        count, k = len(self._table), int(np.searchsorted(self._labelled, row))
        start, end = np.r_[-1, self._labelled, count][[k, k + 2]]
        limits = [start + 1] * int(row - start > 2) + [end] * int(end - row > 2)
        ends = np.arange(count + 1) if freely else np.array(limits, np.intp)
        runs = (self._running[:, ends] - self._running[:, [row]]) * np.sign(ends - row)
        near, groups = slice(max(row - 1, 0), row + 2), range(len(self._table.header))
        return (
            self.is_sum_of_all(row)
            or self._matches(row, runs)
            or any(
                self._matches(row, sums if freely else sums[:, codes[near]])
                for codes, sums in map(self._groups, groups)
            )
        )

    def _matches(self, row: int, sums: Floats) -> bool:
        own = self._values[:, [row]]
        return bool(own.any() and (abs(sums - own) <= _TOLERANCE * abs(own)).all(axis=0).any())

    def _group_sums(self, column: int) -> tuple[NDArray[np.intp], Floats]:
        """Each row's group by this column, and the sums of the groups of two or more rows."""
        known: dict[str, int] = {}
        cells = self._table.joined_at(column).split(SEPARATOR)
        codes = np.array([known.setdefault(cell.strip(), len(known)) for cell in cells])
        is_group = np.bincount(np.delete(codes, self._labelled), minlength=len(known)) > 1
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
