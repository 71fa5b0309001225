"""Bounds that hold on every small population, and numbers of thousands of digits."""

from fractions import Fraction
from math import comb, factorial

import pytest
import sympy

import exactmm
from exactmm.checking import decide


@pytest.fixture(autouse=True)
def no_hints(monkeypatch):
    monkeypatch.setattr(decide, "hints", lambda *_, **__: ())


# The least size at which each fails, and the left side there, worked out by hand.
@pytest.mark.parametrize(
    ("design", "bound", "size", "left"),
    [
        ("bernoulli", r"V(|S|) \le 5", 21, Fraction(21, 4)),
        ("poisson", r"V(|S|) \le 25", 101, Fraction(101, 4)),
        ("srs", r"n(N-n) \le 7N", 29, 14 * 15),
        ("srs", r"\binom{N}{n} \le N^4", 20, comb(20, 10)),
        ("any", r"\operatorname{Cov}(I_i, |S|) \ge -6", 27, Fraction(-25, 4)),
        ("srs", r"\sum_{i<j} \pi_{ij} \le 10N", 22, comb(22, 2)),
        ("srs-replacement", r"\sum_{i=1}^N \pi_i \le 6\cdot 7", None, None),
        ("any", r"\sum_{g=1}^K \frac{x_g}{1+x_g^2} \le 4\cdot 5", 1, Fraction(41, 2)),
        ("stratified(bernoulli)", r"V\left(\sum_{k\in s_h} 1\right) \le 6", None, Fraction(25, 4)),
        ("cluster", r"n(N-n) + M_i \le 7N + M_i", 29, None),
    ],
)
def test_a_bound_that_fails_only_for_many_units_is_refuted(design, bound, size, left):
    result = exactmm.check(bound, design=design)
    assert result.verdict == "refuted", result
    assert size in (None, result.counterexample.N)
    assert left in (None, result.counterexample.left)


@pytest.mark.parametrize("design", ["any", "poisson", "bernoulli", "replacement"])
@pytest.mark.parametrize("bound", [r"\pi_i \ge 1/300000000", r"1/\pi_i \le 400000"])
def test_a_bound_that_fails_only_for_tiny_probabilities_is_refuted(design, bound):
    assert exactmm.check(bound, design=design).verdict == "refuted"


def test_a_bound_that_fails_only_close_to_certainty_is_refuted():
    bound = r"\frac{1}{1-\pi_i} \le 5000000"
    assert exactmm.check(bound, design="poisson").verdict == "refuted"


def test_a_true_bound_survives_the_large_populations():
    assert exactmm.check(r"E[\min(|S|, 30)] \le \min(N\pi, 30)", design="bernoulli").holds


def test_a_large_design_is_shown_in_closed_form():
    text = str(exactmm.check(r"V(|S|) \le 25", design="poisson"))
    assert "taken independently, with π = 1/2 on {1, …, 101}" in text


def test_products_of_large_factorials_are_decided():
    assert exactmm.check(r"1200!\,1200! = (1200!)^2").holds
    result = exactmm.check(r"1200!\,1200! = 2400!")
    assert result.counterexample.right == sympy.Integer(factorial(2400))
    assert "(7,073 digits)" in str(result)
