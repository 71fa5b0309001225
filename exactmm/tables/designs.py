"""The design that a name or a table file gives on a frame."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from pathlib import Path

from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling.design import MAX_SAMPLES, Design
from exactmm.sampling.estimator import require_match
from exactmm.sampling.numerals import brief, readable
from exactmm.sampling.rationals import rational, total, whole
from exactmm.sampling.water_filling import water_fill
from exactmm.tables.frame import Frame
from exactmm.tables.numbers import NumberColumn
from exactmm.tables.reading import read_table
from exactmm.tables.table import quoted

ROUNDING = fmpq(1, 10**6)
"""How far a sum of rounded probabilities may lie from the whole number that it stands for."""


def read_design(
    source: str | Path, frame: Frame, n: object = None, *, by: str | None = None
) -> Design:
    """A named design on a frame, or the one in a table of ``sample`` and ``probability``.

    Unequal probabilities come from the frame's ``pi``, else from the minimax allocation for ``n``.
    ``by`` names the column of strata, clusters or weights, if it has another name than usual.
    """
    name = source.casefold() if isinstance(source, str) else ""
    if by is not None and name not in _BY_COLUMN:
        raise InputError(f"only the designs {', '.join(_BY_COLUMN)} are drawn by a column")
    size = None if n is None else rational(n, "the sample size")
    if size is not None and not 0 < size <= len(frame.bounds):
        raise InputError(
            f"the sample size {brief(size)} is out of range: it must be above 0 and at most "
            f"{len(frame.bounds)}, the number of units",
            frame.table.file,
        )
    with frame.located():
        if name in _PLAIN:
            design = _PLAIN[name](frame, size)
        elif name in _BY_COLUMN:
            build, usual = _BY_COLUMN[name]
            design = build(frame, size, by or usual)
        elif Path(source).exists():
            design = _listed(Path(source), frame)
        else:
            names = ", ".join([*_PLAIN, *_BY_COLUMN])
            raise InputError(f"is neither a file nor one of the designs {names}", str(source))
        require_match(design, frame.bounds)
    return design


def discrepancies(design: Design, frame: Frame, n: fmpq | None) -> Iterator[str]:
    """Where a design is not what the frame's ``pi`` and the sample size would suggest."""
    pi, ids = design.scheme.pi, frame.bounds.ids
    if frame.table.has("pi"):
        stated = frame.exact_pi
        if differing := [i for i, chance in enumerate(pi) if chance != stated[i]]:
            i = max(differing, key=lambda i: abs(pi[i] - stated[i]))
            yield (
                f"the design's inclusion probabilities differ from the pi column for "
                f"{len(differing):,} of {len(pi):,} units, most for unit {ids[i]}: {brief(pi[i])} "
                f"against {brief(stated[i])}, a gap of {brief(abs(pi[i] - stated[i]))}; "
                "the results use the design's"
            )
    if n is not None and design.scheme.name != "Cluster sampling" and (size := total(pi)) != n:
        yield f"-n is {brief(n)}, but the design's expected sample size is {readable(size)}"


def _unequal(frame: Frame, n: fmpq | None) -> Sequence[fmpq]:
    if frame.table.has("pi"):
        return frame.exact_pi
    return water_fill(frame.bounds.exact_radii, _given(n)).pi.values()


def _given(n: fmpq | None) -> fmpq:
    if n is None:
        raise InputError("this design needs a sample size: pass -n, or add a pi column")
    return n


def _implied_size(pi: Iterable[fmpq], where: str = "") -> int:
    size = total(pi)
    nearest = (size + fmpq(1, 2)).floor()
    if abs(size - nearest) > ROUNDING:
        raise InputError(
            f"π sums to {readable(size)}{where}, but this design needs a whole sample size; "
            "write pi exactly, as in 1/3, or remove that column and pass a whole -n"
        )
    return int(nearest)


def _size(frame: Frame, n: fmpq | None) -> int:
    if n is None and frame.table.has("pi"):
        return _implied_size(frame.exact_pi)
    return whole(_given(n), "the sample size of this design")


def _sampford(frame: Frame, n: fmpq | None) -> Design:
    pi = _unequal(frame, n if frame.table.has("pi") else fmpq(_size(frame, n)))
    size, certain = _implied_size(pi), sum(chance == 1 for chance in pi)
    if (given := total(pi)) != size:
        scale = (size - certain) / (given - certain)
        pi = [chance if chance == 1 else chance * scale for chance in pi]
    return Design.sampford(pi)


def _successive(frame: Frame, n: fmpq | None, column: str) -> Design:
    weights = frame.numbers(column).values()
    for row, weight in enumerate(weights):
        if weight < 0:
            cause = f"unit {frame.bounds.ids[row]} has the negative weight {brief(weight)}"
            raise frame.table.error(row, f"{cause}; weights must be positive")
    return Design.successive(weights, _size(frame, n))


def _cluster(frame: Frame, n: fmpq | None, column: str) -> Design:
    if n is None:
        raise InputError("cluster sampling needs -n, the number of clusters to draw")
    return Design.cluster(frame.table.labels(column), whole(n, "the number of clusters"))


def _stratified(frame: Frame, n: fmpq | None, column: str) -> Design:
    strata = frame.table.labels(column)
    if not frame.table.has("pi"):
        return Design.stratified(strata, _shared_out(frame, strata, _size(frame, n)))
    chances = defaultdict(list)
    for stratum, chance in zip(strata, frame.exact_pi, strict=True):
        chances[stratum].append(chance)
    return Design.stratified(
        strata, {h: _implied_size(pi, f" in stratum {quoted(h)}") for h, pi in chances.items()}
    )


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


def _listed(path: Path, frame: Frame) -> Design:
    table = read_table(path, ["sample", "probability"])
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
        if not 0 <= chance <= 1:
            raise table.error(row, f"the probability {brief(chance)} must lie between 0 and 1")
        listed[frozenset(units[name] for name in names)] += chance
    try:
        return Design(listed, units=len(units))
    except InputError as error:
        raise InputError(
            f"{error.cause} exactly (fractions such as 1/3 are read)", table.file
        ) from None


_PLAIN: dict[str, Callable[[Frame, fmpq | None], Design]] = {
    "poisson": lambda frame, n: Design.poisson(_unequal(frame, n)),
    "srs": lambda frame, n: Design.srs(len(frame.bounds), _size(frame, n)),
    "systematic": lambda frame, n: Design.systematic(_unequal(frame, n)),
    "sampford": _sampford,
}
_BY_COLUMN: dict[str, tuple[Callable[[Frame, fmpq | None, str], Design], str]] = {
    "stratified": (_stratified, "stratum"),
    "cluster": (_cluster, "cluster"),
    "successive": (_successive, "weight"),
}
