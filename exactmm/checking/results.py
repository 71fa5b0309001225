"""What checking found out about one formula, in the form that every report reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Self

from exactmm.checking.verdicts import Verdict
from exactmm.finite import Instance
from exactmm.logic.claims import Claim
from exactmm.logic.terms import DesignClass, Inclusion
from exactmm.notation import Tree, to_latex

_MOST_UNITS_FOR_PAIRS = 4


@dataclass(frozen=True)
class Case(Instance):
    """An instance, with the inclusion probabilities that a reader needs to redo it by hand.

    ``estimator`` is the formula that stood in for an arbitrary estimator, if one did.
    """

    inclusion: Mapping[tuple[int, ...], Fraction]
    estimator: Tree | None = None

    @classmethod
    def of(cls, instance: Instance, claim: Claim) -> Self:
        units = range(1, instance.size + 1)
        groups = list(combinations(units, 1)) if instance.uses_design else []
        joint = (node for node in claim.relation.walk() if isinstance(node, Inclusion))
        if groups and instance.size <= _MOST_UNITS_FOR_PAIRS:
            for order in sorted({len(set(node.indices)) for node in joint} - {0, 1}):
                groups += combinations(units, order)
        inclusion = {
            group: sum((p for s, p in instance.design.items() if set(group) <= set(s)), Fraction())
            for group in groups
        }
        return cls(**{**vars(instance), "inclusion": inclusion})


@dataclass(frozen=True)
class Result:
    """The verdict on one link of a chain, a definition, an assumption or an unreadable part.

    ``tree`` is the formula that was checked, and ``line`` that of its relation sign. ``max_n`` is
    the largest N at which engine 1 checked it: as symbols if ``symbolic``, or else on
    ``instances`` exact instances. ``example`` is one of those. ``constants`` are the undefined
    letters that were taken as arbitrary; each of ``hints`` was itself proved or verified.
    """

    verdict: Verdict
    file: str | None = None
    line: int | None = None
    cell: int | None = None
    tree: Tree | None = None
    design: DesignClass | None = None
    max_n: int | None = None
    symbolic: bool = False
    instances: int = 0
    rules: tuple[str, ...] = ()
    provided: tuple[str, ...] = ()
    message: str = ""
    conventions: tuple[str, ...] = ()
    constants: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    counterexample: Case | None = None
    example: Case | None = None

    @property
    def formula(self) -> str:
        """The formula as LaTeX."""
        return "" if self.tree is None else to_latex(self.tree)


@dataclass(frozen=True)
class Passage:
    """The results of one display, or of one inline definition or directive."""

    file: str
    line: int
    results: tuple[Result, ...]
