"""Where in a formula the reading is: what is bound there, and what has been noticed so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from exactmm.errors import InputError
from exactmm.logic import sorts
from exactmm.logic.sorts import DRAWS, UNITS, Sort
from exactmm.logic.substitution import fresh
from exactmm.logic.terms import Formula, IllSorted, Node, Term, Variable
from exactmm.notation import Tree, to_unicode
from exactmm.notation.syntax import Letter, Numeral, Scripted
from exactmm.reading.draws import drawn_by, is_draw
from exactmm.reading.names import Name, is_index_letter, letter_of
from exactmm.reading.vocabulary import Entry, Vocabulary

Read = TypeVar("Read")


class Unsettled(InputError):
    """A formula that parses, but has no meaning that could be checked.

    ``unknown`` is the name that it would take a definition of, if there is one.
    """

    def __init__(self, cause: str, unknown: Tree | None = None) -> None:
        super().__init__(cause)
        self.unknown = unknown


class Circular(Unsettled):
    """A definition that comes back to itself."""


@lru_cache(maxsize=1 << 12)
def quoted(tree: Tree) -> str:
    text = to_unicode(tree)
    return text if len(text) <= 60 else text[:59] + "…"


class Ambiguity(NamedTuple):
    """A place where notation has two readings: the one taken, and how to say which is meant.

    If both are in common use, ``other`` describes the second, and a link may hold by either.
    """

    convention: str
    cure: str
    other: str = ""


@dataclass
class Notes:
    """What one reading noticed. The dictionaries serve as ordered sets.

    ``constants`` are the undefined plain letters, and ``unknowns`` the other undefined names; the
    symbols that stand for those are ``opaque``. ``groups`` takes a free index that is used as an
    element to its group. The ``fixed`` symbols stand under a moment with nothing random.
    """

    conventions: dict[str, None] = field(default_factory=dict)
    constants: dict[Tree, None] = field(default_factory=dict)
    unknowns: dict[Tree, None] = field(default_factory=dict)
    opaque: set[str] = field(default_factory=set)
    entries: dict[Entry, None] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    labels: dict[str, None] = field(default_factory=dict)
    fixed: set[str] = field(default_factory=set)
    doubts: dict[str, None] = field(default_factory=dict)
    choices: dict[Ambiguity, None] = field(default_factory=dict)
    free_letters: dict[str, None] = field(default_factory=dict)
    has_numbered_sample: bool = False
    has_random_size: bool = False
    may_be_estimated: bool = False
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
    units, the ``numbered`` ones run from 1 to n. ``free`` names the free letters that are not units
    of the population. A ``lenient`` reading takes an undefined name for an unknown number.
    While ``sorting``, the reading only finds out which sort each free letter has. While
    ``comparing`` designs, a moment with a label is an unknown number.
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
    rivals: frozenset[Ambiguity] = frozenset()
    sampled: frozenset[str] = frozenset()
    numbered: frozenset[str] = frozenset()
    size_is_random: bool = False
    capitalised: tuple[str, ...] = ()
    probing: bool = False
    bound: frozenset[str] = frozenset()
    free: Mapping[str, str] = field(default_factory=dict)
    lenient: bool = False
    sorting: bool = False
    comparing: bool = False

    def term(self, tree: Tree) -> Term:
        return _sorted(self.readers.term, tree, self)

    def event(self, tree: Tree) -> Formula:
        """A formula about the units, sample and signs in force."""
        return _sorted(self.readers.event, tree, self)

    def statement(self, tree: Tree) -> Formula:
        """A formula that is claimed for all the units, samples and signs that it leaves free."""
        return _sorted(self.readers.statement, tree, self)

    def but(self, **changes: Any) -> "Scope":
        """As `dataclasses.replace`, which is too slow for the inner loop."""
        changed = object.__new__(Scope)
        vars(changed).update(vars(self), **changes)
        return changed

    def afresh(self) -> "Scope":
        return self.but(notes=Notes())

    def aside(self) -> "Scope":
        """For a trial reading, which leaves no notes but counts against the limit on work."""
        self.notes.steps += 1
        return self.but(notes=Notes(steps=self.notes.steps))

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

    def prefers(self, convention: str, cure: str, other: str = "") -> bool:
        """Whether to follow the convention here, as the first reading of a link always does."""
        self.notes.choices[choice := Ambiguity(convention, cure, other)] = None
        return choice not in self.rivals

    def is_index(self, tree: Tree) -> bool:
        if isinstance(tree, Numeral):
            return tree.digits.isdigit() and tree.digits[0] != "0"
        letter = letter_of(tree)
        known = letter in self.indices or letter in self.vocabulary.index_letters
        return known or is_index_letter(tree) or self._draw_in(tree) is not None

    def _draw_in(self, tree: Tree) -> Tree | None:
        """The j of k_j, under a design that makes draws."""
        match tree:
            case Scripted(base, Tree() as draw, None) if is_index_letter(base):
                numbered = isinstance(draw, Numeral)
                plain = letter_of(tree) in self.indices or (numbered and base != Letter("k"))
                if self.vocabulary.has_draws and not plain and self.is_index(draw):
                    return draw
        return None

    def index(self, tree: Tree) -> str:
        """The name of the unit that an index stands for."""
        if not self.is_index(tree):
            raise Unsettled(
                f"{quoted(tree)} is not an index; use i, j, k, l or one that a sum binds"
            )
        if draw := self._draw_in(tree):
            index = self.index(draw)
            if is_draw(index):
                return drawn_by(index)
            # A sum over units has numbered them already.
            is_unit = index in self.bound or "@" in index
            return index if is_unit else drawn_by(DRAWS.named(sorts.letter_of(index)))
        letter = quoted(tree)
        if letter not in self.indices and not isinstance(tree, Numeral):
            self.notes.free_letters[letter] = None
        return self.indices.get(letter) or self.free.get(letter, letter)

    def member(self, tree: Tree) -> str:
        """The index, or for a draw the unit that it gives."""
        index = self.index(tree)
        return drawn_by(index) if is_draw(index) else index

    def binding_index(self, letter: str, sort: Sort = UNITS) -> tuple["Scope", str]:
        used = {sorts.letter_of(each).lstrip("@") for each in self.taken}
        name = sort.named(fresh(letter, used))
        inner = self.with_indices({**self.indices, letter: name})
        return inner.but(bound=self.bound | {name}), name

    def with_indices(self, indices: Mapping[str, str]) -> "Scope":
        named = {each for index in indices.values() for each in sorts.lineage(index)}
        return self.but(indices=indices, taken=self.taken | named)

    def binding(self, values: Mapping[Name, Argument | Unknown]) -> "Scope":
        return self.but(bindings={**self.bindings, **values}) if values else self


def _sorted(read: Callable[[Tree, Scope], Read], tree: Tree, scope: Scope) -> Read:
    try:
        return read(tree, scope)
    except IllSorted as error:
        raise Unsettled(f"the indices of {quoted(tree)} do not fit together: {error}") from None
