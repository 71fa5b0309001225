import json
from dataclasses import replace
from fractions import Fraction

import pytest

import exactmm
from exactmm.checking import engines
from exactmm.checking.decide import decide, decide_item
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.errors import InternalError
from exactmm.logic.terms import DesignClass
from exactmm.notation.source import Source
from exactmm.prover import Attempt
from exactmm.reading import Context, Doubt, read_display

HT = r"\hat t = \sum_{i\in S} y_i/\pi_i"


def link(latex):
    [item], _ = read_display(Source.of(latex), Context())
    return item


@pytest.fixture
def credulous_prover(monkeypatch):
    monkeypatch.setattr(engines, "attempt", lambda *_: Attempt(proved=True))


def test_the_weakest_verdict_decides():
    assert weakest([Verdict.PROVED, Verdict.REFUTED, Verdict.UNREADABLE]) == "refuted"
    assert weakest([Verdict.PROVED, Verdict.VERIFIED, Verdict.SKIPPED]) == "verified"
    assert not Verdict.TESTED.meets(Verdict.VERIFIED)


def test_a_proved_claim_is_checked_by_engine_1_too():
    result = decide(link(r"E[I_iI_j] = \pi_{ij}").claim, max_n=3)
    assert (result.verdict, result.max_n, result.symbolic) == ("proved", 3, True)
    assert result.example.left == result.example.right == result.example.inclusion[1, 2]


def test_without_the_kernel_nothing_is_proved(monkeypatch):
    monkeypatch.setattr(engines, "attempt", lambda *_: Attempt(proved=False))
    assert decide(link(r"E[I_i] = \pi_i").claim).verdict == "verified"


@pytest.mark.usefixtures("credulous_prover")
def test_a_wrong_proof_stops_the_run():
    with pytest.raises(InternalError, match="disagree"):
        decide(link(r"E[I_i] = \pi_i^2").claim)


def test_a_counterexample_can_be_redone_by_hand():
    case = decide(link(r"\pi_{ij} = \pi_i\pi_j").claim, explain=False).counterexample
    i, j = case.units["i"], case.units["j"]

    def chance(*units):
        return sum((p for s, p in case.design.items() if set(units) <= set(s)), Fraction())

    assert (case.size, chance()) == (2, 1)
    assert chance(i, j) == case.left != case.right == chance(i) * chance(j)


@pytest.mark.parametrize(
    ("rival", "verdict"), [(None, "undecided"), ("x = x", "undecided"), ("x = 2x", "refuted")]
)
def test_a_refutation_stands_only_if_every_reading_fails(rival, verdict):
    doubt = Doubt("it can be read in two ways", rival and link(rival).claim)
    result = decide_item(replace(link("x + 1 = x"), doubts=(doubt,)), explain=False)
    assert (result.verdict, result.counterexample is not None) == (verdict, verdict == "refuted")


def test_denominators_are_stated():
    result = exactmm.check(r"E[I_iI_j/\pi_{ij}] = 1")
    assert result.holds
    assert result.provided == ("π_ij > 0 for i ≠ j",)


@pytest.mark.parametrize("assume", [["x > 1", "x < 0"], ["N < 1"]])
def test_contradictory_assumptions_prove_nothing(assume):
    result = exactmm.check("E[I_i] = 7", assume=assume)
    assert {each.verdict for each in result.links} == {"undecided"}
    assert "contradictory" in result.message


def test_assumptions_that_no_instance_meets_prove_nothing():
    links = exactmm.check("E[I_i] = 7", assume=r"\pi_i > 1", time_limit=60).links
    assert {each.verdict for each in links} == {"undecided"}
    assert all("no instance was found" in each.message for each in links)


def test_a_formula_with_no_value_is_not_proved():
    assert exactmm.check(r"\frac{1}{x - x} = 5").verdict == "undecided"


def test_a_spent_budget_gives_undecided():
    result = exactmm.check(r"E[\hat t^2] = V(\hat t) + E[\hat t]^2", let=HT, time_limit=1e-9)
    assert result.verdict == "undecided"
    assert "time limit" in result.message


