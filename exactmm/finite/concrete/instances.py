"""A world in the form that reports read: in fractions, and with members numbered from 1."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain, product
from math import inf

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.boxes import can_evaluate
from exactmm.finite.concrete.ranges import Scene
from exactmm.finite.concrete.selections import Selection, mask_of, members
from exactmm.finite.concrete.surds import NoValue, Real, Surd
from exactmm.finite.concrete.trials import Sides, Trial
from exactmm.finite.concrete.worlds import Family, World, entered_as
from exactmm.finite.findings import Instance, Sample, Stage
from exactmm.finite.shapes import ELEMENTS, UNITS, Address, Kind
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim


def instances(
    claim: Claim, size: int, design: Mapping[Sample, Fraction], values: Mapping[t.Symbol, Fraction]
) -> list[Instance]:
    """The claim at each choice of what it leaves free, in one given world of a single stage.

    There are none if a hypothesis fails there, a value is missing or a side has no value.

    >>> claim = Claim(t.Relation(t.Inclusion(("i",)), "=", t.ONE))
    >>> design = {(1,): Fraction(1, 3), (1, 2): Fraction(2, 3)}
    >>> [str(each.left) for each in instances(claim, 2, design, {})]
    ['1', '2/3']
    """
    if not can_evaluate(t.And((claim.formula, *claim.hypotheses))):
        return []
    trial = Trial(claim, Budget(inf))
    chances = {mask_of(i - 1 for i in s): fmpq(*p.as_integer_ratio()) for s, p in design.items()}
    selection = Selection.of(size, chances)
    given = {x: values.get(_symbol(x[0].name, x[1])) for x in trial.entries(selection)}
    exact = {x: fmpq(*value.as_integer_ratio()) for x, value in given.items() if value is not None}
    world = World(selection, exact)
    try:
        found = trial.everywhere(world, Scene(world, trial.budget))
        return [instance(trial, sides) for sides in found] if len(exact) == len(given) else []
    except NoValue:
        return []


def instance(trial: Trial, sides: Sides, stand_in: int | None = None) -> Instance:
    design, place = sides.world.design, sides.place
    subsamples = place.get(t.SUBSAMPLE, [None] * design.size)
    names, values = _values(trial, sides.world)

    def columns(kind: Kind, *group: int) -> dict[str, tuple[Fraction, ...]]:
        own = [name for family, name in names.items() if family.kinds == (kind,)]
        count = range(design.count(kind, group))
        return {name: tuple(values[_symbol(name, (*group, k))] for k in count) for name in own}

    outer = _stage(design, place.get(t.SAMPLE), columns(UNITS))
    groups = tuple(
        _stage(group, subsamples[g], columns(ELEMENTS, g)) for g, group in enumerate(design.groups)
    )
    by_draw = subsamples[design.size :] if groups and outer.order else ()
    return Instance(
        **vars(outer),
        groups=groups,
        subsamples_by_draw=tuple(
            _numbered(members(by_draw[draw * design.size + group - 1]))
            for draw, group in enumerate(outer.order if by_draw else ())
        ),
        bounds={(kind[-1], _numbered(group)): x for (kind, group), x in design.bounds.items()},
        structure=trial.structure,
        is_proper=trial.is_proper(sides),
        extent=design.extent,
        values=values,
        units={index: place[t.unit(index)] + 1 for index in trial.claim.units},
        signs={
            name: tuple(-1 if mask >> i & 1 else 1 for i in range(design.size))
            for (kind, name), mask in place.items()
            if kind == "signs"
        },
        left=_exact(sides.left),
        right=_exact(sides.right),
        stand_in=stand_in,
    )


def _stage(
    selection: Selection, outcome: int | None, columns: Mapping[str, tuple[Fraction, ...]]
) -> Stage:
    size = selection.size
    samples = sorted(selection.probabilities, key=lambda s: (s.bit_count(), members(s)))
    taken = members(outcome or 0)
    return Stage(
        size=size,
        n=selection.n,
        design={_numbered(members(s)): _fraction(selection.probability(s)) for s in samples},
        columns=columns,
        alike=tuple(_numbered(members(block)) for block in selection.blocks),
        chances=tuple(map(_fraction, selection.chances)),
        sample=None if outcome is None else _numbered(i for i in taken if i < size),
        order=_numbered(i % size for i in taken if i >= size),
    )


def _values(trial: Trial, world: World) -> tuple[dict[Family, str], dict[t.Symbol, Fraction]]:
    names: dict[Family, str] = {}
    values: dict[t.Symbol, Fraction] = {}
    for family in trial.families:
        name, own = family.name, product(*map(world.design.members, family.kinds))
        addresses = [tuple(chain(*each)) for each in own]
        # One name may serve unrelated symbols, over different sorts.
        while t.Symbol(name, ("1",) * len(family.levels)) in values:
            name += "'"
        names[family] = name
        for address in addresses:
            value = world.values[entered_as(world.design, (family, address))]
            values[_symbol(name, address)] = _fraction(value)
    return names, values


def _symbol(name: str, address: Address) -> t.Symbol:
    return t.Symbol(name, tuple(map(str, _numbered(address))))


def _numbered(numbers: Iterable[int]) -> tuple[int, ...]:
    return tuple(i + 1 for i in numbers)


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _exact(value: Real) -> Fraction | Surd:
    return value if isinstance(value, Surd) else _fraction(value)
