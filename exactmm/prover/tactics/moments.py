"""Inequalities between moments: Cauchy–Schwarz for means, and variances in disguise."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

from exactmm.logic.sorts import UNITS, sort_of
from exactmm.logic.terms import (
    ONE,
    SAMPLE,
    SUBSAMPLE,
    TRUE,
    ZERO,
    Apply,
    Expect,
    Inclusion,
    Multiply,
    Number,
    Power,
    Relation,
    Sum,
    Term,
    Variable,
    included,
    number,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.polynomial import Polynomial, ordered
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.pieces import Algebra, SignedTerm


def moment_inequalities(parts: Sequence[Term], algebra: Algebra) -> Iterator[SignedTerm]:
    """For each mean square among the parts, and for each two of them.

    >>> say(*moment_inequalities([term("E[I_i^2]")], algebra))
    ⊢ E[1²] E[I_i²] − (E[1I_i])² ≥ 0
    """
    roots: dict[Variable, list[Term]] = {}
    for part in parts:
        match part:
            case Expect(variable, Power(root, Number(exponent))) if exponent == 2:
                roots.setdefault(variable, [ONE]).append(root)
            case Expect(variable, Apply("abs") as size):
                roots.setdefault(variable, [ONE]).append(size)
        yield from _quadratic_form(part)
    for variable, found in roots.items():
        for x, y in combinations(dict.fromkeys(found), 2):
            yield _cauchy_schwarz(variable, x, y, algebra)
            if x != ONE:
                yield from (_mean_square(variable, each) for each in (x + y, x - y))


def hidden_moments(value: Polynomial, algebra: Algebra) -> Iterator[SignedTerm]:
    """What π_ij says as a second moment: of a linear estimator, or of two indicators."""
    for power in dict.fromkeys(power for powers in value for power in ordered(powers)):
        match power:
            case Sum() as total, _:
                yield from _quadratic_form(total)
            case Inclusion((i, j)), 2:
                yield _cauchy_schwarz(_source(i), _centred(i), _centred(j), algebra)


def _quadratic_form(term: Term) -> Iterator[SignedTerm]:
    """For a double sum with π_ij in it, the variance of Σ a_i I_i; a_i has its factors in i."""
    match term:
        case Sum(first, _, Sum(second, _, Multiply(factors) as body)):
            joint = (node for node in body.walk() if isinstance(node, Inclusion))
            if any({*each.indices} == {first.name, second.name} for each in joint):
                own = (x for x in factors if first in x.free and second not in x.free)
                estimate = Sum(first, TRUE, Multiply(tuple(own)) * _centred(first.name))
                yield _mean_square(_source(first.name), estimate)


def _source(index: str) -> Variable:
    return SAMPLE if sort_of(index) == UNITS else SUBSAMPLE


def _centred(index: str) -> Term:
    return included(index) - Inclusion((index,))


def _mean_square(variable: Variable, term: Term) -> SignedTerm:
    found = pieces.square(term).over(Expect(variable, term**2))
    assert found is not None
    return found


def _cauchy_schwarz(variable: Variable, x: Term, y: Term, algebra: Algebra) -> SignedTerm:
    """AB − C² ≥ 0, for A = E[X²], B = E[Y²] and C = E[XY]."""
    a, b, c = Expect(variable, x**2), Expect(variable, y**2), Expect(variable, x * y)
    gap, total = a * b - c**2, a + b

    mean_square = partial(_mean_square, variable)

    def prove() -> Theorem:
        negative, spread = Relation(gap, "<", ZERO), Relation(total, ">", ZERO)
        flat = Relation(total, "<=", ZERO)
        below, wide, narrow = (
            SignedTerm.of(kernel.assume(f), algebra) for f in (negative, spread, flat)
        )
        # The first two mean squares add up to (A + B)(AB − C²).
        ordinary = pieces.plus(
            mean_square(b * x - c * y), mean_square(a * y - c * x), pieces.times(wide, below)
        )
        four, sizes = pieces.positive(number(4)), (mean_square(x), mean_square(y))
        degenerate = pieces.plus(
            pieces.times(four, below),
            pieces.times(four, *sizes),
            pieces.times(mean_square(x + y), mean_square(x - y)),
            pieces.times(narrow, pieces.plus(*sizes)),
        )
        cases = (
            kernel.discharge(
                negative, kernel.discharge(case, absurd.restated(ZERO, algebra).prove())
            )
            for case, absurd in ((spread, ordinary), (flat, degenerate))
        )
        return kernel.propositional(Relation(gap, ">=", ZERO), *cases)

    return SignedTerm(gap, ">=", frozenset(), prove)
