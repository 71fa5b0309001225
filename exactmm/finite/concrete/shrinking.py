"""Making an instance easy to read: few units, few samples and small fractions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq

from exactmm.budget import OutOfTime
from exactmm.finite.concrete.plans import listed
from exactmm.finite.concrete.search import Refuted, Search
from exactmm.finite.concrete.sketches import DIAL, Plan, Sketch
from exactmm.finite.concrete.trials import Reading
from exactmm.finite.concrete.values import weight
from exactmm.finite.concrete.worlds import Entry

MAX_STEPS = 120_000
SIMPLE_VALUES = tuple(map(fmpq, ("0", "1", "-1", "2", "1/2", "-2", "3", "1/3", "4", "2/3", "5")))
SMALL = 8  # every population size below this is searched again


def smallest(search: Search, found: Refuted) -> Reading:
    """A counterexample at least as simple. If the time runs out, the best one so far."""
    shrinker = Shrinker(search, found.sketch, found.reading)
    with suppress(OutOfTime):
        shrinker.drop_units()
        for size in range(1, min(shrinker.sketch.design.size + 1, SMALL)):
            try:
                search.survey(size, 25, 6000, plain=True)
                search.survey(size, 15 if size < shrinker.sketch.design.size else 0, 4000)
            except Refuted as other:
                shrinker.consider(other.sketch)
                break
        shrinker.simplify()
    return shrinker.reading


@dataclass
class Shrinker:
    """Holds the simplest counterexample so far."""

    search: Search
    sketch: Sketch
    reading: Reading

    def consider(self, sketch: Sketch | None, keep: Entry | None = None) -> bool:
        trial = self.search.trial
        if not sketch or _complexity(sketch) >= _complexity(self.sketch):
            return False
        reading = trial.read(sketch.world)
        if not reading and (sketch := self.search.repair(sketch, keep=keep)):
            reading = (
                trial.read(sketch.world) if _complexity(sketch) < _complexity(self.sketch) else None
            )
        if not sketch or not reading or reading.holds:
            return False
        self.sketch, self.reading = sketch, reading
        return True

    def drop_units(self) -> None:
        limit = self.search.trial.steps + 4 * MAX_STEPS
        while self.sketch.design.size > self.search.trial.least_size:
            smaller = (_without(self.sketch, i) for i in range(min(self.sketch.design.size, SMALL)))
            if self.search.trial.steps > limit or not any(map(self.consider, smaller)):
                return

    def simplify(self) -> None:
        trial = self.search.trial
        limit = trial.steps + MAX_STEPS
        plans = self.search.plans(self.sketch.design.size, 40 if trial.uses_design else 0)
        blanks = (sketch for plan in plans if (sketch := Sketch.of(plan, {})))
        designs = {tuple(sorted(map(str, x.design.probabilities.items()))): x for x in blanks}
        catalogue = [sketch.plan for sketch in sorted(designs.values(), key=_complexity)]
        for _ in range(3):
            before = self.sketch
            for sketch, keep in self._candidates(catalogue):
                if trial.steps > limit:
                    return
                self.consider(sketch, keep)
            if self.sketch is before:
                return

    def _candidates(self, catalogue: list[Plan]) -> Iterator[tuple[Sketch | None, Entry | None]]:
        """Each is made from the sketch as it stands by then."""
        for plan in catalogue:
            yield Sketch.of(plan, self.sketch.values), None
        for sample in list(self.sketch.design.probabilities)[:32]:
            design = self.sketch.design
            if others := {s: 1 for s in design.probabilities if s != sample}:
                yield Sketch.of(listed(design.size, others), self.sketch.values), None
        for name in dict.fromkeys(name for name, _ in self.sketch.values):
            for value in SIMPLE_VALUES[:2]:
                yield (
                    self.sketch.changed({x: value for x in self.sketch.values if x[0] == name}),
                    None,
                )
        for entry in reversed(list(self.sketch.numbers)):
            now = self.sketch.numbers[entry]
            for value in (*SIMPLE_VALUES, fmpq(now.floor()), fmpq((now / 2).ceil())):
                if entry[0] == DIAL or weight(value) < weight(self.sketch.numbers[entry]):
                    yield self.sketch.changed({entry: value}), entry


def _complexity(sketch: Sketch) -> tuple[int, int]:
    chances = sum(map(weight, sketch.design.probabilities.values()))
    return sketch.design.size, chances + sum(map(weight, sketch.values.values()))


def _without(sketch: Sketch, unit: int) -> Sketch | None:
    """The same world with one unit left out."""
    chances: dict[int, fmpq] = {}
    for sample, p in sketch.design.probabilities.items():
        rest = sample & ((1 << unit) - 1) | sample >> (unit + 1) << unit
        chances[rest] = chances.get(rest, 0) + p
    values = {
        (name, tuple(i - (i > unit) for i in units)): value
        for (name, units), value in sketch.values.items()
        if unit not in units
    }
    return Sketch.of(listed(sketch.design.size - 1, chances), values)
