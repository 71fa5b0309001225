"""A quick guess at whether a claim holds, from a few fixed worlds. Nothing here is trusted.

The claims that are screened one after another share most of their terms, and so most of the work.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from math import inf

from exactmm.budget import Budget
from exactmm.finite.boxes import can_evaluate
from exactmm.finite.concrete.evaluator import COMPARISONS, function
from exactmm.finite.concrete.gallery import gallery
from exactmm.finite.concrete.instances import instance
from exactmm.finite.concrete.places import Places
from exactmm.finite.concrete.ranges import Scene
from exactmm.finite.concrete.surds import NoValue
from exactmm.finite.concrete.trials import Trial, outcomes
from exactmm.finite.concrete.worlds import World
from exactmm.finite.findings import Instance
from exactmm.finite.shapes import UNITS, Structure, mentions
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim

WORLDS, WORLDS_FOR_A_BOUND = 3, 8
MOST_PLACES = 8  # in one world
MOST_OUTCOMES = 130  # of a world that is tried although another has answered
MOST_STEPS = 30_000  # for one claim in one world
MOST_KEPT = 60_000  # values of one world


def screen(claim: Claim) -> bool | None:
    """Whether the claim holds in a few general worlds; None if it has a value in none of them.

    >>> from exactmm.logic.terms import DesignClass, Inclusion, Relation
    >>> pi = Relation(Inclusion(("i", "j")), "=", Inclusion(("i",)) * Inclusion(("j",)))
    >>> screen(Claim(pi)), screen(Claim(pi, design=DesignClass.POISSON))
    (False, True)
    """
    claim, scenes = _prepared(claim)
    wanted = WORLDS if claim.relation.operator == "=" else WORLDS_FOR_A_BOUND
    places, answer = Places(claim), None
    for scene in islice(scenes, wanted):
        if answer and outcomes(scene.design, claim.relation) > MOST_OUTCOMES:
            continue
        if (held := _holds(claim, places, scene)) is False:
            return False
        answer = answer or held
    return answer


def general_instances(claim: Claim) -> list[Instance]:
    """The claim's sides in the worlds that `screen` tries an equation in; where it fails, if so."""
    claim, scenes = _prepared(claim)
    worlds = [World(scene.design, scene.values) for scene in islice(scenes, WORLDS)]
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
    return claim, gallery(replace(structure, kinds=kinds, uses_design=True), claim.hypotheses)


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
