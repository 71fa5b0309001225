"""A quick guess at whether a claim holds, from a few fixed worlds. Nothing here is trusted.

The worlds are general: no census, no equal sizes and no ties, unless the setting or a hypothesis
asks for them. They are kept, with all that was computed in them, since the claims that are
screened one after another share most of their terms.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from math import inf
from random import Random
from zlib import crc32

from flint import fmpq

from exactmm.budget import Budget
from exactmm.finite.boxes import can_evaluate
from exactmm.finite.concrete.candidates import Candidate
from exactmm.finite.concrete.drawing import draw_recipe, fitted
from exactmm.finite.concrete.evaluator import COMPARISONS, function
from exactmm.finite.concrete.instances import instance
from exactmm.finite.concrete.places import Places
from exactmm.finite.concrete.ranges import Scene
from exactmm.finite.concrete.recipes import MAKERS, Request
from exactmm.finite.concrete.search import Search
from exactmm.finite.concrete.selections import Selection
from exactmm.finite.concrete.surds import NoValue
from exactmm.finite.concrete.trials import Trial, outcomes
from exactmm.finite.concrete.worlds import Entry, Values, World
from exactmm.finite.findings import Instance
from exactmm.finite.shapes import FIXED_SIZE, UNITS, Shape, Structure, mentions, sizes_in
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass

WORLDS, WORLDS_FOR_A_BOUND = 3, 8
MOST_PLACES = 8  # in one world
MOST_OUTCOMES = 130  # of a world that is tried although another has answered
MOST_STEPS = 30_000  # for one claim in one world
MOST_KEPT = 60_000  # values of one world
MOST_REPAIR_STEPS = 60_000  # for one set of hypotheses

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


def screen(claim: Claim) -> bool | None:
    """Whether the claim holds in a few general worlds; None if it has a value in none of them.

    >>> from exactmm.logic.terms import Inclusion, Relation
    >>> pi = Relation(Inclusion(("i", "j")), "=", Inclusion(("i",)) * Inclusion(("j",)))
    >>> screen(Claim(pi)), screen(Claim(pi, design=DesignClass.POISSON))
    (False, True)
    """
    claim, gallery = _prepared(claim)
    wanted = WORLDS if claim.relation.operator == "=" else WORLDS_FOR_A_BOUND
    places, answer = Places(claim), None
    for scene in islice(gallery, wanted):
        if answer and outcomes(scene.design, claim.relation) > MOST_OUTCOMES:
            continue
        if (held := _holds(claim, places, scene)) is False:
            return False
        answer = answer or held
    return answer


def general_instances(claim: Claim) -> list[Instance]:
    """The claim's sides in the worlds that `screen` tries an equation in; where it fails, if so."""
    claim, gallery = _prepared(claim)
    worlds = [World(scene.design, scene.values) for scene in islice(gallery, WORLDS)]
    trial = Trial(claim, Budget(inf))
    found = (trial.read(world, MOST_STEPS) for world in worlds)
    return [instance(trial, sides) for sides in found if sides]


def _prepared(claim: Claim) -> tuple[Claim, Iterable[Scene]]:
    """The claim with only the hypotheses that matter, and the worlds that meet them."""
    local = tuple(x for x in claim.conditions if any(map(_is_local, x.free)))
    stated = t.And((claim.relation, *local))
    given = (*claim.hypotheses, *(x for x in claim.conditions if x not in local))
    claim = replace(claim, conditions=local, hypotheses=_relevant(stated, given))
    structure = Structure.of(claim)
    if structure.lacks_draws or not all(map(can_evaluate, (stated, *claim.hypotheses))):
        return claim, ()
    # One set of worlds serves the claims that speak of less.
    kinds = frozenset({UNITS, *structure.kinds})
    return claim, _gallery(replace(structure, kinds=kinds, uses_design=True), claim.hypotheses)


def _is_local(variable: t.Variable) -> bool:
    return variable.kind in ("unit", "sample", "signs")


