"""The state in which one tree is read: what is bound around it, and what has been noticed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Self

from exactmm.errors import InputError
from exactmm.logic.terms import Formula, Term, Vector, unit
from exactmm.notation import Tree, to_unicode
from exactmm.reading import names
from exactmm.reading.scope import Scope

MOST_NODES = 50_000
DEEPEST_DEFINITION = 30


class NoMeaning(InputError):
    """A tree that was parsed, and cannot be given a meaning."""


class Variant(Enum):
    """Another reading of an ambiguous notation."""

    SQUARES_INSIDE = auto()
    OTHER_SOLIDUS = auto()
    INNER_SUM_IN_SAMPLE = auto()
    ONE_CASE = auto()


@dataclass
class Notes:
    """What was noticed on the way through a formula. Dictionaries serve as ordered sets."""

    conventions: dict[str, None] = field(default_factory=dict)
    constants: dict[tuple[str, int], None] = field(default_factory=dict)
    doubts: dict[str, Variant | None] = field(default_factory=dict)
    squares_outside: bool = False
    nodes: int = 0


@dataclass(frozen=True)
class Argument:
    """What a parameter stands for: a tree, to be read where the call was made."""

    tree: Tree
    caller: Reader


@dataclass(frozen=True)
class Reader(ABC):
    """``indices`` gives each bound letter its name in the terms, which is none of ``taken``.

    ``variables`` are bound by a supremum, quantifier or integral, and reach into definitions;
    ``arguments`` hold in one definition only. ``elsewhere`` are the indices free in the rest of the
    chain, and ``beside`` those free in this member. A bare vector has the index ``entry``.
    """

    scope: Scope
    notes: Notes = field(default_factory=Notes)
    variant: Variant | None = None
    indices: Mapping[str, str] = field(default_factory=dict)
    taken: frozenset[str] = frozenset()
    variables: Mapping[str, Argument | None] = field(default_factory=dict)
    arguments: Mapping[str, Argument] = field(default_factory=dict)
    elsewhere: frozenset[str] = frozenset()
    beside: frozenset[str] = frozenset()
    entry: str | None = None
    over_sample: bool = False
    over_draws: bool = False
    expanding: tuple[str, ...] = ()

    @abstractmethod
    def term(self, tree: Tree) -> Term: ...

    @abstractmethod
    def statement(self, tree: Tree) -> Formula: ...

    def index(self, tree: Tree) -> str | None:
        """The name in the terms of the unit that a tree is, if it is one."""
        found = names.index(tree, self.indices)
        return found and self.indices.get(found, found)

    def unused(self, letter: str) -> str:
        candidates = (f"{letter}{count or ''}" for count in range(len(self.taken) + 2))
        return next(name for name in candidates if name not in self.taken)

    def binding(self, letter: str) -> tuple[Self, str]:
        """The reader under a sum over this letter, and the name that its index gets."""
        name = self.unused(letter)
        inner = replace(self, indices={**self.indices, letter: name}, taken=self.taken | {name})
        return inner, name

    def over(self, name: str, value: Argument | None = None) -> Self:
        """The reader under a binder of this variable."""
        arguments = {key: each for key, each in self.arguments.items() if key != name}
        return replace(self, variables={**self.variables, name: value}, arguments=arguments)

    def inside(
        self, name: str, indices: Mapping[str, str], arguments: Mapping[str, Argument]
    ) -> Self:
        """The reader for the body of a definition."""
        if name in self.expanding:
            raise NoMeaning(f"the definition of {name} refers to itself")
        if len(self.expanding) > DEEPEST_DEFINITION:
            raise NoMeaning(f"definitions are nested more than {DEEPEST_DEFINITION} deep")
        passed = (i for each in arguments.values() for i in names.index_letters(each.tree))
        return type(self)(
            self.scope,
            self.notes,
            self.variant,
            indices,
            self.taken | {*indices.values(), *passed},
            self.variables,
            arguments,
            expanding=(*self.expanding, name),
        )

    def vector(self, tree: Tree) -> Vector:
        name = replace(self, taken=self.taken | set(names.index_letters(tree))).unused("i")
        return Vector(unit(name), self.entry_of(tree, name))

    def entry_of(self, tree: Tree, index: str) -> Term:
        return replace(self, entry=index, taken=self.taken | {index}).term(tree)

    def count(self) -> None:
        self.notes.nodes += 1
        if self.notes.nodes > MOST_NODES:
            raise NoMeaning(f"its definitions expand to over {MOST_NODES:,} parts; split the step")

    def convention(self, text: str) -> None:
        self.notes.conventions[text] = None

    def doubt(self, cause: str, variant: Variant | None = None) -> bool:
        """Note an ambiguity. Returns whether this is the pass that takes the other reading."""
        self.notes.doubts[cause] = variant
        return variant is not None and variant == self.variant


def unknown(tree: Tree, what: str = "is not defined") -> NoMeaning:
    return NoMeaning(f"{to_unicode(tree)} {what}")
