"""What follows at once from q ≠ 0: that no factor of q is zero, and for a count that q ≥ 1."""

from collections.abc import Iterable

from exactmm.logic.terms import (
    ONE,
    ZERO,
    Constant,
    Multiply,
    Number,
    Relation,
    Size,
    SubsampleSize,
    Term,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.designs import FIXED_SIZE
from exactmm.prover.kernel.polynomial import Polynomial
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.factors import factorise
from exactmm.prover.tactics.pieces import Algebra, SignedTerm


def as_a_factor(term: Term, known: Iterable[SignedTerm], algebra: Algebra) -> SignedTerm | None:
    r"""That a term is not zero, because it divides one that is known not to be.

    >>> known = [SignedTerm.of(fact, algebra) for fact in given(r"x^2 - 1 \ne 0")]
    >>> say(as_a_factor(term("x + 1"), known, algebra))
    x² − 1 ≠ 0 ⊢ x + 1 ≠ 0
    """
    value = algebra.expand(term)
    atoms = {base for powers in value for base, _ in powers}
    for piece in known:
        multiple = algebra.expand(piece.term)
        if piece.operator in ("!=", ">") and atoms <= {b for powers in multiple for b, _ in powers}:
            if multiple == value and piece.operator == "!=":
                return piece.restated(term, algebra)
            if (cofactor := _cofactor(multiple, value, algebra)) is not None:
                return _dividing(term, cofactor, piece, algebra)
    return None


def _cofactor(multiple: Polynomial, value: Polynomial, algebra: Algebra) -> Term | None:
    (scale, theirs), (own_scale, ours) = factorise(multiple, algebra), factorise(value, algebra)
    exponents = dict(theirs)
    for factor, exponent in ours:
        exponents[factor] = exponents.get(factor, 0) - exponent
        if exponent > 0 > exponents[factor]:
            return None
    if not (scale and own_scale):
        return None
    return Multiply((Number(scale / own_scale), *(x**k for x, k in exponents.items() if k)))


def _dividing(term: Term, cofactor: Term, known: SignedTerm, algebra: Algebra) -> SignedTerm:
    def prove() -> Theorem:
        zero = Relation(term, "=", ZERO)
        product = pieces.multiple(cofactor, SignedTerm.of(kernel.assume(zero), algebra))
        absurd = kernel.discharge(zero, product.restated(known.term, algebra).prove())
        return kernel.propositional(Relation(term, "!=", ZERO), absurd, known.prove())

    return SignedTerm(term, "!=", known.fixed, prove)


def is_count(value: Polynomial, algebra: Algebra) -> bool:
    """Whether it is a sum of whole multiples of sizes."""
    case = algebra.case
    whole = {Size: True, SubsampleSize: case.layout.within in FIXED_SIZE}
    sizes = (Constant("N"), Constant("n")) if case.design in FIXED_SIZE else (Constant("N"),)
    return all(c.denominator == 1 for c in value.values()) and all(
        exponent == 1 and (whole.get(type(base)) or base in sizes)
        for powers in value
        for base, exponent in powers
    )


def at_least_one(nonzero: SignedTerm, weak: SignedTerm, algebra: Algebra) -> SignedTerm:
    """q − 1 ≥ 0, for a count q that is neither zero nor negative."""
    count = algebra.expand(weak.term).term

    def prove() -> Theorem:
        whole = kernel.whole(count, 0, algebra.design, algebra.case.layout)
        given = (each.restated(count, algebra).prove() for each in (nonzero, weak))
        found = kernel.propositional(Relation(count, ">=", ONE), whole, *given)
        return algebra.restate(found, Relation(count - ONE, ">=", ZERO))

    return SignedTerm(count - ONE, ">=", nonzero.fixed | weak.fixed, prove)
