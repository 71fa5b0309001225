"""The value of a term in a world, by direct enumeration. Only this confirms a counterexample.

A tree is turned once into nested functions, which then run in many worlds.
"""

import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import comb, factorial, prod
from typing import Any

from flint import fmpq

from exactmm.finite.boxes import ENUMERABLE, grid
from exactmm.finite.concrete.ranges import Place, Scene, VariableRange, subsample
from exactmm.finite.concrete.selections import ONE, ZERO, Selection
from exactmm.finite.concrete.surds import NoValue, Real, Surd, square_root
from exactmm.finite.concrete.worlds import Family, fits_layout
from exactmm.finite.shapes import DRAWS, ELEMENTS, UNITS, address_of, counted_by, kind_of
from exactmm.logic import terms as t

MAX_BITS = 1 << 18
MAX_FACTORIAL = 10_000
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@dataclass(frozen=True, eq=False, slots=True)
class _BoxPoint:
    """A point of a box. It is remembered by its identity, since rationals are slow to hash."""

    coordinates: tuple[Real, ...]


Function = Callable[[Scene, Place], Any]


def function(node: t.Node) -> Function:
    """What gives the value of a term, or the truth of a formula. It may raise `NoValue`."""
    return _function(node, frozenset())


@lru_cache(maxsize=1 << 15)
def _function(node: t.Node, boxed: frozenset[t.Variable]) -> Function:
    """``boxed`` are the vectors that take their values from the place, not from the world."""
    if not boxed <= node.free:
        return _function(node, boxed & node.free)
    if not node.children:
        return _leaf(node, boxed)
    made = _composite(node, boxed)
    return made if isinstance(node, t.Not | t.Indicator) else _remembering(made, node, boxed)


def _composite(node: t.Node, boxed: frozenset[t.Variable]) -> Function:
    if points := grid(node):
        lower, upper = _side(points.lower, boxed), _side(points.upper, boxed)
        body = _function(points.body, boxed | {points.variable})
        gather = _greatest if isinstance(node, t.Bound) else all
        return lambda s, at: gather(
            body(s, {**at, points.variable: y})
            for y in _grid(lower(s, at), upper(s, at), points.steps)
        )
    if isinstance(node, t.Multiply):
        # An indicator that is 0 settles the product, whether or not the rest has a value.
        events = [_function(f.event, boxed) for f in node.factors if type(f) is t.Indicator]
        rest = [_function(f, boxed) for f in node.factors if type(f) is not t.Indicator]
        return _product(events, rest)
    parts = [_function(child, boxed) for child in node.children]
    variable = getattr(node, "variable", None)
    return (
        _binder(node, VariableRange(variable, node), *parts)
        if variable
        else _operation(node, parts)
    )


def _side(vector: t.Vector, boxed: frozenset[t.Variable]) -> Function:
    entry = _function(vector.body, boxed)
    return lambda s, at: [entry(s, {**at, vector.variable: i}) for i in range(s.design.size)]


def _remembering(compute: Function, node: t.Node, boxed: frozenset[t.Variable]) -> Function:
    variables = [*(v for v in node.free if v.kind in ENUMERABLE), *boxed]
    locate: Callable[[Place], object]
    if (groups := _groups_read(node)) and len(groups) == 1:
        (group,) = groups
        others = operator.itemgetter(*(v for v in variables if v != t.SUBSAMPLE))
        locate = lambda at: (others(at), at[t.SUBSAMPLE][at[group]])  # noqa: E731
    else:
        locate = operator.itemgetter(*variables) if variables else lambda _: None

    def remembered(scene: Scene, at: Place) -> Any:
        key, known = (compute, locate(at)), scene.known
        value = known.get(key)
        if value is None:
            value = known[key] = compute(scene, at)
            if not len(known) & 255:
                scene.pause()
        return value

    return remembered


@lru_cache(maxsize=1 << 15)
def _groups_read(node: t.Node) -> frozenset[t.Variable] | None:
    """The free indices whose subsamples alone a tree looks at; None if it may look at others."""
    match node:
        case _ if t.SUBSAMPLE not in node.free:
            return frozenset()
        case t.Drawn((draw, _)) if kind_of(draw) == DRAWS:
            return None
        case t.Member(index) | t.Drawn((_, index)):
            return frozenset(address_of(index)[:1])
    found = frozenset[t.Variable]()
    for groups in map(_groups_read, node.children):
        if groups is None or getattr(node, "variable", None) in groups:
            return None
        found |= groups
    return found


