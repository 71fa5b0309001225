"""Where the search for a proof starts: which facts to draw, and which prover to ask."""

from collections.abc import Iterator
from contextlib import suppress

from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    SUBSAMPLE,
    Bound,
    DesignClass,
    Estimate,
    ForAll,
    Formula,
    Inclusion,
    Relation,
    Vector,
    conjuncts,
    is_elementary,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused, Theorem
from exactmm.prover.tactics.automatic import Facts, Prover
from exactmm.prover.tactics.inference import Reasoner, averaged
from exactmm.prover.tactics.pieces import Algebra
from exactmm.prover.tactics.sizes import GROUPS_HAVE_PAIRS, is_about_sizes


def search(goal: Formula, facts: Facts, algebra: Algebra) -> Theorem | None:
    r"""The goal from the facts, with no hints.

    >>> say(search(formula(r"\sup_{x < c} 2x \le 2"), given("c < 1"), algebra))
    c < 1 ⊢ sup_{x:x<c} 2x ≤ 2
    """
    prover = Prover(algebra)
    reasoner, points = Reasoner(prover), _outcomes(goal)
    facts = (*facts, *(x for point in points for x in _instances(facts, point, reasoner)))
    if isinstance(goal, Relation) and not is_elementary(goal):
        below = (x for point in points for x in _below_suprema(goal, point, facts, reasoner))
        return reasoner.reach(goal, (*facts, *below))
    # π_kl in a group has a closed form only if the group is known to have two elements.
    layout = algebra.case.layout
    joint = (isinstance(x, Inclusion) or SUBSAMPLE in x.free for x in goal.walk())
    if layout.within != DesignClass.SRS or not any(joint):
        return prover.prove(goal, facts)
    opaque = Prover(Algebra(algebra.design, algebra.budget, layout, closed_forms=False))
    if pairs := prover.directly(GROUPS_HAVE_PAIRS, tuple(filter(is_about_sizes, facts))):
        return prover.prove(goal, (*facts, pairs)) or opaque.directly(goal, facts)
    return opaque.prove(goal, facts)


def _outcomes(goal: Formula) -> list[Vector]:
    """The vectors to which the goal applies an arbitrary estimator, outside its suprema."""
    sides = (side for side in goal.children if not isinstance(side, Bound))
    found = (x.outcomes for side in sides for x in side.walk() if isinstance(x, Estimate))
    return list(dict.fromkeys(canonical(each) for each in found if not each.units))


def _instances(facts: Facts, point: Vector, reasoner: Reasoner) -> Iterator[Theorem]:
    """What is known of every vector in a range, such as unbiasedness, at this one."""
    for fact in facts:
        for part in conjuncts(fact.conclusion):
            if isinstance(part, ForAll) and part.variable.kind == "vector":
                with suppress(Refused):
                    general = kernel.propositional(part, fact)
                    special = reasoner.at(general, {part.variable.name: point}, facts)
                    for signs in sorted(x for x in point.free if x.kind == "signs"):
                        special = kernel.generalise(signs, special)
                    yield special


def _below_suprema(
    goal: Relation, point: Vector, facts: Facts, reasoner: Reasoner
) -> Iterator[Theorem]:
    """Each supremum is at least the value at this point, on average over its signs."""
    for side in goal.children:
        if isinstance(side, Bound) and (side.kind, side.variable.kind) == ("sup", "vector"):
            with suppress(Refused):
                yield averaged(reasoner.member(side, {side.variable.name: point}, facts))
