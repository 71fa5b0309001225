"""A link with all that was noticed in reading it: conventions, doubts and rival readings."""

from collections.abc import Sequence
from dataclasses import replace

from exactmm.logic.claims import Claim
from exactmm.logic.terms import Before, Constant, Formula, Member, Position, Relation
from exactmm.notation import Tree, to_unicode
from exactmm.notation.syntax import Letter, Numeral, factors
from exactmm.reading.items import Doubt, Link
from exactmm.reading.links import Written, claims, numbered
from exactmm.reading.moments import SQUARE_OUTSIDE
from exactmm.reading.names import POPULATION_SIZE, SAMPLE_SIZE, bracket_in, name_of
from exactmm.reading.scope import Choice, Scope, Unsettled, quoted

_MAX_RIVALS = 4
_WORKED_NUMBER = 10


def links(
    written: Written, line: int, tree: Tree, assumptions: tuple[Formula, ...], scope: Scope
) -> list[Link]:
    found = claims(written, scope)
    counts = scope.notes.has_numbered_sample or scope.notes.has_random_size
    if counts and SAMPLE_SIZE in scope.notes.constants:
        scope = replace(scope, size_is_random=True, notes=scope.notes.kept())
        scope.convention("n is read as |S|")
        found = claims(written, scope)
    if (letters := _in_both_cases(scope)) and scope.notes.has_numbered_sample:
        scope = replace(scope, capitalised=letters, notes=scope.notes.kept())
        for x in letters:
            scope.convention(f"{x}_i is read as the value {x.upper()}_i of a sampled unit")
        found = claims(written, scope)
    elif letters and any(isinstance(x, Member) for each in found for x in each.relation.walk()):
        scope.unless_drawn(f"{letters[0]}_i and {letters[0].upper()}_i are read as unrelated")
    _doubt_setting(written, found, assumptions, scope)
    notes = scope.notes
    choices = [choice for choice in notes.choices if choice != SQUARE_OUTSIDE]
    rivals = [_rival(written, {choice}, len(found), scope) for choice in choices[:_MAX_RIVALS]]
    rivals += [None] * (len(choices) - len(rivals))
    squared = (
        _rival(written, {SQUARE_OUTSIDE}, len(found), scope)
        if SQUARE_OUTSIDE in notes.choices
        else None
    )
    causes = [f"{choice.convention}; {choice.cure}" for choice in choices]
    if len(choices) > 1:
        rivals.append(_rival(written, set(choices), len(found), scope))
        causes.append("; ".join(causes))

    usable = tuple(x for x in written.perhaps if _bears_on(x, written, len(found), scope))
    supposed = replace(written, conditions=written.conditions + usable)
    if usable and (rival := _rival(supposed, set(), len(found), scope)):
        rivals.append(rival)
        premises = ", ".join(map(quoted, usable))
        causes.append(f"it fails in general, but may be meant only where {premises}; use assume")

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
                *map(Doubt, notes.doubts),
                *(
                    Doubt(cause, complete(rival, k))
                    for cause, rival in zip(causes, rivals, strict=True)
                ),
            ),
        )
        for k, claim in enumerate(found)
    ]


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


def _rival(written: Written, choices: set[Choice], count: int, scope: Scope) -> list[Claim] | None:
    try:
        found = claims(written, replace(scope.afresh(), rivals=frozenset(choices)))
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
    return replace(claim, conditions=claim.conditions + conditions, hypotheses=hypotheses)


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
    if scope.notes.has_numbered_sample and not scope.vocabulary.has_fixed_size:
        scope.doubt("an index runs to n, but the size is not fixed; say design fixed-size or srs")
    for side in sides:
        if abbreviation := _abbreviation(side, scope):
            scope.doubt(
                f"{abbreviation} is read as a product, and may be a name; use \\operatorname"
            )


def _is_worked_example(sides: tuple[Tree, ...], found: list[Claim], scope: Scope) -> bool:
    figures = [side for side in sides if not any(isinstance(x, Letter) for x in side.walk())]
    numerals = [x.digits for side in figures for x in side.walk() if isinstance(x, Numeral)]
    rounded = any("." in digits for digits in numerals)
    if len(figures) == 2:
        return rounded
    large = any(len(digits) >= len(str(_WORKED_NUMBER)) for digits in numerals)
    return large or (bool(figures) and bool({POPULATION_SIZE, SAMPLE_SIZE} & set(sides)))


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
