"""An estimator's LaTeX formula, written out for each sample of a design."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import count

import sympy
from sympy import Expr
from sympy.logic.boolalg import Boolean

from exactmm.errors import InputError
from exactmm.logic import terms
from exactmm.notation import parse
from exactmm.notation.syntax import Infix
from exactmm.reading import Context, read_term
from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds
from exactmm.sampling.design import Design, Sample

MAX_STEPS = 2_000_000
MAX_EXPONENT = 100
MAX_NUMBER_BITS = 100_000

_SAMPLE_MEANS = [rf"\bar y_{s} = \frac{{1}}{{|S|}} \sum_{{i\in S}} y_i" for s in "sS"]
_FUNCTIONS = {
    "abs": sympy.Abs,
    "sqrt": sympy.sqrt,
    "min": sympy.Min,
    "max": sympy.Max,
    "product": sympy.Mul,
    "factorial": sympy.factorial,
    "binomial": sympy.binomial,
}

Indices = Mapping[str, int]


def formula_table(
    latex: str, design: Design, bounds: Bounds, columns: Mapping[str, Sequence[Expr]]
) -> dict[Sample, Expr]:
    """The formula on each sample, as an expression in the outcomes that the sample shows."""
    term = _read(latex)
    numbered = {index: _unit(index, design.units) for index in term.units}
    units = list(zip(bounds.y, bounds.midpoints, bounds.radii, strict=True))
    y = [m if r == 0 else symbol for symbol, m, r in units]
    z = [value - m for value, m in zip(y, bounds.midpoints, strict=True)]
    given = {"a": bounds.lower, "b": bounds.upper, "m": bounds.midpoints, "r": bounds.radii}
    vectors, steps, table = {**columns, **given, "y": y, "z": z}, count(), {}
    for sample in design.samples:
        value = _World(design, vectors, sample, steps).value(term, numbered)
        place = f"on the sample {display.unit_set(bounds.ids[i - 1] for i in sample)}"
        if value.has(sympy.zoo, sympy.nan):
            raise InputError(f"the formula divides by zero {place}; try \\max(|S|, 1) for |S|")
        unseen = set(bounds.y) - {bounds.y[i - 1] for i in sample}
        if value.free_symbols & unseen:
            value = sympy.expand_mul(value)
        if used := value.free_symbols & unseen:
            unit = bounds.ids[min(map(bounds.y.index, used))]
            raise InputError(
                f"the formula uses the outcome of unit {unit} {place}, where it is not observed; "
                "sum over i\\in S, or multiply by I_i"
            )
        table[sample] = value
    return table


def _read(latex: str) -> terms.Term:
    """The formula's term. It may stand between dollar signs, and after a name and =."""
    try:
        match tree := parse(latex.strip().strip("$")):
            case Infix("relation", (_, body), ("=" | ":=",)):
                tree = body
        return read_term(tree, reduce(Context.let, _SAMPLE_MEANS, Context()))
    except InputError as error:
        cause = re.sub(r"; define it.*", "; write it out", error.cause)
        raise InputError(f"the estimator's formula cannot be read: {cause}") from None


def _unit(index: str, count: int) -> int:
    if not index.isdecimal():
        raise InputError(f"the index {index} is not summed over; write \\sum_{{{index}\\in S}}")
    if not (len(index) < 10 and 1 <= int(index) <= count):
        raise InputError(f"the formula names unit {index}, but they run from 1 to {count}")
    return int(index)


