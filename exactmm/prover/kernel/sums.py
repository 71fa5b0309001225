"""Sums over a sort whose size is not known.

Different index names always mean different members here. A sum is kept as an atom only when it
runs over distinct members and cannot be split into a product: Σ_{i≠j} y_i y_j is not an atom, but
(Σ y_i)² − Σ y_i², and Σ_{i≠j} π_ij y_i y_j is one. A sum within a group is taken first, and is an
atom like any other in the sum over the groups.
"""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import combinations, groupby, permutations
from itertools import product as choices

from exactmm.logic.settings import WITH_REPLACEMENT
from exactmm.logic.sorts import DRAW, lineage, of_sort, sort_of
from exactmm.logic.substitution import fresh, substitute
from exactmm.logic.terms import (
    And,
    Chance,
    DesignClass,
    Drawn,
    Inclusion,
    Indicator,
    Member,
    Multiply,
    Node,
    Not,
    Same,
    Sum,
    Term,
    Variable,
    included,
    indices_of,
    unit,
)
from exactmm.prover.kernel.designs import FIXED_SIZE, DesignCase, is_impossible, is_outcome, pool
from exactmm.prover.kernel.expectations import Probability, mean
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
    units,
)
from exactmm.prover.kernel.quotients import Expand, cancelled

Indices = tuple[str, ...]


def summand(total: Sum, index: str, expand: Expand) -> Polynomial:
    """What one unit contributes. The body is not read where the unit is out of range."""
    at = {total.variable: index}
    in_range = expand(Indicator(substitute(total.where, at)))
    return in_range and in_range * expand(substitute(total.body, at))


