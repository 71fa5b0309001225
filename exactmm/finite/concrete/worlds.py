"""A population in exact numbers: its selections, and a value for each symbol."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain, product
from typing import NamedTuple

from flint import fmpq

from exactmm.finite.concrete.selections import Selection
from exactmm.finite.shapes import ELEMENTS, UNITS, Address, Kind, Structure, kind_of
from exactmm.logic.settings import DesignClass, Layout
from exactmm.logic.terms import Symbol


class Family(NamedTuple):
    """A symbol's name and the kinds of its indices."""

    name: str
    kinds: tuple[Kind, ...] = ()

    @staticmethod
    def of(symbol: Symbol) -> "Family":
        return Family(symbol.name, tuple(map(kind_of, symbol.indices)))

    @property
    def levels(self) -> list[Kind]:
        """What each number of an entry's address counts."""
        return [kind[:depth] for kind in self.kinds for depth in range(1, len(kind) + 1)]


Entry = tuple[Family, Address]  # the addresses of its indices, one after another


class Values(dict[Entry, fmpq]):
    """Values that are made when they are first asked for."""

    def __init__(self, make: Callable[[Entry], fmpq], given: Mapping[Entry, fmpq]) -> None:
        super().__init__(given)
        self._make = make

    def __missing__(self, entry: Entry) -> fmpq:
        value = self[entry] = self._make(entry)
        return value


@dataclass(frozen=True)
class World:
    """Members of one block have the same values, which are entered for the first of them."""

    design: Selection
    values: Mapping[Entry, fmpq]


def has_blocks(design: Selection) -> bool:
    return any(each.blocks for each in (design, *design.groups))


def entered_as(design: Selection, entry: Entry) -> Entry:
    """The entry that holds this one's value."""
    family, address = entry[0], list(entry[1])
    for k, kind in enumerate(family.levels):
        if kind in (UNITS, ELEMENTS):
            address[k] = (design if kind == UNITS else design.groups[address[k - 1]]).like(
                address[k]
            )
    return family, tuple(address)


def entries(design: Selection, families: Iterable[Family]) -> list[Entry]:
    """Those that need a value."""

    def distinct(kind: Kind) -> list[Address]:
        found = design.members(kind)
        if has_blocks(design):
            return [x for x in found if entered_as(design, (Family("", (kind,)), x))[1] == x]
        return found

    return [
        (family, tuple(chain(*addresses)))
        for family in families
        for addresses in product(*map(distinct, family.kinds))
    ]


def fits_layout(design: Selection, layout: Layout) -> bool:
    def taken(group: Selection) -> tuple[fmpq, int]:
        return group.expected_size, group.n if group.chances else 0

    groups = design.groups
    return (
        all(group.belongs_to(layout.within or DesignClass.ALL) for group in groups)
        and not (layout.equal_sizes and any(x.size != groups[0].size for x in groups))
        and not (layout.equal_samples and any(taken(x) != taken(groups[0]) for x in groups))
    )


def fits(design: Selection, structure: Structure) -> bool:
    """Whether the selections are of the claim's classes, and the units of a block are alike."""
    if design.blocks:
        alike = all(x == design.groups[design.like(g)] for g, x in enumerate(design.groups))
        if not alike or any(kind[:1] == UNITS for kind, _ in design.bounds):
            return False
    if any(kind[:2] == ELEMENTS for kind, _ in design.bounds) and has_blocks(design):
        return False
    if not structure.uses_design:
        return structure.allows(design.groups)
    return design.belongs_to(structure.design) and fits_layout(design, structure.layout)
