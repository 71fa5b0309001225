from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exactmm import KKT, Bounds, InputError, allocate, estimate, risk
from exactmm.errors import InternalError
from exactmm.sampling.rationals import Rationals, integers
from exactmm.sampling.water_filling import check_optimal, water_fill
from tests.sampling import brute_force


def best_over_certainty_sets(radii, n):
    """Try each set of certainty units, share the rest by radius, and keep the best that fits."""
    uncertain, values = [i for i, r in enumerate(radii) if r], []
    for certain in brute_force.subsets(uncertain):
        rest = [radii[i] for i in uncertain if i not in certain]
        if rest and len(certain) < n and (n - len(certain)) * max(rest) <= sum(rest):
            values.append(sum(rest) ** 2 / (n - len(certain)) - sum(r**2 for r in rest))
    return min(values)


SHARES = st.fractions(Fraction(1, 50), 1, max_denominator=50)


@given(st.lists(st.fractions(0, 50, max_denominator=4), max_size=5), SHARES)
def test_the_allocation_is_the_best(radii, share):
    radii = [*radii, Fraction(1)]
    n, bounds = share * sum(map(bool, radii)), Bounds.from_radii(radii)
    allocation = allocate(bounds, n)
    assert allocation.value == best_over_certainty_sets(radii, n)
    assert allocation.pi == tuple(min(1, allocation.c * r) for r in radii)
    assert risk(allocation.design, bounds).worst_case.upper == allocation.value
    assert KKT(bounds, n).unmet(allocation.pi, allocation.budget, allocation.caps) == {}


@given(st.lists(st.integers(1, 62).flatmap(lambda k: st.integers(1, 2**k)), min_size=1), SHARES)
def test_machine_words_never_overflow(widths, share):
    n = fmpq(*share.as_integer_ratio()) * len(widths)
    fast, safe = (water_fill(Rationals(make(widths), 2), n) for make in (np.array, integers))
    assert (fast.value, fast.equal_value) == (safe.value, safe.equal_value)
    assert fast.pi.values() == safe.pi.values()


@pytest.mark.parametrize(
    ("change", "condition"),
    [
        ({"n": fmpq(3)}, "Σ π = n"),
        ({"value": fmpq(5)}, "V = D_π"),
        ({"c": fmpq(-1)}, "λ > 0"),
        ({"c": fmpq(1, 2)}, r"μ \(1 − π\) = 0"),
        ({"pi": Rationals(integers([1, 2, 9]), 6), "c": fmpq(1, 6)}, "0 ≤ π ≤ 1"),
        ({"pi": Rationals(integers([11, 2, 9]), 11), "c": fmpq(1, 11)}, "μ ≥ 0"),
    ],
)
def test_the_certificate_rejects_a_wrong_allocation(change, condition):
    filling = water_fill(Rationals(integers([1, 2, 9]), 1), fmpq(2))
    with pytest.raises(InternalError, match=condition):
        check_optimal(replace(filling, **change))


def test_symbolic_allocation_states_its_conditions():
    r, n = sympy.symbols("r n", positive=True)
    allocation = allocate(Bounds.from_radii([1, 2, r]), 2, certainty_units=[3])
    assert (allocation.pi, allocation.value) == ((Fraction(1, 3), Fraction(2, 3), 1), 4)
    assert [bool(sympy.And(*allocation.provided).subs(r, x)) for x in (2, 3)] == [False, True]
    scaled = allocate(Bounds.from_radii([r, 2 * r, 9 * r]), 2)
    assert (scaled.value, scaled.certainty_units, scaled.provided) == (4 * r**2, (3,), ())
    assert allocate(Bounds.from_radii([1, 3]), n).pi == (n / 4, 3 * n / 4)
    with pytest.raises(InputError, match="not optimal"):
        allocate(Bounds.from_radii([1, 2, 9]), 2, certainty_units=[1])


@pytest.mark.parametrize("n", [0, -1, Fraction(5, 2)])
def test_a_size_out_of_range_is_refused(n):
    with pytest.raises(InputError, match="out of range"):
        allocate(Bounds([0, 0, 1], [1, 1, 1]), n)


def test_the_estimate_is_unbiased_with_the_stated_worst_case():
    bounds, y = Bounds([0, -1, 5], [2, 6, 5]), [2, -1, 5]
    pi = [Fraction(1, 4), Fraction(2, 3), 0]
    results = [
        (p, estimate(bounds, pi, {i: y[i - 1] for i in s}))
        for s, p in brute_force.poisson(pi).items()
    ]
    assert sum(p * result.value for p, result in results) == 6
    assert sum(p * (result.value - 6) ** 2 for p, result in results) == results[0][1].d_pi
    assert all(result.possible[0] <= 6 <= result.possible[1] for _, result in results)
