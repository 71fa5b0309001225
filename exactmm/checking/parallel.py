"""An ordered map over all cores.

The workers are plain subprocesses in sessions of their own. So Ctrl-C reaches only the parent,
which stops them, and unlike with ``multiprocessing`` the caller's script is never run again.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from exactmm.errors import InternalError

Item = TypeVar("Item")
Value = TypeVar("Value")

_MOST_WORKERS = 8


def ordered_map(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    *,
    workers: int | None = None,
    after: float = 1.0,
) -> Generator[Value]:
    """``map(function, items)``, spread over processes once it has taken ``after`` seconds.

    The function, the items and the values must be picklable. Close the iterator if it is not run
    to its end.
    """
    workers = workers or min(_cores(), _MOST_WORKERS)
    start = time.monotonic()
    for done, item in enumerate(items):
        count = min(workers, len(items) - done)
        if count > 1 and time.monotonic() - start >= after:
            yield from _in_workers(function, items[done:], count)
            return
        yield function(item)


def _cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _in_workers(
    function: Callable[[Item], Value], items: Sequence[Item], count: int
) -> Iterator[Value]:
    idle: SimpleQueue[_Worker] = SimpleQueue()

    def call(item: Item) -> Value:
        worker = idle.get()
        try:
            return worker.call(function, item)
        finally:
            idle.put(worker)

    started: list[_Worker] = []
    threads = ThreadPoolExecutor(count)
    try:
        for _ in range(count):
            started.append(_Worker())
            idle.put(started[-1])
        yield from threads.map(call, items)
    finally:
        for worker in started:
            worker.process.kill()
        threads.shutdown(cancel_futures=True)
        for worker in started:
            with suppress(OSError), worker.process:
                pass  # Leaving the block closes the pipes and reaps the process.


class _Worker:
    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        )

    def call(self, function: Callable[[Item], Value], item: Item) -> Value:
        try:
            request = pickle.dumps((function, item))
        except RecursionError:
            return function(item)
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            error, value = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise InternalError("a worker process stopped, perhaps for lack of memory") from None
        if error is not None:
            raise error
        result: Value = value
        return result


def serve() -> None:
    """A worker's life: answer each request on standard input until the parent goes."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError, BrokenPipeError):
        while True:
            function, item = pickle.load(sys.stdin.buffer)
            try:
                answer = pickle.dumps((None, function(item)))
            except Exception as error:
                answer = pickle.dumps((error, None))
            answers.write(answer)
            answers.flush()
