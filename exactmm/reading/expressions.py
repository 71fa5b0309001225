"""From the tree of an expression to the term that it stands for."""

from dataclasses import replace
from fractions import Fraction

from exactmm.logic.terms import (
    Add,
    Apply,
    Indicator,
    Multiply,
    Number,
    Position,
    Term,
    number,
)
from exactmm.notation.syntax import (
    Bracket,
    Cases,
    Choose,
    Factorial,
    Infix,
    Letter,
    Listing,
    Mark,
    Numeral,
    Prefix,
    Product,
    Prose,
    Quotient,
    Root,
    Scripted,
    Tree,
    Word,
    factors,
    members,
    product,
)
from exactmm.reading import moments
from exactmm.reading.binders import bound, ranges_over_units, variables_of
from exactmm.reading.builtin import indicator, size_of
from exactmm.reading.cases import cases_of
from exactmm.reading.dots import without_dots
from exactmm.reading.events import is_unit
from exactmm.reading.limits import MAX_DIGITS, count_step
from exactmm.reading.names import bracket_in, is_count, letter_of, name_of
from exactmm.reading.operators import big_operator, free_letters
from exactmm.reading.powers import binomial, factorial, finished, raised
from exactmm.reading.ranges import range_of
from exactmm.reading.scope import Scope, Unsettled, quoted
from exactmm.reading.sets import domain_named, sort_named
from exactmm.reading.sums import over_units
from exactmm.reading.symbols import french_binomial, symbol

Row = tuple[Tree, ...]

_TIMES = frozenset(map(Mark, (r"\cdot", r"\times", "*", r"\star", r"\bullet")))
_OVER = frozenset(map(Mark, ("/", r"\div")))
_PAIRS = ("()", "[]", r"\{\}")


def term(tree: Tree, scope: Scope) -> Term:
    count_step(scope.notes)
    match without_dots(tree):
        case Infix("sum", (first, *rest), operators) if set(operators) <= {"+", "-"}:
            signed = (Prefix(sign, each) for sign, each in zip(operators, rest, strict=True))
            return Add(
                tuple(term(each, scope) for each in _with_long_sums([first, *signed], scope))
            )
        case Prefix("+", body):
            return term(body, scope)
        case Prefix("-", body):
            value = term(body, scope)
            return number(-value.value) if isinstance(value, Number) else -value
        case other:
            return _row(factors(other), scope)


def _with_long_sums(terms: list[Tree], scope: Scope) -> list[Tree]:
    """In ∑_k y_k − x_k the sum may reach over the later terms that use its index."""
    for start, first in enumerate(terms[:-1]):
        row = factors(first.body if isinstance(first, Prefix) else first)
        signs = [k for k, factor in enumerate(row) if big_operator(factor)]
        operator = big_operator(row[signs[0]]) if signs else None
        if operator is None or operator.operation != "sum" or scope.probing:
            continue
        cut = next((k for k in range(signs[0], len(row)) if k not in signs), len(row))
        named = range_of(operator.below, operator.above, scope).letters
        letters = set(named or free_letters(row[cut:], scope)[:1]) - set(scope.indices)
        later = [k for k in range(start + 1, len(terms)) if _uses(terms[k], letters, scope)]
        if not later or cut == len(row):
            continue
        short, long = (
            f"the sum {quoted(first)} {x} the terms after it" for x in ("ends before", "takes in")
        )
        if scope.expanding or not scope.prefers(short, "add brackets", long):
            inside = (product(row[cut:]), *terms[start + 1 : later[-1] + 1])
            body = Bracket("(", Infix("sum", inside, ("+",) * (len(inside) - 1)), ")")
            whole: Tree = Product((*row[:cut], body))
            whole = replace(first, body=whole) if isinstance(first, Prefix) else whole
            return [*terms[:start], whole, *_with_long_sums(terms[later[-1] + 1 :], scope)]
    return terms


def _uses(tree: Tree, letters: set[str], scope: Scope) -> bool:
    """Whether a term with no sum of its own has one of these letters free."""
    nodes = list(tree.walk())
    if not letters.intersection(map(letter_of, nodes)) or any(map(big_operator, nodes)):
        return False
    return bool(letters.intersection(free_letters((tree,), scope)))


