"""Syntax trees: what a formula looks like, before anything is known of what it means.

Whether ``f(x)`` is a product, or how far a sum reaches, depends on what has been defined. So a
`Product` is just a row of factors, and a summation sign is one of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal


class Tree:
    __match_args__: tuple[str, ...]

    @property
    def children(self) -> Iterator[Tree]:
        for name in self.__match_args__:
            part = getattr(self, name)
            yield from (
                x for x in (part if type(part) is tuple else (part,)) if isinstance(x, Tree)
            )

    def walk(self) -> Iterator[Tree]:
        """Every node, parents first and from left to right."""
        stack: list[Tree] = [self]
        while stack:
            yield (tree := stack.pop())
            stack.extend(reversed(list(tree.children)))


@dataclass(frozen=True)
class Numeral(Tree):
    digits: str


@dataclass(frozen=True)
class Letter(Tree):
    r"""A Latin or Greek letter, as in LaTeX: ``y``, ``\pi``."""

    name: str


@dataclass(frozen=True)
class Word(Tree):
    """A name set upright, such as Var or min, or words that stand in place of a term."""

    text: str


@dataclass(frozen=True)
class Mark(Tree):
    r"""A sign with no operands of its own: ``\sum``, ``\dots``, a comma, a solidus."""

    name: str


@dataclass(frozen=True)
class Prose(Tree):
    """Words between formulas."""

    text: str


@dataclass(frozen=True)
class Styled(Tree):
    """An accent or a font."""

    command: str
    body: Tree


@dataclass(frozen=True)
class Scripted(Tree):
    base: Tree
    below: Tree | None
    above: Tree | None


@dataclass(frozen=True)
class Bracket(Tree):
    opening: str
    body: Tree
    closing: str


@dataclass(frozen=True)
class Quotient(Tree):
    numerator: Tree
    denominator: Tree


@dataclass(frozen=True)
class Choose(Tree):
    upper: Tree
    lower: Tree


@dataclass(frozen=True)
class Root(Tree):
    body: Tree


@dataclass(frozen=True)
class Factorial(Tree):
    body: Tree


@dataclass(frozen=True)
class Product(Tree):
    """Factors side by side, with the multiplication and division signs between them."""

    factors: tuple[Tree, ...]


@dataclass(frozen=True)
class Prefix(Tree):
    """A sign or a negation."""

    operator: str
    body: Tree


@dataclass(frozen=True)
class Infix(Tree):
    """Operands with operators of one precedence between them."""

    level: Literal["sum", "relation", "given", "and", "or", "implication"]
    operands: tuple[Tree, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class Listing(Tree):
    """Formulas with punctuation or prose around them."""

    items: tuple[Tree, ...]


@dataclass(frozen=True)
class Quantified(Tree):
    quantifier: str
    range: Tree
    body: Tree


@dataclass(frozen=True)
class Cases(Tree):
    """Each row is a `Listing` of a value and its conditions."""

    rows: tuple[Tree, ...]


@dataclass(frozen=True)
class Unparsed(Tree):
    """Source text that has no tree."""

    text: str


PUNCTUATION = frozenset({",", ";", ":", r"\quad", r"\forall"})


def is_separator(tree: Tree) -> bool:
    return isinstance(tree, Prose) or (isinstance(tree, Mark) and tree.name in PUNCTUATION)


def members(tree: Tree) -> tuple[Tree, ...]:
    """The formulas of a list, or the one formula that is not a list."""
    items = tree.items if isinstance(tree, Listing) else (tree,)
    return tuple(item for item in items if not is_separator(item))


def factors(tree: Tree) -> tuple[Tree, ...]:
    return tree.factors if isinstance(tree, Product) else (tree,)


def product(row: tuple[Tree, ...]) -> Tree:
    return row[0] if len(row) == 1 else Product(row)


def listing(parts: tuple[Tree, ...]) -> Tree:
    """The parts with commas between them."""
    items = tuple(each for part in parts for each in (Mark(","), part))[1:]
    return items[0] if len(items) == 1 else Listing(items)


def relation(left: Tree, operator: str, right: Tree) -> Infix:
    return Infix("relation", (left, right), (operator,))


def rewritten(tree: Tree, change: Callable[[Tree], Tree | None]) -> Tree:
    """The tree with each outermost part replaced for which ``change`` gives a tree."""

    def visit(part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple(map(visit, part))
        return rewritten(part, change) if isinstance(part, Tree) else part

    return change(tree) or type(tree)(*(visit(getattr(tree, x)) for x in tree.__match_args__))
