"""Each expansion is made once, and kept together with all that it needs in order to hold."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from exactmm.budget import Budget
from exactmm.logic.terms import Formula
from exactmm.prover.kernel.polynomial import Polynomial


class Need(NamedTuple):
    """The formula holds, and N is at least ``least``. A ``plain`` need is a written denominator."""

    formula: Formula
    least: int = 1
    plain: bool = False


Make = Callable[[], Polynomial]
Recall = Callable[[Hashable, Make], Polynomial]
Expansions = dict[Hashable, tuple[Polynomial, tuple[Need, ...]]]
MOST_REMEMBERED = 50_000


class Memory:
    """``needs`` gathers those of each expansion used, whether it is made now or was made before.

    An expansion that an exception cuts short is not kept.
    """

    def __init__(self, known: Expansions, seconds: float) -> None:
        self.needs: set[Need] = set()
        self._budget = Budget(seconds)
        self._known = known
        if len(known) > MOST_REMEMBERED:
            known.clear()

    def _recall(self, key: Hashable, make: Make, plain: bool = True) -> Polynomial:
        if (entry := self._known.get(key)) is None:
            self._budget.check()
            outer, self.needs = self.needs, set()
            try:
                entry = self._known[key] = make(), tuple(self.needs)
            finally:
                outer.update(need for need in self.needs if plain or not need.plain)
                self.needs = outer
        elif entry[1]:
            self.needs.update(need for need in entry[1] if plain or not need.plain)
        return entry[0]