def _row(row: Row, scope: Scope) -> Term:
    values: list[Term] = []
    position = 0
    while position < len(row):
        if row[position] in _TIMES:
            position += 1
        elif row[position] in _OVER:
            divisor, length = _divisor(row, position + 1, scope)
            values.append(divisor**-1)
            position += 1 + length
        else:
            value, length = _factor(row[position:], scope)
            values.append(value)
            position += length
    if not values:
        raise Unsettled(f"{quoted(product(row))} is not a number")
    return values[0] if len(values) == 1 else Multiply(tuple(values))


def _divisor(row: Row, start: int, scope: Scope) -> tuple[Term, int]:
    """``a/bc`` is a/(bc), up to the next operator. ``1/2 x`` is half of x."""
    if start == len(row):
        raise Unsettled(f"{quoted(product(row))} has no divisor")
    first, length = _factor(row[start:], scope)
    end = start + length
    if big_operator(row[start]) and (cut := _after_divisor(row[:end], start, scope)):
        return _row(row[start:cut], scope), cut - start
    while end < len(row) and not _is_operator(row[end:], scope):
        end += 1
    if end == start + length:
        return first, length
    numeric = all(isinstance(factor, Numeral) for factor in row[max(start - 2, 0) : start + 1 : 2])
    under = quoted(product(row[start : start + length if numeric else end]))
    preferred = scope.prefers(f"in {quoted(product(row))} the divisor is {under}", "add brackets")
    if preferred == numeric:
        return first, length
    return _row(row[start:end], scope), end - start


def _after_divisor(row: Row, start: int, scope: Scope) -> int | None:
    """Where the sum ends in ``a/∑x_i · b``: at the dot, if what follows has no index of the sum."""
    for cut in range(start + 2, len(row) - 1):
        if row[cut] in _TIMES and not free_letters(row[cut + 1 :], scope.but(indices={})):
            convention = f"{quoted(product(row[cut + 1 :]))} is not part of the divisor"
            return cut if scope.prefers(convention, "add brackets") else None
    return None


def _is_operator(row: Row, scope: Scope) -> bool:
    head = row[0]
    fraction = isinstance(head, Quotient)
    operator = big_operator(head) or moments.kind_of(head, row[1:], scope)
    return fraction or isinstance(head, Mark) or bool(operator)


def _factor(row: Row, scope: Scope) -> tuple[Term, int]:
    """The first factor of a row, with its arguments, and the number of trees that it spans."""
    count_step(scope.notes)
    head, after = row[0], row[1:]
    if operator := big_operator(head):
        below = operator.below
        if operator.operation in ("min", "max") and below and not ranges_over_units(below, scope):
            if not after:
                raise Unsettled(f"{quoted(head)} has nothing after it")
            variables = variables_of(below, scope)
            return bound(
                "inf" if operator.operation == "min" else "sup", variables, after, scope
            ), len(row)
        return over_units(row, scope)
    if (head.base if isinstance(head, Scripted) else head) == Mark(r"\int"):
        return moments.integral(row, scope)
    if kind := moments.kind_of(head, after, scope):
        value, length = moments.moment(kind, head, after, scope)
    elif found := _function(head, after, scope):
        value, length = found
        value = finished(value, after[length - 1], scope) if length else value
        value = raised(value, head.above, scope) if isinstance(head, Scripted) else value
    elif is_unit(head, scope) and letter_of(head) in {*scope.indices, *scope.elsewhere}:
        value, length = _position(head, scope), 0
    elif isinstance(head, Scripted) and not head.below and letter_of(head.base) in scope.indices:
        value, length = raised(_position(head.base, scope), head.above, scope), 0
    elif choose := french_binomial(head, scope):
        value, length = choose, 0
    elif name_of(head):
        value, length = symbol(head, after, scope)
    else:
        value, length = _self_contained(head, scope), 0
    return value, 1 + length


def _position(letter: Tree, scope: Scope) -> Term:
    if letter_of(letter) not in scope.indices:
        scope.doubt(
            f"{quoted(letter)} is both an index and a factor; is a comma missing before it?"
        )
    return Position(scope.index(letter))


