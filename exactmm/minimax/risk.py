"""The minimax risk of a design, in the terms of the public API."""

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from math import prod
from types import MappingProxyType

import sympy
from flint import fmpq, fmpz
from sympy import Expr

from exactmm.errors import InputError, InternalError
from exactmm.minimax import checker
from exactmm.minimax.certificate import certify
from exactmm.minimax.problem import Problem, members
from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds
from exactmm.sampling.design import Design, Sample
from exactmm.sampling.estimator import Estimator, matched
from exactmm.sampling.numerals import brief, decimal, interval
from exactmm.sampling.rationals import expression, whole

DEFAULT_DIGITS = 9
MAX_DIGITS = 100
MAX_RADIUS_DIGITS = 500
MAX_PROBABILITY_DIGITS = 16_000


class MinimaxRisk:
    """What ``minimax_risk`` returns. Every part is read from a certificate that was checked.

    The minimax risk lies from ``lower`` to ``upper``. Beside it stand ``d_pi``, the lower bound
    D_π, and ``worst_case``, the worst case of T̂. ``certificate`` is the JSON text for
    ``exactmm verify``.
    """

    def __init__(self, certificate: str, bounds: Bounds) -> None:
        try:
            self._checked = checker.verify(certificate)
        except (checker.Malformed, checker.Rejected) as error:
            raise InternalError(f"the solver's certificate failed its check: {error}") from error
        self.certificate = certificate
        self.bounds = bounds
        self.d_pi = _number(self._checked.d_pi)
        self.lower = _number(self._checked.lower)
        self.upper = _number(self._checked.upper)
        self.worst_case = _number(self._checked.worst_case)

    @property
    def is_exact(self) -> bool:
        return bool(self.lower == self.upper)

    @cached_property
    def coefficients(self) -> Mapping[Sample, Mapping[Sample, Expr]]:
        """On the sample s, the estimator is Σ m_i + Σ_A coefficients[s][A] Π_{i∈A} (y_i − m_i)."""
        radii = self._checked.radii
        return MappingProxyType(
            {
                _units(sample): {
                    _units(subset): _number(value / prod(radii[i] for i in members(subset)))
                    for subset, value in polynomial.items()
                }
                for sample, polynomial in self._checked.estimator.items()
            }
        )

    @cached_property
    def estimator(self) -> Estimator:
        """An estimator that is unbiased throughout the box, with a risk of at most ``upper``."""
        midpoints = self.bounds.midpoints

        def rule(sample: Sample, y: Mapping[int, Expr]) -> Expr:
            if sample not in self.coefficients:
                raise InputError(f"the design never draws the sample {display.unit_set(sample)}")
            z = {i: y[i] - midpoints[i - 1] for i in sample}
            terms = self.coefficients[sample].items()
            return sympy.Add(*midpoints, *(sympy.Mul(c, *(z[i] for i in a)) for a, c in terms))

        return Estimator(rule, name="the minimax estimator")

    @cached_property
    def prior(self) -> Mapping[tuple[Expr, ...], Expr]:
        """The least favourable prior: corners y of the box and their probabilities, largest first.

        Under it, every unbiased estimator has an average risk of at least ``lower``.
        """
        ends = list(zip(self.bounds.upper, self.bounds.lower, strict=True))
        masses = Counter[tuple[Expr, ...]]()
        for vertex, mass in self._checked.mu.items():
            masses[tuple(pair[vertex >> i & 1] for i, pair in enumerate(ends))] += _number(mass)
        return MappingProxyType(dict((+masses).most_common()))

    def __repr__(self) -> str:
        return f"<Minimax risk: {interval(self.lower, self.upper, 12)}>"

    def _repr_latex_(self) -> str:
        return display.equations(
            [
                (r"D_\pi", display.equals(self.d_pi)),
                (r"\inf_\delta \sup_y R(\delta; y)", self._latex_value()),
                (r"\sup_y R(\widehat T; y)", display.equals(self.worst_case)),
            ]
        )

    def _latex_value(self) -> str:
        if self.is_exact:
            return display.equals(self.lower)
        lower, upper = decimal(self.lower, 12, "down"), decimal(self.upper, 12, "up")
        return rf"\in [\text{{{lower}}},\ \text{{{upper}}}]"


def minimax_risk(
    design: Design,
    bounds: Bounds,
    *,
    digits: int = DEFAULT_DIGITS,
    progress: Callable[[str], None] | None = None,
) -> MinimaxRisk:
    """The least worst-case risk of any unbiased estimator, enclosed by two certified bounds.

    The aim is a relative width of 10^−digits. Where that is out of reach the interval is wider,
    and still true. ``progress`` is called with a line of text at each step.

    >>> result = minimax_risk(Design.srs(3, 2), Bounds.from_radii([1, 2, 3]))
    >>> result.d_pi, result.lower.evalf(9), result.upper.evalf(9), result.worst_case
    (7, 8.60069343, 8.60069343, 21/2)
    >>> result = minimax_risk(Design.srs(4, 2), Bounds.from_radii([1, 1, 1, 10]))
    >>> result.is_exact, result.upper
    (True, 105)
    """
    digits = whole(digits, "digits")
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be from 1 to {MAX_DIGITS}, not {brief(digits)}")
    bounds = matched(design, bounds)
    report = progress or (lambda _: None)
    certificate = certify(_problem(design, bounds), digits, report)
    report("Checking the certificate")
    return MinimaxRisk(certificate, bounds)


def require_small(units: int) -> None:
    if units > checker.MAX_UNITS:
        raise _past_limit(f"{checker.MAX_UNITS} units, and there are {units:,}")


def _past_limit(limit: str) -> InputError:
    return InputError(
        f"the minimax risk is limited to {limit}; use `risk`, whose D_π and worst case enclose it"
    )


def _problem(design: Design, bounds: Bounds) -> Problem:
    require_small(design.units)
    if not design.is_rational:
        raise InputError("this needs rational probabilities; put numbers in place of the symbols")
    radii = bounds.exact_radii
    if len(str(fmpz(max(radii.numerators.max(), radii.denominator)))) > MAX_RADIUS_DIGITS:
        raise _past_limit(f"radii of {MAX_RADIUS_DIGITS} digits")
    samples = sorted(design.scheme.samples(), key=lambda entry: (len(entry[0]), entry[0]))
    _require_short([p for _, p in samples], MAX_PROBABILITY_DIGITS >> max(design.units - 10, 0))
    return Problem(radii.values(), {sum(1 << i for i in sample): p for sample, p in samples})


def _require_short(probabilities: list[fmpq], digits: int) -> None:
    common, limit = fmpz(1), fmpz(10) ** digits
    for p in probabilities:
        common = common.lcm(p.q)
        if common >= limit:
            raise _past_limit(f"probabilities with a common denominator of {digits:,} digits")


def _number(value: Fraction) -> Expr:
    return expression(value, "a certified number")


def _units(mask: int) -> Sample:
    return tuple(position + 1 for position in members(mask))
