"""Whether a frame's share of sampled rows is one that its probabilities could have given.

Survey data are mostly kept as the sampled rows alone. Taken for a frame, they give a wrong total.
"""

import math
from collections.abc import Collection

import numpy as np

from exactmm.errors import InputError
from exactmm.sampling.notices import notify
from exactmm.sampling.quotients import Quotients

CURE = "give the whole frame, and name the file of sampled rows with --sample"

_INCREDIBLE_CENSUS = 1e-3
_INCREDIBLE_SIZE = 1e-6


def check_coverage(pi: Quotients, sample: Collection[int], is_independent: bool) -> None:
    """Refuse a sample of nearly all rows that π makes incredible. Warn of any other odd size."""
    chances = pi.floats()
    is_open = (chances > 0) & (chances < 1)
    rows, drawn = int(is_open.sum()), int(is_open[list(sample)].sum())
    if not rows:
        return
    expected = float(chances[is_open].sum())
    if drawn == rows:
        chance = math.exp(np.log(chances[is_open]).sum())
    else:  # Hoeffding's bound on a size as far from its mean.
        counts = (drawn, expected), (rows - drawn, (1 - chances[is_open]).sum())
        chance = math.exp(-sum(k * (math.log(k) - math.log(mean)) for k, mean in counts if k))
    fact = (
        f"{'all' if drawn == rows else f'{drawn:,} of the'} {rows:,} rows with 0 < π < 1 are "
        f"sampled, where π gives {expected:,.1f} on average"
    )
    if 10 * drawn >= 9 * rows and drawn > expected and chance <= _INCREDIBLE_CENSUS * (1 + 1e-9):
        raise InputError(f"{fact}, so the units that were not drawn must be missing; {CURE}")
    if drawn == rows > 1:
        notify(f"{fact}; if the units that were not drawn are missing, {CURE}")
    elif is_independent and chance < _INCREDIBLE_SIZE:
        notify(f"{fact}; independent draws do not give that, so the error bound may not hold")
