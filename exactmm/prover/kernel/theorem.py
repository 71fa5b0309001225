"""The one type of proved statement."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from exactmm.logic.substitution import canonical
from exactmm.logic.terms import SUBSAMPLE, Bound, Formula, Node


class Refused(Exception):
    """A rule does not apply. This says nothing about the truth of what was asked for."""


@dataclass(frozen=True, init=False, eq=False)
class Theorem:
    """In every world, whatever its N, in which the hypotheses hold, so does the conclusion."""

    hypotheses: frozenset[Formula]
    conclusion: Formula
    rules: frozenset[str]

    def __new__(cls, *_: object, **__: object) -> "Theorem":
        """Copying and unpickling come this way too."""
        raise TypeError("only a rule of the kernel makes a Theorem")


def _derive(
    rule: str,
    conclusion: Formula,
    premises: Iterable[Theorem] = (),
    assuming: Iterable[Formula] = (),
    releasing: Formula | None = None,
) -> Theorem:
    """For the kernel's rules alone. A test checks that no other module names it."""
    require(_is_flat(conclusion), "it has an index that is no unit of the population")
    hypotheses, rules = set(map(canonical, assuming)), {rule}
    for premise in premises:
        require(type(premise) is Theorem, "a premise is not a theorem")
        hypotheses |= premise.hypotheses
        rules |= premise.rules
    if releasing is not None:
        hypotheses.discard(canonical(releasing))
    theorem = object.__new__(Theorem)
    vars(theorem).update(
        hypotheses=frozenset(hypotheses), conclusion=conclusion, rules=frozenset(rules)
    )
    return theorem


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Refused(otherwise)


def require_finite(*trees: Node) -> None:
    """Arithmetic is about real numbers, and a supremum need not be one."""
    require(all(map(_is_finite, trees)), "a supremum or infimum may be infinite")


@lru_cache(maxsize=1 << 14)
def _is_finite(tree: Node) -> bool:
    return not isinstance(tree, Bound) and all(map(_is_finite, tree.children))


@lru_cache(maxsize=1 << 14)
def _is_flat(tree: Node) -> bool:
    variables = {*tree.free, getattr(tree, "variable", None)}
    nested = any(each and each.kind == "unit" and ":" in each.name for each in variables)
    return not nested and SUBSAMPLE not in variables and all(map(_is_flat, tree.children))
