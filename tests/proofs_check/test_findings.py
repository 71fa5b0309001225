"""The findings' numbers against plain enumeration, and their guards against wrong witnesses."""

import json
import re
import subprocess
import sys
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from exactmm import prover
from exactmm.budget import Budget
from exactmm.errors import InternalError
from exactmm.finite import refute, verify
from exactmm.minimax import risk as minimax
from exactmm.reading import Context, read_estimator, show
from proofs_check.findings import (
    FINDINGS,
    WITHOUT,
    abstract,
    arguments,
    designs,
    engines,
    hypotheses,
)

HALF = Fraction(1, 2)
GRID = [Fraction(k, 8) for k in range(-8, 9)]


@cache
def findings():
    return {finding.id: finding for finding in (compute() for compute in FINDINGS)}


def evidence(name):
    return findings()[name].evidence


def number(text):
    return Fraction(text.replace("−", "-"))


def numbers(text):
    return tuple(map(number, re.findall(r"−?[\d.]+(?:/\d+)?", text)))


def design_of(shown):
    """The design as the evidence prints it, with units from 0."""
    entries = re.findall(r"\{(.*?)\}: ([\d/]+)", shown["design"])
    return {tuple(int(i) - 1 for i in numbers(s)): Fraction(p) for s, p in entries}


def radii_of(shown):
    ends = numbers(shown["box"])
    assert ends[::2] == tuple(-b for b in ends[1::2])
    return ends[1::2]


def inclusion(design, *units):
    return sum(p for sample, p in design.items() if set(units) <= set(sample))


def difference(design):
    return lambda sample, y: sum(y[i] / inclusion(design, i) for i in sample)


def moment(design, estimator, y, power):
    return sum(p * (estimator(sample, y) - sum(y)) ** power for sample, p in design.items())


def vertices(radii):
    return list(product(*((-r, r) for r in radii)))


def worst_case(design, radii):
    return max(moment(design, difference(design), y, 2) for y in vertices(radii))


def bound(pi, radii):
    return sum(r**2 * (1 / p - 1) for p, r in zip(pi, radii, strict=True))


def d_pi(design, radii):
    return bound([inclusion(design, i) for i in range(len(radii))], radii)


def minimax_risk(design, radii):
    """A general-purpose solver, with one unknown for each sample and what is seen in it."""
    corners = vertices(radii)
    cells = sorted({(s, tuple(y[i] for i in s)) for s in design for y in corners})
    weights = np.array(
        [[design[s] * (tuple(y[i] for i in s) == seen) for s, seen in cells] for y in corners],
        float,
    )
    totals = np.array([sum(y) for y in corners], float)
    start = np.linalg.lstsq(weights, totals, rcond=None)[0]
    free = np.linalg.svd(weights)[2][np.linalg.matrix_rank(weights) :]

    def slack(x):
        return x[0] - weights @ (start + x[1:] @ free) ** 2 + totals**2

    guess = np.r_[100.0, np.zeros(len(free))]
    constraints = {"type": "ineq", "fun": slack}
    return minimize(lambda x: x[0], guess, method="SLSQP", constraints=constraints, tol=1e-12).fun


def test_not_unique():
    shown = evidence("not-unique")
    design = design_of(shown)

    def other(sample, y):
        extra = HALF * (0 in sample) * (2 * (1 in sample) - 1) * (1 - y[0] ** 2)
        return difference(design)(sample, y) + extra

    points = list(product(GRID, repeat=2))
    assert {moment(design, other, y, 1) for y in points} == {number(shown["its bias"])} == {0}
    assert max(moment(design, other, y, 2) for y in points) == number(shown["its worst case"]) == 2
    assert d_pi(design, radii_of(shown)) == number(shown["D_π"]) == 2
    at_midpoint = number(shown["its risk at the midpoint"])
    assert moment(design, other, (0, 0), 2) == at_midpoint == Fraction(1, 8)
    assert shown["T̂'s risk at the midpoint"] == "0"


