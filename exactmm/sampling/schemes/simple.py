"""Simple random sampling of clusters within strata.

With one unit to a cluster this is stratified sampling, with one stratum it is cluster sampling,
and with both it is simple random sampling.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import chain, combinations, product
from math import comb, prod

from flint import fmpq

from exactmm.sampling.notices import shortened
from exactmm.sampling.schemes.scheme import Positions, Scheme, capped_binomial


class SimpleRandom(Scheme):
    def __init__(
        self,
        name: str,
        strata: Sequence[Hashable],
        clusters: Sequence[Hashable],
        sizes: Mapping[Hashable, int],
    ) -> None:
        self.name = name
        self._strata, self._clusters, self._sizes = strata, clusters, sizes
        self._members: dict[Hashable, dict[Hashable, list[int]]] = {}
        for i, (stratum, cluster) in enumerate(zip(strata, clusters, strict=True)):
            self._members.setdefault(stratum, {}).setdefault(cluster, []).append(i)
        rates = {h: fmpq(sizes[h], len(members)) for h, members in self._members.items()}
        self.pi = [rates[stratum] for stratum in strata]

    def joint(self, i: int, j: int) -> fmpq:
        stratum = self._strata[i]
        if stratum != self._strata[j]:
            return fmpq(self.pi[i] * self.pi[j])
        if self._clusters[i] == self._clusters[j]:
            return fmpq(self.pi[i])
        size, count = self._sizes[stratum], len(self._members[stratum])
        return fmpq(size * (size - 1), count * (count - 1))

    def samples(self) -> Iterator[tuple[Positions, fmpq]]:
        strata = [(members.values(), self._sizes[h]) for h, members in self._members.items()]
        chance = fmpq(1, prod(comb(len(clusters), size) for clusters, size in strata))
        for choice in product(*(combinations(clusters, size) for clusters, size in strata)):
            yield tuple(sorted(chain.from_iterable(chain.from_iterable(choice)))), chance

    def sample_count(self, cap: int) -> int:
        count = 1
        for stratum, members in self._members.items():
            count = min(count * capped_binomial(len(members), self._sizes[stratum], cap), cap + 1)
        return count

    def stratum(self, i: int) -> Hashable:
        return self._strata[i]

    def cluster(self, i: int) -> Hashable:
        return self._clusters[i]

    def groups(self) -> tuple[str, Mapping[Hashable, int]] | None:
        if not isinstance(self._clusters, range):
            return "clusters", Counter(self._clusters)
        return None if None in self._sizes else ("strata", Counter(self._strata))

    def is_exchangeable(self) -> bool:
        return True

    def require_possible(self, sample: Sequence[int]) -> None:
        drawn = Counter((self._strata[i], self._clusters[i]) for i in sample)
        for (stratum, cluster), count in drawn.items():
            if count < (size := len(self._members[stratum][cluster])):
                name = shortened(repr(cluster))
                raise self.never_draws(f"it has {count:,} of the {size:,} units of cluster {name}")
        counts = Counter(stratum for stratum, _ in drawn)
        for stratum, size in self._sizes.items():
            if counts[stratum] != size:
                what = "units" if isinstance(self._clusters, range) else "clusters"
                where = "" if stratum is None else f" in stratum {shortened(repr(stratum))}"
                taken = f"the design takes {size:,} of the {what}{where}"
                raise self.never_draws(f"{taken}, and it has {counts[stratum]:,}")
