"""Time on the clock and peak memory."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Timing:
    """``megabytes`` is the peak of the largest process; None for a call within this one."""

    seconds: float
    megabytes: float | None
    output: str


def command(*arguments: object, repeat: int = 3, status: int = 0) -> Timing:
    """The fastest of several runs of a command, which must exit with this status."""
    runs = (_once([str(argument) for argument in arguments], status) for _ in range(repeat))
    return min(runs, key=lambda run: run.seconds)


def exactmm(*arguments: object, repeat: int = 3, status: int = 0) -> Timing:
    return command(sys.executable, "-m", "exactmm", *arguments, repeat=repeat, status=status)


def call(function: Callable[[], object]) -> Timing:
    """One call, so that no cache is warm."""
    start = time.perf_counter()
    value = function()
    return Timing(time.perf_counter() - start, None, str(value))


def _once(arguments: list[str], status: int) -> Timing:
    launcher = Path(__file__).with_name("launcher.py")
    with tempfile.NamedTemporaryFile("r") as costs:
        whole = [sys.executable, "-I", str(launcher), costs.name, *arguments]
        done = subprocess.run(whole, capture_output=True, encoding="utf-8")
        if done.returncode != status:
            raise RuntimeError(f"{' '.join(arguments)} ended with {done.returncode}: {done.stderr}")
        seconds, megabytes = map(float, costs.read().split())
    return Timing(seconds, megabytes, done.stdout)
