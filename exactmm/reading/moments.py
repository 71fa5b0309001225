"""Expectations, variances, covariances and probabilities, and the integrals of a prior."""

from dataclasses import replace
from typing import Literal

from exactmm.logic.sorts import DRAW, ELEMENT, UNITS, sort_of
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    SAMPLE,
    TRUE,
    Add,
    Apply,
    Expect,
    Inclusion,
    Indicator,
    Member,
    SubsampleSize,
    Sum,
    Symbol,
    Term,
    unit,
)
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Mark,
    Numeral,
    Product,
    Scripted,
    Styled,
    Tree,
    members,
    product,
    relation,
)
from exactmm.reading.builtin import is_event, sample_probability
from exactmm.reading.chance import (
    Averaging,
    conditioned,
    is_other_chance,
    is_the_sample,
    labelled,
    random_in,
    signs_in,
)
from exactmm.reading.events import is_sample_size
from exactmm.reading.lookup import find
from exactmm.reading.names import (
    DESIGN_LETTER,
    TWO,
    Name,
    bracket_in,
    is_count,
    is_sample,
    name_of,
)
from exactmm.reading.operators import big_operator
from exactmm.reading.powers import finished, raised
from exactmm.reading.scope import Ambiguity, Argument, Scope, Unsettled, quoted
from exactmm.reading.undefined import CURE, is_opaque, unknown

Kind = Literal[
    "mean",
    "variance",
    "covariance",
    "probability",
    "bias",
    "risk",
    "error",
    "deviation",
    "variation",
    "correlation",
]
Row = tuple[Tree, ...]

SQUARE_OUTSIDE = Ambiguity("E[X]² is read as (E X)²", "write E[X²] for the mean of the square")

_KINDS: dict[str, Kind] = {
    "E": "mean",
    **dict.fromkeys(("V", "Var", "var", "VAR"), "variance"),
    **dict.fromkeys(("Cov", "cov", "COV", "C"), "covariance"),
    **dict.fromkeys(("P", "p", "Pr", "Prob"), "probability"),
}
# The operators that are made of those, and that a document may also define for itself.
DERIVED: dict[str, Kind] = {
    **dict.fromkeys(("Bias", "bias", "Biais", "biais", "Sesgo", "sesgo"), "bias"),
    **dict.fromkeys(("MSE", "mse", "EQM", "ECM"), "risk"),
    **dict.fromkeys(("RMSE", "rmse"), "error"),
    **dict.fromkeys(("SD", "sd", "SE", "se"), "deviation"),
    **dict.fromkeys(("CV", "cv"), "variation"),
    **dict.fromkeys(("Corr", "corr", "Cor", "cor"), "correlation"),
}
_RANDOM_LETTERS = frozenset("XYZW")
_OUTCOME_LETTERS = frozenset(("x", "y", "X", "Y", "e", "u", r"\varepsilon", r"\epsilon"))


def kind_of(head: Tree, after: Row, scope: Scope) -> Kind | None:
    """The operator that a name is here. E, V, C and P can be plain letters too."""
    name = name_of(head)
    if name is None or not after:
        return None
    base = name.base
    if isinstance(base, Styled) and base.command in (r"\mathbb", r"\mathbf", r"\mathcal"):
        base = base.body
    text = base.name if isinstance(base, Letter) else getattr(base, "text", "")
    bracket = bracket_in(after[0])
    kind = _KINDS.get(text) or (DERIVED.get(text) if bracket else None)
    if (
        kind is None
        or name.above not in ((), (TWO,))
        or (isinstance(after[0], Mark) and after[0].name != r"\sum")
    ):
        return None
    if (
        name.below
        and all(map(scope.is_index, name.below))
        and not isinstance(name.below[0], Numeral)
    ) or name.family in scope.bindings:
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
    if use and bracket and not random_in(scope.aside().term(_operand(bracket.body)[0])):
        return None
    return kind if bracket or (kind == "mean" and not is_other_chance(name.below, scope)) else None


def has_moment(row: Row, scope: Scope) -> bool:
    """Whether a mean, a variance or the like is written anywhere in these factors."""
    rows = [row, *(x.factors for part in row for x in part.walk() if isinstance(x, Product))]
    return any(kind_of(each[k], each[k + 1 :], scope) for each in rows for k in range(len(each)))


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
    if is_event(first.body) or not random_in(scope.aside().term(second)):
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
    bare = replace(head, above=None) if isinstance(head, Scripted) else head
    whole = Product((bare, Bracket("(", body, ")")))
    if scope.comparing and isinstance(head, Scripted) and head.below:
        return unknown(whole, scope)
    chance = labelled(head, scope)
    for part in given:
        chance = conditioned(chance, part, scope)
    if kind == "probability":
        if is_the_sample(operand) and not given:
            return sample_probability(scope)
        if any(isinstance(x, Infix) and is_the_sample(x) for x in operand.walk()):
            raise Unsettled("S = s is read only as a whole event, with no condition; write p(s)")
        operands: list[Term] = [Indicator(scope.event(_as_event(operand)))]
    else:
        operands = [scope.term(each) for each in members(operand)]
        if len(operands) != (2 if kind in ("covariance", "correlation") else 1):
            raise Unsettled(f"{quoted(head)} cannot take {len(operands)} arguments")
    if any(is_opaque(each, scope) for each in (*operands, Indicator(chance.given))):
        return unknown(whole, scope, listed=False)
    _check_is_random(head, operands, scope)
    if kind in ("bias", "risk", "error"):
        operands = [operands[0] - scope.term(_target(operand, scope))]
    if kind in ("deviation", "variation"):
        scope.notes.may_be_estimated = True
    return _by_cases(kind, chance, operands, scope)


