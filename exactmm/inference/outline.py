"""A document as sections, each with its displays, its inline formulas and the words around them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from exactmm.documents import Block, Directive, Display, Gap, Heading, Inline, RunningText
from exactmm.inference import cues
from exactmm.notation import NotationError, Tree
from exactmm.notation.layout import Clause, clauses
from exactmm.notation.source import Source
from exactmm.notation.syntax import Infix, Unparsed, relation
from exactmm.reading.displays import tokens_of
from exactmm.reading.lists import written_out

_END = re.compile(r"[.?!](?:\s|$)")
_RELATION = re.compile(r"[=≔<>≤≥≠∈]|\\(in|ge|le|ne|gt|lt|colon|triangleq|equiv)")
_FIGURE = re.compile(r"[^=]{1,12}=\s*\d+\W*")
_MOST_SUPPOSITIONS = 4
_LONGEST_LEAD = 400


@dataclass(frozen=True, eq=False)
class Equation:
    """A relation of two members that stands at ``place`` among the blocks.

    ``follows`` is the first member of its chain, if that is not ``left``.
    """

    left: Tree
    operator: str
    right: Tree
    place: int
    line: int
    is_inline: bool
    follows: Tree | None = None
    is_supposed: bool = False

    @property
    def tree(self) -> Tree:
        return relation(self.left, self.operator, self.right)


@dataclass(eq=False)
class PlacedDisplay:
    """A display, the words that lead up to it, and what its sentence supposes."""

    display: Display
    place: int
    lead: str = ""
    sentence: str = ""
    supposed: list[Tree] = field(default_factory=list)
    following: Source | None = None
    trees: tuple[Tree, ...] = ()


@dataclass(eq=False)
class Part:
    """What stands from one heading or directive on. ``titles`` start with the outermost."""

    start: int
    titles: tuple[str, ...] = ()
    key: str = ""
    text: str = ""
    directives: list[Directive] = field(default_factory=list)
    passages: list[PlacedDisplay] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    heading_at: int = 0
    end: int = 0

    @property
    def title(self) -> str:
        return self.titles[-1] if self.titles else ""


def outline(blocks: Sequence[Block]) -> list[Part]:
    parts, headings = [Part(0)], list[Heading]()
    for place, block in enumerate(blocks):
        part = parts[-1]
        if isinstance(block, Heading):
            headings = [*(each for each in headings if each.level < block.level), block]
            parts.append(Part(place, tuple(each.title for each in headings), heading_at=place))
        elif isinstance(block, Directive):
            if part.passages:
                parts.append(
                    part := Part(place, part.titles, text=part.text, heading_at=part.heading_at)
                )
            part.directives.append(block)
        elif isinstance(block, RunningText):
            part.text += " " + block.text
        elif isinstance(block, Display | Inline):
            found = _clauses(block)
            inline = isinstance(block, Inline)
            supposed = inline and _supposes(part.text[-200:].rpartition(". ")[2], block)
            equations = _equations(found, place, inline)
            part.equations += (replace(each, is_supposed=supposed) for each in equations)
            if isinstance(block, Display):
                trees = tuple(member.tree for clause in found for member in clause.members)
                part.passages.append(_passage(blocks, place, trees))
        parts[-1].end = place + 1
    seen: Counter[str] = Counter()
    for part in parts:
        seen[part.title] += bool(part.passages)
        part.key = " ".join(part.title.split()) + f" #{seen[part.title]}" * (seen[part.title] > 1)
    return parts


def _clauses(block: Display | Inline) -> list[Clause]:
    if isinstance(block, Inline) and not _RELATION.search(block.source.text):
        return []
    try:
        return clauses(tokens_of(block.source))
    except NotationError:
        return []


def _equations(found: list[Clause], place: int, is_inline: bool) -> Iterator[Equation]:
    trees: list[Tree] = []
    for clause in found:
        kept = trees[-1:] if clause.runs_on else []
        head = trees[0] if kept else None
        trees = [*trees * clause.runs_on, *(member.tree for member in clause.members)]
        pairs = pairwise([*kept, *(member.tree for member in clause.members)])
        for (left, right), sign in zip(pairs, clause.relations, strict=False):
            if not isinstance(left, Unparsed) and not isinstance(right, Unparsed):
                operator = "=" if sign.text in (":=", r"\equiv") else sign.text
                yield Equation(left, operator, right, place, sign.line, is_inline, head)
            head = (head or left) if sign.text in ("=", ":=", r"\equiv") else None


def _passage(blocks: Sequence[Block], place: int, trees: tuple[Tree, ...]) -> PlacedDisplay:
    display = blocks[place]
    assert isinstance(display, Display)
    before = _run(blocks, range(place - 1, -1, -1))[::-1]
    after = _run(blocks, range(place + 1, len(blocks)))
    opened = [k for k, x in enumerate(before) if isinstance(x, RunningText) and x.opens_paragraph]
    opened = [k for k in opened if any(_words(x).strip() for x in before[k:])]
    lead = "".join(map(_words, before[opened[-1] if opened else 0 :]))[-_LONGEST_LEAD:]
    sentence, supposed = _supposed_before(before)
    previous = blocks[place - len(before) - 1] if place > len(before) else None
    if isinstance(previous, Display):
        supposed = [each for each in supposed if each not in _supposed_after(previous, before)]
    supposed += _supposed_after(display, after)
    return PlacedDisplay(
        display,
        place,
        lead,
        sentence,
        [tree for each in supposed[:_MOST_SUPPOSITIONS] for tree in _relations(each)],
        next_display(blocks, place),
        trees,
    )


def next_display(blocks: Sequence[Block], place: int) -> Source | None:
    """The display in which the one at this place may go on."""
    later = (blocks[k] for k in range(place + 1, len(blocks)))
    found = next((x for x in later if isinstance(x, Display | Gap | Heading)), None)
    return found.source if isinstance(found, Display) else None


def _run(blocks: Sequence[Block], places: range) -> list[RunningText | Inline]:
    """The running text from one place on, as far as the next display or heading."""
    found: list[RunningText | Inline] = []
    for place in places[:40]:
        if isinstance(block := blocks[place], Display | Heading):
            break
        found += [block] if isinstance(block, RunningText | Inline) else []
    return found


def _words(block: RunningText | Inline) -> str:
    if isinstance(block, Inline):
        return " it" + ". " * block.source.text.rstrip().endswith(".")
    return " " * block.opens_paragraph + block.text


def _supposed_before(run: list[RunningText | Inline]) -> tuple[str, list[Inline]]:
    """The sentence that a display stands in, and its formulas after "if" or "suppose"."""
    sentence, supposed = "", list[Inline]()
    for block in run:
        if isinstance(block, Inline) and (_supposes(sentence, block) or _heads_case(block, run)):
            supposed.append(block)
        *ended, sentence = _END.split(sentence + _words(block))
        # "Suppose that …" holds for the next sentence too.
        if ended and not cues.SETS_THE_SCENE.match(ended[-1]):
            supposed = []
    return sentence, supposed


def _heads_case(formula: Inline, run: list[RunningText | Inline]) -> bool:
    """Whether it gives a letter a figure just before a display, as the item of a list may."""
    later = "".join(map(_words, run[run.index(formula) + 1 :]))
    return bool(_FIGURE.fullmatch(formula.source.text)) and not later.strip(" \n,:")


def _supposed_after(display: Display, run: list[RunningText | Inline]) -> list[Inline]:
    clause, supposed = "", list[Inline]()
    for block in run if not display.source.text.rstrip().endswith(".") else ():
        if isinstance(block, Inline) and _supposes(clause, block):
            supposed.append(block)
        clause = (clause + _words(block)).lstrip(", \n")
        opens = not clause or (clause[0].islower() and cues.SUPPOSING.match(clause))
        if not opens or _END.search(clause) or cues.NEXT_CLAUSE.search(clause):
            break
    return supposed


def _supposes(words: str, formula: Inline | Display) -> bool:
    *_, word = None, *cues.SUPPOSING.finditer(words[-60:])
    return word is not None and not (
        word["naming"] and "=" in formula.source.text and "dots" not in formula.source.text
    )


def _relations(formula: Inline) -> list[Tree]:
    parts = (
        Infix(
            "relation", tuple(x.tree for x in each.members), tuple(x.text for x in each.relations)
        )
        if each.relations
        else each.members[0].tree
        for each in _clauses(formula)
        if each.members and not each.runs_on and not any(x.problem for x in each.members)
    )
    return [part for part in written_out(parts) if isinstance(part, Infix)]
