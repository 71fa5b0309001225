"""What cannot be built, and substitution under nested sorts."""

from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

from exactmm.logic import terms as t
from exactmm.logic.settings import Layout
from exactmm.logic.substitution import canonical, rebound, substitute

h, g, k = t.unit("h"), t.unit("g"), t.unit("h/element:k")
c, real = t.Symbol("c"), t.Variable("real", "x")


class Text(str):
    pass


class Ratio(Fraction):
    pass


@dataclass(frozen=True, eq=False)
class Stranger(t.Term):
    name: str


def y(*indices):
    return t.Symbol("y", indices)


def total(index, body):
    return t.Sum(t.unit(index), t.TRUE, body)


@pytest.mark.parametrize(
    "build",
    [
        lambda: t.Sum(real, t.TRUE, c),
        lambda: t.Fold("min", real, t.TRUE, c),
        lambda: t.Expect(h, c),
        lambda: t.Expect(t.Variable("sample", "other"), c),
        lambda: t.ForAll(t.Variable("design", "q"), t.TRUE),
        lambda: t.ForAll(t.Variable("set", "A"), t.TRUE),
        lambda: t.Vector(k, c),
        lambda: t.Procedure(real, c),
        lambda: t.Bound("max", real, t.TRUE, c),
        lambda: t.Add((c, t.TRUE)),
        lambda: t.Not(c),
        lambda: t.Relation(c, "~", c),
        lambda: t.Constant("M"),
        lambda: t.Apply("abs", (c, c)),
        lambda: t.Apply("min", ()),
        lambda: t.Same(("h",)),
        lambda: t.Same(("h", "draw:j")),
        lambda: t.Member("K:g"),
        lambda: t.Sign("e", k.name),
        lambda: t.Drawn(("h", "draw:j")),
        lambda: t.Drawn(("g/draw:j", k.name)),
        lambda: t.Size("element", ("K:g",)),
        lambda: y("h/k"),
        lambda: y("element:k"),
        lambda: total("h", y(k.name)),
        lambda: t.ForAll(t.DESIGN, t.Drawn(("draw:j", "h"))),
        lambda: replace(total("h", c), variable=real),
        lambda: substitute(y(k.name), {k: "g/element:k"}),
        lambda: substitute(y("h"), {h: "draw:j"}),
        lambda: rebound(total("h", y("h")), "K:g"),
        # Each of these could bring code of its own.
        lambda: t.Symbol(Text("never met")),
        lambda: y(Text("never met")),
        lambda: t.Sum(t.unit(Text("never met")), t.TRUE, c),
        lambda: t.Number(Ratio(1234567, 89)),
        lambda: t.Number(0.123456789),
        lambda: t.LayoutIs(Layout(Text("never met"))),
        lambda: Stranger("x"),
        lambda: c + object.__new__(Stranger),
        lambda: canonical(object.__new__(Stranger)),
        lambda: substitute(y("h"), {h: Text("g")}),
    ],
)
def test_what_has_no_meaning_cannot_be_built(build):
    with pytest.raises(t.IllSorted):
        build()


def test_an_index_moves_with_its_group():
    moved = substitute(total(k.name, y(k.name)), {h: "g"})
    assert moved == total("g/element:k", y("g/element:k"))


def test_a_free_index_that_moves_into_a_group_is_not_captured_there():
    moved = substitute(total("g/element:k", y("g/element:k", k.name)), {h: "g"})
    assert canonical(moved) == canonical(total("g/element:l", y("g/element:l", "g/element:k")))


def test_two_bound_indices_that_come_to_share_a_group_stay_two():
    both = total(k.name, total("g/element:k", y(k.name, "g/element:k")))
    pair = total("g/element:a", total("g/element:b", y("g/element:a", "g/element:b")))
    assert canonical(substitute(both, {h: "g"})) == canonical(pair)
    assert canonical(substitute(substitute(both, {h: "g", g: "h"}), {h: "g"})) == canonical(pair)


def test_a_value_keeps_its_group_under_a_sum_over_groups():
    inside = substitute(total("h", total(k.name, c * y(k.name))), {c.family: y(k.name)})
    assert set(inside.units) == {"h", k.name}


def test_the_number_of_draws_depends_on_the_design():
    assert t.DESIGN in total("draw:j", t.ONE).free
