"""What each design class says about one selection, of the units or of one group's elements."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from exactmm.logic.settings import FLAT, WITH_REPLACEMENT, Layout
from exactmm.logic.sorts import DRAW, ELEMENT, UNITS, Sort, sort_of
from exactmm.logic.terms import (
    Apply,
    Chance,
    Constant,
    DesignClass,
    Drawn,
    Inclusion,
    Indicator,
    Power,
    SubsampleSize,
    size_of,
)
from exactmm.prover.kernel.polynomial import Monomial, Polynomial, atom, constant, product
from exactmm.prover.kernel.quotients import Expand, reciprocal

UNIFORM = (DesignClass.SRS, DesignClass.ONE)
FIXED_SIZE = (DesignClass.FIXED_SIZE, *UNIFORM, DesignClass.ALL)
SMALL = range(200)


@dataclass(frozen=True)
class DesignCase:
    """A design class and layout, on every large enough population or on just the units listed.

    A listed population under a fixed size comes with its sample size. Without ``closed_forms``
    the joint probabilities within a group are left as they are, so that it may be of any size.
    """

    design: DesignClass
    layout: Layout = FLAT
    closed_forms: bool = True
    population: tuple[str, ...] = ()
    sample_size: int | None = None

    def selection(self, sort: Sort) -> DesignClass:
        if sort == UNITS:
            return self.design
        return (sort.name == ELEMENT and self.layout.within) or DesignClass.ANY

    def size(self, sort: Sort) -> Polynomial:
        if sort == UNITS and self.population:
            return constant(len(self.population))
        if sort.name == DRAW and self.selection(pool(sort)) == DesignClass.SRS:
            return self.sampled(pool(sort))
        equal = sort.name == ELEMENT and self.layout.equal_sizes
        return atom(size_of(Sort(ELEMENT) if equal else sort))

    def sampled(self, sort: Sort) -> Polynomial:
        """The expected number of its members that are selected."""
        if self.selection(sort) == DesignClass.ALL:
            return self.size(sort)
        if self.selection(sort) == DesignClass.ONE:
            return constant(1)
        if sort == UNITS:
            return atom(Constant("n")) if self.sample_size is None else constant(self.sample_size)
        own = sort.group is not None and not self.layout.equal_samples
        return atom(SubsampleSize((str(sort.group),) if own else ()))

    def is_census(self, sort: Sort) -> bool:
        return self.sampled(sort) == self.size(sort)


def pool(draws: Sort) -> Sort:
    """What these draws are made from."""
    return UNITS if draws.group is None else Sort(ELEMENT, draws.group)


def is_outcome(event: Drawn) -> bool:
    """Whether it says which member a draw gives, and not what that draw's subsample holds."""
    draw, member = map(sort_of, event.indices)
    return pool(draw) == member


def is_impossible(powers: Monomial, case: DesignCase) -> bool:
    """Whether one draw gives two members, or two draws without replacement give one."""
    events = (base.event for base, _ in powers if isinstance(base, Indicator))
    pairs = [event.indices for event in events if isinstance(event, Drawn) and is_outcome(event)]
    return any(
        j == other or (i == same and case.selection(sort_of(i)) == DesignClass.SRS)
        for (j, i), (other, same) in combinations(pairs, 2)
    )


def probability(
    sort: Sort, members: Collection[str], hits: list[str], case: DesignCase, expand: Expand
) -> tuple[Polynomial, int] | None:
    """The chance that distinct ``members`` are selected and that distinct draws give the ``hits``.

    With it comes the least size of the sort for which it can be written so.
    """
    design, others = case.selection(sort), sorted({*members} - {*hits})
    count, size, sampled = len(hits) + len(others), case.size(sort), case.sampled(sort)
    if design in WITH_REPLACEMENT:
        remaining = case.size(Sort(DRAW, sort.group)) - constant(len(hits))
        given = product(expand(Chance(hit)) for hit in hits)
        return given * _all_hit(others, remaining, expand), 1
    if hits and design != DesignClass.SRS:
        return None
    if not hits and case.is_census(sort):
        return constant(1), 1
    if design in UNIFORM and (case.closed_forms or sort == UNITS or count < 2):
        ways = _falling(sampled - constant(len(hits)), len(others))
        return (ways * _over_falling(size, count, expand), count) if ways else (ways, 1)
    if design == DesignClass.BERNOULLI:
        rate = atom(Constant("pi")) if sort == UNITS else sampled * reciprocal(size, expand)
        return product([rate] * count), 1
    if design == DesignClass.POISSON or (design, count) == (DesignClass.PAIRWISE_INDEPENDENT, 2):
        return product(atom(Inclusion((i,))) for i in others), 1
    return None if hits else (atom(Inclusion(tuple(others))), 1)


def _all_hit(members: list[str], draws: Polynomial, expand: Expand) -> Polynomial:
    """By inclusion and exclusion: all the draws miss a set B with the chance (1 − p_B)^n."""
    result = constant(1)
    for count in range(1, len(members) + 1):
        for missed in combinations(members, count):
            miss = constant(1) - sum((expand(Chance(i)) for i in missed), constant(0))
            result += constant((-1) ** count) * expand(Power(miss.term, draws.term))
    return result


def shifted_count(argument: Polynomial, case: DesignCase) -> tuple[Polynomial, int] | None:
    """The argument as one of the counts 0, N, n and N − n, and a whole number to add to it."""
    counts = [constant(0), case.size(UNITS)]
    if case.design in FIXED_SIZE:
        counts += [case.sampled(UNITS), case.size(UNITS) - case.sampled(UNITS)]
    for count in counts:
        shift = (argument - count).value
        if shift is not None and shift.denominator == 1 and abs(int(shift)) in SMALL:
            return count, int(shift)
    return None


def over_factorial(count: Polynomial, shift: int, expand: Expand) -> Polynomial:
    """1/(count + shift)!, taken as 0 below zero."""
    start = reciprocal(atom(Apply("factorial", (count.term,))), expand) if count else constant(1)
    if shift <= 0:
        return start * _falling(count, -shift)
    return start * _over_falling(count + constant(shift), shift, expand)


def binomial(top: Polynomial, bottom: int) -> Polynomial:
    return _falling(top, bottom) * constant(Fraction(1, math.factorial(bottom)))


def _falling(start: Polynomial, length: int) -> Polynomial:
    return product(start - constant(step) for step in range(length))


def _over_falling(start: Polynomial, length: int, expand: Expand) -> Polynomial:
    return product(reciprocal(start - constant(step), expand) for step in range(length))
