"""What is taken from analysis: bounds in the extended reals, continuity, and product measure."""

from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    DESIGN,
    ONE,
    ZERO,
    Add,
    And,
    Apply,
    Bound,
    DesignClass,
    DesignIs,
    Expect,
    ForAll,
    Implies,
    Inclusion,
    Multiply,
    Node,
    Number,
    Power,
    Relation,
    Sum,
    Symbol,
    Term,
    Variable,
    Vector,
    exists,
)
from exactmm.prover.kernel.theorem import Theorem, _derive, guarded, require, require_finite


@guarded
def transitive(low: Term, middle: Term, high: Term) -> Theorem:
    """The extended reals are ordered.

    >>> say(transitive(term("a"), term("b"), term("c")))
    ⊢ (a ≤ b ∧ b ≤ c) ⇒ a ≤ c
    """
    chain = And((Relation(low, "<=", middle), Relation(middle, "<=", high)))
    return _derive("order is transitive", Implies(chain, Relation(low, "<=", high)))


@guarded
def bound(extreme: Bound, other: Term) -> Theorem:
    r"""sup f ≤ t exactly when every f ≤ t, and inf f ≥ t exactly when every f ≥ t.

    >>> show(bound(term(r"\sup_{x < 1} x"), ONE).conclusion.members[0])
    'sup_{x:x<1} x ≤ 1 ⇒ (∀x: x < 1 ⇒ x ≤ 1)'
    """
    require(extreme.variable not in other.free, f"the other side mentions {extreme.variable.name}")
    whole = Relation(extreme, "<=" if extreme.kind == "sup" else ">=", other)
    each = Relation(extreme.body, whole.operator, other)
    every = ForAll(extreme.variable, Implies(extreme.where, each))
    equivalence = And((Implies(whole, every), Implies(every, whole)))
    return _derive("definition of supremum and infimum", equivalence)


@guarded
def average_below(average: Expect, ceiling: Term) -> Theorem:
    """What bounds every value bounds their average, even if it is infinite.

    >>> say(average_below(term("E[I_i]"), term("c")))
    ⊢ (∀S: I_i ≤ c) ⇒ E[I_i] ≤ c
    """
    variable = average.variable
    require(variable not in ceiling.free, f"the ceiling mentions {variable.name}")
    require_finite(average)
    every = ForAll(variable, Relation(average.body, "<=", ceiling))
    conclusion = Implies(every, Relation(average, "<=", ceiling))
    return _derive("a supremum is at least an average", conclusion)


@guarded
def intermediate_value(function: Term, point: Variable, low: Term, high: Term) -> Theorem:
    """A continuous function that is ≤ 0 at ``low`` and ≥ 0 at ``high`` has a zero between.

    >>> say(intermediate_value(term("x^2 - 2"), Variable("real", "x"), ZERO, term("2")))
    ⊢ (0 ≤ 2 ∧ 0² − 2 ≤ 0 ∧ 2² − 2 ≥ 0) ⇒ (∃x: 0 ≤ x ∧ x ≤ 2 ∧ x² − 2 = 0)
    """
    require_finite(function, low, high)
    require(point.kind == "real" and point not in low.free | high.free, "the ends are not fixed")
    require(_continuous(function, point), "it is not evidently continuous")
    start, end = (substitute(function, {point: value}) for value in (low, high))
    crossing = (Relation(low, "<=", high), Relation(start, "<=", ZERO), Relation(end, ">=", ZERO))
    root = Symbol(point.name)
    zero = (Relation(low, "<=", root), Relation(root, "<=", high), Relation(function, "=", ZERO))
    conclusion = Implies(And(crossing), exists(point, And(zero)))
    return _derive("the intermediate value theorem", conclusion)


@guarded
def independent_design(probabilities: Vector) -> Theorem:
    """Any probabilities in (0, 1] are those of a design that samples the units independently.

    >>> say(independent_design(Vector(Variable("unit", "i"), term("q_i"))))
    ⊢ (∀i: q_i > 0 ∧ q_i ≤ 1) ⇒ (∃p: p is poisson ∧ (∀i: π_i = q_i))
    """
    require_finite(probabilities)
    index, value = probabilities.variable, probabilities.body
    require(DESIGN not in value.free, "they depend on the design")
    valid = ForAll(index, And((Relation(value, ">", ZERO), Relation(value, "<=", ONE))))
    matched = ForAll(index, Relation(Inclusion((index.name,)), "=", value))
    design = exists(DESIGN, And((DesignIs(DesignClass.POISSON), matched)))
    return _derive("independent sampling exists for any probabilities", Implies(valid, design))


def _continuous(node: Node, point: Variable) -> bool:
    match node:
        case _ if point not in node.free:
            return True
        case Symbol() | Add() | Multiply() | Apply("min" | "max" | "abs"):
            return all(_continuous(child, point) for child in node.children)
        case Power(base, Number(exponent)):
            return exponent.denominator == 1 and exponent >= 0 and _continuous(base, point)
        case Sum(_, where, body):
            return point not in where.free and _continuous(body, point)
    return False
