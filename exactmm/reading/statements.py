"""Statements: chains joined by the connectives and quantifiers of logic."""

import re
from collections.abc import Iterator
from dataclasses import replace

from exactmm.logic.settings import WITHOUT_REPLACEMENT
from exactmm.logic.terms import (
    TRUE,
    And,
    DesignClass,
    DesignIs,
    ForAll,
    Formula,
    Implies,
    Node,
    Not,
    Or,
    Variable,
)
from exactmm.notation.layout import ChainMember, Clause
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Listing,
    Mark,
    Prefix,
    Product,
    Prose,
    Quantified,
    Tree,
    factors,
    is_separator,
    relation,
)
from exactmm.notation.tokens import Token
from exactmm.reading.binders import Variables, bind, variables_of
from exactmm.reading.chains import Chain, chains
from exactmm.reading.events import OPERATORS, all_of, condition, is_unit
from exactmm.reading.limits import count_step
from exactmm.reading.links import Written, claims, closed, ranging_vectors, with_free_letters
from exactmm.reading.lists import written_out
from exactmm.reading.lookup import find, inside
from exactmm.reading.names import DESIGN_LETTER, Name, is_index_letter, name_of, unbracketed
from exactmm.reading.scope import Scope, Unsettled, quoted


def statement(tree: Tree, scope: Scope) -> Formula:
    count_step(scope.notes)
    match unbracketed(tree):
        case Infix("implication") as chain:
            return _implication(chain, scope)
        case Infix("and" | "or" as level, operands):
            parts = tuple(statement(each, scope) for each in operands)
            return And(parts) if level == "and" else Or(parts)
        case Prefix(r"\neg", body):
            return Not(statement(body, scope))
        case Quantified(quantifier, over, body):
            return _quantified(quantifier, variables_of(over, scope), body, scope)
        case Listing((subject, Prose(words))) if subject == DESIGN_LETTER:
            return _design_is(words)
        case Listing() | Infix("relation") as clauses:
            found = chains(list(clauses_of(clauses)), scope)
            return _conjunction([_chain(each, scope) for each in found])
        case other:
            return _named(other, scope)


def _conjunction(parts: list[Formula]) -> Formula:
    return parts[0] if len(parts) == 1 else And(tuple(parts))


def _implication(chain: Infix, scope: Scope) -> Formula:
    """⇒ groups to the right; a run of ⇔ claims each neighbouring pair."""
    first, operator = chain.operands[0], chain.operators[0]
    rest = chain.operands[1]
    if chain.operators[1:]:
        rest = Infix("implication", chain.operands[1:], chain.operators[1:])
    if operator == r"\Rightarrow" and _picks_units(first, scope):
        items = rest.items if isinstance(rest, Listing) else (rest,)
        return statement(Listing((*items, Mark(r"\forall"), first)), scope)
    left = statement(first, scope)
    if operator != r"\Leftrightarrow":
        right = statement(rest, scope)
        return Implies(right, left) if operator == r"\Leftarrow" else Implies(left, right)
    right = statement(chain.operands[1], scope)
    both = And((Implies(left, right), Implies(right, left)))
    return And((both, statement(rest, scope))) if chain.operators[1:] else both


def _picks_units(tree: Tree, scope: Scope) -> bool:
    """Whether a premise such as i ∈ S is about a free index, and so cannot stand by itself."""
    if not isinstance(tree, Infix) or tree.level != "relation":
        return False
    first = tree.operands[0]
    return is_unit(first, scope) and quoted(first) not in scope.indices


def _quantified(quantifier: str, variables: Variables, body: Tree, scope: Scope) -> Formula:
    if not variables:
        return statement(body, scope)
    (name, conditions), *rest = variables
    if is_index_letter(name.tree):
        # In ∀ i<j both letters are quantified, and the condition waits for the second.
        for part in conditions:
            others = [Name(x) for x in part.children if is_index_letter(x) and x != name.tree]
            unbound = [x for x in others if quoted(x.tree) not in scope.indices]
            if unbound and unbound[0] not in dict(rest):
                return _quantified(
                    quantifier, [(name, []), (unbound[0], conditions), *rest], body, scope
                )

    def read(inner: Scope) -> tuple[Node, ...]:
        where = all_of(statement(each, inner) for each in conditions)
        return where, _quantified(quantifier, rest, body, inner)

    def build(variable: Variable, where: Formula, claimed: Formula) -> Formula:
        if quantifier == r"\forall":
            return ForAll(variable, claimed if where == TRUE else Implies(where, claimed))
        return ForAll(variable, Not(claimed if where == TRUE else And((where, claimed))))

    formula = bind(name, scope, read, build)
    return formula if quantifier == r"\forall" else Not(formula)


