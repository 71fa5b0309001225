"""T̂ from one sample, with the bound D_π on its mean squared error."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds, UnitError
from exactmm.sampling.numerals import brief
from exactmm.sampling.rationals import Rationals, rational, to_sympy, total, whole

if TYPE_CHECKING:
    from sympy import Expr


def require_probabilities(bounds: Bounds, pi: Sequence[fmpq]) -> None:
    """Refuse a π_i outside [0, 1], or of 0 where the outcome is uncertain."""
    if len(pi) != len(bounds):
        raise InputError(f"there are {len(pi)} probabilities for {len(bounds)} units")
    for i, (chance, radius) in enumerate(zip(pi, bounds.exact_radii.numerators, strict=True)):
        if not 0 <= chance <= 1:
            raise UnitError(bounds, i, f"has π = {brief(chance)}; it must lie between 0 and 1")
        if radius and not chance:
            raise never_sampled(bounds, i)


def never_sampled(bounds: Bounds, position: int) -> UnitError:
    return UnitError(
        bounds,
        position,
        "is never sampled (π = 0) though its outcome is uncertain, so no estimator is unbiased; "
        "give it a positive probability",
    )


def lower_bound(radii: Rationals, pi: Sequence[fmpq]) -> fmpq:
    """D_π = Σ r_i² (1 − π_i)/π_i, over the units whose outcome is uncertain."""
    squares = radii.numerators**2
    weighted = total(square / chance for square, chance in zip(squares, pi, strict=True) if square)
    return fmpq((weighted - squares.sum()) / radii.denominator**2)


@dataclass(frozen=True, repr=False)
class Estimate:
    """What ``estimate`` returns.

    Under independent sampling, ``d_pi`` is the worst-case mean squared error of ``value``. The
    true total lies in ``possible``, given the bounds and the values observed.
    """

    value: Expr
    d_pi: Expr
    possible: tuple[Expr, Expr]
    sampled: int

    @property
    def is_possible(self) -> bool:
        """Whether the estimate is a total that the bounds and the observed values allow."""
        return bool(self.possible[0] <= self.value <= self.possible[1])

    def __repr__(self) -> str:
        return f"<Estimate {brief(self.value)} from {self.sampled} units>"

    def _repr_latex_(self) -> str:
        return display.equations(
            [
                (r"\widehat T", display.equals(self.value)),
                (r"D_\pi", display.equals(self.d_pi)),
                ("T", display.enclosure(*self.possible)),
            ]
        )


def estimate(bounds: Bounds, pi: Iterable[object], observed: Mapping[int, object]) -> Estimate:
    """T̂ from the sampled units' values, by unit number. All numbers are rational.

    >>> result = estimate(Bounds([0, 0, 5], [2, 6, 5]), [0.25, 0.75, 0], {2: 6})
    >>> result.value, result.d_pi, result.possible
    (13, 6, (11, 13))
    """
    chances = [rational(chance, "π") for chance in pi]
    require_probabilities(bounds, chances)
    lower, upper = bounds.exact_ends
    corrections, rises, falls = [], [], []
    missed = {i for i in bounds.uncertain if chances[i] == 1}
    for unit, outcome in observed.items():
        i = whole(unit, "a unit") - 1
        if not 0 <= i < len(bounds):
            raise InputError(f"there is no unit {unit}; they run from 1 to {len(bounds)}")
        a, y, b = lower[i], rational(outcome, f"the outcome of unit {bounds.ids[i]}"), upper[i]
        if not a <= y <= b:
            cause = f"has y = {brief(y)}, outside its bounds [{brief(a)}, {brief(b)}]"
            raise UnitError(bounds, i, f"{cause}; correct the value or the bounds")
        if a < b:
            corrections.append((y - (a + b) / 2) / chances[i])
            rises.append(y - a)
            falls.append(b - y)
        missed.discard(i)
    if missed:
        raise UnitError(
            bounds,
            min(missed),
            "has π = 1 but is not in the sample, so these probabilities did not draw it and the "
            "error bound would not hold; add the unit's outcome to the sample, or correct π",
        )
    return Estimate(
        to_sympy((lower.sum() + upper.sum()) / 2 + total(corrections)),
        to_sympy(lower_bound(bounds.exact_radii, chances)),
        (to_sympy(lower.sum() + total(rises)), to_sympy(upper.sum() - total(falls))),
        len(observed),
    )