def test_needs_unbiased():
    shown = evidence("needs-unbiased")
    design = design_of(shown)
    risks = [moment(design, lambda s, y: y[0] * len(s), [y], 2) for y in GRID]
    assert max(risks) == number(shown["its worst case"]) == HALF
    assert d_pi(design, radii_of(shown)) == number(shown["D_π"]) == 1


def test_needs_positive_radii():
    shown = evidence("needs-positive-radii")
    design, radii = design_of(shown), radii_of(shown)
    covariance = inclusion(design, 0, 1) - inclusion(design, 0) * inclusion(design, 1)
    assert covariance == number(shown["Δ₁₂"]) == Fraction(-1, 4)
    assert worst_case(design, radii) == number(shown["T̂'s worst case"]) == 1
    assert d_pi(design, radii) == number(shown["D_π"]) == 1


def test_constant_c():
    shown = evidence("constant-c")
    assert (shown["c in min(1, c(b_i − a_i))"], shown["c in min(1, c·r_i)"]) == ("1/4", "1/2")


@given(st.lists(st.integers(1, 20), min_size=3, max_size=6), st.integers(1, 2))
def test_both_constants_fill_any_budget(radii, n):
    shown = abstract.constant_c(radii, n).evidence
    assert sum(min(1, number(shown["c in min(1, c(b_i − a_i))"]) * 2 * r) for r in radii) == n
    assert sum(min(1, number(shown["c in min(1, c·r_i)"]) * r) for r in radii) == n


def test_sharp_or_attained():
    shown = evidence("sharp-or-attained")
    design, radii = design_of(shown), radii_of(shown)
    assert shown["minimax risk"] == "4"
    assert minimax_risk(design, radii) == pytest.approx(4)
    assert d_pi(design, radii) == number(shown["D_π"]) == 2


def test_not_minimax_under_dependence():
    shown = evidence("not-minimax-under-dependence")
    design, radii = design_of(shown), radii_of(shown)
    lower, upper = numbers(shown["minimax risk"])
    assert Fraction("8.600693") < lower <= upper < Fraction("8.600694")
    assert minimax_risk(design, radii) == pytest.approx(float(upper))
    assert worst_case(design, radii) == number(shown["T̂'s worst case"]) == Fraction(21, 2)
    assert d_pi(design, radii) == number(shown["D_π"]) == 7


@pytest.mark.parametrize(
    "finding", [designs.sharp_or_attained, designs.not_minimax_under_dependence]
)
def test_a_minimax_finding_needs_a_certificate_that_the_checker_accepts(finding, monkeypatch):
    certify = minimax.certify

    def overstated(*problem):
        certificate = json.loads(certify(*problem))
        certificate["minimax"] = {"lower": "9", "upper": "9"}
        return json.dumps(certificate)

    monkeypatch.setattr(minimax, "certify", overstated)
    with pytest.raises(InternalError, match="certificate"):
        finding()


def test_fixed_size_never():
    assert all("proved for every N" in text for text in evidence("fixed-size-never").values())
    pairs = list(combinations(range(4), 2))
    for weights in product(range(2), repeat=len(pairs)):
        design = {s: Fraction(w, sum(weights)) for s, w in zip(pairs, weights, strict=True) if w}
        if all(inclusion(design, i) for i in range(4)):
            assert worst_case(design, [1, 2, 3, 4]) > d_pi(design, [1, 2, 3, 4])


def test_design_not_unique():
    shown = evidence("design-not-unique")
    design, radii = design_of(shown), radii_of(shown)
    assert sum(p * len(s) for s, p in design.items()) == number(shown["n"]) == Fraction(3, 2)
    assert inclusion(design, 0, 1, 2) != HALF**3
    feasible = (pi for pi in product(GRID[9:], repeat=3) if sum(pi) <= Fraction(3, 2))
    assert min(bound(pi, radii) for pi in feasible) == number(shown["V_n"]) == 3
    assert worst_case(design, radii) == number(shown["T̂'s worst case"]) == 3


