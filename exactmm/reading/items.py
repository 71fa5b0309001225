"""What reading a display yields: one item for each link of each chain."""

from dataclasses import dataclass

from exactmm.logic.claims import Claim
from exactmm.notation import Tree


@dataclass(frozen=True)
class Doubt:
    """A reason why the author may have meant something else, and what, if that is known.

    A link counts as refuted only if each of its doubts has a rival, and that is refuted too.
    """

    cause: str
    rival: Claim | None = None


@dataclass(frozen=True)
class Link:
    """A claim to check, with the context's assumptions and design but without its provisos.

    ``constants`` are the undefined letters that were read as arbitrary numbers.
    ``squared_inside`` is the same claim with E[X²] wherever E[X]² was written.
    """

    line: int
    tree: Tree
    claim: Claim
    conventions: tuple[str, ...] = ()
    constants: tuple[str, ...] = ()
    squared_inside: Claim | None = None
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True)
class Definition:
    line: int
    tree: Tree


@dataclass(frozen=True)
class Undefined:
    """Parsed, but without a meaning that could be checked."""

    line: int
    tree: Tree
    message: str


@dataclass(frozen=True)
class Unreadable:
    line: int
    tree: Tree
    message: str


@dataclass(frozen=True)
class Skipped:
    """Claims nothing exact."""

    line: int
    tree: Tree
    message: str


Item = Link | Definition | Undefined | Unreadable | Skipped
