"""Reading a display: its definitions first, and then each link of each chain."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from exactmm.notation import NotationError, Tree, parse
from exactmm.notation.braces import named_parts
from exactmm.notation.layout import ChainMember, clauses, is_continued
from exactmm.notation.lexer import tokenize
from exactmm.notation.source import Source
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Mark,
    Prefix,
    Prose,
    Unparsed,
    Word,
    members,
    relation,
)
from exactmm.notation.tokens import Token
from exactmm.reading.chains import Chain, chains
from exactmm.reading.context import Context, Upcoming
from exactmm.reading.defining import define, named_by_brace
from exactmm.reading.doubts import links
from exactmm.reading.items import (
    Definition,
    Doubt,
    Item,
    Link,
    Skipped,
    Supposed,
    Undefined,
    Unreadable,
)
from exactmm.reading.limits import within_depth
from exactmm.reading.links import Written, with_free_letters
from exactmm.reading.names import is_sample, labels
from exactmm.reading.premises import with_premises
from exactmm.reading.readers import scope_for
from exactmm.reading.samples import unnumbered
from exactmm.reading.scope import Scope, Unsettled

_INEXACT = {
    **dict.fromkeys((r"\approx", r"\doteq", r"\simeq"), "an approximation"),
    **dict.fromkeys((r"\ll", r"\gg", r"\lesssim", r"\gtrsim"), "an order of magnitude"),
    r"\sim": "a law or an order of magnitude",
    r"\propto": "a proportionality",
    r"\to": "a limit or a map",
    r"\mapsto": "a map",
}


def read_display(
    source: Source,
    context: Context,
    *,
    following: Source | None = None,
    lenient: bool = False,
    only: Tree | None = None,
) -> tuple[tuple[Item, ...], Context]:
    r"""The items of a display, and the context after it.

    ``following`` is the next display, in which the last member may go on. If ``lenient``, a link
    with an undefined name is read as a claim about any value of it. With ``only``, no other link
    is read.

    >>> items, _ = read_display(Source.of(r"m = \sum_i I_i = |S| \approx 1"), Context())
    >>> [type(item).__name__ for item in items]
    ['Definition', 'Link', 'Skipped']
    """
    if context.upcoming.skip:
        skipped = Skipped(source.line, tree_of(source.text), "a directive passes over it")
        return (skipped,), context.interrupted()
    try:
        tokens = [*context.carried, Token("ROW", r"\\", source.line), *tokens_of(source)]
    except NotationError as error:
        unread = Unreadable(error.line or source.line, Unparsed(source.text[:200]), error.cause)
        broken = Chain((ChainMember(unread.tree, unread.line, error.cause),), ())
        return (unread,), replace(context.interrupted(), open_chain=broken)
    if following is not None and _goes_on_in(tokens, following):
        return (), replace(context, carried=tuple(tokens))
    scope = scope_for(context.vocabulary)
    found = _joined(
        with_premises(chains(_clauses(tuple(tokens)), scope), scope), context.open_chain
    )
    if context.vocabulary.layout.within is None:
        found = [(_with_samples_unnumbered(chain), start) for chain, start in found]
    if context.carried and _first_token(source).text == "-":
        caveat = "the next display starts with −, and is read as the rest of it"
        found = [(replace(chain, caveat=chain.caveat or caveat), start) for chain, start in found]
    upcoming, context = context.upcoming, replace(context, carried=(), upcoming=Upcoming())
    for name, part in named_parts(source):
        context = named_by_brace(name, part, context)
    defined = []
    for chain, start in found:
        stated = chain.relations and _tree(replace(chain, conditions=()), 0) in upcoming.given
        context, positions = define(chain, context) if not (start or stated) else (context, ())
        defined.append(positions)
    reading = context.squares_inside() if upcoming.squares_inside else context
    items = [
        _doubted(item, number, upcoming)
        for number, item in enumerate(
            (
                item
                for (chain, start), positions in zip(found, defined, strict=True)
                for item in _items(chain, start, positions, reading, upcoming.given, lenient, only)
            ),
            1,
        )
    ]
    main = [chain for chain, _ in found if not chain.aside]
    if (
        not items
        and only is None
        and not (following is not None and _first_token(following).kind == "REL")
    ):
        tree = main[0].members[0].tree if main else Unparsed(source.text.strip()[:200])
        items = [Skipped(source.line, tree, "it has no relation sign")]
    return tuple(items), replace(context, open_chain=main[-1] if main else context.open_chain)


# A display is read under many contexts, and parsed once.
tokens_of = lru_cache(maxsize=1 << 13)(tokenize)
_clauses = lru_cache(maxsize=1 << 13)(clauses)


def tree_of(latex: str) -> Tree:
    """A formula as a tree to show, whether or not it parses."""
    try:
        return parse(latex.strip("$"))
    except NotationError:
        return Unparsed(" ".join(latex.split()))


def _with_samples_unnumbered(chain: Chain) -> Chain:
    return replace(chain, members=tuple(replace(x, tree=unnumbered(x.tree)) for x in chain.members))


def _doubted(item: Item, number: int, upcoming: Upcoming) -> Item:
    reasons = [reason for which, reason in upcoming.doubts if which in (0, number)]
    if not (reasons and isinstance(item, Link)):
        return item
    return replace(item, doubts=(*(Doubt(x, suspect=True) for x in reasons), *item.doubts))


def _goes_on_in(tokens: list[Token], following: Source) -> bool:
    try:
        return len(tokens) < 5000 and is_continued(tokens, tokens_of(following))
    except NotationError:
        return False


def _first_token(source: Source) -> Token:
    with suppress(NotationError):
        for token in tokens_of(source):
            if token.kind not in ("AMP", "GAP"):
                return token
    return Token("", "", source.line)


def _joined(found: list[Chain], before: Chain | None) -> list[tuple[Chain, int]]:
    """Whole chains, each with the number of its links that earlier displays have had."""
    whole: list[tuple[Chain, int]] = []
    for chain in found:
        if not chain.runs_on:
            whole.append((chain, 0))
            continue
        main = [k for k, (each, _) in enumerate(whole) if not each.aside]
        aligned = [k for k in main if whole[k][0].column == chain.column]
        if aligned or main:
            position = (aligned or main)[-1]
            earlier, start = whole[position]
            if earlier.conditions and chain.conditions not in ((), earlier.conditions):
                # Each row gives the same left side its value in another case.
                head = replace(earlier, members=earlier.members[:1], relations=(), conditions=())
                whole.append((_extended(head, chain), 0))
            else:
                whole[position] = _extended(earlier, chain), start
        else:
            missing = ChainMember(Unparsed(""), chain.relations[0].line, "nothing stands before it")
            head = replace(before, column=chain.column) if before else Chain((missing,), ())
            whole.append((_extended(head, chain), len(head.relations)))
    return whole


def _extended(chain: Chain, rest: Chain) -> Chain:
    return replace(
        chain,
        members=chain.members + rest.members,
        relations=chain.relations + rest.relations,
        conditions=tuple(dict.fromkeys(chain.conditions + rest.conditions)),
        caveat=chain.caveat or rest.caveat,
        perhaps=chain.perhaps + rest.perhaps,
    )


def _tree(chain: Chain, position: int) -> Tree:
    left, right = (member.tree for member in chain.members[position : position + 2])
    link = relation(left, chain.relations[position].text, right)
    marks = (
        Mark(",") if isinstance(x, Infix | Prefix) else Mark(r"\forall") for x in chain.conditions
    )
    rest = [each for pair in zip(marks, chain.conditions, strict=True) for each in pair]
    return Listing((link, *rest)) if rest else link


def _items(
    chain: Chain,
    start: int,
    defined: Sequence[int],
    context: Context,
    given: tuple[Tree, ...],
    lenient: bool,
    only: Tree | None,
) -> Iterator[Item]:
    if not chain.relations and chain.members[0].problem:
        yield Unreadable(chain.members[0].line, chain.members[0].tree, chain.members[0].problem)
    written, bridged = chain, list(chain.members)
    worded = [k for k in range(1, len(chain.relations)) if _is_in_words(chain, k, context)]
    for k in worded:
        bridged[k] = bridged[k - 1]
    chain = replace(chain, members=tuple(bridged))
    bare = replace(chain, conditions=())
    granted = replace(chain, conditions=tuple(dict.fromkeys(chain.conditions + given)))
    scope = None
    for position in range(start, len(chain.relations)):
        if only is not None and only != _tree(bare, position):
            continue
        line, tree = chain.relations[position].line, _tree(chain, position)
        problems = [each for each in chain.members[position : position + 2] if each.problem]
        if (operator := chain.relations[position].text) in _INEXACT:
            yield Skipped(line, tree, f"{_INEXACT[operator]} is not an exact claim")
        elif _describes_set(chain):
            yield Definition(line, tree)
        elif problems:
            place = f" (line {problems[0].line})" * (problems[0].line != line)
            yield Unreadable(line, tree, problems[0].problem + place)
        elif position in defined:
            yield Definition(line, tree)
        elif _tree(bare, position) in given:
            yield Supposed(line, tree)
        elif position + 1 in worded:
            cause = "it is in words; the chain is checked across it"
            yield Skipped(line, _tree(written, position), cause)
        else:
            near = (
                granted
                if only is None
                else replace(granted, members=granted.members[: position + 2])
            )
            scope = scope or _scope(near, start if only is None else position + 2, context, lenient)
            yield from _link(granted, position, context, scope)


def _is_in_words(chain: Chain, position: int, context: Context) -> bool:
    """Whether a member between two equals signs has words in it that cannot be read."""
    tree, signs = chain.members[position].tree, chain.relations[position - 1 : position + 1]
    words = (x for x in tree.walk() if isinstance(x, Prose | Word) and " " in x.text)
    if not any(words) or any(sign.text != "=" for sign in signs):
        return False
    try:
        with within_depth():
            scope_for(context.vocabulary, tree).but(lenient=True).term(tree)
    except Unsettled:
        return True
    return False


def read_link(link: Tree, context: Context) -> Sequence[Item]:
    """The items of one relation with its conditions, as the tree of an item has them."""
    claimed, *conditions = members(link)
    assert isinstance(claimed, Infix)
    sides = tuple(ChainMember(side, 0) for side in claimed.operands)
    chain = Chain(sides, (Token("REL", claimed.operators[0], 0),), tuple(conditions))
    return _link(chain, 0, context, _scope(chain, 0, context, lenient=True))


def _describes_set(chain: Chain) -> bool:
    """Whether a chain just introduces the population or the sample, as U = {1, …, N} does."""
    head, body = (member.tree for member in chain.members[:2])
    listed = isinstance(body, Bracket) and body.opening in (r"\{", "(")
    introduces = listed or chain.relations[0].text == r"\subset"
    return (
        introduces
        and (is_sample(head) or labels(head) == (Letter("U"),))
        and (not listed or any(isinstance(node, Listing | Mark) for node in body.walk()))
    )


def _scope(chain: Chain, start: int, context: Context, lenient: bool) -> Scope:
    # Of a long chain, its head and its latest members are enough to show which indices are free.
    trees = [x.tree for x in chain.members[:1] + chain.members[max(start - 2, 1) :]]
    scope = replace(scope_for(context.vocabulary, *trees, *chain.conditions), lenient=lenient)
    with suppress(Unsettled), within_depth():
        return with_free_letters(scope, trees, chain.conditions)
    return scope


def _link(chain: Chain, position: int, context: Context, scope: Scope) -> Sequence[Item]:
    left, right = (member.tree for member in chain.members[position : position + 2])
    sign, tree = chain.relations[position], _tree(chain, position)
    scope = scope.afresh()
    if chain.caveat:
        scope.doubt(chain.caveat)
    written = Written(left, sign.text, right, chain.conditions, chain.shared, chain.perhaps)
    try:
        with within_depth():
            return links(written, sign.line, tree, context.assumptions, scope)
    except Unsettled as error:
        notes = scope.notes
        unknowns = (*filter(None, [error.unknown]), *notes.unknowns, *notes.constants)
        return [
            Undefined(
                sign.line, tree, error.cause, tuple(dict.fromkeys(unknowns)), tuple(notes.entries)
            )
        ]
