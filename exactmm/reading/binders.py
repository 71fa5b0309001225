"""Variables that range over numbers, vectors, estimators or designs: suprema and quantifiers."""

from collections.abc import Callable
from typing import Literal, TypeVar

from exactmm.logic.substitution import fresh, rebound
from exactmm.logic.terms import DESIGN, SAMPLE, Bound, Formula, Node, Term, Variable, unit
from exactmm.notation.syntax import Infix, Letter, Listing, Mark, Tree, product
from exactmm.reading.events import all_of
from exactmm.reading.lists import listed, written_out
from exactmm.reading.lookup import find
from exactmm.reading.names import (
    DESIGN_LETTER,
    PI,
    POPULATION_SIZE,
    Name,
    is_index_letter,
    is_sample,
    letter_of,
    name_of,
)
from exactmm.reading.scope import Scope, Unknown, Unsettled, quoted

Binder = TypeVar("Binder", bound=Node)
Variables = list[tuple[Name, list[Tree]]]


def variables_of(over: Tree, scope: Scope) -> Variables:
    r"""Each variable with its conditions, from ``y\in\Theta``, ``p,\delta`` or ``q: q_i>0``."""
    items = over.items if isinstance(over, Listing) else (over,)
    if Mark(":") in items:
        cut = items.index(Mark(":"))
        *outer, (last, own) = variables_of(Listing(items[:cut]), scope)
        return [*outer, (last, [*own, Listing(items[cut + 1 :])])]
    found: dict[Name, list[Tree]] = {}
    for part in written_out(listed(over)):
        name = _subject(part, list(found), scope)
        found.setdefault(name, []).extend([part] if isinstance(part, Infix) else [])
    if not found:
        raise Unsettled(f"{quoted(over)} names no variable")
    return list(found.items())


def _subject(part: Tree, earlier: list[Name], scope: Scope) -> Name:
    """The variable that a condition is about: π if it is there, else its first undefined letter."""
    if not isinstance(part, Infix) or part.operators == (r"\in",):
        first = part.operands[0] if isinstance(part, Infix) else part
        if name := name_of(first):
            return name.family if all(map(is_index_letter, name.below)) else name
    letters = [node for node in part.walk() if isinstance(node, Letter)]
    if known := [name for name in earlier if name.base in letters]:
        return known[-1]
    if PI in letters:
        return Name(PI)
    for letter in sorted(letters, key=is_index_letter):
        if letter != POPULATION_SIZE and not find(Name(letter), (), scope):
            return Name(letter)
    raise Unsettled(f"{quoted(part)} names no variable")


def ranges_over_units(over: Tree, scope: Scope) -> bool:
    first = next(iter(written_out(listed(over))), over)
    sides = first.operands if isinstance(first, Infix) else (first,)
    return any(map(is_index_letter, sides)) or first in (Letter("U"), Letter("s"), Letter("S"))


def bind(
    name: Name,
    scope: Scope,
    read: Callable[[Scope], tuple[Node, ...]],
    build: Callable[..., Binder],
) -> Binder:
    """``build(variable, *read(inner scope))``. A letter is a number or a vector by its use."""
    variable, inner = _fixed_variable(name, scope)
    if variable is not None:
        return build(variable, *read(inner))
    # A name that nothing else has, until it is known that the letter itself captures nothing.
    scope.notes.steps += 1
    own = f"{name.latex}#{scope.notes.steps}"
    parts = read(scope.binding({name: Unknown(own)}))
    free = frozenset[Variable]().union(*(part.free for part in parts))
    kinds = sorted(kind for kind, called in free if called == own)
    if len(kinds) > 1:
        raise Unsettled(f"{quoted(name.tree)} is used both as a number and as a vector")
    unused: Literal["estimator", "real"] = (
        "estimator" if name in scope.vocabulary.estimators else "real"
    )
    variable = Variable(kinds[0] if kinds else unused, own)
    taken = {called for kind, called in free if kind == variable.kind}
    return rebound(build(variable, *parts), fresh(name.latex, taken))


def _fixed_variable(name: Name, scope: Scope) -> tuple[Variable | None, Scope]:
    if is_index_letter(name.tree):
        inner, index = scope.binding_index(str(letter_of(name.tree)))
        return unit(index), inner
    if name in scope.vocabulary.signs:
        variable = Variable("signs", name.latex)
        scope = scope.binding({name: Unknown(name.latex)})
    elif is_sample(name.tree):
        variable = SAMPLE
    else:
        return DESIGN if name == Name(DESIGN_LETTER) else None, scope
    return variable, scope.but(quantified=scope.quantified | {variable})


def range_condition(conditions: list[Tree], scope: Scope) -> Formula:
    return all_of(scope.statement(each) for each in conditions)


def bound(
    kind: Literal["sup", "inf"], variables: Variables, body: tuple[Tree, ...], scope: Scope
) -> Term:
    """A supremum or infimum over each variable in turn, the design outermost."""
    if not variables:
        return scope.term(product(body))
    (name, conditions), *rest = sorted(variables, key=lambda each: each[0] != Name(DESIGN_LETTER))
    declared = [tree for each, tree in scope.vocabulary.ranges if each == name]
    unknown = name == Name(DESIGN_LETTER) or name in scope.vocabulary.estimators
    if (
        name in scope.vocabulary.signs
        or is_sample(name.tree)
        or not (conditions or declared or unknown)
    ):
        scope.doubt(f"the range of {quoted(name.tree)} is not stated")
    if name in scope.vocabulary.signs or is_sample(name.tree):
        raise Unsettled(f"a {kind} over {quoted(name.tree)} is not read; use ≤ for every value")

    def read(inner: Scope) -> tuple[Node, ...]:
        return range_condition(declared[-1:] + conditions, inner), bound(kind, rest, body, inner)

    return bind(name, scope, read, lambda *parts: Bound(kind, *parts))
