"""A link with all that was noticed in reading it: conventions, doubts and rival readings."""

from collections.abc import Sequence
from dataclasses import replace

from exactmm.logic.claims import Claim
from exactmm.logic.sorts import sort_of
from exactmm.logic.terms import (
    DESIGN,
    SAMPLE,
    Before,
    Constant,
    Expect,
    Formula,
    Member,
    Node,
    Position,
    Relation,
    Symbol,
)
from exactmm.notation import Tree, to_unicode
from exactmm.notation.syntax import Cases, Infix, Letter, Numeral, factors
from exactmm.reading.items import Doubt, Link
from exactmm.reading.links import Written, claims, laid_out, last_place, numbered, with_joined
from exactmm.reading.moments import SQUARE_OUTSIDE
from exactmm.reading.names import POPULATION_SIZE, SAMPLE_SIZE, bracket_in, is_index_letter, name_of
from exactmm.reading.scope import Ambiguity, Notes, Scope, Unsettled, quoted
from exactmm.reading.undefined import CURE

_MAX_RIVALS = 4


def links(
    written: Written, line: int, tree: Tree, assumptions: tuple[Formula, ...], scope: Scope
) -> list[Link]:
    found = claims(written, scope)
    if len(designs := scope.notes.labels) > 1:
        if not scope.lenient:
            raise Unsettled(f"it compares designs ({', '.join(designs)}), and a claim has one")
        scope = scope.afresh().but(comparing=True)
        found = claims(written, scope)
    counts = scope.notes.has_numbered_sample or scope.notes.has_random_size
    if counts and SAMPLE_SIZE in scope.notes.constants:
        scope = scope.but(size_is_random=True, notes=scope.notes.kept())
        scope.convention("n is read as |S|")
        found = claims(written, scope)
    if (letters := _in_both_cases(scope)) and scope.notes.has_numbered_sample:
        scope = scope.but(capitalised=letters, notes=scope.notes.kept())
        for x in letters:
            scope.convention(f"{x}_i is read as the value {x.upper()}_i of a sampled unit")
        found = claims(written, scope)
    elif letters and any(isinstance(x, Member) for each in found for x in each.relation.walk()):
        scope.unless_drawn(f"{letters[0]}_i and {letters[0].upper()}_i are read as unrelated")
    notes = scope.notes
    _doubt_setting(written, found, assumptions, scope)
    choices = [choice for choice in notes.choices if choice != SQUARE_OUTSIDE]
    rivals = [_rival(written, {choice}, len(found), scope) for choice in choices[:_MAX_RIVALS]]
    rivals += [None] * (len(choices) - len(rivals))
    squared = (
        _rival(written, {SQUARE_OUTSIDE}, len(found), scope)
        if SQUARE_OUTSIDE in notes.choices
        else None
    )
    causes = [f"{choice.convention}; {choice.cure}" for choice in choices]
    others = [choice.other for choice in choices]
    if len(choices) > 1:
        rivals.append(_rival(written, set(choices), len(found), scope))
        causes.append("; ".join(causes))
        others.append("; ".join(others) * all(others))

    usable = tuple(x for x in written.perhaps if _bears_on(x, written, len(found), scope))
    supposed = replace(written, conditions=written.conditions + usable)
    if usable and (rival := _rival(supposed, set(), len(found), scope)):
        rivals.append(rival)
        premises = ", ".join(map(quoted, usable))
        causes.append(f"it fails in general, but may be meant only where {premises}; use assume")
        others.append("")

    def complete(claims_: Sequence[Claim] | None, k: int) -> Claim | None:
        return _completed(claims_[k], assumptions) if claims_ else None

    return [
        Link(
            line,
            tree,
            _completed(claim, assumptions),
            (*notes.conventions, *(choice.convention for choice in notes.choices)),
            _constants(scope),
            complete(squared, k),
            (
                *(
                    Doubt(cause, complete(rival, k), other)
                    for cause, rival, other in zip(causes, rivals, others, strict=True)
                ),
                *_unknown(claim, notes),
                *map(Doubt, notes.doubts),
            ),
            _diagonal(_completed(claim, assumptions), written, scope),
            _unsteady(claim, scope),
            bool(notes.unknowns),
            (*notes.unknowns, *notes.constants),
            tuple(notes.entries),
        )
        for k, claim in enumerate(found)
    ]


