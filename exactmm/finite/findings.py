"""What the finite engine reports."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, combinations, product
from math import comb, perm, prod
from typing import Literal, Self

from exactmm.finite.concrete.surds import Surd
from exactmm.finite.shapes import Structure
from exactmm.logic.terms import Symbol

MAX_WRITTEN_OUT = 10_000

Sample = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One selection among ``size`` members, which are numbered from 1.

    ``design`` gives the possible samples and their probabilities. If ``alike`` parts the members
    into blocks, it lists one sample for all that take as many from each block, and they all have
    its probability. ``n`` is the sample size or the number of draws, or 0 if it is random.
    ``chances`` are those of one draw with replacement. ``sample`` and ``order`` are the outcome,
    if the claim speaks of one. ``columns`` repeats the values of the symbols that have one for
    each member.
    """

    size: int
    n: int
    design: Mapping[Sample, Fraction]
    alike: tuple[Sample, ...]
    chances: tuple[Fraction, ...]
    sample: Sample | None
    order: tuple[int, ...]
    columns: Mapping[str, tuple[Fraction, ...]]

    def counts(self, sample: Sample) -> list[int]:
        """How many members it has in each block."""
        return [len(set(block).intersection(sample)) for block in self.alike]

    def multiplicity(self, sample: Sample) -> int:
        """How many samples a listed one stands for."""
        return prod(map(comb, map(len, self.alike), self.counts(sample)))

    def written_out(self) -> Self:
        """With every sample listed, unless they are too many."""
        if not self.alike or sum(map(self.multiplicity, self.design)) > MAX_WRITTEN_OUT:
            return self
        design = {
            tuple(chain(*parts)): p
            for sample, p in self.design.items()
            for parts in product(*map(combinations, self.alike, self.counts(sample)))
        }
        return replace(self, design=design, alike=())

    @property
    def expected_size(self) -> Fraction:
        return sum((len(s) * p * self.multiplicity(s) for s, p in self.design.items()), Fraction())

    def inclusion_of(self, members: Sample) -> Fraction:
        needs, total = self.counts(members), Fraction()
        for sample, p in self.design.items():
            if self.alike:
                total += p * self.multiplicity(sample) * prod(map(perm, self.counts(sample), needs))
            elif set(members) <= set(sample):
                total += p
        return total / prod(map(perm, map(len, self.alike), needs))


@dataclass(frozen=True, kw_only=True)
class Instance(Stage):
    """A world that meets a claim's hypotheses, and the claim's two sides in it.

    It is the selection of the units; ``groups`` has the selection within each, if the claim looks
    there. Where units are drawn with replacement, each draw has a subsample of its own. ``bounds``
    has the size of each further sort, by its name and its group.

    The keys of ``values`` have numerals for indices, a group's before its member's, so y₂ is
    ``Symbol("y", ("2",))``. ``units`` and ``signs`` give what the claim leaves free. A side is a
    `Surd` only if the claim has a square root. ``stand_in`` is the position, among the estimators
    that the search was given, of the one that replaced an arbitrary one.
    """

    groups: tuple[Stage, ...]
    subsamples_by_draw: tuple[Sample, ...]
    bounds: Mapping[tuple[str, tuple[int, ...]], int]
    structure: Structure
    extent: int
    is_proper: bool  # neither a census, nor of a single member
    values: Mapping[Symbol, Fraction]
    units: Mapping[str, int]
    signs: Mapping[str, tuple[int, ...]]
    left: Fraction | Surd
    right: Fraction | Surd
    stand_in: int | None = None

    @property
    def uses_design(self) -> bool:
        return self.structure.uses_design


@dataclass(frozen=True)
class Examination:
    """The outcome for one claim.

    ``max_n`` is the largest extent checked (see `Shape.extent`): as symbols if verified, on
    instances if tested. ``instances`` counts those that met the hypotheses, and ``witness`` is one
    of them that is not degenerate. ``reason`` says why the claim is undecided, or only tested.
    """

    verdict: Literal["verified", "tested", "refuted", "undecided"]
    max_n: int | None = None
    instances: int = 0
    witness: Instance | None = None
    counterexample: Instance | None = None
    reason: str = ""
