"""Counterexamples, hints and the reach of a verdict, in the words of each setting."""

from fractions import Fraction
from math import comb
from pathlib import Path

import pytest

import exactmm
from exactmm.checking import engines
from exactmm.prover import Attempt

PLAIN_MEAN = r"E\left[\frac1n\sum_{k\in S} y_k\right] = \frac1N\sum_{k\in U} y_k"
TOTAL = r"\sum_{i=1}^N\sum_{j=1}^{M_i} y_{ij}"


@pytest.mark.parametrize(
    ("design", "formula", "lines"),
    [
        ("stratified", PLAIN_MEAN, ["3 units in 2 strata", "stratum 2 2 units; a simple random"]),
        ("stratified", r"\sum_{k\in s_h} y_k = \sum_{k\in U_h} y_k", ["; sampled = {", "h = 1"]),
        ("systematic", r"a\sum_{k\in S} y_k = \sum_{k\in U} y_k", ["groups sampled = {"]),
        (
            "replacement",
            r"y_{k_1} = y_{k_2}",
            ["2 draws with replacement", "the draws give (1, 2)"],
        ),
        ("two-arm", r"\sum_{i=1}^N Z_iY_i(1) = 0", ["treated and", "treated = {1}"]),
        ("any", r"\sum_{g=1}^K x_g^2 = \left(\sum_{g=1}^K x_g\right)^2", ["K = 2", "x_2 = "]),
        ("stratified", r"\frac{1}{n_h-1} = 1", ["3 units; all units are taken", "left = 1/2"]),
    ],
)
def test_a_counterexample_is_told_in_the_words_of_its_setting(design, formula, lines):
    text = str(exactmm.check(formula, design=design))
    assert all(line in text for line in lines), text


def test_a_proviso_is_told_in_the_words_of_its_setting():
    text = str(exactmm.check(r"\frac{n_h-1}{n_h-1} = 1", design="stratified"))
    assert "provided  n_h − 1 ≠ 0" in text


@pytest.mark.parametrize(
    ("design", "formula", "hint"),
    [
        ("stratified", PLAIN_MEAN, "holds for proportional allocation"),
        ("stratified", r"N_h = N/H", "holds for equal stratum sizes"),
        ("stratified", r"n_h = n/H", "holds if as many are sampled in each stratum"),
        ("stratified", r"\sum_{h=1}^H N_h = n", "the right side is n/N times the left"),
        (
            "cluster",
            r"\sum_{i\in S} M_i = \frac nN\sum_{i=1}^N M_i",
            "holds for equal cluster sizes",
        ),
        (
            "cluster(any)",
            r"\pi_{ik} = \pi_i\pi_k",
            "holds for pairwise independent designs of clusters",
        ),
        (
            "stratified(any)",
            r"E\left[\sum_{k\in s_h} y_k\right] = \frac{n_h}{N_h}\sum_{k\in U_h} y_k",
            "holds for simple random sampling within strata",
        ),
        (
            "two-stage",
            r"E\left[\frac Nn\sum_{i\in S}\sum_{j\in S_i} y_{ij}\right] = " + TOTAL,
            "holds if the sampled clusters are taken whole",
        ),
        (
            "replacement",
            r"E[y_{k_1}] = \frac1N\sum_{i=1}^N y_i",
            "holds for draws with equal chances",
        ),
        ("two-arm", r"V(Z_i) = 1/4", "holds for arms of equal size"),
        (
            "two-arm",
            r"V\left(\sum_{i=1}^N Z_i(Y_i(1)-Y_i(0))\right) = 0",
            "holds if the effect is the same for every unit",
        ),
        (
            "any",
            r"\sum_{g=1}^K\sum_{l=1}^K x_g = \sum_{g=1}^K x_g",
            "the left side is K times the right",
        ),
    ],
)
def test_a_hint_names_what_would_make_it_hold(design, formula, hint):
    assert hint in exactmm.check(formula, design=design).hints