def _leaf(node: t.Node, boxed: frozenset[t.Variable]) -> Function:
    indices = t.indices_of(node)
    address, own = address_of(*indices), [t.unit(index) for index in indices]
    match node:
        case t.Number(value):
            exact = fmpq(value.numerator, value.denominator)
            return lambda s, at: exact
        case t.Symbol() if node.family in boxed:
            vector = node.family
            return lambda s, at: at[vector].coordinates[at[own[0]]]
        case t.Symbol():
            family = Family.of(node)
            if len(address) == 1:
                return lambda s, at: s.values[family, (at[own[0]],)]
            return lambda s, at: s.values[family, tuple([at[k] for k in address])]
        case t.Constant("N"):
            return lambda s, at: fmpq(s.design.size)
        case t.Size():
            kind = counted_by(node)
            return lambda s, at: fmpq(s.design.count(kind, tuple([at[k] for k in address])))
        case t.Position():
            return lambda s, at: fmpq(at[own[0]] + 1)
        case t.Sign(name):
            signs = t.Variable("signs", name)
            return lambda s, at: -ONE if at[signs] >> at[own[0]] & 1 else ONE
        case t.Same() | t.Before():
            compare = operator.eq if isinstance(node, t.Same) else operator.lt
            one, other = (operator.itemgetter(*address_of(index)) for index in indices)
            return lambda s, at: compare(one(at), other(at))
        case t.Multiply():
            return lambda s, at: ONE
        case _ if t.DESIGN in node.free:
            return _of_design(node, indices)
    return _operation(node, [])


def _of_design(node: t.Node, indices: tuple[str, ...]) -> Function:
    """A leaf that speaks of a selection: that of the units, or that within an index's group."""
    member = t.unit(indices[-1]) if indices else t.DESIGN
    group = address_of(indices[-1])[0] if indices and kind_of(indices[-1]) == ELEMENTS else None

    def selection(s: Scene, at: Place) -> Selection:
        return s.design.groups[at[group]] if group else s.design

    def outcome(at: Place) -> int:
        return subsample(at, at[group]) if group else int(at[t.SAMPLE])

    match node:
        case t.Constant(name):
            return lambda s, at: s.design.expected_size / (s.design.size if name == "pi" else 1)
        case t.SubsampleSize():
            return lambda s, at: s.design.groups[at[member] if indices else 0].expected_size
        case t.Chance():
            return lambda s, at: selection(s, at).chance(at[member])
        case t.Inclusion():
            return _inclusion(indices)
        case t.SampleProbability():
            return lambda s, at: s.design.probability(at[t.SAMPLE] & (1 << s.design.size) - 1)
        case t.Member():
            return lambda s, at: outcome(at) >> at[member] & 1 == 1
        case t.Drawn((index, _)) if group and kind_of(index) == DRAWS:
            draw = t.unit(index)
            return lambda s, at: (
                subsample(at, s.design.draw_bit(at[draw], at[group])) >> at[member] & 1 == 1
            )
        case t.Drawn((index, _)):
            draw = t.unit(index)
            return lambda s, at: (
                outcome(at) >> selection(s, at).draw_bit(at[draw], at[member]) & 1 == 1
            )
        case t.DesignIs(kind):
            return lambda s, at: s.design.belongs_to(kind)
        case t.LayoutIs(layout):
            return lambda s, at: fits_layout(s.design, layout)
    raise TypeError(f"{type(node).__name__} has no concrete value")


def _inclusion(indices: tuple[str, ...]) -> Function:
    """The selections are independent, so each contributes a factor."""
    units = [t.unit(index) for index in indices if kind_of(index) == UNITS]
    elements = [address_of(index) for index in indices if kind_of(index) == ELEMENTS]
    if len(indices) == len(units) == 1:
        return lambda s, at: s.design.inclusion(1 << at[units[0]])

    def inclusion(scene: Scene, at: Place) -> fmpq:
        value = scene.design.inclusion(sum({1 << at[k] for k in units}))
        for group in {at[h] for h, _ in elements}:
            chosen = sum({1 << at[k] for h, k in elements if at[h] == group})
            value *= scene.design.groups[group].inclusion(chosen)
        return value

    return inclusion


