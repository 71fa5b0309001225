"""Linear combinations of pieces, found by exact linear programming."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

from exactmm.logic.terms import Number, Operator, Term
from exactmm.prover.kernel.polynomial import Monomial, Polynomial
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.pieces import Algebra, Piece
from exactmm.simplex import combination

Column = dict[Hashable, Fraction]


def combine(
    target: Term, operator: Operator, known: Sequence[Piece], algebra: Algebra
) -> Piece | None:
    """``target`` =, ≥ or > zero, as a combination of what is known."""
    allowed = ("=",) if operator == "=" else (">", ">=", "=")
    offered = [piece for piece in known if piece.operator in allowed]
    whole, *values = algebra.cleared(
        [algebra.expand(term) for term in (target, *(piece.term for piece in offered))]
    )
    if (useful := _useful(whole, dict(zip(offered, values, strict=True)))) is None:
        return None
    signed = [piece for piece in useful if piece.operator != "="]
    equations = [piece for piece in useful if piece.operator == "="]
    usable, goal = [*signed, *equations], _column(whole)
    cone, lines = ([_column(useful[piece]) for piece in group] for group in (signed, equations))

    if operator == ">":
        # Σ λ·piece = (1 + t)·target, where the strict pieces weigh at least 1 in all.
        for piece, column in zip(signed, cone, strict=True):
            column["strict"] = Fraction(piece.operator == ">")
        spare: list[Column] = [{k: -v for k, v in goal.items()}, {"strict": Fraction(-1)}]
        wanted: Column = {**goal, "strict": Fraction(1)}
    else:
        spare, wanted = [], goal
    weights = combination(wanted, [*spare, *cone], lines, algebra.budget)
    if weights is None:
        return None
    scale = 1 + weights.get(0, 0) if spare else 1
    used = [(usable[k - len(spare)], w / scale) for k, w in weights.items() if k >= len(spare)]
    return pieces.plus(*(_weighted(*each) for each in used)).restated(target, algebra)


def _useful(target: Polynomial, values: dict[Piece, Polynomial]) -> dict[Piece, Polynomial] | None:
    """The pieces whose other monomials can cancel; None if these cannot reach the target's."""
    while True:
        above: dict[Monomial, list[Piece]] = {}
        below: dict[Monomial, list[Piece]] = {}
        for piece, value in values.items():
            for powers, coefficient in value.items():
                (above if coefficient > 0 else below).setdefault(powers, []).append(piece)
                if piece.operator == "=":
                    (below if coefficient > 0 else above).setdefault(powers, []).append(piece)
        if any(m not in (above if c > 0 else below) for m, c in target.items()):
            return None
        stranded = {
            piece
            for side, other in ((above, below), (below, above))
            for powers, holders in side.items()
            if powers not in target
            and (powers not in other or (len(holders) == 1 and holders == other[powers]))
            for piece in holders
        }
        if not stranded:
            return values
        values = {piece: value for piece, value in values.items() if piece not in stranded}


def _column(value: Polynomial) -> Column:
    return {powers: Fraction(coefficient) for powers, coefficient in value.items()}


def _weighted(piece: Piece, weight: Fraction) -> Piece:
    if piece.operator == "=":
        return pieces.multiple(Number(weight), piece)
    return pieces.times(pieces.positive(Number(weight)), piece)
