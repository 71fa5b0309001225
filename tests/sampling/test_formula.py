from fractions import Fraction
from math import prod

import pytest
import sympy

from exactmm import Bounds, Design, Estimator, InputError, risk

BOUNDS = Bounds([0, 1, 2], [4, 3, 8])
PI = {1: Fraction(1, 2), 2: Fraction(1, 3), 3: Fraction(3, 4)}
DESIGN = Design.poisson(PI.values())
Y, M, X = {1: 3, 2: 1, 3: 7}, {1: 2, 2: 2, 3: 5}, {1: 1, 2: 5, 3: 2}


def read(formula):
    return Estimator.from_latex(formula, DESIGN, BOUNDS, columns={"x": X.values()})


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (r"\sum_{i\in S} y_i/\pi_i", lambda s: sum(Y[i] / PI[i] for i in s)),
        (r"\hat Y = \sum_{k\in U} \frac{I_k y_k}{\pi_k}", lambda s: sum(Y[i] / PI[i] for i in s)),
        (
            r"\sum_{i=1}^N m_i + \sum_{i\in S}\frac{y_i - m_i}{\pi_i}",
            lambda s: 9 + sum((Y[i] - M[i]) / PI[i] for i in s),
        ),
        (
            r"\frac{N}{\max(|S|, 1)} \sum_{i\in S} y_i",
            lambda s: Fraction(3 * sum(Y[i] for i in s), max(len(s), 1)),
        ),
        (r"\sum_{i\in S} x_i |z_i|^3", lambda s: sum(X[i] * abs(Y[i] - M[i]) ** 3 for i in s)),
        (r"n \prod_{i\in S} y_i", lambda s: sum(PI.values()) * prod(Y[i] for i in s)),
        (
            r"\sum_{i<j} I_i I_j y_i y_j / \pi_{ij}",
            lambda s: sum(Y[i] * Y[j] / (PI[i] * PI[j]) for i in s for j in s if i < j),
        ),
        (r"I_2 y_2 + a_3", lambda s: 2 + Y[2] * (2 in s)),
        (r"\sum_{i\in S} \mathbf 1_{\{y_i > 2\}}", lambda s: sum(Y[i] > 2 for i in s)),
        (r"\sum_i (b_i - a_i - r_i)", lambda s: 6),
    ],
)
def test_a_formula_means_what_it_says(formula, expected):
    estimator = read(formula)
    for sample in DESIGN.samples:
        assert estimator({i: Y[i] for i in sample}) == expected(sample)


def test_the_sample_mean_has_its_usual_name():
    assert Estimator.from_latex(r"$N \bar y_s$", Design.srs(3, 2), BOUNDS)({1: 4, 3: 2}) == 9


def test_the_difference_estimator_as_a_formula_attains_the_bound():
    result = risk(DESIGN, BOUNDS, read(r"\sum_i m_i + \sum_{i\in S} z_i/\pi_i"))
    assert result.polynomial == risk(DESIGN, BOUNDS).polynomial
    assert result.attained is True


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (r"\sum_i y_i", "not observed"),
        (r"a_4", "run from 1 to 3"),
        (r"y_i", "not summed over"),
        (r"\frac{1}{|S|}\sum_{i\in S} y_i", "divides by zero on the sample {}"),
        (r"\sum_{i\in S} q_i", "has no value"),
        (r"E[|S|]", "without expectations"),
        (r"\sum_{i\in S} y_i^{1000000}", "exponent"),
        (r"\sum_{i\in S} (y_i", "cannot be read"),
        (r"__import__('os')", "cannot be read"),
        ("", "cannot be read"),
    ],
)
def test_a_formula_that_is_no_estimator_is_refused(formula, message):
    with pytest.raises(InputError, match=message):
        read(formula)


def test_the_command_reports_bias_risk_and_gap(cli, tmp_path):
    (frame := tmp_path / "frame.csv").write_text("id,lower,upper,X\na,-1,1,2\n")
    formula = r"\sum_{i\in S} (x_i y_i - y_i^3)"
    command = ("risk", frame, "--design", "srs", "-n", 1, "--estimator", formula)
    result, z = cli(*command, "--json").json, sympy.Symbol("z_1")
    assert result["bias"] == str(z - z**3)
    assert result["risk_polynomial"] == str(sympy.expand((z - z**3) ** 2))
    assert (result["bessel_gap"], result["attained"], result["unbiased"]) == ("0", False, False)
    lower, upper = map(Fraction, result["worst_case"].values())
    assert lower < Fraction(4, 27) < upper
    assert "is biased" in cli(*command).out
