"""Proposition 4: T̂ is admissible among unbiased estimators, under any design.

T̂ is Bayes among unbiased estimators for every centred product prior, and one such prior puts mass
on any given point m + z. The paper asserts that prior; here it is built from two vectors of signs.
Coordinate i takes the values m_i ± r_i and m_i ± z_i, each with probability 1/4. Its
support is finite, so every integral is a finite sum.
"""

from exactmm.proofs.proof import Proof
from exactmm.proofs.rules import Deduction, PositiveMass, Specialised
from proofs_check.setting import (
    UNBIASED,
    positive_inclusion,
    positive_radii,
    setting,
    unbiased,
)

proof = Proof(
    "proposition-4",
    "Proposition 4",
    "Under any design, no unbiased estimator dominates T̂.",
    setting.context.signs(r"\eta").arbitrary("z_i"),
    assuming=[positive_radii, positive_inclusion],
)
PRIOR = {"y": "Y"}
BAYES_RISK = r"\int_\Theta R(\delta,p;y)\,d\mu(y)"
OUR_BAYES_RISK = r"\int_\Theta R(\widehat T,p;y)\,d\mu(y)"
BOUND = r"\sum_{i=1}^N \sigma_i^2 \left(\frac{1}{\pi_i} - 1\right)"

no_worse = proof.suppose(
    "nowhere worse",
    r"R(\delta,p;y) \le R(\widehat T,p;y)",
    over=r"y \in \Theta",
    why="Let δ be at least as good as T̂ everywhere.",
)
point = proof.suppose("a point of the box", r"a_i \le m_i + z_i \le b_i", why="Take any point.")
better = proof.suppose(
    "better at the point",
    r"R(\delta,p;m + z) < R(\widehat T,p;m + z)",
    why="Let δ be better there.",
)

proof.define(
    "prior",
    r"Y_i = m_i + \varepsilon_i \left(\frac{1+\eta_i}{2} r_i + \frac{1-\eta_i}{2} z_i\right)",
)
proof.context = proof.context.prior(r"\mu", "Y")
proof.define("prior variance", r"\sigma_i^2 = \frac{r_i^2 + z_i^2}{2}")

supported = proof.step(
    "the prior lives in the box",
    r"a_i \le Y_i \le b_i",
    using=[point],
    why="Its values are the two ends, the point, and the point's mirror image.",
)
proof.step(
    "the prior is centred",
    r"\int y_i\,d\mu_i(y_i) = m_i",
    why="It is symmetric about the midpoint.",
)
spread = proof.step(
    "the prior has positive variance",
    r"\sigma_i^2 = \int (y_i - m_i)^2\,d\mu_i(y_i) > 0",
    using=[positive_radii],
    why="Half of its mass is at the two ends.",
)
proof.define(
    "centred variables",
    r"M = \sum_{i=1}^N m_i",
    r"Z_i = Y_i - m_i",
    r"F = T(Y) - \sum_{i=1}^N m_i",
    r"D = \delta_S(Y_S) - M",
    noting=r"F = \sum_{i=1}^N Z_i",
)
proof.define("seen deviations", r"U_i = I_iZ_i")

