"""Where the abstract says more than the theorems do.

Here and in the other modules, a function's arguments are its witness.
"""

from collections.abc import Sequence
from fractions import Fraction

import exactmm
from exactmm.proofs.results import Finding
from proofs_check.findings.evidence import (
    HALF,
    box,
    population,
    require,
    signed,
    vector,
    worst_case,
)


def not_unique(weight: Fraction = HALF) -> Finding:
    """Add to T̂ a term that has mean zero and vanishes at the vertices."""
    design, bounds = exactmm.Design.poisson([HALF, HALF]), exactmm.Bounds.from_radii([1, 1])
    ours = exactmm.risk(design, bounds)
    other = exactmm.Estimator(
        lambda s, y: (
            ours.estimator(y) + (weight * (2 * (2 in s) - 1) * (1 - y[1] ** 2) if 1 in s else 0)
        )
    )
    rival, centre = exactmm.risk(design, bounds, other), bounds.midpoints
    require(rival.attained, "the other estimator is unbiased and attains D_π")
    require(rival.at(centre) != ours.at(centre), "the other estimator differs from T̂")
    return Finding(
        "not-unique",
        "abstract",
        f"T̂ is not the only minimax estimator: another unbiased one has worst case D_π = "
        f"{ours.d_pi} too.",
        {
            **population(design, bounds),
            "other estimator": f"T̂ + ({weight})·I₁(2I₂ − 1)(1 − y₁²)",
            "its bias": str(rival.bias),
            "its worst case": str(worst_case(rival)),
            "D_π": str(ours.d_pi),
            "its risk at the midpoint": str(rival.at(centre)),
            "T̂'s risk at the midpoint": str(ours.at(centre)),
        },
    )


def needs_unbiased(weight: Fraction | int = 1) -> Finding:
    """Weight the one outcome by less than 1/π."""
    design, bounds = exactmm.Design.poisson([HALF]), exactmm.Bounds.from_radii([1])
    shrunk = exactmm.Estimator(lambda _, y: weight * sum(y.values()))
    rival = exactmm.risk(design, bounds, shrunk)
    worst = worst_case(rival)
    require(rival.unbiased is False and worst < rival.d_pi, "a biased estimator beats D_π")
    return Finding(
        "needs-unbiased",
        "abstract",
        f"“Minimax” means among unbiased estimators: a biased one reaches {worst} "
        f"< D_π = {rival.d_pi}.",
        {
            **population(design, bounds),
            "estimator": f"{weight}·y₁ if the unit is sampled, else 0",
            "its bias at y₁ = 1": signed(rival.bias.subs(bounds.z[0], 1)),
            "its worst case": str(worst),
            "D_π": str(rival.d_pi),
        },
    )


def needs_positive_radii(radii: Sequence[int] = (1, 0)) -> Finding:
    """Dependence on a unit whose outcome is known costs nothing."""
    design, bounds = exactmm.Design.srs(2, 1), exactmm.Bounds.from_radii(radii)
    ours, covariance = exactmm.risk(design, bounds), design.delta[0, 1]
    require(covariance != 0 and worst_case(ours) == ours.d_pi, "a dependent design attains D_π")
    return Finding(
        "needs-positive-radii",
        "abstract",
        f"“If and only if” needs a_i < b_i: r = {vector(radii)} attains D_π "
        f"with Δ₁₂ = {signed(covariance)}.",
        {
            **population(design, bounds),
            "Δ₁₂": signed(covariance),
            "T̂'s worst case": str(worst_case(ours)),
            "D_π": str(ours.d_pi),
        },
    )


def constant_c(radii: Sequence[int] = (1, 1), n: int = 1, ratio: Fraction = HALF) -> Finding:
    """The abstract's c multiplies the width b_i − a_i, and Theorem 3's the radius."""
    bounds = exactmm.Bounds.from_radii(radii)
    widths = (b - a for a, b in zip(bounds.lower, bounds.upper, strict=True))
    theorem = exactmm.allocate(bounds, n)
    abstract = exactmm.allocate(exactmm.Bounds.from_radii(widths), n)
    require(abstract.pi == theorem.pi, "both formulas give the same probabilities")
    require(abstract.c == ratio * theorem.c, f"the abstract's c is {ratio} of Theorem 3's")
    return Finding(
        "constant-c",
        "abstract and Theorem 3",
        f"The abstract's c is {ratio} of Theorem 3's ({abstract.c} against {theorem.c}); both give "
        "the same π*.",
        {
            "box": box(bounds),
            "n": str(n),
            "c in min(1, c(b_i − a_i))": str(abstract.c),
            "c in min(1, c·r_i)": str(theorem.c),
            "π*": vector(theorem.pi),
        },
    )
