"""Terms and formulas, and what each one means.

A *world* is a population of N ≥ 1 units, a design p with every π_i > 0, a sample S with
p(S) > 0, and a value for each variable. In a world every term is a real number, except that a
`Bound` may be infinite, and every formula is true or false. What mathematics leaves undefined,
such as 1/0, is 0 here; no verdict turns on that, since `claims.provisos` rules it out.

Each unit may be a group of elements (see `sorts`). Then the world also has a design within each
group, and a *subsample* of each group, whether or not the group is in S. The subsamples are
independent of each other and of S.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any, ClassVar, Literal, NamedTuple, Self
from weakref import WeakValueDictionary

from exactmm.logic.settings import DesignClass as DesignClass
from exactmm.logic.settings import Layout
from exactmm.logic.sorts import UNITS, lineage, sort_of

Operator = Literal["=", "!=", "<", "<=", ">", ">="]


class Variable(NamedTuple):
    """What a binder ranges over.

    The kind "unit" is an index of any sort. A vector has a real for each unit of the population,
    and a table for each tuple of members of any sorts.
    """

    kind: Literal["unit", "real", "vector", "table", "signs", "sample", "design", "estimator"]
    name: str


SAMPLE = Variable("sample", "S")
SUBSAMPLE = Variable("sample", "T")  # the selections within all groups
DESIGN = Variable("design", "p")
_SAMPLES = frozenset({SAMPLE, SUBSAMPLE})


def unit(index: str) -> Variable:
    return Variable("unit", index)


class _Shared(type):
    """Equal trees are one object, so that to compare or hash them costs nothing."""

    _living: ClassVar[WeakValueDictionary[object, Any]] = WeakValueDictionary()

    def __call__(cls, *parts: Any, **named: Any) -> Any:
        if named or (node := cls._living.get((cls, parts))) is None:
            node = super().__call__(*parts, **named)
            vars(node)["parts"] = tuple([getattr(node, name) for name in node.__match_args__])
            node = cls._living.setdefault((cls, node.parts), node)
        return node


class Node(metaclass=_Shared):
    """An immutable tree that remembers its free variables."""

    __match_args__: tuple[str, ...]
    parts: tuple[Any, ...]

    @cached_property
    def children(self) -> tuple[Node, ...]:
        groups = (part if isinstance(part, tuple) else (part,) for part in self.parts)
        return tuple(child for group in groups for child in group if isinstance(child, Node))

    @cached_property
    def free(self) -> frozenset[Variable]:
        inside = frozenset[Variable]().union(*(child.free for child in self.children))
        bound = getattr(self, "variable", None)
        # Samples are those of the design: to bind the design is to bind the sample too.
        found = inside - {bound, *(_SAMPLES if bound == DESIGN else ())} | _mentioned(self)
        return found | {DESIGN} if found & _SAMPLES or bound in _SAMPLES else found

    @cached_property
    def units(self) -> tuple[str, ...]:
        """The free indices, in alphabetical order."""
        return tuple(sorted(name for kind, name in self.free if kind == "unit"))

    def map(self, change: Callable[[Any], Node]) -> Self:
        """This node with ``change`` applied to each child."""

        def changed(part: object) -> object:
            if type(part) is tuple:
                return tuple(map(changed, part))
            return change(part) if isinstance(part, Node) else part

        return type(self)(*map(changed, self.parts))

    def walk(self) -> Iterator[Node]:
        """Each distinct node of the tree once, parents before their children."""
        seen, stack = set(), [self]
        while stack:
            if (node := stack.pop()) not in seen:
                seen.add(node)
                yield node
                stack.extend(reversed(node.children))

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), self.parts


class Term(Node):
    """A number. The operators build trees and simplify nothing."""

    def __add__(self, other: Term) -> Term:
        return Add((self, other))

    def __sub__(self, other: Term) -> Term:
        return Add((self, -other))

    def __neg__(self) -> Term:
        return Multiply((number(-1), self))

    def __mul__(self, other: Term) -> Term:
        return Multiply((self, other))

    def __truediv__(self, other: Term) -> Term:
        return Multiply((self, other**-1))

    def __pow__(self, exponent: int) -> Term:
        return Power(self, number(exponent))


class Formula(Node):
    """A truth value."""


@dataclass(frozen=True, eq=False)
class Number(Term):
    value: Fraction

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", Fraction(self.value))


@dataclass(frozen=True, eq=False)
class Constant(Term):
    """N; the expected sample size n = Σπ_i; or the sampling rate π = Σπ_i/N."""

    name: Literal["N", "n", "pi"]


@dataclass(frozen=True, eq=False)
class Symbol(Term):
    """An arbitrary real, or an entry of an arbitrary vector or table. The name is LaTeX."""

    name: str
    indices: tuple[str, ...] = ()

    @property
    def family(self) -> Variable:
        sorts = tuple(map(sort_of, self.indices))
        return Variable("vector" if sorts == (UNITS,) else "table" if sorts else "real", self.name)


@dataclass(frozen=True, eq=False)
class Size(Term):
    """How many members the sort of this name has, in the group that ``indices`` gives if any.

    Elements with no group are those of the first group, and so of each if the sizes are equal.
    """

    sort: str
    indices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class SubsampleSize(Term):
    """The expected size of a group's subsample. With no group, that of the first group."""

    indices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Chance(Term):
    """p_i: the probability that one draw gives this member."""

    index: str


