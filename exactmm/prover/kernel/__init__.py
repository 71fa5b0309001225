"""The only code that can make a `Theorem`. docs/trust.md gives the reason for each rule.

It imports the standard library, `exactmm.logic` and the time budget, and nothing else. In the
doctests `formula`, `term` and `given` read LaTeX, and `say` prints a theorem as Γ ⊢ A.
"""

from exactmm.prover.kernel.analysis import (
    average_below,
    bound,
    independent_design,
    intermediate_value,
    transitive,
)
from exactmm.prover.kernel.arithmetic import aggregate, defining, restate, sign, vanishing, whole
from exactmm.prover.kernel.deduction import (
    assume,
    congruence,
    discharge,
    generalise,
    propositional,
    specialise,
)
from exactmm.prover.kernel.expansion import normal_form
from exactmm.prover.kernel.theorem import Refused, Theorem

__all__ = [
    "Refused",
    "Theorem",
    "aggregate",
    "assume",
    "average_below",
    "bound",
    "congruence",
    "defining",
    "discharge",
    "generalise",
    "independent_design",
    "intermediate_value",
    "normal_form",
    "propositional",
    "restate",
    "sign",
    "specialise",
    "transitive",
    "vanishing",
    "whole",
]
