"""The generic design of each class.

Its coordinates are the inclusion probabilities π_A, which are what an expectation needs and what
formulas divide by. The probabilities p(s) become unknowns only if something asks for them.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, permutations
from itertools import product as tuples
from math import factorial, perm

from flint import fmpq

from exactmm.finite.shapes import FIXED_SIZE, Shape
from exactmm.finite.symbolic.atoms import SAMPLE_BIT, Atom, Atoms
from exactmm.finite.symbolic.facts import NONNEGATIVE, NULL, POSITIVE, Fact
from exactmm.finite.symbolic.polynomials import (
    ONE,
    ZERO,
    Polynomial,
    TooLarge,
    bits,
    constant,
    product,
    total,
)
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass

INDEPENDENT = (DesignClass.POISSON, DesignClass.BERNOULLI)
MAX_CELL_UNITS = 3
MAX_LISTED_SIZE = 12
MAX_OUTCOMES = 1 << MAX_LISTED_SIZE


def generic(
    kind: DesignClass, shape: Shape, atoms: Atoms, group: int | None = None
) -> GenericDesign:
    """The generic design of a class: among the units, or within one group."""
    return (GenericDraws if kind in WITH_REPLACEMENT else GenericDesign)(kind, shape, atoms, group)


class GenericDesign:
    """Any design of one class on so many members; with samples of size n, if the class fixes it."""

    def __init__(self, kind: DesignClass, shape: Shape, atoms: Atoms, group: int | None) -> None:
        self.size, self.draws, self.atoms, self._group = shape.size, shape.n, atoms, group
        self.n = shape.n if kind in FIXED_SIZE else None
        uniform = self.n == self.size or kind == DesignClass.ONE
        self.kind = DesignClass.SRS if uniform else kind
        self._inclusions: dict[int, Polynomial] = {0: ONE}
        self._enumerated = False

    def outcomes(self, *, in_order: bool) -> list[tuple[Polynomial, int]]:
        """Each sample with its probability. In order, each draw has a mask above the sample's."""
        if not in_order:
            return [(self.probability(sample), sample) for sample in self.samples]
        if self.size**self.draws > MAX_OUTCOMES:
            raise TooLarge
        return [
            (
                p,
                sum({1 << i for i in order})
                | sum(1 << self.draw_bit(*x) for x in enumerate(order)),
            )
            for p, order in self._orders()
        ]

    def draw_bit(self, draw: int, member: int) -> int:
        return self.size * (draw + 1) + member

    def _orders(self) -> Iterator[tuple[Polynomial, tuple[int, ...]]]:
        for sample in self.samples:
            each = self.probability(sample).scaled(fmpq(1, factorial(self.draws)))
            yield from ((each, order) for order in permutations(bits(sample)))

    def chance(self, member: int) -> Polynomial:
        """That one draw gives this member."""
        return constant(fmpq(1, self.size))

    def _atom(self, name: str, members: int, rank: int, signs: int) -> Polynomial:
        """Only among the units is an inclusion probability the mean of a monomial."""
        if self._group is not None:
            return self.atoms.named(
                (name, members, self._group), Atom(1 << self._group, rank), signs
            )
        mean = (SAMPLE_BIT, (members, 0, 0)) if name == "inclusion" else None
        return self.atoms.named((name, members), Atom(members, rank, mean=mean), signs)

    @property
    def samples(self) -> list[int]:
        """The samples that some design of the class can draw."""
        return [s for s in self.subsets if self.n in (None, s.bit_count())]

    @property
    def subsets(self) -> range:
        if self.size > MAX_LISTED_SIZE:
            raise TooLarge
        return range(1 << self.size)

    @property
    def expected_size(self) -> Polynomial:
        if self.n is not None:
            return constant(self.n)
        return total(self.inclusion(1 << i) for i in range(self.size))

    def inclusion(self, units: int) -> Polynomial:
        if units not in self._inclusions:
            self._inclusions[units] = self._inclusion(units, units.bit_count())
        return self._inclusions[units]

    def _inclusion(self, units: int, order: int) -> Polynomial:
        if self.n is not None and self.kind == DesignClass.SRS:
            return constant(fmpq(perm(self.n, order), perm(self.size, order)))
        if self.n is not None and order > self.n:
            return ZERO
        pair = order == 2 and self.kind == DesignClass.PAIRWISE_INDEPENDENT
        if order > 1 and (pair or self.kind in INDEPENDENT):
            return product(self.inclusion(1 << i) for i in bits(units))
        if self.kind == DesignClass.BERNOULLI:
            return self._atom("rate", 0, 1, POSITIVE)
        return self._atom("inclusion", units, order, POSITIVE if order == 1 else NONNEGATIVE)

    def probability(self, sample: int) -> Polynomial:
        if self.n not in (None, sample.bit_count()):
            return ZERO
        if self.kind == DesignClass.SRS:
            return self.inclusion(sample)
        self._enumerated = True
        if self.kind in INDEPENDENT:
            chances = (self.inclusion(1 << i) for i in range(self.size))
            return product(x if sample >> i & 1 else self._miss(x) for i, x in enumerate(chances))
        return self._atom("probability", sample, self.size + 1, NONNEGATIVE)

    def _miss(self, chance: Polynomial) -> Polynomial:
        """1 − π_i as an atom, so that p(s) is one term with a plain sign."""
        return self.atoms.opaque("miss", [chance], NONNEGATIVE)

    def equations(self) -> Iterator[Fact]:
        """The relations among the coordinates that are in use."""
        if self._enumerated and self.kind in INDEPENDENT:
            for chance in map(self.inclusion, self._of_order(1)):
                yield Fact(chance + self._miss(chance) - ONE, NULL)
        elif self._enumerated:
            pairs = self._of_order(2) if self.kind == DesignClass.PAIRWISE_INDEPENDENT else []
            for units in sorted({*self._inclusions, *self._of_order(1), *pairs}):
                chances = (self.probability(s) for s in self.samples if s & units == units)
                yield Fact(total(chances) - self.inclusion(units), NULL)
        elif self.n is not None and self.kind == DesignClass.FIXED_SIZE:
            # E[I_A |S|] = n π_A
            for order in range(min(max(map(int.bit_count, self._inclusions)), self.n)):
                for units in self._of_order(order):
                    self.atoms.budget.check()
                    joint = total(self.inclusion(units | 1 << j) for j in range(self.size))
                    yield Fact(joint - self.inclusion(units).scaled(self.n), NULL)

    def bounds(self) -> Iterator[Fact]:
        """That each pattern of inclusion on a few units has a probability of at least 0."""
        widest = 1 if self.kind in INDEPENDENT else MAX_CELL_UNITS
        singles = self._of_order(1) if len(self._inclusions) > 1 else []
        for units in sorted({*self._inclusions, *singles}):
            if 0 < units.bit_count() <= widest and self.kind != DesignClass.SRS:
                parts = [0]
                for i in bits(units):
                    parts += [part | 1 << i for part in parts]
                for cell in parts[:-1]:
                    terms = (
                        self.inclusion(part).scaled((-1) ** (part ^ cell).bit_count())
                        for part in parts
                        if part & cell == cell
                    )
                    yield Fact(total(terms), NONNEGATIVE)

    def _of_order(self, order: int) -> list[int]:
        return [sum(1 << i for i in chosen) for chosen in combinations(range(self.size), order)]


