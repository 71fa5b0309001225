"""Events and conditions: formulas about particular units, the sample and the signs."""

import re
from collections.abc import Iterable

from exactmm.logic.sorts import ELEMENT, UNITS, sort_of
from exactmm.logic.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    And,
    Before,
    Drawn,
    ForAll,
    Formula,
    Indicator,
    Member,
    Not,
    Operator,
    Or,
    Position,
    Relation,
    Same,
    Sign,
    Symbol,
    Term,
    conjuncts,
    number,
    unit,
)
from exactmm.notation import to_unicode
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Mark,
    Numeral,
    Prefix,
    Product,
    Prose,
    Scripted,
    Styled,
    Tree,
    Word,
    members,
)
from exactmm.notation.words import CONDITIONAL, EXCEPTING, has_n_units, sampled_in_words
from exactmm.reading.draws import draw_of, drawn_by, is_draw
from exactmm.reading.lists import last_of_range, listed, written_out
from exactmm.reading.lookup import find
from exactmm.reading.names import (
    POPULATION_SIZE,
    SAMPLE_SIZE,
    TWO,
    UNITY,
    Name,
    as_set,
    is_sample,
    labels,
    letter_of,
    name_of,
    unbracketed,
)
from exactmm.reading.scope import Scope, Unsettled, quoted
from exactmm.reading.sets import belongs, counted_by, domain_named, in_sample, resolved
from exactmm.reading.vectors import entry_of, is_box, side_of_box

OPERATORS: dict[str, Operator] = {
    "=": "=",
    ":=": "=",
    "=:": "=",
    r"\equiv": "=",
    r"\ne": "!=",
    "<": "<",
    ">": ">",
    r"\le": "<=",
    r"\ge": ">=",
}

_INDICES = frozenset(Name(Letter(letter)) for letter in "ij")
_ALL_SAMPLES = frozenset(
    {
        Letter(r"\Omega"),
        Letter("Q"),
        Styled(r"\mathcal", Letter("P")),
        Scripted(TWO, None, Letter("U")),
    }
    | {Styled(font, Letter("S")) for font in (r"\mathcal", r"\mathbb", r"\mathfrak")}
    | {Product((Styled(r"\mathcal", Letter("P")), Bracket("(", Letter("U"), ")")))}
)
_FILLER = re.compile(
    r"\W*(and|et|y|e|und|where|où|donde|with|avec|con|both|all|every|each|any|tout|tous|todos?"
    r"|alle|toutes?|toda|cada|chaque|(unit|unité|element|élément|elemento|pair|design|plan)s?"
    r"|\s)*\W*"
)


def all_of(parts: Iterable[Formula]) -> Formula:
    flat = tuple(dict.fromkeys(each for part in parts for each in conjuncts(part)))
    return flat[0] if len(flat) == 1 else And(flat)


def negated(formula: Formula) -> Formula:
    return formula.body if isinstance(formula, Not) else Not(formula)


def event(tree: Tree, scope: Scope) -> Formula:
    tree = unbracketed(tree)
    match tree:
        case Infix("or", operands):
            return Or(tuple(event(each, scope) for each in operands))
        case Prefix(r"\neg", body):
            return negated(event(body, scope))
        case Listing(items) if cut := _position_of_or(items):
            sides = (Listing(items[:cut]), Listing(items[cut + 1 :]))
            return Or(tuple(event(side, scope) for side in sides))
        case Listing(items) if not all(map(_is_mere_grammar, items)):
            return _in_words(tree, scope)
        case Infix("relation", (Bracket("(", Listing((i, _, j))), where), (r"\in",)) if is_sample(
            where
        ):
            if scope.vocabulary.layout.within is None:
                scope.doubt("a pair is read as two units, and may be one unit of a group")
                return all_of(in_set(scope.index(each), where, scope) for each in (i, j))
            own = in_set(scope.index(j), Scripted(where, i, None), scope)
            return all_of([in_sample(scope.member(i), scope), own])
        case Listing() | Infix("and" | "relation"):
            return all_of(condition(part, scope) for part in written_out(listed(tree)))
    raise Unsettled(f"{quoted(tree)} is not an event; write one as i ∈ S or I_i = 1")


def _position_of_or(items: tuple[Tree, ...]) -> int:
    return next((k for k, item in enumerate(items) if item in (Prose("or"), Prose("ou"))), 0)


def _is_mere_grammar(item: Tree) -> bool:
    return not isinstance(item, Prose) or is_filler(item.text)


def is_filler(words: str) -> bool:
    """Whether words say no more than "if", "for all" or "and"."""
    rest = CONDITIONAL.sub("", words, count=1).lower()
    return bool(_FILLER.fullmatch(rest)) and not EXCEPTING.match(words)


