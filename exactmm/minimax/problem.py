"""A design and radii in exact numbers, with each set of units held as a bit mask."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactmm.sampling.rationals import Rationals

Array: TypeAlias = NDArray[Any]


def magnitude(number: fmpq) -> int:
    """log₁₀ of a positive number, to within 1."""
    return round((number.p.bit_length() - number.q.bit_length()) * math.log10(2))


def members(mask: int) -> list[int]:
    """The units of a set, counted from 0."""
    return [unit for unit in range(mask.bit_length()) if mask >> unit & 1]


def restrict(mask: int, units: list[int]) -> int:
    """The part of a set that lies in ``units``, numbered by position there."""
    return sum(1 << position for position, unit in enumerate(units) if mask >> unit & 1)


def extend(mask: int, units: list[int]) -> int:
    """The inverse of ``restrict``."""
    return sum(1 << units[position] for position in members(mask))


def characters(subsets: Array, vertices: Array) -> Array:
    """χ_A(ε) = Π_{i∈A} ε_i, a row for each A. The bits of a vertex are its minus signs."""
    shared: Array = subsets[:, None] & vertices
    for shift in (8, 4, 2, 1):
        shared ^= shared >> shift
    return 1 - 2 * (shared & 1)


@dataclass(frozen=True)
class Problem:
    radii: tuple[fmpq, ...]
    design: Mapping[int, fmpq]

    @property
    def size(self) -> int:
        return len(self.radii)

    def inclusion(self, subset: int) -> fmpq:
        """π_A, the probability that the sample contains the subset A."""
        return sum((p for sample, p in self.design.items() if sample & subset == subset), fmpq())

    @cached_property
    def pi(self) -> list[fmpq]:
        return [self.inclusion(1 << unit) for unit in range(self.size)]

    @cached_property
    def risk_form(self) -> Array:
        """The matrix r_i r_j Δ_ij/(π_i π_j), whose quadratic form in ε is the risk of T̂."""
        form = np.full((self.size, self.size), fmpq())
        for i, j in np.ndindex(form.shape):
            if self.radii[i] and self.radii[j]:
                dependence = self.inclusion(1 << i | 1 << j) / (self.pi[i] * self.pi[j]) - 1
                form[i, j] = self.radii[i] * self.radii[j] * dependence
        return form

    @cached_property
    def d_pi(self) -> fmpq:
        return sum(self.risk_form.diagonal(), fmpq())

    @cached_property
    def worst_case(self) -> fmpq:
        """The largest risk of T̂."""
        entries = Rationals.of(self.risk_form.ravel().tolist())
        signs = characters(1 << np.arange(self.size), np.arange(1 << self.size))
        risks = (entries.numerators.reshape(self.size, self.size) @ signs * signs).sum(axis=0)
        return fmpq(risks.max(), entries.denominator)

    @cached_property
    def scale(self) -> fmpq:
        """A power of ten near √D_π, the size of an estimator's errors."""
        return fmpq(10) ** (magnitude(self.d_pi) // 2)

    @property
    def uncertain_units(self) -> list[int]:
        """The units that contribute to the risk: neither known nor always sampled."""
        return [unit for unit in range(self.size) if self.risk_form[unit, unit] != 0]

    def reduced(self) -> "Problem":
        """The problem on the uncertain units alone, which has the same minimax risk."""
        units = self.uncertain_units
        design: defaultdict[int, fmpq] = defaultdict(fmpq)
        for sample, p in self.design.items():
            design[restrict(sample, units)] += p
        return Problem(tuple(self.radii[unit] for unit in units), dict(design))