def _operation(node: t.Node, parts: list[Function]) -> Function:
    match node:
        case t.Add((_, _)):
            return lambda s, at: parts[0](s, at) + parts[1](s, at)
        case t.Power(_, t.Number(k)) if k.denominator == 1:
            return lambda s, at: _power(parts[0](s, at), k.numerator)
        case t.Add():
            return lambda s, at: sum([part(s, at) for part in parts], ZERO)
        case t.Power():
            return lambda s, at: _power(parts[0](s, at), _integer(parts[1](s, at)))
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


def _binder(node: t.Node, over: VariableRange, *parts: Function) -> Function:
    variable, body = over.variable, parts[-1]
    where = parts[0] if len(parts) > 1 and node.children[0] != t.TRUE else None
    points = over.subsets if isinstance(node, t.SampleSum) else over.points

    def each(s: Scene, at: Place) -> Iterator[tuple[Any, Any]]:
        """The body's values, with their weights."""
        # One dictionary is changed in place, which is why no function keeps its argument.
        place = dict(at)
        for place[variable], weight in points(s, at):
            if where is None or where(s, place):
                yield body(s, place), weight

    values = (lambda s, at: over.branches(s, at, body)) if variable == t.SUBSAMPLE else each

    def total(s: Scene, at: Place) -> Real:
        return sum([x if type(w) is int and w == 1 else x * w for x, w in values(s, at)], ZERO)

    match node:
        case t.Expect() if variable.kind == "signs":
            return lambda s, at: total(s, at) * fmpq(1, 1 << s.design.size)
        case t.Sum() if kind_of(variable.name) == UNITS:
            return _sum_over_units(variable, where, body, total)
        case t.Sum() | t.Expect() | t.SampleSum():
            return total
        case t.Fold("product"):
            return lambda s, at: _bounded(
                prod((_power(x, int(w)) for x, w in values(s, at)), start=ONE)
            )
        case t.Fold("max"):
            return lambda s, at: _greatest(x for x, _ in values(s, at))
        case t.Fold("min"):
            return lambda s, at: -_greatest(-x for x, _ in values(s, at))
        case t.ForAll() if variable.kind in ENUMERABLE:
            return lambda s, at: all(x for x, _ in values(s, at))
    raise TypeError(f"{type(node).__name__} has no concrete value")


def _sum_over_units(
    unit: t.Variable, where: Function | None, body: Function, by_blocks: Function
) -> Function:
    """The commonest binder, without the weights."""

    def total(scene: Scene, at: Place) -> Any:
        if scene.by_symmetry:
            return by_blocks(scene, at)
        place, value = dict(at), ZERO
        for place[unit] in range(scene.design.size):
            if where is None or where(scene, place):
                value += body(scene, place)
        return value

    return total


def _grid(lower: list[Real], upper: list[Real], steps: int) -> Iterable[_BoxPoint]:
    if any(low > high for low, high in zip(lower, upper, strict=True)):
        return ()
    sides = (
        [low + (high - low) * fmpq(k, steps) for k in range(steps + 1)]
        for low, high in zip(lower, upper, strict=True)
    )
    return map(_BoxPoint, product(*sides))


def _product(events: list[Function], factors: list[Function]) -> Function:
    others = factors[1:]

    def multiplied(scene: Scene, at: Place) -> Real:
        for event in events:
            if not event(scene, at):
                return ZERO
        value = factors[0](scene, at) if factors else ONE
        for factor in others:
            value *= factor(scene, at)
        return _bounded(value)

    return multiplied


def _bounded(value: Real) -> Real:
    if value.height_bits() > MAX_BITS:
        raise NoValue
    return value


def _greatest(values: Iterable[Real]) -> Real:
    greatest = max(values, default=None)
    if greatest is None:
        raise NoValue
    return greatest


def _integer(value: Real) -> int:
    if isinstance(value, Surd) or value.q != 1:
        raise NoValue
    return int(value.p)


def _power(base: Real, k: int) -> Real:
    if (k < 0 and base == 0) or base.height_bits() * abs(k) > MAX_BITS:
        raise NoValue
    return base**k


def _count(value: Real) -> int:
    if not 0 <= (count := _integer(value)) <= MAX_FACTORIAL:
        raise NoValue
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
