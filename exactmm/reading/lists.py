r"""Lists of conditions, with their shorthand written out: ``i,j\in U`` and ``k=1,\dots,N``."""

from collections.abc import Iterable
from itertools import combinations

from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Listing,
    Numeral,
    Product,
    Scripted,
    Tree,
    factors,
    members,
    relation,
)
from exactmm.reading.names import DOTS, TWO, UNITY, is_index_letter, name_of

_MIRRORED = {r"\ni": r"\in", r"\not\ni": r"\notin", r"\supset": r"\subset"}
_MEMBERSHIP = (r"\in", r"\notin")


def listed(tree: Tree) -> list[Tree]:
    """The parts of a conjunction, whether commas or ∧ join them."""
    if isinstance(tree, Infix) and tree.level == "and":
        return [part for operand in tree.operands for part in listed(operand)]
    return (
        [part for each in members(tree) for part in listed(each)]
        if isinstance(tree, Listing)
        else [tree]
    )


def written_out(parts: Iterable[Tree]) -> list[Tree]:
    """Relations of two members each, and whatever stood alone."""
    found: list[Tree] = []
    waiting: list[Tree] = []
    for part in parts:
        if not (isinstance(part, Infix) and part.level == "relation"):
            if found and not waiting and _extends_range(found[-1], part):
                found[-1] = relation(found[-1].operands[0], r"\in", _braced(part))  # type: ignore[attr-defined]
            else:
                waiting.append(part)
            continue
        shared = [each for each in waiting if _shares_relation(each, part)]
        found += [each for each in waiting if each not in shared]
        found += [_normal(each, part.operators[0], part.operands[1]) for each in shared]
        found += _pairs(part)
        waiting = []
    return [each for part in found + waiting for each in _by_element(part)]


def last_of_range(tree: Tree) -> Tree | None:
    """N, for ``1,…,N`` and ``1,2,…,N``."""
    row = [factor for part in members(tree) for factor in factors(part)]
    counted = [Numeral(str(k + 1)) for k in range(len(row) - 2)]
    return row[-1] if row[:-1] == [*counted, DOTS] and counted else None


def _extends_range(before: Tree, part: Tree) -> bool:
    starts = isinstance(before, Infix) and (before.operators, before.operands[1]) == (("=",), UNITY)
    return starts and factors(part)[:2] == (TWO, DOTS)


def _braced(rest: Tree) -> Tree:
    return Bracket(r"\{", Product((UNITY, *factors(rest))), r"\}")


def _shares_relation(alone: Tree, chain: Infix) -> bool:
    first = chain.operands[0]
    alike = is_index_letter(alone) == is_index_letter(first)
    return alike and bool(name_of(alone) and name_of(first)) and _is_subject(alone, chain)


def _is_subject(alone: Tree, chain: Infix) -> bool:
    """``j, j≠i`` says nothing of ``j≠i`` twice, and ``U, k≠l`` names a set."""
    return alone not in chain.operands and (
        not is_index_letter(alone) or not is_index_letter(chain.operands[1])
    )


def _pairs(chain: Infix) -> list[Tree]:
    r"""The links. ``i≠j≠k`` makes all three differ, and ``i≠j\in U`` puts both in U."""
    operands, operators = chain.operands, chain.operators
    links = list(zip(operands, operators, operands[1:], strict=False))
    letters = operands[:-1]
    if all(map(is_index_letter, letters)) and len(letters) > 1:
        if operators[-1] in (*_MEMBERSHIP, "=") and not is_index_letter(operands[-1]):
            links = [(each, operators[-1], operands[-1]) for each in letters] + links[:-1]
        else:
            letters = operands
        if set(operators[: len(letters) - 1]) == {r"\ne"}:
            links += [(a, r"\ne", b) for a, b in combinations(letters, 2)]
    return [_normal(*link) for link in dict.fromkeys(links)]


def _normal(left: Tree, operator: str, right: Tree) -> Tree:
    if operator in _MIRRORED:
        return relation(right, _MIRRORED[operator], left)
    if operator == "=" and last_of_range(right):
        return relation(left, r"\in", Bracket(r"\{", right, r"\}"))
    return relation(left, operator, right)


def _by_element(part: Tree) -> list[Tree]:
    r"""``\{i,j\}\subset S`` and ``(i,j)\in S^2`` as conditions on i and on j."""
    match part:
        case Infix("relation", (Bracket("(" | r"\{", body), where), (r"\in" | r"\subset",)):
            if all(map(is_index_letter, members(body))):
                return [relation(each, r"\in", _factor_set(where)) for each in members(body)]
        case Bracket("(", Listing() as body) if all(map(is_index_letter, members(body))):
            return list(members(body))
    return [part]


def _factor_set(tree: Tree) -> Tree:
    match tree:
        case Scripted(base, None, Numeral()):
            return base
        case Product((first, _, second)) if first == second:
            return first
    return tree
