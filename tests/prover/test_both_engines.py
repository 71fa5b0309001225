"""Laws with random terms in them, and the same with one term changed, put to both engines."""

from random import Random

import pytest

from exactmm.budget import Budget
from exactmm.finite import refute
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.settings import FLAT, WITHOUT_REPLACEMENT
from tests.prover.nested import nested_term, random_setting, worlds_that_bear_out
from tests.prover.short_search import searched
from tests.strategies import Grammar, random_term

GRAMMARS = (Grammar(), Grammar(order=True), Grammar(any_division=True), Grammar(piecewise=True))


def mean(term):
    return t.Expect(t.SAMPLE, term)


def total(term, where=t.TRUE):
    return t.Sum(t.unit("i"), where, term)


def size(term):
    return t.Apply("abs", (term,))


# Each law holds when z is x. The terms may mention the unit i.
IDENTITIES = (
    lambda x, y, z: (mean((x - mean(x)) * y), mean(x * y) - mean(z) * mean(y)),
    lambda x, y, z: (mean(total(x + y)), total(mean(z)) + total(mean(y))),
    lambda x, y, z: (total(x, t.Member("i")) + total(z, t.Not(t.Member("i"))), total(x)),
    lambda x, y, z: (total(total(x) * y), total(z) * total(y)),
)
INEQUALITIES = (
    lambda x, y, z: (mean(z) ** 2, mean(x**2)),
    lambda x, y, z: (total(z * y) ** 2, total(x**2) * total(y**2)),
    lambda x, y, z: (size(total(z)), total(size(x))),
    lambda x, y, z: (mean(t.Apply("min", (z, y))), mean(x)),
)


def claims(random, laws, operator, nested=False):
    """A true claim and a nearly true one."""
    law, grammar = random.choice(laws), random.choice(GRAMMARS)
    setting = (random.choice(list(WITHOUT_REPLACEMENT)), FLAT)
    x, y, other = (random_term(random, depth, grammar, ("i",)) for depth in (1, 1, 0))
    if nested:
        setting = random_setting(random)
        x, y, other = (nested_term(random, depth, ("i",)) for depth in (1, 1, 0))
    for z in (x, random.choice((x + other, x * other, mean(x)))):
        left, right = law(x, y, z)
        claim = Claim(t.Relation(left, operator, right), (), (), *setting)
        yield claim.assuming(*provisos(claim))


def proved(claim):
    """Whether it is proved, in which case the finite engine must find nothing against it."""
    if found := searched(claim) is not None:
        budget = Budget(60)
        assert not refute(claim, max_n=3, budget=budget, light=True).counterexample, claim
        assert budget.remaining > 30
    return found


@pytest.mark.parametrize(
    ("laws", "operator", "count"), [(IDENTITIES, "=", 40), (INEQUALITIES, "<=", 12)]
)
def test_what_is_proved_is_not_refuted(laws, operator, count):
    pairs = [claims(Random(seed), laws, operator) for seed in range(count)]
    outcomes = [(proved(true), proved(nearly)) for true, nearly in pairs]
    assert outcomes.count((True, False)) >= count / 4


@pytest.mark.parametrize(("laws", "operator"), [(IDENTITIES, "="), (INEQUALITIES, "<=")])
def test_what_is_proved_over_nested_sorts_is_borne_out_by_enumeration(laws, operator):
    met = 0
    for random in map(Random, range(10)):
        for claim in claims(random, laws, operator, nested=True):
            if theorem := searched(claim):
                met += worlds_that_bear_out(theorem, random, (claim.design, claim.layout)) > 0
    assert met >= 3
