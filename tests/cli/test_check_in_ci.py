import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from exactmm.cli.spelling import spelled

ROOT = Path(__file__).parents[2]
TRUE, FALSE, UNREAD = r"\[E[I_i] = \pi_i\]", r"\[1 + 1 = 3\]", r"\[1 = \frac{1}\]"
LEGACY = f"{TRUE}\n{FALSE}\n{UNREAD}\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)


@pytest.fixture
def edited(cli):
    """Accept a document that has faults, and then check another text against that baseline."""
    Path("notes.tex").write_text(LEGACY)
    written = cli("check", "notes.tex", "--write-baseline", "base")
    assert written.code == 0
    assert "which accepts 1 refuted, 1 unreadable" in written.out

    def check(text, *options):
        Path("notes.tex").write_text(text)
        return cli("check", "notes.tex", "--baseline", "base", *options)

    return check


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (LEGACY, 0),
        (f"A preface.\n\n{UNREAD}\n{FALSE}\n\n{TRUE}".replace(" = ", "\n  ="), 0),
        (FALSE, 0),
        (LEGACY.replace("= 3", "= 4"), 1),
        (LEGACY.replace(r"\pi_i", r"\pi_i + 1"), 1),
        (LEGACY + FALSE, 1),
        (LEGACY + r"\[2 = \frac{1}\]", 3),
        (LEGACY + r"\input{gone}", 3),
    ],
)
def test_only_what_is_new_fails(edited, text, code):
    assert edited(text).code == code


def test_the_report_counts_what_is_hidden_and_names_what_is_unneeded(edited):
    out = edited(TRUE + UNREAD).out
    assert "The baseline base hid 1 unreadable." in out
    assert out.endswith("    notes.tex: refuted: 1 + 1 = 3\n")
    report = edited(TRUE + UNREAD, "--format", "json").json
    assert [result.get("accepted") for result in report["results"]] == [None, True]
    assert (report["baseline"]["hidden"], len(report["baseline"]["unneeded"])) == (1, 1)


def test_a_stored_baseline_of_format_1_still_fits_its_document(cli):
    """Never write this baseline again: users have committed ones like it."""
    folder = Path(__file__).parent
    stored = ("--baseline", folder / "format-1.baseline", "--json")
    outcome = cli("check", folder / "notes.md", *stored)
    assert (outcome.code, outcome.json["baseline"]["unneeded"]) == (0, [])
    hidden = [(x["line"], x["verdict"]) for x in outcome.json["results"] if x.get("accepted")]
    assert hidden == [(5, "refuted"), (7, "undecided"), (9, "unreadable")]


def test_a_baseline_moves_with_its_project(edited, cli, tmp_path):
    Path("moved").mkdir()
    for name in ("base", "notes.tex"):
        Path(name).rename(Path("moved", name))
    assert cli("check", tmp_path / "moved", "--baseline", "moved/base").code == 0


def test_a_damaged_or_missing_baseline_is_bad_input(edited):
    Path("base").write_text(Path("base").read_text().replace("  refuted", "=======\n  refuted"))
    outcome = edited(LEGACY)
    line = Path("base").read_text().split("\n").index("=======") + 1
    assert (outcome.code, outcome.err.split(" ")[1]) == (2, f"base:{line}:")
    Path("base").unlink()
    assert edited(LEGACY).code == 2


POISSON = "# Poisson sampling\n\n$$\\Delta_{ij} = 0$$\n\n$$\\pi_{ij} = \\pi_i\\pi_j$$\n"


def test_an_edit_is_not_excused_by_a_new_guess(cli):
    Path("a.md").write_text(POISSON)
    cli("check", "a.md", "--write-baseline", "base")
    assert "design poisson" in Path("base").read_text("utf-8")
    srs = "Under simple random sampling:\n\n$$\\pi_i = n/N$$\n\n$$\\pi_{ij} = n(n-1)/(N(N-1))$$\n"
    Path("a.md").write_text(f"# Preface\n\n# Poisson sampling\n\n{srs}")
    assert cli("check", "a.md").code == 0
    assert cli("check", "a.md", "--baseline", "base").code != 0
    Path("a.md").write_text(f"# Another design\n\n{srs}\n{POISSON}")
    assert cli("check", "./a.md", "--baseline", "base").code == 0


