"""The design that a name or a table file gives on a frame."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling.design import MAX_SAMPLES, Design
from exactmm.sampling.estimator import matched
from exactmm.sampling.notices import RoundingWarning, notify
from exactmm.sampling.numerals import apart, brief, readable
from exactmm.sampling.rationals import nearest_whole, rational, total, whole
from exactmm.sampling.rounding import TOLERANCE, clamped, is_rounding, with_sum
from exactmm.sampling.water_filling import water_fill
from exactmm.tables.coverage import CURE
from exactmm.tables.frame import Frame, read_frame
from exactmm.tables.groups import group_labels
from exactmm.tables.numbers import NumberColumn
from exactmm.tables.reading import read_table
from exactmm.tables.table import Table, quoted

ROUNDING = fmpq(1, 10**6)
"""How far a sum of rounded probabilities may lie from the whole number that it stands for."""


def read_design(source: Any, frame: Frame, n: object = None, *, by: str | None = None) -> Design:
    """A named design on a frame, or the one in a table of ``sample`` and ``probability``.

    Unequal probabilities come from the frame's ``pi``, else from the minimax allocation for ``n``.
    ``by`` names the column of strata, clusters or weights, if it has another name than usual.
    """
    size = None if n is None else rational(n, "the sample size")
    return DesignRequest(frame if isinstance(frame, Frame) else read_frame(frame), size, by).of(
        source
    )


@dataclass(frozen=True)
class DesignRequest:
    """What a design's name leaves open. Sizes come from ``n``, ``pi`` or else the ``sample``."""

    frame: Frame
    n: fmpq | None
    by: str | None
    sample: Collection[int] | None = None

    def of(self, source: Any) -> Design:
        """The design, after a warning wherever it is not what the frame and ``n`` suggest."""
        frame, name = self.frame, source.casefold() if isinstance(source, str) else ""
        if self.by is not None and name not in _COLUMNS:
            raise InputError(f"only the designs {', '.join(_COLUMNS)} are drawn by a column")
        with frame.located():
            if self.n is not None and not 0 < self.n <= len(frame.bounds):
                raise InputError(
                    f"the sample size {apart(self.n, len(frame.bounds))[0]} is out of range: it "
                    f"must be above 0 and at most {len(frame.bounds)}, the number of units"
                )
            if name in _NAMED:
                design = _NAMED[name](self)
            elif isinstance(source, str | Path) and not Path(source).exists():
                names = ", ".join(_NAMED)
                raise InputError(f"is neither a file nor one of the designs {names}", str(source))
            else:
                design = read_table(source, ["sample", "probability"], lambda x: _listed(x, frame))
            matched(design, frame.bounds)
        if frame.table.has("pi") and name not in ("poisson", "systematic", "sampford"):
            _compare_with_column(design.scheme.pi, frame)
        size = self.n if self.n is None or name == "cluster" else total(design.scheme.pi)
        if size and self.n and abs(size - self.n) > TOLERANCE * size:
            sizes = apart(self.n, size, spell=readable, least=10)
            notify("-n is {}, but the design's expected sample size is {}".format(*sizes))
        return design

    @property
    def _has_pi(self) -> bool:
        return self.frame.table.has("pi")

    def _given(self) -> fmpq:
        if self.n is None:
            raise InputError("this design needs a sample size: pass -n, or add a pi column")
        return self.n

    def _unequal(self) -> Sequence[fmpq]:
        if self._has_pi:
            return self.frame.exact_pi.values
        return water_fill(self.frame.bounds.exact_radii, self._given()).pi.values()

    def _drawn(self) -> Collection[int] | None:
        """The sample, where nothing else gives the sizes."""
        if (
            self.n is None
            and self.sample is not None
            and len(self.sample) == len(self.frame.bounds)
        ):
            raise InputError(f"every row is sampled; {CURE}, or pass -n if this was a census")
        return self.sample

    def _size(self) -> int:
        if self.n is None and self._has_pi:
            return _implied_size(self.frame.exact_pi.values)
        if self.n is None and (sample := self._drawn()) is not None:
            return len(sample)
        return whole(self._given(), "the sample size of this design")

    def poisson(self) -> Design:
        return Design.poisson(self._unequal())

    def srs(self) -> Design:
        return Design.srs(len(self.frame.bounds), self._size())

    def systematic(self) -> Design:
        return Design.systematic(self._unequal())

    def sampford(self) -> Design:
        if not self._has_pi:
            whole(self._given(), "the sample size of this design")
        pi = self._unequal()
        return Design.sampford(with_sum(pi, _implied_size(pi), "the π_i"))

    def successive(self) -> Design:
        weights = self.frame.numbers(self.by or _COLUMNS["successive"]).values()
        for row, weight in enumerate(weights):
            if weight < 0:
                cause = f"has the negative weight {brief(weight)}; weights must be positive"
                raise self.frame.table.error(
                    row, f"unit {self.frame.bounds.units.name(row)} {cause}"
                )
        return Design.successive(weights, self._size())

    def cluster(self) -> Design:
        clusters = group_labels(self.frame.table, self.by or _COLUMNS["cluster"])
        if self.n is not None:
            return Design.cluster(clusters, whole(self.n, "the number of clusters"))
        if (sample := self._drawn()) is None:
            raise InputError("cluster sampling needs -n, the number of clusters to draw")
        return Design.cluster(clusters, len({clusters[i] for i in sample}))

    def stratified(self) -> Design:
        strata = group_labels(self.frame.table, self.by or _COLUMNS["stratified"])
        if self._has_pi:
            chances = defaultdict(list)
            for stratum, chance in zip(strata, self.frame.exact_pi.values, strict=True):
                chances[stratum].append(chance)
            sizes = {h: _implied_size(pi, f" in stratum {quoted(h)}") for h, pi in chances.items()}
            return Design.stratified(strata, sizes)
        if (sample := self._drawn()) is None:
            return Design.stratified(strata, _shared_out(self.frame, strata, self._size()))
        return Design.stratified(
            strata, dict.fromkeys(strata, 0) | Counter(strata[i] for i in sample)
        )


