"""Sums, products, minima and maxima over units."""

from dataclasses import replace

from exactmm.logic.terms import (
    TRUE,
    Before,
    Fold,
    Formula,
    Member,
    Position,
    Sum,
    Term,
    conjuncts,
    unit,
)
from exactmm.notation.syntax import (
    Infix,
    Listing,
    Mark,
    Tree,
    product,
)
from exactmm.reading.events import all_of, is_sample_size
from exactmm.reading.names import (
    INDEX_LETTERS,
    is_index_letter,
)
from exactmm.reading.operators import BigOperator, Operation, Row, big_operator, free_letters
from exactmm.reading.ranges import Range, bound_letters, range_of, restrictions, without_last
from exactmm.reading.samples import is_over_samples, over_samples
from exactmm.reading.scope import Scope, Unsettled, quoted


def over_units(row: Row, scope: Scope, *, adjacent: bool = False) -> tuple[Term, int]:
    """The value of the operator that starts the row, and the number of factors that it spans."""
    operator, signs = _merged(row)
    body = row[signs:]
    if not body:
        raise Unsettled(f"{quoted(product(row))} has nothing after it")
    first = big_operator(row[0])
    if (
        first
        and first.operation == "sum"
        and (first.below or signs == 1)
        and is_over_samples(first, row[1:], scope)
    ):
        return over_samples(first, row[1:], scope), len(row)
    found = range_of(operator.below, operator.above, scope)
    letters = bound_letters(found, signs, scope)
    if len(letters) < signs:
        if scope.probing:
            return scope.term(product(body)), len(row)
        letters += _implied_letters(body, letters, signs - len(letters), adjacent, scope)
    inner = scope
    for letter in letters:
        inner, _ = inner.binding_index(letter)
    indices = [inner.indices[letter] for letter in letters]
    where = _where(operator, found, letters, body, inner)
    inner = replace(
        inner, sampled=inner.sampled | {x.index for x in where if isinstance(x, Member)}
    )
    if found.top and is_sample_size(without_last(found.top) or found.top):
        inner = replace(inner, numbered=inner.numbered.union(indices))
    length = len(body) if operator.operation == "sum" else _reach(body, indices, inner)
    value = _body(body[:length], inner)
    if _is_perhaps_sampled(operator, inner):
        where += tuple(map(Member, indices))
    _check_numbering(value, where, indices, inner)
    return _nested(operator.operation, indices, where, value, scope), signs + length


def _is_perhaps_sampled(operator: BigOperator, scope: Scope) -> bool:
    """Beside an index that runs to n, a bare ∑_i may be over the sample too."""
    bare = operator.below is not None and is_index_letter(operator.below) and not operator.above
    if not (bare and scope.notes.has_numbered_sample):
        return False
    return not scope.prefers("a sum with a bare index is over the population", "write its range")


def _merged(row: Row) -> tuple[BigOperator, int]:
    r"""``\sum\sum_U`` and ``\sum_{k\ne l}\sum`` have one range for both signs."""
    operators: list[BigOperator] = []
    for factor in row:
        operator = big_operator(factor)
        if operator is None or (operators and operator.operation != operators[0].operation):
            break
        if operator.below and any(each.below for each in operators):
            first = operators[0]
            if len(operators) == 1 and first.below and _is_one_range(first.below, operator.below):
                both = Listing((first.below, Mark(","), operator.below))
                return BigOperator(first.operation, both, first.above or operator.above), 2
            break
        operators.append(operator)
    ranged = next((each for each in operators if each.below), operators[0])
    if ranged is operators[0] and ranged.below and len(_letters_in(ranged.below)) == 1:
        return ranged, 1
    top = next((each.above for each in operators if each.above), None)
    return replace(ranged, above=ranged.above or top), len(operators)


def _letters_in(below: Tree | None) -> set[Tree]:
    return {node for node in below.walk() if is_index_letter(node)} if below else set()


def _is_one_range(first: Tree, second: Tree) -> bool:
    r"""Whether two limits describe one set of pairs, as in ``\sum_{k\ne l}\sum_U``."""
    if _is_comparison(first):
        return _letters_in(second) <= _letters_in(first)
    return _is_comparison(second) and not _letters_in(first)


