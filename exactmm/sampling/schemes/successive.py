"""Draw by draw without replacement, each time in proportion to the weights that remain.

Give unit i an exponential clock of rate w_i, and take the first n to ring. Inclusion and exclusion
over the M units outside a set A then gives the chance that the sample meets A:

    w(A) Σ_{c<n} (−1)^{n−1−c} C(M − 1 − c, n − 1 − c) Σ_{|C|=c, C∩A=∅} 1 / (w(U) − w(C)).

Only the total weight of each C matters, so the sets are counted by it and never listed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from math import comb, gcd

from flint import fmpq, fmpz_mpoly, fmpz_mpoly_ctx

from exactmm.errors import InputError
from exactmm.sampling.rationals import Integers, Rationals, integers, total
from exactmm.sampling.schemes.scheme import Number, Positions, Scheme, capped_binomial

MAX_WORK = 6 * 10**8
"""Pairs of distinct weights × the terms and bits in the sum for one pair."""


def successive_samples(weights: Sequence[Number], size: int) -> Iterator[tuple[Positions, Number]]:
    """The design by its definition. The weights may be symbols."""
    chances: dict[Positions, Number] = {(): 1}
    for _ in range(size):
        following: dict[Positions, Number] = defaultdict(int)
        for drawn, chance in chances.items():
            left = {i: w for i, w in enumerate(weights) if i not in drawn and w != 0}
            rate = chance / sum(left.values())
            for i, weight in left.items():
                following[tuple(sorted((*drawn, i)))] += rate * weight
        chances = following
    return iter(chances.items())


class Successive(Scheme):
    name = "Successive sampling"

    def __init__(self, weights: Sequence[fmpq], size: int) -> None:
        scaled = Rationals.of(weights).numerators
        self._weights: list[int] = (scaled // gcd(*scaled)).tolist()
        self._positive = [weight for weight in self._weights if weight]
        self._size = size
        self._ring = fmpz_mpoly_ctx.get(("x",))
        self._levels = self._count_sets()
        self._meets = cache(self._chance_to_meet)
        self.pi = [self._meets(weight) if weight else fmpq() for weight in self._weights]

    def _power(self, weight: int) -> fmpz_mpoly:
        return self._ring.from_dict({(weight,): 1})

    def _count_sets(self) -> list[fmpz_mpoly]:
        """For each c < n, the sum of x^w(C) over the sets C of c units."""
        levels = [self._ring.constant(int(c == 0)) for c in range(self._size)]
        passes = comb(len(set(self._positive)) + 1, 2) + len(self._positive)
        largest = max(self._positive)
        for weight in self._positive:
            power = self._power(weight)
            for c in reversed(range(1, self._size)):
                levels[c] += power * levels[c - 1]
            terms = sum(map(len, levels))
            bits = min(terms, self._size * largest) * largest.bit_length()
            if passes * (terms + bits) > MAX_WORK:
                raise InputError(
                    f"successive sampling of {self._size:,} from {len(self._positive):,} units is "
                    "too large to compute exactly; round the weights to small whole numbers, "
                    "lower n, or use sampford"
                )
        return levels

    def _chance_to_meet(self, *weights: int) -> fmpq:
        others, size = len(self._positive) - len(weights), self._size
        if others < size:
            return fmpq(1)
        levels = list(self._levels)
        for power in map(self._power, weights):
            for c in range(1, size):
                levels[c] = levels[c] - power * levels[c - 1]
        counts = self._ring.constant(0)
        for c, level in enumerate(levels):
            counts += (-1) ** (size - 1 - c) * comb(others - 1 - c, size - 1 - c) * level
        whole = sum(self._positive)
        return sum(weights) * total(fmpq(count, whole - e) for (e,), count in counts.terms())

    def joint(self, i: int, j: int) -> fmpq:
        weights = sorted((self._weights[i], self._weights[j]))
        return self.pi[i] + self.pi[j] - self._meets(*weights) if weights[0] else fmpq()

    def dependence_rows(self, units: Sequence[int], bits: int) -> Iterator[Integers]:
        rounded: dict[tuple[int, int], int] = {}
        for count, i in enumerate(units):
            keys = [(self._weights[i], self._weights[j]) for j in units[:count]]
            for key, j in zip(keys, units, strict=False):
                if key not in rounded:
                    value = int((self.dependence(i, j) * fmpq(2) ** bits).floor())
                    rounded[key] = rounded[key[::-1]] = value
            yield integers(map(rounded.__getitem__, keys))

    def samples(self) -> Iterator[tuple[Positions, fmpq]]:
        return successive_samples([fmpq(weight) for weight in self._weights], self._size)

    def sample_count(self, cap: int) -> int:
        return capped_binomial(len(self._positive), self._size, cap)

    def has_fixed_size(self) -> bool:
        return True

    def is_exchangeable(self) -> bool:
        return len(set(self._positive)) == 1

    def pair_never_together(self, units: Sequence[int]) -> tuple[int, int] | None:
        return (units[0], units[1]) if self._size == 1 and len(units) > 1 else None
