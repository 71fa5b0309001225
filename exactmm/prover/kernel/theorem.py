"""The one type of proved statement, and the gate through which each rule is called."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, wraps
from itertools import chain, repeat
from operator import call
from typing import ParamSpec, TypeVar, get_type_hints

from exactmm.logic.sharing import exactly
from exactmm.logic.substitution import CaptureError, canonical
from exactmm.logic.terms import Bound, Formula, IllSorted, Node

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Refused(Exception):
    """A rule does not apply. This says nothing about the truth of what was asked for."""


@dataclass(frozen=True, init=False, eq=False, match_args=False)
class Theorem:
    """In every world, whatever its sizes, in which the hypotheses hold, so does the conclusion."""

    hypotheses: frozenset[Formula]
    conclusion: Formula
    rules: frozenset[str]

    def __new__(cls, *_: object, **__: object) -> "Theorem":
        """Copying and unpickling come this way too."""
        raise TypeError("only a rule of the kernel makes a Theorem")


def guarded(rule: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Admit only arguments of exactly the declared types, which bring no code with them."""
    tests = {name: exactly(hint) for name, hint in get_type_hints(rule).items() if name != "return"}
    *first, last = tests.values()

    @wraps(rule)
    def gate(*given: Arguments.args, **named: Arguments.kwargs) -> Result:
        fits = all(map(call, chain(first, repeat(last)), given))
        if not (fits and all(type(x) is str and tests[x](value) for x, value in named.items())):
            raise Refused("an argument is not of the type that the rule takes")
        try:
            return rule(*given, **named)
        except (IllSorted, CaptureError) as error:
            raise Refused(str(error)) from None

    return gate


def _derive(
    rule: str,
    conclusion: Formula,
    premises: Iterable[Theorem] = (),
    assuming: Iterable[Formula] = (),
    releasing: Formula | None = None,
) -> Theorem:
    """For the kernel's rules alone. A test checks that no other module names it."""
    hypotheses, rules = set(map(canonical, assuming)), {rule}
    for premise in premises:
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
    require(_is_tree(tree), "it is no term or formula")
    return not isinstance(tree, Bound) and all(map(_is_finite, tree.children))


_is_tree = exactly(Node)
