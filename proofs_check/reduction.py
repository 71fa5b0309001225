"""Not in the paper: why `exactmm minimax` may work on the vertices, and why its lower bound holds.

Both parts are about finite lists, which the units index here. A shorter list is made as long as
the others by splitting one entry's weight among copies of it.

Multilinear extension. Fix all coordinates but one, at θ·b + (1 − θ)·a. Sample k has probability
q_k, and errors u_k and v_k at the two ends. Interpolating keeps the estimator unbiased and does
not raise its risk. Doing so for each coordinate in turn is an induction that is not mechanised.

Dual bound. Index k runs over the vertices, and j over the pairs of a sample s and signs e on it.
The weight w_kj is p(s) if vertex k agrees with e, and 0 otherwise; d_j is the centred estimate and
F_k the centred total. Then M_j = p(s)·μ_s(e) and W_j = p(s)·ν_s(e), as in docs/minimax.md.
"""

from exactmm.proofs.proof import Proof
from exactmm.reading import Context

proof = Proof(
    "reduction",
    "The minimax reduction",
    "One step of the multilinear extension, and the dual bound of a certificate.",
    Context(),
    ours=True,
)

weights = proof.suppose("probabilities", r"q_k \ge 0", why="The samples have probabilities.")
between = proof.suppose("between the ends", r"0 \le \theta \le 1", why="The point is in the box.")
unbiased_ends = proof.suppose(
    "unbiased at both ends",
    r"\sum_k q_k u_k = 0,\quad \sum_k q_k v_k = 0",
    why="The errors average to zero at each end.",
)
bounded_ends = proof.suppose(
    "risk at both ends",
    r"\sum_k q_k u_k^2 \le t,\quad \sum_k q_k v_k^2 \le t",
    why="Neither end has risk above t.",
)
proof.define("interpolated error", r"e_k = \theta u_k + (1-\theta) v_k")
proof.step(
    "the extension is unbiased",
    r"\sum_k q_k e_k = 0",
    using=[unbiased_ends],
    why="The mean error is the same mixture of two zeros.",
    concludes=True,
)
jensen = proof.step(
    "Jensen inequality",
    r"\theta\sum_k q_k u_k^2 + (1-\theta)\sum_k q_k v_k^2 - \sum_k q_k e_k^2"
    r" = \theta(1-\theta)\sum_k q_k (u_k - v_k)^2 \ge 0",
    using=[weights, between],
    why="The square is convex.",
)
mixture = proof.step(
    "weighted risks",
    r"\theta\sum_k q_k u_k^2 \le \theta t,\quad (1-\theta)\sum_k q_k v_k^2 \le (1-\theta) t",
    using=[bounded_ends, between],
    why="Neither weight is negative.",
)
proof.step(
    "the extension is no riskier",
    r"\sum_k q_k e_k^2 \le t",
    using=[jensen, mixture],
    why="A mixture of two risks is at most the larger.",
    concludes=True,
)

prior = proof.suppose(
    "a prior", r"\mu_k \ge 0,\quad \sum_k \mu_k = 1", why="Take any probability on the vertices."
)
proof.define("masses", r"M_j = \sum_k \mu_k w_{kj}", r"W_j = \sum_k \nu_k w_{kj}")
seen = proof.suppose("positive masses", r"M_j > 0", why="The prior gives every observation mass.")
unbiased = proof.suppose(
    "unbiased on the vertices", r"\sum_j w_{kj} d_j = F_k", why="Take any unbiased estimator."
)
bounded = proof.suppose(
    "risk on the vertices",
    r"\sum_j w_{kj} d_j^2 - F_k^2 \le t",
    why="Let no vertex have risk above t.",
)
average = proof.step(
    "Bayes risk",
    r"t \ge \sum_j M_j d_j^2 - \sum_k \mu_k F_k^2",
    using=[bounded, prior],
    why="Average the risks over the prior.",
)
multipliers = proof.step(
    "weighted unbiasedness",
    r"\sum_j W_j d_j = \sum_k \nu_k F_k",
    using=[unbiased],
    why="Add up the equations of unbiasedness with any weights ν.",
)
each = proof.step(
    "completing the square",
    r"M_j d_j^2 \ge 2 W_j d_j - \frac{W_j^2}{M_j}",
    using=[seen],
    why="The difference is (M_j·d_j − W_j)²/M_j.",
)
proof.step(
    "dual bound",
    r"t \ge 2\sum_k \nu_k F_k - \sum_k \mu_k F_k^2 - \sum_j \frac{W_j^2}{M_j}",
    using=[average, multipliers, each, seen],
    why="Sum the squares over the observations; the estimator drops out.",
    concludes=True,
)

proof.assuming = [weights, between, unbiased_ends, bounded_ends, prior, seen, unbiased, bounded]
