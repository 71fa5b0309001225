"""The symmetric worlds in which a bound is usually tightest, and that chance rarely draws."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import comb

from flint import fmpq

from exactmm.finite.concrete.plans import listed, subsets
from exactmm.finite.concrete.sketches import Plan, Sketch
from exactmm.finite.concrete.worlds import Entry

MAX_SAMPLES = 256

# A symbol's value, from the sum of its units' numbers: level, alternating, and a single spike.
_PATTERNS: tuple[Callable[[int], int], ...] = (lambda k: 1, lambda k: (-1) ** k, lambda k: k == 0)


def extremes(size: int, entries: Sequence[Entry], *, designs: bool) -> Iterator[Sketch]:
    """Of every class of designs; or without ``designs``, on a census."""
    plans = _plans(size) if designs else [listed(size, {(1 << size) - 1: 1})]
    for plan, pattern in product(plans, _PATTERNS if entries else _PATTERNS[:1]):
        values = {entry: fmpq(int(pattern(sum(entry[1])))) for entry in entries}
        if sketch := Sketch.of(plan, values):
            yield sketch


def _plans(size: int) -> Iterator[Plan]:
    """All or nothing, simple random samples, and equal independent chances."""
    for odds in (1, 99):
        yield listed(size, {0: odds, (1 << size) - 1: 1})
    for n in sorted({1, size // 2, size - 1} - {0}):
        if comb(size, n) <= MAX_SAMPLES:
            yield listed(size, dict.fromkeys(subsets(size, n), 1))
    for odds in (1, 9) if 1 << size <= MAX_SAMPLES else ():
        yield listed(size, {s: odds ** (size - s.bit_count()) for s in range(1 << size)})
