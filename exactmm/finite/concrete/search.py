"""A seeded search through exact instances of a claim."""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random

from flint import fmpq

from exactmm.finite.concrete.candidates import Candidate, Recipe
from exactmm.finite.concrete.drawing import draw_recipe, draw_shape
from exactmm.finite.concrete.extremes import extremes
from exactmm.finite.concrete.recipes import MAKERS, Maker, Request, census
from exactmm.finite.concrete.repair import HypothesisSolver
from exactmm.finite.concrete.selections import Selection
from exactmm.finite.concrete.surds import approximately
from exactmm.finite.concrete.trials import Sides, Trial
from exactmm.finite.concrete.values import allocated, draw_values, nudged
from exactmm.finite.concrete.worlds import Entry, has_blocks
from exactmm.finite.shapes import Shape, mentions
from exactmm.logic import terms as t
from exactmm.logic.terms import DesignClass

MAX_COST = 400_000  # evaluator steps for one world
OVERDRAFT = 8  # how far one world may exceed the steps allowed for a survey
MAX_SAMPLES = 1024
ATTEMPTS = 5  # draws for each instance that is wanted
SWEEP_WORLDS = 12  # a sweep takes the steps of so many of its costliest worlds


class Refuted(Exception):
    """The search has come upon a counterexample."""

    def __init__(self, candidate: Candidate, sides: Sides) -> None:
        self.candidate, self.sides = candidate, sides


