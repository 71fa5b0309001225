"""No design and estimator do better than V_n, and independent sampling with T̂ reaches it."""

from exactmm.proofs.rules import (
    Choice,
    Deduction,
    IndependentSampling,
    LeastBound,
    Order,
    Specialised,
    ValueWithinBound,
)
from proofs_check import proposition_6, theorem_1
from proofs_check.setting import (
    estimator_unbiased,
    pairwise_independent,
    positive_inclusion,
)
from proofs_check.theorem_3 import level, optimum
from proofs_check.theorem_3.statement import proof

MINIMAX = r"\inf_{p,\delta} \sup_{y\in\Theta} R(\delta,p;y)"

within_budget = proof.suppose("within the budget", r"E_p[|S|] \le n", why="Take any such design.")
lower_bound = proof.step(
    "bound for any design",
    r"\sup_{y\in\Theta} R(\delta,p;y) \ge D_\pi",
    using=[theorem_1.lower_bound],
    by=Order(),
    why="This is Theorem 1.",
)
feasible = proof.step(
    "its probabilities are feasible",
    optimum.feasible.latex,
    using=[within_budget, positive_inclusion],
    why="The expected size is the sum of the inclusion probabilities.",
)
no_lower = proof.step(
    "its bound is no lower",
    r"D_\pi \ge D_{\pi^*}",
    using=[optimum.least, feasible],
    by=Specialised({r"\pi": r"\pi"}),
    why="π* is the best of all feasible vectors.",
)
chain = proof.step(
    "no strategy does better",
    r"\sup_{y\in\Theta} R(\delta,p;y) \ge D_\pi \ge D_{\pi^*} = V_n",
    using=[lower_bound, no_lower, optimum.value],
    by=Order(),
    why="Collect the three comparisons.",
)
at_least = proof.step(
    "at least the value",
    rf"{MINIMAX} \ge V_n",
    using=[chain],
    by=LeastBound(),
    why="The design and the estimator were arbitrary.",
)

independent = proof.suppose(
    "independent", r"p \text{ is poisson}", why="Sample units independently."
)
matched = proof.suppose("optimal probabilities", r"\pi_i = \pi_i^*", why="Use the optimum.")
design_exists = proof.step(
    "such a design exists",
    rf"\exists p:\ ({independent.latex} \land {matched.latex})",
    using=[optimum.optimum_feasible],
    by=IndependentSampling(),
    why="Each π*_i is a positive probability.",
)
size = proof.step(
    "its expected size",
    r"E_p[|S|] = \sum_{i=1}^N \pi_i^* = n",
    using=[matched, optimum.optimum_feasible],
    why="π* spends the whole budget.",
)
uncorrelated = proof.step(
    "it is pairwise independent",
    pairwise_independent.latex,
    using=[independent],
    why="Joint probabilities are products.",
)
same_bound = proof.step(
    "it has the least bound",
    r"D_\pi = D_{\pi^*}",
    using=[matched, optimum.optimum_feasible],
    why="The bound depends on the design only through π.",
)
attained = proof.step(
    "it attains the value",
    r"\sup_{y\in\Theta} R(\widehat T,p;y) = D_{\pi^*} = V_n",
    using=[proposition_6.attained, uncorrelated, same_bound, optimum.value],
    by=Order(),
    why="Proposition 6 applies.",
)
proof.step(
    "the optimal strategy",
    rf"\forall c:\ \forall p:\ ((H(c) = n \land {independent.latex} \land {matched.latex})"
    r" \Rightarrow (E_p[|S|] = n \land \operatorname{unbiased}(\widehat T)"
    r" \land \sup_{y\in\Theta} R(\widehat T,p;y) = V_n))",
    using=[attained, size, estimator_unbiased],
    by=Deduction(),
    why="Discharge what was supposed of the level and the design.",
    concludes=True,
)
at_most_here = proof.step(
    "this strategy competes",
    rf"{MINIMAX} \le V_n",
    using=[attained, size, estimator_unbiased],
    by=ValueWithinBound(proposition_6.ESTIMATOR),
    why="The design is within the budget and T̂ is unbiased.",
)
at_most = proof.step(
    "at most the value",
    rf"{MINIMAX} \le V_n",
    using=[design_exists, at_most_here],
    by=Choice(),
    why="There is such a design, and neither side mentions it.",
)
proof.step(
    "minimax value",
    rf"{MINIMAX} = V_n",
    using=[level.exists, at_least, at_most],
    by=Choice(),
    why="There is such a level, and neither side mentions it.",
    concludes=True,
)
