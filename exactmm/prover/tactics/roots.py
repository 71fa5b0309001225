"""An inequality with a square root on one side, by squaring both sides."""

from collections.abc import Callable

from exactmm.logic.terms import ZERO, Apply, Operator, Relation, Term, number
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.polynomial import Polynomial, ordered, quotient
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.pieces import Algebra, Piece

Show = Callable[[Term, Operator], Piece | None]


def by_squaring(value: Polynomial, show: Show, algebra: Algebra) -> Piece | None:
    """u − v ≥ 0 from u ≥ 0 and u² − v² ≥ 0, where u or v is the terms that have a root."""
    rooted = Polynomial(item for item in value.items() if _roots(Polynomial([item])))
    if not rooted:
        return None
    large = Polynomial(item for item in rooted.items() if item[1] > 0) or value - rooted
    small = value - large
    u, v = large.term, -small.term
    positive = show(u, ">=")
    squares = positive and _without_squared_roots(algebra.expand(u**2 - v**2), show, algebra)
    return positive and squares and _unsquared(u - v, positive, squares, algebra)


def _roots(
    value: Polynomial, functions: tuple[str, ...] = ("sqrt",), least: int = 1
) -> list[Apply]:
    return [
        base
        for powers in value
        for base, exponent in ordered(powers)
        if isinstance(base, Apply) and base.function in functions and exponent >= least
    ]


def _without_squared_roots(value: Polynomial, show: Show, algebra: Algebra) -> Piece | None:
    """Show that the value is not negative, with (√x)² replaced by x and |x|² by x²."""
    if not (roots := _roots(value, ("sqrt", "abs"), least=2)):
        return show(value.term, ">=")
    root, (argument,) = roots[0], roots[0].arguments
    radicand = argument if root.function == "sqrt" else argument**2
    if not (valid := show(radicand, ">=")):
        return None
    having = Polynomial(item for item in value.items() if dict(item[0]).get(root, 0) >= 2)
    cofactor = Polynomial((quotient(m, [(root, 2)]), c) for m, c in having.items()).term
    defined = Relation(root**2, "=", radicand)

    def prove() -> Theorem:
        read = algebra.restate(valid.prove(), Relation(radicand, ">=", ZERO))
        equation = kernel.propositional(defined, kernel.defining(root), read)
        return algebra.restate(equation, Relation(root**2 - radicand, "=", ZERO))

    change = pieces.multiple(cofactor, Piece(root**2 - radicand, "=", valid.fixed, prove))
    rest = _without_squared_roots(value - algebra.expand(change.term), show, algebra)
    return rest and pieces.plus(change, rest)


def _unsquared(gap: Term, positive: Piece, squares: Piece, algebra: Algebra) -> Piece:
    """If v − u > 0, then (v − u)(v − u + 2u) + (u² − v²) is both positive and zero."""

    def prove() -> Theorem:
        denial = Relation(gap, "<", ZERO)
        excess = Piece.of(kernel.assume(denial), algebra)
        total = pieces.plus(excess, pieces.times(pieces.positive(number(2)), positive))
        absurd = pieces.plus(pieces.times(excess, total), squares).restated(ZERO, algebra)
        refuted = kernel.discharge(denial, absurd.prove())
        return kernel.propositional(Relation(gap, ">=", ZERO), refuted)

    return Piece(gap, ">=", positive.fixed | squares.fixed, prove)
