"""Terms as polynomials, and hypotheses as statements about them, at one population size."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import comb, factorial

from flint import fmpq

from exactmm.finite.shapes import DRAWS, UNITS, address_of, counted_by, in_order, kind_of
from exactmm.finite.symbolic.atoms import SAMPLE_BIT, Atom
from exactmm.finite.symbolic.facts import (
    ABSURD,
    ANY,
    NONNEGATIVE,
    NONZERO,
    NULL,
    POSITIVE,
    RELATIONS,
    Fact,
    Statement,
    either,
    within,
)
from exactmm.finite.symbolic.moments import Moments
from exactmm.finite.symbolic.polynomials import (
    ONE,
    ZERO,
    Polynomial,
    TooLarge,
    bits,
    constant,
    product,
    term,
    total,
)
from exactmm.finite.symbolic.selections import GenericSelections
from exactmm.finite.symbolic.selections import Place as Place
from exactmm.logic import terms as t
from exactmm.logic.substitution import canonical

MAX_FACTORIAL = 10_000
MAX_EXPANDED = 400_000  # values of subterms kept at once
MAX_STORED_TERMS = 6_000_000


class Expansion:
    """With ``enumerating``, expectations are sums over samples and signs, not maps of monomials.

    That is slow, but sees into what is not a polynomial in the indicators, such as 1/|S|.
    """

    def __init__(self, selections: GenericSelections, *, enumerating: bool) -> None:
        self.selections, self.shape, design = selections, selections.shape, selections.outer
        self.design, self.atoms, self.size = design, design.atoms, design.size
        self.enumerating = enumerating
        self.moments = Moments(design)
        # Children come before their parents.
        self.expanded: dict[tuple[t.Node, tuple[object, ...]], tuple[Polynomial, Place]] = {}
        self._stored = 0
        self._abbreviations: dict[Polynomial, Polynomial] = {}

    def value(self, node: t.Node, at: Place) -> Polynomial:
        """The polynomial of a term, or of the indicator of a formula."""
        key = (node, tuple(map(at.get, node.free)))
        if known := self.expanded.get(key):
            return self._abbreviated(known[0])
        if node.children:
            self.atoms.budget.check()
        value = self._event(node, at) if isinstance(node, t.Formula) else self._term(node, at)
        self.expanded[key] = value, at
        self._stored += len(value)
        if len(self.expanded) > MAX_EXPANDED or self._stored > MAX_STORED_TERMS:
            raise TooLarge
        return self._abbreviated(value)

    def abbreviate(self, denominator: Polynomial) -> None:
        """From now on, a random sum that is never zero is a single term wherever it occurs.

        It then cancels against its inverse inside an expectation, as in E[X·Y/X].
        """
        if len(denominator) > 1 and self.atoms.varies(denominator):
            inverse = self.atoms.inverse(denominator)
            if len(inverse) == 1 and within(self.atoms.signs.of(inverse), NONZERO):
                self._abbreviations[denominator] = self.atoms.inverse(inverse)

    def _abbreviated(self, value: Polynomial) -> Polynomial:
        return self._abbreviations.get(value, value) if self._abbreviations else value

    def points(self, variable: t.Variable, at: Place) -> Iterator[tuple[Polynomial, Place]]:
        """Each value of a unit, the sample or a sign vector, with its probability if it has one."""
        if variable.kind == "unit":
            group = _located(address_of(variable.name)[:-1], at)
            count = self.shape.count(kind_of(variable.name), group)
            yield from ((ONE, {**at, variable: i}) for i in range(count))
        elif variable == t.SUBSAMPLE:
            yield from ((p, {**at, variable: x}) for p, x in self.selections.subsamples)
        elif not self.enumerating:
            yield ONE, {other: value for other, value in at.items() if other != variable}
        elif variable == t.SAMPLE:
            yield from ((p, {**at, variable: x}) for p, x in self.selections.samples)
        else:
            chance = constant(fmpq(1, 1 << self.size))
            yield from ((chance, {**at, variable: signs}) for signs in range(1 << self.size))

    def entries(self, node: t.Sum | t.Fold, at: Place) -> list[tuple[Polynomial, Polynomial]]:
        """For each unit that may be in the range, the indicator that it is, and the body there."""
        ranged = ((self.value(node.where, p), p) for _, p in self.points(node.variable, at))
        return [(inside, self.value(node.body, place)) for inside, place in ranged if inside]

    def mask(self, variable: t.Variable) -> int:
        return SAMPLE_BIT if variable == t.SAMPLE else self.atoms.sign_vector(variable.name)

    def _term(self, node: t.Node, at: Place) -> Polynomial:
        match node:
            case t.Multiply(factors):
                return product(self.value(factor, at) for factor in factors)
            case t.Add(parts):
                return total(self.value(part, at) for part in parts)
            case t.Symbol(name, indices):
                key = ("symbol", name, *map(kind_of, indices), _located(address_of(*indices), at))
                return self.atoms.named(key, Atom(_mask(at[address_of(i)[0]] for i in indices)))
            case t.Power(base, exponent):
                return self._power(self.value(base, at), self.value(exponent, at))
            case t.Inclusion(indices):
                return self.selections.inclusion(indices, at)
            case t.Indicator(event):
                return self.value(event, at)
            case t.Sum():
                return total(inside * body for inside, body in self.entries(node, at))
            case t.Expect(variable, body):
                mean = total(p * self.value(body, place) for p, place in self.points(variable, at))
                listed = self.enumerating or variable == t.SUBSAMPLE
                return mean if listed else self.moments.mean(mean, self.mask(variable))
            case t.SampleSum(body) if not in_order(body, DRAWS):
                return total(self.value(body, {**at, t.SAMPLE: s}) for s in self.design.subsets)
            case t.Fold(operation):
                return self._fold(operation, self.entries(node, at))
            case t.Apply(function, arguments):
                return self._apply(function, [self.value(argument, at) for argument in arguments])
            case t.Estimate(name, t.Vector(index, body)):
                outcomes = [self.value(body, place) for _, place in self.points(index, at)]
                return self._estimate(name, outcomes, at.get(t.SAMPLE))
        return self._leaf(node, at)

    def _leaf(self, node: t.Node, at: Place) -> Polynomial:
        match node:
            case t.Number(value):
                return constant(fmpq(value.numerator, value.denominator))
            case t.Constant("N"):
                return constant(self.size)
            case t.Constant(name):
                return self.design.expected_size.scaled(fmpq(1, self.size if name == "pi" else 1))
            case t.Size(_, indices):
                return constant(
                    self.shape.count(counted_by(node), _located(address_of(*indices), at))
                )
            case t.SubsampleSize(indices):
                return self.selections.groups[
                    at[t.unit(indices[0])] if indices else 0
                ].expected_size
            case t.Chance(index):
                return self.selections.of(index, at).chance(at[t.unit(index)])
            case t.Position(index):
                return constant(at[t.unit(index)] + 1)
            case t.Sign(name, index):
                unit, signs = at[t.unit(index)], at.get(t.Variable("signs", name))
                if signs is None:
                    return term((0, self.atoms.sign_bit(name, unit), 0))
                return constant(-1 if signs >> unit & 1 else 1)
            case t.SampleProbability() if t.SAMPLE in at:
                return self.design.probability(at[t.SAMPLE] & (1 << self.size) - 1)
            case t.SampleProbability():
                return self._unknown(node, at, POSITIVE)
        # A supremum may be infinite, but it is only ever compared, and then a large enough real
        # number does the same.
        return self._unknown(node, at, ANY)

    def _event(self, formula: t.Formula, at: Place) -> Polynomial:
        match formula:
            case t.And(parts):
                return product(self.value(part, at) for part in parts)
            case t.Member(index) if kind_of(index) == UNITS and t.SAMPLE not in at:
                return term((1 << at[t.unit(index)], 0, 0))
            case t.Member(index):
                return _truth(self.selections.happened(index, at))
            case t.Drawn((draw, index)):
                return _truth(self.selections.happened(index, at, draw))
            case t.Same(pair) | t.Before(pair):
                one, other = (_located(address_of(index), at) for index in pair)
                return _truth(one == other if isinstance(formula, t.Same) else one < other)
            case t.Not(body):
                return ONE - self.value(body, at)
            case t.Or(parts):
                return ONE - product(ONE - self.value(part, at) for part in parts)
            case t.Implies(condition, consequence):
                return self.value(t.Or((t.Not(condition), consequence)), at)
            case t.Relation():
                return self.atoms.indicator(self.fact(formula, at))
            case t.ForAll(index, body) if index.kind == "unit":
                return product(self.value(body, place) for _, place in self.points(index, at))
        return self._unknown(formula, at, NONNEGATIVE)

    def _unknown(self, node: t.Node, at: Place, signs: int) -> Polynomial:
        """An atom for a node that is not looked into."""
        fixed = tuple((variable, at[variable]) for variable in sorted(node.free) if variable in at)
        random = (v for v in node.free if v.kind in ("sample", "signs") and v not in at)
        varies = sum(map(self.mask, sorted(random)))
        atom = Atom(rank=self.size + 9, varies=varies, exposed=varies)
        return self.atoms.named(("unknown", canonical(node), fixed), atom, signs)

    def _power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        if (k := _integer(exponent)) is None:
            return self.atoms.opaque("power", [base, exponent])
        return base**k if k >= 0 else self.atoms.inverse(base) ** -k

    def _fold(self, operation: str, entries: list[tuple[Polynomial, Polynomial]]) -> Polynomial:
        if operation == "product":
            return product(ONE + inside * (body - ONE) for inside, body in entries)
        if entries and all(inside == ONE for inside, _ in entries):
            return self._apply(operation, [body for _, body in entries])
        return self.atoms.opaque(("fold", operation), [part for pair in entries for part in pair])

    def _apply(self, function: str, arguments: list[Polynomial]) -> Polynomial:
        match function, *map(_integer, arguments):
            case ("min" | "max", *_):
                return self.atoms.extreme(arguments, 1 if function == "max" else -1)
            case "abs", _:
                return self.atoms.absolute(arguments[0])
            case "sqrt", _:
                return self.atoms.root(arguments[0])
            case "factorial", int(a) if 0 <= a <= MAX_FACTORIAL:
                return constant(factorial(a))
            case "binomial", int(a), int(b) if 0 <= a <= MAX_FACTORIAL:
                return constant(comb(a, b) if b >= 0 else 0)
        return self.atoms.opaque(("function", function), arguments)

    def _estimate(self, name: str, outcomes: list[Polynomial], sample: int | None) -> Polynomial:
        if sample is not None:
            return self.atoms.opaque(
                ("estimate", name, sample), [outcomes[i] for i in bits(sample)]
            )
        exposed = 0
        for unit, outcome in enumerate(outcomes):
            signs = bits(self.atoms.varies(outcome) & ~SAMPLE_BIT)
            exposed |= sum(1 << bit for bit in signs if self.atoms.owners(1 << bit) != 1 << unit)
        atom = self.atoms.function_of(*outcomes)
        atom = replace(atom, varies=atom.varies | SAMPLE_BIT, exposed=exposed)
        return self.atoms.named(("estimate", name, *outcomes), atom)

    def fact(self, relation: t.Relation, at: Place) -> Fact:
        difference = self.value(relation.left, at) - self.value(relation.right, at)
        return Fact(difference, RELATIONS[relation.operator]).upright

    def statements(self, formula: t.Formula, at: Place, true: bool = True) -> tuple[Statement, ...]:
        """Consequences of a formula, or of its negation. What cannot be expressed is left out."""
        match formula:
            case t.Relation():
                fact = self.fact(formula, at)
                return self.atoms.signs.settle(fact if true else fact.denial.upright)
            case t.Not(body):
                return self.statements(body, at, not true)
            case t.And(parts) | t.Or(parts):
                each = (self.statements(part, at, true) for part in parts)
                return _joined(each) if isinstance(formula, t.And) == true else either(each)
            case t.Implies(condition, consequence):
                return self.statements(t.Or((t.Not(condition), consequence)), at, true)
            case t.ForAll(variable, body) if variable.kind in ("unit", "sample", "signs"):
                points = self.points(variable, at)
                if true:
                    return _joined(
                        self._if_possible(p, self.statements(body, x)) for p, x in points
                    )
                if variable.kind == "unit" or self.enumerating:
                    return either(self.statements(body, place, False) for _, place in points)
        truth = Fact(self.value(formula, at) - _truth(true), NULL)
        return self.atoms.signs.settle(truth)

    def _if_possible(
        self, chance: Polynomial, held: tuple[Statement, ...]
    ) -> tuple[Statement, ...]:
        """Statements that hold on a sample only if its probability is not 0."""
        if self.atoms.signs.of(chance) == POSITIVE:
            return held
        weighted = []
        for fact in (each for each in held if isinstance(each, Fact)):
            if fact.signs != NONZERO:
                weighted.append(Fact(chance * fact.value, fact.signs | NULL))
            if not fact.signs & NULL:
                weighted += [
                    Fact(chance * (factor * self.atoms.inverse(factor) - ONE), NULL)
                    for factor in fact.value.factors()[1]
                ]
        return (*weighted, *either([held, [Fact(chance, NULL)]]))


def _joined(groups: Iterable[tuple[Statement, ...]]) -> tuple[Statement, ...]:
    statements = tuple(dict.fromkeys(statement for group in groups for statement in group))
    return (ABSURD,) if ABSURD in statements else statements


def _truth(holds: object) -> Polynomial:
    return ONE if holds else ZERO


def _located(address: tuple[t.Variable, ...], at: Place) -> tuple[int, ...]:
    return tuple([at[variable] for variable in address])


def _mask(units: Iterable[int]) -> int:
    return sum({1 << unit for unit in units})


def _integer(value: Polynomial) -> int | None:
    number = value.number
    return int(number.p) if number is not None and number.q == 1 else None