class GenericDraws(GenericDesign):
    """Independent draws. Its coordinates are the chances, and the π_A that follow from them."""

    @property
    def samples(self) -> list[int]:
        return [s for s in self.subsets if 0 < s.bit_count() <= self.draws]

    def chance(self, member: int) -> Polynomial:
        if self.kind == DesignClass.SRS_REPLACEMENT:
            return super().chance(member)
        return self._atom("chance", 1 << member, 0, POSITIVE)

    def _orders(self) -> Iterator[tuple[Polynomial, tuple[int, ...]]]:
        orders = tuples(range(self.size), repeat=self.draws)
        return ((product(map(self.chance, order)), order) for order in orders)

    def _hitting(self, needed: int, allowed: Polynomial) -> Polynomial:
        """That all draws fall where one has the chance ``allowed``, and hit each needed member."""
        avoided = (s for s in self.subsets if s & needed == s)
        return total(
            ((allowed - total(map(self.chance, bits(s)))) ** self.draws).scaled(
                (-1) ** s.bit_count()
            )
            for s in avoided
        )

    def probability(self, sample: int) -> Polynomial:
        return self._hitting(sample, total(map(self.chance, bits(sample))))

    def _inclusion(self, units: int, order: int) -> Polynomial:
        if self.kind == DesignClass.SRS_REPLACEMENT or order > self.draws:
            return self._hitting(units, ONE)
        return self._atom("inclusion", units, order, POSITIVE)

    def equations(self) -> Iterator[Fact]:
        yield Fact(total(map(self.chance, range(self.size))) - ONE, NULL)
        for units, inclusion in self._inclusions.items():
            yield Fact(inclusion - self._hitting(units, ONE), NULL)
