"""Random shapes, and random designs of a given shape."""

from collections.abc import Sequence
from dataclasses import replace
from math import comb, perm, prod
from random import Random

from exactmm.finite.concrete.candidates import Recipe
from exactmm.finite.concrete.recipes import MAKERS, Maker, Request, census
from exactmm.finite.concrete.trials import Trial
from exactmm.finite.shapes import (
    DRAWS,
    ELEMENTS,
    FIXED_SIZE,
    GROUP_DRAWS,
    Shape,
    Structure,
    in_order,
)
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass

MOST_DRAWS = 5
GROUP_SAMPLES = 32
# These classes have just one design of each shape, or none with fewer samples.
_RIGID = (DesignClass.SRS, DesignClass.BERNOULLI, *WITH_REPLACEMENT)


def draw_shape(
    trial: Trial, random: Random, size: int, turn: int, outcomes: int, *, plain: bool
) -> Shape:
    """A shape with ``size`` units, or members of an unknown bound, and about so many outcomes.

    The first turns give unequal groups, of which at least two elements are sampled.
    """
    structure = trial.structure
    units = size if structure.has_units else 1
    sizes = _sample_sizes(structure.design, units)
    if structure.design in _RIGID:
        fitting = [
            n
            for n in sizes
            if _outcomes(structure.design, units, n, in_order(trial.whole, DRAWS)) <= outcomes
        ]
        sizes = fitting or [1]
    shape = Shape(units, sizes[turn % len(sizes)])
    if structure.within:
        left = outcomes // _outcomes(structure.design, units, shape.n, in_order(trial.whole, DRAWS))
        shape = replace(shape, groups=_groups(trial, random, shape, turn, left, plain))
    for kind in structure.bounds:
        least = trial.places.least(kind)
        usual = max(least, size if len(kind) == 1 else min(size, 2))
        low, high = (usual, usual + (len(kind) > 1)) if turn < 2 else (least, usual + 1)
        exact = len(kind) == 1 and not structure.has_units and kind == structure.bounds[0]
        counts = {
            (kind, group): usual if exact else random.randint(low, high)
            for group in shape.members(kind[:-1])
        }
        shape = replace(shape, bounds={**shape.bounds, **counts})
    return shape


def _sample_sizes(kind: DesignClass, size: int) -> list[int]:
    """Every sample size, from the middle outwards, and the census last."""
    if kind in WITH_REPLACEMENT:
        return [2, 3, 1, *range(4, MOST_DRAWS + 1)]
    if kind in (DesignClass.ALL, DesignClass.ONE):
        return [size if kind == DesignClass.ALL else 1]
    return sorted(range(1, size + 1), key=lambda n: (n == size, abs(2 * n - size - 1)))


def _outcomes(kind: DesignClass, size: int, n: int, ordered: bool) -> int:
    """Of the most general design of a class."""
    if kind in WITH_REPLACEMENT:
        return int(size**n) if ordered else sum(comb(size, k + 1) for k in range(n))
    return (perm if ordered else comb)(size, n) if kind in FIXED_SIZE else 1 << size


def _groups(
    trial: Trial, random: Random, shape: Shape, turn: int, outcomes: int, plain: bool
) -> tuple[Shape, ...]:
    structure, count = trial.structure, shape.size
    kind, style = structure.within or DesignClass.ALL, 0 if turn < 2 else random.random()
    least = max(map(trial.places.least, (ELEMENTS, GROUP_DRAWS)))

    def group(largest: int) -> Shape:
        if plain or style > 0.6:
            size = max(least, random.randint(1, min(largest, 3) if plain else largest))
            return Shape(size, random.randint(1, size))
        if style > 0.4:  # proportional allocation
            multiple = random.randint(1, min(2, largest // 2))
            return Shape(multiple * rate[0], multiple * rate[1])
        size = max(least, random.randint(min(3, largest), largest))
        return Shape(size, random.randint(min(2, size), max(size - 1, min(2, size))))

    rate = random.choice(((2, 1), (3, 2), (3, 1), (4, 2)))
    for largest in (5, 4, 4, 3, 3, 2):
        groups = [group(largest) for _ in range(count)]
        groups = fitted(structure, groups[:1] * count if 0.3 < style <= 0.4 else groups)
        each = sorted(
            _outcomes(kind, x.size, x.n, in_order(trial.whole, GROUP_DRAWS)) for x in groups
        )
        if not trial.subsamples or prod(each[-shape.n :]) <= max(outcomes, 12):
            break
    return tuple(groups)


def fitted(structure: Structure, groups: Sequence[Shape]) -> list[Shape]:
    """The groups, made as equal as the layout says, and with a sample size that the class has."""
    layout, kind = structure.layout, structure.within
    if layout.equal_sizes or (
        layout.equal_samples and kind not in (DesignClass.SRS, *WITH_REPLACEMENT)
    ):
        groups = [Shape(groups[0].size, min(x.n, groups[0].size)) for x in groups]
    if layout.equal_samples:
        groups = [Shape(x.size, min(each.n for each in groups)) for x in groups]
    if kind == DesignClass.ALL or not structure.uses_design:
        return [Shape(x.size, x.size) for x in groups]
    return list(groups)


def draw_recipe(
    structure: Structure, shape: Shape, maker: Maker, request: Request
) -> Recipe | None:
    """A design of this shape, with the units selected as ``maker`` does for the request."""
    if (outer := maker(request)) is None:
        return None
    makers = MAKERS[structure.within] if structure.within and structure.uses_design else (census,)
    inner: list[Recipe] = []
    for g, group in enumerate(shape.groups):
        if g and structure.layout.equal_samples and group == shape.groups[0]:
            inner.append(inner[0])
            continue
        n = group.n or request.random.randint(1, group.size)
        own = replace(request, size=group.size, n=n, samples=GROUP_SAMPLES)
        order = makers if request.general else (request.random.choice(makers), *makers)
        if (recipe := next(filter(None, (each(own) for each in order)), None)) is None:
            return None
        inner.append(recipe)
    return outer.around(inner, shape)
