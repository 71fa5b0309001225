"""From a claim, or from what was read in a display, to its result."""

from dataclasses import replace

from exactmm.budget import Budget, OutOfTime
from exactmm.checking.engines import CONTRADICTION, is_contradictory, meeting, settle
from exactmm.checking.hints import hints
from exactmm.checking.limits import DEFAULT_MAX_N, DEFAULT_SECONDS
from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.logic.claims import Claim, provisos
from exactmm.reading import Definition, Item, Link, Skipped, Undefined, Unreadable

_HINT_SHARE = 0.3


def decide(
    claim: Claim,
    *,
    max_n: int = DEFAULT_MAX_N,
    seconds: float = DEFAULT_SECONDS,
    explain: bool = True,
    squared_inside: Claim | None = None,
) -> Result:
    """The result for a claim, without a place or a tree. ``explain`` adds hints to a refutation."""
    budget = Budget(seconds)
    result = _within_limits(claim, max_n, budget)
    if result.verdict == Verdict.UNDECIDED and budget.remaining <= 0:
        cure = "raise --time-limit, or split the step"
        return replace(result, message=f"the time limit of {seconds:g} s ran out; {cure}")
    if result.verdict == Verdict.REFUTED and explain:
        share = budget.share(_HINT_SHARE)
        found = hints(claim, result, squared_inside=squared_inside, max_n=max_n, budget=share)
        return replace(result, hints=found)
    return result


def decide_item(
    item: Item,
    *,
    max_n: int = DEFAULT_MAX_N,
    seconds: float = DEFAULT_SECONDS,
    explain: bool = True,
) -> Result:
    """The result for one item of a display, with its line and its tree."""
    match item:
        case Link():
            result = _decide_link(item, max_n, seconds, explain)
        case Definition():
            result = Result(Verdict.DEFINITION)
        case Undefined():
            result = Result(Verdict.UNDECIDED, message=item.message)
        case Unreadable():
            result = Result(Verdict.UNREADABLE, message=item.message)
        case Skipped():
            result = Result(Verdict.SKIPPED, message=item.message)
    return replace(result, line=item.line, tree=item.tree)


def decide_assumptions(claim: Claim, *, seconds: float = DEFAULT_SECONDS) -> Result:
    """``assumption`` if the hypotheses of this claim can all be met, and else ``undecided``."""
    budget, guarded = Budget(seconds), claim.assuming(*provisos(claim))
    if is_contradictory(guarded, budget.share(0.2)):
        return Result(Verdict.UNDECIDED, design=claim.design, message=CONTRADICTION)
    if meeting(guarded, budget):
        return Result(Verdict.ASSUMPTION)
    cause = "no instance was found that meets the assumptions; they may be contradictory"
    return Result(Verdict.UNDECIDED, design=claim.design, message=cause)


def _decide_link(link: Link, max_n: int, seconds: float, explain: bool) -> Result:
    result = decide(
        link.claim,
        max_n=max_n,
        seconds=seconds,
        explain=explain,
        squared_inside=link.squared_inside,
    )
    result = replace(result, conventions=link.conventions, constants=link.constants)
    if result.verdict != Verdict.REFUTED:
        return result
    # A refutation stands only if every other reading that the author may have meant fails too.
    budget = Budget(seconds)
    for doubt in link.doubts:
        if not doubt.rival or _within_limits(doubt.rival, max_n, budget).verdict != Verdict.REFUTED:
            return replace(
                result,
                verdict=Verdict.UNDECIDED,
                message=doubt.cause,
                counterexample=None,
                hints=(),
            )
    return result


def _within_limits(claim: Claim, max_n: int, budget: Budget) -> Result:
    try:
        return settle(claim, max_n=max_n, budget=budget)
    except (OutOfTime, RecursionError, MemoryError):
        cause = "it is too large once its definitions are expanded; split the step"
        return Result(Verdict.UNDECIDED, design=claim.design, message=cause)
