"""The worst case of the midpoint-differenced estimator T̂.

Its risk is convex in z, so it peaks at a vertex z_i = r_i ε_i, where it equals

    D_π + Σ_{i≠j} K_ij r_i r_j ε_i ε_j,      K_ij = Δ_ij / (π_i π_j).

Units that are always drawn together act as one, and independent groups add up.
"""

import heapq
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from exactmm.sampling.numerals import root_above
from exactmm.sampling.quotients import Enclosure
from exactmm.sampling.rationals import Rationals, integers, total
from exactmm.sampling.schemes.poisson import Poisson
from exactmm.sampling.schemes.scheme import Scheme
from exactmm.sampling.worst_case import exhaustive, semidefinite
from exactmm.sampling.worst_case.partition import best_split

BLAMED_PAIRS = 5


@dataclass(frozen=True)
class Excess:
    """By how much the worst case exceeds D_π, and why.

    The vertex ``signs`` reaches the lower end; it is None past the size limit. The largest terms
    are among the pairs of clusters in ``suspects``.
    """

    enclosure: Enclosure
    signs: list[int] | None
    suspects: Sequence[tuple["_Cluster", "_Cluster"]]


@dataclass(frozen=True, slots=True)
class _Cluster:
    """Units drawn together, the widest first. Radii are numerators over a common denominator."""

    units: list[int]
    radius: int
    widest: int
    odds_against: fmpq

    @property
    def leader(self) -> int:
        return self.units[0]


@dataclass(frozen=True)
class _Part:
    """The terms between the clusters of one group."""

    clusters: Sequence[_Cluster]
    lower: fmpq
    upper: fmpq
    signs: Sequence[int] | None
    suspects: Sequence[tuple[_Cluster, _Cluster]]


def excess(scheme: Scheme, radii: Rationals) -> Excess:
    strata = list(_strata(scheme, radii))
    parts = [part for clusters in strata for part in _parts(scheme, clusters)]
    merged = [cluster for clusters in strata for cluster in clusters if len(cluster.units) > 1]
    within = total(
        cluster.odds_against * (cluster.radius**2 - sum(radii.numerators[cluster.units] ** 2))
        for cluster in merged
    )
    signs = [1] * len(radii)
    for part in parts:
        for cluster, sign in zip(part.clusters, part.signs or (), strict=False):
            for i in cluster.units:
                signs[i] = sign
    suspects = [pair for part in parts for pair in part.suspects] + [(c, c) for c in merged]
    complete = all(part.signs is not None for part in parts)
    lower = (within + total(part.lower for part in parts)) / radii.denominator**2
    upper = (within + total(part.upper for part in parts)) / radii.denominator**2
    return Excess(Enclosure(lower, upper), signs if complete else None, suspects * complete)


def _strata(scheme: Scheme, radii: Rationals) -> Iterator[list[_Cluster]]:
    """The units that add to the risk and may depend on another, by stratum and cluster."""
    widths = radii.numerators.tolist()
    strata: dict[Hashable, list[int]] = {}
    for i, pi in enumerate(() if isinstance(scheme, Poisson) else scheme.pi):
        if widths[i] and pi != 1:
            strata.setdefault(scheme.stratum(i), []).append(i)
    for members in strata.values():
        if len(members) > 1:
            clusters: dict[Hashable, list[int]] = {}
            for i in sorted(members, key=widths.__getitem__, reverse=True):
                clusters.setdefault(scheme.cluster(i), []).append(i)
            yield [
                _Cluster(c, sum(widths[i] for i in c), widths[c[0]], 1 / scheme.pi[c[0]] - 1)
                for c in clusters.values()
            ]


def _parts(scheme: Scheme, clusters: Sequence[_Cluster]) -> Iterator[_Part]:
    if len(clusters) == 1:
        return
    if scheme.is_exchangeable():
        yield _exchangeable(scheme, clusters)
    elif len(clusters) <= exhaustive.MAX_UNITS:
        yield _exhaustive(scheme, clusters)
    elif len(clusters) > semidefinite.MAX_UNITS:
        pairs = combinations([cluster.leader for cluster in clusters], 2)
        if scheme.is_repulsive() or any(scheme.dependence(i, j) for i, j in pairs):
            yield _crude(scheme, clusters)
    else:
        matrix, scale = _rounded_matrix(scheme, clusters)
        for group in _independent_groups(scheme, clusters, matrix):
            members = [clusters[k] for k in group]
            if len(members) > exhaustive.MAX_UNITS:
                yield _enclosed(scheme, members, matrix[np.ix_(group, group)], scale)
            elif len(members) > 1:
                yield _exhaustive(scheme, members)


def _exchangeable(scheme: Scheme, clusters: Sequence[_Cluster]) -> _Part:
    """One K < 0 for all pairs gives K((Σ r_i ε_i)² − Σ r_i²), so the signs should balance."""
    dependence = scheme.dependence(clusters[0].leader, clusters[1].leader)
    radii = [cluster.radius for cluster in clusters]
    split, squares = best_split(radii), sum(radius**2 for radius in radii)
    lower, upper = (dependence * (gap**2 - squares) for gap in (split.found, split.least))
    suspects = list(combinations(clusters[: BLAMED_PAIRS + 1], 2))
    return _Part(clusters, lower, upper, split.signs, suspects)


