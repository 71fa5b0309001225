"""The paper as a whole."""

from exactmm.proofs.proof import Paper
from proofs_check import (
    proposition_4,
    proposition_5,
    proposition_6,
    reduction,
    theorem_1,
    theorem_2,
    theorem_3,
)
from proofs_check.examples import EXAMPLES
from proofs_check.findings import FINDINGS, WITHOUT
from proofs_check.running_text import EDITION
from proofs_check.setting import ESTIMATORS, positive_radii, setting

_STATED = (theorem_1, theorem_2, theorem_3, proposition_4, proposition_5, proposition_6, reduction)
_PROVED = (theorem_1, proposition_6, theorem_2, theorem_3, proposition_4, proposition_5)

PAPER = Paper(
    citation="Aronow and Lopatto, arXiv:2605.20572v1",
    setting=setting,
    results=[result.proof for result in _STATED],
    proof_order=[result.proof for result in _PROVED],
    estimators=ESTIMATORS,
    findings=FINDINGS,
    without=WITHOUT,
    standing=[positive_radii],
    edition=EDITION,
    examples=EXAMPLES,
)
