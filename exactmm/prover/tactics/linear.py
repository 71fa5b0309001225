"""Linear combinations of pieces, found by exact linear programming."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction

from exactmm.logic.terms import Number, Operator, Term
from exactmm.prover.kernel.polynomial import Monomial, Polynomial
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.pieces import Algebra, SignedTerm
from exactmm.simplex import combination

Column = dict[Hashable, int | Fraction]


def combine(
    target: Term, operator: Operator, known: Sequence[SignedTerm], algebra: Algebra
) -> SignedTerm | None:
    """``target`` =, ≥ or > zero, as a combination of what is known.

    >>> known = [SignedTerm.of(fact, algebra) for fact in given("x > y", "y >= z")]
    >>> say(combine(term("x - z"), ">", known, algebra))
    x > y, y ≥ z ⊢ x − z > 0
    """
    allowed = ("=",) if operator == "=" else (">", ">=", "=")
    offered = {(p.term, p.operator): p for p in known if p.operator in allowed}
    if (problem := (target, operator, *offered)) not in algebra.solutions:
        algebra.solutions[problem] = _weights(target, operator, list(offered.values()), algebra)
    if (weights := algebra.solutions[problem]) is None:
        return None
    used = (
        _weighted(piece, weights[k]) for k, piece in enumerate(offered.values()) if k in weights
    )
    return pieces.plus(*used).restated(target, algebra)


def _weights(
    target: Term, operator: Operator, offered: list[SignedTerm], algebra: Algebra
) -> dict[int, Fraction] | None:
    """The weight of each piece that is used, by its position."""
    terms = (target, *(piece.term for piece in offered))
    whole, *values = algebra.cleared(list(map(algebra.expand, terms)))
    equations = {k for k, piece in enumerate(offered) if piece.operator == "="}
    if (useful := _useful(whole, dict(enumerate(values)), equations)) is None:
        return None
    signed, free = sorted(useful - equations), sorted(useful & equations)
    cone, lines = ([_column(values[k]) for k in group] for group in (signed, free))
    wanted = _column(whole)
    spare: list[Column] = []
    if operator == ">":
        # Σ λ·piece = (1 + t)·target, where the strict pieces weigh at least 1 in all.
        for k, column in zip(signed, cone, strict=True):
            column["strict"] = int(offered[k].operator == ">")
        spare = [{key: -value for key, value in wanted.items()}, {"strict": -1}]
        wanted["strict"] = 1
    if (weights := combination(wanted, [*spare, *cone], lines, algebra.budget)) is None:
        return None
    scale = 1 + weights.get(0, 0) if spare else 1
    positions = enumerate((*signed, *free), len(spare))
    return {k: weights[column] / scale for column, k in positions if column in weights}


def _useful(
    target: Polynomial, values: dict[int, Polynomial], equations: set[int]
) -> set[int] | None:
    """The pieces whose other monomials can cancel; None if these cannot reach the target's."""
    above: dict[Monomial, set[int]] = defaultdict(set)
    below: dict[Monomial, set[int]] = defaultdict(set)
    for k, value in values.items():
        for powers, coefficient in value.items():
            if coefficient > 0 or k in equations:
                above[powers].add(k)
            if coefficient < 0 or k in equations:
                below[powers].add(k)
    useful, doubtful = set(values), {*above, *below}
    while doubtful:
        powers = doubtful.pop()
        up, down = above[powers] & useful, below[powers] & useful
        if powers not in target and not (up and down and len(up | down) > 1):
            useful -= up | down
            doubtful.update(other for k in up | down for other in values[k])
    reached = all((above if c > 0 else below)[powers] & useful for powers, c in target.items())
    return useful if reached else None


def _column(value: Polynomial) -> Column:
    return dict(value.items())


def _weighted(piece: SignedTerm, weight: Fraction) -> SignedTerm:
    if piece.operator == "=":
        return pieces.multiple(Number(weight), piece)
    return pieces.times(pieces.positive(Number(weight)), piece)
