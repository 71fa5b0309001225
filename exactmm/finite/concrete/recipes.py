"""Random designs of each class, from the plainest to the most general."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise
from math import comb, prod
from random import Random

from flint import fmpq

from exactmm.finite.concrete.candidates import DIAL, Recipe
from exactmm.finite.concrete.selections import (
    ONE,
    Chances,
    Selection,
    independently,
    mask_of,
    members,
)
from exactmm.finite.concrete.worlds import Entry
from exactmm.logic.terms import DesignClass

Coupling = Callable[[Sequence[fmpq]], Chances]  # a design with these inclusion probabilities
HALF = fmpq(1, 2)


@dataclass(frozen=True)
class Request:
    """A design on ``size`` units with about ``samples`` samples at most; of size n, if fixed.

    ``grain`` bounds the denominators and weights. A ``general`` design has no ties and no
    certainty units, if it can be.
    """

    random: Random
    size: int
    n: int
    samples: int
    grain: int
    general: bool = False

    def chance(self) -> fmpq:
        denominator = self.random.randint(2, self.grain)
        if self.grain > 4 and self.random.random() < 0.1:
            return self.random.choice((fmpq(1, self.grain**2), 1 - fmpq(1, self.grain**2)))
        return fmpq(self.random.randrange(1, denominator), denominator)

    def marginals(self) -> list[fmpq]:
        """Now and then with ties or certainty units; as many of those as keep the design small."""
        if self.general and 1 << self.size <= self.samples:
            return [fmpq(k, 4 * self.size + 3) for k in self.weights()]
        style, common = self.random.random(), self.chance()
        pi = [common if style < 0.15 else self.chance() for _ in range(self.size)]
        certain = self.random.randrange(self.size) if style > 0.75 else 0
        for i in self.shuffled()[: max(certain, self.size + 1 - self.samples.bit_length())]:
            pi[i] = ONE
        return pi

    def weights(self) -> list[int]:
        """A whole number for each member."""
        if self.general:
            return self.random.sample(range(1, 4 * self.size), self.size)
        return [self.random.randint(1, self.grain - 1) for _ in range(self.size)]

    def shuffled(self) -> list[int]:
        return self.random.sample(range(self.size), self.size)


def listed(size: int, weights: Mapping[int, fmpq | int]) -> Recipe:
    """These samples in proportion to their weights. The last takes what the dials leave."""
    whole, (*others, last) = sum(map(fmpq, weights.values()), fmpq(0)), weights
    entries = {(DIAL, members(sample)): sample for sample in others}

    def build(dials: Mapping[Entry, fmpq]) -> Selection | None:
        chances = {sample: dials[entry] for entry, sample in entries.items()}
        return _design(size, chances | {last: ONE - sum(chances.values())})

    return Recipe(
        {entry: fmpq(weights[sample]) / whole for entry, sample in entries.items()}, build
    )


def _coupled(pi: Sequence[fmpq], coupling: Coupling, total: int | None = None) -> Recipe:
    dials: dict[Entry, fmpq] = {(DIAL, (i,)): x for i, x in enumerate(pi)}
    totals = ((tuple(dials), total),) if total else ()
    return Recipe(dials, lambda now: _design(len(pi), coupling([now[x] for x in dials])), totals)


def _design(size: int, chances: Chances) -> Selection | None:
    return None if any(p < 0 for p in chances.values()) else Selection.of(size, chances)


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
    return [mask_of(chosen) for chosen in combinations(range(size), n)]


def census(request: Request) -> Recipe:
    return Recipe.fixed(Selection.of(request.size, {(1 << request.size) - 1: ONE}))


def _poisson(request: Request) -> Recipe:
    return _coupled(request.marginals(), independently)


def _bernoulli(request: Request) -> Recipe | None:
    certain = request.random.random() < 0.1 and not request.general
    size, rate = request.size, ONE if certain else request.chance()
    if 1 << size > request.samples:
        return None
    return Recipe(
        {(DIAL, ()): rate}, lambda now: _design(size, independently([now[DIAL, ()]] * size))
    )


def _pairwise_independent(request: Request) -> Recipe | None:
    """Independent sampling, with mass moved between odd and even patterns on 3 units or more."""
    pi, random = request.marginals(), request.random
    uncertain = [i for i in request.shuffled() if pi[i] < 1]
    if len(uncertain) < 3:
        return None
    count = 1 if request.grain <= 4 else 3
    groups = [random.sample(uncertain, random.randint(3, len(uncertain))) for _ in range(count)]
    weights = [random.choice((1, -1)) * (ONE if count == 1 else request.chance()) for _ in groups]

    def coupling(pi: Sequence[fmpq]) -> Chances:
        chances = independently(pi)
        for group, weight in zip(groups, weights, strict=True):
            if all(0 < pi[i] < 1 for i in group):
                tilt = {
                    s: p * weight / prod(pi[i] if s >> i & 1 else pi[i] - 1 for i in group)
                    for s, p in independently(pi).items()
                }
                room = abs(weight) * min(chances[s] / -x for s, x in tilt.items() if x < 0)
                chances = {s: p + room * tilt[s] for s, p in chances.items()}
        return chances

    return _coupled(pi, coupling)


def _srs(request: Request) -> Recipe | None:
    if comb(request.size, request.n) > request.samples:
        return None
    samples = subsets(request.size, request.n)
    return Recipe.fixed(Selection.of(request.size, dict.fromkeys(samples, fmpq(1, len(samples)))))


def _equal_draws(request: Request) -> Recipe | None:
    chances = [fmpq(1, request.size)] * request.size
    return Recipe.fixed(Selection.by_draws(chances, request.n)) if _can_draw(request) else None


def _unequal_draws(request: Request) -> Recipe | None:
    """The last member takes the chance that the dials leave."""
    weights = request.weights()
    dials: dict[Entry, fmpq] = {
        (DIAL, (i,)): fmpq(weight, sum(weights)) for i, weight in enumerate(weights[:-1])
    }

    def build(now: Mapping[Entry, fmpq]) -> Selection | None:
        chances = [now[dial] for dial in dials]
        chances.append(ONE - sum(chances))
        return Selection.by_draws(chances, request.n) if min(chances) > 0 else None

    return Recipe(dials, build) if _can_draw(request) else None


def _can_draw(request: Request) -> bool:
    return (
        request.n == 1 or comb(request.size, min(request.n, request.size // 2)) <= request.samples
    )


def _weighted(request: Request, samples: Iterable[int]) -> Recipe:
    heaviest = (
        request.random.choice((request.grain - 1, request.grain**2))
        if request.grain > 4
        else request.grain - 1
    )
    heaviest = 30 if request.general else heaviest
    return listed(request.size, {s: request.random.randint(1, heaviest) for s in samples})


def _all_of_one_size(request: Request) -> Recipe | None:
    fits = comb(request.size, request.n) <= request.samples
    return _weighted(request, subsets(request.size, request.n)) if fits else None


def _few_of_one_size(request: Request) -> Recipe:
    size, n, order = request.size, request.n, request.shuffled()
    covering = [mask_of((order * 2)[start : start + n]) for start in range(0, size, n)]
    extra = (mask_of(request.shuffled()[:n]) for _ in range(request.random.randrange(3)))
    return _weighted(request, [*covering, *extra])


def _all_samples(request: Request) -> Recipe | None:
    samples = range(request.random.randrange(2), 1 << request.size)
    return _weighted(request, samples) if 1 << request.size <= request.samples else None


def _few_samples(request: Request) -> Recipe:
    random, everyone = request.random, (1 << request.size) - 1
    count = random.randint(1, max(1, min(request.grain, request.samples - 1)))
    samples = [random.getrandbits(request.size) for _ in range(count)]
    missed = everyone & ~mask_of({i for sample in samples for i in members(sample)})
    return _weighted(request, [*samples, random.choice((missed, everyone))])


def _all_or_nothing(request: Request) -> Recipe:
    def coupling(pi: Sequence[fmpq]) -> Chances:
        chances: Chances = {}
        for low, high in pairwise(sorted([fmpq(0), *pi, ONE])):
            if low < high:
                chances[mask_of(i for i, x in enumerate(pi) if x >= high)] = high - low
        return chances

    return _coupled([request.chance() for _ in range(request.size)], coupling)


def _partly_systematic(request: Request) -> Recipe:
    order = request.shuffled()
    return _coupled(
        request.marginals(), lambda pi: _mixed(HALF, independently(pi), _systematically(pi, order))
    )


def _unequal_fixed_size(request: Request) -> Recipe:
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


Maker = Callable[[Request], Recipe | None]
_FIXED_SIZE: tuple[Maker, ...] = (_all_of_one_size, _few_of_one_size, _srs, _unequal_fixed_size)
# The most general of each class comes first.
MAKERS: Mapping[DesignClass, tuple[Maker, ...]] = {
    DesignClass.ALL: (census,),
    DesignClass.ONE: (_srs,),
    DesignClass.SRS: (_srs,),
    DesignClass.SRS_REPLACEMENT: (_equal_draws,),
    DesignClass.REPLACEMENT: (_unequal_draws,),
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
