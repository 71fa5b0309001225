"""The automatic prover: take a goal apart, and settle each relation by a certificate."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from exactmm.logic.sorts import Sort, letter_of, sort_of
from exactmm.logic.substitution import canonical, fresh, rebound
from exactmm.logic.terms import (
    DESIGN,
    FALSE,
    ZERO,
    And,
    Apply,
    Before,
    Drawn,
    Expect,
    Fold,
    ForAll,
    Formula,
    Implies,
    Inclusion,
    Member,
    Not,
    Operator,
    Or,
    OrderSign,
    Position,
    Relation,
    Sum,
    Term,
    is_elementary,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused, Theorem
from exactmm.prover.kernel.arithmetic import hypotheses_of
from exactmm.prover.tactics import roots, sizes
from exactmm.prover.tactics.certificates import certify
from exactmm.prover.tactics.derived import by_logic, cut, follows, is_distinctness, trivial, under
from exactmm.prover.tactics.elimination import solved_equations, solved_radicands
from exactmm.prover.tactics.facts import Units, has_binder, trichotomy
from exactmm.prover.tactics.inequalities import Reduction
from exactmm.prover.tactics.known_signs import KnownSigns
from exactmm.prover.tactics.nonzero import as_a_factor
from exactmm.prover.tactics.pieces import NEGATION, Algebra, SignedTerm, difference, plus, upright
from exactmm.prover.tactics.rewriting import Simplification

Facts = tuple[Theorem, ...]

DEEPEST_REDUCTION = 3
DEEPEST_STRUCTURE = 6
DEEPEST_SPLIT = 5


class Prover:
    """Each method returns a theorem that rests on the given facts alone, or None."""

    def __init__(self, algebra: Algebra, thorough: bool = True) -> None:
        self.algebra = algebra
        self._thorough = thorough
        self._pending: set[Formula] = set()
        self._side_conditions: dict[tuple[Formula, Facts], Theorem | None] = {}

    def prove(self, goal: Formula, facts: Facts) -> Theorem | None:
        """The goal from the facts, by whatever means there are.

        >>> say(Prover(algebra).prove(formula("x^2 <= x"), given("0 <= x", "x <= 1")))
        0 ≤ x, x ≤ 1 ⊢ x² ≤ x
        """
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
                found = self._first(facts, iter([lambda: self._by_cases(goal, facts)]))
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
        elif goal.variable in taken or letter_of(goal.variable.name).startswith("#"):
            sort = sort_of(goal.variable.name) if goal.variable.kind == "unit" else Sort()
            goal = rebound(goal, fresh(sort.named("#v"), {name for _, name in taken | goal.free}))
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

        def shown(search: Callable[[], SignedTerm | None]) -> Callable[[], Theorem | None]:
            return lambda: self._concluded(goal, search())

        if operator in ("=", ">="):
            yield lambda: self.algebra.restate(trivial(), goal)
            for size in sizes.stated_sizes(facts):
                yield partial(sizes.at_size, goal, size, self.algebra)
        if operator == "=" and not self._may_hold_by_cases(target, facts):
            return
        yield lambda: self._stated(goal, facts)
        if operator == "!=":
            yield shown(
                lambda: as_a_factor(target, self._known_signs(facts, units).basic, self.algebra)
            )
        if not self._thorough and operator != "!=":
            yield shown(lambda: self._certify(target, operator, facts, units, rounds=0))
            return
        if sizes.divides_by_others(goal, self.algebra) and not self.directly(
            sizes.NOT_ALONE, facts
        ):
            yield lambda: self._alone_or_not(goal, facts)
        if operator != "!=":
            yield shown(lambda: self._after_elimination(target, operator, facts, units))
        if operator == "!=":
            for strict in (">", "<"):
                side = Relation(goal.left, strict, goal.right)
                yield partial(self._quickly, side, facts)
            if not self._thorough:
                return
        elif operator == "=":
            yield shown(lambda: self._certify(target, "=", facts, units, rounds=3))
            if self._is_piecewise(target, summed=True):
                sides = (Relation(goal.left, side, goal.right) for side in ("<=", ">="))
                yield lambda: self._all(goal, (self.prove(side, facts) for side in sides))
        else:
            yield shown(lambda: self._show(target, operator, facts, units, DEEPEST_REDUCTION))
        yield lambda: self._by_cases(goal, facts)
        if operator in (">", ">="):
            yield shown(lambda: self._certify(target, operator, facts, units, rounds=3))

    def _after_elimination(
        self, target: Term, operator: Operator, facts: Facts, units: Units
    ) -> SignedTerm | None:
        """Substitute equations and simplify roots; then what is left must be plain."""
        algebra, work = self.algebra, Simplification(target, self.algebra)

        def show(term: Term, relation: Operator) -> SignedTerm | None:
            return self._by_structure(
                term, relation, facts, (*units, *term.units), DEEPEST_STRUCTURE
            )

        work.apply(solved_equations(facts, algebra))
        if operator == "=":
            if any(map(roots.is_root, work.target.walk())):
                work.apply(
                    [lambda x: roots.split(x, show, algebra), lambda x: roots.lowered(x, algebra)]
                )
            return plus(*work.changes).restated(target, algebra) if work.changes else None
        work.apply(solved_radicands(work.target, algebra))
        found = show(work.target, operator)
        if not found and work.changes:
            found = self._certify(work.target, operator, facts, units, rounds=1)
        return found and plus(found, *work.changes).restated(target, algebra)

    def _by_structure(
        self, target: Term, operator: Operator, facts: Facts, units: Units, depth: int
    ) -> SignedTerm | None:
        """An inequality by factoring and going termwise, down to what is plainly known."""

        def smaller(term: Term, relation: Operator) -> SignedTerm | None:
            return self._by_structure(term, relation, facts, (*units, *term.units), depth - 1)

        found = self._certify(target, operator, facts, units, rounds=0)
        if not found and depth:
            found = Reduction(self.algebra, smaller, simple=True).reduce(target, operator)
        return found

    def _is_piecewise(self, term: Term, summed: bool) -> bool:
        """Whether it has a min, max or absolute value: as a factor, or under a sum or mean."""
        atoms = [base for powers in self.algebra.expand(term) for base, _ in powers]
        totals = [base for base in atoms if isinstance(base, Sum | Expect)]
        alone = (base for base in atoms if not has_binder(base))
        nodes = (node for total in totals for node in total.walk()) if summed else alone
        return any(isinstance(n, Apply) and n.function in ("min", "max", "abs") for n in nodes)

    def _may_hold_by_cases(self, target: Term, facts: Facts) -> bool:
        """Whether an equation that is no identity has anything else to go on."""
        atoms = (base for powers in self.algebra.expand(target) for base, _ in powers)
        nodes = [node for base in atoms for node in base.walk()]
        return any(
            isinstance(node, Apply | Fold | OrderSign | Position | Relation) for node in nodes
        ) or any(
            isinstance(node, Member | Drawn | Before)
            or (isinstance(node, Relation) and node.operator != "!=")
            for fact in facts
            for node in fact.conclusion.walk()
        )

    def _alone_or_not(self, goal: Relation, facts: Facts) -> Theorem | None:
        alone = sizes.at_size(goal, 1, self.algebra)
        several = self.prove(goal, (*facts, kernel.assume(sizes.SEVERAL)))
        return several and sizes.either_size(alone, several)

    def _stated(self, goal: Relation, facts: Facts) -> Theorem | None:
        known = self._known_signs(facts, goal.units).ground.relations.items()
        return by_logic(goal, *(fact for f, fact in known if {*f.children} == {*goal.children}))

    def _quickly(self, goal: Relation, facts: Facts) -> Theorem | None:
        piece = self._certify(difference(goal), upright(goal).operator, facts, goal.units, rounds=1)
        return self._concluded(goal, piece)

    def _concluded(self, goal: Relation, piece: SignedTerm | None) -> Theorem | None:
        return self.algebra.restate(piece.prove(), goal) if piece else None

    def _known_signs(self, facts: Facts, units: Units) -> KnownSigns:
        local = {index for fact in facts for index in fact.conclusion.units}
        return KnownSigns.of(facts, (*units, *local), self.algebra)

    def _certify(
        self, target: Term, operator: Operator, facts: Facts, units: Units, rounds: int
    ) -> SignedTerm | None:
        return certify(target, operator, self._known_signs(facts, units), self.algebra, rounds)

    def _show(
        self, target: Term, operator: Operator, facts: Facts, units: Units, depth: int
    ) -> SignedTerm | None:
        """An inequality, by a short certificate or by reduction to simpler ones."""

        def smaller(term: Term, relation: Operator) -> SignedTerm | None:
            found = self._show(term, relation, facts, (*units, *term.units), depth - 1)
            if found or not (has_binder(target) and self._is_piecewise(term, summed=False)):
                return found
            theorem = self._by_cases(Relation(term, relation, ZERO), facts)
            return SignedTerm.of(theorem, self.algebra) if theorem else None

        return (
            self._certify(target, operator, facts, units, rounds=1)
            or (Reduction(self.algebra, smaller).reduce(target, operator) if depth else None)
            or self._certify(target, operator, facts, units, rounds=2)
        )

    def _by_cases(
        self, goal: Formula, facts: Facts, split: frozenset[Formula] = frozenset()
    ) -> Theorem | None:
        """Split on one disjunction after another, until each case is settled."""
        signs = self._known_signs(facts, goal.units)
        target = difference(goal) if isinstance(goal, Relation) else ZERO
        signs.meet(target)
        ground = signs.ground
        plain = (*_plain(facts), *ground.conditions.values(), *ground.relations.values())
        disjunctions = [*ground.disjunctions.values(), *map(trichotomy, signs.disequalities())]
        options = [each for each in disjunctions if each.conclusion not in split]
        options = [each for each in options if not follows(each.conclusion, *plain)]
        if found := by_logic(goal, *plain, *options[:DEEPEST_SPLIT]):
            return found
        if split and isinstance(goal, Relation) and goal.operator != "!=":
            rounds = 3 if goal.operator == "=" else 1
            piece = certify(target, upright(goal).operator, signs, self.algebra, rounds)
            if found := self._concluded(goal, piece):
                return found
        last = not options or len(split) == DEEPEST_SPLIT
        if (found := self._by_contradiction(goal, facts, rounds=2 if last else 1)) or last:
            return found
        disjunction = min(options, key=lambda each: _only_counts(each.conclusion))
        cases = disjunction.conclusion
        assert isinstance(cases, Or)
        settled = []
        for case in cases.members:
            found = self._by_cases(goal, (*facts, kernel.assume(case)), split | {cases})
            if found is None or canonical(case) not in found.hypotheses:
                return found
            settled.append(under(case, found))
        return kernel.propositional(goal, disjunction, *settled)

    def _by_contradiction(self, goal: Formula, facts: Facts, rounds: int) -> Theorem | None:
        if isinstance(goal, Relation) and goal.operator == "=":
            sides = (Relation(goal.left, operator, goal.right) for operator in ("<=", ">="))
            return self._all(goal, (self._by_contradiction(side, facts, rounds) for side in sides))
        denial: Formula = Not(goal)
        if isinstance(goal, Relation):
            denial = Relation(goal.left, NEGATION[goal.operator], goal.right)
        signs = self._known_signs((*facts, kernel.assume(denial)), goal.units)
        absurd = self._absurd(signs, rounds)
        return absurd and kernel.propositional(goal, kernel.discharge(denial, absurd))

    def _absurd(self, signs: KnownSigns, rounds: int) -> Theorem | None:
        for nonzero in signs.disequalities():
            relation = nonzero.conclusion
            assert isinstance(relation, Relation)
            zero = certify(difference(relation), "=", signs, self.algebra, rounds=2)
            if equal := self._concluded(Relation(relation.left, "=", relation.right), zero):
                return kernel.propositional(FALSE, nonzero, equal)
        piece = certify(ZERO, ">", signs, self.algebra, rounds)
        return kernel.propositional(FALSE, piece.prove()) if piece else None

    def _settled(self, theorem: Theorem, facts: Facts) -> Theorem | None:
        """The theorem without the kernel's side conditions, such as non-zero denominators."""
        allowed = {h for fact in facts for h in fact.hypotheses}
        allowed.update(hypotheses_of(self.algebra.design, self.algebra.case.layout))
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


def _only_counts(disjunction: Formula) -> bool:
    """Whether it is about N and n alone. Such a split seldom helps, and so comes last."""
    return disjunction.free <= {DESIGN} and not any(
        isinstance(node, Inclusion) for node in disjunction.walk()
    )


def _plain(facts: Facts) -> list[Theorem]:
    return [fact for fact in facts if not isinstance(fact.conclusion, ForAll)]


def _is_simple(formula: Formula) -> bool:
    """Side conditions mostly follow from the inequalities among the facts."""
    return not any(isinstance(node, Relation) and node.operator == "=" for node in formula.walk())
