"""Everyday steps of natural deduction, made of the kernel's rules."""

from collections.abc import Iterable

from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    TRUE,
    ZERO,
    Expect,
    ForAll,
    Formula,
    Implies,
    Not,
    Relation,
    Same,
    Sum,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused, Theorem


def by_logic(goal: Formula, *premises: Theorem) -> Theorem | None:
    """The goal by truth tables, from no more of the premises than it needs."""
    found, kept = _tabulated(goal, premises), list(premises)
    for premise in reversed(premises) if found else ():
        if premise.hypotheses and (
            fewer := _tabulated(goal, [each for each in kept if each is not premise])
        ):
            found, kept = fewer, [each for each in kept if each is not premise]
    return found


def follows(goal: Formula, *premises: Theorem) -> bool:
    return _tabulated(goal, premises) is not None


def _tabulated(goal: Formula, premises: Iterable[Theorem]) -> Theorem | None:
    try:
        return kernel.propositional(goal, *premises)
    except Refused:
        return None


def cut(theorem: Theorem, lemmas: Iterable[Theorem]) -> Theorem:
    """Replace each hypothesis that a lemma proves by the lemma's own hypotheses.

    >>> (lemma,) = given("x > 0")
    >>> say(cut(*given("x >= 0"), [by_logic(formula("x >= 0"), lemma)]))
    x > 0 ⊢ x ≥ 0
    """
    used = [lemma for lemma in lemmas if canonical(lemma.conclusion) in theorem.hypotheses]
    for lemma in used:
        theorem = kernel.discharge(lemma.conclusion, theorem)
    for lemma in reversed(used):
        theorem = detach(theorem, lemma)
    return theorem


def detach(implication: Theorem, *premises: Theorem) -> Theorem:
    """Modus ponens."""
    if not isinstance(implication.conclusion, Implies):
        raise Refused("it is not an implication")
    condition = kernel.propositional(implication.conclusion.condition, *premises)
    return kernel.propositional(implication.conclusion.consequence, implication, condition)


def under(condition: Formula, theorem: Theorem) -> Theorem:
    """condition → conclusion, with every hypothesis released that the condition implies."""
    given = kernel.assume(condition)
    lemmas = (by_logic(hypothesis, given) for hypothesis in sorted(theorem.hypotheses, key=repr))
    return kernel.discharge(condition, cut(theorem, filter(None, lemmas)))


def aggregated(total: Sum | Expect, termwise: Theorem) -> Theorem:
    """The sign of a sum or mean, from a theorem that compares its body with zero."""
    where = total.where if isinstance(total, Sum) else TRUE
    return kernel.aggregate(total, kernel.generalise(total.variable, under(where, termwise)))


def opened(theorem: Theorem) -> Theorem:
    """A universal theorem at its own variable."""
    if not isinstance(theorem.conclusion, ForAll):
        raise Refused("it is not universal")
    return kernel.specialise(theorem, theorem.conclusion.variable.name)


def is_distinctness(formula: Formula) -> bool:
    return isinstance(formula, Not) and isinstance(formula.body, Same)


def trivial() -> Theorem:
    return kernel.propositional(Relation(ZERO, "=", ZERO))
