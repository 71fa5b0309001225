"""Tokens whose role depends on their neighbours: bars, stars, dots, words and quantifiers."""

from collections.abc import Sequence

from exactmm.notation.groups import too_deep
from exactmm.notation.tokens import BEGINS, ENDS, MAX_NESTING, Token, outer
from exactmm.notation.words import SPELLED_NAMES

_BARS = ("BAR", "LEFT", "RIGHT")
_LAYOUT = ("GAP", "AMP", "ROW")
_INFIXES = ("ADD", "MUL", "REL")
_TWO_FACED = (r"\to", r"\epsilon")
_BEFORE_QUANTIFIER = ("", "AND", "OR", "NOT", "IMPLIES", "COLON")


def settle(tokens: Sequence[Token], depth: int = 0, *, script: bool = False) -> list[Token]:
    """Give each token its role, inside brackets first."""
    if tokens and depth > MAX_NESTING:
        raise too_deep(tokens[0].line)
    row: list[list[Token]] = []
    for first, *rest in outer(tokens):
        if rest:
            scripted = bool(row) and row[-1][0].kind in ("SUB", "SUP")
            inside = settle(rest[:-1], depth + 1, script=scripted)
            kept = _as_cases(inside) if first.kind == "CASES" else on_one_line(inside)
            rest = [*kept, rest[-1]]
        if script and first.text == "(" and any(token.kind == "REL" for token in rest):
            # The brackets of j(≠i)=1 and of j∈U (j≠i) only set a condition apart.
            comma = [Token("SEP", ",", first.line)] * (rest[0].kind != "REL")
            if row and row[-1][0].kind == "LETTER" and (not comma or has_relation(row)):
                row += map(list, outer(comma + rest[:-1]))
                continue
        row.append([first, *rest])
    level = _Level(row, script)
    return [token for stretch in level.settled() for token in stretch]


def has_relation(row: Sequence[Sequence[Token]]) -> bool:
    return any(stretch[0].kind == "REL" for stretch in row)


def on_one_line(tokens: Sequence[Token]) -> list[Token]:
    """Without rows and columns. A wide space stays only where it parts two statements."""
    row = [stretch for stretch in outer(tokens) if stretch[0].kind not in ("AMP", "ROW")]
    relations = [k for k, stretch in enumerate(row) if stretch[0].kind == "REL"]
    found: list[Token] = []
    for position, stretch in enumerate(row):
        if stretch[0].kind != "GAP":
            found += stretch
        elif relations and relations[0] < position < relations[-1] and found:
            after = row[position + 1][0].kind
            if found[-1].kind == "SEP" or (found[-1].kind in ENDS and after in BEGINS):
                found.append(stretch[0]._replace(kind="SEP"))
    return found


def _as_cases(tokens: list[Token]) -> list[Token]:
    """Each row on one line, with a separator between its columns."""
    rows: list[list[Token]] = [[]]
    for stretch in outer(tokens):
        if stretch[0].kind == "ROW":
            rows.append([])
        elif stretch[0].kind == "AMP":
            rows[-1].append(Token("SEP", r"\quad", stretch[0].line))
        else:
            rows[-1] += stretch
    found: list[Token] = []
    for row in filter(None, map(on_one_line, map(_without_aligning, rows))):
        found += [*[Token("ROW", r"\\", row[0].line)] * bool(found), *row]
    return found


def _without_aligning(row: list[Token]) -> list[Token]:
    """Without the column breaks that only line up a relation."""
    beside = [k + step for k, token in enumerate(row) if token.kind == "REL" for step in (-1, 1)]
    return [token for k, token in enumerate(row) if token.text != r"\quad" or k not in beside]


