"""Textbook formulas, with no hints: the true ones are proved, and their near misses are not."""

import pytest

import exactmm
from exactmm.budget import Budget
from exactmm.prover import attempt
from tests.prover.textbook import entries

ENTRIES = entries()
WITHIN_REACH = [entry for entry in ENTRIES if entry.within_reach]
# The search for a certificate that does not exist would use up any budget.
SECONDS_FOR_A_NEAR_MISS = 0.04


def line(entry):
    return f"line-{entry.line}"


@pytest.mark.parametrize("entry", WITHIN_REACH, ids=line)
def test_a_true_formula_is_proved(entry):
    assert attempt(entry.claim(true=True), Budget(60)).proved, entry.latex(true=True)


def test_no_near_miss_is_proved():
    claims = {entry.latex(true=False): entry.claim(true=False) for entry in ENTRIES}
    results = {text: attempt(c, Budget(SECONDS_FOR_A_NEAR_MISS)) for text, c in claims.items()}
    assert [text for text, result in results.items() if result.proved] == []


def test_nine_in_ten_are_within_reach():
    assert 10 * len(WITHIN_REACH) >= 9 * len(ENTRIES)


@pytest.mark.parametrize(
    ("formula", "design", "size"),
    [
        (r"\binom{N}{6}\sum_i y_i = 0", "any", 6),
        (r"(N-1)(N-2)(N-3)(N-4)(N-5)(N-6)\sum_{i\in S} y_i = 0", "poisson", 7),
        (r"\binom{n}{2}\binom{N-n}{3}\sum_i \pi_i y_i = 0", "fixed-size", 5),
    ],
)
def test_an_identity_that_first_fails_beyond_max_n_is_refuted(formula, design, size):
    result = exactmm.check(formula, design=design)
    assert (result.verdict, result.counterexample.N) == ("refuted", size)
