"""Textbook formulas, with no hints: the true ones are proved, and their near misses are not."""

import pytest

import exactmm
from exactmm.budget import Budget
from exactmm.prover import attempt
from tests.prover.short_search import searched
from tests.prover.textbook import entries

ENTRIES = [*entries("textbook.txt"), *entries("settings.txt")]
WITHIN_REACH = [entry for entry in ENTRIES if entry.within_reach]


@pytest.mark.parametrize("entry", WITHIN_REACH, ids=lambda entry: entry.place)
def test_a_true_formula_is_proved(entry):
    assert attempt(entry.claim(true=True), Budget(60)).proved, entry.latex(true=True)


def test_a_search_that_proves_most_formulas_proves_no_near_miss():
    assert [entry.place for entry in ENTRIES if searched(entry.claim(true=False))] == []
    proved = [searched(entry.claim(true=True)) is not None for entry in ENTRIES[::10]]
    assert sum(proved) > 2 * len(proved) / 3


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