@dataclass(frozen=True, eq=False)
class Position(Term):
    """A member's number, from 1 to the size of its sort."""

    index: str


@dataclass(frozen=True, eq=False)
class Inclusion(Term):
    """π_A: the probability that `Member` holds of all these. They need not be distinct."""

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SampleProbability(Term):
    """p(S)."""


@dataclass(frozen=True, eq=False)
class Sign(Term):
    """An entry, 1 or −1, of a vector of signs."""

    name: str
    index: str


@dataclass(frozen=True, eq=False)
class Indicator(Term):
    event: Formula


@dataclass(frozen=True, eq=False)
class Add(Term):
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Multiply(Term):
    factors: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Power(Term):
    """An integer power, with x⁰ = 1. Other exponents are not given a meaning."""

    base: Term
    exponent: Term


@dataclass(frozen=True, eq=False)
class Apply(Term):
    """A function. C(a, b) is a(a − 1)…(a − b + 1)/b! for a natural b, and 0 for a negative one."""

    function: Literal["abs", "sqrt", "min", "max", "factorial", "binomial"]
    arguments: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Vector(Node):
    """The vector whose entry at the unit ``variable`` is ``body``."""

    variable: Variable
    body: Term


@dataclass(frozen=True, eq=False)
class Estimate(Term):
    """δ_S(v_S): an arbitrary function of the sample and of the sampled entries of a vector."""

    name: str
    outcomes: Vector


@dataclass(frozen=True, eq=False)
class Procedure(Node):
    """A particular estimator: ``body`` as a function of the sample and the vector ``variable``."""

    variable: Variable
    body: Term


@dataclass(frozen=True, eq=False)
class Sum(Term):
    """The sum over the units that satisfy ``where``."""

    variable: Variable
    where: Formula
    body: Term


@dataclass(frozen=True, eq=False)
class Fold(Term):
    """The product, least or greatest over the units that satisfy ``where``."""

    operation: Literal["product", "min", "max"]
    variable: Variable
    where: Formula
    body: Term


@dataclass(frozen=True, eq=False)
class Expect(Term):
    """The mean over the sample, the subsamples, or one vector of uniform signs; all else fixed."""

    variable: Variable
    body: Term


@dataclass(frozen=True, eq=False)
class SampleSum(Term):
    """The sum over all 2^N subsets, possible or not, each taken as the sample."""

    body: Term
    variable = SAMPLE


@dataclass(frozen=True, eq=False)
class Bound(Term):
    """A supremum or infimum. It stands only as a side of a relation or the body of another."""

    kind: Literal["sup", "inf"]
    variable: Variable
    where: Formula
    body: Term


