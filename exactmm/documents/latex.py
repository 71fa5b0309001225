"""Finding the mathematics and the directives in LaTeX."""

import re
from contextlib import suppress
from pathlib import Path

from exactmm.documents.blocks import Directive, Display, Gap, Inline
from exactmm.documents.definers import DEFINERS
from exactmm.documents.fences import children
from exactmm.documents.formulas import (
    ALIGNMENTS,
    DISPLAYS,
    on_one_row,
    read_formula,
    second_dollar,
    skip_arguments,
)
from exactmm.documents.guard import Guard
from exactmm.documents.inclusion import Inclusions
from exactmm.documents.macros import Macros, opens_conditional
from exactmm.documents.outline import Outline
from exactmm.documents.tokens import TexToken, Tokens, Unclosed, as_source, as_text
from exactmm.documents.typography import Typesetter
from exactmm.errors import InputError
from exactmm.notation.source import Source

DIRECTIVE = re.compile(r"[%\s]*exactmm\s*:(.*)", re.DOTALL | re.IGNORECASE)

_VERBATIM = {"verbatim", "Verbatim", "lstlisting", "minted", "comment", "alltt", "filecontents"}
_VERBATIM |= {"Highlighting", "Sinput", "Soutput", "CodeInput", "CodeOutput"}
_INCLUDES: tuple[str, ...] = (
    r"\input",
    r"\include",
    r"\subfile",
    r"\subfileinclude",
    r"\SweaveInput",
)
_INCLUDES += (r"\import", r"\subimport", r"\inputfrom", r"\subinputfrom", r"\includefrom")
_PACKAGES = {r"\usepackage": ".sty", r"\RequirePackage": ".sty", r"\documentclass": ".cls"}
# These come with TeX, and hold nothing that a formula depends on.
_STANDARD_INPUTS = {"glyphtounicode", "xy", "xypic", "epsf", "amssym", "amssym.def", "binhex"}
# In running text, one of these shows that a formula was opened in a way that is not understood.
_ONLY_IN_FORMULAS = re.compile(r"\\([dt]?frac|sum|prod|binom|(wide)?hat|bar|overline|left|pi)")

_LONGEST_VAIN_SEARCH = 500_000
_REACH_OF_A_RELATION = 200

_PLAIN_TEXT = re.compile(r"[^\\%$~&{}]+")
_VERB = re.compile(r"\*?(?:\[[^]\n]*\])?(?:\{[^}\n]*\}|(\S).*?\1)")
_FILE_NAME = re.compile(r"[ \t]+[^\s{}\\%]+")
_CODE = re.compile(r"(?ms)^[ \t]*<<[^\n]*>>=.*?^[ \t]*@|(?<=\\Sexpr\{)[^{}]*")
_OPENS_DISPLAY = re.compile(rf"\$\$|(?<!\\)\\\[|\\begin ?\{{({'|'.join(DISPLAYS)})")
_DEFINITION = re.compile(
    r"%.*|\\[%\\]|(?P<command>(?:"
    + "|".join(map(re.escape, (*DEFINERS, *_INCLUDES, *_PACKAGES, r"\iffalse")))
    + ")(?![A-Za-z@]))"
)


class Reached(Exception):
    """The search for macros has come to the file that they are wanted for."""