class Summation:
    def __init__(
        self, case: DesignCase, expand: Expand, recall: Recall, chance: Probability
    ) -> None:
        self._chance = chance
        self._case = case
        self._expand = expand
        self._recall = recall

    def through(
        self, source: Variable | None, polynomial: Polynomial, bound: Indices, outside: Indices
    ) -> Polynomial:
        """The sum, over distinct members ``bound`` that are none of ``outside``, of the polynomial.

        With a ``source`` of randomness, the sum of its mean. Each sum in the polynomial that
        varies first joins the outer sum: its index is one of those at hand, or else a new one.
        """
        return polynomial.apply(lambda powers: self.one(source, powers, bound, outside))

    def one(
        self, source: Variable | None, powers: Monomial, bound: Indices, outside: Indices
    ) -> Polynomial:
        def make() -> Polynomial:
            if is_impossible(powers, self._case):
                return constant(0)
            active = frozenset(filter(None, (source, *map(unit, bound))))
            if (divided := cancelled(powers, active, self._expand)) is not None:
                return self.through(source, divided, bound, outside)
            for inner, exponent in ordered(powers):
                if not (isinstance(inner, Sum) and exponent > 0 and inner.free & active):
                    continue
                if source in inner.free or not _lies_within(inner.variable.name, bound):
                    return joined(inner, single(quotient(powers, [(inner, 1)])))
            value = mean(source, powers, self._expand, self._chance) if source else single(powers)
            if nested := tuple(index for index in bound if _lies_within(index, bound)):
                groups = tuple(index for index in bound if index not in nested)
                value = self.through(None, value, nested, outside + groups)
                return self.through(None, value, groups, outside)
            return self._total(value, bound, outside)

        def joined(inner: Sum, rest: Polynomial) -> Polynomial:
            sort = sort_of(inner.variable.name)
            at_hand = (summand(inner, i, self._expand) for i in of_sort(sort, bound + outside))
            within = self.through(source, rest * sum(at_hand, constant(0)), bound, outside)
            new = fresh(sort.named("#u"), bound + outside)
            beyond = rest * summand(inner, new, self._expand)
            return within + self.through(source, beyond, (*bound, new), outside)

        return self._recall((source, powers, bound, outside), make)

    def _total(self, polynomial: Polynomial, bound: Indices, outside: Indices) -> Polynomial:
        def split(powers: Monomial) -> Polynomial:
            key = (powers, bound, outside)
            return self._recall(key, lambda: self._split(*key))

        return polynomial.apply(split) if bound else polynomial

    def _split(self, powers: Monomial, bound: Indices, outside: Indices) -> Polynomial:
        """Sum one group of linked indices freely, then take away where it met the others."""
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

    def _linked(self, powers: Monomial, bound: Indices) -> Polynomial:
        """The sum over distinct members that are none of the monomial's other indices."""
        if not powers:
            return self._case.size(sort_of(bound[0]))
        outside = tuple(i for i in units(powers) if i not in bound)
        for index in bound:
            own = frozenset(power for power in powers if index in power[0].units)
            if (counted := self._counted(own, index, units(powers))) is not None:
                later = tuple(i for i in bound if i != index)
                return self.through(None, counted * single(powers - own), later, outside)
        # The order of the bound indices is immaterial: average over those that spell it first.
        bound = tuple(sorted(bound, key=lambda index: (len(lineage(index)), repr(sort_of(index)))))
        names = tuple(fresh(sort_of(i).named(f"#s{k}"), outside) for k, i in enumerate(bound))
        spelled: dict[str, list[Polynomial]] = {}
        for order in choices(*(permutations(alike) for _, alike in groupby(bound, sort_of))):
            version = self._renamed(powers, dict(zip(sum(order, ()), names, strict=True)))
            spelled.setdefault(version.apply(_unsigned(version)).term.spelling, []).append(version)
        first = spelled[min(spelled)]
        average = sum(first, constant(0)) * constant(Fraction(1, len(first)))
        return average.apply(lambda body: atom(_sum_atom(body, names, outside)))

    def _counted(self, own: Monomial, index: str, named: Indices) -> Polynomial | None:
        """The sum of one factor over the members that are not ``named``, if the design gives it."""
        (base, exponent), *more = own
        part = base.event if isinstance(base, Indicator) else base
        if more or exponent != 1 or index not in indices_of(part):
            return None
        if (count := self._count(part, index)) is not None:
            for other in {*of_sort(sort_of(index), named)} - {*indices_of(part)}:
                count -= self._renamed(own, {index: other})
        return count

    def _count(self, part: Node, index: str) -> Polynomial | None:
        """The sum of a probability or an event's indicator, over the members it does not name."""
        sort, case = sort_of(index), self._case
        design = case.selection(pool(sort) if sort.name == DRAW else sort)
        match part:
            case Drawn((draw, member)) if index == draw:
                ordered_sample = design == DesignClass.SRS and is_outcome(part)
                return self._expand(included(member)) if ordered_sample else None
            case Drawn() if is_outcome(part):
                return constant(1)
            case Chance() if design in WITH_REPLACEMENT:
                return constant(1)
            case Member() | Drawn() if design in FIXED_SIZE:
                return case.sampled(sort)
            case Inclusion(indices) if design in FIXED_SIZE:
                given = tuple(i for i in indices if i != index)
                return (case.sampled(sort) - constant(len(given))) * self._expand(Inclusion(given))
        return None

    def _renamed(self, powers: Monomial, names: Mapping[str, str]) -> Polynomial:
        values = {unit(old): new for old, new in names.items()}
        return product(self._expand(substitute(factor, values)) for factor in factors(powers))


def _lies_within(index: str, groups: Indices) -> bool:
    return any(group in groups for group in lineage(index)[:-1])


def _unsigned(polynomial: Polynomial) -> Callable[[Monomial], Polynomial]:
    return lambda powers: single(powers) * constant(Fraction(1, polynomial[powers]))


def _meetings(group: list[str], others: list[str]) -> Iterator[dict[str, str]]:
    """Each way for one or more of the group to coincide with different others."""
    for count in range(1, len(group) + 1):
        for movers in combinations(group, count):
            for targets in permutations(others, count):
                if list(map(sort_of, movers)) == list(map(sort_of, targets)):
                    yield dict(zip(movers, targets, strict=True))


def _sum_atom(body: Monomial, bound: Indices, outside: Indices) -> Term:
    if not bound:
        return Multiply(factors(body))
    index, *later = bound
    where = And(tuple(Not(Same((index, other))) for other in of_sort(sort_of(index), outside)))
    return Sum(unit(index), where, _sum_atom(body, tuple(later), (*outside, index)))
