"""Each example of the pages on notation and inference gets the verdicts that its comments give."""

import re
from pathlib import Path

import pytest

from exactmm.checking.verdicts import Verdict

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLES = {
    example: options
    for page, options in (("notation.md", ["--no-infer"]), ("inference.md", []))
    for example in re.findall(r"(?s)```latex\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"))
}
COMMENT = re.compile(rf" % ((?:(?:{'|'.join(Verdict)})(?:, )?)+)$")


def stated(example):
    comments = enumerate(map(COMMENT.search, example.splitlines()), 1)
    return [(line, each) for line, found in comments if found for each in found[1].split(", ")]


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_gets_its_verdicts(example, cli, tmp_path):
    (path := tmp_path / "example.tex").write_text(example, encoding="utf-8")
    results = cli("check", path, "--json", *EXAMPLES[example]).json["results"]
    assert [(each["line"], each["verdict"]) for each in results] == stated(example)


def test_every_verdict_has_an_example():
    assert {verdict for each in EXAMPLES for _, verdict in stated(each)} == set(Verdict)
