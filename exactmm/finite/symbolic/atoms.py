"""The unknowns of an expansion: symbols, and the values of whatever is not a polynomial.

Each atom stands for a real number that may vary with the sample and the signs. What makes it
more than an arbitrary number is recorded as statements that hold on every possible sample and
for all signs.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from operator import and_, or_

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.symbolic.facts import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    NULL,
    POSITIVE,
    Fact,
    Signs,
    Statement,
    either,
    opposite,
    within,
)
from exactmm.finite.symbolic.polynomials import (
    ONE,
    ZERO,
    Monomial,
    Polynomial,
    TooLarge,
    bits,
    packed,
    product,
    term,
    variable,
)

SAMPLE_BIT = 1  # in a mask of random variables; the higher bits are signs
MAX_ATOMS = 2000
MAX_RADICAND_BITS = 64


@dataclass(frozen=True)
class Atom:
    """``varies`` masks the random variables that an atom may depend on. ``exposed`` masks the signs
    that it may depend on even when their unit is not sampled. An expectation has in ``mean`` the
    mask of what it averages over, and of which monomial. ``units`` and ``rank`` only guide the
    search: equations are solved for the atom of highest rank.
    """

    units: int = 0
    rank: int = 0
    varies: int = 0
    exposed: int = 0
    mean: tuple[int, Monomial] | None = None


class Atoms:
    """The atoms made so far for one population size, and what is known of them."""

    def __init__(self, size: int, budget: Budget) -> None:
        self.size, self.budget = size, budget
        self.table: list[Atom] = []
        self.signs = Signs()
        self.statements: list[Statement] = []
        self._made: dict[Hashable, Polynomial] = {}
        self._sign_vectors: dict[str, int] = {}

    def __getitem__(self, atom: int) -> Atom:
        return self.table[atom]

    def fresh(self, atom: Atom) -> int:
        if len(self.table) >= MAX_ATOMS:
            raise TooLarge
        self.table.append(atom)
        return len(self.table) - 1

    def named(self, key: Hashable, atom: Atom, signs: int = ANY) -> Polynomial:
        """The atom with this key, which must determine its value."""
        if key not in self._made:
            self.signs.atoms[number := self.fresh(atom)] = signs
            self._made[key] = variable(number)
        return self._made[key]

    def sign_bit(self, name: str, unit: int) -> int:
        slot = self._sign_vectors.setdefault(name, len(self._sign_vectors))
        return 2 << (slot * self.size + unit)

    def sign_vector(self, name: str) -> int:
        return self.sign_bit(name, 0) * ((1 << self.size) - 1)

    def variables(self, mask: int) -> list[int]:
        """The masks of the sample and of the whole sign vectors that a mask touches."""
        whole = (SAMPLE_BIT, *map(self.sign_vector, self._sign_vectors))
        return [each for each in whole if each & mask]

    def owners(self, signs: int) -> int:
        """The units that these signs belong to."""
        return reduce(or_, (1 << (bit - 1) % self.size for bit in bits(signs)), 0)

    def function_of(self, *arguments: Polynomial) -> Atom:
        """An atom that depends on whatever these do."""
        units = varies = exposed = 0
        for argument in arguments:
            indicators, signs = argument.masks
            units |= indicators | self.owners(signs)
            varies, exposed = varies | signs | (SAMPLE_BIT if indicators else 0), exposed | signs
            for atom in map(self.table.__getitem__, argument.atoms):
                units, varies = units | atom.units, varies | atom.varies
                exposed |= atom.exposed
        return Atom(units, self.size + 1, varies, exposed)

    def varies(self, value: Polynomial) -> int:
        return self.function_of(value).varies

    def opaque(
        self, name: Hashable, arguments: Sequence[Polynomial], signs: int = ANY
    ) -> Polynomial:
        """The value of a function of which nothing is known but its sign."""
        key = (name, *arguments)
        return self._made.get(key) or self.named(key, self.function_of(*arguments), signs)

    def _define(self, statements: Iterable[Statement]) -> None:
        self.statements.extend(statements)

    def inverse(self, value: Polynomial) -> Polynomial:
        """1/value, which is 0 where the value is. Only factors known not to be 0 will cancel."""
        number, factors = value.factors()
        if not number:
            return ZERO
        parts = (self._inverse(f) ** k if k > 0 else f**-k for f, k in factors.items())
        return product(parts).scaled(1 / number)

    def _inverse(self, factor: Polynomial) -> Polynomial:
        signs = self.signs.of(factor)
        if within(signs, NONZERO) and factor.masks == (0, 0) and len(factor) == 1:
            return term((0, 0, -next(iter(factor.terms))[2]))
        if signs == NEGATIVE:
            return -self._inverse(-factor)
        name = "denominator" if within(signs, NONZERO) else "reciprocal"
        new, atom = (name, factor) not in self._made, self.opaque(name, [factor], signs)
        if name == "denominator":
            self._define([Fact(atom - factor, NULL)] if new else [])
            return term((0, 0, packed(min(atom.atoms), -1)))
        if new:
            vanishing = (Fact(factor, NULL), Fact(atom, NULL))
            self._define(
                either([vanishing, (Fact(factor, NONZERO), Fact(atom * factor - ONE, NULL))])
            )
        return atom

    def extreme(self, values: Sequence[Polynomial], direction: int) -> Polynomial:
        """The greatest of these if ``direction`` is 1, the least if it is −1."""
        kept: list[Polynomial] = []
        for value in values:
            self.budget.check()
            leads = [self.signs.of((value - other).scaled(direction)) for other in kept]
            if all(lead & POSITIVE for lead in leads):
                kept = [x for x, lead in zip(kept, leads, strict=True) if lead & NEGATIVE] + [value]
        if len(kept) == 1:
            return kept[0]
        key = ("extreme", direction, frozenset(kept))
        if key not in self._made:
            turn = opposite if direction < 0 else int
            each = [turn(self.signs.of(value)) for value in kept]
            reaches_zero = all(signs & ~POSITIVE for signs in each) and reduce(or_, each) & NULL
            signs = reduce(or_, each) & POSITIVE | reduce(and_, each) & NEGATIVE | reaches_zero
            atom = self.named(key, self.function_of(*kept), turn(signs))
            self._define(Fact((atom - value).scaled(direction), NONNEGATIVE) for value in kept)
            self._define(either([Fact(atom - value, NULL)] for value in kept))
        return self._made[key]

    def absolute(self, value: Polynomial) -> Polynomial:
        number, factors = value.factors()
        parts = (self._absolute(f) ** abs(k) if k % 2 else f ** abs(k) for f, k in factors.items())
        signed = zip(parts, factors.values(), strict=True)
        return product(f if k > 0 else self.inverse(f) for f, k in signed).scaled(abs(number))

    def _absolute(self, factor: Polynomial) -> Polynomial:
        count, result = len(self.table), self.extreme([factor, -factor], 1)
        if len(self.table) > count:
            self.signs.atoms[count] = POSITIVE | self.signs.of(factor) & NULL
            self._define([Fact(result**2 - factor**2, NULL)])
        return result

    def root(self, value: Polynomial) -> Polynomial:
        """The square root, which is 0 for a negative value."""
        number, factors = value.factors()
        if not number or (number < 0 and not factors):
            return ZERO
        outside = ONE
        for factor, k in factors.items():
            if k % 2 == 0:
                half = self.absolute(factor) ** abs(k // 2)
                outside *= half if k > 0 else self.inverse(half)
        square, rest = _square_part(number)
        odd = (f**k if k > 0 else self.inverse(f**-k) for f, k in factors.items() if k % 2)
        return (outside * self._root(product(odd).scaled(rest), value)).scaled(square)

    def _root(self, radicand: Polynomial, multiple: Polynomial) -> Polynomial:
        """``multiple`` is the radicand times a square."""
        if radicand == ONE:
            return ONE
        signs, count = self.signs.of(radicand), len(self.table)
        if self.signs.of(multiple) == POSITIVE:
            signs = POSITIVE
        atom = self.opaque("root", [radicand], POSITIVE if signs == POSITIVE else NONNEGATIVE)
        if len(self.table) > count:
            real = (Fact(radicand, NONNEGATIVE), Fact(atom**2 - radicand, NULL))
            imaginary = (Fact(radicand, NEGATIVE), Fact(atom, NULL))
            self._define(either([real, imaginary] if signs & NEGATIVE else [real]))
        return atom

    def indicator(self, fact: Fact) -> Polynomial:
        if (settled := self.signs.settle(fact)) != (fact,):
            return ZERO if settled else ONE
        leading, monic = fact.value.monic()
        fact = Fact(monic, fact.signs if leading > 0 else opposite(fact.signs))
        if fact.signs & NULL:
            return ONE - self.indicator(fact.denial)
        count, atom = len(self.table), self.opaque(("indicator", fact.signs), [monic], NONNEGATIVE)
        if len(self.table) > count:
            self._define([Fact(atom**2 - atom, NULL), Fact(ONE - atom, NONNEGATIVE)])
            self._define(either([(fact, Fact(atom - ONE, NULL)), (fact.denial, Fact(atom, NULL))]))
        return atom

    def slack(self, value: Polynomial) -> Polynomial:
        """A new atom, for a quantity that is named in one branch of an argument only."""
        return variable(self.fresh(self.function_of(value)))


def _square_part(number: fmpq) -> tuple[fmpq, fmpq]:
    """Write a number as square² × rest."""
    whole = number.p * number.q
    if whole.bit_length() > MAX_RADICAND_BITS:
        return fmpq(1), number
    square = fmpq(prod(prime ** (k // 2) for prime, k in whole.factor()), number.q)
    return square, number / square**2