class _Level:
    """The tokens and bracketed stretches at one depth."""

    def __init__(self, row: list[list[Token]], script: bool) -> None:
        self.row = row
        self.script = script
        self.open_bars: list[str] = []

    def settled(self) -> list[list[Token]]:
        for position, (token, *rest) in enumerate(self.row):
            if not rest:
                self.row[position] = self.role(position, token)
        return self.row

    def before(self, position: int) -> Token:
        earlier = (self.row[k][-1] for k in range(position - 1, -1, -1) if self.row[k])
        return next((each for each in earlier if each.kind not in ("GAP", "AMP")), _NOTHING)

    def after(self, position: int) -> Token:
        later = (self.row[k][0] for k in range(position + 1, len(self.row)))
        return next((each for each in later if each.kind not in ("GAP", "AMP")), _NOTHING)

    def role(self, position: int, token: Token) -> list[Token]:
        if token.kind in ("LETTER", "NUMBER", "REL") and token.text not in _TWO_FACED:
            return [token]
        before, after = self.before(position), self.after(position)
        if token.text == r"\to" and before.kind in ("", "ROW") and not self.script:
            return [Token("IMPLIES", r"\Rightarrow", token.line)]
        if token.text == r"\epsilon" and self.script and after.text in ("U", "S", "s"):
            return [Token("REL", r"\in", token.line) if before.kind == "LETTER" else token]
        if token.text == "-" and self.operator_before(position) in (r"\sum", r"\prod"):
            minus_one = (("OPEN", "("), ("ADD", "-"), ("NUMBER", "1"), ("CLOSE", ")"))
            return [Token(*each, token.line) for each in minus_one]
        if token.kind in _BARS:
            return [self.bar(position, token, before)]
        if self.script and self.is_label(token, before, after):
            return [token._replace(kind="MARK")]
        if token.text in (".", r"\cdot") and not before.kind and after.kind in ("", "BAR", "GIVEN"):
            return [token._replace(kind="MARK")]  # the empty place in p(·) and p(· | s)
        if token.text == r"\checkmark":
            return [token] * self.script
        if token.text in (r"\star", r"\bullet", "*") and token.kind in ("MARK", "MUL"):
            if len(self.row) == 1:
                return [token._replace(kind="MARK")]
            between = before.kind in ENDS and after.kind in (*BEGINS, *_BARS)
            return [token._replace(kind="MUL")] * between
        if token.kind == "DOT":
            return self.dot(position, token, before, after)
        if token.kind == "PROSE" and self.is_operand(position, before, after):
            return [token._replace(kind="WORD")]
        if token.kind == "WORD" and self.is_remark(position, before, after):
            return [token._replace(kind="PROSE")]
        if token.kind == "QUANTIFIER":
            return [self.quantifier(position, token, before)]
        if token.text in (",", ";") and r"\dots" in (before.text, after.text):
            return []
        return [token]

    def bar(self, position: int, token: Token, before: Token) -> Token:
        """A bar opens, closes, or says "given"."""
        later = sum(stretch[0].text == token.text for stretch in self.row[position + 1 :])
        closes = self.open_bars[-1:] == [token.text] and before.kind in ENDS
        if closes and (token.kind != "LEFT" or not later) and not self.is_operator(position, later):
            self.open_bars.pop()
            return token._replace(kind="CLOSE")
        if later and token.kind != "RIGHT" and (before.kind not in ENDS or later % 2 or closes):
            self.open_bars.append(token.text)
            return token._replace(kind="OPEN")
        return Token("GIVEN", r"\mid", token.line)

    def is_operator(self, position: int, later: int) -> bool:
        """Whether a summation sign, with its limits, stands just before this bar."""
        operator = self.operator_before(position) in (r"\sum", r"\prod", "max", "min")
        return later > len(self.open_bars) and operator

    def operator_before(self, position: int) -> str:
        """The single token that stands before this one, but for its scripts."""
        while position > 1 and self.row[position - 2][:1] and self.is_script(position - 2):
            position -= 2
        return (
            self.row[position - 1][0].text if position and len(self.row[position - 1]) == 1 else ""
        )

    def is_script(self, position: int) -> bool:
        return self.row[position][0].kind in ("SUB", "SUP")

    def is_label(self, token: Token, before: Token, after: Token) -> bool:
        """Whether a sign in a script decorates the name, as in π* or y_{i+}."""
        if token.text in ("*", r"\star", r"\bullet", "."):
            return True
        if token.kind == "ADD":
            return after.kind in ("", "SEP", "ADD")
        short = len(self.row) <= 3 and before.kind != "NUMBER"
        return token.text == r"\cdot" and (short or "" in (before.kind, after.kind))

    def dot(self, position: int, token: Token, before: Token, after: Token) -> list[Token]:
        """A decimal point, a full stop, or the French multiplication sign."""
        spaced = self.row[position + 1 : position + 2] and self.row[position + 1][0].kind in _LAYOUT
        if after.kind == "NUMBER" and before.kind not in ENDS and not spaced:
            self.row[position + 1] = [after._replace(text=f"0.{after.text}".replace("..", "."))]
            return []
        if before.kind in ENDS and after.kind in BEGINS and not spaced:
            return [Token("MUL", r"\cdot", token.line)]
        return [Token("SEP", ",", token.line)] * (after.kind in BEGINS)

    def is_operand(self, position: int, before: Token, after: Token) -> bool:
        """Whether words stand in place of a term."""
        alone = before.kind in ("", "ROW", "SEP") and after.kind in (*_INFIXES, "SUB", "SUP")
        leads = alone and not (after.kind == "ADD" and self.row[position][0].text.islower())
        return before.kind in _INFIXES or leads

    def is_remark(self, position: int, before: Token, after: Token) -> bool:
        """Whether a single word stands apart at the start or the end of a row."""
        word = self.row[position][0].text
        opens = before.kind in ("", "ROW") and word.istitle() and word not in SPELLED_NAMES
        if opens and after.kind in BEGINS and self.row[position + 1][0].kind in ("GAP", "AMP"):
            return True
        apart = position > 0 and [t.kind for t in self.row[position - 1]] in (["GAP"], ["AMP"])
        return apart and before.kind in (*ENDS, "SEP") and after.kind in ("", "ROW", "DOT")

    def quantifier(self, position: int, token: Token, before: Token) -> Token:
        """A quantifier leads a statement and ends at a colon. Any other ∀ just adds a condition."""
        if before.kind in _BEFORE_QUANTIFIER:
            for stretch in self.row[position + 1 :]:
                if stretch[0].text == ":":
                    stretch[0] = stretch[0]._replace(kind="COLON")
                    return token
        return token._replace(kind="SEP") if token.text == r"\forall" else token


_NOTHING = Token("", "", 0)
