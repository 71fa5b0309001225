"""First-order logic with equality, in six rules. ∃ is written ¬∀¬."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from exactmm.logic.sorts import sort_of
from exactmm.logic.substitution import Value, canonical, substitute
from exactmm.logic.terms import (
    TRUE,
    Add,
    And,
    Apply,
    Before,
    Expect,
    ForAll,
    Formula,
    Implies,
    Member,
    Multiply,
    Node,
    Not,
    Number,
    Operator,
    Or,
    Position,
    Power,
    Procedure,
    Relation,
    Same,
    Sum,
    Symbol,
    Variable,
    Vector,
    conjuncts,
)
from exactmm.prover.kernel.theorem import (
    Refused,
    Theorem,
    _derive,
    guarded,
    require,
    require_finite,
)

# The signs of left − right that each relation allows.
SIGNS: Mapping[Operator, frozenset[int]] = {
    "=": frozenset({0}),
    "!=": frozenset({-1, 1}),
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    ">": frozenset({1}),
    ">=": frozenset({0, 1}),
}
ANY_SIGN = frozenset({-1, 0, 1})


@guarded
def assume(formula: Formula) -> Theorem:
    """A ⊢ A.

    >>> say(assume(formula("x > 0")))
    x > 0 ⊢ x > 0
    """
    return _derive("logic", formula, assuming=[formula])


@guarded
def discharge(hypothesis: Formula, theorem: Theorem) -> Theorem:
    """From Γ, A ⊢ B, conclude Γ ⊢ A → B.

    >>> say(discharge(formula("x > 0"), *given("x > 0")))
    ⊢ x > 0 ⇒ x > 0
    """
    conclusion = Implies(hypothesis, theorem.conclusion)
    return _derive("logic", conclusion, [theorem], releasing=hypothesis)


@guarded
def propositional(conclusion: Formula, *premises: Theorem) -> Theorem:
    """What follows by truth tables, given that two terms compare in exactly one of three ways.

    >>> say(propositional(formula("x = y"), *given("x <= y", "y <= x")))
    x ≤ y, y ≤ x ⊢ x = y
    """
    given = (canonical(premise.conclusion) for premise in premises)
    require(_follows(canonical(conclusion), *given), "it does not follow by logic alone")
    return _derive("logic", conclusion, premises)


@guarded
def generalise(variable: Variable, theorem: Theorem) -> Theorem:
    """From Γ ⊢ A, conclude Γ ⊢ ∀v A, if Γ says nothing of v.

    >>> say(generalise(Variable("real", "x"), propositional(formula("x <= x"))))
    ⊢ ∀x x ≤ x
    """
    constrained = any(variable in hypothesis.free for hypothesis in theorem.hypotheses)
    require(not constrained, f"a hypothesis mentions {variable.name}")
    return _derive("logic", ForAll(variable, theorem.conclusion), [theorem])


@guarded
def specialise(theorem: Theorem, value: Value) -> Theorem:
    """From ∀v A, conclude A at a value that v can take.

    >>> general = generalise(Variable("real", "x"), propositional(formula("x <= x")))
    >>> say(specialise(general, term("2N")))
    ⊢ 2N ≤ 2N
    """
    if not isinstance(general := theorem.conclusion, ForAll):
        raise Refused("it is not universal")
    if value == general.variable.name:
        return _derive("logic", general.body, [theorem])
    require(_can_take(general.variable, value), f"{general.variable.name} cannot take that value")
    if not isinstance(value, str):
        require_finite(value)
    return _derive("logic", substitute(general.body, {general.variable: value}), [theorem])


@guarded
def congruence(
    old: Add | Multiply | Power | Apply | Sum | Expect | Relation, new: Node, *equations: Theorem
) -> Theorem:
    """Equal parts make equal terms, and one relation follows from another with equal sides.

    >>> say(congruence(term("|x|"), term("|y|"), *given("x = y")))
    x = y ⊢ |x| = |y|
    """
    require_finite(old, new)
    require(len(old.children) == len(new.children), "they differ in shape")
    parts = iter(new.children)
    require(old.map(lambda _: next(parts)) == new, "they differ in shape")
    known = {canonical(equation.conclusion) for equation in equations}
    for ours, theirs in zip(old.children, new.children, strict=True):
        if ours != theirs:
            equal: Formula = Relation(ours, "=", theirs)  # type: ignore[arg-type]
            if isinstance(old, Sum | Expect):
                equal = ForAll(old.variable, Implies(getattr(old, "where", TRUE), equal))
            require(canonical(equal) in known, "two parts are not known to be equal")
    conclusion = Implies(old, new) if isinstance(old, Relation) else Relation(old, "=", new)  # type: ignore[arg-type]
    return _derive("logic", conclusion, equations)


def _can_take(variable: Variable, value: Value) -> bool:
    """`substitute` sees to it that the value is of the variable's sort."""
    match value:
        case Procedure(outcomes, body):
            return _reads_only_sampled(body, outcomes, frozenset())
        case Vector(_, Number(constant)) if abs(constant) == 1:
            return True
    return variable.kind not in ("signs", "sample", "design")


