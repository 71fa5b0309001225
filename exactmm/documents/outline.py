"""Collecting a document's blocks in order, each with the environments and the cell around it."""

import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from exactmm.documents.blocks import (
    Block,
    Display,
    Environment,
    Gap,
    Heading,
    Inline,
    Reference,
    RunningText,
)
from exactmm.notation.source import Source

THEOREMS = (
    *("theorem", "proposition", "lemma", "corollary", "conjecture", "claim", "proof", "abstract"),
    *("definition", "assumption", "remark", "example", "exercise", "solution"),
)

_ROW = re.compile(r"\n\s*\n|[^\n]+|\n")


class Outline:
    """The blocks found so far. Words wait here until a formula or a break ends their run.

    ``after_gap`` says whether the present paragraph already has a gap.
    """

    def __init__(self) -> None:
        self.found: list[Block] = []
        self.cell: int | None = None
        self.environments: tuple[Environment, ...] = ()
        self.in_preamble = False
        self._words: list[str] = []
        self._file, self._first_line, self._last_line = "", 0, 0
        self._opens_paragraph = True
        self._heading: int | None = None
        self._passed_over: dict[str, list[Gap]] = {}
        self.after_gap = False

    def add(self, block: Block) -> None:
        if isinstance(block, Display | Inline | Reference):
            block = replace(block, environments=self.environments)
        if isinstance(block, Display | Inline):
            block = replace(block, cell=self.cell)
        self.after_gap |= isinstance(block, Gap)
        if self._heading is None:
            self._end_run()
            if self._opens_paragraph and isinstance(block, Display | Inline | Reference):
                self.found.append(RunningText("", block.file, block.line, True, self.environments))
                self._opens_paragraph = False
        elif isinstance(block, Inline):
            self._words.append(f"${block.source.text}$")
        self.found.append(block)

    def text(self, source: Source, start: int, end: int) -> None:
        """Running text that is free of markup, and may hold blank lines."""
        for row in _ROW.finditer(source.text, start, end):
            if row[0].count("\n") > 1:
                self.paragraph()
            else:
                self.words(row[0], source.file, source.line_at(row.start()))

    def words(self, text: str, file: str, line: int) -> None:
        """Running text from one line."""
        if self._heading is not None:
            self._words.append(text)
            return
        if self._opens_paragraph and not self._words:
            text = text.lstrip()
        if self.in_preamble or not text:
            return
        if file != self._file or line < self._last_line:
            self._end_run()
        if not self._words:
            self._file, self._first_line, self._last_line = file, line, line
        self._words.append("\n" * (line - self._last_line) + text.replace("\n", " "))
        self._last_line = line

    def paragraph(self) -> None:
        """What comes next opens a paragraph, a list item or a row of a table."""
        if self._heading is None:
            self._end_run()
            self._opens_paragraph, self.after_gap = True, False

    def open_heading(self, level: int, file: str, line: int) -> None:
        """The words that follow are its title, until it is closed."""
        self.close_heading()
        self.paragraph()
        self._heading = len(self.found)
        self.found.append(Heading("", level, file, line))

    def close_heading(self) -> None:
        if self._heading is not None and isinstance(heading := self.found[self._heading], Heading):
            self.found[self._heading] = replace(heading, title=" ".join(self._taken().split()))
        self._heading = None

    def enter(self, environment: Environment) -> None:
        self.paragraph()
        self.environments += (environment,)

    def leave(self) -> None:
        self.paragraph()
        self.environments = self.environments[:-1]

    def label(self, label: str) -> None:
        """Give the innermost environment its label, in the blocks already found in it too."""
        if not self.environments or self.environments[-1].label is not None:
            return
        *outer, before = self.environments
        self.environments = (*outer, replace(before, label=label))
        depth = len(self.environments)
        for k in reversed(range(len(self.found))):
            if isinstance(block := self.found[k], Display | Inline | RunningText | Reference):
                if block.environments[depth - 1 : depth] != (before,):
                    break
                around = self.environments + block.environments[depth:]
                self.found[k] = replace(block, environments=around)

    def passed_over(self, gaps: Iterable[Gap]) -> None:
        """Gaps that are known only after the text around them has been read."""
        for gap in gaps:
            self._passed_over.setdefault(gap.file, []).append(gap)

    def finished(self) -> Iterator[Block]:
        self.close_heading()
        self.paragraph()
        waiting = {
            file: deque(sorted(gaps, key=lambda gap: gap.line))
            for file, gaps in self._passed_over.items()
        }
        for block in self.found:
            while (gaps := waiting.get(block.file)) and gaps[0].line < block.line:
                yield gaps.popleft()
            yield block
        yield from chain.from_iterable(waiting.values())

    def _end_run(self) -> None:
        if (text := self._taken()).strip():
            place = self._file, self._first_line
            self.found.append(RunningText(text, *place, self._opens_paragraph, self.environments))
            self._opens_paragraph = False

    def _taken(self) -> str:
        text, self._words = "".join(self._words), []
        return unicodedata.normalize("NFC", re.sub(r"[ \t]+(\n?)", lambda m: m[1] or " ", text))