def test_a_damaged_context_is_refused_at_its_line(cli):
    Path("a.md").write_text(POISSON)
    cli("check", "a.md", "--write-baseline", "base")
    text = Path("base").read_text("utf-8").replace("design poisson", "design quota")
    Path("base").write_text(text, "utf-8")
    outcome = cli("check", "a.md", "--baseline", "base")
    line = text[: text.index("quota")].count("\n") + 1
    assert (outcome.code, outcome.err.split(" ")[1]) == (2, f"base:{line}:")


def test_a_baseline_never_replaces_a_document(edited, cli):
    assert cli("check", "--write-baseline", "notes.tex", "notes.tex").code == 2
    assert Path("notes.tex").read_text() == LEGACY


def test_annotations_stand_at_each_new_failure(edited):
    outcome = edited(f"{TRUE}\n{FALSE}\n\\[2 = 3\\]", "--format", "github")
    error, notice, *rest = outcome.out.splitlines()
    assert error.startswith("::error file=notes.tex,line=3,title=exactmm%3A refuted::2 = 3%0A")
    assert notice.startswith("::notice file=notes.tex,")
    assert (outcome.code, rest) == (1, ["1 proved, 1 refuted", "The baseline base hid 1 refuted."])


def test_a_users_text_cannot_start_another_annotation(cli, monkeypatch, tmp_path):
    Path("a,b%.md").write_text("$$1 = \\frac{5\\%}\n::error::x$$")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path.parent))
    warning, _ = cli("check", "a,b%.md", "--format", "github").out.splitlines()
    assert warning.startswith(f"::warning file={tmp_path.name}/a%2Cb%25.md,line=")
    assert set(re.findall("%(..)", warning.split("::", 2)[2])) == {"25", "0A"}


def test_the_hook_passes_over_files_that_are_no_documents(cli):
    [hook] = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    _, *command = shlex.split(hook["entry"])
    Path("plot.png").write_bytes(b"\x89PNG\0\0\1")
    Path("notes.tex").write_text(FALSE)
    assert cli(*command, "plot.png").code == 0
    assert cli(*command, "plot.png", "notes.tex").code == 1
    assert cli("check", "plot.png").code == 2


def test_jobs_sets_the_number_of_workers(cli, monkeypatch):
    asked = []

    def in_this_process(function, items, workers):
        asked.append(workers)
        yield from map(function, items)

    monkeypatch.setattr("exactmm.checking.document.ordered_map", in_this_process)
    Path("notes.tex").write_text(TRUE)
    assert (cli("check", "notes.tex", "--jobs", 3).code, set(asked)) == (0, {3})
    assert cli("check", "notes.tex", "--jobs", 0).code == 2


def test_a_console_without_greek_gets_the_names_of_the_signs():
    Path("notes.tex").write_text(r"\[\hat t = \sum_{k\in S} y_k/\pi_k\] \[E[I_k] \le \pi_k\]")
    done = subprocess.run(
        [sys.executable, "-m", "exactmm", "check", "notes.tex"],
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
    )
    assert r"definition: \hat{t} = \sum_{k\in S} y_k/\pi_k" in done.stdout
    assert (done.returncode, "?" in done.stdout) == (0, False)


def test_every_sign_of_the_notation_has_a_spelling():
    from exactmm.notation.alphabet import GLYPH

    assert spelled(" ".join(GLYPH.values()), "ascii").isascii()
    assert spelled("𝒮 ȳ π̂ Ä", "ascii") == r"\mathcal{S} \bar{y} \hat{\pi} \ddot{A}"
    assert spelled("Särndal²", "cp1252") == "Särndal²"