class LatexReader:
    """Reads LaTeX into ``outline``. Markdown hands its pieces of LaTeX to the same reader."""

    def __init__(self, inclusions: Inclusions, macros: Macros | None = None) -> None:
        self.outline = Outline()
        self.typesetter = Typesetter(self.outline)
        self.macros = macros or Macros()
        self.inclusions = inclusions
        self._searched_in_vain = 0

    def read(self, source: Source) -> None:
        if source.file.lower().endswith(".rnw") and _CODE.search(source.text):
            source = Source.of(
                _CODE.sub(_without_code, source.text), source.file, source.lines[0][1]
            )
        stream, guard = Tokens(source), Guard(source)
        while stream.offset < len(source.text):
            start = stream.offset
            stream.skip(_PLAIN_TEXT)
            self.outline.text(source, start, stream.offset)
            self.step(stream, guard)
        self.outline.passed_over(guard.gaps())

    def step(self, stream: Tokens, guard: Guard) -> None:
        """Read one token of running text, with all that it opens or expands to."""
        while True:
            start, token = stream.offset, None
            try:
                if (token := stream.next_whole()) and self._text(token, stream, guard, start):
                    guard.account(start, stream.offset)
            except Unclosed as missing:
                token = token or TexToken(r"\begin or \end", stream.source.line_at(start))
                cause = f"the argument of {token.text} is never closed; add its {missing}"
                raise InputError(cause, stream.source.file, token.line) from None
            if not stream.pending:
                return

    def directive(self, comment: str, file: str, line: int) -> None:
        if match := DIRECTIVE.match(comment):
            text = self.expanded(" ".join(match[1].split()), file, line)
            self.outline.add(Directive(text, file, line))

    def expanded(self, text: str, file: str, line: int) -> str:
        """A formula with the macros now in force expanded."""
        stream = Tokens(Source.of(text, file, line))
        try:
            return as_text(read_formula(stream, None, self.macros, lambda _: None).tokens)
        except Unclosed:
            return text

    def mathematics(
        self, opening: TexToken, stream: Tokens, closing: str | None, *, inline: bool = False
    ) -> None:
        """Read a formula up to its closing delimiter, or with None to the end of the stream."""
        file, start = stream.source.file, (stream.offset, list(stream.pending))
        try:
            formula = read_formula(
                stream, closing, self.macros, lambda aside: self.read(as_source(aside, file))
            )
        except Unclosed as missing:
            self.backtrack(stream.offset - start[0], file, opening.line)
            stream.offset, stream.pending = start
            if not inline:
                cause = f"the display opened by {opening.text} lacks its closing {missing}"
                self.outline.add(Gap(cause, file, opening.line))
            return
        tokens = formula.tokens
        if opening.environment == "multline":
            tokens = list(on_one_row(tokens))
        elif opening.environment in ALIGNMENTS and closing:
            tokens = [opening, *tokens, opening._replace(text=closing, line=stream.line)]
        source = as_source(tokens, file)
        if source.text.strip():
            display = Display(source, opening.line, tuple(formula.labels))
            self.outline.add(Inline(source) if inline and not formula.has_rows else display)

    def backtrack(self, characters: int, file: str, line: int) -> None:
        """Note a vain search for a closing delimiter; many long ones would take quadratic time."""
        self._searched_in_vain += characters
        if self._searched_in_vain > _LONGEST_VAIN_SEARCH:
            raise InputError(
                "too many formulas or fences are never closed; close this one", file, line
            )

    def include(self, name: str, file: str, line: int) -> None:
        if path := self.inclusions.find(name, ".tex"):
            with self.inclusions.reading(path, file, line) as source:
                self.read(source)
        elif name not in _STANDARD_INPUTS:
            self.outline.add(Gap(f"the included file {name} is not there", file, line))

    def definitions(self, source: Source, until: Path | None = None) -> None:
        """Take only the macros of a text and of the files that it brings in, up to one of them."""
        stream = Tokens(source)
        while found := _DEFINITION.search(source.text, stream.offset):
            stream.offset, stream.pending = found.end(), []
            if not found["command"]:
                continue
            token = TexToken(found[0], source.line_at(found.start()))
            try:
                if token.text == r"\iffalse":
                    _skip_false_branch(stream)
                elif token.text in _PACKAGES:
                    self._packages(token, stream)
                elif token.text in _INCLUDES:
                    path = self.inclusions.find(_included(token, stream), ".tex")
                    self._definitions_in(path, source.file, token.line, until)
                else:
                    self.macros.define(token, stream)
            except Unclosed as missing:
                cause = f"the definition made by {token.text} lacks its closing {missing}"
                raise InputError(cause, source.file, token.line) from None

    def _definitions_in(self, path: Path | None, file: str, line: int, until: Path | None) -> None:
        if path and until and path.resolve() == until:
            raise Reached
        if path and not self.inclusions.is_open(path):
            with self.inclusions.reading(path, file, line) as source:
                self.definitions(source, until)

    def _packages(self, token: TexToken, stream: Tokens) -> None:
        """Take the macros of the packages or the class that lie beside the document."""
        stream.optional()
        for name in as_text(stream.argument()).split(","):
            path = self.inclusions.find(name.strip() + _PACKAGES[token.text])
            # A package may hold TeX that cannot be followed. What it defines before that is kept.
            with suppress(InputError):
                self._definitions_in(path, stream.source.file, token.line, None)

    def _text(self, token: TexToken, stream: Tokens, guard: Guard, start: int) -> bool:
        """Read a token that began at ``start``, and say whether all it took is accounted for."""
        file, text = stream.source.file, token.text
        if token.is_comment:
            self.directive(text, file, token.line)
        elif text[0] not in "\\$":
            self.typesetter.set(token, stream, guard)
        elif text in (r"\endinput", r"\end{document}"):
            stream.offset = len(stream.source.text)
            guard.passed_over(start, stream.offset, f"after {text}", is_printed=False)
        elif self.typesetter.is_structure(token):
            self.typesetter.set(token, stream, guard)
            return False
        elif token.environment not in DISPLAYS and self.macros.expand(
            token, stream, in_formula=False
        ):
            if self.macros.drops_an_argument(token):
                dropped = as_text(stream.pending[::-1])
                if not _OPENS_DISPLAY.search(dropped):
                    place = f"in an argument that {text} does not print"
                    guard.passed_over(start, stream.offset, place, is_printed=False)
        elif not (self.macros.define(token, stream) or self._formula(token, stream)):
            return self._command(token, stream, guard, start)
        return True

    def _formula(self, token: TexToken, stream: Tokens) -> bool:
        """Read the formula that this token opens, if it opens one."""
        name = token.environment if token.text.startswith(r"\begin") else ""
        if token.text == "$":
            opening = token._replace(text="$$" if second_dollar(stream) else "$")
            self.mathematics(opening, stream, opening.text, inline=opening.text == "$")
        elif token.text in (r"\[", r"\("):
            closing = token.text.translate(str.maketrans("[(", "])"))
            self.mathematics(token, stream, closing, inline=token.text == r"\(")
        elif name in DISPLAYS or name in ALIGNMENTS or name == "math":
            if name in DISPLAYS:
                skip_arguments(name, stream)
            closing = token.text.replace("begin", "end", 1)
            self.mathematics(token, stream, closing, inline=name == "math")
        else:
            return False
        return True

    def _command(self, token: TexToken, stream: Tokens, guard: Guard, start: int) -> bool:
        text = token.text
        if text in _INCLUDES:
            if name := _included(token, stream):
                place = stream.source.file, token.line
                self.include(self.expanded(name, *place), *place)
        elif text in _PACKAGES:
            self.outline.in_preamble |= text == r"\documentclass"
            self._packages(token, stream)
        elif text in (r"\verb", r"\lstinline", r"\url", r"\href", r"\path"):
            stream.skip(_VERB)
        elif text == r"\iffalse":
            if not _skip_false_branch(stream):
                guard.passed_over(start, stream.offset, r"after an \iffalse that has no \fi")
        elif token.environment in _VERBATIM and text.startswith(r"\begin"):
            closing = text.replace("begin", "end", 1)
            rest = re.compile(rf"(?s).*?({re.escape(closing)}|\Z)")
            if not stream.skip(rest).endswith(closing):
                guard.passed_over(start, stream.offset, f"after a {text} that never ends")
        else:
            self._look_for_unread_formula(token, stream)
            self.typesetter.set(token, stream, guard)
            return False
        return True

    def _look_for_unread_formula(self, token: TexToken, stream: Tokens) -> None:
        program = self.macros.programs.get(token.text)
        if program and _OPENS_DISPLAY.search(as_text(program.body)):
            cause = f"{token.text} opens a display, but is a TeX program that cannot be expanded"
        elif _ONLY_IN_FORMULAS.fullmatch(token.text) and _near_a_relation(stream):
            cause = f"{token.text} stands outside any formula that can be read; put it in \\[ \\]"
        else:
            return
        if not (self.outline.in_preamble or self.outline.after_gap):
            self.outline.add(Gap(cause, stream.source.file, token.line))


