"""One display read under a guess, and how each of its links fares on a few exact instances."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from exactmm.errors import InputError
from exactmm.finite import screen
from exactmm.inference.meanings import Meaning
from exactmm.inference.outline import PlacedDisplay
from exactmm.logic.claims import Claim
from exactmm.logic.settings import DesignClass
from exactmm.logic.terms import DESIGN, ZERO, Relation
from exactmm.notation import Tree, parse, to_latex
from exactmm.notation.syntax import Listing
from exactmm.reading import Context, Item, Link, Undefined, read_display

_ALL_SAMPLED = (parse("n"), parse("|U|"))
_BOTH_SIZES = {parse("|U_i|"), parse("|S_i|")}


class Grade(IntEnum):
    OPEN = 0  # it has no meaning yet
    UNSURE = 1  # no instance gives it a value
    FAILS = 2
    HOLDS = 3
    SILENT = 4  # it claims nothing, or no context would help


@dataclass(frozen=True)
class Guess:
    """What is said before one display: names forgotten and defined, and conditions on its links."""

    meanings: tuple[Meaning, ...] = ()
    given: tuple[Tree, ...] = ()
    forgotten: tuple[Tree, ...] = ()
    squares_inside: bool = False
    signs: tuple[Tree, ...] = ()

    def __add__(self, other: "Guess") -> "Guess":
        return Guess(
            tuple(dict.fromkeys(self.meanings + other.meanings)),
            tuple(dict.fromkeys(self.given + other.given)),
            tuple(dict.fromkeys(self.forgotten + other.forgotten)),
            self.squares_inside or other.squares_inside,
            self.signs + other.signs,
        )

    @property
    def directives(self) -> list[str]:
        return [
            *(f"forget {to_latex(name)}" for name in self.forgotten),
            *(f"signs {to_latex(letter)}" for letter in self.signs),
            *(f"here let {meaning.text}" for meaning in self.meanings),
            *(f"given {to_latex(condition)}" for condition in self.given),
            *["squares inside"] * self.squares_inside,
        ]

    def without(self, meaning: Meaning) -> "Guess":
        return replace(self, meanings=tuple(x for x in self.meanings if x != meaning))


def obeying(context: Context, directives: list[str]) -> Context | None:
    try:
        for directive in directives:
            context = _obeying(context, directive)
    except InputError:
        return None
    return context


@lru_cache(maxsize=1 << 11)
def _obeying(context: Context, directive: str) -> Context:
    return context.directive(directive)


@lru_cache(maxsize=1 << 11)
def read(
    passage: PlacedDisplay, context: Context, only: Tree | None = None
) -> tuple[tuple[Item, ...], Context]:
    source, following = passage.display.source, passage.following
    return read_display(source, context, following=following, lenient=True, only=only)


def relation_of(item: Item) -> Tree:
    """The two members of an item with their sign, and without its conditions."""
    return item.tree.items[0] if isinstance(item.tree, Listing) else item.tree


def grade(item: Item) -> Grade:
    if not isinstance(item, Link):
        return Grade.OPEN if isinstance(item, Undefined) else Grade.SILENT
    outcome = screened(item.claim)
    if outcome or any(x.convention and x.rival and screened(x.rival) for x in item.doubts):
        return Grade.OPEN if item.unsteady or _is_census(item) else Grade.HOLDS
    if item.is_opaque:
        return Grade.OPEN
    return Grade.UNSURE if outcome is None else Grade.FAILS


def _is_census(link: Link) -> bool:
    """Whether a link holds because all is sampled: whole groups, or n units of as many."""
    bodies = {entry.body for entry in link.uses}
    if link.claim.layout.within == DesignClass.ALL and bodies >= _BOTH_SIZES:
        return True
    whole = link.claim.design == DesignClass.ANY and DESIGN in link.claim.relation.free
    return whole and _ALL_SAMPLED in {(x.head, x.body) for x in link.uses} and says_nothing(link)


def says_nothing(link: Link) -> bool:
    """Whether both sides of a link that holds are zero, though neither is written so."""
    left, _, right = link.claim.relation.parts
    zero = replace(link.claim, relation=Relation(left, "=", ZERO))
    return ZERO not in (left, right) and bool(screened(zero))


@lru_cache(maxsize=1 << 12)
def screened(claim: Claim) -> bool | None:
    return screen(claim)
