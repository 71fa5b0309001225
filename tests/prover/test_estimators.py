"""An argument about every unbiased estimator, checked from its LaTeX alone."""

from pathlib import Path

import pytest

from exactmm.checking import decide

EXAMPLE = (Path(__file__).parents[2] / "examples" / "lower-bound.tex").read_text(encoding="utf-8")
UNBIASED = r"% exactmm: assume \forall y \in \Theta: E_p[\delta_S(y_S)] = T(y)"


@pytest.fixture
def verdicts(cli, tmp_path, monkeypatch):
    """The exit code, and each verdict short of `proved` with its line."""
    monkeypatch.setattr(decide, "hints", lambda *_, **__: ())

    def checked(text):
        (path := tmp_path / "bound.tex").write_text(text, encoding="utf-8")
        outcome = cli("check", path, "--json", "--jobs", 1, "--time-limit", 60)
        found = (x for x in outcome.json["results"] if x["verdict"] not in fine)
        return outcome.code, list(found)

    fine = ("proved", "definition", "assumption")
    return checked


def line_of(text):
    return EXAMPLE[: EXAMPLE.index(text)].count("\n") + 1


def test_the_example_is_proved_from_start_to_end(verdicts):
    assert verdicts(EXAMPLE) == (0, [])


def test_each_wrong_neighbour_is_refuted_at_its_own_line(verdicts):
    errors = {
        r"\varepsilon_i] = c_i": r"\varepsilon_i] = \pi_i c_i",
        r"(D - W)(W - F)": r"(D - W)(D - F)",
        r"R(y) &\ge \int": r"R(y) &\le \int",
        r"\frac{1-\pi_i}{\pi_i}": r"\frac{1}{\pi_i}",
    }
    text = EXAMPLE
    for right, wrong in errors.items():
        text = text.replace(right, wrong)
    code, found = verdicts(text)
    assert code == 1
    assert [(x["line"], x["verdict"]) for x in found] == [(line_of(x), "refuted") for x in errors]
    assert ["estimator" in x["counterexample"] for x in found] == [True] * 4


def test_without_unbiasedness_the_steps_that_use_it_are_refuted(verdicts):
    code, found = verdicts(EXAMPLE.replace(UNBIASED, ""))
    steps = (r"E_S[D \mid", r"E[D I_i", "(D - W)(W - F)", "&= E[(D - W)^2]")
    assert code == 1
    assert [(x["line"], x["verdict"]) for x in found] == [(line_of(x), "refuted") for x in steps]
