import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exactmm import Bounds, Design, risk
from exactmm.sampling.worst_case import exhaustive, partition, semidefinite
from tests.sampling import brute_force


def least_imbalance(numbers):
    sums = {0}
    for number in numbers:
        sums = {abs(total + step) for total in sums for step in (number, -number)}
    return min(sums)


@given(
    st.lists(st.integers(1, 10**25), min_size=1, max_size=10)
    | st.lists(st.integers(1, 40).map(lambda k: 100 * k + 1), min_size=1, max_size=60)
)
def test_partitions_are_optimal(numbers):
    split = partition.best_split(numbers)
    assert split.least == split.found == least_imbalance(numbers)
    assert abs(sum(map(int.__mul__, numbers, split.signs))) == split.found


@given(st.lists(st.integers(1, 300), min_size=2, max_size=12))
def test_each_exact_partition_method(numbers):
    for method in (partition._by_halves, partition._by_reachable_sums, partition._optimal):
        assert abs(sum(map(int.__mul__, numbers, method(numbers)))) == least_imbalance(numbers)


def test_a_hard_partition_gives_an_interval():
    generator = random.Random(1)
    radii = [generator.getrandbits(80) for _ in range(45)]
    worst = risk(Design.srs(45, 5), Bounds.from_radii(radii)).worst_case
    assert worst.lower < worst.upper < worst.lower * (1 + Fraction(1, 10**12))
    variance = (sum(z**2 for z in worst.y) - sum(worst.y) ** 2 / 45) / 44
    assert worst.lower == 45**2 * (1 - Fraction(5, 45)) / 5 * variance


@given(st.data(), st.integers(2, 7), st.sampled_from([1, 2**39, 2**41, 3**90]))
def test_the_exhaustive_search_tells_near_ties_apart(data, count, scale):
    small = st.integers(-2, 2)
    terms = {
        pair: data.draw(small) + fmpq(data.draw(small), scale)
        for pair in combinations(range(count), 2)
    }

    def value(signs):
        return sum(term * signs[i] * signs[j] for (i, j), term in terms.items())

    found, signs = exhaustive.maximum(terms, count)
    assert found == value(signs) == max(map(value, product((1, -1), repeat=count)))


def test_any_design_on_24_units_is_exact():
    generator = random.Random(2)
    radii = [generator.randint(1, 10**6) for _ in range(24)]
    pairs = {pair: Fraction(1, 276) for pair in combinations(range(1, 25), 2)}
    listed, structured = (
        risk(design, Bounds.from_radii(radii)).worst_case
        for design in (Design(pairs), Design.srs(24, 2))
    )
    assert listed.lower == listed.upper == structured.upper


@pytest.mark.parametrize("kind", ["systematic", "sampford", "successive", "listed"])
@pytest.mark.parametrize("limit", ["exhaustive", "semidefinite"])
def test_intervals_enclose_the_exact_value(kind, limit, monkeypatch):
    generator = random.Random(kind)
    pi = [Fraction(k, 20) for k in (3, 5, 7, 2, 9, 4, 6, 11, 8, 5)]
    design = {
        "systematic": Design.systematic(pi),
        "sampford": Design.sampford(pi),
        "successive": Design.successive(pi, 3),
        "listed": Design(brute_force.systematic(pi[::-1])),
    }[kind]
    bounds = Bounds.from_radii([Fraction(generator.randint(1, 99), 7) for _ in pi])
    exact = risk(design, bounds)
    value, blame = exact.worst_case.upper, exact.blame
    monkeypatch.setattr(exhaustive, "MAX_UNITS", 3)
    if limit == "semidefinite":
        monkeypatch.setattr(semidefinite, "MAX_UNITS", 3)
    result = risk(design, bounds)
    worst = result.worst_case
    assert result.d_pi <= worst.lower < value < worst.upper
    assert result.attained is False
    if limit == "exhaustive":
        assert worst.lower <= result.at(worst.y)
        assert worst.upper < value * Fraction(5, 4)
        assert result.blame == blame


def test_a_wrong_factor_only_loosens_the_bound():
    generator = np.random.default_rng(3)
    root = generator.integers(-(2**20), 2**20, (8, 8))
    matrix = root @ root.T
    best = max(int(np.array(e) @ matrix @ e) for e in product((1, -1), repeat=8))
    for size in (0, 2**10, 2**21, 2**40):
        assert semidefinite._certified(matrix, generator.standard_normal((8, 8)) * size) >= best


@pytest.mark.parametrize("limit", [30, 4000])
def test_a_large_pairwise_independent_table_attains_the_bound(limit, monkeypatch):
    monkeypatch.setattr(semidefinite, "MAX_UNITS", limit)
    units = range(1, 32)
    table = {tuple(i for i in units if (i & k).bit_count() % 2): Fraction(1, 32) for k in range(32)}
    assert risk(Design(table), Bounds.from_radii(units)).attained is True
    nudge = Fraction(1, 10**40)
    table[()] -= nudge
    result = risk(Design({**table, (1, 2): nudge}), Bounds.from_radii(units))
    assert result.attained is False
    worst = result.worst_case
    assert result.d_pi <= worst.lower < worst.upper
    assert worst.y is None if limit == 30 else worst.lower <= result.at(worst.y)


def test_one_in_k_systematic_sampling_is_cluster_sampling():
    bounds = Bounds.from_radii([k * k % 97 + 1 for k in range(300)])
    systematic = risk(Design.systematic([Fraction(1, 50)] * 300), bounds).worst_case
    assert systematic.is_exact
    clusters = Design.cluster([k % 50 for k in range(300)], 1)
    assert systematic.upper == risk(clusters, bounds).worst_case.upper
