"""One claim, tried in one world after another."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod

from exactmm.budget import Budget
from exactmm.finite.boxes import grid
from exactmm.finite.concrete.evaluator import COMPARISONS, function
from exactmm.finite.concrete.places import MAX_CHOICES, Places
from exactmm.finite.concrete.ranges import Place, Scene
from exactmm.finite.concrete.selections import Selection
from exactmm.finite.concrete.surds import NoValue, Real
from exactmm.finite.concrete.worlds import Entry, Family, World, entries, fits, has_blocks
from exactmm.finite.shapes import DRAWS, GROUP_DRAWS, UNITS, Structure, in_order, kind_of, mentions
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.settings import DesignClass

MAX_STEPS = 800_000  # of the evaluator, in one world


@dataclass(frozen=True)
class Sides:
    """The two sides of a claim at one choice of its free indices, samples and signs."""

    world: World
    place: Place
    left: Real
    right: Real
    holds: bool


class Trial:
    """A claim made ready for evaluation. Its hypotheses and sides must pass `can_evaluate`."""

    def __init__(self, claim: Claim, budget: Budget) -> None:
        self.claim, self.budget = claim, budget
        self.structure, self.places = Structure.of(claim), Places(claim)
        self.least_size = self.places.least(UNITS)
        self.steps = 0  # a measure of the work done that is the same on every machine
        self.whole = whole = t.And((claim.formula, *claim.hypotheses))
        self.nodes, self.mentions = list(whole.walk()), mentions(whole)
        symbols = (n for n in self.nodes if isinstance(n, t.Symbol) and n.family in whole.free)
        self.families = sorted(set(map(Family.of, symbols)))
        self.plain_hypotheses = [h for h in claim.hypotheses if not any(map(_is_costly, h.walk()))]
        self._costs: dict[tuple[int, int], tuple[int, int]] = {}
        self._grids = {
            points.variable: points.steps + 1 for points in map(grid, self.nodes) if points
        }
        self.subsamples = t.SUBSAMPLE in self.mentions

    def entries(self, design: Selection) -> list[Entry]:
        return entries(design, self.families)

    def cost_in(self, design: Selection) -> int:
        """About how many operations `read` takes with this design, if it has no blocks."""
        others = [*(x.size for x in design.groups), *design.bounds.values()]
        width = max([1, *others, design.n * (DRAWS in self.mentions)])
        return self.cost(design.size, outcomes(design, self.whole), width)

    def cost(self, size: int, outcomes: int, width: int = 2) -> int:
        """The same for so many units and outcomes, if every other sort has ``width`` members."""
        if (size, width) not in self._costs:
            self._costs[size, width] = self._cost(size, width)
        fixed, each = self._costs[size, width]
        return fixed + each * outcomes

    def _cost(self, size: int, width: int) -> tuple[int, int]:
        """The operations that are done once, and those that are done for each outcome."""

        def count(variable: t.Variable) -> int:
            if variable.kind == "unit":
                return size if kind_of(variable.name) == UNITS else width
            return int((2 if variable.kind == "signs" else self._grids.get(variable, 1)) ** size)

        free = {over.variable for over in self.places.indices}
        costs = [sum(prod(size if k == UNITS else width for k in x.levels) for x in self.families)]
        costs.append(size)
        for node in (node for node in self.nodes if node.children):
            variables = node.free | {getattr(node, "variable", t.DESIGN)}
            choices = prod(map(count, variables & free))
            work = prod(map(count, variables - free)) * min(choices, MAX_CHOICES)
            # What lies within one group sees only a few of the joint outcomes.
            local = t.SAMPLE not in variables and bool(node.units)
            costs[t.SAMPLE in variables or (t.SUBSAMPLE in variables and not local)] += work
            costs[0] += work << size if isinstance(node, t.SampleSum) else 0
            costs[0] += work * width if t.SUBSAMPLE in variables and local else 0
        return costs[0], costs[1]

    def admits(self, design: Selection) -> bool:
        """Whether the claim speaks of this design, and the evaluator may rely on its blocks."""
        if has_blocks(design) and (self._grids or t.Drawn in self.mentions):
            return False
        if design.blocks and self.subsamples and not all(x.is_census for x in design.groups):
            return False
        return not self.structure.lacks_draws and fits(design, self.structure)

    def read(self, world: World, limit: int = MAX_STEPS) -> Sides | None:
        """A place where the claim fails, or else the one where its sides are closest.

        None if the world is no instance: it misses a hypothesis, or a value is undefined or would
        take more than ``limit`` steps.
        """
        scene = Scene(world, self.budget, limit)
        closest, gap = None, None
        self.budget.check()
        try:
            for sides in self.everywhere(world, scene):
                if not sides.holds:
                    return sides
                own = (abs(sides.left - sides.right), sides.left == 0)
                closest, gap = (sides, own) if gap is None or own < gap else (closest, gap)
        except NoValue:
            return None
        finally:
            self.steps += 10 + len(scene.known)
        return closest

    def everywhere(self, world: World, scene: Scene) -> Iterator[Sides]:
        """The sides at each place that meets the conditions, if the world meets the hypotheses."""
        claim, relation = self.claim, self.claim.relation
        left, right = function(relation.left), function(relation.right)
        applies, compare = function(t.And(claim.conditions)), COMPARISONS[relation.operator]
        if self.admits(world.design) and all(function(h)(scene, {}) for h in claim.hypotheses):
            for place in self.places(scene):
                if applies(scene, place):
                    a, b = left(scene, place), right(scene, place)
                    yield Sides(world, place, a, b, compare(a, b))

    def is_proper(self, sides: Sides) -> bool:
        """Most false formulas hold for a census at either level, or for a single member."""
        design, structure = sides.world.design, self.structure
        counts = [count for (_, group), count in design.bounds.items() if not group]
        if min([*counts, design.size if structure.has_units else 2]) < 2:
            return False
        levels = ((structure.design, [design]), (structure.within, design.groups))
        return not structure.uses_design or not any(
            kind not in (None, DesignClass.ALL) and all(x.is_census for x in selections)
            for kind, selections in levels
        )


def outcomes(design: Selection, tree: t.Node) -> int:
    """About how many joint outcomes of the selections an expectation in this tree runs through."""
    count = design.outcome_count(in_order=in_order(tree, DRAWS))
    if t.SUBSAMPLE not in mentions(tree):
        return count
    inner = sorted(x.outcome_count(in_order=in_order(tree, GROUP_DRAWS)) for x in design.groups)
    return count * prod(inner[-1:] * design.n if in_order(tree, DRAWS) else inner[-design.n :])


def _is_costly(node: t.Node) -> bool:
    return isinstance(node, t.Expect | t.SampleSum) or grid(node) is not None
