"""A document's own macros, and the little of TeX's programming that they commonly use."""

import re
from collections.abc import Sequence
from itertools import pairwise

from exactmm.documents.definers import DEFINERS, NO_STAR, NO_VALUE, STAR, Macro
from exactmm.documents.tokens import TexToken, Tokens, as_text, tokenize
from exactmm.errors import InputError
from exactmm.notation.source import Source

MAX_MACRO_DEPTH = 100
MAX_EXPANDED_TOKENS = 1_000_000
MAX_TOKENS_FROM_ONE_USE = 50_000

_BUILT_IN = r"""
    \def\xspace{} \def\protect{} \def\relax{} \def\qedhere{} \def\nonscript{} \def\empty{}
    \def\@empty{} \def\selectfont{} \def\normalfont{} \def\expandafter{} \def\delimsize{\middle}
    \def\fontfamily#1{} \def\fontseries#1{} \def\fontshape#1{} \def\fontencoding#1{}
    \def\fontsize#1#2{} \def\usefont#1#2#3#4{} \def\mathchoice#1#2#3#4{#1}
    \def\texorpdfstring#1#2{#1} \def\ensuremath#1{\ifmmode#1\else\(#1\)\fi}
"""
# A document redefines these only to change their look, or for a moment, as in its title.
_FIXED = ("\\\\", r"\left", r"\right", r"\frac", r"\text", r"\operatorname", r"\label", r"\begin")
# A test of one argument, and the text of that argument that makes it true.
_TESTS = {r"\ifblank": "", r"\ifstrempty": "", r"\IfNoValue": NO_VALUE, r"\IfBoolean": STAR}
_TEST = re.compile(r"(\\ifblank|\\ifstrempty)|(\\IfNoValue|\\IfValue|\\IfBoolean)(TF|T|F)")
_UNDERSTOOD = (r"\iff", r"\ifmmode", r"\ifx", r"\@ifstar")
_ROMAN = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")


class Macros:
    r"""The macros in force. An environment ``x`` is the pair ``\begin{x}`` and ``\end{x}``.

    One that is a TeX program is kept in ``programs`` and never expanded, so that a formula which
    uses it is unreadable rather than misread.
    """

    def __init__(self) -> None:
        self._table: dict[str, Macro] = {}
        self.programs: dict[str, Macro] = {}
        # A package's machinery for titles and layout, which redefines other commands as it runs.
        self._only_in_formulas: set[str] = set()
        self._expanded = 0
        self._expanded_before_use = 0
        stream = Tokens(Source.of(_BUILT_IN))
        while token := stream.next():
            self.define(token, stream)

    def define(self, command: TexToken, stream: Tokens) -> bool:
        """Read the definition that this command opens, if it opens one."""
        if command.text not in DEFINERS:
            return False
        in_package = stream.source.file.endswith((".sty", ".cls"))
        for name, macro in DEFINERS[command.text](stream, self._table):
            exists = name in self._table or name in self.programs
            if name in _FIXED or (exists and "provide" in command.text.lower()):
                continue
            self._only_in_formulas.discard(name)
            if macro and in_package and any(t.text in (name, *DEFINERS) for t in macro.body):
                self._only_in_formulas.add(name)
            self._table.pop(name, None)
            self.programs.pop(name, None)
            if macro is not None:
                (self.programs if _is_program(macro) else self._table)[name] = macro
        return True

    def drops_an_argument(self, use: TexToken) -> bool:
        macro = self._table.get(use.text, Macro(()))
        used = {number.text for mark, number in pairwise(macro.body) if mark.text == "#"}
        return len(used) < len(macro.parameters)

    def expand(self, use: TexToken, stream: Tokens, *, in_formula: bool) -> bool:
        """Push the expansion of this token onto the stream, if it has one."""
        is_inert = use.text in self._only_in_formulas and not in_formula
        if use.final or is_inert or use.text[0] != "\\":
            return False
        if (macro := self._table.get(use.text)) and not self._needs_internals(macro):
            expansion = _substituted(macro, use, stream)
        elif (evaluated := self._primitive(use, stream, in_formula)) is not None:
            expansion = evaluated
        else:
            return False
        self._count(use, len(expansion), stream)
        stream.push(expansion)
        return True

    def _needs_internals(self, macro: Macro) -> bool:
        r"""Whether it calls one of LaTeX's own commands, such as ``\@setfontsize``."""
        return any(
            "@" in token.text
            and token.text not in (*_UNDERSTOOD, "@", r"\@")
            and token.text not in self._table
            for token in macro.body
        )

    def _primitive(self, use: TexToken, stream: Tokens, in_formula: bool) -> list[TexToken] | None:
        match use.text:
            case r"\ifmmode":
                return _branch(stream, in_formula)
            case r"\ifx" if use.depth:
                first, second = (self._meaning(stream.next()) for _ in range(2))
                return _branch(stream, first == second)
            case r"\@ifstar":
                starred, plain = stream.argument(), stream.argument()
                return starred if stream.accept("*") else plain
            case r"\ifthenelse" if use.depth:
                test = stream.within(stream.argument())
                test.argument()
                first, second = (self._expanded_text(test, in_formula) for _ in range(2))
                return _chosen(stream, "TF", first == second)
            case r"\uppercase" | r"\MakeUppercase" | r"\lowercase" | r"\MakeLowercase":
                stream.accept(r"\expandafter")
                change = str.upper if "pper" in use.text else str.lower
                tokens = self._fully(stream.within(stream.argument()), in_formula)
                return [t if t.text[0] == "\\" else t._replace(text=change(t.text)) for t in tokens]
            case r"\romannumeral":
                return _roman(use, stream)
            case text if test_name := _TEST.fullmatch(text):
                name, argument = test_name[1] or test_name[2], as_text(stream.argument())
                holds = argument == _TESTS[name] if name in _TESTS else argument != NO_VALUE
                return _chosen(stream, test_name[3] or "TF", holds)
        return None

    def _meaning(self, token: TexToken | None) -> str:
        macro = self._table.get(token.text) if token and token.text != r"\relax" else None
        return f"macro {as_text(macro.body)}" if macro else token.text if token else ""

    def _expanded_text(self, stream: Tokens, in_formula: bool) -> str:
        return as_text(self._fully(stream.within(stream.argument()), in_formula))

    def _fully(self, stream: Tokens, in_formula: bool) -> list[TexToken]:
        tokens = iter(stream.next, None)
        return [token for token in tokens if not self.expand(token, stream, in_formula=in_formula)]

    def _count(self, use: TexToken, size: int, stream: Tokens) -> None:
        if not use.depth and not stream.pending:
            self._expanded_before_use = self._expanded
        self._expanded += size + 1
        if use.depth >= MAX_MACRO_DEPTH:
            cause = f"is recursive, or nested beyond the limit of {MAX_MACRO_DEPTH} macros"
        elif self._expanded - self._expanded_before_use > MAX_TOKENS_FROM_ONE_USE:
            cause = f"is recursive, or expands beyond the limit of {MAX_TOKENS_FROM_ONE_USE} tokens"
        elif self._expanded > MAX_EXPANDED_TOKENS:
            cause = f"takes the document past the limit of {MAX_EXPANDED_TOKENS} expanded tokens"
        else:
            return
        raise InputError(
            f"the macro {use.text} {cause}; mend its definition", stream.source.file, use.line
        )


