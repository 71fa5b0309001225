"""Each unit is drawn by itself, with its own probability."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from math import prod

from exactmm.sampling.schemes.scheme import Number, Positions, Scheme


class Poisson(Scheme):
    name = "Poisson sampling"

    def __init__(self, pi: Sequence[Number]) -> None:
        self.pi = pi

    def joint(self, i: int, j: int) -> Number:
        return self.pi[i] * self.pi[j]

    def samples(self) -> Iterator[tuple[Positions, Number]]:
        outcomes = [[(drawn, p) for drawn, p in ((0, 1 - pi), (1, pi)) if p != 0] for pi in self.pi]
        for draws in product(*outcomes):
            yield tuple(i for i, (drawn, _) in enumerate(draws) if drawn), prod(p for _, p in draws)

    def sample_count(self, cap: int) -> int:
        return 1 << min(sum(pi not in (0, 1) for pi in self.pi), cap.bit_length())

    def stratum(self, i: int) -> Hashable:
        return i

    def is_exchangeable(self) -> bool:
        """True in that each unit is a stratum of its own."""
        return True

    def pair_never_together(self, units: Sequence[int]) -> None:
        return None
