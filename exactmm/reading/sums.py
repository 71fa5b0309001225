"""Sums, products, minima and maxima over units."""

from dataclasses import replace

from exactmm.logic.settings import DesignClass
from exactmm.logic.sorts import DRAWS, ELEMENT, UNITS, Sort, elements, sort_of
from exactmm.logic.terms import (
    TRUE,
    Before,
    Fold,
    Formula,
    Indicator,
    Member,
    Multiply,
    Position,
    Sum,
    Term,
    conjuncts,
    unit,
)
from exactmm.notation.syntax import (
    Infix,
    Letter,
    Listing,
    Mark,
    Numeral,
    Prefix,
    Scripted,
    Tree,
    product,
    relation,
    rewritten,
)
from exactmm.reading.draws import drawn_by, is_draw, with_draws_closed
from exactmm.reading.events import all_of, is_unit
from exactmm.reading.moments import has_moment
from exactmm.reading.names import (
    INDEX_LETTERS,
    UNITY,
    is_index_letter,
    letter_of,
    name_of,
)
from exactmm.reading.operators import (
    BigOperator,
    Operation,
    Row,
    big_operator,
    free_letters,
    probed,
)
from exactmm.reading.ranges import Range, bound_letters, range_of, restrictions, without_last
from exactmm.reading.samples import is_over_samples, over_samples
from exactmm.reading.scope import Scope, Unsettled, quoted
from exactmm.reading.sets import ALL_ELEMENTS, counted_by, selected, sort_named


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
    if signs == 1 and operator.operation == "sum" and _starts_at_zero(found):
        return _from_zero(found, body, scope), len(row)
    letters = bound_letters(found, signs, scope)
    if len(letters) < signs:
        if scope.probing:
            return scope.term(product(body)), len(row)
        named = (
            *letters,
            *(quoted(x) for each in found.sets for x in each.walk() if scope.is_index(x)),
        )
        letters += _implied_letters(body, named, signs - len(letters), adjacent, scope)
    inner, indices = scope, list[str]()
    for letter in letters:
        sort = _sort(letter, found, body, inner)
        if sort == ALL_ELEMENTS:
            inner, group = inner.binding_index(f"{letter}°")
            sort, indices = elements(group), [*indices, group]
        inner, index = inner.binding_index(letter, sort)
        indices.append(index)
    where = _where(operator, found, letters, body, inner)
    inner = inner.but(sampled=inner.sampled | {x.index for x in where if isinstance(x, Member)})
    if found.top and inner.sampled.intersection(indices):
        inner = inner.but(numbered=inner.numbered.union(indices))
    length = len(body) if operator.operation == "sum" else _reach(body, indices, inner)
    value = _body(body[:length], inner)
    if _is_perhaps_sampled(operator, inner):
        where += tuple(selected(index, scope) for index in indices)
    _check_numbering(value, where, indices, inner)
    return _nested(operator.operation, indices, where, value, scope), signs + length


def _starts_at_zero(found: Range) -> bool:
    plain = found.top is not None and not (found.sets or found.conditions)
    return plain and [start for _, start in found.starts] == [Numeral("0")]


def _from_zero(found: Range, body: Row, scope: Scope) -> Term:
    """The term for 0, in which the index can only be a number, and then the sum from 1."""
    index = Letter(found.starts[0][0])
    labelled = (x for part in body for x in part.walk() if (name := name_of(x)) and name.below)
    if any(index in name.walk() for name in labelled):
        raise Unsettled("a range from 0 is neither the population nor the sample")
    zero = Prefix("+", Numeral("0"))  # A bare 0 would be read as a label in x^0.
    first = rewritten(product(body), lambda x: zero if x == index else None)
    rest = Scripted(Mark(r"\sum"), relation(index, "=", UNITY), found.top)
    return scope.term(first) + over_units((rest, *body), scope)[0]


def _sort(letter: str, found: Range, body: Row, scope: Scope) -> Sort:
    """What a letter runs over: by its range, the letter that it is compared with, or its use."""
    placed = [
        part.operands[1]
        for part in found.conditions
        if isinstance(part, Infix) and part.operators[0] in (r"\in", r"\notin")
        if letter_of(part.operands[0]) == letter
    ]
    for where in (*placed, *found.sets):
        if sort := sort_named(where, scope):
            return sort
    ends = (*(start for _, start in found.starts), found.top)
    mentioned = (
        letter_of(x) for end in ends if end and not isinstance(end, Scripted) for x in end.walk()
    )
    compared = [x for x in (*found.optional, *mentioned) if x != letter and x in scope.indices]
    top = without_last(found.top) or found.top
    if top is not None and not is_unit(top, scope):
        return _counted_sort(letter, top, body, scope)
    if compared:
        sort = sort_of(scope.indices[str(compared[0])])
        return ALL_ELEMENTS if (sort.group or "").endswith("°") else sort
    return _sort_by_use(letter, body, scope)


