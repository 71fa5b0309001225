"""What a summation sign ranges over: which letters it binds, and under what conditions."""

from dataclasses import dataclass, replace

from exactmm.logic.terms import TRUE, Formula, Member, Position, Relation
from exactmm.notation.syntax import Infix, Listing, Numeral, Prose, Tree, relation
from exactmm.reading.events import (
    all_of,
    condition,
    in_set,
    is_filler,
    is_unit,
    ordered,
    up_to,
)
from exactmm.reading.lists import listed, written_out
from exactmm.reading.names import (
    POPULATION_SIZE,
    UNITY,
    is_index_letter,
    labels,
    letter_of,
)
from exactmm.reading.scope import Scope, Unsettled, quoted
from exactmm.reading.sets import counted_by

_COMPARISONS = (r"\ne", "<", ">", r"\le", r"\ge")


@dataclass(frozen=True)
class Range:
    """The limits of one or more signs.

    ``letters`` are certainly bound; ``optional`` ones only if nothing else gives them a value.
    ``sets`` were named with no index, and hold for all. ``starts`` pairs letters with first values.
    """

    letters: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    sets: tuple[Tree, ...] = ()
    starts: tuple[tuple[str, Tree], ...] = ()
    conditions: tuple[Tree, ...] = ()
    top: Tree | None = None


def range_of(below: Tree | None, top: Tree | None, scope: Scope) -> Range:
    if isinstance(top, Infix) and top.operators == ("=",) and _can_bind(top.operands[0]):
        top = top.operands[1]
    if below is None or below == UNITY:
        return Range(top=top)
    items = below.items if isinstance(below, Listing) else ()
    if any(isinstance(item, Prose) and not is_filler(item.text) for item in items):
        raise Unsettled(f"the range “{quoted(below)}” is in words; write it as i ∈ S or i ≠ j")
    found = Range(top=top)
    parts = _with_shared_exclusions(_parts(below), scope)
    for part in written_out(parts):
        found = _with_part(found, part)
    found = _without_outer(found, parts, scope)
    if not found.letters and found.optional:
        unbound = [letter for letter in found.optional if letter not in scope.indices]
        found = replace(found, letters=((unbound or list(found.optional))[0],))
    if not found.letters and found.conditions:
        mentioned = (node for part in found.conditions for node in part.walk())
        letters = [str(letter_of(node)) for node in mentioned if is_index_letter(node)]
        found = replace(found, letters=tuple(x for x in letters if x not in scope.indices)[:1])
    return found


def _with_shared_exclusions(parts: list[Tree], scope: Scope) -> list[Tree]:
    r"""``k\ne i,j`` keeps k from both, and ``i,j\ne k`` keeps both from k."""
    found = list(parts)
    for k, part in enumerate(parts):
        if not is_index_letter(part) or sum(part in each.walk() for each in parts) > 1:
            continue
        before, after = (x if 0 <= x < len(parts) else k for x in (k - 1, k + 1))
        convention = f"{quoted(part)} shares the ≠ beside it"
        if pair := _unequal(found[before]):
            known = letter_of(part) in {*scope.indices, *scope.elsewhere}
            if known or scope.prefers(convention, "write out each condition"):
                found[k] = relation(pair[0], r"\ne", part)
        elif (pair := _unequal(found[after])) and scope.prefers(convention, "write it out"):
            found[k : k + 1] = [relation(part, r"\ne", pair[1])]
            found += [part, pair[0]]
    return found


def _unequal(part: Tree) -> tuple[Tree, ...]:
    unequal = isinstance(part, Infix) and part.operators == (r"\ne",)
    return tuple(part.children) if unequal and all(map(is_index_letter, part.children)) else ()


def _without_outer(found: Range, parts: list[Tree], scope: Scope) -> Range:
    r"""Inside a sum over i, ``j\ne i\in U`` binds only j. With no top, ``j=i`` is one unit."""
    chained = {
        letter_of(side)
        for part in parts
        if isinstance(part, Infix) and len(part.operands) > 2
        for side in part.operands
    }
    outer = {x for x in found.letters if x in chained and x in scope.indices}
    if outer < set(found.letters):
        found = replace(found, letters=tuple(x for x in found.letters if x not in outer))
    match parts:
        case [Infix("relation", (left, right), ("=",))] if found.top is None:
            if _can_bind(left) and is_index_letter(right):
                letters = tuple(str(letter_of(side)) for side in (left, right))
                return Range(optional=letters, conditions=tuple(parts))
    return found


def _parts(below: Tree) -> list[Tree]:
    """``ij`` is two indices, and the bar of ``j | j≠i`` is a comma."""
    if isinstance(below, Infix) and below.level == "given":
        return [part for operand in below.operands for part in listed(operand)]
    together = labels(below)
    several = len(together) > 1 and all(map(is_index_letter, together))
    return list(together) if several else listed(below)