@given(st.tuples(st.sampled_from(GRID), st.sampled_from(GRID)))
def test_the_prior_can_be_built_at_any_point(point):
    shown = arguments.prior_not_constructed(point=point).evidence
    variances = tuple((1 + x**2) / 2 for x in point)
    shares = [HALF if abs(x) in (0, 1) else Fraction(1, 4) for x in point]
    assert numbers(shown["variances σ_i²"]) == variances
    assert number(shown["mass at y⁰"]) == shares[0] * shares[1]
    assert number(shown["T̂'s Bayes risk"]) == sum(variances)


@given(st.tuples(st.sampled_from(GRID), st.sampled_from(GRID)))
def test_the_excess_on_a_smaller_box_is_the_distance_from_the_estimator(point):
    design = {(): Fraction(1, 8), (0,): Fraction(1, 8), (1,): Fraction(1, 4), (0, 1): HALF}
    ours = difference(design)

    def gap(sample, y):
        return (0 in sample) * ((1 in sample) - Fraction(4, 5)) * max(y[0], 0)

    def other(sample, y):
        return ours(sample, y) + gap(sample, y)

    corners = vertices(point)
    assert all(moment(design, other, y, 1) == 0 for y in corners)
    excess = sum(moment(design, other, y, 2) - moment(design, ours, y, 2) for y in corners)
    assert excess == sum(p * gap(s, y) ** 2 for s, p in design.items() for y in corners)
    assert "proved for every N" in evidence("smaller-box")["for δ unbiased at those points"]


def test_square_notation():
    for name, text in evidence("square-notation").items():
        if name.endswith("inside"):
            assert text.endswith("proved for every N")
        else:
            size, left, right = numbers(text.split("refuted at N")[1])
            assert size >= 1 and left == 0 < right


def test_superfluous():
    shown = evidence("superfluous")
    assert (shown["box"], shown["scaled box"]) == ("[0, 2] × [1, 5]", "[−4, 0] × [−10, −2]")
    assert number(shown["T̂ from y₁ = 2"]) == (1 + 3) + (2 - 1) / HALF
    assert number(shown["scaled T̂ from y₁ = −4"]) == (-2 - 6) + (-4 + 2) / HALF


def test_an_unseen_unit_hides_a_change_in_the_total():
    shown = WITHOUT["proposition-4", "positive inclusion"]().evidence
    design = design_of(shown)
    assert inclusion(design, 1) == 0
    assert numbers(shown["alike on every possible sample"]) == (0, -1, 0, 1)
    assert numbers(shown["their totals"]) == (-1, 1)
    assert moment(design, difference(design), (1, 1), 1) == number(shown["T̂'s bias at y = (1, 1)"])


def test_a_known_outcome_leaves_the_infimum_unattained():
    shown = WITHOUT["theorem-3", "positive radii"]().evidence
    infimum = number(shown["infimum of D_π"])
    assert numbers(shown["π*"]) == (HALF, 0)
    for t in (Fraction(1, 4), Fraction(1, 10), Fraction(1, 10**6)):
        assert 0 < bound([HALF - t, t], radii_of(shown)) - infimum <= 8 * t


def test_reversed_bounds_leave_a_positive_bound_and_no_point():
    shown = WITHOUT["theorem-1", "ordered bounds"]().evidence
    lower, upper = numbers(shown["box"])
    assert lower > upper
    assert bound(numbers(shown["π"]), [(upper - lower) / 2]) == number(shown["D_π"]) == 1


