"""Expectations, variances, covariances and probabilities, and the integrals of a prior."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    ONE,
    SAMPLE,
    TRUE,
    Apply,
    Expect,
    Formula,
    Inclusion,
    Indicator,
    Member,
    SampleProbability,
    Symbol,
    Term,
    Variable,
    unit,
)
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Mark,
    Numeral,
    Scripted,
    Styled,
    Tree,
    members,
    product,
    relation,
)
from exactmm.reading.builtin import is_event
from exactmm.reading.events import all_of, is_sample_size, negated
from exactmm.reading.lookup import find
from exactmm.reading.names import (
    DESIGN_LETTER,
    TWO,
    Labels,
    Name,
    bracket_in,
    is_count,
    is_index_letter,
    is_sample,
    labels,
    name_of,
)
from exactmm.reading.operators import big_operator
from exactmm.reading.powers import finished, raised
from exactmm.reading.scope import Argument, Choice, Scope, Unsettled, quoted
from exactmm.reading.vectors import vector

Kind = Literal["mean", "variance", "covariance", "probability"]
Row = tuple[Tree, ...]

SQUARE_OUTSIDE = Choice("E[X]² is read as (E X)²", "write E[X²] for the mean of the square")

_KINDS: dict[str, Kind] = {
    "E": "mean",
    **dict.fromkeys(("V", "Var", "var", "VAR"), "variance"),
    **dict.fromkeys(("Cov", "cov", "COV", "C"), "covariance"),
    **dict.fromkeys(("P", "p", "Pr", "Prob"), "probability"),
}
# Subscripts that name a model, a stage, a phase or a resampling, and so not the design.
_OTHER_CHANCE = frozenset(
    r"\xi \zeta \theta m M model mod I II q r R a b * mp pm \xip p\xi pq".split()  # noqa: SIM905
)
_RANDOM_LETTERS = frozenset("XYZW")
_OUTCOME_LETTERS = frozenset(("x", "y", "X", "Y", "e", "u", r"\varepsilon", r"\epsilon"))


@dataclass(frozen=True)
class _Chance:
    """What a mean is taken over. With ``named`` empty, it is everything random but ``held``."""

    named: frozenset[Variable] = frozenset()
    held: frozenset[Variable] = frozenset()
    given: Formula = TRUE

    def mean(self, body: Term) -> Term:
        if self.given == TRUE:
            return self._average(body)
        weight = Indicator(self.given)
        return self._average(weight * body) / self._average(weight)

    def _average(self, body: Term) -> Term:
        over = (self.named or _random_in(body) or {SAMPLE}) - self.held
        for variable in sorted(over):
            body = Expect(variable, body)
        return body


def _random_in(term: Term) -> frozenset[Variable]:
    return frozenset(each for each in term.free if each.kind in ("sample", "signs"))


def kind_of(head: Tree, after: Row, scope: Scope) -> Kind | None:
    """The operator that a name is here. E, V, C and P can be plain letters too."""
    name = name_of(head)
    if name is None or not after:
        return None
    base = name.base
    if isinstance(base, Styled) and base.command in (r"\mathbb", r"\mathbf", r"\mathcal"):
        base = base.body
    kind = _KINDS.get(base.name if isinstance(base, Letter) else getattr(base, "text", ""))
    bracket = bracket_in(after[0])
    if (
        kind is None
        or name.above not in ((), (TWO,))
        or (isinstance(after[0], Mark) and after[0].name != r"\sum")
    ):
        return None
    if (name.below and all(map(is_index_letter, name.below))) or name.family in scope.bindings:
        return None
    use = find(replace(name, above=()), after, scope)
    if use and (use.length or not bracket):
        return None
    if not isinstance(name.base, Letter) and base != DESIGN_LETTER:
        return kind
    if kind == "probability":
        whole = bracket and is_sample(bracket.body) and base != DESIGN_LETTER
        return kind if bracket and (whole or is_event(_as_event(bracket.body))) else None
    if kind == "covariance":
        pair = members(_operand(bracket.body)[0]) if bracket else ()
        return kind if len(pair) == 2 and not all(map(is_count, pair)) else None
    if (
        kind == "variance"
        and not use
        and isinstance(after[0], Bracket)
        and is_sample_size(after[0])
    ):
        return kind
    if use and bracket and not _random_in(scope.aside().term(_operand(bracket.body)[0])):
        return None
    return kind if bracket or (kind == "mean" and not _is_other_chance(name.below)) else None


def _as_event(body: Tree) -> Tree:
    """p(∅) is the probability that S = ∅."""
    extreme = body in (Mark(r"\emptyset"), Letter("U"))
    return relation(Letter("S"), "=", body) if extreme else body


def _operand(body: Tree) -> tuple[Tree, Row]:
    if isinstance(body, Infix) and body.level == "given" and len(body.operands) == 2:
        return body.operands[0], (body.operands[1],)
    return body, ()


def moment(kind: Kind, head: Tree, after: Row, scope: Scope) -> tuple[Term, int]:
    """The operator's value, and the number of factors after it that it spans."""
    bracket = bracket_in(after[0])
    power = head.above if isinstance(head, Scripted) else None
    if bracket is None or _takes_product(kind, head, after, scope):
        length = _unbracketed_reach(after, scope)
        if (
            bracket is None
            and length > 1
            and not big_operator(after[0])
            and not scope.prefers(
                f"{quoted(head)} with no bracket takes the whole product after it", "add brackets"
            )
        ):
            length = 1
        return raised(_value(kind, head, product(after[:length]), scope), power, scope), length
    if kind == "mean" and _squares_inside(after[0], scope):
        operand, given = _operand(bracket.body)
        inner = replace(after[0], base=replace(bracket, body=operand))  # type: ignore[type-var]
        whole = Infix("given", (inner, *given), (r"\mid",)) if given else inner
        return raised(_value(kind, head, whole, scope), power, scope), 1
    value = finished(_value(kind, head, bracket.body, scope), after[0], scope)
    return raised(value, power, scope), 1


