"""Both engines on the textbook results, whose truth comes from enumeration."""

import json
import operator

import pytest

import exactmm
from exactmm.budget import Budget
from exactmm.checking import decide, engines
from exactmm.finite import screen, verify
from tests.textbook.results import RESULTS

AMPLE = 200  # seconds: each search here ends by itself, however slow the machine
COMPARE = {"=": operator.eq, r"\le": operator.le, r"\ge": operator.ge}
each_result = pytest.mark.parametrize("result", RESULTS, ids=lambda result: result.name)


@pytest.fixture(autouse=True)
def claims(monkeypatch):
    """What the engines were asked, the link itself last. No time goes into hints."""
    asked = []

    def recorded(claim, **options):
        asked.append(claim)
        return engines.settle(claim, **options)

    monkeypatch.setattr(decide, "settle", recorded)
    monkeypatch.setattr(decide, "hints", lambda *_, **__: ())
    return asked


def checked(result, right):
    design, let, _, assume = result.setting
    formula = f"{result.left[0]} {result.sign} {right[0]}"
    return exactmm.check(formula, design=design, let=let, assume=assume, time_limit=AMPLE)


def holds(result, right):
    compare, populations = COMPARE[result.sign], result.setting.populations
    return all(compare(result.left[1](each), right[1](each)) for each in populations)


@each_result
def test_a_result_holds(result, claims):
    assert holds(result, result.right)
    found = checked(result, result.right)
    assert found.verdict == "proved", found
    assert screen(claims[-1])
    guarded = claims[-1].assuming(*engines.provisos(claims[-1]))
    assert verify(guarded, max_n=3, budget=Budget(60)).verdict == "verified"


@each_result
def test_its_neighbour_is_refuted(result, claims):
    assert not holds(result, result.wrong)
    found = checked(result, result.wrong)
    assert found.verdict == "refuted", found
    assert screen(claims[-1]) is False
    assert found.counterexample.N <= 8


def test_every_shared_case_gets_the_right_answer(shared):
    cases = list(map(json.loads, (shared / "cases/settings.jsonl").read_text().splitlines()))
    found = [
        exactmm.check(x["claim"], design=x["design"], let=x["setup"], time_limit=AMPLE)
        for x in cases
    ]
    assert [(x.holds, x.verdict == "refuted") for x in found] == [
        (x["holds"], not x["holds"]) for x in cases
    ]
    assert sum(x.verdict == "proved" for x in found) >= 0.85 * sum(x.holds for x in found)
