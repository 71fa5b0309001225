"""The prover: proofs for all sizes, found by untrusted tactics and accepted by a small kernel."""

from contextlib import suppress
from dataclasses import dataclass

from exactmm.budget import Budget, OutOfTime
from exactmm.errors import InternalError
from exactmm.logic.claims import Claim
from exactmm.logic.settings import FLAT, Layout
from exactmm.logic.substitution import canonical
from exactmm.logic.terms import DesignClass, DesignIs, Formula, IllSorted, LayoutIs
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused, Theorem
from exactmm.prover.remainder import promising_sizes
from exactmm.prover.tactics.pieces import Algebra, difference
from exactmm.prover.tactics.search import search

__all__ = ["Attempt", "attempt", "derive"]
_GIVING_UP = (Refused, IllSorted, OutOfTime, RecursionError)


@dataclass(frozen=True)
class Attempt:
    """Failure is no refutation. ``aim`` lists population sizes at which to look for one."""

    proved: bool
    rules: tuple[str, ...] = ()
    aim: tuple[int, ...] = ()


def attempt(claim: Claim, budget: Budget) -> Attempt:
    r"""Try to prove a claim for all sizes. Whether its hypotheses can be met is not examined.

    >>> attempt(Claim(formula(r"V(I_i) \le 1/4")), Budget(60)).proved
    True
    """
    share = budget.share(0.9)
    if theorem := derive(claim.formula, claim.hypotheses, claim.design, share, claim.layout):
        return Attempt(proved=True, rules=tuple(sorted(theorem.rules)))
    with suppress(*_GIVING_UP):
        algebra = Algebra(claim.design, budget, claim.layout)
        (remainder,) = algebra.cleared([algebra.expand(difference(claim.relation))])
        return Attempt(proved=False, aim=promising_sizes(remainder))
    return Attempt(proved=False)


def derive(
    goal: Formula,
    hypotheses: tuple[Formula, ...],
    design: DesignClass,
    budget: Budget,
    layout: Layout = FLAT,
) -> Theorem | None:
    """The goal as a theorem that rests on these hypotheses, design class and layout alone."""
    try:
        facts = tuple(map(kernel.assume, hypotheses))
        theorem = search(goal, facts, Algebra(design, budget, layout))
    except _GIVING_UP:
        return None
    # The tactics are not trusted to have proved what they were asked to.
    allowed = {DesignIs(design), LayoutIs(layout), *map(canonical, hypotheses)}
    if theorem is not None and not (
        type(theorem) is Theorem and theorem.conclusion == goal and theorem.hypotheses <= allowed
    ):
        raise InternalError("the prover returned a theorem other than the one asked for")
    return theorem
