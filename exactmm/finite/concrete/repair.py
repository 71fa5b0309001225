"""Adjusting a world until it meets a claim's hypotheses, by solving them rather than by luck.

Equations are solved together for one family of numbers, by Newton's method, which is exact when
they are piecewise linear in it. Whatever remains is met one number or one family at a time.
Nothing here is trusted: the evaluator has the last word.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from flint import fmpq, fmpq_mat

from exactmm.finite.concrete.boxes import ENUMERABLE
from exactmm.finite.concrete.evaluator import COMPARISONS, Place, Scene
from exactmm.finite.concrete.roots import MAX_BITS, STEP, roots
from exactmm.finite.concrete.sketches import DIAL, Sketch
from exactmm.finite.concrete.surds import Real, Undefined, approximately
from exactmm.finite.concrete.trials import Trial
from exactmm.finite.concrete.values import nudged
from exactmm.finite.concrete.worlds import Entry
from exactmm.logic import terms as t

ROUNDS = 3
MAX_STEPS = 30_000  # of the evaluator, for one world
MAX_SOLVED = 64  # numbers in one system of equations
MAX_LINES = 6  # tried for one constraint
_DENIALS = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}

Line = Callable[[fmpq], dict[Entry, fmpq]]  # changes to a sketch, as a function of one number


@dataclass(frozen=True, eq=False)
class Constraint:
    """``residual`` is to stand in this relation to 0. It can change only with ``entries``."""

    residual: Callable[[Scene], Real]
    operator: str
    entries: frozenset[Entry]


class Repair:
    def __init__(self, trial: Trial, random: Random) -> None:
        self.trial, self.random = trial, random
        self._limit = 0
        # The hypotheses that have ever failed. The others, often costly, may be true in any world.
        self._troublesome: dict[t.Formula, None] = {}

    def __call__(self, sketch: Sketch, *, keep: Entry | None = None) -> Sketch | None:
        """A sketch like this one that is likelier to meet the hypotheses, if one is found."""
        self._limit = self.trial.steps + MAX_STEPS
        conditions = t.And(self.trial.claim.conditions)
        place = next(self.trial.places(self._scene(sketch)))
        for _ in range(ROUNDS):
            scene = self._scene(sketch)
            if t.SAMPLE in place:
                place[t.SAMPLE] = self.random.choice(list(sketch.design.probabilities))
            failing = [h for h in self.trial.claim.hypotheses if not self._true(h, scene, {})]
            applies = any(self._true(conditions, scene, at) for at in self.trial.places(scene))
            if not failing and applies:
                return sketch
            self._troublesome |= dict.fromkeys(failing)
            free = frozenset(sketch.numbers) - {keep}
            needs = t.And((*self._troublesome, *self.trial.plain_hypotheses, conditions))
            constraints = [*self._ground(needs, scene, place, free), *_total(sketch, free)]
            self.trial.steps += len(scene.known)
            if not (solved := self._solve(sketch, constraints)):
                return None
            sketch = solved
        return sketch

    def _scene(self, sketch: Sketch) -> Scene:
        return Scene(sketch.world, self.trial.budget)

    def _true(self, formula: t.Formula, scene: Scene, at: Place) -> bool:
        try:
            return bool(self.trial.evaluator.function(formula)(scene, at))
        except Undefined:
            return False

    def _ground(
        self, formula: t.Formula, scene: Scene, at: Place, free: frozenset[Entry], true: bool = True
    ) -> Iterator[Constraint]:
        """Relations that together would make the formula true, or false."""
        match formula:
            case t.Relation(left, operator, right):
                a, b = map(self.trial.evaluator.function, (left, right))
                entries = free & _entries(formula, at, scene)
                yield Constraint(
                    lambda s: a(s, at) - b(s, at), operator if true else _DENIALS[operator], entries
                )
                return
            case t.Not(body):
                yield from self._ground(body, scene, at, free, not true)
                return
            case t.And(members) | t.Or(members):
                parts, every = [(member, at) for member in members], type(formula) is t.And
            case t.Implies(condition, consequence):
                parts, every = [(t.Not(condition), at), (consequence, at)], False
            case t.ForAll(variable, body) if variable.kind in ENUMERABLE:
                parts, every = [(body, {**at, variable: x}) for x in scene.range(variable)], True
            case _:
                return
        if every != true:
            met = [(part, x) for part, x in parts if self._true(part, scene, x) == true]
            adjustable = [(part, x) for part, x in parts if _entries(part, x, scene)]
            parts = met[:1] or self.random.sample(adjustable, min(1, len(adjustable)))
        for part, place in parts:
            yield from self._ground(part, scene, place, free, true)

    def _residuals(
        self, sketch: Sketch | None, constraints: Sequence[Constraint]
    ) -> list[fmpq | None]:
        if sketch is None or self.trial.steps > self._limit:
            return [None] * len(constraints)
        scene, found = self._scene(sketch), list[fmpq | None]()
        for constraint in constraints:
            try:
                found.append(approximately(constraint.residual(scene)))
            except Undefined:
                found.append(None)
        self.trial.steps += (
            3 + len(constraints) + len(scene.known) + len(sketch.design.probabilities)
        )
        return found

    def _broken(self, sketch: Sketch | None, constraints: Sequence[Constraint]) -> list[Constraint]:
        pairs = zip(constraints, self._residuals(sketch, constraints), strict=True)
        return [c for c, value in pairs if value is None or not COMPARISONS[c.operator](value, 0)]

    def _solve(self, sketch: Sketch, constraints: list[Constraint]) -> Sketch | None:
        equations = [c for c in constraints if c.operator == "="]
        for _ in range(ROUNDS):
            broken = self._broken(sketch, constraints)
            if any(not constraint.entries for constraint in broken):
                return None
            if not broken:
                break
            # Inequalities first, and freely: equations are best solved from a sensible point.
            inequalities = [c for c in constraints if c.operator != "="]
            guarded = constraints if set(equations).isdisjoint(broken) else inequalities
            for constraint in (c for c in broken if c.operator != "="):
                sketch = self._meet(sketch, constraint, guarded)
            for equation in self._broken(sketch, equations):
                if self._broken(sketch, [equation]):
                    solved = self._newton(sketch, equation, constraints)
                    sketch = solved or self._meet(sketch, equation, constraints)
        if self._broken(sketch, constraints):
            return None
        return self._wander(sketch, equations, constraints)

    def _newton(
        self, sketch: Sketch, equation: Constraint, constraints: list[Constraint]
    ) -> Sketch | None:
        """Solve all the equations in which some family of this one's numbers occurs."""
        fallback, before = None, set(self._broken(sketch, constraints))
        for family in self._families(equation.entries, sketch):
            system = [
                c for c in constraints if c.operator == "=" and not c.entries.isdisjoint(family)
            ]
            unknowns = [entry for entry in family if any(entry in c.entries for c in system)]
            current: Sketch | None = sketch
            for _ in range(ROUNDS if len(unknowns) <= MAX_SOLVED else 0):
                current = current and self._step(current, unknowns, system)
                if current and not self._broken(current, system):
                    if before.issuperset(self._broken(current, constraints)):
                        return current
                    fallback = fallback or current
                    break
        return fallback

    def _step(
        self, sketch: Sketch, unknowns: list[Entry], system: list[Constraint]
    ) -> Sketch | None:
        base, columns = self._residuals(sketch, system), []
        for entry in unknowns:
            step = -STEP if sketch.numbers[entry] >= 1 else STEP
            moved = self._residuals(sketch.changed({entry: sketch.numbers[entry] + step}), system)
            pairs = zip(base, moved, strict=True)
            columns.append(
                [fmpq(0) if a is None or b is None else (b - a) / step for a, b in pairs]
            )
        if any(value is None for value in base):
            return None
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
        kinds = sorted({_family(entry) for entry in entries})
        families = [[entry for entry in sketch.numbers if _family(entry) == kind] for kind in kinds]
        return [self._shuffled(family) for family in self._shuffled(families)]

    def _shuffled(self, items: Sequence[list[Entry]] | Sequence[Entry]) -> list:  # type: ignore[type-arg]
        return self.random.sample(items, len(items))

    def _meet(self, sketch: Sketch, constraint: Constraint, guarded: list[Constraint]) -> Sketch:
        """Move along some line to where the constraint holds, breaking as few others as may be."""
        if not self._broken(sketch, [constraint]):
            return sketch
        best, least = sketch, len(guarded) + 1
        for line, start in self._lines(sketch, constraint.entries):
            touched = [c for c in guarded if not c.entries.isdisjoint(line(start))]
            before = set(self._broken(sketch, touched))
            for x in self._stops(sketch, line, start, constraint, touched):
                moved = sketch.changed(line(x))
                if moved and not self._broken(moved, [constraint]):
                    harm = len(set(self._broken(moved, touched)) - before)
                    if not harm:
                        return moved
                    best, least = (moved, harm) if harm < least else (best, least)
        return best

    def _lines(self, sketch: Sketch, entries: frozenset[Entry]) -> Iterator[tuple[Line, fmpq]]:
        """Single numbers, then whole families scaled; each with the parameter where it is now."""
        numbers = sketch.numbers
        for entry in self._shuffled(sorted(entries))[:MAX_LINES]:
            yield (lambda x, entry=entry: {entry: x}), numbers[entry]  # type: ignore[misc]
        for family in self._families(entries, sketch):
            if len(own := [entry for entry in family if entry in entries]) > 1:
                yield (lambda x, own=own: {entry: x * numbers[entry] for entry in own}), fmpq(1)  # type: ignore[misc]

    def _stops(
        self, sketch: Sketch, line: Line, start: fmpq, goal: Constraint, others: list[Constraint]
    ) -> Iterator[fmpq]:
        """Points worth trying: a few guesses, then the constraints' roots and the gaps between."""
        if goal.operator != "=":
            yield from self._shuffled([-start, fmpq(1), nudged(start, self.random)])  # type: ignore[list-item]
        if goal.operator == "!=":
            return
        own = self._roots(sketch, line, start, goal)
        yield from own if goal.operator == "=" or self.random.random() < 0.3 else ()
        if goal.operator != "=":
            marks = sorted(
                [
                    fmpq(0),
                    *own,
                    *(
                        x
                        for c in others[:MAX_LINES]
                        if c is not goal
                        for x in self._roots(sketch, line, start, c)
                    ),
                ]
            )
            reach = fmpq(self.random.randint(1, 4))
            ends = [marks[0] - reach, *marks, marks[-1] + reach]
            between = [a + (b - a) * fmpq(self.random.randint(1, 3), 4) for a, b in pairwise(ends)]
            yield from (*self._shuffled([ends[0], *between, ends[-1]]), *own)  # type: ignore[list-item]

    def _roots(self, sketch: Sketch, line: Line, start: fmpq, constraint: Constraint) -> list[fmpq]:
        return roots(lambda x: self._residuals(sketch.changed(line(x)), [constraint])[0], start)

    def _wander(
        self, sketch: Sketch, equations: list[Constraint], constraints: list[Constraint]
    ) -> Sketch:
        """A random line through one rational point of a quadric meets it in a less special one."""
        for equation in equations[:1]:
            slopes = {
                entry: self.random.randint(-3, 3)
                for entry in sorted(equation.entries)
                if entry[0] != DIAL
            }

            def line(x: fmpq, slopes: Mapping[Entry, int] = slopes) -> dict[Entry, fmpq]:
                return {entry: sketch.numbers[entry] + x * slope for entry, slope in slopes.items()}

            for x in filter(None, self._roots(sketch, line, fmpq(0), equation)):
                if (moved := sketch.changed(line(x))) and not self._broken(moved, constraints):
                    return moved
        return sketch


