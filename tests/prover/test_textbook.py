"""Textbook formulas, with no hints: the true ones are proved, and their near misses are not."""

from contextlib import suppress

import pytest

import exactmm
from exactmm.budget import Budget
from exactmm.prover import attempt, kernel
from exactmm.prover.tactics.automatic import Prover
from exactmm.prover.tactics.pieces import Algebra
from tests.prover.textbook import entries

ENTRIES = [*entries("textbook.txt"), *entries("settings.txt")]
WITHIN_REACH = [entry for entry in ENTRIES if entry.within_reach]
# A full search for a certificate that does not exist would use up any budget. This one ends.
SHORT_SEARCH = {
    "automatic.DEEPEST_REDUCTION": 1,
    "automatic.DEEPEST_STRUCTURE": 2,
    "automatic.DEEPEST_SPLIT": 1,
    "certificates.MOST_PIECES": 10,
    "certificates.MOST_PAIRED": 2,
}


@pytest.mark.parametrize("entry", WITHIN_REACH, ids=lambda entry: entry.place)
def test_a_true_formula_is_proved(entry):
    assert attempt(entry.claim(true=True), Budget(60)).proved, entry.latex(true=True)


def searched(claim):
    """The outcome of a search that ran to its end: to run out of time is an error here."""
    facts = tuple(map(kernel.assume, claim.hypotheses))
    with suppress(kernel.Refused):
        return Prover(Algebra(claim.design, Budget(60), claim.layout)).prove(claim.formula, facts)


def test_a_search_that_proves_most_formulas_proves_no_near_miss(monkeypatch):
    for name, limit in SHORT_SEARCH.items():
        monkeypatch.setattr(f"exactmm.prover.tactics.{name}", limit)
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
