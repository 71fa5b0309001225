"""The Cauchy–Schwarz inequality for sums over the population, by Lagrange's identity."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, permutations

from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    TRUE,
    Apply,
    Formula,
    Inclusion,
    Indicator,
    Multiply,
    Not,
    Number,
    Power,
    Same,
    Sum,
    Term,
    included,
    unit,
)
from exactmm.prover.kernel.designs import FIXED_SIZE
from exactmm.prover.kernel.polynomial import Monomial, factors, monomial, ordered, quotient
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.pieces import Algebra, Piece

FIRST, SECOND = "#p", "#q"


def square_sum_inequalities(parts: Iterable[Term]) -> Iterator[Piece]:
    """Σu²·Σv² ≥ (Σuv)², for each two sums of squares among the parts, as they are written."""
    roots = []
    for part in parts:
        match part:
            case Sum(index, where, Power(root, Number(exponent))) if exponent == 2:
                if not part.units:
                    roots.append(substitute(Indicator(where) * root, {index: FIRST}))
    for u, v in combinations(dict.fromkeys(roots), 2):
        yield from _over_pairs(_crossed(u, v))


def sum_inequalities(
    atoms: Iterable[Term], signed: Callable[[Term], Piece | None], algebra: Algebra
) -> Iterator[Piece]:
    """Σa·Σc ≥ (Σb)² where ac = b², and (Σb)² ≥ Σb², for the sums among the atoms, N and n.

    ``signed`` shows that a monomial in the indices `FIRST` and `SECOND` is not negative.
    """
    found = [_summand(base, algebra) for base in atoms if _is_single_sum(base)]
    counts = [Inclusion((FIRST,)), included(FIRST)] if algebra.design in FIXED_SIZE else []
    counted = (powers for count in counts for powers in algebra.expand(count))
    summands = list(dict.fromkeys((*found, *counted, frozenset()))) if found else []
    known = {_unsigned(powers, algebra) for powers in summands}
    for middle, weight in permutations(summands, 2):
        ratio = quotient(middle, weight)
        if _unsigned(monomial((*middle, *ratio)), algebra) not in known:
            continue
        # With a = g·u² and c = g·v², it is the sum of g·g′·(uv′ − u′v)² over all pairs.
        below = [(base, -exponent) for base, exponent in ratio if exponent < 0]
        parts = (monomial((*ratio, *below)), monomial(below), quotient(weight, below * 2))
        u, v, g = (Multiply(factors(part)) for part in parts)
        if weights := signed(g * _other(g)):
            yield from _over_pairs(pieces.times(weights, _crossed(u, v)))
        if not weight and (both := signed(u * _other(u))):
            yield from _over_pairs(both, Not(Same((FIRST, SECOND))))


def _crossed(u: Term, v: Term) -> Piece:
    return pieces.square(u * _other(v) - _other(u) * v)


def _over_pairs(piece: Piece, where: Formula = TRUE) -> Iterator[Piece]:
    row = piece.over(Sum(unit(SECOND), where, piece.term))
    return filter(None, [row and row.over(Sum(unit(FIRST), TRUE, row.term))])


def _is_single_sum(term: Term) -> bool:
    return isinstance(term, Sum) and not term.units and not isinstance(term.body, Sum)


def _summand(total: Term, algebra: Algebra) -> Monomial:
    assert isinstance(total, Sum)
    return next(iter(algebra.expand(substitute(total.body, {total.variable: FIRST}))))


def _other(term: Term) -> Term:
    return substitute(term, {unit(FIRST): SECOND})


def _unsigned(powers: Monomial, algebra: Algebra) -> frozenset[Monomial]:
    """The monomials that this one becomes with |x|² written as x²."""
    plain = ((base if k % 2 else _bare(base)) ** k for base, k in ordered(powers))
    return frozenset(algebra.expand(Multiply(tuple(plain))))


def _bare(term: Term) -> Term:
    return term.arguments[0] if isinstance(term, Apply) and term.function == "abs" else term
