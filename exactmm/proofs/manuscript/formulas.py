"""A formula as a row of tokens: its letters, its shape, and how like another it is."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from exactmm.notation import NotationError
from exactmm.notation.alphabet import FUNCTIONS
from exactmm.notation.lexer import tokenize
from exactmm.notation.source import Source
from exactmm.notation.tokens import Token, outer, spelled

Tokens = tuple[Token, ...]
Profile = Counter[tuple[str, ...]]

INDICES = ("i", "j", "k", "l", r"\ell")
_LAYOUT = ("GAP", "AMP", "ROW")
_SYNONYMS = (
    *(((sign, "+", r"\infty"), rf"{sign}\infty") for sign in ("<", r"\to")),
    ((r"\{", r"\pm", "1", r"\}"), r"\{-1,1\}"),
    (("^", "{", r"\star", "}"), "^{*}"),
)
_NUMBER_SETS = {rf"\mathbb{{{letter}}}" for letter in "NZQRC"}


@lru_cache(maxsize=1024)
def tokens_of(source: Source) -> Tokens:
    """Without the punctuation at its end. There are none if it cannot be split into tokens."""
    try:
        tokens = tokenize(source)
    except NotationError:
        return ()
    while tokens and tokens[-1].kind in ("SEP", *_LAYOUT):
        tokens.pop()
    found = tuple(tokens)
    for old, new in _SYNONYMS:
        if set(old) <= {token.text for token in found}:
            found = replaced(found, old, tuple(tokenize(Source.of(new))))
    return found


@lru_cache(maxsize=2048)
def written(text: str) -> Tokens:
    return tokens_of(Source.of(text))


def latex(tokens: Tokens) -> str:
    r"""
    >>> print(latex(written(r"\min \left( 1, c r_{i} \right)")))
    \min(1,cr_i)
    """
    named = (
        x._replace(kind="", text=f"\\{x.text}") if f"\\{x.text}" in FUNCTIONS else x for x in tokens
    )
    return re.sub(r"([_^])\{(\w)\}", r"\1\2", spelled([*named]))


def source_of(tokens: Tokens, file: str) -> Source:
    return Source.joined(((spelled([token]) + " ", token.line) for token in tokens), file)


def symbols(tokens: Tokens) -> Iterator[tuple[Tokens, str]]:
    r"""Each token by itself, but a letter with its accent; and its name if it is a letter.

    >>> [name for _, name in symbols(written(r"\widehat T_s \in \mathbb R")) if name]
    ['\\hat{T}', 's']
    """
    position, integrates = 0, any(token.text == r"\int" for token in tokens)
    while position < len(tokens):
        kinds = tuple(token.kind for token in tokens[position : position + 4])
        styled = kinds == ("STYLE", "LBRACE", "LETTER", "RBRACE")
        stretch = tokens[position : position + (4 if styled else 1)]
        name = spelled(stretch) if styled or kinds[0] == "LETTER" else ""
        differential = integrates and name == "d" and kinds[1:2] == ("LETTER",)
        yield stretch, "" if name in _NUMBER_SETS or differential else name
        position += len(stretch)


@lru_cache(maxsize=1024)
def shape(tokens: Tokens) -> tuple[str, ...]:
    """What no renaming of letters changes."""
    return tuple("x" if name else spelled(each) for each, name in symbols(bare(tokens)))


def spelling(tokens: Tokens) -> tuple[str, ...]:
    return tuple(token.text for token in bare(tokens))


def gist(tokens: Tokens) -> tuple[str, ...]:
    """The spelling, with one letter for every index."""
    return tuple("i" if text in INDICES else text for text in spelling(tokens))


def bare(tokens: Tokens) -> Tokens:
    return tuple(token for token in tokens if token.kind not in _LAYOUT)


def is_relation(tokens: Tokens) -> bool:
    return any(stretch[0].kind == "REL" for stretch in outer(tokens))


def likeness(first: Tokens, second: Tokens) -> float:
    """From 0 to 1: the share of tokens, and of neighbouring pairs, that two formulas share."""
    ours, theirs = _profile(first), _profile(second)
    return 2 * (ours & theirs).total() / (ours.total() + theirs.total() or 1)


def replaced(tokens: Tokens, old: Sequence[str], new: Tokens) -> Tokens:
    """With ``new`` wherever the tokens are spelled ``old``."""
    texts, found, position = [token.text for token in tokens], list[Token](), 0
    while position < len(tokens):
        here = texts[position : position + len(old)] == list(old)
        found += on_line(new, tokens[position].line) if here else [tokens[position]]
        position += len(old) if here else 1
    return tuple(found)


def on_line(tokens: Tokens, line: int) -> Tokens:
    return tuple(token._replace(line=line) for token in tokens)


@lru_cache(maxsize=4096)
def _profile(tokens: Tokens) -> Profile:
    texts = [text for text in gist(tokens) if text not in ("{", "}", ",")]
    return Counter([*zip(texts), *pairwise(texts)])