def _counted_sort(letter: str, top: Tree, body: Row, scope: Scope) -> Sort:
    domain = counted_by(top, scope)
    if domain.in_any_group:
        groups = [x for x in scope.indices.values() if sort_of(x) == UNITS or is_draw(x)]
        used = _sort_by_use(letter, body, scope)
        if used.group or not groups:
            return used if used.group else ALL_ELEMENTS
        return elements(drawn_by(groups[-1]) if is_draw(groups[-1]) else groups[-1])
    # Numbering the sample is enough, unless a mean is taken of what one draw gives.
    ordered = domain.sampled and domain.sort == UNITS and scope.vocabulary.design == DesignClass.SRS
    if ordered and (any(map(is_draw, scope.indices.values())) or has_moment(body, scope)):
        return DRAWS
    return domain.sort


def _sort_by_use(letter: str, body: Row, scope: Scope) -> Sort:
    if letter in scope.free and sort_of(scope.free[letter]).name != ELEMENT:
        return sort_of(scope.free[letter])
    if scope.vocabulary.is_replaced:
        drawn = (x for factor in body for x in factor.walk() if isinstance(x, Scripted))
        if any(is_index_letter(x.base) and x.below and letter_of(x.below) == letter for x in drawn):
            return DRAWS
    if scope.vocabulary.layout.within is None or letter in ("g", "h"):
        return UNITS
    others = (
        {k: v for k, v in known.items() if k != letter} for known in (scope.indices, scope.free)
    )
    trial = scope.but(indices=next(others), free=next(others), bound=scope.bound - {letter})
    group = probed(body, trial).groups.get(letter)
    return UNITS if group is None else elements(group) if group else ALL_ELEMENTS


def _is_perhaps_sampled(operator: BigOperator, scope: Scope) -> bool:
    """Beside an index that runs to n, a bare ∑_i may be over the sample too."""
    bare = operator.below is not None and is_index_letter(operator.below) and not operator.above
    if not (bare and scope.notes.has_numbered_sample and scope.vocabulary.layout.within is None):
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
    first = below.operands[0] if isinstance(below, Infix) else below
    bound = {first} if first and (letter_of(first) or "s")[0] in "ghr" else set()
    return bound.union(filter(is_index_letter, below.walk())) if below else set()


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
    free.sort(key=lambda letter: letter[0] not in INDEX_LETTERS)
    if len(free) > count and not adjacent and not big_operator(body[0]) and not scope.expanding:
        scope.convention(f"a sum with no index binds {free[0]}, the first index of its body")
    if not free and not named and not adjacent and scope.indices:
        free = free_letters(
            body,
            scope.but(
                indices={x: i for x, i in scope.indices.items() if x[0] not in INDEX_LETTERS}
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
        where += [selected(scope.indices[letter], scope) for letter in letters]
    return conjuncts(all_of(where))


def _starts_after(factor: Tree, letters: tuple[str, ...], scope: Scope) -> bool:
    inner = big_operator(factor)
    if inner is None or inner.operation != "sum" or len(letters) != 1:
        return False
    found = range_of(inner.below, inner.above, scope)
    if len(found.letters) != 1:
        return False
    trial, index = scope.aside().binding_index(found.letters[0], sort_of(scope.indices[letters[0]]))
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
    sampled = [x.index for x in where if isinstance(x, Member) and x.index in indices]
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
        if is_draw(index):
            if drawn_by(index) in own.units:
                if operation != "sum":
                    raise Unsettled(
                        f"a {operation} over the draws that meet a condition is not read"
                    )
                own, body = TRUE, Multiply((Indicator(own), body))
            body = with_draws_closed(body, index)
        if operation in ("min", "max") and own != TRUE:
            if position and any(isinstance(node, Before) for node in own.walk()):
                raise Unsettled(f"a {operation}imum over ordered pairs is not read; use i ≠ j")
            scope.convention(f"cases in which a {operation}imum has no units are left out")
        if operation == "sum":
            body = Sum(unit(index), own, body)
        else:
            body = Fold(operation, unit(index), own, body)
    return body