def _without_code(code: re.Match[str]) -> str:
    inputs = (rf"\input{{{child}}}" for child in children(code[0].partition(">>=")[0]))
    return "".join(inputs) + "\n" * code[0].count("\n")


def _near_a_relation(stream: Tokens) -> bool:
    """Whether the paragraph has a relation close by, and this line no stray inline formula."""
    text, at = stream.source.text, stream.offset
    before = text[max(at - _REACH_OF_A_RELATION, 0) : at].rpartition("\n\n")[2]
    after = text[at : at + _REACH_OF_A_RELATION].partition("\n\n")[0]
    line = before.rpartition("\n")[2] + after.partition("\n")[0]
    return "$" not in line and bool(re.search(r"=|\\[lg]eq?\b", before + after))


def _included(command: TexToken, stream: Tokens) -> str:
    if command.text == r"\input" and (name := stream.skip(_FILE_NAME)):
        return name.strip()
    if not stream.accept("{"):
        return ""
    name = as_text(stream.until(["}"])).strip('"')
    has_folder = command.text.endswith(("import", "from"))
    return f"{name or '.'}/{as_text(stream.argument())}" if has_folder else name


def _skip_false_branch(stream: Tokens) -> bool:
    """Say whether the branch ends."""
    depth = 1
    while depth and (token := stream.next()):
        depth += opens_conditional(token.text) - (token.text == r"\fi")
        depth -= token.text == r"\else" and depth == 1
    return not depth
