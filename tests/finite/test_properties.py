"""Both halves of the finite engine against brute force, on random formulas."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement
from math import inf
from random import Random

import pytest
from flint import fmpq
from hypothesis import given, settings

from exactmm.budget import Budget, OutOfTime
from exactmm.finite import refute
from exactmm.finite.concrete.evaluator import function
from exactmm.finite.concrete.ranges import Scene
from exactmm.finite.concrete.selections import Selection
from exactmm.finite.concrete.surds import NoValue
from exactmm.finite.concrete.worlds import Family, World
from exactmm.finite.symbolic.verification import Verification
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.settings import WITHOUT_REPLACEMENT
from tests import brute_force
from tests.strategies import (
    EPSILON,
    ETA,
    EVERYTHING,
    OPERATORS,
    POLYNOMIAL,
    Grammar,
    placed,
    random_relation,
    random_term,
    random_world,
    randoms,
)

KINDS = list(WITHOUT_REPLACEMENT)
ESTIMATORS = Grammar(estimator=True, signs=(EPSILON, ETA))
GRAMMARS = (POLYNOMIAL, EVERYTHING, ESTIMATORS, Grammar(piecewise=True, any_division=True))


def exact(value):
    return fmpq(value.numerator, value.denominator)


def mask(units):
    return sum(1 << i for i in units)


def evaluated(term, world):
    """The value that the finite engine gives in a world of the brute-force evaluator."""
    design = Selection.of(world.size, {mask(s): exact(p) for s, p in world.design.items()})
    entries = [("c", ()), *((name, (i,)) for name in "xy" for i in range(world.size))]
    values = {(Family(x, (("",),) * len(i)), i): exact(world.values(x, i)) for x, i in entries}
    place = {
        variable: value
        if variable.kind == "unit"
        else mask(value if variable == t.SAMPLE else (i for i, x in enumerate(value) if x < 0))
        for variable, value in world.at.items()
    }
    return function(term)(Scene(World(design, values), Budget(10)), place)


class Steps(Budget):
    """A budget that runs out at the same point on every machine, and for all methods at once."""

    def __init__(self, count):
        super().__init__(inf)
        self.left = count

    def share(self, _):
        return self

    def check(self):
        self.left -= 1
        if self.left < 0:
            raise OutOfTime


def is_verified(claim, size, steps=450):
    """None if the symbolic check did not come to an end, which shows nothing."""
    with suppress(OutOfTime):
        return Verification(claim, Steps(steps)).holds(size)
    return None


@settings(max_examples=400)
@given(randoms())
def test_the_evaluator_agrees_with_brute_force(random):
    term = random_term(random, 4, EVERYTHING, ("i", "j"))
    world = placed(random, random_world(random, random.randint(1, 3)), term)
    try:
        expected = brute_force.value(term, replace(world, strict=True))
    except brute_force.NoValue as error:
        if not error.args:  # undefined, and not merely irrational
            with pytest.raises(NoValue):
                evaluated(term, world)
    else:
        assert evaluated(term, world) == exact(expected)


def is_confirmed(random):
    """Whether the search reported an instance, which must then be what it is said to be."""
    kind, indices = random.choice(KINDS), random.choice([(), ("i",), ("i", "j")])
    grammar = Grammar(any_division=True, piecewise=True, order=True)
    relation, hypothesis = (random_relation(random, 2, grammar, indices) for _ in range(2))
    claim = Claim(relation, (), (t.universally(hypothesis),), kind)
    claim = claim.assuming(*provisos(claim))
    finding = refute(claim, max_n=3, budget=Steps(50), light=True)
    if (instance := finding.counterexample or finding.witness) and instance.size <= 4:
        world = brute_force.world_of(instance)
        assert brute_force.belongs(world, kind)
        assert all(brute_force.holds(each, world) for each in claim.hypotheses)
        assert brute_force.value(relation.left, world) == instance.left
        assert brute_force.value(relation.right, world) == instance.right
        assert brute_force.holds(relation, world) == (finding.verdict != "refuted")
        return True
    return False


def test_every_instance_reported_is_what_it_is_said_to_be():
    assert sum(is_confirmed(Random(seed)) for seed in range(60)) >= 30


def pinned(world):
    """Hypotheses that this world alone meets, among those of its size."""

    def at(term, units, value):
        where = zip("ijk", units, strict=False)
        guards = tuple(t.Relation(t.Position(i), "=", t.number(unit + 1)) for i, unit in where)
        return t.universally(t.Relation(term, "=", t.number(value)), guards)

    yield at(t.Symbol("c"), (), world.values("c", ()))
    for i in range(world.size):
        yield from (at(t.Symbol(name, ("i",)), (i,), world.values(name, (i,))) for name in "xy")
    for units in combinations_with_replacement(range(world.size), 3):
        yield at(t.Inclusion(("i", "j", "k")), units, world.inclusion(units))


def test_an_expansion_takes_the_value_that_brute_force_gives():
    rejected = 0
    for random in map(Random, range(40)):
        kind, size = random.choice(KINDS), random.randint(1, 3)
        term = t.Expect(t.SAMPLE, t.Expect(EPSILON, random_term(random, 4, Grammar(order=True))))
        world = random_world(random, size, kind)
        value, hypotheses = brute_force.value(term, world), tuple(pinned(world))
        right, wrong = (t.Relation(term, "=", t.number(value + x)) for x in (0, Fraction(1, 7)))
        assert is_verified(Claim(right, (), hypotheses, kind), size, steps=inf)
        answer = is_verified(Claim(wrong, (), hypotheses, kind), size)
        assert not answer
        rejected += answer is False
    assert rejected >= 15


def near_consequence(random, relation, grammar, indices):
    """Both sides of a relation treated alike, which may or may not preserve it."""
    other = random_term(random, random.randint(0, 1), grammar, indices)
    treat = random.choice(
        [
            lambda x: x * other,
            lambda x: x**2,
            lambda x: x**-1,
            lambda x: x + other * x * other,
            lambda x: t.Sum(t.unit("i"), t.TRUE, x * other),
            lambda x: t.Expect(t.SAMPLE, x * other),
            lambda x: t.Expect(EPSILON, t.Expect(t.SAMPLE, x * other)),
        ]
    )
    operator = random.choice((relation.operator, relation.operator, *OPERATORS))
    return t.Relation(treat(relation.left), operator, treat(relation.right))


def false_claim(random):
    """A claim that fails in a world which meets its hypotheses, and the size of that world."""
    grammar, kind = random.choice(GRAMMARS), random.choice(KINDS)
    indices = random.choice([(), ("i",), ("i", "j")])
    world = random_world(random, max(len(indices), random.randint(1, 3)), kind)
    hypotheses = []
    while True:
        relation = random_relation(random, random.randint(0, 2), grammar, indices)
        if hypotheses and random.random() < 0.7:
            relation = near_consequence(random, random.choice(hypotheses[:3]), grammar, indices)
        with suppress(brute_force.NoValue):
            if brute_force.holds(Claim(relation).formula, world):
                hypotheses.append(relation)
            elif len(hypotheses) >= 2:
                formulas = tuple(Claim(each).formula for each in hypotheses)
                return Claim(relation, (), formulas, kind), world.size


def test_a_false_claim_is_never_verified():
    answers = Counter(is_verified(*false_claim(Random(seed))) for seed in range(50))
    assert answers[True] == 0
    assert answers[False] >= 15


def moment_pair(random):
    """Two expectations with an arbitrary estimator that differ in an indicator or in order."""
    factors = [random_term(random, 0, ESTIMATORS, ("i", "j")) for _ in range(2)]
    factors += [t.Sign(random.choice((EPSILON, ETA)).name, "i")]
    while not any(isinstance(factor, t.Estimate) for factor in factors):
        factors[0] = random_term(random, 0, ESTIMATORS)
    variables = random.sample((t.SAMPLE, EPSILON, ETA), random.randint(1, 3))

    def averaged(factors):
        body, *rest = random.sample(factors, len(factors))
        for variable in random.sample(variables, len(variables)):
            while rest and random.random() < 0.8:
                body *= rest.pop()
            body = t.Expect(variable, body)
        return t.Multiply((body, *rest))

    extra = random.choice((t.ONE, t.included("i"), t.included("i"), t.included("j"), t.ZERO))
    return t.Relation(averaged(factors), "=", averaged([*factors, extra]))


def test_what_is_verified_of_an_arbitrary_estimator_holds_of_a_random_one():
    answers = Counter()
    for random in map(Random, range(80)):
        claim = Claim(moment_pair(random))
        answers[answer := is_verified(claim, 2, steps=300)] += 1
        assert not answer or brute_force.holds(claim.formula, random_world(random, 2))
    assert answers[True] >= 15