def _exhaustive(scheme: Scheme, clusters: Sequence[_Cluster]) -> _Part:
    terms = {
        (i, j): 2 * scheme.dependence(a.leader, b.leader) * a.radius * b.radius
        for (i, a), (j, b) in combinations(enumerate(clusters), 2)
    }
    value, signs = exhaustive.maximum(terms, len(clusters))
    return _Part(clusters, value, value, signs, list(combinations(clusters, 2)))


def _crude(scheme: Scheme, clusters: Sequence[_Cluster]) -> _Part:
    """The average over the vertices below; above, the triangle inequality for the error's norm."""
    variances = [cluster.radius**2 * cluster.odds_against for cluster in clusters]
    if scheme.is_repulsive():
        # With w = z/π the risk is Σ_{i<j} |Δ_ij| (w_i − w_j)² ≤ 2 Σ_i Δ_ii w_i².
        return _Part(clusters, fmpq(), total(variances), None, [])
    deviation = sum(int(root_above(variance, 0).ceil()) for variance in variances)
    return _Part(clusters, fmpq(), deviation**2 - total(variances), None, [])


def _rounded_matrix(scheme: Scheme, clusters: Sequence[_Cluster]) -> tuple[NDArray[np.int64], fmpq]:
    """``scale`` times the matrix of the risk, each entry off by less than 2."""
    variances = [cluster.radius**2 * cluster.odds_against for cluster in clusters]
    largest = max(variances)
    # No entry of a positive semidefinite matrix is larger than all of its diagonal.
    power = semidefinite.ENTRY_BITS - 1 - (largest.p.bit_length() - largest.q.bit_length())
    radii = integers(cluster.radius for cluster in clusters)
    shift = max(2 * max(radii).bit_length() + 1, -power)
    matrix = np.zeros((len(clusters), len(clusters)), np.int64)
    for k, row in enumerate(scheme.dependence_rows([c.leader for c in clusters], power + shift)):
        matrix[k, :k] = matrix[:k, k] = row * radii[:k] * radii[k] >> shift
        matrix[k, k] = int((variances[k] * fmpq(2) ** power).floor())
    return matrix, fmpq(2) ** power


def _independent_groups(
    scheme: Scheme, clusters: Sequence[_Cluster], matrix: NDArray[np.int64]
) -> list[NDArray[np.intp]]:
    """Groups that the rounded matrix suggests, joined wherever an exact K_ij is not 0."""
    count, labels = connected_components(abs(matrix) >= 2, directed=False)
    if count > 1:
        for i, j in zip(*np.nonzero(labels[:, None] < labels), strict=True):
            if labels[i] != labels[j] and scheme.dependence(clusters[i].leader, clusters[j].leader):
                labels[labels == labels[j]] = labels[i]
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def _enclosed(
    scheme: Scheme, clusters: Sequence[_Cluster], matrix: NDArray[np.int64], scale: fmpq
) -> _Part:
    reached, bound, signs = semidefinite.enclose(matrix)
    diagonal, error = sum(matrix.diagonal().tolist()), 2 * len(matrix) * (len(matrix) - 1)
    lower, upper = (reached - diagonal - error) / scale, (bound - diagonal + error) / scale
    if lower < 0:
        lower, signs = _greedy(scheme, clusters)
    shares = np.array([cluster.widest / cluster.radius for cluster in clusters])
    weights = np.triu(abs(matrix) * shares * shares[:, None] + 1, 1).ravel()
    heaviest = np.argpartition(weights, -BLAMED_PAIRS)[-BLAMED_PAIRS:]
    pairs = [divmod(code, len(clusters)) for code in heaviest.tolist()]
    return _Part(clusters, lower, upper, signs, [(clusters[i], clusters[j]) for i, j in pairs])


def _greedy(scheme: Scheme, clusters: Sequence[_Cluster]) -> tuple[fmpq, list[int]]:
    """For dependence too faint to survive rounding: each sign in turn, so that it adds."""
    value, signs = fmpq(), list[int]()
    for b in clusters:
        earlier = zip(clusters, signs, strict=False)
        pull = total(scheme.dependence(a.leader, b.leader) * a.radius * e for a, e in earlier)
        value += 2 * b.radius * abs(pull)
        signs.append(1 if pull >= 0 else -1)
    return value, signs


def blame(scheme: Scheme, radii: Rationals, found: Excess) -> list[tuple[int, int, fmpq]]:
    """The pairs with the largest terms 2 K_ij r_i r_j, and those terms."""
    terms = []
    for a, b in found.suspects:
        first, second = a.units[: BLAMED_PAIRS + 1], b.units[: BLAMED_PAIRS + 1]
        if dependence := a.odds_against if a is b else scheme.dependence(a.leader, b.leader):
            pairs = combinations(first, 2) if a is b else product(first, second)
            terms += [
                (min(i, j), max(i, j), 2 * dependence * radii[i] * radii[j]) for i, j in pairs
            ]
    return heapq.nsmallest(BLAMED_PAIRS, terms, key=lambda term: (-abs(term[2]), *term[:2]))
