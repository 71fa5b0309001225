"""Where an estimator's values and Walsh coefficients are kept, with the symmetry removed.

Averaging d(ε) with −d(−ε) keeps an estimator unbiased and does not raise its worst case, so only
odd estimators matter, and only the vertices whose last sign is +. A *cell* of a sample is a
pattern of its signs up to a common flip, represented by the pattern that starts with +. A sample
of m units has 2^(m−1) cells and as many subsets of odd size. The Walsh transform takes an odd
function's coefficients on those subsets to its values on those cells.

Every method works alike on arrays of floats, of mpmath numbers and of rationals.
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from exactmm.minimax.problem import Array, Problem, characters, extend, members


def walsh(rows: Array) -> Array:
    """The Walsh–Hadamard transform of each row. Applied twice, it multiplies by the length."""
    count, length = rows.shape
    for step in (1 << level for level in range(length.bit_length() - 1)):
        pairs = rows.reshape(count, -1, 2, step)
        rows = np.stack([pairs[:, :, 0] + pairs[:, :, 1], pairs[:, :, 0] - pairs[:, :, 1]], axis=2)
    return rows.reshape(count, length)


def _odd_subsets(sample: int) -> list[int]:
    first, *rest = members(sample)
    parts = (extend(index, rest) for index in range(1 << len(rest)))
    return [part if part.bit_count() % 2 else part | 1 << first for part in parts]


class Cells:
    """The cells of all non-empty samples, in one flat order, smaller samples first."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.samples = np.array(sorted(filter(None, problem.design), key=int.bit_count))
        self.vertices = np.arange(1 << (problem.size - 1))
        self.signs = characters(1 << np.arange(problem.size), self.vertices)  # unit × vertex
        self.probability = np.array([problem.design[s] for s in self.samples.tolist()], object)

        odd_subsets = [_odd_subsets(sample) for sample in self.samples.tolist()]
        self.counts = np.array([len(subsets) for subsets in odd_subsets])
        self.starts = np.cumsum(self.counts) - self.counts
        # For each cell: its sample, that sample's number of cells, and which of `subsets` has
        # its Walsh coefficient in the same place.
        self.owner = np.repeat(np.arange(len(self.samples)), self.counts)
        self.count = self.counts[self.owner]
        self.subsets, self.subset = np.unique(np.concatenate(odd_subsets), return_inverse=True)

        # For each sample and vertex: the cell that the sample sees, and the flip that leads to it.
        self.flip = characters(self.samples & -self.samples, self.vertices)
        self.seen = np.array([self._patterns(s) for s in self.samples.tolist()])
        self.seen += self.starts[:, None]
        self._order = np.argsort(self.seen, axis=1, kind="stable")

    def _patterns(self, sample: int) -> Array:
        first, *rest = members(sample)
        patterns: Array = (1 << np.arange(len(rest))) @ (self.signs[rest] != self.signs[first])
        return patterns

    def blocks(self) -> Iterator[tuple[slice, slice, int]]:
        """For each sample size: its samples, their cells, and the number of cells of each."""
        sample = cell = 0
        for count, run in groupby(self.counts.tolist()):
            length = len(list(run))
            yield slice(sample, sample + length), slice(cell, cell + length * count), count
            sample, cell = sample + length, cell + length * count

    def grouped(self, samples: slice, count: int) -> Array:
        """The vertices in each cell of some samples of one size, a row for each cell."""
        return self._order[samples].reshape(-1, len(self.vertices) // count)

    def collect(self, table: Array) -> Array:
        """The sum over each cell of a sample × vertex table, or of one row that all share."""
        ordered = np.take_along_axis(np.broadcast_to(table, self.seen.shape), self._order, axis=1)
        width = len(self.vertices)
        return np.concatenate(
            [ordered[rows].reshape(-1, width // n).sum(axis=1) for rows, _, n in self.blocks()]
        )

    def transform(self, values: Array) -> Array:
        """The Walsh transform within each sample."""
        return np.concatenate(
            [walsh(values[part].reshape(-1, count)).ravel() for _, part, count in self.blocks()]
        )

    def by_subset(self, values: Array) -> Array:
        """The sums, over the samples that contain each subset, of their values for it."""
        sums = np.zeros(len(self.subsets), values.dtype)
        np.add.at(sums, self.subset, values)
        return sums

    def anchors(self) -> Array:
        """For each subset, its place in the most probable sample that contains it."""
        rank = np.argsort(np.argsort(-self.probability, kind="stable"))
        order = np.argsort(rank[self.owner], kind="stable")
        anchors: Array = order[np.unique(self.subset[order], return_index=True)[1]]
        return anchors
