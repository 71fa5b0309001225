"""What one test has derived or cross-checked of the paper, the next need not do again."""

from functools import cache

import pytest

from benchmarks.planting import Bench
from exactmm.proofs import audit, jobs
from exactmm.proofs.derivation import Derivation
from exactmm.proofs.verdicts import Examiner
from proofs_check.paper import PAPER

# A line is known by its identity and a claim by its content, so an altered one is done afresh.
DERIVATION = Derivation()
_settle, _search = cache(Examiner.settle), cache(Examiner.search)


def bench(paper=PAPER):
    return Bench(paper, DERIVATION)


@pytest.fixture(autouse=True)
def in_one_process(monkeypatch):
    monkeypatch.setattr(jobs, "usable_cores", lambda: 1)
    monkeypatch.setattr(audit, "Derivation", lambda: DERIVATION)
    monkeypatch.setattr(Examiner, "settle", _settle)
    monkeypatch.setattr(Examiner, "search", _search)
