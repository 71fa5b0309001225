"""A tree as MathML Core. Whatever came from the user is escaped."""

from html import escape
from itertools import pairwise

from exactmm.notation.alphabet import ACCENTS, KIND, glyph, in_font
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

_LIMITS = (Mark(r"\sum"), Mark(r"\prod"), *map(Word, ("min", "max", "sup", "inf", "lim")))
_TALL = (Quotient, Choose, Cases, Root)
_THIN = '<mspace width="0.17em"></mspace>'


def to_mathml(tree: Tree, *, block: bool = False) -> str:
    r"""A ``math`` element, set in display style.

    >>> from exactmm.notation import parse
    >>> to_mathml(parse(r"x<1"))
    '<math displaystyle="true"><mrow><mi>x</mi><mo>&lt;</mo><mn>1</mn></mrow></math>'
    """
    style = 'display="block"' if block else 'displaystyle="true"'
    return f"<math {style}>{_element(tree)}</math>"


def _tag(name: str, *children: str, attributes: str = "") -> str:
    return f"<{name}{' ' * bool(attributes)}{attributes}>{''.join(children)}</{name}>"


def _leaf(name: str, text: str, attributes: str = "") -> str:
    shown = "".join(c if c.isprintable() or c == "\xa0" else "?" for c in text)
    return _tag(name, escape(shown), attributes=attributes)


def _operator(name: str) -> str:
    """A bracket that stands alone cannot know the size of its partner, and so keeps its own."""
    rigid = name in ("/", r"\mid") or KIND.get(name) in ("OPEN", "CLOSE", "BAR")
    return _leaf("mo", glyph(name), 'stretchy="false"' * rigid)


def _element(tree: Tree) -> str:
    match tree:
        case Numeral(digits):
            return _leaf("mn", digits)
        case Letter(name):
            upright = name[0] == "\\" and name[1].isupper()
            return _leaf("mi", glyph(name), 'mathvariant="normal"' * upright)
        case Word(text):
            return _leaf("mi", text)
        case Mark(r"\quad"):
            return '<mspace width="1em"></mspace>'
        case Mark(name):
            return _operator(name)
        case Prose(text) | Unparsed(text):
            return _leaf("mtext", f"\xa0{text}\xa0")
        case Styled(command, body):
            return _styled(command, body)
        case Scripted(base, below, above):
            names = (
                ("munder", "mover", "munderover")
                if base in _LIMITS
                else ("msub", "msup", "msubsup")
            )
            name = names[0 if above is None else 1 if below is None else 2]
            return _tag(name, *(_element(part) for part in (base, below, above) if part))
        case Bracket(opening, body, closing):
            tall = any(isinstance(node, _TALL) or node in _LIMITS[:2] for node in body.walk())
            return _fenced(glyph(opening), _element(body), glyph(closing), tall)
        case Quotient(upper, lower):
            return _tag("mfrac", _element(upper), _element(lower))
        case Choose(upper, lower):
            stack = _tag("mfrac", _element(upper), _element(lower), attributes='linethickness="0"')
            return _fenced("(", stack, ")", True)
        case Root(body):
            return _tag("msqrt", _element(body))
        case Factorial(body):
            return _tag("mrow", _element(body), _operator("!"))
        case Product(items):
            spaced = (
                (_is_word(a) and not isinstance(b, Bracket)) or _is_word(b)
                for a, b in pairwise(items)
            )
            rest = (
                _THIN * space + _element(item)
                for space, item in zip(spaced, items[1:], strict=True)
            )
            return _tag("mrow", _element(items[0]), *rest)
        case Listing(items):
            return _tag("mrow", *map(_element, items))
        case Prefix(operator, body):
            return _tag("mrow", _operator(operator), _element(body))
        case Infix(_, (first, *rest), operators):
            pairs = zip(map(_operator, operators), map(_element, rest), strict=True)
            return _tag("mrow", _element(first), *map("".join, pairs))
        case Quantified(quantifier, over, body):
            return _tag(
                "mrow", _operator(quantifier), _element(over), _operator(":"), _element(body)
            )
        case Cases(rows):
            cells = (_tag("mtr", _tag("mtd", _element(row))) for row in rows)
            return _tag("mrow", _leaf("mo", "{"), _tag("mtable", *cells))
    raise TypeError(tree)


def _is_word(tree: Tree) -> bool:
    return isinstance(tree.base if isinstance(tree, Scripted) else tree, Word)


def _styled(command: str, body: Tree) -> str:
    if command == r"\underline":
        return _tag("munder", _element(body), _leaf("mo", "_"), attributes='accentunder="true"')
    if command in ACCENTS:
        accent = _leaf("mo", ACCENTS[command][1], 'stretchy="false"' * isinstance(body, Letter))
        return _tag("mover", _element(body), accent, attributes='accent="true"')
    match body:
        case Letter(text) | Numeral(text):
            return _leaf("mi", in_font(command, glyph(text)), 'mathvariant="normal"')
    return _element(body)


def _fenced(opening: str, body: str, closing: str, tall: bool) -> str:
    attributes = f'stretchy="{str(tall).lower()}" lspace="0" rspace="0"'
    return _tag("mrow", _leaf("mo", opening, attributes), body, _leaf("mo", closing, attributes))
