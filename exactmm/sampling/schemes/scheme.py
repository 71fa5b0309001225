"""What every kind of design must provide, and what follows from that."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, TypeAlias

from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling.rationals import Integers, integers, total

Number: TypeAlias = Any
"""An ``fmpq``, or a SymPy expression in the schemes that allow symbols."""

Positions: TypeAlias = tuple[int, ...]

MAX_MATRIX_BITS = 64 * 3_000**2


class Scheme(ABC):
    """A sampling design on the positions 0, …, N − 1."""

    name: str
    pi: Sequence[Number]

    @abstractmethod
    def joint(self, i: int, j: int) -> Number:
        """π_ij for two different units."""

    @abstractmethod
    def samples(self) -> Iterator[tuple[Positions, Number]]:
        """Each sample of positive probability, once and sorted, with that probability."""

    def sample_count(self, cap: int) -> int:
        """The number of samples, or any number above ``cap`` if there are more than that."""
        return sum(1 for _ in zip(self.samples(), range(cap + 1), strict=False))

    def stratum(self, i: int) -> Hashable:
        """A label such that units with different labels are drawn independently."""
        return None

    def cluster(self, i: int) -> Hashable:
        """A label such that units with the same label are always drawn together."""
        return i

    def is_exchangeable(self) -> bool:
        """Whether a stratum's clusters with 0 < π_i < 1 share one π_i, and one Δ_ij < 0."""
        return False

    def is_repulsive(self) -> bool:
        """Whether the size is known to be fixed, with Δ_ij < 0 wherever 0 < π_i, π_j < 1."""
        return False

    def groups(self) -> tuple[str, Mapping[Hashable, int]] | None:
        """What the user's groups of units are called, and the size of each."""
        return None

    def has_fixed_size(self) -> bool:
        """Whether all samples are known to have the same size."""
        return False

    def has_short_joints(self) -> bool:
        """Whether ``joint`` is quick, and its fractions short enough to add up by the hundred."""
        return True

    def require_possible(self, sample: Sequence[int]) -> None:
        """Refuse a sample that the design never draws. It is sorted, and agrees with each π_i."""
        if self.has_fixed_size() and len(sample) != (size := total(self.pi)):
            raise self.never_draws(f"it has {len(sample):,} units, and the design takes {size}")

    def never_draws(self, reason: str) -> InputError:
        return InputError(f"the design cannot have drawn this sample: {reason}")

    def joint_matrix(self) -> list[list[Number]]:
        """All π_ij, with π_i on the diagonal."""
        rows: list[list[Number]] = []
        for i, pi in enumerate(self.pi):
            row = [*(self.joint(j, i) for j in range(i)), pi]
            bits = max(x.height_bits() if isinstance(x, fmpq) else 0 for x in row)
            if len(self.pi) ** 2 * max(bits, 64) > MAX_MATRIX_BITS:
                raise InputError(
                    f"the joint inclusion probabilities of {len(self.pi):,} units are too large to "
                    "list; in Python, Design.inclusion(i, j) gives any one of them"
                )
            for earlier, value in zip(rows, row, strict=False):
                earlier.append(value)
            rows.append(row)
        return rows

    def dependence(self, i: int, j: int) -> Number:
        """Δ_ij / (π_i π_j) for two different units."""
        return self.joint(i, j) / (self.pi[i] * self.pi[j]) - 1

    def dependence_rows(self, units: Sequence[int], bits: int) -> Iterator[Integers]:
        """For each unit, 2^bits times its dependence on the earlier ones, off by less than 2."""
        scale = fmpq(2) ** bits
        for count, i in enumerate(units):
            yield integers(int((self.dependence(i, j) * scale).floor()) for j in units[:count])

    def pair_never_together(self, units: Sequence[int]) -> tuple[int, int] | None:
        """Two of the units with π_ij = 0, if there are any."""
        strata: dict[Hashable, dict[Hashable, int]] = {}
        for i in units:
            if self.pi[i] != 1:
                strata.setdefault(self.stratum(i), {}).setdefault(self.cluster(i), i)
        for clusters in strata.values():
            leaders = list(clusters.values())
            for i, j in combinations(leaders[:2] if self.is_exchangeable() else leaders, 2):
                if self.joint(i, j) == 0:
                    return i, j
        return None


def capped_binomial(count: int, size: int, cap: int) -> int:
    """The binomial coefficient, or a number above ``cap`` as soon as it passes that."""
    value = 1
    for k in range(min(size, count - size)):
        value = value * (count - k) // (k + 1)
        if value > cap:
            break
    return value