def _takes_product(kind: Kind, head: Tree, after: Row, scope: Scope) -> bool:
    """Older books write E(X − a)(Y − b) for the mean of the product."""
    first, second = bracket_in(after[0]), bracket_in(after[1]) if after[1:] else None
    if kind != "mean" or not first or not second or first.opening + second.opening != "((":
        return False
    if is_event(first.body) or not _random_in(scope.aside().term(second)):
        return False
    convention = f"{quoted(head)}(X)(Y) is read as the mean of the product"
    return scope.prefers(convention, "add brackets")


def _unbracketed_reach(after: Row, scope: Scope) -> int:
    for position in range(1, len(after)):
        if kind_of(after[position], after[position + 1 :], scope):
            return position - (after[position - 1] in (Mark("/"), Mark(r"\cdot"), Mark(r"\times")))
    return len(after)


def _squares_inside(factor: Tree, scope: Scope) -> bool:
    if not isinstance(factor, Scripted) or not isinstance(factor.base, Bracket):
        return False
    if scope.vocabulary.squares_inside:
        scope.convention("E[X]² is read as E[X²]")
        return True
    return not scope.prefers(*SQUARE_OUTSIDE)


def _value(kind: Kind, head: Tree, body: Tree, scope: Scope) -> Term:
    operand, given = _operand(body)
    chance = _Chance(_named_chance(head, scope))
    variables: list[Term] = []
    for part in given:
        chance = _conditioned(chance, part, variables, scope)
    if kind == "probability":
        if _is_the_sample(operand) and not given:
            return SampleProbability()
        operands: list[Term] = [Indicator(scope.event(_as_event(operand)))]
    else:
        operands = [scope.term(each) for each in members(operand)]
        if len(operands) != (2 if kind == "covariance" else 1):
            raise Unsettled(f"{quoted(head)} cannot take {len(operands)} arguments")
    _check_is_random(head, operands, scope)
    return _by_cases(kind, chance, operands, variables)


def _by_cases(kind: Kind, chance: _Chance, operands: list[Term], indicators: list[Term]) -> Term:
    """Conditional on an indicator, a moment is one value on its event and another off it."""
    if indicators:
        first, *rest = indicators
        events = (first.event, negated(first.event))  # type: ignore[attr-defined]
        cases = (replace(chance, given=all_of([chance.given, each])) for each in events)
        values = (_by_cases(kind, case, operands, rest) for case in cases)
        return first * next(values) + (ONE - first) * next(values)
    if kind in ("mean", "probability"):
        return chance.mean(operands[0])
    centred = [each - chance.mean(each) for each in operands]
    return chance.mean(centred[0] ** 2 if kind == "variance" else centred[0] * centred[1])


def _is_the_sample(tree: Tree) -> bool:
    if isinstance(tree, Infix) and tree.operators == ("=",):
        return all(map(is_sample, tree.operands))
    return is_sample(tree)


def _is_other_chance(below: Labels) -> bool:
    text = "".join(getattr(label, "name", "") for label in below)
    replaced = re.search("(?i)wr$|^(ppswr|pps|hh|aasc)$", text)
    return (
        text in _OTHER_CHANCE
        or bool(replaced)
        or any(isinstance(label, Numeral) for label in below)
    )


