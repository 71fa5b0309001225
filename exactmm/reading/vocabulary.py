"""What has been defined and declared so far."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

from exactmm.logic.settings import FLAT, WITH_REPLACEMENT, DesignClass, Layout
from exactmm.notation import Tree
from exactmm.notation.syntax import Bracket, Letter, Mark, Scripted, Word, listing, product
from exactmm.reading.dots import written_in_full
from exactmm.reading.names import (
    OUTCOME,
    PI,
    SAMPLE_SIZE,
    Name,
    indexed_letters,
    is_index_letter,
    letter_of,
    name_of,
    pattern,
    upper_limits,
)

# The body of a name that stands for an arbitrary number, as a plain letter does.
CONSTANT = Word("constant")
_RANGES = frozenset(map(Letter, "USsCNnMm"))


class Origin(IntEnum):
    """Where a definition comes from. Of two that fit a name equally, the greater holds."""

    CUSTOM = 0  # the design's, unless the document says otherwise
    DOCUMENT = 1
    DESIGN = 2
    SECTION = 3
    DECLARED = 4


@dataclass(frozen=True)
class Entry:
    r"""A definition, kept as it was written and read afresh at each use.

    ``slots`` are the labels of the name that stand for any unit. Of the ``arguments``, those in
    ``parameters`` stand for anything, and the others are part of the name, as in
    ``\hat V(\hat t)``. ``tail`` holds the later factors of a name such as ``P_V D``.

    Where ``conditions`` fail, ``otherwise`` holds. An entry with no body has a ``caveat`` that says
    why. One with a body and a caveat is tentative: it refutes nothing, and gives way to another.
    The label of a brace gives way to a later label.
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
    origin: Origin = Origin.DOCUMENT
    is_label: bool = False

    def __hash__(self) -> int:
        return hash((self.name.base, self.body))

    @cached_property
    def head(self) -> Tree:
        """The left side of the definition."""
        given = (Bracket("(", listing(self.arguments), ")"),) if self.arguments else ()
        return product((self.name.tree, *given, *self.tail))

    @cached_property
    def groups(self) -> frozenset[Tree]:
        """The slots that name what a sum ranges over, as the i of U_i does, and so are groups."""
        signs = (x for x in self.body.walk() if isinstance(x, Scripted)) if self.body else ()
        limits = (x for sign in signs if sign.base == Mark(r"\sum") for x in sign.walk())
        named = (name_of(x) for x in limits if isinstance(x, Scripted))
        ranges = (x for x in named if x and len(x.below) == 1 and x.base in _RANGES)
        return frozenset(name.below[0] for name in ranges).intersection(self.slots)

    @cached_property
    def signature(self) -> tuple[object, ...]:
        """What two definitions of the same thing have in common."""
        labels = tuple(None if label in self.slots else label for label in self.name.labels)
        fixed = tuple(None if each in self.parameters else each for each in self.arguments)
        return self.name.base, len(self.name.below), labels, fixed, self.tail


@dataclass(frozen=True)
class Vocabulary:
    """``limits`` pairs the letters that sums have bound with the numbers that they ran up to."""

    design: DesignClass = DesignClass.ANY
    layout: Layout = FLAT
    entries: tuple[Entry, ...] = ()
    signs: frozenset[Name] = frozenset()
    estimators: frozenset[Name] = frozenset()
    arbitrary: frozenset[tuple[Name, int]] = frozenset()
    priors: tuple[tuple[Name, Tree], ...] = ()
    ranges: tuple[tuple[Name, Tree], ...] = ()
    indexed: frozenset[Tree] = frozenset()
    limits: frozenset[tuple[Tree, Tree]] = frozenset()
    squares_inside: bool = False
    bounds_inside: bool = False

    @property
    def has_fixed_size(self) -> bool:
        return self.design in (DesignClass.FIXED_SIZE, DesignClass.SRS)

    @property
    def has_draws(self) -> bool:
        return self.design == DesignClass.SRS or self.is_replaced

    @property
    def is_replaced(self) -> bool:
        return self.design in WITH_REPLACEMENT or self.layout.within in WITH_REPLACEMENT

    @cached_property
    def index_letters(self) -> frozenset[str]:
        """The letters besides i, j, k and l that are indices even where no sum binds them."""
        of_groups = {"stratified": "gh", "systematic": "r"}.get(self.layout.name, "")
        bound = (letter_of(letter) for letter, _ in self.limits)
        return frozenset({*of_groups, *filter(None, bound)})

    @cached_property
    def bounds(self) -> frozenset[Name]:
        """The names that sums run up to, which therefore count something."""
        return frozenset(pattern(name) for _, top in self.limits if (name := name_of(top)))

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
        lasting = entry.origin in (Origin.DOCUMENT, Origin.DECLARED)
        kept = tuple(
            old
            for old in self.entries
            if old.signature != entry.signature
            or (
                old.origin in (Origin.CUSTOM, Origin.DESIGN)
                if lasting
                else old.origin != entry.origin
            )
        )
        written = (entry.name.tree, *([entry.body] if entry.body else []))
        arbitrary = self.arbitrary - {(entry.name.family, len(entry.name.below))}
        arbitrary = arbitrary if entry.slots == entry.name.below else self.arbitrary
        return replace(self, entries=(*kept, entry), arbitrary=arbitrary).noting(*written)

    def noting(self, *trees: Tree) -> "Vocabulary":
        """Remember which letters carry an index here, and so are vectors when they stand bare."""
        letters = self.indexed.union(*map(indexed_letters, trees))
        limits = self.limits.union(*(upper_limits(written_in_full(x)) for x in trees))
        if letters <= self.indexed and limits <= self.limits:
            return self
        return replace(self, indexed=letters, limits=limits)

    def without(self, *origins: Origin) -> "Vocabulary":
        return replace(self, entries=tuple(x for x in self.entries if x.origin not in origins))

    def entries_for(self, base: Tree) -> list[Entry]:
        """The definitions of names with this letter, the strongest and then the latest first."""
        return self._by_base.get(base, [])

    @cached_property
    def _by_base(self) -> dict[Tree, list[Entry]]:
        found = defaultdict(list)
        for entry in sorted(self.entries, key=lambda entry: entry.origin)[::-1]:
            found[entry.name.base].append(entry)
        return found
