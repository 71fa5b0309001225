"""A claim in all shapes of one extent, for every design of its classes and all its symbols."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile, product
from typing import TypeGuard

from exactmm.budget import Budget, OutOfTime
from exactmm.finite.shapes import FIXED_SIZE, UNITS, Shape, Structure, kind_of
from exactmm.finite.symbolic import lemmas
from exactmm.finite.symbolic.atoms import Atoms
from exactmm.finite.symbolic.certificates import follows_linearly
from exactmm.finite.symbolic.deduction import SignProof
from exactmm.finite.symbolic.expansion import Expansion, Place
from exactmm.finite.symbolic.facts import ABSURD, NONZERO, NULL, POSITIVE, Fact, Statement
from exactmm.finite.symbolic.knowledge import Givens
from exactmm.finite.symbolic.polynomials import Polynomial, TooLarge
from exactmm.finite.symbolic.selections import GenericSelections
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.sorts import sort_of
from exactmm.logic.substitution import canonical

MAX_POINTS = 1 << 12  # samples times sign vectors, where they are enumerated
TYPICAL_SIZE = 3  # from here on, what works at one size tends to work at the next
TRIAL_SHARE = 0.1  # of the budget, for a method that has not yet worked
MAX_GOALS = 20_000
QUICK_EFFORT, THOROUGH_EFFORT = 60, 600


@dataclass(frozen=True)
class Method:
    enumerating: bool
    thorough: bool


@dataclass(frozen=True)
class Goal:
    fact: Fact
    conditions: tuple[Statement, ...]


class Verification:
    """Checks one claim at one size after another, and starts with the method that last worked."""

    def __init__(self, claim: Claim, budget: Budget, *, thorough: bool = True) -> None:
        self.claim, self.budget = claim, budget
        self.obstacle = ""  # what stopped some method in the last shape, if not its own rules
        parts = [part for hypothesis in claim.hypotheses for part in t.conjuncts(hypothesis)]
        self._hypotheses = sorted(dict.fromkeys(parts), key=_divisions)
        self._assumed = canonical(claim.formula) in map(canonical, parts)
        stated = [part.design for part in parts if isinstance(part, t.DesignIs)]
        self._structure = structure = Structure.of(claim)
        if stated and claim.design not in FIXED_SIZE and structure.is_flat:
            self._structure = replace(structure, design=stated[0])
        nodes = list(t.And((claim.formula, *parts)).walk())
        self._ordered = any(isinstance(node, t.Before | t.Position) for node in nodes)
        self._drawn = any(isinstance(node, t.Drawn) for node in nodes)
        self._variables = {variable for node in nodes for variable in node.free}
        # A claim about one unit seldom needs what is assumed of the others.
        alone = len(claim.units) == 1 and structure.is_flat and not self._ordered
        self._local = alone and any(map(_is_about_each_unit, parts))
        random = any(variable.kind in ("design", "signs") for variable in self._variables)
        self._methods = [Method(False, False), Method(False, True)]
        # For an equation, plain algebra costs little even when it fails.
        self._always_first = self._methods[:1] if claim.relation.operator == "=" else []
        if random:
            self._methods += [Method(True, False), Method(True, True)]
        if not any(variable.kind == "estimator" for variable in self._variables):
            self._methods.sort(key=lambda method: method.thorough)
        self._methods = [method for method in self._methods if thorough or not method.thorough]
        if self._drawn:  # a draw is no polynomial in the indicators
            self._methods = [method for method in self._methods if method.enumerating]
            self._always_first = []

    def holds(self, extent: int) -> bool:
        """False means only that no method succeeded. Raises `OutOfTime`."""
        shapes = self._structure.shapes(extent, in_every_order=self._ordered)
        return not self._structure.lacks_draws and (self._assumed or all(map(self._holds, shapes)))

    def _holds(self, shape: Shape) -> bool:
        self.obstacle, size = "", shape.extent
        for method, local in product(self._methods, (True, False) if self._local else (False,)):
            tried = size > TYPICAL_SIZE and method in self._methods[: len(self._always_first) + 1]
            budget = self.budget.share(1 if tried else TRIAL_SHARE)
            atoms = Atoms(shape.size, budget)
            selections = GenericSelections(self._structure, shape, atoms, drawn=self._drawn)
            expansion = Expansion(selections, enumerating=method.enumerating)
            try:
                if self._attempt(expansion, method.thorough, local):
                    self._local = local
                    if size >= TYPICAL_SIZE:
                        self._methods = list(
                            dict.fromkeys([*self._always_first, method, *self._methods])
                        )
                    return True
            except TooLarge:
                self.obstacle = self.obstacle or "the expansion is too large"
            except OutOfTime:
                self.budget.check()
                self.obstacle = "the time ran out"
        return False

    def _attempt(self, expansion: Expansion, thorough: bool, local: bool) -> bool:
        vectors = sum(variable.kind == "signs" for variable in self._variables)
        if expansion.enumerating and 1 << expansion.size * (vectors + 1) > MAX_POINTS:
            return False
        hypotheses = self._assume(expansion, local)
        if ABSURD in hypotheses:
            return True
        goals = list(dict.fromkeys(self._goals(expansion)))
        ordering = thorough or any(goal.fact.signs not in (NULL, NONZERO) for goal in goals)
        structural = lemmas.structural_signs(expansion) if goals and ordering else []
        hypotheses += lemmas.triangles(expansion) if goals and ordering else ()
        plain = [*hypotheses, *structural]
        goals = list(dropwhile(lambda goal: _is_sum(goal, plain, expansion.atoms), goals))
        if not goals:
            return True
        statements = [*plain, *(_lemmas(expansion, hypotheses, goals) if thorough else ())]
        goals = list(
            dropwhile(lambda x: thorough and _is_sum(x, statements, expansion.atoms), goals)
        )
        if not goals:
            return True
        known = _knowledge(expansion, hypotheses, statements, ordering)
        effort = (THOROUGH_EFFORT if thorough else QUICK_EFFORT) * expansion.shape.extent
        return all(
            SignProof(effort, thorough=thorough).shows(
                goal.fact, known.given(goal.conditions) if goal.conditions else known
            )
            for goal in goals
        )

    def _assume(self, expansion: Expansion, local: bool) -> list[Statement]:
        """Expand the hypotheses, and put on record the signs that they give."""
        signs, statements = expansion.atoms.signs, list[Statement]()
        for hypothesis in self._hypotheses:
            instance: tuple[t.Formula, Place] = hypothesis, {}
            if local and _is_about_each_unit(hypothesis):
                instance = hypothesis.body, {hypothesis.variable: 0}
            statements += (new := expansion.statements(*instance))
            for fact in (each for each in new if isinstance(each, Fact) and each.signs != NULL):
                for simple in signs.simplify(fact):
                    if isinstance(simple, Fact) and signs.of(simple.value) & simple.signs != NULL:
                        signs.learn(simple)
                        statements += [simple] if simple != fact else []
                if fact.signs == NONZERO:
                    expansion.abbreviate(fact.value)
        return statements

    def _goals(self, expansion: Expansion) -> Iterator[Goal]:
        conditions = t.And(self.claim.conditions)
        for count, (chances, place) in enumerate(self._places(expansion)):
            if count > MAX_GOALS:
                raise TooLarge
            given = expansion.statements(conditions, place)
            if ABSURD not in given:
                fact = expansion.fact(self.claim.relation, place)
                if expansion.atoms.signs.settle(fact):
                    possible = (Fact(p, POSITIVE) for p in chances if p.number is None)
                    yield Goal(fact, (*given, *possible))

    def _places(self, expansion: Expansion) -> Iterator[tuple[list[Polynomial], Place]]:
        """Unless something orders the units, they are all alike, and one choice stands for all."""
        free = t.And((self.claim.relation, *self.claim.conditions)).free
        random = sorted(variable for variable in free if variable.kind in ("sample", "signs"))
        for members in _choices(expansion, self.claim.units, {}):
            for points in product(*(expansion.points(variable, {}) for variable in random)):
                place = {variable: value for _, at in points for variable, value in at.items()}
                yield [chance for chance, _ in points], members | place
            if not self._ordered and self._structure.kinds <= {UNITS}:
                return


def _is_about_each_unit(formula: t.Formula) -> TypeGuard[t.ForAll]:
    if not isinstance(formula, t.ForAll) or formula.variable.kind != "unit":
        return False
    return kind_of(formula.variable.name) == UNITS


def _choices(expansion: Expansion, indices: tuple[str, ...], at: Place) -> Iterator[Place]:
    """Distinct members for the indices, among which a group comes before its own members."""
    if not indices:
        yield at
        return
    index = indices[0]
    taken = {value for (_, other), value in at.items() if sort_of(other) == sort_of(index)}
    for _, place in expansion.points(t.unit(index), at):
        if place[t.unit(index)] not in taken:
            yield from _choices(expansion, indices[1:], place)


def _is_sum(goal: Goal, hypotheses: list[Statement], atoms: Atoms) -> bool:
    """Most steps of a derivation merely add up earlier ones."""
    facts = _facts((*hypotheses, *goal.conditions))
    return bool(facts) and follows_linearly(goal.fact, facts, atoms.signs, atoms.budget)


def _lemmas(
    expansion: Expansion, hypotheses: list[Statement], goals: list[Goal]
) -> Iterator[Statement]:
    yield from lemmas.suprema(expansion)
    if not expansion.enumerating:
        equations = (goal.fact.value for goal in goals if goal.fact.signs == NULL)
        squares = [fact for value in equations for fact in lemmas.square(value)]
        yield from lemmas.vanishing(expansion.moments, _facts(hypotheses) + squares)
        yield from lemmas.projections(expansion)
        yield from lemmas.covariances(expansion)


def _knowledge(
    expansion: Expansion, hypotheses: list[Statement], statements: list[Statement], bounds: bool
) -> Givens:
    """All that is known to hold on every possible sample and for all signs."""
    atoms = expansion.atoms
    means = expansion.moments.consequences(_facts([*hypotheses, *atoms.statements]))
    of_design = list(expansion.selections.facts(bounds=bounds))
    return Givens(atoms, atoms.signs).given([*statements, *means, *of_design, *atoms.statements])


def _facts(statements: Iterable[Statement]) -> list[Fact]:
    return [statement for statement in statements if isinstance(statement, Fact)]


def _divisions(formula: t.Formula) -> int:
    """Hypotheses that say what is not zero come before those that divide by it."""
    return sum(isinstance(node, t.Power | t.Apply) for node in formula.walk())
