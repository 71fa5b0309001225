"""Many fractions with unlike denominators, whose exact sum may have millions of digits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactmm.sampling.rationals import Integers, integers, total

MAX_EXACT_BITS = 2**20
"""The longest denominator for which a sum is worked out unasked: about 300,000 digits."""

_CHUNK = 2_000
_BITS = 135


@dataclass(frozen=True)
class Enclosure:
    """A number lies from ``lower`` to ``upper``, which are equal when it is known exactly."""

    lower: fmpq
    upper: fmpq

    @classmethod
    def of(cls, value: fmpq) -> Enclosure:
        return cls(value, value)

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    @property
    def middle(self) -> fmpq:
        return self.lower if self.is_exact else (self.lower + self.upper) / 2

    def __add__(self, other: Enclosure) -> Enclosure:
        return Enclosure(self.lower + other.lower, self.upper + other.upper)


@dataclass(frozen=True, eq=False)
class Quotients:
    """A vector of the fractions ``tops[i]/bottoms[i]``, with positive bottoms, not reduced."""

    tops: Integers
    bottoms: Integers

    @classmethod
    def of(cls, values: Iterable[fmpq]) -> Quotients:
        fractions = list(values)
        return cls(integers(int(x.p) for x in fractions), integers(int(x.q) for x in fractions))

    def __len__(self) -> int:
        return len(self.tops)

    def __getitem__(self, position: int) -> fmpq:
        return fmpq(self.tops[position], self.bottoms[position])

    @cached_property
    def values(self) -> Sequence[fmpq]:
        return list(map(fmpq, self.tops, self.bottoms))

    def floats(self) -> NDArray[np.float64]:
        """The nearest doubles, for numbers that are known not to overflow."""
        return np.asarray(self.tops / self.bottoms, np.float64)


@dataclass(frozen=True, eq=False)
class LongSum:
    """``offset`` plus the sum of ``terms`` over a positive ``divisor``."""

    terms: Quotients
    divisor: int = 1
    offset: fmpq | int = 0

    @cached_property
    def exact(self) -> fmpq:
        if self.enclosure.is_exact:
            return self.enclosure.lower
        return total(self.terms.values) / self.divisor + self.offset

    @cached_property
    def enclosure(self) -> Enclosure:
        """The sum itself while that is short, else ends 10⁻⁴⁰ of the largest term apart."""
        tops, bottoms, value = self.terms.tops, self.terms.bottoms, fmpq()
        for start in range(0, len(tops), _CHUNK):
            part = slice(start, start + _CHUNK)
            value += total(map(fmpq, tops[part], bottoms[part]))
            if value.q.bit_length() > MAX_EXACT_BITS:
                return self._rounded()
        return Enclosure.of(value / self.divisor + self.offset)

    def _rounded(self) -> Enclosure:
        tops, bottoms = self.terms.tops, self.terms.bottoms
        lengths = (np.fromiter(map(int.bit_length, x), np.int64, len(x)) for x in (tops, bottoms))
        magnitude = int(np.subtract(*lengths)[tops != 0].max())
        shift = max(_BITS + len(tops).bit_length() - magnitude, 0)
        floors, unit = ((tops << shift) // bottoms).sum(), fmpq(1, self.divisor << shift)
        return Enclosure(floors * unit + self.offset, (floors + len(tops)) * unit + self.offset)
