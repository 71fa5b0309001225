from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactmm import KKT, Bounds, Design, allocate, bessel, estimate, risk
from exactmm.sampling.numerals import brief, decimal, fraction, interval, readable, root_above


@given(st.fractions(), st.integers(-30, 30), st.integers(1, 25))
def test_directed_rounding_encloses_tightly(value, exponent, digits):
    value *= Fraction(10) ** exponent
    down, near, up = (Fraction(decimal(value, digits, way)) for way in ("down", "nearest", "up"))
    assert down <= value <= up
    assert up - down <= abs(value) * 10 / Fraction(10) ** (digits - 1)
    assert abs(near - value) == min(value - down, up - value)


@given(st.fractions(min_value=0))
def test_a_root_is_rounded_up(value):
    root = Fraction(fraction(root_above(value)))
    assert value <= root**2 <= value * (1 + Fraction(1, 10**10))
    assert fraction(root_above(value**2)) == str(value)


def test_spellings():
    assert fraction(Fraction(10**5000 + 1, 3)) == "1" + "0" * 4999 + "1/3"
    assert readable(Fraction(10**5000 + 1, 3)) == "≈ 3.333333333e+4999"
    assert [brief(Fraction(x)) for x in ("0", "1/3", "0.25", "12345/99991")] == [
        *("0", "1/3", "0.25", "≈ 0.123461")
    ]
    assert interval(Fraction(1, 3), Fraction(2, 3), 3) == "between 0.333 and 0.667"


BOUNDS = Bounds([0, 0, 0], [2, 4, 6], ids=["<b>|$", "b", "c"])


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (BOUNDS, "| &lt;b&gt;&#124;&#36; | $0$ | $2$ |"),
        (Design.srs(3, 2), r"| {1, 3} | $\frac{1}{3}$ |"),
        (Design.srs(100, 2), "| ⋮ | ⋮ |"),
        (allocate(BOUNDS, 1), "$V_n = 22$"),
        (KKT(BOUNDS, 1), r"\lambda + \mu_{2} - \frac{4}{\pi_{2}^{2}} = 0"),
        (risk(Design.srs(3, 2), BOUNDS), r"\sup_y R &= \frac{21}{2}"),
        (risk(Design.poisson([sympy.Symbol("p")] * 3), BOUNDS), "z_{1}^{2}"),
        (risk(Design.srs(3, 2), BOUNDS).spectrum, r"\varepsilon_{1} \varepsilon_{2}"),
        (bessel(Design.srs(3, 2), BOUNDS), r"\text{gap} &= 0"),
        (estimate(BOUNDS, [1, 1, 0.5], {1: 0, 2: 0}), r"\widehat T &= 3"),
    ],
)
def test_objects_display_in_jupyter(shown, expected):
    display = getattr(shown, "_repr_markdown_", None) or shown._repr_latex_
    assert expected in display()
