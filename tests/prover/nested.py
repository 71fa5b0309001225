"""Random terms over groups, elements, draws and sorts of their own, and worlds to read them in."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product
from math import prod
from random import Random

from exactmm.logic import terms as t
from exactmm.logic.settings import DesignClass, Layout
from exactmm.logic.sorts import DRAWS, UNITS, Sort, elements, lineage, of_sort, sort_of
from tests.brute_force import Draws, Group, NoValue, holds
from tests.strategies import EPSILON, placed, random_design, random_world

MOST_WORK = 12_000
FREE_INDICES = (
    (),
    (),
    ("i",),
    ("i", "j"),
    ("i", "i/element:k"),
    ("i", "i/element:k", "i/element:l"),
    ("i", "j", "i/element:k", "j/element:k"),
    ("draw:k", "i"),
    ("draw:k", "draw:l"),
    ("K:k",),
)


def random_setting(random):
    usual = [DesignClass.SRS] * 4 + [DesignClass.ALL, DesignClass.REPLACEMENT, *DesignClass]
    equal = (random.random() < 0.25 for _ in range(2))
    return random.choice(usual), Layout("random", random.choice(usual), *equal)


def nested_term(random, depth, indices=(), division=False):
    def sub(indices=indices):
        return nested_term(random, depth - 1 - (random.random() < 0.15), indices, division)

    def total():
        index = random_index(random, indices)
        inner = (*(each for each in indices if index not in lineage(each)), index)
        where = random.choice((t.TRUE, t.TRUE, event(random, inner, index)))
        return t.Sum(t.unit(index), where, sub(inner))

    if depth <= 0:
        return prod(
            (_leaf(random, indices) for _ in range(random.randint(0, 1))),
            start=_leaf(random, indices),
        )
    makers = [
        lambda: sub() + sub(),
        lambda: sub() * sub(),
        lambda: sub() ** 2,
        *[total] * 5,
        lambda: t.Expect(random.choice((t.SAMPLE, t.SUBSAMPLE, t.SUBSAMPLE, EPSILON)), sub()),
    ]
    if division:
        makers += [
            lambda: sub() / (_leaf(random, indices) - t.number(random.randint(0, 2))),
            lambda: sub() / sub(),
            lambda: t.Apply("abs", (sub(),)),
        ]
    return random.choice(makers)()


def random_index(random, indices):
    sorts = [UNITS, UNITS, DRAWS, Sort("K")]
    for group in of_sort(UNITS, indices):
        sorts += [elements(group)] * 3 + [Sort("draw", group)]
    sorts += [Sort("M", group) for group in indices[-1:]]
    sort = random.choice(sorts)
    return sort.named(random.choice("ijk" if sort == UNITS else "kl"))


def event(random, indices, index):
    """Something that can be said of this index."""
    found = [t.TRUE]
    for other in indices:
        for make in (t.Same, t.Before, t.Drawn, t.Drawn, t.Drawn):
            for pair in ((index, other), (other, index)) if other != index else ():
                found += _if_well_sorted(make, pair)
    found += _if_well_sorted(t.Member, index) * 3
    chosen = random.choice(found)
    return t.Not(chosen) if isinstance(chosen, t.Same) or random.random() < 0.1 else chosen


def _if_well_sorted(make, *parts):
    try:
        return [make(*parts)]
    except t.IllSorted:
        return []


def _leaf(random, indices):
    if not indices or random.random() < 0.1:
        sizes = (t.Constant("N"), t.Constant("n"), t.Size("draw"), t.Size("element"))
        return random.choice((t.number(2), t.Symbol("c"), t.SubsampleSize(), t.Size("K"), *sizes))
    i, j = random.choice((indices[-1], random.choice(indices))), random.choice(indices)
    leaves = [
        t.Symbol("y", (i,)),
        t.Symbol("y", (i,)),
        t.Symbol("x", (i, j)),
        t.size_of(sort_of(i)),
    ]
    leaves += [t.Indicator(event(random, indices, i)) for _ in range(4)] + [t.Position(i)]
    for make, *parts in (
        (t.Inclusion, (i,)),
        (t.Inclusion, (i, j)),
        (t.Chance, i),
        (t.SubsampleSize, (i,)),
        (t.Size, "element", (i,)),
        (t.Size, "draw", (i,)),
    ):
        leaves += _if_well_sorted(make, *parts)
    return random.choice(leaves)


def random_selection(random, size, kind):
    match kind:
        case "all":
            return {frozenset(range(size)): Fraction(1)}
        case "one":
            return {frozenset([i]): Fraction(1, size) for i in range(size)}
        case "srs":
            orders = list(permutations(range(size), random.randint(1, size)))
            return {Draws(order): Fraction(1, len(orders)) for order in orders}
        case "replacement" | "srs-replacement":
            weights = [random.randint(1, 3) if kind == "replacement" else 1 for _ in range(size)]
            orders = product(range(size), repeat=random.randint(1, 3 if size < 3 else 2))
            return {Draws(x): prod(Fraction(weights[i], sum(weights)) for i in x) for x in orders}
    return random_design(random, size, kind)


def nested_world(random, design, layout, tree, most=60):
    """A world of this setting, in which ``tree`` has at most so many subsamples to go through."""
    pairs = (node.indices for node in tree.walk() if isinstance(node, t.Drawn))
    resampled = any(sort_of(j).group is None and sort_of(i).group for j, i in pairs)
    while True:
        size, seed = random.choice((1, 2, 2, 3)), random.random()
        sizes = [random.randint(1, 3) for _ in range(size)]
        sizes = sizes[:1] * size if layout.equal_sizes else sizes
        groups = [Group(m, random_selection(random, m, layout.within or "any")) for m in sizes]
        world = replace(
            random_world(random, size),
            design=random_selection(random, size, design),
            groups=tuple(groups[:1] * size if layout.equal_samples else groups),
            bounds=lambda *key, seed=seed: Random(repr((seed, key))).randint(1, 3),
            resampled=resampled,
        )
        ways = prod(len(group.design) for group in world.groups)
        if ways ** (1 + resampled * world.count(DRAWS)) <= most:
            return world


def _work(node, world, known):
    """Roughly how many nodes enumeration visits."""
    if node not in known:
        variable, repeats = getattr(node, "variable", None), 1
        if variable and variable.kind in ("unit", "sample", "signs"):
            repeats = 2.5 if variable.kind == "unit" else len(world.range(variable))
        known[node] = 1 + repeats * sum(_work(child, world, known) for child in node.children)
    return known[node]


def worlds_that_bear_out(theorem, random, setting, tries=3):
    """How many worlds met the hypotheses: some of this setting, and one of another.

    It fails if one contradicts the theorem.
    """
    conclusion = theorem.conclusion
    while isinstance(conclusion, t.ForAll) and conclusion.variable.kind not in ("unit", "sample"):
        conclusion = conclusion.body
    statement = t.Implies(t.And(tuple(sorted(theorem.hypotheses, key=repr))), conclusion)
    met = 0
    for design, layout in (*[setting] * tries, random_setting(random)):
        world = placed(random, nested_world(random, design, layout, statement), statement)
        with suppress(NoValue):
            if _work(statement, world, {}) < MOST_WORK and holds(statement.condition, world):
                assert holds(conclusion, world), theorem
                met += 1
    return met
