"""Each design from its verbal definition, in the standard library's fractions."""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations, permutations, product
from math import lcm, prod

from hypothesis import strategies as st

from exactmm import Design


def _normalised(weighted):
    table = defaultdict(Fraction)
    for sample, weight in weighted:
        if weight:
            table[tuple(sorted(sample))] += weight
    return {sample: weight / sum(table.values()) for sample, weight in table.items()}


def _units(values):
    return range(1, len(values) + 1)


def subsets(units):
    return [s for size in range(len(units) + 1) for s in combinations(units, size)]


def poisson(pi):
    return _normalised(
        (s, prod(p if i in s else 1 - p for i, p in enumerate(pi, 1))) for s in subsets(_units(pi))
    )


def stratified(strata, sizes):
    return _normalised(
        (s, all([strata[i - 1] for i in s].count(h) == size for h, size in sizes.items()))
        for s in subsets(_units(strata))
    )


def cluster(clusters, n):
    return _normalised(
        ([i for i, c in enumerate(clusters, 1) if c in chosen], 1)
        for chosen in combinations(set(clusters), n)
    )


def systematic(pi):
    steps, ends = lcm(*(p.denominator for p in pi)), [sum(pi[:i]) for i in range(len(pi) + 1)]
    points = [[Fraction(k, steps) + j for j in range(len(pi))] for k in range(steps)]
    return _normalised(
        ([i for i in _units(pi) if any(ends[i - 1] <= x < ends[i] for x in hits)], 1)
        for hits in points
    )


def sampford(pi):
    """One draw by π and the others by π/(1 − π), with replacement, kept if all differ."""
    certain = [i for i in _units(pi) if pi[i - 1] == 1]
    free = {i: pi[i - 1] for i in _units(pi) if pi[i - 1] < 1}
    if sum(pi) == len(certain):
        return {tuple(certain): Fraction(1)}
    return _normalised(
        ([*certain, first, *rest], free[first] * prod(free[i] / (1 - free[i]) for i in rest))
        for first, *rest in permutations(free, int(sum(pi)) - len(certain))
    )


def successive(weights, n):
    def chance(order):
        drawn = [weights[i - 1] for i in order]
        return prod(Fraction(w, sum(weights) - sum(drawn[:k])) for k, w in enumerate(drawn))

    return _normalised((order, chance(order)) for order in permutations(_units(weights), n))


def inclusion(table, *units):
    return sum((p for sample, p in table.items() if set(units) <= set(sample)), Fraction())


def difference_risk(table, z):
    """T̂'s risk at the centred outcomes z."""
    pi = [inclusion(table, i) for i in _units(z)]
    return sum(p * (sum(z[i - 1] / pi[i - 1] for i in s) - sum(z)) ** 2 for s, p in table.items())


def vertices(radii):
    return product(*((-r, r) for r in radii))


KINDS = [
    "poisson",
    "srs",
    "stratified",
    "cluster",
    "systematic",
    "sampford",
    "successive",
    "listed",
]


@st.composite
def designs(draw, kind, most=6):
    """A design of this kind in which every unit can be drawn, and its table by brute force."""
    count = draw(st.integers(2, most))

    def each(values):
        return draw(st.lists(values, min_size=count, max_size=count))

    pi = [Fraction(k, 6) for k in each(st.integers(1, 6))]
    labels, n = each(st.sampled_from("abc")), draw(st.integers(1, count))
    match kind:
        case "poisson":
            return Design.poisson(pi), poisson(pi)
        case "srs":
            return Design.srs(count, n), stratified([0] * count, {0: n})
        case "stratified":
            sizes = {h: draw(st.integers(1, labels.count(h))) for h in sorted(set(labels))}
            return Design.stratified(labels, sizes), stratified(labels, sizes)
        case "cluster":
            n = min(n, len(set(labels)))
            return Design.cluster(labels, n), cluster(labels, n)
        case "systematic":
            return Design.systematic(pi), systematic(pi)
        case "sampford":
            pi[-1] = 1 - sum(pi[:-1]) % 1
            return Design.sampford(pi), sampford(pi)
        case "successive":
            weights = each(st.integers(1, 9))
            return Design.successive(weights, n), successive(weights, n)
    units = tuple(range(1, count + 1))
    rows = draw(st.lists(st.tuples(st.sampled_from(subsets(units)), st.integers(1, 5))))
    table = _normalised([*rows, (units, 1)])
    return Design(table), table
