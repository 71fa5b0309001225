"""Theorem 3's notation and hypotheses."""

from exactmm.proofs.proof import Proof
from proofs_check.setting import (
    positive_inclusion,
    positive_radii,
    setting,
)

proof = Proof(
    "theorem-3",
    "Theorem 3",
    "For an expected size n, T̂ with independent π_i = min(1, c·r_i) is minimax.",
    setting.context.arbitrary("n").arbitrary("c"),
)
proof.ranging("p", r"E_p[|S|] \le n", "range of inf over p")
size_in_range = proof.suppose(
    "size in range", r"0 < n < N", why="The budget allows some sampling, but no census."
)
proof.assuming = [positive_radii, positive_inclusion, size_in_range]

proof.define(
    "least bound",
    r"V_n = \min_{0<\pi_i\le 1,\,\sum_{i=1}^N\pi_i\le n} \sum_{i=1}^N r_i^2 \frac{1-\pi_i}{\pi_i}",
)
proof.define("water-filling", r"\pi_i^* = \min(1, cr_i)")
proof.define("its bound", r"D_{\pi^*} = \sum_{i=1}^N r_i^2 \frac{1-\pi_i^*}{\pi_i^*}")
proof.define("objective", r"f(\pi) = \sum_{i=1}^N \frac{r_i^2}{\pi_i}")
fills = proof.suppose(
    "the level fills the budget",
    r"\sum_{i=1}^N \min(1, cr_i) = n",
    why="Let c be a level at which the probabilities add up to n.",
)
proof.define("expected size", r"H(c) = \sum_{i=1}^N \min(1, cr_i)")
proof.define("multiplier", r"\lambda = c^{-2}", noting=r"\pi_i^* = \min(1, cr_i)")