@pytest.mark.parametrize(
    ("compute", "witness", "claim"),
    [
        (abstract.not_unique, {"weight": 0}, "differs from T̂"),
        (abstract.not_unique, {"weight": 3}, "attains D_π"),
        (abstract.needs_unbiased, {"weight": 2}, "beats D_π"),
        (abstract.needs_unbiased, {"weight": 3}, "beats D_π"),
        (abstract.needs_positive_radii, {"radii": (1, 1)}, "attains D_π"),
        (abstract.constant_c, {"ratio": 1}, "of Theorem 3's"),
        (designs.sharp_or_attained, {"radii": (1, 0)}, "exceeds D_π"),
        (designs.fixed_size_never, {"design": "any"}, "the kernel proves"),
        (designs.not_minimax_under_dependence, {"radii": (1, 0, 0)}, "beats T̂"),
        (designs.design_not_unique, {"samples": [(1,), (2,)]}, "attains V_n"),
        (designs.design_not_unique, {"samples": [(), (1,), (2,), (1, 2)]}, "not independent"),
        (arguments.unbiasedness_unproved, {"estimator": r"\sum_{i\in S} y_i"}, "the kernel proves"),
        (arguments.randomised_unproved, {"weights": r"\sum_k q_k = 2"}, "the kernel proves"),
        (arguments.prior_not_constructed, {"point": (2, 0)}, "in the box"),
        (arguments.prior_not_constructed, {"radii": (1, 0)}, "positive variances"),
        (arguments.smaller_box, {"hypothesis": "r_i > 0"}, "the kernel proves"),
        (arguments.square_notation, {"power": 1}, "the kernel proves"),
        (arguments.superfluous, {"scale": 2}, "excludes"),
        (hypotheses.empty_box, {"lower": -1, "upper": 1}, "box is empty"),
        (hypotheses.no_bound, {"pi": HALF}, "apart"),
        (hypotheses.independent_in_vain, {"pi": HALF}, "apart"),
        (hypotheses.no_objective, {"pi": HALF}, "apart"),
        (hypotheses.no_class, {"pi": HALF}, "apart"),
        (hypotheses.no_estimate, {"pi": HALF}, "undefined"),
        (hypotheses.unattained_value, {"radii": (1, 1)}, "leaves out"),
        (hypotheses.no_level, {"n": 2}, "exceeds a census"),
    ],
)
def test_a_wrong_witness_stops_the_audit(compute, witness, claim):
    with pytest.raises(InternalError, match=claim):
        compute(**witness)


def test_the_finite_engine_agrees_with_each_proof_and_meets_its_hypotheses(monkeypatch):
    from proofs_check.setting import ESTIMATORS, setting

    claims, attempt = [], prover.attempt

    def recorded(claim, budget):
        claims.append(claim)
        return attempt(claim, budget)

    monkeypatch.setattr(prover, "attempt", recorded)
    for compute in (*FINDINGS, *WITHOUT.values()):
        compute()
    estimators = [read_estimator(latex, setting.context) for latex in ESTIMATORS]
    assert claims
    for claim in claims:
        assert verify(claim, max_n=3, budget=Budget(60)).verdict == "verified", show(claim.formula)
        found = refute(claim, max_n=3, budget=Budget(5), light=True, estimators=estimators)
        assert found.witness, show(claim.formula)


def test_a_true_formula_is_not_reported_as_refuted():
    with pytest.raises(InternalError, match="has a counterexample"):
        engines.refuted(r"E[I_i] = \pi_i", Context())


def test_each_summary_fits_one_line():
    assert len(findings()) == len(FINDINGS)
    for each in (*findings().values(), *(compute() for compute in WITHOUT.values())):
        assert len(each.summary) <= 110 and each.summary.endswith(".")
        assert each.evidence and all(isinstance(text, str) for text in each.evidence.values())


def test_each_witness_belongs_to_a_hypothesis_of_its_result():
    from proofs_check.paper import PAPER

    assumed = {(proof.id, line.name) for proof in PAPER.results for line in proof.assuming}
    assert set(WITHOUT) <= assumed


def test_every_reference_finding_is_reproduced(shared):
    table = (shared / "findings.md").read_text(encoding="utf-8")
    assert set() < set(re.findall(r"^\| `(.*?)`", table, re.MULTILINE)) <= set(findings())


def test_the_manual_explains_each_finding():
    page = (Path(__file__).parents[2] / "docs" / "findings.md").read_text(encoding="utf-8")
    assert re.findall(r"^### `(.*)`", page, re.MULTILINE) == list(findings())


def test_importing_the_findings_loads_no_algebra():
    code = "import sys, proofs_check.findings; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
