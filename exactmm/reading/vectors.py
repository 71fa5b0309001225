r"""Vectors and boxes, read entry by entry: ``m+r\varepsilon``, ``y_S``, ``\prod_i[a_i,b_i]``."""

from dataclasses import replace

from exactmm.logic.terms import Term, Vector, unit
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Mark,
    Prefix,
    Product,
    Quotient,
    Scripted,
    Tree,
    members,
)
from exactmm.reading.lookup import find, inside
from exactmm.reading.names import (
    PI,
    POPULATION_SIZE,
    SAMPLE_LABEL,
    UNITY,
    Name,
    bracket_in,
    is_index_letter,
    letter_of,
    name_of,
    readings,
)
from exactmm.reading.scope import Scope, Unsettled, quoted

# The index that is written on each vector of an expression. No formula can spell it.
_ENTRY = Letter("•")
_USUALLY_VECTORS = frozenset({PI, *map(Letter, "Ixyz")})


def vector(tree: Tree, scope: Scope) -> Vector:
    inner, index = scope.binding_index("i")
    return Vector(unit(index), entry_of(tree, index, scope.but(taken=inner.taken)))


def entry_of(tree: Tree, index: str, scope: Scope) -> Term:
    if family := as_family(tree):
        letter, body, _ = family
        return scope.with_indices({**scope.indices, letter: index}).term(body)
    inner = scope.with_indices({**scope.indices, _ENTRY.name: index})
    return inner.term(_indexed(tree, inner, whole=True))


def as_family(tree: Tree) -> tuple[str, Tree, Tree] | None:
    r"""The index, body and range of ``(y_i)_{i\in S}``."""
    match tree:
        case Scripted(Bracket("(", body), Infix("relation", (index, _), (r"\in" | "=",)) as over):
            if letter := letter_of(index):
                return letter, body, over
    return None


def _indexed(tree: Tree, scope: Scope, *, whole: bool = False) -> Tree:
    """The expression with an index on each of its vectors."""
    for name, exponent in readings(tree):
        if _is_vector(name, scope, whole and (exponent is not None or not name.above)):
            own = tuple(label for label in name.below if label != SAMPLE_LABEL)
            entry = replace(name, below=(*own, _ENTRY)).tree
            return Scripted(Bracket("(", entry, ")"), None, exponent) if exponent else entry
        if find(name, (), scope):
            return tree
    match tree:
        case Infix("sum", operands):
            return replace(tree, operands=tuple(_indexed(each, scope) for each in operands))
        case Prefix(_, body) | Bracket(_, body, _):
            return replace(tree, body=_indexed(body, scope, whole=whole))
        case Listing(items):
            return Listing(tuple(_indexed(each, scope) for each in items))
        case Quotient(upper, lower):
            return Quotient(_indexed(upper, scope), _indexed(lower, scope))
        case Scripted(Bracket() as base, None, above):
            return Scripted(_indexed(base, scope), None, above)
        case Product(row):
            return Product(_indexed_row(row, scope))
    return tree


def _indexed_row(row: tuple[Tree, ...], scope: Scope) -> tuple[Tree, ...]:
    if not row:
        return ()
    name = name_of(row[0])
    use = find(name, row[1:], scope) if name and bracket_in(row[1] if row[1:] else None) else None
    if use and use.length:
        return row[:2] + _indexed_row(row[2:], scope)
    return (_indexed(row[0], scope), *_indexed_row(row[1:], scope))


def _is_vector(name: Name, scope: Scope, presumed: bool) -> bool:
    own = tuple(label for label in name.below if label != SAMPLE_LABEL)
    vocabulary = scope.vocabulary
    if name.family not in scope.bindings:
        entry = replace(name, below=(*own, _ENTRY))
        if vocabulary.is_arbitrary(entry) or find(entry, (), scope):
            return True
        if find(name, (), scope) or name.base in (POPULATION_SIZE, Letter("n")):
            return False
        if name.above and name.family not in vocabulary.signs:
            return False
    known = name.base in vocabulary.indexed | _USUALLY_VECTORS or name.family in vocabulary.signs
    return not own and (presumed or known or bool(name.below) or bool(name.above))


def is_box(tree: Tree, scope: Scope) -> bool:
    return _box(tree, scope) is not None


def side_of_box(tree: Tree, index: str, scope: Scope) -> tuple[Bracket, Scope]:
    """The interval or set of values that a box allows a unit, and the scope to read it in."""
    if (box := _box(tree, scope)) is None:
        raise Unsettled(f"{quoted(tree)} is not a box such as ∏[a_i, b_i]")
    letter, side, inner = box
    inner = inner.but(taken=inner.taken | scope.taken)
    return side, inner.with_indices({**inner.indices, letter: index})


def _box(tree: Tree, scope: Scope) -> tuple[str, Bracket, Scope] | None:
    match tree:
        case Scripted(Bracket(_, Listing()) as side, None, size) if size == POPULATION_SIZE:
            return _ENTRY.name, side, scope
        case Product((Scripted(Mark(r"\prod"), over, top), Bracket(_, Listing()) as side)):
            letter = _over_population(over, top)
            return (letter, side, scope) if letter and len(members(side.body)) > 1 else None
    name = name_of(tree)
    if name and (use := find(name, (), scope)) and use.entry.body:
        return _box(use.entry.body, inside(use, scope))
    return None


def _over_population(over: Tree | None, top: Tree | None) -> str | None:
    match over:
        case Infix("relation", (index, start), ("=",)) if (start, top) == (UNITY, POPULATION_SIZE):
            return letter_of(index)
        case Infix("relation", (index, Letter("U")), (r"\in",)):
            return letter_of(index)
    return letter_of(over) if over and is_index_letter(over) and top is None else None
