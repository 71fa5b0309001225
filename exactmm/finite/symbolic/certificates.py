"""Contradictions of the form: these non-negative quantities, one of them positive, add up to 0.

The quantities are multiples of known facts, squares and single terms. Choosing them is guesswork,
and so is the linear program that finds the weights; the sum is then checked exactly.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.symbolic.facts import (
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    NULL,
    POSITIVE,
    Fact,
    Signs,
    sign_of,
    times,
    within,
)
from exactmm.finite.symbolic.polynomials import (
    UNIT,
    ZERO,
    Monomial,
    Polynomial,
    powers,
    term,
    total,
)
from exactmm.simplex import combination

MAX_PAIRINGS = 400_000  # of a term in use with a term of a fact, in one round
MAX_ENTRIES = 60_000  # of the linear program
MAX_MULTIPLES = 120  # added in one round
MAX_MULTIPLIED_FACTS = 12
MAX_SQUARED_TERMS = 400


def contradicts(
    denial: Fact, facts: Sequence[Fact], signs: Signs, budget: Budget, *, thorough: bool
) -> bool:
    """Whether an inequality, in the form ≥ 0 or > 0, contradicts the facts."""
    facts = [fact for fact in dict.fromkeys(facts) if fact.signs != NONZERO and fact.value]
    if _cancel([denial, *facts], signs, budget):
        return True
    summands = [denial]
    if thorough:
        facts += _products(denial, facts)
        summands += _squares(denial.value, signs)
    for _ in range(3 if thorough else 2):
        found = _multiples(summands, facts, signs, budget, loosely=thorough)
        summands += found
        if (found or thorough) and _cancel([*summands, *facts], signs, budget):
            return True
        if not found:
            break
    return False


def _cancel(summands: list[Fact], signs: Signs, budget: Budget) -> bool:
    """Whether some combination of the summands and of single terms is a contradiction."""
    monomials = dict.fromkeys(monomial for fact in summands for monomial in fact.value.terms)
    singles = [Fact(term(m), signs.of_monomial(m)).upright for m in monomials]
    summands = _usable([*dict.fromkeys(summands), *(f for f in singles if f.signs in _ORDERS)])
    if sum(len(fact.value) for fact in summands) > MAX_ENTRIES:
        return False
    summands.sort(key=lambda fact: fact.signs == NULL)
    count, columns = sum(fact.signs != NULL for fact in summands), list(map(_column, summands))
    found = (
        combination(_column(Fact(ZERO, POSITIVE)), columns[:count], columns[count:], budget) or {}
    )
    used = [(summands[k], fmpq(w.numerator, w.denominator)) for k, w in found.items()]
    return (
        all(fact.signs == NULL or (weight > 0 and fact.signs in _ORDERS) for fact, weight in used)
        and any(fact.signs == POSITIVE for fact, _ in used)
        and not total(fact.value.scaled(weight) for fact, weight in used)
    )


_ORDERS = (POSITIVE, NONNEGATIVE)


def _usable(summands: list[Fact]) -> list[Fact]:
    """Leave out each summand that has a term which no other could cancel."""
    sides = [
        [
            (m, side)
            for m, c in f.value.terms.items()
            for side in (True, False)
            if f.signs == NULL or side == (c > 0)
        ]
        for f in summands
    ]
    kept = range(len(summands))
    while True:
        supply = Counter(side for k in kept for side in sides[k])
        usable = [
            k
            for k in kept
            if all(supply[m, not side] > (summands[k].signs == NULL) for m, side in sides[k])
        ]
        if len(usable) == len(kept):
            return [summands[k] for k in kept]
        kept = usable  # type: ignore[assignment]


def _column(fact: Fact) -> dict[Hashable, Fraction]:
    column: dict[Hashable, Fraction] = {"strict": Fraction(fact.signs == POSITIVE)}
    return column | {m: Fraction(int(c.p), int(c.q)) for m, c in fact.value.terms.items()}


def _multiples(
    summands: list[Fact], facts: list[Fact], signs: Signs, budget: Budget, *, loosely: bool
) -> list[Fact]:
    """The multiples of facts that cancel a term in need of it and bring in the fewest new ones."""
    present = dict.fromkeys(m for fact in summands for m in fact.value.terms)
    atoms = frozenset[int]().union(*(fact.atoms for fact in summands))
    needy = dict.fromkeys(
        (m, c > 0 if fact.signs != NULL else None)
        for fact in summands
        for m, c in fact.value.terms.items()
        if fact.signs == NULL or not within(times(sign_of(c), signs.of_monomial(m)), NONPOSITIVE)
    )
    ranked, allowance, known = [], MAX_PAIRINGS, set(summands)
    for fact in sorted(facts, key=lambda fact: len(fact.value)):
        terms = fact.value.terms
        if len(terms) < 2 or (fact.atoms and not fact.atoms & atoms):
            continue
        if (allowance := allowance - len(terms) * len(present)) < 0:
            break
        budget.check()
        overlap = Counter(_quotient(m, t) for m in present for t in terms)
        for multiplier, negated in dict.fromkeys(
            (_quotient(m, t), side is not None and side == (c > 0))
            for m, side in needy
            for t, c in terms.items()
        ):
            shared = overlap[multiplier]
            if multiplier and (shared > 1 or multiplier == UNIT or (loosely and len(terms) < 5)):
                weight = sum(map(abs, powers(multiplier[2]).values()))
                ranked.append(
                    (1 - shared / len(terms), weight, len(ranked), fact, multiplier, negated)
                )
    found: dict[Fact, None] = {}
    for *_, fact, multiplier, negated in sorted(ranked):
        multiple = _multiple(fact, multiplier, negated, signs)
        if multiple and multiple not in known and len(found) < MAX_MULTIPLES:
            found[multiple] = None
    return list(found)


def _quotient(monomial: Monomial, divisor: Monomial) -> Monomial | None:
    (i, s, e), (j, t, f) = monomial, divisor
    return None if j & ~i else (i & ~j, s ^ t, e - f)


def _multiple(fact: Fact, multiplier: Monomial, negated: bool, signs: Signs) -> Fact | None:
    """The fact times ± a monomial, if that is defined and is not negative."""
    if not all(k > 0 or signs.is_invertible(atom) for atom, k in powers(multiplier[2]).items()):
        return None
    factor = -term(multiplier) if negated and fact.signs != NULL else term(multiplier)
    result = times(fact.signs, signs.termwise(factor))
    return Fact(fact.value * factor, result) if result in (*_ORDERS, NULL) else None


def _products(denial: Fact, facts: list[Fact]) -> list[Fact]:
    short = [
        f for f in facts if f.signs != NULL and 1 < len(f.value) <= 4 and f.atoms & denial.atoms
    ]
    short.sort(key=lambda fact: len(fact.atoms - denial.atoms))
    pairs = combinations_with_replacement(short[:MAX_MULTIPLIED_FACTS], 2)
    return [Fact(a.value * b.value, times(a.signs, b.signs)) for a, b in pairs]


def _squares(denied: Polynomial, signs: Signs) -> Iterator[Fact]:
    """If x and y are not negative and xy = m², then ax + (c²/4a)y − cm ≥ 0 for any a > 0."""
    if len(denied) > MAX_SQUARED_TERMS:
        return
    ends = {
        x: -a
        for x, a in denied.terms.items()
        if a < 0 and x[:2] == (0, 0) and within(signs.of_monomial(x), NONNEGATIVE)
    }
    for m, c in denied.terms.items():
        for x, a in ends.items() if m not in ends and not m[0] else ():
            if (y := (0, 0, 2 * m[2] - x[2])) in ends and y != x:
                for weight in dict.fromkeys((a, abs(c) / 2)):
                    square = Polynomial({x: weight, y: c * c / (4 * weight), m: -c})
                    yield Fact(square, NONNEGATIVE)
