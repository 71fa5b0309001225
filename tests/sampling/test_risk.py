import json
from fractions import Fraction
from itertools import combinations

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactmm import Bounds, Design, Estimator, InputError, risk
from tests.sampling import brute_force

HALF = Fraction(1, 2)
RADII = st.fractions(0, 9, max_denominator=3)


@pytest.mark.parametrize("kind", brute_force.KINDS)
@settings(max_examples=20)
@given(data=st.data())
def test_the_worst_case_agrees_with_brute_force(kind, data):
    design, table = data.draw(brute_force.designs(kind, most=5))
    radii = data.draw(st.lists(RADII, min_size=design.units, max_size=design.units))
    result = risk(design, Bounds.from_radii(radii))
    risks = {z: brute_force.difference_risk(table, z) for z in brute_force.vertices(radii)}
    worst = result.worst_case
    assert worst.lower == worst.upper == max(risks.values())
    assert risks[tuple(map(Fraction, worst.y))] == worst.lower == result.at(worst.y)
    assert result.d_pi == sum(risks.values()) / len(risks)
    assert result.attained == (worst.upper == result.d_pi) == (not result.blame)
    terms = [abs(result.spectrum[pair]) for pair in combinations(range(1, design.units + 1), 2)]
    assert list(map(abs, result.blame.values())) == sorted(filter(None, terms), reverse=True)[:5]


def test_the_reference_cases(shared):
    lines = (shared / "cases" / "minimax.jsonl").read_text().splitlines()
    assert lines
    for case in map(json.loads, lines):
        table = {tuple(row["sample"]): Fraction(row["probability"]) for row in case["design"]}
        result = risk(Design(table), Bounds.from_radii(map(Fraction, case["radii"])))
        assert result.d_pi == Fraction(case["d_pi"])
        assert result.worst_case.upper == Fraction(case["worst_case"])


def test_the_general_route_agrees_with_the_closed_form():
    design, bounds = Design.successive([1, 2, 3, 4], 2), Bounds([0, 1, 2, 3], [5, 2, 2, 9])
    closed, general = (
        risk(design, bounds),
        risk(design, bounds, Estimator.difference(design, bounds)),
    )
    assert general.polynomial == closed.polynomial
    assert general.worst_case.lower == general.worst_case.upper == closed.worst_case.upper
    assert (general.bias, general.unbiased, general.attained) == (0, True, False)


def test_symbolic_risk():
    p, r, s = sympy.symbols("p r s", positive=True)
    bounds = Bounds.from_radii([r, s])
    design = Design({(1,): p, (2,): 1 - p})
    z1, z2 = bounds.z
    expected = p * (z1 / p - z1 - z2) ** 2 + (1 - p) * (z2 / (1 - p) - z1 - z2) ** 2
    for estimator in (None, Estimator.difference(design, bounds)):
        assert sympy.cancel(risk(design, bounds, estimator).polynomial - expected) == 0
    result = risk(design, bounds)
    assert sympy.cancel(result.worst_case.upper - result.d_pi) == 2 * r * s
    assert result.attained is False
    assert risk(Design.poisson([p, HALF]), bounds).attained is True


def test_a_nonlinear_estimator_can_attain_the_bound():
    design, bounds = Design.poisson([HALF, HALF]), Bounds.from_radii([1, 1])

    def rule(sample, y):
        bump = (2 * (2 in sample) - 1) * (1 - y[1] ** 2) / 2 if 1 in sample else 0
        return 2 * sum(y.values()) + bump

    result = risk(design, bounds, Estimator(rule))
    assert (result.bias, result.at([0, 0]), result.attained) == (0, Fraction(1, 8), True)


def test_a_worst_case_inside_the_box_is_enclosed():
    # The error is z − z³, whose square peaks at z² = 1/3 and vanishes on the vertices.
    estimator = Estimator(lambda sample, y: 2 * y[1] - y[1] ** 3)
    result = risk(Design.poisson([1]), Bounds.from_radii([1]), estimator)
    worst = result.worst_case
    assert worst.lower < Fraction(4, 27) < worst.upper < worst.lower * (1 + Fraction(2, 10**9))
    assert result.at(worst.y) == worst.lower
    assert (result.unbiased, result.attained) == (False, False)


@pytest.mark.parametrize(
    ("error", "peak"),
    [
        (lambda y: 1 - abs(y - Fraction(1, 3)), 1),
        (lambda y: 3 / (1 + (4 * y - 1) ** 2), 9),
        (lambda y: sympy.Max(0, sympy.Min(y, HALF)), Fraction(1, 4)),
        (lambda y: sympy.sqrt(y + 1), 2),
        (lambda y: sympy.Piecewise((2, (y > 0) & (y < HALF)), (y, True)), 4),
    ],
)
def test_estimators_that_are_not_polynomials(error, peak):
    estimator = Estimator(lambda sample, y: y[1] + error(y[1]))
    result = risk(Design.poisson([1]), Bounds.from_radii([1]), estimator)
    worst = result.worst_case
    assert worst.lower <= peak <= worst.upper <= worst.lower * Fraction(1001, 1000)
    assert result.unbiased is False


def test_a_pole_leaves_the_worst_case_unbounded():
    estimator = Estimator(lambda sample, y: 1 / (3 * y[1] - 1))
    worst = risk(Design.poisson([1]), Bounds.from_radii([1]), estimator).worst_case
    assert worst.upper == sympy.oo and worst.lower > 10**6


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda sample, y: y[2], "unknown on the sample"),
        (lambda sample, y: 1 / len(sample), "divides by zero"),
        (lambda sample, y: sum(max(value, 0) for value in y.values()), "does not take symbols"),
        (lambda sample, y: sum(value == 0 for value in y.values()), "symbols and numbers"),
        (lambda sample, y: 1 / (1 + sum(y.values())), "undefined on the sample"),
        (lambda sample, y: "y_1", "must be a number"),
        (lambda sample, y: sympy.exp(sum(y.values())), "cannot be bounded"),
        (lambda sample, y: sum(y.values()) ** 500, "too large"),
    ],
)
def test_a_faulty_estimator_is_refused(rule, message):
    with pytest.raises(InputError, match=message):
        _ = risk(Design.poisson([HALF] * 2), Bounds.from_radii([1, 1]), Estimator(rule)).worst_case


def test_a_table_may_not_use_an_unseen_outcome():
    bounds = Bounds.from_radii([1, 1])
    y1, y2 = bounds.y
    assert Estimator.from_table({(1,): y1**2, (2,): 5}, bounds)({1: 3}) == 9
    with pytest.raises(InputError, match="y_2 is not observed"):
        Estimator.from_table({(1,): y2}, bounds)


def test_only_a_known_outcome_may_go_unsampled():
    assert risk(Design.poisson([HALF, 0]), Bounds([0, 5], [2, 5])).worst_case.upper == 1
    with pytest.raises(InputError, match="unit 2 is never sampled"):
        risk(Design.poisson([HALF, 0]), Bounds([0, 4], [2, 5]))
