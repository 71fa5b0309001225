"""When an equation in a document is a definition, and when it is a claim."""

from dataclasses import replace

from exactmm.notation.syntax import (
    Bracket,
    Cases,
    Letter,
    Listing,
    Mark,
    Numeral,
    Tree,
    Word,
    members,
    relation,
)
from exactmm.reading.chains import Chain
from exactmm.reading.context import Context
from exactmm.reading.definitions import (
    can_be_new,
    entry_for,
    existing,
    is_built_in,
    is_circular,
    try_out,
)
from exactmm.reading.names import DOTS, OUTCOME, SAMPLE_SIZE, is_index_letter, name_of
from exactmm.reading.readers import scope_for
from exactmm.reading.scope import quoted
from exactmm.reading.vocabulary import Entry

_EQUALS = ("=", ":=", r"\equiv")
_RESTRICTS = (r"\in", ">", r"\ge")
_BITS = (Numeral("0"), Numeral("1"))
_MOST_REMARKS = 4
_ROUGHLY = (r"\approx", r"\doteq", r"\simeq", r"\sim", r"\propto")


def define(chain: Chain, context: Context) -> tuple[Context, tuple[int, ...]]:
    """The context with what a chain defines, and the positions of the links that define it."""
    signs = [token.text for token in chain.relations]
    positions: list[int] = []
    if entry := _new_entry(chain, context):
        if _marks_attribute(entry, context):
            return context.assuming(_binary(chain.members[0].tree)), (0,)
        context = context.defining(entry)
        positions.append(0)
        # In "v = s² = …" both names are new.
        rest = replace(chain, members=chain.members[1:], relations=chain.relations[1:])
        second = _new_entry(rest, context) if signs[1:2] == ["="] else None
        if second and entry.body != chain.members[1].tree and not _is_plain(second):
            context = context.defining(second)
            positions.append(1)
    if signs[-1:] in (["=:"], [r"\equiv"]) and len(signs) - 1 not in positions:
        sign = chain.relations[-1]._replace(text=":=" if signs[-1] == "=:" else "=")
        mirrored = replace(chain, members=chain.members[:-3:-1], relations=(sign,))
        if entry := _new_entry(mirrored, context):
            context = context.defining(entry)
            positions.append(len(signs) - 1)
    return context, tuple(positions)


def define_inline(chain: Chain, context: Context, *, supposed: bool) -> tuple[Context, bool]:
    """Prose also uses ``X = …`` for a special case, and to restate. Neither may refute a claim."""
    if chain.runs_on or not chain.relations:
        return context, False
    head, body = (member.tree for member in chain.members[:2])
    sign = chain.relations[0].text
    figure = not any(isinstance(node, Letter | Word) for node in body.walk())
    variable = context.vocabulary.is_variable(head)
    if sign not in _EQUALS:
        restricts = variable and figure and sign in _RESTRICTS and not chain.members[1].problem
        return (_remarking(relation(head, sign, body), context) if restricts else context), False
    if supposed and context.vocabulary.is_data(head):
        return context, False
    if variable and body in _BITS and _is_outcome(head):
        return _remarking(_binary(head), context), False
    if is_index_letter(head) and (figure or is_index_letter(body) or DOTS in body.walk()):
        return context, False
    entry = _new_entry(chain, context)
    if entry is None:
        return (context if figure else _with_rival(chain, context)), False
    if not figure or entry.body is None:
        return context.defining(entry), entry.body is not None
    if head == SAMPLE_SIZE or existing(head, scope_for(context.vocabulary)):
        return context, False
    caveat = f"the text gives {quoted(head)} = {quoted(body)}, perhaps for one case only"
    if entry.slots:
        return context.defining(replace(entry, body=None, caveat=caveat)), False
    return context.defining(replace(entry, caveat=caveat)), True


def _remarking(restriction: Tree, context: Context) -> Context:
    kept = tuple(each for each in context.remarked if each != restriction)
    return replace(context, remarked=(*kept, restriction)[-_MOST_REMARKS:])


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


def _new_entry(chain: Chain, context: Context) -> Entry | None:
    if not chain.relations or (sign := chain.relations[0].text) not in _EQUALS + _ROUGHLY:
        return None
    head, vocabulary = chain.members[0].tree, context.vocabulary
    scope = scope_for(vocabulary)
    entry = entry_for(head, chain.members[1].tree, chain.conditions, vocabulary)
    if entry is None or not can_be_new(head, entry) or is_built_in(head, scope):
        return None
    old = existing(head, scope)
    another_case = (
        old is not None
        and bool(old.conditions and entry.conditions)
        and old.conditions != entry.conditions
    )
    if sign != ":=" and (
        (old and not old.caveat and not another_case) or _is_assumed(entry, context)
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
            if try_out(found, vocabulary) is None:
                candidates = [found]
                break
    if not candidates:
        return replace(entry, body=None, caveat=f"line {chain.members[1].line} could not be read")
    caveat = chain.caveat and f"the definition of {quoted(head)} is in doubt: {chain.caveat}"
    return replace(candidates[0], caveat=caveat)


def _with_rival(chain: Chain, context: Context) -> Context:
    """The context, noting that the prose has given a defined name another value."""
    head, member = chain.members[0].tree, chain.members[1]
    old = existing(head, scope_for(context.vocabulary))
    new = None if member.problem else entry_for(head, member.tree, (), context.vocabulary)
    if old is None or new is None or (old.name, old.arguments) != (new.name, new.arguments):
        return context
    if new.body == old.body or try_out(new, context.vocabulary) is not None:
        return context
    return replace(context, vocabulary=context.vocabulary.defining(replace(old, rival=new.body)))
