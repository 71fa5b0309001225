"""Time on the clock and peak memory."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Run:
    """``megabytes`` is the peak of the largest process; None for a call within this one."""

    seconds: float
    megabytes: float | None
    output: str


def command(*arguments: object, repeat: int = 3) -> Run:
    """The fastest of several runs of a command, which must succeed."""
    runs = (_once([str(argument) for argument in arguments]) for _ in range(repeat))
    return min(runs, key=lambda run: run.seconds)


def exactmm(*arguments: object, repeat: int = 3) -> Run:
    return command(sys.executable, "-m", "exactmm", *arguments, repeat=repeat)


def call(function: Callable[[], object]) -> Run:
    """One call, so that no cache is warm."""
    start = time.perf_counter()
    value = function()
    return Run(time.perf_counter() - start, None, str(value))


def _once(arguments: list[str]) -> Run:
    launcher = Path(__file__).with_name("launcher.py")
    with tempfile.NamedTemporaryFile("r") as costs:
        whole = [sys.executable, "-I", str(launcher), costs.name, *arguments]
        output = subprocess.check_output(whole, encoding="utf-8")
        seconds, megabytes = map(float, costs.read().split())
    return Run(seconds, megabytes, output)
