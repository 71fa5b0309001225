import json
from fractions import Fraction
from itertools import combinations

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactmm import Bounds, Design, InputError
from tests.sampling import brute_force

HALF = Fraction(1, 2)


@pytest.mark.parametrize("kind", brute_force.KINDS)
@settings(max_examples=25)
@given(data=st.data())
def test_every_design_agrees_with_brute_force(kind, data):
    design, table = data.draw(brute_force.designs(kind))
    units = range(1, design.units + 1)
    assert dict(design.samples) == table
    assert design.scheme.sample_count(1000) == len(table)
    joint = [[brute_force.inclusion(table, i, j) for j in units] for i in units]
    assert design.joint.tolist() == joint
    assert design.delta[0, 1] == joint[0][1] - joint[0][0] * joint[1][1]
    assert design.inclusion(*units[:3]) == brute_force.inclusion(table, *units[:3])
    if design.scheme.is_repulsive():
        free = [i for i, pi in enumerate(design.pi) if pi < 1]
        assert all(design.delta[pair] < 0 for pair in combinations(free, 2))
    pair = design.scheme.pair_never_together(range(design.units))
    assert joint[pair[0]][pair[1]] == 0 if pair else all(map(all, joint))


@pytest.mark.parametrize("kind", ["systematic", "sampford", "successive", "listed"])
@settings(max_examples=25)
@given(data=st.data(), bits=st.sampled_from([0, 5, 70]))
def test_rounded_dependence_keeps_its_error_bound(kind, data, bits):
    design, _ = data.draw(brute_force.designs(kind))
    scheme = design.scheme
    free = [i for i, pi in enumerate(scheme.pi) if pi < 1]
    rows = list(scheme.dependence_rows(free, bits))
    for (j, earlier), (i, later) in combinations(enumerate(free), 2):
        assert abs(rows[i][j] - scheme.dependence(earlier, later) * 2**bits) < 2


def test_sampfords_rounded_dependence_survives_cancellation():
    """Odds of 10⁹ cost thirty bits for each unit drawn, so the precision must be raised."""
    small = [Fraction(1, 10**9), Fraction(1, 10**9), *(Fraction(k, 41) for k in range(1, 21))]
    design = Design.sampford([*small, *(1 - p for p in small)])
    scheme, units = design.scheme, range(design.units)
    rows = list(scheme.dependence_rows(units, 60))
    for j, i in combinations(units, 2):
        assert abs(rows[i][j] - scheme.dependence(i, j) * 2**60) < 2
    assert sum(design.inclusion(1, j + 1) for j in units) == 22 * small[0]


def test_joint_probabilities_match_r(shared):
    lines = (shared / "cases" / "joint-inclusion.jsonl").read_text().splitlines()
    assert lines
    for case in map(json.loads, lines):
        joint = getattr(Design, case["design"])(case["pi"]).joint
        expected = [value for row in case["joint"] for value in row]
        assert [float(value) for value in joint] == pytest.approx(expected, abs=1e-12)


def test_symbolic_designs_specialise_to_the_rational_ones():
    p, q = sympy.symbols("p q", positive=True)
    at = {p: sympy.Rational(1, 3), q: sympy.Rational(1, 5)}
    for build in (
        lambda p, q: Design.poisson([p, q]),
        lambda p, q: Design({(1,): p, (2,): q, (1, 2): 1 - p - q}),
        lambda p, q: Design.sampford([p, 1 - p, q, 1 - q]),
        lambda p, q: Design.successive([p, q, 1], 2),
    ):
        assert build(p, q).delta.subs(at) == build(*at.values()).delta
    assert Design.sampford([p, 1 - p, q, 1 - q]).pi == (p, 1 - p, q, 1 - q)


def test_large_designs_have_probabilities_but_no_list():
    design = Design.srs(10_000, 5_000)
    assert design.inclusion(1, 2) == Fraction(5_000 * 4_999, 10_000 * 9_999)
    with pytest.raises(InputError, match="too large to enumerate"):
        _ = design.samples
    with pytest.raises(InputError, match="too large to list"):
        _ = design.joint
    assert sum(Design.successive(range(1, 25), 12).pi) == 12


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Design({(1,): HALF}), "sum to 0.5"),
        (lambda: Design({(1,): 2, (2,): -1}), "probability -1"),
        (lambda: Design({(0,): 1}), "numbered from 1"),
        (lambda: Design({(1, 1): 1}), "twice"),
        (lambda: Design({1: 1}), "tuple"),
        (lambda: Design({(3,): 1}, units=2), "at least 3"),
        (lambda: Design({(1,): sympy.Symbol("p")}), "sum to p"),
        (lambda: Design.poisson([HALF, 2]), "unit 2 has π = 2"),
        (lambda: Design.poisson([float("nan")]), "finite"),
        (lambda: Design.poisson(["1/2"]), "must be a number"),
        (lambda: Design.srs(3, 4), "out of range"),
        (lambda: Design.srs(3, HALF), "whole"),
        (lambda: Design.stratified("aab", {"a": 1}), "each stratum"),
        (lambda: Design.sampford([HALF, HALF, HALF]), "whole sum"),
        (lambda: Design.successive([1, -1], 1), "negative"),
        (lambda: Design.successive([3**k for k in range(60)], 30), "too large"),
        (lambda: Design.srs(3, 2).inclusion(4), "no unit 4"),
        (lambda: Bounds([0, 3], [1, 2]), "unit 2 has reversed bounds"),
        (lambda: Bounds.from_radii([-sympy.Symbol("r", positive=True)]), "reversed"),
        (lambda: Bounds([0], [1, 2]), "each unit"),
        (lambda: Bounds([0], [sympy.oo]), "finite"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
