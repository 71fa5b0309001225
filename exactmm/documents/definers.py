"""The commands that define a macro, and how each one's definition is read."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from exactmm.documents.tokens import TexToken, Tokens, as_text, tokenize

NO_VALUE, STAR, NO_STAR = r"\NoValue", r"\BooleanTrue", r"\BooleanFalse"


@dataclass(frozen=True)
class Parameter:
    """A star; or optional, if it has a default; or one argument, or all up to its delimiter."""

    default: tuple[TexToken, ...] | None = None
    delimiter: tuple[str, ...] = ()
    is_star: bool = False


@dataclass(frozen=True)
class Macro:
    """``prefix`` follows the name, to no effect. ``unknown`` parameters could not be read."""

    body: tuple[TexToken, ...]
    parameters: tuple[Parameter, ...] = ()
    prefix: tuple[str, ...] = ()
    unknown: bool = False


Table = Mapping[str, Macro]
# Each name that is defined, with its macro or with None if it is left undefined.
Definitions = Iterator[tuple[str, Macro | None]]


def _command(stream: Tokens, _: Table) -> Definitions:
    name, parameters = _name(stream), _latex_parameters(stream)
    yield name, Macro(tuple(stream.argument()), parameters)


def _environment(stream: Tokens, _: Table) -> Definitions:
    name, parameters = _name(stream), _latex_parameters(stream)
    yield rf"\begin{{{name}}}", Macro(tuple(stream.argument()), parameters)
    yield rf"\end{{{name}}}", Macro(tuple(stream.argument()))


def _environment_with_body(stream: Tokens, _: Table) -> Definitions:
    name, parameters = _name(stream), _latex_parameters(stream)
    content = Parameter(delimiter=(r"\end", "{", *name, "}"))
    number = f"#{len(parameters) + 1}"
    body = _joined(number if token.text == r"\BODY" else [token] for token in stream.argument())
    yield rf"\begin{{{name}}}", Macro(body, (*parameters, content))


def _tex_macro(stream: Tokens, _: Table) -> Definitions:
    name = _name(stream)
    pattern = [token.text for token in stream.until(["{"]) if not token.text.isspace()]
    marks = [k for k, text in enumerate(pattern) if text == "#"] + [len(pattern)]
    parameters = (Parameter(delimiter=tuple(pattern[a + 2 : b])) for a, b in pairwise(marks))
    yield name, Macro(tuple(stream.until(["}"])), tuple(parameters), tuple(pattern[: marks[0]]))


def _copy(stream: Tokens, table: Table) -> Definitions:
    name = _name(stream)
    stream.accept("=")
    meaning = tuple(token._replace(final=True) for token in stream.argument())
    forgotten = as_text(meaning) in (r"\relax", r"\undefined", r"\@undefined")
    yield name, None if forgotten else table.get(as_text(meaning), Macro(meaning))


def _operator(stream: Tokens, _: Table) -> Definitions:
    yield _name(stream), Macro(_joined([r"\operatorname{", stream.argument(), "}"]))


def _alphabet(stream: Tokens, _: Table) -> Definitions:
    yield _name(stream), Macro(_joined([r"\mathcal"]))


def _font(stream: Tokens, _: Table) -> Definitions:
    yield _name(stream), Macro(())


def _paired(*parts: str) -> Callable[[Tokens, Table], Definitions]:
    """A definer of mathtools with these arguments. What it defines takes a star or a size."""

    def read(stream: Tokens, _: Table) -> Definitions:
        name = _name(stream)
        parameters = _latex_parameters(stream) if "body" in parts else (Parameter(),)
        given = {"before": [], "after": [], "body": tokenize("#1")}
        given |= {part: stream.argument() for part in parts}
        pieces = (given["before"], r"\left", given["left"], " ", given["body"], r"\right")
        body = _joined([*pieces, given["right"], given["after"]])
        yield name, Macro(body, parameters, prefix=("*", "["))

    return read


def _document_command(stream: Tokens, _: Table) -> Definitions:
    name, parameters = _name(stream), _signature(stream)
    yield name, Macro(tuple(stream.argument()), parameters or (), unknown=parameters is None)


def _document_environment(stream: Tokens, table: Table) -> Definitions:
    for name, opening in _document_command(stream, table):
        yield rf"\begin{{{name}}}", opening
        yield rf"\end{{{name}}}", Macro(tuple(stream.argument()))


DEFINERS = {
    "\\" + name: read
    for names, read in {
        "newcommand renewcommand providecommand DeclareRobustCommand": _command,
        "newrobustcmd renewrobustcmd": _command,
        "newenvironment renewenvironment": _environment,
        "NewEnviron RenewEnviron": _environment_with_body,
        "def gdef edef xdef": _tex_macro,
        "let LetLtxMacro NewCommandCopy": _copy,
        "DeclareMathOperator": _operator,
        "DeclareMathAlphabet": _alphabet,
        "newfontfamily newfontface": _font,
        "DeclarePairedDelimiter": _paired("left", "right"),
        "DeclarePairedDelimiterX": _paired("left", "right", "body"),
        "DeclarePairedDelimiterXPP": _paired("before", "left", "right", "after", "body"),
        "NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand": _document_command,
        "ProvideDocumentCommand NewExpandableDocumentCommand": _document_command,
        "NewDocumentEnvironment RenewDocumentEnvironment": _document_environment,
    }.items()
    for name in names.split()
}


def _joined(pieces: Iterable[str | list[TexToken]]) -> tuple[TexToken, ...]:
    return tuple(t for each in pieces for t in (tokenize(each) if isinstance(each, str) else each))


def _name(stream: Tokens) -> str:
    stream.accept("*")
    return as_text(stream.argument())


def _latex_parameters(stream: Tokens) -> tuple[Parameter, ...]:
    count = as_text(stream.optional() or ())
    parameters = [Parameter()] * (int(count) if count in list("123456789") else 0)
    if (default := stream.optional()) is not None:
        parameters[:1] = [Parameter(tuple(default))]
    return tuple(parameters)


def _signature(stream: Tokens) -> tuple[Parameter, ...] | None:
    """The parameters of a signature of ``m``, ``s``, ``o`` and ``O{…}``; None for any other."""
    letters = stream.within(stream.argument())
    parameters = []
    while letter := as_text(letters.argument()):
        if letter in ("m", "s"):
            parameters.append(Parameter(is_star=letter == "s"))
        elif letter in ("o", "O"):
            default = letters.argument() if letter == "O" else tokenize(NO_VALUE)
            parameters.append(Parameter(tuple(default)))
        elif letter not in ("+", "!"):
            return None
    return tuple(parameters)
