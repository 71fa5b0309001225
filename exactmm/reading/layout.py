"""How a display falls into chains, their conditions, and remarks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from exactmm.notation.tokens import BEGINS, ENDS, Token, outer
from exactmm.notation.words import ASIDE, CONDITIONAL

Stretch = Sequence[Token]

_BREAKS = ("SEP", "COLON", "QUANTIFIER", "AND", "PROSE", "IMPLIES", "ROW", "GAP", "AMP")
_SETTING = re.compile(r"\W*(where|with|où|ou|avec)\b", re.IGNORECASE)
_GLUE = ("ADD", "MUL", "REL")


class Lead(Enum):
    """What introduces a piece of a display."""

    NOTHING = auto()
    IF = auto()
    WHERE = auto()
    SINCE = auto()


@dataclass
class Piece:
    """A formula between two breaks. ``words`` is a condition in prose that follows it."""

    lead: Lead
    stretches: list[Stretch] = field(default_factory=list)
    words: str = ""
    implies: bool = False

    @property
    def tokens(self) -> list[Token]:
        return [token for stretch in self.stretches for token in stretch]

    @property
    def has_relation(self) -> bool:
        return any(stretch[0].kind == "REL" for stretch in self.stretches)

    @property
    def dangles(self) -> bool:
        return self.stretches[-1][-1].kind in _GLUE

    def split(self) -> tuple[list[list[Token]], list[Token]]:
        """The members of the chain, and the relation signs between them."""
        found: list[list[Token]] = [[]]
        signs: list[Token] = []
        for stretch in self.stretches:
            if stretch[0].kind != "REL":
                found[-1] += stretch
            elif signs and not found[-1] and signs[-1].text == stretch[0].text:
                signs[-1] = stretch[0]  # A sign repeated after a line break.
            else:
                signs.append(stretch[0])
                found.append([])
        return found, signs


def pieces(tokens: Sequence[Token]) -> list[Piece]:
    found: list[Piece] = []
    main: Piece | None = None
    for breaks, stretches in _runs(tokens):
        lead = _lead(breaks)
        if found:
            found[-1].implies |= any(token.kind == "IMPLIES" for token in breaks)
            if lead == Lead.IF and not _states(stretches):
                found[-1].words = " ".join(token.text for token in breaks if token.kind == "PROSE")
        if not stretches or (found and _is_a_tag(stretches)):
            continue
        piece = Piece(lead, stretches)
        if main and stretches[0][0].kind == "REL" and not _awaits_relation(found[-1], breaks):
            main.stretches += stretches
        elif found and _continues(found[-1], breaks, piece):
            comma = [[token] for token in breaks if token.text == ","][:1]
            found[-1].stretches += [*comma * (stretches[0][0].kind not in _GLUE), *stretches]
        else:
            same_row = not any(token.kind in ("ROW", "IMPLIES", "PROSE") for token in breaks)
            if lead == Lead.NOTHING and found and same_row and found[-1] is not found[0]:
                piece.lead = found[-1].lead
            found.append(piece)
            main = piece if piece.lead == Lead.NOTHING and not _is_aside(piece) else main
    return found


def _runs(tokens: Sequence[Token]) -> Iterator[tuple[list[Token], list[Stretch]]]:
    """Each run of mathematics with the breaks before it."""
    breaks: list[Token] = []
    stretches: list[Stretch] = []
    for stretch in _without_alignment(tokens):
        if stretch[0].kind in _BREAKS or _is_bracketed_prose(stretch):
            if stretches:
                yield breaks, stretches
                breaks, stretches = [], []
            breaks += stretch if len(stretch) == 1 else [t for t in stretch if t.kind == "PROSE"]
        else:
            stretches.append(stretch)
    yield breaks, stretches


def _without_alignment(tokens: Sequence[Token]) -> list[Stretch]:
    """Without the ampersands and spaces that only line up a relation."""
    kept: list[Stretch] = []
    for stretch in outer(tokens):
        if stretch[0].kind == "REL":
            while kept and kept[-1][0].kind in ("AMP", "GAP"):
                kept.pop()
        if not (stretch[0].kind in ("AMP", "GAP") and kept and kept[-1][0].kind == "REL"):
            kept.append(stretch)
    return kept


def _is_bracketed_prose(stretch: Stretch) -> bool:
    opens = stretch[0].kind == "OPEN" and stretch[0].text == "("
    return opens and len(stretch) > 2 and stretch[1].kind == "PROSE" and not _states([stretch])


def _lead(breaks: Sequence[Token]) -> Lead:
    lead = Lead.NOTHING
    for token in breaks:
        if token.kind in ("ROW", "IMPLIES"):
            lead = Lead.NOTHING
        elif token.text == r"\forall" or (token.kind == "PROSE" and CONDITIONAL.match(token.text)):
            lead = Lead.IF
        elif token.kind == "PROSE" and ASIDE.match(token.text):
            lead = Lead.WHERE if _SETTING.match(token.text) else Lead.SINCE
    return lead


def _states(stretches: Sequence[Stretch]) -> bool:
    """Whether there is a relation in it, or it only lists indices."""
    tokens = [token for stretch in stretches for token in stretch]
    listed = bool(tokens) and all(token.kind == "LETTER" for token in tokens)
    return listed or any(token.kind == "REL" for token in tokens)


def _is_a_tag(stretches: Sequence[Stretch]) -> bool:
    """An equation number or a mark that is set apart, as (3) or (⋆)."""
    first, inside = stretches[0][0], stretches[0][1:-1]
    marks = all(token.kind in ("NUMBER", "MARK", "MUL", "WORD") for token in inside)
    return len(stretches) == 1 and first.text == "(" and first.kind == "OPEN" and marks


def _is_aside(piece: Piece) -> bool:
    """Whether it is too slight to be the chain that a later row goes on with."""
    tokens = piece.tokens
    indices = ("i", "j", "k", "l", r"\ell")
    return _is_aside_bracket(piece) or (tokens[0].text in indices and len(piece.stretches[0]) == 1)


def _awaits_relation(last: Piece, breaks: Sequence[Token]) -> bool:
    return (
        not last.has_relation
        and not _is_aside(last)
        and not any(token.kind == "PROSE" for token in breaks)
        and last.lead == Lead.NOTHING
    )


def _continues(last: Piece, breaks: Sequence[Token], piece: Piece) -> bool:
    kinds = {token.kind for token in breaks}
    first, texts = piece.stretches[0][0], {token.text for token in breaks}
    if last.dangles or first.kind == "REL":
        return "IMPLIES" not in kinds
    if kinds & {"PROSE", "IMPLIES", "QUANTIFIER", "COLON", "AND"} or texts & {r"\forall", ";", ":"}:
        return False
    if "," in texts:
        # As in i, j ∈ U and i = 1, 2, …, N.
        listing = not last.has_relation and len(last.stretches) <= 5 and not _is_aside_bracket(last)
        return listing or any(token.text == r"\dots" for token in piece.tokens[:3])
    if first.kind in ("ADD", "MUL"):
        own_left_side = first.text == "-" and piece.has_relation and last.has_relation
        return not (own_left_side and breaks[-1].kind == "ROW")
    if _is_aside_bracket(piece):
        return False
    joinable = last.stretches[-1][-1].kind in ENDS and first.kind in BEGINS
    return joinable and not (last.has_relation and piece.has_relation)


def _is_aside_bracket(piece: Piece) -> bool:
    return len(piece.stretches) == 1 and any(token.kind == "REL" for token in piece.tokens)