def opens_conditional(text: str) -> bool:
    r"""Whether this command will be closed by a ``\fi``."""
    takes_branches = text in (r"\ifthenelse", r"\iftoggle", r"\ifbool") or _TEST.fullmatch(text)
    return text.startswith(r"\if") and text != r"\iff" and not takes_branches


def _is_program(macro: Macro) -> bool:
    texts = [token.text for token in macro.body if not token.text.isspace()] + ["", ""]
    for text, *following in zip(texts, texts[1:], texts[2:], strict=False):
        if text == r"\ifthenelse":
            understood = following[1] in (r"\equal", r"\isempty")
        elif text == r"\expandafter":
            understood = following[0] == "{"
        elif text.lower().startswith((r"\if", r"\@if")):
            understood = text in _UNDERSTOOD or bool(_TEST.fullmatch(text))
        else:
            understood = text not in (r"\csname", r"\futurelet")
        if not understood:
            return True
    return macro.unknown


def _placed(tokens: Sequence[TexToken], use: TexToken) -> list[TexToken]:
    return [TexToken(token.text, use.line, use.depth + 1, token.final) for token in tokens]


def _substituted(macro: Macro, use: TexToken, stream: Tokens) -> list[TexToken]:
    arguments = _arguments(macro, use, stream)
    expansion: list[TexToken] = []
    body = iter(_placed(macro.body, use))
    for token in body:
        if token.text == "#" and (token := next(body, token)).text in arguments:
            expansion += arguments[token.text]
        else:
            expansion.append(token)
        if len(expansion) > MAX_TOKENS_FROM_ONE_USE:
            break
    return expansion


def _arguments(macro: Macro, use: TexToken, stream: Tokens) -> dict[str, list[TexToken]]:
    if macro.prefix == ("*", "["):
        stream.accept("*")
        stream.optional()
    else:
        for text in macro.prefix:
            stream.accept(text)
    arguments = {}
    for number, parameter in enumerate(macro.parameters, 1):
        if parameter.is_star:
            argument = _placed(tokenize(STAR if stream.accept("*") else NO_STAR), use)
        elif parameter.default is not None:
            given = stream.optional()
            argument = _placed(parameter.default, use) if given is None else given
        elif parameter.delimiter:
            argument = stream.until(parameter.delimiter)
        else:
            argument = stream.argument()
        arguments[str(number)] = argument
    return arguments


def _chosen(stream: Tokens, branches: str, holds: bool) -> list[TexToken]:
    """Of the arguments named T and F, the one that applies."""
    return {name: stream.argument() for name in branches}.get("T" if holds else "F", [])


def _branch(stream: Tokens, holds: bool) -> list[TexToken]:
    r"""Of ``… \else … \fi``, the part that applies."""
    taken, depth = [], 1
    while (token := stream.next()) and (token.text, depth) != (r"\fi", 1):
        depth += opens_conditional(token.text) - (token.text == r"\fi")
        if (token.text, depth) == (r"\else", 1):
            holds = not holds
        elif holds:
            taken.append(token)
    return taken


def _roman(use: TexToken, stream: Tokens) -> list[TexToken] | None:
    digits = stream.argument()
    while (token := stream.next()) and token.text.isdecimal():
        digits.append(token)
    rest = [token] if token and token.text != " " else []
    if not re.fullmatch("[1-3]?[0-9]", number := as_text(digits)):
        stream.push([*digits, *rest])
        return None
    return _placed(tokenize("x" * (int(number) // 10) + _ROMAN[int(number) % 10]), use) + rest