def _target(estimator: Tree, scope: Scope) -> Tree:
    """What an estimator estimates: its name without the hat, or the population's mean."""
    name = name_of(estimator)
    if (
        name is None
        or not isinstance(name.base, Styled)
        or name.base.command not in (r"\hat", r"\bar", r"\tilde")
    ):
        raise Unsettled(f"it is not known what {quoted(estimator)} estimates; write out the mean")
    letter = name.base.body
    if name.base.command == r"\bar":
        capital = Styled(r"\bar", Letter(quoted(letter).upper()))
        choices = [Name(name.base, (Letter("U"),)), Name(capital), Name(Letter(r"\mu"))]
    else:
        choices = [Name(letter, name.below[:k]) for k in range(len(name.below), -1, -1)]
    defined = (each for each in choices if find(each, (), scope) and each != name)
    target = next(defined, choices[0 if name.base.command == r"\bar" else -1])
    scope.convention(f"{quoted(estimator)} is read as an estimator of {quoted(target.tree)}")
    if not find(target, (), scope):
        scope.doubt(f"{quoted(target.tree)} is not defined; {CURE}")
    return target.tree


def _by_cases(kind: Kind, chance: Averaging, operands: list[Term], scope: Scope) -> Term:
    """Conditional on a random quantity, a moment has one value for each value of that."""
    if chance.known:
        parts = (
            (weight * _by_cases(kind, case, operands, scope), index)
            for weight, case, index in chance.cases(scope)
        )
        return Add(tuple(Sum(unit(index), TRUE, x) if index else x for x, index in parts))

    def covariance(first: Term, second: Term) -> Term:
        one, other = first - chance.mean(first), second - chance.mean(second)
        return chance.mean(one**2 if first is second else one * other)

    first, last = operands[0], operands[-1]
    match kind:
        case "mean" | "probability" | "bias":
            return chance.mean(first)
        case "variance" | "covariance":
            return covariance(first, last)
        case "risk":
            return chance.mean(first**2)
        case "error":
            return Apply("sqrt", (chance.mean(first**2),))
        case "deviation":
            return Apply("sqrt", (covariance(first, first),))
        case "variation":
            return Apply("sqrt", (covariance(first, first),)) / chance.mean(first)
    spread = covariance(first, first) * covariance(last, last)
    return covariance(first, last) / Apply("sqrt", (spread,))


def _check_is_random(head: Tree, operands: list[Term], scope: Scope) -> None:
    """A mean of something fixed often means a model, a draw or an indicator under another name."""
    for operand in operands:
        if scope.notes.has_numbered_sample and _has_loose_outcome(operand, scope):
            scope.doubt("an index may number the draws; write y_{k_i} for the value at draw i")
        nodes = [] if random_in(operand) else list(operand.walk())
        symbols = [node for node in nodes if isinstance(node, Symbol)]
        if isinstance(operand, SubsampleSize) and nodes:
            scope.doubt("the design fixes the size in each group, but it may be meant as random")
        scope.notes.has_random_size |= set(symbols) == {Symbol("n")}
        for each in symbols:
            if each.name in _RANDOM_LETTERS and not each.indices:
                cause = f"{each.name} is not defined, and {quoted(head)} treats it as random"
                raise Unsettled(cause, Letter(each.name))
            if any(sort_of(i).name not in ("", ELEMENT, DRAW) for i in each.indices):
                raise Unsettled(f"{quoted(head)} is taken of a sum that no design samples from")
        if not symbols or any(isinstance(node, Expect | Inclusion) for node in nodes):
            continue
        scope.convention(f"only the sample is random, so {quoted(head)} is taken of a constant")
        scope.notes.fixed |= {x.name for x in symbols if set(x.indices) & set(operand.units)}
        if operand.units and all(each.name in _OUTCOME_LETTERS for each in symbols if each.indices):
            cause = "an outcome is fixed; write y_{k_i} for the value at draw i"
            if scope.notes.has_numbered_sample and scope.sampled.intersection(operand.units):
                raise Unsettled(cause)
            scope.unless_drawn(cause)


def _has_loose_outcome(operand: Term, scope: Scope) -> bool:
    """Whether y_i occurs with no I_i, and i is free or was numbered by a sum outside."""
    for i in operand.units:
        if sort_of(i) == UNITS and "@" not in i and (i in scope.numbered or i not in scope.bound):
            users = {type(x) for x in substitute(operand, {unit(i): "•"}).walk() if "•" in x.units}
            if Symbol in users and Member not in users and scope.vocabulary.layout.within is None:
                return True
    return False


def inner_product(left: Tree, right: Tree, scope: Scope) -> Term:
    """⟨X, Y⟩ = E[XY]."""
    both = scope.term(left) ** 2 if left is right else scope.term(left) * scope.term(right)
    if not random_in(both) or is_opaque(both, scope):
        raise Unsettled("norms and inner products are of random quantities; write out the sum")
    return Averaging().mean(both)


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
            return Averaging(signs_in(drawn, scope) or frozenset(), frozenset({SAMPLE})).mean(
                body
            ), position + 3
    raise Unsettled("an integral is read only against a prior made of signs")
