"""The automatic prover: take a goal apart, and settle each relation by a certificate."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from exactmm.logic.substitution import canonical, fresh, rebound
from exactmm.logic.terms import (
    FALSE,
    ZERO,
    And,
    Apply,
    Before,
    DesignIs,
    Fold,
    ForAll,
    Formula,
    Implies,
    Member,
    Not,
    Operator,
    Or,
    Relation,
    Term,
    is_elementary,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused, Theorem
from exactmm.prover.tactics.certificates import certify
from exactmm.prover.tactics.derived import by_logic, cut, is_distinctness, trivial, under
from exactmm.prover.tactics.facts import Units, trichotomy
from exactmm.prover.tactics.inequalities import Reduction
from exactmm.prover.tactics.pieces import NEGATION, Algebra, Piece, difference, upright
from exactmm.prover.tactics.supply import Supply

Facts = tuple[Theorem, ...]

DEEPEST_REDUCTION = 3
DEEPEST_SPLIT = 5


class Prover:
    """Each method returns a theorem that rests on the given facts alone, or None."""

    def __init__(self, algebra: Algebra, thorough: bool = True) -> None:
        self.algebra = algebra
        self._thorough = thorough
        self._supplies: dict[tuple[Facts, Units], Supply] = {}
        self._pending: set[Formula] = set()
        self._side_conditions: dict[tuple[Formula, Facts], Theorem | None] = {}

    def prove(self, goal: Formula, facts: Facts) -> Theorem | None:
        for fact in facts:
            if canonical(fact.conclusion) == canonical(goal):
                return kernel.propositional(goal, fact)
        match goal:
            case ForAll():
                found = self._for_all(goal, facts)
            case Implies(condition, consequence):
                found = self.prove(consequence, (*facts, kernel.assume(condition)))
                found = found and kernel.discharge(condition, found)
            case And(members):
                found = self._all(goal, (self.prove(member, facts) for member in members))
            case _ if found := by_logic(goal, *_plain(facts)):
                pass
            case Relation() if is_elementary(goal):
                found = self._first(facts, self._attempts(goal, facts))
            case _:
                found = self._first(facts, iter([lambda: self._by_contradiction(goal, facts)]))
        return found and kernel.propositional(goal, found)

    def directly(self, goal: Formula, facts: Facts) -> Theorem | None:
        """As `prove`, but by a linear combination of the facts or not at all."""
        return Prover(self.algebra, thorough=False).prove(goal, facts)

    def _for_all(self, goal: ForAll, facts: Facts) -> Theorem | None:
        taken = {v for fact in facts for each in fact.hypotheses for v in each.free}
        if goal.variable.kind in ("sample", "signs", "design"):
            facts = tuple(
                f for f in facts if all(goal.variable not in h.free for h in f.hypotheses)
            )
        elif goal.variable in taken or goal.variable.name.startswith("#"):
            goal = rebound(goal, fresh("#v", {name for _, name in taken | goal.free}))
        found = self.prove(goal.body, facts)
        return found and kernel.generalise(goal.variable, found)

    def _all(self, goal: Formula, parts: Iterator[Theorem | None]) -> Theorem | None:
        proved = []
        for part in parts:
            if part is None:
                return None
            proved.append(part)
        return kernel.propositional(goal, *proved)

    def _first(
        self, facts: Facts, attempts: Iterator[Callable[[], Theorem | None]]
    ) -> Theorem | None:
        for attempt in attempts:
            with suppress(Refused):
                if (found := attempt()) and (found := self._settled(found, facts)):
                    return found
        return None

    def _attempts(self, goal: Relation, facts: Facts) -> Iterator[Callable[[], Theorem | None]]:
        """From the cheapest to the dearest."""
        target, operator, units = difference(goal), upright(goal).operator, goal.units

        def shown(search: Callable[[], Piece | None]) -> Callable[[], Theorem | None]:
            return lambda: self._concluded(goal, search())

        if operator in ("=", ">="):
            yield lambda: self.algebra.restate(trivial(), goal)
        if operator == "=" and not self._may_hold_by_cases(target, facts):
            return
        yield lambda: self._stated(goal, facts)
        if not self._thorough and operator != "!=":
            yield shown(lambda: self._certify(target, operator, facts, units, rounds=0))
            return
        if operator == "!=":
            for strict in (">", "<"):
                side = Relation(goal.left, strict, goal.right)
                yield lambda side=side: self._quickly(side, facts)  # type: ignore[misc]
        elif operator == "=":
            yield shown(lambda: self._certify(target, "=", facts, units, rounds=3))
        else:
            yield shown(lambda: self._show(target, operator, facts, units, DEEPEST_REDUCTION))
        yield lambda: self._by_contradiction(goal, facts)
        if operator in (">", ">="):
            yield shown(lambda: self._certify(target, operator, facts, units, rounds=3))

    def _may_hold_by_cases(self, target: Term, facts: Facts) -> bool:
        """Whether an equation that is no identity has anything else to go on."""
        atoms = (base for powers in self.algebra.expand(target) for base, _ in powers)
        nodes = [node for base in atoms for node in base.walk()]
        return any(isinstance(node, Apply | Fold | Relation) for node in nodes) or any(
            isinstance(node, Member | Before)
            or (isinstance(node, Relation) and node.operator != "!=")
            for fact in facts
            for node in fact.conclusion.walk()
        )

    def _stated(self, goal: Relation, facts: Facts) -> Theorem | None:
        known = self._supply(facts, goal.units).ground.relations.values()
        return next(filter(None, (by_logic(goal, fact) for fact in known)), None)

    def _quickly(self, goal: Relation, facts: Facts) -> Theorem | None:
        piece = self._certify(difference(goal), upright(goal).operator, facts, goal.units, rounds=1)
        return self._concluded(goal, piece)

    def _concluded(self, goal: Relation, piece: Piece | None) -> Theorem | None:
        return self.algebra.restate(piece.prove(), goal) if piece else None

    def _supply(self, facts: Facts, units: Units) -> Supply:
        local = {index for fact in facts for index in fact.conclusion.units}
        key = (facts, tuple(sorted({*units, *local})))
        if key not in self._supplies:
            self._supplies[key] = Supply(*key, self.algebra)
        return self._supplies[key]

    def _certify(
        self, target: Term, operator: Operator, facts: Facts, units: Units, rounds: int
    ) -> Piece | None:
        return certify(target, operator, self._supply(facts, units), self.algebra, rounds)

    def _show(
        self, target: Term, operator: Operator, facts: Facts, units: Units, depth: int
    ) -> Piece | None:
        """An inequality, by a short certificate or by reduction to simpler ones."""

        def smaller(term: Term, relation: Operator) -> Piece | None:
            return self._show(term, relation, facts, (*units, *term.units), depth - 1)

        return (
            self._certify(target, operator, facts, units, rounds=1)
            or (Reduction(self.algebra, smaller).reduce(target, operator) if depth else None)
            or self._certify(target, operator, facts, units, rounds=2)
        )

    def _by_contradiction(self, goal: Formula, facts: Facts) -> Theorem | None:
        if isinstance(goal, Relation) and goal.operator == "=":
            sides = (Relation(goal.left, operator, goal.right) for operator in ("<=", ">="))
            return self._all(goal, (self._by_contradiction(side, facts) for side in sides))
        denial: Formula = Not(goal)
        if isinstance(goal, Relation):
            denial = Relation(goal.left, NEGATION[goal.operator], goal.right)
        absurd = self._refute((*facts, kernel.assume(denial)), goal.units, frozenset())
        return absurd and kernel.propositional(goal, kernel.discharge(denial, absurd))

    def _refute(self, facts: Facts, units: Units, split: frozenset[Formula]) -> Theorem | None:
        """A contradiction, by cases on the disjunctions if need be."""
        supply = self._supply(facts, units)
        ground = supply.ground
        plain = (*ground.conditions.values(), *ground.relations.values())
        if by_logic(FALSE, *_plain(facts)):
            return kernel.propositional(FALSE, *_plain(facts))
        for nonzero in supply.disequalities():
            relation = nonzero.conclusion
            assert isinstance(relation, Relation)
            if zero := certify(difference(relation), "=", supply, self.algebra, rounds=2):
                equal = Relation(relation.left, "=", relation.right)
                return kernel.propositional(
                    FALSE, nonzero, self.algebra.restate(zero.prove(), equal)
                )
        options = [*ground.disjunctions.values(), *map(trichotomy, supply.disequalities())]
        options = [o for o in options if o.conclusion not in split]
        options = [o for o in options if not by_logic(o.conclusion, *plain)]
        last = not options or len(split) == DEEPEST_SPLIT
        if absurd := certify(ZERO, ">", supply, self.algebra, rounds=2 if last else 1):
            return kernel.propositional(FALSE, absurd.prove())
        return None if last else self._by_cases(options[0], facts, units, split)

    def _by_cases(
        self, disjunction: Theorem, facts: Facts, units: Units, split: frozenset[Formula]
    ) -> Theorem | None:
        cases = disjunction.conclusion
        assert isinstance(cases, Or)
        excluded = []
        for case in cases.members:
            absurd = self._refute((*facts, kernel.assume(case)), units, split | {cases})
            if absurd is None or canonical(case) not in absurd.hypotheses:
                return absurd
            excluded.append(under(case, absurd))
        return kernel.propositional(FALSE, disjunction, *excluded)

    def _settled(self, theorem: Theorem, facts: Facts) -> Theorem | None:
        """The theorem without the kernel's side conditions, such as non-zero denominators."""
        allowed = {DesignIs(self.algebra.design), *(h for fact in facts for h in fact.hypotheses)}
        for need in sorted(theorem.hypotheses - allowed, key=repr):
            if need in self._pending:
                return None
            if (need, facts) not in self._side_conditions:
                self._side_conditions[need, facts] = self._side_condition(need, facts)
            if (lemma := self._side_conditions[need, facts]) is None:
                return None
            theorem = cut(theorem, [lemma])
        return theorem

    def _side_condition(self, need: Formula, facts: Facts) -> Theorem | None:
        if is_distinctness(need):
            return by_logic(need, *_plain(facts))
        self._pending.add(need)
        try:
            simple = tuple(fact for fact in facts if _is_simple(fact.conclusion))
            return self.prove(need, simple) or (
                self.prove(need, facts) if simple != facts else None
            )
        finally:
            self._pending.remove(need)


def _plain(facts: Facts) -> list[Theorem]:
    return [fact for fact in facts if not isinstance(fact.conclusion, ForAll)]


def _is_simple(formula: Formula) -> bool:
    """Side conditions mostly follow from the inequalities among the facts."""
    return not any(isinstance(node, Relation) and node.operator == "=" for node in formula.walk())