def _in_words(tree: Tree, scope: Scope) -> Formula:
    if has_n_units(to_unicode(tree)):
        return _comparison(Bracket("|", Letter("S"), "|"), "=", SAMPLE_SIZE, scope)
    if (found := sampled_in_words(to_unicode(tree))) is None:
        raise Unsettled(f"“{quoted(tree)}” is an event in words; write it as i ∈ S or I_i = 1")
    letters, included = found
    scope.convention(f"“{quoted(tree)}” is read as membership of S")
    if scope.vocabulary.is_replaced:
        scope.doubt(f"“{quoted(tree)}” may be meant of one draw; write it in symbols")
    indices = (scope.index(Letter(r"\ell" if each == "ℓ" else each)) for each in letters)
    events = (in_sample(i, scope) for i in indices)
    return all_of(each if included else Not(each) for each in events)


def condition(part: Tree, scope: Scope) -> Formula:
    """One part of a list that has been written out."""
    match part:
        case Infix("relation", (left, right), (r"\in" | r"\notin" as operator,)):
            inside = _membership(left, right, scope)
            return inside if operator == r"\in" else negated(inside)
        case Infix("relation", (left, right), (r"\subset",)) if is_sample(left):
            if labels(right) == (Letter("U"),) or is_all_samples(right):
                return TRUE
        case Infix("relation", (left, right), (operator,)) if operator in OPERATORS:
            return _comparison(left, OPERATORS[operator], right, scope)
        case Bracket() | Infix("or") | Prefix(r"\neg"):
            return event(part, scope)
    raise Unsettled(f"{quoted(part)} is not a condition that can be read")


def is_unit(tree: Tree, scope: Scope) -> bool:
    """Whether this letter stands for a unit here, and not for a number."""
    if isinstance(tree, Numeral) or not scope.is_index(tree):
        return False
    counts = Name(tree) in scope.vocabulary.bounds - _INDICES
    counts = counts and quoted(tree) not in scope.elsewhere
    named = counts or Name(tree) in scope.bindings or find(Name(tree), (), scope)
    return letter_of(tree) in scope.indices or not named


def _comparison(left: Tree, operator: Operator, right: Tree, scope: Scope) -> Formula:
    if is_sample(left) and is_sample(right) and operator == "=":
        return TRUE
    if is_sample(left) and operator in ("=", "!=") and (size := _size_of_extreme(right)):
        return Relation(scope.term(Bracket("|", left, "|")), operator, scope.term(size))
    if is_unit(left, scope) and is_unit(right, scope):
        return ordered(scope.index(left), operator, scope.index(right))
    if operator in (">", ">="):
        if is_unit(left, scope) and (operator, right) == (">=", UNITY):
            return _any_unit(left, scope)
    elif operator == "<=" and is_unit(right, scope) and left == UNITY:
        return _any_unit(right, scope)
    elif operator == "<=" and is_unit(left, scope) and _is_count(right, scope):
        return up_to(scope.index(left), right, scope)
    sides = (
        Position(scope.index(side)) if is_unit(side, scope) else scope.term(side)
        for side in (left, right)
    )
    return _relation(next(sides), operator, next(sides))


def _is_count(tree: Tree, scope: Scope) -> bool:
    name = name_of(tree)
    defined = name is not None and find(name, (), scope) is not None
    return tree in (POPULATION_SIZE, SAMPLE_SIZE) or (defined and not is_unit(tree, scope))


def _size_of_extreme(tree: Tree) -> Tree | None:
    """The size of the empty sample or of the census, which is all that it takes to name them."""
    if tree == Mark(r"\emptyset"):
        return Numeral("0")
    return POPULATION_SIZE if labels(tree) == (Letter("U"),) else None


def _any_unit(tree: Tree, scope: Scope) -> Formula:
    scope.index(tree)
    return TRUE


def _relation(left: Term, operator: Operator, right: Term) -> Formula:
    if isinstance(left, Indicator) and operator in ("=", "!=") and right in (ZERO, ONE):
        return left.event if (operator == "=") == (right == ONE) else negated(left.event)
    return Relation(left, operator, right)


def ordered(i: str, operator: Operator, j: str) -> Formula:
    pair = (j, i) if operator in (">", "<=") else (i, j)
    basic = _same(*sorted(pair)) if operator in ("=", "!=") else Before(pair)
    return Not(basic) if operator in ("!=", "<=", ">=") else basic


def _same(i: str, j: str) -> Formula:
    for one, other in ((i, j), (j, i)):
        if (draw := draw_of(one)) and not draw_of(other) and sort_of(one) == sort_of(other):
            return Drawn((draw, other))
    return Same((i, j))


def up_to(index: str, last: Tree, scope: Scope) -> Formula:
    """That an index is among 1, …, last. Up to n, the units are the sampled ones, numbered anew."""
    domain = counted_by(last, scope)
    if is_draw(index) and domain.sampled:
        return TRUE
    if domain.sampled:
        scope.convention(f"an index that runs to {quoted(last)} runs over the sample")
        scope.notes.has_numbered_sample = True
    if (
        sort_of(index) == UNITS
        and index not in scope.bound
        and domain.sort.name not in ("", ELEMENT)
    ):
        return TRUE
    return belongs(index, domain, scope)


def is_sample_size(tree: Tree) -> bool:
    match tree:
        case Bracket("|", body, "|") | Scripted(Letter("n"), body, None):
            return is_sample(body)
    return tree == SAMPLE_SIZE


