"""Symbols: which part of one is its name, which its indices, and which an exponent."""

from collections.abc import Collection
from dataclasses import dataclass

from exactmm.notation import Tree, to_latex
from exactmm.notation.alphabet import FONTS
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Mark,
    Numeral,
    Product,
    Prose,
    Scripted,
    Styled,
    Word,
    factors,
    members,
    product,
)

INDEX_LETTERS = frozenset({"i", "j", "k", "l", r"\ell"})
_PRIME = Mark(r"\prime")


@dataclass(frozen=True)
class Name:
    """``text`` is the symbol's LaTeX without its indices. A plain name is a single letter."""

    text: str
    indices: tuple[str, ...] = ()
    plain: bool = False

    @property
    def key(self) -> tuple[str, int]:
        return self.text, len(self.indices)


def scripts(tree: Tree) -> tuple[Tree, Tree | None, Tree | None]:
    if isinstance(tree, Scripted):
        return tree.base, tree.below, tree.above
    return tree, None, None


def is_symbol(tree: Tree) -> bool:
    match tree:
        case Letter() | Word():
            return True
        case Styled(_, Scripted(base)) | Styled(_, base) | Scripted(base):
            letters = isinstance(tree, Styled) and all(isinstance(f, Letter) for f in factors(base))
            return letters or is_symbol(base)
    return False


def bare(tree: Tree) -> str:
    """The letter or word, in whatever font, or "" for anything else."""
    match tree:
        case Letter(text) | Word(text) | Numeral(text):
            return text
        case Styled(command, body) if command in FONTS:
            return bare(body)
    return ""


def letter(tree: Tree) -> str | None:
    """A letter that could name a unit, with its primes."""
    match tree:
        case Letter(name):
            return name
        case Scripted(Letter(name), None, above) if above and set(factors(above)) == {_PRIME}:
            return name + "'" * len(factors(above))
    return None


def index(tree: Tree, bound: Collection[str]) -> str | None:
    name = letter(tree)
    return name if name and (name.rstrip("'") in INDEX_LETTERS or name in bound) else None


def is_sample(tree: Tree | None) -> bool:
    return tree in (Letter("S"), Letter("s"))


def is_population(tree: Tree) -> bool:
    match tree:
        case Bracket(r"\{", body, r"\}"):
            return is_one_to(body, "N")
        case Bracket("[", Letter("N"), "]") | Styled(r"\mathcal", Letter("P")):
            return True
    return bare(tree) == "U"


def is_one_to(tree: Tree, last: str) -> bool:
    """Whether this is 1, …, N."""
    row = [factor for member in members(tree) for factor in factors(member)]
    return row[:1] == [Numeral("1")] and row[-2:] == [Mark(r"\dots"), Letter(last)]


def decorates(above: Tree) -> bool:
    """Whether a superscript is part of a name, as in π*, y⁰ or t^{HT}, and no exponent."""
    match above:
        case Mark() | Word() | Prose() | Listing() | Numeral("0") | Letter(r"\pi"):
            return True
        case Bracket("(", Numeral() | Letter() | Word(), ")"):
            return True
        case Product(row):
            words = all(isinstance(f, Letter) and f.name not in ("N", "n") for f in row)
            return words or all(isinstance(factor, Mark) for factor in row)
    return False


def without_exponent(tree: Tree) -> tuple[Tree, Tree | None]:
    """The symbol with its decorations, and the exponent that follows them."""
    base, below, above = scripts(tree)
    if above is None or decorates(above):
        return tree, None
    row = factors(above)
    marks = tuple(factor for factor in row[:-1] if isinstance(factor, Mark))
    if marks and marks == row[:-1]:
        return Scripted(base, below, product(marks)), row[-1]
    return (Scripted(base, below, None) if below else base), above


def spelled(tree: Tree) -> Name:
    """The symbol as one name, with nothing in it taken for an index."""
    return Name(to_latex(_in_order(tree)), (), isinstance(tree, Letter))


def split(tree: Tree, bound: Collection[str]) -> Name:
    """The symbol's name and indices. Among other letters, only a last one can be an index."""
    base, below, above = scripts(_in_order(tree))
    if isinstance(below, Bracket) and (inner := index(below.body, bound)):
        return Name(to_latex(Scripted(base, Word("()"), above)), (inner,))
    row = [factor for member in members(below) for factor in factors(member)] if below else []
    found = [index(factor, bound) for factor in row]
    if not all(found):
        leading = len(row) > 1 and found[0] and not isinstance(row[1], Letter | Word)
        keep = 0 if leading else len(row) - 1
        found = [name if position == keep else None for position, name in enumerate(found)]
    if not any(found):
        return spelled(tree)
    label = tuple(factor for factor, name in zip(row, found, strict=True) if not name)
    rest = Scripted(base, product(label) if label else None, above) if label or above else base
    return Name(to_latex(rest), tuple(filter(None, found)), isinstance(rest, Letter))


def numbered(tree: Tree) -> Name | None:
    """A symbol whose indices are particular units, as y_1 or π_{12}."""
    base, below, above = scripts(tree)
    parts = members(below) if below else ()
    digits = [part.digits for part in parts if isinstance(part, Numeral)]
    if above or not digits or len(digits) < len(parts):
        return None
    if len(digits) == 1 and base in (Letter(r"\pi"), Letter(r"\Delta")):
        digits = list(digits[0])
    if not all(each.isdigit() and each[0] != "0" for each in digits):
        return None
    return Name(to_latex(base), tuple(digits), isinstance(base, Letter))


def off_sample(tree: Tree) -> Tree:
    """The symbol without a subscript s or S."""
    base, below, above = scripts(tree)
    if not is_sample(below):
        return tree
    return Scripted(base, None, above) if above else base


def _in_order(tree: Tree) -> Tree:
    """{y_i}^* as y_i^*, and t_{\\mathrm{HT}} as t_{HT}."""
    base, below, above = scripts(tree)
    if isinstance(base, Scripted) and not (below and base.below) and not (above and base.above):
        below, above, base = below or base.below, above or base.above, base.base
    if isinstance(base, Styled) and isinstance(base.body, Product):
        base = Styled(base.command, Word("".join(map(bare, base.body.factors))))
    return Scripted(base, _label(below), _label(above)) if below or above else base


def _label(script: Tree | None) -> Tree | None:
    if isinstance(script, Product) and all(isinstance(f, Letter) for f in script.factors):
        text = "".join(map(bare, script.factors))
        if text.isalpha() and text[-1] not in INDEX_LETTERS and text.isupper():
            return Word(text)
    if isinstance(script, Word) and script.text.isalpha() and script.text[-1] not in INDEX_LETTERS:
        return script if script.text.isupper() else product(tuple(map(Letter, script.text)))
    return script


def index_letters(tree: Tree, bound: Collection[str] = ()) -> list[str]:
    """The index letters in reading order, but for those that a sum within binds."""
    found, summed = [], set[str | None]()
    for node in tree.walk():
        base, below, _ = scripts(node)
        if below and base in (Mark(r"\sum"), Mark(r"\prod")):
            first = members(below)[0] if members(below) else below
            summed.add(letter(first.operands[0] if isinstance(first, Infix) else first))
        elif below and is_symbol(base):
            found += [i for i in split(without_exponent(node)[0], bound).indices if i not in summed]
    return list(dict.fromkeys(found))
