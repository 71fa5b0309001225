"""A term as a polynomial in atoms. Equal normal forms mean equal values; unequal ones, nothing."""

import math
from collections import Counter
from fractions import Fraction
from functools import lru_cache

from exactmm.logic.settings import FLAT, Layout
from exactmm.logic.sorts import ELEMENT, UNITS, Sort, lineage, of_sort, sort_of
from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    TRUE,
    ZERO,
    Add,
    And,
    Apply,
    Before,
    Chance,
    Constant,
    DesignClass,
    Estimate,
    Expect,
    Formula,
    Inclusion,
    Indicator,
    Member,
    Multiply,
    Not,
    Number,
    Operator,
    Or,
    OrderSign,
    Power,
    Relation,
    Same,
    SampleProbability,
    Size,
    SubsampleSize,
    Sum,
    Term,
    Vector,
    distinct,
    number,
    size_of,
    universally,
)
from exactmm.prover.kernel import designs, expectations
from exactmm.prover.kernel.dependence import numerators
from exactmm.prover.kernel.memory import Expansions, Memory, Need
from exactmm.prover.kernel.polynomial import (
    Polynomial,
    atom,
    constant,
    product,
    units,
)
from exactmm.prover.kernel.quotients import reciprocal
from exactmm.prover.kernel.sums import Summation, summand
from exactmm.prover.kernel.theorem import guarded, require

LARGEST_EXPONENT = 200
EQUAL_CHANCES = (DesignClass.SRS, DesignClass.SRS_REPLACEMENT)


@guarded
def normal_form(
    term: Term,
    design: DesignClass,
    seconds: float = math.inf,
    layout: Layout = FLAT,
    closed_forms: bool = True,
) -> Polynomial:
    """What `restate` would make of a term. It proves nothing, and is for the tactics' search.

    >>> show(normal_form(term("V(I_i)"), DesignClass.ANY).term)
    '−π_i² + 1π_i'
    """
    return _normal_form(designs.DesignCase(design, layout, closed_forms), seconds).expand(term)


def _normal_form(case: designs.DesignCase, seconds: float) -> "NormalForm":
    """For the kernel alone: all that are made here share their expansions."""
    return NormalForm(case, _expansions(case), seconds)


@lru_cache(maxsize=64)
def _expansions(_: designs.DesignCase) -> Expansions:
    return {}


