"""Finding the mathematics and the directives in LaTeX."""

import re
from collections.abc import Iterator
from dataclasses import replace

from exactmm.documents import typography
from exactmm.documents.blocks import Directive, Display, Environment, Gap, Inline, Reference
from exactmm.documents.inclusion import Inclusions
from exactmm.documents.macros import Macros
from exactmm.documents.outline import Outline
from exactmm.documents.tokens import Token, Tokens, Unclosed, as_source, as_text
from exactmm.errors import InputError
from exactmm.notation.source import Source

DIRECTIVE = re.compile(r"[%\s]*exactmm\s*:(.*)", re.DOTALL | re.IGNORECASE)

# A paragraph that starts with a heading or with three words is no longer part of a formula.
PROSE = re.compile(r"[ \t]*(#+ |```|\\(sub)*section|([^\W\d_]+[,:]? ){2}[^\W\d_]{2}|[A-Z][a-z]+ )")

# The environments that display mathematics, with the number of their arguments.
_DISPLAYS = dict.fromkeys(
    ("equation", "displaymath", "align", "flalign", "gather", "multline", "eqnarray", "dmath"), 0
) | dict.fromkeys(("alignat", "xalignat", "IEEEeqnarray", "empheq"), 1)
_VERBATIM = {"verbatim", "Verbatim", "lstlisting", "minted", "comment", "alltt", "filecontents"}
_VERBATIM |= {"Highlighting", "Sinput", "Soutput", "CodeInput", "CodeOutput"}
_THEOREMS: tuple[str, ...] = (
    "theorem",
    "proposition",
    "lemma",
    "corollary",
    "definition",
    "remark",
    "proof",
)
_THEOREMS += ("abstract", "example", "assumption", "claim", "conjecture", "exercise", "solution")
# These come with TeX, and hold nothing that a formula depends on.
_STANDARD_INPUTS = {"glyphtounicode", "xy", "xypic", "epsf", "amssym", "amssym.def", "binhex"}

_LONGEST_VAIN_SEARCH = 500_000

_PLAIN_TEXT = re.compile(r"[^\\%$~&{}]+")
_CITATION = re.compile(r"\\(?!no)[A-Za-z]*[Cc]ite[a-z]*")
_OVERLAY = re.compile(r"<[^<>$\n]*>")
_END_OF_HEADING = r"\end{@heading}"
_VERB = re.compile(r"\*?(?:\[[^]\n]*\])?(?:\{[^}\n]*\}|(\S).*?\1)")
_FILE_NAME = re.compile(r"[ \t]+[^\s{}\\%]+")
_BOOKDOWN_LABEL = re.compile(r"\\#([\w:./-]+)\)")
_CODE_CHUNK = re.compile(r"(?ms)^<<[^\n]*>>=.*?^@")


