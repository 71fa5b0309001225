"""The unbiased estimate of T̂'s variance from one sample.

With w_i = (y_i − m_i)/π_i and c_ij = Δ_ij/π_ij, over the sampled units, it is

    Σ_i (1 − π_i) w_i² + 2 Σ_{i<j} c_ij w_i w_j      (Horvitz–Thompson), or
    −Σ_{i<j} c_ij (w_i − w_j)²                       (Sen–Yates–Grundy), if the size is fixed.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from flint import fmpq

from exactmm.sampling.quotients import Enclosure, LongSum, Quotients
from exactmm.sampling.rationals import Integers, integers, total
from exactmm.sampling.schemes.scheme import Scheme

MAX_PAIRED_UNITS = 4_000
_EXACT_UNITS = 30
_BITS = 128


@dataclass(frozen=True)
class VarianceEstimate:
    form: str
    enclosure: Enclosure


def variance_estimate(scheme: Scheme, z: Mapping[int, fmpq]) -> VarianceEstimate | None:
    """From the sample's centred outcomes, by position. None if it has too many pairs.

    No two units whose outcomes are uncertain may have π_ij = 0.
    """
    w = {i: z[i] / scheme.pi[i] for i in sorted(z) if scheme.pi[i] != 1}
    if scheme.is_exchangeable():
        # Wherever the size is fixed too, the two forms agree.
        return VarianceEstimate("Horvitz–Thompson", _sum(_by_strata(scheme, w)))
    if len(w) > MAX_PAIRED_UNITS:
        return None
    possible = [i for i, pi in enumerate(scheme.pi) if pi]
    by_differences = scheme.has_fixed_size() and not scheme.pair_never_together(possible)
    if not by_differences:
        w = {i: value for i, value in w.items() if value}
    is_small = len(w) <= _EXACT_UNITS and scheme.has_short_joints()
    pairs = (_exact_pairs if is_small or len(w) < 2 else _rounded_pairs)(scheme, w, by_differences)
    if by_differences:
        return VarianceEstimate("Sen–Yates–Grundy", pairs)
    squares = _sum((1 - scheme.pi[i]) * value**2 for i, value in w.items())
    return VarianceEstimate("Horvitz–Thompson", squares + pairs)


def _sum(terms: Iterable[fmpq]) -> Enclosure:
    return LongSum(Quotients.of(terms)).enclosure


def _ratio(scheme: Scheme, i: int, j: int) -> fmpq:
    return fmpq(1 - scheme.pi[i] * scheme.pi[j] / scheme.joint(i, j))


def _by_strata(scheme: Scheme, w: Mapping[int, fmpq]) -> Iterator[fmpq]:
    """Each stratum's part, from its clusters' totals, where all its pairs have one c_ij."""
    strata: dict[Hashable, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
    for i in w:
        strata[scheme.stratum(i)][scheme.cluster(i)].append(i)
    for clusters in strata.values():
        totals = [total(w[i] for i in units) for units in clusters.values()]
        first, *rest = (units[0] for units in clusters.values())
        squares = total(t**2 for t in totals)
        yield (1 - scheme.pi[first]) * squares
        if rest:
            yield _ratio(scheme, first, rest[0]) * (total(totals) ** 2 - squares)


def _exact_pairs(scheme: Scheme, w: Mapping[int, fmpq], by_differences: bool) -> Enclosure:
    terms = [
        _ratio(scheme, i, j) * (-((w[i] - w[j]) ** 2) if by_differences else 2 * w[i] * w[j])
        for i, j in combinations(w, 2)
    ]
    return _sum(terms)


def _rounded_pairs(scheme: Scheme, w: Mapping[int, fmpq], by_differences: bool) -> Enclosure:
    """The sum over pairs in fixed point, with a bound on all that the rounding can add."""
    if not (largest := max(map(abs, w.values()))):
        return Enclosure.of(fmpq())
    scale = 2**_BITS / largest
    values = integers(int((value * scale).floor()) for value in w.values())
    value = weight = 0
    for k, ratios in enumerate(_rounded_ratios(scheme, list(w))):
        own, earlier = values[k], values[:k]
        value += ratios.dot(-((earlier - own) ** 2) if by_differences else 2 * own * earlier)
        weight += abs(ratios).sum()
    # With B = 2^bits, a pair's factor is at most 4B² and off by less than 8B, and its ratio is off
    # by less than 2.
    error = 8 * 2**_BITS * weight + 4 * 4**_BITS * len(w) ** 2
    unit = 1 / (2**_BITS * scale**2)
    return Enclosure((value - error) * unit, (value + error) * unit)


def _rounded_ratios(scheme: Scheme, units: Sequence[int]) -> Iterator[Integers]:
    """For each unit, 2^_BITS times its c_ij with the earlier ones, off by less than 2."""
    one = 1 << 3 * _BITS
    for k, row in enumerate(scheme.dependence_rows(units, 3 * _BITS)):
        # c = K/(1 + K) magnifies an error in K by 1/(1 + K)², so rare pairs are taken exactly.
        is_rare = row + one < 1 << 2 * _BITS + 2
        ratios = (row << _BITS) // np.where(is_rare, 1, row + one)
        for j in np.flatnonzero(is_rare).tolist():
            ratios[j] = int((_ratio(scheme, units[j], units[k]) * 2**_BITS).floor())
        yield ratios
