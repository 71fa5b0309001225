"""The bias and the risk of an estimator under a design, beside the lower bound D_π."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, product

import sympy
from sympy import Expr

from exactmm.errors import InputError
from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds
from exactmm.sampling.design import Design
from exactmm.sampling.estimation import checked_outcomes, lower_bound
from exactmm.sampling.estimator import Estimator, matched, require_enumerable
from exactmm.sampling.per_unit import sized
from exactmm.sampling.polynomials import MAX_TERMS, moment
from exactmm.sampling.quotients import Enclosure, LongSum, Quotients
from exactmm.sampling.rationals import expression, holds, rational, to_sympy
from exactmm.sampling.walsh import WalshExpansion, walsh
from exactmm.sampling.worst_case import box, difference

MAX_SYMBOLIC_UNITS = 6


@dataclass(frozen=True)
class WorstCase:
    """The supremum of the risk lies from ``lower`` to ``upper``, which are equal when it is exact.

    At the outcomes ``y`` the risk is at least ``lower``. They are None if no such point is known.
    """

    lower: Expr
    upper: Expr
    y: tuple[Expr, ...] | None

    @property
    def is_exact(self) -> bool:
        return bool(self.lower == self.upper)

    def _latex_row(self) -> tuple[str, str]:
        return r"\sup_y R", display.enclosure(self.lower, self.upper)

    def _repr_latex_(self) -> str:
        return display.equations([self._latex_row()])


class Risk:
    """What ``risk`` returns. Each attribute is computed when it is first read."""

    def __init__(self, design: Design, bounds: Bounds, estimator: Estimator | None) -> None:
        bounds = matched(design, bounds, estimator)
        self.design, self.bounds = design, bounds
        self.estimator = estimator or Estimator.difference(design, bounds)
        self._is_difference = estimator is None

    @cached_property
    def _is_rational(self) -> bool:
        return self.design.is_rational and self.bounds.has_rational_radii

    @cached_property
    def d_pi_sum(self) -> LongSum:
        return lower_bound(self.bounds.exact_radii, Quotients.of(self.design.scheme.pi))

    @cached_property
    def d_pi(self) -> Expr:
        """D_π = Σ r_i² (1 − π_i)/π_i, below which no unbiased estimator's worst case lies."""
        if self._is_rational:
            return to_sympy(self.d_pi_sum.exact)
        pairs = zip(self.bounds.radii, self.design.pi, strict=True)
        return sympy.Add(*(r**2 * (1 - pi) / pi for r, pi in pairs if r != 0))

    def _errors(self, y: Sequence[Expr]) -> Iterator[tuple[Expr, Expr]]:
        total = sympy.Add(*y)
        for sample, chance in self.design.samples.items():
            yield chance, self.estimator({i: y[i - 1] for i in sample}) - total

    @cached_property
    def _errors_in_z(self) -> list[tuple[Expr, Expr]]:
        require_enumerable(self.design)
        units = zip(self.bounds.midpoints, self.bounds.radii, self.bounds.z, strict=True)
        errors = list(self._errors([m if r == 0 else m + z for m, r, z in units]))
        self._require_faithful(errors)
        return errors

    def _require_faithful(self, errors: Sequence[tuple[Expr, Expr]]) -> None:
        """A rule that asks ``y[1] == 0`` is told no by a symbol. Try some points to catch that."""
        bounds = self.bounds
        for y in (bounds.lower, bounds.midpoints, bounds.upper):
            z = {z: value - m for z, value, m in zip(bounds.z, y, bounds.midpoints, strict=True)}
            for (_, error), (_, direct) in islice(zip(errors, self._errors(y), strict=True), 200):
                if (error.xreplace(z) - direct).is_zero is False:
                    raise InputError(
                        "the estimator treats symbols and numbers differently; write it with "
                        "SymPy's Max, Min, Abs or Piecewise"
                    )

    @cached_property
    def bias(self) -> Expr:
        """E[δ] − T, as a function of ``bounds.z``."""
        if self._is_difference:
            return sympy.S.Zero
        bias = moment(self._errors_in_z, 1, self.bounds.z)
        return bias if bias.is_polynomial(*self.bounds.z) else sympy.expand_mul(bias)

    @cached_property
    def polynomial(self) -> Expr:
        """E[(δ − T)²], as a function of ``bounds.z``: a polynomial if the estimator is one."""
        if not self._is_difference:
            return moment(self._errors_in_z, 2, self.bounds.z)
        z, pi = self.bounds.z, self.design.pi
        squares = (sympy.factor(1 / pi[i] - 1) * z[i] ** 2 for i in self.bounds.uncertain)
        return sympy.Add(*squares, *(c * z[i] * z[j] for (i, j), c in self._cross_terms.items()))

    @cached_property
    def spectrum(self) -> WalshExpansion:
        """The risk at the vertices z_i = r_i ε_i, in the Walsh basis."""
        units = zip(self.bounds.z, self.bounds.radii, self.bounds.signs, strict=True)
        return walsh(self.polynomial.xreplace({z: r * e for z, r, e in units}), self.bounds.signs)

    @cached_property
    def _cross_terms(self) -> dict[tuple[int, int], Expr]:
        """The coefficients 2Δ_ij/(π_i π_j) of T̂'s risk that are not 0."""
        if len(self.bounds.uncertain) ** 2 > 2 * MAX_TERMS:
            raise InputError("the risk polynomial has too many terms to write out; use fewer units")
        dependence = self.design.scheme.dependence
        terms = {
            pair: to_sympy(2 * dependence(*pair)) for pair in combinations(self.bounds.uncertain, 2)
        }
        return {pair: c for pair, term in terms.items() if (c := sympy.factor(term)) != 0}

    def at(self, y: object) -> Expr:
        """The risk when the outcomes are ``y``."""
        given = self.bounds.units.values(sized(y), "an outcome")
        values = [expression(value, "an outcome") for value in given]
        if self.bounds.is_rational and all(value.is_Rational for value in values):
            exact = {i: rational(value, "an outcome") for i, value in enumerate(values)}
            values = list(map(to_sympy, checked_outcomes(self.bounds, exact).values()))
        ends = zip(self.bounds.ids, self.bounds.lower, values, self.bounds.upper, strict=True)
        for unit, lower, value, upper in ends:
            if holds(value < lower) or holds(value > upper):
                raise InputError(f"unit {unit} has y = {value}, outside [{lower}, {upper}]")
        if self._is_difference:
            centred = (value - m for value, m in zip(values, self.bounds.midpoints, strict=True))
            return self.polynomial.xreplace(dict(zip(self.bounds.z, centred, strict=True)))
        return sympy.Add(*(chance * error**2 for chance, error in self._errors(values)))

    @cached_property
    def excess(self) -> difference.Excess:
        """By how much T̂'s worst case exceeds D_π, for rational input."""
        return difference.excess(self.design.scheme, self.bounds.exact_radii)

    @cached_property
    def worst_case(self) -> WorstCase:
        """The supremum of the risk over the box. With symbols, only for T̂."""
        if not self._is_difference:
            return self._peak()
        if not self._is_rational:
            value = self.d_pi + self._symbolic_excess()
            return WorstCase(value, value, None)
        signs, ends = self.excess.signs, Enclosure.of(self.d_pi_sum.exact) + self.excess.enclosure
        y = None if signs is None else self.bounds.vertex(signs)
        return WorstCase(to_sympy(ends.lower), to_sympy(ends.upper), y)

    def _peak(self) -> WorstCase:
        peak = box.peak(self.polynomial, self.bounds.z, self.bounds.exact_radii.values())
        y = tuple(m + to_sympy(z) for m, z in zip(self.bounds.midpoints, peak.point, strict=True))
        upper = sympy.oo if peak.upper is None else to_sympy(peak.upper)
        if peak.lower < 0:
            return WorstCase(sympy.S.Zero, upper, None)
        return WorstCase(to_sympy(peak.lower), upper, y)

    def _symbolic_excess(self) -> Expr:
        r = self.bounds.radii
        terms = {(i, j): c * r[i] * r[j] for (i, j), c in self._cross_terms.items()}
        units = sorted({i for pair in terms for i in pair})
        if len(units) > MAX_SYMBOLIC_UNITS:
            raise InputError(f"a symbolic worst case is limited to {MAX_SYMBOLIC_UNITS} units")
        values = set()
        for rest in product((1, -1), repeat=max(len(units) - 1, 0)):
            sign = dict(zip(units, (1, *rest), strict=False))
            values.add(sympy.Add(*(sign[i] * sign[j] * term for (i, j), term in terms.items())))
        return sympy.Max(*values, evaluate=len(values) <= 4)

    @cached_property
    def attained(self) -> bool | None:
        """Whether the estimator is unbiased with the worst case D_π. None if that is not settled.

        For T̂ on rational input it is always settled.
        """
        if self._is_difference and self._is_rational:
            return bool(self.excess.enclosure.upper == 0)
        if self._is_difference:
            r = self.bounds.radii
            zero = [(c * r[i] * r[j]).is_zero for (i, j), c in self._cross_terms.items()]
            return False if False in zero else all(zero) or None
        if self.unbiased is False or holds(self.worst_case.lower > self.d_pi):
            return False
        return True if self.unbiased and self.worst_case.upper == self.d_pi else None

    @cached_property
    def unbiased(self) -> bool | None:
        """Whether the bias is 0 throughout the box. None if that is not settled."""
        if self.bias == 0:
            return True
        if self.bias.is_polynomial(*self.bounds.z):
            return False if self.bias.free_symbols <= set(self.bounds.z) else None
        if not self._is_rational:
            return None
        peak = box.peak(self.bias**2, self.bounds.z, self.bounds.exact_radii.values(), enough=True)
        return False if peak.lower > 0 else peak.upper == 0 or None

    @cached_property
    def blame(self) -> Mapping[tuple[int, int], Expr]:
        """The pairs of units that add most to T̂'s worst case, with 2 Δ_ij r_i r_j/(π_i π_j)."""
        if self._is_rational:
            terms = difference.blame(self.design.scheme, self.bounds.exact_radii, self.excess)
            return {(i + 1, j + 1): to_sympy(term) for i, j, term in terms}
        r = self.bounds.radii
        return {(i + 1, j + 1): c * r[i] * r[j] for (i, j), c in self._cross_terms.items()}

    def __repr__(self) -> str:
        return f"<Risk of {self.estimator.name}: {repr(self.design)[1:-1]}>"

    def _repr_latex_(self) -> str:
        rows = [(r"D_\pi", display.equals(self.d_pi))]
        if len(self.bounds) <= MAX_SYMBOLIC_UNITS:
            rows.append((r"\operatorname{bias}", display.equals(self.bias)))
            rows.append(("R", display.equals(self.polynomial)))
        if self._is_rational and self._is_difference:
            rows.append(self.worst_case._latex_row())
        return display.equations(rows)


def risk(design: Design, bounds: Bounds, estimator: Estimator | None = None) -> Risk:
    """The bias, risk and worst case of an estimator, by default the midpoint-differenced T̂.

    >>> result = risk(Design.srs(3, 2), Bounds.from_radii([1, 2, 3]))
    >>> result.polynomial
    z_1**2/2 - z_1*z_2/2 - z_1*z_3/2 + z_2**2/2 - z_2*z_3/2 + z_3**2/2
    >>> result.d_pi, result.worst_case.upper, result.attained
    (7, 21/2, False)
    """
    return Risk(design, bounds, estimator)
