"""Theorem 2: the bound is attained exactly under pairwise independence.

The hard direction is (i) ⇒ (iii). An estimator that attains the bound leaves no Bessel residual,
so it is T̂ on the vertices. T̂'s risk is then the same at every vertex, and the Δ_ij are its Walsh
coefficients.
"""

from exactmm.proofs.proof import Proof
from exactmm.proofs.rules import (
    Deduction,
    Example,
    Order,
    Specialised,
    Vanishing,
    WalshCoefficients,
)
from proofs_check import proposition_6, theorem_1
from proofs_check.setting import (
    estimator_unbiased,
    pairwise_independent,
    positive_inclusion,
    positive_radii,
    setting,
)

proof = Proof(
    "theorem-2",
    "Theorem 2",
    "An unbiased estimator attains D_π ⇔ T̂ does ⇔ inclusion is pairwise independent.",
    setting.context,
    assuming=[positive_radii, positive_inclusion],
)

proof.define(
    "joint inclusion",
    noting=r"I_i = \mathbf 1(i\in S),\quad \pi_{ij} = \Pr(I_i = 1, I_j = 1),\quad"
    r" \Delta_{ij} = \pi_{ij} - \pi_i\pi_j,\quad D_\pi = \sum_{i=1}^N r_i^2 \frac{1-\pi_i}{\pi_i}",
)
attains = proof.suppose(
    "some estimator attains",
    r"\sup_{y\in\Theta} R(\delta,p;y) = D_\pi",
    why="Statement (i), for an unbiased δ.",
)
estimator_attains = proof.suppose(
    "the estimator attains",
    r"\sup_{y\in\Theta} R(\widehat T,p;y) = D_\pi",
    why="Statement (ii).",
)
FIRST = rf"(\exists\delta:\ (\operatorname{{unbiased}}(\delta) \land {attains.latex}))"
SECOND = f"({estimator_attains.latex})"
THIRD = f"({pairwise_independent.latex})"

third_to_second = proof.step(
    "(iii) implies (ii)",
    rf"{THIRD} \Rightarrow {SECOND}",
    using=[proposition_6.attained],
    by=Deduction(),
    why="This is Proposition 6.",
)
first = proof.step(
    "the estimator is an example",
    FIRST,
    using=[estimator_attains, estimator_unbiased],
    by=Example(proposition_6.ESTIMATOR),
    why="T̂ is unbiased.",
)
second_to_first = proof.step(
    "(ii) implies (i)",
    rf"{SECOND} \Rightarrow {FIRST}",
    using=[first],
    by=Deduction(),
    why="Discharge (ii).",
)

