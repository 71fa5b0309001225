"""The unit that a draw gives.

The logic has no term for k_j. While a formula is read, k_j is an index of its own, called ``@j``.
Then f(k_j) is closed to ∑_u [k_j = u] f(u), as far out as the draw keeps its value.
"""

from exactmm.logic.sorts import DRAW, ELEMENT, Sort, letter_of, sort_of
from exactmm.logic.terms import Drawn, Sum, Term, unit


def is_draw(index: str) -> bool:
    return sort_of(index).name == DRAW


def drawn_by(draw: str) -> str:
    group = sort_of(draw).group
    return Sort(ELEMENT * bool(group), group).named(f"@{letter_of(draw)}")


def draw_of(index: str) -> str | None:
    """The draw that gave this index, if one did."""
    letter = letter_of(index)
    return Sort(DRAW, sort_of(index).group).named(letter[1:]) if letter[0] == "@" else None


def with_draws_closed(term: Term, only: str | None = None) -> Term:
    """The term with no k_j left in it, for one draw j or for all."""
    for index in reversed(term.units):
        if (draw := draw_of(index)) and only in (None, draw):
            term = Sum(unit(index), Drawn((draw, index)), term)
    return term
