"""From a claim, or from what was read in a display, to its result."""

from dataclasses import replace

from exactmm.budget import Budget, OutOfTime
from exactmm.checking.engines import CONTRADICTION, is_contradictory, meeting, settle
from exactmm.checking.hints import hints
from exactmm.checking.limits import DEFAULT_MAX_N, DEFAULT_SECONDS
from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.finite import screen
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.sorts import letter_of
from exactmm.notation import Tree, to_latex, to_unicode
from exactmm.notation.syntax import Bracket
from exactmm.reading import Definition, Item, Link, Skipped, Supposed, Undefined, Unreadable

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
    result = replace(_within_limits(claim, max_n, budget), layout=claim.layout)
    if result.verdict == Verdict.UNDECIDED and budget.remaining <= 0:
        cure = "raise --time-limit, or split the step"
        message = f"the time limit of {seconds:g} s ran out; {cure}"
        return replace(result, message=message, cause="the time limit")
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
            result = _undefined(Result(Verdict.UNDECIDED, message=item.message), item.unknowns)
        case Supposed():
            result = Result(Verdict.ASSUMPTION)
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
    """A refutation stands only if every other reading that the author may have meant fails too."""
    claim, budget = link.claim, Budget(seconds)
    certain = next((doubt for doubt in link.doubts if doubt.rival is None), None)
    if certain and screen(claim) is False:
        # No counterexample would be shown, so none is looked for.
        result = Result(Verdict.REFUTED, design=claim.design, layout=claim.layout)
    else:
        square = link.squared_inside
        result = decide(claim, max_n=max_n, seconds=seconds, explain=explain, squared_inside=square)
    result = replace(result, conventions=link.conventions, constants=link.constants)
    for doubt in link.doubts if not result.verdict.holds else ():
        if doubt.rival and doubt.convention and screen(doubt.rival) is not False:
            other = decide(doubt.rival, max_n=max_n, seconds=seconds, explain=False)
            if other.verdict.holds:
                kept = (x for x in link.conventions if x not in doubt.cause)
                result = replace(
                    other, conventions=(*kept, doubt.convention), constants=link.constants
                )
                break
    if result.verdict.holds:
        return _qualified(result, link, max_n, seconds)
    if result.verdict != Verdict.REFUTED:
        return _undefined(result, link.unknowns) if link.is_opaque else result
    for doubt in link.doubts:
        if not doubt.rival or _within_limits(doubt.rival, max_n, budget).verdict != Verdict.REFUTED:
            result = replace(_undecided(result, doubt.cause), suspect=doubt.suspect)
            return _undefined(result, link.unknowns) if link.is_opaque else result
    return result


def _qualified(result: Result, link: Link, max_n: int, seconds: float) -> Result:
    """The result for a link whose claim holds, if that is all that the link says."""
    if link.unsteady:
        name = link.unsteady[0]
        message = (
            f"it holds if {name} is not random, but {name} stands only under means; say what it is"
        )
        return replace(
            _undecided(result, message), cause=f"{name} may be random", cure=f"let {name}_i = I_i"
        )
    if link.diagonal is None:
        return result
    equal = decide(link.diagonal, max_n=max_n, seconds=seconds, explain=False)
    if equal.verdict.holds:
        return replace(result, verdict=weakest([result.verdict, equal.verdict]))
    i, j = (letter_of(index) for index in link.claim.relation.units[:2])
    fails = equal.verdict == Verdict.REFUTED
    there = "it fails" if fails else "it is not settled"
    message = f"it holds for {i} ≠ {j}, but its range includes {i} = {j}, where {there}"
    return replace(_undecided(result, message), suspect=fails)


def _undecided(result: Result, message: str) -> Result:
    blank = Result(Verdict.UNDECIDED, message=message, design=result.design, layout=result.layout)
    return replace(
        blank, conventions=result.conventions, constants=result.constants, provided=result.provided
    )


def _undefined(result: Result, unknowns: tuple[Tree, ...]) -> Result:
    """With the name that a definition is wanted for, if the message is about one."""
    for written in unknowns:
        name = written.body if isinstance(written, Bracket) else written
        if to_unicode(name) in result.message:
            return replace(
                result, cause=f"{to_unicode(name)} is not defined", cure=f"let {to_latex(name)} = …"
            )
    return result


def _within_limits(claim: Claim, max_n: int, budget: Budget) -> Result:
    try:
        return settle(claim, max_n=max_n, budget=budget)
    except (OutOfTime, RecursionError, MemoryError):
        cause = "it is too large once its definitions are expanded; split the step"
        return Result(Verdict.UNDECIDED, design=claim.design, message=cause)
