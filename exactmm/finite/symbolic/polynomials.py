"""Laurent polynomials in numbered atoms, in inclusion indicators (I² = I) and in signs (ε² = 1).

A monomial is three integers: the mask of its indicators, the mask of its signs, and its atoms'
exponents as signed 16-bit digits. To multiply two is then one OR, one XOR and one addition. An
atom takes a negative exponent only where it is known not to be zero.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import lru_cache
from typing import TypeVar

from flint import fmpq, fmpq_mpoly_ctx

Monomial = tuple[int, int, int]
Key = TypeVar("Key", bound=Hashable)

UNIT: Monomial = (0, 0, 0)
_SIGNS = (fmpq(1), fmpq(-1))
DIGIT = 16
MAX_EXPONENT = 512
MAX_PRODUCT = 400_000  # pairs of terms in one multiplication
MAX_COEFFICIENT_BITS = 20_000
MAX_NUMBER_BITS = 1 << 18  # of a single term
# FLINT cannot be interrupted, so it is given only what it factors at once.
MAX_FACTORED_TERMS = 600
MAX_FACTORED_DEGREE = 24
MAX_FACTORED_VARIABLES = 48


class TooLarge(Exception):
    """An expansion has outgrown a limit."""


def bits(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def packed(atom: int, exponent: int = 1) -> int:
    return exponent << DIGIT * atom


@lru_cache(maxsize=1 << 16)
def powers(exponents: int) -> dict[int, int]:
    """Each atom's exponent, if it is not 0. The result is shared: do not change it."""
    found = {}
    while exponents:
        atom = ((exponents & -exponents).bit_length() - 1) // DIGIT
        found[atom] = (((exponents >> DIGIT * atom) + 0x8000) & 0xFFFF) - 0x8000
        exponents -= packed(atom, found[atom])
    return found


