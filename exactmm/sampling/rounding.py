"""Numbers that have been through floating point, and miss a limit or a sum in their last digits.

They are mended only where, as they stand, they would be refused or would change the problem.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq

from exactmm.sampling.notices import RoundingWarning, notify, others, shortened
from exactmm.sampling.numerals import apart, readable, significant_digits
from exactmm.sampling.rationals import Rationals, total
from exactmm.sampling.water_filling import water_fill

TOLERANCE = fmpq(2, 10**14)
"""R and spreadsheets keep 15 digits, so two copies of a number may be 10⁻¹⁴ of it apart."""

_SIMPLE_DENOMINATOR = 10**6


def is_float(number: fmpq) -> bool:
    """Whether a number has the length at which programs write a double."""
    return number.q != 1 and 14 <= significant_digits(number, 19) <= 19


def is_rounding(a: fmpq, b: fmpq, scale: fmpq | int = 0) -> bool:
    """Whether floating point explains the gap, among numbers as large as these or as ``scale``."""
    return abs(a - b) <= TOLERANCE * max(abs(a), abs(b), scale) and (is_float(a) or is_float(b))


def clamped(value: fmpq, lower: fmpq, upper: fmpq) -> fmpq | None:
    """A value outside an interval as the nearer end, or None if it is further off than rounding."""
    end = lower if value < lower else upper
    return end if is_rounding(value, end, max(abs(lower), abs(upper))) else None


def report_moved(name: str, moves: Sequence[tuple[str, fmpq, fmpq]]) -> None:
    """Say once what was done. Each move is a unit's id, its number, and the number used instead."""
    if moves:
        unit, *numbers = moves[0]
        given, used = apart(*numbers)
        cause = f"unit {shortened(unit)} has {name} = {given}, which is {used} but for rounding"
        notify(f"{cause}; used {used}{others(moves)}", RoundingWarning)


def equal_but_for_rounding(lower: Rationals, radii: Rationals) -> list[int]:
    """The positions whose two bounds only rounding parts."""
    largest = fmpq(int(max(lower.packed.max(), -lower.packed.min())), lower.denominator)
    limit = int((TOLERANCE * max(largest, fmpq(1)) * radii.denominator).floor())
    small = np.flatnonzero(radii.packed <= limit).tolist() if limit else []
    # Near 0 the error of a difference exceeds its size. That is believed of reversed bounds only.
    return [
        i
        for i in small
        if radii.packed[i] and is_rounding(lower[i], lower[i] + 2 * radii[i], int(radii[i] < 0))
    ]


def sums_to(chances: Sequence[fmpq], size: int) -> bool:
    """Whether the probabilities have this sum, exactly or but for floating point."""
    gap = abs(total(chances) - size)
    return not gap or (gap <= TOLERANCE * size and any(map(is_float, chances)))


def with_sum(chances: Sequence[fmpq], size: int, what: str) -> Sequence[fmpq]:
    """Probabilities whose sum is close to ``size``, moved so that it is exact.

    Simple fractions are restored if that will do, as they keep ties and independence. Otherwise
    all but the certainties are scaled.
    """
    if (given := total(chances)) == size:
        return chances
    fault = f"{what} sum to {apart(given, size)[0]}, which differs from {size} only by rounding"
    simple = {chance: _simple(chance) for chance in set(chances)}
    if total(restored := [simple[chance] for chance in chances]) == size:
        old, new = next(pair for pair in simple.items() if pair[0] != pair[1])
        notify(
            f"{fault}; read them as fractions, such as {new} for {readable(old, 19)}",
            RoundingWarning,
        )
        return restored
    notify(f"{fault}; scaled them to that sum", RoundingWarning)
    free = [fmpq() if chance == 1 else chance for chance in chances]
    if left := size - sum(chance == 1 for chance in chances):
        scaled = water_fill(Rationals.of(free), fmpq(left)).pi.values()
    else:
        scaled = (fmpq(),) * len(free)
    return [chance if chance == 1 else new for chance, new in zip(chances, scaled, strict=True)]


def _simple(chance: fmpq) -> fmpq:
    near = Fraction(int(chance.p), int(chance.q)).limit_denominator(_SIMPLE_DENOMINATOR)
    simple = fmpq(near.numerator, near.denominator)
    return simple if is_rounding(chance, simple) else chance
