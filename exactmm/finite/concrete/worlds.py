"""A population in exact numbers. Units count from 0, and a set of units is a bit mask."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from math import comb, prod

from flint import fmpq

from exactmm.logic.terms import DesignClass

Entry = tuple[str, tuple[int, ...]]  # a symbol's name and its units


def members(mask: int) -> tuple[int, ...]:
    return tuple(i for i in range(mask.bit_length()) if mask >> i & 1)


@dataclass(frozen=True)
class Design:
    """The possible samples and their probabilities."""

    size: int
    probabilities: Mapping[int, fmpq]
    _inclusions: dict[int, fmpq] = field(default_factory=dict, compare=False, repr=False)

    def inclusion(self, units: int) -> fmpq:
        if units not in self._inclusions:
            chances = (p for sample, p in self.probabilities.items() if sample & units == units)
            self._inclusions[units] = sum(chances, fmpq(0))
        return self._inclusions[units]

    @property
    def marginals(self) -> list[fmpq]:
        return [self.inclusion(1 << i) for i in range(self.size)]

    @property
    def is_census(self) -> bool:
        return len(self.probabilities) == 1

    def belongs_to(self, kind: DesignClass) -> bool:
        """Whether this is a probability distribution with every π_i > 0, and of that class."""
        chances, pi = self.probabilities, self.marginals
        if self.inclusion(0) != 1 or any(p <= 0 for p in (*chances.values(), *pi)):
            return False
        sizes = {sample.bit_count() for sample in chances}
        match kind:
            case DesignClass.ANY:
                return True
            case DesignClass.FIXED_SIZE:
                return len(sizes) == 1
            case DesignClass.SRS:
                uniform = fmpq(1, comb(self.size, min(sizes)))
                return len(sizes) == 1 and all(p == uniform for p in chances.values())
            case DesignClass.POISSON:
                return all(
                    p == prod(x if sample >> i & 1 else 1 - x for i, x in enumerate(pi))
                    for sample, p in chances.items()
                )
            case DesignClass.BERNOULLI:
                return all(x == pi[0] for x in pi) and self.belongs_to(DesignClass.POISSON)
            case DesignClass.PAIRWISE_INDEPENDENT:
                pairs = combinations(range(self.size), 2)
                return all(self.inclusion(1 << i | 1 << j) == pi[i] * pi[j] for i, j in pairs)
        return False


@dataclass(frozen=True)
class World:
    design: Design
    values: Mapping[Entry, fmpq]

    @property
    def size(self) -> int:
        return self.design.size
