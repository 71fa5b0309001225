"""The generic design of each class.

Its coordinates are the inclusion probabilities π_A, which are what an expectation needs and what
formulas divide by. The probabilities p(s) become unknowns only if something asks for them.
"""

from collections.abc import Iterator
from itertools import combinations
from math import perm

from flint import fmpq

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
from exactmm.logic.terms import DesignClass

FIXED = (DesignClass.FIXED_SIZE, DesignClass.SRS)
INDEPENDENT = (DesignClass.POISSON, DesignClass.BERNOULLI)
MAX_CELL_UNITS = 3
MAX_LISTED_SIZE = 12


class GenericDesign:
    """Any design of one class on ``atoms.size`` units; with samples of size n, if that is fixed."""

    def __init__(self, kind: DesignClass, n: int | None, atoms: Atoms) -> None:
        self.kind = DesignClass.SRS if n == atoms.size else kind
        self.n, self.size, self.atoms = n, atoms.size, atoms
        self._inclusions: dict[int, Polynomial] = {0: ONE}
        self._enumerated = False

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
            return self.atoms.named("rate", Atom(rank=1), POSITIVE)
        atom = Atom(units, order, mean=(SAMPLE_BIT, (units, 0, 0)))
        return self.atoms.named(("inclusion", units), atom, POSITIVE if order == 1 else NONNEGATIVE)

    def probability(self, sample: int) -> Polynomial:
        if self.n not in (None, sample.bit_count()):
            return ZERO
        if self.kind == DesignClass.SRS:
            return self.inclusion(sample)
        self._enumerated = True
        if self.kind in INDEPENDENT:
            chances = (self.inclusion(1 << i) for i in range(self.size))
            return product(x if sample >> i & 1 else self._miss(x) for i, x in enumerate(chances))
        atom = Atom(sample, self.size + 1)
        return self.atoms.named(("probability", sample), atom, NONNEGATIVE)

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
