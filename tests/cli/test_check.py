import io
import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
TRUE, FALSE = r"\[E[I_i] = \pi_i\]", r"\[E[I_i] = \pi_i^2\]"


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        Path("notes.tex").write_text(text, encoding="utf-8")
        return cli("check", "notes.tex", *options)

    return run


def verdicts(outcome):
    return [result["verdict"] for result in outcome.json["results"]]


def test_the_sound_example_passes(cli):
    outcome = cli("check", EXAMPLES / "variances.tex", "--require", "verified")
    assert outcome.code == 0, outcome.out


def test_the_flawed_example_is_caught_at_its_broken_link(cli):
    outcome = cli("check", EXAMPLES / "flawed.md", "--json")
    assert (outcome.code, verdicts(outcome)) == (1, ["definition", "proved", "refuted"])
    broken = outcome.json["results"][-1]
    assert (
        r"-\frac12" in (EXAMPLES / "flawed.md").read_text("utf-8").split("\n")[broken["line"] - 1]
    )
    assert broken["hints"] == ["holds for fixed-size designs"]
    assert {"N", "design", "values", "left", "right"} <= set(broken["counterexample"])


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        (TRUE, ["--require", "proved"], 0),
        (TRUE + FALSE + r"\[1 = \frac{1}\]", [], 1),
        (TRUE + r"\[1 = \frac{1}\]", [], 3),
        (TRUE + r"\[E[\hat q] = 1\]", [], 3),
        (TRUE + r"\input{gone}", [], 3),
        ("Only prose and $x = y$.", [], 3),
        ("Only prose.", ["--allow-empty"], 0),
        (FALSE, ["--allow-empty"], 1),
        ("% exactmm: desing srs", [], 2),
        (TRUE, ["--let", r"\frac{"], 2),
        (TRUE, ["--max-n", "0"], 2),
        (TRUE, ["missing.tex"], 2),
    ],
)
def test_exit_codes(check, text, options, code):
    assert check(text, *options).code == code


def test_require_fails_a_weaker_verdict(check, monkeypatch):
    from exactmm.prover import Attempt

    monkeypatch.setattr("exactmm.checking.engines.attempt", lambda *_: Attempt(proved=False))
    assert check(TRUE, "--require", "verified").code == 0
    outcome = check(TRUE, "--require", "proved", "--quiet")
    assert outcome.code == 3
    assert "notes.tex:1: verified for N ≤ 4" in outcome.out


def test_a_bad_directive_names_its_line(check):
    assert check("\n% exactmm: design quota").err.startswith("exactmm: notes.tex:2: ")


def test_directives_hold_from_there_on(check):
    claim = r"\[\Delta_{ij} = 0\]"
    text = f"{claim}\n% exactmm: design poisson\n{claim}\n% exactmm: skip\n{FALSE}{claim}"
    outcome = check(f"{text}\n% exactmm: reset\n{claim}", "--json", "--no-infer")
    assert verdicts(outcome) == ["refuted", "proved", "skipped", "proved", "refuted"]


def test_the_command_line_gives_a_context_that_reset_keeps(check):
    text = "\\def\\f{\\hat f}\n% exactmm: reset\n\\[\\pi_i = \\f\\]"
    assert check(text, "--design", "srs", "--let", r"\f = n/N").code == 0
    assert check(text, "--design", "fixed-size", "--let", r"\f = n/N").code == 1


def test_a_symbol_may_be_explained_after_its_display(check):
    assert check(r"\[\pi_i = f,\] where $f = n/N$.", "--design", "srs").code == 0
    assert check(r"\[E[I_iz_i] = y_i\] where $z_i = y_i/\pi_i$.").code == 0


def test_a_special_case_in_the_next_sentence_does_not_narrow_a_claim(check):
    assert check(r"\[c^2 = c\] where $c$ is real. With $c = 1$ this is clear.").code != 0


def test_a_contradiction_is_reported_where_it_arises(check):
    text = "% exactmm: assume x > 1\n% exactmm: assume x < 1\n\\[x + 1 = 0\\]"
    outcome = check(text, "--json")
    assert (outcome.code, verdicts(outcome)) == (3, ["assumption", "undecided", "undecided"])
    assert "contradictory" in outcome.json["results"][1]["message"]


def test_an_included_file_is_checked_once_and_in_its_context(cli, tmp_path):
    (tmp_path / "main.tex").write_text("% exactmm: design poisson\n\\input{a}")
    (tmp_path / "a.tex").write_text(r"\[\Delta_{ij} = 0\]")
    assert verdicts(cli("check", tmp_path, "--json")) == ["proved"]


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(FALSE.encode())))
    assert cli("check", "-").out.startswith("<stdin>:1: refuted: ")


def test_quiet_lists_only_what_fails(check):
    out = check(f"{TRUE}\n{FALSE}", "--quiet").out
    assert re.findall(r"notes\.tex:\d", out) == ["notes.tex:2"]
    assert out.endswith("1 proved, 1 refuted\n")


def test_a_users_text_is_neither_markup_nor_an_escape_code(check):
    out = check("\\[1 = \\unknown [bold]x[/bold] \x1b[31m\\]").out
    assert "[bold]" in out
    assert "\x1b" not in out


def test_the_report_never_replaces_a_document(check):
    assert check(TRUE, "--html", "notes.tex").code == 2
    assert Path("notes.tex").read_text() == TRUE


def test_workers_give_the_same_output(check, monkeypatch):
    from exactmm.checking import document, parallel

    def spread(function, items, workers):
        return parallel.ordered_map(function, items, workers=2, after=0)

    text = (EXAMPLES / "flawed.md").read_text("utf-8") + TRUE + FALSE
    alone = check(text, "--json").out
    monkeypatch.setattr(document, "ordered_map", spread)
    assert check(text, "--json").out == alone
