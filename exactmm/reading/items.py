"""What a display is found to hold. Each item has a line and a tree that can be printed."""

from dataclasses import dataclass

from exactmm.logic.claims import Claim
from exactmm.notation import Tree


@dataclass(frozen=True)
class Doubt:
    """Something else that the author may have meant; ``rival`` is that reading, if it has one."""

    cause: str
    rival: Claim | None


@dataclass(frozen=True)
class Link:
    """One relation of a chain. ``squared_inside`` is its claim if E[X]² meant E[X²]."""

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
class _Remark:
    line: int
    tree: Tree
    message: str


class Undefined(_Remark):
    """Parsed, but some part of it has no known meaning."""


class Unreadable(_Remark):
    """Not parsed."""


class Skipped(_Remark):
    """It makes no exact claim."""


Item = Link | Definition | Undefined | Unreadable | Skipped
