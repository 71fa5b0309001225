"""Sums over the population, for an N that is not known.

Different index names always mean different units here. A sum is kept as an atom only when it
runs over distinct units and cannot be split into a product: Σ_{i≠j} y_i y_j is not an atom, but
(Σ y_i)² − Σ y_i², and Σ_{i≠j} π_ij y_i y_j is one.
"""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import combinations, permutations

from exactmm.logic.substitution import fresh, substitute
from exactmm.logic.terms import (
    And,
    Inclusion,
    Indicator,
    Multiply,
    Not,
    Same,
    Sum,
    Term,
    Variable,
    included,
    unit,
)
from exactmm.prover.kernel.designs import FIXED_SIZE, Case
from exactmm.prover.kernel.expectations import mean
from exactmm.prover.kernel.memory import Recall
from exactmm.prover.kernel.polynomial import (
    Monomial,
    Polynomial,
    atom,
    constant,
    factors,
    ordered,
    product,
    quotient,
    single,
    spelling,
    units,
)
from exactmm.prover.kernel.quotients import Expand, cancelled

Units = tuple[str, ...]


def summand(total: Sum, index: str, expand: Expand) -> Polynomial:
    """What one unit contributes. The body is not read where the unit is out of range."""
    at = {total.variable: index}
    in_range = expand(Indicator(substitute(total.where, at)))
    return in_range and in_range * expand(substitute(total.body, at))


class Summation:
    def __init__(self, case: Case, expand: Expand, recall: Recall) -> None:
        self._case = case
        self._expand = expand
        self._recall = recall

    def through(
        self, source: Variable | None, polynomial: Polynomial, bound: Units, outside: Units
    ) -> Polynomial:
        """The sum, over distinct units ``bound`` that are none of ``outside``, of the polynomial.

        With a ``source`` of randomness, the sum of its mean. Each sum in the polynomial that
        varies first joins the outer sum: its index is one of the units at hand, or else a new one.
        """
        return polynomial.apply(lambda powers: self.one(source, powers, bound, outside))

    def one(
        self, source: Variable | None, powers: Monomial, bound: Units, outside: Units
    ) -> Polynomial:
        def make() -> Polynomial:
            active = frozenset(filter(None, (source, *map(unit, bound))))
            if (divided := cancelled(powers, active, self._expand)) is not None:
                return self.through(source, divided, bound, outside)
            for inner, exponent in ordered(powers):
                if isinstance(inner, Sum) and exponent > 0 and inner.free & active:
                    return joined(inner, single(quotient(powers, [(inner, 1)])))
            value = mean(source, powers, self._expand) if source else single(powers)
            return self._total(value, bound, outside)

        def joined(inner: Sum, rest: Polynomial) -> Polynomial:
            at_hand = (summand(inner, index, self._expand) for index in bound + outside)
            within = self.through(source, rest * sum(at_hand, constant(0)), bound, outside)
            new = fresh("#u", bound + outside)
            beyond = rest * summand(inner, new, self._expand)
            return within + self.through(source, beyond, (*bound, new), outside)

        return self._recall((source, powers, bound, outside), make)

    def _total(self, polynomial: Polynomial, bound: Units, outside: Units) -> Polynomial:
        def split(powers: Monomial) -> Polynomial:
            key = (powers, bound, outside)
            return self._recall(key, lambda: self._split(*key))

        return polynomial.apply(split) if bound else polynomial

    def _split(self, powers: Monomial, bound: Units, outside: Units) -> Polynomial:
        """Sum one group of linked indices freely, then take away where it met the other units."""
        group, inside = {bound[0]}, frozenset[tuple[Term, int]]()
        while (linked := frozenset(p for p in powers if group & set(p[0].units))) != inside:
            inside = linked
            group |= set(units(inside)) & set(bound)
        rest, later = single(powers - inside), tuple(i for i in bound if i not in group)
        result = self._linked(inside, tuple(sorted(group))) * self._total(rest, later, outside)
        others = [i for i in later + outside if i not in units(inside)]
        for meeting in _meetings(sorted(group), others):
            apart = tuple(i for i in bound if i not in meeting)
            result -= self.through(None, self._renamed(inside, meeting) * rest, apart, outside)
        return result

    def _linked(self, powers: Monomial, bound: Units) -> Polynomial:
        """The sum over distinct units that are none of the monomial's other indices."""
        if not powers:
            return self._case.size
        outside = tuple(i for i in units(powers) if i not in bound)
        if self._case.design in FIXED_SIZE:
            for index in bound:
                if (counted := self._counted(powers, index)) is not None:
                    return self._total(counted, tuple(i for i in bound if i != index), outside)
        # The order of the bound indices is immaterial: average over those that spell it first.
        names = tuple(fresh(f"#s{position}", outside) for position in range(len(bound)))
        orders = (dict(zip(order, names, strict=True)) for order in permutations(bound))
        spelled: dict[str, list[Polynomial]] = {}
        for version in (self._renamed(powers, order) for order in orders):
            spelled.setdefault(spelling(version.apply(_unsigned(version)).term), []).append(version)
        first = spelled[min(spelled)]
        average = sum(first, constant(0)) * constant(Fraction(1, len(first)))
        return average.apply(lambda body: atom(_sum_atom(body, names, outside)))

    def _counted(self, powers: Monomial, index: str) -> Polynomial | None:
        """Under a fixed size, Σ_j I_j = n and Σ_{j∉A} π_{A∪j} = (n − |A|)π_A."""
        own = [power for power in powers if index in power[0].units]
        if own not in ([(included(index), 1)], [(Inclusion(own[0][0].units), 1)]):
            return None
        given = tuple(i for i in own[0][0].units if i != index)
        count = (self._case.drawn - constant(len(given))) * self._expand(Inclusion(given))
        for other in set(units(powers)) - {index, *given}:
            count -= self._renamed(frozenset(own), {index: other})
        return count * single(powers - frozenset(own))

    def _renamed(self, powers: Monomial, names: Mapping[str, str]) -> Polynomial:
        values = {unit(old): new for old, new in names.items()}
        return product(self._expand(substitute(factor, values)) for factor in factors(powers))


def _unsigned(polynomial: Polynomial) -> Callable[[Monomial], Polynomial]:
    return lambda powers: single(powers) * constant(Fraction(1, polynomial[powers]))


def _meetings(group: list[str], others: list[str]) -> Iterator[dict[str, str]]:
    """Each way for one or more of the group to coincide with different others."""
    for count in range(1, len(group) + 1):
        for movers in combinations(group, count):
            for targets in permutations(others, count):
                yield dict(zip(movers, targets, strict=True))


def _sum_atom(body: Monomial, bound: Units, outside: Units) -> Term:
    if not bound:
        return Multiply(factors(body))
    index, *later = bound
    where = And(tuple(Not(Same((index, other))) for other in outside))
    return Sum(unit(index), where, _sum_atom(body, tuple(later), (*outside, index)))
