"""Where in a formula the reading is: what is bound there, and what has been noticed so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from exactmm.errors import InputError
from exactmm.logic.substitution import fresh
from exactmm.logic.terms import Formula, Node, Term, Variable
from exactmm.notation import Tree, to_unicode
from exactmm.notation.syntax import Numeral
from exactmm.reading.names import Name, is_index_letter, letter_of
from exactmm.reading.vocabulary import Entry, Vocabulary


class Unsettled(InputError):
    """A formula that parses, but has no meaning that could be checked."""


class Circular(Unsettled):
    """A definition that comes back to itself."""


def quoted(tree: Tree) -> str:
    text = to_unicode(tree)
    return text if len(text) <= 60 else text[:59] + "…"


class Choice(NamedTuple):
    """A place where notation has two readings: the one taken, and how to say which is meant."""

    convention: str
    cure: str


@dataclass
class Notes:
    """What one reading noticed. The dictionaries serve as ordered sets."""

    conventions: dict[str, None] = field(default_factory=dict)
    constants: dict[Tree, None] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)
    choices: dict[Choice, None] = field(default_factory=dict)
    free_letters: dict[str, None] = field(default_factory=dict)
    has_numbered_sample: bool = False
    has_random_size: bool = False
    steps: int = 0
    expansions: dict[object, Term] = field(default_factory=dict)
    measures: dict[Node, tuple[int, int, int]] = field(default_factory=dict)

    def kept(self) -> "Notes":
        """What still stands when the same link is read again."""
        return Notes(conventions=self.conventions, doubts=self.doubts)


class Readers(NamedTuple):
    """The three readings of a tree, which call one another through here."""

    term: Callable[[Tree, "Scope"], Term]
    event: Callable[[Tree, "Scope"], Formula]
    statement: Callable[[Tree, "Scope"], Formula]


@dataclass(frozen=True)
class Argument:
    """What was given for a parameter. Its use says if it is a number, a vector or an estimator."""

    tree: Tree
    scope: "Scope"


@dataclass(frozen=True)
class Unknown:
    """A letter that a quantifier or a bound has made arbitrary, whatever it meant outside."""

    name: str


@dataclass(frozen=True)
class Scope:
    """``indices`` takes each bound letter to the name of its unit; ``taken`` has all such names.

    ``elsewhere`` has the letters that are free somewhere in the chain. ``rivals`` are the choices
    to make the other way. While ``probing``, a sum with no index binds none. The
    ``capitalised`` letters stand for their capitals where they have an index. Of the ``sampled``
    units, the ``numbered`` ones run from 1 to n.
    """

    vocabulary: Vocabulary
    readers: Readers
    notes: Notes = field(default_factory=Notes)
    indices: Mapping[str, str] = field(default_factory=dict)
    taken: frozenset[str] = frozenset()
    bindings: Mapping[Name, Argument | Unknown] = field(default_factory=dict)
    quantified: frozenset[Variable] = frozenset()
    expanding: tuple[Entry, ...] = ()
    elsewhere: frozenset[str] = frozenset()
    rivals: frozenset[Choice] = frozenset()
    sampled: frozenset[str] = frozenset()
    numbered: frozenset[str] = frozenset()
    size_is_random: bool = False
    capitalised: tuple[str, ...] = ()
    probing: bool = False

    def term(self, tree: Tree) -> Term:
        return self.readers.term(tree, self)

    def event(self, tree: Tree) -> Formula:
        """A formula about the units, sample and signs in force."""
        return self.readers.event(tree, self)

    def statement(self, tree: Tree) -> Formula:
        """A formula that is claimed for all the units, samples and signs that it leaves free."""
        return self.readers.statement(tree, self)

    def afresh(self) -> "Scope":
        return replace(self, notes=Notes())

    def aside(self) -> "Scope":
        """For a trial reading, which leaves no notes but counts against the limit on work."""
        self.notes.steps += 1
        return replace(self, notes=Notes(steps=self.notes.steps))

    def convention(self, text: str) -> None:
        self.notes.conventions[text] = None

    def doubt(self, cause: str) -> None:
        self.notes.doubts[cause] = None

    def unless_drawn(self, convention: str) -> None:
        """A reading that is in doubt only where the document numbers the units of its sample."""
        if self.notes.has_numbered_sample or self.vocabulary.numbers_sample:
            self.doubt(convention)
        else:
            self.convention(convention)

    def prefers(self, convention: str, cure: str) -> bool:
        """Whether to follow the convention here, as the first reading of a link always does."""
        self.notes.choices[choice := Choice(convention, cure)] = None
        return choice not in self.rivals

    def is_index(self, tree: Tree) -> bool:
        if isinstance(tree, Numeral):
            return tree.digits.isdigit() and tree.digits[0] != "0"
        return letter_of(tree) in self.indices or is_index_letter(tree)

    def index(self, tree: Tree) -> str:
        """The name of the unit that an index stands for."""
        if not self.is_index(tree):
            raise Unsettled(
                f"{quoted(tree)} is not an index; use i, j, k, l or one that a sum binds"
            )
        letter = to_unicode(tree)
        if letter not in self.indices and not isinstance(tree, Numeral):
            self.notes.free_letters[letter] = None
        return self.indices.get(letter, letter)

    def binding_index(self, letter: str) -> tuple["Scope", str]:
        name = fresh(letter, self.taken)
        return self.with_indices({**self.indices, letter: name}), name

    def with_indices(self, indices: Mapping[str, str]) -> "Scope":
        return replace(self, indices=indices, taken=self.taken | set(indices.values()))

    def binding(self, values: Mapping[Name, Argument | Unknown]) -> "Scope":
        return replace(self, bindings={**self.bindings, **values}) if values else self
