"""Names: a letter with all its decorations, however they were spelled."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from exactmm.notation import to_latex, to_unicode
from exactmm.notation.syntax import (
    Bracket,
    Factorial,
    Infix,
    Letter,
    Listing,
    Mark,
    Numeral,
    Prefix,
    Product,
    Quotient,
    Scripted,
    Styled,
    Tree,
    Word,
    factors,
    members,
    product,
)

Labels = tuple[Tree, ...]

_remembered = lru_cache(maxsize=1 << 14)

SAMPLE_LABEL, POPULATION_SIZE, SAMPLE_SIZE = Letter("s"), Letter("N"), Letter("n")
PI, DESIGN_LETTER, OUTCOME = Letter(r"\pi"), Letter("p"), Letter("y")
UNITY, TWO, DOTS = Numeral("1"), Numeral("2"), Mark(r"\dots")

ANY_INDEX, GIVEN = Mark(r"\circ"), Mark(r"\mid")
INDEX_LETTERS = frozenset({"i", "j", "k", "l", "ℓ"})

_SYNONYMS: dict[Tree, Tree] = {
    Letter("S"): SAMPLE_LABEL,
    Styled(r"\mathcal", Letter("S")): SAMPLE_LABEL,
    Styled(r"\mathcal", Letter("s")): SAMPLE_LABEL,
    Styled(r"\mathfrak", Letter("s")): SAMPLE_LABEL,
    Styled(r"\mathcal", Letter("U")): Letter("U"),
    Mark(r"\star"): Mark("*"),
    Mark(r"\bullet"): Mark("."),
    Mark(r"\cdot"): Mark("."),
}
_VARIANCES = frozenset({*map(Word, ("Var", "var", "VAR")), Styled(r"\mathbb", Letter("V"))})


@dataclass(frozen=True)
class Name:
    r"""``\hat t_{y,\pi}`` and ``\widehat{t}_{y\pi}`` are one name, as are ``n_S`` and ``n_s``."""

    base: Tree
    below: Labels = ()
    above: Labels = ()

    @property
    def labels(self) -> Labels:
        return self.below + self.above

    @property
    def family(self) -> "Name":
        """The vector of which this is an entry, or the sampled part."""
        return replace(self, below=())

    @property
    def tree(self) -> Tree:
        below, above = (_script(side) if side else None for side in (self.below, self.above))
        return Scripted(self.base, below, above) if below or above else self.base

    @property
    def latex(self) -> str:
        return to_latex(self.tree)


def _script(side: Labels) -> Tree:
    if GIVEN not in side[1:-1] or Mark("(") in side:
        return product(side)
    cut = side.index(GIVEN)
    return Infix("given", (product(side[:cut]), product(side[cut + 1 :])), (GIVEN.name,))


@_remembered
def labels(script: Tree | None) -> Labels:
    """The atoms of a subscript or superscript, without its commas."""
    match script:
        case None:
            return ()
        case Product(parts):
            return _all_labels(parts)
        case Listing():
            return _all_labels(members(script))
        case Word(text):
            return tuple(map(Letter, text))
        case Bracket(opening, body, closing):
            return (Mark(opening), *labels(body), Mark(closing))
        case Infix("given", (what, given)):
            return (*labels(what), GIVEN, *labels(given))
        case Prefix(sign, body):
            return (Mark(sign), *labels(body))
        case Scripted(base, Tree() as below, None) if not is_index_letter(base):
            return (*labels(base), *labels(below))
    return (_SYNONYMS.get(script, script),)


def _all_labels(parts: Iterable[Tree]) -> Labels:
    return tuple(label for part in parts for label in labels(part))


@_remembered
def name_of(tree: Tree) -> Name | None:
    """The name that this spells, with its whole superscript taken as a decoration."""
    match tree:
        case Styled(r"\hat", body) if body in _VARIANCES:
            return Name(Styled(r"\hat", Letter("V")))
        case Letter() | Word() | Styled():
            return Name(tree)
        case Scripted(Letter() | Word() | Styled() as base, below, above):
            return Name((name_of(base) or Name(base)).base, labels(below), labels(above))
        case Scripted(Scripted() as inner, below, above) if name := name_of(inner):
            power = name.above and isinstance(name.above[-1], Numeral)
            if not (power and above):
                return Name(name.base, name.below + labels(below), name.above + labels(above))
    return None


@_remembered
def set_name(tree: Tree) -> Name | None:
    """Sets have names of their own: the S of a range is not the S of S²."""
    first, *rest = factors(tree)
    slipped = len(rest) == 1 and isinstance(first, Letter) and isinstance(rest[0], Letter)
    name = Name(first, tuple(rest)) if slipped else name_of(tree)
    return name and replace(name, base=Bracket(r"\{", _SYNONYMS.get(name.base, name.base), r"\}"))


def as_set(tree: Tree) -> Tree:
    """How an undefined name is reported if it stands for a set."""
    return Bracket(r"\{", tree, r"\}")


@_remembered
def readings(tree: Tree) -> list[tuple[Name, Tree | None]]:
    """Each way to part a name from an exponent, the longest name first."""
    name = name_of(tree)
    if name is None or not isinstance(tree, Scripted) or tree.above is None:
        return [(name, None)] if name else []
    found: list[tuple[Name, Tree | None]] = [(name, None)]
    own = len(labels(tree.above))
    if own > 1 and isinstance(name.above[-1], Numeral) and isinstance(tree.above, Product):
        found.append((replace(name, above=name.above[:-1]), name.above[-1]))
    return [*found, (replace(name, above=name.above[:-own]), tree.above)]


def is_sample(tree: Tree | None) -> bool:
    return tree is not None and _SYNONYMS.get(tree, tree) == SAMPLE_LABEL


def is_count(tree: Tree) -> bool:
    """Whether this is made of N, n and numerals alone."""
    return all(x in (POPULATION_SIZE, SAMPLE_SIZE) for x in tree.walk() if isinstance(x, Letter))


@_remembered
def letter_of(tree: Tree) -> str | None:
    """The spelling of what could be an index: ``k``, ``k′`` or ``k_1``."""
    match tree:
        case Letter() | Scripted(Letter(), Numeral(), None):
            return to_unicode(tree)
        case Scripted(Letter(), None, above) if set(labels(above)) == {Mark(r"\prime")}:
            return to_unicode(tree)
    return None


@_remembered
def is_index_letter(tree: Tree) -> bool:
    return (letter_of(tree) or " ")[0] in INDEX_LETTERS


@_remembered
def indexed_letters(tree: Tree) -> frozenset[Tree]:
    """The letters that carry an index anywhere in a tree."""
    names = (name_of(node) for node in tree.walk() if isinstance(node, Scripted))
    return frozenset(
        name.base
        for name in names
        if name and len(name.below) == 1 and is_index_letter(*name.below)
    )


@_remembered
def upper_limits(tree: Tree) -> frozenset[tuple[Tree, Tree]]:
    """Each letter that a sum or product runs from 0 or 1, with what it runs up to."""
    found = set()
    for node in tree.walk():
        match node:
            case Scripted(
                Mark(r"\sum" | r"\prod"),
                Infix(_, (letter, Numeral("0" | "1")), ("=",)),
                Tree() as top,
            ):
                found.add((letter, top))
    return frozenset(found)


def pattern(name: Name) -> Name:
    """The name with one mark for any index letter, so that N_h and N_i are alike."""
    free = (*INDEX_LETTERS, "g", "h")
    return replace(name, below=tuple(ANY_INDEX if letter_of(x) in free else x for x in name.below))


def bracket_in(tree: Tree | None) -> Bracket | None:
    """The bracket that is this factor, but for an exponent or a factorial."""
    while isinstance(tree, Factorial) or (isinstance(tree, Scripted) and tree.below is None):
        tree = tree.body if isinstance(tree, Factorial) else tree.base
    return tree if isinstance(tree, Bracket) and tree.opening in ("(", "[", r"\{") else None


def unbracketed(tree: Tree) -> Tree:
    while isinstance(tree, Bracket) and tree.opening + tree.closing in ("()", "[]", r"\{\}"):
        tree = tree.body
    return tree


def is_label(above: Tree | None) -> bool:
    """Whether a superscript, such as a star, 0 or (2), is a decoration and not an exponent."""
    if isinstance(above, Bracket):
        return above.opening != "|" and not isinstance(
            above.body, Infix | Prefix | Product | Quotient
        )
    if isinstance(above, Letter) and above.name in tuple("ABCDEFGIOPRSTUVW"):
        return True
    if len(row := factors(above) if above else ()) > 2 and all(isinstance(x, Letter) for x in row):
        return True
    if above is None or isinstance(above, Word | Listing) or above in (Numeral("0"), UNITY):
        return above is not None
    return any(isinstance(each, Mark) and each != Mark("/") for each in factors(above))
