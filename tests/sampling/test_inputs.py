"""What a caller may hand to the Python API: mappings, pandas, single numbers, rounded floats."""

import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from exactmm import (
    KKT,
    Bounds,
    Design,
    Estimator,
    InputError,
    allocate,
    bessel,
    estimate,
    minimax_risk,
    read_design,
    read_frame,
    risk,
)
from exactmm.sampling.notices import RoundingWarning

pytestmark = pytest.mark.filterwarnings("error::exactmm.sampling.notices.InputWarning")


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


@pytest.mark.parametrize(
    ("lower", "upper", "ids"),
    [
        ({1: 0, 2: 0}, {1: 10, 2: 20}, ["1", "2"]),
        ({2: 0, 1: 0}, {2: 20, 1: 10}, ["1", "2"]),
        ({"a": 0, "b": 0}, {"b": 20, "a": 10}, ["a", "b"]),
        (0, {"a": 10, "b": 20}, ["a", "b"]),
        (0, (10 * k for k in (1, 2)), ["1", "2"]),
        (np.array(0), np.array([10.0, 20.0]), ["1", "2"]),
    ],
)
def test_ways_to_give_bounds(lower, upper, ids):
    bounds = Bounds(lower, upper)
    assert (bounds.lower, bounds.upper, bounds.ids) == ((0, 0), (10, 20), ids)


def test_a_mapping_or_one_number_serves_wherever_units_have_values():
    bounds = Bounds.from_radii({"a": 1, "b": 3}, midpoints=5)
    assert bounds.upper == (6, 8) == Bounds(0, {2: 8, 1: 6}).upper
    assert Bounds(0, 1, ids="abc").upper == (1, 1, 1)
    assert Design.poisson({2: 0.25, 1: 0.5}).pi == (Fraction(1, 2), Fraction(1, 4))
    assert Design.successive({1: 3, 2: 1}, 1).pi == (Fraction(3, 4), Fraction(1, 4))
    assert Design.cluster({1: "x", 2: "x", 3: "y"}, 1).inclusion(1, 2) == Fraction(1, 2)
    assert Design.stratified({1: "x", 2: "x", 3: "y"}, 1).pi == (Fraction(1, 2), Fraction(1, 2), 1)
    assert estimate(bounds, 0.5, {"b": 8}).value == estimate(bounds, 0.5, [None, 8]).value == 16
    assert estimate(bounds, {"b": 0.25, "a": 1}, {1: 5, 2: 8}).value == 22
    result = risk(Design.poisson([0.5, 0.5]), bounds)
    assert (result.at(5), result.at({"b": 7, "a": 5})) == (0, 4)
    assert KKT(bounds, 1).unmet({"b": 0.75, "a": 0.25}, 16, 0) == {}


def test_a_data_frame_serves_as_bounds_and_as_a_frame(pd):
    data = pd.DataFrame({"id": [7, 8, 9], "Lower": 0, "upper": [2.0, 4.0, 6.125]})
    plain, design = Bounds(0, [2, 4, Fraction(49, 8)]), Design.srs(3, 2)
    for source in (data, read_frame(data), read_frame(data.set_index("id"))):
        assert allocate(source, 1).value == allocate(plain, 1).value
        assert allocate(source, 1).bounds.ids == ["7", "8", "9"]
        assert risk(design, source).worst_case == risk(design, plain).worst_case
        assert bessel(design, source).gap == 0
    assert minimax_risk(design, data).d_pi == risk(design, plain).d_pi
    assert Estimator.difference(design, data)({1: 1, 2: 2}) == sum(plain.midpoints)
    listed = pd.DataFrame({"sample": ["7 8", "9"], "probability": [0.25, 0.75]})
    assert read_design(listed, data).pi == (Fraction(1, 4), Fraction(1, 4), Fraction(3, 4))


@pytest.mark.parametrize("index", [None, ["a", "b", "c"], [30, 10, 20], [1, 2, 3], [2, 0, 1]])
def test_series_are_matched_by_their_index(pd, index):
    columns = {"lower": 0, "upper": [2, 4, 6], "pi": [0.5, 0.25, 0.5], "y": [None, 3, 5]}
    data = pd.DataFrame(columns, index=index)
    bounds = Bounds(data.lower, data.upper[::-1])
    assert bounds.upper == Bounds(0, data[["upper"]]).upper == (2, 4, 6)
    for source in (bounds, data):
        for y in (data.y, data.y.dropna(), data.y[::-1], data.y.astype("Int64"), {2: 3, 3: 5}):
            assert estimate(source, data.pi[::-1], y).value == 6 + 4 + 4


def test_series_that_do_not_match_are_refused(pd):
    first, second = pd.Series([0, 0], ["a", "b"]), pd.Series([1, 1], ["a", "c"])
    with pytest.raises(InputError, match="no unit 'c'"):
        Bounds(first, second)
    with pytest.raises(InputError, match="one column"):
        Bounds(0, pd.DataFrame({"a": [1], "b": [2]}))
    with pytest.raises(InputError, match="unit 2 needs a stratum"):
        Design.stratified(pd.Series(["x", None]), 1)
    with pytest.raises(InputError, match="DataFrame:2: upper of unit b is missing"):
        read_frame(pd.DataFrame({"id": ["a", "b"], "lower": 0, "upper": [1, None]}))
    with pytest.warns(UserWarning, match="unit numbers"):
        assert estimate(Bounds(0, [2, 2]), 0.5, pd.Series({2: 2})).value == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Bounds(0, 1), "how many units"),
        (lambda: Design.poisson(0.5), "how many units"),
        (lambda: Bounds(0, {1, 2}), "needs a list"),
        (lambda: Bounds(0, {0: 1, 1: 1}), "no unit 0"),
        (lambda: Bounds({"a": 0, "b": 0}, {"a": 1}), "missing for unit b"),
        (lambda: Bounds(None, [1]), "must be a number"),
        (lambda: Bounds(0, [1, 2], ids=["a"]), "one id"),
        (lambda: Design([0.5, 0.5]), "expected {sample: probability}"),
        (lambda: allocate([1, 2], 1), "expected a Bounds"),
        (lambda: estimate(Bounds(0, [1]), 1, 1), "for each sampled unit"),
        (lambda: estimate(Bounds(0, {"a": 1}), 1, {"a": 1, 1: 0}), "given twice"),
        (lambda: read_frame(3), "name of a file"),
    ],
)
def test_anything_else_is_an_input_error(call, message):
    with pytest.raises(InputError, match=message):
        call()


