"""Statements about the sign of a polynomial, and the signs that can be read off at sight."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache

from flint import fmpq

from exactmm.finite.symbolic.polynomials import Monomial, Polynomial, powers, product, variable

# A set of possible signs is a mask of these three bits.
NEGATIVE, NULL, POSITIVE = 1, 2, 4
NONPOSITIVE, NONZERO, NONNEGATIVE, ANY = 3, 5, 6, 7
RELATIONS = {"<": NEGATIVE, "=": NULL, ">": POSITIVE}
RELATIONS |= {"<=": NONPOSITIVE, "!=": NONZERO, ">=": NONNEGATIVE}


def sign_of(number: fmpq) -> int:
    return POSITIVE if number > 0 else NEGATIVE if number else NULL


def opposite(signs: int) -> int:
    return (signs & NEGATIVE) << 2 | signs & NULL | signs >> 2


@cache
def times(first: int, second: int) -> int:
    """The possible signs of a product."""
    like = POSITIVE if first & second & NONZERO else 0
    unlike = NEGATIVE if first & opposite(second) & NONZERO else 0
    return like | unlike | (first | second) & NULL


@cache
def plus(first: int, second: int) -> int:
    """The possible signs of a sum."""
    cancelling = first & opposite(second) & NONZERO
    return ANY if cancelling else (first | second) & NONZERO | first & second & NULL


def raised(signs: int, exponent: int) -> int:
    return signs if exponent % 2 else signs & NULL | (POSITIVE if signs & NONZERO else 0)


def within(signs: int, allowed: int) -> bool:
    return not signs & ~allowed


@dataclass(frozen=True)
class Fact:
    """The value's sign is one of these."""

    value: Polynomial
    signs: int

    @property
    def denial(self) -> Fact:
        return Fact(self.value, ANY & ~self.signs)

    @property
    def upright(self) -> Fact:
        """The same fact with ≥ or > in place of ≤ or <."""
        downward = self.signs in (NEGATIVE, NONPOSITIVE)
        return Fact(-self.value, opposite(self.signs)) if downward else self

    @property
    def atoms(self) -> frozenset[int]:
        return self.value.atoms


@dataclass(frozen=True)
class Alternatives:
    """All the statements of at least one option hold."""

    options: tuple[tuple[Statement, ...], ...]

    @property
    def atoms(self) -> frozenset[int]:
        return frozenset[int]().union(*(part.atoms for option in self.options for part in option))


Statement = Fact | Alternatives
ABSURD = Alternatives(())


def either(options: Iterable[Iterable[Statement]]) -> tuple[Statement, ...]:
    """A disjunction of conjunctions. It reads no further than an option that is plainly true."""
    kept: dict[tuple[Statement, ...], None] = {}
    for option in map(tuple, options):
        match option:
            case ():
                return ()
            case (Alternatives(inner),):
                kept |= dict.fromkeys(inner)
            case _ if ABSURD not in option:
                kept[option] = None
    return next(iter(kept)) if len(kept) == 1 else (Alternatives(tuple(kept)),)


@dataclass
class Signs:
    """The known signs of atoms and of monic polynomials."""

    atoms: dict[int, int] = field(default_factory=dict)
    sums: dict[Polynomial, int] = field(default_factory=dict)

    def copy(self) -> Signs:
        return Signs(dict(self.atoms), dict(self.sums))

    def is_invertible(self, atom: int) -> bool:
        return not self.atoms.get(atom, ANY) & NULL

    def of_monomial(self, monomial: Monomial) -> int:
        indicators, signs, exponents = monomial
        result = (NONZERO if signs else POSITIVE) | (NULL if indicators else 0)
        for atom, k in powers(exponents).items():
            if (known := self.atoms.get(atom, ANY)) != POSITIVE:
                result = times(result, known if k & 1 else raised(known, k))
        return result

    def termwise(self, value: Polynomial) -> int:
        result = NULL
        for monomial, c in value.terms.items():
            result = plus(result, times(sign_of(c), self.of_monomial(monomial)))
            if result == ANY:
                break
        return result

    def of(self, value: Polynomial) -> int:
        result = self.termwise(value)
        if self.sums and value.number is None:
            leading, monic = value.monic()
            result &= times(sign_of(leading), self.sums.get(monic, ANY))
        return result

    def learn(self, fact: Fact) -> None:
        if fact.value.number is None:
            leading, monic = fact.value.monic()
            signs = times(sign_of(leading), fact.signs)
            if len(fact.atoms) == 1 and monic == variable(atom := min(fact.atoms)):
                self.atoms[atom] = self.atoms.get(atom, ANY) & signs
            else:
                self.sums[monic] = self.sums.get(monic, ANY) & signs

    def settle(self, fact: Fact) -> tuple[Statement, ...]:
        """The fact; or nothing if it is plainly true, `ABSURD` if it is plainly false."""
        signs = self.of(fact.value)
        if not signs & fact.signs:
            return (ABSURD,)
        return () if within(signs, fact.signs) else (fact,)

    def simplify(self, fact: Fact) -> tuple[Statement, ...]:
        """Statements equivalent to the fact, without the factors whose signs do not matter."""
        if (settled := self.settle(fact)) != (fact,):
            return settled
        number, factors = fact.value.factors()
        allowed, doubtful, possible = times(sign_of(number), fact.signs), {}, POSITIVE
        for factor, k in factors.items():
            signs = raised(self.of(factor) & (NONZERO if k < 0 else ANY), k)
            if signs in (POSITIVE, NEGATIVE):
                allowed = times(allowed, signs)
            elif signs & NULL or allowed not in (NULL, NONZERO):
                doubtful[factor], possible = k, times(possible, signs)
        if not allowed & possible or within(possible, allowed):
            return () if allowed & possible else (ABSURD,)
        if allowed & possible == NULL:
            roots = (factor for factor in doubtful if self.of(factor) & NULL)
            return (Fact(product(roots), NULL),)
        nonzero = [Fact(factor, NONZERO) for factor in doubtful if not allowed & NULL]
        if allowed == NONZERO:
            return tuple(nonzero)
        # Where it is not zero, a factor counts only for the parity of its exponent.
        kept = (f ** (k % 2 or (2 if allowed & NULL else 0)) for f, k in doubtful.items())
        rest = Fact(product(kept), allowed).upright
        return (rest,) if list(doubtful.values()) == [1] else (*nonzero, rest)
