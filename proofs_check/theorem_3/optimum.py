"""Among all vectors of probabilities within the budget, π* and no other minimises D_π."""

from exactmm.proofs.rules import Deduction, LeastBound, Specialised, ValueWithinBound, Vanishing
from proofs_check.setting import positive_radii
from proofs_check.theorem_3 import level
from proofs_check.theorem_3.statement import fills, proof

optimum_feasible = proof.step(
    "the optimum is feasible",
    r"0 < \pi_i^* \le 1,\quad \sum_{i=1}^N \pi_i^* = n",
    using=[level.positive, positive_radii, fills],
    why="Both 1 and c·r_i are positive, and c was chosen to fill the budget.",
)
proof.define("cap multipliers", r"\nu_i = \max(0, r_i^2 - \lambda)")

# Here π is any vector, and need not belong to a design.
with proof.reading(proof.context.arbitrary(r"\pi_i").arbitrary("a").arbitrary("x")):
    feasible = proof.suppose(
        "a feasible vector",
        r"0 < \pi_i \le 1,\quad \sum_{i=1}^N \pi_i \le n",
        why="Take any probabilities within the budget.",
    )
    convexity = proof.step(
        "tangent identity",
        r"\frac{r_i^2}{x} - \frac{r_i^2}{a} + \frac{r_i^2}{a^2}(x - a)"
        r" = \frac{r_i^2 (x-a)^2}{a^2 x} \ge 0",
        given=r"x > 0,\ a > 0",
        why="The curve r²/x lies above its tangent at a, by a square.",
    )
    tangent = proof.step(
        "tangent at the optimum",
        r"\frac{r_i^2}{\pi_i} - \frac{r_i^2}{\pi_i^*}"
        r" \ge -\frac{r_i^2}{(\pi_i^*)^2}(\pi_i - \pi_i^*)",
        using=[convexity, feasible, optimum_feasible],
        by=Specialised({"x": r"\pi_i", "a": r"\pi_i^*"}),
        why="Take the tangent at π*_i.",
    )
    slope = proof.step(
        "slope below the cap",
        r"\frac{r_i^2}{(\pi_i^*)^2} = c^{-2} = \lambda",
        given=r"\pi_i^* < 1",
        using=[level.positive, optimum_feasible],
        why="Below the cap, π*_i is c·r_i.",
    )
    SUPPORT = r"\frac{r_i^2}{\pi_i} - \frac{r_i^2}{\pi_i^*} \ge -\lambda(\pi_i - \pi_i^*)"
    below_cap = proof.step(
        "case below the cap",
        SUPPORT,
        given=r"\pi_i^* < 1",
        using=[tangent, slope, feasible, optimum_feasible, level.positive],
        why="The tangent has slope −λ.",
    )
    tangent_at_one = proof.step(
        "tangent at the cap",
        r"\frac{r_i^2}{\pi_i} - r_i^2 \ge -r_i^2(\pi_i - 1)",
        using=[convexity, feasible],
        by=Specialised({"x": r"\pi_i", "a": "1"}),
        why="Take the tangent at 1.",
    )
    steep = proof.step(
        "slope at the cap",
        r"r_i^2 \ge \lambda",
        given=r"\pi_i^* = 1",
        using=[level.positive],
        why="At the cap, c·r_i is at least 1.",
    )
    steeper = proof.step(
        "the steeper tangent",
        r"-r_i^2(\pi_i - 1) \ge -\lambda(\pi_i - 1)",
        given=r"\pi_i^* = 1",
        using=[steep, feasible, level.positive],
        why="To the left of 1, the steeper line is the higher.",
    )
    at_cap = proof.step(
        "case at the cap",
        SUPPORT,
        given=r"\pi_i^* = 1",
        using=[tangent_at_one, steeper, feasible, optimum_feasible, level.positive],
        why="Chain the two inequalities.",
    )
    support = proof.step(
        "supporting line",
        SUPPORT,
        using=[below_cap, at_cap, optimum_feasible],
        why="One of the two cases holds.",
    )
    minimal = proof.step(
        "no vector does better",
        r"f(\pi) - f(\pi^*) \ge -\lambda \sum_{i=1}^N (\pi_i - \pi_i^*)"
        r" = \lambda\left(n - \sum_{i=1}^N \pi_i\right) \ge 0",
        using=[support, feasible, optimum_feasible, level.positive],
        why="Sum over the units; π* spends the whole budget and π no more.",
    )
    objective = proof.step(
        "the bound and the objective",
        r"D_\pi = \sum_{i=1}^N \frac{r_i^2}{\pi_i} - \sum_{i=1}^N r_i^2",
        using=[feasible],
        why="They differ by a constant.",
    )
    least = proof.step(
        "least bound at the optimum",
        r"D_\pi \ge D_{\pi^*}",
        using=[minimal, objective, feasible, optimum_feasible, level.positive],
        why="What minimises f minimises D.",
    )

    idle = proof.step(
        "no multiplier below the cap",
        r"\nu_i = 0",
        given=r"\pi_i^* < 1",
        using=[level.positive, positive_radii],
        why="There c·r_i is below 1, so r_i² is below λ.",
    )
    active = proof.step(
        "multiplier at the cap",
        r"\nu_i = r_i^2 - \lambda",
        given=r"\pi_i^* = 1",
        using=[steep, level.positive],
        why="There r_i² is at least λ.",
    )
    stationary = proof.step(
        "KKT stationarity",
        r"\frac{r_i^2}{(\pi_i^*)^2} = \lambda + \nu_i",
        using=[slope, idle, active, optimum_feasible, level.positive],
        why="The cap's multiplier takes up whatever slope exceeds λ.",
    )
    slack = proof.step(
        "KKT signs and slackness",
        r"\lambda > 0,\quad \nu_i \ge 0,\quad \nu_i(1 - \pi_i^*) = 0,\quad"
        r" \lambda\left(n - \sum_{i=1}^N \pi_i^*\right) = 0",
        using=[idle, optimum_feasible, level.positive],
        why="No multiplier is negative, and only a tight constraint has a positive one.",
    )
    each_excess = proof.step(
        "excess of each unit",
        r"\frac{r_i^2}{\pi_i} - \frac{r_i^2}{\pi_i^*} + \lambda(\pi_i - \pi_i^*)"
        r" - \frac{r_i^2 (\pi_i - \pi_i^*)^2}{(\pi_i^*)^2 \pi_i} = \nu_i(1 - \pi_i) \ge 0",
        using=[stationary, slack, feasible, optimum_feasible, level.positive],
        why="The tangent identity again, with its square kept and its slope split as in KKT.",
    )
    rival = proof.suppose("as good as the optimum", r"f(\pi) \le f(\pi^*)", why="Let π do as well.")
    no_excess = proof.step(
        "no excess",
        r"\sum_{i=1}^N \frac{r_i^2 (\pi_i - \pi_i^*)^2}{(\pi_i^*)^2 \pi_i} \le 0",
        using=[each_excess, minimal, rival, feasible, optimum_feasible, level.positive],
        why="Sum over the units.",
    )
    each_zero = proof.step(
        "no unit has excess",
        r"\frac{r_i^2 (\pi_i - \pi_i^*)^2}{(\pi_i^*)^2 \pi_i} = 0",
        using=[no_excess, feasible, optimum_feasible],
        by=Vanishing(),
        why="No term is negative.",
    )
    no_distance = proof.step(
        "no distance",
        r"(\pi_i - \pi_i^*)^2 = 0",
        using=[each_zero, feasible, optimum_feasible, positive_radii],
        why="The weight of the square is positive.",
    )
    coincide = proof.step(
        "the vectors coincide", r"\pi_i = \pi_i^*", using=[no_distance], why="Take the root."
    )
    proof.step(
        "the optimum is unique",
        rf"\forall c:\ \forall\pi:\ ((H(c) = n \land ({feasible.latex}) \land {rival.latex})"
        rf" \Rightarrow {coincide.latex})",
        using=[coincide],
        by=Deduction(),
        why="The level and the vector were arbitrary.",
        concludes=True,
    )
    value_at_least = proof.step(
        "the value is no lower",
        r"V_n \ge D_{\pi^*}",
        using=[least],
        by=LeastBound(),
        why="The feasible vector was arbitrary.",
    )

value = proof.step(
    "the value",
    r"V_n = D_{\pi^*}",
    using=[value_at_least, optimum_feasible],
    by=ValueWithinBound({r"\pi": r"\pi^*"}),
    why="π* is feasible, so the minimum is attained there.",
)
