from fractions import Fraction
from itertools import product
from math import prod

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactmm import Bounds, Design, Estimator, InputError, WalshExpansion, bessel, risk, walsh
from tests.sampling import brute_force


@given(st.lists(st.integers(-9, 9), min_size=8, max_size=8))
def test_the_expansion_follows_its_definition_and_inverts(values):
    table = dict(zip(product((1, -1), repeat=3), values, strict=True))
    expansion = walsh(lambda *signs: table[signs], 3)
    for subset in brute_force.subsets((1, 2, 3)):
        mean = Fraction(sum(f * prod(e[i - 1] for i in subset) for e, f in table.items()), 8)
        assert expansion[subset] == mean
    assert expansion.values() == table
    assert walsh(expansion.as_expr(), expansion.signs) == expansion
    assert expansion.mean_square == Fraction(sum(f**2 for f in values), 8)


def test_expressions_are_reduced_on_the_vertices():
    e, f, a = sympy.symbols("e f a", real=True)
    assert dict(walsh((a * e + f) ** 2, [e, f]).coefficients) == {(): a**2 + 1, (1, 2): 2 * a}
    assert dict(walsh(abs(e + f), [e, f]).coefficients) == {(): 1, (1, 2): 1}


def test_bad_expansions_are_refused():
    with pytest.raises(InputError, match="no sign 3"):
        WalshExpansion({(3,): 1}, 2)
    with pytest.raises(InputError, match="too many"):
        walsh(max, 30)
    with pytest.raises(InputError, match="must be a number"):
        walsh("e_1", 1)


@settings(max_examples=15)
@given(brute_force.designs("listed", most=3), st.integers(-2, 2))
def test_the_projection_follows_its_definition(drawn, power):
    design, table = drawn
    radii = [1, 2, 3][: design.units]
    bounds = Bounds.from_radii(radii, midpoints=[4] * design.units)
    estimator = Estimator(lambda sample, y: (1 + sum(y.values())) ** power)
    world = [
        (p / 2**design.units, s, z, estimator({i: 4 + z[i - 1] for i in s}) - 4 * design.units)
        for s, p in table.items()
        for z in brute_force.vertices(radii)
    ]
    t = {
        i: sum(w * d * z[i - 1] / i for w, s, z, d in world if i in s) / design.pi[i - 1]
        for i in radii
    }
    projection = bessel(design, bounds, estimator)
    assert projection.coefficients == tuple(t.values())
    assert projection.gap == sum(
        w * (d - sum(t[i] * z[i - 1] / i for i in s)) ** 2 for w, s, z, d in world
    )
    assert projection.bayes_risk == sum(w * (d - sum(z)) ** 2 for w, _, z, d in world)


def test_an_unbiased_estimator_pays_exactly_its_gap(monkeypatch):
    p, q, r, s, m = sympy.symbols("p q r s m", positive=True)
    design, bounds = Design.poisson([p, q]), Bounds.from_radii([r, s], midpoints=[m, 0])
    plain = Estimator(lambda sample, y: sum(y[i] / design.pi[i - 1] for i in sample))
    projection = bessel(design, bounds, plain)
    assert projection.coefficients == (r / p, s / q)
    assert sympy.cancel(projection.gap - m**2 * (1 - p) / p) == 0
    assert sympy.cancel(projection.bayes_risk - risk(design, bounds).d_pi - projection.gap) == 0
    assert projection.residual[()].as_expr() == -m
    assert bessel(design, bounds).gap == 0
    monkeypatch.setattr("exactmm.sampling.bessel._FEW_VERTICES", 0)
    assert bessel(design, bounds, plain) == projection
