"""A tree as one line of Unicode, for the terminal."""

import re

from exactmm.notation.alphabet import ACCENTS, glyph, in_font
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

_RAISED = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_LOOSE = (Infix, Prefix, Listing, Quantified)


def to_unicode(tree: Tree) -> str:
    r"""Unicode for a tree.

    >>> from exactmm.notation import parse
    >>> to_unicode(parse(r"\sum_{i\in S}\frac{1-\pi_i}{\pi_i}y_i^2 \geq 0"))
    '∑_{i∈S} ((1 − π_i)/π_i) y_i² ≥ 0'
    """
    match tree:
        case Mark(r"\quad"):
            return ""
        case Letter(name) | Mark(name):
            return glyph(name)
        case Numeral(text) | Word(text) | Prose(text) | Unparsed(text):
            return "".join(c if c.isprintable() else "?" for c in text)
        case Styled(command, body) if command in ACCENTS:
            text = to_unicode(body)
            if isinstance(body, Letter | Styled | Word):
                return text[0] + ACCENTS[command][0] + text[1:]
            return f"{command[1:]}({text})"
        case Styled(command, body):
            text = to_unicode(body)
            return text if text in ("E", "P", "V") else in_font(command, text)
        case Scripted(base, below, above):
            stacked = isinstance(base, Scripted) and base.above is not None
            inner = f"({to_unicode(base)})" if stacked else _tight(base)
            return inner + _script("_", below) + _script("^", above)
        case Bracket(opening, body, closing):
            return glyph(opening) + to_unicode(body) + glyph(closing)
        case Quotient(upper, lower):
            top = f"({to_unicode(upper)})" if _is_open(upper) else to_unicode(upper)
            return f"{top}/{_tight(lower)}"
        case Choose(upper, lower):
            return f"C({to_unicode(upper)}, {to_unicode(lower)})"
        case Root(body):
            return "√" + (f"({to_unicode(body)})" if isinstance(body, Scripted) else _tight(body))
        case Factorial(body):
            return _tight(body) + "!"
        case Product(row):
            return _row(row)
        case Listing(items):
            text = " ".join(to_unicode(item) or " " for item in items)
            return re.sub(r" +(?=[,;:])|(?<=∀) +|(?<=  ) +", "", text).strip()
        case Prefix(operator, body):
            return glyph(operator) + to_unicode(body)
        case Infix(_, (first, *rest), operators):
            pairs = zip(map(glyph, operators), map(to_unicode, rest), strict=True)
            return " ".join([to_unicode(first), *map(" ".join, pairs)])
        case Quantified(quantifier, over, body):
            return f"{glyph(quantifier)}{to_unicode(over)}: {to_unicode(body)}"
        case Cases(rows):
            return "{" + "; ".join(map(to_unicode, rows)) + "}"
    raise TypeError(tree)


def _is_open(tree: Tree) -> bool:
    """Whether a solidus after this would seem to divide only its end."""
    row = tree.factors if isinstance(tree, Product) else ()
    return isinstance(tree, (*_LOOSE, Quotient)) or any(map(_is_operator, row))


def _is_operator(tree: Tree) -> bool:
    return isinstance(tree.base if isinstance(tree, Scripted) else tree, Mark)


def _tight(tree: Tree) -> str:
    text = to_unicode(tree)
    return f"({text})" if isinstance(tree, (*_LOOSE, Product, Quotient, Root)) else text


def _script(sign: str, tree: Tree | None) -> str:
    if tree is None:
        return ""
    wordy = any(isinstance(node, Prose) for node in tree.walk())
    text = to_unicode(tree) if wordy else to_unicode(tree).replace(" ", "")
    if sign == "^" and re.fullmatch(r"[*′†]*(−?[0-9]+)?", text):
        return text.translate(_RAISED)
    simple = text.isalnum() and (sign == "_" or len(text) == 1)
    return sign + text if simple else f"{sign}{{{text}}}"


def _row(row: tuple[Tree, ...]) -> str:
    text = ""
    for position, factor in enumerate(row):
        before = row[position - 1] if position else None
        last = position == len(row) - 1 and before is not None and _is_operator(before)
        bare = not isinstance(factor, Quotient) or (last and before not in _SOLIDI)
        piece = to_unicode(factor) if bare else f"({to_unicode(factor)})"
        text += " " * (before is not None and _is_spaced(before, factor)) + piece
    return text


_SOLIDI = (Mark("/"), Mark(r"\div"))


def _is_spaced(before: Tree, after: Tree) -> bool:
    if Mark("/") in (before, after):
        return False
    if _is_operator(before) or _is_operator(after) or isinstance(after, Quotient):
        return True
    if isinstance(after.base if isinstance(after, Scripted) else after, Bracket):
        return isinstance(before, Quotient | Root)
    plain = isinstance(before, Numeral | Letter) and not isinstance(after, Numeral | Word | Choose)
    return not plain
