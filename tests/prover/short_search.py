"""A search that ends by itself. The full one, for a proof that does not exist, may not."""

from contextlib import suppress
from unittest.mock import patch

from exactmm.budget import Budget
from exactmm.prover import kernel
from exactmm.prover.tactics import automatic, certificates
from exactmm.prover.tactics.pieces import Algebra


@patch.multiple(automatic, DEEPEST_REDUCTION=1, DEEPEST_STRUCTURE=2, DEEPEST_SPLIT=1)
@patch.multiple(certificates, MOST_PIECES=10, MOST_PAIRED=2)
def searched(claim):
    """A theorem or None. To run out of time, or to build an ill-sorted term, is an error here."""
    prover = automatic.Prover(Algebra(claim.design, Budget(60), claim.layout))
    with suppress(kernel.Refused):
        return prover.prove(claim.formula, tuple(map(kernel.assume, claim.hypotheses)))
