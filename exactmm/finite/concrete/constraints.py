"""Hypotheses as lists of relations between numbers, for the search to solve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

from flint import fmpq

from exactmm.finite.boxes import ENUMERABLE
from exactmm.finite.concrete.evaluator import Evaluator, Place, Scene
from exactmm.finite.concrete.sketches import DIAL, Plan
from exactmm.finite.concrete.surds import Real, Undefined
from exactmm.finite.concrete.worlds import Entry
from exactmm.logic import terms as t

_DENIALS = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


@dataclass(frozen=True, eq=False)
class Constraint:
    """``residual`` is to stand in this relation to 0, by changes to these entries."""

    residual: Callable[[Scene], Real]
    operator: str
    entries: frozenset[Entry]


@dataclass(frozen=True)
class Grounding:
    """Formulas in one world, of whose numbers those in ``free`` may change."""

    evaluator: Evaluator
    scene: Scene
    free: frozenset[Entry]
    random: Random

    def holds(self, formula: t.Formula, at: Place) -> bool:
        try:
            return bool(self.evaluator.function(formula)(self.scene, at))
        except Undefined:
            return False

    def constraints(self, formula: t.Formula, at: Place, true: bool = True) -> Iterator[Constraint]:
        """Relations that together would make the formula true, or false."""
        match formula:
            case t.Relation(left, operator, right):
                a, b = self.evaluator.function(left), self.evaluator.function(right)
                wanted = operator if true else _DENIALS[operator]
                yield Constraint(lambda s: a(s, at) - b(s, at), wanted, self._entries(formula, at))
            case t.Not(body):
                yield from self.constraints(body, at, not true)
            case _:
                parts, conjunction = self._parts(formula, at)
                for part, place in parts if conjunction == true else self._choice(parts, true):
                    yield from self.constraints(part, place, true)

    def of_plan(self, plan: Plan) -> Iterator[Constraint]:
        if (total := plan.total) is not None:

            def excess(scene: Scene) -> Real:
                return sum((scene.world.values[dial] for dial in plan.dials), fmpq(-total))

            yield Constraint(excess, "=", self.free.intersection(plan.dials))

    def _parts(self, formula: t.Formula, at: Place) -> tuple[list[tuple[t.Formula, Place]], bool]:
        """The parts of a formula, and whether it is their conjunction or their disjunction."""
        match formula:
            case t.And(members) | t.Or(members):
                return [(member, at) for member in members], isinstance(formula, t.And)
            case t.Implies(condition, consequence):
                return [(t.Not(condition), at), (consequence, at)], False
            case t.ForAll(variable, body) if variable.kind in ENUMERABLE:
                return [(body, {**at, variable: x}) for x in self.scene.range(variable)], True
        return [], True

    def _choice(
        self, parts: list[tuple[t.Formula, Place]], true: bool
    ) -> list[tuple[t.Formula, Place]]:
        """One part that is as it should be, or else one that could be made so."""
        if met := next((part for part in parts if self.holds(*part) == true), None):
            return [met]
        adjustable = [part for part in parts if self._entries(*part)]
        return [self.random.choice(adjustable or parts)] if parts else []

    def _entries(self, formula: t.Formula, at: Place) -> frozenset[Entry]:
        """The free numbers that a formula may depend on, at this place."""
        nodes = list(formula.walk())
        bound = {getattr(node, "variable", None) for node in nodes}
        fixed = {v.name: unit for v, unit in at.items() if v.kind == "unit" and v not in bound}
        symbols = (node for node in nodes if isinstance(node, t.Symbol))
        patterns = {(symbol.name, tuple(map(fixed.get, symbol.indices))) for symbol in symbols}

        def occurs(name: str, units: tuple[int, ...]) -> bool:
            if name == DIAL:
                return t.DESIGN in formula.free
            alike = (each for own, each in patterns if own == name and len(each) == len(units))
            return any(all(p in (None, u) for p, u in zip(x, units, strict=True)) for x in alike)

        return frozenset(entry for entry in self.free if occurs(*entry))
