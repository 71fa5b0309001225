"""The guard that ties a finding to its computation, and the wording of computed values."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

from exactmm.errors import InternalError

if TYPE_CHECKING:
    from exactmm import Bounds, Design
    from exactmm.sampling.risk import Risk

HALF = Fraction(1, 2)


def require(borne_out: object, claim: str) -> None:
    """Stop the audit rather than report what the computation does not show."""
    if not borne_out:
        raise failure(claim)


def failure(claim: str) -> InternalError:
    return InternalError(f"a finding's witness fails to show that {claim}")


def worst_case(risk: Risk) -> Fraction:
    """The supremum of the risk over the box. An enclosure of it is not good enough."""
    require(risk.worst_case.is_exact, "its worst case is known exactly")
    return Fraction(risk.worst_case.upper.p, risk.worst_case.upper.q)


def vector(values: Iterable[object]) -> str:
    return f"({', '.join(map(signed, values))})"


def signed(value: object) -> str:
    return str(value).replace("-", "−")


def population(design: Design, bounds: Bounds) -> dict[str, str]:
    """The evidence from which a reader can redo a witness by hand."""
    samples = (f"{{{', '.join(map(str, s))}}}: {p}" for s, p in design.samples.items())
    return {"box": box(bounds), "design": ", ".join(samples)}


def box(bounds: Bounds) -> str:
    ends = zip(bounds.lower, bounds.upper, strict=True)
    return " × ".join(f"[{signed(a)}, {signed(b)}]" for a, b in ends)
