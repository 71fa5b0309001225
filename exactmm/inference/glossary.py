"""The settings and the meanings of symbols that `glossary.txt` lists."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib.resources import files

from exactmm.notation import Tree, parse, to_latex
from exactmm.notation.syntax import Letter, factors, members, rewritten
from exactmm.reading.names import name_of

WILDCARD = Letter(r"\omega")


@dataclass(frozen=True)
class Setting:
    """A design, and the letters that an author uses with it."""

    design: str
    sign: str = ""
    definitions: tuple[str, ...] = ()

    @cached_property
    def family(self) -> str:
        return self.design.partition("(")[0]

    @property
    def has_clusters(self) -> bool:
        return self.family in ("cluster", "two-stage")

    @cached_property
    def has_arms(self) -> bool:
        return self.family == "two-arm" or any("Y_i(1)" in each for each in self.definitions)

    @cached_property
    def headings(self) -> frozenset[str]:
        """The headings of the glossary whose rows hold here."""
        return frozenset({"units", "arms" if self.has_arms else "", self.family})


@dataclass(frozen=True)
class Row:
    head: Tree
    text: str
    headings: frozenset[str]

    @cached_property
    def body(self) -> Tree:
        return parse(self.text)

    @cached_property
    def is_wild(self) -> bool:
        """Whether it is for any letter, and so says nothing in favour of this one."""
        return WILDCARD in self.head.walk()

    @cached_property
    def variables(self) -> str:
        """Which of y and x the row is written in."""
        letters = {to_latex(x).lower() for part in (self.head, self.body) for x in part.walk()}
        return "".join(each for each in "yx" if each in letters)


def _lines() -> Iterator[tuple[str, str]]:
    heading = ""
    for line in (files(__package__) / "glossary.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            heading = line.strip("[]")
        elif line and not line.startswith("#"):
            yield heading, line


@cache
def settings() -> tuple[Setting, ...]:
    """From the most general to the narrowest."""
    parted = (
        re.split(r" \|(?: |$)", line, maxsplit=2) for kind, line in _lines() if kind == "settings"
    )
    return tuple(
        Setting(design, sign, tuple(filter(None, "".join(rest).split("; "))))
        for design, sign, *rest in parted
    )


@cache
def rows() -> tuple[Row, ...]:
    found = []
    for heading, line in _lines():
        if heading != "settings":
            heads, _, body = line.partition(" = ")
            found += [Row(x, body, frozenset(heading.split())) for x in members(parse(heads))]
    return tuple(found)


def base_of(head: Tree) -> Tree | None:
    """The letter of a name with its accents, by which names are looked up. Sets share one."""
    name = name_of(factors(head)[0])
    return name.base if name else None


@lru_cache(maxsize=1 << 8)
def _spelled(y: str, x: str) -> dict[Tree | None, list[tuple[int, Tree, Row]]]:
    """The rows by the bases of their names, with these letters for the variables."""
    letters = {"y": y, "Y": y.upper(), "x": x, "X": x.upper()}
    found: dict[Tree | None, list[tuple[int, Tree, Row]]] = {}
    for place, row in enumerate(rows()):
        head = respelled(row.head, **letters)
        found.setdefault(base_of(head), []).append((place, head, row))
    return found


@lru_cache(maxsize=1 << 12)
def respelled(tree: Tree, **letters: str) -> Tree:
    new: dict[Tree, Tree] = {Letter(old): Letter(each) for old, each in letters.items()}
    return rewritten(tree, new.get)


def rows_like(
    name: Tree, setting: Setting, variables: Sequence[tuple[str, str]]
) -> Iterator[tuple[Tree, Row, tuple[str, str]]]:
    """The rows whose names have this one's letter: each name, its row, and the letters y and x."""
    base = base_of(name)
    letter = base or base_of(next(name.children, name))
    found = []
    for order, pair in enumerate(variables):
        listed = _spelled(*pair)
        for place, head, row in (
            *listed.get(base, ()),
            *(listed.get(WILDCARD, ()) if base else ()),
        ):
            if row.headings & setting.headings and (order == 0 or row.variables):
                # A name with no y in it says nothing about which variable is meant.
                unsure = order * (head == row.head)
                found.append(((row.is_wild, unsure, place, order), head, row, pair))
    for _, head, row, pair in sorted(found, key=lambda each: each[0]):
        if not row.is_wild:
            yield head, row, pair
        elif letter and (base is None or isinstance(letter, Letter)):
            yield rewritten(head, lambda x: letter if x == WILDCARD else None), row, pair
