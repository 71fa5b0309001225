"""What an index ranges over.

An index is a letter qualified by its sort, as a file is by its folder. A bare ``i`` is a unit of
the population, which in a design of two levels is a group: a stratum or a cluster. ``h/element:k``
is an element of the group h, ``draw:j`` is a draw, and ``K:g`` runs from 1 to an unknown bound K.

>>> sort_of(elements("h").named("k"))
Sort(name='element', group='h')
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

ELEMENT, DRAW = "element", "draw"


class Sort(NamedTuple):
    """A finite set that is not empty. One with a ``group`` is another set for each group."""

    name: str = ""
    group: str | None = None

    def named(self, letter: str) -> str:
        folder = "" if self.group is None else f"{self.group}/"
        return f"{folder}{self.name}:{letter}" if self.name else letter


UNITS, DRAWS = Sort(), Sort(DRAW)


def elements(group: str) -> Sort:
    return Sort(ELEMENT, group)


@lru_cache(maxsize=1 << 12, typed=True)
def sort_of(index: str) -> Sort:
    group, _, last = str.rpartition(index, "/")
    return Sort(last.rpartition(":")[0], group or None)


def letter_of(index: str) -> str:
    return index.rpartition(":")[2]


def lineage(index: str) -> tuple[str, ...]:
    """The groups that an index lies within, outermost first, and then the index."""
    group = sort_of(index).group
    return (index,) if group is None else (*lineage(group), index)


@lru_cache(maxsize=1 << 12, typed=True)
def is_index(text: str) -> bool:
    """Whether `Sort.named` makes this text. Only a unit has elements and draws of its own."""
    name, group = sort = sort_of(text)
    if (
        ":" in name
        or not (letter := letter_of(text))
        or "/" in letter
        or sort.named(letter) != text
    ):
        return False
    if group is None:
        return name != ELEMENT
    return is_index(group) and (sort_of(group) == UNITS or name not in (ELEMENT, DRAW))


def of_sort(sort: Sort, indices: Iterable[str]) -> tuple[str, ...]:
    return tuple([index for index in indices if sort_of(index) == sort])
