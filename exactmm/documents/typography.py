"""LaTeX's running text: its words, headings, references and paragraphs."""

import re

from exactmm.documents.blocks import Environment, Reference
from exactmm.documents.guard import Guard
from exactmm.documents.outline import THEOREMS, Outline
from exactmm.documents.tokens import TexToken, Tokens, as_text

# The level of each kind of heading: the smaller, the larger the unit.
_HEADINGS = {
    r"\title": -2,
    r"\part": -1,
    r"\chapter": 0,
    r"\section": 1,
    r"\subsection": 2,
    r"\subsubsection": 3,
    r"\frametitle": 4,
    r"\paragraph": 4,
    r"\subparagraph": 5,
}
_END_OF_HEADING = r"\end{@heading}"
_REFERENCE = re.compile(r"\\(eq|[cCvV]|[aA]uto|name|page|labelc)?ref")
_CITATION = re.compile(r"\\(?!no)[A-Za-z]*[Cc]ite(al)?(p|t|s|author|year|yearpar|num)?")
_OVERLAY = re.compile(r"\*?<[\w+.,:@|() -]+>")

# Commands with the number of their arguments that print no words.
_SILENT = {
    "\\" + name: count
    for count, names in {
        1: """vspace hspace includegraphics bibliography bibliographystyle addbibresource color
            pagestyle thispagestyle index hypertarget hyperlink cline cmidrule bibitem nocite
            textcolor colorbox scalebox rotatebox raisebox parbox theoremstyle selectlanguage
            foreignlanguage graphicspath stepcounter newcounter""",
        2: """setlength addtolength setcounter addtocounter numberwithin rule multicolumn multirow
            resizebox fcolorbox""",
        3: "addcontentsline definecolor",
    }.items()
    for name in names.split()
}
# Environments with the number of their arguments. In a table each row is a paragraph.
_TABLES = {"tabular": 1, "longtable": 1, "tabu": 1, "tblr": 1, "tabularx": 2, "tabulary": 2}
_BOXES = _TABLES | {"minipage": 1, "column": 1, "multicols": 1, "thebibliography": 1}

_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = {"\\" + sign: mark for sign, mark in zip("`'^~=u.\"rHvc", _COMBINING, strict=True)}
_PRINTED = {
    **dict.fromkeys(("{", "}", r"\-", r"\/", r"\!", r"\@"), ""),
    **dict.fromkeys(("~", "\\ ", "\\\n", r"\,", r"\;", r"\:", r"\quad", r"\qquad", "\\\\"), " "),
    **dict.fromkeys((r"\dots", r"\ldots", r"\textellipsis"), "…"),
    **{"\\" + sign: sign for sign in "%&$#_{}"},
    r"\ss": "ß",
    r"\o": "ø",
    r"\aa": "å",
    r"\ae": "æ",
    r"\oe": "œ",
    r"\l": "ł",
    r"\S": "§",
    r"\newline": " ",
    "&": " | ",
}


class Typesetter:
    """``open`` holds the names of all the environments that have begun and not ended."""

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._theorems = {name: name for name in THEOREMS}
        self.open: list[str] = []

    def is_structure(self, token: TexToken) -> bool:
        """Whether this marks the document's structure, whatever look a macro gives it."""
        text = token.text
        marks = text in _HEADINGS or _REFERENCE.fullmatch(text) or _CITATION.fullmatch(text)
        frames = token.environment in ("document", "abstract", "proof")
        return bool(marks) or frames or text in (r"\item", r"\label")

    def set(self, token: TexToken, stream: Tokens, guard: Guard) -> None:
        """Read a token that bears only on the running text, with its arguments."""
        outline, text, file, line = self._outline, token.text, stream.source.file, token.line
        if text == _END_OF_HEADING:
            outline.close_heading()
        elif token.environment and text.startswith(r"\begin"):
            self._begin(token, stream, guard)
        elif token.environment:
            self._end(token.environment)
        elif text in _HEADINGS:
            _skip_options(stream)
            self._heading(_HEADINGS[text], token, stream, guard)
        elif (cites := bool(_CITATION.fullmatch(text))) or _REFERENCE.fullmatch(text):
            _skip_options(stream)
            for label in as_text(stream.argument()).split(","):
                outline.add(Reference(label.strip(), file, line, is_citation=cites))
        elif text == r"\label":
            outline.label(as_text(stream.argument()))
        elif text == r"\newtheorem":
            stream.accept("*")
            name = as_text(stream.argument())
            stream.optional()
            self._theorems[name] = as_text(stream.argument()).lower()
            stream.optional()
        elif text in _SILENT:
            _skip_options(stream, _SILENT[text])
        elif text in _ACCENTS:
            letter = as_text(stream.argument()).lstrip("\\")
            outline.words(letter and letter + _ACCENTS[text], file, line)
        elif text in (r"\item", r"\par") or token.is_blank_line or self._ends_row(text):
            stream.skip(_OVERLAY)
            outline.paragraph()
        elif token.is_word and text not in _PRINTED:
            stream.skip(_OVERLAY)
        elif printed := _PRINTED.get(text, "" if text[0] == "\\" else text):
            outline.words(printed, file, line)

    def _ends_row(self, text: str) -> bool:
        return text == "\\\\" and bool(self.open) and self.open[-1] in _TABLES

    def _heading(self, level: int, token: TexToken, stream: Tokens, guard: Guard) -> None:
        start, title = stream.offset, stream.argument()
        guard.account(start, stream.offset)
        self._outline.open_heading(level, stream.source.file, token.line)
        stream.push([*title, token._replace(text=_END_OF_HEADING)])

    def _begin(self, token: TexToken, stream: Tokens, guard: Guard) -> None:
        self.open.append(name := token.environment)
        if name in self._theorems:
            title, file = as_text(stream.optional() or ()) or None, stream.source.file
            self._outline.enter(Environment(self._theorems[name], file, token.line, title))
        elif name == "document":
            self._outline.in_preamble = False
        elif name == "frame" or name in _BOXES:
            self._outline.paragraph()
            _skip_options(stream, _BOXES.get(name, 0))
            if name == "frame" and stream.accept("{"):
                stream.push([token._replace(text="{")])
                self._heading(_HEADINGS[r"\frametitle"], token, stream, guard)

    def _end(self, name: str) -> None:
        if (around := self._outline.environments) and around[-1].name == self._theorems.get(name):
            self._outline.leave()
        if self.open[-1:] == [name] and self.open.pop() in _TABLES:
            self._outline.paragraph()


def _skip_options(stream: Tokens, arguments: int = 0) -> None:
    """Pass over a star, a slide's overlay, the options in brackets, and this many arguments."""
    stream.accept("*")
    stream.skip(_OVERLAY)
    while stream.optional() is not None:
        pass
    for _ in range(arguments):
        stream.argument()
