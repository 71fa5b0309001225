"""Random designs of each class, from the plainest to the most general."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise
from math import comb, prod
from random import Random

from flint import fmpq

from exactmm.finite.concrete.sketches import DIAL, Plan
from exactmm.finite.concrete.worlds import Design, Entry, members
from exactmm.logic.terms import DesignClass

Chances = dict[int, fmpq]
Coupling = Callable[[Sequence[fmpq]], Chances]  # a design with these inclusion probabilities
HALF, ONE = fmpq(1, 2), fmpq(1)


@dataclass(frozen=True)
class Request:
    """A design on ``size`` units with about ``samples`` samples at most; of size n, if fixed.

    ``grain`` bounds the denominators and weights.
    """

    random: Random
    size: int
    n: int
    samples: int
    grain: int

    def chance(self) -> fmpq:
        denominator = self.random.randint(2, self.grain)
        if self.grain > 4 and self.random.random() < 0.1:
            return self.random.choice((fmpq(1, self.grain**2), 1 - fmpq(1, self.grain**2)))
        return fmpq(self.random.randrange(1, denominator), denominator)

    def marginals(self) -> list[fmpq]:
        """Now and then with ties or certainty units; as many of those as keep the design small."""
        style, common = self.random.random(), self.chance()
        pi = [common if style < 0.15 else self.chance() for _ in range(self.size)]
        certain = self.random.randrange(self.size) if style > 0.75 else 0
        for i in self.shuffled()[: max(certain, self.size + 1 - self.samples.bit_length())]:
            pi[i] = ONE
        return pi

    def shuffled(self) -> list[int]:
        return self.random.sample(range(self.size), self.size)


def listed(size: int, weights: Mapping[int, fmpq | int]) -> Plan:
    """These samples in proportion to their weights. The last takes what the dials leave."""
    whole, (*others, last) = sum(map(fmpq, weights.values()), fmpq(0)), weights
    entries = {(DIAL, members(sample)): sample for sample in others}

    def build(dials: Mapping[Entry, fmpq]) -> Design | None:
        chances = {sample: dials[entry] for entry, sample in entries.items()}
        return _design(size, chances | {last: ONE - sum(chances.values())})

    return Plan({entry: fmpq(weights[sample]) / whole for entry, sample in entries.items()}, build)


def _coupled(pi: Sequence[fmpq], coupling: Coupling, total: int | None = None) -> Plan:
    dials: dict[Entry, fmpq] = {(DIAL, (i,)): x for i, x in enumerate(pi)}
    return Plan(dials, lambda now: _design(len(pi), coupling([now[dial] for dial in dials])), total)


def _design(size: int, chances: Chances) -> Design | None:
    if any(p < 0 for p in chances.values()):
        return None
    return Design(size, {sample: p for sample, p in chances.items() if p})


def _independently(pi: Sequence[fmpq]) -> Chances:
    chances = {0: ONE}
    for i, x in enumerate(pi):
        outcomes = [(bit, p) for bit, p in ((0, 1 - x), (1 << i, x)) if p]
        chances = {s | bit: p * q for s, p in chances.items() for bit, q in outcomes}
    return chances


def _systematically(pi: Sequence[fmpq], order: Sequence[int]) -> Chances:
    ends = list(accumulate((pi[i] for i in order), initial=fmpq(0)))
    chances: Chances = {}
    for start, stop in pairwise(sorted([ONE, *(end - end.floor() for end in ends)])):
        passed = [(end - start).ceil() for end in ends]
        sample = sum(1 << i for k, i in enumerate(order) if passed[k] < passed[k + 1])
        chances[sample] = chances.get(sample, 0) + stop - start
    return chances


def _mixed(weight: fmpq, first: Chances, second: Chances) -> Chances:
    return {s: weight * first.get(s, 0) + (1 - weight) * second.get(s, 0) for s in first | second}


def subsets(size: int, n: int) -> list[int]:
    return [_mask(chosen) for chosen in combinations(range(size), n)]


def _mask(units: Iterable[int]) -> int:
    return sum(1 << i for i in units)


def census(request: Request) -> Plan:
    return listed(request.size, {(1 << request.size) - 1: 1})


def _poisson(request: Request) -> Plan:
    return _coupled(request.marginals(), _independently)


def _bernoulli(request: Request) -> Plan | None:
    size, rate = request.size, ONE if request.random.random() < 0.1 else request.chance()
    if 1 << size > request.samples:
        return None
    return Plan(
        {(DIAL, ()): rate}, lambda now: _design(size, _independently([now[DIAL, ()]] * size))
    )


def _pairwise_independent(request: Request) -> Plan | None:
    """Independent sampling, with mass moved between odd and even patterns on 3 units or more."""
    pi, random = request.marginals(), request.random
    uncertain = [i for i in request.shuffled() if pi[i] < 1]
    if len(uncertain) < 3:
        return None
    count = 1 if request.grain <= 4 else 3
    groups = [random.sample(uncertain, random.randint(3, len(uncertain))) for _ in range(count)]
    weights = [random.choice((1, -1)) * (ONE if count == 1 else request.chance()) for _ in groups]

    def coupling(pi: Sequence[fmpq]) -> Chances:
        chances = _independently(pi)
        for group, weight in zip(groups, weights, strict=True):
            if all(0 < pi[i] < 1 for i in group):
                tilt = {
                    s: p * weight / prod(pi[i] if s >> i & 1 else pi[i] - 1 for i in group)
                    for s, p in _independently(pi).items()
                }
                room = abs(weight) * min(chances[s] / -x for s, x in tilt.items() if x < 0)
                chances = {s: p + room * tilt[s] for s, p in chances.items()}
        return chances

    return _coupled(pi, coupling)


def _srs(request: Request) -> Plan | None:
    if comb(request.size, request.n) > request.samples:
        return None
    samples = subsets(request.size, request.n)
    design = Design(request.size, dict.fromkeys(samples, fmpq(1, len(samples))))
    return Plan({}, lambda _: design)


def _weighted(request: Request, samples: Iterable[int]) -> Plan:
    heaviest = (
        request.random.choice((request.grain - 1, request.grain**2))
        if request.grain > 4
        else request.grain - 1
    )
    return listed(request.size, {s: request.random.randint(1, heaviest) for s in samples})


def _all_of_one_size(request: Request) -> Plan | None:
    fits = comb(request.size, request.n) <= request.samples
    return _weighted(request, subsets(request.size, request.n)) if fits else None


def _few_of_one_size(request: Request) -> Plan:
    size, n, order = request.size, request.n, request.shuffled()
    covering = [_mask((order * 2)[start : start + n]) for start in range(0, size, n)]
    extra = (_mask(request.shuffled()[:n]) for _ in range(request.random.randrange(3)))
    return _weighted(request, [*covering, *extra])


def _all_samples(request: Request) -> Plan | None:
    samples = range(request.random.randrange(2), 1 << request.size)
    return _weighted(request, samples) if 1 << request.size <= request.samples else None


def _few_samples(request: Request) -> Plan:
    random, everyone = request.random, (1 << request.size) - 1
    count = random.randint(1, max(1, min(request.grain, request.samples - 1)))
    samples = [random.getrandbits(request.size) for _ in range(count)]
    missed = everyone & ~_mask({i for sample in samples for i in members(sample)})
    return _weighted(request, [*samples, random.choice((missed, everyone))])


def _all_or_nothing(request: Request) -> Plan:
    def coupling(pi: Sequence[fmpq]) -> Chances:
        chances: Chances = {}
        for low, high in pairwise(sorted([fmpq(0), *pi, ONE])):
            if low < high:
                chances[_mask(i for i, x in enumerate(pi) if x >= high)] = high - low
        return chances

    return _coupled([request.chance() for _ in range(request.size)], coupling)


def _partly_systematic(request: Request) -> Plan:
    order = request.shuffled()
    return _coupled(
        request.marginals(), lambda pi: _mixed(HALF, _independently(pi), _systematically(pi, order))
    )


def _unequal_fixed_size(request: Request) -> Plan:
    """Systematic sampling, mixed with simple random sampling so that pairs are possible."""
    size, n, order = request.size, request.n, request.shuffled()
    rate, few = fmpq(n, size), _few_of_one_size(request)
    simple = subsets(size, n) if comb(size, n) <= request.samples and n < size else []

    def coupling(pi: Sequence[fmpq]) -> Chances:
        weight = min(min(x / rate, (1 - x) / (1 - rate)) for x in pi) / 2 if simple else fmpq(0)
        rest = _systematically([(x - weight * rate) / (1 - weight) for x in pi], order)
        return _mixed(weight, {sample: fmpq(1, len(simple)) for sample in simple}, rest)

    start = few.build(few.dials)
    pi = [(x + rate) / 2 for x in start.marginals] if start else [rate] * size
    return _coupled(pi, coupling, n)


Family = Callable[[Request], Plan | None]
_FIXED_SIZE: tuple[Family, ...] = (_all_of_one_size, _few_of_one_size, _srs, _unequal_fixed_size)
FAMILIES: Mapping[DesignClass, tuple[Family, ...]] = {
    DesignClass.SRS: (_srs,),
    DesignClass.FIXED_SIZE: _FIXED_SIZE,
    DesignClass.BERNOULLI: (_bernoulli,),
    DesignClass.POISSON: (_poisson,),
    DesignClass.PAIRWISE_INDEPENDENT: (_pairwise_independent, _poisson),
    DesignClass.ANY: (
        _all_samples,
        _few_samples,
        _poisson,
        _all_or_nothing,
        _partly_systematic,
        _pairwise_independent,
        _bernoulli,
        *_FIXED_SIZE,
    ),
}
