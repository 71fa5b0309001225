"""A user's copy of a paper, checked against the edition that was audited.

`matching` lays it beside the edition. `reading` checks each formula, as `typed` for a line or as
`added`. `structure` looks at the words and the references, and `check` sums it all up.
"""

from exactmm.proofs.manuscript.matching import Manuscript

__all__ = ["Manuscript"]
