"""Hypothesis strategies for terms, formulas and worlds.

Each is a thin wrapper round a generator that takes a `random.Random`, so that long runs outside
Hypothesis can use the same generators.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod
from random import Random

from hypothesis import strategies as st

from exactmm.logic import terms as t
from tests.brute_force import World, subsets

EPSILON, ETA = t.Variable("signs", r"\varepsilon"), t.Variable("signs", r"\eta")


@dataclass(frozen=True)
class Grammar:
    """What a term may contain, beyond sums, products, powers and expectations.

    ``division`` is by inclusion probabilities only, unless ``any_division`` is set too.
    """

    division: bool = True
    any_division: bool = False
    piecewise: bool = False  # min, max, abs, and indicators of relations
    roots: bool = False
    order: bool = False  # i < j, and a unit's number
    samples: bool = False  # p(S), sums over all samples, products over units
    signs: tuple[t.Variable, ...] = (EPSILON,)
    estimator: bool = False


POLYNOMIAL = Grammar()
EVERYTHING = Grammar(any_division=True, piecewise=True, roots=True, order=True, samples=True)


def random_term(random, depth, grammar=POLYNOMIAL, indices=()):
    """A term whose free indices are among ``indices``. The sample and signs may be free too."""

    def sub(indices=indices):
        return random_term(random, depth - 1 - (random.random() < 0.25), grammar, indices)

    def over(make):
        index = random.choice("ijk")
        inner = tuple(dict.fromkeys((*indices, index)))
        return make(t.unit(index), _range(random, grammar, index, inner), sub(inner))

    if depth <= 0:
        return _leaf(random, grammar, indices)
    makers = [
        lambda: sub() + sub(),
        lambda: sub() - sub(),
        *[lambda: sub() * sub()] * 3,
        lambda: sub() ** 2,
        *[lambda: over(t.Sum)] * 3,
        *[lambda: t.Expect(random.choice((t.SAMPLE, t.SAMPLE, *grammar.signs)), sub())] * 2,
    ]
    if grammar.any_division:
        makers.append(lambda: sub() / sub())
    if grammar.piecewise:
        makers += [
            lambda: t.Apply(random.choice(("min", "max")), (sub(), sub())),
            lambda: t.Apply("abs", (sub(),)),
            lambda: t.Indicator(t.Relation(sub(), random.choice(OPERATORS), sub())),
            lambda: over(lambda *parts: t.Fold(random.choice(("min", "max")), *parts)),
        ]
    if grammar.roots:
        makers.append(lambda: t.Apply("sqrt", (random.choice((sub(), sub() ** 2)),)))
    if grammar.samples:
        makers.append(
            lambda: (
                t.SampleSum(sub())
                if random.random() < 0.5
                else over(lambda *parts: t.Fold("product", *parts))
            )
        )
    return random.choice(makers)()


OPERATORS = ("=", "!=", "<", "<=", ">", ">=")


def _leaf(random, grammar, indices):
    common = [t.number(random.randint(-2, 3)), t.Symbol("c"), t.Constant(random.choice("Nn"))]
    common += [t.SampleProbability()] * grammar.samples
    if grammar.estimator:
        common += [t.Estimate(r"\delta", random.choice(_outcomes(grammar)))] * 2
    if not indices or random.random() < 0.25:
        return random.choice(common)
    i, j, k = (random.choice(indices) for _ in range(3))
    leaves = [t.Symbol("y", (i,)), t.Symbol("x", (i,)), t.included(i), t.included(i)]
    leaves += [t.Inclusion((i,)), t.Inclusion((i, j)), t.Inclusion((i, j, k))]
    leaves += [t.Sign(signs.name, i) for signs in grammar.signs]
    leaves += [t.Inclusion((i,)) ** -1] * grammar.division + [t.Position(i)] * grammar.order
    return random.choice(leaves)


def _outcomes(grammar):
    """Vectors for an estimator to see. In the last, each entry depends on every unit's sign."""
    y, unit = t.Symbol("y", ("u",)), t.unit("u")
    signs = [t.Sign(each.name, "u") for each in grammar.signs]
    bodies = [
        y,
        *(y * sign for sign in signs),
        t.Add((y, *signs)),
        t.Sum(unit, t.TRUE, t.Add((y, *signs))),
    ]
    return [t.Vector(unit, body) for body in bodies]


def _range(random, grammar, index, indices):
    other = random.choice(indices)
    ranges = [t.TRUE, t.TRUE, t.Member(index), t.Not(t.Member(index))]
    if other != index:
        ranges += [t.Not(t.Same((index, other)))] * 2 + [t.Before((other, index))] * grammar.order
    return random.choice(ranges)


def random_relation(random, depth, grammar=POLYNOMIAL, indices=()):
    left, right = (random_term(random, d, grammar, indices) for d in (depth, max(0, depth - 1)))
    return t.Relation(left, random.choice(OPERATORS), right)


def random_design(random, size, kind=t.DesignClass.ANY):
    """A design of this class; often with impossible samples or certainty units."""
    samples = subsets(size)
    if kind in ("any", "fixed-size", "srs"):
        n = random.randint(1, size)
        samples = [s for s in samples if kind == "any" or len(s) == n]
        weights = {s: 1 if kind == "srs" else random.choice((0, 0, 1, 2, 5)) for s in samples}
        for i in range(size):
            if not any(weight for s, weight in weights.items() if i in s):
                weights[random.choice([s for s in samples if i in s])] = 1
        return {s: Fraction(w, sum(weights.values())) for s, w in weights.items() if w}
    pi = [Fraction(random.randint(1, 5), 5) for _ in range(size)]
    pi = [pi[0]] * size if kind == "bernoulli" else pi
    design = {s: prod(x if i in s else 1 - x for i, x in enumerate(pi)) for s in samples}
    if kind == "pairwise-independent" and size >= 3:
        # Moving mass from even samples to odd ones changes no marginal of lower order.
        shift = random.choice((1, -1)) * min(design.values())
        design = {s: p + shift * (-1) ** len(s) for s, p in design.items()}
    return {s: p for s, p in design.items() if p}


def random_world(random, size, kind=t.DesignClass.ANY):
    """It has a value for every symbol and every estimator, and no free index is fixed."""
    seed = random.random()
    choices = random.choice(((0, 1), (1, 2, 3), (-2, -1, 0, Fraction(1, 2), 1, 3), range(-9, 10)))

    def arbitrary(*key):
        return Fraction(Random(repr((seed, key))).choice(choices))

    return World(size, random_design(random, size, kind), arbitrary, arbitrary)


def placed(random, world, node):
    """The world with each free index, the sample and the signs of ``node`` chosen at random."""
    world = replace(world, at={})
    for variable in sorted(v for v in node.free if v.kind in ("unit", "sample", "signs")):
        world = world.fixing(variable, random.choice(world.range(variable)))
    return world


def randoms():
    return st.integers(0, 2**32).map(Random)


def terms(depth=3, grammar=POLYNOMIAL, indices=()):
    return randoms().map(lambda random: random_term(random, depth, grammar, indices))


def relations(depth=2, grammar=POLYNOMIAL, indices=()):
    return randoms().map(lambda random: random_relation(random, depth, grammar, indices))


def worlds(kind=t.DesignClass.ANY, sizes=(1, 2, 3)):
    return randoms().map(lambda random: random_world(random, random.choice(sizes), kind))
