import hashlib
from collections import Counter
from fractions import Fraction
from itertools import count

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from exactmm import Bounds, InputError, allocate
from exactmm.sampling import draws
from exactmm.sampling.draws import draw
from exactmm.sampling.rationals import Rationals, integers
from tests.sampling import brute_force

TENTHS = [1, 9, 0, 4, 10, 7, 6, 3]
PI = [Fraction(k, 10) for k in TENTHS]


def sample(shares, one, seed, design):
    return tuple((draw(Rationals(integers(shares), one), seed, design).nonzero()[0] + 1).tolist())


@pytest.mark.parametrize(
    ("design", "law", "is_its_law"),
    [
        ("poisson", brute_force.poisson(PI), True),
        ("systematic", brute_force.systematic(PI), True),
        ("sampford", brute_force.sampford(PI), True),
        # The nearest wrong design: Poisson sampling, kept when it has the right size.
        ("sampford", {s: p for s, p in brute_force.poisson(PI).items() if len(s) == 4}, False),
    ],
)
def test_the_law_of_the_draw(design, law, is_its_law):
    seeds = 5_000
    counts = Counter(sample(TENTHS, 10, seed, design) for seed in range(seeds))
    assert counts.keys() <= law.keys()
    expected = [float(seeds * p / sum(law.values())) for p in law.values()]
    fit = chisquare([counts[s] for s in law], expected).pvalue
    assert fit > 0.01 if is_its_law else fit < 1e-6


def test_every_systematic_start_gives_exactly_the_designs_law(monkeypatch):
    monkeypatch.setattr(draws, "_uniform", lambda limit, text: int(text.split()[1]))
    counts = Counter(sample(TENTHS, 10, start, "systematic") for start in range(10))
    assert {s: Fraction(k, 10) for s, k in counts.items()} == brute_force.systematic(PI)


@pytest.mark.parametrize("design", ["sampford", "systematic"])
@given(st.lists(st.integers(0, 10**30), min_size=1), st.integers(0, 10**6), st.integers())
def test_the_size_is_exact(design, radii, pick, seed):
    radii = [*radii, 1]
    allocation = allocate(Bounds.from_radii(radii), n := 1 + pick % sum(map(bool, radii)))
    drawn = allocation.draw(seed, design)
    assert len(drawn) == n and set(allocation.certainty_units) <= set(drawn)
    assert all(radii[unit - 1] for unit in drawn)


def stream(text, length):
    return int.from_bytes(hashlib.shake_256(f"exactmm {text}".encode()).digest(length))


def uniform(limit, text):
    bits = limit.bit_length()
    candidates = (stream(f"{text} {k}", bits) >> 7 * bits for k in count())
    return next(x for x in candidates if x < limit)


@pytest.mark.parametrize("seed", range(20))
def test_the_draws_follow_the_documented_recipe(seed):
    start, ends = uniform(10, f"systematic {seed}"), [sum(TENTHS[:i]) for i in range(9)]
    points = range(start, 40, 10)
    expected = tuple(i for i in range(1, 9) if any(ends[i - 1] <= x < ends[i] for x in points))
    assert sample(TENTHS, 10, seed, "systematic") == expected

    tickets = [i for i, k in enumerate(TENTHS, 1) for _ in range(k * (10 - k))]
    for attempt in count():
        text = f"sampford {seed} {attempt}"
        words = [stream(f"{text} 0", 8 * i) % 2**64 for i in range(1, 9)]
        drawn = {i for i, (u, p) in enumerate(zip(words, PI, strict=True), 1) if u < p * 2**64}
        if len(drawn := drawn | {tickets[uniform(len(tickets), f"{text} first")]}) == 4:
            break
    assert sample(TENTHS, 10, seed, "sampford") == tuple(sorted(drawn))


def test_equal_probabilities_written_over_another_denominator_draw_alike():
    for design in draws.DESIGNS:
        for seed in range(10):
            assert sample(TENTHS, 10, seed, design) == sample(
                [3 * k for k in TENTHS], 30, seed, design
            )


def test_a_draw_compares_beyond_the_first_word():
    value = sum(stream(f"draw 5 {place}", 8) << 64 * (2 - place) for place in range(3))
    assert sample([value], 2**192, 5, "poisson") == ()
    assert sample([value + 1], 2**192, 5, "poisson") == (1,)


def test_a_fixed_size_must_be_whole():
    with pytest.raises(InputError, match=r"must be whole, not 1\.5"):
        allocate(Bounds.from_radii([1, 2]), fmpq(3, 2)).draw(1, "sampford")
    with pytest.raises(InputError, match="not by 'srs'"):
        allocate(Bounds.from_radii([1, 2]), 1).draw(1, "srs")
