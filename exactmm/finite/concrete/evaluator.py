"""The value of a term in a world, by direct enumeration. Only this confirms a counterexample.

A tree is turned once into nested functions, which then run in many worlds.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import comb, factorial, prod
from typing import Any

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.boxes import ENUMERABLE, grid
from exactmm.finite.concrete.surds import Real, Surd, Undefined, square_root
from exactmm.finite.concrete.worlds import World
from exactmm.logic import terms as t

MAX_BITS = 20_000
MAX_FACTORIAL = 1000
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
ZERO, ONE = fmpq(0), fmpq(1)

# A unit is its number, a sample the mask of its units, and a vector of signs the mask of its −1s.
Place = dict[t.Variable, Any]


class Scene:
    """A world, and the values already computed in it."""

    def __init__(self, world: World, budget: Budget) -> None:
        self.world, self.budget = world, budget
        self.known: dict[object, Any] = {}

    def range(self, variable: t.Variable) -> Sequence[int]:
        if variable == t.SAMPLE:
            return list(self.world.design.probabilities)
        return range(self.world.size if variable.kind == "unit" else 1 << self.world.size)


@dataclass(frozen=True, eq=False, slots=True)
class _Point:
    """A point of a box. It is remembered by its identity, since rationals are slow to hash."""

    coordinates: tuple[Real, ...]


Function = Callable[[Scene, Place], Any]


class Evaluator:
    """Makes the function of each distinct subtree once. A function may raise `Undefined`."""

    def __init__(self) -> None:
        self._functions: dict[tuple[t.Node, frozenset[t.Variable]], Function] = {}

    def function(self, node: t.Node, bound: frozenset[t.Variable] = frozenset()) -> Function:
        """``bound`` are the vectors that take their values from the place, not from the world."""
        bound &= node.free
        if (node, bound) not in self._functions:
            made = self._composite(node, bound) if node.children else _leaf(node, bound)
            if node.children and not isinstance(node, t.Not | t.Indicator):
                made = _remembering(made, [v for v in node.free if v.kind in ENUMERABLE], bound)
            self._functions[node, bound] = made
        return self._functions[node, bound]

    def _composite(self, node: t.Node, bound: frozenset[t.Variable]) -> Function:
        if points := grid(node):
            lower, upper = self._side(points.lower, bound), self._side(points.upper, bound)
            body = self.function(points.body, bound | {points.variable})
            gather = _greatest if isinstance(node, t.Bound) else all
            return lambda s, at: gather(
                body(s, {**at, points.variable: y})
                for y in _grid(lower(s, at), upper(s, at), points.steps)
            )
        if isinstance(node, t.Multiply):
            # An indicator that is 0 settles the product, whether or not the rest has a value.
            events = [self.function(f.event, bound) for f in node.factors if type(f) is t.Indicator]
            rest = [self.function(f, bound) for f in node.factors if type(f) is not t.Indicator]
            return _product(events, rest)
        parts = [self.function(child, bound) for child in node.children]
        return _binder(node, *parts) if hasattr(node, "variable") else _operation(node, parts)

    def _side(self, vector: t.Vector, bound: frozenset[t.Variable]) -> Function:
        entry = self.function(vector.body, bound)
        return lambda s, at: [entry(s, each) for each in _places(s, at, vector.variable)]


def _remembering(
    function: Function, enumerated: list[t.Variable], bound: frozenset[t.Variable]
) -> Function:
    variables = [*enumerated, *bound]
    locate = operator.itemgetter(*variables) if variables else lambda _: None

    def remembered(scene: Scene, at: Place) -> Any:
        key, known = (function, locate(at)), scene.known
        value = known.get(key)
        if value is None:
            value = known[key] = function(scene, at)
            if not len(known) & 255:
                scene.budget.check()
        return value

    return remembered


def _leaf(node: t.Node, bound: frozenset[t.Variable]) -> Function:
    indices = [t.unit(i) for i in getattr(node, "indices", ())]
    i = t.unit(getattr(node, "index", ""))
    match node:
        case t.Number(value):
            exact = fmpq(value.numerator, value.denominator)
            return lambda s, at: exact
        case t.Constant("N"):
            return lambda s, at: fmpq(s.world.size)
        case t.Constant("n"):
            return lambda s, at: sum(s.world.design.marginals)
        case t.Constant("pi"):
            return lambda s, at: sum(s.world.design.marginals) / s.world.size
        case t.Symbol() if node.family in bound:
            family = node.family
            return lambda s, at: at[family].coordinates[at[indices[0]]]
        case t.Symbol(name):
            return lambda s, at: s.world.values[name, tuple([at[k] for k in indices])]
        case t.Position():
            return lambda s, at: fmpq(at[i] + 1)
        case t.Inclusion():
            return lambda s, at: s.world.design.inclusion(sum({1 << at[k] for k in indices}))
        case t.SampleProbability():
            return lambda s, at: s.world.design.probabilities.get(at[t.SAMPLE], ZERO)
        case t.Sign(name):
            signs = t.Variable("signs", name)
            return lambda s, at: -ONE if at[signs] >> at[i] & 1 else ONE
        case t.Member():
            return lambda s, at: at[t.SAMPLE] >> at[i] & 1 == 1
        case t.Same():
            return lambda s, at: at[indices[0]] == at[indices[1]]
        case t.Before():
            return lambda s, at: at[indices[0]] < at[indices[1]]
        case t.DesignIs(kind):
            return lambda s, at: s.world.design.belongs_to(kind)
        case t.Multiply():
            return lambda s, at: ONE
    return _operation(node, [])


def _operation(node: t.Node, parts: list[Function]) -> Function:
    match node:
        case t.Add():
            return lambda s, at: sum([part(s, at) for part in parts], ZERO)
        case t.Power():
            return lambda s, at: _power(parts[0](s, at), parts[1](s, at))
        case t.Apply(name):
            return lambda s, at: _FUNCTIONS[name](*[part(s, at) for part in parts])
        case t.Indicator():
            return lambda s, at: ONE if parts[0](s, at) else ZERO
        case t.Relation(_, sign, _):
            compare = COMPARISONS[sign]
            return lambda s, at: compare(parts[0](s, at), parts[1](s, at))
        case t.Not():
            return lambda s, at: not parts[0](s, at)
        case t.And():
            return (lambda s, at: all(p(s, at) for p in parts)) if parts else lambda s, at: True
        case t.Or():
            return lambda s, at: any(part(s, at) for part in parts)
        case t.Implies():
            return lambda s, at: not parts[0](s, at) or parts[1](s, at)
    raise TypeError(f"{type(node).__name__} has no concrete value")


def _binder(node: t.Node, *parts: Function) -> Function:
    body = parts[-1]

    def entries(s: Scene, at: Place, index: t.Variable) -> list[Real]:
        return [body(s, each) for each in _places(s, at, index) if parts[0](s, each)]

    match node:
        case t.Sum(index):
            return lambda s, at: sum(entries(s, at, index), ZERO)
        case t.Fold("product", index):
            return lambda s, at: _bounded(prod(entries(s, at, index), start=ONE))
        case t.Fold("max", index):
            return lambda s, at: _greatest(entries(s, at, index))
        case t.Fold("min", index):
            return lambda s, at: -_greatest(-value for value in entries(s, at, index))
        case t.Expect(t.SAMPLE):
            return lambda s, at: sum(
                body(s, {**at, t.SAMPLE: sample}) * p
                for sample, p in s.world.design.probabilities.items()
            )
        case t.Expect(signs):
            return lambda s, at: (
                sum(body(s, each) for each in _places(s, at, signs)) * fmpq(1, 1 << s.world.size)
            )
        case t.SampleSum():
            return lambda s, at: sum(
                body(s, {**at, t.SAMPLE: sample}) for sample in range(1 << s.world.size)
            )
        case t.ForAll(variable) if variable.kind in ENUMERABLE:
            return lambda s, at: all(body(s, each) for each in _places(s, at, variable))
    raise TypeError(f"{type(node).__name__} has no concrete value")


def _places(scene: Scene, at: Place, variable: t.Variable) -> Iterator[Place]:
    """One dictionary, changed in place, which is why no function keeps its argument."""
    place = dict(at)
    for value in scene.range(variable):
        place[variable] = value
        yield place


def _grid(lower: list[Real], upper: list[Real], steps: int) -> Iterable[_Point]:
    if any(low > high for low, high in zip(lower, upper, strict=True)):
        return ()
    sides = (
        [low + (high - low) * fmpq(k, steps) for k in range(steps + 1)]
        for low, high in zip(lower, upper, strict=True)
    )
    return map(_Point, product(*sides))


def _product(events: list[Function], factors: list[Function]) -> Function:
    def multiplied(scene: Scene, at: Place) -> Real:
        for event in events:
            if not event(scene, at):
                return ZERO
        return _bounded(prod([factor(scene, at) for factor in factors], start=ONE))

    return multiplied


def _bounded(value: Real) -> Real:
    if value.height_bits() > MAX_BITS:
        raise Undefined
    return value


def _greatest(values: Iterable[Real]) -> Real:
    greatest = max(values, default=None)
    if greatest is None:
        raise Undefined
    return greatest


def _integer(value: Real) -> int:
    if isinstance(value, Surd) or value.q != 1:
        raise Undefined
    return int(value.p)


def _power(base: Real, exponent: Real) -> Real:
    k = _integer(exponent)
    if (k < 0 and base == 0) or base.height_bits() * abs(k) > MAX_BITS:
        raise Undefined
    return base**k


def _count(value: Real) -> int:
    if not 0 <= (count := _integer(value)) <= MAX_FACTORIAL:
        raise Undefined
    return count


def _binomial(top: Real, bottom: Real) -> Real:
    a, b = _count(top), _integer(bottom)
    return fmpq(comb(a, b) if 0 <= b <= a else 0)


_FUNCTIONS: dict[str, Callable[..., Real]] = {
    "abs": abs,
    "sqrt": square_root,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "factorial": lambda value: fmpq(factorial(_count(value))),
    "binomial": _binomial,
}
