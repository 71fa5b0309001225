"""Whether a link that fails is one slip of the pen away from a link that holds.

Wrong meanings seldom leave a formula that close to an identity. So a slip bears the meanings out,
although no link holds thanks to them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any, cast

from exactmm.inference.glossary import respelled
from exactmm.inference.repair import GradedGuess
from exactmm.inference.trials import Grade, grade, relation_of, screened
from exactmm.notation import Tree
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Mark,
    Product,
    Quotient,
    Scripted,
    factors,
    product,
    rewritten,
)
from exactmm.reading import Item, Link, read_link
from exactmm.reading.names import TWO, UNITY, name_of

MOST_EDITS = 100
# Letters that are typed for one another.
_ALIKE = [tuple(map(Letter, each)) for each in ("ijklhg", "NnMm", "SsU", "xyz", "Yy")]
_SIZES = _ALIKE[1]
_OPPOSITE = {"+": "-", "-": "+"}

Change = Callable[[Tree], Iterator[Tree]]


def has_slip(attempt: GradedGuess) -> bool:
    link = next(x for x in attempt.items if grade(x) == Grade.FAILS)
    claimed, context = relation_of(link), attempt.context
    if not (context and isinstance(claimed, Infix) and claimed.operators == ("=",)):
        return False
    rest = link.tree.items[1:] if isinstance(link.tree, Listing) else ()
    rest += tuple(x for each in context.upcoming.given for x in (Mark(","), each))
    # An edit that only restates a definition says nothing of the meanings in it.
    defined = {(entry.head, entry.body) for entry in context.vocabulary.entries}
    names = tuple(entry.head for entry in context.vocabulary.entries if not entry.slots)
    others = (each for each in edits(claimed, names) if each.operands not in defined)
    edited = (Listing((each, *rest)) for each in islice(others, MOST_EDITS))
    return any(all(map(_holds, read_link(each, context))) for each in edited)


def _holds(item: Item) -> bool:
    return isinstance(item, Link) and not item.unsteady and bool(screened(item.claim))


def edits(claimed: Infix, defined: tuple[Tree, ...] = ()) -> Iterator[Infix]:
    """The relation with one small change, unless that makes its sides the same.

    >>> from exactmm.notation import parse, to_unicode
    >>> [to_unicode(each) for each in edits(parse("a + b = 2c^2"))]
    ['a − b = 2c²', 'a + b = c²', 'a + b = 2c', 'a + b = 2', 'a² + b = 2c²', 'a + b² = 2c²']
    """
    left, right = claimed.operands
    pen = _Pen(tuple(dict.fromkeys(claimed.walk())), defined)
    kinds = [
        [
            *((left, each) for each in _anywhere(right, change)),
            *((each, right) for each in _anywhere(left, change)),
        ]
        for change in (
            pen.swapped,
            _signed,
            _dropped,
            _squared,
            pen.sized,
            pen.scaled,
            pen.mistaken,
        )
    ]
    kinds.append([(left, each) for each in _throughout(right)])
    # One of each kind in turn, so that the limit cuts off no kind.
    mixed = (pair for row in zip_longest(*kinds) for pair in row if pair and pair[0] != pair[1])
    return (replace(claimed, operands=pair) for pair in dict.fromkeys(mixed))


def _anywhere(tree: Tree, change: Change) -> Iterator[Tree]:
    """The tree with a change at one place. A name is changed only as a whole."""
    yield from change(tree)
    parts = [] if name_of(tree) else list(tree.parts)
    for k, part in enumerate(parts):
        row = part if isinstance(part, tuple) else (part,)
        for place, child in enumerate(row):
            for new in _anywhere(child, change) if isinstance(child, Tree) else ():
                changed = (*row[:place], new, *row[place + 1 :]) if row is part else new
                yield replace(cast(Any, tree), **{tree.__match_args__[k]: changed})


@dataclass(frozen=True)
class _Pen:
    """The changes that use what is ``written`` elsewhere in the link, or has been ``defined``."""

    written: tuple[Tree, ...]
    defined: tuple[Tree, ...]

    def swapped(self, tree: Tree) -> Iterator[Tree]:
        for letter in dict.fromkeys(tree.walk()) if name_of(tree) else ():
            for other in (x for row in _ALIKE if letter in row for x in row if x != letter):
                if other in self.written or letter == Letter(other.name.swapcase()):
                    yield rewritten(tree, {letter: other}.get)

    def mistaken(self, tree: Tree) -> Iterator[Tree]:
        """A name for another of the same letter, as t for t̄."""
        if own := name_of(tree):
            yield from (x for x in self.defined if x != tree and _letter(x) == _letter(own.tree))

    def sized(self, tree: Tree) -> Iterator[Tree]:
        """1/N for n/N."""
        if isinstance(tree, Quotient) and tree.numerator == UNITY:
            below = tree.denominator
            yield from (Quotient(x, below) for x in _SIZES if x in self.written and x != below)

    def scaled(self, tree: Tree) -> Iterator[Tree]:
        sizes = (x for x in self.written if (name := name_of(x)) and name.base in _SIZES)
        for size in sizes if isinstance(tree, Product) else ():
            yield Product((*factors(tree), Mark(r"\cdot"), size))
            yield Product((*factors(tree), Mark("/"), size))


def _throughout(side: Tree) -> Iterator[Tree]:
    """The population for the sample, or the other way round, wherever it stands."""
    for old, new in (("S", "s"), ("s", "S"), ("S", "U"), ("U", "S"), ("s", "U")):
        if (swapped := respelled(side, **{old: new})) != side:
            yield swapped


def _letter(name: Tree) -> Tree:
    return next((x for x in name.walk() if isinstance(x, Letter)), name)


def _signed(tree: Tree) -> Iterator[Tree]:
    if isinstance(tree, Infix) and tree.level == "sum":
        for k, sign in enumerate(signs := tree.operators):
            yield replace(tree, operators=(*signs[:k], _OPPOSITE.get(sign, sign), *signs[k + 1 :]))


def _dropped(tree: Tree) -> Iterator[Tree]:
    """A factor less; or n for n − 1, and the other way round."""
    row = tree.factors if isinstance(tree, Product) else ()
    yield from (product(row[:k] + row[k + 1 :]) for k in range(len(row)))
    if isinstance(tree, Infix) and tree.level == "sum" and tree.operands[1:] == (UNITY,):
        yield tree.operands[0]
    elif (name := name_of(tree)) and name.base in _SIZES:
        yield Bracket("(", Infix("sum", (tree, UNITY), ("-",)), ")")


def _squared(tree: Tree) -> Iterator[Tree]:
    match tree:
        case Scripted(base, below, above) if above in (TWO, None) and not isinstance(base, Mark):
            yield Scripted(base, below, None if above else TWO) if below else base
        case Letter():
            yield Scripted(tree, None, TWO)
