"""Where a formula ends, and its tokens with the macros expanded."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from exactmm.documents.macros import Macros
from exactmm.documents.tokens import TexToken, Tokens, Unclosed, as_text

# The environments that display mathematics, with the number of their arguments.
DISPLAYS = {
    **dict.fromkeys(("equation", "displaymath", "align", "flalign", "gather", "multline"), 0),
    **dict.fromkeys(("eqnarray", "subeqnarray", "dmath"), 0),
    **dict.fromkeys(("alignat", "xalignat", "xxalignat", "IEEEeqnarray", "empheq"), 1),
}
# TeX wants these within a formula, but MathJax also displays one that stands alone.
ALIGNMENTS = ("aligned", "alignedat", "split", "gathered")

# A paragraph that starts with a heading or with three words is no longer part of a formula.
PROSE = re.compile(r"[ \t]*(#+ |```|\\(sub)*section|([^\W\d_]+[,:]? ){2}[^\W\d_]{2}|[A-Z][a-z]+ )")

_BOOKDOWN_LABEL = re.compile(r"\\#([\w:./-]+)\)")
_FONT_SWITCH = re.compile(r"\\[A-Za-z]+(family|series|shape)")


@dataclass
class Mathematics:
    """It ``has_rows`` if it holds an environment that only a display would use."""

    tokens: list[TexToken] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    has_rows: bool = False


def read_formula(
    stream: Tokens, closing: str | None, macros: Macros, aside: Callable[[list[TexToken]], None]
) -> Mathematics:
    """Read up to the closing delimiter, or with None to the end of the stream.

    Comments, and text between the rows, go to ``aside``.
    """
    formula, depth = Mathematics(), 0
    while token := stream.next_whole():
        if token.environment not in DISPLAYS and (
            macros.define(token, stream) or macros.expand(token, stream, in_formula=True)
        ):
            continue
        if _closes(token, closing, depth, stream):
            return formula
        if closing and _leaves_formula(token, closing, stream):
            break
        depth += (token.text == "{") - (token.text == "}")
        formula.has_rows |= token.environment in DISPLAYS or token.environment in ALIGNMENTS
        if token.is_comment:
            aside([token])
        elif token.text in (r"\intertext", r"\shortintertext"):
            aside(stream.argument())
        elif token.text == r"\label":
            formula.labels.append(as_text(stream.argument()))
        elif token.text == "(" and (label := stream.skip(_BOOKDOWN_LABEL)):
            formula.labels.append(label[2:-1])
        elif token.environment in DISPLAYS:
            if token.text.startswith(r"\begin"):
                skip_arguments(token.environment, stream)
        elif not (token.is_word and _FONT_SWITCH.fullmatch(token.text)):
            formula.tokens.append(token)
    if closing:
        raise Unclosed(closing)
    return formula


def skip_arguments(display: str, stream: Tokens) -> None:
    if display in ("empheq", "dmath"):
        stream.optional()
    for _ in range(DISPLAYS[display]):
        stream.argument()


def second_dollar(stream: Tokens) -> bool:
    return stream.accept("$", spaces=False)


def on_one_row(tokens: list[TexToken]) -> Iterator[TexToken]:
    r"""Without a formula's own line breaks. Those of a ``\substack`` or of cases stay."""
    depth = 0
    for token in tokens:
        depth += token.text.startswith(("{", r"\begin"))
        depth -= token.text.startswith(("}", r"\end"))
        yield token._replace(text=" ") if token.text in ("&", "\\\\") and not depth else token


def _closes(token: TexToken, closing: str | None, depth: int, stream: Tokens) -> bool:
    if token.text == "$" and closing == "$$":
        return second_dollar(stream)
    # In $\text{if $x$}$ the inner dollars are within braces.
    return token.text == closing and (closing != "$" or depth <= 0)


def _leaves_formula(token: TexToken, closing: str, stream: Tokens) -> bool:
    """Whether this token shows that the closing delimiter was forgotten."""
    if token.is_blank_line:
        return closing in ("$", r"\)") or bool(PROSE.match(stream.source.text, stream.offset))
    reopens = token.text == closing.replace("end", "begin", 1).replace(")", "(")
    return token.text in (r"\[", r"\end{document}") or (reopens and "$" not in closing)
