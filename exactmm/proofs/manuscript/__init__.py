"""A user's copy of a paper, checked against the edition that was audited.

`matching` lays it beside the edition, `reading` checks each formula as it is typed, `structure`
looks at its words and references, and `check` sums them up.
"""

from exactmm.proofs.manuscript.matching import Manuscript

__all__ = ["Manuscript"]
