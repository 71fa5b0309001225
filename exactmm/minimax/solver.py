"""The search for two witnesses whose bounds are close: cheap means first, then more precision."""

from collections.abc import Callable
from dataclasses import replace

from flint import fmpq

from exactmm.minimax.arithmetic import Arithmetic, Double, Multiprecision
from exactmm.minimax.cells import Cells
from exactmm.minimax.closing import close, common_unit, nearby_fraction
from exactmm.minimax.interior import search
from exactmm.minimax.problem import magnitude
from exactmm.minimax.witness import (
    LowerWitness,
    UpperWitness,
    difference_estimator,
    rounded_estimator,
    rounded_prior,
    uniform_prior,
)

_STANDARD_DIGITS = 9
_DOUBLE_DIGITS = 12
_CLOSER_LOOK_DIGITS = 30
_GUARD_DIGITS = 3

# With up to this many uncertain units, multiprecision takes a second, a minute, several minutes.
_CLOSER_LOOK_UNITS = 5
_REFINED_UNITS = 8
_RESCUED_UNITS = 10

# Where double precision stalls, as it can beside a very rare unit, damped steps usually go on.
_DAMPINGS = (1e-8, 1e-6)


def solve(
    cells: Cells, digits: int, report: Callable[[str], None]
) -> tuple[UpperWitness, LowerWitness]:
    """The best witnesses found, aiming at a relative width of 10^−digits.

    They are never worse than T̂ and the uniform prior.
    """
    best, units = _BestWitnesses(cells, report), cells.problem.size
    standard = min(digits, _STANDARD_DIGITS)
    if not best.is_closed:
        best.improve(Double(), min(max(digits, _STANDARD_DIGITS), _DOUBLE_DIGITS))
    for damping in _DAMPINGS:
        if not best.reaches(standard):
            best.improve(Double(), _STANDARD_DIGITS, damping)
    if units <= _CLOSER_LOOK_UNITS and best.deserves_a_closer_look():
        best.refine(max(digits, _CLOSER_LOOK_DIGITS))
    if units <= _REFINED_UNITS and not best.reaches(digits):
        best.refine(digits)
    elif units <= _RESCUED_UNITS and not best.reaches(standard):
        best.refine(standard)
    return best.upper, best.lower


class _BestWitnesses:
    """The best witness so far for each bound."""

    def __init__(self, cells: Cells, report: Callable[[str], None]) -> None:
        self.cells, self.report = cells, report
        self.upper, self.lower = difference_estimator(cells), uniform_prior(cells)

    @property
    def is_closed(self) -> bool:
        return self.upper.bound == self.lower.bound

    def reaches(self, digits: int) -> bool:
        return bool((self.upper.bound - self.lower.bound) * 10**digits <= self.lower.bound)

    def deserves_a_closer_look(self) -> bool:
        """Whether more digits might separate the risk from D_π, or show it to be a fraction."""
        if self.is_closed:
            return False
        unit, lower = common_unit(self.cells) ** 2, self.lower.bound
        fraction = nearby_fraction(lower / unit, (self.upper.bound - lower) / unit)
        return fraction is not None or lower == self.cells.problem.d_pi

    def refine(self, digits: int) -> None:
        # The Newton system loses about as many digits as the search gains.
        self.improve(Multiprecision(bits=7 * digits + 100), digits)

    def improve(self, arithmetic: Arithmetic, digits: int, damping: float = 0) -> None:
        found = search(
            self.cells,
            arithmetic,
            0.1 ** (digits + _GUARD_DIGITS),
            lambda gap: self.report(f"Solving: the relative gap is {gap:.0e}"),
            damping,
        )
        if found is None:
            return
        self.report("Rounding to exact witnesses")
        upper = rounded_estimator(self.cells, found, digits + 9)
        lower = rounded_prior(self.cells, found, digits + 15)
        if closed := close(self.cells, found, lower.bound):
            self.upper, self.lower = closed
            return
        # A claim is a short decimal, rounded outward.
        step = fmpq(10) ** (magnitude(upper.bound) - digits - _GUARD_DIGITS)
        if (bound := (upper.bound / step).ceil() * step) < self.upper.bound:
            self.upper = replace(upper, bound=bound)
        if (bound := (lower.bound / step).floor() * step) > self.lower.bound:
            self.lower = replace(lower, bound=bound)
