"""What a name stands for: a parameter, a definition, a built-in symbol or an arbitrary number."""

from dataclasses import replace

from exactmm.logic.sorts import lineage
from exactmm.logic.terms import SAMPLE, Apply, Estimate, Indicator, Sign, Symbol, Term
from exactmm.notation import to_unicode
from exactmm.notation.syntax import (
    Letter,
    Numeral,
    Scripted,
    Styled,
    Tree,
)
from exactmm.reading.builtin import built_in, joint_indicator, of_sample
from exactmm.reading.events import all_of, condition, negated
from exactmm.reading.limits import check_size
from exactmm.reading.lookup import Use, find, guarding, inside, is_arm
from exactmm.reading.names import (
    DESIGN_LETTER,
    OUTCOME,
    PI,
    POPULATION_SIZE,
    SAMPLE_LABEL,
    TWO,
    Name,
    bracket_in,
    is_label,
    name_of,
    readings,
)
from exactmm.reading.powers import binomial, finished, raised
from exactmm.reading.scope import Argument, Scope, Unknown, Unsettled, quoted
from exactmm.reading.undefined import (
    CURE,
    DEVIATIONS,
    Found,
    entry,
    is_applied,
    nameless,
    undefined,
    unknown,
)
from exactmm.reading.vectors import entry_of, vector
from exactmm.reading.vocabulary import CONSTANT, Entry, Origin


def symbol(head: Tree, after: tuple[Tree, ...], scope: Scope) -> Found:
    """The value of a name with its exponent, and how many of the factors after it were used."""
    for name, exponent in readings(head):
        if is_label(exponent):
            break
        if found := meaning(name, after, scope):
            value, length = found
            value = finished(value, after[length - 1], scope) if length else value
            return raised(value, exponent, scope), length
    name, exponent = readings(head)[-1]
    implied = None if is_label(exponent) else _implied(name, exponent, after, scope)
    return (implied, 0) if implied else undefined(head, after, scope)


def meaning(name: Name, after: tuple[Tree, ...], scope: Scope) -> Found | None:
    """What a name has been bound, declared, defined or built in to mean."""
    if found := _bound(name, after, scope):
        return found
    if scope.vocabulary.is_arbitrary(name) and all(map(scope.is_index, name.below)):
        return entry(name.family.latex, name.below, scope), 0
    use = find(name, after, scope)
    # Under draws with replacement, an earlier p_i = … has said what the chances are.
    is_chance = name.base == DESIGN_LETTER and scope.vocabulary.is_replaced and len(name.below) == 1
    if use and not (is_chance and use.entry.origin == Origin.DOCUMENT):
        if not use.length and of_sample(after):
            return expanded(use, scope), 1
        is_size = getattr(use.entry.body, "opening", "") == "|"
        if not (use.length or is_size) and is_applied(name, after, scope, defined=True):
            return None
        return expanded(use, scope), use.length
    return _declared(name, name.family.latex, after, scope) or built_in(name, after, scope)


def _bound(name: Name, after: tuple[Tree, ...], scope: Scope) -> Found | None:
    value = scope.bindings.get(name.family)
    indexed = len(name.below) == 1 and scope.is_index(name.below[0])
    if value is None or not (indexed or name.below in ((), (SAMPLE_LABEL,))):
        if value and name.base == PI and all(map(scope.is_index, name.below)):
            raise Unsettled(f"{quoted(name.tree)} has no meaning where π is just a vector")
        return None
    if isinstance(value, Unknown):
        if found := _declared(name, value.name, after, scope):
            return found
        if name.below == (SAMPLE_LABEL,):
            return None
        return Symbol(value.name, tuple(map(scope.index, name.below))), 0
    outside = value.scope.but(taken=value.scope.taken | scope.taken, notes=scope.notes)
    if indexed:
        return entry_of(value.tree, scope.index(name.below[0]), outside), 0
    if name.family in scope.vocabulary.estimators or _outcomes_in(after):
        return _applied(value.tree, after, outside, scope)
    return None if name.below else (outside.term(value.tree), 0)


def _declared(name: Name, called: str, after: tuple[Tree, ...], scope: Scope) -> Found | None:
    """A sign, or the value of an arbitrary estimator."""
    if name.family in scope.vocabulary.signs:
        if len(name.below) == 1 and scope.is_index(name.below[0]):
            return Sign(called, scope.index(name.below[0])), 0
        if not name.below:
            raise Unsettled(f"{quoted(name.tree)} is a vector of signs, and needs an index here")
    if name.family in scope.vocabulary.estimators and name.below in ((), (SAMPLE_LABEL,)):
        outcomes = _argument(name, after)
        return Estimate(called, vector(outcomes or OUTCOME, scope)), int(outcomes is not None)
    return None


def _argument(name: Name, after: tuple[Tree, ...]) -> Tree | None:
    bracket = bracket_in(after[0]) if after else None
    if bracket is None or not (name.below or _outcomes_in(after) or name_of(bracket.body)):
        return None
    return bracket.body


def _outcomes_in(after: tuple[Tree, ...]) -> bool:
    """Whether the next factor is the sampled part of a vector, such as (y_S)."""
    bracket = bracket_in(after[0]) if after else None
    name = name_of(bracket.body) if bracket else None
    return name is not None and name.below == (SAMPLE_LABEL,) and isinstance(name.base, Letter)