def _reads_only_sampled(node: Node, outcomes: Variable, sampled: frozenset[str]) -> bool:
    """Whether each y_i stands in a sum over i ∈ S, for the very S that is being estimated from."""
    if outcomes not in node.free:
        return True
    match node:
        case Symbol(_, (index,)):
            return index in sampled
        case Sum(Variable("unit", index), where, body) if Member(index) in conjuncts(where):
            inside = _reads_only_sampled(body, outcomes, sampled | {index})
            return inside and outcomes not in where.free
    return not hasattr(node, "variable") and all(
        _reads_only_sampled(child, outcomes, sampled) for child in node.children
    )


@dataclass(frozen=True)
class _Among:
    """An atom has one of these values: 1 or 0 for a formula, the sign of a − b for a pair."""

    atom: object
    values: frozenset[int]


@dataclass(frozen=True)
class _Junction:
    conjunctive: bool
    parts: tuple["_Among | _Junction", ...]


_Table = _Among | _Junction | bool


@lru_cache(maxsize=1 << 14)
def _follows(conclusion: Formula, *premises: Formula) -> bool:
    tables = (_table(each, True) for each in (Not(conclusion), *premises))
    return conclusion in premises or not _satisfiable(_joined(True, tables))


def _table(formula: Formula, wanted: bool) -> _Table:
    """When the formula has the wanted truth value, in terms of its atoms."""
    match formula:
        case Not(body):
            return _table(body, not wanted)
        case Implies(condition, consequence):
            return _joined(not wanted, (_table(condition, not wanted), _table(consequence, wanted)))
        case And(members) | Or(members):
            conjunctive = isinstance(formula, And) == wanted
            return _joined(conjunctive, (_table(member, wanted) for member in members))
        case Same((i, j)) | Before((i, j)) if sort_of(i) == sort_of(j):
            operator: Operator = "=" if isinstance(formula, Same) else "<"
            return _table(Relation(Position(i), operator, Position(j)), wanted)
        case Relation(left, operator, right):
            signs = SIGNS[operator] if wanted else ANY_SIGN - SIGNS[operator]
            if id(left) > id(right):
                left, right, signs = right, left, frozenset(-sign for sign in signs)
            return 0 in signs if left == right else _Among((left, right), signs)
    return _Among(formula, frozenset({int(wanted)}))


def _joined(conjunctive: bool, parts: Iterable[_Table]) -> _Table:
    undecided = []
    for part in parts:
        if not isinstance(part, bool):
            undecided.append(part)
        elif part != conjunctive:
            return part
    return _Junction(conjunctive, tuple(undecided)) if undecided else conjunctive


def _given(table: _Among | _Junction, atom: object, value: int) -> _Table:
    if isinstance(table, _Among):
        return value in table.values if table.atom == atom else table
    return _joined(table.conjunctive, (_given(part, atom, value) for part in table.parts))


def _satisfiable(table: _Table) -> bool:
    if isinstance(table, bool):
        return table
    first = table
    while isinstance(first, _Junction):
        first = first.parts[0]
    values = ANY_SIGN if isinstance(first.atom, tuple) else (0, 1)
    return any(_satisfiable(_given(table, first.atom, value)) for value in values)
