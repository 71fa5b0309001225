"""One claim, tried in one world after another."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations, product
from math import perm, prod
from random import Random

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.boxes import grid
from exactmm.finite.concrete.evaluator import COMPARISONS, Evaluator, Place, Scene
from exactmm.finite.concrete.surds import Real, Surd, Undefined
from exactmm.finite.concrete.worlds import Entry, World, members
from exactmm.finite.findings import Instance
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim

MAX_NAMED_UNIT = 12
MAX_CHOICES = 120  # of units for the free indices, in one world


@dataclass(frozen=True)
class Reading:
    """The two sides of a claim at one choice of its free units, sample and signs."""

    world: World
    place: Place
    left: Real
    right: Real
    holds: bool


class Trial:
    """A claim made ready for evaluation. Its hypotheses and sides must pass `can_evaluate`."""

    def __init__(self, claim: Claim, budget: Budget) -> None:
        self.claim, self.budget = claim, budget
        self.evaluator = Evaluator()
        self.steps = 0  # a measure of the work done that is the same on every machine
        whole = t.And((claim.formula, *claim.hypotheses))
        self.nodes = list(whole.walk())
        self.uses_design = t.DESIGN in whole.free
        symbols = (n for n in self.nodes if isinstance(n, t.Symbol) and n.family in whole.free)
        self.families = sorted({(symbol.name, len(symbol.indices)) for symbol in symbols})
        free = t.And((claim.relation, *claim.conditions)).free
        self._random = sorted(v for v in free if v.kind in ("sample", "signs"))
        self.plain_hypotheses = [h for h in claim.hypotheses if not any(map(_is_costly, h.walk()))]
        self._named = _named_units(claim.units)
        self._indices = [t.unit(i) for i in claim.units if t.unit(i) not in self._named]
        self._costs: dict[int, tuple[int, int]] = {}
        self._grids = {
            points.variable: points.steps + 1 for points in map(grid, self.nodes) if points
        }

    @property
    def least_size(self) -> int:
        return max(1, len(self.claim.units), *(unit + 1 for unit in self._named.values()))

    def entries(self, size: int) -> list[Entry]:
        return [
            (name, units)
            for name, arity in self.families
            for units in product(range(size), repeat=arity)
        ]

    def cost(self, size: int, samples: int) -> int:
        """About how many operations `read` takes in a world of this size."""
        if size not in self._costs:
            self._costs[size] = self._cost(size)
        fixed, each = self._costs[size]
        return fixed + each * samples

    def _cost(self, size: int) -> tuple[int, int]:
        """The operations that are done once, and those that are done for each sample."""
        ranges = {"unit": size, "signs": 2**size}
        costs = [sum(size**arity for _, arity in self.families), size]
        for node in (node for node in self.nodes if node.children):
            variables = node.free | {getattr(node, "variable", t.DESIGN)}
            count = prod(ranges.get(v.kind) or self._grids.get(v, 1) ** size for v in variables)
            choices = size ** len(variables.intersection(self._indices))
            count = count * min(choices, MAX_CHOICES) // choices
            costs[t.SAMPLE in variables] += count
            costs[0] += count << size if isinstance(node, t.SampleSum) else 0
        return costs[0], costs[1]

    def places(self, scene: Scene) -> Iterator[Place]:
        """Each choice of distinct units, or many of them; with every possible sample and signs."""
        others, count = self._unnamed_units(scene), len(self._indices)
        choices: Iterable[Sequence[int]] = permutations(others, count)
        if perm(len(others), count) > MAX_CHOICES:
            random = Random(0)
            choices = [others[:count], *(random.sample(others, count) for _ in range(MAX_CHOICES))]
        for units in choices:
            for draws in product(*map(scene.range, self._random)):
                yield self._place((*units, *draws))

    def random_place(self, scene: Scene, random: Random) -> Place:
        units = random.sample(self._unnamed_units(scene), len(self._indices))
        return self._place((*units, *(random.choice(scene.range(v)) for v in self._random)))

    def _unnamed_units(self, scene: Scene) -> list[int]:
        return [i for i in range(scene.world.size) if i not in self._named.values()]

    def _place(self, values: tuple[int, ...]) -> Place:
        return self._named | dict(zip((*self._indices, *self._random), values, strict=True))

    def read(self, world: World) -> Reading | None:
        """A place where the claim fails, or else the one where its sides are closest.

        None if the world is no instance: it misses a hypothesis, or a value is undefined.
        """
        claim, scene, function = self.claim, Scene(world, self.budget), self.evaluator.function
        left, right = function(claim.relation.left), function(claim.relation.right)
        applies, compare = function(t.And(claim.conditions)), COMPARISONS[claim.relation.operator]
        closest, gap = None, None
        self.budget.check()
        try:
            if self.uses_design and not world.design.belongs_to(claim.design):
                return None
            if not all(function(hypothesis)(scene, {}) for hypothesis in claim.hypotheses):
                return None
            for place in self.places(scene):
                if applies(scene, place):
                    a, b = left(scene, place), right(scene, place)
                    if not compare(a, b):
                        return Reading(world, place, a, b, holds=False)
                    if gap is None or (abs(a - b), a == 0) < gap:
                        closest, gap = Reading(world, place, a, b, holds=True), (abs(a - b), a == 0)
        except Undefined:
            return None
        finally:
            self.steps += 10 + len(scene.known)
        return closest

    def is_proper(self, reading: Reading) -> bool:
        """Most false formulas hold for a census, or for a single unit."""
        world = reading.world
        return world.size > 1 and not (self.uses_design and world.design.is_census)

    def instance(self, reading: Reading) -> Instance:
        world, place = reading.world, reading.place
        samples = sorted(world.design.probabilities, key=lambda s: (s.bit_count(), members(s)))
        return Instance(
            size=world.size,
            design={_numbered(s): _fraction(world.design.probabilities[s]) for s in samples},
            uses_design=self.uses_design,
            values={
                t.Symbol(name, tuple(str(i + 1) for i in units)): _fraction(
                    world.values[name, units]
                )
                for name, units in self.entries(world.size)
            },
            units={index: place[t.unit(index)] + 1 for index in self.claim.units},
            sample=_numbered(place[t.SAMPLE]) if t.SAMPLE in place else None,
            signs={
                name: tuple(-1 if mask >> i & 1 else 1 for i in range(world.size))
                for (kind, name), mask in place.items()
                if kind == "signs"
            },
            left=reading.left if isinstance(reading.left, Surd) else _fraction(reading.left),
            right=reading.right if isinstance(reading.right, Surd) else _fraction(reading.right),
        )


def _is_costly(node: t.Node) -> bool:
    return isinstance(node, t.Expect | t.SampleSum) or grid(node) is not None


def _named_units(indices: tuple[str, ...]) -> Place:
    """An index that is a numeral stands for that unit."""
    numerals = {str(k + 1): k for k in range(MAX_NAMED_UNIT)}
    return {t.unit(index): numerals[index] for index in indices if index in numerals}


def _numbered(sample: int) -> tuple[int, ...]:
    return tuple(i + 1 for i in members(sample))


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
