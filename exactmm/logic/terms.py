"""Terms and formulas, and what each one means.

A *world* is a population of N ≥ 1 units, a design p with every π_i > 0, a sample S with
p(S) > 0, and a value for each variable. In a world every term is a real number, except that a
`Bound` may be infinite, and every formula is true or false. What mathematics leaves undefined,
such as 1/0, is 0 here; no verdict turns on that, since `claims.provisos` rules it out.

Each unit may be a group of elements (see `sorts`). Then the world also has a design within each
group, and a *subsample* of each group, whether or not the group is in S. The subsamples are
independent of each other and of S.

A sample includes the draws that made it. A design that makes none is given one draw of the first
member, and equal chances.

A tree that would have no meaning cannot be built: its constructor raises `IllSorted`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import Any, Literal, NamedTuple, Self

from exactmm.logic.settings import DesignClass as DesignClass
from exactmm.logic.settings import Layout
from exactmm.logic.sharing import IllSorted as IllSorted
from exactmm.logic.sharing import Shared, remembered, seal
from exactmm.logic.sorts import DRAW, ELEMENT, UNITS, Sort, is_index, lineage, sort_of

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
_NOTHING: frozenset[Variable] = frozenset()


def unit(index: str) -> Variable:
    return Variable("unit", index)


class Node(metaclass=Shared):
    """An immutable tree that remembers its free variables."""

    __match_args__: tuple[str, ...]
    parts: tuple[Any, ...]

    @remembered
    def children(self) -> tuple[Node, ...]:
        parts = self.parts
        flat = (*parts[:-1], *parts[-1]) if parts and type(parts[-1]) is tuple else parts
        return tuple([part for part in flat if type(type(part)) is Shared])

    @remembered
    def free(self) -> frozenset[Variable]:
        inside = _NOTHING.union(*[child.free for child in self.children])
        if type(self) in _OPERATIONS:
            return inside
        bound = getattr(self, "variable", None)
        # Samples are those of the design: to bind the design is to bind the sample too.
        found = inside - {bound, *(_SAMPLES if bound == DESIGN else ())} | _mentioned(self)
        return found | {DESIGN} if found & _SAMPLES or bound in _SAMPLES else found

    @remembered
    def units(self) -> tuple[str, ...]:
        """The free indices of all sorts, each after the groups that it lies within."""
        return tuple(sorted(name for kind, name in self.free if kind == "unit"))

    def map(self, change: Callable[[Any], Node]) -> Self:
        """This node with ``change`` applied to each child."""
        if not self.children:
            return self
        parts = [change(part) if type(type(part)) is Shared else part for part in self.parts]
        if type(parts[-1]) is tuple:
            parts[-1] = tuple(map(change, parts[-1]))
        return type(self)(*parts)

    def walk(self) -> Iterator[Node]:
        """Each distinct node of the tree once, parents before their children."""
        seen, stack = set(), [self]
        while stack:
            if (node := stack.pop()) not in seen:
                seen.add(node)
                yield node
                stack.extend(reversed(node.children))

    def fault(self) -> str:
        """Why this node would have no meaning, though its parts have the right types."""
        return "" if type(self) in _OPERATIONS else _fault(self)

    @remembered
    def spelling(self) -> str:
        """The call that builds it. Trees are put in a fixed order by this text."""
        named = zip(self.__match_args__, self.parts, strict=True)
        return f"{type(self).__name__}({', '.join([f'{x}={part!r}' for x, part in named])})"

    def __repr__(self) -> str:
        return self.spelling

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


@dataclass(frozen=True, eq=False, repr=False)
class Number(Term):
    value: Fraction


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Term):
    """N; the expected sample size n = Σπ_i; or the sampling rate π = Σπ_i/N."""

    name: Literal["N", "n", "pi"]


@dataclass(frozen=True, eq=False, repr=False)
class Symbol(Term):
    """An arbitrary real, or an entry of an arbitrary vector or table. The name is LaTeX."""

    name: str
    indices: tuple[str, ...] = ()

    @property
    def family(self) -> Variable:
        sorts = tuple(map(sort_of, self.indices))
        return Variable("vector" if sorts == (UNITS,) else "table" if sorts else "real", self.name)


@dataclass(frozen=True, eq=False, repr=False)
class Size(Term):
    """How many members the sort of this name has, in the group that ``indices`` gives if any.

    Elements with no group are those of the first group, and so of each if the sizes are equal.
    """

    sort: str
    indices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class SubsampleSize(Term):
    """The expected size of a group's subsample. With no group, that of the first group."""

    indices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Chance(Term):
    """p_i: the probability that one draw gives this member."""

    index: str


