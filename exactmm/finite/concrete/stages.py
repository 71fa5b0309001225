"""Which instances of a claim are tried, and in what order."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from exactmm.budget import Budget, OutOfTime
from exactmm.finite.concrete.instances import instance
from exactmm.finite.concrete.search import Refuted, Search
from exactmm.finite.concrete.shrinking import smallest
from exactmm.finite.concrete.trials import Sides, Trial
from exactmm.finite.concrete.values import weight
from exactmm.finite.findings import Instance
from exactmm.finite.shapes import sizes_in
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim, provisos

USUAL_SIZES = range(1, 9)
MAX_SIZE = 256
LARGE_SIZES = (12, 25)
SMALL_EXTREME_SIZES = (3, 4)
EXTREME_SIZES = (8, 20)
FAR_SIZES = (40, 128, 1000)
SMALL_EXTENTS = range(1, 8)
FEW_INSTANCES = 40  # so few that most of the work must have gone into meeting the hypotheses


class StagedSearch:
    """Searches in stages of growing effort, each cut short by a counterexample or its budget."""

    def __init__(self, claim: Claim, aim: Sequence[int] = (), stand_in: int | None = None) -> None:
        self.trial = Trial(claim, Budget(0))
        self.search = Search(self.trial)
        self.counterexample: Instance | None = None
        self.interrupted = False
        self._stand_in = stand_in
        self._aim = [size for size in dict.fromkeys(aim) if 1 <= size <= MAX_SIZE]
        self._equation = claim.relation.operator == "="

    @property
    def witness(self) -> bool:
        """Whether some instance so far is neither a census nor a population of one."""
        return any(map(self.trial.is_proper, self.search.instances))

    def example(self) -> Instance | None:
        """The instance so far that is plainest, without being so plain that it shows nothing."""
        trial = self.trial

        def dullness(sides: Sides) -> tuple[int, ...]:
            design = sides.world.design
            values = [sides.world.values[entry] for entry in trial.entries(design)]
            trivial = sum(x == 0 for x in values) + (len(set(map(str, values))) == 1 < len(values))
            trivial += sum(pi == 1 for pi in design.marginals if trial.structure.uses_design)
            weights = sum(map(weight, (*values, *design.probabilities.values())))
            return sides.left == 0, trivial, weights

        found = list(filter(trial.is_proper, self.search.instances)) or self.search.instances
        least = min((sides.world.design.extent for sides in found), default=None)
        small = [sides for sides in found if sides.world.design.extent == least]
        return instance(trial, min(small, key=dullness), self._stand_in) if small else None

    @contextmanager
    def _stage(self, budget: Budget) -> Iterator[None]:
        self.trial.budget, self.interrupted = budget, False
        try:
            yield
        except OutOfTime:
            self.interrupted = True
        except Refuted as found:
            self.counterexample = instance(self.trial, smallest(self.search, found), self._stand_in)

    def glance(self, budget: Budget, *, light: bool = False, once: bool = False) -> None:
        """A few small instances, or just one. A ``light`` one stops if the usual size has none."""
        least, survey = self.trial.least_size, self.search.survey
        count, steps = (1, 400) if light else (3, 2000)
        with self._stage(budget):
            if once:
                survey(max(least, 2), 1, 2000)
                return
            for size in range(least, max(least + 1, 3) + 1):
                typical = size == max(least, 2)
                survey(size, count if self._equation else 3 * count, 2000 if typical else steps)
                if typical:
                    survey(size, 2, 600, plain=True)
                    if light and not self.witness:
                        return

    def find_witness(self, budget: Budget, *, briefly: bool = False) -> None:
        """More instances, and larger ones, until one is a witness."""
        small = max(self.trial.least_size, 3)
        with self._stage(budget):
            for size in self._witness_sizes()[: 1 if briefly else None]:
                if self.witness:
                    return
                self.search.survey(size, 4, 3000 if briefly or size > small else 20_000)

    def look_further(self, budget: Budget, *, light: bool) -> None:
        """Larger populations, on which a formula may fail for the first time."""
        if self.counterexample or (light and not self._aim):
            return
        count, survey = 3 if self._equation else 8, self.search.survey
        with self._stage(budget):
            if not self.search.instances:
                # Hard hypotheses are met most easily on the smallest population.
                survey(self.trial.least_size, 8, 30_000)
                return
            if not light:
                self._sweep(SMALL_EXTREME_SIZES)
            for size in self._aim:
                survey(size, max(count, min(size, 12)), 10_000 if light else 60_000)
            if light:
                return
            for size in sorted({*USUAL_SIZES[3:], self.trial.least_size + 2}):
                # One size gets enough draws to meet every sample size.
                survey(size, *((max(count, size), 8000) if size == 7 else (count, 1500)))
            for extent in () if self.trial.structure.is_flat else SMALL_EXTENTS:
                self.search.every_shape(extent, 15_000)
            suggested = self._suggested_sizes()
            self._sweep((*EXTREME_SIZES, *suggested))
            for size in suggested:
                survey(size, 2 * count, 4000)

    def look_far(self, budget: Budget) -> None:
        """Symmetric worlds of many members, where a bound by a constant is at last broken."""
        piecewise = any(map(_is_piecewise, self.trial.nodes))
        if self.search.instances and (piecewise or not self._equation):
            with self._stage(budget):
                for size in FAR_SIZES:
                    self.search.sweep(size, 40_000)

    def _sweep(self, sizes: Sequence[int]) -> None:
        """Extreme worlds, for an inequality. A false equation fails in almost any world."""
        for size in () if self._equation else sizes:
            self.search.sweep(size, 12_000)

    def scrutinise(self, budget: Budget, suspect: int) -> None:
        """Many instances, on the boundaries too; most of them of the size that is suspect."""
        if not self.search.instances:
            return
        with self._stage(budget):
            self.search.survey(suspect, 100, 30_000)
            if len(self.search.instances) < FEW_INSTANCES:
                self.search.survey(max(self.trial.least_size, 2), 100, 300_000)
            for size in sorted({*USUAL_SIZES, self.trial.least_size + 1}):
                self.search.survey(size, 80 if size <= 4 else 20, 12_000)
            for size in LARGE_SIZES:
                if self.trial.cost(size, 8) < 20_000:
                    self.search.survey(size, 8, 10_000)
            for size in (1, 2, 3, 4, 7):
                self.search.climb(size, 10_000)

    def _witness_sizes(self) -> list[int]:
        least = self.trial.least_size
        return [*range(max(least, 2), least + 8), *self._aim, *self._suggested_sizes()]

    def _suggested_sizes(self) -> list[int]:
        """Just past each large whole number in the claim, where a comparison with N may turn."""
        numbers = {abs(node.value) for node in self.trial.nodes if isinstance(node, t.Number)}
        sizes = sorted(int(x) + 1 for x in numbers if x.denominator == 1 and 8 <= x < MAX_SIZE)
        return [size for size in sizes[-3:] if self.trial.cost(size, 8) < 60_000]

    def is_degenerate(self) -> bool:
        """Whether the claim has proper instances but for its provisos, and none with them."""
        claim = self.trial.claim
        needs = set(provisos(claim))
        if self.witness or needs.isdisjoint(claim.hypotheses):
            return False
        size = t.Add((*sizes_in(self.trial.structure), *map(t.Position, claim.units)))
        stated = tuple(hypothesis for hypothesis in claim.hypotheses if hypothesis not in needs)
        free = replace(claim, relation=t.Relation(size, ">", t.ZERO), hypotheses=stated)
        other = StagedSearch(free)
        other.find_witness(self.trial.budget)
        return other.witness or other.interrupted


def _is_piecewise(node: t.Node) -> bool:
    """An equation without such a node is of rational functions, and fails early if it does."""
    match node:
        case t.Apply("min" | "max" | "abs") | t.Indicator(t.Relation()):
            return True
    return False
