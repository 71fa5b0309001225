"""Division. A denominator of several terms becomes an atom: an `Add` with a negative exponent."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from exactmm.logic.terms import Add, Term, Variable
from exactmm.prover.kernel.polynomial import (
    Monomial,
    Polynomial,
    constant,
    ordered,
    product,
    quotient,
    single,
)
from exactmm.prover.kernel.theorem import Refused

Expand = Callable[[Term], Polynomial]


class ZeroDenominator(Refused):
    """No world meets the needs of the expansion."""


def denominators(monomials: Iterable[Monomial]) -> dict[Term, int]:
    """The highest power of each denominator of several terms."""
    depths: dict[Term, int] = {}
    for base, exponent in (power for powers in monomials for power in powers):
        if isinstance(base, Add):
            depths[base] = max(depths.get(base, 0), -exponent)
    return depths


def cleared(polynomial: Polynomial, depths: dict[Term, int], expand: Expand) -> Polynomial:
    """The polynomial times these powers of its denominators, multiplied out."""

    def clear(powers: Monomial) -> Polynomial:
        own = dict(powers)
        missing = (base for base, depth in depths.items() for _ in range(depth + own.get(base, 0)))
        numerator = single(power for power in powers if power[0] not in depths)
        return numerator * product(map(expand, missing))

    return polynomial.apply(clear) if depths else polynomial


def reciprocal(polynomial: Polynomial, expand: Expand) -> Polynomial:
    """1/q, where q is not zero; then neither is any factor that is split off it here."""
    depths = denominators(polynomial)
    numerator = cleared(polynomial, depths, expand)
    if not numerator:
        raise ZeroDenominator("a denominator is zero")
    bases = {base for powers in numerator for base, _ in powers}
    common = [(base, min(dict(powers).get(base, 0) for powers in numerator)) for base in bases]
    rest = numerator.apply(lambda powers: single(quotient(powers, common)))
    scale = constant(Fraction(1, rest[rest.leading]))
    split = [*common, ((rest * scale).term, 1)] if len(rest) > 1 else common
    return scale * single(quotient(frozenset(), split)) * cleared(constant(1), depths, expand)


def cancelled(powers: Monomial, active: frozenset[Variable], expand: Expand) -> Polynomial | None:
    """One step of long division, t/q = 1 − (q − t)/q, for a q that depends on what is active."""
    own = dict(powers)
    for base, _ in ordered(powers):
        if isinstance(base, Add) and base.free & active:
            divisor = expand(base)
            lead = divisor.leading
            if all(own.get(factor, 0) >= exponent for factor, exponent in lead):
                rest = single(quotient(powers, lead)) * constant(Fraction(1, divisor[lead]))
                return single(powers) - rest * divisor + rest * single([(base, 1)])
    return None