def _with_part(found: Range, part: Tree) -> Range:
    match part:
        case Infix("relation", (left, start), ("=",)) if _can_bind(left):
            letter = str(letter_of(left))
            return replace(_binding(found, letter), starts=(*found.starts, (letter, start)))
        case Infix("relation", (left, _), (r"\in" | r"\notin",)) if _can_bind(left):
            found = _binding(found, str(letter_of(left)))
        case Infix("relation", sides, (operator,)) if operator in _COMPARISONS:
            letters = [str(letter_of(side)) for side in sides if _is_compared(side, sides)]
            if UNITY in sides or POPULATION_SIZE in sides:
                for letter in letters:
                    found = _binding(found, letter)
            found = replace(found, optional=tuple(dict.fromkeys([*found.optional, *letters])))
        case Infix("relation"):
            pass
        case _ if _can_bind(part):
            return _binding(found, str(letter_of(part)))
        case _:
            return replace(found, sets=(*found.sets, part))
    return replace(found, conditions=(*found.conditions, part))


def _can_bind(tree: Tree) -> bool:
    letter = letter_of(tree)
    return letter is not None and letter[0].islower() and letter[0] not in "sn"


def _is_compared(side: Tree, sides: tuple[Tree, ...]) -> bool:
    return is_index_letter(side) or (_can_bind(side) and all(map(_can_bind, sides)))


def _binding(found: Range, letter: str) -> Range:
    return replace(found, letters=tuple(dict.fromkeys([*found.letters, letter])))


def bound_letters(found: Range, signs: int, scope: Scope) -> tuple[str, ...]:
    r"""``\sum_{j\ne i}`` binds i too, unless a sum outside does or the chain has it free."""
    letters = list(found.letters)
    for letter in found.optional:
        if letter in letters or letter in scope.indices:
            continue
        if len(letters) < signs:
            letters.append(letter)
        elif letter not in scope.elsewhere:
            over = f"the sum over {quoted(found.conditions[-1])}"
            both = f"{over} binds {letter} too"
            if signs == 1 and letter < letters[0]:
                # Pairs are written i ≠ j, so j ≠ i is as likely to be about one given i.
                if not scope.prefers(both, "write two signs", f"{over} leaves {letter} free"):
                    continue
            elif signs == 1:
                scope.convention(both)
            letters.append(letter)
    return tuple(letters)


def restrictions(found: Range, letters: tuple[str, ...], scope: Scope) -> list[Formula]:
    """The conditions on the bound letters, read in the scope that binds them."""
    parts = [condition(part, scope) for part in found.conditions]
    for letter in letters:
        index = scope.indices[letter]
        parts += [in_set(index, where, scope) for where in found.sets]
        parts += [_from(index, start, scope) for each, start in found.starts if each == letter]
        if found.top is not None:
            parts.append(_to(index, found.top, scope))
    return [*parts, *_like_the_first(found, letters, all_of(parts), scope)]


def _like_the_first(
    found: Range, letters: tuple[str, ...], stated: Formula, scope: Scope
) -> list[Formula]:
    r"""In ``\sum_{i\in S}\sum_{j\ne i}`` j ranges over U, but the author may have meant S."""
    said = getattr(stated, "members", (stated,))
    sampled = scope.sampled | {part.index for part in said if isinstance(part, Member)}
    compared = [scope.indices.get(letter) for letter in found.optional]
    placed = {letter_of(next(part.children)) for part in found.conditions if _places(part)}
    unplaced = [x for x in letters if x in found.optional and x not in placed]
    if found.sets or found.top or not unplaced or not sampled.intersection(compared):
        return []
    if scope.numbered.intersection(compared):
        convention = f"{unplaced[0]} runs to n, as the index that it is compared with does"
        stays = scope.prefers(convention, "write its range")
        return [Member(scope.indices[x]) for x in unplaced if stays]
    convention = f"{unplaced[0]} ranges over the population, since no set is named for it"
    cure = f"write {unplaced[0]} ∈ S if it ranges over the sample"
    return [] if scope.prefers(convention, cure) else [Member(scope.indices[x]) for x in unplaced]


def _places(part: Tree) -> bool:
    return isinstance(part, Infix) and part.operators[0] in (r"\in", r"\notin")


def _from(index: str, start: Tree, scope: Scope) -> Formula:
    match start:
        case Numeral("1"):
            return TRUE
        case Infix("sum", (other, Numeral("1")), ("+",)) if is_unit(other, scope):
            return ordered(index, ">", scope.index(other))
        case Numeral(digits) if digits.isdigit() and digits[0] != "0":
            return Relation(Position(index), ">=", scope.term(start))
    if is_unit(start, scope):
        return ordered(index, ">=", scope.index(start))
    raise Unsettled(f"a range from {quoted(start)} is neither the population nor the sample")


def _to(index: str, top: Tree, scope: Scope) -> Formula:
    match top:
        case Infix("sum", (other, Numeral("1")), ("-",)) if is_unit(other, scope):
            return ordered(index, "<", scope.index(other))
        case Infix("sum", (size, Numeral()), ("-",)) if not counted_by(size, scope).sampled:
            return Relation(Position(index), "<=", scope.term(top))
    if is_unit(top, scope) and letter_of(top) in {*scope.indices, *scope.elsewhere}:
        return ordered(index, "<=", scope.index(top))
    return up_to(index, top, scope)


def without_last(top: Tree | None) -> Tree | None:
    """K for K − 1."""
    match top:
        case Infix("sum", (size, Numeral("1")), ("-",)):
            return None if is_index_letter(size) else size
    return None
