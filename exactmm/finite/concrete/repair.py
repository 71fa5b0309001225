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

from exactmm.finite.concrete.constraints import Constraint, Grounding
from exactmm.finite.concrete.evaluator import COMPARISONS, Scene
from exactmm.finite.concrete.roots import MAX_BITS, STEP, roots
from exactmm.finite.concrete.sketches import DIAL, Sketch
from exactmm.finite.concrete.surds import Undefined, approximately
from exactmm.finite.concrete.trials import Trial
from exactmm.finite.concrete.values import nudged
from exactmm.finite.concrete.worlds import Entry
from exactmm.logic import terms as t

ROUNDS = 3
STEPS_A_UNIT = 1500  # of the evaluator, for one world
MAX_DIALS = 16  # a design with more is left as it is
MAX_UNKNOWNS = 64  # in one system of equations
MAX_LINES = 6  # of single numbers, for one constraint

Item = TypeVar("Item")


@dataclass(frozen=True)
class Line:
    """The sketches whose numbers differ from those of ``origin`` by a multiple of ``slopes``."""

    origin: Sketch
    slopes: Mapping[Entry, fmpq]
    start: fmpq  # the parameter at the origin

    def changes(self, x: fmpq) -> dict[Entry, fmpq]:
        numbers, step = self.origin.numbers, x - self.start
        return {entry: numbers[entry] + step * slope for entry, slope in self.slopes.items()}


class _Spent(Exception):
    """The steps allowed for one world are used up."""