class Polynomial:
    """Immutable. ``terms`` holds no zero coefficient."""

    __slots__ = ("_atoms", "_factors", "_hash", "terms")

    def __init__(self, terms: dict[Monomial, fmpq]) -> None:
        self.terms = terms
        self._hash: int | None = None
        self._atoms: frozenset[int] | None = None
        self._factors: tuple[fmpq, dict[Polynomial, int]] | None = None

    def __hash__(self) -> int:
        if self._hash is None:
            # Hashing a rational is slow, and the monomials tell most polynomials apart.
            first = self.terms[min(self.terms)] if self.terms else _SIGNS[0]
            self._hash = hash((frozenset(self.terms), str(first)))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __len__(self) -> int:
        return len(self.terms)

    def __repr__(self) -> str:
        shown = (f"{c}·I{i:b}·ε{s:b}·{powers(e)}" for (i, s, e), c in self.terms.items())
        return " + ".join(shown) or "0"

    def __add__(self, other: Polynomial) -> Polynomial:
        return total((self, other))

    def __sub__(self, other: Polynomial) -> Polynomial:
        return total((self, -other))

    def __neg__(self) -> Polynomial:
        return Polynomial({monomial: -c for monomial, c in self.terms.items()})

    def __mul__(self, other: Polynomial) -> Polynomial:
        if other is ONE or self is ONE:
            return self if other is ONE else other
        if len(self.terms) * len(other.terms) > MAX_PRODUCT:
            raise TooLarge
        if len(self.terms) == 1 and (number := self.terms.get(UNIT)) in _SIGNS:
            return other if number == 1 else -other
        terms: dict[Monomial, fmpq] = {}
        for (i, s, e), a in self.terms.items():
            for (j, t, f), b in other.terms.items():
                key = (i | j, s ^ t, e + f)
                known = terms.get(key)
                terms[key] = a * b if known is None else known + a * b
        return _bounded({monomial: c for monomial, c in terms.items() if c})

    def __pow__(self, exponent: int) -> Polynomial:
        if exponent < 2:
            return self if exponent else ONE
        if exponent > MAX_COEFFICIENT_BITS:
            raise TooLarge
        half = self ** (exponent // 2)
        return half * half * self ** (exponent % 2)

    def scaled(self, factor: fmpq | int) -> Polynomial:
        return Polynomial({m: c * factor for m, c in self.terms.items()}) if factor else ZERO

    @property
    def number(self) -> fmpq | None:
        """The value, if this is a constant."""
        if len(self.terms) > 1:
            return None
        return self.terms.get(UNIT) if self.terms else fmpq(0)

    @property
    def atoms(self) -> frozenset[int]:
        if self._atoms is None:
            self._atoms = frozenset(atom for _, _, e in self.terms for atom in powers(e))
        return self._atoms

    @property
    def masks(self) -> tuple[int, int]:
        """The indicators and the signs that occur."""
        indicators = signs = 0
        for i, s, _ in self.terms:
            indicators, signs = indicators | i, signs | s
        return indicators, signs

    def grouped(self, key: Callable[[Monomial], Key]) -> dict[Key, Polynomial]:
        groups: dict[Key, dict[Monomial, fmpq]] = {}
        for monomial, c in self.terms.items():
            groups.setdefault(key(monomial), {})[monomial] = c
        return {name: Polynomial(terms) for name, terms in groups.items()}

    def coefficients(self, atom: int) -> dict[int, Polynomial]:
        """The coefficient of each power of an atom."""
        groups = self.grouped(lambda monomial: powers(monomial[2]).get(atom, 0))
        return {k: group * variable(atom, -k) for k, group in groups.items()}

    def monic(self) -> tuple[fmpq, Polynomial]:
        """A number times a polynomial that is the same for all non-zero multiples of this one."""
        leading = self.terms[max(self.terms)]
        return leading, self if leading == 1 else self.scaled(1 / leading)

    def factors(self) -> tuple[fmpq, dict[Polynomial, int]]:
        """A number, and monic factors with their exponents. Large factors may be reducible."""
        if self._factors is None:
            self._factors = _factored(self) if self.terms else (fmpq(0), {})
        return self._factors


def constant(value: fmpq | int) -> Polynomial:
    return Polynomial({UNIT: fmpq(value)} if value else {})


def term(monomial: Monomial) -> Polynomial:
    return ONE if monomial == UNIT else Polynomial({monomial: fmpq(1)})


def variable(atom: int, exponent: int = 1) -> Polynomial:
    return term((0, 0, packed(atom, exponent)))


def total(parts: Iterable[Polynomial]) -> Polynomial:
    terms: dict[Monomial, fmpq] = {}
    for part in parts:
        if not terms:
            terms.update(part.terms)
            continue
        for monomial, c in part.terms.items():
            if (known := terms.get(monomial)) is None:
                terms[monomial] = c
            elif combined := known + c:
                terms[monomial] = combined
            else:
                del terms[monomial]
    return Polynomial(terms)


def product(parts: Iterable[Polynomial]) -> Polynomial:
    result = ONE
    for part in sorted(parts, key=len):
        result *= part
    return result


def _bounded(terms: dict[Monomial, fmpq]) -> Polynomial:
    """Refuse exponents long before a digit could carry into the next."""
    if terms:
        exponents = [e for _, _, e in terms]
        bias, overflow = _guards(max(map(int.bit_length, exponents)) // DIGIT + 1)
        if any((e + bias) & overflow for e in exponents):
            raise TooLarge
        allowed = MAX_COEFFICIENT_BITS if len(terms) > 1 else MAX_NUMBER_BITS
        if max(map(fmpq.height_bits, terms.values())) > allowed:
            raise TooLarge
    return Polynomial(terms)


@lru_cache(maxsize=1024)
def _guards(digits: int) -> tuple[int, int]:
    ones = (packed(digits) - 1) // 0xFFFF
    return ones * MAX_EXPONENT, ones * (0x10000 - 2 * MAX_EXPONENT)


@lru_cache(maxsize=2048)  # the same ones recur at each size
def _factored(value: Polynomial) -> tuple[fmpq, dict[Polynomial, int]]:
    exponents = [powers(e) for _, _, e in value.terms]
    lowest = {atom: min(each.get(atom, 0) for each in exponents) for atom in sorted(value.atoms)}
    found = {variable(atom): k for atom, k in lowest.items() if k}
    rest = value * term((0, 0, -sum(packed(*item) for item in lowest.items())))
    if (number := rest.number) is not None:
        return number, found
    number, parts = _split(rest)
    for part, k in parts:
        leading, monic = part.monic()
        number, found[monic] = number * leading**k, k
    return number, found


def _split(value: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """Factor a polynomial that no atom divides, with indicators and signs as plain variables."""
    indicators, signs = (list(bits(mask)) for mask in value.masks)
    atoms, exponents = sorted(value.atoms), [powers(e) for _, _, e in value.terms]
    count = len(indicators) + len(signs) + len(atoms)
    weights: Counter[int] = Counter()
    for each in exponents:
        weights.update(each)
    if (
        1 in weights.values()  # linear in an atom, with a monomial for its coefficient
        or len(value) > MAX_FACTORED_TERMS
        or count > MAX_FACTORED_VARIABLES
        or max(sum(each.values()) for each in exponents) > MAX_FACTORED_DEGREE
    ):
        return fmpq(1), [(value, 1)]

    def spread(monomial: Monomial) -> tuple[int, ...]:
        i, s, e = monomial
        flags = [i >> k & 1 for k in indicators] + [s >> k & 1 for k in signs]
        return (*flags, *(powers(e).get(atom, 0) for atom in atoms))

    def gathered(degrees: Iterable[int]) -> Monomial:
        each = map(int, degrees)
        i, s = (sum(next(each) << k for k in places) for places in (indicators, signs))
        return i, s, sum(packed(atom, next(each)) for atom in atoms)

    ring = fmpq_mpoly_ctx.get(("x", count), "lex")
    number, parts = ring.from_dict({spread(m): c for m, c in value.terms.items()}).factor()
    return number, [(Polynomial({gathered(d): c for d, c in f.terms()}), int(k)) for f, k in parts]


ZERO, ONE = constant(0), constant(1)
