"""Work that other processes start on, and that this one joins once it has nothing else to do."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import TypeVar

from exactmm.checking.cores import usable_cores
from exactmm.checking.parallel import Workers

Value = TypeVar("Value")

MOST_PROCESSES = 4  # more would only wait for the kernel, which runs in this one


class Jobs(ExitStack):
    """``processes`` counts this one, so with 1 no other is started."""

    def __init__(self, processes: int | None = None) -> None:
        super().__init__()
        others = (processes or min(usable_cores(), MOST_PROCESSES)) - 1
        self._workers = self.enter_context(Workers(others)) if others else None

    def start(self, job: Callable[[], Value]) -> Callable[[], Value]:
        """What gives the job's value, to be called once. Ask for the last job's first."""
        if self._workers is None:
            return job
        future = self._workers.submit(job)
        return lambda: job() if future.cancel() else future.result()
