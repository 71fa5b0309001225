"""A row of factors: where a solidus, an operator, a function or a sum ends."""

from collections.abc import Sequence
from typing import Literal

from exactmm.logic.terms import Apply, Indicator, Member, Multiply, SampleProbability, Term
from exactmm.notation import Tree, to_latex, to_unicode
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Mark,
    Numeral,
    Product,
    Scripted,
    Word,
    members,
    product,
)
from exactmm.reading import events, means, names, ranges, symbols
from exactmm.reading.powers import raised
from exactmm.reading.reader import NoMeaning, Reader, Variant, unknown

_TIMES = (Mark(r"\cdot"), Mark(r"\times"), Mark("*"), Mark(r"\star"), Mark(r"\bullet"))
_SOLIDI = (Mark("/"), Mark(r"\div"))
_FUNCTIONS: dict[str, Literal["min", "max"]] = {"min": "min", "max": "max"}
Row = Sequence[Tree]


def multiplied(row: Row, reader: Reader) -> Term:
    found: list[Term] = []
    position, dividing, divisors = 0, False, 0
    while position < len(row):
        if row[position] in (*_TIMES, *_SOLIDI):
            dividing, divisors = row[position] in _SOLIDI, 0
            numeric = all(
                isinstance(each, Numeral) for each in row[position - 1 : position + 2 : 2]
            )
            position += 1
            continue
        value, used = _factor(row[position:], reader)
        if dividing and divisors:
            # 1/2 x is half of x, but n/N(N − 1) divides by both.
            dividing = not numeric and not _opens_range(row[position])
            cause = f"{to_unicode(product(tuple(row)))} has a solidus whose reach is unclear"
            dividing ^= reader.doubt(cause, Variant.OTHER_SOLIDUS)
            reader.convention("a/bc is a/(bc), unless a and b are numbers")
        found.append(value**-1 if dividing else value)
        position, divisors = position + used, divisors + 1
    return found[0] if len(found) == 1 else Multiply(tuple(found))


def _opens_range(tree: Tree) -> bool:
    return names.scripts(tree)[0] in (Mark(r"\sum"), Mark(r"\prod"), Mark(r"\int"))


def phrase(first: Tree, second: Tree) -> str:
    """The name that two factors make together, as V̂(t̂) does. The kind of bracket is no part."""
    if isinstance(second, Bracket):
        inner = second.body
        return f"{names.spelled(first).text}({names.spelled(inner).text})"
    return f"{names.spelled(first).text} {to_latex(second)}"


def is_operator(tree: Tree, reader: Reader) -> bool:
    """Whether a symbol has the look of E, V, Cov or P, with or without a label."""
    base = names.scripts(tree)[0]
    unindexed = not names.split(names.without_exponent(tree)[0], reader.indices).indices
    return names.bare(base) in means.OPERATORS and unindexed


def _factor(row: Row, reader: Reader) -> tuple[Term, int]:
    """The first factor of a row, and how many trees it takes up."""
    head = row[0]
    base, below, _ = names.scripts(head)
    match base:
        case Mark(r"\sum" | r"\prod" as sign):
            return ranges.ranging("sum" if sign == r"\sum" else "product", row, reader), len(row)
        case Mark(r"\int"):
            return means.integral(row, reader)
        case Word("min" | "max" | "sup" | "inf" as word) if below:
            first = next((each for each in below.walk() if isinstance(each, Letter)), below)
            if reader.index(first):
                return ranges.ranging("max" if word in ("max", "sup") else "min", row, reader), len(
                    row
                )
            return ranges.extreme(word, row, reader), len(row)
        case Mark(r"\#") if row[1:2] and names.is_sample(row[1]):
            return ranges.sample_size(), 2
    if len(row) > 1:
        second, exponent = row[1], None
        if isinstance(second, Scripted) and second.below is None:
            exponent, second = second.above, second.base
        if (found := _applied(head, second, exponent, row[2:], reader)) is not None:
            return found, 2
        if is_operator(head, reader) and not _is_a_value(head, row[1], reader):
            return _unbracketed(row, reader), len(row)
    return reader.term(head), 1


def _is_a_value(head: Tree, following: Tree, reader: Reader) -> bool:
    known = symbols.is_known(names.without_exponent(head)[0], reader)
    lettered = names.scripts(head)[0] in (Letter("P"), Letter("V"))
    return known or lettered or following in (*_TIMES, *_SOLIDI) or isinstance(following, Bracket)


def _unbracketed(row: Row, reader: Reader) -> Term:
    base, below, above = names.scripts(row[0])
    if len(row) > 2 and not _opens_range(row[1]):
        reader.doubt(f"it is unclear how far {to_unicode(row[0])} reaches without brackets")
    kind = means.OPERATORS[names.bare(base)]
    return raised(means.operator(kind, below, product(tuple(row[1:])), 1, reader), above, reader)


