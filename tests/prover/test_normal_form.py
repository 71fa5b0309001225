"""The normal form against enumeration: it keeps the value, and it finds true identities."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings

from exactmm.logic import terms as t
from exactmm.logic.settings import WITHOUT_REPLACEMENT
from exactmm.prover import kernel
from exactmm.prover.kernel.designs import DesignCase
from exactmm.prover.kernel.expansion import NormalForm
from exactmm.prover.tactics.derived import trivial
from tests.brute_force import NoValue, holds, value
from tests.strategies import EPSILON, ETA, Grammar, placed, random_term, random_world, randoms

GRAMMARS = (
    Grammar(order=True),
    Grammar(any_division=True),
    Grammar(estimator=True, signs=(EPSILON, ETA)),
    Grammar(any_division=True, piecewise=True, order=True, samples=True, estimator=True),
)
N, n = t.Constant("N"), t.Constant("n")


def assert_sound(theorem, random, design):
    """Returns the number of worlds that met the hypotheses."""
    statement = t.Implies(t.And(tuple(theorem.hypotheses)), theorem.conclusion)
    met = 0
    for size in (1, 2, 2, 3, 3):
        world = placed(random, random_world(random, size, design), statement)
        with suppress(NoValue):
            met += holds(statement.condition, world)
            assert holds(statement, world)
    return met


def check_normal_form(random, design, depth=3):
    grammar, indices = random.choice(GRAMMARS), random.choice(((), ("i",), ("i", "j")))
    term = random_term(random, depth, grammar, indices)
    if random.random() < 0.5:
        term = t.Expect(EPSILON, t.Expect(t.SAMPLE, term))
    try:
        normal = kernel.normal_form(term, design).term
        theorem = kernel.restate(trivial(), t.Relation(term, "=", normal), design)
    except kernel.Refused:
        return 0
    return assert_sound(theorem, random, design)


@pytest.mark.parametrize("design", WITHOUT_REPLACEMENT)
@settings(max_examples=6)
@given(random=randoms())
def test_a_term_equals_its_normal_form_wherever_the_kernel_says_so(design, random):
    assert sum(check_normal_form(random, design) for _ in range(6)) > 0


@given(random=randoms())
def test_what_is_restated_at_one_size_holds_at_that_size_and_claims_no_other(random):
    design, size = random.choice(list(WITHOUT_REPLACEMENT)), random.randint(1, 3)
    term = random_term(random, 2, GRAMMARS[0], random.choice(((), ("i",))))
    goal = t.Relation(t.Sum(t.unit("k"), t.TRUE, term), "=", t.number(size) * term)
    theorem = kernel.restate(trivial(), goal, design, size=size)
    assert t.Relation(N, "=", t.number(size)) in theorem.hypotheses
    assert assert_sound(theorem, random, design)
    with pytest.raises(kernel.Refused):
        kernel.restate(trivial(), t.Relation(N, "=", t.number(size + 1)), design, size=size)


def over_pairs(body):
    return t.Sum(t.unit("i"), t.TRUE, t.Sum(t.unit("j"), t.Not(t.Same(("i", "j"))), body))


def needs(left, right, design=t.DesignClass.ANY):
    return kernel.restate(trivial(), t.Relation(left, "=", right), design).hypotheses


def test_a_denominator_in_a_sum_that_may_be_empty_is_still_a_hypothesis():
    assert t.Relation(N - t.ONE, "!=", t.ZERO) in needs(over_pairs((N - t.ONE) ** -1), N)


def test_a_denominator_that_only_seems_to_depend_on_two_units_is_tried_on_one():
    y, x = t.Symbol("y", ("i",)), t.Symbol("y", ("j",))
    with pytest.raises(kernel.Refused, match="small N"):
        needs(over_pairs((N - t.ONE + y * x - x * y) ** -1), N)


def test_an_expansion_that_is_recalled_brings_its_needs():
    c = t.Symbol("c")
    inner = c / c
    for term in (inner, inner, inner * inner, t.Expect(t.SAMPLE, inner)):
        assert needs(term, t.ONE) == {t.Relation(c, "!=", t.ZERO)}


def test_a_shared_expansion_cannot_be_changed():
    shared = kernel.normal_form(N, t.DesignClass.ANY)
    for change in (shared.clear, shared.popitem, shared.update):
        with pytest.raises(TypeError):
            change()
    with pytest.raises(TypeError):
        shared[frozenset()] = 1


@pytest.mark.parametrize(
    ("term", "need"),
    [
        (t.Power(t.Symbol("c"), N - N - t.ONE), t.Relation(t.Symbol("c"), "!=", t.ZERO)),
        (t.Apply("factorial", (N - t.number(2),)), t.Relation(N - t.number(2), ">=", t.ZERO)),
    ],
)
def test_what_was_opaque_may_simplify_on_a_second_reading_and_then_has_its_needs(term, need):
    form = NormalForm(DesignCase(t.DesignClass.ANY), {}, 60)
    form.again(term)
    assert {each.formula for each in form.needs} - {t.TRUE} == {need}


def test_a_zero_denominator_is_refused():
    with pytest.raises(kernel.Refused, match="denominator"):
        needs((N - N) ** -1, t.ZERO)


def test_an_estimator_is_blind_only_to_signs_that_its_outcomes_keep_to_their_own_unit():
    unit, sign = t.unit("u"), t.Sign(EPSILON.name, "u")

    def unseen(outcome):
        estimate = t.Estimate("d", t.Vector(unit, outcome))
        blind = estimate * (t.ONE - t.included("i")) * t.Sign(EPSILON.name, "i")
        return t.Expect(EPSILON, t.Expect(t.SAMPLE, blind))

    assert needs(unseen(sign), t.ZERO) == frozenset()
    for leaky in (t.Sum(unit, t.TRUE, sign), sign * t.Sign(EPSILON.name, "i")):
        with pytest.raises(kernel.Refused):
            needs(unseen(leaky), t.ZERO)


@given(random=randoms())
def test_binomials_and_factorials_keep_their_value(random):
    def count(*bases):
        return random.choice(bases) + t.number(random.randint(-3, 2))

    ratio = t.Apply("binomial", (count(N), count(n, N - n, t.ZERO))) * t.Apply(
        "factorial", (count(N, n, N - n),)
    ) ** random.choice((1, -1))
    design = t.DesignClass.SRS
    form = NormalForm(DesignCase(design), {}, 60)
    normal = form.expand(ratio).term
    for size in range(1, 7):
        world = random_world(random, size, design)
        if all(holds(need.formula, world) for need in form.needs):
            with suppress(NoValue):
                assert value(ratio, replace(world, strict=True)) == value(normal, world)
