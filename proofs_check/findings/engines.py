"""General claims, put to both engines as ``exactmm check`` would put them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactmm.checking.verdicts import Verdict
from proofs_check.findings.evidence import failure, require, signed

if TYPE_CHECKING:
    from exactmm.checking.results import Result
    from exactmm.reading import Context

# The kernel settles every N; engine 1 is there to cross-check it, and to find an instance.
_MAX_N = 2


def proved(latex: str, context: Context) -> str:
    """The formula in Unicode, once the kernel has proved it."""
    formula, result = _decided(latex, context)
    require(result.verdict == Verdict.PROVED, f"{formula} holds: it is {result.verdict}")
    return f"{formula}, proved for every N"


def refuted(latex: str, context: Context) -> str:
    """The formula in Unicode, with its two sides in a counterexample."""
    formula, result = _decided(latex, context)
    if not (case := result.counterexample):
        raise failure(f"{formula} fails: it is {result.verdict}")
    return (
        f"{formula}, refuted at N = {case.size}: {signed(case.left)} against {signed(case.right)}"
    )


def _decided(latex: str, context: Context) -> tuple[str, Result]:
    from exactmm.checking.decide import decide
    from exactmm.notation import to_unicode
    from exactmm.notation.source import Source
    from exactmm.reading import Link, read_display

    match read_display(Source.of(latex), context)[0]:
        case (Link() as link,):
            return to_unicode(link.tree), decide(link.claim, max_n=_MAX_N, explain=False)
    raise failure(f"{latex} reads as one claim")
