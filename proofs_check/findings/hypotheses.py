"""What becomes of each result without a hypothesis.

Without π_i > 0 most statements lose their meaning before they can be false, and each witness says
which of the two happens.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import exactmm
from exactmm.proofs.results import Witness
from proofs_check.findings.abstract import needs_positive_radii, needs_unbiased
from proofs_check.findings.designs import sharp_or_attained
from proofs_check.findings.engines import proved
from proofs_check.findings.evidence import HALF, box, population, require, signed, vector

if TYPE_CHECKING:
    from sympy import Expr

    from exactmm import Bounds, Design


def empty_box(lower: int = 1, upper: int = -1) -> Witness:
    """Reversed bounds make r negative too, so r > 0 has to go with them."""
    from sympy import Interval, Symbol

    require(Interval(lower, upper).is_empty, "the box is empty")
    design, r = exactmm.Design.poisson([HALF]), Symbol("r")
    radius = Fraction(upper - lower, 2)
    d_pi = exactmm.risk(design, exactmm.Bounds.from_radii([r])).d_pi.subs(r, radius)
    require(d_pi > 0, "D_π exceeds a supremum over nothing")
    return Witness(
        f"It is false once r_i > 0 goes too; no risk on an empty box reaches D_π = {d_pi}.",
        {
            "box": f"[{signed(lower)}, {signed(upper)}], which is empty",
            "π": vector(design.pi),
            "r": vector([radius]),
            "worst case": "a supremum over no points: −∞, or 0 by convention",
            "D_π": str(d_pi),
        },
    )


def biased_estimator() -> Witness:
    evidence = needs_unbiased().evidence
    worst, d_pi = evidence["its worst case"], evidence["D_π"]
    return Witness(
        f"It is false; a biased estimator has worst case {worst} < D_π = {d_pi}.", evidence
    )


def known_outcome() -> Witness:
    evidence = needs_positive_radii().evidence
    return Witness(
        f"It is false; with a known outcome, T̂ attains D_π = {evidence['D_π']} though "
        f"Δ₁₂ = {evidence['Δ₁₂']}.",
        evidence,
    )


def dependent_design() -> Witness:
    evidence = sharp_or_attained().evidence
    value, d_pi = evidence["minimax risk"], evidence["D_π"]
    return Witness(
        f"It is false; drawing 1 of 2, the minimax risk is {value} and D_π = {d_pi}.", evidence
    )


def no_bound(pi: Fraction | int = 0) -> Witness:
    return Witness(
        "It is meaningless, not false; at π_i = 0 no estimator is unbiased, and D_π is undefined.",
        _unseen_unit(pi),
    )


def independent_in_vain(pi: Fraction | int = 0) -> Witness:
    evidence, covariance = _unseen_unit(pi), _design(pi).delta[0, 1]
    require(covariance == 0, "the design is pairwise independent")
    return Witness(
        "At π_i = 0, (iii) can hold while D_π is undefined and (i) has no unbiased estimator.",
        {**evidence, "Δ₁₂": str(covariance)},
    )


def no_objective(pi: Fraction | int = 0) -> Witness:
    return Witness(
        "Only V_n's definition suffers; at π_i = 0 there is no D_π, and no unbiased estimator.",
        _unseen_unit(pi),
    )


def no_class(pi: Fraction | int = 0) -> Witness:
    """T̂ has a value on every possible sample, since none of them has the unit."""
    evidence, design, bounds = _unseen_unit(pi), _design(pi), _square()
    y = bounds.upper
    mean = sum(p * _estimate({i: y[i - 1] for i in s}, pi) for s, p in design.samples.items())
    require(mean != sum(y), "T̂ is biased")
    return Witness(
        "It is meaningless, not false; at π_i = 0 no estimator is unbiased, not even T̂.",
        {**evidence, f"T̂'s bias at y = {vector(y)}": signed(mean - sum(y))},
    )


def no_estimate(pi: Fraction | int = 0) -> Witness:
    """Proposition 5 speaks of every sample, the impossible ones too."""
    require(not _estimate({2: 1}, pi).is_finite, "T̂ is undefined on the sample {2}")
    return Witness(
        "It is meaningless, not false; at π_i = 0, T̂ divides by zero on a sample with unit i.",
        {**population(_design(pi), _square()), "T̂ from y₂ = 1": "undefined"},
    )


def unattained_value(radii: Sequence[int] = (1, 0), n: Fraction = HALF) -> Witness:
    """A known outcome gets π* = 0, and any share t > 0 of the budget is wasted on it."""
    from sympy import Symbol, limit

    bounds, t = exactmm.Bounds.from_radii(radii), Symbol("t", positive=True)
    optimum = exactmm.allocate(bounds, n)
    require(optimum.pi == (n, 0), "π* leaves out the second unit")
    d_pi = exactmm.risk(exactmm.Design.poisson([n - t, t]), bounds).d_pi
    excess = (d_pi - optimum.value).factor()
    require((excess * (n - t)).cancel().is_positive, "no feasible π attains the infimum")
    require(limit(excess, t, 0) == 0, "feasible π approach the infimum")
    return Witness(
        f"It is false; π* = {vector(optimum.pi)} is not feasible, and no feasible π attains the "
        f"infimum {optimum.value}.",
        {
            "box": box(bounds),
            "n": str(n),
            "π*": vector(optimum.pi),
            "infimum of D_π": str(optimum.value),
            f"excess at π = ({n} − t, t)": signed(excess).replace("*", ""),
        },
    )


def no_level(radii: Sequence[int] = (1, 1), n: int = 3) -> Witness:
    """No level c spends more than a census does."""
    from proofs_check.setting import setting

    units = len(radii)
    require(n > units, "the budget exceeds a census")
    return Witness(
        f"It is false; for n = {n} and N = {units}, no c makes the probabilities add up to n.",
        {
            "box": box(exactmm.Bounds.from_radii(radii)),
            "n": str(n),
            "for every c": proved(r"\sum_i \min(1, cr_i) \le N", setting.context),
        },
    )


def _square() -> Bounds:
    return exactmm.Bounds.from_radii([1, 1])


def _design(pi: object) -> Design:
    """Independent sampling of two units, the second with probability ``pi``."""
    return exactmm.Design.poisson([HALF, pi])


def _unseen_unit(pi: Fraction | int) -> dict[str, str]:
    """Two outcomes that no possible sample tells apart give any estimator the same mean."""
    design, bounds = _design(pi), _square()
    twins = (0, -1), (0, 1)
    first, second = ([[y[i - 1] for i in s] for s in design.samples] for y in twins)
    require(first == second, "no sample tells the two outcomes apart")
    require(not _bound(pi).is_finite, "D_π is undefined")
    return {
        **population(design, bounds),
        "π": vector(design.pi),
        "alike on every possible sample": " and ".join(map(vector, twins)),
        "their totals": " and ".join(signed(sum(y)) for y in twins),
        "D_π": "undefined",
    }


def _bound(pi: Fraction | int) -> Expr:
    """D_π by its formula. The API refuses π = 0 as a number, so it enters through a symbol."""
    from sympy import Symbol

    t = Symbol("t")
    return exactmm.risk(_design(t), _square()).d_pi.subs(t, pi)


def _estimate(observed: Mapping[int, object], pi: Fraction | int) -> Expr:
    """T̂ by its formula, likewise."""
    from sympy import Symbol

    t = Symbol("t")
    return exactmm.Estimator.difference(_design(t), _square())(observed).subs(t, pi)