def _family(entry: Entry) -> tuple[str, int]:
    return entry[0], 0 if entry[0] == DIAL else len(entry[1])


def _total(sketch: Sketch, free: frozenset[Entry]) -> Iterator[Constraint]:
    if (total := sketch.plan.total) is not None:
        dials = list(sketch.plan.dials)
        yield Constraint(
            lambda s: sum((s.world.values[x] for x in dials), fmpq(-total)), "=", free & set(dials)
        )


def _entries(formula: t.Formula, at: Place, scene: Scene) -> set[Entry]:
    """The numbers that a formula may depend on, at this place."""
    nodes, found = list(formula.walk()), set()
    bound = {getattr(node, "variable", None) for node in nodes}
    fixed = {
        name: value
        for (kind, name), value in at.items()
        if kind == "unit" and t.unit(name) not in bound
    }
    patterns = {
        (n.name, tuple(map(fixed.get, n.indices))) for n in nodes if isinstance(n, t.Symbol)
    }
    for name, units in scene.world.values:
        if (
            t.DESIGN in formula.free
            if name == DIAL
            else any(
                name == own
                and len(units) == len(pattern)
                and all(p in (None, u) for p, u in zip(pattern, units, strict=True))
                for own, pattern in patterns
            )
        ):
            found.add((name, units))
    return found
