"""Showing that a polynomial has a given sign, by rules each of which is sound on its own."""

from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_

from flint import fmpq

from exactmm.finite.symbolic.certificates import contradicts
from exactmm.finite.symbolic.facts import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    NULL,
    POSITIVE,
    Alternatives,
    Fact,
    raised,
    sign_of,
    times,
    within,
)
from exactmm.finite.symbolic.knowledge import Division, Givens
from exactmm.finite.symbolic.polynomials import (
    ONE,
    ZERO,
    Monomial,
    Polynomial,
    TooLarge,
    bits,
    packed,
    powers,
    term,
    total,
    variable,
)

MAX_DEPTH = 7  # of rules within rules
MAX_RENAMINGS = 40
MAX_SQUARED_TERMS = 300

Tactic = Callable[[Fact, Givens, int], bool]


class Exhausted(Exception):
    """The effort allowed for one goal is spent."""


class SignProof:
    """``effort`` counts subgoals, so that a goal fails at the same point on every machine."""

    def __init__(self, effort: int, *, thorough: bool) -> None:
        self.effort, self.thorough = effort, thorough

    def shows(self, goal: Fact, known: Givens) -> bool:
        try:
            return self._by_cases(goal.upright, known)
        except Exhausted:
            return False

    def _spend(self, amount: int = 1) -> None:
        self.effort -= amount
        if self.effort < 0:
            raise Exhausted

    def _by_cases(self, goal: Fact, known: Givens) -> bool:
        if self._directly(goal, known):
            return True
        if goal.signs in (POSITIVE, NONNEGATIVE) and self._by_units(goal, known):
            return True
        cases = _relevant_cases(goal, known)
        if cases is None:
            return self.thorough and self._at_length(goal, known)
        self._spend(2)
        branches = (known.given(option, without=cases) for option in cases.options)
        return all(self._by_cases(goal, branch) for branch in branches)

    def _directly(self, goal: Fact, known: Givens) -> bool:
        self._spend()
        if known.absurd or within(known.signs.of(goal.value), goal.signs):
            return True
        reduced = Fact(known.reduce(goal.value), goal.signs)
        if not known.signs.simplify(reduced):
            return True
        if goal.signs == NULL and not self.thorough:
            return False
        if goal.signs == NONZERO and known.given([goal.denial]).absurd:
            return True

        def holds(fact: Fact) -> bool:
            stated = Fact(goal.value if fact.value is reduced.value else -goal.value, fact.signs)
            return (bool(known.rules) and self._combines(stated, known.stated, known)) or (
                self._positive(fact, known, 1)
            )

        return _two_sided(reduced, holds)

    def _at_length(self, goal: Fact, known: Givens) -> bool:
        reduced = Fact(known.reduce(goal.value), goal.signs)
        if _two_sided(reduced, lambda fact: self._positive(fact, known, MAX_DEPTH)):
            return True
        if known.rules and _two_sided(goal, lambda x: self._combines(x, known.stated, known, True)):
            return True
        if goal.signs != NULL or len(reduced.value) > MAX_SQUARED_TERMS:
            return False
        return self._combines(Fact(-(reduced.value**2), NONNEGATIVE), known.facts, known, True)

    def _by_units(self, goal: Fact, known: Givens) -> bool:
        """Treat a sum unit by unit, sharing out the terms that belong to no unit."""

        def units(monomial: Monomial) -> int:
            own = monomial[0] | known.atoms.owners(monomial[1])
            return reduce(or_, (known.atoms[atom].units for atom in powers(monomial[2])), own)

        groups = goal.value.grouped(units)
        common = groups.pop(0, ZERO)
        if len(groups) < 2 or reduce(or_, groups) in groups:
            return False
        share = common.scaled(fmpq(1, len(groups)))
        trial = SignProof(allowance := self.effort // 2, thorough=self.thorough)
        try:
            return all(trial._summand(Fact(x + share, goal.signs), known) for x in groups.values())
        except Exhausted:
            return False
        finally:
            self._spend(allowance - trial.effort)

    def _summand(self, goal: Fact, known: Givens) -> bool:
        if self._directly(goal, known):
            return True
        cases = _relevant_cases(goal, known, nearby=False)
        if cases is None:
            return self.thorough and self._at_length(goal, known)
        self._spend(2)
        return all(self._summand(goal, known.given(x, without=cases)) for x in cases.options)

    def _positive(self, goal: Fact, known: Givens, depth: int) -> bool:
        """Show an inequality, ≥ 0 or > 0, whose value is already reduced."""
        self._spend()
        if known.absurd or not known.signs.simplify(goal):
            return True
        tactics: list[Tactic] = [self._linearly]
        if depth > 0:
            tactics += [self._by_factors]
        if depth > 1:
            tactics += [self._by_renaming, self._by_powers, self._with_squares]
            tactics += [self._by_squaring, self._by_discriminant]
        for tactic in tactics:
            try:
                if tactic(goal, known, depth - 1):
                    return True
            except TooLarge:
                continue
        return False

    def _combines(
        self, goal: Fact, facts: list[Fact], known: Givens, thorough: bool = False
    ) -> bool:
        denial, budget = goal.denial.upright, known.atoms.budget
        self._spend(10 if thorough else 0)
        return contradicts(denial, facts, known.signs, budget, thorough=thorough)

    def _linearly(self, goal: Fact, known: Givens, depth: int) -> bool:
        return bool(known.facts) and self._combines(goal, known.facts, known)

    def _with_squares(self, goal: Fact, known: Givens, depth: int) -> bool:
        return self._combines(goal, known.facts, known, thorough=True)

    def _by_factors(self, goal: Fact, known: Givens, depth: int) -> bool:
        """Find the sign of each factor; the last in doubt must have the one still needed."""
        number, factors = goal.value.factors()
        signs, doubtful = sign_of(number), []
        for factor, k in factors.items():
            own = raised(known.signs.of(factor), k)
            if within(own, goal.signs) or within(times(own, NEGATIVE), goal.signs):
                signs = times(signs, own)
            else:
                doubtful.append((factor, k))
        if len(factors) < 2 and set(factors.values()) <= {1}:
            return False
        for position, (factor, k) in enumerate(sorted(doubtful, key=lambda x: len(x[0])), 1):
            directions = [1, -1]
            if position == len(doubtful) and k % 2:
                directions = [1 if signs & POSITIVE else -1]
            sides = (
                d
                for d in directions
                if self._positive(Fact(factor.scaled(d), goal.signs), known, depth)
            )
            if (direction := next(sides, None)) is None:
                return False
            signs = times(signs, raised(times(goal.signs, sign_of(fmpq(direction))), k))
        return within(signs, goal.signs)

    def _by_renaming(self, goal: Fact, known: Givens, depth: int) -> bool:
        """Change variables so that bounds become signs: x = L + t for x ≥ L, π = 1/(1 + t)."""
        value, renamed = goal.value, known
        for _ in range(MAX_RENAMINGS):
            if not (renaming := next(_renamings(value, renamed), None)):
                break
            renamed = renamed.renaming(*renaming)
            value = renamed.reduce(value)
            if not renamed.signs.simplify(Fact(value, goal.signs)):
                return True
        return renamed is not known and self._positive(Fact(value, goal.signs), renamed, depth)

    def _by_powers(self, goal: Fact, known: Givens, depth: int) -> bool:
        """Group the terms by their powers of the positive atoms that no fact ties to the others."""
        tied = {atom for fact in known.facts if len(fact.value) > 1 for atom in fact.atoms}
        loose = {x for x in goal.atoms - tied if within(known.signs.atoms.get(x, ANY), NONNEGATIVE)}
        groups = goal.value.grouped(
            lambda m: sum(packed(*item) for item in powers(m[2]).items() if item[0] in loose)
        )
        parts = dict.fromkeys(group * term((0, 0, -key)) for key, group in groups.items())
        if len(groups) < 2 or goal.signs == POSITIVE:
            return False
        if any(known.signs.of(part) == NEGATIVE for part in parts):
            return False
        return all(
            self._positive(Fact(x, NONNEGATIVE), known, depth) for x in sorted(parts, key=len)
        )

    def _by_squaring(self, goal: Fact, known: Givens, depth: int) -> bool:
        """u ≥ v if u ≥ 0 and u² ≥ v². That gets rid of square roots."""
        roots = {
            r.atom for r in known.rules if isinstance(r, Division) and r.head == packed(r.atom, 2)
        }
        if not roots & goal.atoms or len(goal.value) > MAX_SQUARED_TERMS:
            return False
        groups = goal.value.grouped(lambda m: bool(roots & powers(m[2]).keys()))
        gains = goal.value.grouped(lambda m: goal.value.terms[m] > 0).get(True, ZERO)
        return any(
            self._positive(Fact(u, NONNEGATIVE), known, 1)
            and self._positive(
                Fact(known.reduce(u**2 - (u - goal.value) ** 2), goal.signs), known, depth
            )
            for u in dict.fromkeys((gains, *groups.values()))
            if u and u != goal.value
        )

    def _by_discriminant(self, goal: Fact, known: Givens, depth: int) -> bool:
        """ax² + bx + c ≥ 0 if a ≥ 0, c ≥ 0 and 4ac ≥ b²; for a > 0, c takes care of itself."""
        if len(goal.value) > MAX_SQUARED_TERMS:
            return False
        quadratics = []
        for atom in sorted(goal.atoms):
            parts = goal.value.coefficients(atom)
            if max(parts) == 2 and min(parts) == 0 and known.signs.of(parts[2]) & POSITIVE:
                signed = known.signs.atoms.get(atom, ANY) in (POSITIVE, NONNEGATIVE)
                quadratics.append((signed, len(parts[2]), atom, parts))
        if not quadratics:
            return False
        parts = min(quadratics)[-1]
        a, b, c = (parts.get(k, ZERO) for k in (2, 1, 0))
        needs = [Fact((a * c).scaled(4) - b**2, goal.signs)]
        if known.signs.of(a) != POSITIVE:
            needs = [Fact(a, NONNEGATIVE), *needs, Fact(c, NONNEGATIVE)]
        return all(self._positive(need, known, depth + 1) for need in needs)


def _two_sided(goal: Fact, holds: Callable[[Fact], bool]) -> bool:
    """Reduce an equation to two inequalities, and ≠ to one of two."""
    if goal.signs == NULL:
        return all(holds(Fact(x, NONNEGATIVE)) for x in (goal.value, -goal.value))
    if goal.signs == NONZERO:
        return any(holds(Fact(x, POSITIVE)) for x in (goal.value, -goal.value))
    return holds(goal)


def _relevant_cases(goal: Fact, known: Givens, *, nearby: bool = True) -> Alternatives | None:
    """The case distinction that bears most on the goal, if any does."""
    value = known.reduce(goal.value)
    ties = [fact.atoms for fact in known.facts if fact.atoms & value.atoms and nearby]
    for atoms in (value.atoms, value.atoms.union(*ties)):
        if touching := [cases for cases in known.cases if cases.atoms & atoms]:
            closest = max(touching, key=lambda c: (-len(c.atoms - atoms), len(c.atoms & atoms)))
            if nearby or max(closest.atoms) in atoms:
                return closest
    indicators, signs = value.masks
    for bit in bits(indicators):
        return Alternatives(tuple((Fact(term((1 << bit, 0, 0)) - x, NULL),) for x in (ZERO, ONE)))
    for bit in bits(signs):
        return Alternatives(tuple((Fact(term((0, 1 << bit, 0)) - x, NULL),) for x in (-ONE, ONE)))
    return known.cases[0] if nearby and known.cases and not value.atoms else None


def _renamings(value: Polynomial, known: Givens) -> Iterator[tuple[Division, Fact]]:
    """Ways to replace an atom of ``value`` by the slack in one of its bounds, losing nothing."""
    signs = known.signs
    bounds = [f for f in known.facts if f.signs in (POSITIVE, NONNEGATIVE) and len(f.value) > 1]
    bounds = sorted((f for f in bounds if f.value.masks == (0, 0)), key=lambda f: len(f.value))
    for fact in bounds:
        for atom in sorted(fact.atoms & value.atoms, key=lambda x: (-known.atoms[x].rank, -x)):
            parts = fact.value.coefficients(atom)
            if set(parts) != {0, 1} or len(parts[1]) > 1:
                continue
            slope, rest = signs.of(parts[1]), signs.termwise(parts[0])
            own, (monomial,) = signs.atoms.get(atom, ANY), (parts[1] * variable(atom)).terms
            free = own == ANY or (
                own in (POSITIVE, NONNEGATIVE)
                and known.atoms[atom].mean
                and known.atoms[atom].rank > known.atoms.size
            )
            if slope in (POSITIVE, NEGATIVE) and (
                free or (slope == POSITIVE and within(rest, NONPOSITIVE))
            ):
                slack = known.atoms.slack(fact.value)
                yield known.division(fact.value - slack, atom, monomial), Fact(slack, fact.signs)
            elif own == POSITIVE and slope == NEGATIVE and rest == POSITIVE and len(parts[0]) == 1:
                slack = known.atoms.slack(fact.value)
                zero = total([fact.value * variable(atom, -1), -slack])
                (head,) = (parts[0] * variable(atom, -1)).terms
                yield known.division(zero, atom, head), Fact(slack, fact.signs)
