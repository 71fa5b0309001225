"""The Cauchy–Schwarz inequality for sums over any sort, by Lagrange's identity."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, permutations

from exactmm.logic.sorts import lineage, sort_of
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    TRUE,
    Apply,
    Chance,
    DesignClass,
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
from exactmm.prover.tactics.pieces import Algebra, SignedTerm


def square_sum_inequalities(parts: Iterable[Term]) -> Iterator[SignedTerm]:
    r"""Σu²·Σv² ≥ (Σuv)², for each two sums of squares among the parts, as they are written.

    >>> say(*square_sum_inequalities([term(r"\sum_i x_i^2"), term(r"\sum_i y_i^2")]))
    ⊢ ∑_{#p} ∑_{#q} (𝟏(true) x_{#p} 𝟏(true) y_{#q} − 𝟏(true) x_{#q} 𝟏(true) y_{#p})² ≥ 0
    """
    roots: dict[_Pairs, list[Term]] = {}
    for part in parts:
        match part:
            case Sum(index, where, Power(root, Number(exponent))) if exponent == 2:
                if pairs := _Pairs.of(part):
                    entry = substitute(Indicator(where) * root, {index: pairs.first})
                    roots.setdefault(pairs, []).append(entry)
    for pairs, found in roots.items():
        for u, v in combinations(dict.fromkeys(found), 2):
            yield from pairs.total(pairs.crossed(u, v))


def sum_inequalities(
    atoms: Iterable[Term], signed: Callable[[Term], SignedTerm | None], algebra: Algebra
) -> Iterator[SignedTerm]:
    """Σa·Σc ≥ (Σb)² where ac = b², and (Σb)² ≥ Σb², for the sums among the atoms, N and n.

    ``signed`` shows that a monomial in two indices is not negative.
    """
    summands: dict[_Pairs, list[Monomial]] = {}
    for total in atoms:
        if (
            isinstance(total, Sum)
            and not isinstance(total.body, Sum)
            and (pairs := _Pairs.of(total))
        ):
            entry = algebra.expand(substitute(total.body, {total.variable: pairs.first}))
            summands.setdefault(pairs, []).append(next(iter(entry)))
    for pairs, found in summands.items():
        design = algebra.case.selection(sort_of(pairs.first))
        if design == DesignClass.REPLACEMENT:
            found += algebra.expand(Chance(pairs.first))
        if design in FIXED_SIZE:
            counts = (Inclusion((pairs.first,)), included(pairs.first))
            found += (powers for count in counts for powers in algebra.expand(count))
        yield from _among(list(dict.fromkeys((*found, frozenset()))), pairs, signed, algebra)


def _among(
    summands: list[Monomial],
    pairs: _Pairs,
    signed: Callable[[Term], SignedTerm | None],
    algebra: Algebra,
) -> Iterator[SignedTerm]:
    known = {_unsigned(powers, algebra) for powers in summands}
    for middle, weight in permutations(summands, 2):
        ratio = quotient(middle, weight)
        if _unsigned(monomial((*middle, *ratio)), algebra) not in known:
            continue
        # With a = g·u² and c = g·v², it is the sum of g·g′·(uv′ − u′v)² over all pairs.
        below = [(base, -exponent) for base, exponent in ratio if exponent < 0]
        parts = (monomial((*ratio, *below)), monomial(below), quotient(weight, below * 2))
        u, v, g = (Multiply(factors(part)) for part in parts)
        if weights := signed(g * pairs.other(g)):
            yield from pairs.total(pieces.times(weights, pairs.crossed(u, v)))
        if not weight and (both := signed(u * pairs.other(u))):
            yield from pairs.total(both, Not(Same((pairs.first, pairs.second))))


@dataclass(frozen=True)
class _Pairs:
    """Two indices that range over one sort."""

    first: str
    second: str

    @staticmethod
    def of(total: Sum) -> _Pairs | None:
        """Those for a sum that has no free index but its group."""
        index = total.variable.name
        alone = total.units == lineage(index)[:-1]
        return _Pairs(*map(sort_of(index).named, ("#p", "#q"))) if alone else None

    def other(self, term: Term) -> Term:
        return substitute(term, {unit(self.first): self.second})

    def crossed(self, u: Term, v: Term) -> SignedTerm:
        return pieces.square(u * self.other(v) - self.other(u) * v)

    def total(self, piece: SignedTerm, where: Formula = TRUE) -> Iterator[SignedTerm]:
        row = piece.over(Sum(unit(self.second), where, piece.term))
        return filter(None, [row and row.over(Sum(unit(self.first), TRUE, row.term))])


def _unsigned(powers: Monomial, algebra: Algebra) -> frozenset[Monomial]:
    """The monomials that this one becomes with |x|² written as x²."""
    plain = ((base if k % 2 else _bare(base)) ** k for base, k in ordered(powers))
    return frozenset(algebra.expand(Multiply(tuple(plain))))


def _bare(term: Term) -> Term:
    return term.arguments[0] if isinstance(term, Apply) and term.function == "abs" else term