def _applied(
    head: Tree, second: Tree, exponent: Tree | None, rest: Row, reader: Reader
) -> Term | None:
    """The value of two factors that belong together, or None if they are only multiplied."""
    if names.is_symbol(head) and (meaning := reader.scope.phrases.get(phrase(head, second))):
        if meaning.body is None:
            raise unknown(Product((head, second)), "has no exact definition")
        name = to_unicode(Product((head, second)))
        return raised(reader.inside(name, {}, {}).term(meaning.body), exponent, reader)
    if not isinstance(second, Bracket) or second.opening not in ("(", "[", r"\{"):
        return None
    if is_operator(head, reader):
        return _operator(head, second.body, exponent, rest, reader)
    value = _built_in(head, second.body, reader)
    if value is None and names.is_symbol(head):
        symbol, own_exponent = names.without_exponent(head)
        value = _called(symbol, second, reader)
        value = value and raised(value, own_exponent, reader)
    return value and raised(value, exponent, reader)


def _operator(
    head: Tree, operand: Tree, exponent: Tree | None, rest: Row, reader: Reader
) -> Term | None:
    base, below, above = names.scripts(head)
    kind = means.OPERATORS[names.bare(base)]
    if symbols.is_known(names.without_exponent(head)[0], reader) and kind != "probability":
        if not means.is_random(reader.term(members(operand)[0])):
            return None
    elif isinstance(base, Letter) and kind == "probability":
        given = isinstance(operand, Infix) and operand.level == "given"
        if not (given or events.is_condition(operand) or names.is_sample(operand)):
            return None
    power = 1
    if kind == "mean" and isinstance(exponent, Numeral) and exponent.digits in ("2", "3", "4"):
        if reader.scope.squares_inside or reader.variant == Variant.SQUARES_INSIDE:
            power, exponent = int(exponent.digits), None
            reader.convention("E[X]² stands for E[X²]")
        else:
            reader.notes.squares_outside = True
            reader.convention("E[X]² is (E X)²")
    if (
        kind == "mean"
        and rest
        and isinstance(operand, Infix)
        and _is_random_bracket(rest[0], reader)
    ):
        reader.doubt("in E(X)(Y), the mean may be meant to cover both brackets")
    value = means.operator(kind, below, operand, power, reader)
    return raised(raised(value, above, reader), exponent, reader)


def _is_random_bracket(tree: Tree, reader: Reader) -> bool:
    return isinstance(tree, Bracket) and means.is_random(reader.term(tree))


def _built_in(head: Tree, body: Tree, reader: Reader) -> Term | None:
    base, below, above = names.scripts(head)
    word, arguments = names.bare(base), members(body)
    if above or (names.is_symbol(head) and symbols.is_known(head, reader) and word != "C"):
        return None
    match word, below:
        case "min" | "max", None if len(arguments) > 1:
            return Apply(_FUNCTIONS[word], tuple(map(reader.term, arguments)))
        case "C", _ if len(arguments) == 2:
            if any(means.is_random(reader.term(each)) for each in arguments):
                return means.operator("covariance", below, body, 1, reader)
            raise NoMeaning("C(a, b) is read only as a covariance; write a binomial with \\binom")
        case "p", None if names.is_sample(body):
            return SampleProbability()
        case "card" | "Card", None if names.is_sample(body):
            return ranges.sample_size()
        case "1" | "I", None if events.is_condition(body):
            return Indicator(events.event(body, reader))
        case "1" | "I", Letter("S" | "s") if index := reader.index(body):
            return Indicator(Member(index))
    return None


def _called(symbol: Tree, bracket: Bracket, reader: Reader) -> Term | None:
    body = bracket.body
    if names.is_sample(body):
        return reader.term(symbol)  # In t̂(S) the argument only says that t̂ is random.
    function = symbols.callee(symbol, reader)
    is_value = names.spelled(symbol).key in reader.scope.values
    if function and not is_value:
        return symbols.call(function, members(body), reader)
    known = symbols.is_known(symbol, reader) or names.split(symbol, reader.indices).indices
    if known or symbols.is_built_in(names.spelled(symbol).key, reader.scope):
        return None
    single = isinstance(body, Listing) or names.is_symbol(body) or isinstance(body, Numeral)
    if single or not isinstance(symbol, Letter):
        raise unknown(
            Product((symbol, bracket)), "is not defined; define it, or give it with `let`"
        )
    if symbol.name in ("g", "h", r"\phi", r"\varphi", r"\psi", "F", "G", "L", "v"):
        reader.doubt(f"{to_unicode(symbol)} is not defined, and may be a function")
    return None
