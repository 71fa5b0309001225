"""What is known in one branch of an argument, with its equations turned into rewriting rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass

from exactmm.finite.symbolic.atoms import Atoms
from exactmm.finite.symbolic.facts import (
    ABSURD,
    ANY,
    NULL,
    POSITIVE,
    Alternatives,
    Fact,
    Signs,
    Statement,
    either,
)
from exactmm.finite.symbolic.polynomials import (
    UNIT,
    Monomial,
    Polynomial,
    TooLarge,
    packed,
    powers,
    term,
    total,
    variable,
)

MAX_REDUCED_TERMS = 100_000


@dataclass(frozen=True)
class Division:
    """Division by an equation ``zero`` = 0, whose term of highest degree in ``atom`` is ``head``.

    Each step subtracts an explicit multiple of ``zero``, so the value is unchanged. If the atom
    has negative powers, the polynomial is first multiplied by a positive power of it, ``step``
    at a time, which keeps the sign.
    """

    zero: Polynomial
    atom: int
    head: int
    step: int

    def apply(self, value: Polynomial) -> Polynomial:
        if self.atom not in value.atoms:
            return value
        direction = 1 if powers(self.head)[self.atom] > 0 else -1
        lowest = min(direction * powers(e).get(self.atom, 0) for _, _, e in value.terms)
        if lowest < 0:
            value *= variable(self.atom, -direction * (lowest - lowest % self.step))
        needs = powers(self.head).items()
        while cofactor := {
            (i, s, e - self.head): c
            for (i, s, e), c in value.terms.items()
            if all(powers(e).get(atom, 0) * k >= k * k for atom, k in needs)
        }:
            value -= Polynomial(cofactor) * self.zero
            if len(value) > MAX_REDUCED_TERMS:
                raise TooLarge
        return value


@dataclass(frozen=True)
class Fixing:
    """One indicator or one sign has this value."""

    indicator: int
    sign: int
    value: int

    def apply(self, value: Polynomial) -> Polynomial:
        groups = value.grouped(lambda m: bool(m[0] & self.indicator or m[1] & self.sign))
        if True not in groups:
            return value
        terms = groups.pop(True).terms.items()
        rest = Polynomial({(i & ~self.indicator, s & ~self.sign, e): c for (i, s, e), c in terms})
        return total([rest.scaled(self.value), *groups.values()])


Rule = Division | Fixing


class Givens:
    """``stated`` holds the facts as they came; ``facts`` and ``cases`` what the rules leave."""

    def __init__(self, atoms: Atoms, signs: Signs) -> None:
        self.atoms, self.signs = atoms, signs
        self.stated: list[Fact] = []
        self.rules: list[Rule] = []
        self.facts: list[Fact] = []
        self.cases: list[Alternatives] = []
        self.absurd = False

    def given(self, statements: Iterable[Statement], without: Alternatives | None = None) -> Givens:
        known, statements = self._copy(), list(statements)
        known.cases = [cases for cases in known.cases if cases is not without]
        known.stated += [each.upright for each in statements if isinstance(each, Fact)]
        known._absorb(statements)
        return known

    def renaming(self, rule: Division, slack: Fact) -> Givens:
        """With an equation that defines a new atom, whose sign is ``slack``."""
        known = self._copy()
        known.signs.learn(slack)
        known._absorb(known._adopt(rule))
        return known

    def reduce(self, value: Polynomial) -> Polynomial:
        """A polynomial that has the same sign, with what the equations determine eliminated."""
        self.atoms.budget.check()
        for rule in self.rules:
            value = rule.apply(value)
        return value

    def _copy(self) -> Givens:
        known = copy(self)
        known.signs, known.stated = self.signs.copy(), list(self.stated)
        known.rules, known.facts, known.cases = list(self.rules), list(self.facts), list(self.cases)
        return known

    def _absorb(self, pending: list[Statement]) -> None:
        while pending and not self.absurd:
            facts = [each for each in pending if isinstance(each, Fact)]
            self.cases += [each for each in pending if isinstance(each, Alternatives)]
            pending = []
            for fact in sorted(dict.fromkeys(facts), key=self._urgency):
                pending += self._add(fact)
            if not pending:
                pending = self._prune()

    def _urgency(self, fact: Fact) -> tuple[bool, int, int]:
        """Signs first, since they say what an equation may be divided by."""
        rank = max((self.atoms[atom].rank for atom in fact.atoms), default=0)
        moment = fact.signs == NULL and rank > self.atoms.size + 1
        return fact.signs == NULL, -moment, len(fact.value)

    def _add(self, fact: Fact) -> list[Statement]:
        """Take in a fact, and return what has to be looked at again."""
        reduced, again = Fact(self.reduce(fact.value), fact.signs).upright, []
        simplified = self.signs.simplify(reduced)
        if not simplified and reduced.signs != NULL:
            # Its sign is on record, but a certificate may need it as a summand.
            plain = self.signs.termwise(reduced.value)
            self.facts += [reduced] if plain & ~reduced.signs and reduced not in self.facts else []
        for simple in simplified:
            if isinstance(simple, Alternatives):
                self.absurd = True
            elif self.signs.of(simple.value) & simple.signs != NULL:
                self.signs.learn(simple)
                self.facts.append(Fact(simple.value, self.signs.of(simple.value)).upright)
            else:
                again += self._solve(simple.value)
        return again

    def _solve(self, zero: Polynomial) -> list[Statement]:
        factors = zero.factors()[1]
        if len(factors) > 1:
            self.cases.append(Alternatives(tuple((Fact(factor, NULL),) for factor in factors)))
        rule = _fixing(zero) or min(self._divisions(zero), key=self._cost, default=None)
        if rule:
            return self._adopt(rule)
        self.signs.learn(Fact(zero, NULL))
        self.facts.append(Fact(zero, NULL))
        return []

    def _divisions(self, zero: Polynomial) -> Iterator[Division]:
        """One for each atom whose highest power stands in a single term."""
        highest: dict[int, tuple[int, Monomial]] = {}
        count: Counter[tuple[int, int]] = Counter()
        for monomial in zero.terms:
            for atom, k in powers(monomial[2]).items():
                count[atom, k] += 1
                highest[atom] = max(highest.get(atom, (k, monomial)), (k, monomial))
        heads = [(a, m) for a, (k, m) in highest.items() if k > 0 and count[a, k] == 1 and not m[0]]
        for atom, monomial in heads:
            yield self.division(zero, atom, monomial)

    def division(self, zero: Polynomial, atom: int, monomial: Monomial) -> Division:
        """Divide the equation by the factors of this term that are known not to be zero."""
        invertible = self.signs.is_invertible
        kept = (x for x in powers(monomial[2]).items() if x[0] == atom or not invertible(x[0]))
        head = sum(packed(*item) for item in kept)
        zero = (zero * term((0, monomial[1], head - monomial[2]))).scaled(1 / zero.terms[monomial])
        return Division(zero, atom, head, 1 if self.signs.atoms.get(atom) == POSITIVE else 2)

    def _cost(self, rule: Division) -> tuple[int, ...]:
        head = powers(rule.head)
        spreads = self.signs.is_invertible(rule.atom) and len(rule.zero) > 2
        return len(head), spreads, head[rule.atom], -self.atoms[rule.atom].rank, -rule.atom

    def _adopt(self, rule: Rule) -> list[Statement]:
        self.rules.append(rule)
        again: list[Statement] = []
        if isinstance(rule, Division):
            if (signs := self.signs.atoms.get(rule.atom, ANY)) != ANY:
                again.append(Fact(variable(rule.atom), signs))
            if len(powers(rule.head)) > 1 or abs(powers(rule.head)[rule.atom]) > 1:
                self.facts.append(Fact(rule.zero, NULL))  # the rule does not use it up
        facts, self.facts = self.facts, []
        for fact in facts:
            own = isinstance(rule, Division) and fact.value is rule.zero
            (self.facts if own or rule.apply(fact.value) is fact.value else again).append(fact)
        return again

    def _prune(self) -> list[Statement]:
        """Drop the options that are plainly false, and return the last one left of any cases."""
        cases, self.cases, decided = self.cases, [], list[Statement]()
        for each in dict.fromkeys(cases):
            match self._settled(each):
                case (Alternatives() as open_cases,):
                    self.cases.append(open_cases)
                    self.absurd |= open_cases == ABSURD
                case statements:
                    decided += statements
        return decided

    def _settled(self, statement: Statement) -> tuple[Statement, ...]:
        if isinstance(statement, Fact):
            return self.signs.settle(Fact(self.reduce(statement.value), statement.signs))
        return either(
            [settled for part in option for settled in self._settled(part)]
            for option in statement.options
        )


def _fixing(zero: Polynomial) -> Fixing | None:
    indicator, sign = zero.masks
    if zero.atoms or indicator.bit_count() + sign.bit_count() != 1:
        return None
    value = -zero.terms.get(UNIT, 0) / zero.terms[indicator, sign, 0]
    return Fixing(indicator, sign, int(value)) if value in (1, 0 if indicator else -1) else None
