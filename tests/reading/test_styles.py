"""Derivations in the styles of the field's textbooks. The expected outcomes are model-labelled."""

import json
from pathlib import Path

import pytest

from tests.reading.transcripts import mismatches, outcome, replay

STYLES = (Path(__file__).parent / "styles.txt").read_text(encoding="utf-8").split("\n\n")


@pytest.mark.parametrize("transcript", STYLES, ids=lambda text: text.split()[1].strip(":,"))
def test_each_link_has_its_outcome(transcript):
    assert mismatches(transcript) == []


def test_a_wrong_expectation_is_noticed():
    assert mismatches(r"T E[I_i] = 1") == [("E[I_i] = 1", "T", "F")]


def test_the_shared_cases_are_read_as_claims(shared):
    for line in (shared / "cases" / "derivations.jsonl").read_text().splitlines():
        case = json.loads(line)
        setup = [
            each.replace("% exactmm:", "%") if "%" in each else f"D {each}"
            for each in case["setup"]
        ]
        transcript = "\n".join([f"% design {case['design']}", *setup, f"T {case['claim']}"])
        *_, (_, _, items) = replay(transcript)
        outcomes = set(map(outcome, items))
        assert outcomes == {"T"} if case["holds"] else outcomes <= {"T", "F"}, case["claim"]
