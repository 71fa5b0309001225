"""The finite engine against brute force, on random terms over groups, draws and unknown bounds."""

from dataclasses import replace
from itertools import chain, permutations, product
from math import factorial, inf, prod
from random import Random

from flint import fmpq
from hypothesis import given, settings

from exactmm.budget import Budget
from exactmm.finite import refute
from exactmm.finite.concrete.evaluator import function
from exactmm.finite.concrete.extremes import extremes
from exactmm.finite.concrete.ranges import Scene
from exactmm.finite.concrete.selections import Selection, mask_of, members
from exactmm.finite.concrete.surds import NoValue
from exactmm.finite.concrete.trials import Trial
from exactmm.finite.concrete.worlds import Family, Values, World, entered_as, has_blocks
from exactmm.finite.shapes import Structure, in_order
from exactmm.finite.symbolic.atoms import Atoms
from exactmm.finite.symbolic.expansion import Expansion
from exactmm.finite.symbolic.facts import NULL
from exactmm.finite.symbolic.polynomials import powers
from exactmm.finite.symbolic.selections import GenericSelections
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass, Layout
from tests import brute_force
from tests.prover.nested import nested_term, nested_world, random_setting
from tests.strategies import EPSILON, EVERYTHING, random_term, randoms


def closed(term):
    for variable in (EPSILON, t.SUBSAMPLE, t.SAMPLE):
        term = t.Expect(variable, term) if variable in term.free else term
    return term


def random_claim(random, depth=4, division=False):
    """One that looks within the groups or at draws, and only at draws that its design makes."""
    while True:
        term = closed(nested_term(random, depth, division=division))
        claim = Claim(t.Relation(term, "=", t.ZERO), (), (), *random_setting(random))
        structure = Structure.of(claim)
        if not structure.lacks_draws and not structure.is_flat:
            return claim


def exact(value):
    return fmpq(value.numerator, value.denominator)


def places(kinds, address):
    """An address as brute force spells it."""
    numbers = iter(address)
    steps = (tuple((name, next(numbers)) for name in kind) for kind in kinds)
    return tuple(x[0][1] if x[0][0] == "" and len(x) == 1 else x for x in steps)


def selection_of(level, kind):
    if kind in WITH_REPLACEMENT:
        count = len(brute_force.draws(next(iter(level.design))))
        return Selection.by_draws(list(map(exact, brute_force.chances(level))), count)
    table = dict.fromkeys(map(mask_of, level.design), fmpq(0))
    for sample, p in level.design.items():
        table[mask_of(sample)] += exact(p)
    return Selection.of(level.size, table)


def translated(world, claim):
    groups = tuple(selection_of(group, claim.layout.within) for group in world.groups)
    design = replace(selection_of(world, claim.design), groups=groups)
    for kind in Structure.of(claim).bounds:
        own = {
            (kind, group): world.bounds(kind[-1], places([kind[:-1]], group)[0] if group else None)
            for group in design.members(kind[:-1])
        }
        design = replace(design, bounds={**design.bounds, **own})
    return World(
        design, Values(lambda x: exact(world.values(x[0].name, places(x[0].kinds, x[1]))), {})
    )


def value_in(term, world):
    try:
        return function(term)(Scene(world, Budget(inf)), {})
    except NoValue:
        return None


@settings(max_examples=150)
@given(randoms())
def test_the_evaluator_agrees_with_brute_force(random):
    claim = random_claim(random, division=True)
    term = claim.relation.left
    world = nested_world(random, claim.design, claim.layout, term, most=16)
    try:
        expected = exact(brute_force.value(term, replace(world, strict=True)))
    except brute_force.NoValue:
        expected = None
    assert value_in(term, translated(world, claim)) == expected


def coordinate(key, world, evaluate):
    """The value in a world of the atom that has this key."""
    match key:
        case ("symbol", name, *kinds, address):
            return world.values[Family(name, tuple(kinds)), address]
        case ("miss", chance):
            return 1 - evaluate(chance)
    name, mask, *group = key
    selection = world.design.groups[group[0]] if group else world.design
    if name == "chance":
        return selection.chance(members(mask)[0])
    return selection.probability(mask) if name == "probability" else selection.inclusion(mask or 1)


