import math
import os
import signal
import subprocess
import sys

import pytest

from exactmm.checking.parallel import ordered_map
from exactmm.errors import InternalError


def test_values_come_in_order():
    items = [20000, 1, 9000, 2, 3]
    values = ordered_map(math.factorial, items, workers=2, after=0)
    assert list(values) == list(map(math.factorial, items))


def test_quick_work_stays_in_this_process():
    assert (
        list(ordered_map(lambda _: os.getpid(), [1, 2], workers=2, after=60)) == [os.getpid()] * 2
    )


def test_an_error_comes_back_as_itself():
    with pytest.raises(ValueError, match="negative"):
        list(ordered_map(math.factorial, [1, -1, 2], workers=2, after=0))


def test_a_worker_that_dies_is_reported():
    with pytest.raises(InternalError, match="worker process stopped"):
        list(ordered_map(os._exit, [1, 1], workers=2, after=0))


SLEEPER = """
import os, time
def nap(_):
    print(os.getpid(), flush=True)
    time.sleep(60)
"""
CALLER = """
import signal, sleeper
from exactmm.checking.parallel import ordered_map
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    list(ordered_map(sleeper.nap, range(9), workers=2, after=0))
except KeyboardInterrupt:
    raise SystemExit(130)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_an_interrupt_leaves_no_worker_and_no_traceback(tmp_path):
    (tmp_path / "sleeper.py").write_text(SLEEPER)
    command = [sys.executable, "-c", CALLER]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as caller:
        workers = [int(caller.stderr.readline()) for _ in range(2)]
        caller.send_signal(signal.SIGINT)
        assert (caller.wait(30), caller.stderr.read()) == (130, "")
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)