@dataclass(frozen=True, eq=False, repr=False)
class Position(Term):
    """A member's number, from 1 to the size of its sort."""

    index: str


@dataclass(frozen=True, eq=False, repr=False)
class OrderSign(Term):
    """1 if i < j, −1 if i > j, and else 0. The kernel uses it: it cancels in a symmetric sum."""

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Inclusion(Term):
    """π_A: the probability that `Member` holds of all these. They need not be distinct."""

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class SampleProbability(Term):
    """p(S)."""


@dataclass(frozen=True, eq=False, repr=False)
class Sign(Term):
    """An entry, 1 or −1, of a vector of signs."""

    name: str
    index: str


@dataclass(frozen=True, eq=False, repr=False)
class Indicator(Term):
    event: Formula


@dataclass(frozen=True, eq=False, repr=False)
class Add(Term):
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Multiply(Term):
    factors: tuple[Term, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Power(Term):
    """An integer power, with x⁰ = 1. Other exponents are not given a meaning."""

    base: Term
    exponent: Term


@dataclass(frozen=True, eq=False, repr=False)
class Apply(Term):
    """A function. C(a, b) is a(a − 1)…(a − b + 1)/b! for a natural b, and 0 for a negative one."""

    function: Literal["abs", "sqrt", "min", "max", "factorial", "binomial"]
    arguments: tuple[Term, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Vector(Node):
    """The vector whose entry at the unit ``variable`` is ``body``."""

    variable: Variable
    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Term):
    """δ_S(v_S): an arbitrary function of the sample and of the sampled entries of a vector."""

    name: str
    outcomes: Vector


@dataclass(frozen=True, eq=False, repr=False)
class Procedure(Node):
    """A particular estimator: ``body`` as a function of the sample and the vector ``variable``."""

    variable: Variable
    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class Sum(Term):
    """The sum over the units that satisfy ``where``."""

    variable: Variable
    where: Formula
    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class Fold(Term):
    """The product, least or greatest over the units that satisfy ``where``."""

    operation: Literal["product", "min", "max"]
    variable: Variable
    where: Formula
    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class Expect(Term):
    """The mean over the sample, the subsamples, or one vector of uniform signs; all else fixed."""

    variable: Variable
    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class SampleSum(Term):
    """The sum over all 2^N subsets, possible or not, each taken as the sample."""

    body: Term
    variable = SAMPLE


@dataclass(frozen=True, eq=False, repr=False)
class Bound(Term):
    """A supremum or infimum. It stands only as a side of a relation or the body of another."""

    kind: Literal["sup", "inf"]
    variable: Variable
    where: Formula
    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class Relation(Formula):
    left: Term
    operator: Operator
    right: Term


@dataclass(frozen=True, eq=False, repr=False)
class Member(Formula):
    """i ∈ S for a unit. For an element, that it is in the subsample of its group."""

    index: str


@dataclass(frozen=True, eq=False, repr=False)
class Drawn(Formula):
    """k_j = i, for a draw j and a member i of the sort that it draws from.

    Where groups are drawn with replacement, each draw has its own subsample of each group. For
    such a draw and an element, this says that the element is in that subsample.
    """

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Same(Formula):
    """i = j, for two indices of one sort. Members of different groups are different."""

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Before(Formula):
    """i < j, for two indices of one sort. Members of different groups are in the groups' order."""

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class DesignIs(Formula):
    design: DesignClass


@dataclass(frozen=True, eq=False, repr=False)
class LayoutIs(Formula):
    layout: Layout


@dataclass(frozen=True, eq=False, repr=False)
class Not(Formula):
    body: Formula


@dataclass(frozen=True, eq=False, repr=False)
class And(Formula):
    members: tuple[Formula, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Or(Formula):
    members: tuple[Formula, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Implies(Formula):
    condition: Formula
    consequence: Formula


@dataclass(frozen=True, eq=False, repr=False)
class ForAll(Formula):
    """For every value of the variable. Over `SAMPLE`, for every sample with p(S) > 0."""

    variable: Variable
    body: Formula


_OPERATIONS = frozenset({Number, Add, Multiply, Power, Indicator, Relation, Not, And, Or, Implies})
_ARITIES = {"abs": 1, "sqrt": 1, "factorial": 1, "binomial": 2}


def indices_of(node: Node) -> tuple[str, ...]:
    """The indices that a node names itself, and not through its children."""
    return (node.index,) if hasattr(node, "index") else getattr(node, "indices", ())


def _fault(node: Node) -> str:
    indices = indices_of(node)
    if not all(map(is_index, indices)):
        return f"{' or '.join(indices)} is no index"
    if hasattr(node, "variable"):
        return _binding_fault(node, node.variable)
    sorts = [sort_of(index) for index in indices]
    match node:
        case Apply(function, arguments):
            fits = 0 < len(arguments) == _ARITIES.get(function, len(arguments))
        case Member() | Inclusion() | Chance():
            fits = all(sort.name in ("", ELEMENT) for sort in sorts)
        case Sign() | SubsampleSize():
            fits = sorts in ([], [UNITS])
        case Size(name):
            fits = bool(name) and len(indices) < 2 and not {*name} & {*"/:"}
            fits = fits and (sorts in ([], [UNITS]) or name not in (ELEMENT, DRAW))
        case Same() | Before() | OrderSign():
            names = [[sort_of(each).name for each in lineage(index)] for index in indices]
            fits = len(names) == 2 and names[0] == names[1]
        case Drawn():
            fits = len(sorts) == 2 and sorts[0].name == DRAW and sorts[1].name in ("", ELEMENT)
            fits = fits and sorts[0].group in (None, sorts[1].group)
        case _:
            fits = True
    return "" if fits else f"{type(node).__name__} cannot take {indices or 'these arguments'}"


def _binding_fault(node: Node, bound: Variable) -> str:
    kind, name = bound
    match node:
        case Sum() | Fold():
            fits = kind == "unit"
        case Vector():
            fits = kind == "unit" and ":" not in name
        case Expect():
            fits = kind in ("sample", "signs")
        case _:
            fits = kind == "vector" or not isinstance(node, Procedure)
    if kind in ("sample", "design"):
        fits = fits and bound in (SAMPLE, SUBSAMPLE, DESIGN)
    if not fits or (kind == "unit" and not is_index(name)):
        return f"{type(node).__name__} cannot range over the {kind} {name}"
    # An index has no meaning beyond the reach of its group, or a draw beyond that of its design.
    for index in (index for child in node.children for index in child.units if ":" in index):
        if (sort := sort_of(index)).group == name and kind == "unit":
            return f"{index} would be left without its group"
        if sort.name == DRAW and kind == "design":
            return f"{index} would be left without its design"
    return ""


def _mentioned(node: Node) -> set[Variable]:
    """The variables that a node names itself, and not through its children."""
    named = [each for index in indices_of(node) for each in lineage(index)]
    found = set(map(unit, named))
    if (bound := getattr(node, "variable", None)) and bound.kind == "unit":
        named += lineage(bound.name)
        found.update(map(unit, lineage(bound.name)[:-1]))
    if any(sort_of(index).name == DRAW for index in named):
        found.add(DESIGN)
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
    return _SMALL.get(value) or Number(Fraction(value))


def size_of(sort: Sort) -> Term:
    """How many members the sort has."""
    if sort == UNITS:
        return Constant("N")
    return Size(sort.name, () if sort.group is None else (sort.group,))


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


@lru_cache(maxsize=1 << 12)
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


seal(Node)
_SMALL: dict[int | Fraction, Number] = {k: Number(Fraction(k)) for k in range(-4, 5)}
ZERO, ONE = number(0), number(1)
TRUE, FALSE = And(()), Or(())
