"""Proposition 5: T̂ follows the total when outcomes and bounds are rescaled and shifted."""

from exactmm.proofs.proof import Proof
from proofs_check.setting import (
    in_box,
    positive_inclusion,
    positive_radii,
    setting,
)

proof = Proof(
    "proposition-5",
    "Proposition 5",
    "T̂ is equivariant under y_i ↦ λy_i + c_i.",
    setting.context.arbitrary(r"\lambda").arbitrary("c_i"),
)
positive_scale = proof.suppose("positive scale", r"\lambda > 0", why="The ends keep their order.")
proof.assuming = [positive_radii, positive_inclusion, positive_scale]

proof.define("new outcomes", r"y_i^{\lambda,c} = \lambda y_i + c_i")
proof.define(
    "new box",
    r"\Theta^{\lambda,c} = \prod_{i=1}^N [\lambda a_i + c_i, \lambda b_i + c_i]",
)
proof.define(
    "new estimator",
    r"m_i^{\lambda,c} = \frac{(\lambda a_i + c_i) + (\lambda b_i + c_i)}{2}",
    r"\widehat T^{\lambda,c}(y_S)"
    r" = \sum_{i=1}^N m_i^{\lambda,c} + \sum_{i\in S} \frac{y_i - m_i^{\lambda,c}}{\pi_i}",
)

proof.step(
    "the new outcomes are in the new box",
    r"\lambda a_i + c_i \le y_i^{\lambda,c} \le \lambda b_i + c_i",
    using=[in_box, positive_scale],
    why="A positive scale keeps the order.",
)
midpoint = proof.step(
    "midpoint",
    r"m_i^{\lambda,c} = \frac{(\lambda a_i + c_i) + (\lambda b_i + c_i)}{2} = \lambda m_i + c_i",
    why="The midpoint moves with the ends.",
)
expansion = proof.step(
    "expansion",
    r"\widehat T^{\lambda,c}_s(y_s^{\lambda,c})"
    r" = \sum_{i=1}^N m_i^{\lambda,c}"
    r" + \sum_{i\in s} \frac{y_i^{\lambda,c} - m_i^{\lambda,c}}{\pi_i}"
    r" = \sum_{i=1}^N (\lambda m_i + c_i)"
    r" + \sum_{i\in s} \frac{(\lambda y_i + c_i) - (\lambda m_i + c_i)}{\pi_i}"
    r" = \lambda\sum_{i=1}^N m_i + \sum_{i=1}^N c_i + \lambda\sum_{i\in s} \frac{y_i - m_i}{\pi_i}"
    r" = \lambda\widehat T_s(y_s) + \sum_{i=1}^N c_i",
    using=[midpoint, positive_inclusion],
    why="The shifts cancel in each deviation, and the scale comes out of both sums.",
)
proof.step(
    "the total moves alike",
    r"T(y^{\lambda,c}) = \sum_{i=1}^N (\lambda y_i + c_i) = \lambda T(y) + \sum_{i=1}^N c_i",
    why="The total is linear.",
)
proof.step(
    "equivariant",
    r"\widehat T^{\lambda,c}_s(y_s^{\lambda,c}) = \lambda\widehat T_s(y_s) + \sum_{i=1}^N c_i",
    using=[expansion],
    why="These are the two ends of the chain.",
    concludes=True,
)
