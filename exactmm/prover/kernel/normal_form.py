"""A term as a polynomial in atoms. Equal normal forms mean equal values; unequal ones, nothing."""

from collections.abc import Callable
from fractions import Fraction

from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    TRUE,
    ZERO,
    Add,
    And,
    Apply,
    Before,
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
    Order,
    Power,
    Relation,
    Same,
    SampleProbability,
    Sum,
    Term,
    Variable,
    Vector,
    distinct,
    universally,
)
from exactmm.prover.kernel import designs, expectations
from exactmm.prover.kernel.memory import Memory, Need
from exactmm.prover.kernel.polynomial import (
    Polynomial,
    atom,
    constant,
    product,
    units,
)
from exactmm.prover.kernel.quotients import reciprocal
from exactmm.prover.kernel.sums import Summation, summand
from exactmm.prover.kernel.theorem import require

LARGEST_EXPONENT = 200


class NormalForm(Memory):
    """Expands terms in one case, in which different index names are different units.

    The results hold where `needs` do. ZeroDivisionError means that those cannot all be met.
    ``pause`` is called often, and may raise to abandon the work.
    """

    def __init__(self, case: designs.Case, pause: Callable[[], None]) -> None:
        super().__init__(case, pause)
        self._case = case
        self._sums = Summation(case, self.again, self._recall)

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
                return case.size if name == "N" else case.drawn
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
            case Order((i, j)):
                return atom(Order(term.units)) * constant(1 if i < j else -1 if j < i else 0)
            case Inclusion():
                if case.design == DesignClass.SRS:
                    self.needs.add(Need(TRUE, len(term.units)))
                return designs.inclusion(term.units, case, self.again)
            case SampleProbability() if case.design == DesignClass.SRS:
                return self.again(Apply("binomial", (Constant("N"), Constant("n"))) ** -1)
            case Estimate(name, outcomes) if expectations.is_pointwise(outcomes):
                variable, body = (plain := canonical(outcomes)).variable, plain.body
                return atom(Estimate(name, Vector(variable, expand(body).term)))
            case Sum(Variable("unit")):
                return self._sum(term)
            case Expect(variable, body) if expectations.is_random(variable):
                return expand(body).apply(lambda m: self._sums.one(variable, m, (), units(m)))
        return atom(canonical(term))

    def _sum(self, total: Sum) -> Polynomial:
        named = self._case.population or total.units
        result = sum((summand(total, index, self.expand) for index in named), constant(0))
        if self._case.population:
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
                return (constant(1) + expand(Order(indices))) * constant(Fraction(1, 2))
            case Member() if self._case.census:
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
            case Power(root, Number(inner)) if inner > 0 and inner.denominator == 1:
                return self.expand(Power(root, exponent) ** int(inner))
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
        """Ask for all distinct units. That says nothing if there are not so many."""
        formula = universally(Relation(term, operator, ZERO), distinct(term.units))
        self.needs.add(Need(formula, len(term.units), plain))