@settings(max_examples=150)
@given(randoms())
def test_an_expansion_takes_the_value_that_brute_force_gives(random):
    claim = random_claim(random, depth=3)
    term, structure = claim.relation.left, Structure.of(claim)
    plain = nested_world(random, claim.design, claim.layout, term, most=16)
    world, drawn = translated(plain, claim), any(isinstance(x, t.Drawn) for x in term.walk())
    shape = world.design if structure.within else replace(world.design, groups=())
    atoms = Atoms(shape.size, Budget(inf))
    selections = GenericSelections(structure, shape, atoms, drawn=drawn)
    polynomial = Expansion(selections, enumerating=drawn or random.random() < 0.5).value(term, {})
    facts = list(selections.facts(bounds=True))
    keys = {min(atom.atoms): key for key, atom in atoms._made.items()}

    def evaluate(value):
        return sum(
            c * prod(coordinate(keys[x], world, evaluate) ** k for x, k in powers(e).items())
            for (_, _, e), c in value.terms.items()
        )

    assert evaluate(polynomial) == exact(brute_force.value(term, plain))
    assert all(evaluate(x.value) == 0 if x.signs == NULL else evaluate(x.value) >= 0 for x in facts)


@settings(max_examples=80)
@given(randoms())
def test_a_world_with_blocks_gives_what_it_gives_written_out(random):
    if random.random() < 0.5:
        claim = random_claim(random, depth=3, division=True)
    else:
        term = closed(random_term(random, 4, replace(EVERYTHING, order=random.random() < 0.2)))
        claim = Claim(t.Relation(term, "=", t.ZERO), design=random.choice(list(DesignClass)))
    trial, term = Trial(claim, Budget(inf)), claim.relation.left
    found = [x for x in extremes(trial, 5, fmpq(1, 7)) if has_blocks(x.design)]
    small = [x for x in found if len(x.design.groups) <= 2 or not trial.subsamples]
    for candidate in random.sample(small, min(2, len(small))):
        design, values = candidate.design, candidate.numbers
        listed = replace(design.listed(), groups=tuple(x.listed() for x in design.groups))
        written = World(listed, {x: values[entered_as(design, x)] for x in trial.entries(listed)})
        if (value := value_in(term, candidate.world)) is not None:
            assert value == value_in(term, written)


def design_of(stage, kind):
    if kind in WITH_REPLACEMENT:
        orders = product(range(stage.size), repeat=stage.n)
        return {brute_force.Draws(x): prod(stage.chances[i] for i in x) for x in orders}
    design = {frozenset(i - 1 for i in s): p for s, p in stage.written_out().design.items()}
    if kind != DesignClass.SRS:
        return design
    orders = ((x, p) for s, p in design.items() for x in permutations(s))
    return {brute_force.Draws(x): p / factorial(stage.n) for x, p in orders}


def world_of(instance, claim):
    def address(place):
        return (place,) if isinstance(place, int) else tuple(k for _, k in place or ())

    def value(name, members):
        numbers = tuple(str(k + 1) for k in chain(*map(address, members)))
        return instance.values[t.Symbol(name, numbers)]

    within = claim.layout.within if instance.uses_design else None
    groups = (brute_force.Group(x.size, design_of(x, within)) for x in instance.groups)
    return brute_force.World(
        instance.size,
        design_of(instance, claim.design if instance.uses_design else None),
        value,
        strict=True,
        groups=tuple(groups) or (brute_force.Group(1, {frozenset([0]): 1}),) * instance.size,
        bounds=lambda name, group: instance.bounds[name, tuple(k + 1 for k in address(group))],
        resampled=in_order(claim.relation, ("draw",)),
    )


def test_every_counterexample_is_what_it_is_said_to_be():
    confirmed = 0
    for seed in range(60):
        claim = random_claim(Random(seed), depth=3, division=True)
        claim = claim.assuming(*provisos(claim))
        case = refute(claim, max_n=3, budget=Budget(inf), light=True).counterexample
        # Brute force would not tell apart two sorts or symbols of one name.
        if case is None or case.extent > 4 or any("'" in x.name for x in case.values):
            continue
        world = world_of(case, claim)
        assert brute_force.value(claim.relation.left, world) == case.left != 0
        assert all(brute_force.holds(each, world) for each in claim.hypotheses)
        if case.uses_design:
            assert brute_force.belongs(world, claim.design, ordered=True)
            assert not case.groups or brute_force.holds(t.LayoutIs(claim.layout), world)
        confirmed += 1
    assert confirmed >= 40


def test_the_shapes_of_an_extent_are_all_there():
    def sizes(name, within, extent, **options):
        kinds = frozenset({("",), ("", "element")})
        structure = Structure(DesignClass.ALL, Layout(name, within), kinds, uses_design=True)
        shapes = structure.shapes(extent, **options)
        return [tuple((x.size, x.n) for x in shape.groups) for shape in shapes]

    # Partitions, compositions, and partitions in which a part k is of k kinds.
    assert len(sizes("cluster", DesignClass.ALL, 6)) == 11
    assert len(sizes("cluster", DesignClass.ALL, 6, in_every_order=True)) == 2**5
    assert [len(set(sizes("", DesignClass.SRS, k))) for k in range(1, 7)] == [1, 3, 6, 13, 24, 48]
