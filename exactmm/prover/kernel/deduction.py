"""First-order logic in five rules. ∃ is written ¬∀¬."""

from collections.abc import Mapping

from exactmm.logic.substitution import CaptureError, Value, canonical, substitute
from exactmm.logic.terms import (
    DESIGN,
    SAMPLE,
    And,
    Before,
    ForAll,
    Formula,
    Implies,
    Member,
    Node,
    Not,
    Number,
    Operator,
    Or,
    Position,
    Procedure,
    Relation,
    Same,
    Sum,
    Symbol,
    Term,
    Variable,
    Vector,
    conjuncts,
)
from exactmm.prover.kernel.theorem import Refused, Theorem, _derive, require, require_finite

# The signs of left − right that each relation allows.
SIGNS: Mapping[Operator, frozenset[int]] = {
    "=": frozenset({0}),
    "!=": frozenset({-1, 1}),
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    ">": frozenset({1}),
    ">=": frozenset({0, 1}),
}


def assume(formula: Formula) -> Theorem:
    """A ⊢ A."""
    return _derive("logic", formula, assuming=[formula])


def discharge(hypothesis: Formula, theorem: Theorem) -> Theorem:
    """From Γ, A ⊢ B, conclude Γ ⊢ A → B."""
    conclusion = Implies(hypothesis, theorem.conclusion)
    return _derive("logic", conclusion, [theorem], releasing=hypothesis)


def propositional(conclusion: Formula, *premises: Theorem) -> Theorem:
    """What follows by truth tables, given that two terms compare in exactly one of three ways."""
    counter_case = And((*(premise.conclusion for premise in premises), Not(conclusion)))
    require(not _satisfiable(canonical(counter_case), {}), "it does not follow by logic alone")
    return _derive("logic", conclusion, premises)


def generalise(variable: Variable, theorem: Theorem) -> Theorem:
    """From Γ ⊢ A, conclude Γ ⊢ ∀v A, if Γ says nothing of v."""
    require(variable.kind not in ("sample", "design") or variable in (SAMPLE, DESIGN), "no such")
    constrained = any(variable in hypothesis.free for hypothesis in theorem.hypotheses)
    require(not constrained, f"a hypothesis mentions {variable.name}")
    return _derive("logic", ForAll(variable, theorem.conclusion), [theorem])


def specialise(theorem: Theorem, value: Value) -> Theorem:
    """From ∀v A, conclude A at a value that v can take."""
    if not isinstance(general := theorem.conclusion, ForAll):
        raise Refused("it is not universal")
    if value == general.variable.name:
        return _derive("logic", general.body, [theorem])
    require(_can_take(general.variable, value), f"{general.variable.name} cannot take that value")
    if not isinstance(value, str):
        require_finite(value)
    try:
        return _derive("logic", substitute(general.body, {general.variable: value}), [theorem])
    except CaptureError as error:
        raise Refused(str(error)) from None


def _can_take(variable: Variable, value: Value) -> bool:
    match variable.kind, value:
        case ("unit" | "real" | "vector" | "table" | "estimator", str()) | ("real", Term()):
            return True
        case "vector", Vector(Variable("unit")):
            return True
        case "signs", Vector(Variable("unit"), Number(constant)):
            return abs(constant) == 1
        case "estimator", Procedure(Variable("vector") as outcomes, body):
            return _reads_only_sampled(body, outcomes, frozenset())
    return False


def _reads_only_sampled(node: Node, outcomes: Variable, sampled: frozenset[str]) -> bool:
    """Whether each y_i stands in a sum over i ∈ S, for the very S that is being estimated from."""
    if outcomes not in node.free:
        return True
    match node:
        case Symbol(_, (index,)):
            return index in sampled
        case Sum(Variable(_, index), where, body) if Member(index) in conjuncts(where):
            inside = _reads_only_sampled(body, outcomes, sampled | {index})
            return inside and outcomes not in where.free
    return not hasattr(node, "variable") and all(
        _reads_only_sampled(child, outcomes, sampled) for child in node.children
    )


def _satisfiable(formula: Formula, row: dict[Node, int]) -> bool:
    value = _truth(formula, row)
    if isinstance(value, bool):
        return value
    choices = (-1, 0, 1) if isinstance(value, Relation) else (0, 1)
    return any(_satisfiable(formula, row | {value: choice}) for choice in choices)


def _truth(formula: Formula, row: Mapping[Node, int]) -> bool | Formula:
    """The truth value in a partial row of the table, or else an atom that is still to choose."""
    match formula:
        case Not(body):
            value = _truth(body, row)
            return not value if isinstance(value, bool) else value
        case Implies(condition, consequence):
            return _truth(Or((Not(condition), consequence)), row)
        case And(members) | Or(members):
            decisive = isinstance(formula, Or)
            values = [_truth(member, row) for member in members]
            if any(value is decisive for value in values):
                return decisive
            return next((value for value in values if not isinstance(value, bool)), not decisive)
        case Same((i, j)) | Before((i, j)):
            operator: Operator = "=" if isinstance(formula, Same) else "<"
            return _truth(Relation(Position(i), operator, Position(j)), row)
        case Relation(left, operator, right):
            pair, mirror = Relation(left, "=", right), Relation(right, "=", left)
            if left == right or pair in row:
                return row.get(pair, 0) in SIGNS[operator]
            return -row[mirror] in SIGNS[operator] if mirror in row else pair
    return bool(row[formula]) if formula in row else formula