@pytest.mark.parametrize(
    ("design", "formula", "reach"),
    [
        (
            "stratified",
            r"E\left[\sum_{k\in s_h} y_k\right] = \frac{n_h}{N_h}\sum_{k\in U_h} y_k",
            "up to 6 units in any number of strata",
        ),
        ("replacement", r"\pi_i = 1-(1-p_i)^n", "N ≤ 4 and up to 4 draws"),
        ("any", r"\sum_{g=1}^K 2x_g = 2\sum_{g=1}^K x_g", "K ≤ 4"),
    ],
)
def test_verified_says_which_sizes_it_covered(monkeypatch, design, formula, reach):
    monkeypatch.setattr(engines, "attempt", lambda *_: Attempt(proved=False))
    assert f"verified for {reach}:" in str(exactmm.check(formula, design=design))


@pytest.mark.parametrize("design", ["stratified(bernoulli)", "two-stage(srs, bernoulli)"])
def test_a_formula_with_a_value_only_for_a_census_within_groups_does_not_pass(design):
    size = r"\sum_{k\in s_h} 1" if design.startswith("strat") else r"\sum_{j\in S_i} 1"
    assert (
        exactmm.check(rf"E\left[\frac{{{size}}}{{{size}}}\right] = 1", design=design).verdict
        == "undecided"
    )


def test_sizes_that_no_stratum_can_have_prove_nothing():
    result = exactmm.check(r"N_h = 7", design="stratified", assume="n_h > N_h", time_limit=60)
    assert {each.verdict for each in result.links} == {"undecided"}
    assert all("no instance was found" in each.message for each in result.links)


def test_the_two_stage_example_is_proved_from_start_to_end(cli):
    example = Path(__file__).parents[2] / "examples" / "two-stage.tex"
    outcome = cli("check", example, "--require", "proved", "--json")
    assert outcome.code == 0
    assert sum(result["verdict"] == "proved" for result in outcome.json["results"]) == 16


def design_in(stage):
    return [(each["sample"], Fraction(each["probability"])) for each in stage["design"]]


def test_a_counterexample_of_two_stages_can_be_redone_from_its_json(cli, tmp_path):
    formula = rf"E\left[\frac Nn\sum_{{i\in S}}\sum_{{j\in S_i}} y_{{ij}}\right] = {TOTAL}"
    (tmp_path / "a.tex").write_text(f"% exactmm: design two-stage\n\\[{formula}\\]")
    page = tmp_path / "a.html"
    (result,) = cli("check", tmp_path / "a.tex", "--json", "--html", page).json["results"]
    case = result["counterexample"]
    y = {name: Fraction(value) for name, value in case["values"].items()}
    left = sum(
        p * q * Fraction(case["N"], len(clusters)) * y[f"y_{{{i},{j}}}"]
        for clusters, p in design_in(case)
        for i in clusters
        for units, q in design_in(case["groups"][i - 1])
        for j in units
    )
    assert left == Fraction(case["left"]) != Fraction(case["right"]) == sum(y.values())
    assert sum(group["size"] for group in case["groups"]) == len(y)
    assert "cluster 1" in page.read_text()


def test_the_json_of_a_large_design_counts_the_samples_that_are_alike(cli, tmp_path):
    (tmp_path / "a.tex").write_text("% exactmm: design bernoulli\n\\[ V(|S|) \\le 6 \\]")
    case = cli("check", tmp_path / "a.tex", "--json").json["results"][0]["counterexample"]
    assert case["alike"] == [list(range(1, 26))]
    assert [int(each["count"]) for each in case["design"]] == [comb(25, k) for k in range(26)]
    assert {each["probability"] for each in case["design"]} == {f"1/{2**25}"}


def test_cost_optimal_allocation_can_be_met():
    whole = r"\sum_{g=1}^H N_gz_g\sqrt{c_g}"
    optimal = rf"n_h = C\frac{{N_hz_h/\sqrt{{c_h}}}}{{{whole}}}"
    assert exactmm.check(r"\sum_{h=1}^H c_hn_h = C", design="stratified", assume=optimal).holds