def _membership(element: Tree, where: Tree, scope: Scope) -> Formula:
    if is_sample(element):
        if not is_all_samples(resolved(where, scope)[0]):
            cause = f"{quoted(where)} is not a set of samples that is known; write s ∋ k"
            raise Unsettled(cause, as_set(where))
        return TRUE
    pair = members(element.body) if isinstance(element, Bracket) else ()
    if len(pair) == 2 and all(map(scope.is_index, pair)):
        return all_of(in_set(scope.index(each), where, scope) for each in pair)
    if is_unit(element, scope) or (isinstance(element, Numeral) and is_sample(where)):
        return in_set(scope.index(element), where, scope)
    name = name_of(element)
    domain = domain_named(where, scope)
    if name and domain and len(name.below) == 1 and scope.is_index(name.below[0]):
        scope.convention(f"{quoted(element)} is read as the unit {quoted(name.below[0])}")
        return in_set(scope.index(name.below[0]), where, scope)
    if is_box(where, scope):
        inner, index = scope.binding_index("i")
        outside = scope.but(taken=inner.taken)
        side, own = side_of_box(where, index, outside)
        inside = among(entry_of(element, index, outside), side, own)
        return TRUE if inside == TRUE else ForAll(unit(index), inside)
    if is_real_space(where):
        return TRUE
    if not isinstance(where, Bracket):
        raise Unsettled(f"{quoted(where)} is not a set of numbers that is known")
    return among(scope.term(element), where, scope)


def is_real_space(tree: Tree) -> bool:
    reals = Styled(r"\mathbb", Letter("R"))
    return tree in (reals, Scripted(reals, None, POPULATION_SIZE))


def is_all_samples(tree: Tree) -> bool:
    """𝒮 and 𝒮_n are; 𝒮_k is likely those that hold unit k."""
    sized = isinstance(tree, Scripted) and (tree.below, tree.above) == (SAMPLE_SIZE, None)
    return tree in (*_ALL_SAMPLES, Letter("S")) or (sized and next(tree.children) in _ALL_SAMPLES)


def among(value: Term, where: Bracket, scope: Scope) -> Formula:
    """That a number lies in an interval, or is one of those listed."""
    listed_values = members(where.body)
    if where.opening == r"\{":
        allowed = [scope.term(each) for each in listed_values]
        if isinstance(value, Sign) and set(allowed) == {ONE, number(-1)}:
            return TRUE
        return Or(tuple(Relation(value, "=", each) for each in allowed))
    if len(listed_values) != 2 or where.opening not in "([" or where.closing not in ")]":
        raise Unsettled(f"{quoted(where)} is not an interval")
    lower, upper = (None if _is_infinite(end) else scope.term(end) for end in listed_values)
    return all_of(
        [
            Relation(lower, "<=" if where.opening == "[" else "<", value) if lower else TRUE,
            Relation(value, "<=" if where.closing == "]" else "<", upper) if upper else TRUE,
        ]
    )


def _is_infinite(end: Tree) -> bool:
    return (end.body if isinstance(end, Prefix) else end) == Mark(r"\infty")


def in_set(index: str, where: Tree, scope: Scope) -> Formula:
    """That a unit belongs to the population, the sample, or a set made from them."""
    if domain := domain_named(where, scope):
        return belongs(index, domain, scope)
    where, scope = resolved(where, scope)
    match where:
        case Infix("sum", (first, *rest), operators) if set(operators) <= {"-", r"\setminus"}:
            without = (negated(in_set(index, each, scope)) for each in rest)
            return all_of([in_set(index, first, scope), *without])
        case Infix("and", parts):
            return all_of(in_set(index, each, scope) for each in parts)
        case Styled(r"\mathcal", Letter("A")) if scope.expanding:
            # An arbitrary set: the units at which an arbitrary vector is positive.
            return Relation(
                Symbol(r"\mathcal{A}", (drawn_by(index) if is_draw(index) else index,)), ">", ZERO
            )
        case Scripted(base, None, Letter("c" | "C")) | Styled(r"\bar", base):
            return negated(in_set(index, base, scope))
        case Bracket("(", inner, ")") if not isinstance(inner, Listing):
            return in_set(index, inner, scope)
        case Bracket(r"\{" | "[", inner) if last := last_of_range(inner):
            return up_to(index, last, scope)
        case Bracket("[", last, "]") if last == POPULATION_SIZE:
            return TRUE
        case Bracket("[", Bracket("[", ends, "]") | ends, "]") if members(ends)[:-1] == (UNITY,):
            return up_to(index, members(ends)[-1], scope)
        case Bracket(r"\{", inner) if all(is_unit(each, scope) for each in members(inner)):
            same = [ordered(index, "=", scope.index(each)) for each in members(inner)]
            return same[0] if len(same) == 1 else Or(tuple(same))
        case Mark(r"\emptyset"):
            return FALSE
        case Word(text) if text.lower() in ("sample", "population"):
            return Member(index) if text.lower() == "sample" else TRUE
    if is_unit(where, scope):
        return ordered(index, "=", scope.index(where))
    raise Unsettled(f"{quoted(where)} is not a set that this design has", unknown=as_set(where))
