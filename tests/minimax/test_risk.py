import json
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from sympy import Rational

from exactmm import Bounds, Design, Estimator, InputError, minimax_risk, risk
from exactmm.errors import InternalError
from exactmm.minimax import solver
from exactmm.minimax.checker import verify
from exactmm.minimax.witness import LowerWitness


def weighted(weights, units=None):
    total = sum(weights.values())
    return Design({sample: Fraction(w) / total for sample, w in weights.items()}, units=units)


def solved(design, radii, **options):
    return minimax_risk(design, Bounds.from_radii(radii), **options)


def width(result):
    return (result.upper - result.lower) / result.lower


def moments(design, estimator, y):
    """The bias and the risk at y, by enumeration."""
    errors = [
        (p, estimator({i: y[i - 1] for i in sample}) - sum(y))
        for sample, p in design.samples.items()
    ]
    return sum(p * error for p, error in errors), sum(p * error**2 for p, error in errors)


def corners(bounds):
    return list(product(*zip(bounds.lower, bounds.upper, strict=True)))


@st.composite
def problems(draw, most_units=4):
    units = draw(st.integers(2, most_units))
    if draw(st.integers(0, 4)) == 0:
        design = Design.poisson([Fraction(draw(st.integers(1, 5)), 5) for _ in range(units)])
    else:
        subsets = st.frozensets(st.integers(1, units))
        weights = draw(st.dictionaries(subsets, st.integers(1, 9), min_size=2, max_size=8))
        if unseen := frozenset(range(1, units + 1)).difference(*weights):
            weights[unseen] = 1
        design = weighted(weights, units)
    lower = [draw(st.integers(-5, 5)) for _ in range(units)]
    return design, Bounds(lower, [a + draw(st.integers(1, 9)) for a in lower])


def test_the_reference_cases_are_enclosed(shared):
    lines = (shared / "cases" / "minimax.jsonl").read_text().splitlines()
    assert lines
    for case in map(json.loads, lines):
        rows = {tuple(row["sample"]): Fraction(row["probability"]) for row in case["design"]}
        result = solved(Design(rows), case["radii"])
        assert result.d_pi == Rational(case["d_pi"])
        assert result.worst_case == Rational(case["worst_case"])
        assert float(f"{float(result.lower):.7g}") == case["minimax"]
        assert 0 <= width(result) <= 1e-9
        assert verify(result.certificate).upper == result.upper


@settings(max_examples=30)
@given(problems(), st.lists(st.fractions(0, 1, max_denominator=7), min_size=4, max_size=4))
def test_a_solution_is_all_that_it_claims(problem, shares):
    design, bounds = problem
    result = minimax_risk(design, bounds)
    assert_between_the_papers_bounds(result, design, bounds)
    assert_the_estimator_and_the_prior_bear_it_out(result, design, bounds, shares)


def assert_between_the_papers_bounds(result, design, bounds):
    difference = Estimator.difference(design, bounds)
    assert result.worst_case == max(moments(design, difference, y)[1] for y in corners(bounds))
    assert result.d_pi <= result.lower <= result.upper <= result.worst_case
    assert result.upper - result.lower <= result.lower / 10**9
    if all(design.delta[pair] == 0 for pair in combinations(range(design.units), 2)):
        assert result.d_pi == result.upper
    else:
        assert result.d_pi < result.lower


def assert_the_estimator_and_the_prior_bear_it_out(result, design, bounds, shares):
    inside = tuple(
        a + t * (b - a) for a, b, t in zip(bounds.lower, bounds.upper, shares, strict=False)
    )
    found = {y: moments(design, result.estimator, y) for y in [inside, *corners(bounds)]}
    assert {bias for bias, _ in found.values()} == {0}
    assert max(value for _, value in found.values()) <= result.upper
    assert sum(result.prior.values()) == 1
    assert sum(mass * found[y][1] for y, mass in result.prior.items()) >= result.lower