def _applied(estimator: Tree, after: tuple[Tree, ...], outside: Scope, scope: Scope) -> Found:
    """The value of the estimator that was given for a parameter, at the outcomes that follow."""
    bracket = bracket_in(after[0]) if after else None
    outcomes = Argument(bracket.body if bracket else OUTCOME, scope)
    inner = guarding(outside, (outcomes.tree,))
    return at_outcomes(estimator, outcomes, inner), int(bracket is not None)


def at_outcomes(estimator: Tree, outcomes: Argument | Unknown, scope: Scope) -> Term:
    """An estimator's value: a function is given the outcomes, and an expression has them as y."""
    name = name_of(estimator)
    use = find(name, (), scope) if name and name.family not in scope.bindings else None
    own = [name_of(each) for each in use.entry.parameters] if use else []
    letters = [each.family for each in own if each and each.below] or [Name(OUTCOME)]
    if name and isinstance(given := scope.bindings.get(name.family), Argument):
        outside = given.scope.but(taken=given.scope.taken | scope.taken, notes=scope.notes)
        return at_outcomes(given.tree, outcomes, outside)
    return scope.binding({letters[0]: outcomes}).term(estimator)


def expanded(use: Use, scope: Scope) -> Term:
    inner = inside(use, scope)
    if not inner.bindings:
        # The body sees no index but its own, so it is the same term wherever it is used.
        own = frozenset(x for index in inner.indices.values() for x in lineage(index))
        inner = inner.but(taken=own, bound=inner.bound & own)
    key = (use.entry, tuple(inner.indices.items()), inner.taken, inner.bound, inner.probing)
    if not inner.bindings and key in scope.notes.expansions:
        return scope.notes.expansions[key]
    value = _body(use.entry, inner)
    check_size(value, scope.notes)
    if not inner.bindings:
        scope.notes.expansions[key] = value
    return value


def _body(defined: Entry, scope: Scope) -> Term:
    shown = quoted(defined.name.tree)
    if defined.body is None and scope.lenient:
        return unknown(defined.head, scope)
    if defined.body is None:
        raise Unsettled(f"{shown} is not defined: {defined.caveat}; {CURE}", defined.head)
    if defined.caveat:
        scope.convention(f"{shown} is read as {quoted(defined.body)}")
        scope.doubt(defined.caveat)
    if defined.body == CONSTANT:
        return nameless(defined.head, scope)
    if defined.otherwise is None:
        if defined.conditions:
            scope.doubt(f"{shown} is defined only where {quoted(defined.conditions[0])}")
        try:
            return scope.term(defined.body)
        except Unsettled as error:
            if (
                not scope.lenient
                or error.unknown
                or scope.bindings
                or defined.origin != Origin.DOCUMENT
            ):
                raise
            # What holds of any value holds of one that cannot be read.
            return unknown(defined.head, scope)
    case = all_of(condition(each, scope) for each in defined.conditions)
    earlier = defined.otherwise
    renamed = {
        to_unicode(old): scope.indices[to_unicode(new)]
        for old, new in zip(earlier.slots, defined.slots, strict=True)
    }
    rest = _body(
        replace(earlier, conditions=()) if not earlier.otherwise else earlier,
        scope.with_indices(renamed),
    )
    return Indicator(case) * scope.term(defined.body) + Indicator(negated(case)) * rest


def _implied(
    name: Name, exponent: Tree | None, after: tuple[Tree, ...], scope: Scope
) -> Term | None:
    """A meaning that follows from custom: S from S², V̂ from V̂(t̂), t̂_s from t̂, and I_ij."""
    deviation = getattr(name.base, "body", name.base) in (*DEVIATIONS, Letter("V"), Letter("C"))
    if use := find(replace(name, above=(*name.above, TWO)), (), scope):
        square = expanded(use, scope)
        if isinstance(exponent, Numeral) and exponent.digits in ("4", "6", "8"):
            return square ** (int(exponent.digits) // 2)
        if not deviation:
            raise Unsettled(f"only the square of {quoted(name.tree)} is defined; {CURE}", name.tree)
        scope.convention(
            f"{quoted(name.tree)} is read as the root of {quoted(use.entry.name.tree)}"
        )
        return raised(Apply("sqrt", (square,)), exponent, scope)
    kin = [each for each in scope.vocabulary.entries_for(name.base) if each.name == name]
    whole = len(kin) == 1 and isinstance(name.base, Styled) and not (after and bracket_in(after[0]))
    if whole and kin[0].arguments and not (kin[0].slots or is_arm(kin[0].arguments)):
        given = ", ".join(map(quoted, kin[0].arguments))
        scope.convention(f"{quoted(name.tree)} is read as {quoted(name.tree)}({given})")
        return raised(expanded(Use(kin[0], (), kin[0].arguments), scope), exponent, scope)
    use = find(replace(name, below=name.below[:-1]), (), scope)
    if (
        use
        and name.below[-1:] == (SAMPLE_LABEL,)
        and SAMPLE in (value := expanded(use, scope)).free
    ):
        scope.convention(f"{quoted(name.tree)} is read as {quoted(use.entry.name.tree)}")
        return raised(value, exponent, scope)
    if joint := joint_indicator(name, scope):
        return raised(joint, exponent, scope)
    return None


def french_binomial(head: Tree, scope: Scope) -> Term | None:
    match head:
        case Scripted(Letter("C"), Tree() as below, Tree() as above):
            sizes = [side for side in (below, above) if POPULATION_SIZE in side.walk()]
            if len(sizes) == 1 and not scope.vocabulary.entries_for(Letter("C")):
                scope.convention(f"{quoted(head)} is read as a binomial coefficient")
                return binomial(sizes[0], above if sizes[0] is below else below, scope)
    return None
