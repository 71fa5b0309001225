"""An instance as the reports show it."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Self

from exactmm.finite import Instance
from exactmm.logic.claims import Claim
from exactmm.logic.sorts import UNITS, sort_of
from exactmm.logic.terms import DesignClass, Inclusion
from exactmm.notation import Tree

_MOST_UNITS_FOR_PAIRS = 4


@dataclass(frozen=True, kw_only=True)
class Case(Instance):
    """An instance, with the inclusion probabilities that a reader needs to redo it by hand.

    ``estimator`` is the formula that stood in for an arbitrary estimator, if one did.
    """

    inclusion: Mapping[tuple[int, ...], Fraction]
    estimator: Tree | None = None

    @classmethod
    def of(cls, instance: Instance, claim: Claim) -> Self:
        found = (node for node in claim.relation.walk() if isinstance(node, Inclusion))
        joint = [node for node in found if all(sort_of(i) == UNITS for i in node.indices)]
        units = range(1, instance.size + 1)
        plain = instance.structure.is_flat and not instance.structure.layout.name
        asked = joint and instance.structure.design != DesignClass.ALL
        shown = instance.uses_design and (plain or asked) and not instance.alike
        groups = list(combinations(units, 1)) if shown else []
        if groups and instance.size <= _MOST_UNITS_FOR_PAIRS:
            for order in sorted({len(set(node.indices)) for node in joint} - {0, 1}):
                groups += combinations(units, order)
        inclusion = {group: instance.inclusion_of(group) for group in groups}
        return cls(**{**vars(instance), "inclusion": inclusion})
