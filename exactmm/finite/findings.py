"""What engine 1 reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from exactmm.finite.concrete.surds import Surd
from exactmm.logic.terms import Symbol


@dataclass(frozen=True)
class Instance:
    """A world that meets a claim's hypotheses, and the claim's two sides in it.

    Units are numbered from 1. ``design`` lists the possible samples; ``uses_design`` is false when
    the claim never mentions them. The keys of ``values`` have numerals for indices, so y₂ is
    ``Symbol("y", ("2",))``. ``units``, ``sample`` and ``signs`` give whatever the claim leaves
    free. A side is a `Surd` only if the claim has a square root. ``stand_in`` is the position,
    among the estimators that the search was given, of the one that replaced an arbitrary one.
    """

    size: int
    design: Mapping[tuple[int, ...], Fraction]
    uses_design: bool
    values: Mapping[Symbol, Fraction]
    units: Mapping[str, int]
    sample: tuple[int, ...] | None
    signs: Mapping[str, tuple[int, ...]]
    left: Fraction | Surd
    right: Fraction | Surd
    stand_in: int | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Finding:
    """The outcome for one claim.

    ``max_n`` is the largest N checked: as symbols if verified, on instances if tested.
    ``instances`` counts those that met the hypotheses, and ``witness`` is one of them that is not
    degenerate. ``reason`` says why the claim is undecided, or why it is only tested.
    """

    verdict: Literal["verified", "tested", "refuted", "undecided"]
    max_n: int | None = None
    instances: int = 0
    witness: Instance | None = None
    counterexample: Instance | None = None
    reason: str = ""
