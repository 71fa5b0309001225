"""The guard against displays that vanish.

A reader accounts for each stretch of text that it read, or knows for code or a comment. Whatever
looks like a display in the rest is reported, whichever rule passed over it.
"""

import re
from collections.abc import Iterator

from exactmm.documents.blocks import Gap
from exactmm.documents.formulas import DISPLAYS
from exactmm.notation.source import Source

_DISPLAY = re.compile(
    rf"""
      \$\$(?P<dollars>(?:\{{[^{{}}]{{0,200}}\}}|[^$\0]){{1,5000}}+)\$\$
    | \\\[(?!-?[\d.]+[a-z]{{2}}\])(?P<brackets>(?:(?!\\[][])[^\0]){{1,5000}}+)\\\]
    | \\begin\s*\{{(?:{"|".join(DISPLAYS)}|(?:sub)?numcases)\*?\}}
    | ^[ \t]*\.\.[ ]math::
    """,
    re.VERBOSE | re.MULTILINE,
)
# Without one of these, what stands between escaped brackets is only a citation or an aside.
MATHEMATICAL = re.compile(r"[\\=<>^_≤≥≠]")


class Guard:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._accounted: list[tuple[int, int]] = []
        self._places: list[tuple[int, int, str, bool]] = []

    def account(self, start: int, end: int) -> None:
        self._accounted.append((start, end))

    def passed_over(self, start: int, end: int, place: str, *, is_printed: bool = True) -> None:
        """Name a place that is not read, for the message about any display in it."""
        self.account(start, end)
        self._places.append((start, end, place, is_printed))

    def gaps(self) -> Iterator[Gap]:
        text, pieces, offset = self._source.text, [], 0
        for start, end in sorted(self._accounted):
            if end > offset:
                pieces += [text[offset:start], "\0" * (end - max(start, offset))]
                offset = end
        rest = "".join(pieces) + text[offset:]
        yield from self._among(rest, 0, len(rest), "where no formula is expected", True)
        for place in self._places:
            yield from self._among(text, *place)

    def _among(self, text: str, start: int, end: int, place: str, printed: bool) -> Iterator[Gap]:
        while found := _DISPLAY.search(text, start, end):
            start = found.start() + 1
            if found.lastgroup is None or MATHEMATICAL.search(found[found.lastgroup]):
                start = found.end()
                cause = f"this display stands {place}, and was not checked"
                yield Gap(cause, self._source.file, self._source.line_at(found.start()), printed)