@dataclass(frozen=True)
class _World:
    design: Design
    vectors: Mapping[str, Sequence[Expr]]
    sample: Sample
    steps: Iterator[int]
    _closed: dict[terms.Term, Expr] = field(default_factory=dict)

    def value(self, term: terms.Term, at: Indices) -> Expr:
        if next(self.steps) > MAX_STEPS:
            raise InputError("the formula is too much work on this design; use fewer units")
        if term.units:
            return self._value(term, at)
        if term not in self._closed:
            self._closed[term] = self._value(term, at)
        return self._closed[term]

    def _value(self, term: terms.Term, at: Indices) -> Expr:
        match term:
            case terms.Number(value):
                return sympy.Rational(value.numerator, value.denominator)
            case terms.Constant("N"):
                return sympy.Integer(self.design.units)
            case terms.Constant("n") | terms.Symbol("n", ()):
                return sympy.Add(*self.design.pi)
            case terms.Symbol(name, (index,)) if name in self.vectors:
                return self.vectors[name][at[index] - 1]
            case terms.Symbol(name):
                known = ", ".join(f"{letter}_i" for letter in sorted(self.vectors))
                raise InputError(f"the formula uses {name}, which has no value; it may use {known}")
            case terms.Position(index):
                return sympy.Integer(at[index])
            case terms.Inclusion(indices):
                return self.design.inclusion(*(at[index] for index in indices))
            case terms.SampleProbability():
                return self.design.samples[self.sample]
            case terms.Indicator(event):
                return sympy.Piecewise((1, self._truth(event, at)), (0, True))
            case terms.Add(parts):
                return sympy.Add(*(self.value(part, at) for part in parts))
            case terms.Multiply(parts):
                return self._product(parts, at)
            case terms.Power(base, exponent):
                return _power(self.value(base, at), self.value(exponent, at))
            case terms.Apply(name, arguments):
                return _apply(name, [self.value(argument, at) for argument in arguments])
            case terms.Sum(variable, where, body):
                return sympy.Add(*self._over(variable.name, where, body, at))
            case terms.Fold(name, variable, where, body):
                return _apply(name, self._over(variable.name, where, body, at))
        raise InputError(
            "an estimator is a function of the sample and its values; write the formula without "
            "expectations, suprema, signs or sums over samples"
        )

    def _product(self, factors: Sequence[terms.Term], at: Indices) -> Expr:
        """An indicator that is 0 switches the product off, even where the rest is undefined."""
        if any(self._is_off(factor, at) for factor in factors):
            return sympy.S.Zero
        return sympy.Mul(*(self.value(factor, at) for factor in factors))

    def _is_off(self, term: terms.Term, at: Indices) -> bool:
        if isinstance(term, terms.Multiply):
            return any(self._is_off(factor, at) for factor in term.factors)
        return isinstance(term, terms.Indicator) and self._truth(term.event, at) is sympy.false

    def _over(self, index: str, where: terms.Formula, body: terms.Term, at: Indices) -> list[Expr]:
        values = []
        for unit in range(1, self.design.units + 1):
            inner = {**at, index: unit}
            if (truth := self._truth(where, inner)) is sympy.true:
                values.append(self.value(body, inner))
            elif truth is not sympy.false:
                raise InputError("a range may not depend on the outcomes; multiply by an indicator")
        return values

    def _truth(self, formula: terms.Formula, at: Indices) -> Boolean:
        next(self.steps)
        match formula:
            case terms.Member(index):
                return sympy.true if at[index] in self.sample else sympy.false
            case terms.Same((i, j)):
                return sympy.true if at[i] == at[j] else sympy.false
            case terms.Before((i, j)):
                return sympy.true if at[i] < at[j] else sympy.false
            case terms.Not(body):
                return sympy.Not(self._truth(body, at))
            case terms.And(members):
                return sympy.And(*(self._truth(member, at) for member in members))
            case terms.Or(members):
                return sympy.Or(*(self._truth(member, at) for member in members))
            case terms.Relation(left, operator, right):
                gap = _real(self.value(left, at) - self.value(right, at))
                return sympy.Rel(gap, 0, "==" if operator == "=" else operator)
        raise InputError("the formula has a condition that an estimator cannot use")


def _real(value: Expr) -> Expr:
    if value.has(sympy.zoo, sympy.nan, sympy.I):
        raise InputError("the formula divides by zero, or takes the root of a negative number")
    return value


def _power(base: Expr, exponent: Expr) -> Expr:
    if not (2 * exponent).is_Integer or abs(exponent) > MAX_EXPONENT:
        raise InputError(f"an exponent must be a whole number or a half, up to {MAX_EXPONENT}")
    sizes = (max(x.p.bit_length(), x.q.bit_length()) for x in base.atoms(sympy.Rational))
    if max(sizes, default=0) * abs(exponent) > MAX_NUMBER_BITS and abs(exponent) > 2:
        raise InputError("a power in the formula is too large")
    return base**exponent


def _apply(name: str, arguments: Sequence[Expr]) -> Expr:
    if name in ("min", "max") and not arguments:
        raise InputError(f"the formula takes a {name} over no units on some sample")
    if name in ("factorial", "binomial") and not all(
        argument.is_Integer and abs(argument) <= 1000 for argument in arguments
    ):
        raise InputError(f"a {name} needs whole numbers up to 1,000")
    return _FUNCTIONS[name](*map(_real, arguments))
