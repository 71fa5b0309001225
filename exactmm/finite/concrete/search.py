"""A seeded search through exact instances of a claim."""

from collections import Counter
from collections.abc import Iterator
from math import comb
from random import Random

from flint import fmpq

from exactmm.finite.concrete.plans import FAMILIES, Family, Request, listed
from exactmm.finite.concrete.repair import Repair
from exactmm.finite.concrete.sketches import Plan, Sketch
from exactmm.finite.concrete.surds import approximately
from exactmm.finite.concrete.trials import Reading, Trial
from exactmm.finite.concrete.values import draw_values, nudged
from exactmm.logic.terms import DesignClass

MAX_COST = 400_000  # evaluator steps for one world
MAX_SAMPLES = 1024
ATTEMPTS = 5  # draws for each instance that is wanted


class Refuted(Exception):
    """The search has come upon a counterexample."""

    def __init__(self, sketch: Sketch, reading: Reading) -> None:
        self.sketch, self.reading = sketch, reading


class Search:
    """Its methods raise `Refuted` or `OutOfTime`. Work is counted in steps, never in seconds."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.random = trial, Random(0)
        self.repair = Repair(trial, self.random)
        self.readings: list[Reading] = []
        self._tightest: dict[int, tuple[fmpq, Sketch]] = {}
        self._draws: Counter[int] = Counter()
        self._failures: Counter[tuple[int, Family]] = Counter()

    def survey(self, size: int, count: int, steps: int, *, plain: bool = False) -> None:
        """Try ``count`` instances of this size, or as many as take about that many steps."""
        if size < self.trial.least_size or self.trial.cost(size, 1) > MAX_COST:
            return
        limit, wanted = self.trial.steps + steps, len(self.readings) + count
        first = len(self.readings)
        for attempt in range(ATTEMPTS * count):
            # One instance is worth some trouble even when it is over the allowance.
            spent = self.trial.steps > limit and (len(self.readings) > first or attempt >= ATTEMPTS)
            if spent or len(self.readings) >= wanted:
                return
            self._draw(size, steps // min(count, 2), plain)

    def climb(self, size: int, steps: int) -> None:
        """From the instance where an inequality is tightest, look for tighter ones nearby."""
        limit = self.trial.steps + steps
        while size in self._tightest and self.trial.steps < limit:
            _, sketch = self._tightest[size]
            if not sketch.numbers:
                return
            self.trial.steps += 20
            entry = self.random.choice(list(sketch.numbers))
            value = nudged(sketch.numbers[entry], self.random)
            if value.height_bits() < 40 and (moved := sketch.changed({entry: value})):
                self.attempt(moved)

    def attempt(self, sketch: Sketch) -> bool:
        """Whether the sketch could be made into an instance."""
        found = self.read(sketch)
        if not found:
            return False
        sketch, reading = found
        if not reading.holds:
            raise Refuted(sketch, reading)
        self.readings.append(reading)
        if self.trial.claim.relation.operator != "=":
            size, gap = reading.world.size, _relative_gap(reading)
            if size not in self._tightest or gap <= self._tightest[size][0]:
                self._tightest[size] = gap, sketch
        return True

    def read(self, sketch: Sketch) -> tuple[Sketch, Reading] | None:
        if reading := self.trial.read(sketch.world):
            return sketch, reading
        repaired = self.repair(sketch)
        reading = self.trial.read(repaired.world) if repaired else None
        return (repaired, reading) if repaired and reading else None

    def plans(self, size: int, count: int) -> Iterator[Plan]:
        """Designs with plain probabilities."""
        families = FAMILIES[self.trial.claim.design]
        samples = self._affordable(size, MAX_COST // 20)
        for turn in range(count):
            request = Request(
                self.random, size, self.random.randint(1, size), samples, 2 + turn % 3
            )
            if plan := self.random.choice(families)(request):
                yield plan

    def _draw(self, size: int, steps: int, plain: bool) -> None:
        turn, random = self._draws[size], self.random
        self._draws[size] += 1
        self.trial.steps += 10
        families = FAMILIES[self.trial.claim.design]
        # The first two draws are in general position. Later ones favour the families of designs
        # that have met the hypotheses.
        weights = [1 / (1 + self._failures[size, f] + self._failures[0, f]) ** 2 for f in families]
        order = [families[0]] if turn == 0 else random.choices(families, weights)
        for family in (*order, *families[1:]):
            if plan := self._plan(family, size, turn, steps, plain):
                break
        else:
            return
        general = turn < 2 and not plain
        values = draw_values(self.trial.entries(size), random, general=general, plain=plain)
        sketch = Sketch.of(plan, values)
        if not sketch or self.trial.cost(size, len(sketch.design.probabilities)) > MAX_COST:
            return
        if self.attempt(sketch):
            self._failures[size, family] = self._failures[0, family] = 0
        else:
            self._failures.update([(size, family), (0, family)])

    def _plan(self, family: Family, size: int, turn: int, steps: int, plain: bool) -> Plan | None:
        if not self.trial.uses_design:
            return listed(size, {(1 << size) - 1: 1})
        # Every sample size in turn, from the middle outwards, and the census last.
        sizes = sorted(range(1, size + 1), key=lambda n: (n == size, abs(2 * n - size - 1)))
        n, samples = sizes[turn % size], self._affordable(size, steps)
        if self.trial.claim.design in (DesignClass.SRS, DesignClass.BERNOULLI):
            samples = self._affordable(size, MAX_COST)  # these have no smaller members
            fitting = [k for k in sizes if comb(size, k) <= samples]
            n = fitting[turn % len(fitting)]
        elif turn % 4 == 3:
            samples = self._affordable(size, 8 * steps)
        grain = self.random.randint(2, 4) if plain else 9
        return family(Request(self.random, size, n, samples, grain))

    def _affordable(self, size: int, steps: int) -> int:
        """How many samples a design may have, for its evaluation to take that many steps."""
        fixed = self.trial.cost(size, 0)
        each = self.trial.cost(size, 1) - fixed
        return max(8, min(MAX_SAMPLES, (steps - fixed) // each))


def _relative_gap(reading: Reading) -> fmpq:
    a, b = approximately(reading.left), approximately(reading.right)
    # Where the sides are equal, an inequality is tight but gives no direction to move in.
    return abs(a - b) / (abs(a) + abs(b) if a and b else 1 + abs(a - b)) if a != b else fmpq(1)
