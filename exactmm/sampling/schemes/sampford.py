"""Sampford's design: p(s) ∝ Σ_{i∈s} (1 − π_i) · Π_{i∈s} λ_i with odds λ_i = π_i / (1 − π_i).

Units with π_i of 0 or 1 are set aside, and n counts the rest of the sample. With f_k the
coefficients of Π (1 − π_i + π_i x), and f_k(i, j) those of the product without i and j,

    π_ij / (π_i π_j) = Σ_{t≥2} (t − π_i − π_j) f_{n−t}(i, j) / Z,      Z = Σ_{t≥1} t f_{n−t}.

Dividing out the two factors by partial fractions turns that into

    (A(λ_i) − A(λ_j) − (π_i + π_j) (B(λ_i) − B(λ_j))) / ((π_i − π_j) Z),

where A and B have (−1)^m Σ_{t≥2} t f_{n−m−t} and (−1)^m Σ_{t≥2} f_{n−m−t} as the
coefficients of λ^{m+1}. So two values for each unit give every pair, and two derivatives the ties.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from itertools import accumulate, combinations
from math import prod
from typing import Any

import flint
import numpy as np
from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from exactmm.errors import InputError
from exactmm.sampling.rationals import Integers, Rationals, integers, nearest_whole
from exactmm.sampling.schemes.scheme import Number, Positions, Scheme, capped_binomial

MAX_EXACT_BITS = 2**31
"""The sample size × the bits in the normalising constant."""

_SHORT_BITS = 5_000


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


class _Polynomials:
    """A and B, in exact numbers or in balls, from each unit's factor 1 − π + π x or a multiple."""

    def __init__(self, factors: list[Any], draws: int, polynomial: Callable[..., Any]) -> None:
        while len(factors) > 1:
            products = [a * b for a, b in zip(factors[::2], factors[1::2], strict=False)]
            factors = [x.truncate(draws) for x in products] + factors[2 * len(products) :]
        plain = list(accumulate(factors[0][k] for k in range(draws)))
        *twice, normaliser = accumulate(plain)
        weighted = [x + y for x, y in zip(twice, plain, strict=False)]
        self._both = [
            polynomial([0, *(-x if m % 2 else x for m, x in enumerate(reversed(sums)))])
            for sums in (weighted, plain[:-1])
        ]
        self._slopes = [each.derivative() for each in self._both]
        self.normaliser = normaliser

    def values(self, pi: Any) -> list[Any]:
        return [each(pi / (1 - pi)) for each in self._both]

    def tie(self, pi: Any) -> Any:
        """Z π_ij / (π_i π_j) for two units with this same π."""
        a, b = (slope(pi / (1 - pi)) for slope in self._slopes)
        return (a - 2 * pi * b) / (1 - pi) ** 2


class Sampford(Scheme):
    name = "Sampford sampling"

    def __init__(self, pi: Sequence[fmpq], size: int) -> None:
        self.pi = pi
        self._size = size
        self._draws = size - sum(p == 1 for p in pi)
        self._free = [p for p in pi if p and p != 1]
        self._is_simple_random = bool(self._free) and min(self._free) == max(self._free)
        self._values = cache(lambda chance: self._exact.values(chance))
        self._tie = cache(lambda chance: self._exact.tie(chance))

    @cached_property
    def _bits(self) -> int:
        return sum(p.q.bit_length() for p in self._free)

    @cached_property
    def _exact(self) -> _Polynomials:
        if self._draws * self._bits > MAX_EXACT_BITS:
            raise InputError(
                f"Sampford's joint probabilities for {self._draws:,} of {len(self._free):,} units "
                "are too large to compute exactly; use poisson or stratified"
            )
        factors = [fmpz_poly([p.q - p.p, p.p]) for p in self._free]
        return _Polynomials(factors, self._draws, fmpq_poly)

    def joint(self, i: int, j: int) -> fmpq:
        p, q = self.pi[i], self.pi[j]
        if not (0 < p < 1 and 0 < q < 1):
            return fmpq(p * q)
        if self._is_simple_random:
            return fmpq(p * (self._draws - 1) / (len(self._free) - 1))
        if p == q:
            return fmpq(p * q * self._tie(p) / self._exact.normaliser)
        a, b = (x - y for x, y in zip(self._values(p), self._values(q), strict=True))
        return fmpq((a - (p + q) * b) * (p * q / (p - q)) / self._exact.normaliser)

    def dependence_rows(self, units: Sequence[int], bits: int) -> Iterator[Integers]:
        # A/Z and B/Z are off by less than 1 in units of 1/(8·one·2^bits). The formula then is off
        # by less than 6·one over a gap of at least 8·one, and its floor by less than 1 more.
        chances = Rationals.of([self.pi[i] for i in units])
        one, shares = chances.denominator, chances.numerators
        table = self._rounded({self.pi[i] for i in units}, 8 * one << bits)
        a, b, ties = (integers(table[self.pi[i]][part] for i in units) for part in range(3))
        a, gaps = one * a - (8 * one << bits) * shares, 8 * one * shares
        kinds = np.unique(shares, return_inverse=True)[1]
        for k, share in enumerate(shares):
            is_tied, gap = kinds[:k] == kinds[k], gaps[k] - gaps[:k]
            gap[is_tied] = 1
            row = (a[k] - a[:k] - (share + shares[:k]) * (b[k] - b[:k])) // gap
            row[is_tied] = ties[k] // (8 * one) - (1 << bits)
            yield row

    def _rounded(self, chances: set[fmpq], scale: int) -> dict[fmpq, list[int]]:
        """For each π, ``scale``/Z times A, B and the tie, off by less than 1."""
        table: dict[fmpq, list[int]] = {}
        precision = scale.bit_length() + 64
        while len(table) < len(chances):
            with flint.ctx.workprec(precision):
                factors = [arb_poly([arb(1 - p), arb(p)]) for p in self._free]
                balls = _Polynomials(factors, self._draws, arb_poly)
                factor = scale / balls.normaliser
                for p in chances - table.keys():
                    values = [x * factor for x in (*balls.values(arb(p)), balls.tie(arb(p)))]
                    if all(x.rad() < 0.25 for x in values):
                        middles = (x.mid().man_exp() for x in values)
                        table[p] = [nearest_whole(m * fmpq(2) ** int(e)) for m, e in middles]
            precision *= 2
        return table

    def samples(self) -> Iterator[tuple[Positions, fmpq]]:
        return sampford_samples(self.pi, self._size)

    def sample_count(self, cap: int) -> int:
        return capped_binomial(len(self._free), self._draws, cap)

    def is_exchangeable(self) -> bool:
        return self._is_simple_random

    def has_fixed_size(self) -> bool:
        return True

    def has_short_joints(self) -> bool:
        return self._bits <= _SHORT_BITS

    def is_repulsive(self) -> bool:
        return True

    def pair_never_together(self, units: Sequence[int]) -> tuple[int, int] | None:
        free = [i for i in units if self.pi[i] != 1]
        return (free[0], free[1]) if self._draws == 1 and len(free) > 1 else None
