"""π*_i = min(1, c r_i) in integers, and its optimality checked."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactmm.errors import InputError, InternalError
from exactmm.sampling.numerals import apart
from exactmm.sampling.rationals import Rationals, require_storable, sum_of, sum_of_squares, times


@dataclass(frozen=True, eq=False)
class WaterFilling:
    """The best probabilities for an expected sample size ``n``, and their worst case V_n."""

    radii: Rationals
    n: fmpq
    c: fmpq
    pi: Rationals
    value: fmpq

    @property
    def certain(self) -> NDArray[np.intp]:
        """The positions with π_i = 1."""
        return np.flatnonzero(self.pi.packed == self.pi.denominator)

    @property
    def uncertain_count(self) -> int:
        return int(np.count_nonzero(self.radii.packed))

    @property
    def equal_value(self) -> fmpq:
        """D_π if every uncertain unit had the same probability."""
        squares = fmpq(sum_of_squares(self.radii.packed), self.radii.denominator**2)
        return squares * (self.uncertain_count / self.n - 1)


def water_fill(radii: Rationals, n: fmpq) -> WaterFilling:
    """Solve Σ min(1, c r_i) = n. The result has passed ``check_optimal``."""
    widths = radii.packed
    free = widths[widths != 0]
    if not len(free):
        raise InputError("every unit has equal bounds, so the total is known without a sample")
    if not 0 < n <= len(free):
        raise InputError(
            f"the sample size {apart(n, len(free))[0]} is out of range: it must be above 0 and "
            f"at most {len(free)}, the number of units whose bounds differ"
        )
    # Capping a unit at 1 only raises the rate for the others, so a capped unit stays capped.
    remaining, rate = n, n / sum_of(free)
    while (threshold := int((1 / rate).floor())) < int(free.max()):
        capped = free > threshold
        remaining, free = remaining - int(capped.sum()), free[~capped]
        rate = remaining / sum_of(free)
    require_storable(len(widths), rate.q)
    one, uncapped = int(rate.q), times(widths, int(rate.p))
    shares = np.minimum(uncapped, np.array(one, uncapped.dtype if one < 2**62 else object))
    pi = Rationals(shares, one)
    value = (sum_of(free) / rate - sum_of_squares(free)) / radii.denominator**2
    filling = WaterFilling(radii, n, rate * radii.denominator, pi, value)
    check_optimal(filling)
    return filling


def check_optimal(filling: WaterFilling) -> None:
    """Check the KKT conditions of min Σ r_i²/π_i, which suffice as the problem is convex.

    The multipliers are λ = 1/c² for Σ π_i ≤ n, and μ_i = r_i²/π_i² − λ for π_i ≤ 1. So μ_i has the
    sign of c r_i − π_i, and stationarity holds by definition.
    """
    radii, pi, c = filling.radii, filling.pi, filling.c
    widths, shares, one = radii.packed, pi.packed, pi.denominator
    rate = c * one / radii.denominator
    multiplier_signs = times(widths, int(rate.p)) - times(shares, int(rate.q))
    below_one = shares < one
    free = widths[below_one]
    # Where μ_i = 0, the term r_i²/π_i of the objective is r_i/c.
    value = (sum_of(free) * radii.denominator / c - sum_of_squares(free)) / radii.denominator**2
    conditions = {
        "λ > 0": c > 0,
        "0 ≤ π ≤ 1": shares.min() >= 0 and int(shares.max()) <= one,
        "Σ π = n": pi.sum() == filling.n,
        "μ ≥ 0": multiplier_signs.min() >= 0,
        "μ (1 − π) = 0": not multiplier_signs[below_one].any(),
        "V = D_π": value == filling.value,
    }
    if failed := [name for name, met in conditions.items() if not met]:
        raise InternalError(f"the allocation fails its certificate: {', '.join(failed)}")
