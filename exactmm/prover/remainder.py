"""Where to look for a counterexample, going by what the normal form leaves of an identity.

A remainder is no refutation: relations among its atoms may make it zero.
"""

from fractions import Fraction

from exactmm.logic.sorts import UNITS, of_sort, sort_of
from exactmm.logic.terms import Constant, Node, Sum, Term
from exactmm.prover.kernel.polynomial import Monomial, Polynomial, constant, single, units

LARGEST_AIM = 60


def promising_sizes(remainder: Polynomial) -> tuple[int, ...]:
    """The least N at which the remainder is not zero and has room for all its indices."""
    room = max((_indices(powers) for powers in remainder), default=0)
    for size in range(1, LARGEST_AIM + 1):
        if any(_at(remainder, size, drawn) for drawn in range(1, size + 1)):
            return tuple(sorted({size, size + 1, max(size, min(room, LARGEST_AIM))}))
    return ()


def _at(remainder: Polynomial, size: int, drawn: int) -> Polynomial:
    values: dict[Term, Fraction] = {Constant("N"): Fraction(size), Constant("n"): Fraction(drawn)}

    def evaluate(powers: Monomial) -> Polynomial:
        result = single(power for power in powers if power[0] not in values)
        for base, exponent in powers:
            if base in values:
                result *= constant(values[base] ** exponent)
        return result

    return remainder.apply(evaluate)


def _indices(powers: Monomial) -> int:
    def binds_a_unit(node: Node) -> bool:
        return isinstance(node, Sum) and sort_of(node.variable.name) == UNITS

    summed = (abs(k) * sum(map(binds_a_unit, base.walk())) for base, k in powers)
    return sum(summed) + len(of_sort(UNITS, units(powers)))