class NormalForm(Memory):
    """Expands terms in one case, in which different index names are different members.

    The results hold where `needs` do.
    """

    def __init__(self, case: designs.DesignCase, known: Expansions, seconds: float) -> None:
        super().__init__(known, seconds)
        self._case = case
        self._sums = Summation(case, self.again, self._recall, self._probability)

    def is_zero(self, term: Term) -> bool:
        return not numerators([self.expand(term)], self.again)[0]

    def expand(self, term: Term) -> Polynomial:
        return self._recall(term, lambda: self._expand(term))

    def again(self, term: Term) -> Polynomial:
        """Expand what came out of a normal form. Its denominators are covered by `needs`."""
        return self._recall(term, lambda: self._expand(term), plain=False)

    def _expand(self, term: Term) -> Polynomial:
        case, expand = self._case, self.expand
        match term:
            case Number(value):
                return constant(value)
            case Constant("N" | "n" as name):
                return case.size(UNITS) if name == "N" else case.sampled(UNITS)
            case Size(name, group):
                return case.size(Sort(name, *group))
            case SubsampleSize(group):
                return case.sampled(Sort(ELEMENT, *group))
            case Chance(index) if case.selection(sort_of(index)) in EQUAL_CHANCES:
                return reciprocal(case.size(sort_of(index)), self.again)
            case Add(terms):
                return Polynomial.total(item for part in terms for item in expand(part).items())
            case Multiply(factors):
                return product(map(expand, factors))
            case Power(base, exponent):
                return self._power(base, exponent)
            case Apply():
                return self._function(term)
            case Indicator(event):
                return self._indicator(event)
            case OrderSign((i, j)) if i != j:
                # Where they lie in different groups, those decide.
                i, j = next(x for x in zip(lineage(i), lineage(j), strict=True) if x[0] != x[1])
                return atom(OrderSign((min(i, j), max(i, j)))) * constant(1 if i < j else -1)
            case OrderSign():
                return constant(0)
            case Inclusion(indices):
                each = ((sort, [*of_sort(sort, indices)]) for sort in {*map(sort_of, indices)})
                return product(self._probability(*one, []) or constant(0) for one in each)
            case SampleProbability() if case.design == DesignClass.SRS:
                return self.again(Apply("binomial", (Constant("N"), Constant("n"))) ** -1)
            case Estimate(name, outcomes) if expectations.is_pointwise(outcomes):
                variable, body = (plain := canonical(outcomes)).variable, plain.body
                return atom(Estimate(name, Vector(variable, expand(body).term)))
            case Sum():
                return self._sum(term)
            case Expect(variable, body):
                return expand(body).apply(lambda m: self._sums.one(variable, m, (), units(m)))
        return atom(canonical(term))

    def _probability(self, sort: Sort, members: list[str], hits: list[str]) -> Polynomial | None:
        if found := designs.probability(sort, members, hits, self._case, self.again):
            self._need_size(sort, found[1])
        return found[0] if found else None

    def _sum(self, total: Sum) -> Polynomial:
        sort = sort_of(total.variable.name)
        listed = self._case.population if sort == UNITS else ()
        named = listed or of_sort(sort, total.units)
        result = sum((summand(total, index, self.expand) for index in named), constant(0))
        if listed:
            return result
        others = summand(total, total.variable.name, self.expand)
        return result + self._sums.through(None, others, (total.variable.name,), total.units)

    def _indicator(self, event: Formula) -> Polynomial:
        expand = self.expand
        match event:
            case Same((i, j)):
                return constant(int(i == j))
            case Before((i, j)) if i == j:
                return constant(0)
            case Before(indices):
                return (constant(1) + expand(OrderSign(indices))) * constant(Fraction(1, 2))
            case Member(index) if self._case.is_census(sort_of(index)):
                return constant(1)
            case Not(body):
                return constant(1) - expand(Indicator(body))
            case And(members):
                return product(expand(Indicator(member)) for member in members)
            case Or(members):
                return expand(Indicator(Not(And(tuple(map(Not, members))))))
        return atom(Indicator(canonical(event)))

    def _power(self, base: Term, exponent: Term) -> Polynomial:
        count = self.expand(exponent).value
        if count is None or count.denominator != 1:
            return self._opaque(Power(base, exponent))
        require(abs(int(count)) <= LARGEST_EXPONENT, "the exponent is too large")
        if count >= 0:
            return product([self.expand(base)] * int(count))
        match base:
            case Multiply(factors):
                return product(self.expand(Power(factor, exponent)) for factor in factors)
            case Power(root, Number(inner)) if inner.denominator == 1:
                return self.expand(root ** int(count * inner))
            case Number(value) if value:
                return constant(value ** int(count))
        # An exponent that had to be worked out may have been opaque when it was first read.
        self._need(base, "!=", plain=isinstance(exponent, Number))
        return product([reciprocal(self.expand(base), self.again)] * -int(count))

    def _function(self, term: Apply) -> Polynomial:
        values = list(map(self.expand, term.arguments))
        match term.function, values:
            case "abs", [value] if value:
                scale = value[value.leading]
                rest = value * constant(Fraction(1, scale))
                size = atom(Apply("abs", (rest.term,))) if rest.value is None else rest
                return constant(scale if scale > 0 else -scale) * size
            case "binomial", [top, bottom] if bottom.value in designs.SMALL:
                return designs.binomial(top, int(bottom.value or 0))
            case "binomial", [top, bottom]:
                below = [bottom, top - bottom]
            case "factorial", [top]:
                below = []
            case _:
                return self._opaque(term)
        parts = [designs.shifted_count(value, self._case) for value in (top, *below)]
        known = [part for part in parts if part is not None]
        if len(known) < len(parts):
            return self._opaque(term)
        if known[0][1] < 0:
            self._need(term.arguments[0], ">=")
        first, *others = (designs.over_factorial(*part, self.again) for part in known)
        return reciprocal(first, self.again) * product(others)

    def _opaque(self, term: Term) -> Polynomial:
        return atom(term.map(lambda child: self.expand(child).term))

    def _need(self, term: Term, operator: Operator, plain: bool = False) -> None:
        """Ask for all distinct members. That says nothing where there are not so many.

        It need not, if each factor names them all: then it is never summed apart from them.
        """
        formula = universally(Relation(term, operator, ZERO), distinct(term.units))
        self.needs.add(Need(formula, plain=plain))
        first, *more = self.expand(term) or [frozenset()]
        if operator != "!=" or more or not first or any(x.units != term.units for x, _ in first):
            for sort, count in Counter(map(sort_of, term.units)).items():
                self._need_size(sort, count, plain)

    def _need_size(self, sort: Sort, least: int, plain: bool = False) -> None:
        """Small populations are expanded one by one. Any other sort must not be small."""
        if sort == UNITS:
            self.needs.add(Need(TRUE, least, plain))
        for size in range(1, 1 if sort == UNITS else least):
            formula = universally(Relation(size_of(sort) - number(size), "!=", ZERO))
            self.needs.add(Need(formula, plain=plain))
