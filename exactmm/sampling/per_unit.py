"""One value for each unit, as a caller may hold them: a sequence, a mapping, a Series, one value.

In a mapping a whole number is a unit's number, from 1, and text is its id. A pandas Series is
matched by its index. pandas itself is never imported.
"""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exactmm.errors import InputError
from exactmm.sampling.notices import notify, shortened
from exactmm.sampling.numerals import brief
from exactmm.sampling.rationals import whole


def is_data_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "shape")


def _is_series(value: object) -> bool:
    return hasattr(value, "iloc") and not is_data_frame(value)


def is_missing(value: object) -> bool:
    """None, NaN, or the NA and NaT of pandas."""
    is_nan = isinstance(value, numbers.Real) and value != value
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def _is_single(value: object) -> bool:
    return not isinstance(value, Iterable) or getattr(value, "shape", None) == ()


def _column(values: Any, what: str) -> Any:
    """A table of one column as that column."""
    if not is_data_frame(values):
        return values
    if len(values.columns) != 1:
        raise InputError(f"expected one column for {what}, not a table of {len(values.columns)}")
    return values[values.columns[0]]


def _index(series: Any) -> list[Hashable] | None:
    """A Series' labels, unless some repeat, as after a concatenation."""
    return list(series.index) if _is_series(series) and series.index.is_unique else None


def _is_default(index: Sequence[Hashable]) -> bool:
    return list(index) == list(range(len(index)))


@dataclass(frozen=True)
class Units:
    """How a caller names the units: by ``ids``, and by the ``index`` of the Series they came in."""

    count: int
    ids: Sequence[str] | None = None
    index: Sequence[Hashable] | None = None

    @classmethod
    def of(cls, what: str, *columns: Any, ids: Sequence[str] | None = None) -> "Units":
        """The units of the first of some columns that is not a single value."""
        for column in (_column(column, what) for column in columns if not _is_single(column)):
            index = _index(column)
            if ids is None and index and not _is_default(index):
                ids = list(map(str, index))
            if ids is None and isinstance(column, Mapping) and str in map(type, column):
                ids = list(map(str, column))
            return cls(len(column), ids, index)
        if ids is None:
            raise InputError(f"one value does not tell how many units there are; list {what}")
        return cls(len(ids), ids)

    def values(self, values: Any, what: str) -> list[Any]:
        """A value for each unit, in the units' order."""
        values = _column(values, what)
        if _is_single(values):
            return [values[()] if hasattr(values, "shape") else values] * self.count
        if isinstance(values, Set | bytes):
            raise InputError(f"{what} needs a list, in the units' order, not {type(values)}")
        if isinstance(values, Mapping) or self._is_labelled(values):
            found = self._by_position(values)
            if absent := [i for i in range(self.count) if i not in found]:
                raise InputError(f"{what} is missing for unit {self.name(absent[0])}")
            return [found[i] for i in range(self.count)]
        if len(column := list(values)) != self.count:
            raise InputError(
                f"each unit needs {what}, but there are {len(column):,} for {self.count:,} units"
            )
        return column

    def some_values(self, values: Any, what: str) -> dict[int, Any]:
        """The values of some units, by position. A full column has None or NaN for the others."""
        values = _column(values, what)
        if isinstance(values, Mapping):
            return self._by_position(values)
        if _is_single(values):
            raise InputError(f"give {what} for each sampled unit, as in {{1: 7, 3: 31}}")
        if _is_series(values) and len(values) != self.count:
            if self.index is None and values.index.inferred_type == "integer":
                notify("the index of the Series is read as unit numbers, which start at 1")
            found = self._by_position(values)
        else:
            found = dict(enumerate(self.values(values, what)))
        return {i: value for i, value in found.items() if not is_missing(value)}

    def name(self, position: int) -> str:
        return str(position + 1) if self.ids is None else shortened(self.ids[position])

    def _is_labelled(self, values: object) -> bool:
        """Whether this is a Series whose index names the units, rather than counts its rows."""
        if (index := _index(values)) is None:
            return False
        if self.index is not None and set(index) == set(self.index):
            return True
        if _is_default(index) or not self.ids:
            return False
        return self.index is not None or any(str(x) in self._by_id for x in index)

    @cached_property
    def _by_id(self) -> Mapping[Hashable, int]:
        return {name: i for i, name in enumerate(self.ids or ())}

    def _by_position(self, values: Any) -> dict[int, Any]:
        pairs = list(values.items())
        names = self._by_id
        if _is_series(values) and self.index is not None:
            names = {**names, **{label: i for i, label in enumerate(self.index)}}
        elif _is_series(values) and self.ids and len(pairs) == self.count:
            pairs = [(str(label), value) for label, value in pairs]
        is_numbered = not (_is_series(values) and self.index is not None)
        found = {}
        for key, value in pairs:
            if (i := names.get(key)) is None:
                if isinstance(key, str) or not is_numbered:
                    raise InputError(f"there is no unit {shortened(repr(key))} in the bounds")
                i = self.position(key)
            if i in found:
                raise InputError(f"unit {self.name(i)} is given twice")
            found[i] = value
        return found

    def position(self, unit: object) -> int:
        number = whole(unit, "a unit")
        if not 1 <= number <= self.count:
            raise InputError(f"there is no unit {brief(number)}; they run from 1 to {self.count}")
        return number - 1


def sized(values: Any) -> Any:
    """An iterator as a list, so that it can be counted and then read."""
    return values if _is_single(values) or hasattr(values, "__len__") else list(values)


def listed(values: Any, what: str) -> list[Any]:
    """A value for each unit, where these values alone say what the units are."""
    values = sized(values)
    return Units.of(what, values).values(values, what)
