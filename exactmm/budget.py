"""A time budget for one formula."""

import time


class OutOfTime(Exception):
    """The budget is spent; whatever was being tried stays undecided."""


class Budget:
    """Processor time, not time on the clock, so that a busy machine gives the same verdicts."""

    def __init__(self, seconds: float) -> None:
        # Processor time is slow to read, and cannot run out before as much has passed on the clock.
        self._safe_until = time.monotonic() + seconds
        self._end = time.thread_time() + seconds

    @property
    def remaining(self) -> float:
        return self._end - time.thread_time()

    def share(self, fraction: float) -> "Budget":
        """A budget of this fraction of what remains."""
        return Budget(self.remaining * fraction)

    def check(self) -> None:
        if (now := time.monotonic()) >= self._safe_until:
            if (remaining := self.remaining) <= 0:
                raise OutOfTime
            self._safe_until = now + remaining
