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

    def joint(self, i: int, j: int) -> fmpq:
        start, length = (self._starts[j] - self._starts[i]) % self._circle, self._lengths[i]
        end = start + self._lengths[j]
        shared = max(min(end, length) - start, 0) + max(min(end - self._circle, length), 0)
        return fmpq(shared, self._circle)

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

    def has_fixed_size(self) -> bool:
        return bool(self._lengths.sum() % self._circle == 0)

    def require_possible(self, sample: Sequence[int]) -> None:
        super().require_possible(sample)
        # The k-th unit of the sample must cover the start plus k.
        ends = np.cumsum(self._lengths)
        latest = ends[sample] - self._circle * np.arange(len(sample)).astype(object)
        earliest = max(
            [0, ends[-1] - self._circle * len(sample), *(latest - self._lengths[sample])]
        )
        if earliest >= min([self._circle, *latest]):
            raise self.never_draws("no start gives it; keep the rows in the order of the draw")

    def dependence_rows(self, units: Sequence[int], bits: int) -> Iterator[Integers]:
        circle, kind = self._circle, np.int64 if self._circle < 2**61 else object
        starts, lengths = (x[list(units)].astype(kind) for x in (self._starts, self._lengths))
        for k, length in enumerate(lengths.tolist()):
            offsets = (starts[:k] - starts[k]) % circle
            met = np.flatnonzero((offsets < length) | (offsets + lengths[:k] > circle))
            offsets, others = offsets[met].astype(object), lengths[met].astype(object)
            direct = np.maximum(np.minimum(offsets + others, length) - offsets, 0)
            wrapped = np.maximum(np.minimum(offsets + others - circle, length), 0)
            row = np.full(k, -1 << bits, object)
            row[met] += (direct + wrapped) * (circle << bits) // (others * length)
            yield row
