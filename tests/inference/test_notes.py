"""Notes in the styles of several textbooks, which declare nothing and leave their symbols unsaid.

A line that ends in ``% T`` is true, and one in ``% F`` has an error. The labels are a model's.
"""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from exactmm.checking.document import read_files
from exactmm.reading import Link
from tests.reading.transcripts import outcome

NOTES = sorted((Path(__file__).parent / "notes").glob("*.tex"))
each_note = pytest.mark.parametrize("path", NOTES, ids=lambda path: path.stem)


@cache
def readings(path, infer=True):
    return read_files([str(path)], [], infer=infer)


def links(path, infer=True):
    return [x for each in readings(path, infer) for x in each.questions if isinstance(x, Link)]


@each_note
def test_true_lines_hold_and_errors_are_refuted(path):
    rows = enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
    labels = {(line, row[-1]) for line, row in rows if row.endswith(("% T", "% F"))}
    assert {(link.line, outcome(link)) for link in links(path)} == labels


@each_note
def test_the_contexts_pasted_in_give_the_same_claims(path, tmp_path):
    rows = path.read_text(encoding="utf-8").splitlines()
    sections = dict.fromkeys(x.section for x in readings(path) if x.section)
    for section in reversed(sections):
        rows[section.line - 1 : section.line - 1] = (f"% exactmm: {x}" for x in section.directives)
    (pasted := tmp_path / path.name).write_text("\n".join(rows), encoding="utf-8")
    inferred, declared = links(path), links(pasted, infer=False)
    assert [(x.claim, x.doubts) for x in declared] == [(x.claim, x.doubts) for x in inferred]


def test_the_output_does_not_depend_on_the_run():
    def checked(seed):
        command = [sys.executable, "-m", "exactmm", "check", NOTES[-1], "--json", "-j", "1"]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        return subprocess.run(command, capture_output=True, env=environment).stdout

    assert (first := checked("1")) == checked("2")
    assert json.loads(first)["contexts"]
