"""TeX's view of a text: a stream of tokens, onto which a macro can push its expansion."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exactmm.notation.source import Source, tex_scanner

_TOKEN = tex_scanner(r"%[^\n]*(?:\n(?![ \t]*\n))?", r"\n\s*\n")


class TexToken(NamedTuple):
    """``depth`` counts the macros that it came out of. A ``final`` token is never expanded."""

    text: str
    line: int
    depth: int = 0
    final: bool = False

    @property
    def is_comment(self) -> bool:
        return self.text.startswith("%")

    @property
    def is_word(self) -> bool:
        return self.text.startswith("\\") and self.text[-1].isalpha()

    @property
    def environment(self) -> str:
        """The name, without its star, if this is a whole ``\\begin{name}`` or ``\\end{name}``."""
        is_whole = self.text.startswith((r"\begin{", r"\end{"))
        return self.text.partition("{")[2].rstrip("*}") if is_whole else ""

    @property
    def is_blank_line(self) -> bool:
        return self.text.startswith("\n") and len(self.text) > 1


class Tokens:
    def __init__(self, source: Source, offset: int = 0) -> None:
        self.source = source
        self.offset = offset
        self.pending: list[TexToken] = []

    @property
    def line(self) -> int:
        return self.source.line_at(self.offset - 1)

    def next(self) -> TexToken | None:
        if self.pending:
            return self.pending.pop()
        if not (match := _TOKEN.match(self.source.text, self.offset)):
            return None
        self.offset = match.end()
        return TexToken(match[0], self.source.line_at(match.start()))

    def next_whole(self) -> TexToken | None:
        """The next token, with ``\\begin{name}`` and ``\\end{name}`` each as one."""
        token = self.next()
        if token and token.text in (r"\begin", r"\end") and self.accept("{"):
            return token._replace(text=f"{token.text}{{{as_text(self.until(['}']))}}}")
        return token

    def within(self, tokens: Sequence[TexToken]) -> "Tokens":
        """A stream of just these tokens, from the same file."""
        stream = Tokens(self.source, len(self.source.text))
        stream.push(tokens)
        return stream

    def push(self, tokens: Sequence[TexToken]) -> None:
        self.pending.extend(reversed(tokens))

    def skip(self, pattern: re.Pattern[str]) -> str:
        """Pass over raw text that matches here, and return it."""
        match = None if self.pending else pattern.match(self.source.text, self.offset)
        if not match:
            return ""
        self.offset = match.end()
        return match[0]

    def accept(self, text: str, *, spaces: bool = True) -> bool:
        """Take this token if it is the next one but for spaces."""
        offset, waiting = self.offset, len(self.pending)
        passed: list[TexToken] = []
        while token := self.next():
            if token.text == text:
                return True
            passed.append(token)
            if not (spaces and token.text.isspace()) or token.is_blank_line:
                break
        self.offset = offset
        self.push(passed[:waiting])
        return False

    def argument(self) -> list[TexToken]:
        """The next token, or the inside of the next group."""
        while (token := self.next()) and (token.text.isspace() or token.is_comment):
            if token.is_blank_line:
                self.push([token])
                return []
        if token is None:
            return []
        return self.until(["}"]) if token.text == "{" else [token]

    def optional(self) -> list[TexToken] | None:
        return self.until(["]"]) if self.accept("[") else None

    def until(self, delimiter: Sequence[str]) -> list[TexToken]:
        """The tokens up to a delimiter outside braces. The delimiter is dropped."""
        taken: list[TexToken] = []
        depth, size = -delimiter[:-1].count("{"), len(delimiter)
        while token := self.next():
            if token.is_comment:
                continue
            taken.append(token)
            if depth <= 0 and [each.text for each in taken[-size:]] == list(delimiter):
                return taken[:-size]
            depth += (token.text == "{") - (token.text == "}")
        raise Unclosed("".join(delimiter))


class Unclosed(Exception):
    """The text ended before the delimiter that is the argument of this exception."""


def tokenize(text: str, line: int = 1) -> list[TexToken]:
    return [TexToken(piece, line) for piece in _TOKEN.findall(text)]


def as_source(tokens: Iterable[TexToken], file: str) -> Source:
    pieces: list[tuple[str, int]] = []
    after_word = False
    for token in tokens:
        # Expansion can put a letter straight after a command; they must not merge.
        space = " " if after_word and token.text[0].isalpha() else ""
        pieces.append((space + token.text, token.line))
        after_word = token.is_word
    return Source.joined(pieces, file)


def as_text(tokens: Iterable[TexToken]) -> str:
    return as_source(tokens, "").text.strip()
