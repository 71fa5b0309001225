"""Laurent polynomials over the rationals, whose indeterminates ("atoms") are terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from operator import itemgetter, mul

from exactmm.logic.sharing import exactly
from exactmm.logic.terms import Add, Indicator, Multiply, OrderSign, Sign, Term, number
from exactmm.prover.kernel.theorem import Refused, require

Monomial = frozenset[tuple[Term, int]]
Rational = int | Fraction
LARGEST_PRODUCT = 200_000
_is_term = exactly(Term)


class Polynomial(dict[Monomial, Rational]):
    """The non-zero coefficient of each monomial. It cannot be changed, so it can be shared."""

    __setitem__ = __delitem__ = __ior__ = None  # type: ignore[assignment]
    clear = pop = popitem = setdefault = update = None  # type: ignore[assignment]

    @staticmethod
    def total(terms: Iterable[tuple[Monomial, Rational]]) -> Polynomial:
        sums: dict[Monomial, Rational] = {}
        for key, coefficient in terms:
            sums[key] = sums[key] + coefficient if key in sums else coefficient
        return Polynomial(sums if all(sums.values()) else {m: a for m, a in sums.items() if a})

    def __add__(self, other: Polynomial) -> Polynomial:
        return Polynomial.total((*self.items(), *other.items()))

    def __sub__(self, other: Polynomial) -> Polynomial:
        return Polynomial.total((*self.items(), *((m, -a) for m, a in other.items())))

    def __mul__(self, other: Polynomial) -> Polynomial:
        require(len(self) * len(other) <= LARGEST_PRODUCT, "the expansion is too large")
        pairs = ((m, a, n, b) for m, a in self.items() for n, b in other.items())
        return Polynomial.total(
            (_times(m, n) if m and n else m or n, a * b) for m, a, n, b in pairs
        )

    def apply(self, linear: Callable[[Monomial], Polynomial]) -> Polynomial:
        """The image under the linear map that does this to monomials."""
        return Polynomial.total((n, a * b) for m, a in self.items() for n, b in linear(m).items())

    @property
    def value(self) -> Rational | None:
        """The number that a constant polynomial is."""
        return None if any(self) else self.get(frozenset(), 0)

    @property
    def leading(self) -> Monomial:
        return max(self, key=_rank)

    @property
    def term(self) -> Term:
        """The same value as a tree, with everything in a fixed order."""
        ordered = sorted(self, key=_rank, reverse=True)
        return Add(tuple(Multiply((number(self[key]), *factors(key))) for key in ordered))


def monomial(powers: Iterable[tuple[Term, int]]) -> Monomial:
    """The product of these powers, with I² = I and ε² = 1."""
    exponents: dict[Term, int] = {}
    for base, exponent in powers:
        exponents[base] = exponents.get(base, 0) + exponent
    for base, exponent in exponents.items():
        if type(base) in (Sign, OrderSign):
            exponents[base] = exponent % 2
        elif type(base) is Indicator and exponent:
            exponents[base] = 1
    return frozenset(filter(itemgetter(1), exponents.items()))


@lru_cache(maxsize=1 << 16)
def _times(first: Monomial, second: Monomial) -> Monomial:
    return monomial((*_vetted(first), *_vetted(second)))


def quotient(dividend: Monomial, divisor: Iterable[tuple[Term, int]]) -> Monomial:
    return monomial((*dividend, *((base, -exponent) for base, exponent in divisor)))


def constant(value: Rational) -> Polynomial:
    return Polynomial.total([(frozenset(), value.numerator if value.denominator == 1 else value)])


def single(powers: Iterable[tuple[Term, int]]) -> Polynomial:
    return Polynomial({monomial(powers): 1})


def atom(term: Term) -> Polynomial:
    return single([(term, 1)])


def product(polynomials: Iterable[Polynomial]) -> Polynomial:
    return reduce(mul, list(polynomials) or [constant(1)])


@lru_cache(maxsize=1 << 16)
def ordered(powers: Monomial) -> tuple[tuple[Term, int], ...]:
    return tuple(sorted(_vetted(powers), key=lambda power: power[0].spelling))


def factors(powers: Monomial) -> tuple[Term, ...]:
    return tuple(base if exponent == 1 else base**exponent for base, exponent in ordered(powers))


def units(powers: Iterable[tuple[Term, int]]) -> tuple[str, ...]:
    return tuple(sorted({index for base, _ in powers for index in base.units}))


def _vetted(powers: Monomial) -> Monomial:
    """The tactics share these caches, so that nothing but a true monomial may be a key in them."""
    require(type(powers) is frozenset, "it is no monomial")
    for power in powers:
        if not (type(power) is tuple and _is_term(power[0]) and type(power[1]) is int):
            raise Refused("it is no monomial")
    return powers


def _rank(powers: Monomial) -> tuple[int, list[tuple[str, int]]]:
    """Graded lexicographic order."""
    spelled = [(base.spelling, exponent) for base, exponent in reversed(ordered(powers))]
    return sum(exponent for _, exponent in powers), spelled
