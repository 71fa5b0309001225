"""A display cut into clauses, and each clause into members that are parsed one by one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from exactmm.notation.parser import parse_tokens
from exactmm.notation.roles import has_relation, on_one_line
from exactmm.notation.syntax import Tree, Unparsed
from exactmm.notation.tokens import BEGINS, ENDS, NotationError, Token, outer, spelled
from exactmm.notation.words import CONDITIONAL, names_design

Stretch = Sequence[Token]

NEW_ROW, BRACKETED = r"\\", "("

_SPACING = ("AMP", "GAP")
_SEPARATORS = ("SEP", "PROSE", "IMPLIES", "COLON")
_OPERATORS = ("ADD", "MUL", "REL")
_ITEM = re.compile(r"\((\d[\d.]*[a-z]?|[a-h]|[ivx]+)\)")
_BEFORE_EVENTS = re.compile(r"[PpI1]|Pr|Prob|\\chi")


@dataclass(frozen=True)
class ChainMember:
    """What stands between two relation signs. ``problem`` says why it has no tree."""

    tree: Tree
    line: int
    problem: str = ""


@dataclass(frozen=True)
class Clause:
    """Members with relations between them, and the punctuation and words that lead up to them.

    A clause that starts with a relation has one member fewer: it runs on from an earlier one.
    """

    lead: tuple[str, ...]
    members: tuple[ChainMember, ...]
    relations: tuple[Token, ...] = ()
    column: int = 0

    @property
    def runs_on(self) -> bool:
        return bool(self.relations) and len(self.members) == len(self.relations)


def clauses(tokens: Sequence[Token]) -> list[Clause]:
    """The clauses of a display. Words at the end of a row make a clause with no members."""
    return [clause for row in _joined(_rows(tokens)) for clause in _clauses(row)]


def is_continued(tokens: Sequence[Token], following: Sequence[Token]) -> bool:
    """Whether the last member of one display goes on in the next."""
    before, after = _rows(tokens), _rows(following)
    if not before or not after:
        return False
    return _content(before[-1])[-1][0].kind in _OPERATORS or (
        _content(after[0])[0][0].kind in ("ADD", "MUL") and _goes_on(before[-1], after[0])
    )


def _rows(tokens: Sequence[Token]) -> list[list[Stretch]]:
    rows: list[list[Stretch]] = [[]]
    for stretch in outer(tokens):
        if stretch[0].kind == "CASES" and _is_system(stretch, rows[-1]):
            inner = _rows(stretch[1:-1])
            rows += [*inner, []]
        elif stretch[0].kind == "ROW":
            rows.append([])
        else:
            rows[-1].append(stretch)
    return [row for row in map(_without_notes, map(_unnumbered, rows)) if _content(row)]


def _unnumbered(row: list[Stretch]) -> list[Stretch]:
    r"""Without the ``(a)\quad``, ``1)`` or dash that starts a row, or a closing ``\dots(2)``."""
    texts = ["".join(token.text for token in stretch) for stretch in row]
    if len(row) > 2 and texts[-2] == r"\dots" and _ITEM.fullmatch(texts[-1]):
        row = row[:-2]
    if len(row) > 2 and texts[1] == ")" and _ITEM.fullmatch(f"({texts[0]})"):
        return row[2:]
    numbered = (
        len(row) > 2 and (_ITEM.fullmatch(texts[0]) or texts[0] == "-") and row[1][0].kind == "GAP"
    )
    numbered = numbered and (texts[0] != "-" or has_relation(row))
    return row[1:] if numbered and row[2][0].kind in BEGINS else row


def _without_notes(row: list[Stretch]) -> list[Stretch]:
    """A row or a later column that has words and no relation is a remark, and no factor."""
    match _content(row):
        case [[Token("WORD", text)]] if not text.isupper() or len(text) > 4:
            return []
    for position, stretch in enumerate(row):
        before, rest = _content(row[:position]), _content(row[position + 1 :])
        if stretch[0].kind != "AMP" or not rest or not has_relation(before):
            continue
        if before[-1][-1].kind not in ENDS or rest[0][0].kind in _OPERATORS:
            continue
        words = [part[0] for part in rest if part[0].kind in ("PROSE", "WORD")]
        wordy = any(token.kind == "PROSE" for token in words) or len(words) == len(rest)
        leads = rest[0][0].kind == "PROSE" and CONDITIONAL.match(rest[0][0].text)
        if wordy and not leads and not has_relation(rest):
            text = " ".join(token.text for token in words)
            return [*row[:position], [words[0]._replace(kind="PROSE", text=f"({text})")]]
    return row


def _is_system(cases: Stretch, before: list[Stretch]) -> bool:
    """Whether a brace gathers equations, and not the cases of a value."""
    opens = not _content(before) or _content(before)[-1][0].kind in _SEPARATORS
    return opens and any(token.kind == "REL" for token in cases)


def _content(row: Sequence[Stretch]) -> list[Stretch]:
    return [stretch for stretch in row if stretch[0].kind not in _SPACING]


def _joined(rows: list[list[Stretch]]) -> list[list[Stretch]]:
    """The rows, with those in which a member was merely broken put together again."""
    found: list[list[Stretch]] = []
    for row in rows:
        if not found or not _goes_on(found[-1], row):
            found.append(row)
            continue
        last, first = _content(found[-1])[-1][0], _content(row)[0]
        repeated = last.kind in _OPERATORS and last.text == first[0].text
        while found[-1][-1][0].kind in _SPACING:
            found[-1].pop()
        found[-1] = found[-1][: len(found[-1]) - repeated] + row[row.index(first) :]
    return found


def _goes_on(before: list[Stretch], row: list[Stretch]) -> bool:
    last, first = _content(before)[-1][0], _content(row)[0][0]
    if last.kind in _OPERATORS:
        return True
    if last.kind in _SEPARATORS:
        return False
    if first.text == "-" and has_relation(row) and has_relation(before):
        return row[0][0].kind in _SPACING and before[0][0].kind not in _SPACING
    indented = [stretch[0].kind for stretch in row[:2]] == ["AMP", "GAP"]
    unfinished = indented and first.kind in BEGINS and not has_relation(row)
    return first.kind in ("ADD", "MUL") or (unfinished and _remark(row, 2) is None)


def _remark(row: Sequence[Stretch], position: int) -> list[Stretch] | None:
    """What is left of the bracket here if it is a remark or a condition, and not a factor."""
    stretch, later = row[position], _content(row[position + 1 :])
    earlier = _content(row[:position])
    if len(stretch) < 3 or stretch[0].text not in ("(", "["):
        return None
    if later and later[0][0].kind not in _SEPARATORS:
        return None
    if earlier and earlier[-1][-1].kind not in (*ENDS, *_SEPARATORS):
        return None
    inside = list(outer(stretch[1:-1]))
    kinds = {part[0].kind for part in inside}
    apart = position > 0 and row[position - 1][0].kind in (*_SPACING, *_SEPARATORS)
    if not apart and ("GIVEN" in kinds or _takes_event(earlier) or stretch[0].text == "["):
        return None
    first = inside[0][0]
    if first.kind in ("PROSE", "WORD") and CONDITIONAL.match(first.text):
        return inside
    if any(names_design(part[0].text) for part in inside if part[0].kind in ("PROSE", "WORD")):
        return [[first._replace(kind="PROSE", text=" ".join(part[0].text for part in inside))]]
    worded = apart and "PROSE" in kinds and "REL" not in kinds
    if (
        first.kind == "PROSE"
        or worded
        or (apart and kinds <= {"WORD", "NUMBER", "MARK", "PROSE", "SEP"})
    ):
        return []
    if (
        apart
        and len(inside) > 1
        and all(part[0].text.isupper() and part[0].kind == "LETTER" for part in inside)
    ):
        return [] if row[position - 1][0].kind == "GAP" else None
    return inside if "REL" in kinds or first.text == r"\forall" else None


def _takes_event(earlier: list[Stretch]) -> bool:
    """Whether the last name is P or the like, or has had a relation for its argument already."""
    name, scripted = _last_name(earlier)
    brackets = ((k, each[1:-1]) for k, each in enumerate(earlier) if each[0].kind == "OPEN")
    given = (k for k, inside in brackets if has_relation(list(outer(inside))))
    if not name or any(_last_name(earlier[:k]) == (name, scripted) for k in given):
        return True
    return bool(_BEFORE_EVENTS.fullmatch(name)) and not (scripted and name == "I")


def _last_name(row: list[Stretch]) -> tuple[str, bool]:
    """The letter that ends a row, and whether it has a subscript."""
    scripted = len(row) > 2 and row[-2][0].kind == "SUB"
    head = row[-3 if scripted else -1] if row else []
    return "".join(token.text for token in head if token.kind not in ("LBRACE", "RBRACE")), scripted


def _with_separators(row: list[Stretch]) -> Iterator[Stretch]:
    """The row, with remarks taken out and a separator wherever space alone parts two clauses."""
    related = False
    for position, stretch in enumerate(row):
        token = stretch[0]
        if token.kind == "OPEN" and (remark := _remark(row, position)) is not None:
            yield from [[Token("SEP", BRACKETED, token.line)], *remark] if remark else []
            related = False
            continue
        if token.kind in _SPACING and related and _parts_clauses(row, position):
            yield [Token("SEP", r"\quad", token.line)]
            related = False
        related = token.kind == "REL" or (related and token.kind not in _SEPARATORS)
        yield [token._replace(kind="SEP")] if token.text in (r"\land", r"\forall") else stretch


def _parts_clauses(row: list[Stretch], position: int) -> bool:
    before, later = _content(row[:position])[-1][-1], _content(row[position + 1 :])
    if before.kind not in ENDS or not has_relation(later):
        return False
    kinds = [stretch[0].kind for stretch in row[position : position + 2]]
    new_column = later[0][0].text == "-" if kinds[1] != "AMP" else later[0][0].kind == "REL"
    return later[0][0].kind in BEGINS or (kinds[0] == "AMP" and new_column)


def _clauses(row: list[Stretch]) -> Iterator[Clause]:
    lead, ampersands, column = [NEW_ROW], 0, 0
    body: list[Stretch] = []
    for stretch in _with_separators(row):
        token = stretch[0]
        if token.kind in _SEPARATORS:
            if body:
                yield _clause(lead, body, column)
                lead, body = [], []
            lead.append(token.text)
        elif token.kind in _SPACING:
            ampersands += token.kind == "AMP"
            lead += [r"\quad"] * (not body)
        else:
            column = column if has_relation(body) else ampersands // 2
            body.append(stretch)
    if body or any(text[0] != "\\" and text not in ",;:" for text in lead):
        yield _clause(lead, body, column)


def _clause(lead: list[str], body: list[Stretch], column: int) -> Clause:
    texts = [stretch[0].text for stretch in body]
    elided = {k for k in range(len(body)) if texts[k : k + 3] == ["=", r"\dots", "="]}
    body = [each for k, each in enumerate(body) if not {k, k - 1} & elided]
    cuts = [k for k, stretch in enumerate(body) if stretch[0].kind == "REL"]
    members = tuple(
        _member(body[start + 1 : end], body[max(start, 0)][0].line)
        for start, end in pairwise([-1, *cuts, len(body)])
        if end > 0
    )
    return Clause(tuple(lead), members, tuple(body[k][0] for k in cuts), column)


def _member(stretches: list[Stretch], line: int) -> ChainMember:
    tokens = on_one_line([token for stretch in stretches for token in stretch])
    if not tokens:
        return ChainMember(Unparsed(""), line, "a relation sign has nothing after it")
    try:
        return ChainMember(parse_tokens(tokens), tokens[0].line)
    except NotationError as error:
        return ChainMember(Unparsed(spelled(tokens)), error.line or line, error.cause)