def _named_chance(head: Tree, scope: Scope) -> frozenset[Variable]:
    below = labels(head.below) if isinstance(head, Scripted) else ()
    found: set[Variable] = set()
    priors = dict(scope.vocabulary.priors)
    for label in below:
        if Name(label) in scope.vocabulary.signs or Name(label) in priors:
            found |= _signs_in(priors.get(Name(label), label), scope)
        elif _is_other_chance(below) or label in (Letter(r"\varepsilon"), Letter(r"\epsilon")):
            cause = "is taken over a model, a stage, draws with replacement or undeclared signs"
            raise Unsettled(f"{quoted(head)} {cause}; only the design is known")
        else:
            found.add(SAMPLE)
    return frozenset(found)


def _signs_in(tree: Tree, scope: Scope) -> frozenset[Variable]:
    return _random_in(vector(tree, scope.aside()).body) - {SAMPLE}


def _conditioned(chance: _Chance, given: Tree, indicators: list[Term], scope: Scope) -> _Chance:
    if is_event(given) and not _is_the_sample(given):
        return replace(chance, given=scope.event(given))
    held = set(chance.held)
    for part in members(given):
        if _is_the_sample(part):
            held.add(SAMPLE)
            continue
        name = name_of(part)
        if name and name.base == Styled(r"\mathcal", Letter("F")) and not find(name, (), scope):
            scope.convention(f"{quoted(part)} is read as the finite population, which is fixed")
            continue
        whole = name is not None and not name.below
        value = vector(part, scope).body if whole else scope.term(part)
        if isinstance(value, Indicator):
            held |= {SAMPLE} if whole and part == Letter("I") else set()
            indicators += [] if whole and part == Letter("I") else [value]
        elif not _random_in(value) or (whole and SAMPLE not in value.free and value.units):
            held |= _random_in(value)
        else:
            raise Unsettled(f"conditioning on {quoted(part)} is not read; condition on an event")
    return replace(chance, held=frozenset(held))


def _check_is_random(head: Tree, operands: list[Term], scope: Scope) -> None:
    """A mean of something fixed often means a model, or a draw, that the notation lacks."""
    for operand in operands:
        if scope.notes.has_numbered_sample and _has_loose_outcome(operand, scope):
            scope.doubt("an index may number the draws, which are not part of the notation")
        nodes = [] if _random_in(operand) else list(operand.walk())
        symbols = [node for node in nodes if isinstance(node, Symbol)]
        scope.notes.has_random_size |= set(symbols) == {Symbol("n")}
        for each in symbols:
            if each.name in _RANDOM_LETTERS and not each.indices:
                raise Unsettled(
                    f"{each.name} is not defined, and {quoted(head)} treats it as random"
                )
        if not symbols or any(isinstance(node, Expect | Inclusion) for node in nodes):
            continue
        scope.convention(f"only the sample is random, so {quoted(head)} is taken of a constant")
        if operand.units and all(each.name in _OUTCOME_LETTERS for each in symbols if each.indices):
            cause = "an outcome is fixed: draws and models are not part of the notation"
            if scope.notes.has_numbered_sample and scope.sampled.intersection(operand.units):
                raise Unsettled(cause)
            scope.unless_drawn(cause)


def _has_loose_outcome(operand: Term, scope: Scope) -> bool:
    """Whether y_i occurs with no I_i, and i is free or was numbered by a sum outside."""
    for i in operand.units:
        if i in scope.numbered or i not in scope.indices.values():
            users = {type(x) for x in substitute(operand, {unit(i): "•"}).walk() if "•" in x.units}
            if Symbol in users and Member not in users:
                return True
    return False


def inner_product(left: Tree, right: Tree, scope: Scope) -> Term:
    """⟨X, Y⟩ = E[XY]."""
    both = scope.term(left) ** 2 if left is right else scope.term(left) * scope.term(right)
    if not _random_in(both):
        raise Unsettled("norms and inner products are of random quantities; write out the sum")
    return _Chance().mean(both)


def norm(body: Tree, exponent: Tree | None, scope: Scope) -> Term:
    square = inner_product(body, body, scope)
    return square if exponent == TWO else raised(Apply("sqrt", (square,)), exponent, scope)


def integral(row: Row, scope: Scope) -> tuple[Term, int]:
    r"""``\int X\,d\mu(y)``: the mean of X over the signs, with y the vector of the prior."""
    priors = dict(scope.vocabulary.priors)
    for position in range(2, len(row) - 2):
        measure, bracket = name_of(row[position + 1]), bracket_in(row[position + 2])
        variable = name_of(bracket.body) if bracket else None
        if row[position] == Letter("d") and measure and variable and measure.family in priors:
            drawn = priors[measure.family]
            inner = scope.binding({variable.family: Argument(drawn, scope)})
            body = inner.term(product(row[1:position]))
            return _Chance(_signs_in(drawn, scope) or frozenset(), frozenset({SAMPLE})).mean(
                body
            ), position + 3
    raise Unsettled("an integral is read only against a prior made of signs")