def _unknown(claim: Claim, notes: Notes) -> list[Doubt]:
    """If both sides have the same unknowns, a link is likely meant as algebra."""
    if not notes.unknowns:
        return []
    left, right = ({name for _, name in x.free} & notes.opaque for x in claim.relation.children)
    alike = left == right and claim.relation.operator == "="
    return [Doubt(f"{quoted(next(iter(notes.unknowns)))} is not defined; {CURE}", suspect=alike)]


def _diagonal(claim: Claim, written: Written, scope: Scope) -> Claim | None:
    """Different letters are different units, unless a range such as i, j ∈ U is written."""
    parts = (*written.conditions, *written.shared)
    ranged = [next(x.children) if isinstance(x, Infix) else x for x in parts]
    related = [x for x in parts if isinstance(x, Infix) and all(map(is_index_letter, x.operands))]
    letters = {quoted(x) for x in ranged if is_index_letter(x)}
    pair = [i for i in claim.relation.units if i.rpartition(":")[2] in letters]
    cases = any(isinstance(x, Cases) for x in (written.left, written.right))
    if len(pair) < 2 or related or cases or sort_of(pair[0]) != sort_of(pair[1]):
        return None
    return with_joined(claim, *pair[:2])


def _unsteady(claim: Claim, scope: Scope) -> tuple[str, ...]:
    """E[A_i A_j] = E[A_i] E[A_j] holds of constants, but is hardly meant of them."""
    stated = {name.latex for name, _ in scope.vocabulary.arbitrary}
    fixed = scope.notes.fixed - stated
    return tuple(sorted(fixed - _outside_means(claim.relation))) if fixed else ()


def _outside_means(node: Node) -> set[str]:
    if isinstance(node, Symbol | Expect):
        return {node.name} if isinstance(node, Symbol) else set()
    return set[str]().union(*map(_outside_means, node.children))


def _bears_on(premise: Tree, written: Written, count: int, scope: Scope) -> bool:
    """Whether a premise can be read, and is not about a letter that the link does not have."""
    subject = next(premise.children)
    if scope.vocabulary.is_variable(subject):
        letters = {getattr(each, "base", each) for each in scope.notes.constants}
        if next(subject.children) not in letters:
            return False
    return _rival(replace(written, conditions=(premise,)), set(), count, scope) is not None


def _in_both_cases(scope: Scope) -> tuple[str, ...]:
    """Some books write y_i for the values in the sample, and Y_i for those in the population."""
    names = (name for tree in scope.notes.constants if (name := name_of(tree)))
    letters = {quoted(name.base) for name in names if len(name.below) == 1}
    return tuple(x for x in "xyz" if {x, x.upper()} <= letters)


def _constants(scope: Scope) -> tuple[str, ...]:
    """One spelling for each letter: y_i, and not y_j and y_k as well."""
    first: dict[tuple[Tree, int], Tree] = {}
    for tree in scope.notes.constants:
        if name := name_of(tree):
            first.setdefault((name.base, len(name.below)), tree)
    return tuple(to_unicode(tree).replace("•", "i").replace("°", "") for tree in first.values())


def _rival(
    written: Written, choices: set[Ambiguity], count: int, scope: Scope
) -> list[Claim] | None:
    try:
        found = claims(written, scope.afresh().but(rivals=frozenset(choices)))
    except Unsettled:
        return None
    return found if len(found) == count else None


def _completed(claim: Claim, assumptions: tuple[Formula, ...]) -> Claim:
    """Unless the order of the units matters, what holds of any units holds of units 1 and 2."""
    hypotheses = tuple(dict.fromkeys(assumptions + claim.hypotheses))
    conditions = numbered(claim.units)
    if conditions:
        nodes = (
            x for part in (claim.relation, *claim.conditions, *hypotheses) for x in part.walk()
        )
        conditions *= any(isinstance(node, Position | Before) for node in nodes)
    return laid_out(replace(claim, conditions=claim.conditions + conditions, hypotheses=hypotheses))


