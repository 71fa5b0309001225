"""Markdown, R Markdown, Quarto and MyST, in one pass.

A CommonMark parser would not do: it takes the rows of a formula for lists and headings, and the
paragraphs of Pandoc's footnotes for code. Where dialects differ, this reads rather than skips.
"""

import re
from bisect import bisect_right
from dataclasses import replace

from exactmm.documents.blocks import Environment, Gap, Reference
from exactmm.documents.configuration import read_header, read_mathjax
from exactmm.documents.escapes import unescaped
from exactmm.documents.fences import QUARTO_LABEL, Fence, theorem_in
from exactmm.documents.formulas import PROSE
from exactmm.documents.guard import MATHEMATICAL, Guard
from exactmm.documents.latex import LatexReader
from exactmm.documents.tokens import TexToken, Tokens
from exactmm.notation.source import Source

_MAX_DEPTH = 20
# How much quicker a search for a closing tag or fence is than one for the end of a formula.
_QUICKER = 100

_BLOCK = re.compile(
    r"""
      (?P<quote>[ \t]*>.*(?:\n(?![ \t]*$).*)*)
    | [ \t]*(?:(?:[-*+]|\d+[.)])[ \t]+)?(?P<fence>```+(?!.*`)|~~~+(?!.*~~~)
      | (?:```+|:::+)(?=\{[a-z](?!.*```)))
    | [ \t]*:::+(?P<division>.*)
    | [ ]{0,3}(?P<heading>\#{1,6}[ \t].* | [^\s$\\>|<:-].*\n(?:={3,}|-{3,})[ \t]*$)
    | (?P<item>[ \t]*(?:[-*+][ \t]|\d+[.)][ \t]|\|(?:[-:| \t]*$)?|\[\^[^]\s]+\]:))
    """,
    re.VERBOSE | re.MULTILINE,
)
_SPAN = re.compile(
    r"""
      <!--+(?P<comment>(?s:.*?))(?:--+>|\Z)
    | <(?P<tag>pre|code|script|style)(?=[\s>])
    | \{\{<\s*include\s+"?(?P<include>[^"\s>]+)"?\s*>\}\}
    | \$`(?!r[ ])(?P<github>[^`\n]+)`\$
    | \{math\}`(?P<role>[^`]{1,2000})`
    | (?<!`)(?P<ticks>`+)(?!`)(?:[^\n]|\n(?![ \t]*(?:\n|```))){1,2000}?(?<!`)(?P=ticks)(?!`)
    | (?P<display>\$\$|\\\\?\[)
    | \\\\?\((?P<parenthesised>(?:(?!\\\()[^\n]|\n(?![ \t]*\n)){1,2000}?)\\\\?\)
    | \$(?P<price>(?=\d))?+
      (?P<inline>(?:\\(?:text|mbox)\w*\{[^{}\n]*\} | \\.
        | `r[ ][^`\n]*`|[^$`\\\n]|\n(?![ \t]*\n)){1,2000}+)
      (?:(?<!\s)\$ | (?(price)(?!)|\$(?!\$)))(?!\d|\$[^$]{1,2000}+\$\$(?!\S*\$))
    | \\@ref\((?P<reference>[^()\s]+)\) | \{(?:eq|ref|prf:ref|numref)\}`(?P<target>[^`\s]+)`
    | (?<!\w)@(?P<key>\w+(?:[-:.]\w+)*)
    | (?P<command>\\[A-Za-z])
    | (?P<markup>\*+ | (?<![^\W_])_+ | _+(?![^\W_]) | \]\([^()\s$]*\) | \[\^[^]\s]{1,99}\] | [][]
      | </?[a-z][a-z\d]*(?:\s[^<>$\n]*)?/?> | \{[\#.-][^{}$\n]*\})
    | \\. | [^\n<{$`\\*_@\[\]]+ | \n\s*\n | (?s:.)
    """,
    re.VERBOSE,
)
_INDENTED = re.compile(r"(?:(?:[ ]{4}|[ ]{0,3}\t).*\n?|[ \t]*\n(?=\s*\n[ \t]{4}|[ ]{4}|\t))+")
_TABLE_RULE = re.compile(r"(?m)^[ \t|+]*:?---+:?[ \t|+]+:?---")
# Lists, footnotes, definitions, admonitions and HTML: what is indented under them is not code.
_CONTAINER = re.compile(
    r"[ \t]*([-*+:~]\s|\(?(\w|[ivxIVX]+|\d+|[#@]\w*)[.)]\s|(!!!|\?\?\?\+?|===) |\[\^|<[a-z]|\{[{%])"
)
_OPTIONS = re.compile(r"(?:[ \t]*(?::[\w-]+:|#\|).*\n)*(?:---\n(?:[\w-]+:.*\n)+---\n)?")
_BLANK_LINE = re.compile(r"\n\s*\n")
# Between two backticks, this suggests that they are strays and no pair.
_DISPLAY_ON_ITS_LINE = re.compile(r"\n[ \t]*(?:\$\$|\\\[|\\begin)")
_QUOTE_MARK = re.compile(r"(?m)^([ \t]*)>")
_DISPLAY_LABEL = re.compile(r"[ \t]*(?:\{#([^}\s]*)[^}\n]*\}|\(([\w:.-]+)\)(?=[ \t]*$))", re.M)


