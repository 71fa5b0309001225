"""General claims, written in LaTeX and put to the engines."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactmm.budget import Budget
from proofs_check.findings.evidence import failure, require, signed

if TYPE_CHECKING:
    from exactmm.logic.claims import Claim
    from exactmm.reading import Context

_SECONDS = 60


def proved(latex: str, context: Context) -> str:
    """The formula in Unicode, once the kernel has proved it from the context's assumptions."""
    from exactmm.prover import attempt

    formula, claim = _read(latex, context)
    require(attempt(claim, Budget(_SECONDS)).proved, f"the kernel proves {formula}")
    return f"{formula}, proved for every N"


def refuted(latex: str, context: Context) -> str:
    """The formula in Unicode, with its two sides in an exact counterexample."""
    from exactmm.finite import refute

    formula, claim = _read(latex, context)
    case = refute(claim, max_n=2, budget=Budget(_SECONDS), light=True).counterexample
    if case is None:
        raise failure(f"{formula} has a counterexample")
    sides = f"{signed(case.left)} against {signed(case.right)}"
    return f"{formula}, refuted at N = {case.size}: {sides}"


def _read(latex: str, context: Context) -> tuple[str, Claim]:
    from exactmm.notation import to_unicode
    from exactmm.notation.source import Source
    from exactmm.reading import Link, read_display

    match read_display(Source.of(latex), context)[0]:
        case (Link() as link,):
            return to_unicode(link.tree), link.claim
    raise failure(f"{latex} reads as one claim")
