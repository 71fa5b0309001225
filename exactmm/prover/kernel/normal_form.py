"""A term as a polynomial in atoms. Equal normal forms mean equal values; unequal ones, nothing."""

from collections.abc import Callable
from functools import partial

from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    SAMPLE,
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
from exactmm.prover.kernel.polynomial import (
    Order,
    Polynomial,
    atom,
    constant,
    product,
    single,
    units,
)
from exactmm.prover.kernel.quotients import Expand, reciprocal
from exactmm.prover.kernel.sums import Summation, summand
from exactmm.prover.kernel.theorem import require

LARGEST_EXPONENT = 200


class NormalForm:
    """Expands terms in one case, in which different index names are different units.

    The results hold where `needs` do, on `least` units or more. ZeroDivisionError means that the
    needs cannot all be met. ``pause`` is called often, and may raise to abandon the work.
    """

    def __init__(self, case: designs.Case, pause: Callable[[], None]) -> None:
        self.needs: set[Formula] = set()
        self.least = 1
        self._case = case
        self._pause = pause
        self._known: dict[tuple[Term, bool], Polynomial] = {}
        self._sums = Summation(case, self.again, pause)

    def expand(self, term: Term, written: bool = True) -> Polynomial:
        if (term, written) not in self._known:
            self._pause()
            self._known[term, written] = self._expand(term, written)
        return self._known[term, written]

    def again(self, term: Term) -> Polynomial:
        """Expand what came out of a normal form. Its denominators are covered by `needs`."""
        return self.expand(term, written=False)

    def _expand(self, term: Term, written: bool) -> Polynomial:
        case = self._case
        expand: Expand = partial(self.expand, written=written)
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
                return self._power(base, exponent, written)
            case Apply():
                return self._function(term, written)
            case Indicator(event):
                return self._indicator(event, expand)
            case Order((i, j)):
                return atom(Order(term.units)) * constant(1 if i < j else -1 if j < i else 0)
            case Inclusion():
                if case.design == DesignClass.SRS:
                    self.least = max(self.least, len(term.units))
                return designs.inclusion(term.units, case, self.again)
            case SampleProbability() if case.design == DesignClass.SRS:
                return self.again(Apply("binomial", (Constant("N"), Constant("n"))) ** -1)
            case Estimate(name, outcomes) if expectations.is_pointwise(outcomes):
                variable, body = (plain := canonical(outcomes)).variable, plain.body
                return atom(Estimate(name, Vector(variable, expand(body).term)))
            case Sum(Variable("unit")):
                return self._sum(term, expand)
            case Expect(variable, body):
                require(variable == SAMPLE or variable.kind == "signs", "it is not random")
                mean = partial(expectations.mean, variable, expand=self.again)
                active = frozenset({variable})
                return expand(body).apply(
                    lambda powers: self._sums.through(
                        mean, single(powers), active, (), units(powers)
                    )
                )
        return atom(canonical(term))

    def _sum(self, total: Sum, expand: Expand) -> Polynomial:
        named = self._case.population or total.units
        result = sum((summand(total, index, expand) for index in named), constant(0))
        if self._case.population:
            return result
        index, active = total.variable.name, frozenset({total.variable})
        others = summand(total, index, expand)
        return result + self._sums.through(single, others, active, (index,), total.units)

    def _indicator(self, event: Formula, expand: Expand) -> Polynomial:
        match event:
            case Same((i, j)):
                return constant(int(i == j))
            case Before((i, j)) if i == j:
                return constant(0)
            case Before(indices):
                return (constant(1) + expand(Order(indices))) * reciprocal(constant(2), expand)
            case Member() if self._case.census:
                return constant(1)
            case Not(body):
                return constant(1) - expand(Indicator(body))
            case And(members):
                return product(expand(Indicator(member)) for member in members)
            case Or(members):
                return expand(Indicator(Not(And(tuple(map(Not, members))))))
        return atom(Indicator(canonical(event)))

    def _power(self, base: Term, exponent: Term, written: bool) -> Polynomial:
        count = self.expand(exponent, written).value
        if count is None or count.denominator != 1:
            return self._opaque(Power(base, exponent), written)
        require(abs(count) <= LARGEST_EXPONENT, "the exponent is too large")
        match base:
            case Multiply(factors) if count < 0:
                return product(self.expand(factor ** int(count), written) for factor in factors)
            case Power(root, Number(inner)) if count < 0 < inner and inner.denominator == 1:
                return self.expand(root ** int(count * inner), written)
        value = self.expand(base, written)
        if count < 0:
            self._need(base, "!=", written)
            value = reciprocal(value, self.again)
        return product(value for _ in range(abs(int(count))))

    def _function(self, term: Apply, written: bool) -> Polynomial:
        values = [self.expand(argument, written) for argument in term.arguments]
        match term.function, values:
            case "binomial", [top, bottom] if bottom.value in range(designs.LARGEST_FACTORIAL):
                return designs.binomial(top, int(bottom.value or 0))
            case "binomial", [top, bottom]:
                below = [bottom, top - bottom]
            case "factorial", [top]:
                below = []
            case _:
                return self._opaque(term, written)
        parts = [designs.over_factorial(value, self._case, self.again) for value in (top, *below)]
        known = [part for part in parts if part is not None]
        if len(known) < len(parts):
            return self._opaque(term, written)
        self._need(term.arguments[0], ">=", written)
        return reciprocal(known[0], self.again) * product(known[1:])

    def _opaque(self, term: Term, written: bool) -> Polynomial:
        return atom(term.map(lambda child: self.expand(child, written).term))

    def _need(self, term: Term, operator: Operator, written: bool) -> None:
        """Ask for all distinct units. That says nothing if there are not so many."""
        if written:
            self.needs.add(universally(Relation(term, operator, ZERO), distinct(term.units)))
            self.least = max(self.least, len(term.units))