def direct_solution(design, radii):
    """The minimax risk from SciPy's SLSQP, with an unknown for each sample and its signs."""
    vertices = list(product((1, -1), repeat=len(radii)))
    unknowns = {}
    index = np.array(
        [
            [
                unknowns.setdefault((s, *(v[i - 1] for i in s)), len(unknowns))
                for s in design.samples
            ]
            for v in vertices
        ]
    )
    p = np.array([float(chance) for chance in design.samples.values()])
    total = np.array(vertices) @ radii
    constraints = [
        {"type": "eq", "fun": lambda x: x[index] @ p - total},
        {"type": "ineq", "fun": lambda x: x[-1] - (x[index] - total[:, None]) ** 2 @ p},
    ]
    start = np.zeros(len(unknowns) + 1)
    return minimize(lambda x: x[-1], start, method="SLSQP", constraints=constraints, tol=1e-10).fun


def test_a_nonlinear_optimum_agrees_with_a_direct_solution():
    design = weighted({(): 2, (1, 2): 3, (3,): 1, (2, 3, 4): 2, (1, 4): 4, (1, 2, 3, 4): 3})
    result = solved(design, [1, 2, 2, 3])
    assert float(result.lower) == pytest.approx(direct_solution(design, [1, 2, 2, 3]), rel=1e-6)
    assert abs(result.coefficients[2, 3, 4][2, 3, 4]) > 1e-3


@pytest.mark.parametrize(
    ("design", "radii", "value"),
    [
        (Design.srs(2, 1), [1, 1], 4),
        (Design.srs(4, 2), [1, 1, 1, 1], Rational(16, 3)),
        (Design.srs(4, 2), [1, 1, 1, 10], 105),
        (
            Design.srs(4, 2),
            [Fraction(r * 1237, 10) for r in (1, 1, 1, 10)],
            105 * Rational(1237, 10) ** 2,
        ),
        # N² (1 − n/N) S²/n, where the variance S² is at most N/(N − 1).
        (Design.srs(8, 3), [1] * 8, Rational(64 * 5 * 8, 8 * 3 * 7)),
        # Disjoint samples leave only T̂, whose risk is the squared difference of the two totals.
        (Design.cluster("aabb", 1), [1, 2, 3, 5], 121),
        (Design.poisson([0.5, 0.25, 1]), [1, 2, 3], 13),
        # Pairwise independent, but not independent.
        (weighted({(): 1, (1, 2): 1, (1, 3): 1, (2, 3): 1}), [1, 2, 3], 14),
        (Design.srs(3, 3), [1, 2, 3], 0),
        (Design.poisson([0.2]), [3], 36),
        # Units that are known, or always sampled, or both known and never sampled.
        (Design.srs(2, 1), [1, 0], 1),
        (Design.srs(2, 1), [0, 0], 0),
        (weighted({(1, 2): 1, (1, 3): 1}, units=4), [10**9, 1, 1, 0], 4),
    ],
)
def test_a_simple_value_is_found_exactly(design, radii, value):
    result = solved(design, radii)
    assert result.is_exact
    assert result.lower == value


RARE = Fraction(1, 10**12)


@pytest.mark.parametrize(
    ("design", "radii"),
    [
        (Design.srs(5, 2), [1, 2, 3, 10**6, 2 * 10**6]),
        (Design.srs(3, 2), [10**200, 2 * 10**200, 3 * 10**200]),
        (Design.srs(3, 2), [Fraction(r, 10**200) for r in (1, 2, 3)]),
        (weighted({(1, 2): 1, (1, 3): 1, (2, 3): 1, (1, 2, 3): RARE, (): RARE}), [1, 2, 3]),
        (weighted({(1, 2): 1, (1,): 1, (2,): 3, (2, 3): RARE, (1, 3): RARE}), [10**6, 10**6, 1]),
        (weighted({(1, 2, 3): 1, (1, 3): 1, (2, 3): 3, (2,): RARE}), [1, 2, 10**6]),
        (weighted({(1, 2): 1, (1,): 1, (2,): 3, (2, 3): RARE**40}), [1, 2, 3]),
        (Design.successive([1013, 2027, 3041, 4057, 5077, 6089], 5), range(1, 7)),
        (Design.systematic([Fraction(3 * r, 28) for r in range(1, 8)]), range(1, 8)),
        (Design.srs(8, 6), range(1, 9)),
        (Design.srs(10, 3), range(1, 11)),
    ],
)
def test_awkward_problems_reach_the_standard_width(design, radii):
    assert width(solved(design, radii)) <= 1e-9


