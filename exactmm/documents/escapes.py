"""Undoing the escapes that authors add to shield mathematics from a Markdown converter."""

import re
from dataclasses import replace

from exactmm.notation.source import Source

_ALWAYS = {r"\_": "_", r"\*": "*", "&lt;": "<", "&gt;": ">", "&amp;": "&", "&nbsp;": " "}
_PIECE = re.compile(r"\\\\\\\\|\\\\[a-zA-Z]+|\\\\[{},;!|]|\\.|&(?:lt|gt|amp|nbsp);", re.DOTALL)
_COMMAND = re.compile(r"(?<!\\)\\[a-zA-Z]")


def unescaped(formula: Source) -> Source:
    r"""``\_`` as ``_``, and ``\\{`` as ``\{``. Spaces keep every character on its line."""
    doubled = not _COMMAND.search(formula.text) and re.search(r"\\\\[a-zA-Z]{2}", formula.text)
    braces = r"\\{" in formula.text and r"\\}" in formula.text

    def plain(found: re.Match[str]) -> str:
        piece = found[0]
        twice = len(piece) > 2 and piece.startswith("\\\\") and piece[2] != "\\"
        if twice and (doubled or (braces and piece[2] in "{}") or piece[2] in ",;!"):
            return " " + piece[1:]
        return _ALWAYS.get(piece, piece).rjust(len(piece))

    return replace(formula, text=_PIECE.sub(plain, formula.text))
