"""Worlds that the search can adjust: a design made from a few numbers, and the symbols' values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from flint import fmpq

from exactmm.finite.concrete.worlds import Design, Entry, World

DIAL = ""  # the name under which a design's own numbers are entered; no symbol has it


@dataclass(frozen=True)
class Plan:
    """A design as a function of its dials, which lie in [0, 1]; None where they make no design."""

    dials: Mapping[Entry, fmpq]
    build: Callable[[Mapping[Entry, fmpq]], Design | None]
    total: int | None = None  # what the dials must add up to


@dataclass(frozen=True)
class Sketch:
    plan: Plan
    design: Design
    numbers: Mapping[Entry, fmpq]  # the dials and the symbols' values

    @staticmethod
    def of(plan: Plan, values: Mapping[Entry, fmpq]) -> Sketch | None:
        design = plan.build(plan.dials)
        return Sketch(plan, design, {**values, **plan.dials}) if design else None

    @property
    def world(self) -> World:
        return World(self.design, self.numbers)

    @property
    def values(self) -> dict[Entry, fmpq]:
        return {entry: value for entry, value in self.numbers.items() if entry[0] != DIAL}

    def changed(self, changes: Mapping[Entry, fmpq]) -> Sketch | None:
        numbers = {**self.numbers, **changes}
        dials = [value for (name, _), value in changes.items() if name == DIAL]
        if not all(0 <= dial <= 1 for dial in dials):
            return None
        design = self.plan.build(numbers) if dials else self.design
        return Sketch(self.plan, design, numbers) if design else None