def test_fifty_digits_enclose_a_value_known_in_closed_form():
    # On two units with p(∅) = p(U) = 3/8, the estimator is a·y_i alone and b·y_i together, with
    # a + 3b = 8. Its risks at the two kinds of corner, a²/4 + 3b²/2 − 4 and a²/4, meet at b² = 8/3.
    result = solved(weighted({(): 3, (1,): 1, (2,): 1, (1, 2): 3}), [1, 1], digits=50)
    assert result.lower < 22 - 8 * sympy.sqrt(6) < result.upper
    assert width(result) <= Rational(1, 10**50)


def test_more_digits_lie_within_fewer():
    design = weighted({(1, 2, 3, 4, 5, 6): 2, (1, 2): 1, (3, 4, 5): 1, (2, 6): 1})
    coarse, fine = (solved(design, range(1, 7), digits=digits) for digits in (9, 16))
    assert coarse.lower < fine.lower < fine.upper < coarse.upper
    assert width(fine) <= 1e-16


def test_a_slight_dependence_is_told_from_independence():
    design = weighted({(): 1 + RARE, (1,): 1, (2,): 1, (1, 2): 1})
    result = solved(design, [1, 1])
    assert result.d_pi < result.lower


def test_the_estimator_works_with_the_rest_of_the_api():
    design, bounds = Design.srs(4, 2), Bounds([0, 0, 0, 0], [2, 2, 2, 20])
    estimator = minimax_risk(design, bounds).estimator
    assert risk(design, bounds, estimator).unbiased
    assert risk(design, bounds, estimator).worst_case.upper == 105
    with pytest.raises(InputError, match="never draws"):
        estimator({1: 1})


def test_midpoints_may_be_symbols():
    m = sympy.Symbol("m", real=True)
    result = minimax_risk(Design.srs(2, 1), Bounds.from_radii([1, 1], midpoints=[m, 0]))
    assert result.estimator({1: m + 1}) == m + 2
    assert set(result.prior) == {(m + 1, -1), (m - 1, 1)}


def test_progress_is_reported():
    lines = []
    solved(Design.srs(3, 2), [1, 2, 3], progress=lines.append)
    assert "gap" in lines[0]
    assert lines[-1] == "Checking the certificate"


def test_a_failed_search_leaves_the_papers_bounds(monkeypatch):
    monkeypatch.setattr(solver, "search", lambda *_: None)
    result = solved(Design.srs(3, 2), [1, 2, 3])
    assert (result.lower, result.upper) == (7, Rational(21, 2))


def test_a_solver_that_overclaims_is_stopped(monkeypatch):
    honest = solver.uniform_prior
    monkeypatch.setattr(
        solver,
        "uniform_prior",
        lambda cells: LowerWitness(
            honest(cells).prior, honest(cells).excess, cells.problem.worst_case
        ),
    )
    with pytest.raises(InternalError, match="lower bound"):
        solved(Design.srs(3, 2), [1, 2, 3])


@pytest.mark.parametrize(
    ("design", "radii", "options", "message"),
    [
        (Design.srs(13, 1), [1] * 13, {}, "limited to 12 units.*use `risk`"),
        (Design.srs(2, 1), [1, 10**600], {}, "radii of 500 digits"),
        (Design.poisson([Fraction(1, 10**16_000), 1]), [1, 1], {}, "16,000 digits"),
        (Design.srs(2, 1), [1, sympy.Symbol("r", positive=True)], {}, "rational radii"),
        (Design.poisson([sympy.Symbol("p", positive=True)]), [1], {}, "rational probabilities"),
        (Design({(1,): 1}, units=2), [1, 1], {}, "never sampled"),
        (Design.srs(2, 1), [1, 1, 1], {}, "2 units"),
        (Design.srs(2, 1), [1, 1], {"digits": 101}, "digits must be"),
    ],
)
def test_what_cannot_be_solved_is_refused(design, radii, options, message):
    with pytest.raises(InputError, match=message):
        solved(design, radii, **options)
