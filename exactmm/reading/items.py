"""What reading a display yields: one item for each link of each chain."""

from dataclasses import dataclass

from exactmm.logic.claims import Claim
from exactmm.notation import Tree
from exactmm.reading.vocabulary import Entry


@dataclass(frozen=True)
class Doubt:
    """A reason why the author may have meant something else, and what, if that is known.

    A link counts as refuted only if each of its doubts has a rival, and that is refuted too. A
    rival with a ``convention`` is as good a reading as the first: the link holds if that does.
    Under a ``suspect`` doubt, a link that fails is still likely to be wrong.
    """

    cause: str
    rival: Claim | None = None
    convention: str = ""
    suspect: bool = False


@dataclass(frozen=True)
class Link:
    """A claim to check, with the context's assumptions and design but without its provisos.

    ``constants`` are the undefined letters that were read as arbitrary numbers.
    ``squared_inside`` is the same claim with E[X²] wherever E[X]² was written. ``diagonal`` is
    the case of equal indices, where a written range includes it. The ``unsteady`` letters are read
    as constants but stand only under means, so that the claim may hold by accident.
    ``unknowns`` are the undefined names as they were written; if one is no
    plain letter, the link ``is_opaque``. ``uses`` has the definitions that it rests on.
    """

    line: int
    tree: Tree
    claim: Claim
    conventions: tuple[str, ...] = ()
    constants: tuple[str, ...] = ()
    squared_inside: Claim | None = None
    doubts: tuple[Doubt, ...] = ()
    diagonal: Claim | None = None
    unsteady: tuple[str, ...] = ()
    is_opaque: bool = False
    unknowns: tuple[Tree, ...] = ()
    uses: tuple[Entry, ...] = ()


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
    unknowns: tuple[Tree, ...] = ()
    uses: tuple[Entry, ...] = ()


@dataclass(frozen=True)
class Supposed:
    """A hypothesis that a display states."""

    line: int
    tree: Tree
    message: str = "it is taken as a hypothesis, and not checked"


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


Item = Link | Definition | Supposed | Undefined | Unreadable | Skipped
