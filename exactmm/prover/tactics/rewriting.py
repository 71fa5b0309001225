"""Replace parts of a term by what they are proved equal to, under sums and means too."""

from collections.abc import Callable, Iterable

from exactmm.logic.terms import TRUE, Add, Apply, Expect, Multiply, Power, Sum, Term
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.tactics.derived import under
from exactmm.prover.tactics.pieces import Algebra, SignedTerm

# For a term, the theorem that it equals another, if the rule applies to it as a whole.
Rewrite = Callable[[Term], Theorem | None]


def rewritten(term: Term, rule: Rewrite) -> Theorem | None:
    r"""That the term equals what the rule makes of it, or None if it applies to no part.

    >>> (equation,) = given("x = 2")
    >>> say(rewritten(term(r"\sum_i x y_i"), {term("x"): equation}.get))
    x = 2 ⊢ ∑_i xy_i = ∑_i 2y_i
    """
    if found := rule(term):
        return found if right_side(found) != term else None
    if not isinstance(term, Add | Multiply | Power | Apply | Sum | Expect):
        return None
    parts = [child for child in dict.fromkeys(term.children) if isinstance(child, Term)]
    changed = {part: found for part in parts if (found := rewritten(part, rule))}
    equations = list(changed.values())
    if isinstance(term, Sum | Expect):
        where = getattr(term, "where", TRUE)
        equations = [kernel.generalise(term.variable, under(where, each)) for each in equations]
    new = term.map(lambda child: right_side(changed[child]) if child in changed else child)
    return kernel.congruence(term, new, *equations) if changed else None


def right_side(equation: Theorem) -> Term:
    side = equation.conclusion.children[1]
    assert isinstance(side, Term)
    return side


class Simplification:
    """A ``target``, and the zero terms by which it differs from what it was at first."""

    def __init__(self, target: Term, algebra: Algebra) -> None:
        self.target = target
        self.changes: list[SignedTerm] = []
        self._algebra = algebra

    def apply(self, rules: Iterable[Rewrite]) -> None:
        """Each rule in turn, on the normal form of what the last one left."""
        for rule in rules:
            if change := rewritten(self._algebra.expand(self.target).term, rule):
                self.target = self._algebra.expand(right_side(change)).term
                self.changes.append(SignedTerm.of(change, self._algebra))