class LatexReader:
    """Reads LaTeX into ``blocks``. Markdown hands its pieces of LaTeX to the same reader."""

    def __init__(self, inclusions: Inclusions) -> None:
        self.blocks = Outline()
        self.macros = Macros()
        self.inclusions = inclusions
        self._theorems = {name: name for name in _THEOREMS}
        self._tables = 0
        self._searched_in_vain = 0

    def read(self, source: Source) -> None:
        if source.file.lower().endswith(".rnw"):
            text = _CODE_CHUNK.sub(lambda chunk: re.sub(".", " ", chunk[0]), source.text)
            source = replace(source, text=text)
        stream = Tokens(source)
        while stream.offset < len(source.text):
            start = stream.offset
            self.blocks.clauses.prose(stream.skip(_PLAIN_TEXT))
            self.blocks.text(source, start, stream.offset)
            self.step(stream)

    def step(self, stream: Tokens) -> None:
        """Read one token of running text, with all that it opens or expands to."""
        while token := stream.next():
            try:
                self._text(self._whole(token, stream), stream)
            except Unclosed as missing:
                cause = f"the argument of {token.text} is never closed; add its {missing}"
                raise InputError(cause, stream.source.file, token.line) from None
            if not stream.pending:
                return

    def directive(self, comment: str, file: str, line: int) -> None:
        if match := DIRECTIVE.match(comment):
            text = self.expanded(" ".join(match[1].split()), file, line)
            self.blocks.add(Directive(text, file, line))

    def expanded(self, text: str, file: str, line: int) -> str:
        """A formula with the macros now in force expanded."""
        try:
            return as_text(self._formula(Tokens(Source.of(text, file, line)), None)[0])
        except Unclosed:
            return text

    def mathematics(
        self, opening: Token, stream: Tokens, closing: str | None, *, inline: bool = False
    ) -> None:
        """Read a formula up to its closing delimiter, or with None to the end of the stream."""
        file, start = stream.source.file, (stream.offset, list(stream.pending))
        try:
            tokens, labels = self._formula(stream, closing)
        except Unclosed as missing:
            self.backtrack(stream.offset - start[0], file, opening.line)
            stream.offset, stream.pending = start
            if not inline:
                cause = f"the display opened by {opening.text} lacks its closing {missing}"
                self.blocks.add(Gap(cause, file, opening.line))
            return
        if "multline" in opening.text:
            tokens = list(_on_one_row(tokens))
        source = as_source(tokens, file)
        if source.text.strip():
            display = Display(source, opening.line, tuple(labels))
            self.blocks.add(Inline(source) if inline else display)

    def backtrack(self, characters: int, file: str, line: int) -> None:
        """Note a vain search for a closing delimiter; many long ones would take quadratic time."""
        self._searched_in_vain += characters
        if self._searched_in_vain > _LONGEST_VAIN_SEARCH:
            raise InputError("too many formulas are never closed; close this one", file, line)

    def include(self, name: str, file: str, line: int) -> None:
        if path := self.inclusions.find(name, ".tex"):
            with self.inclusions.reading(path, file, line) as source:
                self.read(source)
        elif name not in _STANDARD_INPUTS:
            self.blocks.add(Gap(f"the included file {name} is not there", file, line))

    def _whole(self, token: Token, stream: Tokens) -> Token:
        """``\\begin{name}`` and ``\\end{name}`` each as one token."""
        if token.text in (r"\begin", r"\end"):
            return token._replace(text=f"{token.text}{{{as_text(stream.argument())}}}")
        return token

    def _text(self, token: Token, stream: Tokens) -> None:
        file = stream.source.file
        if token.text == r"\input" and (name := stream.skip(_FILE_NAME)):
            self.include(name.strip(), file, token.line)
        elif token.is_comment:
            self.directive(token.text, file, token.line)
        elif self.macros.define(token, stream) or self.macros.expand(token, stream):
            pass
        elif token.text == "$":
            inline = not _second_dollar(stream)
            opening = token._replace(text="$" if inline else "$$")
            self.mathematics(opening, stream, opening.text, inline=inline)
        elif token.text.startswith(r"\begin{"):
            self._begin(token, stream)
        elif token.text.startswith(r"\end{"):
            self._end(token, stream)
        else:
            self._command(token, stream)

    def _command(self, token: Token, stream: Tokens) -> None:
        file, line = stream.source.file, token.line
        match token.text:
            case r"\[":
                self.mathematics(token, stream, r"\]")
            case r"\(":
                self.mathematics(token, stream, r"\)", inline=True)
            case r"\input" | r"\include" | r"\subfile" if stream.accept("{"):
                self.include(as_text(stream.until(["}"])).strip('"'), file, line)
            case r"\import" | r"\subimport" if stream.accept("{"):
                folder = as_text(stream.until(["}"])) or "."
                self.include(f"{folder}/{as_text(stream.argument())}", file, line)
            case r"\usepackage" | r"\RequirePackage":
                stream.optional()
                for package in as_text(stream.argument()).split(","):
                    self._package(package.strip(), file, line)
            case r"\newtheorem":
                stream.accept("*")
                name = as_text(stream.argument())
                stream.optional()
                self._theorems[name] = as_text(stream.argument()).lower()
            case r"\label":
                self.blocks.label(as_text(stream.argument()))
            case r"\verb" | r"\lstinline" | r"\url" | r"\href" | r"\path":
                stream.skip(_VERB)
            case r"\iffalse":
                _skip_false_branch(stream)
            case r"\endinput":
                stream.offset = len(stream.source.text)
            case _:
                if not token.is_word:
                    self.blocks.clauses.prose(token.text)
                self._typeset(token, stream)

    def _typeset(self, token: Token, stream: Tokens) -> None:
        """A token that bears only on the running text."""
        text, file, line = token.text, stream.source.file, token.line
        if text in typography.HEADINGS:
            _skip_options(stream)
            self._heading(typography.HEADINGS[text], token, stream)
        elif text in typography.REFERENCES or _CITATION.fullmatch(text):
            _skip_options(stream)
            for label in as_text(stream.argument()).split(","):
                cites = text not in typography.REFERENCES
                self.blocks.add(Reference(label.strip(), file, line, is_citation=cites))
        elif text in typography.SILENT:
            self.blocks.in_preamble |= text == r"\documentclass"
            _skip_options(stream, typography.SILENT[text])
        elif text in typography.ACCENTS:
            letter = as_text(stream.argument()).lstrip("\\")
            self.blocks.words(letter and letter + typography.ACCENTS[text], file, line)
        elif (
            text in (r"\item", r"\par") or token.is_blank_line or (text == "\\\\" and self._tables)
        ):
            stream.skip(_OVERLAY)
            self.blocks.paragraph()
        elif printed := typography.PRINTED.get(text, "" if text[0] == "\\" else text):
            self.blocks.words(printed, file, line)

    def _heading(self, level: int, token: Token, stream: Tokens) -> None:
        title = stream.argument()
        self.blocks.open_heading(level, stream.source.file, token.line)
        stream.push([*title, token._replace(text=_END_OF_HEADING)])

    def _package(self, name: str, file: str, line: int) -> None:
        """Take the macros of a package that lies beside the document, and nothing else of it."""
        path = self.inclusions.find(name + ".sty")
        if path and path.name != file.rpartition("/")[2]:
            with self.inclusions.reading(path, file, line) as source:
                self.definitions(source)

    def definitions(self, source: Source) -> None:
        """Take the macro definitions of a text, and nothing else."""
        stream = Tokens(source)
        while token := stream.next():
            try:
                self.macros.define(token, stream)
            except Unclosed as missing:
                cause = f"the definition made by {token.text} lacks its closing {missing}"
                raise InputError(cause, source.file, token.line) from None

    def _begin(self, token: Token, stream: Tokens) -> None:
        name, closing = _of(token), token.text.replace("begin", "end", 1)
        if name in _DISPLAYS:
            _skip_arguments(name, stream)
            self.mathematics(token, stream, closing)
        elif name == "math":
            self.mathematics(token, stream, closing, inline=True)
        elif name in _VERBATIM:
            stream.skip(re.compile(rf"(?s).*?({re.escape(closing)}|\Z)"))
        elif name in self._theorems:
            title = as_text(stream.optional() or ()) or None
            opened = Environment(self._theorems[name], stream.source.file, token.line, title)
            self.blocks.enter(opened)
        elif name == "document":
            self.blocks.in_preamble = False
        elif name == "frame":
            self.blocks.paragraph()
            _skip_options(stream)
            if stream.accept("{"):
                stream.push([token._replace(text="{")])
                self._heading(typography.HEADINGS[r"\frametitle"], token, stream)
        elif name in typography.TABLES | typography.BOXES:
            _skip_options(stream, (typography.TABLES | typography.BOXES)[name])
            self._tables += name in typography.TABLES
            self.blocks.paragraph()

    def _end(self, token: Token, stream: Tokens) -> None:
        name, around = _of(token), self.blocks.environments
        if around and around[-1].name == self._theorems.get(name):
            self.blocks.leave()
        elif token.text == _END_OF_HEADING:
            self.blocks.close_heading()
        elif name == "document":
            stream.offset = len(stream.source.text)
        elif name in typography.TABLES:
            self._tables = max(self._tables - 1, 0)
            self.blocks.paragraph()

    def _formula(self, stream: Tokens, closing: str | None) -> tuple[list[Token], list[str]]:
        """The expanded tokens up to the closing delimiter, and the labels among them."""
        tokens: list[Token] = []
        labels: list[str] = []
        depth = 0
        while token := stream.next():
            token = self._whole(token, stream)
            if self.macros.define(token, stream) or self.macros.expand(token, stream):
                continue
            if _closes(token, closing, depth, stream):
                return tokens, labels
            if closing and _leaves_formula(token, closing, stream):
                break
            depth += (token.text == "{") - (token.text == "}")
            if token.is_comment:
                self.directive(token.text, stream.source.file, token.line)
            elif token.text == r"\label":
                labels.append(as_text(stream.argument()))
            elif token.text == "(" and (label := stream.skip(_BOOKDOWN_LABEL)):
                labels.append(label[2:-1])
            elif token.text in (r"\intertext", r"\shortintertext"):
                self.read(as_source(stream.argument(), stream.source.file))
            elif token.text.startswith((r"\begin{", r"\end{")) and _of(token) in _DISPLAYS:
                if token.text.startswith(r"\begin"):
                    _skip_arguments(_of(token), stream)
            else:
                tokens.append(token)
        if closing:
            raise Unclosed(closing)
        return tokens, labels


