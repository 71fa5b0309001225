"""What a budget counts, on a clock that the tests move."""

import gc
from types import SimpleNamespace

import pytest

import exactmm
from exactmm import budget, prover
from exactmm.budget import Budget, OutOfTime


class Clock:
    def __init__(self):
        self.processor = self.wall = 0.0

    def work(self, seconds):
        self.processor += seconds
        self.wall += seconds

    def collect_garbage(self, seconds):
        gc.collect()
        self.work(seconds)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    time = SimpleNamespace(thread_time=lambda: clock.processor, monotonic=lambda: clock.wall)
    monkeypatch.setattr(budget, "time", time)
    monkeypatch.setattr(budget, "_clock", budget._WorkClock())
    # No collection but those that a test asks for, and these need not visit what is there already.
    gc.disable()
    gc.freeze()
    yield clock
    gc.unfreeze()
    gc.enable()


def test_work_spends_a_budget(clock):
    allowed = Budget(10)
    clock.work(6)
    assert allowed.share(0.5).remaining == pytest.approx(2)
    allowed.check()
    clock.work(5)
    with pytest.raises(OutOfTime):
        allowed.check()


def test_waiting_and_collecting_garbage_spend_none(clock):
    allowed = Budget(10)
    clock.wall += 60
    clock.work(2)
    allowed.check()
    clock.collect_garbage(60)
    allowed.check()
    clock.work(1)
    assert allowed.remaining == pytest.approx(7)


def test_collections_do_not_keep_a_budget_from_running_out(clock):
    allowed = Budget(10)
    for _ in range(9):
        clock.work(1)
        allowed.check()
        clock.collect_garbage(1)
        allowed.check()
    clock.work(2)
    with pytest.raises(OutOfTime):
        allowed.check()


@pytest.mark.parametrize(("delay", "proved"), [(Clock.collect_garbage, True), (Clock.work, False)])
def test_a_long_collection_costs_no_proof(clock, monkeypatch, delay, proved):
    def delayed(*arguments, search=prover.search):
        delay(clock, 5)
        return search(*arguments)

    monkeypatch.setattr(prover, "search", delayed)
    verdict = exactmm.check(r"V(I_i) \le 1/4").verdict
    assert verdict == ("proved" if proved else "verified")
