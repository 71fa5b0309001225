"""Fixed, small worlds of a setting, each kept with all that has been computed in it.

They are general: no census, no equal sizes and no ties, unless the setting or a hypothesis asks
for them. A symbol that no hypothesis mentions gets its values when they are first needed.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from math import inf
from random import Random
from zlib import crc32

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.concrete.candidates import Candidate, Recipe
from exactmm.finite.concrete.drawing import draw_recipe, fitted
from exactmm.finite.concrete.ranges import Scene
from exactmm.finite.concrete.recipes import MAKERS, Request
from exactmm.finite.concrete.search import Search
from exactmm.finite.concrete.selections import Selection
from exactmm.finite.concrete.trials import Trial
from exactmm.finite.concrete.worlds import Entry, Values, World
from exactmm.finite.shapes import FIXED_SIZE, Shape, Structure, sizes_in
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass

FEW = 3  # with fewer general worlds than this, dull ones are taken too
MOST_STEPS = 60_000  # to meet one set of hypotheses

# Sizes and sample sizes, the most general first. The later ones meet the usual hypotheses.
_FIXED = ((5, 2), (4, 3), (6, 4), (4, 2), (6, 2), (3, 1), (3, 2), (7, 3), (10, 2), (2, 1))
_DRAWN = ((3, 2), (5, 2), (4, 3), (2, 3), (3, 3), (3, 1), (2, 2), (2, 1))
_RANDOM = ((3, 2), (4, 2), (3, 1), (4, 3), (2, 1), (3, 2), (4, 2), (5, 2))
# How many groups are sampled, and then each group. If all are sampled, the last is left out.
_GROUPED = (
    (2, ((4, 3), (3, 2), (2, 2))),
    (3, ((3, 2), (4, 2), (2, 2), (3, 3))),
    (2, ((5, 3), (4, 2), (3, 2))),
    (2, ((4, 2), (2, 1), (2, 1))),  # in proportion
    (2, ((3, 1), (6, 2), (3, 1))),
    (2, ((3, 2), (6, 4), (3, 2))),
    (2, ((4, 2), (6, 3), (4, 2))),
    (2, ((4, 2), (4, 3), (4, 2))),  # of equal sizes
    (2, ((4, 2), (4, 2), (4, 2))),
    (3, ((3, 2), (3, 2), (3, 2), (3, 2))),
    (2, ((3, 1), (2, 1), (4, 1))),
    (1, ((3, 2), (4, 2), (2, 2))),
)


class Gallery:
    """The worlds of one setting that meet some hypotheses, each made when it is first needed."""

    def __init__(self, structure: Structure, hypotheses: tuple[t.Formula, ...]) -> None:
        self._made: list[Scene] = []
        self._rest = (Scene(world, Budget(inf)) for world in _worlds(structure, hypotheses))

    def __iter__(self) -> Iterator[Scene]:
        yield from self._made
        for scene in self._rest:
            self._made.append(scene)
            yield scene


gallery = lru_cache(maxsize=48)(Gallery)


def _worlds(structure: Structure, hypotheses: tuple[t.Formula, ...]) -> Iterator[World]:
    sizes = t.Add(tuple(sizes_in(structure)))
    claim = Claim(
        t.Relation(sizes, ">", t.ZERO), (), hypotheses, structure.design, structure.layout
    )
    trial = Trial(claim, Budget(inf))
    search, dull, count = Search(trial), [], 0
    for turn, recipe in enumerate(_recipes(structure)):
        if trial.steps > MOST_STEPS:
            break
        value = partial(_value, style=count, seed=turn)
        candidate = Candidate.of(recipe, partial(_entered, trial, value))
        if found := candidate and search.read(candidate):
            world = World(found[0].design, Values(value, found[0].numbers))
            if _is_dull(found[0]):
                dull.append(world)
            else:
                count += 1
                yield world
    yield from dull if count < FEW else ()


def _recipes(structure: Structure) -> Iterator[Recipe]:
    """The first shapes with the most general design of the class, and then all with others."""
    random, makers, shapes = Random(0), MAKERS[structure.design], list(_shapes(structure))
    for turn, shape in enumerate(3 * shapes):
        maker = makers[0 if turn < FEW else turn % len(makers)]
        general = turn < FEW or len(makers) == 1 or turn % 2 == 0
        request = Request(random, shape.size, shape.n, 64, 9, general)
        yield from filter(None, [draw_recipe(structure, shape, maker, request)])


def _shapes(structure: Structure) -> Iterator[Shape]:
    kind, within = structure.design, structure.within
    if within:
        shapes = []
        for n, sizes in _GROUPED:
            groups = [Shape(*each) for each in (sizes[:-1] if kind == DesignClass.ALL else sizes)]
            if within not in FIXED_SIZE:  # these have many more outcomes
                groups = [Shape(max(2, x.size - 1), 2) for x in groups]
            shapes.append(Shape(len(groups), n, tuple(fitted(structure, groups))))
    else:
        table = _DRAWN if kind in WITH_REPLACEMENT else _FIXED if kind in FIXED_SIZE else _RANDOM
        shapes = [Shape(*each) for each in (_RANDOM if kind == DesignClass.ALL else table)]
    for turn, shape in enumerate(shapes):
        shape = replace(shape, n=1) if kind == DesignClass.ONE else shape
        for bound in structure.bounds:
            counts = {
                (bound, group): 2 + (1 + turn + sum(group) + crc32(bound[-1].encode())) % 3
                for group in shape.members(bound[:-1])
            }
            shape = replace(shape, bounds={**shape.bounds, **counts})
        yield shape


def _value(entry: Entry, style: int, seed: int) -> fmpq:
    """Positive in the first two worlds; then of either sign, or between 0 and 1."""
    drawn = Random(f"{entry} {seed}").randrange(1 << 20)
    value = fmpq(2 + drawn % 97, 101 if style % 4 == 3 else 1)
    return -value if style >= 2 and style % 2 == 0 and drawn >> 19 else value


def _entered(trial: Trial, value: Callable[[Entry], fmpq], design: Selection) -> dict[Entry, fmpq]:
    return {entry: value(entry) for entry in trial.entries(design)}


def _is_dull(candidate: Candidate) -> bool:
    """Whether a hypothesis has been met by making all the values of some symbol the same."""
    families: dict[object, list[fmpq]] = {}
    for (family, _), value in candidate.values.items():
        families.setdefault(family, []).append(value)
    return any(len(own) > 1 and all(x == own[0] for x in own) for own in families.values())