class Repair:
    def __init__(self, trial: Trial, random: Random) -> None:
        self.trial, self.random = trial, random
        self._limit = 0
        # The hypotheses that have ever failed. The others, often costly, may be true in any world.
        self._troublesome: dict[t.Formula, None] = {}

    def __call__(self, sketch: Sketch, *, keep: Entry | None = None) -> Sketch | None:
        """A sketch like this one that is likelier to meet the hypotheses, if one is found."""
        trial, free = self.trial, frozenset(sketch.numbers) - {keep}
        if len(sketch.plan.dials) > MAX_DIALS:
            free = free.difference(sketch.plan.dials)
        conditions = t.And(trial.claim.conditions)
        self._limit = trial.steps + STEPS_A_UNIT * sketch.design.size
        for _ in range(ROUNDS):
            scene = Scene(sketch.world, trial.budget)
            here = Grounding(trial.evaluator, scene, free, self.random)
            failing = [each for each in trial.claim.hypotheses if not here.holds(each, {})]
            if not failing and any(here.holds(conditions, at) for at in trial.places(scene)):
                return sketch
            self._troublesome |= dict.fromkeys(failing)
            needs = t.And(
                (*dict.fromkeys((*self._troublesome, *trial.plain_hypotheses)), conditions)
            )
            place = trial.random_place(scene, self.random)
            constraints = [*here.constraints(needs, place), *here.of_plan(sketch.plan)]
            trial.steps += len(scene.known)
            try:
                solved = self._solve(sketch, constraints)
            except _Spent:
                return None
            if solved is None or solved is sketch:
                return None
            sketch = solved
        return sketch

    def _changed(self, sketch: Sketch, changes: Mapping[Entry, fmpq]) -> Sketch | None:
        if any(name == DIAL for name, _ in changes):
            self.trial.steps += 3 * (sketch.design.size + len(sketch.design.probabilities))
        return sketch.changed(changes)

    def _along(self, line: Line, stops: Iterable[fmpq]) -> Iterator[Sketch]:
        return filter(None, (self._changed(line.origin, line.changes(x)) for x in stops))

    def _residuals(self, sketch: Sketch | None, system: Sequence[Constraint]) -> list[fmpq | None]:
        if self.trial.steps > self._limit:
            raise _Spent
        if sketch is None:
            return [None] * len(system)
        scene, found = Scene(sketch.world, self.trial.budget), list[fmpq | None]()
        for constraint in system:
            try:
                found.append(approximately(constraint.residual(scene)))
            except Undefined:
                found.append(None)
        self.trial.steps += 5 + 2 * len(system) + len(scene.known)
        return found

    def _broken(self, sketch: Sketch | None, system: Sequence[Constraint]) -> list[Constraint]:
        pairs = zip(system, self._residuals(sketch, system), strict=True)
        return [c for c, value in pairs if value is None or not COMPARISONS[c.operator](value, 0)]

    def _solve(self, sketch: Sketch, constraints: list[Constraint]) -> Sketch | None:
        equations = [c for c in constraints if c.operator == "="]
        inequalities = [c for c in constraints if c.operator != "="]
        for _ in range(ROUNDS):
            broken, before = self._broken(sketch, constraints), sketch
            if any(not constraint.entries for constraint in broken):
                return None
            # Inequalities first: equations are best solved from a sensible point.
            guarded = constraints if set(equations).isdisjoint(broken) else inequalities
            for constraint in (c for c in broken if c.operator != "="):
                sketch = self._meet(sketch, constraint, guarded)
            for equation in self._broken(sketch, equations):
                if self._broken(sketch, [equation]):
                    solved = self._newton(sketch, equation, constraints)
                    sketch = solved or self._meet(sketch, equation, constraints)
            if not self._broken(sketch, constraints):
                return self._wander(sketch, equations[0], constraints) if equations else sketch
            if sketch is before:
                break
        return None

    def _newton(self, sketch: Sketch, goal: Constraint, others: list[Constraint]) -> Sketch | None:
        """Solve all the equations in which some family of the goal's numbers occurs."""
        fallback, before = None, set(self._broken(sketch, others))
        for family in self._families(goal.entries, sketch):
            system = [c for c in others if c.operator == "=" and not c.entries.isdisjoint(family)]
            unknowns = [entry for entry in family if any(entry in c.entries for c in system)]
            current: Sketch | None = sketch
            for _ in range(ROUNDS):
                current = current and self._step(current, unknowns[:MAX_UNKNOWNS], system)
                if current and not self._broken(current, system):
                    if before.issuperset(self._broken(current, others)):
                        return current
                    fallback = fallback or current
                    break
        return fallback

    def _step(
        self, sketch: Sketch, unknowns: list[Entry], system: list[Constraint]
    ) -> Sketch | None:
        base, columns = [x or fmpq(0) for x in self._residuals(sketch, system)], []
        for entry in unknowns:
            step = -STEP if sketch.numbers[entry] >= 1 else STEP
            probe = self._changed(sketch, {entry: sketch.numbers[entry] + step})
            moved = self._residuals(probe, system)
            pairs = zip(base, moved, strict=True)
            columns.append([fmpq(0) if b is None else (b - a) / step for a, b in pairs])
        reduced, rank = fmpq_mat([*columns, base]).transpose().rref()
        changes = {}
        for row in reduced.tolist()[:rank]:
            pivot = next(k for k, value in enumerate(row) if value)
            if pivot == len(unknowns) or row[-1].height_bits() > MAX_BITS:
                return None
            changes[unknowns[pivot]] = sketch.numbers[unknowns[pivot]] - row[-1]
        return sketch.changed(changes)

    def _families(self, entries: frozenset[Entry], sketch: Sketch) -> list[list[Entry]]:
        """All the numbers of each symbol that has one of these, in random order."""
        kinds = self._shuffled(sorted(set(map(_family, entries))))
        return [self._shuffled(x for x in sketch.numbers if _family(x) == kind) for kind in kinds]

    def _shuffled(self, items: Iterable[Item]) -> list[Item]:
        self.random.shuffle(shuffled := list(items))
        return shuffled

    def _meet(self, sketch: Sketch, goal: Constraint, guarded: list[Constraint]) -> Sketch:
        """Move along some line to where the goal holds, breaking as few others as may be."""
        if not self._broken(sketch, [goal]):
            return sketch
        best, least = sketch, len(guarded) + 1
        for line in self._lines(sketch, goal.entries):
            touched = [
                c for c in guarded if c is not goal and not c.entries.isdisjoint(line.slopes)
            ]
            before = set(self._broken(sketch, touched))
            for moved in self._along(line, self._stops(line, goal, touched)):
                if not self._broken(moved, [goal]):
                    if not (harm := len(set(self._broken(moved, touched)) - before)):
                        return moved
                    best, least = (moved, harm) if harm < least else (best, least)
        return best

    def _lines(self, sketch: Sketch, entries: frozenset[Entry]) -> Iterator[Line]:
        """Single numbers changed, then whole families scaled."""
        for entry in self._shuffled(sorted(entries))[:MAX_LINES]:
            yield Line(sketch, {entry: fmpq(1)}, sketch.numbers[entry])
        for family in self._families(entries, sketch):
            if len(own := [entry for entry in family if entry in entries]) > 1:
                yield Line(sketch, {entry: sketch.numbers[entry] for entry in own}, fmpq(1))

    def _stops(self, line: Line, goal: Constraint, others: list[Constraint]) -> Iterator[fmpq]:
        """Points worth trying: a few guesses, then the constraints' roots and the gaps between."""
        if goal.operator == "=":
            yield from self._roots(line, goal)
            return
        yield from self._shuffled([-line.start, fmpq(1), nudged(line.start, self.random)])
        if goal.operator != "!=" and (own := self._roots(line, goal)):
            bounds = (x for other in others[:MAX_LINES] for x in self._roots(line, other))
            marks, reach = sorted([*own, *bounds]), self.random.randint(1, 4)
            ends = [marks[0] - reach, *marks, marks[-1] + reach]
            between = [a + (b - a) * fmpq(self.random.randint(1, 3), 4) for a, b in pairwise(ends)]
            yield from self._shuffled([ends[0], *between, *own, ends[-1]])

    def _roots(self, line: Line, constraint: Constraint) -> list[fmpq]:
        def residual(x: fmpq) -> fmpq | None:
            return self._residuals(self._changed(line.origin, line.changes(x)), [constraint])[0]

        return roots(residual, line.start)

    def _wander(self, sketch: Sketch, equation: Constraint, others: list[Constraint]) -> Sketch:
        """A random line through one rational point of a quadric meets it in a less special one."""
        symbols = (entry for entry in sorted(equation.entries) if entry[0] != DIAL)
        line = Line(sketch, {entry: fmpq(self.random.randint(-3, 3)) for entry in symbols}, fmpq(0))
        moves = self._along(line, filter(None, self._roots(line, equation)))
        return next((moved for moved in moves if not self._broken(moved, others)), sketch)


def _family(entry: Entry) -> tuple[str, int]:
    return entry[0], 0 if entry[0] == DIAL else len(entry[1])
