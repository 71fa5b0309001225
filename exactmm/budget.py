"""A time budget for one formula."""

import gc
import threading
import time

_STRETCH = 0.05  # seconds: the most that `Budget.check` lets pass without reading the clock


class OutOfTime(Exception):
    """The budget is spent; whatever was being tried stays undecided."""


class _WorkClock(threading.local):
    """A thread's processor time, less each stretch in which a full garbage collection fell.

    One collection can outlast a budget, and it depends on all that the process holds. Timing it
    in `gc.callbacks` would be more exact, but a Ctrl-C that arrives in a callback is lost.
    """

    _worked = _last = 0.0
    _collections = 0

    def read(self) -> float:
        now, collections = time.thread_time(), gc.get_stats()[-1]["collections"]
        if collections == self._collections:
            self._worked += now - self._last
        self._last, self._collections = now, collections
        return self._worked


_clock = _WorkClock()


class Budget:
    """Time spent working, so that a busy machine or a large process gives the same verdicts."""

    def __init__(self, seconds: float) -> None:
        # Processor time is slow to read, and cannot run out before as much has passed on the wall.
        self._safe_until = time.monotonic() + min(seconds, _STRETCH)
        self._end = _clock.read() + seconds

    @property
    def remaining(self) -> float:
        return self._end - _clock.read()

    def share(self, fraction: float) -> "Budget":
        """A budget of this fraction of what remains."""
        return Budget(self.remaining * fraction)

    def check(self) -> None:
        if (now := time.monotonic()) >= self._safe_until:
            if (remaining := self.remaining) <= 0:
                raise OutOfTime
            self._safe_until = now + min(remaining, _STRETCH)
