"""How many members each sort has: all that is fixed before a design or a value is chosen.

A member is addressed by its number and those of the groups above it, all counted from 0.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product

from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass, Layout
from exactmm.logic.sorts import DRAW, ELEMENT, Sort, lineage, sort_of

Kind = tuple[str, ...]  # a sort's name, after the names of the sorts that it lies within
Address = tuple[int, ...]

UNITS: Kind = ("",)
ELEMENTS: Kind = ("", ELEMENT)
DRAWS: Kind = (DRAW,)
GROUP_DRAWS: Kind = ("", DRAW)
FIXED_SIZE = (DesignClass.FIXED_SIZE, DesignClass.SRS, DesignClass.ALL, DesignClass.ONE)


@lru_cache(maxsize=4096)
def kind_of(index: str) -> Kind:
    """
    >>> kind_of("h/element:k") == ELEMENTS, kind_of("K:g/M:j")
    (True, ('K', 'M'))
    """
    return tuple(sort_of(each).name for each in lineage(index))


@lru_cache(maxsize=4096)
def address_of(*indices: str) -> tuple[t.Variable, ...]:
    """The variables whose values, one after another, address these members."""
    return tuple(t.unit(each) for index in indices for each in lineage(index))


def counted_by(size: t.Size) -> Kind:
    if size.indices:
        return (*kind_of(size.indices[0]), size.sort)
    return ELEMENTS if size.sort == ELEMENT else (size.sort,)


@lru_cache(maxsize=1 << 16)
def mentions(node: t.Node) -> frozenset[object]:
    """The kinds of sorts and the types of nodes that occur in a tree; `SUBSAMPLE` if that does."""
    variables = (*node.free, getattr(node, "variable", t.Variable("real", "")))
    kinds = {kind_of(name) for kind, name in variables if kind == "unit"}
    match node:
        case t.Size():
            kinds.add(counted_by(node))
        case t.Chance(index):
            kinds.add(DRAWS if kind_of(index) == UNITS else GROUP_DRAWS)
        case t.SubsampleSize() | t.LayoutIs():
            kinds.add(ELEMENTS)
        case _ if isinstance(node, t.Constant) or t.DESIGN in variables:
            kinds.add(UNITS)
    enclosing = {kind[:depth] for kind in kinds for depth in range(1, len(kind) + 1)}
    own = frozenset({type(node), *enclosing, *(node.free & {t.SUBSAMPLE})})
    return own.union(*map(mentions, node.children))


def in_order(tree: t.Node, draws: Kind) -> bool:
    """Whether a tree asks what the draws of this kind gave."""
    return {t.Drawn, draws} <= mentions(tree)


@dataclass(frozen=True)
class Shape:
    """``n`` is the sample size or the number of draws, and 0 if the design fixes neither.

    ``groups`` has the shape within each unit. ``bounds`` has the size of every other sort, by its
    kind and its group.
    """

    size: int
    n: int = 0
    groups: tuple[Shape, ...] = ()
    bounds: Mapping[tuple[Kind, Address], int] = field(default_factory=dict)

    def count(self, kind: Kind, group: Address = ()) -> int:
        """The size of a sort. With no group given, elements are those of the first."""
        if kind in (UNITS, DRAWS):
            return self.size if kind == UNITS else self.n
        if kind in (ELEMENTS, GROUP_DRAWS):
            return self.groups[group[0] if group else 0].count(UNITS if kind == ELEMENTS else DRAWS)
        return self.bounds[kind, group]

    def members(self, kind: Kind) -> list[Address]:
        if not kind:
            return [()]
        groups = self.members(kind[:-1])
        return [(*group, k) for group in groups for k in range(self.count(kind, group))]

    @property
    def extent(self) -> int:
        """The most members that any kind of sort has, in all groups together."""
        totals = [self.size, self.n, sum(x.size for x in self.groups)]
        totals += [sum(x.n for x in self.groups)]
        kinds = {kind for kind, _ in self.bounds}
        return max(*totals, *(len(self.members(kind)) for kind in kinds))


@dataclass(frozen=True)
class Structure:
    """The sorts and selections of which a claim speaks. The others need not be looked at.

    ``within`` is None if it never mentions what lies within the units.
    """

    design: DesignClass
    layout: Layout
    kinds: frozenset[Kind]
    uses_design: bool

    @staticmethod
    def of(claim: Claim) -> Structure:
        whole = t.And((claim.relation, *claim.conditions, *claim.hypotheses))
        kinds = frozenset(each for each in mentions(whole) if type(each) is tuple)
        uses_design = t.DESIGN in whole.free or not kinds.isdisjoint((DRAWS, GROUP_DRAWS))
        return Structure(claim.design, claim.layout, kinds, uses_design)

    @property
    def within(self) -> DesignClass | None:
        if self.kinds.isdisjoint((ELEMENTS, GROUP_DRAWS)):
            return None
        return self.layout.within or DesignClass.ALL

    @property
    def bounds(self) -> list[Kind]:
        """The sorts that only a sum's unknown bound gives, each after the one it lies within."""
        return sorted(self.kinds - {UNITS, ELEMENTS, DRAWS, GROUP_DRAWS})

    @property
    def is_flat(self) -> bool:
        """Whether it is one selection of units without replacement, and nothing else."""
        return self.kinds <= {UNITS} and self.design not in WITH_REPLACEMENT

    @property
    def lacks_draws(self) -> bool:
        """Whether it speaks of draws where the design makes none."""
        levels = ((DRAWS, self.design), (GROUP_DRAWS, self.within))
        drawing = (DesignClass.SRS, *WITH_REPLACEMENT)
        return any(draws in self.kinds and kind not in drawing for draws, kind in levels)

    @property
    def has_units(self) -> bool:
        return UNITS in self.kinds or self.uses_design or not self.bounds

    def sample_sizes(self, kind: DesignClass, size: int, most_draws: int) -> Sequence[int]:
        """What `Shape.n` can be, in a selection of this class among so many."""
        if not self.uses_design or kind == DesignClass.ALL:
            return [size]
        if kind in WITH_REPLACEMENT:
            return range(1, most_draws + 1)
        return [1] if kind == DesignClass.ONE else range(1, size + 1) if kind in FIXED_SIZE else [0]

    def allows(self, groups: Sequence[Shape]) -> bool:
        """Whether these groups are as equal as the layout says."""
        sizes, samples = {x.size for x in groups}, {x.n for x in groups}
        fixed = self.within in (FIXED_SIZE if self.uses_design else [DesignClass.ALL])
        equal_samples = self.layout.equal_samples and fixed
        return not (
            (self.layout.equal_sizes and len(sizes) > 1) or (equal_samples and len(samples) > 1)
        )

    def shapes(self, extent: int, *, in_every_order: bool = False) -> Iterator[Shape]:
        """Every shape of this extent; of those that differ in the order of the groups, one."""
        for size in range(1, extent + 1) if self.has_units else [1]:
            for groups in self._groups(size, extent, in_every_order):
                for n in self.sample_sizes(self.design, size, extent):
                    shapes = _bounded(Shape(size, n, groups), self.bounds, extent)
                    yield from (shape for shape in shapes if shape.extent == extent)

    def _groups(self, count: int, extent: int, ordered: bool) -> Iterator[tuple[Shape, ...]]:
        if self.within is None:
            return iter([()])
        choices = [
            Shape(size, n)
            for size in range(1, extent + 1)
            for n in self.sample_sizes(self.within, size, extent)
        ]

        def extended(groups: tuple[Shape, ...], first: int) -> Iterator[tuple[Shape, ...]]:
            if len(groups) == count:
                yield groups
                return
            room = extent - (count - len(groups) - 1)
            for k, choice in enumerate(choices[first:], first):
                more = (*groups, choice)
                if max(sum(x.size for x in more), sum(x.n for x in more)) <= room:
                    yield from extended(more, 0 if ordered else k)

        return filter(self.allows, extended((), 0))


def sizes_in(structure: Structure) -> list[t.Term]:
    """Positive terms that together speak of the same sorts and selections."""
    terms: list[t.Term] = []
    if structure.has_units:
        terms.append(t.Constant("n" if structure.uses_design else "N"))
    for kind in sorted(structure.kinds - {UNITS}):
        index = ""
        for name in kind:
            index = Sort(name, index or None).named("#")
        term: t.Term = t.ONE
        for each in reversed(lineage(index)):
            term = t.Sum(t.unit(each), t.TRUE, term)
        terms.append(term)
    return terms


def _bounded(shape: Shape, kinds: Sequence[Kind], extent: int) -> Iterator[Shape]:
    """The shape with each choice of sizes for these further sorts."""
    if not kinds:
        yield shape
        return
    keys = [(kinds[0], group) for group in shape.members(kinds[0][:-1])]
    for sizes in product(range(1, extent - len(keys) + 2), repeat=len(keys)):
        if sum(sizes) <= extent:
            bounds = {**shape.bounds, **dict(zip(keys, sizes, strict=True))}
            yield from _bounded(replace(shape, bounds=bounds), kinds[1:], extent)
