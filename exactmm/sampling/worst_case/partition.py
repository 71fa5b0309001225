"""The least |Σ a_i ε_i| over signs, for positive integers a_i: number partitioning."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd

import numpy as np

from exactmm.sampling.rationals import Integers

MAX_HALVED = 40
MAX_HALVED_WIDE = 32
"""The most numbers to search in full, if their sum fits a machine word and if it does not."""
MAX_TABLE_BITS = 2**31


@dataclass(frozen=True)
class Split:
    """``signs`` leave the imbalance ``found``, and none leave less than ``least``."""

    signs: list[int]
    found: int
    least: int


def best_split(numbers: Sequence[int]) -> Split:
    divisor = gcd(*numbers)
    reduced = [number // divisor for number in numbers]
    least = max(sum(reduced) % 2, 2 * max(reduced) - sum(reduced))
    signs = _by_differencing(reduced, keep=1)
    if _imbalance(reduced, signs) > least:
        signs = _by_differencing(reduced, keep=20)
    if _imbalance(reduced, signs) > least:
        if (optimal := _optimal(reduced)) is not None:
            signs, least = optimal, _imbalance(reduced, optimal)
        else:
            signs = _by_differencing(reduced, keep=_halving_limit(reduced))
    return Split(signs, _imbalance(numbers, signs), least * divisor)


def _imbalance(numbers: Sequence[int], signs: Sequence[int]) -> int:
    return abs(sum(number * sign for number, sign in zip(numbers, signs, strict=True)))


def _halving_limit(numbers: Sequence[int]) -> int:
    return MAX_HALVED if sum(numbers) < 2**62 else MAX_HALVED_WIDE


def _by_differencing(numbers: Sequence[int], keep: int) -> list[int]:
    """Oppose the two largest (Karmarkar and Karp) until ``keep`` are left; search those in full."""
    heap = [(-number, i) for i, number in enumerate(numbers)]
    heapq.heapify(heap)
    opposed = []
    while len(heap) > keep:
        (larger, i), (smaller, j) = heapq.heappop(heap), heap[0]
        heapq.heapreplace(heap, (larger - smaller, i))
        opposed.append((i, j))
    signs = [1] * len(numbers)
    if len(heap) > 1:
        for (_, i), sign in zip(heap, _by_halves([-value for value, _ in heap]), strict=True):
            signs[i] = sign
    for i, j in reversed(opposed):
        signs[j] = -signs[i]
    return signs


def _optimal(numbers: Sequence[int]) -> list[int] | None:
    """The best signs, unless finding them is too much work."""
    bundles = _bundles(numbers)
    values = [sum(numbers[i] for i in bundle) for bundle in bundles]
    if len(values) * sum(values) <= 2 * MAX_TABLE_BITS and len(values) > 24:
        chosen = _by_reachable_sums(values)
    elif len(values) <= _halving_limit(values):
        chosen = _by_halves(values)
    else:
        return None
    signs = {i: sign for bundle, sign in zip(bundles, chosen, strict=True) for i in bundle}
    return [signs[i] for i in range(len(numbers))]


def _bundles(numbers: Sequence[int]) -> list[list[int]]:
    """Tie equal numbers into groups of 1, 2, 4, …, which can still make up any count of them."""
    equal = defaultdict(list)
    for i, number in enumerate(numbers):
        equal[number].append(i)
    return [
        members[2**k - 1 : 2 ** (k + 1) - 1]
        for members in equal.values()
        for k in range(len(members).bit_length())
    ]


def _signed_sums(numbers: Sequence[int], dtype: type) -> Integers:
    sums: Integers = np.zeros(1, dtype)
    for number in numbers:
        sums = np.concatenate([sums - number, sums + number])
    return sums


def _by_halves(numbers: Sequence[int]) -> list[int]:
    """Meet in the middle. By symmetry, it is enough to find the least sum that is not negative."""
    half, dtype = len(numbers) // 2, np.int64 if sum(numbers) < 2**62 else object
    left, right = _signed_sums(numbers[:half], dtype), _signed_sums(numbers[half:], dtype)
    rising, falling = np.sort(right), np.sort(-left)
    partners = rising[np.minimum(np.searchsorted(rising, falling), len(rising) - 1)]
    best = np.argmin(abs(partners - falling))
    code = int(np.argmax(left == -falling[best])) | int(np.argmax(right == partners[best])) << half
    return [1 if code >> i & 1 else -1 for i in range(len(numbers))]


def _by_reachable_sums(numbers: Sequence[int]) -> list[int]:
    """Bit t of ``reachable[k]`` says whether some of the first k numbers add up to t."""
    mask = (2 << sum(numbers) // 2) - 1
    reachable = [1]
    for number in numbers:
        reachable.append((reachable[-1] | reachable[-1] << number) & mask)
    target = reachable.pop().bit_length() - 1
    signs = [1] * len(numbers)
    for k in reversed(range(len(numbers))):
        if not reachable[k] >> target & 1:
            signs[k], target = -1, target - numbers[k]
    return signs
