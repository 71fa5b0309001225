"""A design given sample by sample."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

from exactmm.sampling.schemes.scheme import Number, Positions, Scheme


class Listed(Scheme):
    def __init__(
        self, probabilities: Mapping[Positions, Number], units: int, name: str = "A listed design"
    ) -> None:
        self.name = name
        self._samples = list(probabilities)
        self._chances = list(probabilities.values())
        holders: list[list[int]] = [[] for _ in range(units)]
        for row, sample in enumerate(self._samples):
            for i in sample:
                holders[i].append(row)
        self._holders = [frozenset(rows) for rows in holders]
        self.pi = [self._chance(rows) for rows in self._holders]

    def _chance(self, rows: frozenset[int]) -> Number:
        return sum(map(self._chances.__getitem__, rows), 0 * self._chances[0])

    def joint(self, i: int, j: int) -> Number:
        return self._chance(self._holders[i] & self._holders[j])

    def samples(self) -> Iterator[tuple[Positions, Number]]:
        return zip(self._samples, self._chances, strict=True)

    def cluster(self, i: int) -> Hashable:
        return self._holders[i]

    def has_fixed_size(self) -> bool:
        return len(set(map(len, self._samples))) == 1

    def require_possible(self, sample: Sequence[int]) -> None:
        if tuple(sample) not in self._samples:
            raise self.never_draws("it is not among those listed")
