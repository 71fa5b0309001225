"""What each design class says about π_A, and what the sizes N and n say about factorials."""

import math
from dataclasses import dataclass
from fractions import Fraction

from exactmm.logic.terms import Apply, Constant, DesignClass, Inclusion
from exactmm.prover.kernel.polynomial import Polynomial, atom, constant, product, single
from exactmm.prover.kernel.quotients import Expand, reciprocal

FIXED_SIZE = (DesignClass.FIXED_SIZE, DesignClass.SRS)
SMALL = range(200)


@dataclass(frozen=True)
class Case:
    """A design class on every large enough population, or on just the units listed.

    A listed population under a fixed size comes with its sample size.
    """

    design: DesignClass
    population: tuple[str, ...] = ()
    sample_size: int | None = None

    @property
    def size(self) -> Polynomial:
        return constant(len(self.population)) if self.population else atom(Constant("N"))

    @property
    def drawn(self) -> Polynomial:
        return atom(Constant("n")) if self.sample_size is None else constant(self.sample_size)

    @property
    def census(self) -> bool:
        return self.sample_size == len(self.population)


def inclusion(indices: tuple[str, ...], case: Case, expand: Expand) -> Polynomial:
    """π_A for distinct units. Under simple random sampling, N must be at least |A|."""
    size = len(indices)
    if not indices or case.census:
        return constant(1)
    match case.design:
        case DesignClass.SRS:
            return _falling(case.drawn, size) * _over_falling(case.size, size, expand)
        case DesignClass.BERNOULLI:
            return single([(Constant("pi"), size)])
        case DesignClass.POISSON:
            return product(atom(Inclusion((i,))) for i in indices)
        case DesignClass.PAIRWISE_INDEPENDENT if size == 2:
            return product(atom(Inclusion((i,))) for i in indices)
    return atom(Inclusion(tuple(sorted(indices))))


def shifted_count(argument: Polynomial, case: Case) -> tuple[Polynomial, int] | None:
    """The argument as one of the counts 0, N, n and N − n, and a whole number to add to it."""
    counts = [constant(0), case.size]
    if case.design in FIXED_SIZE:
        counts += [case.drawn, case.size - case.drawn]
    for count in counts:
        shift = (argument - count).value
        if shift is not None and shift.denominator == 1 and abs(int(shift)) in SMALL:
            return count, int(shift)
    return None


def over_factorial(count: Polynomial, shift: int, expand: Expand) -> Polynomial:
    """1/(count + shift)!, taken as 0 below zero."""
    start = single([(Apply("factorial", (count.term,)), -1)]) if count else constant(1)
    if shift <= 0:
        return start * _falling(count, -shift)
    return start * _over_falling(count + constant(shift), shift, expand)


def binomial(top: Polynomial, bottom: int) -> Polynomial:
    return _falling(top, bottom) * constant(Fraction(1, math.factorial(bottom)))


def _falling(start: Polynomial, length: int) -> Polynomial:
    return product(start - constant(step) for step in range(length))


def _over_falling(start: Polynomial, length: int, expand: Expand) -> Polynomial:
    return product(reciprocal(start - constant(step), expand) for step in range(length))