class Search:
    """Its methods raise `Refuted` or `OutOfTime`. Work is counted in steps, never in seconds."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.random = trial, Random(0)
        self.repair = HypothesisSolver(trial, self.random)
        self.instances: list[Sides] = []
        self._tightest: dict[int, tuple[fmpq, Candidate]] = {}
        self._draws: Counter[int] = Counter()
        self._waste: Counter[Maker] = Counter()
        equations = (x for x in t.And(trial.claim.hypotheses).walk() if isinstance(x, t.Relation))
        self._has_roots = any(x.operator == "=" and t.Apply in mentions(x) for x in equations)
        numbers = (node.value for node in trial.nodes if isinstance(node, t.Number))
        height = max((max(abs(x.numerator), x.denominator) for x in numbers), default=1)
        # Nearer to 0 than any number that the claim has.
        self._tiny = fmpq(1, 10 ** min(3 + len(str(min(height, 10**40))), 40))

    def survey(self, size: int, count: int, steps: int, *, plain: bool = False) -> None:
        """Try ``count`` instances of this size, or as many as take about that many steps."""
        ceiling = min(MAX_COST, OVERDRAFT * steps * (3 if self.trial.structure.within else 1))
        if size < self.trial.least_size or self.trial.cost(size, 1) > ceiling:
            return
        start, first = self.trial.steps, len(self.instances)
        for _ in range(ATTEMPTS * count):
            # The first instance is worth some more trouble.
            found = len(self.instances) - first
            if found >= count or self.trial.steps - start > steps * (1 if found else 2):
                return
            self._draw(size, steps // min(count, 3), ceiling, plain)

    def every_shape(self, extent: int, steps: int) -> None:
        """Try each shape of this extent once, as far as the steps go."""
        limit, makers = self.trial.steps + steps, self._makers(0)
        for shape in self.trial.structure.shapes(extent):
            if self.trial.steps > limit:
                return
            self.trial.steps += 10 + extent
            request = self._request(shape, MAX_SAMPLES, general=False, plain=True)
            _, recipe = self._recipe(shape, makers, request)
            if recipe and shape.size >= self.trial.least_size:
                self._try(recipe, MAX_COST, general=True, plain=False)

    def sweep(self, size: int, steps: int) -> None:
        """Try the extreme worlds of this size, each in at most so many steps."""
        trial, limit = self.trial, self.trial.steps + SWEEP_WORLDS * steps
        for candidate in extremes(trial, size, self._tiny) if size >= trial.least_size else ():
            design = candidate.design
            if trial.steps > limit:
                return
            if has_blocks(design) or trial.cost_in(design) <= steps:
                found = self.read(candidate, steps)
                if found and not found[1].holds:
                    raise Refuted(*found)

    def climb(self, size: int, steps: int) -> None:
        """From the instance where an inequality is tightest, look for tighter ones nearby."""
        limit = self.trial.steps + steps
        while size in self._tightest and self.trial.steps < limit:
            _, candidate = self._tightest[size]
            if not candidate.numbers:
                return
            self.trial.steps += 20
            entry = self.random.choice(list(candidate.numbers))
            value = nudged(candidate.numbers[entry], self.random)
            if value.height_bits() < 40 and (moved := candidate.changed({entry: value})):
                self.attempt(moved)

    def attempt(self, candidate: Candidate) -> bool:
        """Whether the candidate could be made into an instance."""
        found = self.read(candidate)
        if not found:
            return False
        candidate, sides = found
        if not sides.holds:
            raise Refuted(candidate, sides)
        self.instances.append(sides)
        if self.trial.claim.relation.operator != "=":
            design, gap = candidate.design, _relative_gap(sides)
            size = design.size if self.trial.structure.has_units else design.extent
            if size not in self._tightest or gap <= self._tightest[size][0]:
                self._tightest[size] = gap, candidate
        return True

    def read(
        self, candidate: Candidate, limit: int = 2 * MAX_COST
    ) -> tuple[Candidate, Sides] | None:
        """The candidate, adjusted if need be to meet the hypotheses, and the sides in it."""
        for adjusted in self._adjustments(candidate):
            if adjusted and (sides := self.trial.read(adjusted.world, limit)):
                return adjusted, sides
        return None

    def _adjustments(self, candidate: Candidate) -> Iterator[Candidate | None]:
        yield candidate
        claim = self.trial.claim
        if self._has_roots and not has_blocks(candidate.design):
            values = allocated(candidate.design, list(candidate.values), self.random)
            if values and (optimal := candidate.changed(values)):
                yield optimal
                yield self.repair(optimal, keep=frozenset(values))
                if self.random.random() < 0.9:  # a root of other values is seldom rational
                    return
        if claim.hypotheses or claim.conditions:
            yield self.repair(candidate)

    def plain_recipes(self, shape: Shape, count: int) -> Iterator[Recipe]:
        """Designs with plain probabilities, on the members of this shape."""
        structure = self.trial.structure
        samples = self._affordable(shape.size, MAX_COST // 20)
        for turn in range(count):
            n = shape.n if shape.groups and shape.n else self.random.randint(1, shape.size)
            request = Request(self.random, shape.size, n, samples, 2 + turn % 3)
            maker = self.random.choice(MAKERS[structure.design])
            if recipe := draw_recipe(structure, shape, maker, request):
                yield recipe

    def _draw(self, size: int, steps: int, ceiling: int, plain: bool) -> None:
        trial, turn, before = self.trial, self._draws[size], self.trial.steps
        self._draws[size] += 1
        trial.steps += 10 + size
        rigid = len(MAKERS[trial.claim.design]) == 1 and trial.claim.design != DesignClass.POISSON
        samples = self._affordable(size, ceiling if turn % 8 == 5 or rigid else steps)
        shape = draw_shape(trial, self.random, size, turn, samples, plain=plain)
        general = turn < 2 and not plain
        request = self._request(shape, samples, general=general, plain=plain)
        maker, recipe = self._recipe(shape, self._makers(turn), request)
        if recipe and (met := self._try(recipe, ceiling, general=general, plain=plain)) is not None:
            waste = self._waste[maker]
            self._waste[maker] = waste // 2 if met else waste + 100 + trial.steps - before

    def _request(self, shape: Shape, samples: int, *, general: bool, plain: bool) -> Request:
        n = shape.n or self.random.randint(1, shape.size)
        grain = self.random.randint(2, 4) if plain else 9
        return Request(self.random, shape.size, n, samples, grain, general)

    def _recipe(
        self, shape: Shape, makers: Sequence[Maker], request: Request
    ) -> tuple[Maker, Recipe | None]:
        """From the first of these makers that has one."""
        made = ((x, draw_recipe(self.trial.structure, shape, x, request)) for x in makers)
        return next((each for each in made if each[1]), (census, None))

    def _try(self, recipe: Recipe, ceiling: int, *, general: bool, plain: bool) -> bool | None:
        """Whether random values make it an instance; None if it is too costly to tell."""

        def values(design: Selection) -> dict[Entry, fmpq]:
            return draw_values(
                self.trial.entries(design), self.random, general=general, plain=plain
            )

        candidate = Candidate.of(recipe, values)
        if candidate is None or self.trial.cost_in(candidate.design) > ceiling:
            return None
        return self.attempt(candidate)

    def _makers(self, turn: int) -> Sequence[Maker]:
        """The most general at first; later, those that have wasted least on unmet hypotheses."""
        claim = self.trial.claim
        makers = MAKERS[claim.design]
        if not self.trial.structure.uses_design or (turn == 2 and claim.relation.operator != "="):
            return [census]
        if turn == 0 and not self._waste[makers[0]]:
            return makers
        weights = [1 / (100 + self._waste[maker]) ** 2 for maker in makers]
        return [*self.random.choices(makers, weights, k=3), *makers]

    def _affordable(self, size: int, steps: int) -> int:
        """How many outcomes a design may have, for its evaluation to take that many steps."""
        fixed = self.trial.cost(size, 0)
        each = self.trial.cost(size, 1) - fixed
        return max(8, min(MAX_SAMPLES, (steps - fixed) // each))


def _relative_gap(sides: Sides) -> fmpq:
    a, b = approximately(sides.left), approximately(sides.right)
    # Where the sides are equal, an inequality is tight but gives no direction to move in.
    return abs(a - b) / (abs(a) + abs(b) if a and b else 1 + abs(a - b)) if a != b else fmpq(1)
