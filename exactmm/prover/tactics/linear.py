"""Linear combinations of pieces, found by exact linear programming."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

from exactmm.logic.terms import Number, Operator, Term
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.pieces import Algebra, Piece
from exactmm.simplex import combination

Column = dict[Hashable, Fraction]


def combine(
    target: Term, operator: Operator, known: Sequence[Piece], algebra: Algebra
) -> Piece | None:
    """``target`` =, ≥ or > zero, as a combination of what is known."""
    signed = [piece for piece in known if piece.operator in (">", ">=") and operator != "="]
    equations = [piece for piece in known if piece.operator == "="]
    usable = [*signed, *equations]
    goal, *values = algebra.cleared(
        [algebra.expand(t) for t in (target, *(p.term for p in usable))]
    )
    columns: list[Column] = [dict(value.items()) for value in values]
    cone, lines = columns[: len(signed)], columns[len(signed) :]

    if operator == ">":
        # Σ λ·piece = (1 + t)·target, where the strict pieces weigh at least 1 in all.
        for piece, column in zip(signed, cone, strict=True):
            column["strict"] = Fraction(piece.operator == ">")
        spare: list[Column] = [{k: -v for k, v in goal.items()}, {"strict": Fraction(-1)}]
        wanted: Column = {**goal, "strict": Fraction(1)}  # type: ignore[dict-item]
    else:
        spare, wanted = [], dict(goal.items())
    weights = combination(wanted, [*spare, *cone], lines, algebra.budget)
    if weights is None:
        return None
    scale = 1 + weights.get(0, 0) if spare else 1
    used = [(usable[k - len(spare)], w / scale) for k, w in weights.items() if k >= len(spare)]
    return pieces.plus(*(_weighted(*each) for each in used)).restated(target, algebra)


def _weighted(piece: Piece, weight: Fraction) -> Piece:
    if piece.operator == "=":
        return pieces.multiple(Number(weight), piece)
    return pieces.times(pieces.positive(Number(weight)), piece)
