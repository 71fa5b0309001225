"""Tokens, and the error that points at one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactmm.errors import InputError

MAX_NESTING = 40
MAX_LENGTH = 20_000

# The kinds of token that can end an operand, and those that can begin one.
ENDS = frozenset({"NUMBER", "LETTER", "WORD", "MARK", "CLOSE", "RBRACE", "BANG", "PRIME", "END"})
BEGINS = frozenset(
    {
        "NUMBER",
        "LETTER",
        "WORD",
        "MARK",
        "OPEN",
        "LBRACE",
        "STYLE",
        "FRAC",
        "BINOM",
        "SQRT",
        "CASES",
    }
)

_CLOSER = {"OPEN": "CLOSE", "LBRACE": "RBRACE", "CASES": "END"}


class NotationError(InputError):
    """A formula that cannot be parsed."""


class Token(NamedTuple):
    """``text`` is the usual spelling, and for a token of kind BAD, what is wrong."""

    kind: str
    text: str
    line: int


def partners(tokens: Sequence[Token]) -> dict[int, int]:
    """The position of the closing bracket for each opening one that has it."""
    found, waiting = {}, list[int]()
    for position, token in enumerate(tokens):
        if token.kind in _CLOSER:
            waiting.append(position)
        elif token.kind in _CLOSER.values():
            while token.kind != "CLOSE" and waiting and tokens[waiting[-1]].kind == "OPEN":
                waiting.pop()
            if waiting and _CLOSER[tokens[waiting[-1]].kind] == token.kind:
                found[waiting.pop()] = position
    return found


def outer(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """The tokens outside brackets one by one, and each bracketed stretch as a whole."""
    closing, position = partners(tokens), 0
    while position < len(tokens):
        end = closing.get(position, position) + 1
        yield tokens[position:end]
        position = end


def spelled(tokens: Sequence[Token]) -> str:
    """LaTeX for these tokens, to show what could not be parsed."""
    return joined([_spelling(token) for token in tokens])


def _spelling(token: Token) -> str:
    if token.kind == "BAD":
        return token.text.partition(" ")[0]
    return rf"\text{{{token.text}}}" if token.kind in ("WORD", "PROSE") else token.text


def joined(pieces: Sequence[str]) -> str:
    """Pieces of LaTeX in a row, with a space wherever a command would run into a letter."""
    text = ""
    for piece in pieces:
        runs_on = text.rpartition("\\")[2].isalpha() and "\\" in text and piece[:1].isalpha()
        text += " " * runs_on + piece
    return text
