"""Substitution that never captures a variable, and equality up to the names of bound ones."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar

from exactmm.logic.sharing import exactly
from exactmm.logic.sorts import Sort, letter_of, lineage, sort_of
from exactmm.logic.terms import (
    SAMPLE,
    Estimate,
    IllSorted,
    Node,
    Procedure,
    Sign,
    Symbol,
    Term,
    Variable,
    Vector,
    indices_of,
    unit,
)

Tree = TypeVar("Tree", bound=Node)

# For a unit, an index; for a real, a term; for a vector or signs, a Vector; for an estimator, a
# Procedure. A string in place of any of these is the name of another variable of that kind.
Value = str | Term | Vector | Procedure
_is_tree, _is_variable, _is_value = exactly(Node), exactly(Variable), exactly(Value)
_STANDS_FOR = {"real": Term, "vector": Vector, "signs": Vector, "estimator": Procedure}


class CaptureError(ValueError):
    """The value depends on the sample, the design or signs that are bound where it would go."""


def substitute(tree: Tree, values: Mapping[Variable, Value]) -> Tree:
    """``tree`` with all these variables replaced at once. An index moves with its group."""
    items = [(variable, value) for variable, value in values.items()]
    if not (_is_tree(tree) and all(_is_variable(x) and _is_value(value) for x, value in items)):
        raise IllSorted("only a term, a name, a vector or an estimator can be substituted")
    relevant = {variable: value for variable, value in items if variable in tree.free}
    for index in tree.units if relevant else ():
        if (moved := _moved(index, relevant)) != index:
            relevant.setdefault(unit(index), moved)
    result: Tree = _checked(tree, frozenset(relevant.items())) if relevant else tree
    return result


def _checked(tree: Node, items: frozenset[tuple[Variable, Value]]) -> Any:
    for (kind, name), value in items:
        if not isinstance(value, str):
            fits = isinstance(value, _STANDS_FOR.get(kind, ()))
        elif kind == "unit":
            fits = sort_of(value) == sort_of(_in_moved_group(name, dict(items)))
        else:
            fits = kind not in ("sample", "design")
        if not fits:
            raise IllSorted(f"the {kind} {name} cannot take that value")
    return _substituted(tree, items)


def _within(child: Node, values: Mapping[Variable, Value]) -> Any:
    relevant = [item for item in values.items() if item[0] in child.free]
    return _substituted(child, frozenset(relevant)) if relevant else child


@lru_cache(maxsize=1 << 16)
def _substituted(node: Any, items: frozenset[tuple[Variable, Value]]) -> Any:
    """Each variable of ``items`` is free in the node, and each index that moves is among them."""
    values = dict(items)
    if not (bound := getattr(node, "variable", None)):
        return _replace_own(node.map(lambda child: _within(child, values)), values)
    incoming = {free for item in items for free in _brought_in(*item)}
    name = _moved(bound.name, values) if bound.kind == "unit" else bound.name
    if name == bound.name and bound not in incoming:
        return node.map(lambda child: _within(child, values))
    if bound.kind in ("sample", "design", "signs"):
        raise CaptureError(f"{bound.name} would be captured")
    return _rebound(node, fresh(name, {name for _, name in incoming | node.free}), values)


def _rebound(binder: Any, name: str, values: Mapping[Variable, Value]) -> Any:
    old = binder.variable
    values = {**values, old: name}
    parts = (
        Variable(old.kind, name) if x is old else _within(x, values) if isinstance(x, Node) else x
        for x in binder.parts
    )
    return type(binder)(*parts)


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
    return _in_moved_group(index, values)


def _in_moved_group(index: str, values: Mapping[Variable, Value]) -> str:
    name, group = sort_of(index)
    return index if group is None else Sort(name, _moved(group, values)).named(letter_of(index))


def _replace_own(node: Any, values: Mapping[Variable, Value]) -> Any:
    """Replace what the node names itself; its children are already done."""
    if own := tuple([_moved(index, values) for index in indices_of(node)]):
        node = type(node)(*node.parts[:-1], own[0] if hasattr(node, "index") else own)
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
    kind, old = binder.variable  # type: ignore[attr-defined]
    if not (_is_tree(binder) and type(name) is str) or (
        kind == "unit" and sort_of(name) != sort_of(old)
    ):
        raise IllSorted(f"{old} cannot be renamed so")
    result: Tree = binder if name == old else _rebound(binder, name, {})
    return result


def canonical(tree: Tree) -> Tree:
    """The same tree for any two that differ only in the names of their bound variables."""
    result: Tree = _canonical(tree)[0]
    return result


@lru_cache(maxsize=1 << 16)
def _canonical(tree: Node) -> tuple[Any, int]:
    """The tree with each bound variable named for its height, and the greatest height used."""
    if not _is_tree(tree):
        raise IllSorted("it is no term or formula")
    height = max((_canonical(child)[1] for child in tree.children), default=0)
    result = tree.map(lambda child: _canonical(child)[0])
    bound = getattr(tree, "variable", None)
    if bound and bound.kind not in ("sample", "design", "signs"):
        sort = sort_of(bound.name) if bound.kind == "unit" else Sort()
        name = fresh(sort.named(f"#{height}"), {name for _, name in tree.free})
        return rebound(result, name), height + 1
    return result, height
