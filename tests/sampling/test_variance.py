from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactmm import Bounds, Design, InputError, allocate, estimate
from exactmm.sampling import quotients, variance
from exactmm.sampling.quotients import LongSum, Quotients
from tests.sampling import brute_force


def frame(count):
    """The population of variances.R."""
    units = range(1, count + 1)
    return Bounds(0, [10 + 7 * k % 13 for k in units]), {k: 5 * k % 11 for k in units}


DRAWN = (1, 2, 3, 5, 7, 12)
UNITS = range(1, 13)
PI = allocate(frame(12)[0], 6).pi


@pytest.mark.parametrize(
    ("design", "sample", "from_r"),
    [
        (Design.poisson(PI), DRAWN, 324.508360651),
        (Design.srs(12, 6), DRAWN, 229.7),
        (Design.stratified([k % 3 for k in UNITS], 2), DRAWN, 290.5),
        (Design.cluster([k % 5 for k in UNITS], 2), (1, 3, 6, 8, 11), 240),
        (Design.sampford(PI), DRAWN, 350.166044119),
        (Design.sampford(allocate(frame(120)[0], 40).pi), range(3, 121, 3), 3045.2564765),
    ],
)
def test_the_variance_estimate_matches_r(design, sample, from_r):
    """R 4.2 with survey 4.1 and sampling 2.9."""
    bounds, y = frame(design.units)
    found = estimate(bounds, design, {k: y[k] for k in sample}).variance
    assert float(found.lower) == pytest.approx(from_r, rel=1e-9)
    assert 0 <= found.upper - found.lower < found.lower / 10**25
    assert found.is_exact == (design.units == 12)


@pytest.mark.parametrize("kind", brute_force.KINDS)
@settings(max_examples=15)
@given(data=st.data())
def test_under_every_design_the_results_are_what_they_claim(kind, data):
    design, table = data.draw(brute_force.designs(kind, most=5))
    units = range(1, design.units + 1)
    radii = [data.draw(st.integers(0, 3)) for _ in units]
    z = [data.draw(st.integers(-r, r)) for r in radii]
    bounds = Bounds.from_radii(radii, midpoints=7)
    results = {s: estimate(bounds, design, {i: 7 + z[i - 1] for i in s}) for s in table}
    assert sum(p * results[s].value for s, p in table.items()) == 7 * len(z) + sum(z)

    some = next(iter(results.values()))
    worst = max(brute_force.difference_risk(table, v) for v in brute_force.vertices(radii))
    assert some.worst_case.lower == some.worst_case.upper == worst

    uncertain = [i for i in units if radii[i - 1]]
    if all(brute_force.inclusion(table, i, j) for i in uncertain for j in uncertain):
        mean = sum(p * results[s].variance.lower for s, p in table.items())
        assert mean == brute_force.difference_risk(table, z)
    else:
        assert some.variance is None

    certain = {i for i in units if design.pi[i - 1] == 1}
    for sample in brute_force.subsets(units):
        if sample not in table and certain <= set(sample):
            with pytest.raises(InputError, match="cannot have drawn"):
                estimate(bounds, design, dict.fromkeys(sample, 7))


TINY = Fraction(1, 10**45)


@pytest.mark.parametrize(
    "design",
    [
        Design.sampford([Fraction(k, 10) for k in (2, 9, 9, 3, 7)]),
        Design.sampford([TINY, TINY, 1 - TINY, 1 - TINY, 1]),
        Design.successive([1, 2, 3, 4, 9], 3),
        Design.systematic([Fraction(k, 10) for k in (6, 7, 8, 9, 7)]),
    ],
)
def test_the_rounded_sum_over_pairs_encloses_the_exact_one(design, monkeypatch):
    bounds, y = frame(5)

    def variances():
        return [estimate(bounds, design, {k: y[k] for k in s}).variance for s in design.samples]

    exact = variances()
    monkeypatch.setattr(variance, "_EXACT_UNITS", 0)
    for truth, found in zip(exact, variances(), strict=True):
        assert truth.is_exact and found.lower < truth.lower < found.upper
        assert found.upper - found.lower < max(abs(truth.lower), min(design.pi) ** -2) / 10**25


@given(st.lists(st.fractions().filter(bool), min_size=1), st.integers(-60, 60), st.integers(1, 9))
def test_a_long_sum_is_enclosed(terms, exponent, divisor):
    values = [fmpq(*x.as_integer_ratio()) * fmpq(10) ** exponent for x in terms]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(quotients, "MAX_EXACT_BITS", 0)
        long = LongSum(Quotients.of(values), divisor, offset=3)
        found, truth = long.enclosure, sum(values) / divisor + 3
    assert found.lower <= truth == long.exact < found.upper
    assert found.upper - found.lower < max(map(abs, values)) / 10**40
