"""Goals that turn on the size of the population: one that is stated, or N = 1 apart."""

from collections.abc import Iterable, Iterator

from exactmm.logic.sorts import UNITS, of_sort
from exactmm.logic.terms import (
    ONE,
    ZERO,
    Constant,
    DesignClass,
    Number,
    Relation,
    Size,
    Symbol,
    number,
    universally,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.quotients import denominators
from exactmm.prover.tactics.derived import trivial, under
from exactmm.prover.tactics.pieces import Algebra, difference

N = Constant("N")
SEVERAL = Relation(N, ">=", number(2))
NOT_ALONE = Relation(N - ONE, "!=", ZERO)
LISTED_SIZES = range(1, 7)
GROUPS_HAVE_PAIRS = universally(Relation(Size("element", ("h",)) - ONE, "!=", ZERO))


def is_about_sizes(fact: Theorem) -> bool:
    return not any(isinstance(node, Symbol) for node in fact.conclusion.walk())


def stated_sizes(facts: Iterable[Theorem]) -> Iterator[int]:
    for fact in facts:
        match fact.conclusion:
            case Relation(Constant("N"), "=", Number(size)) if size in LISTED_SIZES:
                yield int(size)


def at_size(goal: Relation, size: int, algebra: Algebra) -> Theorem:
    r"""A goal whose two sides are equal on this many units, with N = ``size`` as a hypothesis.

    >>> say(at_size(formula(r"\sum_{i \ne j} y_i y_j = 0"), 1, algebra))
    N = 1 ⊢ ∑_i ∑_{j:i≠j} y_i y_j = 0
    """
    equation = Relation(goal.left, "=", goal.right)
    equal = algebra.restate(trivial(), equation, size)
    return kernel.propositional(goal, equal)


def divides_by_others(goal: Relation, algebra: Algebra) -> bool:
    """Whether π_ij of simple random sampling may have brought in a division by N − 1."""
    if algebra.design != DesignClass.SRS or len(of_sort(UNITS, goal.units)) > 1:
        return False
    return algebra.expand(NOT_ALONE.left).term in denominators(algebra.expand(difference(goal)))


def either_size(alone: Theorem, several: Theorem) -> Theorem:
    """What holds if N = 1, and also if N ≥ 2."""
    cases = (under(Relation(N, "=", ONE), alone), under(SEVERAL, several))
    counts = (kernel.whole(N, cut, DesignClass.ANY) for cut in (0, 1))
    return kernel.propositional(alone.conclusion, *cases, kernel.defining(N), *counts)
