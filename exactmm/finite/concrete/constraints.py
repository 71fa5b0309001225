"""Hypotheses as lists of relations between numbers, for the search to solve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from random import Random

from flint import fmpq

from exactmm.finite.boxes import ENUMERABLE
from exactmm.finite.concrete.candidates import Recipe, is_dial
from exactmm.finite.concrete.evaluator import function
from exactmm.finite.concrete.ranges import Place, Scene, VariableRange
from exactmm.finite.concrete.surds import NoValue, Real
from exactmm.finite.concrete.worlds import Entry, Family
from exactmm.finite.shapes import address_of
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

    scene: Scene
    free: frozenset[Entry]
    random: Random

    def holds(self, formula: t.Formula, at: Place) -> bool:
        try:
            return bool(function(formula)(self.scene, at))
        except NoValue:
            return False

    def constraints(self, formula: t.Formula, at: Place, true: bool = True) -> Iterator[Constraint]:
        """Relations that together would make the formula true, or false."""
        match formula:
            case t.Relation(left, operator, right):
                wanted = operator if true else _DENIALS[operator]
                gap = function(_cleared(left, right) if wanted == "=" else left - right)
                yield Constraint(lambda s: gap(s, at), wanted, self._entries(formula, at))
            case t.Not(body):
                yield from self.constraints(body, at, not true)
            case _:
                parts, conjunction = self._parts(formula, at)
                for part, place in parts if conjunction == true else self._choice(parts, true):
                    yield from self.constraints(part, place, true)

    def of_recipe(self, recipe: Recipe) -> Iterator[Constraint]:
        def excess(dials: tuple[Entry, ...], total: int) -> Callable[[Scene], Real]:
            return lambda scene: sum((scene.values[dial] for dial in dials), fmpq(-total))

        for dials, total in recipe.totals:
            yield Constraint(excess(dials, total), "=", self.free.intersection(dials))

    def _parts(self, formula: t.Formula, at: Place) -> tuple[list[tuple[t.Formula, Place]], bool]:
        """The parts of a formula, and whether it is their conjunction or their disjunction."""
        match formula:
            case t.And(members) | t.Or(members):
                return [(member, at) for member in members], isinstance(formula, t.And)
            case t.Implies(condition, consequence):
                return [(t.Not(condition), at), (consequence, at)], False
            case t.ForAll(variable, body) if variable.kind in ENUMERABLE:
                if variable != t.SUBSAMPLE:
                    points = VariableRange(variable, formula).points(self.scene, at)
                    return [(body, {**at, variable: x}) for x, _ in points], True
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
        fixed = {} if self.scene.by_symmetry else at
        patterns = [(x, [fixed.get(v) if v else None for v in own]) for x, own in _symbols(formula)]

        def occurs(entry: Entry) -> bool:
            if is_dial(entry):
                return t.DESIGN in formula.free
            alike = (pattern for family, pattern in patterns if family == entry[0])
            return any(all(p in (None, k) for p, k in zip(x, entry[1], strict=True)) for x in alike)

        return frozenset(filter(occurs, self.free))


@lru_cache(maxsize=1024)
def _symbols(formula: t.Formula) -> list[tuple[Family, list[t.Variable | None]]]:
    """Each symbol in it, with the variables of its address; None for those that it binds."""
    nodes = list(formula.walk())
    bound = {getattr(node, "variable", None) for node in nodes}
    return [
        (Family.of(node), [None if v in bound else v for v in address_of(*node.indices)])
        for node in nodes
        if isinstance(node, t.Symbol)
    ]


@lru_cache(maxsize=1024)
def _cleared(left: t.Term, right: t.Term) -> t.Term:
    """The difference times the sums that divide a side. That makes a = x/Σx linear in x."""

    def divisors(term: t.Term) -> list[t.Term]:
        match term:
            case t.Multiply(factors):
                return [each for factor in factors for each in divisors(factor)]
            case t.Power(t.Sum() as base, t.Number(k)) if k == -1:
                return [base]
        return []

    sums = dict.fromkeys(divisors(left) + divisors(right))
    return t.Multiply((left - right, *sums)) if sums else left - right
