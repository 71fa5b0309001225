"""Output for a console that lacks the mathematical signs: they are spelled out as in LaTeX."""

import io
import re
import unicodedata

from exactmm.notation.alphabet import ACCENTS, FONTS, GLYPH, SYNONYMS

_ACCENTS = {mark: name for name, (mark, _) in ACCENTS.items()}
_SIGNS = {
    **SYNONYMS,
    **{glyph: name for name, glyph in GLYPH.items()},
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "…": "...",
    "′": "'",
    "⁄": "/",
    "“": '"',
    "”": '"',
    "√": r"\sqrt",
    "⊢": "|-",
    "✓": "+",
    "✗": "x",
    "Σ": r"\Sigma",
    "·": "*",
    "×": "*",
}
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ", "₀₁₂₃₄₅₆₇₈₉"
_PIECE = re.compile(f"[{_RAISED}]+|[{_LOWERED}]+|.[{''.join(_ACCENTS)}]+|[^\0-\x7f]")


def spelled(text: str, encoding: str) -> str:
    r"""The text with only what this encoding lacks replaced.

    >>> print(spelled("t̂ ≤ ∑_k πx² − y⁻¹", "cp1252"))
    \hat{t} <= \sum_k \pi x² - y^{-1}
    """

    def replacement(found: re.Match[str]) -> str:
        try:
            found[0].encode(encoding)
        except UnicodeEncodeError:
            name = _in_ascii(found[0])
            following = text[found.end() : found.end() + 1]
            return name + " " * (name[0] == "\\" and name[1:].isalpha() and following.isalnum())
        return found[0]

    return _PIECE.sub(replacement, text)


class Spelling(io.TextIOWrapper):
    def write(self, text: str, /) -> int:
        super().write(spelled(text, self.encoding) if isinstance(text, str) else text)
        return len(text)


def _in_ascii(piece: str) -> str:
    plain = unicodedata.normalize("NFKD", piece).replace("−", "-")
    if piece[-1] in _ACCENTS and piece[:-1]:
        return f"{_ACCENTS[piece[-1]]}{{{_in_ascii(piece[:-1])}}}"
    if piece[0] in _RAISED + _LOWERED:
        return ("^" if piece[0] in _RAISED else "_") + (f"{{{plain}}}" if plain[1:] else plain)
    if piece in _SIGNS or plain == piece:
        return _SIGNS.get(piece, piece)
    font = next((x for x, word in FONTS.items() if word in unicodedata.name(piece, "")), None)
    if font:
        return f"{font}{{{_in_ascii(plain)}}}"
    return _in_ascii(plain) if plain[-1] in _ACCENTS else piece
