"""A tree as LaTeX, which parses to the same tree."""

import re

from exactmm.notation.alphabet import FUNCTIONS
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
    Quantified,
    Quotient,
    Root,
    Scripted,
    Styled,
    Tree,
    Unparsed,
    Word,
)
from exactmm.notation.tokens import joined

_SIDED = {"|": (r"\lvert", r"\rvert"), r"\|": (r"\lVert", r"\rVert")}


def to_latex(tree: Tree) -> str:
    r"""LaTeX for a tree.

    >>> from exactmm.notation import parse
    >>> print(to_latex(parse(r"\widehat{t}_\pi=\sum\limits_{i\in S}{y_i\over\pi_i}")))
    \hat{t}_{\pi} = \sum_{i \in S} \frac{y_i}{\pi_i}
    """
    match tree:
        case Numeral(text) | Letter(text) | Mark(text):
            return text
        case Word(text) if "\\" + text in FUNCTIONS:
            return "\\" + text
        case Word(text) if text.isascii() and text.isalpha():
            return rf"\operatorname{{{text}}}"
        case Word(text) | Unparsed(text):
            return rf"\text{{{_escaped(text)}}}"
        case Prose(text):
            return rf"\text{{ {_escaped(text)} }}"
        case Styled(command, body):
            return f"{command}{{{to_latex(body)}}}"
        case Scripted(base, below, above):
            return _factor(base, Scripted) + _script("_", below) + _script("^", above)
        case Bracket(opening, body, closing):
            return (
                joined([*_SIDED.get(opening, [opening])[:1], to_latex(body)])
                + (_SIDED.get(closing, [closing])[-1])
            )
        case Quotient(upper, lower) | Choose(upper, lower):
            command = r"\frac" if isinstance(tree, Quotient) else r"\binom"
            return f"{command}{{{to_latex(upper)}}}{{{to_latex(lower)}}}"
        case Root(body):
            return rf"\sqrt{{{to_latex(body)}}}"
        case Factorial(body):
            return _factor(body) + "!"
        case Product(items) | Listing(items):
            return re.sub(r" ([,;:])", r"\1", " ".join(map(to_latex, items)))
        case Prefix(operator, body):
            return joined([operator, to_latex(body)])
        case Infix(_, (first, *rest), operators):
            pairs = zip(operators, map(to_latex, rest), strict=True)
            return " ".join([to_latex(first), *map(" ".join, pairs)])
        case Quantified(quantifier, over, body):
            return rf"{quantifier} {to_latex(over)}:\ {to_latex(body)}"
        case Cases(rows):
            lines = (to_latex(row).replace(r"\quad", "&", 1) for row in rows)
            return r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"
    raise TypeError(tree)


def _factor(tree: Tree, *also: type[Tree]) -> str:
    loose = isinstance(tree, (Product, Infix, Prefix, Listing, Quantified, *also))
    return f"{{{to_latex(tree)}}}" if loose else to_latex(tree)


def _script(sign: str, tree: Tree | None) -> str:
    if tree is None:
        return ""
    text = to_latex(tree)
    return sign + text if len(text) == 1 else f"{sign}{{{text}}}"


def _escaped(text: str) -> str:
    plain = re.sub(r"[\\^~]", " ", text)
    return re.sub(r"[{}$&#%_]", r"\\\g<0>", plain)
