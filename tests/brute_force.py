"""The meaning of terms and formulas, written out as plainly as it can be.

It shares no code with either engine, remembers nothing and takes no short cut, so it is slow: keep
populations to three or four units. As in `exactmm.logic.terms`, what is undefined is 0; with
``strict`` it raises `NoValue`. Units count from 0.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, product
from math import comb, factorial, isqrt, prod

from exactmm.logic import terms as t

COMPARE = {"=": operator.eq, "!=": operator.ne, "<": operator.lt}
COMPARE |= {"<=": operator.le, ">": operator.gt, ">=": operator.ge}


class NoValue(Exception):
    """Undefined (if strict), irrational, or not a finite computation."""


@dataclass(frozen=True)
class World:
    """``values(name, units)`` gives a symbol, ``estimator(name, {unit: outcome})`` an estimate.

    ``at`` gives each free index a unit, the sample a frozenset, and each sign vector a tuple.
    """

    size: int
    design: Mapping[frozenset[int], Fraction]
    values: Callable[[str, tuple[int, ...]], Fraction]
    estimator: Callable[[str, Mapping[int, Fraction]], Fraction] | None = None
    at: Mapping[t.Variable, object] = field(default_factory=dict)
    strict: bool = False

    def fixing(self, variable, value):
        return replace(self, at={**self.at, variable: value})

    def unit(self, index):
        return self.at[t.unit(index)]

    def inclusion(self, units):
        return sum((p for sample, p in self.design.items() if set(units) <= sample), Fraction(0))

    def range(self, variable):
        match variable.kind:
            case "unit":
                return range(self.size)
            case "sample":
                return [sample for sample, p in self.design.items() if p > 0]
            case "signs":
                return list(product((1, -1), repeat=self.size))
        raise NoValue(variable)

    def undefined(self):
        if self.strict:
            raise NoValue
        return Fraction(0)


def subsets(size):
    return [frozenset(units) for n in range(size + 1) for units in combinations(range(size), n)]


def world_of(instance, *, strict=True):
    """The world of an `exactmm.finite.Instance`, with its free units, sample and signs."""
    at = {t.unit(index): unit - 1 for index, unit in instance.units.items()}
    at |= {t.Variable("signs", name): signs for name, signs in instance.signs.items()}
    if instance.sample is not None:
        at[t.SAMPLE] = frozenset(i - 1 for i in instance.sample)
    return World(
        instance.size,
        {frozenset(i - 1 for i in sample): p for sample, p in instance.design.items()},
        lambda name, units: instance.values[t.Symbol(name, tuple(str(i + 1) for i in units))],
        at=at,
        strict=strict,
    )


def value(term, world):
    match term:
        case t.Number(number):
            return number
        case t.Constant("N"):
            return Fraction(world.size)
        case t.Constant(name):
            expected = sum(p * len(sample) for sample, p in world.design.items())
            return expected if name == "n" else expected / world.size
        case t.Symbol(name, indices):
            return Fraction(world.values(name, tuple(map(world.unit, indices))))
        case t.Position(index):
            return Fraction(world.unit(index) + 1)
        case t.Inclusion(indices):
            return world.inclusion(list(map(world.unit, indices)))
        case t.SampleProbability():
            return world.design.get(world.at[t.SAMPLE], Fraction(0))
        case t.Sign(name, index):
            return Fraction(world.at[t.Variable("signs", name)][world.unit(index)])
        case t.Indicator(event):
            return Fraction(holds(event, world))
        case t.Add(terms):
            return sum((value(each, world) for each in terms), Fraction(0))
        case t.Multiply(factors):
            if any(isinstance(f, t.Indicator) and not holds(f.event, world) for f in factors):
                return Fraction(0)
            return prod((value(each, world) for each in factors), start=Fraction(1))
        case t.Power(base, exponent):
            x, k = value(base, world), value(exponent, world)
            return world.undefined() if k.denominator != 1 or (x == 0 and k < 0) else x ** int(k)
        case t.Apply(function, arguments):
            return _apply(function, [value(each, world) for each in arguments], world)
        case t.Estimate(name, t.Vector(index, body)) if world.estimator:
            seen = {i: value(body, world.fixing(index, i)) for i in sorted(world.at[t.SAMPLE])}
            return world.estimator(name, seen)
        case t.Sum(index, where, body):
            return sum(_entries(index, where, body, world), Fraction(0))
        case t.Fold("product", index, where, body):
            return prod(_entries(index, where, body, world), start=Fraction(1))
        case t.Fold(function, index, where, body):
            entries = _entries(index, where, body, world)
            return _apply(function, entries, world) if entries else world.undefined()
        case t.Expect(t.SAMPLE, body):
            possible = world.range(t.SAMPLE)
            return sum(world.design[s] * value(body, world.fixing(t.SAMPLE, s)) for s in possible)
        case t.Expect(signs, body):
            values = [value(body, world.fixing(signs, each)) for each in world.range(signs)]
            return sum(values) / len(values)
        case t.SampleSum(body):
            return sum(value(body, world.fixing(t.SAMPLE, s)) for s in subsets(world.size))
    raise NoValue(term)


def _entries(index, where, body, world):
    inner = (world.fixing(index, i) for i in range(world.size))
    return [value(body, each) for each in inner if holds(where, each)]


def _apply(function, arguments, world):
    match function, *arguments:
        case ("min", *_):
            return min(arguments)
        case ("max", *_):
            return max(arguments)
        case "abs", x:
            return abs(x)
        case "sqrt", x if x >= 0:
            root = Fraction(isqrt(x.numerator), isqrt(x.denominator))
            if root * root != x:
                raise NoValue("irrational")
            return root
        case "factorial", x if x.denominator == 1 and x >= 0:
            return Fraction(factorial(int(x)))
        case "binomial", a, b if a.denominator == b.denominator == 1 and a >= 0:
            return Fraction(comb(int(a), int(b)) if b >= 0 else 0)
    return world.undefined()


def holds(formula, world):
    match formula:
        case t.Relation(left, sign, right):
            return COMPARE[sign](value(left, world), value(right, world))
        case t.Member(index):
            return world.unit(index) in world.at[t.SAMPLE]
        case t.Same((i, j)):
            return world.unit(i) == world.unit(j)
        case t.Before((i, j)):
            return world.unit(i) < world.unit(j)
        case t.DesignIs(kind):
            return belongs(world, kind)
        case t.Not(body):
            return not holds(body, world)
        case t.And(members):
            return all(holds(member, world) for member in members)
        case t.Or(members):
            return any(holds(member, world) for member in members)
        case t.Implies(condition, consequence):
            return not holds(condition, world) or holds(consequence, world)
        case t.ForAll(variable, body):
            return all(holds(body, world.fixing(variable, each)) for each in world.range(variable))
    raise NoValue(formula)


def belongs(world, kind):
    """Whether the world's design is a design, and of this class."""
    units, possible = range(world.size), world.range(t.SAMPLE)
    pi = [world.inclusion([i]) for i in units]
    if sum(world.design.values()) != 1 or min(world.design.values()) < 0 or min(pi) <= 0:
        return False
    factored = [a for a in subsets(world.size) if world.inclusion(a) == prod(pi[i] for i in a)]
    sizes = {len(sample) for sample in possible}
    return {
        "any": True,
        "fixed-size": len(sizes) == 1,
        "srs": len(sizes) == 1
        and all(world.design[s] * comb(world.size, len(s)) == 1 for s in possible),
        "poisson": len(factored) == 2**world.size,
        "bernoulli": len(factored) == 2**world.size and len(set(pi)) == 1,
        "pairwise-independent": sum(len(a) == 2 for a in factored) == comb(world.size, 2),
    }[kind]
