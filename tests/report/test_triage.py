"""The reports on a run that was made up, so that no verdict of the engines bears on them."""

import re

import pytest

from exactmm.checking.results import Passage, Result
from exactmm.checking.run import Run
from exactmm.checking.verdicts import Verdict
from exactmm.documents import Directive, parse_document
from exactmm.reading.section import Section
from exactmm.report.html import write_check
from exactmm.report.results_json import run_fields
from exactmm.report.results_terminal import check_lines, context_lines, plain

FIRST = Section("a.md", 1, "One", "One", ("section", "here design any"))
SECOND = Section(
    "a.md", 3, "<Two>", "Two", ("section", "here design srs"), {"here design srs": (3, 4)}
)
LATER = Section("a.md", 6, "<Two>", "Two @1", ("here let f = n/N", "doubt 1: a guess"))


def passage(line, verdict, section, **fields):
    return Passage("a.md", line, (Result(Verdict(verdict), "a.md", line, **fields),), section)


RUN = Run(
    [
        passage(1, "proved", FIRST),
        passage(2, "undecided", FIRST, message="it took too long"),
        passage(3, "undecided", SECOND, cause="q is not defined", cure="let q_i = …"),
        passage(4, "undecided", SECOND, suspect=True, message="it fails"),
        passage(5, "undecided", SECOND, cause="q is not defined", cure="let q = …"),
        passage(6, "undecided", LATER, cause="q is not defined", cure="let q = …"),
        passage(7, "refuted", LATER),
    ]
)


def test_the_terminal_puts_the_worst_first_and_groups_the_rest():
    text = plain(check_lines(RUN, quiet=False))
    assert re.findall(r"a\.md:(\d): (?!inferred)", text) == list("7435621")
    assert "a.md:4: undecided (suspect)" in text
    assert "3 undecided: q is not defined\n    cure      <!-- exactmm: let q = … -->\n" in text
    assert text.endswith("1 proved, 5 undecided (1 suspect), 1 refuted")


def test_a_lone_result_has_its_cause_and_cure_once():
    message, cause = "q is not defined; define it", "q is not defined"
    lone = passage(1, "undecided", None, message=message, cause=cause, cure="let q = …")
    assert plain(check_lines(Run([lone]), quiet=True)).splitlines()[1:3] == [
        "    why       q is not defined",
        "    cure      <!-- exactmm: let q = … -->",
    ]


@pytest.mark.parametrize(("others", "named"), [(3, False), (50, True)])
def test_a_long_report_names_its_refutations_again_at_the_end(others, named):
    run = Run([passage(1, "refuted", None), *(passage(2, "proved", None) for _ in range(others))])
    *_, above, _ = check_lines(run, quiet=False)
    assert (above.plain == "Refuted in a.md at line 1.") == named


@pytest.mark.parametrize(("quiet", "lines"), [(False, "136"), (True, "36")])
def test_quiet_keeps_the_contexts_in_which_something_is_false(quiet, lines):
    assert re.findall(r":(\d): inferred", plain(check_lines(RUN, quiet=quiet))) == list(lines)


def test_the_terminal_leaves_out_doubts_and_empty_contexts():
    text = plain(context_lines([Section("a.md", 1, "", "", ("section", "doubt 2: no")), LATER]))
    assert text == "a.md:6: inferred from here on\n  <!-- exactmm: here let f = n/N -->"


@pytest.mark.parametrize("name", ["a.md", "a.tex"])
def test_a_context_can_be_pasted_as_it_is_printed(name):
    section = Section(name, 3, "", "", SECOND.directives, SECOND.evidence)
    _, *comments = context_lines([section])
    assert "borne out by lines 3, 4" in plain(comments)
    blocks = parse_document(f"Text\n\n{plain(comments)}\n", name)
    assert tuple(x.text for x in blocks if isinstance(x, Directive)) == section.directives


def test_json_keeps_the_order_of_the_document():
    fields = run_fields(RUN)
    assert [result["line"] for result in fields["results"] if result.get("suspect")] == [4]
    assert [result["line"] for result in fields["results"]] == list(range(1, 8))
    assert [context["line"] for context in fields["contexts"]] == [1, 3, 6]
    assert fields["contexts"][1]["evidence"] == {"here design srs": (3, 4)}


def test_the_page_has_the_same_order_and_each_context_once(tmp_path):
    write_check(RUN, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert re.findall(r'href="#display-\d">a\.md:(\d)', page) == list("743562")
    assert page.count("exactmm: here design srs") == 1
    assert "<Two>" not in page
