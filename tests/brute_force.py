"""The meaning of terms and formulas, written out as plainly as it can be.

It shares no code with either engine, remembers nothing and takes no short cut, so it is slow: keep
populations to three or four units. As in `exactmm.logic.terms`, what is undefined is 0; with
``strict`` it raises `NoValue`. The members of each sort count from 0.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, permutations, product
from math import comb, factorial, isqrt, prod

from exactmm.logic import terms as t
from exactmm.logic.sorts import UNITS, Sort, lineage, sort_of

COMPARE = {"=": operator.eq, "!=": operator.ne, "<": operator.lt}
COMPARE |= {"<=": operator.le, ">": operator.gt, ">=": operator.ge}


class NoValue(Exception):
    """Undefined (if strict), irrational, or not a finite computation."""


class Draws(frozenset):
    """A sample with the draws that made it."""

    def __new__(cls, order):
        sample = super().__new__(cls, order)
        sample.order = tuple(order)
        return sample

    def __eq__(self, other):
        return self.order == getattr(other, "order", None)

    def __ne__(self, other):
        return not self == other

    def __hash__(self):
        return hash(self.order)


def draws(sample):
    return getattr(sample, "order", (0,))


@dataclass(frozen=True)
class Group:
    size: int
    design: Mapping[frozenset[int], Fraction]


@dataclass(frozen=True)
class World:
    """``values(name, units)`` gives a symbol, ``estimator(name, {unit: outcome})`` an estimate.

    ``at`` gives each free index a unit, the sample a frozenset, and each sign vector a tuple. It
    gives the subsamples as {(group, draw): frozenset}, where the draw is None unless it is
    ``resampled`` for each. ``bounds(name, group)`` is the size of a sort of its own.
    """

    size: int
    design: Mapping[frozenset[int], Fraction]
    values: Callable[[str, tuple[int, ...]], Fraction]
    estimator: Callable[[str, Mapping[int, Fraction]], Fraction] | None = None
    at: Mapping[t.Variable, object] = field(default_factory=dict)
    strict: bool = False
    groups: tuple[Group, ...] = ()
    bounds: Callable[[str, tuple], int] | None = None
    resampled: bool = False

    def fixing(self, variable, value):
        return replace(self, at={**self.at, variable: value})

    def unit(self, index):
        return self.at[t.unit(index)]

    def place(self, index):
        """A member with its sort and its groups. A unit is just its number."""
        steps = tuple((sort_of(each).name, self.unit(each)) for each in lineage(index))
        return self.unit(index) if sort_of(index) == UNITS else steps

    def level(self, group):
        """The selection within the group of this index, or with None that of the units."""
        return self if group is None else self.groups[self.unit(group)]

    def selected(self, group, draw=None):
        return self.at[t.SAMPLE] if group is None else self.at[t.SUBSAMPLE][self.unit(group), draw]

    def count(self, sort):
        match sort:
            case ("", _):
                return self.size
            case ("element", group):
                return (self.groups[0] if group is None else self.level(group)).size
            case ("draw", group):
                return len(draws(next(iter(self.level(group).design))))
        return self.bounds(sort.name, sort.group and self.place(sort.group))

    def inclusion(self, units):
        return chance_of(self, units)

    def range(self, variable):
        match variable:
            case ("unit", index):
                return range(self.count(sort_of(index)))
            case t.SAMPLE | t.SUBSAMPLE:
                return [outcome for outcome, _ in self.outcomes(variable)]
            case ("signs", _):
                return list(product((1, -1), repeat=self.size))
        raise NoValue(variable)

    def outcomes(self, variable):
        """Each possible sample, or each way to subsample all the groups, with its probability."""
        if variable == t.SAMPLE:
            return [(sample, p) for sample, p in self.design.items() if p > 0]
        copies = (None, *range(self.count(Sort("draw")) * self.resampled))
        keys = list(product(range(self.size), copies))
        ways = product(*(self.groups[group].design.items() for group, _ in keys))
        return [
            ({key: s for key, (s, _) in zip(keys, way, strict=True)}, prod(p for _, p in way))
            for way in ways
        ]

    def undefined(self):
        if self.strict:
            raise NoValue
        return Fraction(0)


def chance_of(level, members):
    return sum((p for sample, p in level.design.items() if set(members) <= sample), Fraction(0))


def expected_size(level):
    return sum(p * len(sample) for sample, p in level.design.items())


def chances(level):
    """What the first draw gives. A design without draws has equal chances."""
    if not hasattr(next(iter(level.design)), "order"):
        return [Fraction(1, level.size)] * level.size
    firsts = [(sample.order[0], p) for sample, p in level.design.items()]
    return [sum(p for first, p in firsts if first == i) for i in range(level.size)]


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
            return expected_size(world) / (1 if name == "n" else world.size)
        case t.Size(name, group):
            return Fraction(world.count(Sort(name, *group)))
        case t.SubsampleSize(group):
            return expected_size(world.level(*group) if group else world.groups[0])
        case t.Chance(index):
            return chances(world.level(sort_of(index).group))[world.unit(index)]
        case t.Symbol(name, indices):
            return Fraction(world.values(name, tuple(map(world.place, indices))))
        case t.Position(index):
            return Fraction(world.unit(index) + 1)
        case t.OrderSign((i, j)):
            return Fraction(holds(t.Before((i, j)), world) - holds(t.Before((j, i)), world))
        case t.Inclusion(indices):
            members = {}
            for index in indices:
                group = sort_of(index).group
                members.setdefault(group and world.unit(group), []).append(world.unit(index))
            levels = ((world if g is None else world.groups[g], x) for g, x in members.items())
            return prod((chance_of(*each) for each in levels), start=Fraction(1))
        case t.SampleProbability():
            sample = set(world.at[t.SAMPLE])
            return sum((p for s, p in world.design.items() if set(s) == sample), Fraction(0))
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
        case t.Sum(index) if index.kind != "unit":
            return world.undefined()
        case t.Sum(index, where, body):
            return sum(_entries(index, where, body, world), Fraction(0))
        case t.Fold("product", index, where, body):
            return prod(_entries(index, where, body, world), start=Fraction(1))
        case t.Fold(function, index, where, body):
            entries = _entries(index, where, body, world)
            return _apply(function, entries, world) if entries else world.undefined()
        case t.Expect((t.SAMPLE | t.SUBSAMPLE) as source, body):
            return sum(p * value(body, world.fixing(source, s)) for s, p in world.outcomes(source))
        case t.Expect(signs, body):
            values = [value(body, world.fixing(signs, each)) for each in world.range(signs)]
            return sum(values) / len(values)
        case t.SampleSum(body):
            return sum(value(body, world.fixing(t.SAMPLE, s)) for s in subsets(world.size))
    raise NoValue(term)


def _entries(index, where, body, world):
    inner = (world.fixing(index, i) for i in world.range(index))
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
            return world.unit(index) in world.selected(sort_of(index).group)
        case t.Drawn((draw, index)):
            group, j = sort_of(index).group, world.unit(draw)
            if group is not None and sort_of(draw).group is None:
                return world.unit(index) in world.selected(group, j)
            return world.unit(index) == draws(world.selected(group))[j]
        case t.Same((i, j)):
            return world.place(i) == world.place(j)
        case t.Before((i, j)):
            return world.place(i) < world.place(j)
        case t.DesignIs(kind):
            return belongs(world, kind, ordered=bool(world.groups))
        case t.LayoutIs(layout):
            return (
                all(belongs(group, layout.within or "any", ordered=True) for group in world.groups)
                and (not layout.equal_sizes or len({group.size for group in world.groups}) == 1)
                and (not layout.equal_samples or len({*map(expected_size, world.groups)}) == 1)
            )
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


def belongs(level, kind, ordered=False):
    """Whether this is a design, and of this class. With ``ordered``, srs must give its draws."""
    size, design = level.size, {s: p for s, p in level.design.items() if p}
    pi = [chance_of(level, [i]) for i in range(size)]
    if sum(design.values()) != 1 or min(design.values()) < 0 or min(pi) <= 0:
        return False
    sizes, count = {len(sample) for sample in design}, len(draws(next(iter(design))))
    match kind:
        case "any":
            return True
        case "fixed-size" | "all" | "one":
            uniform = kind != "one" or (sizes == {1} and len(set(pi)) == 1)
            return len(sizes) == 1 and uniform and (kind != "all" or sizes == {size})
        case "srs" if ordered:
            orders = list(permutations(range(size), count))
            return bool(orders) and design == {Draws(x): Fraction(1, len(orders)) for x in orders}
        case "srs":
            return len(sizes) == 1 and all(p * comb(size, len(s)) == 1 for s, p in design.items())
        case "replacement" | "srs-replacement":
            p, orders = chances(level), product(range(size), repeat=count)
            independent = design == {Draws(order): prod(p[i] for i in order) for order in orders}
            return independent and (kind == "replacement" or len(set(p)) == 1)
    factored = [a for a in subsets(size) if chance_of(level, a) == prod(pi[i] for i in a)]
    if kind == "pairwise-independent":
        return sum(len(a) == 2 for a in factored) == comb(size, 2)
    return len(factored) == 2**size and (kind == "poisson" or len(set(pi)) == 1)
