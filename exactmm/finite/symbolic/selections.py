"""The generic designs of a whole shape: one among the units, and one within each group.

The subsamples are always enumerated. Their value is a tuple with a slot for each group, and for
each draw of each group if the draws are asked about.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import product as tuples
from math import prod
from typing import Any

from exactmm.finite.shapes import (
    DRAWS,
    ELEMENTS,
    GROUP_DRAWS,
    Shape,
    Structure,
    address_of,
    kind_of,
)
from exactmm.finite.symbolic.atoms import Atoms
from exactmm.finite.symbolic.designs import MAX_OUTCOMES, GenericDesign, generic
from exactmm.finite.symbolic.facts import NULL, Fact
from exactmm.finite.symbolic.polynomials import Polynomial, TooLarge, product
from exactmm.logic import terms as t

# The value of each index, and of the samples and the sign vectors where those are enumerated: the
# mask of the sampled units, or of the units with sign −1. Otherwise they stay symbolic.
Place = dict[t.Variable, Any]


class GenericSelections:
    """``drawn`` says that the claim asks what a draw gave, so that their order matters."""

    def __init__(self, structure: Structure, shape: Shape, atoms: Atoms, *, drawn: bool) -> None:
        self.shape, self._structure = shape, structure
        self.outer = generic(structure.design, shape, atoms)
        self.groups = [
            generic(structure.within or structure.design, group, atoms, g)
            for g, group in enumerate(shape.groups)
        ]
        self.in_order = drawn and DRAWS in structure.kinds
        self._groups_in_order = drawn and GROUP_DRAWS in structure.kinds

    @cached_property
    def samples(self) -> list[tuple[Polynomial, int]]:
        return self.outer.outcomes(in_order=self.in_order)

    @cached_property
    def subsamples(self) -> list[tuple[Polynomial, tuple[int, ...]]]:
        each = [group.outcomes(in_order=self._groups_in_order) for group in self.groups]
        each *= 1 + self.shape.n if self.in_order else 1
        if prod(map(len, each)) > MAX_OUTCOMES:
            raise TooLarge
        return [(product(p for p, _ in x), tuple(s for _, s in x)) for x in tuples(*each)]

    def of(self, index: str, at: Place) -> GenericDesign:
        """The design that selects this unit or element."""
        return self.groups[at[address_of(index)[0]]] if kind_of(index) == ELEMENTS else self.outer

    def inclusion(self, indices: tuple[str, ...], at: Place) -> Polynomial:
        chosen: dict[GenericDesign, int] = {}
        for index in indices:
            design = self.of(index, at)
            chosen[design] = chosen.get(design, 0) | 1 << at[t.unit(index)]
        return product(design.inclusion(members) for design, members in chosen.items())

    def happened(self, index: str, at: Place, draw: str | None = None) -> bool:
        """Whether this member is selected, or is given by this draw, where that is enumerated."""
        member, number = at[t.unit(index)], at[t.unit(draw)] if draw else 0
        bit = self.of(index, at).draw_bit(number, member) if draw else member
        if kind_of(index) != ELEMENTS:
            return bool(at[t.SAMPLE] >> bit & 1)
        slot = at[address_of(index)[0]]
        if draw and kind_of(draw) == DRAWS:
            slot, bit = self.outer.draw_bit(number, slot), member
        return bool(at[t.SUBSAMPLE][slot] >> bit & 1)

    def facts(self, *, bounds: bool) -> Iterator[Fact]:
        """What ties the coordinates in use."""
        if self._structure.layout.equal_samples:
            sizes = [group.expected_size for group in self.groups]
            yield from (Fact(size - sizes[0], NULL) for size in sizes if size != sizes[0])
        for design in (self.outer, *self.groups):
            yield from design.bounds() if bounds else ()
            yield from design.equations()
