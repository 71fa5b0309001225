import pytest
import sympy

import exactmm


def test_a_chain_has_the_verdict_of_its_weakest_link():
    result = exactmm.check(r"V(I_i) = \pi_i - \pi_i^2 = \pi_i(1 + \pi_i)")
    assert [link.verdict for link in result.links] == ["proved", "refuted"]
    assert (result.verdict, bool(result), bool(result.links[0])) == ("refuted", False, True)


def test_a_counterexample_is_made_of_sympy_objects():
    case = exactmm.check(r"(x + y_i)^2 = x^2 + y_i^2").counterexample
    x, y = (case.values[sympy.Symbol(name)] for name in ("x", f"y_{case.indices['i']}"))
    assert isinstance(x, sympy.Rational)
    assert (x + y) ** 2 == case.left != case.right == x**2 + y**2


def test_an_irrational_side_stays_exact():
    assert exactmm.check(r"\sqrt{8} = 3").counterexample.left == 2 * sympy.sqrt(2)


@pytest.mark.parametrize("formula", ["$x = x + 0$", "$$x = x + 0$$", r"\[x = x + 0\]"])
def test_delimiters_may_be_left_on(formula):
    assert exactmm.check(formula, let="x = N").verdict == "proved"


def test_signs_and_assumptions():
    assert exactmm.check(r"E[\eta_i\eta_j] = 0", signs=r"\eta")
    assert exactmm.check(r"x^2 \ge x", assume=r"x \ge 1")
    assert not exactmm.check(r"x^2 \ge x")


@pytest.mark.parametrize("formula", ["", "t = N", r"\frac{1}{"])
def test_what_was_not_checked_does_not_hold(formula):
    assert not exactmm.check(formula)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"formula": "\frac12 = 1"}, "backslash"),
        ({"formula": sympy.Eq(sympy.Symbol("x"), 1)}, "string of LaTeX"),
        ({"formula": "1 = 1", "design": "quota"}, "fixed-size"),
        ({"formula": "1 = 1", "let": [r"\frac{"]}, "let"),
        ({"formula": "1 = 1", "max_n": 0}, "max_n"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(exactmm.InputError, match=cause):
        exactmm.check(**arguments)


def test_a_notebook_shows_mathematics_and_keeps_text_as_text():
    shown = exactmm.check(r"\pi_{ij} = \pi_i\pi_j")._repr_markdown_()
    assert "**refuted** at N = 2" in shown
    assert r"$\displaystyle \pi_" in shown
    assert "<img" not in exactmm.check(r"1 = \unknown <img src=x>")._repr_markdown_()
