"""A document's own macros: reading their definitions, and expanding them within limits."""

from dataclasses import dataclass
from itertools import pairwise

from exactmm.documents.tokens import Token, Tokens, as_text, tokenize
from exactmm.errors import InputError

MAX_MACRO_DEPTH = 100
MAX_EXPANDED_TOKENS = 1_000_000
MAX_TOKENS_FROM_ONE_USE = 50_000


@dataclass(frozen=True)
class Parameter:
    """Optional if it has a default; otherwise one argument, or all up to its delimiter."""

    default: tuple[Token, ...] | None = None
    delimiter: tuple[str, ...] = ()


@dataclass(frozen=True)
class Macro:
    """``prefix`` must follow the name; ``starred`` lets a star follow it, to no effect."""

    body: tuple[Token, ...]
    parameters: tuple[Parameter, ...] = ()
    prefix: tuple[str, ...] = ()
    starred: bool = False


class Macros:
    """The macros in force. An environment ``x`` is the pair ``\\begin{x}`` and ``\\end{x}``."""

    def __init__(self) -> None:
        self._table = {
            r"\ensuremath": Macro(tuple(tokenize("#1")), (Parameter(),)),
            **dict.fromkeys((r"\xspace", r"\protect", r"\relax", r"\qedhere"), Macro(())),
        }
        self._expanded = 0
        self._expanded_before_use = 0

    def define(self, command: Token, stream: Tokens) -> bool:
        """Read the definition that this command opens, if it opens one."""
        match command.text[1:]:
            case "newcommand" | "renewcommand" | "DeclareRobustCommand" | "providecommand" as how:
                name, parameters = _name(stream), _latex_parameters(stream)
                macro = Macro(tuple(stream.argument()), parameters)
                if how != "providecommand" or name not in self._table:
                    self.set(name, macro)
            case "newenvironment" | "renewenvironment":
                name, parameters = _name(stream), _latex_parameters(stream)
                self.set(rf"\begin{{{name}}}", Macro(tuple(stream.argument()), parameters))
                self.set(rf"\end{{{name}}}", Macro(tuple(stream.argument())))
            case "def" | "gdef" | "edef" | "xdef":
                self.set(_name(stream), _tex_macro(stream))
            case "DeclareMathOperator":
                name = _name(stream)
                body = (*tokenize(r"\operatorname{"), *stream.argument(), *tokenize("}"))
                self.set(name, Macro(body))
            case "DeclarePairedDelimiter":
                name, left, right = _name(stream), stream.argument(), stream.argument()
                body = (*tokenize(r"\left"), *left, *tokenize(r" #2\right"), *right)
                self.set(name, Macro(body, (Parameter(()), Parameter()), starred=True))
            case "NewDocumentCommand" | "RenewDocumentCommand" | "DeclareDocumentCommand":
                name, signature, text = _name(stream), stream.argument(), stream.argument()
                known = _xparse_parameters(signature, stream)
                self.set(name, None if known is None else Macro(tuple(text), known))
            case "let":
                name = _name(stream)
                stream.accept("=")
                meaning = tuple(token._replace(final=True) for token in stream.argument())
                self.set(name, self._table.get(as_text(meaning), Macro(meaning)))
            case _:
                return False
        return True

    def set(self, name: str, macro: Macro | None) -> None:
        """A macro that is a TeX program is left unexpanded, so that its uses are unreadable."""
        if macro is None or any(_is_programming(token.text) for token in macro.body):
            self._table.pop(name, None)
        else:
            self._table[name] = macro

    def expand(self, use: Token, stream: Tokens) -> bool:
        """Push the expansion of this token onto the stream, if it is a macro."""
        macro = None if use.final else self._table.get(use.text)
        if macro is None:
            return False
        arguments = _arguments(macro, use, stream)
        expansion: list[Token] = []
        body = iter(_placed(macro.body, use))
        for token in body:
            if token.text == "#" and (token := next(body, token)).text in arguments:
                expansion += arguments[token.text]
            else:
                expansion.append(token)
            if len(expansion) > MAX_TOKENS_FROM_ONE_USE:
                break
        self._count(use, len(expansion), stream)
        stream.push(expansion)
        return True

    def _count(self, use: Token, size: int, stream: Tokens) -> None:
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


def _placed(tokens: tuple[Token, ...], use: Token) -> list[Token]:
    return [Token(token.text, use.line, use.depth + 1, token.final) for token in tokens]


def _arguments(macro: Macro, use: Token, stream: Tokens) -> dict[str, list[Token]]:
    for text in macro.prefix + ("*",) * macro.starred:
        stream.accept(text)
    arguments = {}
    for number, parameter in enumerate(macro.parameters, 1):
        if parameter.default is not None:
            given = stream.optional()
            argument = _placed(parameter.default, use) if given is None else given
        else:
            argument = (
                stream.until(parameter.delimiter) if parameter.delimiter else stream.argument()
            )
        arguments[str(number)] = argument
    return arguments


def _is_programming(text: str) -> bool:
    conditional = text.lower().startswith((r"\if", r"\@if")) and text != r"\iff"
    return conditional or text in (r"\csname", r"\expandafter", r"\futurelet")


def _name(stream: Tokens) -> str:
    stream.accept("*")
    return as_text(stream.argument())


def _latex_parameters(stream: Tokens) -> tuple[Parameter, ...]:
    count = as_text(stream.optional() or ())
    parameters = [Parameter()] * (int(count) if count in list("123456789") else 0)
    if (default := stream.optional()) is not None:
        parameters[:1] = [Parameter(tuple(default))]
    return tuple(parameters)


def _tex_macro(stream: Tokens) -> Macro:
    pattern = [token.text for token in stream.until(["{"]) if not token.text.isspace()]
    marks = [k for k, text in enumerate(pattern) if text == "#"] + [len(pattern)]
    parameters = (Parameter(delimiter=tuple(pattern[a + 2 : b])) for a, b in pairwise(marks))
    return Macro(tuple(stream.until(["}"])), tuple(parameters), tuple(pattern[: marks[0]]))


def _xparse_parameters(signature: list[Token], stream: Tokens) -> tuple[Parameter, ...] | None:
    """The parameters of a signature made of ``m`` and ``O{default}``; None for any other."""
    letters = Tokens(stream.source, len(stream.source.text))
    letters.push(signature)
    parameters = []
    while letter := as_text(letters.argument()):
        if letter not in ("m", "O"):
            return None
        parameters.append(Parameter(tuple(letters.argument()) if letter == "O" else None))
    return tuple(parameters)
