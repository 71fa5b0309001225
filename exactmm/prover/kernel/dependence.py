"""Sums that are different atoms, and yet related: Σ 1/(x(x + 1)) is Σ 1/x − Σ 1/(x + 1)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from exactmm.logic.terms import ONE, Add, Expect, Power, Sum, Term
from exactmm.prover.kernel.polynomial import Monomial, Polynomial, atom, constant
from exactmm.prover.kernel.quotients import Expand, cleared, denominators


def numerators(polynomials: list[Polynomial], expand: Expand) -> list[Polynomial]:
    """All times one factor that is not zero, with denominators and related sums eliminated."""
    depths = denominators(frozenset().union(*polynomials))
    polynomials = [cleared(each, depths, expand) for each in polynomials]
    powers = frozenset().union(*frozenset().union(*polynomials))
    sums = {base for base, _ in powers if isinstance(base, Sum | Expect)}
    values: dict[Term, Polynomial] = {}
    for count in {_count(total) for total in sums if _divides(total)}:
        alike = (total for total in sums if _count(total) == count)
        simplest_first = sorted(alike, key=lambda total: (len(total.spelling), total.spelling))
        values.update(_dependent(count, simplest_first, expand))
    depths = {total: max(0, *(-k for base, k in powers if base is total)) for total in values}
    return [cleared(each, depths, values.__getitem__) for each in polynomials]


def _dependent(
    count: Term, totals: Sequence[Term], expand: Expand
) -> Iterator[tuple[Term, Polynomial]]:
    """Gaussian elimination. If a combination of their bodies is zero, so is that of the sums."""
    bodies = numerators([constant(1), *(expand(_body(total)) for total in totals)], expand)
    basis: list[tuple[Monomial, Polynomial, Polynomial]] = []
    for total, body in zip((count, *totals), bodies, strict=True):
        value = expand(count) if total is count else atom(total)
        for pivot, other_body, other_value in basis:
            if pivot in body:
                ratio = constant(Fraction(body[pivot], other_body[pivot]))
                body, value = body - ratio * other_body, value - ratio * other_value
        if body:
            basis.append((body.leading, body, value))
        elif total is not count:
            yield total, atom(total) - value


def _body(total: Term) -> Term:
    return _body(total.body) if isinstance(total, Sum | Expect) else total


def _count(total: Term) -> Term:
    """The sum or mean of 1 over the same range."""
    return replace(total, body=_count(total.body)) if isinstance(total, Sum | Expect) else ONE


@lru_cache(maxsize=1 << 12)
def _divides(total: Term) -> bool:
    return any(isinstance(node, Power) and isinstance(node.base, Add) for node in total.walk())
