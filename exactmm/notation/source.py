"""A piece of text that remembers the line of each character, and how TeX divides it."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Source:
    """Mathematics with its macros expanded and its comments removed.

    ``lines`` holds pairs (offset, line), by increasing offset from 0: the text from that offset to
    the next was typed on that line. A macro's expansion has the line where the macro was used.

    >>> source = Source.of("a\\n= b", "notes.tex", 7)
    >>> source.line_at(source.text.index("="))
    8
    """

    text: str
    file: str
    lines: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, text: str, file: str = "<formula>", line: int = 1) -> Self:
        """Text as it was typed, starting on this line."""
        return cls.joined(((row, line + k) for k, row in enumerate(_rows(text))), file)

    @classmethod
    def joined(cls, pieces: Iterable[tuple[str, int]], file: str) -> Self:
        """Pieces of text, each with its line."""
        texts: list[str] = []
        lines: list[tuple[int, int]] = []
        offset = 0
        for text, line in pieces:
            if not lines or lines[-1][1] != line:
                lines.append((offset, line))
            texts.append(text)
            offset += len(text)
        return cls("".join(texts), file, tuple(lines) or ((0, 1),))

    @property
    def line(self) -> int:
        """The line of the first character that is not white space."""
        return self.line_at(len(self.text) - len(self.text.lstrip()))

    def line_at(self, offset: int) -> int:
        after = bisect_right(self.lines, offset, key=lambda entry: entry[0])
        return self.lines[max(after - 1, 0)][1]


def tex_scanner(*wholes: str) -> re.Pattern[str]:
    r"""What matches one of TeX's tokens, a command or a character, or else one of these patterns.

    >>> print(*tex_scanner("<=").findall(r"\pi_i\,<=1"))
    \pi _ i \, <= 1
    """
    return re.compile("|".join((*wholes, r"\\[A-Za-z@]+", r"\\.", ".")), re.DOTALL)


def _rows(text: str) -> list[str]:
    *rows, last = text.split("\n")
    return [row + "\n" for row in rows] + [last] * bool(last or not rows)
