"""Expectations, monomial by monomial.

A product of indicators has mean π_A, and an unpaired sign has mean 0. With an arbitrary estimator
δ as a factor the mean is a new atom, such as E[δ I_i ε_i]: a Walsh coefficient that is made only
because some expectation leaves it standing.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from flint import fmpq

from exactmm.finite.symbolic.atoms import SAMPLE_BIT
from exactmm.finite.symbolic.designs import GenericDesign
from exactmm.finite.symbolic.facts import ANY, NONNEGATIVE, NONZERO, NULL, Fact, within
from exactmm.finite.symbolic.polynomials import (
    UNIT,
    ZERO,
    Monomial,
    Polynomial,
    packed,
    powers,
    term,
    total,
)

ROUNDS = 3
MAX_CONSEQUENCES = 600


class Moments:
    def __init__(self, design: GenericDesign) -> None:
        self.design, self.atoms = design, design.atoms
        self._random_parts: dict[tuple[int, int], int] = {}

    def mean(self, value: Polynomial, over: int) -> Polynomial:
        """The mean over the sample and the sign vectors that the mask ``over`` touches."""
        for variable in self.atoms.variables(over):
            self.atoms.budget.check()
            groups: dict[Monomial, dict[Monomial, fmpq]] = {}
            for monomial, c in value.terms.items():
                inside = self._part(monomial, variable)
                outside = monomial[0] ^ inside[0], monomial[1] ^ inside[1], monomial[2] - inside[2]
                groups.setdefault(inside, {})[outside] = c
            means = ((self._moment(inside, variable), rest) for inside, rest in groups.items())
            value = total(mean * Polynomial(rest) for mean, rest in means if mean)
        return value

    def _part(self, monomial: Monomial, over: int) -> Monomial:
        """The factors of a monomial that vary with these random variables."""
        indicators, signs, exponents = monomial
        if (exponents, over) not in self._random_parts:
            varying = (
                item for item in powers(exponents).items() if self.atoms[item[0]].varies & over
            )
            self._random_parts[exponents, over] = sum(packed(*item) for item in varying)
        return (
            indicators if over & SAMPLE_BIT else 0,
            signs & over,
            self._random_parts[exponents, over],
        )

    def _moment(self, monomial: Monomial, over: int) -> Polynomial:
        """The mean of a monomial, all of whose factors vary with ``over``."""
        indicators, signs, exponents = monomial
        if not exponents:
            return ZERO if signs else self.design.inclusion(indicators)
        for number, k in powers(exponents).items():
            if k == 1 and (mean := self.atoms[number].mean) and not mean[0] & over:
                rest = term((indicators, signs, exponents - packed(number)))
                if not self.atoms.varies(rest) & mean[0]:  # Fubini
                    (merged,) = (rest * term(mean[1])).terms
                    return self._moment(merged, over | mean[0])
        factors = self.atoms.function_of(term((0, 0, exponents)))
        if signs & ~factors.varies:
            return ZERO
        # Off the sample, a unit's sign is independent of the other factors, and has mean 0.
        seen = self.atoms.owners(signs & ~factors.exposed)
        inside = (indicators | seen if over & SAMPLE_BIT else 0, signs, exponents)
        varies = factors.varies & ~over
        atom = replace(
            factors,
            rank=factors.rank + sum(powers(exponents).values()) + 1,
            varies=varies,
            exposed=varies if over & SAMPLE_BIT else factors.exposed & varies,
            mean=(over, inside),
        )
        possible = self.atoms.signs.of_monomial(inside)
        possible = ANY if within(NONZERO, possible) else possible
        moment = self.atoms.named(("mean", over, inside), atom, possible)
        return moment if over & SAMPLE_BIT else moment * term((seen, 0, 0))

    def consequences(self, facts: Iterable[Fact]) -> list[Fact]:
        """Means of multiples of facts that hold everywhere, aimed at the moments in use."""
        random = [(fact, self.atoms.varies(fact.value)) for fact in facts if fact.signs != NONZERO]
        random = [(fact, varies) for fact, varies in random if varies]
        found: dict[tuple[Fact, Monomial, int], Fact] = {}

        def add(fact: Fact, multiplier: Monomial, over: int) -> None:
            signs = self.atoms.signs.of_monomial(multiplier)
            allowed = fact.signs == NULL or within(signs, NONNEGATIVE)
            if allowed and (fact, multiplier, over) not in found and len(found) < MAX_CONSEQUENCES:
                mean = self.mean(fact.value * term(multiplier), over)
                found[fact, multiplier, over] = Fact(mean, fact.signs | signs & NULL)

        for fact, varies in random:
            add(fact, UNIT, varies)
            if not any(self.atoms[atom].varies & ~SAMPLE_BIT for atom in fact.atoms):
                for _, signs, _ in fact.value.terms:  # its Walsh coefficients
                    add(fact, (0, signs, 0), varies & ~SAMPLE_BIT)
        done = 0
        for _ in range(ROUNDS if random else 0):
            means = [atom.mean for atom in self.atoms.table[done:] if atom.mean]
            done = len(self.atoms.table)
            for over, target in means:
                for fact in (fact for fact, varies in random if varies & over):
                    for multiplier in self._multipliers(fact.value, over, target):
                        add(fact, multiplier, over)
        return list(found.values())

    def _multipliers(self, value: Polynomial, over: int, target: Monomial) -> Iterator[Monomial]:
        """The monomials that turn some term of ``value`` into ``target``."""
        for part in dict.fromkeys(self._part(monomial, over) for monomial in value.terms):
            for (indicators, signs, exponents), averaged in self._readings(part):
                matches = exponents if target[2] else indicators and not indicators & ~target[0]
                if matches and all(k > 0 for k in powers(target[2] - exponents).values()):
                    extra = 0 if averaged & SAMPLE_BIT else target[0] & ~indicators
                    yield extra, target[1] ^ signs, target[2] - exponents

    def _readings(self, monomial: Monomial) -> Iterator[tuple[Monomial, int]]:
        """A monomial as it stands, and with an expectation in it replaced by what that averages."""
        yield monomial, 0
        indicators, signs, exponents = monomial
        for number, k in powers(exponents).items():
            if k == 1 and (mean := self.atoms[number].mean):
                over, (i, s, e) = mean
                yield (indicators | i, signs ^ s, exponents - packed(number) + e), over
