"""Proposition 6: under pairwise independence, T̂ attains the bound and so is minimax."""

from exactmm.proofs.proof import Proof
from exactmm.proofs.rules import LeastBound, Order, Specialised, ValueWithinBound
from proofs_check import theorem_1
from proofs_check.setting import (
    estimator_unbiased,
    in_box,
    ordered_bounds,
    pairwise_independent,
    positive_inclusion,
    positive_radii,
    setting,
)

proof = Proof(
    "proposition-6",
    "Proposition 6",
    "Under pairwise independence, D_π is the minimax risk and T̂ attains it.",
    setting.context,
    assuming=[ordered_bounds, positive_radii, positive_inclusion, pairwise_independent],
)
ESTIMATOR = {r"\delta": r"\widehat T(y_S)"}

proof.define("deviations", r"z_i = y_i - m_i")

error = proof.step(
    "error",
    r"\widehat T - T(y) = \sum_{i=1}^N \left(\frac{I_i}{\pi_i} - 1\right) z_i,"
    r"\quad z_i = y_i - m_i",
    using=[positive_inclusion],
    why="The midpoints cancel.",
)
risk_polynomial = proof.step(
    "risk polynomial",
    r"R(\widehat T,p;y) = \sum_{i=1}^N \frac{1-\pi_i}{\pi_i} z_i^2"
    r" + 2\sum_{i<j} \frac{\Delta_{ij}}{\pi_i\pi_j} z_i z_j",
    using=[error, positive_inclusion],
    why="Square the error and take the covariances of the indicators.",
)
diagonal = proof.step(
    "diagonal risk",
    r"R(\widehat T,p;y) = \sum_{i=1}^N \frac{1-\pi_i}{\pi_i} (y_i - m_i)^2",
    using=[risk_polynomial, pairwise_independent, positive_inclusion],
    why="Each cross term has a factor Δ_ij.",
)
each_term = proof.step(
    "each term",
    r"\frac{1-\pi_i}{\pi_i} (y_i - m_i)^2 \le \frac{1-\pi_i}{\pi_i} r_i^2",
    using=[in_box, positive_inclusion],
    why="No outcome is further from its midpoint than the radius.",
)
each_point = proof.step(
    "each point",
    r"R(\widehat T,p;y) \le D_\pi",
    using=[diagonal, each_term, positive_inclusion],
    why="Sum over the units.",
)
at_most = proof.step(
    "at most the bound",
    r"\sup_{y\in\Theta} R(\widehat T,p;y) \le D_\pi",
    using=[each_point],
    by=LeastBound(),
    why="The point of the box was arbitrary.",
)
at_least = proof.step(
    "at least the bound",
    r"\sup_{y\in\Theta} R(\widehat T,p;y) \ge D_\pi",
    using=[theorem_1.lower_bound, estimator_unbiased],
    by=Specialised(ESTIMATOR),
    why="Theorem 1 covers T̂, which is unbiased.",
)
attained = proof.step(
    "attained",
    r"\sup_{y\in\Theta} R(\widehat T,p;y) = \sum_{i=1}^N r_i^2 \frac{1-\pi_i}{\pi_i}",
    using=[at_most, at_least],
    by=Order(),
    why="The two inequalities meet.",
    concludes=True,
)
none_better = proof.step(
    "none does better",
    r"\inf_\delta \sup_{y\in\Theta} R(\delta,p;y) \ge D_\pi",
    using=[theorem_1.lower_bound],
    by=LeastBound(),
    why="Theorem 1 holds for every unbiased estimator.",
)
proof.step(
    "minimax risk",
    r"\inf_\delta \sup_{y\in\Theta} R(\delta,p;y) = \sum_{i=1}^N r_i^2 \frac{1-\pi_i}{\pi_i}",
    using=[none_better, attained, estimator_unbiased],
    by=ValueWithinBound(ESTIMATOR),
    why="T̂ is among the estimators over which the infimum runs.",
    concludes=True,
)
