"""The outline against the paper's own source."""

import json
import re

import pytest

from exactmm.checking.verdicts import Verdict
from exactmm.proofs.edition import CITED, NOTATION
from exactmm.proofs.manuscript import Manuscript
from proofs_check.paper import PAPER
from tests.proofs import shared_work
from tests.proofs.shared_work import in_one_process  # noqa: F401


@pytest.fixture(scope="module")
def source(shared):
    return shared / "paper" / "aronow-lopatto.tex"


def test_every_id_in_the_outline_is_a_line_and_every_mention_is_used():
    edition = PAPER.edition
    named = {entry.states for entry in edition.entries} - {"", CITED, NOTATION}
    assert named - set(PAPER.lines) == set(edition.mentions)


def test_the_outline_is_that_of_the_source(source):
    assert Manuscript.read(source, PAPER).outline() == PAPER.edition.outline


def applied(edit, text):
    lines = text.split("\n")
    for number, old, new in edit.get("replace", ()):
        lines[number - 1] = lines[number - 1].replace(old, new, 1)
    for number, added in edit.get("append", ()):
        lines[number - 1] += added
    first, last = edit.get("delete", (1, 0))
    lines[first - 1 : last] = [""] * (last - first + 1)
    text = "\n".join(lines)
    for pattern, new in edit.get("rename", ()):
        text = re.sub(pattern, new, text)
    return text


def test_each_reference_edit_gets_its_answer(shared, source):
    bench, text = shared_work.bench(), source.read_text()
    for row in (shared / "cases" / "manuscript-edits.jsonl").read_text().splitlines():
        edit = json.loads(row)
        near = [*edit.get("replace", ()), *edit.get("append", ()), [None]][0][0]
        report = bench.report(applied(edit, text), near)
        failing = {
            x.line: x.verdict for _, x in report.results if not x.verdict.meets(Verdict.PROVED)
        }
        if "unproved" in edit:
            assert edit["unproved"] in {fault.owner for fault in report.faults}, edit
        elif "flagged" in edit:
            assert failing.keys() & set(edit["flagged"]), edit
        else:
            assert failing == ({edit["refuted"]: "refuted"} if "refuted" in edit else {}), edit
