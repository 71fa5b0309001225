"""Worlds that the search can adjust: a design made from a few numbers, and the symbols' values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from exactmm.finite.concrete.selections import Selection
from exactmm.finite.concrete.worlds import Entry, Family, World
from exactmm.finite.shapes import UNITS, Shape

# A design's own numbers, its dials, are entered like those of a symbol with no name.
DIAL, GROUP_DIAL = Family(""), Family("", (UNITS,))


def is_dial(entry: Entry) -> bool:
    return not entry[0].name


@dataclass(frozen=True)
class Recipe:
    """A design as a function of its dials, which lie in [0, 1]; None where they make no design."""

    dials: Mapping[Entry, fmpq]
    build: Callable[[Mapping[Entry, fmpq]], Selection | None]
    totals: tuple[tuple[tuple[Entry, ...], int], ...] = ()  # what some dials must add up to

    @staticmethod
    def fixed(selection: Selection) -> Recipe:
        return Recipe({}, lambda _: selection)

    def around(self, inner: Sequence[Recipe], shape: Shape) -> Recipe:
        """With a recipe for each group, and the shape's bounds. A repeated one shares its dials."""
        if not inner and not shape.bounds:
            return self
        owners = [next(g for g, other in enumerate(inner) if other is each) for each in inner]
        keys = {g: {x: (GROUP_DIAL, (g, *x[1])) for x in inner[g].dials} for g in owners}

        def build(dials: Mapping[Entry, fmpq]) -> Selection | None:
            made = {g: inner[g].build({x: dials[own[x]] for x in own}) for g, own in keys.items()}
            outer, groups = self.build(dials), tuple(filter(None, map(made.get, owners)))
            if outer is None or len(groups) < len(inner):
                return None
            return replace(outer, groups=groups, bounds=shape.bounds)

        dials = {own[x]: inner[g].dials[x] for g, own in keys.items() for x in own}
        totals = tuple(
            (tuple(keys[g][x] for x in some), n) for g in keys for some, n in inner[g].totals
        )
        return Recipe({**self.dials, **dials}, build, self.totals + totals)


@dataclass(frozen=True)
class Candidate:
    recipe: Recipe
    design: Selection
    numbers: Mapping[Entry, fmpq]  # the dials and the symbols' values

    @staticmethod
    def of(recipe: Recipe, values: Callable[[Selection], Mapping[Entry, fmpq]]) -> Candidate | None:
        design = recipe.build(recipe.dials)
        return Candidate(recipe, design, {**values(design), **recipe.dials}) if design else None

    @property
    def world(self) -> World:
        return World(self.design, self.numbers)

    @property
    def values(self) -> dict[Entry, fmpq]:
        return {entry: value for entry, value in self.numbers.items() if not is_dial(entry)}

    def changed(self, changes: Mapping[Entry, fmpq]) -> Candidate | None:
        numbers = {**self.numbers, **changes}
        dials = [value for entry, value in changes.items() if is_dial(entry)]
        if not all(0 <= dial <= 1 for dial in dials):
            return None
        design = self.recipe.build(numbers) if dials else self.design
        return Candidate(self.recipe, design, numbers) if design else None