@pytest.mark.parametrize(
    ("formula", "design", "hint"),
    [
        (r"\sum_{j\ne i}\pi_{ij} = (n-1)\pi_i", "any", "holds for fixed-size designs"),
        (r"E[I_iI_jI_k] = \pi_i\pi_j\pi_k", "pairwise-independent", "holds for Poisson sampling"),
        (r"\pi_i = n/N", "fixed-size", "holds for simple random sampling"),
        (r"\sum_i y_i = \sum_i\sum_j y_i", "any", "the right side is N times the left"),
        (r"\sum_{i\ne j} y_iy_j = \sum_{i<j} y_iy_j", "any", "the left side is 2 times the right"),
        (r"\pi_{ij} = n^2(n-1)/(N(N-1))", "srs", "the right side is n times the left"),
        (r"E[|S|] = \sum_i\pi_i + 1", "any", "the right side is 1 more than the left"),
        (r"E[I_i]^2 = \pi_i", "any", "holds if E[X]² is read as E[X²]"),
        (r"\sum_i\pi_iy_i \le \sum_i y_i", "any", "holds if y_i ≥ 0"),
        (r"\pi_{ij} \ge \pi_i", "any", "holds with ≤ in place of ≥"),
    ],
)
def test_hints(formula, design, hint):
    result = exactmm.check(formula, design=design)
    assert result.verdict == "refuted"
    assert any(each.startswith(hint) for each in result.hints), result.hints


def test_no_hint_is_given_that_only_fits_the_counterexample():
    assert exactmm.check(r"\sum_i y_i^3 = \sum_i y_i + 2\sum_i x_i y_i").hints == ()


def test_every_shared_case_gets_the_right_answer(shared, cli, tmp_path):
    cases = list(map(json.loads, (shared / "cases/derivations.jsonl").read_text().splitlines()))
    for k, case in enumerate(cases):
        setup = [each if each.startswith("%") else rf"\[{each}\]" for each in case["setup"]]
        lines = [f"% exactmm: design {case['design']}", *setup, rf"\[{case['claim']}\]"]
        (tmp_path / f"{k}.tex").write_text("\n".join(lines))
    results = cli("check", tmp_path, "--json").json["results"]
    for k, case in enumerate(cases):
        own = (each for each in results if each["file"] == str(tmp_path / f"{k}.tex"))
        verdict = weakest(Verdict(each["verdict"]) for each in own)
        assert verdict == ("proved" if case["holds"] else "refuted"), case


def test_a_bound_that_fails_only_in_an_extreme_world_of_seven_units_is_refuted():
    bound = r"V(\hat t) \le 6\sum_i y_i^2 (1-\pi_i)/\pi_i"
    case = exactmm.check(bound, let=HT).counterexample
    # With all or nothing and equal values, the variance is N times the sum.
    assert (case.N, case.left / case.right) == (7, Fraction(7, 6))


@pytest.mark.parametrize(
    ("design", "bound"),
    [
        ("fixed-size", r"\sum\sum_s \Delta_{kl} (y_k/\pi_k - y_l/\pi_l)^2/\pi_{kl} \le 0"),
        ("fixed-size", r"\frac{\pi_i\pi_j}{\pi_{ij}} \ge \frac12"),
        ("pairwise-independent", r"\pi_{ijk} > 0"),
    ],
)
def test_a_bound_that_fails_only_where_units_are_tied_is_refuted(design, bound):
    assert decide(
        replace(link(bound).claim, design=DesignClass(design)), explain=False
    ).counterexample


def test_an_undefined_letter_inside_a_mean_is_tried_as_the_indicator():
    result = exactmm.check(r"V(\sum_i Z_i y_i) = \sum_{i,j} \Delta_{ij} y_i y_j")
    assert result.hints == ("holds if Z_i is the inclusion indicator I_i",)
    assert not any("indicator" in hint for hint in exactmm.check(r"E[Z_i] = 2\pi_i").hints)


@pytest.mark.parametrize(
    ("term", "provided"),
    [
        ("1/(N+1)", ()),
        (r"E\sqrt{|S|}", ()),
        ("1/(x^2+1)", ()),
        ("1/(N-1)", ("N − 1 ≠ 0",)),
        ("E[1/|S|]", ("|S| ≠ 0",)),
        (r"1/(x^2+\pi_{ij})", ("x² + π_ij ≠ 0 for i ≠ j",)),
    ],
)
def test_only_a_proviso_that_can_fail_is_listed(term, provided):
    assert exactmm.check(f"{term} = {term}").provided == provided
