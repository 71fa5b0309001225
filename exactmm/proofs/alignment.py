"""Which display of a manuscript is which line of the audit, going by order and likeness."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

Profile = Counter[tuple[str, ...]]

# A pair that keeps its place among its neighbours needs less likeness than one that has moved.
LIKENESS_IN_PLACE = 0.3
LIKENESS_ELSEWHERE = 0.6
SHARE_OF_A_PIECE = 0.85  # that must be found in the whole formula

_TOKEN = re.compile(r"\\(?:begin|end|text|label|tag)\{[^{}]*\}|\\[a-zA-Z]+|\\.|[^\s{}&.,]")
_LAYOUT = re.compile(
    r"\\(?:[bB]igg?[lr]?|left|right|q?quad|math\w+|operatorname|\w+style|(?:no)?limits|\W|.*\{.*)"
)
_SYNONYMS = {
    **dict.fromkeys(("j", "k", "l", r"\ell"), "i"),
    **dict.fromkeys((r"\tfrac", r"\dfrac"), r"\frac"),
    r"\geq": r"\ge",
    r"\leq": r"\le",
    r"\neq": r"\ne",
    r"\hat": r"\widehat",
    r"\mid": "|",
}


def align(typed: Sequence[str], audited: Sequence[str]) -> list[int | None]:
    """For each typed formula, the position of its audited one.

    The best matching that keeps the order comes first. What it leaves over is matched in the same
    way, which finds a block that has moved. A formula alone in a gap of one fills it, however
    much it was edited. Last come pieces of a neighbour, and exact repeats.
    """
    ours, theirs = list(map(_profile, audited)), list(map(_profile, typed))
    likeness = [[_dice(profile, each) for each in ours] for profile in theirs]
    matched: dict[int, int] = {}
    for least in (LIKENESS_ELSEWHERE, LIKENESS_IN_PLACE):
        while pairs := _in_order(
            likeness, matched, least, between_neighbours=least < LIKENESS_ELSEWHERE
        ):
            matched |= pairs
    for row in sorted(set(range(len(typed))) - set(matched)):
        before, after = matched.get(row - 1), matched.get(row + 1)
        gap = [] if before is None or after != before + 2 else [before + 1]
        options = [
            *(k for k in gap if k not in matched.values()),
            *(k for k in (before, after) if k is not None and _is_piece(theirs[row], ours[k])),
            *(k for k, each in enumerate(ours) if each == theirs[row]),
        ]
        if options:
            matched[row] = options[0]
    return [matched.get(row) for row in range(len(typed))]


def _in_order(
    likeness: list[list[float]], matched: dict[int, int], least: float, between_neighbours: bool
) -> dict[int, int]:
    """The order-keeping matching of what is still free that has the most likeness in all."""
    rows = [row for row in range(len(likeness)) if row not in matched]
    columns = sorted(set(range(len(likeness[0]) if likeness else 0)) - set(matched.values()))

    def allowed(row: int, column: int) -> bool:
        adjacent = any(abs(matched.get(row + step, -9) - column - step) <= 2 for step in (-1, 1))
        return likeness[row][column] >= least and (adjacent or not between_neighbours)

    best: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())] * (len(columns) + 1)
    for row in rows:
        above, best = best, [(0.0, ())]
        for k, column in enumerate(columns):
            options = [best[k], above[k + 1]]
            if allowed(row, column):
                # Squaring prefers one close match to two loose ones.
                total, pairs = above[k]
                options.append((total + likeness[row][column] ** 2, (*pairs, (row, column))))
            best.append(max(options, key=lambda option: option[0]))
    return dict(best[-1][1])


def _profile(latex: str) -> Profile:
    tokens = [_SYNONYMS.get(t, t) for t in _TOKEN.findall(latex) if not _LAYOUT.fullmatch(t)]
    return Counter([*zip(tokens), *pairwise(tokens)])


def _is_piece(piece: Profile, whole: Profile) -> bool:
    return (piece & whole).total() > SHARE_OF_A_PIECE * piece.total()


def _dice(first: Profile, second: Profile) -> float:
    return 2 * (first & second).total() / (first.total() + second.total() or 1)
