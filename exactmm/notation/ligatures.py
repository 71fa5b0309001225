r"""Operator names that are typed in pieces, as ``\mathbb{V}\text{ar}`` and ``I\!E`` are."""

from collections.abc import Sequence

from exactmm.notation.alphabet import ACCENTS, FONTS
from exactmm.notation.tokens import Token

_NAMES = {"Var": "Var", "Cov": "Cov", "Corr": "Corr", "Pr": "Pr", "IE": "E", "IP": "Pr"}
_LONGEST = max(map(len, _NAMES))


def with_whole_names(tokens: Sequence[Token]) -> list[Token]:
    found: list[Token] = []
    position = 0
    while position < len(tokens):
        token, end = _name_at(tokens, position) or (tokens[position], position + 1)
        accented = end > position + 1 and tokens[position].text in ACCENTS
        style, opening, _, closing = tokens[position : position + 4] if accented else [token] * 4
        found += [style, opening, token, closing] if accented else [token]
        position = end
    return found


def _name_at(tokens: Sequence[Token], start: int) -> tuple[Token, int] | None:
    """The name that starts here and where it ends, if a bracket or a label follows it."""
    text, end = "", start
    if tokens[start].text in FONTS | ACCENTS and _kinds(tokens, start + 1, 3) == [
        "LBRACE",
        "LETTER",
        "RBRACE",
    ]:
        text, end = tokens[start + 2].text, start + 4
    while len(text) < _LONGEST and _kinds(tokens, end, 1) in (["LETTER"], ["WORD"]):
        text, end = text + tokens[end].text, end + 1
    if text not in _NAMES or end == start + 1 or (len(text) == 2 and tokens[start].text in ACCENTS):
        return None
    # P r_k is a product, and no other name here could be.
    after = ["OPEN"] if len(text) == 2 else ["OPEN", "SUB", "RBRACE"]
    if not any(kind in after for kind in _kinds(tokens, end, 1)):
        return None
    return Token("WORD", _NAMES[text], tokens[start].line), end


def _kinds(tokens: Sequence[Token], start: int, count: int) -> list[str]:
    return [token.kind for token in tokens[start : start + count]]
