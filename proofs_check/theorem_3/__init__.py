"""Theorem 3: the best design samples independently with π_i = min(1, c·r_i).

The proof is written in four parts, each of which imports the one before: `statement`, `level`,
`optimum` and `strategy`.
"""

from proofs_check.theorem_3 import level, optimum, strategy
from proofs_check.theorem_3.statement import proof

__all__ = ["level", "optimum", "proof", "strategy"]
