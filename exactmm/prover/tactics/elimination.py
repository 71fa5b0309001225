"""Use an equation by solving it for one atom, and putting the solution in that atom's place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from exactmm.logic.sorts import lineage, sort_of
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    Apply,
    Constant,
    Expect,
    ForAll,
    Multiply,
    Node,
    Number,
    Relation,
    Size,
    Sum,
    Symbol,
    Term,
    conjuncts,
    is_elementary,
    unit,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.polynomial import factors, quotient
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.pieces import Algebra, SignedTerm, difference
from exactmm.prover.tactics.rewriting import Rewrite
from exactmm.prover.tactics.roots import is_root, squared

# What is solved for most readily comes last.
_RELUCTANCE: dict[type, int] = {Constant: 0, Size: 1, Apply: 1, Expect: 2, Sum: 2, Symbol: 4}


def solved_equations(facts: tuple[Theorem, ...], algebra: Algebra) -> Iterator[Rewrite]:
    """A rule for each equation among the facts that can be solved.

    >>> (rule,) = solved_equations(given("2x = y + 2"), algebra)
    >>> say(rule(term("y")))
    2x = y + 2 ⊢ y = 2x + (−2)
    """
    stated = ((part, fact) for fact in facts for part in conjuncts(fact.conclusion))
    equations = (kernel.propositional(*each) for each in stated if _is_equation(each[0]))
    return filter(None, (_Solution.of(equation, algebra) for equation in equations))


def solved_radicands(target: Term, algebra: Algebra) -> Iterator[Rewrite]:
    """Rules that write x as (√x)² outside the root, so that Σ S_h² and Σ S_h share an atom."""
    for root in target.walk():
        if is_root(root) and _is_fixed(root):
            equation = squared(root)
            for index in reversed(root.units):
                equation = kernel.generalise(unit(index), equation)
            if solution := _Solution.of(equation, algebra):
                yield partial(_outside_roots, solution)


def _outside_roots(rule: Rewrite, term: Term) -> Theorem | None:
    return kernel.propositional(Relation(term, "=", term)) if is_root(term) else rule(term)


def _is_equation(formula: Node) -> bool:
    if isinstance(formula, ForAll) and formula.variable.kind == "unit":
        return _is_equation(formula.body)
    equation = isinstance(formula, Relation) and formula.operator == "="
    return equation and is_elementary(formula) and _is_fixed(formula)


def _is_fixed(tree: Node) -> bool:
    """Whether it is not random, and about one member at most."""
    random = any(kind in ("sample", "signs") for kind, _ in tree.free)
    return not random and (not tree.units or tree.units == lineage(tree.units[-1]))


@dataclass(frozen=True)
class _Solution:
    """``equation`` holds for all of the ``indices``, and is linear in ``atom``."""

    equation: Theorem
    indices: tuple[str, ...]
    atom: Term
    algebra: Algebra

    @staticmethod
    def of(equation: Theorem, algebra: Algebra) -> _Solution | None:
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
        return _Solution(equation, tuple(indices), atom, algebra)

    def __call__(self, term: Term) -> Theorem | None:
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
        zero = SignedTerm.of(theorem, self.algebra)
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
    """The atoms that stand in just one monomial, there once, and times nothing that may be zero."""
    monomials = algebra.expand(term)
    bases = [base for powers in monomials for base, _ in powers]
    for powers in monomials:
        for atom, exponent in powers:
            others = (base for base, k in powers if k > 0 and base != atom)
            doubtful = (node for base in others for node in base.walk() if isinstance(node, Symbol))
            if exponent == 1 == bases.count(atom) and not any(doubtful):
                yield atom