def _design_is(words: str) -> Formula:
    called = re.sub(r"^is\s+", "", words).lower().replace(" ", "-")
    if called not in WITHOUT_REPLACEMENT:
        raise Unsettled(f"“p {words}” names no class of designs: {', '.join(WITHOUT_REPLACEMENT)}")
    return DesignIs(DesignClass(called))


def _named(tree: Tree, scope: Scope) -> Formula:
    head, *after = factors(tree)
    name = name_of(head)
    use = find(name, tuple(after), scope) if name else None
    if use is None or use.entry.body is None or use.length != len(after):
        raise Unsettled(f"{quoted(tree)} is not a statement: it has no relation sign")
    return statement(use.entry.body, inside(use, scope))


def clauses_of(tree: Tree) -> Iterator[Clause]:
    lead: list[str] = []
    for item in tree.items if isinstance(tree, Listing) else (tree,):
        if isinstance(item, Prose | Mark) and is_separator(item):
            lead.append(item.text if isinstance(item, Prose) else item.name)
            continue
        yield from _clause(lead, item)
        lead = []
    if any(text[0].isalpha() for text in lead):
        raise Unsettled(f"the words “{' '.join(lead)}” cannot be read")


def _clause(lead: list[str], tree: Tree) -> Iterator[Clause]:
    if not isinstance(tree, Infix) or tree.level != "relation":
        yield Clause(tuple(lead), (ChainMember(tree, 0),))
        return
    *members, last = tree.operands
    *kept, final = factors(last)
    bracketed = isinstance(final, Bracket) and final.opening == "(" and kept
    if bracketed and isinstance(final, Bracket) and _picks_pair(final.body):
        last = kept[0] if len(kept) == 1 else Product(tuple(kept))
    relations = tuple(Token("REL", operator, 0) for operator in tree.operators)
    yield Clause(tuple(lead), tuple(ChainMember(each, 0) for each in (*members, last)), relations)
    if last is not tree.operands[-1] and isinstance(final, Bracket):
        yield from _clause([r"\forall"], final.body)


def _picks_pair(tree: Tree) -> bool:
    related = isinstance(tree, Infix) and tree.level == "relation"
    return related and all(map(is_index_letter, tree.children))


def _chain(chain: Chain, scope: Scope) -> Formula:
    trees = [member.tree for member in chain.members]
    if chain.caveat:
        raise Unsettled(f"{quoted(trees[0])} cannot be read as a statement: {chain.caveat}")
    if not chain.relations:
        return statement(trees[0], scope)
    scope = with_free_letters(scope, trees, chain.conditions)
    pairs = zip(trees, chain.relations, trees[1:], strict=False)
    written = [Written(a, sign.text, b, chain.conditions, chain.shared) for a, sign, b in pairs]
    return _conjunction([_link(each, ranging_vectors(each, scope), scope) for each in written])


def _link(link: Written, vectors: list[Name], scope: Scope) -> Formula:
    if vectors:
        ranged = [x for x in link.conditions if name_of(next(x.children, x)) == vectors[0]]
        rest = replace(link, conditions=tuple(x for x in link.conditions if x not in ranged))

        def read(inner: Scope) -> tuple[Node, ...]:
            return all_of(condition(x, inner) for x in ranged), _link(rest, vectors[1:], inner)

        def build(variable: Variable, where: Formula, body: Formula) -> Formula:
            return ForAll(variable, body if where == TRUE else Implies(where, body))

        return bind(vectors[0], scope, read, build)
    if link.operator not in OPERATORS or (is_unit(link.left, scope) and is_unit(link.right, scope)):
        parts = written_out([relation(link.left, link.operator, link.right)])
        guards = [condition(x, scope) for x in link.conditions if isinstance(x, Infix)]
        body = all_of(condition(each, scope) for each in parts)
        return closed(body, [each for each in guards if each != TRUE], scope)
    found = []
    for claim in claims(link, scope):
        formula = closed(claim.relation, claim.conditions, scope)
        found.append(Implies(all_of(claim.hypotheses), formula) if claim.hypotheses else formula)
    return _conjunction(found)
