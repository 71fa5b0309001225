"""Theorem 1 as a projection.

Put the outcomes at a uniform random vertex y_i = m_i + r_i ε_i, and let D = δ − Σ m_i. The
U_i = I_i ε_i are orthogonal with ‖U_i‖² = π_i, so ‖D‖² = Σ t_i² π_i + gap, t_i = ⟨D, U_i⟩/π_i.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from exactmm.errors import InputError, InternalError
from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds
from exactmm.sampling.design import Design, Sample
from exactmm.sampling.estimator import Estimator, matched, require_enumerable
from exactmm.sampling.walsh import WalshExpansion, tidy, walsh

_FEW_VERTICES = 2**12
MAX_VERTICES = 2**17


@dataclass(frozen=True, repr=False)
class Projection:
    """What ``bessel`` returns.

    ``coefficients`` are the t_i, which are r_i/π_i for any unbiased estimator. ``residual`` is
    D − Σ t_i U_i on each sample, and ``gap`` its squared norm. ``bayes_risk`` is the mean risk
    over the vertices: for an unbiased estimator, D_π + gap.
    """

    coefficients: tuple[Expr, ...]
    residual: Mapping[Sample, WalshExpansion]
    squared_norm: Expr
    gap: Expr
    bayes_risk: Expr

    def __repr__(self) -> str:
        return f"<Projection with coefficients {self.coefficients} and gap {self.gap}>"

    def _repr_latex_(self) -> str:
        coefficients = r",\ ".join(map(display.latex, self.coefficients))
        return display.equations(
            [
                ("t", rf"= \left({coefficients}\right)"),
                (r"\|D\|^2", display.equals(self.squared_norm)),
                (r"\textstyle\sum_i t_i^2 \pi_i", display.equals(self.squared_norm - self.gap)),
                (r"\text{gap}", display.equals(self.gap)),
                (r"\text{mean risk on the vertices}", display.equals(self.bayes_risk)),
            ]
        )


def bessel(design: Design, bounds: Bounds, estimator: Estimator | None = None) -> Projection:
    """Project an estimator, by default T̂, onto the observed signs U_i = I_i ε_i.

    >>> expansion = Estimator(lambda sample, y: 2 * sum(y.values()))
    >>> projection = bessel(Design.srs(2, 1), Bounds([0, 0], [2, 6]), expansion)
    >>> projection.coefficients, projection.gap
    ((2, 6), 4)
    """
    bounds = matched(design, bounds, estimator)
    require_enumerable(design)
    parts = _expansions(design, bounds, estimator or Estimator.difference(design, bounds))

    def mean(values: Mapping[Sample, Expr]) -> Expr:
        return tidy(sympy.Add(*(design.samples[s] * value for s, value in values.items())))

    products = [
        mean({s: part[(i,)] for s, part in parts.items() if i in s})
        for i in range(1, design.units + 1)
    ]
    t = [tidy(x / pi) if pi != 0 else x for x, pi in zip(products, design.pi, strict=True)]
    residual = {
        s: WalshExpansion({**d.coefficients, **{(i,): d[(i,)] - t[i - 1] for i in s}}, bounds.signs)
        for s, d in parts.items()
    }
    norm, gap = (mean({s: d.mean_square for s, d in x.items()}) for x in (parts, residual))
    if sympy.cancel(norm - gap - sum(a * b for a, b in zip(t, products, strict=True))) != 0:
        raise InternalError("the projection does not satisfy Bessel's identity")
    errors = (r * (r - 2 * x) for r, x in zip(bounds.radii, products, strict=True))
    return Projection(tuple(t), residual, norm, gap, tidy(norm + sum(errors)))


def _expansions(
    design: Design, bounds: Bounds, estimator: Estimator
) -> dict[Sample, WalshExpansion]:
    """D on each sample, in the Walsh basis."""
    m, r, centre = bounds.midpoints, bounds.radii, sympy.Add(*bounds.midpoints)
    vertices = sum(2 ** len(sample) for sample in design.samples)

    def expansion(sample: Sample) -> WalshExpansion:
        def centred(*signs: Expr) -> Expr:
            y = {i: m[i - 1] + r[i - 1] * sign for i, sign in zip(sample, signs, strict=True)}
            return estimator(y) - centre

        signs = [bounds.signs[i - 1] for i in sample]
        # One call on symbols is quicker, but not every rule takes them.
        formula = _polynomial(centred, signs) if vertices > _FEW_VERTICES else None
        if formula is None and vertices > MAX_VERTICES:
            raise InputError(
                f"the samples have more than {MAX_VERTICES:,} vertices in all, too many for an "
                "estimator that is not a polynomial; use fewer units"
            )
        local = walsh(centred if formula is None else formula, signs).coefficients
        renumbered = {tuple(sample[k - 1] for k in subset): c for subset, c in local.items()}
        return WalshExpansion(renumbered, bounds.signs)

    return {sample: expansion(sample) for sample in design.samples}


def _polynomial(function: Callable[..., Expr], signs: Sequence[Symbol]) -> Expr | None:
    try:
        formula = function(*signs)
    except InputError:
        return None
    return formula if formula.is_polynomial(*signs) else None
