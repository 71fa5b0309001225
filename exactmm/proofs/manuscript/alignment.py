"""Which piece of a manuscript is which entry of the edition, going by order and likeness.

Long stretches that agree but for their letters are found first, wherever they stand, so a proof
may move. What lies between them is then matched in order.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby, takewhile

from exactmm.proofs.edition import EditionEntry, Kind
from exactmm.proofs.manuscript.formulas import is_relation, likeness, shape, written
from exactmm.proofs.manuscript.pieces import Piece, fingerprint

Matching = dict[int, int]  # from the position of a piece to that of an entry

# About thirty letters of prose, or eighteen tokens of a formula, that occur once.
_LEAST_WEIGHT = 3
# The likeness that two formulas need, by the number of neighbours that agree.
_LEAST_LIKENESS = (0.7, 0.3, 0.0)
_LIKENESS_OF_DISPLAYS = 0.3
_LONGEST_GAP = 300


def stretches(pieces: Sequence[Piece], entries: Sequence[EditionEntry]) -> Matching:
    """The stretches in which words and shapes agree, the weightiest first."""
    typed, recorded = list(map(_typed_key, pieces)), list(map(_recorded_key, entries))
    places = defaultdict(list)
    for position, key in enumerate(recorded):
        places[key].append(position)
    weights = [
        0.3 + (len(piece.tokens) / 6 if piece.kind else len(piece.text) / 12) / len(places[key])
        if places[key]
        else 0
        for piece, key in zip(pieces, typed, strict=True)
    ]
    pairs = sorted((column - row, row) for row, key in enumerate(typed) for column in places[key])
    runs = list(_runs([(row, row + shift) for shift, row in pairs]))
    matched: Matching = {}
    taken: set[int] = set()
    for run in sorted(runs, key=lambda run: -sum(weights[row] for row, _ in run)):
        free = [(row, column) for row, column in run if row not in matched and column not in taken]
        for rest in _runs(free):
            if sum(weights[row] for row, _ in rest) >= _LEAST_WEIGHT:
                matched.update(rest)
                taken.update(column for _, column in rest)
    return matched


def completed(
    matched: Matching, pieces: Sequence[Piece], entries: Sequence[EditionEntry]
) -> Matching:
    """With the pieces between the stretches, which must be in the edition's letters by now."""
    matched = {-1: -1, **matched, len(pieces): len(entries)}
    gaps = [
        list(run) for free, run in groupby(range(len(pieces)), matched.__contains__) if not free
    ]
    for rows in gaps:
        taken = set(matched.values())
        left, right = matched[rows[0] - 1], matched[rows[-1] + 1]
        after = takewhile(lambda k: k not in taken, range(left + 1, len(entries)))  # noqa: B023
        before = takewhile(lambda k: k not in taken, range(right - 1, -1, -1))  # noqa: B023
        columns = list(dict.fromkeys([*after, *reversed([*before])]))
        if len(rows) > _LONGEST_GAP:
            rows = [row for row in rows if pieces[row].kind == Kind.DISPLAY]
        scores = [[_score(pieces, row, entries, column) for column in columns] for row in rows]
        matched |= {rows[row]: columns[column] for row, column in _in_order(scores)}
    return {row: column for row, column in sorted(matched.items()) if 0 <= row < len(pieces)}


def _typed_key(piece: Piece) -> Hashable:
    if piece.is_formula:
        return shape(piece.tokens)
    return piece.kind or fingerprint(piece.text)


def _recorded_key(entry: EditionEntry) -> Hashable:
    if entry.kind in (Kind.INLINE, Kind.DISPLAY):
        return shape(written(entry.text))
    return entry.kind or entry.text


def _runs(pairs: list[tuple[int, int]]) -> Iterator[list[tuple[int, int]]]:
    """The pairs, cut wherever the next is not one further in both positions."""
    for _, run in groupby(enumerate(pairs), lambda x: (x[1][0] - x[0], x[1][1] - x[0])):
        yield [pair for _, pair in run]


def _score(
    pieces: Sequence[Piece], row: int, entries: Sequence[EditionEntry], column: int
) -> float:
    piece, entry = pieces[row], entries[column]
    if not piece.is_formula or entry.kind not in (Kind.INLINE, Kind.DISPLAY):
        return 0.3 * (_typed_key(piece) == _recorded_key(entry))
    agreeing = Counter(
        _typed_key(pieces[row + step]) == _recorded_key(entries[column + step])
        for step in (-1, 1)
        if 0 <= row + step < len(pieces) and 0 <= column + step < len(entries)
    )[True]
    recorded = written(entry.text)
    if piece.kind != entry.kind or is_relation(piece.tokens) != is_relation(recorded):
        agreeing = 2 * (agreeing == 2 and piece.kind == entry.kind)
    least = _LEAST_LIKENESS[agreeing]
    if piece.kind == entry.kind == Kind.DISPLAY:
        least = min(least, _LIKENESS_OF_DISPLAYS)
    found = likeness(piece.tokens, recorded)
    # Squaring prefers one close match to two loose ones.
    return found**2 + 0.1 * agreeing if found >= least else 0


def _in_order(scores: list[list[float]]) -> tuple[tuple[int, int], ...]:
    """The pairs of a row and a column, both rising, with the greatest score in all."""
    width = len(scores[0]) if scores else 0
    best: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())] * (width + 1)
    for row, line in enumerate(scores):
        above, best = best, [(0.0, ())]
        for column, score in enumerate(line):
            options = [best[column], above[column + 1]]
            if score:
                total, pairs = above[column]
                options.append((total + score, (*pairs, (row, column))))
            best.append(max(options, key=lambda option: option[0]))
    return best[-1][1]
