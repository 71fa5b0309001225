"""Making an instance easy to read: few members, few samples and small fractions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import fmpq

from exactmm.budget import OutOfTime
from exactmm.finite.concrete.candidates import Candidate, Recipe, is_dial
from exactmm.finite.concrete.recipes import listed
from exactmm.finite.concrete.search import Refuted, Search
from exactmm.finite.concrete.selections import Selection
from exactmm.finite.concrete.trials import Sides
from exactmm.finite.concrete.values import weight
from exactmm.finite.concrete.worlds import Entry, entered_as, has_blocks
from exactmm.finite.shapes import Shape

MAX_STEPS = 120_000
SWEEP_STEPS = 40_000
SIMPLE_VALUES = tuple(map(fmpq, ("0", "1", "-1", "2", "1/2", "-2", "3", "1/3", "4", "2/3", "5")))
SMALL = 8  # every extent below this is searched again


def smallest(search: Search, found: Refuted) -> Sides:
    """A counterexample at least as simple. If the time runs out, the best one so far."""
    shrinker = Shrinker(search, found.candidate, found.sides)
    with suppress(OutOfTime):
        shrinker.bisect()
        shrinker.drop_units()
        shrinker.search_again()
        shrinker.simplify()
    return shrinker.sides


@dataclass
class Shrinker:
    """Holds the simplest counterexample so far."""

    search: Search
    candidate: Candidate
    sides: Sides

    @property
    def _is_flat(self) -> bool:
        """Whether it is a plain list of samples of units, and nothing else."""
        return self.search.trial.structure.is_flat and not self.candidate.design.blocks

    def consider(self, candidate: Candidate | None, keep: Entry | None = None) -> bool:
        trial, least = self.search.trial, _complexity(self.candidate)
        if not candidate or _complexity(candidate) >= least:
            return False
        sides = trial.read(candidate.world)
        if not sides and (
            candidate := self.search.repair(candidate, keep=frozenset([keep] if keep else []))
        ):
            sides = trial.read(candidate.world) if _complexity(candidate) < least else None
        if not candidate or not sides or sides.holds:
            return False
        self.candidate, self.sides = candidate, sides
        return True

    def bisect(self) -> None:
        """A world with blocks gives way to the least such, and is written out if that is small."""
        design = self.candidate.design
        if not has_blocks(design):
            return
        low, high = (
            1,
            max(design.size, *design.bounds.values(), *(x.size for x in design.groups), 2),
        )
        while high - low > 1:
            middle = (low + high) // 2
            try:
                self.search.sweep(middle, SWEEP_STEPS)
                low = middle
            except Refuted as other:
                self.candidate, self.sides, high = other.candidate, other.sides, middle
        design, trial = self.candidate.design, self.search.trial
        if design.extent <= SMALL:
            plain = replace(design.listed(), groups=tuple(x.listed() for x in design.groups))
            values = {
                x: self.candidate.numbers[entered_as(design, x)] for x in trial.entries(plain)
            }
            written = Candidate(Recipe.fixed(plain), plain, values)
            if (sides := trial.read(written.world)) and not sides.holds:
                self.candidate, self.sides = written, sides

    def drop_units(self) -> None:
        trial = self.search.trial
        limit = trial.steps + 4 * MAX_STEPS
        while self._is_flat and (size := self.candidate.design.size) > trial.least_size:
            smaller = (_without(self.candidate, i) for i in range(min(size, SMALL)))
            if trial.steps > limit or not any(map(self.consider, smaller)):
                return

    def search_again(self) -> None:
        """Through the smaller worlds, in order."""
        design, search = self.candidate.design, self.search
        layered = not search.trial.structure.is_flat
        for extent in range(1, min(design.extent + 1, SMALL + layered)):
            try:
                if layered:
                    search.every_shape(extent, MAX_STEPS // 2)
                if not design.groups:
                    search.survey(extent, 25, 6000, plain=True)
                    search.survey(extent, 15 if extent < design.size else 0, 4000)
            except Refuted as other:
                self.consider(other.candidate)
                return

    def simplify(self) -> None:
        trial, design = self.search.trial, self.candidate.design
        limit = trial.steps + MAX_STEPS
        redrawn = trial.structure.uses_design and not has_blocks(design)
        shape = Shape(design.size, design.n, _sizes(design.groups), design.bounds)
        recipes = self.search.plain_recipes(shape, 40 if redrawn else 0)
        blanks = (blank for recipe in recipes if (blank := Candidate.of(recipe, lambda _: {})))
        designs = {str(x.design): x for x in blanks}
        catalogue = [blank.recipe for blank in sorted(designs.values(), key=_complexity)]
        for _ in range(3):
            before = self.candidate
            for candidate, keep in self._simpler(catalogue):
                if trial.steps > limit:
                    return
                self.consider(candidate, keep)
            if self.candidate is before:
                return

    def _simpler(self, catalogue: list[Recipe]) -> Iterator[tuple[Candidate | None, Entry | None]]:
        """Each is made from the candidate as it stands by then."""
        for recipe in catalogue:
            yield self._with(recipe), None
        for sample in list(self.candidate.design.probabilities)[: 32 if self._is_flat else 0]:
            design = self.candidate.design
            if others := {s: 1 for s in design.probabilities if s != sample}:
                yield self._with(listed(design.size, others)), None
        for family in dict.fromkeys(family for family, _ in self.candidate.values):
            for value in SIMPLE_VALUES[:2]:
                own = {x: value for x in self.candidate.values if x[0] == family}
                yield self.candidate.changed(own), None
        for entry in reversed(list(self.candidate.numbers)):
            now = self.candidate.numbers[entry]
            for value in (*SIMPLE_VALUES, fmpq(now.floor()), fmpq((now / 2).ceil())):
                if is_dial(entry) or weight(value) < weight(self.candidate.numbers[entry]):
                    yield self.candidate.changed({entry: value}), entry

    def _with(self, recipe: Recipe) -> Candidate | None:
        """The same values under another design. That may have more draws, which get zeros."""
        values, entries = self.candidate.values, self.search.trial.entries
        return Candidate.of(recipe, lambda x: {e: values.get(e, fmpq(0)) for e in entries(x)})


def _sizes(groups: tuple[Selection, ...]) -> tuple[Shape, ...]:
    return tuple(Shape(group.size, group.n) for group in groups)


def _complexity(candidate: Candidate) -> tuple[int, int, int]:
    design = candidate.design
    chances = (p for each in (design, *design.groups) for p in each.probabilities.values())
    count = design.size + sum(design.bounds.values())
    return design.extent, count, sum(map(weight, (*chances, *candidate.values.values())))


def _without(candidate: Candidate, unit: int) -> Candidate | None:
    """The same world with one unit left out."""
    chances: dict[int, fmpq] = {}
    for sample, p in candidate.design.probabilities.items():
        rest = sample & ((1 << unit) - 1) | sample >> (unit + 1) << unit
        chances[rest] = chances.get(rest, 0) + p
    values = {
        (family, tuple(i - (i > unit) for i in units)): value
        for (family, units), value in candidate.values.items()
        if unit not in units
    }
    return Candidate.of(listed(candidate.design.size - 1, chances), lambda _: values)
