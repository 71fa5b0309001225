"""Each example of docs/notation.md gets the verdicts that its comments give."""

import re
from pathlib import Path

import pytest

from exactmm.checking.verdicts import Verdict

PAGE = (Path(__file__).parents[2] / "docs" / "notation.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```latex\n(.*?)```", PAGE, re.DOTALL)
COMMENT = re.compile(rf" % ((?:(?:{'|'.join(Verdict)})(?:, )?)+)$")


def stated(example):
    comments = enumerate(map(COMMENT.search, example.splitlines()), 1)
    return [(line, each) for line, found in comments if found for each in found[1].split(", ")]


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_gets_its_verdicts(example, cli, tmp_path):
    (path := tmp_path / "example.tex").write_text(example, encoding="utf-8")
    results = cli("check", path, "--json").json["results"]
    assert [(each["line"], each["verdict"]) for each in results] == stated(example)


def test_every_verdict_has_an_example():
    assert {verdict for each in EXAMPLES for _, verdict in stated(each)} == set(Verdict)
