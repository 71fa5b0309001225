"""What the paper leaves open about designs other than independent sampling."""

from collections.abc import Sequence
from fractions import Fraction

import exactmm
from exactmm.proofs.results import Finding
from proofs_check.findings.engines import proved
from proofs_check.findings.evidence import population, require, vector, worst_case

_CERTIFIED = "accepted by the independent checker"


def sharp_or_attained(radii: Sequence[int] = (1, 1)) -> Finding:
    """Theorem 2 alone would allow estimators that come arbitrarily close to D_π."""
    from exactmm.sampling.numerals import interval

    design, bounds = exactmm.Design.srs(2, 1), exactmm.Bounds.from_radii(radii)
    minimax = exactmm.minimax_risk(design, bounds)
    require(minimax.lower > minimax.d_pi, "the minimax risk exceeds D_π")
    value = interval(minimax.lower, minimax.upper)
    return Finding(
        "sharp-or-attained",
        "introduction and Theorem 2",
        f"Theorem 2 rules out attaining D_π, not nearing it; 1 of 2 has infimum {value}, "
        f"D_π = {minimax.d_pi}.",
        {
            **population(design, bounds),
            "D_π": str(minimax.d_pi),
            "minimax risk": value,
            "certificate": _CERTIFIED,
        },
    )


def fixed_size_never(design: str = "fixed-size") -> Finding:
    """Under a fixed size each row of Δ sums to 0, so its diagonal is 0 if the rest is."""
    from proofs_check.setting import pairwise_independent, setting

    context = setting.context.with_design(design)
    rows = r"\sum_{j\ne i} \Delta_{ij} = -\pi_i(1 - \pi_i)"
    independent = setting.context.assume(pairwise_independent.latex).assume(rows)
    return Finding(
        "fixed-size-never",
        "discussion",
        "A fixed size prevents attaining D_π always, not just generally, the census aside.",
        {
            "under a fixed size": proved(rows, context),
            "so under pairwise independence": proved(r"\pi_i = 1", independent),
        },
    )


def not_minimax_under_dependence(radii: Sequence[int] = (1, 2, 3)) -> Finding:
    """The certificate's own estimator is unbiased and has a smaller worst case than T̂."""
    from exactmm.sampling.numerals import decimal, interval

    design, bounds = exactmm.Design.srs(3, 2), exactmm.Bounds.from_radii(radii)
    minimax = exactmm.minimax_risk(design, bounds)
    require(minimax.upper < minimax.worst_case, "an unbiased estimator beats T̂")
    return Finding(
        "not-minimax-under-dependence",
        "scope of Proposition 6",
        f"T̂ need not be minimax: it has {minimax.worst_case} where "
        f"{decimal(minimax.upper, 7, 'up')} is possible.",
        {
            **population(design, bounds),
            "D_π": str(minimax.d_pi),
            "minimax risk": interval(minimax.lower, minimax.upper),
            "T̂'s worst case": str(minimax.worst_case),
            "certificate": _CERTIFIED,
        },
    )


def design_not_unique(samples: Sequence[Sequence[int]] = ((), (1, 2), (1, 3), (2, 3))) -> Finding:
    """Pairwise independence is all that Theorem 3 asks of a design with probabilities π*."""
    design = exactmm.Design(dict.fromkeys(samples, Fraction(1, len(samples))))
    bounds = exactmm.Bounds.from_radii([1] * design.units)
    optimum = exactmm.allocate(bounds, sum(design.pi))
    worst = worst_case(exactmm.risk(design, bounds))
    require(worst == optimum.value, "the design attains V_n")
    require(design.samples != optimum.design.samples, "the design is not independent sampling")
    return Finding(
        "design-not-unique",
        "proof of Theorem 3",
        "π* is unique, the design not: a merely pairwise independent one attains V_n too.",
        {
            **population(design, bounds),
            "n": str(optimum.n),
            "π*": vector(optimum.pi),
            "T̂'s worst case": str(worst),
            "V_n": str(optimum.value),
        },
    )
