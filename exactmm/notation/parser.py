"""The grammar of formulas, and the trees that it builds."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from exactmm.notation.groups import too_deep
from exactmm.notation.lexer import tokenize
from exactmm.notation.roles import on_one_line
from exactmm.notation.source import Source
from exactmm.notation.syntax import (
    Bracket,
    Cases,
    Choose,
    Factorial,
    Infix,
    Letter,
    Listing,
    Mark,
    Numeral,
    Prefix,
    Product,
    Prose,
    Quantified,
    Quotient,
    Root,
    Scripted,
    Styled,
    Tree,
    Word,
    factors,
    product,
)
from exactmm.notation.tokens import MAX_NESTING, NotationError, Token, partners, spelled

if TYPE_CHECKING:
    from lark import Lark

_GRAMMAR = """
?start: implication
?implication: disjunction (IMPLIES disjunction)*
?disjunction: conjunction (OR conjunction)*
?conjunction: negation (AND negation)*
?negation: given | NOT negation -> prefix | QUANTIFIER listing COLON implication -> quantified
?given: listing (GIVEN listing)*
?listing: separator* chain (separator+ chain)* separator* | separator+
separator: SEP -> mark | PROSE -> prose
?chain: series (REL series)*
?series: signed (ADD signed)*
?signed: row | ADD signed -> prefix
?row: factor+ (times (factor+ | negative))*
times: MUL -> mark
negative: ADD factor -> prefix
?factor: atom | factor SUB group -> below | factor SUP group -> above | factor PRIME -> primed
    | factor BANG -> factorial
?group: LBRACE implication RBRACE -> braces
?atom: group | NUMBER -> numeral | LETTER -> letter | WORD -> word | MARK -> mark
    | STYLE group -> styled | OPEN implication CLOSE -> bracket | FRAC group group -> quotient
    | BINOM group group -> choose | SQRT group -> root
    | CASES implication (ROW implication)* END -> cases
