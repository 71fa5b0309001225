"""All that a document has settled so far: its design class, definitions and declarations."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from exactmm.logic.terms import DesignClass
from exactmm.notation import Tree
from exactmm.notation.tokens import Token

Key = tuple[str, int]


@dataclass(frozen=True)
class Meaning:
    """A definition. Its body is read where it is used; without one, the symbol is only named."""

    parameters: tuple[str, ...]
    body: Tree | None


@dataclass(frozen=True)
class Scope:
    """``values`` are keyed by name and number of indices; ``phrases`` are names of two factors.

    ``tail`` is the last member of the last chain, and ``held`` a chain that is still running on.
    """

    design: DesignClass = DesignClass.ANY
    values: Mapping[Key, Meaning] = field(default_factory=dict)
    phrases: Mapping[str, Meaning] = field(default_factory=dict)
    functions: Mapping[str, Meaning] = field(default_factory=dict)
    propositions: Mapping[str, Meaning] = field(default_factory=dict)
    boxes: Mapping[str, Tree] = field(default_factory=dict)
    arbitrary: frozenset[Key] = frozenset()
    described: frozenset[Key] = frozenset()
    signs: frozenset[str] = frozenset()
    estimators: frozenset[str] = frozenset()
    priors: Mapping[str, Tree] = field(default_factory=dict)
    ranges: Mapping[str, Tree] = field(default_factory=dict)
    assumptions: tuple[Tree, ...] = ()
    squares_inside: bool = False
    tail: Tree | None = None
    held: tuple[Token, ...] = ()

    @property
    def fixed_size(self) -> bool:
        return self.design in (DesignClass.FIXED_SIZE, DesignClass.SRS)
