r"""The text of a paper as it was audited: its formulas in order, and fingerprints of its words.

An outline has a heading for each part of the paper, and under it a row for each formula or
reference. A row starts with the fingerprints of the words before it, and ends with the id of the
line that the formula states:

    statement lemma 5d41402abc4b2a76
      0b1c2d3e $ \pi_i>0 % setting/positive
      9f8e7d6c $$ V(\hat t)\ge 0 % lemma/bound
      1a2b3c4d @ theorem-1
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from exactmm.proofs.proof import Line
from exactmm.reading import Context

# What may stand in place of a line's id.
CITED, NOTATION = "cited", "notation"

_ROW = re.compile(r"\s+((?:[0-9a-f]{8} ?)*)(?:(\$\$?|@) (.*?)(?: % (\S+)( optional)?)?)?")


class Kind(StrEnum):
    WORDS = ""
    INLINE = "$"
    DISPLAY = "$$"
    REFERENCE = "@"


@dataclass(frozen=True, eq=False)
class EditionPart:
    """A ``statement``, a ``proof``, some of the ``setup``, or ``other`` text.

    ``owner`` is the id of its result, or of the setting. ``wording`` is a statement's fingerprint.
    """

    kind: str
    owner: str
    wording: str = ""


@dataclass(frozen=True, eq=False)
class EditionEntry:
    """``text`` is a formula, the fingerprint of some words, or the result that is referred to.

    A formula that ``states`` nothing is only named in passing. A proof can do without one that is
    ``optional``.
    """

    part: EditionPart
    kind: Kind
    text: str
    states: str = ""
    optional: bool = False


@dataclass(frozen=True)
class Mention:
    """How to read a formula of the running text that is not a whole line as it stands.

    It is put in ``frame`` at ``#``, and the formula before or after it at ``#<`` or ``#>``. Each
    key of ``glosses`` is replaced by its value. ``known`` goes without saying. A ``remark`` need
    only be true, and a ``case`` holds to the end of its paragraph.
    """

    line: Line
    frame: str = "#"
    glosses: Mapping[str, str] = field(default_factory=dict)
    known: str = ""
    remark: bool = False
    case: bool = False


@dataclass(frozen=True)
class Edition:
    r"""``mentions`` go by the ids that the outline uses; the next three by the id of an owner.

    A new formula is read in its owner's ``contexts``, if that is not the proof's own. Where a proof
    constructs what the paper leaves open, ``variants`` defines it otherwise, and a changed formula
    must hold then too. ``own_letters`` mean something else elsewhere, so they may be renamed by
    themselves, and so may a letter with one of the ``labels`` for a subscript: D_\pi is not D.

    A formula with a free letter may take for ``granted`` what the words say of it, and any formula
    what is listed under the empty name.
    """

    outline: str
    mentions: Mapping[str, Mention] = field(default_factory=dict)
    contexts: Mapping[str, Context] = field(default_factory=dict)
    variants: Mapping[str, Sequence[str]] = field(default_factory=dict)
    own_letters: Mapping[str, Sequence[str]] = field(default_factory=dict)
    labels: Sequence[str] = ()
    granted: Mapping[str, Sequence[Line]] = field(default_factory=dict)

    @cached_property
    def entries(self) -> tuple[EditionEntry, ...]:
        return tuple(_entries(self.outline))

    @cached_property
    def parts(self) -> tuple[EditionPart, ...]:
        return tuple(dict.fromkeys(entry.part for entry in self.entries))

    @cached_property
    def formulas(self) -> list[EditionEntry]:
        return [entry for entry in self.entries if entry.kind in (Kind.INLINE, Kind.DISPLAY)]

    @cached_property
    def displayed(self) -> list[str]:
        """The ids of the lines that the paper displays, in its order."""
        return [entry.states for entry in self.entries if entry.kind == Kind.DISPLAY]


def outline(entries: Iterable[EditionEntry]) -> str:
    """The text from which `Edition.entries` are read."""
    text, part = "", None
    for entry in entries:
        if entry.part is not part:
            part = entry.part
            text = f"{text.rstrip()}\n\n{f'{part.kind} {part.owner} {part.wording}'.strip()}\n "
        text += f" {entry.kind} {entry.text}" if entry.kind else f" {entry.text}"
        text += f" % {entry.states}" * bool(entry.states) + " optional" * entry.optional
        text += "\n " * bool(entry.kind)
    return text.strip() + "\n"


def _entries(text: str) -> Iterator[EditionEntry]:
    part = EditionPart("other", "")
    for row in filter(None, text.splitlines()):
        if (found := _ROW.fullmatch(row)) is None:
            part = EditionPart(*row.split())
            continue
        words, kind, formula, states, optional = found.groups("")
        yield from (EditionEntry(part, Kind.WORDS, each) for each in words.split())
        if kind:
            yield EditionEntry(part, Kind(kind), formula, states, bool(optional))