THIRD, SUM = Fraction(1, 3), 0.1 + 0.2


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (lambda: Design({(k,): 1 / 3 for k in (1, 2, 3)}).pi, (THIRD,) * 3),
        (lambda: Design.sampford([1 / 3] * 3).pi, (THIRD,) * 3),
        (lambda: set(map(len, Design.systematic([2 / 3, 1 / 3] * 2).samples)), {2}),
        (lambda: sum(Design.sampford([1, 2**-0.5, 0.2928932188134527]).pi[1:]), 1),
        (lambda: Design.poisson([1.0000000000000002, 0.3 - SUM]).pi, (1, 0)),
        (lambda: estimate(Bounds([SUM], [1]), 1, {1: 0.3}).value, Fraction(str(SUM))),
        (lambda: estimate(Bounds([0], [1]), 1, {1: 0.3 - SUM}).value, 0),
        (lambda: estimate(Bounds([0], [1]), 1.0000000000000002, {1: 1}).d_pi, 0),
        (lambda: Bounds([SUM, 0.3, SUM - 0.3, 0], [0.3, SUM, 0, 2]).radii, (0, 0, 0, 1)),
    ],
)
def test_rounding_in_the_last_digits_is_mended_and_said_once(call, expected):
    with pytest.warns(RoundingWarning) as said:
        assert call() == expected
    assert len(said) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Design({(k,): 0.333333333333 for k in (1, 2, 3)}), "sum to 0.999999999999;"),
        (lambda: estimate(Bounds([SUM], [1]), 1, {1: 0.299999999999}), r"y = 0\.299999999999,"),
        (lambda: estimate(Bounds([0], [10**15]), 1, {1: 10**15 + 1}), "1000000000000001"),
        (lambda: estimate(Bounds([THIRD], [1]), 1, {1: 0.3333333}), r"3333333, outside .*\[1/3"),
        (lambda: Bounds([1 + Fraction(1, 10**30)], [1]), r"lower 1\.0{29}1 is above upper 1;"),
        (lambda: Design.poisson([1 + Fraction(1, 10**99)]), r"π = 1 \+ 1e-99"),
    ],
)
def test_more_than_rounding_is_refused_with_numbers_that_differ(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_exact_numbers_are_never_moved():
    assert Bounds([1], [1 + Fraction(1, 10**30)]).radii == (Fraction(1, 2 * 10**30),)
    assert Bounds([10**15], [10**15 + 2]).radii == (1,)


HUGE = 10**5000 + 1


def test_very_large_results_can_be_printed():
    limit = sys.get_int_max_str_digits()
    bounds, design = Bounds(0, [HUGE, 2]), Design.poisson([Fraction(1, HUGE), THIRD])
    plan, result = allocate(bounds, Fraction(HUGE - 1, HUGE)), risk(design, bounds)
    found, projection = estimate(bounds, design, {1: 0}), bessel(design, bounds)
    objects = [bounds, design, plan, result, found, projection, result.spectrum, KKT(bounds, 1)]
    objects += [result.worst_case, found.variance, allocate(Bounds(0, [HUGE]), sympy.Symbol("n"))]
    for each in objects:
        parts = [getattr(each, name) for name in dir(each) if not name.startswith("__")]
        shown = [x() for x in parts if getattr(x, "__name__", "").startswith("_repr_")]
        assert all([repr(each), *shown])
    values = result.d_pi, result.polynomial, plan.pi, found.value, design.delta, projection.residual
    assert all(len(str(value)) > 0 and f"{value}" == str(value) for value in values)
    assert str(bounds.upper[0]) == "1" + "0" * 4999 + "1"
    assert plan.draw(HUGE) in ((), (1,)) and sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    "call",
    [
        lambda: Design.srs(3, HUGE),
        lambda: Design.srs(HUGE, 1),
        lambda: Design({(HUGE,): 1}),
        lambda: Design({(1,): -HUGE}),
        lambda: Design.srs(3, 2).inclusion(HUGE),
        lambda: Estimator(lambda sample, y: y[1])({HUGE: 1}),
        lambda: Bounds([HUGE], [0]),
        lambda: Bounds([[HUGE]], [0]),
        lambda: Bounds([0], [Decimal("1e999999999")]),
        lambda: allocate(Bounds(0, [1]), HUGE),
        lambda: allocate(Bounds(0, [1]), 1, certainty_units=[HUGE]),
        lambda: estimate(Bounds(0, [1]), 1, {HUGE: 1}),
        lambda: risk(Design.srs(2, 1), Bounds(0, [1, 1])).at(HUGE),
        lambda: minimax_risk(Design.srs(2, 1), Bounds(0, [1, 1]), digits=HUGE),
    ],
)
def test_a_very_large_argument_gets_its_own_message(call):
    with pytest.raises(InputError):
        call()
