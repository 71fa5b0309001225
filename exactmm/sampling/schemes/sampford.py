"""Sampford's design: p(s) ∝ Σ_{i∈s} (1 − π_i) · Π_{i∈s} λ_i with odds λ_i = π_i / (1 − π_i).

Units with π_i of 0 or 1 are set aside, and n counts the rest of the sample. With e_k the
elementary symmetric polynomials in the odds, and e_k(i, j) those that leave out i and j,

    π_i  = λ_i     Σ_{t≥1} (t − π_i)       e_{n−t}(i)    / Z,      Z = Σ_{t≥1} t e_{n−t},
    π_ij = λ_i λ_j Σ_{t≥2} (t − π_i − π_j) e_{n−t}(i, j) / Z.

Since (λ_i − λ_j) e_k(i, j) = λ_i e_k(i) − λ_j e_k(j), two sums for each unit give every pair.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import combinations
from math import prod

import numpy as np
from flint import fmpq, fmpz, fmpz_poly

from exactmm.errors import InputError
from exactmm.sampling.rationals import Integers, Rationals, integers
from exactmm.sampling.schemes.scheme import Number, Positions, Scheme, capped_binomial

MAX_WORK = 10**12
"""Distinct probabilities × sample size × bits in the normalising constant."""


def sampford_samples(pi: Sequence[Number], size: int) -> Iterator[tuple[Positions, Number]]:
    """The design by its definition. ``size`` is Σ π_i, and the π_i may be symbols."""
    certain = [i for i, p in enumerate(pi) if p == 1]
    odds = {i: p / (1 - p) for i, p in enumerate(pi) if p not in (0, 1)}
    weights = {
        chosen: sum(1 - pi[i] for i in chosen) * prod(odds[i] for i in chosen) if chosen else 1
        for chosen in combinations(odds, size - len(certain))
    }
    normaliser = sum(weights.values(), 0 * pi[0])
    for chosen, weight in weights.items():
        yield tuple(sorted([*certain, *chosen])), weight / normaliser


class Sampford(Scheme):
    name = "Sampford sampling"

    def __init__(self, pi: Sequence[fmpq], size: int) -> None:
        self.pi = pi
        self._size = size
        self._draws = size - sum(p == 1 for p in pi)
        vector = Rationals.of(pi)
        self._one, self._shares = vector.denominator, vector.numerators
        self._free = [share for share in self._shares if 0 < share < self._one]
        self._sums = cache(self._sums_without)

    @cached_property
    def _symmetric(self) -> list[fmpz]:
        """e_0, …, e_{n−1} times Π (1 − π_i), with each π_i scaled to an integer."""
        bits = len(self._free) * self._one.bit_length()
        if len(set(self._free)) * self._draws * bits > MAX_WORK:
            raise InputError(
                f"Sampford's joint probabilities for {self._draws:,} of {len(self._free):,} units "
                "are too large to compute exactly; use poisson or stratified"
            )
        factors = [fmpz_poly([self._one - share, share]) for share in self._free]
        while len(factors) > 1:
            pairs = zip(factors[::2], [*factors[1::2], fmpz_poly([1])], strict=False)
            factors = [a.mul_low(b, self._draws) for a, b in pairs]
        return [factors[0][k] for k in range(self._draws)]

    @cached_property
    def _normaliser(self) -> fmpz:
        return sum((t * e for t, e in enumerate(reversed(self._symmetric), 1)), fmpz())

    def _sums_without(self, *shares: int) -> tuple[fmpz, fmpz]:
        """Σ t e_{n−t} and Σ e_{n−t} over t ≥ 2, with the given units' factors divided out."""
        symmetric = self._symmetric[:-1]
        for share in shares:
            previous = fmpz()
            for k, coefficient in enumerate(symmetric):
                previous = symmetric[k] = (coefficient - share * previous) // (self._one - share)
        weighted = plain = fmpz()
        for coefficient in symmetric:
            plain += coefficient
            weighted += plain
        return weighted + plain, plain

    def joint(self, i: int, j: int) -> fmpq:
        a, b, one = self._shares[i], self._shares[j], self._one
        if not (0 < a < one and 0 < b < one):
            return fmpq(a * b, one * one)
        if a == b:
            weighted, plain = self._sums(a, a)
        else:
            weighted, plain = (
                (a * x - b * y) // (one * (a - b))
                for x, y in zip(self._sums(a), self._sums(b), strict=True)
            )
        return fmpq(a * b * (one * weighted - (a + b) * plain), one * self._normaliser)

    def dependence_rows(self, units: Sequence[int], bits: int) -> Iterator[Integers]:
        # The formula of ``joint`` on sums cut to a fixed precision. Cutting costs less than
        # 3·one, which the guard shrinks below 1, and the last division less than 1 more.
        one, shares = self._one, self._shares[list(units)]
        guard = 4 * one
        scale = guard << bits
        cut = {
            a: [int(a * x * scale // self._normaliser) for x in self._sums(a)] for a in set(shares)
        }
        weighted, plain = (integers(cut[a][part] for a in shares) for part in (0, 1))
        for k, a in enumerate(shares):
            tied = shares[:k] == a
            gaps = np.where(tied, 1, a - shares[:k])
            sums = one * (weighted[k] - weighted[:k]) - (a + shares[:k]) * (plain[k] - plain[:k])
            row = sums // (gaps * guard)
            if tied.any():
                x, y = self._sums(a, a)
                row[tied] = int((one * x - 2 * a * y) * (one << bits) // self._normaliser)
            yield row - (1 << bits)

    def samples(self) -> Iterator[tuple[Positions, fmpq]]:
        return sampford_samples(self.pi, self._size)

    def sample_count(self, cap: int) -> int:
        return capped_binomial(len(self._free), self._draws, cap)

    def is_exchangeable(self) -> bool:
        return len(set(self._free)) == 1

    def is_repulsive(self) -> bool:
        return True

    def pair_never_together(self, units: Sequence[int]) -> tuple[int, int] | None:
        free = [i for i in units if self.pi[i] != 1]
        return (free[0], free[1]) if self._draws == 1 and len(free) > 1 else None
