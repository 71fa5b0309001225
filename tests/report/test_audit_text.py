import json
from dataclasses import replace

import pytest

from exactmm.report.audit_json import audit_fields
from exactmm.report.audit_terminal import print_audit
from tests.report.small_audit import small_audit

audit = pytest.fixture(scope="module", name="audit")(small_audit)


def test_the_brief_report_counts_displays_and_lists_each_failure_once(audit, capsys):
    print_audit(audit, steps=False)
    out = capsys.readouterr().out
    assert "lemma  refuted at a line of its derivation\n" in out
    assert "paper.tex: 3 displays: 1 proved, 1 undecided, 1 refuted" in out
    assert (out.count("paper.tex:12: refuted"), out.count("paper.tex:30: undecided")) == (1, 1)
    assert "Not found in it: lemma/total." in out
    assert "It says [bold]<b>too much." in out


def test_a_failing_line_of_the_audit_itself_is_shown(audit, capsys):
    print_audit(replace(audit, manuscript=None), steps=False)
    assert "left = 1/2, right = 1/4" in capsys.readouterr().out


def test_the_steps_come_with_reasons_and_what_they_use(audit, capsys):
    print_audit(audit, steps=True)
    out = capsys.readouterr().out
    for text in (
        "total: proved, granting the lines that it uses (conclusion)",
        "from mean, slip",
        "Without it: A unit",
        "bias: -3/7",
    ):
        assert text in out


def test_json(audit):
    fields = json.loads(json.dumps(audit_fields(audit)))
    [claim], [finding] = fields["claims"], fields["findings"]
    assert [claim[name] for name in ("id", "verdict", "max_n", "rules")] == [
        "lemma",
        "refuted",
        3,
        ["linearity"],
    ]
    failing = [(r["line"], r["verdict"]) for r in fields["results"] if r["file"] == "paper.tex"]
    assert failing == [(12, "refuted"), (30, "undecided")]
    assert (finding["id"], finding["evidence"]) == ("loose", {"risk": "21/2"})
    assert [each["step"] for each in fields["manuscript"]["displays"]][1:] == ["lemma/slip", None]