def _holds(claim: Claim, places: Places, scene: Scene) -> bool | None:
    if len(scene.known) > MOST_KEPT:
        scene.known.clear()
    scene.limit = len(scene.known) + MOST_STEPS
    left, right = function(claim.relation.left), function(claim.relation.right)
    applies, compare = function(t.And(claim.conditions)), COMPARISONS[claim.relation.operator]
    try:
        found = [at for at in islice(places(scene), 20 * MOST_PLACES) if applies(scene, at)]
        some = found[:: len(found) // MOST_PLACES + 1]
        return all(compare(left(scene, at), right(scene, at)) for at in some) if some else None
    except NoValue:
        return None


def _relevant(stated: t.Formula, hypotheses: tuple[t.Formula, ...]) -> tuple[t.Formula, ...]:
    """Those about sizes alone, and those tied to the claim by a chain of symbols and sizes."""
    kept = {each for each in hypotheses if not _symbols(each)}
    known = _handles(stated)
    while more := [x for x in hypotheses if x not in kept and not known.isdisjoint(_handles(x))]:
        kept.update(more)
        known = known.union(*map(_handles, more))
    return tuple(each for each in hypotheses if each in kept)


def _symbols(node: t.Node) -> frozenset[object]:
    return frozenset(x for x in node.free if x.kind in ("real", "vector", "table"))


def _handles(node: t.Node) -> frozenset[object]:
    return _symbols(node) | node.free & {t.DESIGN} | mentions(node) & {t.Size, t.Constant}


class _Gallery:
    """The worlds of one setting that meet some hypotheses, each made when it is first needed."""

    def __init__(self, structure: Structure, hypotheses: tuple[t.Formula, ...]) -> None:
        self._made: list[Scene] = []
        self._rest = (Scene(world, Budget(inf)) for world in _worlds(structure, hypotheses))

    def __iter__(self) -> Iterator[Scene]:
        yield from self._made
        for scene in self._rest:
            self._made.append(scene)
            yield scene


_gallery = lru_cache(maxsize=48)(_Gallery)


def _worlds(structure: Structure, hypotheses: tuple[t.Formula, ...]) -> Iterator[World]:
    sizes = t.Add(tuple(sizes_in(structure)))
    claim = Claim(
        t.Relation(sizes, ">", t.ZERO), (), hypotheses, structure.design, structure.layout
    )
    trial = Trial(claim, Budget(inf))
    search, dull, made = Search(trial), [], list[World]()
    for candidate in _candidates(trial, made.__len__):
        if trial.steps > MOST_REPAIR_STEPS:
            break
        if found := search.read(candidate):
            world = _completed(found[0], len(made))
            if _is_dull(found[0]):
                dull.append(world)
            else:
                made.append(world)
                yield world
    yield from dull if len(made) < WORLDS else ()


def _candidates(trial: Trial, found: Callable[[], int]) -> Iterator[Candidate]:
    """Every shape with the most general design of its class, and then with other designs."""
    structure, random = trial.structure, Random(0)
    makers, shapes = MAKERS[structure.design], list(_shapes(structure))
    for turn in range(3 * len(shapes)):
        shape, general = shapes[turn % len(shapes)], turn < WORLDS or len(makers) == 1
        maker = makers[0 if turn < WORLDS else turn % len(makers)]
        request = Request(random, shape.size, shape.n, 64, 9, general or turn % 2 == 0)
        if recipe := draw_recipe(structure, shape, maker, request):

            def values(design: Selection, turn: int = turn) -> dict[Entry, fmpq]:
                return {x: _value(x, found(), turn) for x in trial.entries(design)}

            yield from filter(None, [Candidate.of(recipe, values)])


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


def _completed(candidate: Candidate, style: int) -> World:
    return World(candidate.design, Values(lambda x: _value(x, style, style), candidate.numbers))


def _is_dull(candidate: Candidate) -> bool:
    """Whether a hypothesis has been met by making all the values of some symbol the same."""
    families: dict[object, list[fmpq]] = {}
    for (family, _), value in candidate.values.items():
        families.setdefault(family, []).append(value)
    return any(len(own) > 1 and all(x == own[0] for x in own) for own in families.values())
