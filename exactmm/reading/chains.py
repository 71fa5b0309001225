"""Which clauses are claims, and which are the conditions of their neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exactmm.notation.layout import BRACKETED, NEW_ROW, ChainMember, Clause
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Numeral,
    Prefix,
    Tree,
    Unparsed,
    factors,
    is_separator,
)
from exactmm.notation.tokens import Token
from exactmm.notation.words import (
    CONDITIONAL,
    EQUIVALENT,
    EXCEPTING,
    OTHERWISE,
)
from exactmm.reading.events import is_filler, is_unit
from exactmm.reading.leads import Joint, is_aside, joint_of, qualification, words_of
from exactmm.reading.lists import written_out
from exactmm.reading.lookup import find
from exactmm.reading.names import (
    DOTS,
    PI,
    POPULATION_SIZE,
    SAMPLE_SIZE,
    is_index_letter,
    is_sample,
    name_of,
)
from exactmm.reading.scope import Scope, quoted

_IMPLIES = (r"\Rightarrow", r"\Leftrightarrow", r"\Leftarrow", r"\therefore")
_EQUALS = ("=", ":=", "=:", r"\equiv")


@dataclass(frozen=True)
class Chain:
    """Members and relations that are claimed, under conditions.

    ``runs_on`` says that the first member is still to be taken from an earlier chain. An
    ``aside`` is said in passing, and no later row continues it. ``shared`` conditions stood after
    a later chain of the same row. A ``caveat`` is a reason to think that the chain says less, and
    ``perhaps`` has relations that may be its hypotheses. ``joint`` ties it to the chain before.
    """

    members: tuple[ChainMember, ...]
    relations: tuple[Token, ...]
    conditions: tuple[Tree, ...] = ()
    shared: tuple[Tree, ...] = ()
    caveat: str = ""
    column: int = 0
    aside: bool = False
    runs_on: bool = False
    perhaps: tuple[Tree, ...] = ()
    joint: Joint = ""


def chains(clauses: Sequence[Clause], scope: Scope) -> list[Chain]:
    found: list[Chain] = []
    leading: list[Tree] = []
    row_start, caveat = 0, ""
    for run, conditional in _runs(clauses, scope):
        first = run[0]
        row_start = len(found) if NEW_ROW in first.lead and not conditional else row_start
        words = qualification(first.lead, scope)
        otherwise = OTHERWISE.match(words_of(first.lead)) and not conditional
        if otherwise and found[1:] and found[-2].conditions:
            found[-1] = replace(found[-1], conditions=(_negation(found[-2].conditions),))
            words = ""
        if conditional:
            parts = written_out(tree for clause in run if (tree := _tree(clause)))
            if EXCEPTING.match(words_of(first.lead)) and parts:
                parts, words = [_negation(parts)], ""
            if len(found) > row_start and not _leads(first, clauses):
                found[row_start:] = _conditioned(found[row_start:], parts, words)
            else:
                leading, caveat = leading + parts, caveat or words
        elif first.members and _is_existential(first.members[0].tree):
            caveat = "it is said of some unit, and only claims about all units are read"
        elif first.relations or not found or NEW_ROW in first.lead:
            if found and first.members and not first.relations and "," not in first.lead:
                found[-1] = _unfinished(found[-1], first, clauses)
            if found and not found[-1].relations and found[-1].members[0].problem:
                caveat = caveat or "it may be the rest of what could not be read before it"
            if first.members:
                chain = _chain(first, leading, caveat or words)
                goes_on = len(found) > row_start and found[-1].aside and not first.runs_on
                found.append(replace(chain, aside=True) if goes_on else chain)
                leading, caveat = [], ""
            elif found and words:
                found[-1] = replace(found[-1], caveat=words)
        elif words or not is_aside(first.lead):
            stray = f"it is followed by {quoted(first.members[0].tree)}" if first.members else ""
            found[-1] = replace(found[-1], caveat=words or stray or found[-1].caveat)
    if leading and not found:
        return [_chain(clause, [], "") for clause in clauses if clause.relations]
    return found


def _is_existential(tree: Tree) -> bool:
    return isinstance(tree, Unparsed) and tree.text.startswith(r"\exists")


def _negation(parts: Sequence[Tree]) -> Tree:
    both = Infix("and", tuple(parts), (r"\land",) * (len(parts) - 1))
    return Prefix(r"\neg", both if parts[1:] else Bracket("(", parts[0], ")"))


def _leads(clause: Clause, clauses: Sequence[Clause]) -> bool:
    return any(sign in clause.lead for sign in _IMPLIES) or (
        NEW_ROW in clause.lead and _is_followed_in_row(clause, clauses)
    )


def _is_followed_in_row(clause: Clause, clauses: Sequence[Clause]) -> bool:
    later = clauses[next(k for k, each in enumerate(clauses) if each is clause) + 1 :]
    for each in later:
        if NEW_ROW in each.lead:
            break
        if each.relations and not any(is_index_letter(m.tree) for m in each.members):
            return True
    return False


def _unfinished(chain: Chain, alone: Clause, clauses: Sequence[Clause]) -> Chain:
    """A row with no relation either starts the next chain or is the rest of this one."""
    position = next(k for k, each in enumerate(clauses) if each is alone)
    if clauses[position + 1 :] and clauses[position + 1].runs_on:
        return chain
    return replace(chain, caveat=f"the row {quoted(alone.members[0].tree)} may be the rest of it")


def _chain(clause: Clause, conditions: list[Tree], caveat: str) -> Chain:
    aside = is_aside(clause.lead) or BRACKETED in clause.lead
    return Chain(
        clause.members,
        clause.relations,
        tuple(conditions),
        caveat=caveat,
        column=clause.column,
        aside=aside,
        runs_on=clause.runs_on,
        joint=joint_of(clause.lead),
    )


def _conditioned(row: list[Chain], parts: list[Tree], caveat: str) -> list[Chain]:
    """Conditions belong to the last chain, and to earlier ones of the row that have none."""
    *earlier, last = row
    shared = [
        each if each.conditions else replace(each, shared=(*each.shared, *parts))
        for each in earlier
    ]
    conditions = (*last.conditions, *parts)
    return [*shared, replace(last, conditions=conditions, caveat=caveat or last.caveat)]


def _tree(clause: Clause) -> Tree | None:
    trees = tuple(member.tree for member in clause.members)
    if not clause.relations or clause.runs_on:
        return trees[0] if trees else None
    return Infix("relation", trees, tuple(token.text for token in clause.relations))


def _runs(clauses: Sequence[Clause], scope: Scope) -> list[tuple[list[Clause], bool]]:
    """Each claim by itself, and each run of conditions together."""
    found: list[tuple[list[Clause], bool]] = []
    for position, clause in enumerate(clauses):
        after_condition = bool(found) and found[-1][1] and NEW_ROW not in clause.lead
        listed = after_condition and is_filler(words_of(clause.lead))
        listed = listed and not any(sign in clause.lead for sign in _IMPLIES)
        introduced = _is_introduced(clause)
        follows_claim = any(not conditional and run[0].relations for run, conditional in found)
        conditional = introduced or _looks_like_condition(position, clauses, follows_claim, scope)
        if listed and follows_claim and r"\quad" not in clause.lead:
            conditional = conditional or _is_introduced(found[-1][0][0])
        if conditional and listed:
            found[-1][0].append(clause)
        else:
            found.append(([clause], conditional))
    return found


def _is_introduced(clause: Clause) -> bool:
    if not clause.members or clause.runs_on:
        return False
    if BRACKETED in clause.lead and [token.text for token in clause.relations] == ["="]:
        return all(is_index_letter(member.tree) for member in clause.members[:1])
    words = words_of(clause.lead)
    if EQUIVALENT.match(words):
        return False
    if EXCEPTING.match(words):
        return True
    if CONDITIONAL.match(words):
        return is_filler(words) or any(is_index_letter(member.tree) for member in clause.members)
    return r"\forall" in clause.lead or BRACKETED in clause.lead


def _looks_like_condition(
    position: int, clauses: Sequence[Clause], follows_claim: bool, scope: Scope
) -> bool:
    clause = clauses[position]
    following = clauses[position + 1] if clauses[position + 1 :] else None
    trees = [member.tree for member in clause.members]
    if clause.runs_on or not trees:
        return False
    if not clause.relations:
        if DOTS in factors(trees[0]) and isinstance(factors(trees[0])[0], Numeral):
            return True
        shares = following is not None and following.lead == (",",) and name_of(trees[0])
        return bool(shares) and _looks_like_condition(position + 1, clauses, follows_claim, scope)
    if _is_about_units(trees, clause, scope):
        return True
    premise = following is not None and r"\Rightarrow" in following.lead
    trailing = follows_claim and NEW_ROW not in clause.lead
    trailing = trailing and not any(sign in clause.lead for sign in _IMPLIES)
    if premise and [token.text for token in clause.relations] == ["="]:
        return scope.vocabulary.is_data(trees[0])
    return (premise or trailing) and _is_restriction(trees, clause, scope)


def _is_about_units(trees: list[Tree], clause: Clause, scope: Scope) -> bool:
    first, operator = trees[0], clause.relations[0].text
    if operator in (r"\in", r"\notin", r"\subset"):
        listed = first.body.children if isinstance(first, Bracket) else [first]
        return is_sample(first) or all(is_unit(x, scope) or is_separator(x) for x in listed)
    simple = (
        is_unit(tree, scope)
        or tree in (POPULATION_SIZE, SAMPLE_SIZE)
        or DOTS in factors(tree)
        or tree == Numeral("1")
        for tree in trees
    )
    several = len(trees) > 2 and clause.relations[-1].text == r"\in"
    units = [is_unit(tree, scope) for tree in trees]
    return all(units[:-1]) if several else any(units) and all(simple)


def _is_restriction(trees: list[Tree], clause: Clause, scope: Scope) -> bool:
    """``x>0``, ``N\\ge2`` and ``y_i\\in\\{0,1\\}`` restrict; ``\\pi_{ij}\\le\\pi_i`` claims."""
    operators = [token.text for token in clause.relations]
    if any(operator in _EQUALS for operator in operators):
        return False
    if operators == [r"\in"]:
        return _is_free(trees[0], scope)
    letters = [tree for tree in trees if not _is_number(tree)]
    if len(letters) == 1 and (name := name_of(letters[0])) and name.base == PI and not name.above:
        return set(operators) <= {"<", ">", r"\ne"}
    return bool(letters) and all(_is_free(tree, scope) for tree in letters)


def _is_number(tree: Tree) -> bool:
    return isinstance(tree.body if isinstance(tree, Prefix) else tree, Numeral)


def _is_free(tree: Tree, scope: Scope) -> bool:
    """Whether this is a plain letter whose value nothing fixes."""
    name = name_of(tree)
    if name is None or name.above or not isinstance(name.base, Letter):
        return False
    built_in = name.below and name.base in (PI, Letter("I"), Letter(r"\Delta"))
    plain = all(map(is_index_letter, name.below)) and not built_in
    return plain and name.family not in scope.vocabulary.signs and not find(name, (), scope)
