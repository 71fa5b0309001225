"""Conditions: on indices, on the sample, on values. Ranges, events and provisos all use them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from exactmm.logic.terms import (
    ONE,
    ZERO,
    And,
    Before,
    ForAll,
    Formula,
    Indicator,
    Member,
    Not,
    Operator,
    Or,
    Position,
    Relation,
    Same,
    Term,
    unit,
)
from exactmm.notation import Tree
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Numeral,
    Prefix,
    Product,
    Prose,
    Scripted,
    Styled,
    members,
)
from exactmm.reading import names
from exactmm.reading.reader import Reader, unknown

OPERATORS: dict[str, Operator] = {
    "=": "=",
    ":=": "=",
    "=:": "=",
    r"\equiv": "=",
    r"\ne": "!=",
    "<": "<",
    ">": ">",
    r"\le": "<=",
    r"\ge": ">=",
}
_CONVERSE = {r"\ni": r"\in", r"\not\ni": r"\notin", r"\supset": r"\subset"}
_JOINING = {"and", "et", "if", "si", "for", "pour", "when", "all", "every", "any", "tout", "with"}


def event(tree: Tree, reader: Reader) -> Formula:
    found = tuple(conditions(tree, reader))
    return found[0] if len(found) == 1 else And(found)


def conditions(tree: Tree, reader: Reader) -> Iterator[Formula]:
    """The conjuncts of a condition. What holds of every unit or sign yields none."""
    match tree:
        case Bracket("(" | r"\{" | "[", body):
            yield from conditions(body, reader)
        case Prefix(r"\neg", body):
            yield Not(event(body, reader))
        case Infix("or", operands):
            yield Or(tuple(event(operand, reader) for operand in operands))
        case Infix("and" | "given", operands):
            yield from _listed(operands, reader)
        case Listing(items):
            words = (w for item in items if isinstance(item, Prose) for w in item.text.split())
            if not _JOINING.issuperset(word.strip(",").lower() for word in words):
                raise unknown(tree, "is a condition in words; write it as a formula")
            yield from _listed(members(tree), reader)
        case _:
            yield from _listed([tree], reader)


def _listed(trees: Sequence[Tree], reader: Reader) -> Iterator[Formula]:
    """In ``i, j ∈ S`` the relation is said of each; in ``S ∋ i, j`` too."""
    waiting: list[Tree] = []
    last: Infix | None = None
    for tree in trees:
        if isinstance(tree, Infix) and tree.level == "relation":
            for first in (*waiting, tree.operands[0]):
                yield from _chain((first, *tree.operands[1:]), tree.operators, reader)
            waiting, last = [], tree
        elif isinstance(tree, Bracket | Infix | Listing | Prefix) and is_condition(tree):
            yield from conditions(tree, reader)
        elif last and last.operators[-1] in _CONVERSE:
            yield from _chain((last.operands[-2], tree), last.operators[-1:], reader)
        elif not (last and names.is_one_to(Listing((last.operands[-1], *trees[1:])), "N")):
            waiting.append(tree)
    for tree in waiting:
        if not (reader.index(tree) or names.is_sample(tree)):
            raise unknown(tree, "is not a condition that can be read")


def is_condition(tree: Tree) -> bool:
    """Whether a tree is true or false, and not a number."""
    match tree:
        case Infix(level):
            return level in ("relation", "and", "or")
        case Listing():
            return any(map(is_condition, members(tree)))
        case Bracket("(" | r"\{" | "[", body) | Prefix(r"\neg", body):
            return is_condition(body)
    return False


def _chain(operands: Sequence[Tree], signs: Sequence[str], reader: Reader) -> Iterator[Formula]:
    for position, (sign, (left, right)) in enumerate(zip(signs, pairwise(operands), strict=True)):
        if sign in _CONVERSE:
            left, sign, right = right, _CONVERSE[sign], left
        if sign in (r"\in", r"\notin", r"\subset"):
            # In i ≠ j ∈ S both are in S.
            earlier = [each for each in operands[:position] if reader.index(each)]
            listed = members(left.body) if isinstance(left, Bracket) else (left,)
            for element in (*earlier, *listed):
                inside = tuple(membership(element, right, reader))
                yield from [Not(And(inside))] if sign == r"\notin" else inside
        elif sign not in OPERATORS:
            raise unknown(Infix("relation", (left, right), (sign,)), "is not an exact condition")
        else:
            yield from _comparison(left, OPERATORS[sign], right, reader)


def _comparison(left: Tree, operator: Operator, right: Tree, reader: Reader) -> Iterator[Formula]:
    i, j = reader.index(left), reader.index(right)
    if i and j:
        same, before, after = Same((i, j)), Before((i, j)), Before((j, i))
        meanings = {"=": same, "!=": Not(same), "<": before, ">": after}
        yield {**meanings, "<=": Not(after), ">=": Not(before)}[operator]
    elif i and operator == "=" and (names.is_one_to(right, "N") or right == Numeral("1")):
        pass
    elif (j and (left, operator) == (Numeral("1"), "<=")) or (
        i and (operator, right) == ("<=", Letter("N"))
    ):
        pass
    elif i and (names.is_one_to(right, "n") or (operator, right) == ("<=", Letter("n"))):
        raise unknown(right, "numbers the draws; range over i ∈ S")
    else:
        sides = (Position(k) if k else reader.term(tree) for k, tree in ((i, left), (j, right)))
        yield compared(next(sides), operator, next(sides))


def compared(left: Term, operator: Operator, right: Term) -> Formula:
    """The relation; or, where it says that an indicator is 1 or 0, the event itself."""
    if isinstance(left, Indicator) and operator == "=" and right in (ZERO, ONE):
        return left.event if right == ONE else Not(left.event)
    return Relation(left, operator, right)


def membership(element: Tree, collection: Tree, reader: Reader) -> Iterator[Formula]:
    if index := reader.index(element) or (isinstance(element, Numeral) and element.digits):
        yield from units_in(index, collection, reader)
    elif (box := reader.scope.boxes.get(names.spelled(collection).text)) is not None:
        index, lower, upper = ends(box, reader)
        entry = reader.entry_of(element, index)
        yield ForAll(unit(index), And((Relation(lower, "<=", entry), Relation(entry, "<=", upper))))
    elif not _is_vacuous(element, collection, reader):
        yield from _values_in(reader.term(element), collection, reader)


def units_in(index: str, collection: Tree, reader: Reader) -> Iterator[Formula]:
    match collection:
        case _ if names.is_population(collection):
            pass
        case Letter("S" | "s"):
            yield Member(index)
        case Styled(r"\bar", Letter("S" | "s")) | Scripted(Letter("S" | "s"), None, Letter("c")):
            yield Not(Member(index))
        case Infix("sum", (whole, part), (r"\setminus" | "-",)):
            yield from units_in(index, whole, reader)
            excluded = tuple(units_in(index, part, reader))
            yield Not(excluded[0] if len(excluded) == 1 else And(excluded))
        case Bracket(r"\{", body) if all(map(reader.index, members(body))):
            listed = tuple(Same((index, reader.index(each) or "")) for each in members(body))
            yield listed[0] if len(listed) == 1 else Or(listed)
        case _:
            raise unknown(collection, "is not a set that is known: only U and the sample are")


def _is_vacuous(element: Tree, collection: Tree, reader: Reader) -> bool:
    base = names.scripts(collection)[0]
    if names.is_sample(element):
        return names.is_population(collection) or names.is_symbol(base)
    signs = names.bare(names.scripts(element)[0]) in reader.scope.signs
    return (signs and isinstance(base, Bracket)) or (
        base == Styled(r"\mathbb", Letter("R")) and names.scripts(collection)[1] is None
    )


def _values_in(value: Term, collection: Tree, reader: Reader) -> Iterator[Formula]:
    match collection:
        case Bracket(r"\{", body):
            yield Or(tuple(compared(value, "=", reader.term(each)) for each in members(body)))
        case Bracket("[" | "(" as opening, body, closing) if len(members(body)) == 2:
            low, high = map(reader.term, members(body))
            yield Relation(low, "<=" if opening == "[" else "<", value)
            yield Relation(value, "<=" if closing == "]" else "<", high)
        case _:
            raise unknown(collection, "is not a set that is known")


def is_box(tree: Tree) -> bool:
    match tree:
        case Product((sign, Bracket("[", body, "]"))):
            return (
                getattr(names.scripts(sign)[0], "name", "") == r"\prod" and len(members(body)) == 2
            )
    return False


def ends(box: Tree, reader: Reader) -> tuple[str, Term, Term]:
    """An index, and the ends of its interval in Π_i [a_i, b_i]."""
    assert isinstance(box, Product) and isinstance(box.factors[1], Bracket)
    sign, interval = box.factors[0], box.factors[1].body
    _, below, above = names.scripts(sign)
    letter = next(iter(names.index_letters(interval)), "i")
    inner, index = reader.inside("the box", {}, {}).binding(letter)
    if above not in (None, Letter("N")) or (below and any(conditions(below, inner))):
        raise unknown(box, "is not a box: it needs an interval for every unit")
    lower, upper = map(inner.term, members(interval))
    return index, lower, upper
