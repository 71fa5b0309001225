"""What a document is made of, as far as its mathematics goes."""

import re
from dataclasses import dataclass, replace

from exactmm.documents.sentence import Sentence
from exactmm.notation.source import Source


@dataclass(frozen=True)
class Environment:
    """A theorem-like or proof environment. ``name`` is its heading in lower case."""

    name: str
    file: str
    line: int
    title: str | None = None
    label: str | None = None


@dataclass(frozen=True)
class Display:
    """Displayed mathematics. ``line`` is where it opens; ``environments`` start outermost.

    ``suppositions`` is the inline mathematics that its sentence puts after "if" or "suppose".
    """

    source: Source
    line: int
    labels: tuple[str, ...] = ()
    environments: tuple[Environment, ...] = ()
    cell: int | None = None
    suppositions: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Inline:
    """It ``explains`` the display before it if it stands in a clause such as "where $f = n/N$".

    It is ``supposed`` in a clause such as "if $n = N$".
    """

    source: Source
    explains: bool = False
    supposed: bool = False


@dataclass(frozen=True)
class Directive:
    """What follows ``exactmm:`` in a comment. One given from outside has the line 0."""

    text: str
    file: str
    line: int


@dataclass(frozen=True)
class Gap:
    """A part that could not be reached: a display that is never closed, a missing file."""

    cause: str
    file: str
    line: int


Block = Display | Inline | Directive | Gap

_EXPLANATION = re.compile(
    r"[\s,.;]*(where|here|in which|with|où|avec|donde|con|onde|wobei)\b", re.IGNORECASE
)
_END_OF_SENTENCE = re.compile(r"[.;](\s|$)|\n\s*\n")
_LONGEST_EXPLANATION = 200


class Blocks:
    """The blocks found so far, and the prose since the last display."""

    def __init__(self) -> None:
        self.found: list[Block] = []
        self.cell: int | None = None
        self._prose: list[str] | None = None
        self._sentence = Sentence()

    def prose(self, text: str) -> None:
        self._sentence.read(text)
        if self._prose is not None:
            self._prose.append(text)

    def add(self, block: Block) -> None:
        if isinstance(block, Inline) and self._sentence.supposes(block.source):
            block = replace(block, supposed=True)
            if (k := self._sentence.display) is not None and isinstance(
                x := self.found[k], Display
            ):
                self.found[k] = replace(x, suppositions=(*x.suppositions, block.source))
        if isinstance(block, Display):
            supposed = self._sentence.displayed(block.source, len(self.found))
            block, self._prose = replace(block, cell=self.cell, suppositions=supposed), []
        elif isinstance(block, Inline) and self._in_explanation():
            block = replace(block, explains=True)
            self.prose(block.source.text.rstrip()[-1])
        else:
            self._prose = None
        self.found.append(block)

    def _in_explanation(self) -> bool:
        if self._prose is None or len(self._prose) > _LONGEST_EXPLANATION:
            return False
        prose = "".join(self._prose)
        opening = _EXPLANATION.match(prose)
        return opening is not None and not _END_OF_SENTENCE.search(prose, opening.end())