%declare IMPLIES OR AND NOT QUANTIFIER COLON GIVEN SEP PROSE REL ADD MUL SUB SUP PRIME BANG LBRACE
%declare RBRACE NUMBER LETTER WORD MARK STYLE OPEN CLOSE FRAC BINOM SQRT CASES ROW END
"""

_MAX_HEIGHT = 3 * MAX_NESTING


@lru_cache(maxsize=256)
def parse(latex: str) -> Tree:
    r"""The tree of one formula.

    >>> parse(r"\pi_i")
    Scripted(base=Letter(name='\\pi'), below=Letter(name='i'), above=None)
    """
    tokens = on_one_line(tokenize(Source.of(latex)))
    while tokens and tokens[-1].kind == "SEP":
        tokens.pop()
    return parse_tokens(tokens)


def parse_tokens(tokens: Sequence[Token]) -> Tree:
    from lark import UnexpectedToken

    if not tokens:
        raise NotationError("a formula is missing")
    _check_brackets(tokens)
    try:
        tree: Tree = _parser().parse(tokens)  # type: ignore[assignment]
    except UnexpectedToken as error:
        at = len(tokens) if error.token.type == "$END" else error.token.start_pos or 0
        raise _unexpected(tokens, at) from None
    level = [tree]
    for _ in range(_MAX_HEIGHT):
        if not (level := [child for node in level for child in node.children]):
            return tree
    raise too_deep(tokens[0].line)


def _check_brackets(tokens: Sequence[Token]) -> None:
    pairs = partners(tokens)
    paired = {*pairs, *pairs.values()}
    for position, token in enumerate(tokens):
        if token.kind == "BAD":
            raise NotationError(token.text, line=token.line)
        if token.kind in ("OPEN", "CLOSE") and position not in paired:
            raise NotationError(f"the bracket {token.text} has no partner", line=token.line)


def _unexpected(tokens: Sequence[Token], at: int) -> NotationError:
    before = spelled(tokens[max(at - 8, 0) : at])
    if at == len(tokens) or tokens[at].kind in ("RBRACE", "CLOSE"):
        cause = f"something is missing after {before}"
    else:
        place = f"after {before}" if before else "at the start"
        cause = f"{spelled(tokens[at : at + 1])} is out of place {place}"
    return NotationError(cause, line=tokens[min(at, len(tokens) - 1)].line)


@cache
def _parser() -> "Lark":
    import lark

    class Feed(lark.lexer.Lexer):
        def __init__(self, _: object) -> None:
            pass

        def lex(self, tokens: Sequence[Token]) -> Iterator[lark.Token]:  # type: ignore[override]
            return (lark.Token(t.kind, t.text, start_pos=k) for k, t in enumerate(tokens))

    rules = {name: staticmethod(_spread(build)) for name, build in _BUILDERS.items()}
    builder = type("Builder", (lark.Transformer,), rules)()
    return lark.Lark(_GRAMMAR, parser="lalr", lexer=Feed, transformer=builder)


def _spread(build: Callable[..., Tree]) -> Callable[[list[Any]], Tree]:
    return lambda parts: build(*(part if isinstance(part, Tree) else str(part) for part in parts))


def _infix(level: Any) -> Callable[..., Tree]:
    return lambda *parts: Infix(level, parts[::2], parts[1::2])


def _below(base: Tree, _: str, script: Tree) -> Tree:
    if isinstance(base, Scripted) and base.below is None:
        return Scripted(base.base, script, base.above)
    return Scripted(base, script, None)


def _above(base: Tree, _: str, script: Tree) -> Tree:
    match script:
        case Scripted(Mark() as label, None, Numeral() as exponent):  # y^{*^2}
            script = Product((label, exponent))
    if isinstance(base, Scripted) and base.above is None:
        return Scripted(base.base, base.below, script)
    if isinstance(base, Scripted) and base.above and set(factors(base.above)) == {_PRIME}:
        return Scripted(base.base, base.below, product(factors(base.above) + factors(script)))
    return Scripted(base, None, script)


def _styled(command: str, body: Tree) -> Tree:
    r"""``\hat{t_\pi}`` is ``\hat t_\pi``. ``\overline{y^2}`` is not ``\bar y^2``."""
    if isinstance(body, Scripted) and (command != r"\bar" or not _is_exponent(body.above)):
        return Scripted(Styled(command, body.base), body.below, body.above)
    return Styled(command, body)


def _is_exponent(above: Tree | None) -> bool:
    return above is not None and not isinstance(above, Mark | Word)


def _row(*row: Tree) -> Tree:
    r"""``\hat V(\hat t)_1`` is ``\hat V_1(\hat t)``, and ``E(X)_{SI}`` is ``E_{SI}(X)``."""
    parts = list(row)
    for position, pair in enumerate(pairwise(row)):
        match pair:
            case Styled(r"\hat") as name, Scripted(Bracket("(") as given, Tree() as label, None):
                if not isinstance(label, Letter):
                    parts[position : position + 2] = Scripted(name, label, None), given
            case name, Scripted(Bracket("(" | "[") as given, Tree() as label, None):
                core = name.body if isinstance(name, Styled) else name
                if isinstance(core, Word) or core in (Letter("E"), Letter("V")):
                    parts[position : position + 2] = Scripted(name, label, None), given
    return Product(tuple(parts))


_PRIME = Mark(r"\prime")

_BUILDERS: dict[str, Callable[..., Tree]] = {
    "implication": _infix("implication"),
    "disjunction": _infix("or"),
    "conjunction": _infix("and"),
    "given": _infix("given"),
    "chain": _infix("relation"),
    "series": _infix("sum"),
    "prefix": Prefix,
    "quantified": lambda quantifier, over, _, body: Quantified(quantifier, over, body),
    "listing": lambda *items: Listing(items),
    "row": _row,
    "below": _below,
    "above": _above,
    "primed": lambda base, mark: _above(base, mark, _PRIME),
    "factorial": lambda body, _: Factorial(body),
    "braces": lambda _, body, __: body,
    "numeral": Numeral,
    "letter": Letter,
    "word": Word,
    "mark": Mark,
    "prose": Prose,
    "styled": _styled,
    "bracket": Bracket,
    "quotient": lambda _, upper, lower: Quotient(upper, lower),
    "choose": lambda _, upper, lower: Choose(upper, lower),
    "root": lambda _, body: Root(body),
    "cases": lambda *parts: Cases(parts[1::2]),
}
