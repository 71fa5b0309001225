"""The screen tells a claim's own setting from a wider one, and meets the usual hypotheses."""

from dataclasses import replace

import pytest

from exactmm.finite import screen
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.settings import DesignClass, setting

N, n, y, x = t.Constant("N"), t.Constant("n"), t.Symbol("y", ("i",)), t.Symbol("x", ("i",))
PI, PAIR = t.Inclusion(("i",)), t.Inclusion(("i", "j"))
M, m = t.Size("element", ("i",)), t.SubsampleSize(("i",))


def total(body, where=t.TRUE):
    return t.Sum(t.unit("i"), where, body)


def claim(left, right, design="any", sign="=", given=()):
    hypotheses = tuple(t.universally(t.Relation(a, "=", b)) for a, b in given)
    return Claim(t.Relation(left, sign, right), (), hypotheses, *setting(design))


@pytest.mark.parametrize(
    ("left", "right", "classes"),
    [
        (total(t.included("i")), n, {"fixed-size", "srs"}),
        (PI, n / N, {"srs", "bernoulli", "srs-replacement"}),
        (PAIR, PI * t.Inclusion(("j",)), {"poisson", "bernoulli", "pairwise-independent"}),
        (
            t.Inclusion(("i", "j", "k")),
            PAIR * t.Inclusion(("k",)),
            {"poisson", "bernoulli"},
        ),
        (PI, t.ONE, set()),
    ],
)
def test_a_formula_passes_in_just_the_classes_where_it_is_true(left, right, classes):
    named = (kind for kind in DesignClass if kind not in ("all", "one"))
    assert {kind for kind in named if screen(claim(left, right, kind))} == classes


def test_groups_are_unequal_unless_the_layout_says_otherwise():
    equal = claim(total(M), N * t.Size("element"), "two-stage")
    assert screen(equal) is False
    assert screen(replace(equal, layout=replace(equal.layout, equal_sizes=True)))


def test_values_of_0_and_1_are_met_without_all_being_the_same():
    binary = [(y**2, y)]
    assert screen(claim(total(y**3), total(y), given=binary))
    assert screen(claim(total(y) ** 2, N * total(y), given=binary)) is False


def test_proportional_allocation_is_met_with_unequal_strata():
    given = [(m, total(m) * M / total(M))]
    assert screen(claim(m / M, total(m) / total(M), "stratified", given=given))
    assert screen(claim(N * M, total(M), "stratified", given=given)) is False


def test_probabilities_in_proportion_to_size_are_met():
    given = [(PI, n * x / total(x))]
    assert screen(claim(total(x / PI, t.Member("i")), total(x), "fixed-size", given=given))
    assert screen(claim(PI, n / N, "fixed-size", given=given)) is False


def test_an_inequality_meets_negative_values():
    assert screen(claim(total(y) ** 2, N * total(y**2), sign="<="))
    assert screen(claim(total(PI * y), total(y), sign="<=")) is False


def test_there_is_no_answer_without_a_value_or_a_world():
    assert screen(claim(t.ONE / (y - y), t.ONE)) is None
    assert screen(claim(y, y, given=[(y**2, -t.ONE)])) is None


def test_a_hypothesis_about_something_else_is_ignored():
    assert screen(claim(y, y, given=[(x**2, -t.ONE)]))
