import re
from collections import Counter
from fractions import Fraction

import pytest

from proofs_check.paper import PAPER
from tests.proofs import dummy
from tests.proofs.shared_work import in_one_process  # noqa: F401

SIX = ["theorem-1", "theorem-2", "theorem-3", "proposition-4", "proposition-5", "proposition-6"]
NORM = r"\|U_i\|_2^2=\mathbb{E}[I_i]=\pi_i"


@pytest.fixture
def manuscript(tmp_path, monkeypatch):
    """Writes the paper with our own words, and audits it as if those had been the authors'."""
    monkeypatch.setattr("proofs_check.paper.PAPER", dummy.paper())

    def written(*edits):
        text = dummy.TEXT
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        (path := tmp_path / "paper.tex").write_text(text)
        return path

    return written


def line_of(path, text):
    return next(k for k, line in enumerate(path.read_text().split("\n"), 1) if text in line)


def verdicts(outcome):
    return [claim["verdict"] for claim in outcome.json["claims"]]


def faults(outcome):
    fine = ("proved", "definition", "assumption", "skipped")
    return [(x["line"], x["verdict"]) for x in outcome.json["results"] if x["verdict"] not in fine]


def test_all_six_results_are_proved_and_every_step_is_cross_checked(cli):
    outcome = cli("audit", "--json", "--jobs", 2)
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
    assert "dominates(δ) ⇔" in report["claims"][3]["statement"]
    assert all({"id", "summary", "evidence"} <= finding.keys() for finding in report["findings"])


def test_a_named_result_shows_its_steps(cli):
    outcome = cli("audit", "theorem-1", "--max-n", 2)
    assert outcome.code == 0
    assert outcome.out.startswith("Theorem 1: proved for every N, cross-checked up to N = 2")
    assert "∀y ∈ Θ: E_p[δ_S(y_S)] = T(y)   [unbiased]" in outcome.out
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
    assert (len(displays), len(outcome.json["manuscript"]["inline"])) == (84, 101)
    assert (verdicts(outcome), outcome.json["manuscript"]["reworded"]) == (["proved"] * 6, [])


def test_planted_errors_are_refuted_at_their_lines_and_nowhere_else(cli, manuscript):
    bessel = r"=\|D\|_2^2\ge"
    path = manuscript((NORM, f"{NORM}^2"), (bessel, r"=\|D\|_2^2\le"))
    outcome = cli("audit", "theorem-1", "proposition-5", "--manuscript", path, "--json")
    lines = [line_of(path, NORM), line_of(path, r"=\|D\|_2^2\le")]
    assert (outcome.code, faults(outcome)) == (1, [(line, "refuted") for line in lines])
    assert verdicts(outcome) == ["refuted", "proved"]
    _, case = (x["counterexample"] for x in outcome.json["results"] if x["verdict"] == "refuted")
    assert Fraction(case["left"]) > Fraction(case["right"])
    assert "u_i" in case["estimator"]


def test_a_wrong_definition_touches_only_the_results_that_use_it(cli, manuscript):
    path = manuscript(
        (r"\frac{y_i-m_i}{\pi_i}", r"\frac{y_i+m_i}{\pi_i}"), ("r_i=(b_i-a_i)/2", "r_i=|b_i-a_i|/2")
    )
    outcome = cli("audit", "theorem-1", "proposition-5", "--manuscript", path, "--json")
    assert verdicts(outcome) == ["proved", "refuted"]


def test_a_result_is_undecided_if_one_that_it_uses_has_no_proof(cli, manuscript):
    path = manuscript((dummy.part("proof", "theorem-1"), ""))
    outcome = cli("audit", "proposition-5", "proposition-6", "--manuscript", path, "--json")
    assert (outcome.code, verdicts(outcome)) == (3, ["proved", "undecided"])
    assert outcome.json["claims"][1]["held_back_by"] == ["theorem-1/proof"]


def test_a_result_that_the_manuscript_does_not_state_is_undecided(cli, manuscript):
    path = manuscript((dummy.part("statement", "proposition-5"), ""))
    outcome = cli("audit", "proposition-5", "--manuscript", path, "--json")
    assert (outcome.code, verdicts(outcome)) == (3, ["undecided"])
    assert "proposition-5/equivariant" in outcome.json["manuscript"]["missing"]


def test_a_reworded_statement_is_shown_beside_the_formal_one_and_may_be_accepted(
    cli, manuscript, tmp_path, monkeypatch
):
    def audited(word, *flags):
        path = manuscript((r"{proposition-5}" + "\n", rf"{{proposition-5}} {word}" + "\n"))
        return cli("audit", "--manuscript", path, "--max-n", 1, *flags)

    paper = dummy.paper()
    only = [proof for proof in paper.results if proof.id == "proposition-5"]
    monkeypatch.setattr("exactmm.cli.audit._chosen", lambda *_: only)
    baseline = tmp_path / "accepted.txt"
    first = audited("Plainly.")
    assert first.code == 3
    assert re.search(r"undecided\n.*words of Proposition 5.*\n.*\n +for all +N: ", first.out)
    assert audited("Plainly.", "--write-baseline", baseline).code == 0
    accepted = audited("\nplainly:", "--baseline", baseline)
    assert (accepted.code, "accepted, not checked" in accepted.out) == (0, True)
    again = audited("Hardly.", "--baseline", baseline, "--json")
    assert (again.code, len(again.json["baseline"]["unneeded"])) == (3, 1)


@pytest.mark.parametrize("flag", ["--baseline", "--write-baseline"])
def test_a_baseline_needs_a_manuscript(cli, tmp_path, flag):
    outcome = cli("audit", flag, tmp_path / "accepted.txt")
    assert (outcome.code, "--manuscript" in outcome.err) == (2, True)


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
