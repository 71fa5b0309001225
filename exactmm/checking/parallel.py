"""Work spread over all cores.

The workers are plain subprocesses in sessions of their own. So Ctrl-C reaches only the parent,
which stops them, and unlike with ``multiprocessing`` the caller's script is never run again.
"""

import gc
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, Self, TypeVar

from exactmm.checking.cores import usable_cores
from exactmm.errors import InternalError

Item = TypeVar("Item")
Value = TypeVar("Value")

_MOST_WORKERS = 8


class Workers:
    """A pool of processes, which leaving the ``with`` block stops, busy or not."""

    def __init__(self, count: int | None = None) -> None:
        self._count = count or _cores()
        self._threads = ThreadPoolExecutor(self._count)
        self._started: list[_Worker] = []
        self._idle: SimpleQueue[_Worker] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._started:
            worker.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._started:
            with suppress(OSError), worker.process:
                pass  # Leaving the block closes the pipes and reaps the process.

    def submit(self, job: Callable[[], Value]) -> Future[Value]:
        """The job and its value must be picklable. Jobs start in the order given."""
        if len(self._started) < self._count:
            self._started.append(_Worker())
            self._idle.put(self._started[-1])
        return self._threads.submit(self._run, job)

    def _run(self, job: Callable[[], Value]) -> Value:
        worker = self._idle.get()
        try:
            return worker.call(job)
        finally:
            self._idle.put(worker)


def ordered_map(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    *,
    workers: int | None = None,
    after: float = 1.0,
) -> Generator[Value]:
    """``map(function, items)``, spread over processes once it has taken ``after`` seconds.

    Close the iterator if it is not run to its end.
    """
    workers = workers or _cores()
    start = time.monotonic()
    for done, item in enumerate(items):
        if min(workers, len(items) - done) > 1 and time.monotonic() - start >= after:
            with Workers(workers) as pool:
                for answer in [pool.submit(partial(function, each)) for each in items[done:]]:
                    yield answer.result()
            return
        yield function(item)


def _cores() -> int:
    return min(usable_cores(), _MOST_WORKERS)


class _Worker:
    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        )

    def call(self, job: Callable[[], Value]) -> Value:
        try:
            request = pickle.dumps(job)
        except RecursionError:
            return job()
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
    gc.set_threshold(100_000)  # The engines make many small objects, and few cycles.
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError, BrokenPipeError):
        while True:
            job = pickle.load(sys.stdin.buffer)
            try:
                answer = pickle.dumps((None, job()))
            except Exception as error:
                answer = pickle.dumps((error, None))
            answers.write(answer)
            answers.flush()
