"""Factoring a normal form, by FLINT. The kernel multiplies the factors out again."""

from fractions import Fraction

from flint import fmpq, fmpq_mpoly_ctx

from exactmm.logic.terms import Term
from exactmm.prover.kernel.polynomial import Polynomial, monomial
from exactmm.prover.kernel.quotients import cleared, denominators
from exactmm.prover.tactics.pieces import Algebra

LARGEST_FACTORED = 400


def factorise(value: Polynomial, algebra: Algebra) -> tuple[Fraction, list[tuple[Term, int]]]:
    """A number and powers of irreducible factors, denominators included, whose product it is.

    >>> scale, parts = factorise(algebra.expand(term("2x^2 - 2x")), algebra)
    >>> str(scale), [show(part) for part, _ in parts]
    ('2', ['x', '1x + (−1)'])
    """
    numerator = cleared(value, denominators(value), algebra.expand)
    if not 0 < len(numerator) <= LARGEST_FACTORED:
        return Fraction(0), []
    bases = sorted({base for powers in numerator for base, _ in powers}, key=repr)
    rows = {powers: [dict(powers).get(base, 0) for base in bases] for powers in numerator}
    lowest = [min(column) for column in zip(*rows.values(), strict=True)]
    ring = fmpq_mpoly_ctx.get(("x", len(bases)))
    shifted = {
        tuple(e - low for e, low in zip(rows[powers], lowest, strict=True)): fmpq(
            *c.as_integer_ratio()
        )
        for powers, c in numerator.items()
    }
    scale, irreducible = ring.from_dict(shifted).factor()
    parts = [(base, low) for base, low in zip(bases, lowest, strict=True) if low]
    parts += [(base, -depth) for base, depth in denominators(value).items()]
    for factor, exponent in irreducible:
        terms = factor.to_dict().items()
        back = ((monomial(zip(bases, map(int, e), strict=True)), _fraction(c)) for e, c in terms)
        parts.append((Polynomial.total(back).term, int(exponent)))
    return _fraction(scale), parts


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
