"""Substitution that never captures a variable, and equality up to the names of bound ones."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar

from exactmm.logic.sorts import Sort, letter_of, lineage, sort_of
from exactmm.logic.terms import (
    SAMPLE,
    Estimate,
    Node,
    Procedure,
    Sign,
    Symbol,
    Term,
    Variable,
    Vector,
    unit,
)

Tree = TypeVar("Tree", bound=Node)

# For a unit, an index; for a real, a term; for a vector or signs, a Vector; for an estimator, a
# Procedure. A string in place of any of these is the name of another variable of that kind.
Value = str | Term | Vector | Procedure


class CaptureError(ValueError):
    """The value depends on the sample, the design or signs that are bound where it would go."""


def substitute(tree: Tree, values: Mapping[Variable, Value]) -> Tree:
    """``tree`` with all these variables replaced at once."""
    relevant = frozenset(item for item in values.items() if item[0] in tree.free)
    result: Tree = _substituted(tree, relevant) if relevant else tree
    return result


@lru_cache(maxsize=1 << 16)
def _substituted(node: Any, items: frozenset[tuple[Variable, Value]]) -> Any:
    values = dict(items)
    if bound := getattr(node, "variable", None):
        incoming = {free for item in values.items() for free in _brought_in(*item)}
        if bound.kind == "unit" and (moved := _moved(bound.name, values)) != bound.name:
            # Its group is replaced, so it becomes an index of the new group, and one not in use.
            taken = {name for _, name in incoming} | {_moved(i, values) for i in node.units}
            values[bound] = moved = fresh(moved, taken)
            changed = node.map(lambda child: substitute(child, values))
            return replace(changed, variable=unit(moved))
        if bound in incoming:
            if bound.kind in ("sample", "design", "signs"):
                raise CaptureError(f"{bound.name} would be captured")
            taken = {name for _, name in incoming | node.free}
            node = rebound(node, fresh(bound.name, taken))
    return _replace_own(node.map(lambda child: substitute(child, values)), values)


def _brought_in(variable: Variable, value: Value) -> frozenset[Variable]:
    if isinstance(value, str):
        return frozenset(Variable(variable.kind, name) for name in _names(variable, value))
    # An estimator is meant to see the sample at the place where it is used.
    return value.free - {SAMPLE} if isinstance(value, Procedure) else value.free


def _names(variable: Variable, name: str) -> tuple[str, ...]:
    return lineage(name) if variable.kind == "unit" else (name,)


def _moved(index: str, values: Mapping[Variable, Value]) -> str:
    """An index after a substitution, which may replace it or its group."""
    if isinstance(value := values.get(unit(index)), str):
        return value
    name, group = sort_of(index)
    return index if group is None else Sort(name, _moved(group, values)).named(letter_of(index))


def _replace_own(node: Any, values: Mapping[Variable, Value]) -> Any:
    """Replace what the node names itself; its children are already done."""
    if hasattr(node, "index"):
        node = replace(node, index=_moved(node.index, values))
    elif hasattr(node, "indices"):
        node = replace(node, indices=tuple(_moved(i, values) for i in node.indices))
    match node:
        case Symbol(_, indices):
            value, arguments = values.get(node.family), indices
        case Sign(name, index):
            value, arguments = values.get(Variable("signs", name)), (index,)
        case Estimate(name, outcomes):
            value, arguments = values.get(Variable("estimator", name)), (outcomes,)  # type: ignore[assignment]
        case _:
            return node
    if isinstance(value, Vector | Procedure):
        return substitute(value.body, {value.variable: arguments[0]})
    return replace(node, name=value) if isinstance(value, str) else value or node


def fresh(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "'"
    return name


def rebound(binder: Tree, name: str) -> Tree:
    """A binder with its variable renamed. The new name must not be free in it."""
    node: Any = binder
    renamed = node.map(lambda child: substitute(child, {node.variable: name}))
    result: Tree = replace(renamed, variable=Variable(node.variable.kind, name))
    return result


def canonical(tree: Tree) -> Tree:
    """The same tree for any two that differ only in the names of their bound variables."""
    result: Tree = _canonical(tree)[0]
    return result


@lru_cache(maxsize=1 << 16)
def _canonical(tree: Node) -> tuple[Any, int]:
    """The tree with each bound variable named for its height, and the greatest height used."""
    height = max((_canonical(child)[1] for child in tree.children), default=0)
    result = tree.map(lambda child: _canonical(child)[0]) if tree.children else tree
    bound = getattr(tree, "variable", None)
    if bound and bound.kind not in ("sample", "design", "signs"):
        sort = sort_of(bound.name) if bound.kind == "unit" else Sort()
        name = fresh(sort.named(f"#{height}"), {name for _, name in tree.free})
        return rebound(result, name), height + 1
    return result, height
