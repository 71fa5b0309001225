"""What has been defined and declared so far."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from exactmm.logic.terms import DesignClass
from exactmm.notation import Tree
from exactmm.notation.syntax import Letter, Mark, Scripted
from exactmm.reading.names import (
    OUTCOME,
    PI,
    SAMPLE_SIZE,
    Name,
    indexed_letters,
    is_index_letter,
    name_of,
)


@dataclass(frozen=True, eq=False)
class Entry:
    r"""A definition, kept as it was written and read afresh at each use.

    ``slots`` are the labels of the name that stand for any unit. Of the ``arguments``, those in
    ``parameters`` stand for anything, and the others are part of the name, as in
    ``\hat V(\hat t)``. ``tail`` holds the later factors of a name such as ``P_V D``.

    Where ``conditions`` fail, ``otherwise`` holds. An entry with no body has a ``caveat`` that says
    why. One with a body and a caveat is tentative: it refutes nothing, and gives way to another.
    ``rival`` is a second body, met later in the prose.
    """

    name: Name
    body: Tree | None
    slots: tuple[Tree, ...] = ()
    arguments: tuple[Tree, ...] = ()
    parameters: tuple[Tree, ...] = ()
    tail: tuple[Tree, ...] = ()
    conditions: tuple[Tree, ...] = ()
    otherwise: "Entry | None" = None
    caveat: str = ""
    rival: Tree | None = None

    @property
    def signature(self) -> tuple[object, ...]:
        """What two definitions of the same thing have in common."""
        labels = tuple(None if label in self.slots else label for label in self.name.labels)
        fixed = tuple(None if each in self.parameters else each for each in self.arguments)
        return self.name.base, len(self.name.below), labels, fixed, self.tail


@dataclass(frozen=True)
class Vocabulary:
    design: DesignClass = DesignClass.ANY
    entries: tuple[Entry, ...] = ()
    signs: frozenset[Name] = frozenset()
    estimators: frozenset[Name] = frozenset()
    arbitrary: frozenset[tuple[Name, int]] = frozenset()
    priors: tuple[tuple[Name, Tree], ...] = ()
    ranges: tuple[tuple[Name, Tree], ...] = ()
    indexed: frozenset[Tree] = frozenset()
    squares_inside: bool = False
    bounds_inside: bool = False

    @property
    def has_fixed_size(self) -> bool:
        return self.design in (DesignClass.FIXED_SIZE, DesignClass.SRS)

    @cached_property
    def numbers_sample(self) -> bool:
        """Whether a definition sums from 1 to n, so that y_i may be the value of the i-th draw."""
        nodes = (node for entry in self.entries if entry.body for node in entry.body.walk())
        sums = (node for node in nodes if isinstance(node, Scripted) and node.base == Mark(r"\sum"))
        return any(node.above == SAMPLE_SIZE for node in sums)

    def is_arbitrary(self, name: Name) -> bool:
        return (name.family, len(name.below)) in self.arbitrary

    def is_variable(self, tree: Tree) -> bool:
        """Whether this is y_k, or a like letter that is in use and has been left arbitrary."""
        name = name_of(tree)
        if name is None or name.above or len(name.below) != 1 or not is_index_letter(*name.below):
            return False
        in_use = isinstance(name.base, Letter) and name.base in self.indexed | {OUTCOME}
        defined = any(entry.slots for entry in self.entries_for(name.base))
        return in_use and not defined and name.base not in (PI, Letter("I"))

    def is_data(self, tree: Tree) -> bool:
        """Whether this is an arbitrary x_k or y_k, to which a value gives a case and no name."""
        return self.is_variable(tree) and next(tree.children) in set(map(Letter, "xXyY"))

    def defining(self, entry: Entry) -> "Vocabulary":
        kept = tuple(old for old in self.entries if old.signature != entry.signature)
        written = (entry.name.tree, *([entry.body] if entry.body else []))
        arbitrary = self.arbitrary - {(entry.name.family, len(entry.name.below))}
        arbitrary = arbitrary if entry.slots == entry.name.below else self.arbitrary
        return replace(self, entries=(*kept, entry), arbitrary=arbitrary).noting(*written)

    def noting(self, *trees: Tree) -> "Vocabulary":
        """Remember which letters carry an index here, and so are vectors when they stand bare."""
        letters = indexed_letters(trees)
        return self if letters <= self.indexed else replace(self, indexed=self.indexed | letters)

    def entries_for(self, base: Tree) -> list[Entry]:
        """The definitions of names with this letter, the latest first."""
        return self._by_base.get(base, [])

    @cached_property
    def _by_base(self) -> dict[Tree, list[Entry]]:
        found = defaultdict(list)
        for entry in reversed(self.entries):
            found[entry.name.base].append(entry)
        return found
