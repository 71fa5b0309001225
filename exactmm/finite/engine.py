"""The questions that engine 1 answers about a claim. None of them raises `OutOfTime`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

from exactmm.budget import Budget, OutOfTime
from exactmm.finite.boxes import obstacle
from exactmm.finite.concrete.campaign import Campaign
from exactmm.finite.concrete.evaluator import MAX_BITS
from exactmm.finite.findings import Finding, Instance
from exactmm.finite.symbolic.verification import Verification
from exactmm.logic.claims import Claim
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import And, Procedure

# A claim that is verified this far stays verified, and says how far, if a larger N is out of reach.
SUFFICIENT_N = 4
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
    estimators: Sequence[Procedure] = (),
) -> Finding:
    """Refute the claim, or else verify it, or else test it.

    Its provisos must be among its hypotheses. ``aim`` lists population sizes worth searching.
    ``light`` searches small populations only, for a claim that is already proved. The search puts
    each of ``estimators`` in place of an arbitrary one.
    """
    versions = _versions(claim, estimators)
    if unusable := _unusable(versions):
        return unusable
    campaigns = _searched(versions, budget.share(0.5), aim, light)
    found = _outcome(campaigns)
    if found.witness is None:
        return found
    symbolic = verify(
        claim, max_n=max(max_n, found.witness.size), budget=budget.share(0.4 if light else 0.7)
    )
    reached = symbolic.max_n or 0
    if symbolic.reason and not light:
        found = _scrutinised(campaigns, budget, reached + 1)
    if found.witness and symbolic.verdict == "verified" and reached >= found.witness.size:
        return replace(found, verdict="verified", max_n=reached, reason=symbolic.reason)
    return replace(found, reason=symbolic.reason) if found.verdict == "tested" else found


def verify(claim: Claim, *, max_n: int, budget: Budget) -> Finding:
    """The symbolic check alone. It does not ask whether anything meets the hypotheses.

    A claim with more free indices than ``max_n`` is checked at the least N that has them.
    """
    verification, least = Verification(claim, budget), max(1, len(claim.units))
    for size in range(least, max(max_n, least) + 1):
        try:
            if verification.holds(size):
                continue
            reason = (
                "the expansion is too large"
                if verification.outgrown
                else "no certificate was found"
            )
        except OutOfTime:
            reason = "the time ran out"
        far_enough = size > max(least, SUFFICIENT_N)
        reached = size - 1 if size > least else None
        return Finding(
            "verified" if far_enough else "undecided", reached, reason=f"{reason} at N = {size}"
        )
    return Finding("verified", max(max_n, least))


def refute(
    claim: Claim,
    *,
    max_n: int,
    budget: Budget,
    aim: Sequence[int] = (),
    light: bool = False,
    estimators: Sequence[Procedure] = (),
) -> Finding:
    """The search alone. Unless it is ``light``, it goes up to ``max_n`` units, or 8 if more."""
    versions = _versions(claim, estimators)
    if unusable := _unusable(versions):
        return unusable
    campaigns = _searched(versions, budget.share(0.7), aim, light)
    found = _outcome(campaigns)
    return _scrutinised(campaigns, budget, max_n) if found.witness and not light else found


def example(
    claim: Claim, *, budget: Budget, estimators: Sequence[Procedure] = ()
) -> Instance | None:
    """An instance that meets the hypotheses, on two or three units if it can be, in plain numbers.

    It is a census or a single unit only if that is all that the stated hypotheses allow.
    """
    versions = _versions(claim, estimators)
    campaigns = [] if _unusable(versions) else [Campaign(v, (), k) for k, v in versions.items()]
    for campaign in campaigns:
        campaign.illustrate(budget.share(0.5))
        if campaign.witness:
            break
    best = _best(campaigns) if campaigns else None
    return best.example() if best and not best.is_degenerate() else None


def _unusable(versions: Versions) -> Finding | None:
    why = next(filter(None, (obstacle(_whole(version)) for version in versions.values())), None)
    return Finding("undecided", reason=f"it has {why}") if why else None


def _searched(
    versions: Versions, budget: Budget, aim: Sequence[int], light: bool
) -> list[Campaign]:
    campaigns: list[Campaign] = []
    for stand_in, version in versions.items():
        campaigns.append(campaign := Campaign(version, aim, stand_in))
        campaign.glance(budget.share(0.5 / len(versions)), light=light)
        if campaign.counterexample:
            return campaigns
        if light and campaign.witness:
            break
    # The first estimator has had the first chance, and is the costliest to try at length.
    for briefly, campaign in product((True, False), campaigns[::-1]):
        if not any(each.witness or each.counterexample for each in campaigns):
            campaign.find_witness(budget.share(0.7 / len(campaigns)), briefly=briefly)
    for position, campaign in enumerate(campaigns):
        if not any(each.counterexample for each in campaigns):
            campaign.look_further(budget.share(1 / (len(campaigns) - position)), light=light)
    return campaigns


def _scrutinised(campaigns: Sequence[Campaign], budget: Budget, suspect: int) -> Finding:
    for position, campaign in enumerate(campaigns):
        campaign.scrutinise(budget.share(0.9 / (len(campaigns) - position)), suspect)
        if campaign.counterexample:
            break
    return _outcome(campaigns)


def _best(campaigns: Sequence[Campaign]) -> Campaign:
    return max(campaigns, key=lambda each: (bool(each.witness), bool(each.search.readings)))


def _whole(claim: Claim) -> And:
    return And((claim.formula, *claim.hypotheses))


def _versions(claim: Claim, estimators: Sequence[Procedure]) -> Versions:
    arbitrary = [variable for variable in _whole(claim).free if variable.kind == "estimator"]
    if not arbitrary or not estimators:
        return {None: claim}
    return {
        position: Claim(
            substitute(claim.relation, values),
            tuple(substitute(condition, values) for condition in claim.conditions),
            tuple(substitute(hypothesis, values) for hypothesis in claim.hypotheses),
            claim.design,
        )
        for position, values in enumerate(dict.fromkeys(arbitrary, each) for each in estimators)
    }


def _outcome(campaigns: Sequence[Campaign]) -> Finding:
    """What the search has come to so far."""
    for campaign in campaigns:
        if campaign.counterexample:
            return Finding("refuted", counterexample=campaign.counterexample)
    sizes = [reading.world.size for campaign in campaigns for reading in campaign.search.readings]
    best = _best(campaigns)
    if not sizes:
        cause = "the time ran out before any" if best.interrupted else "no"
        claim = best.trial.claim
        wanted = "meets the hypotheses" if claim.hypotheses or claim.conditions else _HAS_A_VALUE
        return Finding("undecided", reason=f"{cause} instance was found that {wanted}")
    if best.is_degenerate():
        reason = "its denominators are non-zero only for a census or a single unit, if at all"
        return Finding("undecided", reason=reason)
    witness = best.example()
    if best.interrupted and len(sizes) < FEWEST_INSTANCES:
        return Finding("undecided", None, len(sizes), witness, reason="the time ran out")
    return Finding("tested", max(sizes), len(sizes), witness)