def _of(delimiter: Token) -> str:
    """The environment that a ``\\begin`` or ``\\end`` token names, without its star."""
    return delimiter.text.partition("{")[2].rstrip("*}")


def _skip_arguments(display: str, stream: Tokens) -> None:
    if display in ("empheq", "dmath"):
        stream.optional()
    for _ in range(_DISPLAYS[display]):
        stream.argument()


def _skip_options(stream: Tokens, arguments: int = 0) -> None:
    """Pass over a star, a slide's overlay, the options in brackets, and this many arguments."""
    stream.accept("*")
    stream.skip(_OVERLAY)
    while stream.optional() is not None:
        pass
    for _ in range(arguments):
        stream.argument()


def _second_dollar(stream: Tokens) -> bool:
    token = stream.next()
    if token and token.text != "$":
        stream.push([token])
    return token is not None and token.text == "$"


def _closes(token: Token, closing: str | None, depth: int, stream: Tokens) -> bool:
    if token.text == "$" and closing == "$$":
        return _second_dollar(stream)
    # In $\text{if $x$}$ the inner dollars are within braces.
    return token.text == closing and (closing != "$" or depth <= 0)


def _leaves_formula(token: Token, closing: str, stream: Tokens) -> bool:
    """Whether this token shows that the closing delimiter was forgotten."""
    if token.is_blank_line:
        return closing in ("$", r"\)") or bool(PROSE.match(stream.source.text, stream.offset))
    reopens = token.text == closing.replace("end", "begin", 1).replace(")", "(")
    return token.text in (r"\[", r"\end{document}") or (reopens and "$" not in closing)


def _skip_false_branch(stream: Tokens) -> None:
    depth = 1
    while depth and (token := stream.next()):
        if token.text == r"\else" and depth == 1:
            return
        opens = token.text.startswith(r"\if") and token.text not in (r"\iff", r"\ifthenelse")
        depth += opens - (token.text == r"\fi")


def _on_one_row(tokens: list[Token]) -> Iterator[Token]:
    r"""Without a formula's own line breaks. Those of a ``\substack`` or of cases stay."""
    depth = 0
    for token in tokens:
        depth += token.text.startswith(("{", r"\begin"))
        depth -= token.text.startswith(("}", r"\end"))
        yield token._replace(text=" ") if token.text in ("&", "\\\\") and not depth else token
