"""Section 2: the population, its bounds, estimators and their risk."""

from exactmm.proofs.proof import Proof
from exactmm.proofs.rules import Deduction
from exactmm.reading import Context

# Midpoints and radii are the arbitrary constants, and the bounds follow from them. That covers
# the same intervals as the other way round, and keeps every denominator a single term.
_context = Context().signs(r"\varepsilon").estimator(r"\delta").arbitrary("m_i").arbitrary("r_i")
setting = Proof("setting", "Setting", "The notation that all the results share.", _context)

setting.define(
    "box",
    r"a_i = m_i - r_i",
    r"b_i = m_i + r_i",
    r"\Theta = \prod_{i=1}^N [a_i, b_i]",
    noting=r"m_i = (a_i + b_i)/2,\quad r_i = (b_i - a_i)/2",
)
setting.define("total", r"T(y) = \sum_{i=1}^N y_i")

ordered_bounds = setting.suppose("ordered bounds", r"a_i \le b_i", why="No interval is empty.")
positive_radii = setting.suppose("positive radii", r"r_i > 0", why="No outcome is known.")
positive_inclusion = setting.suppose(
    "positive inclusion",
    r"\pi_i > 0",
    why="Every unit can be sampled; both engines take this for granted of every design.",
)
unbiased = setting.suppose(
    "unbiased",
    r"E_p[\delta_S(y_S)] = T(y)",
    over=r"y \in \Theta",
    why="The estimator is right on average, whatever the outcomes.",
)
pairwise_independent = setting.suppose(
    "pairwise independent",
    r"\Delta_{ij} = 0,\quad i \ne j",
    why="No two inclusion indicators are correlated.",
)
in_box = setting.suppose("in the box", r"a_i \le y_i \le b_i", why="Take any possible outcomes.")

UNBIASED = r"\operatorname{unbiased}(\delta)"
setting.call("unbiased", rf"{UNBIASED} \Leftrightarrow \forall {unbiased.over}:\ {unbiased.latex}")
setting.ranging(r"\delta", UNBIASED, "range of inf over δ")

setting.define("risk", r"R(\delta,p;y) = E_p[(\delta_S(y_S) - T(y))^2]")
setting.define(
    "midpoint-differenced estimator",
    r"\widehat T(y_S) = \sum_{i=1}^N m_i + \sum_{i\in S} \frac{y_i - m_i}{\pi_i}",
)
setting.define("bound", r"D_\pi = \sum_{i=1}^N r_i^2 \frac{1-\pi_i}{\pi_i}")

_mean = setting.step(
    "mean of the estimator",
    r"E_p[\widehat T(y_S)] = T(y)",
    using=[positive_inclusion],
    why="Each unit's deviation is seen with probability π_i and weighted by 1/π_i.",
)
estimator_unbiased = setting.step(
    "the estimator is unbiased",
    r"\operatorname{unbiased}(\widehat T)",
    using=[_mean],
    by=Deduction(),
    why="The outcomes were arbitrary.",
)

# The finite engine looks for instances among these. The first is unbiased for any u and w, the
# last for κ = 1 alone.
ESTIMATORS = (
    r"\widehat T(y_S) + \sum_{i=1}^N u_i \left(\frac{I_i}{\pi_i} - 1\right)"
    r" + \sum_{i\in S} \sum_{j\ne i} w_j (y_i - m_i) (\pi_i I_j - \pi_{ij})",
    r"\widehat T(y_S)",
    r"\sum_{i=1}^N m_i + \kappa \sum_{i\in S} \frac{y_i - m_i}{\pi_i}",
)
