"""The pieces of a certificate: terms of known sign, whose proofs are built only if needed."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactmm.budget import Budget
from exactmm.logic.settings import FLAT, Layout
from exactmm.logic.terms import (
    TRUE,
    ZERO,
    Add,
    Apply,
    DesignClass,
    Expect,
    Multiply,
    Operator,
    Relation,
    Sum,
    Term,
    Variable,
    number,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.dependence import numerators
from exactmm.prover.kernel.designs import DesignCase
from exactmm.prover.kernel.polynomial import Monomial, Polynomial, ordered, product
from exactmm.prover.tactics.derived import aggregated, is_distinctness

MIRROR: dict[Operator, Operator] = {
    "=": "=",
    "!=": "!=",
    "<": ">",
    "<=": ">=",
    ">": "<",
    ">=": "<=",
}
NEGATION: dict[Operator, Operator] = {
    "=": "!=",
    "!=": "=",
    "<": ">=",
    "<=": ">",
    ">": "<=",
    ">=": "<",
}
_NOTHING: frozenset[Variable] = frozenset()


class Algebra:
    """The kernel's normal form, borrowed for searching, and the ``solutions`` found so far."""

    def __init__(
        self, design: DesignClass, budget: Budget, layout: Layout = FLAT, closed_forms: bool = True
    ) -> None:
        self.design = design
        self.case = DesignCase(design, layout, closed_forms)
        self.budget = budget
        self.solutions: dict[Hashable, dict[int, Fraction] | None] = {}
        self.known_signs: dict[Hashable, Any] = {}
        self.pieces: dict[Theorem, SignedTerm] = {}
        self._values: dict[Term, Polynomial] = {}

    def expand(self, term: Term) -> Polynomial:
        if (value := self._values.get(term)) is None:
            value = self._values[term] = self._expanded(term)
        return value

    def _expanded(self, term: Term) -> Polynomial:
        if isinstance(term, Multiply):
            # Most products are tried once and dropped, so they stay out of the kernel's memory.
            self.budget.check()
            return product(map(self.expand, term.factors))
        if isinstance(term, Add):
            return Polynomial.total(
                item for part in term.terms for item in self.expand(part).items()
            )
        case = self.case
        seconds = self.budget.remaining
        return kernel.normal_form(term, case.design, seconds, case.layout, case.closed_forms)

    def cleared(self, polynomials: list[Polynomial]) -> list[Polynomial]:
        """All times one common denominator."""
        return numerators(polynomials, self.expand)

    def atoms(self, monomials: Iterable[Monomial]) -> Iterator[Term]:
        """The atoms, with those inside denominators and the arguments of functions."""
        for base in dict.fromkeys(base for powers in monomials for base, _ in ordered(powers)):
            yield base
            inner = base.arguments if isinstance(base, Apply) else ()
            for part in (base,) if isinstance(base, Add) else inner:
                yield from self.atoms(self.expand(part))

    def restate(self, theorem: Theorem, goal: Relation, size: int | None = None) -> Theorem:
        """`kernel.restate`, with either relation turned round where that is what is meant."""
        known = theorem.conclusion
        assert isinstance(known, Relation)
        if known == goal:
            return theorem
        if known.operator in ("<", "<="):
            return self.restate(kernel.propositional(upright(known), theorem), goal, size)
        case, seconds = self.case, self.budget.remaining
        restated = kernel.restate(
            theorem, upright(goal), case.design, seconds, size, case.layout, case.closed_forms
        )
        return kernel.propositional(goal, restated)


def upright(relation: Relation) -> Relation:
    """The same relation, with any larger side on the left."""
    if relation.operator in ("<", "<="):
        return Relation(relation.right, MIRROR[relation.operator], relation.left)
    return relation


def difference(relation: Relation) -> Term:
    """The larger side less the smaller."""
    relation = upright(relation)
    return relation.left if relation.right == ZERO else relation.left - relation.right


@dataclass(eq=False, slots=True)
class SignedTerm:
    """``term`` is =, ≥, > or ≠ zero, by hypotheses that mention the ``fixed`` variables."""

    term: Term
    operator: Operator
    fixed: frozenset[Variable]
    prove: Callable[[], Theorem]

    @staticmethod
    def of(theorem: Theorem, algebra: Algebra) -> SignedTerm:
        if known := algebra.pieces.get(theorem):
            return known
        relation = theorem.conclusion
        assert isinstance(relation, Relation)
        goal = Relation(difference(relation), upright(relation).operator, ZERO)
        held = (each.free for each in theorem.hypotheses if not is_distinctness(each))
        prove = _once(lambda: algebra.restate(theorem, goal))
        piece = SignedTerm(goal.left, goal.operator, _NOTHING.union(*held), prove)
        return algebra.pieces.setdefault(theorem, piece)

    def restated(self, term: Term, algebra: Algebra) -> SignedTerm:
        goal = Relation(term, self.operator, ZERO)
        return SignedTerm(
            term, self.operator, self.fixed, lambda: algebra.restate(self.prove(), goal)
        )

    def over(self, total: Sum | Expect) -> SignedTerm | None:
        """The sum or mean of this piece, which must be the body of ``total``."""
        if total.variable in self.fixed or self.operator == "!=":
            return None
        maybe_empty = isinstance(total, Sum) and total.where != TRUE
        operator: Operator = ">=" if maybe_empty and self.operator == ">" else self.operator
        return SignedTerm(total, operator, self.fixed, lambda: aggregated(total, self.prove()))


def _once(prove: Callable[[], Theorem]) -> Callable[[], Theorem]:
    """`functools.cache` takes longer to set up than most pieces are in use."""
    made: list[Theorem] = []

    def remembered() -> Theorem:
        if not made:
            made.append(prove())
        return made[0]

    return remembered


def positive(value: Term) -> SignedTerm:
    """A positive number."""
    return _composed(value, ">", ())


def square(term: Term, nonzero: SignedTerm | None = None, exponent: int = 2) -> SignedTerm:
    return _composed(term**exponent, ">" if nonzero else ">=", (nonzero,) if nonzero else ())


def power(piece: SignedTerm, exponent: int) -> SignedTerm:
    return piece if exponent == 1 else _composed(piece.term**exponent, piece.operator, (piece,))


def times(*pieces: SignedTerm) -> SignedTerm:
    operators = {piece.operator for piece in pieces}
    operator: Operator = "=" if "=" in operators else ">=" if ">=" in operators else ">"
    return _composed(Multiply(tuple([piece.term for piece in pieces])), operator, pieces)


def multiple(factor: Term, equation: SignedTerm) -> SignedTerm:
    return _composed(factor * equation.term, "=", (equation,))


def plus(*pieces: SignedTerm) -> SignedTerm:
    operators = {piece.operator for piece in pieces}
    operator: Operator = ">" if ">" in operators else ">=" if ">=" in operators else "="
    return _composed(Add(tuple(piece.term for piece in pieces)), operator, pieces)


def _composed(term: Term, operator: Operator, parts: tuple[SignedTerm, ...]) -> SignedTerm:
    fixed = _NOTHING.union(*[part.fixed for part in parts])
    return SignedTerm(term, operator, fixed, lambda: kernel.sign(term, *(p.prove() for p in parts)))


UNITY = positive(number(1))
