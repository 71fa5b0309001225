"""There is one level c, and only one, at which the probabilities min(1, c·r_i) add up to n."""

from exactmm.proofs.rules import Deduction, IntermediateValue, Specialised
from proofs_check.setting import positive_radii
from proofs_check.theorem_3.statement import fills, proof, size_in_range

proof.define("high level", r"C = \sum_{j=1}^N \frac{1}{r_j}")

empty = proof.step("nothing at level zero", r"H(0) = 0", why="Every term is min(1, 0).")
high = proof.step(
    "the high level covers each unit",
    r"C > 0,\quad C r_i \ge 1",
    using=[positive_radii],
    why="C is a sum of positive terms, one of which is 1/r_i.",
)
certain = proof.step(
    "each unit certain",
    r"\min(1, Cr_i) = 1",
    using=[high, positive_radii],
    why="The cap applies.",
)
full = proof.step(
    "a census at the high level",
    r"H(C) = N",
    using=[certain, positive_radii],
    why="Sum over the units.",
)
exists = proof.step(
    "a level exists",
    r"\exists c:\ H(c) = n",
    using=[empty, full, high, size_in_range, positive_radii],
    by=IntermediateValue("0", "C"),
    why="H is continuous, and passes from below n to above it.",
    concludes=True,
)
uncapped = proof.step(
    "size without the cap",
    r"c \sum_{i=1}^N r_i \ge n",
    using=[fills],
    why="The cap can only lower a probability.",
)
positive = proof.step(
    "the level is positive",
    r"c > 0",
    using=[uncapped, size_in_range, positive_radii],
    why="Both n and the sum of the radii are positive.",
)

rising = proof.suppose("two levels", r"0 \le u < v", why="Take any two levels in order.")
room = proof.suppose("room left", r"H(v) < N", why="Let the higher one stop short of a census.")
covering = proof.suppose("a covering level", r"K r_i \ge 1", why="Let K make every unit certain.")
each_gain = proof.step(
    "gain of each unit",
    r"K(\min(1, vr_i) - \min(1, ur_i)) \ge (v - u)(1 - \min(1, vr_i))",
    using=[rising, covering, positive_radii],
    why="A unit below its cap gains (v − u)·r_i, and one at its cap loses nothing.",
)
gain = proof.step(
    "total gain",
    r"K(H(v) - H(u)) \ge (v - u)(N - H(v)) > 0",
    using=[each_gain, rising, room],
    why="Sum over the units.",
)
high_gain = proof.step(
    "gain at the high level",
    r"C(H(v) - H(u)) > 0",
    using=[gain, high, positive_radii],
    by=Specialised({"K": "C"}),
    why="C is such a level.",
)
increasing = proof.step(
    "strictly increasing",
    r"H(u) < H(v)",
    using=[high_gain, high, positive_radii],
    why="Divide by C.",
)

other_fills = proof.suppose("another level", r"H(d) = n", why="Let d fill the budget too.")
other_positive = proof.step(
    "the other level is positive",
    r"d > 0",
    using=[positive, other_fills],
    by=Specialised({"c": "d"}),
    why="What was shown of c holds of d.",
)
not_above, not_below = (
    proof.step(
        f"{upper} is not the higher",
        rf"{upper} \le {lower}",
        using=[increasing, fills, other_fills, size_in_range, lower_positive],
        by=Specialised({"u": lower, "v": upper}),
        why="Otherwise its expected size would be the larger.",
    )
    for lower, upper, lower_positive in (("c", "d", positive), ("d", "c", other_positive))
)
proof.step(
    "the level is unique",
    r"\forall c:\ (H(c) = n \Rightarrow (c > 0 \land \forall d:\ (H(d) = n \Rightarrow d = c)))",
    using=[positive, not_above, not_below],
    by=Deduction(),
    why="Both levels were arbitrary.",
    concludes=True,
)
