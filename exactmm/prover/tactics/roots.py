"""Square roots: split into the roots of irreducible factors, or squared away."""

from collections.abc import Callable
from typing import TypeGuard

from flint import fmpz

from exactmm.logic.terms import (
    ZERO,
    Apply,
    ForAll,
    Multiply,
    Node,
    Number,
    Operator,
    Power,
    Relation,
    Term,
    number,
    universally,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.polynomial import Polynomial, ordered, quotient
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.derived import opened
from exactmm.prover.tactics.factors import factorise
from exactmm.prover.tactics.pieces import Algebra, SignedTerm
from exactmm.prover.tactics.rewriting import rewritten, right_side

Show = Callable[[Term, Operator], SignedTerm | None]
LARGEST_SPLIT = 10**12


def is_root(node: Node) -> TypeGuard[Apply]:
    return isinstance(node, Apply) and node.function == "sqrt"


def _defined(root: Apply, consequence: Relation) -> Theorem:
    """What the definition of √x says, on the hypothesis that x ≥ 0 for all its indices."""
    valid = kernel.assume(universally(Relation(root.arguments[0], ">=", ZERO)))
    while isinstance(valid.conclusion, ForAll):
        valid = opened(valid)
    return kernel.propositional(consequence, kernel.defining(root), valid)


def squared(root: Apply) -> Theorem:
    return _defined(root, Relation(root**2, "=", root.arguments[0]))


def lowered(term: Term, algebra: Algebra) -> Theorem | None:
    """A power of √x as one of x, times √x at most."""
    match term:
        case Power(root, Number(exponent)) if is_root(root) and exponent.denominator == 1:
            pairs, odd = divmod(int(exponent), 2)
            paired = (root**2) ** pairs * root**odd
            found = rewritten(paired, lambda part: squared(root) if part == root**2 else None)
            return found and algebra.restate(found, Relation(term, "=", right_side(found)))
    return None


def split(root: Term, show: Show, algebra: Algebra) -> Theorem | None:
    r"""√(4xy) = (√2)²·√x·√y, for factors that can be shown not to be negative.

    >>> show(split(term(r"\sqrt{2x^2}"), lambda *_: pieces.UNITY, algebra).conclusion)
    '√(2x²) = 1(√x)² √2'
    """
    if not is_root(root):
        return None
    scale, parts = factorise(algebra.expand(root.arguments[0]), algebra)
    signed = []
    for part, exponent in parts:
        if not show(part, ">="):
            part, scale = -part, scale * (-1) ** (exponent % 2)
            if not show(part, ">="):
                return None
        signed.append((part, exponent))
    for whole, side in ((scale.numerator, 1), (scale.denominator, -1)) if scale > 0 else ():
        if whole > LARGEST_SPLIT:
            return None
        signed += [(number(int(prime)), side * count) for prime, count in fmpz(whole).factor()]
    if scale <= 0 or [exponent for _, exponent in signed] == [1]:
        return None
    return _as_product(root, [(Apply("sqrt", (x,)), k) for x, k in signed], algebra)


def _as_product(root: Apply, powers: list[tuple[Apply, int]], algebra: Algebra) -> Theorem:
    """Neither side is negative, and their squares are equal."""

    def not_negative(each: Apply) -> SignedTerm:
        return SignedTerm.of(_defined(each, Relation(each, ">=", ZERO)), algebra)

    left = not_negative(root)
    right = pieces.times(pieces.UNITY, *(pieces.power(not_negative(x), k) for x, k in powers))
    squares = {each**2: squared(each) for each in (root, *(x for x, _ in powers))}
    gap = rewritten(root**2 - Multiply(tuple((x**2) ** k for x, k in powers)), squares.get)
    assert gap is not None
    zero = SignedTerm.of(gap, algebra)
    sides = (
        _unsquared(u.term - v.term, u, pieces.multiple(number(sign), zero), algebra)
        for u, v, sign in ((left, right, 1), (right, left, -1))
    )
    goals = (Relation(root, ">=", right.term), Relation(root, "<=", right.term))
    both = (algebra.restate(side.prove(), goal) for side, goal in zip(sides, goals, strict=True))
    return kernel.propositional(Relation(root, "=", right.term), *both)


def by_squaring(value: Polynomial, show: Show, algebra: Algebra) -> SignedTerm | None:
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


def _without_squared_roots(value: Polynomial, show: Show, algebra: Algebra) -> SignedTerm | None:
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

    change = pieces.multiple(cofactor, SignedTerm(root**2 - radicand, "=", valid.fixed, prove))
    rest = _without_squared_roots(value - algebra.expand(change.term), show, algebra)
    return rest and pieces.plus(change, rest)


def _unsquared(
    gap: Term, positive: SignedTerm, squares: SignedTerm, algebra: Algebra
) -> SignedTerm:
    """If v − u > 0, then (v − u)(v − u + 2u) + (u² − v²) is both positive and zero."""

    def prove() -> Theorem:
        denial = Relation(gap, "<", ZERO)
        excess = SignedTerm.of(kernel.assume(denial), algebra)
        total = pieces.plus(excess, pieces.times(pieces.positive(number(2)), positive))
        absurd = pieces.plus(pieces.times(excess, total), squares).restated(ZERO, algebra)
        refuted = kernel.discharge(denial, absurd.prove())
        return kernel.propositional(Relation(gap, ">=", ZERO), refuted)

    return SignedTerm(gap, ">=", positive.fixed | squares.fixed, prove)
