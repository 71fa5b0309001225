"""What a variable ranges over in a world, and with what weight.

An index has a member's number for its value, the sample the mask of its units, and a vector of
signs the mask of its −1s. The subsamples are a tuple with a *slot* for each group, and for each
draw of each group if the draws are asked about.

Where a selection has blocks, one value stands for all those that nothing in sight tells apart
from it, and has the weight of them all.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import repeat
from math import inf
from typing import Any

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.concrete.selections import ONE, Selection, first, orbits, refined
from exactmm.finite.concrete.surds import NoValue
from exactmm.finite.concrete.worlds import Entry, Values, World, entered_as, has_blocks
from exactmm.finite.shapes import (
    DRAWS,
    ELEMENTS,
    GROUP_DRAWS,
    UNITS,
    address_of,
    in_order,
    kind_of,
    mentions,
)
from exactmm.logic import terms as t

Place = dict[t.Variable, Any]
Weighted = Iterable[tuple[int, Any]]


class Scene:
    """A world, and the values already computed in it, of which there may be about ``limit``."""

    def __init__(self, world: World, budget: Budget, limit: float = inf) -> None:
        self.design, self.budget, self.limit = world.design, budget, limit
        self.known: dict[object, Any] = {}
        self.values: Mapping[Entry, fmpq] = world.values
        self.by_symmetry = has_blocks(world.design)
        if self.by_symmetry:
            self.values = Values(lambda x: world.values[entered_as(world.design, x)], {})

    def pause(self) -> None:
        self.budget.check()
        if len(self.known) > self.limit:
            raise NoValue


class Unchosen(Exception):
    """A subsample is asked for that the enumeration has not come to."""

    def __init__(self, slot: int) -> None:
        self.slot = slot


def subsample(at: Place, slot: int) -> int:
    outcome: int | None = at[t.SUBSAMPLE][slot]
    if outcome is None:
        raise Unchosen(slot)
    return outcome


class VariableRange:
    """The values of a variable, as far as the tree ``scope`` can tell them apart."""

    def __init__(self, variable: t.Variable, scope: t.Node) -> None:
        self.variable, self._fixed = variable, scope.free
        self._kind = kind_of(variable.name) if variable.kind == "unit" else None
        self._group = address_of(variable.name)[:-1] if self._kind else ()
        draws = DRAWS if variable == t.SAMPLE else GROUP_DRAWS
        self._in_order = in_order(scope, draws)
        self._per_draw = in_order(scope, DRAWS)
        self._numbered = not mentions(scope).isdisjoint((t.Position, t.Before))

    def points(self, scene: Scene, at: Place) -> Weighted:
        """Members and vectors of signs with their numbers; samples with their probabilities."""
        design = scene.design
        if self.variable == t.SAMPLE:
            return self._outcomes(design, self._marks(scene, at, None))
        if self._kind is None:
            return self.subsets(scene, at)
        group = tuple([at[variable] for variable in self._group])
        if scene.by_symmetry and self._kind in (UNITS, ELEMENTS) and not self._numbered:
            own = group[0] if group else None
            if blocks := (design if own is None else design.groups[own]).blocks:
                cells = refined(blocks, self._marks(scene, at, own))
                return [(first(cell), cell.bit_count()) for cell in cells]
        return zip(range(design.count(self._kind, group)), repeat(1))

    def subsets(self, scene: Scene, at: Place) -> Weighted:
        if self._in_order and self.variable == t.SAMPLE:
            raise NoValue  # a subset has no order of draws
        if blocks := scene.design.blocks:
            return orbits(refined(blocks, self._marks(scene, at, None)))
        return zip(range(1 << scene.design.size), repeat(1))

    def branches(
        self, scene: Scene, at: Place, body: Callable[[Scene, Place], Any]
    ) -> Iterator[tuple[Any, fmpq]]:
        """The value of ``body`` on each choice of the subsamples that it looks at."""
        pending: list[tuple[tuple[int | None, ...], fmpq]] = [
            ((None,) * self.slots(scene.design), ONE)
        ]
        place = dict(at)
        while pending:
            chosen, chance = pending.pop()
            place[t.SUBSAMPLE] = chosen
            try:
                yield body(scene, place), chance
            except Unchosen as asked:
                before, after = chosen[: asked.slot], chosen[asked.slot + 1 :]
                outcomes = self.of_slot(scene, at, asked.slot)
                pending += [((*before, x, *after), chance * p) for x, p in outcomes]

    def slots(self, design: Selection) -> int:
        return len(design.groups) * (1 + design.n if self._per_draw else 1)

    def of_slot(self, scene: Scene, at: Place, slot: int) -> Weighted:
        group = slot % scene.design.size
        return self._outcomes(scene.design.groups[group], self._marks(scene, at, group))

    def _outcomes(self, selection: Selection, marks: Iterable[int]) -> Weighted:
        if self._in_order:
            return selection.sequences
        return selection.samples(marks if selection.blocks else ())

    def _marks(self, scene: Scene, at: Place, group: int | None) -> Iterator[int]:
        """The sets of units, or of this group's elements, that the place singles out."""
        if self._numbered:
            raise NoValue  # every member is told apart by its number
        for variable in sorted(self._fixed.intersection(at) - {self.variable}):
            if variable == t.SUBSAMPLE:
                yield from () if group is None else [subsample(at, group)]
            elif variable.kind in ("sample", "signs"):
                yield from [at[variable]] if group is None else ()
            elif variable.kind == "unit":
                kind, (outermost, *_) = kind_of(variable.name), address_of(variable.name)
                if kind == UNITS if group is None else kind == ELEMENTS and at[outermost] == group:
                    yield 1 << at[variable]
