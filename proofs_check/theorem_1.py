"""Theorem 1: no unbiased estimator has worst-case risk below D_π.

Put a uniform prior on the vertices of the box. Unbiasedness fixes how the estimator correlates
with each sign that it sees, and Bessel's inequality turns that into a bound on its second moment.
"""

from exactmm.proofs.proof import Proof
from exactmm.proofs.rules import Order, Specialised, SupremumAboveAverage
from proofs_check.setting import (
    ordered_bounds,
    positive_inclusion,
    positive_radii,
    setting,
    unbiased,
)

proof = Proof(
    "theorem-1",
    "Theorem 1",
    "No unbiased estimator has worst-case risk below D_π = Σ r_i²(1−π_i)/π_i.",
    setting.context,
    assuming=[ordered_bounds, positive_radii, positive_inclusion, unbiased],
)
VERTEX = {"y": r"m + r\varepsilon"}

proof.define("random vertex", r"y_i = m_i + r_i\varepsilon_i")
proof.define(
    "centred total",
    r"M = \sum_{i=1}^N m_i",
    r"F(\varepsilon) = T(y) - M",
    noting=r"F(\varepsilon) = \sum_{i=1}^N r_i\varepsilon_i",
)
proof.define(
    "sampled entries",
    noting=r"\varepsilon_s = (\varepsilon_i)_{i\in s},\quad"
    r" m_s + r_s\varepsilon_s = (m_i + r_i\varepsilon_i)_{i\in s}",
)
proof.define(
    "centred estimate",
    r"D_s(\varepsilon_s) = \delta_s(m_s + r_s\varepsilon_s) - M",
    r"D = D_S(\varepsilon_S)",
)
proof.define("Bayes risk", r"\bar R(\delta,p) = E_\varepsilon[R(\delta,p;m + r\varepsilon)]")
proof.define("seen signs", r"U_i = I_i\varepsilon_i")

vertex_in_box = proof.step(
    "vertex in the box",
    r"a_i \le y_i \le b_i",
    using=[ordered_bounds],
    why="Each coordinate of a vertex is one end of its interval.",
)
unbiased_at_vertex = proof.step(
    "unbiased at each vertex",
    r"E_S[D \mid \varepsilon] = F(\varepsilon)",
    using=[unbiased, vertex_in_box],
    by=Specialised(VERTEX),
    why="Unbiasedness holds throughout the box, so at its vertices.",
)
cross_term = proof.step(
    "cross term",
    r"E_{\varepsilon,S}[D F(\varepsilon)] = E_\varepsilon[F(\varepsilon) E_S[D\mid\varepsilon]]"
    r" = E_\varepsilon[F(\varepsilon)^2]",
    using=[unbiased_at_vertex],
    why="Average over the sample first, which turns D into F.",
)
with proof.reading(proof.context.squares_inside()):
    bayes_risk = proof.step(
        "Bayes risk as a difference",
        r"\bar R(\delta,p) = E_{\varepsilon,S}[D - F(\varepsilon)]^2"
        r" = E_{\varepsilon,S}[D^2] - E_\varepsilon[F(\varepsilon)^2]",
        using=[cross_term],
        why="Expand the square, which is meant to stand inside the expectation.",
    )
orthogonal = proof.step(
    "orthogonality",
    r"\langle U_i, U_j\rangle = E[I_iI_j\varepsilon_i\varepsilon_j]"
    r" = E[I_iI_j] E[\varepsilon_i\varepsilon_j] = 0",
    why="Two different signs are uncorrelated, and the design does not see them.",
)
norm = proof.step(
    "norm",
    r"\|U_i\|_2^2 = E[I_i] = \pi_i",
    why="A sign squares to 1 and an indicator to itself.",
)
any_sign = proof.step(
    "correlation with a sign",
    r"E[D\varepsilon_i] = E[\varepsilon_i E_S[D\mid\varepsilon]]"
    r" = E[\varepsilon_i F(\varepsilon)] = r_i",
    using=[unbiased_at_vertex],
    why="On average over the sample D is F, whose coefficient of ε_i is r_i.",
)
unseen_sign = proof.step(
    "unseen sign",
    r"E[D(1-I_i)\varepsilon_i]"
    r" = \sum_{s\not\ni i} p(s) E_\varepsilon[D_s(\varepsilon_s)\varepsilon_i] = 0",
    why="An estimate cannot depend on the sign of a unit that was not sampled.",
)
correlation = proof.step(
    "correlation",
    r"\langle D, U_i\rangle = E[D I_i\varepsilon_i]"
    r" = E[D\varepsilon_i] - E[D(1-I_i)\varepsilon_i] = r_i",
    using=[any_sign, unseen_sign],
    why="D can correlate with a sign only on the samples that reveal it.",
)
residual = proof.step(
    "residual",
    r"E[D^2] - \sum_{i=1}^N \frac{r_i^2}{\pi_i}"
    r" = E\left[\left(D - \sum_{i=1}^N \frac{r_i}{\pi_i} U_i\right)^2\right] \ge 0",
    using=[correlation, orthogonal, norm, positive_inclusion],
    why="What D has beyond its projection on the seen signs is a mean square.",
)
bessel = proof.step(
    "Bessel inequality",
    r"E[D^2] = \|D\|_2^2 \ge \sum_{i=1}^N \frac{\langle D,U_i\rangle^2}{\|U_i\|_2^2}"
    r" = \sum_{i=1}^N \frac{r_i^2}{\pi_i}",
    using=[residual, correlation, norm, positive_inclusion],
    why="Drop the residual.",
)
with proof.reading(proof.context.squares_inside()):
    total_variance = proof.step(
        "variance of the total",
        r"E[F(\varepsilon)^2] = E\left(\sum_{i=1}^N r_i\varepsilon_i\right)^2 = \sum_{i=1}^N r_i^2",
        why="Products of different signs average to zero; the square is again meant inside.",
    )
bayes_bound = proof.step(
    "Bayes bound",
    r"\bar R(\delta,p) \ge \sum_{i=1}^N \frac{r_i^2}{\pi_i} - \sum_{i=1}^N r_i^2"
    r" = \sum_{i=1}^N r_i^2 \frac{1-\pi_i}{\pi_i}",
    using=[bayes_risk, bessel, total_variance, positive_inclusion],
    why="Put both second moments into the Bayes risk.",
)
worst_above_average = proof.step(
    "worst case above the average",
    r"\sup_{y\in\Theta} R(\delta,p;y) \ge \bar R(\delta,p)",
    using=[vertex_in_box],
    by=SupremumAboveAverage(VERTEX),
    why="The prior lives in the box.",
)
with proof.reading(setting.context):
    lower_bound = proof.step(
        "lower bound",
        r"\sup_{y\in\Theta} R(\delta,p;y) \ge \sum_{i=1}^N r_i^2 \frac{1-\pi_i}{\pi_i}",
        using=[worst_above_average, bayes_bound],
        by=Order(),
        why="The worst case is at least the Bayes risk, which is at least the bound.",
        concludes=True,
    )
