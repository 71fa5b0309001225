"""A layered drawing of a directed acyclic graph, after Sugiyama, Tagawa and Toda."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import accumulate, combinations, pairwise
from statistics import fmean

NODE_WIDTH, NODE_HEIGHT = 132, 56
_ROW_GAP, _NODE_GAP, _MARGIN = 34, 14, 8
_SMALL_GRAPH = 30
_SWEEPS = 12

Point = tuple[float, float]
Graph = Mapping[str, Sequence[str]]
# A node's name, or for the place where a long edge crosses a row, the edge's source and that row.
_Slot = str | tuple[str, int]


@dataclass(frozen=True)
class Drawing:
    """The centre of each node, and for each edge its points, from its source to its target."""

    width: float
    height: float
    centres: Mapping[str, Point]
    routes: Mapping[tuple[str, str], Sequence[Point]]


def ancestors(parents: Graph) -> dict[str, frozenset[str]]:
    found: dict[str, frozenset[str]] = {}
    for node in TopologicalSorter(parents).static_order():
        direct = parents.get(node, ())
        found[node] = frozenset(direct).union(*(found[parent] for parent in direct))
    return found


def lay_out(parents: Graph, top: Collection[str] = ()) -> Drawing:
    """Parents stand above their children. An edge that a longer path implies is not drawn.

    >>> sorted(lay_out({"a": [], "b": ["a"], "c": ["a", "b"]}).routes)
    [('a', 'b'), ('b', 'c')]
    """
    above = ancestors(parents)
    edges = [
        (parent, node)
        for node, direct in parents.items()
        for parent in dict.fromkeys(direct)
        if not any(parent in above[other] for other in direct)
    ]
    row = _rows(sorted(parents, key=lambda node: (node not in top, len(above[node]))), edges, top)
    paths: dict[tuple[str, str], list[_Slot]] = {
        (a, b): [a, *((a, k) for k in range(row[a] + 1, row[b])), b] for a, b in edges
    }
    rows: list[list[_Slot]] = [[] for _ in range(max(row.values(), default=0) + 1)]
    for slot in dict.fromkeys([*parents, *(slot for path in paths.values() for slot in path)]):
        rows[row[slot] if isinstance(slot, str) else slot[1]].append(slot)
    segments = list(dict.fromkeys(pair for path in paths.values() for pair in pairwise(path)))
    x = _abscissae(_untangled(rows, segments), segments)
    left = min((x[slot] - _width(slot) / 2 for slot in x), default=0) - _MARGIN
    centres = {
        slot: (round(x[slot] - left, 1), _MARGIN + NODE_HEIGHT / 2 + k * (NODE_HEIGHT + _ROW_GAP))
        for k, slots in enumerate(rows)
        for slot in slots
    }
    return Drawing(
        width=max((at + _width(slot) / 2 for slot, (at, _) in centres.items()), default=0)
        + _MARGIN,
        height=len(rows) * (NODE_HEIGHT + _ROW_GAP) - _ROW_GAP + 2 * _MARGIN,
        centres={node: centres[node] for node in parents},
        routes={edge: [centres[slot] for slot in path] for edge, path in paths.items()},
    )


def _width(slot: _Slot) -> int:
    return NODE_WIDTH if isinstance(slot, str) else 0


def _rows(
    order: Sequence[str], edges: list[tuple[str, str]], top: Collection[str]
) -> dict[str, int]:
    """Each node as high as there is room for it, and then lower if that shortens its edges."""
    parents = {node: [a for a, b in edges if b == node] for node in order}
    children = {node: [b for a, b in edges if a == node] for node in order}
    row: dict[str, int] = {}
    filled: Counter[int] = Counter()
    room = 4 if len(order) <= _SMALL_GRAPH else 5
    for node in sorted(order, key=lambda node: bool(parents[node]) or node not in top):
        k = max((row[parent] + 1 for parent in parents[node]), default=0)
        # A node with no parents is free to sink to its children, so it takes no room yet.
        if parents[node] or node in top or not children[node]:
            while filled[k] >= room:
                k += 1
            filled[k] += 1
        row[node] = k
    for node in reversed(order):
        if node in top or not children[node] or len(children[node]) < len(parents[node]):
            continue
        filled[row[node]] -= bool(parents[node])
        lowest = min(row[child] for child in children[node]) - 1
        # A crowded row is better than an edge that is two rows longer.
        row[node] = min(
            range(lowest, row[node] - 1, -1),
            key=lambda k: 2 * max(filled[k] + 1 - room, 0) - k,
        )
        filled[row[node]] += 1
    used = sorted(set(row.values()))
    return {node: used.index(k) for node, k in row.items()}


def _untangled(rows: list[list[_Slot]], segments: list[tuple[_Slot, _Slot]]) -> list[list[_Slot]]:
    """The order with the fewest crossings that sweeps by barycentre come upon."""
    orders = [rows]
    for sweep in range(_SWEEPS):
        downward = sweep % 2 == 0
        guides = _neighbours(segments if downward else [(b, a) for a, b in segments])
        rows, at = [list(slots) for slots in rows], _ranks(rows)
        for slots in rows if downward else reversed(rows):
            slots.sort(key=lambda slot: fmean(at[each] for each in guides[slot] or [slot]))
            at |= _ranks([slots])
        orders.append(rows)
    return min(orders, key=lambda order: _crossings(order, segments))


def _ranks(rows: list[list[_Slot]]) -> dict[_Slot, float]:
    return {slot: (k + 0.5) / len(slots) for slots in rows for k, slot in enumerate(slots)}


def _neighbours(segments: list[tuple[_Slot, _Slot]]) -> dict[_Slot, list[_Slot]]:
    found = defaultdict(list)
    for source, target in segments:
        found[target].append(source)
    return found


def _crossings(rows: list[list[_Slot]], segments: list[tuple[_Slot, _Slot]]) -> int:
    at = _ranks(rows)
    bands = ([(at[a], at[b]) for a, b in segments if a in slots] for slots in rows)
    return sum((a - c) * (b - d) < 0 for band in bands for (a, b), (c, d) in combinations(band, 2))


def _abscissae(rows: list[list[_Slot]], segments: list[tuple[_Slot, _Slot]]) -> dict[_Slot, float]:
    """Each slot drawn toward its neighbours, keeping its order, its distance and within a frame."""
    neighbours = _neighbours([*segments, *((b, a) for a, b in segments)])
    x = {slot: 0.0 for slots in rows for slot in slots}
    gaps = ([(_width(a) + _width(b)) / 2 + _NODE_GAP for a, b in pairwise(slots)] for slots in rows)
    packed = [
        (slots, [0, *accumulate(gap)]) for slots, gap in zip(rows, gaps, strict=True) if slots
    ]
    frame = max((offsets[-1] + NODE_WIDTH for _, offsets in packed), default=0) / 2
    for _ in range(_SWEEPS):
        for slots, offsets in (*packed, *reversed(packed)):
            wanted = (fmean(x[each] for each in neighbours[slot] or [slot]) for slot in slots)
            shifts = _isotonic([at - offset for at, offset in zip(wanted, offsets, strict=True)])
            least, most = _width(slots[0]) / 2 - frame, frame - offsets[-1] - _width(slots[-1]) / 2
            for slot, shift, offset in zip(slots, shifts, offsets, strict=True):
                x[slot] = min(max(shift, least), most) + offset
    return x


def _isotonic(values: Sequence[float]) -> list[float]:
    """The nearest non-decreasing sequence, by pooling adjacent violators."""
    pools: list[list[float]] = []
    for value in values:
        pools.append([value])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            last = pools.pop()
            pools[-1] += last
    return [fmean(pool) for pool in pools for _ in pool]
