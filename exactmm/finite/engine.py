"""The questions that the finite engine answers about a claim. None of them raises `OutOfTime`."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from exactmm.budget import Budget, OutOfTime
from exactmm.finite.boxes import obstacle
from exactmm.finite.concrete.evaluator import MAX_BITS
from exactmm.finite.concrete.stages import StagedSearch
from exactmm.finite.findings import Examination
from exactmm.finite.shapes import Structure
from exactmm.finite.symbolic.verification import Verification
from exactmm.logic.claims import Claim
from exactmm.logic.sorts import sort_of
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import And, Procedure

# A claim that is verified this far stays verified, and says how far, if a larger N is out of reach.
SUFFICIENT_N = 4
GROUPED_EXTRA = 2  # more than `max_n`, for the elements of all groups together
FEWEST_INSTANCES = 20  # for a search that was cut short to count as a test
_HAS_A_VALUE = f"gives it a value of at most {MAX_BITS:,} bits"

# A claim with each estimator in place of its arbitrary one, by that estimator's position.
Versions = Mapping[int | None, Claim]


def examine(
    claim: Claim,
    *,
    max_n: int,
    budget: Budget,
    aim: Sequence[int] = (),
    light: bool = False,
    thorough: bool = True,
    estimators: Sequence[Procedure] = (),
) -> Examination:
    """Refute the claim, or else verify it, or else test it.

    Its provisos must be among its hypotheses. ``aim`` lists population sizes worth searching.
    ``light`` is for a claim that is already proved: it searches small worlds only, and expands
    symbols only under one of the six plain classes. Unless it is ``thorough``, the symbolic check
    leaves out its costly rules. The search puts each of ``estimators`` in place of an arbitrary
    one.
    """
    versions, structure = _versions(claim, estimators), Structure.of(claim)
    if unusable := _unusable(versions):
        return unusable
    expandable = structure.is_flat and not claim.layout.name
    # Where the symbols bear out a proof at every size, one instance is all that is lacking.
    once = light and thorough and expandable
    searches = _searched(versions, budget.share(0.5), aim, light, once)
    if not light:
        _each(searches, StagedSearch.look_far, budget.share(0.5))
    found, cut_short = _outcome(searches), not light and any(x.interrupted for x in searches)
    if found.witness is None or (light and not expandable):
        return found
    extent = max(max_n + (GROUPED_EXTRA if structure.within else 0), found.witness.extent)
    share = budget.share(0.4 if light else 0.7)
    symbolic = verify(claim, max_n=extent, budget=share, thorough=thorough)
    reached = symbolic.max_n or 0
    if symbolic.reason and once:
        found = _outcome(_searched(versions, budget.share(0.9), aim, light))
    if symbolic.reason and not light:
        _each(searches, partial(StagedSearch.scrutinise, suspect=reached + 1), budget.share(0.9))
        found = _outcome(searches)
    if found.witness and symbolic.verdict == "verified" and reached >= found.witness.extent:
        found = replace(found, verdict="verified", max_n=reached)
    reasons = [symbolic.reason, "the time ran out in the search of large populations" * cut_short]
    return replace(found, reason="; ".join(filter(None, reasons))) if found.witness else found


def verify(claim: Claim, *, max_n: int, budget: Budget, thorough: bool = True) -> Examination:
    """The symbolic check alone, up to that extent. It does not ask what meets the hypotheses.

    A claim with more free indices than ``max_n`` is checked at the least extent that has them.
    """
    verification, structure = Verification(claim, budget, thorough=thorough), Structure.of(claim)
    least = max(Counter(map(sort_of, claim.units)).values(), default=1)
    for extent in range(least, max(max_n, least) + 1):
        try:
            if verification.holds(extent):
                continue
            reason = verification.obstacle or "no certificate was found"
        except OutOfTime:
            reason = "the time ran out"
        far_enough = extent > max(least, SUFFICIENT_N + bool(structure.within))
        reached = extent - 1 if extent > least else None
        where = f"N = {extent}" if structure.is_flat else f"size {extent}"
        return Examination(
            "verified" if far_enough else "undecided", reached, reason=f"{reason} at {where}"
        )
    return Examination("verified", max(max_n, least))


def refute(
    claim: Claim,
    *,
    max_n: int,
    budget: Budget,
    aim: Sequence[int] = (),
    light: bool = False,
    estimators: Sequence[Procedure] = (),
) -> Examination:
    """The search alone. Unless it is ``light``, it goes up to ``max_n`` units, or 8 if more."""
    versions = _versions(claim, estimators)
    if unusable := _unusable(versions):
        return unusable
    searches = _searched(versions, budget.share(0.7), aim, light)
    found = _outcome(searches)
    if found.witness is None or light:
        return found
    _each(searches, partial(StagedSearch.scrutinise, suspect=max_n), budget.share(0.9))
    return _outcome(searches)


def _unusable(versions: Versions) -> Examination | None:
    why = next(filter(None, (obstacle(_whole(version)) for version in versions.values())), None)
    if any(Structure.of(version).lacks_draws for version in versions.values()):
        why = "draws, which a design of its class does not make"
    return Examination("undecided", reason=f"it has {why}") if why else None


def _searched(
    versions: Versions, budget: Budget, aim: Sequence[int], light: bool, once: bool = False
) -> list[StagedSearch]:
    searches: list[StagedSearch] = []
    for stand_in, version in versions.items():
        searches.append(search := StagedSearch(version, aim, stand_in))
        search.glance(budget.share(0.5 / len(versions)), light=light, once=once)
        if search.counterexample:
            return searches
        if light and search.witness:
            break
    # The first estimator has had the first chance, and is the costliest to try at length.
    for briefly, search in product((True, False), searches[::-1]):
        if not any(each.witness or each.counterexample for each in searches):
            search.find_witness(budget.share(0.7 / len(searches)), briefly=briefly)
    _each(searches, partial(StagedSearch.look_further, light=light), budget)
    return searches


def _each(
    searches: Sequence[StagedSearch], stage: Callable[[StagedSearch, Budget], None], budget: Budget
) -> None:
    """One stage of every search, in equal shares of the time, until one finds a counterexample."""
    for position, search in enumerate(searches):
        if not any(each.counterexample for each in searches):
            stage(search, budget.share(1 / (len(searches) - position)))


def _best(searches: Sequence[StagedSearch]) -> StagedSearch:
    return max(searches, key=lambda each: (bool(each.witness), bool(each.search.instances)))


def _whole(claim: Claim) -> And:
    return And((claim.formula, *claim.hypotheses))


def _versions(claim: Claim, estimators: Sequence[Procedure]) -> Versions:
    arbitrary = [variable for variable in _whole(claim).free if variable.kind == "estimator"]
    if not arbitrary or not estimators:
        return {None: claim}
    versions: Versions = {
        position: replace(
            claim,
            relation=substitute(claim.relation, values),
            conditions=tuple(substitute(condition, values) for condition in claim.conditions),
            hypotheses=tuple(substitute(hypothesis, values) for hypothesis in claim.hypotheses),
        )
        for position, values in enumerate(dict.fromkeys(arbitrary, each) for each in estimators)
    }
    # A supremum may have a value for one estimator and none for another.
    return {k: each for k, each in versions.items() if not obstacle(_whole(each))} or versions


def _outcome(searches: Sequence[StagedSearch]) -> Examination:
    """What the search has come to so far."""
    for search in searches:
        if search.counterexample:
            return Examination("refuted", counterexample=search.counterexample)
    sizes = [sides.world.design.extent for search in searches for sides in search.search.instances]
    best = _best(searches)
    if not sizes:
        cause = "the time ran out before any" if best.interrupted else "no"
        claim = best.trial.claim
        wanted = "meets the hypotheses" if claim.hypotheses or claim.conditions else _HAS_A_VALUE
        return Examination("undecided", reason=f"{cause} instance was found that {wanted}")
    if best.is_degenerate():
        reason = "its denominators are non-zero only for a census or a single unit, if at all"
        return Examination("undecided", reason=reason)
    witness = best.example()
    if best.interrupted and len(sizes) < FEWEST_INSTANCES:
        return Examination("undecided", None, len(sizes), witness, reason="the time ran out")
    return Examination("tested", max(sizes), len(sizes), witness)