def _function(head: Tree, after: Row, scope: Scope) -> tuple[Term, int] | None:
    """Indicators, the size of a set, C(N, n), and the least or greatest of a list."""
    bracket = bracket_in(after[0]) if after else None
    match head:
        case Word("min" | "max" as function) if bracket and len(members(bracket.body)) > 1:
            arguments = tuple(term(each, scope) for each in members(bracket.body))
            return Apply("min" if function == "min" else "max", arguments), 1
        case Letter("C") if bracket and len(pair := members(bracket.body)) == 2:
            if all(map(is_count, pair)) and not scope.vocabulary.entries_for(head):
                scope.convention(f"C{quoted(bracket)} is read as a binomial coefficient")
                return binomial(pair[0], pair[1], scope), 1
        case Mark(r"\#") | Word("card" | "Card") if after:
            return size_of(bracket.body if bracket else after[0], scope), 1
    return indicator(head, after, scope)


def _self_contained(tree: Tree, scope: Scope) -> Term:
    match tree:
        case Numeral(digits) if len(digits) > MAX_DIGITS:
            raise Unsettled(f"a number has more digits than the limit of {MAX_DIGITS}")
        case Numeral(digits) if digits.count(".") < 2:
            return Number(Fraction(digits))
        case Mark(r"\%"):
            return number(Fraction(1, 100))
        case Quotient(upper, lower):
            if all(_is_differential(side) for side in (upper, lower)):
                raise Unsettled(
                    f"{quoted(tree)} is a derivative; calculus is not part of the notation"
                )
            return term(upper, scope) / term(lower, scope)
        case Scripted(Bracket(r"\|", body, r"\|"), None | Numeral("2"), exponent):
            return moments.norm(body, exponent, scope)
        case Scripted(Bracket() as base, Mark("+"), None) | Scripted(
            Bracket() as base, None, Mark("+")
        ):
            return Apply("max", (term(base, scope), number(0)))
        case Scripted(base, None, exponent):
            return raised(term(base, scope), exponent, scope)
        case Bracket():
            return _bracket(tree, scope)
        case Root(body):
            return Apply("sqrt", (term(body, scope),))
        case Factorial(body):
            return factorial(term(body, scope), body)
        case Choose(upper, lower):
            return binomial(upper, lower, scope)
        case Cases():
            return Add(
                tuple(Indicator(case) * term(value, scope) for value, case in cases_of(tree, scope))
            )
        case Product() | Prefix("+" | "-"):
            return term(tree, scope)
        case Infix("sum", _, operators) if set(operators) <= {"+", "-"}:
            return term(tree, scope)
        case Listing(items) if any(isinstance(item, Prose) for item in items):
            raise Unsettled(f"“{quoted(tree)}” is a quantity in words; write it in symbols")
        case Mark(r"\dots"):
            raise Unsettled("dots are read only in a plain sum or product; write it with ∑ or ∏")
    raise Unsettled(f"{quoted(tree)} is not a number that can be read")


def _is_differential(side: Tree) -> bool:
    first = factors(side)[0]
    return (first.base if isinstance(first, Scripted) and not first.below else first) in (
        Letter("d"),
        Mark(r"\partial"),
    )


def _bracket(tree: Bracket, scope: Scope) -> Term:
    body, pair = tree.body, tree.opening + tree.closing
    if pair == "[]" and isinstance(body, Infix) and body.level == "relation":
        return Indicator(scope.event(body))
    if pair in _PAIRS:
        return term(body, scope)
    if pair == "||":
        first = body.operands[0] if isinstance(body, Infix) else body
        if sort_named(first, scope) and (isinstance(body, Infix) or domain_named(first, scope)):
            return size_of(body, scope)
        return Apply("abs", (term(body, scope),))
    if pair == r"\|\|":
        return moments.norm(body, None, scope)
    if pair == r"\langle\rangle" and len(sides := members(body)) == 2:
        return moments.inner_product(sides[0], sides[1], scope)
    raise Unsettled(f"the brackets of {quoted(tree)} have no meaning here")
