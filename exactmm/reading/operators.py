"""The signs that range over units or samples: ∑, ∏, min and max."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from exactmm.notation.syntax import (
    Infix,
    Letter,
    Listing,
    Mark,
    Scripted,
    Tree,
    Word,
    product,
)
from exactmm.reading.limits import count_step
from exactmm.reading.scope import Notes, Scope, Unsettled

Operation = Literal["sum", "product", "min", "max"]
Row = tuple[Tree, ...]

_OPERATIONS: dict[Tree, Operation] = {
    Mark(r"\sum"): "sum",
    Mark(r"\prod"): "product",
    Word("min"): "min",
    Word("inf"): "min",
    Word("max"): "max",
    Word("sup"): "max",
}


@dataclass(frozen=True)
class BigOperator:
    operation: Operation
    below: Tree | None
    above: Tree | None


@lru_cache(maxsize=1 << 14)
def big_operator(tree: Tree) -> BigOperator | None:
    base, below, above = (
        (tree.base, tree.below, tree.above) if isinstance(tree, Scripted) else (tree, None, None)
    )
    if isinstance(base, Scripted) and (inner := big_operator(base)) and inner.below and below:
        both = Listing((inner.below, Mark(","), below))
        return BigOperator(inner.operation, both, inner.above or above)
    if base == Letter(r"\Pi") and isinstance(below, Infix):
        return BigOperator("product", below, above)
    if base not in _OPERATIONS or (isinstance(base, Word) and below is None):
        return None
    return BigOperator(_OPERATIONS[base], below, above)


def probed(body: Row, scope: Scope) -> Notes:
    """What a trial reading of the factors notices."""
    probe = scope.aside().but(probing=True, sorting=True)
    try:
        probe.term(product(body))
    except Unsettled:
        scope.notes.constants |= probe.notes.constants
        scope.notes.unknowns |= probe.notes.unknowns
        raise
    scope.notes.steps = probe.notes.steps
    count_step(scope.notes)
    return probe.notes


def free_letters(body: Row, scope: Scope) -> list[str]:
    """The index letters that the factors use and nothing binds, in the order of their use."""
    return list(probed(body, scope).free_letters)
