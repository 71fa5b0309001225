"""The estimators that the search for instances puts in place of an arbitrary one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

from exactmm.checking.cases import Case
from exactmm.checking.results import Result
from exactmm.logic.claims import Claim
from exactmm.logic.terms import Procedure
from exactmm.notation import Tree, parse
from exactmm.reading import Context, read_estimator

_TOTAL = r"\sum_{i\in S} \frac{y_i}{\pi_i}"
# The first is unbiased for the total whatever its constants, and the last for nothing in general.
_USUAL = (
    rf"{_TOTAL} + \sum_{{i=1}}^N \upsilon_i \left(\frac{{I_i}}{{\pi_i}} - 1\right)"
    r" + \sum_{i\in S} \sum_{j\ne i} \varpi_j y_i (\pi_i I_j - \pi_{ij})",
    _TOTAL,
    rf"\frac{{1}}{{N}} {_TOTAL}",
    rf"\varrho {_TOTAL} + \varsigma \sum_{{i\in S}} y_i^2",
)


@dataclass(frozen=True)
class StandIns:
    procedures: tuple[Procedure, ...] = ()
    written: tuple[Tree, ...] = ()

    @classmethod
    def of(cls, formulas: Sequence[str], context: Context) -> Self:
        read = (read_estimator(each, context) for each in formulas)
        return cls(tuple(read), tuple(map(parse, formulas)))

    def named(self, result: Result) -> Result:
        """The result, with the estimator of each of its instances spelled out."""

        def named(case: Case | None) -> Case | None:
            if case is None or case.stand_in is None:
                return case
            return replace(case, estimator=self.written[case.stand_in])

        counterexample, example = named(result.counterexample), named(result.example)
        return replace(result, counterexample=counterexample, example=example)


def usual(claim: Claim) -> StandIns:
    """Estimators of a total and of a mean, if the claim has an arbitrary one."""
    free = (each for part in (claim.formula, *claim.hypotheses) for each in part.free)
    return _usual() if any(variable.kind == "estimator" for variable in free) else StandIns()


@cache
def _usual() -> StandIns:
    return StandIns.of(_USUAL, Context())
