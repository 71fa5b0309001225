import re
from collections import Counter
from fractions import Fraction

import pytest

from proofs_check.paper import PAPER

SIX = ["theorem-1", "theorem-2", "theorem-3", "proposition-4", "proposition-5", "proposition-6"]
NORM = r"\|U_i\|_2^2 = E[I_i] = \pi_i"


def manuscript(folder, *edits):
    """The audit's own formulas as a paper, with a display on every fourth line."""
    text = "".join(f"Some prose.\n\\[\n{line.latex}\n\\]\n" for line in PAPER.displayed)
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    (path := folder / "paper.tex").write_text(text)
    return path


def line_of(path, text):
    return next(k for k, line in enumerate(path.read_text().split("\n"), 1) if text in line)


def faults(outcome):
    fine = ("proved", "definition", "assumption")
    return [(x["line"], x["verdict"]) for x in outcome.json["results"] if x["verdict"] not in fine]


def test_all_six_results_are_proved_and_every_step_is_cross_checked(cli):
    outcome = cli("audit", "--json")
    report = outcome.json
    assert (outcome.code, report["format"], faults(outcome)) == (0, 1, [])
    assert [(x["id"], x["verdict"], x["max_n"]) for x in report["claims"]] == [
        (name, "proved", 4) for name in SIX
    ]
    assert [x["id"] for x in report["supplements"]] == ["reduction"]
    assert "the intermediate value theorem" in report["claims"][2]["rules"]
    assert all(x["max_n"] >= 4 for x in report["results"] if "design" in x and "max_n" in x)
    for claim, proof in zip(report["claims"], PAPER.results, strict=False):
        assert [x["id"] for x in claim["hypotheses"]] == [line.id for line in proof.assuming]
    assert all({"id", "summary", "evidence"} <= finding.keys() for finding in report["findings"])


def test_a_named_result_shows_its_steps(cli):
    outcome = cli("audit", "theorem-1", "--max-n", 2)
    assert outcome.code == 0
    assert outcome.out.startswith("Theorem 1: proved for every N, cross-checked up to N = 2")
    assert "⟨D, U_i⟩ = E[DI_i ε_i]" in outcome.out


def test_an_unknown_result_is_refused(cli):
    outcome = cli("audit", "theorem-9")
    assert outcome.code == 2
    assert "theorem-3" in outcome.err


def test_the_papers_own_source_reflowed_is_accounted_for(cli, shared, tmp_path):
    source = (shared / "paper" / "aronow-lopatto.tex").read_text()
    reflowed = re.sub(r"(?m)^([A-Z][a-z]+ [a-z]+) ", "\\1\n", source)
    (path := tmp_path / "paper.tex").write_text(reflowed, newline="\r\n")
    outcome = cli("audit", "--manuscript", path, "--json", "--max-n", 2)
    displays = outcome.json["manuscript"]["displays"]
    assert (outcome.code, faults(outcome), outcome.json["manuscript"]["missing"]) == (0, [], [])
    assert Counter(x["step"] for x in displays) == Counter(line.id for line in PAPER.displayed)
    assert len(displays) == 84


def test_a_planted_error_is_refuted_at_its_line_and_nowhere_else(cli, tmp_path):
    path = manuscript(tmp_path, (NORM, f"{NORM}^2"))
    outcome = cli("audit", "theorem-1", "proposition-5", "--manuscript", path, "--json")
    assert (outcome.code, faults(outcome)) == (1, [(line_of(path, NORM), "refuted")])
    assert [claim["verdict"] for claim in outcome.json["claims"]] == ["refuted", "proved"]


def test_a_wrong_definition_touches_only_the_results_that_use_it(cli, tmp_path):
    path = manuscript(tmp_path, (r"\frac{y_i - m_i}{\pi_i}", r"\frac{y_i + m_i}{\pi_i}"))
    outcome = cli("audit", "theorem-1", "proposition-5", "--manuscript", path, "--json")
    assert [claim["verdict"] for claim in outcome.json["claims"]] == ["proved", "refuted"]


def test_a_display_may_rely_on_the_papers_standing_assumption(cli, tmp_path):
    path = manuscript(tmp_path, ("r_i = (b_i - a_i)/2", "r_i = |b_i - a_i|/2"))
    assert cli("audit", "proposition-5", "--manuscript", path).code == 0


def test_a_counterexample_names_its_estimator(cli, tmp_path):
    path = manuscript(tmp_path, (r"E[D^2] = \|D\|_2^2 \ge", r"E[D^2] = \|D\|_2^2 \le"))
    results = cli("audit", "theorem-1", "--manuscript", path, "--json").json["results"]
    (case,) = (each["counterexample"] for each in results if each["verdict"] == "refuted")
    assert Fraction(case["left"]) > Fraction(case["right"])
    assert "u_i" in case["estimator"]
    assert "u_1" in case["values"]


def test_a_chain_may_be_split_over_two_displays(cli, tmp_path):
    path = manuscript(tmp_path, (NORM, "\\|U_i\\|_2^2 = E[I_i]\n\\]\n\\[\n= 2\\pi_i"))
    outcome = cli("audit", "theorem-1", "--manuscript", path, "--json")
    assert faults(outcome) == [(line_of(path, r"= 2\pi_i"), "refuted")]


def test_a_display_that_matches_no_step_is_reported(cli, tmp_path):
    path = manuscript(tmp_path, (NORM, f"{NORM}\n\\]\n\\[\nx + x = 3x"))
    outcome = cli("audit", "theorem-1", "--manuscript", path)
    assert outcome.code == 3
    assert f"paper.tex:{line_of(path, '3x') - 1}: undecided: x + x = 3x" in outcome.out
    assert "matches no step" in outcome.out


def test_a_result_that_the_manuscript_does_not_state_is_undecided(cli, tmp_path):
    statement = next(line for line in PAPER.displayed if line.name == "equivariant")
    path = manuscript(tmp_path, (f"\\[\n{statement.latex}\n\\]", ""))
    outcome = cli("audit", "proposition-5", "--manuscript", path, "--json")
    assert (outcome.code, outcome.json["manuscript"]["missing"]) == (3, [statement.id])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "paper.tex"),
        (b"", "no displayed formulas"),
        (bytes(range(256)) * 9, "text"),
        (b"%PDF-1.7", "PDF"),
        (rb"\[ e^{i\pi} = -1 \] \[ a^2 + b^2 = c^2 \]", "does not look like the paper"),
    ],
    ids=["missing", "empty", "binary", "pdf", "unrelated"],
)
def test_a_bad_manuscript_is_refused(cli, tmp_path, content, cause):
    path = tmp_path / "paper.tex"
    if content is not None:
        path.write_bytes(content)
    outcome = cli("audit", "--manuscript", path)
    assert (outcome.code, outcome.out) == (2, "")
    assert str(path) in outcome.err
    assert cause in outcome.err
