"""Systematic sampling in frame order.

Lay the π_i end to end around a circle of length 1. A uniform point on the circle selects the units
whose arcs cover it, so π_ij is the length that two arcs share.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from flint import fmpq

from exactmm.sampling.rationals import Integers, Rationals
from exactmm.sampling.schemes.scheme import Positions, Scheme


class Systematic(Scheme):
    name = "Systematic sampling"

    def __init__(self, pi: Sequence[fmpq]) -> None:
        self.pi = pi
        arcs = Rationals.of(pi)
        self._circle, self._lengths = arcs.denominator, arcs.numerators
        self._starts = (np.cumsum(self._lengths) - self._lengths) % self._circle

    def _shared(self, i: int, others: Sequence[int]) -> Integers:
        length = self._lengths[i]
        starts = (self._starts[others] - self._starts[i]) % self._circle
        ends = starts + self._lengths[others]
        direct = np.maximum(np.minimum(ends, length) - starts, 0)
        wrapped = np.maximum(np.minimum(ends - self._circle, length), 0)
        return np.asarray(direct + wrapped)

    def joint(self, i: int, j: int) -> fmpq:
        return fmpq(self._shared(i, [j])[0], self._circle)

    def _cuts(self) -> list[int]:
        last = (self._starts[-1] + self._lengths[-1]) % self._circle
        return sorted({*self._starts, last, self._circle})

    def samples(self) -> Iterator[tuple[Positions, fmpq]]:
        for start, end in pairwise(self._cuts()):
            covering = (start - self._starts) % self._circle < self._lengths
            yield tuple(covering.nonzero()[0].tolist()), fmpq(end - start, self._circle)

    def sample_count(self, cap: int) -> int:
        return len(self._cuts()) - 1

    def cluster(self, i: int) -> Hashable:
        return self._starts[i], self._lengths[i]

    def is_exchangeable(self) -> bool:
        """True for one unit in every k, which is one cluster drawn from k."""
        lengths = set(self._lengths) - {0, self._circle}
        return len(lengths) == 1 and self._circle % lengths.pop() == 0

    def dependence_rows(self, units: Sequence[int], bits: int) -> Iterator[Integers]:
        for count, i in enumerate(units):
            earlier = list(units[:count])
            scaled = self._shared(i, earlier) * (self._circle << bits)
            yield scaled // (self._lengths[earlier] * self._lengths[i]) - (1 << bits)
