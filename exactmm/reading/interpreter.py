"""From a syntax tree to a term."""

import re
from collections.abc import Sequence
from fractions import Fraction

from exactmm.logic.terms import (
    TRUE,
    Add,
    And,
    Apply,
    Constant,
    Formula,
    Indicator,
    Member,
    Not,
    Number,
    Term,
)
from exactmm.notation import Tree
from exactmm.notation.syntax import (
    Bracket,
    Cases,
    Choose,
    Factorial,
    Infix,
    Listing,
    Mark,
    Numeral,
    Prefix,
    Product,
    Prose,
    Quotient,
    Root,
    Scripted,
    Word,
    is_separator,
    members,
)
from exactmm.notation.words import OTHERWISE
from exactmm.reading import events, means, names, products, ranges, statements, symbols
from exactmm.reading.powers import counted, raised
from exactmm.reading.reader import NoMeaning, Reader, unknown

_MOST_DIGITS = 1000
_SAMPLED = re.compile(
    r"\b(in(to)? the sample|selected|sampled|dans l.échantillon)\b", re.IGNORECASE
)
_NEGATION = re.compile(r"\b(not|pas|non)\b|n't", re.IGNORECASE)


class Interpreter(Reader):
    def statement(self, tree: Tree) -> Formula:
        return statements.statement(tree, self)

    def term(self, tree: Tree) -> Term:
        self.count()
        match tree:
            case Numeral(digits) if len(digits) <= _MOST_DIGITS:
                return Number(Fraction(digits))
            case Infix("sum", (first, *rest), signs):
                signed = (self.term(Prefix(*each)) for each in zip(signs, rest, strict=True))
                return Add((self.term(first), *signed))
            case Prefix("+" | "-" as sign, body):
                return self.term(body) if sign == "+" else -self.term(body)
            case Product(row):
                return products.multiplied(row, self)
            case Quotient(numerator, denominator):
                return self.term(numerator) / self.term(denominator)
            case Root(body):
                return Apply("sqrt", (self.term(body),))
            case Factorial(body):
                return Apply("factorial", (counted(self.term(body)),))
            case Choose(upper, lower):
                return Apply("binomial", (counted(self.term(upper)), counted(self.term(lower))))
            case Bracket():
                return self._bracket(tree)
            case Cases(rows):
                return self._cases(rows)
            case Scripted():
                return self._scripted(tree)
            case Mark(r"\dots"):
                raise NoMeaning(r"dots are not read; write the sum with \sum")
            case _ if names.is_symbol(tree):
                return symbols.symbol(tree, self)
        raise unknown(tree, "is not a number that can be read")

    def _bracket(self, tree: Bracket) -> Term:
        body = tree.body
        match tree.opening:
            case "[" if events.is_condition(body):
                return Indicator(events.event(body, self))
            case "(" | "[" | r"\{":
                return self.term(body)
            case "|" if names.is_sample(body):
                return ranges.sample_size()
            case "|":
                if names.is_population(body):
                    return Constant("N")
                return Apply("abs", (self.term(body),))
            case r"\|":
                return Apply("sqrt", (self._inner_product(tree, [body]),))
            case r"\langle" if len(members(body)) == 2:
                return self._inner_product(tree, members(body))
        raise unknown(tree, "is not notation that can be read")

    def _inner_product(self, tree: Tree, sides: Sequence[Tree]) -> Term:
        values = [self.term(side) for side in sides]
        if not any(map(means.is_random, values)):
            raise unknown(tree, "is read only for random quantities, as E[XY]")
        return means.everything(values[0] ** 2 if len(values) == 1 else values[0] * values[1])

    def _scripted(self, tree: Scripted) -> Term:
        base, below, above = tree.base, tree.below, tree.above
        if below and names.bare(base) in ("1", "I") and events.is_condition(below):
            return raised(Indicator(events.event(below, self)), above, self)
        if isinstance(base, Bracket) and base.opening == r"\|" and below in (None, Numeral("2")):
            if above == Numeral("2"):
                return self._inner_product(tree, [base.body])
            below = None
        if not names.is_symbol(tree):
            if below:
                raise unknown(tree, "has a subscript that cannot be read")
            return raised(self.term(base), above, self)
        if (whole := symbols.defined(tree, self)) is not None:
            return whole
        symbol, exponent = names.without_exponent(tree)
        if isinstance(exponent, Numeral) and exponent.digits in ("4", "6", "8"):
            square = (
                None if symbols.is_known(symbol, self) else symbols.defined_square(symbol, self)
            )
            if square is not None:
                return square ** (int(exponent.digits) // 2)
        if isinstance(symbol, Scripted) and isinstance(symbol.base, Scripted) and not symbol.above:
            raise unknown(tree, "has a subscript that cannot be read")
        value = symbols.symbol(symbol, self) if symbol == tree else self.term(symbol)
        return raised(value, exponent, self)

    def _cases(self, rows: Sequence[Tree]) -> Term:
        """The first row whose condition holds. The last must not need one, or is 0 without it."""
        found: list[Term] = []
        earlier: list[Formula] = []
        for row in rows:
            value, *rest = row.items if isinstance(row, Listing) else (row,)
            condition = self._case_condition(rest)
            applies = And((*map(Not, earlier), condition))
            found.append(Indicator(applies) * self.term(value))
            earlier.append(condition)
        return Add(tuple(found))

    def _case_condition(self, items: Sequence[Tree]) -> Formula:
        words = " ".join(item.text for item in items if isinstance(item, Prose | Word))
        stated = [item for item in items if not is_separator(item) and not isinstance(item, Word)]
        if not stated and OTHERWISE.match(words):
            return TRUE
        if len(stated) == 1 and (index := self.index(stated[0])) and _SAMPLED.search(words):
            self.convention(f"“{words}” is about membership of the sample")
            return Not(Member(index)) if _NEGATION.search(words) else Member(index)
        if not any(map(events.is_condition, stated)):
            raise NoMeaning("a case has a condition in words; write it as a formula")
        return events.event(Listing(tuple(items)), self)
