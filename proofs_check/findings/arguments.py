"""Gaps in the paper's arguments, each closed here, and what the arguments can do without."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

import exactmm
from exactmm.proofs.results import Finding
from proofs_check.findings.engines import proved, refuted
from proofs_check.findings.evidence import HALF, box, population, require, signed, vector


def unbiasedness_unproved(estimator: str = r"\widehat T(y_S)") -> Finding:
    from proofs_check.setting import setting

    return Finding(
        "unbiasedness-unproved",
        "proofs of Theorems 2 and 3",
        "That T̂ is unbiased is used and never shown; it holds whenever π_i > 0.",
        {"the missing step": proved(rf"E_p[{estimator}] = T(y)", setting.context)},
    )


def randomised_unproved(weights: str = r"\sum_k q_k = 1") -> Finding:
    """On one sample, a randomised estimator reports d_k with probability q_k. The total is t."""
    from exactmm.reading import Context

    context = Context().let(r"\bar d = \sum_k q_k d_k").assume(weights)
    variance = r"\sum_k q_k (d_k - \bar d)^2"
    spread = rf"\sum_k q_k (d_k - t)^2 = (\bar d - t)^2 + {variance}"
    return Finding(
        "randomised-unproved",
        "setup",
        "Randomised estimators are dismissed in one clause; averaging bears it out.",
        {
            "randomisation": "report d_k with probability q_k, in place of their mean d̄",
            "the error keeps its mean": proved(r"\sum_k q_k (d_k - t) = \bar d - t", context),
            "its square gains a variance": proved(spread, context),
            "which is not negative": proved(rf"{variance} \ge 0", context.assume(r"q_k \ge 0")),
        },
    )


def prior_not_constructed(
    radii: Sequence[int] = (1, 1), point: Sequence[Fraction | int] = (HALF, 0)
) -> Finding:
    """The prior of ``proposition_4``, which proves all this for every N, at one point y⁰."""
    design, bounds = exactmm.Design.srs(2, 1), exactmm.Bounds.from_radii(radii)
    require(all(-r <= x <= r for x, r in zip(point, radii, strict=True)), "y⁰ is in the box")
    marginals = [(-r, -x, x, r) for x, r in zip(point, radii, strict=True)]
    support = list(product(*marginals))
    means = [Fraction(sum(values), len(values)) for values in marginals]
    variances = [Fraction(sum(y**2 for y in values), len(values)) for values in marginals]
    mass = Fraction(support.count(tuple(point)), len(support))
    require(tuple(means) == bounds.midpoints, "the prior is centred")
    require(min(variances) > 0 and mass > 0, "the prior has positive variances, and mass at y⁰")
    bayes_risk = sum(map(exactmm.risk(design, bounds).at, support)) / len(support)
    bound = sum(variance * (1 / pi - 1) for variance, pi in zip(variances, design.pi, strict=True))
    require(bayes_risk == bound, "T̂ meets the Bayes bound")
    return Finding(
        "prior-not-constructed",
        "proof of Proposition 4",
        "The prior μ is never built, nor D ∈ L² argued; a finite support mends both.",
        {
            "prior": "m_i ± r_i and m_i ± (y⁰_i − m_i), equally likely, independently for each i",
            **population(design, bounds),
            "y⁰": vector(point),
            "means": vector(means),
            "variances σ_i²": vector(variances),
            "mass at y⁰": str(mass),
            "T̂'s Bayes risk": str(bayes_risk),
            "Σ σ_i²(1/π_i − 1)": str(bound),
        },
    )


def smaller_box(hypothesis: str = r"E_S[D \mid \varepsilon] = F(\varepsilon)") -> Finding:
    """Theorem 1's argument never asks for the sign of r_i, so r_i may stand for y⁰_i − m_i.

    An unbiased δ that is nowhere worse than T̂ then has no excess on the vertices of that smaller
    box. So it equals T̂ on all of them, y⁰ included, and is no better there.
    """
    from proofs_check import theorem_1

    context = theorem_1.proof.context.assume(hypothesis)
    excess = r"\bar R(\delta,p) - \bar R(\widehat T,p) = E[(\delta_S(y_S) - \widehat T(y_S))^2]"
    return Finding(
        "smaller-box",
        "proof of Proposition 4",
        "Proposition 4 is Theorem 1's argument on a smaller box; neither needs r_i > 0.",
        {
            "prior": "y_i = m_i + r_i·ε_i, for any real r_i, such as y⁰_i − m_i",
            "for δ unbiased at those points": proved(excess, context),
            "for T̂": proved(r"\bar R(\widehat T,p) = D_\pi", theorem_1.proof.context),
        },
    )


def square_notation(power: int = 2) -> Finding:
    """Both displays fail as printed, and hold with the square inside. The first is for δ = T̂."""
    from proofs_check import theorem_1

    literal = theorem_1.proof.context
    displays = {
        "Bayes risk": rf"E[\widehat T(y_S) - T(y)]^{power} = \bar R(\widehat T,p)",
        "variance of the total": rf"E(\sum_i r_i\varepsilon_i)^{power} = \sum_i r_i^2",
    }
    evidence = {}
    for name, latex in displays.items():
        evidence[f"{name}, square outside"] = refuted(latex, literal)
        evidence[f"{name}, square inside"] = proved(latex, literal.squares_inside())
    return Finding(
        "square-notation",
        "proof of Theorem 1",
        f"In {len(displays)} displays E[X]² stands for E[X²]; read as (E X)², each is false.",
        evidence,
    )


def superfluous(scale: int = -2) -> Finding:
    """A negative scale swaps the ends of each interval, and the midpoint does not notice."""
    from proofs_check import proposition_5, theorem_1

    equivariant = (
        r"\widehat T^{\lambda,c}_s(y_s^{\lambda,c}) = \lambda\widehat T_s(y_s) + \sum_i c_i"
    )
    require(scale <= 0, "the scale is one that Proposition 5 excludes")
    design, bounds = exactmm.Design.srs(2, 1), exactmm.Bounds([0, 1], [2, 5])
    ends = zip(bounds.lower, bounds.upper, strict=True)
    scaled = exactmm.Bounds(*zip(*(sorted((scale * a, scale * b)) for a, b in ends), strict=True))
    y = bounds.upper[0]
    before = exactmm.Estimator.difference(design, bounds)({1: y})
    after = exactmm.Estimator.difference(design, scaled)({1: scale * y})
    require(after == scale * before, "T̂ follows the scale")
    # With no hypothesis on δ at all, the kernel writes the Bayes risk as a sum over the samples.
    finite_sum = r"\bar R(\delta,p) = \sum_s p(s) E_\varepsilon[(\delta_s(y_s) - T(y))^2]"
    return Finding(
        "superfluous",
        "Proposition 5 and proof of Theorem 1",
        f"Proposition 5 holds for any λ, such as {signed(scale)}; the Bayes risk is always finite.",
        {
            "for every real λ": proved(equivariant, proposition_5.proof.context),
            **population(design, bounds),
            "scaled box": box(scaled),
            f"T̂ from y₁ = {y}": signed(before),
            f"scaled T̂ from y₁ = {signed(scale * y)}": signed(after),
            "a finite sum for every δ": proved(finite_sum, theorem_1.proof.context),
        },
    )