def read_markdown(source: Source, latex: LatexReader) -> None:
    scanner = _Scanner(source, latex, 0)
    body = read_header(source, latex)
    scanner.guard.passed_over(0, body, "in the YAML header")
    scanner.read(body)


class _Scanner:
    """``depth`` counts the quotations and fences around the text."""

    def __init__(self, source: Source, latex: LatexReader, depth: int) -> None:
        self.source, self.text, self.latex, self.depth = source, source.text, latex, depth
        self.outline = latex.outline
        self.guard = Guard(source)
        self._contained = False
        self._after_blank = True
        self._divisions: list[bool] = []

    def read(self, offset: int = 0, *, blocks: bool = True) -> None:
        while offset < len(self.text):
            starts_line = blocks and self.text[offset - 1 : offset] in ("", "\n")
            offset = (starts_line and self._block(offset)) or self._span(offset)
        while self._divisions:
            self._division("", 0)
        self.outline.passed_over(self.guard.gaps())

    def _block(self, offset: int) -> int | None:
        """Read what only the start of a line can open, and return where it ends."""
        if code := self._indented_code(offset):
            return code
        if not (piece := _BLOCK.match(self.text, offset)):
            return None
        self._after_blank = False
        match piece.lastgroup:
            case "fence":
                return self._fence(piece)
            case "quote":
                quoted = self._part(*piece.span())
                self._nested(replace(quoted, text=_QUOTE_MARK.sub(r"\1 ", quoted.text)))
                self.guard.account(*piece.span())
            case "division":
                self._division(piece["division"].strip(" \t:"), self.source.line_at(offset))
            case "heading":
                self._heading(self._part(*piece.span("heading")))
                self.guard.account(*piece.span())
            case "item":
                self.outline.paragraph()
        return piece.end()

    def _indented_code(self, offset: int) -> int | None:
        may_be_code = self._after_blank and not (self.depth or self.latex.typesetter.open)
        if may_be_code and not self._contained and (code := _INDENTED.match(self.text, offset)):
            if code[0].strip() and not _TABLE_RULE.search(code[0]):
                self.guard.account(*code.span())
                return code.end()
            self._contained = bool(code[0].strip())
        if _CONTAINER.match(self.text, offset):
            self._contained = True
        elif self._after_blank and not self.text[offset].isspace():
            self._contained = False
        return None

    def _span(self, offset: int) -> int:
        """Read what starts at this offset within a paragraph, and return where it ends."""
        piece = _SPAN.match(self.text, offset)
        assert piece is not None
        file, line, end = self.source.file, self.source.line_at(offset), piece.end()
        self._after_blank = piece[0].count("\n") > 1 and piece[0].isspace()
        match piece.lastgroup:
            case "comment":
                self._comment(piece, line)
            case "tag":
                return self._element(piece)
            case "include":
                self._include(piece["include"], line)
            case "ticks" if _DISPLAY_ON_ITS_LINE.search(piece[0]):
                self.guard.passed_over(offset, end, f"after the backtick at line {line}, as code")
            case "ticks":
                self.guard.account(offset, end)
            case "github" | "role" | "parenthesised" | "inline" as group:
                stream = Tokens(unescaped(self._part(*piece.span(group))))
                self.latex.mathematics(TexToken("$", line), stream, None, inline=True)
                self.guard.account(*piece.span(group))
            case "display":
                return self._display(piece, line)
            case "command":
                stream = Tokens(self.source, offset)
                self.latex.step(stream, self.guard)
                return stream.offset
            case "reference" | "target" | "key" as group:
                cites = group == "key" and not QUARTO_LABEL.match(piece[group])
                self.outline.add(Reference(piece[group], file, line, is_citation=cites))
            case None:
                self.outline.text(self.source, offset + piece[0].startswith("\\"), end)
        return end

    def _display(self, opening: re.Match[str], line: int) -> int:
        closing, start, file = opening[0].replace("[", "]"), opening.end(), self.source.file
        end = self.text.find(closing, start)
        blanks = _BLANK_LINE.finditer(self.text, start, end)
        if end < 0 or any(PROSE.match(self.text, blank.end()) for blank in blanks):
            self.latex.backtrack((len(self.text) if end < 0 else end) - start, file, line)
            # A bracket that is escaped within a line of text is only a bracket.
            if closing == "$$" or self.text[opening.start() - 1 : opening.start()] in ("", "\n"):
                cause = f"the display opened by {opening[0]} lacks its closing {closing}"
                self.outline.add(Gap(cause, file, line))
                self.guard.account(*opening.span())
            return start
        if closing != "$$" and not MATHEMATICAL.search(self.text, start, end):
            return start
        label = _DISPLAY_LABEL.match(self.text, end + len(closing))
        self._mathematics(unescaped(self._part(start, end)), line, label and (label[1] or label[2]))
        self.guard.account(opening.start(), end + len(closing))
        return label.end() if label else end + len(closing)

    def _mathematics(self, formula: Source, line: int, label: str | None) -> None:
        if label:
            formula = replace(formula, text=f"{formula.text}\\label{{{label}}}")
        self.latex.mathematics(TexToken("$$", line), Tokens(formula), None)

    def _fence(self, opening: re.Match[str]) -> int:
        marks, line = opening["fence"], self.source.line_at(opening.start())
        start = self.text.find("\n", opening.end()) + 1 or len(self.text)
        info = self.text[opening.end() : start].strip()
        # As knitr does, let fewer marks close a chunk; as Pandoc does, take an open one for text.
        for closer in dict.fromkeys((marks, marks[:3])):
            if closing := re.compile(rf"(?m)^[ \t]*{closer}+[ \t]*$").search(self.text, start):
                break
            self.latex.backtrack((len(self.text) - start) // _QUICKER, self.source.file, line)
        else:
            return start
        stop, end = closing.span()
        options = _OPTIONS.match(self.text, start, stop)
        assert options is not None
        fence, body = Fence.of(info, options[0]), self._part(options.end(), stop)
        label = re.search(r"(?:label|name): *([\w:.-]+)", options[0])
        self.guard.account(opening.start(), end)
        match fence.kind:
            case "code" if re.search(rf"(?m)^{marks}\{{", body.text):
                place = f"in the code that starts at line {line} and is never closed"
                self.guard.passed_over(start, end, place)
            case "mathematics":
                self._mathematics(Source.of(fence.argument, body.file, line), line, None)
                self._mathematics(body, line, label and label[1])
            case "latex":
                self.latex.read(body)
            case "include":
                for name in fence.argument.split("\n"):
                    self._include(name, line)
            case "markdown":
                self.guard.passed_over(start, options.end(), "in the options of a directive")
                self._division(info, line, label and label[1])
                self._nested(Source.of(fence.argument + "\n", body.file, line))
                self._nested(body)
                self._division("", line)
        return end

    def _division(self, info: str, line: int, label: str | None = None) -> None:
        """Open a division, or with no ``info`` close one."""
        self.outline.paragraph()
        if info:
            self._divisions.append(bool(theorem := theorem_in(info)))
            if theorem:
                name, label = theorem[0], theorem[1] or label
                self.outline.enter(Environment(name, self.source.file, line, label=label))
        elif self._divisions and self._divisions.pop():
            self.outline.leave()

    def _heading(self, heading: Source) -> None:
        title, _, rule = heading.text.partition("\n")
        marks = len(title) - len(title.lstrip("#"))
        self.outline.open_heading(marks or 1 + ("-" in rule), heading.file, heading.line)
        words = Source.of(title.strip("# \t"), heading.file, heading.line)
        _Scanner(words, self.latex, self.depth).read(blocks=False)
        self.outline.close_heading()

    def _nested(self, source: Source) -> None:
        if self.depth < _MAX_DEPTH:
            _Scanner(source, self.latex, self.depth + 1).read()
        else:
            cause = f"quotations and fences nest over {_MAX_DEPTH} deep"
            self.outline.add(Gap(cause, source.file, source.line))

    def _comment(self, comment: re.Match[str], line: int) -> None:
        if comment[0].endswith("-->"):
            self.guard.account(*comment.span())
        else:
            self.guard.passed_over(*comment.span(), "in a comment that is never closed")
        # One comment may hold several directives, each on a line of its own.
        for part in re.split(r"(?im)^(?=[ \t]*exactmm\s*:)", comment["comment"]):
            self.latex.directive(part, self.source.file, line)
            line += part.count("\n")

    def _element(self, opening: re.Match[str]) -> int:
        """HTML that holds code. A tag that is never closed is only text."""
        start, file = opening.start(), self.source.file
        stop = self.text.find(closing := f"</{opening['tag']}>", start)
        if stop < 0:
            self.latex.backtrack(
                (len(self.text) - start) // _QUICKER, file, self.source.line_at(start)
            )
            return opening.end()
        tag_end = self.text.find(">", start) + 1
        attributes, body = self.text[start:tag_end], self._part(min(tag_end, stop), stop)
        if "math/tex" in attributes:
            inline, token = "display" not in attributes, TexToken("$$", self.source.line_at(start))
            self.latex.mathematics(token, Tokens(body), None, inline=inline)
        elif opening["tag"] == "script":
            read_mathjax(body, self.latex)
        self.guard.account(start, stop)
        return stop + len(closing)

    def _include(self, name: str, line: int) -> None:
        path = self.latex.inclusions.find(name)
        if path is None or path.suffix == ".tex":
            self.latex.include(name, self.source.file, line)
            return
        with self.latex.inclusions.reading(path, self.source.file, line) as source:
            read_markdown(source, self.latex)

    def _part(self, start: int, end: int) -> Source:
        lines = self.source.lines
        first, last = (bisect_right(lines, at, key=lambda entry: entry[0]) for at in (start, end))
        inside = tuple((offset - start, line) for offset, line in lines[first:last])
        first_line = (0, self.source.line_at(start))
        return Source(self.text[start:end], self.source.file, (first_line, *inside))
