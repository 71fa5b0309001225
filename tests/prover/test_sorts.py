"""The normal form over nested sorts, draws and every class of selection, against enumeration."""

from math import prod
from random import Random

import pytest

from exactmm.logic import terms as t
from exactmm.logic.settings import DesignClass, Layout
from exactmm.logic.sorts import DRAWS, UNITS, Sort, elements
from exactmm.logic.substitution import canonical
from exactmm.prover import kernel
from exactmm.prover.tactics.derived import trivial
from exactmm.prover.tactics.sizes import GROUPS_HAVE_PAIRS
from tests.prover.nested import (
    FREE_INDICES,
    nested_term,
    random_setting,
    worlds_that_bear_out,
)


def bears_out(random, setting, left, right=None):
    """Whether the kernel equates them, or ``left`` with its normal form, and a world agrees."""
    how = {"design": setting[0], "layout": setting[1], "closed_forms": random.random() < 0.8}
    try:
        goal = t.Relation(left, "=", right or kernel.normal_form(left, **how).term)
        theorem = kernel.restate(trivial(), goal, **how)
    except kernel.Refused:
        return False
    return worlds_that_bear_out(theorem, random, setting) > 0


def mean(term):
    return t.Expect(t.SAMPLE, t.Expect(t.SUBSAMPLE, term))


def total(index, body, where=t.TRUE):
    return t.Sum(t.unit(index), where, body)


def any_term(seed):
    random = Random(seed)
    term = nested_term(random, 3, random.choice(FREE_INDICES), division=random.random() < 0.3)
    return bears_out(random, random_setting(random), random.choice((term, mean(term))))


def selected(random, sort, body):
    """Σ body(i) over the members of a sort: all, those selected, or those that the draws give."""
    i, j = sort.named("i"), Sort("draw", sort.group).named("j")
    drawn = total(i, body(i), t.Drawn((j, i)))
    return random.choice(
        (total(i, body(i)), *[total(i, body(i), t.Member(i)), total(j, drawn)] * 2)
    )


def statistic(random):
    """A linear statistic of one stage or two."""

    def entry(index):
        symbol = t.Symbol(random.choice("xy"), (index,))
        return symbol / random.choice((t.ONE, t.ONE, t.Inclusion((index,)), t.Chance(index)))

    def within(group):
        return selected(random, elements(group), entry)

    j, k = DRAWS.named("j"), "i/element:k"
    anew = total("i", total(k, entry(k), t.Drawn((j, k))), t.Drawn((j, "i")))
    return random.choice(
        (
            selected(random, UNITS, entry),
            *[selected(random, UNITS, within)] * 3,
            within("i"),
            total(j, anew),
        )
    )


def moment(seed):
    random = Random(seed)
    product = prod(
        (statistic(random) for _ in range(random.choice((1, 1, 1, 2)))), start=statistic(random)
    )
    source = random.choice((mean, mean, lambda x: t.Expect(t.SUBSAMPLE, x), lambda x: x))
    return bears_out(random, random_setting(random), source(product))


def quotients(seed):
    """a/b + c/d under a sum or mean, against the same over one denominator, or nearly the same."""
    random = Random(seed)
    indices = random.choice((("i",), ("i", "i/element:k"), ("K:k",), ("i", "j")))
    a, b, c, d = (nested_term(random, 0, indices) + t.number(k) for k in (0, 2, 0, -1))
    nearly = random.choice((d, d, d, b, d + t.ONE))
    sides = [a / b + c / d, (a * nearly + c * b) / (b * d)]
    for index in reversed(indices):
        sides = [total(index, side) for side in sides]
    outer = random.choice((mean, lambda x: x**2, lambda x: x**-1, lambda x: x))
    return bears_out(random, random_setting(random), *map(outer, sides))


@pytest.mark.parametrize(("check", "count"), [(any_term, 100), (moment, 50), (quotients, 50)])
def test_what_the_kernel_equates_is_equal(check, count):
    assert sum(map(check, range(count))) > count / 4


def test_joint_probabilities_in_a_group_need_two_elements_only_in_closed_form():
    k, other = "i/element:k", "i/element:l"
    pairs = total(k, total(other, t.Inclusion((k, other)), t.Not(t.Same((k, other)))))
    m, layout = t.SubsampleSize(("i",)), Layout("stratified", DesignClass.SRS)
    goal = t.Relation(pairs, "=", m * (m - t.ONE))
    closed, left_open = (
        kernel.restate(trivial(), goal, DesignClass.ANY, layout=layout, closed_forms=each)
        for each in (True, False)
    )
    assert left_open.hypotheses == {t.LayoutIs(layout)}
    assert closed.hypotheses - left_open.hypotheses == {canonical(GROUPS_HAVE_PAIRS)}
