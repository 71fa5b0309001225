"""When an equation in a document is a definition, and when it is a claim."""

from dataclasses import replace
from itertools import pairwise

from exactmm.notation.syntax import (
    Bracket,
    Cases,
    Letter,
    Listing,
    Mark,
    Numeral,
    Tree,
    members,
    relation,
)
from exactmm.reading.chains import Chain
from exactmm.reading.context import Context
from exactmm.reading.definitions import (
    can_be_new,
    entry_for,
    existing,
    introduces_operator,
    is_built_in,
    is_circular,
    try_out,
)
from exactmm.reading.names import OUTCOME, name_of
from exactmm.reading.readers import scope_for
from exactmm.reading.scope import quoted
from exactmm.reading.vocabulary import Entry, Origin

_EQUALS = ("=", ":=", r"\equiv")
_BITS = (Numeral("0"), Numeral("1"))
_ROUGHLY = (r"\approx", r"\doteq", r"\simeq", r"\propto")


def define(chain: Chain, context: Context) -> tuple[Context, tuple[int, ...]]:
    """The context with what a chain defines, and the positions of the links that define it."""
    signs = [token.text for token in chain.relations]
    positions: list[int] = []
    if entry := new_entry(chain, context):
        if _marks_attribute(entry, context):
            return context.assuming(_binary(chain.members[0].tree), Origin.SECTION), (0,)
        context = context.defining(entry)
        positions.append(0)
        # In "v = s² = …" both names are new.
        rest = replace(chain, members=chain.members[1:], relations=chain.relations[1:])
        second = new_entry(rest, context) if signs[1:2] == ["="] else None
        if second and entry.body != chain.members[1].tree and not _is_plain(second):
            context = context.defining(second)
            positions.append(1)
    if not positions and (restated := _restated(chain, context)) is not None:
        positions.append(restated)
    if signs[-1:] in (["=:"], [r"\equiv"]) and len(signs) - 1 not in positions:
        sign = chain.relations[-1]._replace(text=":=" if signs[-1] == "=:" else "=")
        mirrored = replace(chain, members=chain.members[:-3:-1], relations=(sign,))
        if entry := new_entry(mirrored, context):
            context = context.defining(entry)
            positions.append(len(signs) - 1)
    return context, tuple(positions)


def named_by_brace(head: Tree, part: Tree, context: Context) -> Context:
    """The context in which the label of a brace names what it stands under, if it is free to."""
    scope = scope_for(context.vocabulary)
    entry, old = entry_for(head, part, (), context.vocabulary), existing(head, scope)
    if entry is None or entry.tail or is_built_in(head, scope) or (old and not old.is_label):
        return context
    entry = replace(entry, is_label=True)
    return context if is_circular(entry, context.vocabulary) else context.defining(entry)


def _restated(chain: Chain, context: Context) -> int | None:
    """The link that only repeats a definition which was given for its section."""
    scope = scope_for(context.vocabulary)
    trees = [member.tree for member in chain.members]
    for position, pair in enumerate(pairwise(trees)):
        for head, body in (pair, pair[::-1]):
            old = existing(head, scope)
            given = old is not None and old.origin == Origin.SECTION and old.body == body
            if given and chain.relations[position].text in _EQUALS:
                return position
    return None


def _is_outcome(head: Tree) -> bool:
    name = name_of(head)
    return name is not None and name.base in (OUTCOME, Letter("Y"))


def _binary(head: Tree) -> Tree:
    return relation(head, r"\in", Bracket(r"\{", Listing((_BITS[0], Mark(","), _BITS[1])), r"\}"))


def _marks_attribute(entry: Entry, context: Context) -> bool:
    """Whether it is "y_i = 1 if i has the attribute, and else 0", which only makes y binary."""
    if not (isinstance(entry.body, Cases) and entry.slots and _is_outcome(entry.name.tree)):
        return False
    values = {members(row)[:1] for row in entry.body.rows}
    wordy = try_out(entry, context.vocabulary) is not None
    return wordy and _is_plain(entry) and values == {(bit,) for bit in _BITS}


def new_entry(chain: Chain, context: Context) -> Entry | None:
    if not chain.relations or (sign := chain.relations[0].text) not in _EQUALS + _ROUGHLY:
        return None
    head, vocabulary = chain.members[0].tree, context.vocabulary
    scope = scope_for(vocabulary)
    entry = entry_for(head, chain.members[1].tree, chain.conditions, vocabulary)
    if entry is None or not can_be_new(head, entry):
        return None
    if is_built_in(head, scope) and not introduces_operator(entry, scope):
        return None
    old = existing(head, scope)
    another_case = (
        old is not None
        and bool(old.conditions and entry.conditions)
        and old.conditions != entry.conditions
    )
    if sign != ":=" and (
        (old and not old.caveat and old.origin != Origin.CUSTOM and not another_case)
        or _is_assumed(entry, context)
    ):
        return None
    if sign in _ROUGHLY:
        return replace(
            entry, body=None, caveat=f"line {chain.relations[0].line} gives it only roughly"
        )
    if not chain.members[1].problem and is_circular(entry, vocabulary):
        return None
    return _best_entry(chain, entry, context)


def _is_plain(entry: Entry) -> bool:
    bare = not entry.name.above and entry.name.below == entry.slots and not entry.arguments
    return bare and isinstance(entry.name.base, Letter)


def _is_assumed(entry: Entry, context: Context) -> bool:
    """Whether an equation among the assumptions ties this letter down already."""
    return _is_plain(entry) and any(
        entry.name.base in each.constants
        and "=" in getattr(node, "operators", ())
        and any((name := name_of(side)) and name.base == entry.name.base for side in node.children)
        for each in context.assumed
        for node in each.tree.walk()
    )


def _best_entry(chain: Chain, entry: Entry, context: Context) -> Entry:
    """The first of the equal members that can be read now; else the first that was parsed."""
    head, vocabulary = chain.members[0].tree, context.vocabulary
    candidates: list[Entry] = []
    for sign, member in zip(chain.relations, chain.members[1:], strict=True):
        if sign.text not in _EQUALS:
            break
        found = (
            None if member.problem else entry_for(head, member.tree, chain.conditions, vocabulary)
        )
        if found and not (candidates and is_circular(found, vocabulary)):
            candidates.append(found)
            if not chain.relations[1:] or try_out(found, vocabulary) is None:
                candidates = [found]
                break
    if not candidates:
        return replace(entry, body=None, caveat=f"line {chain.members[1].line} could not be read")
    caveat = chain.caveat and f"the definition of {quoted(head)} is in doubt: {chain.caveat}"
    return replace(candidates[0], caveat=caveat)
