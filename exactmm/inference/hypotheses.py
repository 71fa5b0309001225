"""The special cases that a link may be meant for."""

from exactmm.inference import cues
from exactmm.inference.meanings import is_figure
from exactmm.inference.outline import Equation, Part, PlacedDisplay
from exactmm.logic.settings import DesignClass
from exactmm.logic.terms import Symbol
from exactmm.notation import Tree, parse, to_latex
from exactmm.notation.syntax import Cases, Infix, Letter, Numeral, members
from exactmm.reading import Link, Undefined
from exactmm.reading.links import loose_letters
from exactmm.reading.names import PI, is_index_letter, name_of
from exactmm.reading.vocabulary import Vocabulary

_MOST = 3
_SIZES = frozenset(map(Letter, "nmNM"))
_PROPORTIONAL = parse("n_h = n N_h/N")
_SIGNS = tuple(map(parse, (r"\{-1, 1\}", r"\{-1, +1\}", r"\{\pm 1\}")))
_BITS = (Numeral("0"), Numeral("1"))


def certain(passage: PlacedDisplay, vocabulary: Vocabulary) -> tuple[Tree, ...]:
    """What a sentence supposes and could never be a fact: ``k = l``, ``i, j ∈ U``, ``y_k = c``."""
    ranged = [x for x in passage.supposed if _first(x) and is_index_letter(_first(x))]
    whole = [x for x in ranged if x.operators == (r"\in",) and to_latex(x.operands[1])[-1:] in "U}"]  # type: ignore[attr-defined]
    compared = [
        x for x in ranged if sum(map(is_index_letter, set(x.children))) == len([*x.children])
    ]
    # "Where i = j and where i ≠ j" lists the cases, and picks none.
    if {("=",), (r"\ne",)} <= {x.operators for x in compared if isinstance(x, Infix)}:
        compared = []
    written = {x for tree in passage.trees for x in loose_letters(tree)}
    values = [x for x in passage.supposed if _is_equation(x) and vocabulary.is_data(_first(x))]
    pairs = [x for x in (*compared, *whole * (len(whole) > 1)) if _first(x) in written]
    return (*pairs, *values)


def signs(part: Part, passage: PlacedDisplay, vocabulary: Vocabulary) -> tuple[Tree, ...]:
    """The letters that the section has so far said to be ±1, if it speaks of random signs."""
    placed = (x for x in part.equations if x.operator == r"\in" and x.place <= passage.place)
    names = (name_of(x.left) for x in placed if getattr(x.right, "base", x.right) in _SIGNS)
    new = tuple(dict.fromkeys(x.base for x in names if x and x.family not in vocabulary.signs))
    return new if new and cues.SIGNS.search(part.text) else ()


def _first(tree: Tree) -> Tree:
    return next(tree.children)


def _is_equation(tree: Tree) -> bool:
    return isinstance(tree, Infix) and tree.operators == ("=",)


def chooses_design(left: Tree, right: Tree, vocabulary: Vocabulary) -> bool:
    """Whether an equation allocates the sample, or says what the probabilities are to be."""
    name = name_of(left)
    if name is None or name.above or len(name.below) != 1 or is_figure(right):
        return False
    if not (is_index_letter(name.below[0]) or to_latex(name.below[0]) in vocabulary.index_letters):
        return False
    if name.base in _SIZES:
        return vocabulary.layout.within is not None
    others = {x for x in right.walk() if isinstance(x, Letter) and not is_index_letter(x)}
    indexed = any(
        (own := name_of(x))
        and own.below == name.below
        and own.base not in (PI, Letter("I"), Letter("p"))
        for x in right.walk()
    )
    is_open = vocabulary.design != DesignClass.SRS
    chance = (name.base == PI and is_open) or (name.base == Letter("p") and vocabulary.is_replaced)
    return chance and indexed and not others & {Letter("E"), Letter("P"), Letter("s"), Letter("S")}


def possible(
    item: Link | Undefined, passage: PlacedDisplay, parts: list[Part], vocabulary: Vocabulary
) -> list[Tree]:
    """What the sentence supposes, and what the section has chosen.

    ``parts`` are the sections up to the one that the passage is in.
    """
    part = parts[-1]
    supposed = [
        x for x in passage.supposed if name_of(_first(x)) and not is_index_letter(_first(x))
    ]
    earlier = [x for each in parts[-6:] for x in each.equations if x.place <= passage.place + 4]
    words = words_on(passage, part)
    recalled = bool(cues.ALLOCATED.search(words))
    chosen = [
        x.tree
        for x in reversed(earlier)
        if _lasts(x, part, vocabulary, recalled) and x.place != passage.place
    ]
    is_named = vocabulary.layout.name == "stratified" and cues.PROPORTIONAL.search(words)
    usual = [_PROPORTIONAL] if is_named else []
    found = dict.fromkeys([*supposed[:_MOST], *chosen[:_MOST], *usual])
    return [each for each in found if each != item.tree]


def words_on(passage: PlacedDisplay, part: Part) -> str:
    """What may say which case a display is about: its heading, its lead and its own labels."""
    return " ".join((part.title, passage.lead, passage.display.source.text))


def _lasts(equation: Equation, part: Part, vocabulary: Vocabulary, recalled: bool) -> bool:
    """An allocation holds for its section, or where it is ``recalled``; probabilities last."""
    name = name_of(equation.left)
    here = equation.place >= part.heading_at
    if equation.operator != "=" or name is None:
        restricts = equation.operator in (r"\in", ">", r"\ge") and is_figure(equation.right)
        return here and restricts and equation.is_inline and vocabulary.is_variable(equation.left)
    return (here or recalled or name.base not in _SIZES) and chooses_design(
        equation.left, equation.right, vocabulary
    )


def has_shares(link: Tree, part: Part) -> bool:
    """Whether anything suggests that the values of this section are 0 or 1."""
    coded = any(_codes(each.left, each.right) for each in part.equations)
    shares = any(node in (Letter("Q"), Letter("q")) for node in link.walk())
    return coded or shares or bool(cues.BINARY.search(" ".join((*part.titles[-2:], part.text))))


def _codes(left: Tree, right: Tree) -> bool:
    """``y_i = 1`` may be followed by "and 0 otherwise"; ``x = 0`` and ``n = 1`` are mere cases."""
    if (name := name_of(left)) and isinstance(right, Cases):
        return all(members(row)[0] in _BITS for row in right.rows)
    return name is not None and bool(name.below) and right == _BITS[1]


def two_valued(item: Link) -> Tree | None:
    """That the one variable of a link is 0 or 1."""
    names = {
        (x.name, len(x.indices))
        for x in item.claim.relation.walk()
        if isinstance(x, Symbol) and x.indices
    }
    if len({name for name, _ in names}) != 1:
        return None
    grouped = item.claim.layout.within is not None
    return parse(rf"{min(names)[0]}_{{{'hk' if grouped else 'k'}}} \in \{{0, 1\}}")
