"""Syntax trees: what a formula looks like, before anything is known of what it means.

Whether ``f(x)`` is a product, or how far a sum reaches, depends on what has been defined. So a
`Product` is just a row of factors, and a summation sign is one of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, ClassVar, Literal
from weakref import WeakValueDictionary


class _Shared(type):
    """Equal trees are one object, so that to compare or hash them costs nothing."""

    _living: ClassVar[WeakValueDictionary[object, Any]] = WeakValueDictionary()

    def __call__(cls, *parts: Any, **named: Any) -> Any:
        if named or (tree := cls._living.get((cls, parts))) is None:
            tree = super().__call__(*parts, **named)
            tree = cls._living.setdefault((cls, tree.parts), tree)
        return tree


class Tree(metaclass=_Shared):
    __match_args__: tuple[str, ...]

    @property
    def parts(self) -> tuple[Any, ...]:
        return tuple([getattr(self, name) for name in self.__match_args__])

    @cached_property
    def _children(self) -> tuple[Tree, ...]:
        groups = (part if type(part) is tuple else (part,) for part in self.parts)
        return tuple(x for group in groups for x in group if isinstance(x, Tree))

    @cached_property
    def _descendants(self) -> tuple[Tree, ...]:
        found, stack = [], list(self._children[::-1])
        while stack:
            found.append(tree := stack.pop())
            stack += tree._children[::-1]
        return tuple(found)

    @property
    def children(self) -> Iterator[Tree]:
        return iter(self._children)

    def walk(self) -> Iterator[Tree]:
        """Every node, parents first and from left to right."""
        return chain((self,), self._descendants)

    def __reduce__(self) -> tuple[type[Tree], tuple[Any, ...]]:
        return type(self), self.parts


@dataclass(frozen=True, eq=False)
class Numeral(Tree):
    digits: str


@dataclass(frozen=True, eq=False)
class Letter(Tree):
    r"""A Latin or Greek letter, as in LaTeX: ``y``, ``\pi``."""

    name: str


@dataclass(frozen=True, eq=False)
class Word(Tree):
    """A name set upright, such as Var or min, or words that stand in place of a term."""

    text: str


@dataclass(frozen=True, eq=False)
class Mark(Tree):
    r"""A sign with no operands of its own: ``\sum``, ``\dots``, a comma, a solidus."""

    name: str


@dataclass(frozen=True, eq=False)
class Prose(Tree):
    """Words between formulas."""

    text: str


@dataclass(frozen=True, eq=False)
class Styled(Tree):
    """An accent or a font."""

    command: str
    body: Tree


@dataclass(frozen=True, eq=False)
class Scripted(Tree):
    base: Tree
    below: Tree | None
    above: Tree | None


@dataclass(frozen=True, eq=False)
class Bracket(Tree):
    opening: str
    body: Tree
    closing: str


@dataclass(frozen=True, eq=False)
class Quotient(Tree):
    numerator: Tree
    denominator: Tree


@dataclass(frozen=True, eq=False)
class Choose(Tree):
    upper: Tree
    lower: Tree


@dataclass(frozen=True, eq=False)
class Root(Tree):
    body: Tree


@dataclass(frozen=True, eq=False)
class Factorial(Tree):
    body: Tree


@dataclass(frozen=True, eq=False)
class Product(Tree):
    """Factors side by side, with the multiplication and division signs between them."""

    factors: tuple[Tree, ...]


@dataclass(frozen=True, eq=False)
class Prefix(Tree):
    """A sign or a negation."""

    operator: str
    body: Tree


@dataclass(frozen=True, eq=False)
class Infix(Tree):
    """Operands with operators of one precedence between them."""

    level: Literal["sum", "relation", "given", "and", "or", "implication"]
    operands: tuple[Tree, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Listing(Tree):
    """Formulas with punctuation or prose around them."""

    items: tuple[Tree, ...]


@dataclass(frozen=True, eq=False)
class Quantified(Tree):
    quantifier: str
    range: Tree
    body: Tree


@dataclass(frozen=True, eq=False)
class Cases(Tree):
    """Each row is a `Listing` of a value and its conditions."""

    rows: tuple[Tree, ...]


@dataclass(frozen=True, eq=False)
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

    return change(tree) or type(tree)(*map(visit, tree.parts))