unbiased_on_prior = proof.step(
    "unbiased on the prior",
    r"E_p[D \mid Y] = F",
    using=[unbiased, supported],
    by=Specialised(PRIOR),
    why="Unbiasedness holds throughout the box.",
)
error = proof.step("error", r"D - F = \delta_S(Y_S) - T(Y)", why="M cancels.")
bayes_risk = proof.step(
    "Bayes risk",
    rf"{BAYES_RISK} = E[(D - F)^2]",
    using=[error],
    why="Average the squared error over the sample, then over the prior.",
)
orthogonal = proof.step(
    "orthogonality",
    r"\langle U_i, U_j\rangle = 0",
    why="The coordinates of the prior are independent and centred.",
)
norm = proof.step(
    "norm",
    r"\|U_i\|_2^2 = E[I_iZ_i^2] = \pi_i\sigma_i^2",
    why="The design does not see the outcomes.",
)
seen = proof.step(
    "samples with the unit",
    r"\langle D,U_i\rangle = E[D I_i Z_i]"
    r" = E\left[Z_i \sum_{s\ni i} p(s)(\delta_s(Y_s) - M)\right]",
    why="The indicator keeps the samples that contain i.",
)
correlation = proof.step(
    "correlation",
    r"\langle D,U_i\rangle = E\left[Z_i \sum_s p(s)(\delta_s(Y_s) - M)\right]"
    r" = E[Z_iF] = \sigma_i^2",
    using=[seen, unbiased_on_prior],
    why="The other samples cannot see Z_i, so they add nothing.",
)
residual = proof.step(
    "residual",
    r"E[D^2] - \sum_{i=1}^N \frac{\sigma_i^2}{\pi_i}"
    r" = E\left[\left(D - \sum_{i=1}^N \frac{U_i}{\pi_i}\right)^2\right] \ge 0",
    using=[correlation, orthogonal, norm, positive_inclusion],
    why="What D has beyond its projection is a mean square, even if some σ_i is zero.",
)
each_term = proof.step(
    "Bessel term",
    r"\frac{\langle D,U_i\rangle^2}{\|U_i\|_2^2} = \frac{\sigma_i^2}{\pi_i}",
    using=[correlation, norm, spread, positive_inclusion],
    why="This division is all that the positive variance is for.",
)
proof.step(
    "Bessel inequality",
    r"E[D^2] \ge \sum_{i=1}^N \frac{\langle D,U_i\rangle^2}{\|U_i\|_2^2}"
    r" = \sum_{i=1}^N \frac{\sigma_i^2}{\pi_i}",
    using=[residual, each_term, spread, positive_inclusion],
    why="Drop the residual.",
)
cross_term = proof.step(
    "cross term",
    r"E[DF] = E[F^2]",
    using=[unbiased_on_prior],
    why="Average over the sample first, which turns D into F.",
)
total_variance = proof.step(
    "variance of the total",
    r"E[F^2] = \sum_{i=1}^N \sigma_i^2",
    why="Variances of independent coordinates add.",
)
bayes_bound = proof.step(
    "Bayes bound",
    rf"{BAYES_RISK} = E[(D - F)^2] \ge {BOUND}",
    using=[bayes_risk, residual, cross_term, total_variance],
    why="Expand the square.",
)

with proof.reading(proof.context.let("y_i = Y_i")):
    centred_estimate = proof.step(
        "the estimator centred",
        r"\widehat T - \sum_{i=1}^N m_i = \sum_{i=1}^N \frac{I_iZ_i}{\pi_i}",
        using=[positive_inclusion],
        why="T̂ is its own projection.",
    )
    our_error = proof.step(
        "error of the estimator",
        r"\widehat T - T(Y) = \sum_{i=1}^N \left(\frac{I_i}{\pi_i} - 1\right) Z_i",
        using=[centred_estimate],
        why="Take away the centred total.",
    )
attained = proof.step(
    "the estimator is Bayes",
    rf"{OUR_BAYES_RISK} = \sum_{{i=1}}^N E\left[\left(\frac{{I_i}}{{\pi_i}} - 1\right)^2\right]"
    rf" \sigma_i^2 = {BOUND}",
    using=[our_error, positive_inclusion],
    why="The prior removes the cross terms, whatever the design.",
)
no_better = proof.step(
    "no better on average",
    rf"{BAYES_RISK} \ge {OUR_BAYES_RISK}",
    using=[bayes_bound, attained],
    why="T̂ meets the bound that every unbiased estimator obeys.",
)

no_worse_on_prior = proof.step(
    "no worse on the prior",
    r"R(\delta,p;Y) \le R(\widehat T,p;Y)",
    using=[no_worse, supported],
    by=Specialised(PRIOR),
    why="The prior lives in the box.",
)
gain = proof.step(
    "positive gain",
    r"\int_\Theta (R(\widehat T,p;y) - R(\delta,p;y))\,d\mu(y) > 0",
    using=[no_worse_on_prior, better],
    by=PositiveMass({r"\varepsilon": "1", r"\eta": "-1"}),
    why="With every ε_i = 1 and every η_i = −1, the prior falls on the point.",
)
strictly_better = proof.step(
    "better on average",
    rf"{BAYES_RISK} < {OUR_BAYES_RISK}",
    using=[gain],
    why="Split the integral.",
)
proof.call(
    "dominates",
    rf"\operatorname{{dominates}}(\delta) \Leftrightarrow"
    rf" ((\forall {no_worse.over}:\ {no_worse.latex})"
    rf" \land (\exists z:\ (m + z\in\Theta \land {better.latex})))",
)
proof.step(
    "admissible",
    rf"\neg\exists\delta:\ ({UNBIASED} \land \operatorname{{dominates}}(\delta))",
    using=[no_better, strictly_better],
    by=Deduction(),
    why="An unbiased estimator that dominated T̂ would be both better and no better on average.",
    concludes=True,
)
