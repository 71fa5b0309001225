"""The search for two witnesses whose bounds are close: cheap means first, then more precision."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from flint import fmpq

from exactmm.minimax.arithmetic import Arithmetic, Double, Multiprecision
from exactmm.minimax.cells import Cells
from exactmm.minimax.closing import close, common_unit, nearby_fraction
from exactmm.minimax.interior import search
from exactmm.minimax.problem import magnitude
from exactmm.minimax.witness import (
    Lower,
    Upper,
    difference_estimator,
    rounded_estimator,
    rounded_prior,
    uniform_prior,
)

# Up to these numbers of uncertain units, multiprecision is affordable, and cheap.
MAX_REFINED_UNITS = 8
_CHEAP_UNITS = 5
_DOUBLE_DIGITS = 9
_CLOSER_LOOK_DIGITS = 30
_GUARD_DIGITS = 3


def solve(cells: Cells, digits: int, report: Callable[[str], None]) -> tuple[Upper, Lower]:
    """The best witnesses found, aiming at a relative width of 10^−digits.

    They are never worse than T̂ and the uniform prior.
    """
    upper, lower = difference_estimator(cells), uniform_prior(cells)
    if upper.bound == lower.bound:
        return upper, lower
    for arithmetic, aim in _stages(cells.problem.size, digits):
        found = search(cells, arithmetic, 0.1 ** (aim + _GUARD_DIGITS), partial(_status, report))
        if found is None:
            continue
        report("Rounding to exact witnesses")
        rounded_upper = rounded_estimator(cells, found, aim + 9)
        rounded_lower = rounded_prior(cells, found, aim + 15)
        if closed := close(cells, found, rounded_lower.bound):
            return closed
        # A claim is a short decimal, rounded outward.
        step = fmpq(10) ** (magnitude(rounded_upper.bound) - aim - _GUARD_DIGITS)
        if (bound := (rounded_upper.bound / step).ceil() * step) < upper.bound:
            upper = replace(rounded_upper, bound=bound)
        if (bound := (rounded_lower.bound / step).floor() * step) > lower.bound:
            lower = replace(rounded_lower, bound=bound)
        narrow = (upper.bound - lower.bound) * 10**digits <= lower.bound
        if narrow and not _deserves_a_closer_look(cells, upper.bound, lower.bound):
            break
    return upper, lower


def _stages(units: int, digits: int) -> Iterator[tuple[Arithmetic, int]]:
    yield Double(), min(max(digits, _DOUBLE_DIGITS), 12)
    if units <= MAX_REFINED_UNITS:
        aim = max(digits, _CLOSER_LOOK_DIGITS if units <= _CHEAP_UNITS else _DOUBLE_DIGITS)
        yield Multiprecision(7 * aim + 100), aim


def _status(report: Callable[[str], None], gap: float) -> None:
    report(f"Solving: the relative gap is {gap:.0e}")


def _deserves_a_closer_look(cells: Cells, upper: fmpq, lower: fmpq) -> bool:
    """Whether more digits might separate the risk from D_π, or show it to be a fraction."""
    if cells.problem.size > _CHEAP_UNITS:
        return False
    unit = common_unit(cells) ** 2
    simple = nearby_fraction(lower / unit, (upper - lower) / unit) is not None
    return simple or lower == cells.problem.d_pi