with proof.reading(theorem_1.proof.context):
    average_at_most = proof.step(
        "Bayes risk at most the bound",
        r"\bar R(\delta,p) \le D_\pi",
        using=[theorem_1.worst_above_average, attains],
        by=Order(),
        why="The average is no more than the worst case.",
    )
    tight = proof.step(
        "Bayes risk equals the bound",
        r"\bar R(\delta,p) = D_\pi",
        using=[average_at_most, theorem_1.bayes_bound],
        why="Theorem 1's argument gives the other inequality.",
    )
    as_norms = proof.step(
        "Bayes risk in norms",
        r"\bar R(\delta,p) = \|D\|_2^2 - \|F\|_2^2 = \|D\|_2^2 - \sum_{i=1}^N r_i^2",
        using=[theorem_1.bayes_risk],
        why="As in Theorem 1.",
    )
    geometry = proof.step(
        "inner products",
        r"\langle D,U_i\rangle = r_i,\quad \|U_i\|_2^2 = \pi_i,\quad \langle U_i,U_j\rangle = 0",
        using=[theorem_1.correlation],
        why="As in Theorem 1.",
    )
    proof.define("projection", r"P_VD = \sum_{i=1}^N \frac{r_i}{\pi_i} U_i")
    PROJECTED = proof.context
    proof.step(
        "it is the projection",
        r"P_VD = \sum_{i=1}^N \frac{\langle D,U_i\rangle}{\|U_i\|_2^2} U_i"
        r" = \sum_{i=1}^N \frac{r_i}{\pi_i} U_i",
        using=[geometry],
        why="These are the coefficients of the projection on an orthogonal family.",
    )
    projection_norm = proof.step(
        "norm of the projection",
        r"\|P_VD\|_2^2 = \sum_{i=1}^N \frac{r_i^2}{\pi_i}",
        using=[positive_inclusion],
        why="Pythagoras.",
    )
    estimate_norm = proof.step(
        "norm of the estimate",
        r"\|D\|_2^2 = \bar R(\delta,p) + \sum_{i=1}^N r_i^2"
        r" = \sum_{i=1}^N r_i^2 \frac{1-\pi_i}{\pi_i} + \sum_{i=1}^N r_i^2"
        r" = \sum_{i=1}^N \frac{r_i^2}{\pi_i}",
        using=[as_norms, tight],
        why="Solve the Bayes risk for the norm.",
    )
    equal_norms = proof.step(
        "equal norms",
        r"\|D\|_2^2 = \|P_VD\|_2^2",
        using=[estimate_norm, projection_norm],
        why="Both are the same sum.",
    )
    no_residual = proof.step(
        "no residual",
        r"E[(D - P_VD)^2] = 0",
        using=[equal_norms, theorem_1.residual],
        why="The residual's mean square is the difference of the two norms.",
    )
    linear = proof.step(
        "linear in the signs",
        r"D_s(\varepsilon_s) = \sum_{i\in s} \frac{r_i}{\pi_i}\varepsilon_i",
        using=[no_residual],
        by=Vanishing(),
        why="Every possible sample and every vertex has positive probability.",
    )
    same_estimate = proof.step(
        "same estimate",
        r"\delta_s(y_s) = \sum_{i=1}^N m_i + \sum_{i\in s} \frac{r_i}{\pi_i}\varepsilon_i"
        r" = \sum_{i=1}^N m_i + \sum_{i\in s} \frac{y_i - m_i}{\pi_i} = \widehat T(y_s)",
        using=[linear],
        why="Add the midpoints back.",
    )
    same_risk = proof.step(
        "same risk",
        r"R(\delta,p;m + r\varepsilon) = R(\widehat T,p;m + r\varepsilon)",
        using=[same_estimate],
        why="The two agree on every possible sample.",
    )
    each_vertex = proof.step(
        "no vertex above the bound",
        r"R(\delta,p;m + r\varepsilon) \le D_\pi",
        using=[attains, theorem_1.vertex_in_box],
        by=Specialised(theorem_1.VERTEX),
        why="No vertex is worse than the worst case.",
    )
    no_slack = proof.step(
        "no slack on average",
        r"E_\varepsilon[D_\pi - R(\delta,p;m + r\varepsilon)] = 0",
        using=[tight],
        why="The average over the vertices is the bound.",
    )
    flat = proof.step(
        "every vertex at the bound",
        r"R(\delta,p;m + r\varepsilon) = D_\pi",
        using=[no_slack, each_vertex],
        by=Vanishing(),
        why="If one vertex fell short, so would the average.",
    )
    estimator_flat = proof.step(
        "constant risk",
        r"R(\widehat T,p;m + r\varepsilon) = D_\pi",
        using=[flat, same_risk],
        why="T̂ has δ's risk at each vertex.",
    )
    error = proof.step(
        "error",
        r"\widehat T - T(y) = \sum_{i=1}^N \left(\frac{I_i}{\pi_i} - 1\right)(y_i - m_i)",
        using=[positive_inclusion],
        why="The midpoints cancel.",
    )
    spectrum = proof.step(
        "Walsh expansion",
        r"R(\widehat T,p;m + r\varepsilon)"
        r" = D_\pi + 2\sum_{i<j} \frac{\Delta_{ij}}{\pi_i\pi_j} r_ir_j \varepsilon_i\varepsilon_j",
        using=[error, positive_inclusion],
        why="At a vertex the squares in the risk are constant, and the cross terms are not.",
    )
    no_cross_terms = proof.step(
        "cross terms vanish",
        r"\sum_{i<j} \frac{\Delta_{ij}}{\pi_i\pi_j} r_ir_j \varepsilon_i\varepsilon_j = 0",
        using=[spectrum, estimator_flat],
        why="Compare the two expressions for the risk.",
    )
    coefficients = proof.step(
        "coefficients vanish",
        r"\frac{\Delta_{ij}}{\pi_i\pi_j} r_ir_j = 0,\quad i < j",
        using=[no_cross_terms],
        by=WalshCoefficients(),
        why="A function that is zero at every vertex has no Walsh coefficient but zero.",
    )

third = proof.step(
    "covariances vanish",
    pairwise_independent.latex,
    using=[coefficients, positive_radii, positive_inclusion],
    why="Divide by the other factors, none of which is zero.",
)
first_to_third = proof.step(
    "(i) implies (iii)",
    rf"{FIRST} \Rightarrow {THIRD}",
    using=[third],
    by=Deduction(),
    why="The conclusion does not mention δ, so any estimator as in (i) will do.",
)
proof.step(
    "equivalence",
    rf"({FIRST} \Leftrightarrow {SECOND}) \land ({SECOND} \Leftrightarrow {THIRD})",
    using=[third_to_second, second_to_first, first_to_third],
    by=Deduction(),
    why="The three implications form a circle.",
    concludes=True,
)
