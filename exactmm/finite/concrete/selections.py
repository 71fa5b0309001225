"""A design in exact numbers. A set of members is a bit mask.

A large design is held by symmetry. Its members fall into *blocks*, within which any two can be
swapped, so that a sample's probability depends only on how many it takes from each block. One
sample then stands for its whole *orbit*: the one that takes the first members of each block.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, permutations, product
from math import comb, factorial, perm, prod

from flint import fmpq

from exactmm.finite.concrete.surds import NoValue
from exactmm.finite.shapes import Shape
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass

MAX_OUTCOMES = 20_000  # that are ever listed for one selection
ZERO, ONE = fmpq(0), fmpq(1)

Chances = dict[int, fmpq]
Cells = tuple[int, ...]  # a partition of the members


def members(mask: int) -> tuple[int, ...]:
    return tuple(i for i in range(mask.bit_length()) if mask >> i & 1)


def mask_of(units: Iterable[int]) -> int:
    return sum({1 << i for i in units})


def first(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def singletons(size: int) -> Cells:
    return tuple(1 << i for i in range(size))


def refined(cells: Cells, marks: Iterable[int]) -> Cells:
    """The cells, each cut into what is inside and what is outside every mark."""
    for mark in marks:
        cells = tuple(part for cell in cells for part in (cell & mark, cell & ~mark) if part)
    return cells


def leading(cell: int, count: int) -> int:
    """The first so many members of a cell."""
    run = ((1 << count) - 1) << first(cell)
    return run if run & cell == run else mask_of(members(cell)[:count])


def orbits(cells: Cells, count: int | None = None) -> list[tuple[int, int]]:
    """One subset for each way to take members from the cells, and how many are like it."""
    sizes = [cell.bit_count() for cell in cells]
    free = sizes if count is None else sizes[:-1]
    if prod(size + 1 for size in free) > MAX_OUTCOMES:
        raise NoValue
    found = []
    for counts in product(*(range(size + 1) for size in free)):
        if count is not None and not 0 <= count - sum(counts) <= sizes[-1]:
            continue
        taken = counts if count is None else (*counts, count - sum(counts))
        found.append((sum(map(leading, cells, taken)), prod(map(comb, sizes, taken))))
    return found


@dataclass(frozen=True, kw_only=True)
class Selection(Shape):
    """The possible samples and their probabilities; with ``blocks``, those of whole orbits.

    ``chances`` are those of one draw, if it is made with replacement. ``groups`` has the
    selection within each member.
    """

    probabilities: Mapping[int, fmpq]
    blocks: Cells = ()
    chances: tuple[fmpq, ...] = ()
    groups: tuple[Selection, ...] = ()
    # What has been computed from the first three alone.
    _known: dict[object, object] = field(default_factory=dict, compare=False, repr=False)

    @staticmethod
    def of(size: int, probabilities: Mapping[int, fmpq], blocks: Cells = ()) -> Selection:
        possible = {sample: p for sample, p in probabilities.items() if p}
        sizes = {sample.bit_count() for sample in possible}
        n = min(sizes) if len(sizes) == 1 else 0
        return Selection(size, n, probabilities=possible, blocks=blocks)

    @staticmethod
    def by_draws(chances: Sequence[fmpq], n: int, blocks: Cells = ()) -> Selection:
        """n draws with replacement: each hits a member again, or a new one of some block."""
        cells, hit = blocks or singletons(len(chances)), {0: ONE}
        for _ in range(n):
            before, hit = hit, {}
            for (sample, p), cell in product(before.items(), cells):
                old, new, each = sample & cell, cell & ~sample, p * chances[first(cell)]
                for after, ways in ((sample, old), (sample | new & -new, new)):
                    if ways:
                        hit[after] = hit.get(after, 0) + each * ways.bit_count()
        return replace(Selection.of(len(chances), hit, blocks), n=n, chances=tuple(chances))

    @property
    def cells(self) -> Cells:
        return self.blocks or singletons(self.size)

    def like(self, member: int) -> int:
        """The first member of its block."""
        return next((first(block) for block in self.blocks if block >> member & 1), member)

    def representative(self, sample: int) -> int:
        return sum(leading(x, (sample & x).bit_count()) for x in self.blocks) or sample

    def orbit_size(self, sample: int) -> int:
        return prod(comb(x.bit_count(), (sample & x).bit_count()) for x in self.blocks)

    def probability(self, sample: int) -> fmpq:
        """That of this very sample."""
        return self.probabilities.get(self.representative(sample), ZERO) / self.orbit_size(sample)

    def inclusion(self, units: int) -> fmpq:
        known = self._known.get(units)
        if isinstance(known, fmpq):
            return known
        if (like := self.representative(units)) != units:
            return self.inclusion(like)
        total = sum((p for s, p in self._given(units) if s & units == units), ZERO)
        self._known[units] = total
        return total

    def _given(self, units: int) -> Iterable[tuple[int, fmpq]]:
        """Each orbit's probability, less that of its samples which lack one of these units."""
        if not self.blocks:
            return self.probabilities.items()
        needs = [(block, (units & block).bit_count()) for block in self.blocks]
        ways = prod(perm(block.bit_count(), k) for block, k in needs)
        return (
            (s, p * prod(perm((s & block).bit_count(), k) for block, k in needs) / ways)
            for s, p in self.probabilities.items()
        )

    @property
    def marginals(self) -> list[fmpq]:
        return [self.inclusion(1 << i) for i in range(self.size)]

    @cached_property
    def expected_size(self) -> fmpq:
        return sum((p * sample.bit_count() for sample, p in self.probabilities.items()), ZERO)

    @property
    def is_census(self) -> bool:
        return list(self.probabilities) == [(1 << self.size) - 1]

    def chance(self, member: int) -> fmpq:
        """That one draw gives this member."""
        return self.chances[member] if self.chances else fmpq(1, self.size)

    def samples(self, marks: Iterable[int] = ()) -> Iterable[tuple[int, fmpq]]:
        """One of each set of samples that the marks do not tell apart, with their probability."""
        cells = refined(self.blocks, marks)
        if cells == self.blocks:
            return self.probabilities.items()
        found = []
        for sample, p in self.probabilities.items():
            splits = (
                orbits(tuple(x for x in cells if x & block), (sample & block).bit_count())
                for block in self.blocks
            )
            each = p / self.orbit_size(sample)
            for parts in product(*splits):
                found.append((sum(x for x, _ in parts), each * prod(ways for _, ways in parts)))
            if len(found) > MAX_OUTCOMES:
                raise NoValue
        return found

    def listed(self) -> Selection:
        """The same selection with every sample written out."""
        if not self.blocks:
            return self
        if sum(map(self.orbit_size, self.probabilities)) > MAX_OUTCOMES:
            raise NoValue
        table = {x: self.probability(s) for s in self.probabilities for x in self._orbit(s)}
        return replace(self, probabilities=table, blocks=(), _known={})

    def _orbit(self, sample: int) -> Iterator[int]:
        parts = (combinations(members(x), (sample & x).bit_count()) for x in self.blocks)
        return (sum(map(mask_of, chosen)) for chosen in product(*parts))

    def outcome_count(self, *, in_order: bool) -> int:
        if not in_order:
            return len(self.probabilities)
        return (
            int(self.size**self.n) if self.chances else len(self.probabilities) * factorial(self.n)
        )

    @cached_property
    def sequences(self) -> list[tuple[int, fmpq]]:
        """Each order of draws. Above the sample's mask, each draw has a mask of its own."""
        if self.blocks or self.outcome_count(in_order=True) > MAX_OUTCOMES:
            raise NoValue
        orders: Iterable[tuple[tuple[int, ...], fmpq]]
        if self.chances:
            draws = product(range(self.size), repeat=self.n)
            orders = ((x, prod((self.chances[i] for i in x), start=ONE)) for x in draws)
        else:
            each = ((members(s), p / factorial(self.n)) for s, p in self.probabilities.items())
            orders = ((x, p) for sample, p in each for x in permutations(sample))
        return [
            (mask_of((*x, *(self.draw_bit(j, i) for j, i in enumerate(x)))), p) for x, p in orders
        ]

    def draw_bit(self, draw: int, member: int) -> int:
        return self.size * (draw + 1) + member

    def belongs_to(self, kind: DesignClass) -> bool:
        """Whether this is a probability distribution with every π_i > 0, and of that class."""
        if kind not in self._known:
            self._known[kind] = self._is_design() and self._is_of_class(kind)
        return bool(self._known[kind])

    def _is_design(self) -> bool:
        pi = (self.inclusion(cell & -cell) for cell in self.cells)
        return self.inclusion(0) == 1 and all(p > 0 for p in (*self.probabilities.values(), *pi))

    def _is_of_class(self, kind: DesignClass) -> bool:
        if self.chances or kind in WITH_REPLACEMENT:
            equal = all(p == self.chances[0] for p in self.chances)
            return bool(self.chances) and kind in WITH_REPLACEMENT[: 2 if equal else 1]
        pi = [self.inclusion(cell & -cell) for cell in self.cells]
        match kind:
            case DesignClass.FIXED_SIZE:
                return self.n > 0
            case DesignClass.ALL:
                return self.is_census
            case DesignClass.SRS | DesignClass.ONE:
                ways = comb(self.size, self.n if kind == DesignClass.SRS else 1)
                uniform = all(self.probability(s) * ways == 1 for s in self.probabilities)
                return uniform and (self.n > 0 if kind == DesignClass.SRS else self.n == 1)
            case DesignClass.POISSON | DesignClass.BERNOULLI:
                equal = kind == DesignClass.POISSON or all(x == pi[0] for x in pi)
                return equal and all(
                    self.probability(s)
                    == prod(
                        x ** (s & cell).bit_count() * (1 - x) ** (cell & ~s).bit_count()
                        for x, cell in zip(pi, self.cells, strict=True)
                    )
                    for s in self.probabilities
                )
            case DesignClass.PAIRWISE_INDEPENDENT:
                units = [1 << i for cell in self.cells for i in members(cell)[:2]]
                return all(
                    self.inclusion(i | j) == self.inclusion(i) * self.inclusion(j)
                    for i, j in combinations(units, 2)
                )
        return True


def independently(pi: Sequence[fmpq], blocks: Cells = ()) -> Chances:
    """Poisson sampling. With ``blocks``, ``pi`` has one probability for each block."""
    chances = {0: ONE}
    for x, cell in zip(pi, blocks or singletons(len(pi)), strict=True):
        size = cell.bit_count()
        taken = ((k, comb(size, k) * x**k * (1 - x) ** (size - k)) for k in range(size + 1))
        outcomes = [(leading(cell, k), p) for k, p in taken if p]
        chances = {s | part: p * q for s, p in chances.items() for part, q in outcomes}
    return chances
