"""A display or an inline formula as items: definitions, links, and what cannot be checked."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from exactmm.logic.claims import Claim
from exactmm.logic.terms import Same, Symbol
from exactmm.notation import NotationError, Tree, to_unicode
from exactmm.notation.lexer import tokenize
from exactmm.notation.parser import parse_tokens
from exactmm.notation.source import Source
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Listing,
    Mark,
    Numeral,
    Prefix,
    Unparsed,
    members,
    relation,
)
from exactmm.notation.tokens import Token, spelled
from exactmm.reading import events, names, symbols
from exactmm.reading.context import Context
from exactmm.reading.definitions import defined, name_of
from exactmm.reading.interpreter import Interpreter
from exactmm.reading.items import Definition, Doubt, Item, Link, Skipped, Undefined, Unreadable
from exactmm.reading.layout import Lead, Piece, pieces
from exactmm.reading.reader import NoMeaning, Notes, Variant
from exactmm.reading.scope import Scope
from exactmm.reading.showing import show
from exactmm.reading.statements import chain_readers, claims, is_about_indices

_DEFINING = ("=", ":=", r"\equiv")
_INEQUALITIES = ("<", ">", r"\le", r"\ge", r"\ne")


@dataclass
class _Chain:
    """``faults`` says, by position, why a member was not parsed."""

    piece: Piece
    members: list[Tree]
    signs: list[Token]
    faults: dict[int, str]
    conditions: list[Tree] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    continued: bool = False
    defining: set[int] = field(default_factory=set)

    def link(self, position: int) -> Tree:
        tree = relation(
            self.members[position], self.signs[position].text, self.members[position + 1]
        )
        trailing = [part for condition in self.conditions for part in (Mark(","), condition)]
        return Listing((tree, *trailing)) if trailing else tree


def read_display(
    source: Source,
    context: Context,
    *,
    following: Source | None = None,
    ahead: Sequence[Source] = (),
) -> tuple[tuple[Item, ...], Context]:
    """``following`` is the next display, and ``ahead`` the inline formulas before that."""
    scope = context.scope
    try:
        found = pieces([*scope.held, *tokenize(source)])
    except NotationError as error:
        tree = Unparsed(" ".join(source.text.split())[:80])
        item = Unreadable(error.line or source.line, tree, error.cause)
        return (item,), Context(replace(scope, held=(), tail=tree))
    held: tuple[Token, ...] = ()
    if found and following and _runs_on(found[-1], following):
        held = (*found.pop().tokens, Token("ROW", r"\\", source.line))
    chains = _with_conditions(found, scope)
    for chain in sorted(chains, key=lambda chain: chain.piece.lead != Lead.WHERE):
        scope = _defining(chain, scope)
    informed = Context(_looking_ahead(scope, [*ahead, *filter(None, [following])]))
    items = tuple(item for chain in chains for item in _items(chain, informed))
    main = [chain for chain in chains if chain.piece.lead == Lead.NOTHING]
    tail = main[-1].members[-1] if main else scope.tail
    return items, Context(replace(scope, held=held, tail=tail))


def read_inline(source: Source, context: Context) -> tuple[tuple[Item, ...], Context]:
    """Inline mathematics supplies definitions, and is not checked."""
    scope, found = context.scope, list[Item]()
    for chain in _plain_chains(source):
        left, sign, right = chain.members[0], chain.signs[0], chain.members[1]
        name = name_of(left, right) if names.is_symbol(left) else None
        if name and (sign.text not in _DEFINING or (name.indices and _is_number(right))):
            # "y_i = 1 if it is a farm" and "x_i > 0" tell something of a letter, but define nothing.
            scope = replace(scope, described=scope.described | {name.key})
        elif sign.text in _DEFINING and (more := defined(left, right, scope)):
            scope = more
            found.append(Definition(sign.line, chain.link(0)))
    return tuple(found), context if scope is context.scope else Context(scope)


def _plain_chains(source: Source) -> list[_Chain]:
    with suppress(NotationError):
        chains = (_parsed(piece, None) for piece in pieces(tokenize(source)) if piece.has_relation)
        return [chain for chain in chains if chain.piece.lead != Lead.IF and 0 not in chain.faults]
    return []


def _looking_ahead(scope: Scope, sources: Sequence[Source]) -> Scope:
    """With what is defined just after the display, as in "where f = n/N".

    A plain vector is left arbitrary: to define y_i later is to pass to a special case.
    """
    for chain in (chain for source in sources for chain in _plain_chains(source)):
        left, right = chain.members[:2]
        plain_vector = names.is_symbol(left) and (n := name_of(left, right)).plain and n.indices
        if chain.signs[0].text in _DEFINING and not _is_number(right):
            if plain_vector:
                scope = replace(scope, described=scope.described | {name_of(left, right).key})
            else:
                scope = defined(left, right, scope) or scope
    return scope


def _runs_on(last: Piece, following: Source) -> bool:
    """Whether the last member of a display is finished only in the next."""
    with suppress(NotationError):
        for piece in pieces(tokenize(following))[:1]:
            first = piece.tokens[0]
            signed = first.kind in ("ADD", "MUL") and not (first.text == "-" and piece.has_relation)
            return last.dangles or signed
    return False


def _parsed(piece: Piece, tail: Tree | None) -> _Chain:
    parts, signs = piece.split()
    chain = _Chain(piece, [], signs, {})
    for position, tokens in enumerate(parts):
        if position == 0 and not tokens and tail is not None:
            chain.members.append(tail)
            chain.continued = True
            if isinstance(tail, Unparsed):
                chain.faults[0] = "the member before this one could not be read"
            continue
        try:
            chain.members.append(parse_tokens(tokens))
        except NotationError as error:
            chain.members.append(Unparsed(spelled(tokens)))
            chain.faults[position] = error.cause
    return chain


def _with_conditions(found: Sequence[Piece], scope: Scope) -> list[_Chain]:
    """The chains that claim or define something, each with the conditions that go with it."""
    chains: list[_Chain] = []
    leading = _Chain(Piece(Lead.NOTHING), [], [], {})
    for position, piece in enumerate(found):
        chain = _parsed(piece, scope.tail if position == 0 else None)
        last = position == len(found) - 1
        after_claim = bool(chains) and not found[position - 1].implies
        if not _is_condition(chain, scope, after_claim, last):
            chain.conditions, chain.doubts = leading.conditions, leading.doubts
            leading = _Chain(Piece(Lead.NOTHING), [], [], {})
            chains.append(chain)
            targets = [chain]
        else:
            targets = (
                _conditioned(chain, chains) if after_claim and not piece.implies else [leading]
            )
            for target in targets:
                if chain.faults:
                    target.doubts.append("it has a condition that cannot be read")
                else:
                    target.conditions.append(parse_tokens(piece.tokens))
        for target in targets if piece.words else ():
            target.doubts.append(f"it has a condition in words: “{piece.words}”")
        if piece.lead == Lead.SINCE:
            chain.doubts.append("it is given as a reason, and may be an assumption")
    return chains


def _conditioned(condition: _Chain, chains: list[_Chain]) -> list[_Chain]:
    """The claim before a condition; and, if it is about values, the others on that line."""
    if condition.faults or is_about_indices(parse_tokens(condition.piece.tokens)):
        return chains[-1:]
    line = chains[-1].piece.tokens[-1].line
    same_line = (chain for chain in chains[:-1] if chain.piece.tokens[-1].line == line)
    return [*(chain for chain in same_line if not chain.conditions), chains[-1]]


def _is_condition(chain: _Chain, scope: Scope, after_claim: bool, last: bool) -> bool:
    piece = chain.piece
    if chain.continued or (last and not after_claim and piece.lead != Lead.IF):
        return False
    if piece.lead == Lead.IF:
        return after_claim or not last
    if chain.faults:
        return False
    tree = parse_tokens(piece.tokens)
    if piece.lead == Lead.WHERE and chain.signs and chain.signs[0].text in _DEFINING:
        known = names.is_symbol(chain.members[0]) and symbols.is_known(
            chain.members[0], Interpreter(scope)
        )
        return not known and defined(chain.members[0], chain.members[1], scope) is None
    bracketed = isinstance(tree, Bracket) and events.is_condition(tree)
    if bracketed or is_about_indices(tree) or (piece.lead == Lead.WHERE and piece.has_relation):
        return True
    return (
        (after_claim or piece.implies)
        and all(_restricts(each, scope) for each in members(tree))
        and piece.has_relation
    )


def _restricts(tree: Tree, scope: Scope) -> bool:
    """Whether this only bounds an undefined letter or a built-in, as x > 0 or n ≥ 2 does."""
    if not isinstance(tree, Infix):
        return names.is_symbol(tree)
    if tree.operators == (r"\in",):
        return True
    letters = [operand for operand in tree.operands if not _is_number(operand)]
    reader = Interpreter(replace(scope, arbitrary=frozenset()))
    plain = all(
        names.is_symbol(each) and not names.scripts(each)[2] and not symbols.is_known(each, reader)
        for each in letters
    )
    sizes = {names.bare(each) for each in letters} == {"n", "N"}
    return set(tree.operators) <= set(_INEQUALITIES) and plain and (len(letters) == 1 or sizes)


def _is_number(tree: Tree) -> bool:
    return isinstance(tree, Numeral) or (isinstance(tree, Prefix) and _is_number(tree.body))


def _defining(chain: _Chain, scope: Scope) -> Scope:
    """The scope with what the chain defines. Its defining links are marked."""
    for position, sign in enumerate(chain.signs):
        left, right = chain.members[position : position + 2]
        if sign.text == "=:":
            left, right = right, left
        elif position or chain.continued:
            continue
        exact = sign.text in (*_DEFINING, "=:")
        if not exact and sign.text in events.OPERATORS:
            continue
        # What is defined in one case only, or approximately, has no exact definition.
        partial = any(not _is_vacuous(each, scope) for each in chain.conditions) or chain.doubts
        anew = sign.text in (":=", "=:") and names.is_symbol(left) and not _is_built_in(left, scope)
        found = defined(left, right if exact and not partial else None, scope, anew=anew)
        if found and (not partial or defined(left, right, scope, anew=anew)):
            scope = found
            chain.defining |= {position} if exact else set()
    return scope


def _is_vacuous(condition: Tree, scope: Scope) -> bool:
    """Whether a definition that has this condition is read wherever it is used."""
    listed = isinstance(condition, Infix) and condition.operators == (r"\in",)
    with suppress(NoMeaning):
        return listed or not any(
            not isinstance(getattr(each, "body", None), Same)
            for each in events.conditions(condition, Interpreter(scope))
        )
    return False


def _is_built_in(tree: Tree, scope: Scope) -> bool:
    return symbols.is_built_in(names.split(tree, ()).key, scope)


def _items(chain: _Chain, context: Context) -> Iterator[Item]:
    if not chain.signs:
        line, tree = chain.piece.tokens[0].line, chain.members[0]
        hidden = chain.faults and any(token.kind in ("REL", "BAD") for token in chain.piece.tokens)
        if hidden:
            yield Unreadable(line, tree, chain.faults[0])
        else:
            yield Skipped(line, tree, "it states no relation")
    for position, sign in enumerate(chain.signs):
        tree = chain.link(position)
        fault = chain.faults.get(position) or chain.faults.get(position + 1)
        if sign.text not in events.OPERATORS:
            yield Skipped(sign.line, tree, f"{to_unicode(Mark(sign.text))} is not checked")
        elif fault:
            yield Unreadable(sign.line, tree, fault)
        elif position in chain.defining:
            yield Definition(sign.line, tree)
        else:
            try:
                yield from _links(chain, position, context)
            except NoMeaning as error:
                yield Undefined(sign.line, tree, error.cause)
            except RecursionError:
                yield Undefined(sign.line, tree, "its definitions are nested too deeply")


def _links(chain: _Chain, position: int, context: Context) -> Iterator[Link]:
    def read(variant: Variant | None, notes: Notes) -> list[Claim]:
        sides = chain_readers(chain.members, Interpreter(context.scope, notes, variant))
        found = claims(sides[position], sign.text, sides[position + 1], chain.conditions)
        return [claim.assuming(*context.assumptions) for claim in found]

    def rival(variant: Variant | None, which: int) -> Claim | None:
        with suppress(NoMeaning):
            return read(variant, Notes())[which] if variant else None
        return None

    sign, notes = chain.signs[position], Notes()
    for which, claim in enumerate(read(None, notes)):
        unread = (*chain.doubts, *context.unread_assumptions)
        doubts = [Doubt(cause, rival(variant, which)) for cause, variant in notes.doubts.items()]
        letters = [index for index in claim.units if not index.isdigit()]
        apart = [f"{' and '.join(show(Symbol(i)) for i in letters)} are different units"]
        yield Link(
            sign.line,
            chain.link(position),
            claim,
            conventions=(*notes.conventions, *apart * (len(letters) > 1)),
            constants=tuple(show(Symbol(name, tuple("ijkl"[:n]))) for name, n in notes.constants),
            squared_inside=rival(Variant.SQUARES_INSIDE if notes.squares_outside else None, which),
            doubts=(*doubts, *(Doubt(cause, None) for cause in unread)),
        )
