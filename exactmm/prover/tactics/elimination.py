"""Use an equation by solving it for one atom, and putting the solution in that atom's place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from exactmm.logic.sorts import lineage, sort_of
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    TRUE,
    ZERO,
    Add,
    Apply,
    Constant,
    Expect,
    ForAll,
    Multiply,
    Node,
    Number,
    Power,
    Relation,
    Size,
    Sum,
    Symbol,
    Term,
    conjuncts,
    is_elementary,
    unit,
    universally,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.polynomial import factors, quotient
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.derived import opened, under
from exactmm.prover.tactics.pieces import Algebra, Piece, difference

# What is solved for most readily comes last.
_RELUCTANCE: dict[type, int] = {Constant: 0, Size: 1, Apply: 1, Expect: 2, Sum: 2, Symbol: 4}


def eliminated(
    target: Term, facts: tuple[Theorem, ...], algebra: Algebra
) -> tuple[Term, list[Piece]]:
    """What remains of the target, and the zero terms that make up the difference.

    The equations are those among the facts, and (√x)² = x for each root.
    """
    stated = (kernel.propositional(x, fact) for fact in facts for x in conjuncts(fact.conclusion))
    equations = [each for each in stated if _is_equation(each.conclusion)]
    trees = (target, *(each.conclusion for each in equations))
    roots = dict.fromkeys(node for tree in trees for node in tree.walk() if _is_root(node))
    solutions = [
        *(_Solution.of(each, algebra, under_roots=True) for each in equations),
        *(
            _Solution.of(_squared(root), algebra, under_roots=False)
            for root in roots
            if _is_fixed(root)
        ),
    ]
    changes = []
    for solution in filter(None, solutions):
        if change := solution.applied(algebra.expand(target).term):
            assert isinstance(change.conclusion, Relation)
            target = algebra.expand(change.conclusion.right).term
            changes.append(Piece.of(change, algebra))
    return target, changes


def _is_equation(formula: Node) -> bool:
    if isinstance(formula, ForAll) and formula.variable.kind == "unit":
        return _is_equation(formula.body)
    equation = isinstance(formula, Relation) and formula.operator == "="
    return equation and is_elementary(formula) and _is_fixed(formula)


def _is_root(node: Node) -> bool:
    return isinstance(node, Apply) and node.function == "sqrt"


def _is_fixed(tree: Node) -> bool:
    """Whether it is not random, and about one member at most."""
    random = any(kind in ("sample", "signs") for kind, _ in tree.free)
    return not random and (not tree.units or tree.units == lineage(tree.units[-1]))


def _squared(root: Node) -> Theorem:
    """(√x)² = x for all indices, on the hypothesis that x ≥ 0 for all."""
    assert isinstance(root, Apply)
    defined = kernel.assume(universally(Relation(root.arguments[0], ">=", ZERO)))
    while isinstance(defined.conclusion, ForAll):
        defined = opened(defined)
    equation = Relation(root**2, "=", root.arguments[0])
    theorem = kernel.propositional(equation, kernel.defining(root), defined)
    for index in reversed(root.units):
        theorem = kernel.generalise(unit(index), theorem)
    return theorem


@dataclass(frozen=True)
class _Solution:
    """``equation`` holds for all of the ``indices``, and is linear in ``atom``."""

    equation: Theorem
    indices: tuple[str, ...]
    atom: Term
    algebra: Algebra
    under_roots: bool

    @staticmethod
    def of(equation: Theorem, algebra: Algebra, under_roots: bool) -> _Solution | None:
        relation, indices = equation.conclusion, []
        while isinstance(relation, ForAll):
            indices.append(relation.variable.name)
            relation = relation.body
        assert isinstance(relation, Relation)
        linear = _linear_atoms(difference(relation), algebra)
        atoms = [atom for atom in linear if atom.units == relation.units]
        if not atoms or (indices and tuple(indices) != relation.units):
            return None
        atom = max(atoms, key=lambda x: (x == relation.left, _RELUCTANCE.get(type(x), 3), repr(x)))
        return _Solution(equation, tuple(indices), atom, algebra, under_roots)

    def applied(self, term: Term) -> Theorem | None:
        """That the term equals one without the atom, or None if it has none."""
        if found := self._instance(term):
            return found
        if not isinstance(term, Add | Multiply | Power | Apply | Sum | Expect) or (
            _is_root(term) and not self.under_roots
        ):
            return None
        parts = (self.applied(x) for x in dict.fromkeys(term.children) if isinstance(x, Term))
        if not (equations := list(filter(None, parts))):
            return None
        values = {each.conclusion.children[0]: each.conclusion.children[1] for each in equations}
        if isinstance(term, Sum | Expect):
            where = getattr(term, "where", TRUE)
            equations = [kernel.generalise(term.variable, under(where, x)) for x in equations]
        return kernel.congruence(term, term.map(lambda x: values.get(x, x)), *equations)

    def _instance(self, term: Term) -> Theorem | None:
        indices = term.units if self.indices else ()
        if type(term) is not type(self.atom) or _shape(indices) != _shape(self.indices):
            return None
        expand, renaming = (
            self.algebra.expand,
            dict(zip(map(unit, self.indices), indices, strict=True)),
        )
        if expand(substitute(self.atom, renaming)) != expand(term):
            return None
        theorem = self.equation
        for index in indices:
            theorem = kernel.specialise(theorem, index)
        zero = Piece.of(theorem, self.algebra)
        value = expand(zero.term)
        own = [powers for powers in value if (term, 1) in powers]
        if len(own) != 1:
            return None
        inverse = factors(quotient(frozenset({(term, 1)}), own[0]))
        scaled = pieces.multiple(Multiply((Number(Fraction(1, value[own[0]])), *inverse)), zero)
        solution = expand(term - scaled.term).term
        return self.algebra.restate(scaled.prove(), Relation(term, "=", solution))


def _shape(indices: tuple[str, ...]) -> list[str] | None:
    nested = not indices or indices == lineage(indices[-1])
    return [sort_of(index).name for index in indices] if nested else None


def _linear_atoms(term: Term, algebra: Algebra) -> Iterator[Term]:
    """The atoms that stand in just one monomial, and there to the first power."""
    powers = [power for monomial in algebra.expand(term) for power in monomial]
    bases = [base for base, _ in powers]
    return (base for base, exponent in powers if exponent == 1 == bases.count(base))