_COLUMNS = {"stratified": "stratum", "cluster": "cluster", "successive": "weight"}
_NAMED: dict[str, Callable[[DesignRequest], Design]] = {
    name: getattr(DesignRequest, name)
    for name in ("poisson", "srs", "systematic", "sampford", *_COLUMNS)
}


def _compare_with_column(pi: Sequence[fmpq], frame: Frame) -> None:
    column = frame.exact_pi.values
    unequal = [i for i, chance in enumerate(pi) if chance != column[i]]
    if rows := [i for i in unequal if not is_rounding(pi[i], column[i])]:
        i = max(rows, key=lambda i: abs(pi[i] - column[i]))
        own, stated = apart(pi[i], column[i])
        notify(
            f"the design's inclusion probabilities differ from the pi column for {len(rows):,} of "
            f"{len(pi):,} units, most for unit {frame.bounds.units.name(i)}: {own} against "
            f"{stated}; the results use the design's"
        )
    elif unequal:
        notify(
            "the pi column is the design's π but for rounding; used the exact π", RoundingWarning
        )


def _implied_size(pi: Sequence[fmpq], where: str = "") -> int:
    nearest = nearest_whole(size := total(pi))
    if abs(size - nearest) > ROUNDING:
        shown = apart(size, nearest, spell=readable, least=10)[0]
        raise InputError(
            f"π sums to {shown}{where}, but this design needs a whole sample size; write pi "
            "exactly, as in 1/3, or remove that column and pass a whole -n"
        )
    return nearest


def _shared_out(frame: Frame, strata: Sequence[str], n: int) -> dict[Hashable, int]:
    """The whole sizes 1 ≤ n_h ≤ N_h that minimise Σ R_h²/n_h, for the total radii R_h.

    They are proportional to R_h whenever that gives whole numbers within those limits.
    """
    counts, radii = Counter(strata), Counter[str]()
    for stratum, radius in zip(strata, frame.bounds.exact_radii.numerators, strict=True):
        radii[stratum] += radius
    sizes: dict[Hashable, int] = {h: int(radii[h] > 0) for h in counts}
    if n < (least := sum(sizes.values())):
        raise InputError(f"the sample size {n} is out of range: the strata need at least {least}")

    def entry(order: int, h: str) -> tuple[fmpq, int, str]:
        return -fmpq(radii[h] ** 2, max(sizes[h] * (sizes[h] + 1), 1)), order, h

    heap = sorted(entry(order, h) for order, h in enumerate(counts) if sizes[h] < counts[h])
    for _ in range(n - least):
        *_, order, stratum = heapq.heappop(heap)
        sizes[stratum] += 1
        if sizes[stratum] < counts[stratum]:
            heapq.heappush(heap, entry(order, stratum))
    return sizes


def _listed(table: Table, frame: Frame) -> Design:
    for note in table.notes:
        notify(f"{table.file}: {note}")
    if len(table) > MAX_SAMPLES:
        raise InputError(f"is too large: it lists more than {MAX_SAMPLES:,} samples", table.file)
    samples = table.text("sample")
    # A probability has no thousands, so a comma in one is its decimal mark.
    mark = "," if "," in table.joined("probability") else "."
    chances = NumberColumn(table, "probability", mark).values()
    units = {name: unit for unit, name in enumerate(frame.bounds.ids, 1)}
    listed: dict[frozenset[int], fmpq] = defaultdict(fmpq)
    for row, (cell, chance) in enumerate(zip(samples, chances, strict=True)):
        names = cell.split()
        if unknown := [name for name in names if name not in units]:
            cause = f"{quoted(unknown[0])} is not an id in {frame.table.file}"
            raise table.error(
                row, f"{cause}; list ids as the frame spells them, with spaces between"
            )
        if len(set(names)) < len(names):
            raise table.error(row, f"the sample {quoted(cell)} names a unit twice; list it once")
        within = chance if 0 <= chance <= 1 else clamped(chance, fmpq(0), fmpq(1))
        if within is None:
            cause = f"the probability {apart(chance, 1)[0]} must lie between 0 and 1"
            raise table.error(row, cause)
        listed[frozenset(units[name] for name in names)] += within
    try:
        return Design(listed, units=len(units))
    except InputError as error:
        raise InputError(
            f"{error.cause} exactly (fractions such as 1/3 are read)", table.file
        ) from None
