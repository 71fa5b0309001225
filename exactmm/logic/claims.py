"""A claim, as both engines receive it, and the conditions under which it can be read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from exactmm.logic.settings import FLAT, Layout
from exactmm.logic.terms import (
    ZERO,
    Apply,
    Before,
    Bound,
    Chance,
    Constant,
    DesignClass,
    Fold,
    ForAll,
    Formula,
    Implies,
    Inclusion,
    Multiply,
    Node,
    Not,
    Number,
    Power,
    Relation,
    Same,
    Size,
    SubsampleSize,
    Sum,
    Term,
    conjuncts,
    distinct,
    universally,
)


@dataclass(frozen=True)
class Claim:
    """In every world of this design class and layout that meets the hypotheses, the relation holds.

    It holds for all distinct units in place of its free indices, on every possible sample and for
    all signs, wherever ``conditions`` hold for those same units, sample and signs. Each
    hypothesis is closed over units, sample and signs (see `terms.universally`). A free index that
    is a numeral is shown as that unit.
    """

    relation: Relation
    conditions: tuple[Formula, ...] = ()
    hypotheses: tuple[Formula, ...] = ()
    design: DesignClass = DesignClass.ANY
    layout: Layout = FLAT

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(sorted({i for part in (self.relation, *self.conditions) for i in part.units}))

    @property
    def formula(self) -> Formula:
        """What is claimed, with its quantifiers written out and without the hypotheses."""
        return universally(self.relation, distinct(self.units) + self.conditions)

    def assuming(self, *hypotheses: Formula) -> "Claim":
        return replace(self, hypotheses=tuple(dict.fromkeys(self.hypotheses + hypotheses)))


def provisos(claim: Claim) -> tuple[Formula, ...]:
    """What reading the claim takes for granted: no zero denominator, no negative radicand.

    A denominator must not vanish for any units that its sum could reach, sampled or not. That is
    how π_ij > 0 comes to be a condition of the unbiased variance estimators.
    """
    found = (each for part in (claim.formula, *claim.hypotheses) for each in _provisos(part, ()))
    return tuple(dict.fromkeys(universally(need, guards) for need, guards in found))


def _provisos(
    node: Node, guards: tuple[Formula, ...]
) -> Iterator[tuple[Relation, tuple[Formula, ...]]]:
    for need in _needs(node):
        yield need, tuple(guard for guard in guards if _restricts(guard, need))
    bound = getattr(node, "variable", None)
    guards = tuple(guard for guard in guards if bound not in guard.free)
    match node:
        case Sum(_, where, body) | Fold(_, _, where, body) | Implies(where, body):
            yield from _provisos(where, guards)
            yield from _provisos(body, guards + tuple(map(_unordered, conjuncts(where))))
        case Bound(_, variable) | ForAll(variable) if variable.kind in ("real", "vector"):
            for child in node.children:
                yield from (each for each in _provisos(child, guards) if bound not in each[0].free)
        case _:
            for child in node.children:
                yield from _provisos(child, guards)


def _needs(node: Node) -> Iterator[Relation]:
    match node:
        case Power(base, Number(exponent)) if exponent < 0:
            yield from (Relation(factor, "!=", ZERO) for factor in _doubtful_factors(base))
        case Apply("sqrt" | "factorial" | "binomial", (argument, *_)):
            if not is_positive(argument):
                yield Relation(argument, ">=", ZERO)


def _doubtful_factors(denominator: Term) -> Iterator[Term]:
    match denominator:
        case Multiply(factors):
            for factor in factors:
                yield from _doubtful_factors(factor)
        case Power(base, Number(exponent)):
            # Under a negative exponent the base is a denominator already.
            if exponent > 0:
                yield from _doubtful_factors(base)
        case Number(value) if value:
            pass
        case _ if not is_positive(denominator):
            yield denominator


def is_positive(term: Term) -> bool:
    match term:
        case Number(value):
            return value > 0
        case Constant() | Inclusion((_,)) | Size() | SubsampleSize() | Chance():
            return True
    return False


def _restricts(guard: Formula, need: Relation) -> bool:
    """Whether a guard is a fixed condition on the units of the denominator itself."""
    random = any(variable.kind in ("sample", "signs") for variable in guard.free)
    return bool(guard.units) and set(guard.units) <= set(need.units) and not random


def _unordered(guard: Formula) -> Formula:
    return Not(Same(guard.indices)) if isinstance(guard, Before) else guard
