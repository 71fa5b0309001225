"""The symmetric worlds in which a bound is usually tightest, and that chance rarely draws.

Their members fall into at most three blocks, so they can be as large as a formula needs.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product
from math import comb

from flint import fmpq

from exactmm.finite.concrete.candidates import Candidate, Recipe
from exactmm.finite.concrete.selections import (
    ONE,
    Cells,
    Selection,
    independently,
    mask_of,
    orbits,
    singletons,
)
from exactmm.finite.concrete.trials import Trial
from exactmm.finite.concrete.worlds import Entry
from exactmm.finite.shapes import ELEMENTS, UNITS
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass

MAX_LISTED = 256  # samples, for a claim that cannot be evaluated by symmetry
MAX_LISTED_SIZE = 4  # up to which they are listed anyway, and values also cut across the blocks
MAX_ORBITS = 1100
MAX_DRAWS = 128
HALF = fmpq(1, 2)

# The classes that treat all members alike.
_UNIFORM = (DesignClass.SRS, DesignClass.BERNOULLI, DesignClass.ALL, DesignClass.ONE)
# A symbol's value in each block, for one block, two and three.
_PATTERNS: dict[int, list[tuple[int, ...]]] = {
    1: [(1,)],
    2: [(1, 0), (1, -1), (2, 1), (1, 1), (0, 1)],
    3: [(1, -1, 0)],
}


def extremes(trial: Trial, size: int, tiny: fmpq) -> Iterator[Candidate]:
    """Those in which some sort has this size, with probabilities as near 0 and 1 as ``tiny``."""
    # Their powers would have too many digits.
    tiny = tiny if size <= 32 else fmpq(1, 1000) if size <= MAX_DRAWS else HALF
    for design, blocks in _designs(trial, size, tiny):
        written = _listed(design) if size <= MAX_LISTED_SIZE or not trial.admits(design) else None
        if trial.admits(design := written or design):
            yield from _valued(trial, design, blocks)
            if written and 2 < size <= MAX_LISTED_SIZE and len(blocks) == 2 and trial.families:
                odd = mask_of(range(1, size, 2))
                yield from _valued(trial, design, (sum(blocks) - odd, odd))


def _listed(design: Selection) -> Selection | None:
    for each in (design, *design.groups):
        if sum(map(each.orbit_size, each.probabilities)) > MAX_LISTED:
            return None
    return replace(design.listed(), groups=tuple(group.listed() for group in design.groups))


def _valued(trial: Trial, design: Selection, blocks: Cells) -> Iterator[Candidate]:
    """The values tell the blocks apart, in whichever sort is large."""
    size, entries = sum(blocks).bit_length(), trial.entries(design)
    block_of = [next(k for k, x in enumerate(blocks) if x >> i & 1) for i in range(size)]
    large = ELEMENTS if design.groups and design.groups[0].size == size else UNITS

    def block(entry: Entry) -> int:
        levels = zip(entry[0].levels, entry[1], strict=True)
        own = (k for kind, k in levels if kind == large or kind not in (UNITS, ELEMENTS))
        return max((block_of[min(k, size - 1)] for k in own), default=0)

    for pattern in _PATTERNS[len(blocks)][: None if entries else 1]:
        values = {entry: fmpq(pattern[block(entry)]) for entry in entries}
        yield Candidate(Recipe.fixed(design), design, values)


def _designs(trial: Trial, size: int, tiny: fmpq) -> Iterator[tuple[Selection, Cells]]:
    """Many units, with small groups; and a large group beside a small one."""
    structure = trial.structure
    outer, inner = (
        (kind if structure.uses_design else DesignClass.ALL) if kind else None
        for kind in (structure.design, structure.within)
    )
    assert outer
    uniform = {outer, inner} <= {None, *_UNIFORM} and not trial.families
    for blocks in _partitions(size, valued=bool(trial.families))[: 1 if uniform else None]:
        designs = list(_of_class(outer, blocks if structure.has_units else (1,), tiny))
        if inner:
            small = _small(inner, 3)
            designs = [replace(x, groups=(small,) * size) for x in designs]
            equal = structure.layout.equal_sizes or structure.layout.equal_samples
            designs += [
                replace(_small(outer, 2), groups=(x, x if equal else small))
                for x in _of_class(inner, blocks, tiny)
            ]
        for design in designs:
            for kind in structure.bounds:
                groups = design.members(kind[:-1])
                counts = {(kind, group): 2 if group else size for group in groups}
                design = replace(design, bounds={**design.bounds, **counts})
            yield design, blocks


def _partitions(size: int, *, valued: bool) -> list[Cells]:
    """All alike; one apart; two halves; and, for the sake of the values, two apart."""
    everyone, half = (1 << size) - 1, (1 << size // 2) - 1
    found = [(everyone,), (1, everyone - 1), (half, everyone - half)]
    found += [(1, 2, everyone - 3)] if valued and size > 2 else []
    return [blocks for blocks in dict.fromkeys(found) if all(blocks)]


def _small(kind: DesignClass, size: int) -> Selection:
    """A plain design of the class that is no census, and takes two members if it can."""
    designs = _of_class(kind, ((1 << size) - 1,), HALF)
    return min(islice(designs, 8), key=lambda x: (x.is_census, abs(x.expected_size - 2))).listed()


@lru_cache(maxsize=256)
def _of_class(kind: DesignClass, blocks: Cells, tiny: fmpq) -> tuple[Selection, ...]:
    size = sum(blocks).bit_length()
    if kind in WITH_REPLACEMENT:
        designs = _by_draws(size, blocks, tiny)
    else:
        tables = _tables(size, blocks, tiny, kind)
        designs = (Selection.of(size, _normalised(table), blocks) for table in tables)
    distinct: list[Selection] = []
    for design in designs:
        distinct += [design] if design.belongs_to(kind) and design not in distinct else []
    return tuple(distinct)


def _normalised(weights: dict[int, fmpq]) -> dict[int, fmpq]:
    whole = sum(weights.values(), fmpq(0))
    return {sample: weight / whole for sample, weight in weights.items()}


def _tables(size: int, blocks: Cells, tiny: fmpq, kind: DesignClass) -> Iterator[dict[int, fmpq]]:
    """The weight of each orbit."""
    everyone, apart = sum(blocks), blocks[0]

    def simple(n: int) -> dict[int, fmpq]:
        return {sample: fmpq(ways, comb(size, n)) for sample, ways in orbits(blocks, n)}

    for n in (size // 2, 2, 1, size - 1):
        yield from [simple(n)] if 0 < n < size else ()
    yield {everyone: ONE}
    # All or nothing; and one block or the others, strictly or with every pair possible.
    for p in dict.fromkeys((HALF, fmpq(1, 100), tiny, 1 - tiny)):
        yield {0: 1 - p, everyone: p}
        if apart != everyone:
            yield (either := {apart: p, everyone - apart: 1 - p})
            mixed = simple(size // 2).items()
            yield {sample: x / 100 for sample, x in mixed} | either
    if size > 2:  # independent in pairs only
        yield {sample: x * size * (size - 2) for sample, x in simple(1).items()} | {everyone: ONE}
    if kind in (DesignClass.SRS, DesignClass.FIXED_SIZE, DesignClass.ALL, DesignClass.ONE):
        return
    if (apart.bit_count() + 1) * (size - apart.bit_count() + 1) > MAX_ORBITS:
        return
    rates = [(p, p) for p in (HALF, max(tiny, fmpq(1, size + 1)), tiny, 1 - tiny)]
    rates += [(tiny, HALF), (1 - tiny, HALF), (HALF, tiny)] if apart != everyone else []
    for own, others in dict.fromkeys(rates):
        yield independently([own, *[others] * (len(blocks) - 1)], blocks)
    for parity in (0, 1) if 2 < size <= 32 else ():
        yield {s: fmpq(ways) for s, ways in orbits(blocks) if s.bit_count() % 2 == parity}


def _by_draws(size: int, blocks: Cells, tiny: fmpq) -> Iterator[Selection]:
    many = min(4 * size, MAX_DRAWS) if len(blocks) == 1 or size <= 8 else 3
    for n, odds in product(dict.fromkeys((2, 1, min(size, many), many)), (ONE, tiny, 1 / tiny)):
        weights = [odds if cell & blocks[0] else ONE for cell in singletons(size)]
        whole = sum(weights, fmpq(0))
        if odds == 1 or (len(blocks) > 1 and n <= 32):
            yield Selection.by_draws([weight / whole for weight in weights], n, blocks)
