"""From two members, their relation and its conditions, to what is claimed."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from exactmm.logic.claims import Claim
from exactmm.logic.sorts import DRAWS, ELEMENT, UNITS, elements, lineage, sort_of
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    TRUE,
    ZERO,
    And,
    Apply,
    Before,
    Bound,
    Constant,
    ForAll,
    Formula,
    Implies,
    Member,
    Multiply,
    Node,
    Not,
    Or,
    Position,
    Relation,
    Same,
    SampleProbability,
    Size,
    SubsampleSize,
    Term,
    conjuncts,
    distinct,
    number,
    unit,
)
from exactmm.notation.syntax import (
    Bracket,
    Cases,
    Infix,
    Letter,
    Mark,
    Numeral,
    Prefix,
    Product,
    Scripted,
    Tree,
    factors,
    members,
    relation,
)
from exactmm.reading.builtin import size_of
from exactmm.reading.cases import cases_of
from exactmm.reading.draws import with_draws_closed
from exactmm.reading.events import OPERATORS, among, condition, is_real_space
from exactmm.reading.limits import check_size
from exactmm.reading.names import (
    INDEX_LETTERS,
    Name,
    is_index_letter,
    letter_of,
    name_of,
    upper_limits,
)
from exactmm.reading.powers import constant_value
from exactmm.reading.scope import Scope, Unknown, Unsettled, quoted
from exactmm.reading.sets import counted_by
from exactmm.reading.vectors import as_family, entry_of, is_box, side_of_box


@dataclass(frozen=True)
class Written:
    """One link of a chain as it was written, with the conditions of the chain."""

    left: Tree
    operator: str
    right: Tree
    conditions: tuple[Tree, ...] = ()
    shared: tuple[Tree, ...] = ()
    perhaps: tuple[Tree, ...] = ()


def claims(link: Written, scope: Scope) -> list[Claim]:
    """What a link claims: one thing, unless a side has cases, is a box, or is an interval.

    The hypotheses are those of its own conditions that hold for all units.
    """
    scope = scope.binding({name: Unknown(name.latex) for name in ranging_vectors(link, scope)})
    found = []
    for claimed, cases in _relations(link.left, link.operator, link.right, scope):
        claimed = claimed.map(with_draws_closed)
        check_size(claimed, scope.notes)
        if not scope.vocabulary.bounds_inside:
            _check_bounds(claimed, allowed=True)
        own = [each for part in link.conditions for each in _conditions(part, scope)]
        shared = [each for part in link.shared for each in _shared(part, claimed, scope)]
        found.append(claim := _claim(claimed, cases, own + shared, scope))
        if len(apart := [i for i in claim.units if i.endswith("°") and ":" not in i]) == 2:
            # Two elements whose groups are not named may be in one group too.
            found.append(with_joined(claim, *apart))
    return found


def with_joined(claim: Claim, kept: str, dropped: str) -> Claim:
    """The claim where two of its indices are one."""
    values = {unit(dropped): kept}
    conditions = tuple(substitute(each, values) for each in claim.conditions)
    return replace(claim, relation=substitute(claim.relation, values), conditions=conditions)


def laid_out(claim: Claim) -> Claim:
    """A size that is written with no group is that of every group."""
    nodes = {x for part in (claim.formula, *claim.hypotheses) for x in part.walk()}
    layout = claim.layout
    sizes, samples = Size(ELEMENT) in nodes, SubsampleSize() in nodes
    equal = replace(layout, equal_sizes=layout.equal_sizes or sizes, equal_samples=samples)
    return replace(claim, layout=equal)


def ranging_vectors(link: Written, scope: Scope) -> list[Name]:
    """The letters of "for all y ∈ Θ", which stand for any vector whatever they meant before."""
    found = []
    for part in link.conditions:
        if isinstance(part, Infix) and part.operators == (r"\in",):
            name, where = name_of(part.operands[0]), part.operands[1]
            spans = is_box(where, scope) or (is_real_space(where) and name_of(where) != Name(where))
            if name and not name.below and name not in scope.vocabulary.signs and spans:
                found.append(name)
    return found


def _conditions(part: Tree, scope: Scope) -> tuple[Formula, ...]:
    if isinstance(part, Infix | Prefix):
        return conjuncts(condition(part, scope))
    if is_index_letter(part):
        scope.index(part)
    elif not name_of(part):
        raise Unsettled(f"{quoted(part)} is not a condition that can be read")
    return ()


def _shared(part: Tree, claimed: Relation, scope: Scope) -> Iterator[Formula]:
    for each in _conditions(part, scope.aside()):
        if each.free <= claimed.free | {unit(i) for i in each.units if not _is_on_units(each)}:
            yield each


def _relations(
    left: Tree, operator: str, right: Tree, scope: Scope
) -> Iterator[tuple[Relation, tuple[Formula, ...]]]:
    if operator not in OPERATORS:
        yield from ((each, ()) for each in _memberships(left, operator, right, scope))
    elif isinstance(left, Cases) or isinstance(right, Cases):
        sides = (_values(x, scope) if isinstance(x, Cases) else [(x, TRUE)] for x in (left, right))
        firsts, seconds = sides
        pairs = ((a, b, conjuncts(And((p, q)))) for a, p in firsts for b, q in seconds)
        for first, second, case in pairs:
            if not any(Not(each) in case for each in case):
                claimed = Relation(scope.term(first), OPERATORS[operator], scope.term(second))
                if not _excludes_other_sizes(claimed, case, scope):
                    yield claimed, case
    elif family := as_family(left) or as_family(right):
        index = scope.binding_index(family[0])[1]
        inner = scope.with_indices({**scope.indices, family[0]: index})
        entries = [entry_of(side, index, inner) for side in (left, right)]
        over = condition(family[2], inner) if family[2].operators == (r"\in",) else TRUE  # type: ignore[attr-defined]
        yield Relation(entries[0], OPERATORS[operator], entries[1]), conjuncts(over)
    elif operator == "=" and is_box(left, scope) and is_box(right, scope):
        index = scope.binding_index("i")[1]
        ends = (_ends(side, index, scope) for side in (left, right))
        yield from ((Relation(a, "=", b), ()) for a, b in zip(*ends, strict=True))
    else:
        yield (
            _rounded(
                Relation(scope.term(left), OPERATORS[operator], scope.term(right)),
                left,
                right,
                scope,
            ),
            (),
        )


def _values(cases: Cases, scope: Scope) -> list[tuple[Tree, Formula]]:
    """Each value with its case. A row may give several, with equals signs between them."""
    return [
        (value, case)
        for row, case in cases_of(cases, scope)
        for value in (
            row.operands if isinstance(row, Infix) and {*row.operators} == {"="} else [row]
        )
    ]


def _rounded(claimed: Relation, left: Tree, right: Tree, scope: Scope) -> Relation:
    """Plain arithmetic that ends in a decimal is claimed to the digits shown."""
    decimals = [x for x in map(last_place, (left, right)) if x]
    gap = claimed.left - claimed.right
    whole = isinstance(right, Numeral) and right.digits.isdigit() and len(right.digits) > 1
    if whole and not gap.free and 0 < abs(constant_value(gap) or Fraction(0)) < 1:
        scope.doubt("it may be rounded to a whole number; write ≈")
    if claimed.operator != "=" or not decimals or gap.free or constant_value(gap) == 0:
        return claimed
    if any(isinstance(node, Constant | Size) for node in gap.walk()):
        return claimed
    near = scope.prefers("it is compared to the digits shown", "round the last digit, or write ≈")
    return Relation(Apply("abs", (gap,)), "<=", number(max(decimals) / (2 if near else 1)))


def last_place(side: Tree) -> Fraction | None:
    """What the last digit is worth, if the side is just a decimal or a percentage."""
    match factors(side.body if isinstance(side, Prefix) else side):
        case [Numeral(digits)] if "." in digits:
            return Fraction(1, 10 ** len(digits.partition(".")[2]))
        case [Numeral(digits), Mark(r"\%")]:
            return Fraction(1, 10 ** (len(digits.partition(".")[2]) + 2))
    return None


def _excludes_other_sizes(claimed: Relation, case: tuple[Formula, ...], scope: Scope) -> bool:
    """Whether it says that p(s) = 0 unless |s| = n, which is what a fixed size means."""
    sized = Relation(size_of(Letter("S"), scope), "=", Constant("n"))
    others = ((Not(sized),), (replace(sized, operator="!="),))
    return claimed == Relation(SampleProbability(), "=", ZERO) and case in others


def _ends(box: Tree, index: str, scope: Scope) -> list[Term]:
    side, inner = side_of_box(box, index, scope)
    if side.opening + side.closing != "[]" or len(members(side.body)) != 2:
        raise Unsettled(f"{quoted(box)} is not a box of closed intervals")
    return [inner.term(end) for end in members(side.body)]


def _memberships(left: Tree, operator: str, right: Tree, scope: Scope) -> Iterator[Relation]:
    """Membership of a set of numbers, as relations."""
    if operator != r"\in" or not (isinstance(right, Bracket) or is_box(right, scope)):
        raise Unsettled(f"{quoted(relation(left, operator, right))} is not a claim about numbers")
    if isinstance(right, Bracket):
        value, side, inner = scope.term(left), right, scope
    else:
        index = scope.binding_index("i")[1]
        value, (side, inner) = entry_of(left, index, scope), side_of_box(right, index, scope)
    if side.opening == r"\{":
        gaps = tuple(value - inner.term(each) for each in members(side.body))
        yield Relation(Multiply(gaps), "=", ZERO)
    else:
        yield from (x for x in conjuncts(among(value, side, inner)) if isinstance(x, Relation))


def _check_bounds(node: Node, *, allowed: bool) -> None:
    if isinstance(node, Bound) and not allowed:
        raise Unsettled(f"{node.kind} is read only as a whole side of a relation")
    if any(isinstance(each, Bound) for each in node.walk()):
        for child in node.children:
            _check_bounds(child, allowed=isinstance(node, Relation | Bound))


def _is_on_units(formula: Formula) -> bool:
    """Whether a condition only picks units, and says nothing of their values."""
    return all(isinstance(x, Same | Before | Member | Not | And | Or) for x in formula.walk())


def _claim(
    claimed: Relation, cases: tuple[Formula, ...], stated: Sequence[Formula], scope: Scope
) -> Claim:
    # A free letter that is a draw in the claim is one in its conditions too.
    letters = (i.removeprefix(DRAWS.named("")) for i in claimed.units if sort_of(i) == DRAWS)
    draws = {i: DRAWS.named(i) for i in letters if i not in claimed.units}
    cases, stated = (tuple(_as_draws(x, draws) for x in part) for part in (cases, stated))
    conditions, hypotheses = list(cases), []
    own = {*claimed.units, *(i for each in cases for i in each.units), *scope.indices.values()}
    for each in dict.fromkeys(x for x in stated if x != TRUE):
        if _is_on_units(each) and not own.intersection(each.units):
            scope.doubt("a condition after the claim names no index that is free in it")
        elif isinstance(each, ForAll) or (each.units and _is_for_all(each, own, scope)):
            hypotheses.append(closed(each, (), scope))
        else:
            conditions.append(each)
    while same := next((each for each in conditions if _joins_units(each, scope)), None):
        kept, dropped = sorted(same.units, key=lambda i: i not in scope.indices.values())
        claimed = substitute(claimed, {unit(dropped): kept})
        conditions = [substitute(x, {unit(dropped): kept}) for x in conditions if x != same]
    needed = (each for each in conditions if not _is_distinctness(each, claimed, scope))
    design, layout = scope.vocabulary.design, scope.vocabulary.layout
    if any("@" in i for each in (*conditions, *hypotheses) for i in each.units):
        raise Unsettled("a condition on what a draw gives is not read; condition the mean on it")
    return Claim(claimed, tuple(dict.fromkeys(needed)), tuple(hypotheses), design, layout)


def _as_draws(formula: Formula, draws: dict[str, str]) -> Formula:
    match formula:
        case Same(indices) | Before(indices) if set(indices) <= set(draws):
            return type(formula)(tuple(draws[i] for i in indices))
        case Member(index) if index in draws:
            return TRUE
        case Not() | And() | Or():
            return formula.map(lambda part: _as_draws(part, draws))
    return formula


def _is_for_all(formula: Formula, own: set[str], scope: Scope) -> bool:
    """Whether ``y_i>0`` is said of every unit, and not just of the i in the claim."""
    if _is_on_units(formula):
        return False
    if not set(formula.units) <= own:
        return True
    convention = f"a condition on unit {formula.units[0]} is taken for that unit only"
    return not scope.prefers(convention, "state it for all units with % exactmm: assume")


def _joins_units(formula: Formula, scope: Scope) -> bool:
    free = set(formula.units) - set(scope.indices.values())
    return isinstance(formula, Same) and len(formula.units) == 2 and bool(free)


def _is_distinctness(formula: Formula, claimed: Relation, scope: Scope) -> bool:
    """Whether a condition says what different free letters say already."""
    free = set(claimed.units) - set(scope.indices.values())
    unequal = isinstance(formula, Not) and isinstance(formula.body, Same)
    return unequal and len(formula.units) == 2 and set(formula.units) <= free


def numbered(units: Iterable[str]) -> tuple[Formula, ...]:
    """The conditions that each index that is a numeral is the unit with that number."""
    return tuple(Relation(Position(i), "=", number(int(i))) for i in units if i.isdigit())


def closed(body: Formula, conditions: Sequence[Formula], scope: Scope) -> Formula:
    """``body`` for all distinct units, samples and signs that no quantifier outside has bound."""
    outside = scope.quantified | {unit(x) for i in scope.indices.values() for x in lineage(i)}
    free = body.free.union(*(each.free for each in conditions)) - outside
    units = tuple(sorted(name for kind, name in free if kind == "unit"))
    guards = (*distinct(units), *numbered(units), *conditions)
    formula = Implies(And(guards), body) if guards else body
    for variable in sorted(free, reverse=True):
        if variable.kind in ("unit", "sample", "signs"):
            formula = ForAll(variable, formula)
    return formula


def with_free_letters(scope: Scope, members_: Iterable[Tree], conditions: Iterable[Tree]) -> Scope:
    """The scope of a chain, which knows the index letters that are free in it, and their sorts."""
    members_ = tuple(members_)
    scope = scope.but(free={**_counters(members_, scope), **scope.free})
    trial = scope.aside().but(sorting=True)
    for tree in members_:
        if not any(map(scope.is_index, loose_letters(tree))):
            continue
        with suppress(Unsettled):
            trial.term(tree)
    for tree in conditions:
        with suppress(Unsettled):
            _conditions(tree, trial)
    groups = trial.notes.groups
    within = {
        letter: elements(group or f"{letter}°").named(letter)
        for letter, group in groups.items()
        if letter in trial.notes.free_letters and group not in groups
    }
    elsewhere = scope.elsewhere | set(trial.notes.free_letters)
    return scope.but(elsewhere=elsewhere, free={**scope.free, **within})


@lru_cache(maxsize=1 << 12)
def loose_letters(tree: Tree) -> frozenset[Tree]:
    """The letters that no sum names before them in their product, and so may be free."""
    if not isinstance(tree, Product):
        own = [tree] if letter_of(tree) else []
        return frozenset(own).union(*map(loose_letters, tree.children))
    found, bound = set[Tree](), set[Tree]()
    for factor in tree.factors:
        match factor:
            case Scripted(Mark(r"\sum"), Infix(_, (letter, _), ("=" | r"\in",))):
                bound.add(letter)
        found |= loose_letters(factor) - bound
    return frozenset(found)


def _counters(trees: tuple[Tree, ...], scope: Scope) -> dict[str, str]:
    """A letter that runs up to one unknown bound has that sort wherever it stands."""
    usual = {x for x in scope.vocabulary.limits if letter_of(x[0]) not in INDEX_LETTERS}
    limits = usual.union(*map(upper_limits, trees))
    found = {}
    for letter, top in limits:
        if sum(letter == other for other, _ in limits) == 1:
            with suppress(Unsettled):
                sort = counted_by(top, scope.aside()).sort
                if sort.group is None and sort not in (UNITS, DRAWS) and sort.name != ELEMENT:
                    found[quoted(letter)] = sort.named(quoted(letter))
    return found
