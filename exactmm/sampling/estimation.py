"""T̂ from one sample, with its worst-case mean squared error and an estimate of its variance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq

from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds, UnitError, as_bounds
from exactmm.sampling.numerals import apart, brief
from exactmm.sampling.per_unit import sized
from exactmm.sampling.quotients import Enclosure, LongSum, Quotients
from exactmm.sampling.rationals import Rationals, rational, to_sympy, total
from exactmm.sampling.rounding import clamped, report_moved
from exactmm.sampling.schemes.scheme import Scheme
from exactmm.sampling.variance import VarianceEstimate, variance_estimate

if TYPE_CHECKING:
    from sympy import Expr


def checked_probabilities(bounds: Bounds, pi: Quotients) -> Quotients:
    """Refuse a π_i outside [0, 1] by more than rounding, or of 0 where the outcome is uncertain."""
    tops, moves = pi.tops.copy(), []
    for i in np.flatnonzero((tops < 0) | (tops > pi.bottoms)).tolist():
        if (chance := clamped(pi[i], fmpq(0), fmpq(1))) is None:
            raise UnitError(bounds, i, f"has π = {apart(pi[i], 1)[0]}; it must lie between 0 and 1")
        tops[i] = pi.bottoms[i] if chance else 0
        moves.append((bounds.ids[i], pi[i], chance))
    for i in np.flatnonzero((tops == 0) & (bounds.exact_radii.packed != 0)).tolist():
        raise never_sampled(bounds, i)
    report_moved("π", moves)
    return Quotients(tops, pi.bottoms)


def checked_outcomes(bounds: Bounds, observed: Mapping[int, fmpq]) -> dict[int, fmpq]:
    """Refuse an outcome outside its bounds by more than rounding. The keys are positions."""
    outcomes, moves = dict(observed), []
    lower, upper = (ends.at(list(observed)).values() for ends in bounds.exact_ends)
    for (i, given), a, b in zip(observed.items(), lower, upper, strict=True):
        if not a <= given <= b:
            if (y := clamped(given, a, b)) is None:
                cause = "has y = {}, outside its bounds [{}, {}]".format(*apart(given, a, b))
                raise UnitError(bounds, i, f"{cause}; correct the value or the bounds")
            outcomes[i] = y
            moves.append((bounds.ids[i], given, y))
    report_moved("y", moves)
    return outcomes


def never_sampled(bounds: Bounds, position: int) -> UnitError:
    return UnitError(
        bounds,
        position,
        "is never sampled (π = 0) though its outcome is uncertain, so no estimator is unbiased; "
        "give it a positive probability",
    )


def lower_bound(radii: Rationals, pi: Quotients) -> LongSum:
    """D_π = Σ r_i² (1 − π_i)/π_i, over the units whose outcome is uncertain."""
    uncertain = np.flatnonzero(radii.packed)
    widths, tops, bottoms = (x[uncertain] for x in (radii.numerators, pi.tops, pi.bottoms))
    return LongSum(Quotients(widths * widths * (bottoms - tops), tops), radii.denominator**2)


@dataclass(frozen=True, eq=False, repr=False)
class SampleEstimate:
    """What ``estimate`` returns. Each attribute is computed when it is first read.

    Under independent sampling, ``d_pi`` is the worst-case mean squared error of ``value``. The
    true total lies in ``possible``, given the bounds and the values observed. ``worst_case`` and
    ``variance`` are None unless a design was given.
    """

    bounds: Bounds
    pi: Quotients
    outcomes: Mapping[int, fmpq]
    scheme: Scheme | None = None

    def __post_init__(self) -> None:
        certain = np.flatnonzero(self.pi.tops == self.pi.bottoms).tolist()
        for i in certain:
            if self.bounds.exact_radii.packed[i] and i not in self.outcomes:
                raise UnitError(
                    self.bounds,
                    i,
                    "has π = 1 but is not in the sample, so these probabilities did not draw it "
                    "and the error bound would not hold; add the unit's outcome to the sample, or "
                    "correct π",
                )
        if self.scheme is not None:
            self.scheme.require_possible(sorted({*self._centred, *certain}))

    @property
    def sampled(self) -> int:
        return len(self.outcomes)

    @cached_property
    def _centred(self) -> dict[int, fmpq]:
        """y_i − m_i for the units that were drawn. A known outcome with π = 0 was not."""
        drawn = [i for i in self.outcomes if self.pi.tops[i]]
        lower, upper = (ends.at(drawn) for ends in self.bounds.exact_ends)
        doubled = (lower + upper).values()
        return {i: self.outcomes[i] - twice / 2 for i, twice in zip(drawn, doubled, strict=True)}

    @cached_property
    def _midpoint_total(self) -> fmpq:
        return total(ends.sum() for ends in self.bounds.exact_ends) / 2

    @cached_property
    def value_sum(self) -> LongSum:
        z, drawn = Quotients.of(self._centred.values()), list(self._centred)
        terms = Quotients(z.tops * self.pi.bottoms[drawn], z.bottoms * self.pi.tops[drawn])
        return LongSum(terms, offset=self._midpoint_total)

    @cached_property
    def d_pi_sum(self) -> LongSum:
        return lower_bound(self.bounds.exact_radii, self.pi)

    @cached_property
    def exact_possible(self) -> tuple[fmpq, fmpq]:
        radii, centre = (
            self.bounds.exact_radii,
            self._midpoint_total + total(self._centred.values()),
        )
        unseen = radii.sum() - radii.at(list(self._centred)).sum()
        return centre - unseen, centre + unseen

    @cached_property
    def worst_enclosure(self) -> Enclosure | None:
        if self.scheme is None:
            return None
        from exactmm.sampling.worst_case.difference import excess

        return self.d_pi_sum.enclosure + excess(self.scheme, self.bounds.exact_radii).enclosure

    @cached_property
    def never_together(self) -> tuple[int, int] | None:
        """The positions of two units with π_ij = 0, which rules out an estimate of the variance."""
        return self.scheme.pair_never_together(self.bounds.uncertain) if self.scheme else None

    @cached_property
    def variance_estimate(self) -> VarianceEstimate | None:
        if self.scheme is None or self.never_together:
            return None
        return variance_estimate(self.scheme, self._centred)

    @property
    def value(self) -> Expr:
        return to_sympy(self.value_sum.exact)

    @property
    def d_pi(self) -> Expr:
        return to_sympy(self.d_pi_sum.exact)

    @property
    def possible(self) -> tuple[Expr, Expr]:
        return to_sympy(self.exact_possible[0]), to_sympy(self.exact_possible[1])

    @property
    def worst_case(self) -> Interval | None:
        """The largest mean squared error of ``value`` under the design."""
        return Interval.of(self.worst_enclosure) if self.worst_enclosure else None

    @property
    def variance(self) -> Interval | None:
        """The unbiased estimate of the variance of ``value``, if the design allows one."""
        return Interval.of(self.variance_estimate.enclosure) if self.variance_estimate else None

    @property
    def is_possible(self) -> bool:
        """Whether the estimate is a total that the bounds and the observed values allow."""
        (least, most), value = self.exact_possible, self.value_sum.enclosure
        if any(value.lower <= end <= value.upper for end in (least, most)):
            return least <= self.value_sum.exact <= most
        return least <= value.lower <= most

    def __repr__(self) -> str:
        return f"<Estimate {brief(self.value_sum.enclosure.middle)} from {self.sampled} units>"

    def _repr_latex_(self) -> str:
        rows = {
            r"\widehat T": self.value_sum.enclosure,
            r"D_\pi": self.d_pi_sum.enclosure,
            r"\sup_y R": self.worst_enclosure,
            r"\widehat V": self.variance_estimate and self.variance_estimate.enclosure,
            "T": Enclosure(*self.exact_possible),
        }
        shown = {name: Interval.of(enclosure) for name, enclosure in rows.items() if enclosure}
        return display.equations((x, display.enclosure(y.lower, y.upper)) for x, y in shown.items())


@dataclass(frozen=True)
class Interval:
    """An ``Enclosure`` for users, in SymPy's numbers."""

    lower: Expr
    upper: Expr

    @classmethod
    def of(cls, enclosure: Enclosure) -> Interval:
        return cls(to_sympy(enclosure.lower), to_sympy(enclosure.upper))

    @property
    def is_exact(self) -> bool:
        return bool(self.lower == self.upper)


def estimate(bounds: object, pi: object, observed: object) -> SampleEstimate:
    """T̂ from the sampled units' values, by unit number or id. All numbers are rational.

    ``pi`` is the inclusion probabilities, or the ``Design`` that drew the sample.

    >>> result = estimate(Bounds([0, 0, 5], [2, 6, 5]), [0.25, 0.75, 0], {2: 6})
    >>> result.value, result.d_pi, result.possible
    (13, 6, (11, 13))
    """
    box, scheme = as_bounds(bounds), getattr(pi, "scheme", None)
    chances = box.units.values(scheme.pi if scheme else sized(pi), "a probability")
    given = box.units.some_values(sized(observed), "the outcome")
    outcomes = {i: rational(y, f"the outcome of unit {box.ids[i]}") for i, y in given.items()}
    return SampleEstimate(
        box,
        checked_probabilities(box, Quotients.of(rational(chance, "π") for chance in chances)),
        checked_outcomes(box, outcomes),
        scheme,
    )
