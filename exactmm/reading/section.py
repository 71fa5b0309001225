"""A context that was found for part of a document, and is not written in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Section:
    """Directives that stand for what was inferred, as if they were written just before ``line``.

    Those that begin with ``section`` are the whole context of what follows; any others add to it.
    ``key`` survives inserted lines, moved sections and edits to right-hand sides. ``evidence`` has
    the lines that bear a directive out.
    """

    file: str
    line: int
    title: str
    key: str
    directives: tuple[str, ...]
    evidence: Mapping[str, tuple[int, ...]] = field(default_factory=dict, compare=False)
