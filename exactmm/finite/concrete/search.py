"""A seeded search through exact instances of a claim."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import comb
from random import Random

from flint import fmpq

from exactmm.finite.concrete.extremes import extremes
from exactmm.finite.concrete.plans import FAMILIES, Family, Request, census
from exactmm.finite.concrete.repair import Repair
from exactmm.finite.concrete.sketches import Plan, Sketch
from exactmm.finite.concrete.surds import approximately
from exactmm.finite.concrete.trials import Reading, Trial
from exactmm.finite.concrete.values import draw_values, nudged
from exactmm.logic.terms import DesignClass

MAX_COST = 400_000  # evaluator steps for one world
OVERDRAFT = 8  # how far one world may exceed the steps allowed for a survey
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
        self._waste: Counter[Family] = Counter()

    def survey(self, size: int, count: int, steps: int, *, plain: bool = False) -> None:
        """Try ``count`` instances of this size, or as many as take about that many steps."""
        ceiling = min(MAX_COST, OVERDRAFT * steps)
        if size < self.trial.least_size or self.trial.cost(size, 1) > ceiling:
            return
        start, first = self.trial.steps, len(self.readings)
        for _ in range(ATTEMPTS * count):
            # The first instance is worth some more trouble.
            found = len(self.readings) - first
            if found >= count or self.trial.steps - start > steps * (1 if found else 2):
                return
            self._draw(size, steps // min(count, 3), ceiling, plain)

    def sweep(self, size: int, steps: int) -> None:
        """Try the extreme worlds that meet the hypotheses as they stand, each in so many steps."""
        trial = self.trial
        if size < trial.least_size or trial.cost(size, 1) > steps:
            return
        for sketch in extremes(size, trial.entries(size), designs=trial.uses_design):
            if trial.cost(size, len(sketch.design.probabilities)) <= steps:
                reading = trial.read(sketch.world)
                if reading and not reading.holds:
                    raise Refuted(sketch, reading)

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

    def _draw(self, size: int, steps: int, ceiling: int, plain: bool) -> None:
        turn, before = self._draws[size], self.trial.steps
        self._draws[size] += 1
        self.trial.steps += 10 + size
        for family in self._families(turn):
            if plan := family(self._request(size, turn, steps, ceiling, plain)):
                break
        else:
            return
        general = turn < 2 and not plain
        values = draw_values(self.trial.entries(size), self.random, general=general, plain=plain)
        sketch = Sketch.of(plan, values)
        if sketch and self.trial.cost(size, len(sketch.design.probabilities)) <= ceiling:
            if self.attempt(sketch):
                self._waste[family] //= 2
            else:
                self._waste[family] += 100 + self.trial.steps - before

    def _families(self, turn: int) -> Sequence[Family]:
        """The most general at first; later, those that have wasted least on unmet hypotheses."""
        families = FAMILIES[self.trial.claim.design]
        if not self.trial.uses_design or (turn == 2 and self.trial.claim.relation.operator != "="):
            return [census]
        if turn == 0 and not self._waste[families[0]]:
            return families
        weights = [1 / (100 + self._waste[family]) ** 2 for family in families]
        return [*self.random.choices(families, weights, k=3), *families]

    def _request(self, size: int, turn: int, steps: int, ceiling: int, plain: bool) -> Request:
        # Every sample size in turn, from the middle outwards, and the census last.
        sizes = sorted(range(1, size + 1), key=lambda n: (n == size, abs(2 * n - size - 1)))
        samples = self._affordable(size, ceiling if turn % 8 == 5 else steps)
        if self.trial.claim.design in (DesignClass.SRS, DesignClass.BERNOULLI):
            samples = self._affordable(size, ceiling)  # these have no smaller members
            sizes = [n for n in sizes if comb(size, n) <= samples]
        grain = self.random.randint(2, 4) if plain else 9
        return Request(self.random, size, sizes[turn % len(sizes)], samples, grain)

    def _affordable(self, size: int, steps: int) -> int:
        """How many samples a design may have, for its evaluation to take that many steps."""
        fixed = self.trial.cost(size, 0)
        each = self.trial.cost(size, 1) - fixed
        return max(8, min(MAX_SAMPLES, (steps - fixed) // each))


def _relative_gap(reading: Reading) -> fmpq:
    a, b = approximately(reading.left), approximately(reading.right)
    # Where the sides are equal, an inequality is tight but gives no direction to move in.
    return abs(a - b) / (abs(a) + abs(b) if a and b else 1 + abs(a - b)) if a != b else fmpq(1)