def _is_comparison(below: Tree) -> bool:
    return isinstance(below, Infix) and [*map(is_index_letter, below.operands)] == [True, True]


def _body(body: Row, scope: Scope) -> Term:
    inner = big_operator(body[0])
    if inner and inner.operation == "sum":
        return over_units(body, scope, adjacent=True)[0]
    return scope.term(product(body))


def _implied_letters(
    body: Row, named: tuple[str, ...], count: int, adjacent: bool, scope: Scope
) -> tuple[str, ...]:
    """The next unbound index letters of the body, and stand-ins if it has too few."""
    free = [letter for letter in free_letters(body, scope) if letter not in named]
    if len(free) > count and not adjacent and not big_operator(body[0]) and not scope.expanding:
        scope.convention(f"a sum with no index binds {free[0]}, the first index of its body")
    if not free and not named and not adjacent and scope.indices:
        free = free_letters(
            body,
            replace(
                scope, indices={x: i for x, i in scope.indices.items() if x[0] not in INDEX_LETTERS}
            ),
        )[:1]
        if free and not scope.prefers(
            f"an inner sum with no index binds {free[0]} afresh", "give each sum its index"
        ):
            free = []
    spare = (letter for letter in "mqruvw" * count if letter not in scope.indices)
    return (*free, *(letter + "°" for letter in spare))[:count]


def _where(
    operator: BigOperator, found: Range, letters: tuple[str, ...], body: Row, scope: Scope
) -> tuple[Formula, ...]:
    if (size := without_last(found.top)) and _starts_after(body[0], letters, scope):
        # The last unit has none after it, so its term is zero.
        found = replace(found, top=size)
    where = restrictions(found, letters, scope)
    if (
        operator.below is None
        and operator.above is None
        and not scope.prefers("a sum with no range is over the population", "write its range")
    ):
        where += [Member(scope.indices[letter]) for letter in letters]
    if "h" in letters and found.top is None and not found.conditions:
        scope.convention("h is read as a unit, since strata are not part of the notation")
    return conjuncts(all_of(where))


def _starts_after(factor: Tree, letters: tuple[str, ...], scope: Scope) -> bool:
    inner = big_operator(factor)
    if inner is None or inner.operation != "sum" or len(letters) != 1:
        return False
    found = range_of(inner.below, inner.above, scope)
    if len(found.letters) != 1:
        return False
    trial, index = scope.aside().binding_index(found.letters[0])
    after = Before((scope.indices[letters[0]], index))
    return after in conjuncts(all_of(restrictions(found, found.letters, trial)))


def _reach(body: Row, indices: list[str], scope: Scope) -> int:
    """A product or maximum stops before a later operator that does not depend on its index."""
    for position in range(1, len(body)):
        if big_operator(body[position]):
            if not set(scope.aside().term(product(body[position:])).units) & set(indices):
                return position - isinstance(body[position - 1], Mark)
            break
    return len(body)


def _check_numbering(
    value: Term, where: tuple[Formula, ...], indices: list[str], scope: Scope
) -> None:
    sampled = [index for index in indices if Member(index) in where]
    nodes = {node for part in (value, *where) for node in part.walk()} if sampled else set()
    if scope.notes.has_numbered_sample and any(Position(index) in nodes for index in sampled):
        raise Unsettled("an index that runs to n is a sampled unit, and has no number of its own")


def _nested(
    operation: Operation, indices: list[str], where: tuple[Formula, ...], body: Term, scope: Scope
) -> Term:
    """One binder for each index, with each condition as far out as it can stand."""
    for position in reversed(range(len(indices))):
        index = indices[position]
        own = all_of(part for part in where if index in part.units or position == 0)
        where = tuple(part for part in where if index not in part.units)
        if operation in ("min", "max") and own != TRUE:
            if position and any(isinstance(node, Before) for node in own.walk()):
                raise Unsettled(f"a {operation}imum over ordered pairs is not read; use i ≠ j")
            scope.convention(f"cases in which a {operation}imum has no units are left out")
        if operation == "sum":
            body = Sum(unit(index), own, body)
        else:
            body = Fold(operation, unit(index), own, body)
    return body
