"""Contradictions of the form: these non-negative quantities, one of them positive, add up to 0.

The quantities are multiples of known facts, squares and single terms. Choosing them is guesswork,
and so is the linear program that finds the weights; the sum is then checked exactly.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations_with_replacement, islice, product
from operator import itemgetter

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.symbolic.facts import (
    NEGATIVE,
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
_ORDERS = (POSITIVE, NONNEGATIVE)
_DENIALS = {NULL: (POSITIVE, NEGATIVE), NONNEGATIVE: (NEGATIVE,), POSITIVE: (NONPOSITIVE,)}


def follows_linearly(goal: Fact, facts: Sequence[Fact], signs: Signs, budget: Budget) -> bool:
    """Whether a goal is a sum of the facts with constant weights, and of single terms."""
    usable = [fact.upright for fact in facts if fact.signs != NONZERO]
    denials = (Fact(goal.value, side).upright for side in _DENIALS.get(goal.signs, ()))
    return goal.signs in _DENIALS and all(_cancel([x, *usable], signs, budget) for x in denials)


def contradicts(
    denial: Fact, facts: Sequence[Fact], signs: Signs, budget: Budget, *, thorough: bool
) -> bool:
    """Whether an inequality, in the form ≥ 0 or > 0, contradicts the facts."""
    facts = [fact for fact in dict.fromkeys(facts) if fact.signs != NONZERO and fact.value]
    if len(denial.value) == 1:
        (signs := signs.copy()).learn(denial)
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
    strict = any(fact.signs == POSITIVE for fact in summands)
    if not strict or sum(len(fact.value) for fact in summands) > MAX_ENTRIES:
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


def _usable(summands: list[Fact]) -> list[Fact]:
    """Leave out each summand that has a term which no other could cancel."""
    sides = {fact: _sides(fact) for fact in summands}
    while True:
        supply = Counter(chain.from_iterable(sides.values()))
        usable = {
            fact: own
            for fact, own in sides.items()
            if all(
                supply[m, side] + supply[m, not side] > 2
                if fact.signs == NULL
                else (m, not side) in supply
                for m, side in own
            )
        }
        if len(usable) == len(sides):
            return list(usable)
        sides = usable


def _sides(fact: Fact) -> list[tuple[Monomial, bool]]:
    """Each term, and whether it is added; those of an equation may go either way."""
    if fact.signs == NULL:
        return [(monomial, side) for monomial in fact.value.terms for side in (True, False)]
    return [(monomial, c > 0) for monomial, c in fact.value.terms.items()]


def _column(fact: Fact) -> dict[Hashable, Fraction]:
    column: dict[Hashable, Fraction] = {"strict": Fraction(fact.signs == POSITIVE)}
    return column | {m: Fraction(int(c.p), int(c.q)) for m, c in fact.value.terms.items()}


def _multiples(
    summands: list[Fact], facts: list[Fact], signs: Signs, budget: Budget, *, loosely: bool
) -> list[Fact]:
    """The multiples of facts that cancel a term in need of it and bring in the fewest new ones."""
    present = dict.fromkeys(m for fact in summands for m in fact.value.terms)
    atoms = frozenset[int]().union(*(fact.atoms for fact in summands))
    needs = _needs(summands, signs)
    ranked: list[tuple[tuple[float, int], Fact, Monomial, int]] = []
    allowance = MAX_PAIRINGS if loosely else MAX_PAIRINGS // 8
    for fact in sorted(facts, key=lambda fact: (len(fact.atoms - atoms), len(fact.value))):
        terms = fact.value.terms
        if len(terms) < 2 or (fact.atoms and not fact.atoms & atoms):
            continue
        if (allowance := allowance - len(terms) * len(present)) < 0:
            break
        budget.check()
        overlap = Counter(
            (i & ~j, s ^ t, e - f) for j, t, f in terms for i, s, e in present if not j & ~i
        )
        least = 1 if loosely and len(terms) < 5 else max(2, len(terms) // 3)
        signed = [(*monomial, 1 if c > 0 else -1) for monomial, c in terms.items()]
        for (i, s, e), shared in overlap.items():
            if shared >= least or (i, s, e) == UNIT:
                sides = {
                    1 if fact.signs == NULL else sign * need: None
                    for j, t, f, sign in signed
                    for need in needs.get((i | j, s ^ t, e + f), ())
                }
                for side in sides:
                    ranked.append(((1 - shared / len(terms), _degree(e)), fact, (i, s, e), side))
    multiples = (_multiple(*entry[1:], signs) for entry in sorted(ranked, key=itemgetter(0)))
    known = set(summands)
    return list(islice((x for x in multiples if x and x not in known), MAX_MULTIPLES))


def _needs(summands: list[Fact], signs: Signs) -> dict[Monomial, set[int]]:
    """The signs of the coefficients that would cancel each term, unless a single term can."""
    needs: dict[Monomial, set[int]] = {}
    for fact in summands:
        for monomial, c in fact.value.terms.items():
            for side in (1, -1) if fact.signs == NULL else (-1 if c > 0 else 1,):
                if not within(
                    signs.of_monomial(monomial), NONNEGATIVE if side > 0 else NONPOSITIVE
                ):
                    needs.setdefault(monomial, set()).add(side)
    return needs


def _degree(exponents: int) -> int:
    return sum(map(abs, powers(exponents).values()))


def _multiple(fact: Fact, multiplier: Monomial, side: int, signs: Signs) -> Fact | None:
    """The fact times ± a monomial, if that is defined and is not negative."""
    if not all(k > 0 or signs.is_invertible(atom) for atom, k in powers(multiplier[2]).items()):
        return None
    result = times(fact.signs, times(signs.of_monomial(multiplier), sign_of(fmpq(side))))
    if result not in (*_ORDERS, NULL):
        return None
    return Fact(fact.value * term(multiplier).scaled(side), result)


def _products(denial: Fact, facts: list[Fact]) -> list[Fact]:
    """Products of two inequalities that bear on the goal, at least one of them short."""
    bearing = [f for f in facts if f.signs != NULL and len(f.value) > 1 and f.atoms & denial.atoms]
    bearing.sort(key=lambda f: (len(f.atoms - denial.atoms), -len(f.atoms) * (len(f.value) > 4)))
    short = [fact for fact in bearing if len(fact.value) <= 4][:MAX_MULTIPLIED_FACTS]
    long = [fact for fact in bearing if len(fact.value) > 4][:MAX_MULTIPLIED_FACTS]
    binomials = [fact for fact in bearing if len(fact.value) == 2][:3]
    pairs = (*combinations_with_replacement(short, 2), *product(binomials, long))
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
