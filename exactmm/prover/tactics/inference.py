"""The logic that joins calculations: discharging hypotheses, instances, suprema and infima."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from exactmm.logic.substitution import Value, canonical
from exactmm.logic.terms import (
    FALSE,
    And,
    Bound,
    DesignIs,
    Expect,
    ForAll,
    Formula,
    Implies,
    Not,
    Relation,
    Term,
    Variable,
    conjuncts,
    is_elementary,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused, Theorem
from exactmm.prover.tactics.automatic import Facts, Prover
from exactmm.prover.tactics.derived import by_logic, cut, detach

Values = Mapping[str, Value]


class Reasoner:
    """Each method returns a theorem or raises `Refused`.

    Unlike the automatic prover's, its theorems may rest on less than the facts do: to prove
    A → B or a bound, it discharges the hypotheses of the facts that the condition provides.
    """

    def __init__(self, prover: Prover) -> None:
        self._prover = prover

    def reach(self, goal: Formula, facts: Facts) -> Theorem:
        r"""The goal from the facts, through its logic and its suprema.

        >>> say(Reasoner(Prover(algebra)).reach(formula(r"\sup_{x < 1} 2x \le 2"), ()))
        ⊢ sup_{x:x<1} 2x ≤ 2
        """
        discharges = isinstance(goal, And | Implies | Not)
        if not discharges and (found := by_logic(goal, *facts)):
            return found
        match goal:
            case And(members):
                found = kernel.propositional(goal, *(self.reach(each, facts) for each in members))
            case ForAll(variable, body) if not is_elementary(goal):
                found = kernel.generalise(variable, self.reach(body, facts))
            case Implies(condition, consequence):
                found = self.release(condition, self.reach(consequence, _with(condition, facts)))
            case Not(body) if not is_elementary(goal):
                found = self.release(body, self.reach(FALSE, _with(body, facts)))
            case Relation() if not is_elementary(goal):
                found = self._compare(goal, facts)
            case Relation(low, "<=", high) | Relation(high, ">=", low) if _has_bounds(facts):
                found = self._chained(low, high, facts) or self.calculate(goal, facts)
            case _:
                found = self.calculate(goal, facts)
        return kernel.propositional(goal, found)

    def calculate(self, goal: Formula, facts: Facts) -> Theorem:
        if found := self._prover.prove(goal, facts):
            return found
        raise Refused("no calculation was found that bears it out")

    def release(self, condition: Formula, theorem: Theorem) -> Theorem:
        """condition → conclusion, without the hypotheses that the condition provides.

        Where it says ∃v A, those are what A provides, if nothing else then mentions v.
        """
        given = kernel.assume(condition)
        for part in conjuncts(condition):
            if isinstance(part, Not) and isinstance(denial := part.body, ForAll):
                theorem = self.choose(kernel.propositional(part, given), denial, theorem)
        parts = tuple(kernel.propositional(part, given) for part in conjuncts(condition))
        held = sorted(theorem.hypotheses - given.hypotheses, key=repr)
        lemmas = (by_logic(each, given) or self._follows(each, parts) for each in held)
        return kernel.discharge(condition, cut(theorem, filter(None, lemmas)))

    def _follows(self, hypothesis: Formula, parts: Facts) -> Theorem | None:
        shared = any(_symbols(hypothesis) & _symbols(part.conclusion) for part in parts)
        if not shared or isinstance(hypothesis, DesignIs) or not is_elementary(hypothesis):
            return None
        return self._prover.directly(hypothesis, parts)

    def choose(self, existence: Theorem, denial: ForAll, theorem: Theorem) -> Theorem:
        """From ∃v A, and B from A for an arbitrary v, conclude B."""
        if not isinstance(denial.body, Not):
            raise Refused("it does not say that something exists")
        goal, refusal = theorem.conclusion, Not(theorem.conclusion)
        implication = self.release(denial.body.body, theorem)
        nothing = kernel.propositional(denial.body, implication, kernel.assume(refusal))
        never = kernel.discharge(refusal, kernel.generalise(denial.variable, nothing))
        return kernel.propositional(goal, never, existence)

    def at(self, theorem: Theorem, values: Values, facts: Facts) -> Theorem:
        """An instance. Each condition that the facts bear out is removed; the others remain."""
        free = sorted(v for v in theorem.conclusion.free if v.name in values and v.kind != "unit")
        held = [each for each in sorted(theorem.hypotheses, key=repr) if each.free & set(free)]
        for hypothesis in held:
            theorem = kernel.discharge(hypothesis, theorem)
        for variable in free:
            theorem = kernel.generalise(variable, theorem)
        return self._applied(theorem, values, facts)

    def _applied(self, theorem: Theorem, values: Values, facts: Facts) -> Theorem:
        match theorem.conclusion:
            case ForAll(variable) if variable.name in values and variable.kind != "unit":
                return self._applied(
                    kernel.specialise(theorem, values[variable.name]), values, facts
                )
            case Implies(condition):
                with suppress(Refused):
                    met = self.reach(condition, facts)
                    return self._applied(detach(theorem, met), values, facts)
            case Relation(Bound(_, variable) as extreme, _, other) if variable.name in values:
                return self._applied(_unfolded(extreme, other, theorem), values, facts)
        return theorem

    def member(self, extreme: Bound, values: Values, facts: Facts) -> Theorem:
        """A supremum is at least, and an infimum at most, the value at a point in its range."""
        every = _unfolded(extreme, extreme, None)
        point = kernel.specialise(every, values.get(extreme.variable.name, extreme.variable.name))
        assert isinstance(point.conclusion, Implies)
        return detach(point, self.reach(point.conclusion.condition, facts))

    def _compare(self, goal: Relation, facts: Facts) -> Theorem:
        match goal:
            case Relation(left, "=", right):
                sides = (self._at_most(left, right, facts), self._at_most(right, left, facts))
                return kernel.propositional(goal, *sides)
            case Relation(low, "<=", high) | Relation(high, ">=", low):
                return self._at_most(low, high, facts)
        raise Refused("a strict comparison with a supremum or infimum")

    def _at_most(self, low: Term, high: Term, facts: Facts) -> Theorem:
        if found := self._chained(low, high, facts):
            return found
        for extreme, other, kind in ((low, high, "sup"), (high, low, "inf")):
            if isinstance(extreme, Bound) and extreme.kind == kind:
                equivalence = kernel.bound(extreme, other)
                every = self.reach(_every(equivalence), facts)
                return kernel.propositional(Relation(low, "<=", high), equivalence, every)
        raise Refused("no chain of inequalities leads from one side to the other")

    def _chained(self, low: Term, high: Term, facts: Facts) -> Theorem | None:
        """A chain from ``low`` to ``high`` through the sides of the facts."""
        known = tuple(part for fact in facts for part in _parts(fact))
        relations = [fact.conclusion for fact in known if isinstance(fact.conclusion, Relation)]
        sides = (side for relation in relations for side in (relation.left, relation.right))
        ahead = list(dict.fromkeys(map(canonical, (high, *sides))))
        reached = [(low, kernel.propositional(Relation(low, "<=", low)))]
        for middle, so_far in reached:
            for stop in list(ahead):
                if link := self._link(middle, stop, known):
                    onward = detach(kernel.transitive(low, middle, stop), so_far, link)
                    if stop == canonical(high):
                        return onward
                    ahead.remove(stop)
                    reached.append((stop, onward))
        return None

    def _link(self, low: Term, high: Term, facts: Facts) -> Theorem | None:
        goal = Relation(low, "<=", high)
        if found := by_logic(goal, *facts):
            return found
        if is_elementary(goal):
            return self._prover.directly(goal, facts)
        if isinstance(low, Bound) and isinstance(high, Bound) and low.kind == high.kind:
            with suppress(Refused):
                return self._between_bounds(low, high, facts)
        return None

    def _between_bounds(self, low: Bound, high: Bound, facts: Facts) -> Theorem:
        """Compare two suprema, or two infima, point by point."""
        outer, inner = (low, high) if low.kind == "sup" else (high, low)
        if outer.variable.kind != inner.variable.kind:
            raise Refused("they range over different things")
        equivalence = kernel.bound(outer, inner)
        within = _with(outer.where, ())
        point = self.member(inner, {inner.variable.name: outer.variable.name}, within)
        every = self.reach(_every(equivalence), (point,))
        return kernel.propositional(Relation(low, "<=", high), equivalence, every)


def averaged(below: Theorem) -> Theorem:
    """From a ≤ b, the same of the mean of a over all its signs."""
    assert isinstance(below.conclusion, Relation)
    average, ceiling = below.conclusion.left, below.conclusion.right
    for signs in sorted(variable for variable in average.free if variable.kind == "signs"):
        average = Expect(signs, average)
        below = detach(kernel.average_below(average, ceiling), kernel.generalise(signs, below))
    return below


def _has_bounds(facts: Facts) -> bool:
    sides = (side for fact in facts for side in fact.conclusion.children)
    return any(isinstance(side, Bound) for side in sides)


def _symbols(formula: Formula) -> frozenset[Variable]:
    return frozenset(variable for variable in formula.free if variable.kind != "unit")


def _with(condition: Formula, facts: Facts) -> Facts:
    return (*facts, *_parts(kernel.assume(condition)))


def _parts(theorem: Theorem) -> Iterator[Theorem]:
    return (kernel.propositional(part, theorem) for part in conjuncts(theorem.conclusion))


def _every(equivalence: Theorem) -> Formula:
    """The ∀ side of `kernel.bound`."""
    return next(
        node for node in equivalence.conclusion.children[0].children if isinstance(node, ForAll)
    )


def _unfolded(extreme: Bound, other: Term, theorem: Theorem | None) -> Theorem:
    equivalence = kernel.bound(extreme, other)
    return kernel.propositional(_every(equivalence), equivalence, *filter(None, [theorem]))
