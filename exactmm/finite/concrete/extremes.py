"""The symmetric worlds in which a bound is usually tightest, and that chance rarely draws."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import comb

from flint import fmpq

from exactmm.finite.concrete.plans import listed, subsets
from exactmm.finite.concrete.sketches import Plan, Sketch
from exactmm.finite.concrete.worlds import Entry

MAX_SAMPLES = 256

# A symbol's value, from the sum of its units' numbers.
_PATTERNS: tuple[Callable[[int], int], ...] = (
    lambda k: 1,
    lambda k: (-1) ** k,
    lambda k: k == 0,
    lambda k: (k == 0) - (k == 1),
    lambda k: 1 + k % 2,
)


def extremes(size: int, entries: Sequence[Entry], *, designs: bool) -> Iterator[Sketch]:
    """Of every class of designs; or without ``designs``, on a census."""
    plans = _plans(size) if designs else [listed(size, {(1 << size) - 1: 1})]
    for plan, pattern in product(plans, _PATTERNS if entries else _PATTERNS[:1]):
        values = {entry: fmpq(int(pattern(sum(entry[1])))) for entry in entries}
        if sketch := Sketch.of(plan, values):
            yield sketch


def _plans(size: int) -> Iterator[Plan]:
    """All or nothing, simple random samples, equal independent chances, and tied units."""
    for odds in (1, 99):
        yield listed(size, {0: odds, (1 << size) - 1: 1})
    for n in sorted({1, min(2, size), size // 2, size - 1} - {0}):
        if comb(size, n) <= MAX_SAMPLES:
            yield listed(size, dict.fromkeys(subsets(size, n), 1))
    for odds in (1, 9) if 1 << size <= MAX_SAMPLES else ():
        yield listed(size, {s: odds ** (size - s.bit_count()) for s in range(1 << size)})
    yield from _clustered(size)
    yield from _barely_independent(size)


def _clustered(size: int) -> Iterator[Plan]:
    """One of two halves; among four units also nearly so, with every π_ij positive."""
    if size % 2 or size < 4:
        return
    first = (1 << size // 2) - 1
    for odds in (1, 99):
        halves = {first: 6, first << size // 2: 6 * odds}
        yield listed(size, halves)
        if size == 4:
            yield listed(size, dict.fromkeys(subsets(size, 2), 1) | halves)


def _barely_independent(size: int) -> Iterator[Plan]:
    """Independent in pairs only: one unit or all of them, and the sizes of one parity."""
    if size > 2:
        yield listed(size, dict.fromkeys(subsets(size, 1), size - 2) | {(1 << size) - 1: 1})
    for parity in (0, 1) if size > 2 and 1 << size <= MAX_SAMPLES else ():
        yield listed(size, {s: 1 for s in range(1 << size) if s.bit_count() % 2 == parity})