def _doubt_setting(
    written: Written, found: list[Claim], assumptions: tuple[Formula, ...], scope: Scope
) -> None:
    """Signs that a link belongs to a setting that the context does not describe."""
    sides = (written.left, written.right)
    sized = any(
        isinstance(x, Relation) and x.operator == "=" and Constant("N") in x.children
        for x in assumptions
    )
    if not sized and any(i.isdigit() for claim in found for i in claim.units):
        scope.doubt("it numbers its units, as an example does; state N and the design with assume")
    if written.operator == "=" and _is_worked_example(sides, found, scope):
        scope.doubt("it gives a figure, as a worked example does; state the data with assume")
    if written.left == SAMPLE_SIZE and any(isinstance(x, Letter) for x in scope.notes.constants):
        scope.doubt("it may choose the sample size, and not claim anything; state it with assume")
    if written.operator == r"\ne":
        scope.doubt("the sides can be equal, and ≠ may mean only that they are not always")
    symbols = {x for claim in found for x in claim.relation.walk() if isinstance(x, Symbol)}
    kinds = {(x.name, tuple(sort_of(i).name for i in x.indices)) for x in symbols if x.indices}
    for name, sorts in sorted(kinds):
        if any(name == other and len(sorts) == len(its) and sorts < its for other, its in kinds):
            scope.doubt(f"{name} has indices of two kinds, and is read as two unrelated symbols")
    if scope.notes.may_be_estimated and any(SAMPLE in each.relation.free for each in found):
        scope.doubt("a standard error or coefficient of variation may be the estimated one")
    flat = scope.vocabulary.layout.within is None
    if scope.notes.has_numbered_sample and flat and not scope.vocabulary.has_fixed_size:
        scope.doubt("an index runs to n, but the size is not fixed; say design fixed-size or srs")
    for side in sides:
        if abbreviation := _abbreviation(side, scope):
            scope.doubt(
                f"{abbreviation} is read as a product, and may be a name; use \\operatorname"
            )


def _is_worked_example(sides: tuple[Tree, ...], found: list[Claim], scope: Scope) -> bool:
    figures = [side for side in sides if not any(isinstance(x, Letter) for x in side.walk())]
    numerals = [x.digits for side in figures for x in side.walk() if isinstance(x, Numeral)]
    if len(figures) == 2:
        # The error of a rounded figure grows in a calculation.
        worked = (x for side in figures if not last_place(side) for x in side.walk())
        return any(isinstance(x, Numeral) and "." in x.digits for x in worked)
    written = {x.digits for side in sides for x in side.walk() if isinstance(x, Numeral)}
    if sum(map(_is_large, written)) > 1 and any(DESIGN in x.relation.free for x in found):
        return True
    named = any(map(name_of, sides)) and any(x not in "01" for x in numerals)
    large = named or any(map(_is_large, numerals))
    return large or (bool(figures) and bool({POPULATION_SIZE, SAMPLE_SIZE} & set(sides)))


def _is_large(digits: str) -> bool:
    """A number of several digits is seldom part of a general formula."""
    return len(digits) > 1


def _abbreviation(side: Tree, scope: Scope) -> str:
    """A side such as RV(t) or Deff, which starts with a run of letters."""
    row = factors(side)
    run = row[: next((k for k, x in enumerate(row) if not isinstance(x, Letter)), len(row))]
    rest = row[len(run) :]
    latin = all(isinstance(x, Letter) and len(x.name) == 1 for x in run)
    if not latin or len(run) < 2 or run[0] not in scope.notes.constants or len(rest) > 1:
        return ""
    capitals = all(quoted(x).isupper() for x in run)
    called = not rest or bracket_in(rest[0]) is not None
    return "".join(map(quoted, run)) if called and (capitals or len(run) > 2 + bool(rest)) else ""
