r"""``y_1+\dots+y_N`` as a sum, and ``y_1\cdots y_N`` as a product."""

from dataclasses import replace
from typing import Any

from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Mark,
    Numeral,
    Product,
    Scripted,
    Tree,
    relation,
)
from exactmm.reading.names import DOTS, POPULATION_SIZE, SAMPLE_SIZE, UNITY

# No formula can spell this index, so it captures none.
_INDEX = Letter("i°")


def without_dots(tree: Tree) -> Tree:
    """The tree itself, unless it is a run of terms that differ only in their subscripts."""
    match tree:
        case Infix("sum", terms, operators) if DOTS in terms and set(operators) == {"+"}:
            return _gathered(r"\sum", terms) or tree
        case Product(row) if DOTS in row:
            terms = tuple(each for each in row if each not in (Mark(r"\cdot"), Mark(r"\times")))
            return _gathered(r"\prod", terms) or tree
    return tree


def _gathered(sign: str, terms: tuple[Tree, ...]) -> Tree | None:
    *first, dots, last = terms
    general = _with_subscript(terms[0], UNITY, _INDEX)
    counted = [_with_subscript(general, _INDEX, Numeral(str(k + 1))) for k in range(len(first))]
    if dots != DOTS or general == terms[0] or first != counted:
        return None
    for size in (POPULATION_SIZE, SAMPLE_SIZE):
        if last == _with_subscript(general, _INDEX, size):
            operator = Scripted(Mark(sign), relation(_INDEX, "=", UNITY), size)
            return Product((operator, Bracket("(", general, ")")))
    return None


def _with_subscript(tree: Any, old: Tree, new: Tree) -> Any:
    if isinstance(tree, tuple):
        return tuple(_with_subscript(each, old, new) for each in tree)
    if not isinstance(tree, Tree):
        return tree
    if isinstance(tree, Scripted) and tree.below == old:
        return replace(tree, below=new)
    return type(tree)(*(_with_subscript(getattr(tree, x), old, new) for x in tree.__match_args__))
