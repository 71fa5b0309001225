"""Adjusting a world until it meets a claim's hypotheses, by solving them rather than by luck.

Equations are solved together for one family of numbers, by Newton's method, which is exact when
they are piecewise linear in it. Whatever remains is met by moving along one line at a time.
Nothing here is trusted: the evaluator has the last word.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import TypeVar

from flint import fmpq, fmpq_mat

from exactmm.finite.concrete.candidates import Candidate, is_dial
from exactmm.finite.concrete.constraints import Constraint, Grounding
from exactmm.finite.concrete.evaluator import COMPARISONS
from exactmm.finite.concrete.ranges import Scene
from exactmm.finite.concrete.roots import MAX_BITS, STEP, roots
from exactmm.finite.concrete.surds import NoValue, approximately
from exactmm.finite.concrete.trials import MAX_STEPS, Trial
from exactmm.finite.concrete.values import nudged
from exactmm.finite.concrete.worlds import Entry
from exactmm.logic import terms as t

ROUNDS = 3
STEPS_A_UNIT = 1500  # of the evaluator, for one world
MAX_UNITS = 25  # a world with more gets no more steps
MAX_DIALS = 16  # a design with more is left as it is
MAX_UNKNOWNS = 64  # in one system of equations
MAX_LINES = 6  # of single numbers, for one constraint

Item = TypeVar("Item")


@dataclass(frozen=True)
class Direction:
    """The candidates whose numbers differ from those of ``origin`` by a multiple of ``slopes``."""

    origin: Candidate
    slopes: Mapping[Entry, fmpq]
    start: fmpq  # the parameter at the origin

    def changes(self, x: fmpq) -> dict[Entry, fmpq]:
        numbers, step = self.origin.numbers, x - self.start
        return {entry: numbers[entry] + step * slope for entry, slope in self.slopes.items()}


class _Spent(Exception):
    """The steps allowed for one world are used up."""


class HypothesisSolver:
    def __init__(self, trial: Trial, random: Random) -> None:
        self.trial, self.random = trial, random
        self._limit = 0
        # The hypotheses that have ever failed. The others, often costly, may be true in any world.
        self._troublesome: dict[t.Formula, None] = {}

    def __call__(
        self, candidate: Candidate, *, keep: frozenset[Entry] = frozenset()
    ) -> Candidate | None:
        """A candidate like this one that is likelier to meet the hypotheses, if one is found."""
        try:
            return self._repaired(candidate, keep)
        except (_Spent, NoValue):
            return None

    def _repaired(self, candidate: Candidate, keep: frozenset[Entry]) -> Candidate | None:
        trial, free = self.trial, frozenset(candidate.numbers) - keep
        if len(candidate.recipe.dials) > MAX_DIALS:
            free = free.difference(candidate.recipe.dials)
        conditions = t.And(trial.claim.conditions)
        self._limit = trial.steps + STEPS_A_UNIT * min(candidate.design.extent, MAX_UNITS)
        for _ in range(ROUNDS):
            scene = Scene(candidate.world, trial.budget, MAX_STEPS)
            here = Grounding(scene, free, self.random)
            failing = [each for each in trial.claim.hypotheses if not here.holds(each, {})]
            if not failing and any(here.holds(conditions, at) for at in trial.places(scene)):
                return candidate
            self._troublesome |= dict.fromkeys(failing)
            needs = t.And(
                (*dict.fromkeys((*self._troublesome, *trial.plain_hypotheses)), conditions)
            )
            if (place := trial.places.random(scene, self.random)) is None:
                return None
            constraints = [*here.constraints(needs, place), *here.of_recipe(candidate.recipe)]
            trial.steps += len(scene.known)
            solved = self._solve(candidate, constraints)
            if solved is None or solved is candidate:
                return None
            candidate = solved
        return candidate

    def _changed(self, candidate: Candidate, changes: Mapping[Entry, fmpq]) -> Candidate | None:
        if any(map(is_dial, changes)):
            self.trial.steps += 3 * (candidate.design.size + len(candidate.design.probabilities))
        return candidate.changed(changes)

    def _along(self, line: Direction, stops: Iterable[fmpq]) -> Iterator[Candidate]:
        return filter(None, (self._changed(line.origin, line.changes(x)) for x in stops))

    def _residuals(
        self, candidate: Candidate | None, system: Sequence[Constraint]
    ) -> list[fmpq | None]:
        if self.trial.steps > self._limit:
            raise _Spent
        if candidate is None:
            return [None] * len(system)
        scene, found = Scene(candidate.world, self.trial.budget), list[fmpq | None]()
        for constraint in system:
            try:
                found.append(approximately(constraint.residual(scene)))
            except NoValue:
                found.append(None)
        self.trial.steps += 5 + 2 * len(system) + len(scene.known)
        return found

    def _broken(
        self, candidate: Candidate | None, system: Sequence[Constraint]
    ) -> list[Constraint]:
        pairs = zip(system, self._residuals(candidate, system), strict=True)
        return [c for c, value in pairs if value is None or not COMPARISONS[c.operator](value, 0)]

    def _solve(self, candidate: Candidate, constraints: list[Constraint]) -> Candidate | None:
        equations = [c for c in constraints if c.operator == "="]
        inequalities = [c for c in constraints if c.operator != "="]
        for _ in range(ROUNDS):
            broken, before = self._broken(candidate, constraints), candidate
            if any(not constraint.entries for constraint in broken):
                return None
            # Inequalities first: equations are best solved from a sensible point.
            guarded = constraints if set(equations).isdisjoint(broken) else inequalities
            for constraint in (c for c in broken if c.operator != "="):
                candidate = self._meet(candidate, constraint, guarded)
            for equation in self._broken(candidate, equations):
                if self._broken(candidate, [equation]):
                    solved = self._newton(candidate, equation, constraints)
                    candidate = solved or self._meet(candidate, equation, constraints)
            if not self._broken(candidate, constraints):
                return (
                    self._wander(candidate, equations[0], constraints) if equations else candidate
                )
            if candidate is before:
                break
        return None

    def _newton(
        self, candidate: Candidate, goal: Constraint, others: list[Constraint]
    ) -> Candidate | None:
        """Solve all the equations in which some family of the goal's numbers occurs."""
        fallback, before = None, set(self._broken(candidate, others))
        for family in self._families(goal.entries, candidate):
            system = [c for c in others if c.operator == "=" and not c.entries.isdisjoint(family)]
            unknowns = [entry for entry in family if any(entry in c.entries for c in system)]
            current: Candidate | None = candidate
            for _ in range(ROUNDS):
                current = current and self._step(current, unknowns[:MAX_UNKNOWNS], system)
                if current and not self._broken(current, system):
                    if before.issuperset(self._broken(current, others)):
                        return current
                    fallback = fallback or current
                    break
        return fallback

    def _step(
        self, candidate: Candidate, unknowns: list[Entry], system: list[Constraint]
    ) -> Candidate | None:
        base, columns = [x or fmpq(0) for x in self._residuals(candidate, system)], []
        for entry in unknowns:
            step = -STEP if candidate.numbers[entry] >= 1 else STEP
            probe = self._changed(candidate, {entry: candidate.numbers[entry] + step})
            moved = self._residuals(probe, system)
            pairs = zip(base, moved, strict=True)
            columns.append([fmpq(0) if b is None else (b - a) / step for a, b in pairs])
        reduced, rank = fmpq_mat([*columns, base]).transpose().rref()
        changes = {}
        for row in reduced.tolist()[:rank]:
            pivot = next(k for k, value in enumerate(row) if value)
            if pivot == len(unknowns) or row[-1].height_bits() > MAX_BITS:
                return None
            changes[unknowns[pivot]] = candidate.numbers[unknowns[pivot]] - row[-1]
        return candidate.changed(changes)

    def _families(self, entries: frozenset[Entry], candidate: Candidate) -> list[list[Entry]]:
        """All the numbers of each symbol that has one of these, in random order."""
        kinds = self._shuffled(sorted({family for family, _ in entries}))
        return [self._shuffled(x for x in candidate.numbers if x[0] == kind) for kind in kinds]

    def _shuffled(self, items: Iterable[Item]) -> list[Item]:
        self.random.shuffle(shuffled := list(items))
        return shuffled

    def _meet(self, candidate: Candidate, goal: Constraint, guarded: list[Constraint]) -> Candidate:
        """Move along some line to where the goal holds, breaking as few others as may be."""
        if not self._broken(candidate, [goal]):
            return candidate
        best, least = candidate, len(guarded) + 1
        for line in self._lines(candidate, goal.entries):
            touched = [
                c for c in guarded if c is not goal and not c.entries.isdisjoint(line.slopes)
            ]
            before = set(self._broken(candidate, touched))
            for moved in self._along(line, self._stops(line, goal, touched)):
                if not self._broken(moved, [goal]):
                    if not (harm := len(set(self._broken(moved, touched)) - before)):
                        return moved
                    best, least = (moved, harm) if harm < least else (best, least)
        return best

    def _lines(self, candidate: Candidate, entries: frozenset[Entry]) -> Iterator[Direction]:
        """Single numbers changed, then whole families scaled."""
        for entry in self._shuffled(sorted(entries))[:MAX_LINES]:
            yield Direction(candidate, {entry: fmpq(1)}, candidate.numbers[entry])
        for family in self._families(entries, candidate):
            if len(own := [entry for entry in family if entry in entries]) > 1:
                yield Direction(
                    candidate, {entry: candidate.numbers[entry] for entry in own}, fmpq(1)
                )

    def _stops(self, line: Direction, goal: Constraint, others: list[Constraint]) -> Iterator[fmpq]:
        """Points worth trying: a few guesses, then the constraints' roots and the gaps between."""
        if goal.operator == "=":
            yield from self._shuffled(self._roots(line, goal))
            return
        yield from self._shuffled([-line.start, fmpq(1), nudged(line.start, self.random)])
        if goal.operator != "!=" and (own := self._roots(line, goal)):
            bounds = (x for other in others[:MAX_LINES] for x in self._roots(line, other))
            marks, reach = sorted([*own, *bounds]), self.random.randint(1, 4)
            ends = [marks[0] - reach, *marks, marks[-1] + reach]
            between = [a + (b - a) * fmpq(self.random.randint(1, 3), 4) for a, b in pairwise(ends)]
            yield from self._shuffled([ends[0], *between, *own, ends[-1]])

    def _roots(self, line: Direction, constraint: Constraint) -> list[fmpq]:
        def residual(x: fmpq) -> fmpq | None:
            return self._residuals(self._changed(line.origin, line.changes(x)), [constraint])[0]

        return roots(residual, line.start)

    def _wander(
        self, candidate: Candidate, equation: Constraint, others: list[Constraint]
    ) -> Candidate:
        """A random line through one rational point of a quadric meets it in a less special one."""
        symbols = (entry for entry in sorted(equation.entries) if not is_dial(entry))
        line = Direction(
            candidate, {entry: fmpq(self.random.randint(-3, 3)) for entry in symbols}, fmpq(0)
        )
        moves = self._along(line, filter(None, self._roots(line, equation)))
        return next((moved for moved in moves if not self._broken(moved, others)), candidate)
