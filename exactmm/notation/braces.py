r"""The parts of a formula that are given a name, as in ``\underbrace{a+b}_{A}``."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from exactmm.notation.commands import ANNOTATED
from exactmm.notation.groups import Braced, Item, grouped
from exactmm.notation.lexer import tokens_in
from exactmm.notation.parser import parse_tokens
from exactmm.notation.roles import on_one_line
from exactmm.notation.source import Source
from exactmm.notation.syntax import Letter, Mark, Product, Tree, Word
from exactmm.notation.tokens import NotationError


@lru_cache(maxsize=1 << 10)
def named_parts(source: Source) -> tuple[tuple[Tree, Tree], ...]:
    r"""Each label with the part that it names. The n under a run of n terms names nothing.

    >>> named_parts(Source.of(r"\underbrace{2}_{A} + \underbrace{1+\dots+1}_{n}"))
    ((Letter(name='A'), Numeral(digits='2')),)
    """
    found = []
    for label, part in _braces(grouped(source)) if "brace" in source.text else ():
        with suppress(NotationError):
            name, body = (parse_tokens(on_one_line(tokens_in(x))) for x in (label, part))
            if Mark(r"\dots") not in body.walk() and not _is_in_words(name):
                found.append((name, body))
    return tuple(found)


def _is_in_words(label: Tree) -> bool:
    if isinstance(label, Product):
        return all(isinstance(factor, Letter) for factor in label.factors)
    return isinstance(label, Word) and not label.text.isupper()


def _braces(items: Sequence[Item]) -> Iterator[tuple[list[Item], list[Item]]]:
    row = [item for item in items if item.text not in (" ", r"\limits")]
    for position, item in enumerate(row):
        rest = row[position + 1 : position + 5]
        if isinstance(item, Braced):
            yield from _braces(item.items)
        elif item.text in ANNOTATED and rest[2:] and rest[1].text in ("_", "^"):
            command = rest[2].text.startswith((r"\text", r"\math"))
            yield rest[2 : 3 + command], rest[:1]
