"""Statements: chains with their conditions, and the logic that joins them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from exactmm.logic.claims import Claim
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    And,
    DesignClass,
    DesignIs,
    ForAll,
    Formula,
    Implies,
    Not,
    Or,
    Relation,
    Same,
    exists,
    is_elementary,
    unit,
    universally,
)
from exactmm.notation import Tree
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Mark,
    Prefix,
    Product,
    Prose,
    Quantified,
    Scripted,
    Word,
    is_separator,
    members,
)
from exactmm.notation.words import CONDITIONAL
from exactmm.reading import events, names, ranges, symbols
from exactmm.reading.reader import Notes, Reader, unknown


def statement(tree: Tree, reader: Reader) -> Formula:
    match tree:
        case Bracket("(" | "[", body):
            return statement(body, reader)
        case Prefix(r"\neg", body):
            return Not(statement(body, reader))
        case Infix("and" | "or" as level, operands):
            parts = tuple(statement(operand, reader) for operand in operands)
            return And(parts) if level == "and" else Or(parts)
        case Infix("implication", (first, second), (arrow,)):
            a, b = statement(first, reader), statement(second, reader)
            if arrow == r"\Leftrightarrow":
                return And((Implies(a, b), Implies(b, a)))
            return Implies(b, a) if arrow == r"\Leftarrow" else Implies(a, b)
        case Quantified(quantifier, over, body):
            return _quantified(quantifier, over, body, reader)
        case Listing((Letter("p"), Prose(text))) if text.removeprefix("is ") in list(DesignClass):
            return DesignIs(DesignClass(text.removeprefix("is ")))
        case Product((Word() as word, Bracket("(", given))):
            name = names.spelled(word).text
            if (meaning := reader.scope.propositions.get(name)) and meaning.body:
                return statement(
                    meaning.body, symbols.applied(name, meaning, members(given), reader)
                )
    parts = tuple(_chains(tree, reader))
    return parts[0] if len(parts) == 1 else And(parts)


def _quantified(quantifier: str, over: Tree, body: Tree, reader: Reader) -> Formula:
    head = over.operands[0] if isinstance(over, Infix) else members(over)[0]
    if reader.index(head) and quantifier == r"\forall":
        return statement(Listing((body, Mark(r"\forall"), over)), reader)
    if not isinstance(head, Letter) or reader.index(head) or isinstance(over, Listing):
        raise unknown(over, "is not a variable that can be quantified")
    inner = ranges.quantifying(head.name, reader)
    inside = statement(body, inner)
    if over != head:
        within = statement(over, inner)
        inside = Implies(within, inside) if quantifier == r"\forall" else And((within, inside))
    variable = ranges.variable(head.name, [inside], reader)
    return ForAll(variable, inside) if quantifier == r"\forall" else exists(variable, inside)


def _chains(tree: Tree, reader: Reader) -> Iterator[Formula]:
    chains: list[Tree] = []
    conditions: list[Tree] = []
    conditional = False
    for item in tree.items if isinstance(tree, Listing) else (tree,):
        if is_separator(item):
            worded = isinstance(item, Prose) and bool(CONDITIONAL.match(item.text))
            conditional |= worded or item == Mark(r"\forall")
        else:
            (conditions if conditional or is_about_indices(item) else chains).append(item)
    if not chains:
        raise unknown(tree, "states no relation between numbers")
    waiting: list[Tree] = []
    for chain in chains:
        if not isinstance(chain, Infix) or chain.level != "relation":
            waiting.append(chain)
            continue
        for first in (*waiting, chain.operands[0]):
            yield from _chain(
                replace(chain, operands=(first, *chain.operands[1:])), conditions, reader
            )
        waiting = []
    if waiting:
        raise unknown(waiting[0], "states no relation")


def _chain(chain: Infix, conditions: Sequence[Tree], reader: Reader) -> Iterator[Formula]:
    if not set(chain.operators) <= set(events.OPERATORS):
        given = tuple(each for tree in conditions for each in events.conditions(tree, reader))
        yield from (universally(each, given) for each in events.conditions(chain, reader))
        return
    readers = chain_readers(chain.operands, reader)
    for sign, (left, right) in zip(chain.operators, pairwise(readers), strict=True):
        yield from (claim.formula for claim in claims(left, sign, right, conditions))


def is_about_indices(tree: Tree) -> bool:
    """Whether this only says which units are meant, as i ≠ j or k ∈ U does."""
    match tree:
        case Bracket("(", body):
            return is_about_indices(body)
        case Listing():
            return all(map(is_about_indices, members(tree)))
        case Infix("relation", operands):
            return any(names.index(operand, ()) for operand in operands) and not any(
                isinstance(node, Scripted) and node.below for node in tree.walk()
            )
    return bool(names.index(tree, ()))


Side = tuple[Tree, Reader]


def chain_readers(trees: Sequence[Tree], reader: Reader) -> list[Side]:
    """Each member with a reader that knows which indices are free in the chain."""
    free = [_free_indices(tree, reader) for tree in trees]
    others = (frozenset[str]().union(*free[:k], *free[k + 1 :]) for k in range(len(trees)))
    return [
        (tree, replace(reader, elsewhere=rest | reader.elsewhere, beside=own))
        for tree, own, rest in zip(trees, free, others, strict=True)
    ]


def _free_indices(tree: Tree, reader: Reader) -> frozenset[str]:
    try:
        return frozenset(replace(reader, notes=Notes()).term(tree).units)
    except ValueError:
        return frozenset()


def claims(left: Side, sign: str, right: Side, conditions: Sequence[Tree]) -> list[Claim]:
    """One link. An equation of boxes is one for the lower ends and one for the upper."""
    (first, reader), (second, other) = left, right
    listing = Listing(tuple(conditions))
    given = list(events.conditions(listing, reader))
    boxes = [reader.scope.boxes.get(names.spelled(t).text, t) for t in (first, second)]
    if all(map(events.is_box, boxes)):
        (i, *ours), (j, *theirs) = (events.ends(box, reader) for box in boxes)
        pairs = [(a, substitute(b, {unit(j): i})) for a, b in zip(ours, theirs, strict=True)]
    elif isinstance(second, Scripted) and isinstance(second.base, Bracket) and _lists(second):
        assert isinstance(second.below, Infix)
        given += events.conditions(second.below, reader)
        index = reader.index(second.below.operands[0]) or ""
        pairs = [(reader.entry_of(first, index), other.term(second.base))]
    else:
        pairs = [(reader.term(first), other.term(second))]
    return [_claim(Relation(a, events.OPERATORS[sign], b), given, reader) for a, b in pairs]


def _lists(tree: Scripted) -> bool:
    """Whether this is a vector given by its entries, as (y_i)_{i∈S}."""
    return isinstance(tree.below, Infix) and is_about_indices(tree.below) and tree.above is None


def _claim(relation: Relation, given: list[Formula], reader: Reader) -> Claim:
    for same in [each for each in given if isinstance(each, Same)]:
        merged = {unit(same.indices[1]): same.indices[0]}
        relation = substitute(relation, merged)
        given = [substitute(each, merged) for each in given if each != same]
    # Free indices are distinct anyway, and a box is no condition on this link's own units.
    local = [each for each in given if not (isinstance(each, Not) and isinstance(each.body, Same))]
    boxes = tuple(each for each in local if isinstance(each, ForAll) and is_elementary(each))
    conditions = tuple(each for each in local if each not in boxes)
    return Claim(relation, conditions, boxes, reader.scope.design)
