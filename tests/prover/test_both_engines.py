"""Laws with random terms in them, and the same with one term changed, put to both engines."""

from random import Random

from hypothesis import given, settings

from exactmm.budget import Budget
from exactmm.finite import refute
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.settings import WITHOUT_REPLACEMENT
from exactmm.prover import attempt
from tests.strategies import Grammar, random_term, randoms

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


def claims(random, laws, operator):
    """A true claim and a nearly true one."""
    law, grammar = random.choice(laws), random.choice(GRAMMARS)
    design = random.choice(list(WITHOUT_REPLACEMENT))
    x, y, other = (random_term(random, depth, grammar, ("i",)) for depth in (1, 1, 0))
    for z in (x, random.choice((x + other, x * other, mean(x)))):
        left, right = law(x, y, z)
        claim = Claim(t.Relation(left, operator, right), design=design)
        yield claim.assuming(*provisos(claim))


def proved(claim, seconds):
    """Whether it is proved, in which case engine 1 must find nothing against it."""
    if found := attempt(claim, Budget(seconds)).proved:
        assert not refute(claim, max_n=3, budget=Budget(1), light=True).counterexample, claim
    return found


@settings(max_examples=40)
@given(randoms())
def test_identities(random):
    true, nearly = claims(random, IDENTITIES, "=")
    assert proved(true, 60) or true.hypotheses
    proved(nearly, 0.1)


def test_inequalities():
    pairs = [claims(Random(seed), INEQUALITIES, "<=") for seed in range(12)]
    outcomes = [(proved(true, 0.5), proved(nearly, 0.1)) for true, nearly in pairs]
    assert (True, False) in outcomes