@dataclass(frozen=True, eq=False)
class Relation(Formula):
    left: Term
    operator: Operator
    right: Term


@dataclass(frozen=True, eq=False)
class Member(Formula):
    """i ∈ S for a unit. For an element, that it is in the subsample of its group."""

    index: str


@dataclass(frozen=True, eq=False)
class Drawn(Formula):
    """k_j = i, for a draw j and a member i of the sort that it draws from.

    Where groups are drawn with replacement, each draw has its own subsample of each group. For
    such a draw and an element, this says that the element is in that subsample.
    """

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Same(Formula):
    """i = j, for two indices of one sort."""

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Before(Formula):
    """i < j, for two indices of one sort."""

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class DesignIs(Formula):
    design: DesignClass


@dataclass(frozen=True, eq=False)
class LayoutIs(Formula):
    layout: Layout


@dataclass(frozen=True, eq=False)
class Not(Formula):
    body: Formula


@dataclass(frozen=True, eq=False)
class And(Formula):
    members: tuple[Formula, ...]


@dataclass(frozen=True, eq=False)
class Or(Formula):
    members: tuple[Formula, ...]


@dataclass(frozen=True, eq=False)
class Implies(Formula):
    condition: Formula
    consequence: Formula


@dataclass(frozen=True, eq=False)
class ForAll(Formula):
    """For every value of the variable. Over `SAMPLE`, for every sample with p(S) > 0."""

    variable: Variable
    body: Formula


def _mentioned(node: Node) -> set[Variable]:
    """The variables that a node names itself, and not through its children."""
    indices = (node.index,) if hasattr(node, "index") else getattr(node, "indices", ())
    found = {unit(each) for index in indices for each in lineage(index)}
    if (bound := getattr(node, "variable", None)) and bound.kind == "unit":
        found.update(map(unit, lineage(bound.name)[:-1]))
    match node:
        case Symbol():
            found.add(node.family)
        case Sign(name):
            found.add(Variable("signs", name))
        case Estimate(name):
            found |= {Variable("estimator", name), SAMPLE}
        case Member(index) | Drawn((_, index)):
            found.add(SAMPLE if sort_of(index) == UNITS else SUBSAMPLE)
        case SampleProbability():
            found.add(SAMPLE)
        case Inclusion() | Chance() | SubsampleSize() | Size("draw") | Constant("n" | "pi"):
            found.add(DESIGN)
        case DesignIs() | LayoutIs():
            found.add(DESIGN)
    return found


def number(value: int | Fraction) -> Number:
    return Number(Fraction(value))


def included(index: str) -> Term:
    """I_i."""
    return Indicator(Member(index))


def exists(variable: Variable, body: Formula) -> Formula:
    return Not(ForAll(variable, Not(body)))


def distinct(indices: tuple[str, ...]) -> tuple[Formula, ...]:
    """The conditions that no two of these indices name the same member of a sort."""
    pairs = combinations(indices, 2)
    return tuple(Not(Same((i, j))) for i, j in pairs if sort_of(i) == sort_of(j))


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, And):
        return tuple(part for member in formula.members for part in conjuncts(member))
    return (formula,)


def is_elementary(tree: Node) -> bool:
    """Whether it has no `Bound`, and quantifies over nothing but units, samples and signs."""
    return not any(
        isinstance(node, Bound)
        or (isinstance(node, ForAll) and node.variable.kind not in ("unit", "sample", "signs"))
        for node in tree.walk()
    )


def universally(body: Formula, conditions: tuple[Formula, ...] = ()) -> Formula:
    """``body`` for all units, samples and signs that meet the conditions."""
    formula = Implies(And(conditions), body) if conditions else body
    for variable in sorted(formula.free, reverse=True):
        if variable.kind in ("unit", "sample", "signs"):
            formula = ForAll(variable, formula)
    return formula


ZERO, ONE = number(0), number(1)
TRUE, FALSE = And(()), Or(())
