"""When finitely many points decide a supremum over a box, or a statement about all of it.

A function that is convex in each coordinate is greatest at a vertex. A polynomial of degree d in
each coordinate that vanishes on a grid with d + 1 points a side vanishes on the box.
"""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from math import inf

from exactmm.logic.terms import (
    TRUE,
    Add,
    And,
    Apply,
    Before,
    Bound,
    Constant,
    Estimate,
    Expect,
    Fold,
    ForAll,
    Formula,
    Implies,
    Inclusion,
    Indicator,
    Multiply,
    Node,
    Not,
    Number,
    Power,
    Relation,
    Same,
    SampleProbability,
    SampleSum,
    Sum,
    Symbol,
    Term,
    Variable,
    Vector,
    conjuncts,
)

ENUMERABLE = ("unit", "sample", "signs")
MAX_DEGREE = 8
Indices = frozenset[str]  # those that name the coordinate in question


@dataclass(frozen=True)
class Grid:
    """Equally spaced points, ends included, on each side of a box; and what to evaluate there."""

    variable: Variable
    lower: Vector
    upper: Vector
    steps: int
    body: Node


def can_evaluate(formula: Node) -> bool:
    """Whether the concrete evaluator gives this formula or term an exact value."""
    return obstacle(formula) is None


@lru_cache(maxsize=4096)
def obstacle(node: Node) -> str | None:
    """What keeps the evaluator from this node, if anything does."""
    match node:
        case Estimate():
            return "an arbitrary estimator"
        case ForAll(variable) | Bound(_, variable) if (
            isinstance(node, Bound) or variable.kind not in ENUMERABLE
        ) and not grid(node):
            what = "a quantifier" if isinstance(node, ForAll) else "a supremum or infimum"
            return f"{what} that no finite set of points decides"
    return next(filter(None, map(obstacle, node.children)), None)


@lru_cache(maxsize=1024)
def grid(node: Node) -> Grid | None:
    """The points that decide a `Bound` or a `ForAll` over a vector, if its form shows that."""
    match node:
        case Bound("sup", y, where, body) if ends := _box(y, where):
            if all(_convex(body, y, at) for at in _placements(body)):
                return Grid(y, *ends, 1, body)
        case ForAll(y, Implies(where, statement)):
            fixed = tuple(part for part in conjuncts(where) if y not in part.free)
            ends = _box(y, And(tuple(part for part in conjuncts(where) if y in part.free)))
            if ends and (steps := _steps(statement, y)) <= MAX_DEGREE:
                return Grid(y, *ends, max(1, int(steps)), Implies(And(fixed), statement))
    return None


def _box(y: Variable, where: Formula) -> tuple[Vector, Vector] | None:
    lower, upper = [], []
    for part in conjuncts(where):
        if y.kind != "vector" or not isinstance(part, ForAll) or part.variable.kind != "unit":
            return None
        entry, body = Symbol(y.name, (part.variable.name,)), part.body
        if entry.family != y:
            return None
        if isinstance(body, Implies) and body.condition == TRUE:
            body = body.consequence
        for side in conjuncts(body):
            if not isinstance(side, Relation) or side.operator not in ("<=", ">="):
                return None
            small, large = (side.left, side.right)[:: 1 if side.operator == "<=" else -1]
            if large == entry and y not in small.free:
                lower.append(Vector(part.variable, small))
            elif small == entry and y not in large.free:
                upper.append(Vector(part.variable, large))
            else:
                return None
    return (lower[0], upper[0]) if len(lower) == len(upper) == 1 else None


def _steps(statement: Formula, y: Variable) -> float:
    match statement:
        case _ if y not in statement.free:
            return 1
        case And(parts):
            return max(_steps(part, y) for part in parts)
        case ForAll(_, body):
            return _steps(body, y)
        case Implies(condition, body) if y not in condition.free:
            return _steps(body, y)
        case Relation(left, "=", right):
            return max(_degree(left - right, y, at) for at in _placements(statement))
        case Relation(small, "<=" | "<", large) | Relation(large, ">=" | ">", small):
            places = _placements(statement)
            if all(_convex(small, y, at) and _degree(large, y, at) <= 1 for at in places):
                return 1
    return inf


def _placements(node: Node) -> list[Indices]:
    counts = range(len(node.units) + 1)
    return [frozenset(chosen) for count in counts for chosen in combinations(node.units, count)]


def _inside(index: str, where: Formula, at: Indices) -> list[Indices]:
    """The placements within a sum: its index is another unit or, if the range allows, this one."""
    outer = at - {index}
    for guard in conjuncts(where):
        match guard:
            case Not(Same(pair)) | Before(pair) if index in pair and outer & set(pair):
                return [outer]
    return [outer, outer | {index}]


@lru_cache(maxsize=1 << 14)
def _degree(term: Term, y: Variable, at: Indices) -> float:
    """A bound on the degree in one coordinate of y; infinite unless the term is a polynomial."""
    match term:
        case _ if y not in term.free:
            return 0
        case Symbol(_, (index,)):
            return index in at
        case Add(terms):
            return max(_degree(part, y, at) for part in terms)
        case Multiply(factors):
            return sum(_degree(part, y, at) for part in factors)
        case Power(base, Number(k)) if k > 0 and k.denominator == 1:
            return min(int(k), MAX_DEGREE + 1) * _degree(base, y, at)
        case Expect(_, body) | SampleSum(body):
            return _degree(body, y, at)
        case Sum(index, where, body) if y not in where.free:
            return max(_degree(body, y, inner) for inner in _inside(index.name, where, at))
        case Fold("product", index, where, body) if y not in where.free:
            others, *own = (_degree(body, y, inner) for inner in _inside(index.name, where, at))
            return inf if others else sum(own)
    return inf


@lru_cache(maxsize=1 << 14)
def _convex(term: Term, y: Variable, at: Indices) -> bool:
    match term:
        case _ if _degree(term, y, at) <= 1:
            return True
        case Add(parts) | Apply("max", parts):
            return all(_convex(part, y, at) for part in parts)
        case Power(base, Number(k)) if k > 0 and k % 2 == 0:
            return _degree(base, y, at) <= 1
        case Apply("abs", (base,)):
            return _degree(base, y, at) <= 1
        case Expect(_, body) | SampleSum(body):
            return _convex(body, y, at)
        case Sum(index, where, body) | Fold("max", index, where, body) if y not in where.free:
            return all(_convex(body, y, inner) for inner in _inside(index.name, where, at))
        case Multiply(factors):
            varying = Counter(factor for factor in factors if y in factor.free)
            if len(varying) == 1 and all(_nonnegative(f) for f in factors if f not in varying):
                ((base, count),) = varying.items()
                return _convex(base**count if count > 1 else base, y, at)
    return False


@lru_cache(maxsize=1 << 14)
def _nonnegative(term: Term) -> bool:
    match term:
        case Number(value):
            return value >= 0
        case Constant() | Inclusion() | SampleProbability() | Indicator():
            return True
        case Add((Number(one), Multiply((Number(minus), Inclusion())))):
            return one == 1 and minus == -1
        case Add(parts) | Multiply(parts):
            return all(map(_nonnegative, parts))
        case Power(base, Number(k)):
            return k % 2 == 0 or _nonnegative(base)
    return False
