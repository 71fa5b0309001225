"""Real arithmetic. A certificate is a tree of `sign` and `aggregate` steps, closed by `restate`."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice

from exactmm.logic.settings import FLAT, Layout
from exactmm.logic.sorts import ELEMENT, UNITS, of_sort
from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    ONE,
    TRUE,
    ZERO,
    Add,
    And,
    Apply,
    Before,
    Chance,
    Constant,
    DesignClass,
    DesignIs,
    Expect,
    Fold,
    ForAll,
    Formula,
    Implies,
    Inclusion,
    Indicator,
    LayoutIs,
    Multiply,
    Not,
    Number,
    Operator,
    Or,
    Position,
    Power,
    Relation,
    SampleProbability,
    Size,
    SubsampleSize,
    Sum,
    Term,
    distinct,
    number,
    unit,
)
from exactmm.prover.kernel.deduction import ANY_SIGN, SIGNS
from exactmm.prover.kernel.designs import FIXED_SIZE, DesignCase
from exactmm.prover.kernel.expansion import _normal_form
from exactmm.prover.kernel.memory import Need
from exactmm.prover.kernel.quotients import ZeroDenominator
from exactmm.prover.kernel.theorem import (
    Refused,
    Theorem,
    _derive,
    guarded,
    require,
    require_finite,
)


@guarded
def restate(
    theorem: Theorem,
    goal: Relation,
    design: DesignClass,
    seconds: float = math.inf,
    size: int | None = None,
    layout: Layout = FLAT,
    closed_forms: bool = True,
) -> Theorem:
    r"""From a ⋈ b, conclude c ⋈ d or weaker, if a − b and c − d have one normal form.

    The conclusion assumes the design class and layout, that its indices are distinct, that no
    denominator is zero, and that N is ``size`` if that is given. Populations too small for the
    general form are expanded one by one.

    >>> goal = formula(r"E[\sum_{i \in S} c/\pi_i] = Nc")
    >>> say(restate(sign(ZERO), goal, DesignClass.ANY))
    ∀#0 π_{#0} > 0 ⊢ E[∑_{i∈S} c/π_i] = Nc
    """
    if not isinstance(known := theorem.conclusion, Relation):
        raise Refused("it is not a relation")
    require(SIGNS[known.operator] <= SIGNS[goal.operator], "the conclusion is stronger")
    difference = (known.left - known.right) - (goal.left - goal.right)
    require_finite(difference)
    case = DesignCase(design, layout, closed_forms)
    if size is None:
        general = _normal_form(case, seconds)
        require(general.is_zero(difference), "the two sides differ")
        needs = set(general.needs)
        sizes = range(1, max((need.least for need in needs), default=1))
    else:
        needs = {Need(Relation(Constant("N"), "=", number(size)))}
        sizes = range(size, size + 1)
    for listed in _small_cases(case, of_sort(UNITS, difference.units), sizes):
        small = _normal_form(listed, seconds)
        with suppress(ZeroDenominator):  # Then no world of this size meets the needs.
            require(small.is_zero(difference), "they differ at a small N")
        needs |= small.needs
    assumed = {*(need.formula for need in needs), *distinct(difference.units)} - {TRUE}
    return _derive(
        "normal form", goal, [theorem], assuming=[*assumed, *hypotheses_of(design, layout)]
    )


def hypotheses_of(design: DesignClass, layout: Layout) -> list[Formula]:
    """The hypotheses that the world is of this class and layout."""
    stated: list[Formula] = [DesignIs(design)] * (design != DesignClass.ANY)
    return stated + [LayoutIs(layout)] * (layout != Layout(layout.name))


def _small_cases(case: DesignCase, named: tuple[str, ...], sizes: range) -> Iterator[DesignCase]:
    unknown_size = case.design in (DesignClass.FIXED_SIZE, DesignClass.SRS)
    for size in range(max(len(named), 1, sizes.start), sizes.stop):
        unnamed = (name for k in count() if (name := f"#n{k}") not in named)
        population = named + tuple(islice(unnamed, size - len(named)))
        for sample_size in range(1, size + 1) if unknown_size else [None]:
            yield replace(case, population=population, sample_size=sample_size)


@guarded
def sign(term: Term, *premises: Theorem) -> Theorem:
    """Compare a number, sum, product or power with zero, given how its parts compare.

    >>> say(sign(term("xy"), *given("x > 0", "y < 0")))
    x > 0, y < 0 ⊢ xy < 0
    """
    require_finite(term)
    known = {
        relation.left: SIGNS[relation.operator]
        for relation in (premise.conclusion for premise in premises)
        if isinstance(relation, Relation) and relation.right == ZERO
    }
    match term:
        case Number(value):
            signs = {(value > 0) - (value < 0)}
        case Add(terms):
            signs = {0}
            for part in (known.get(part, ANY_SIGN) for part in terms):
                sums = ({a or b} if a * b >= 0 else ANY_SIGN for a in signs for b in part)
                signs = set().union(*sums)
        case Multiply(factors):
            signs = {1}
            for factor in factors:
                signs = {a * b for a in signs for b in known.get(factor, ANY_SIGN)}
        case Power(base, Number(exponent)) if exponent.denominator == 1 and exponent:
            signs = {a if exponent % 2 else a * a for a in known.get(base, ANY_SIGN)}
        case _:
            raise Refused("its sign does not follow from its parts")
    return _derive("rule of signs", _compared(term, signs), premises)


@guarded
def aggregate(term: Term, termwise: Theorem) -> Theorem:
    r"""A sum or a mean has the sign of its terms. A sum that may be empty may be zero.

    >>> total = term(r"\sum_i y_i")
    >>> each = ForAll(total.variable, Implies(TRUE, Relation(total.body, ">", ZERO)))
    >>> from exactmm.prover.kernel import assume
    >>> say(aggregate(total, assume(each)))
    ∀#0 true ⇒ y_{#0} > 0 ⊢ ∑_i y_i > 0
    """
    for operator in ("=", ">", "<", ">=", "<="):
        if canonical(termwise.conclusion) == canonical(_termwise(term, operator)):
            empty = {0} if isinstance(term, Sum) and term.where != TRUE else set()
            conclusion = _compared(term, {*SIGNS[operator], *empty})
            return _derive("sums and means keep order", conclusion, [termwise])
    raise Refused("the premise is not about the terms")


@guarded
def vanishing(term: Term) -> Theorem:
    r"""If a sum or a mean of non-negative terms is not positive, each term is zero.

    >>> say(vanishing(term(r"\sum_i y_i")))
    ⊢ ((∀i: true ⇒ y_i ≥ 0) ∧ ∑_i y_i ≤ 0) ⇒ (∀i: true ⇒ y_i = 0)
    """
    premise = And((_termwise(term, ">="), Relation(term, "<=", ZERO)))
    return _derive(
        "non-negative terms of a zero total vanish", Implies(premise, _termwise(term, "="))
    )


@guarded
def whole(count: Term, cut: int, design: DesignClass, layout: Layout = FLAT) -> Theorem:
    """Sizes of sorts and of samples of fixed size are whole, and so are their sums and products.

    >>> say(whole(term("N"), 1, DesignClass.ANY))
    ⊢ N ≤ 1 ∨ N ≥ 2
    """
    assumed: list[Formula] = []
    for node in count.walk():
        if isinstance(node, SubsampleSize) or node == Constant("n"):
            selection = design if isinstance(node, Constant) else layout.within
            require(selection in FIXED_SIZE, "the size of the sample is not fixed")
            assumed = hypotheses_of(design, layout)
        elif not isinstance(node, Add | Multiply | Size) and node != Constant("N"):
            require(isinstance(node, Number) and node.value.denominator == 1, "it is not a count")
    gap = Or((Relation(count, "<=", number(cut)), Relation(count, ">=", number(cut + 1))))
    return _derive("sizes are whole", gap, assuming=assumed)


@guarded
def defining(term: Term) -> Theorem:
    r"""What the definition of a built-in term says about its value.

    >>> say(defining(term(r"\sqrt x")))
    ⊢ x ≥ 0 ⇒ (√x ≥ 0 ∧ (√x)² = x)
    """
    require_finite(term)
    formula: Formula
    match term:
        case Constant(name):
            most = ONE if name == "pi" else Constant("N")
            formula = And((Relation(term, ">", ZERO), Relation(term, "<=", most)))
        case Size():
            formula = Relation(term, ">", ZERO)
        case SubsampleSize(group):
            formula = And((Relation(term, ">", ZERO), Relation(term, "<=", Size(ELEMENT, group))))
        case Inclusion((_,)) | Chance() | SampleProbability():
            formula = And((Relation(term, ">", ZERO), Relation(term, "<=", ONE)))
        case Position(index):
            other = unit(index + "'")
            formula = Relation(term, "=", ONE + Sum(other, Before((other.name, index)), ONE))
        case Indicator(event):
            one, zero = Relation(term, "=", ONE), Relation(term, "=", ZERO)
            formula = Or((And((event, one)), And((Not(event), zero))))
        case Apply("min" | "max" as function, arguments):
            formula = _extreme(term, "<=" if function == "min" else ">=", arguments)
        case Apply("abs", (argument,)):
            larger = _extreme(term, ">=", (argument, -argument))
            formula = And((larger, Relation(term, ">=", ZERO), Relation(term**2, "=", argument**2)))
        case Apply("sqrt", (argument,)):
            root = And((Relation(term, ">=", ZERO), Relation(term**2, "=", argument)))
            formula = Implies(Relation(argument, ">=", ZERO), root)
        case Fold("min" | "max" as operation, variable, where, body):
            operator: Operator = "<=" if operation == "min" else ">="
            formula = ForAll(variable, Implies(where, Relation(term, operator, body)))
        case _:
            raise Refused("it has no defining property")
    return _derive("definitions of the built-in terms", formula)


def _extreme(term: Term, operator: Operator, candidates: tuple[Term, ...]) -> Formula:
    attained = Or(tuple(Relation(term, "=", each) for each in candidates))
    return And((*(Relation(term, operator, each) for each in candidates), attained))


def _termwise(term: Term, operator: Operator) -> Formula:
    require_finite(term)
    match term:
        case Sum(variable, where, body):
            return ForAll(variable, Implies(where, Relation(body, operator, ZERO)))
        case Expect(variable, body):
            return ForAll(variable, Implies(TRUE, Relation(body, operator, ZERO)))
    raise Refused("it is neither a sum nor a mean")


def _compared(term: Term, signs: set[int]) -> Relation:
    for operator, allowed in SIGNS.items():
        if allowed == signs:
            return Relation(term, operator, ZERO)
    raise Refused("it may have any sign")
