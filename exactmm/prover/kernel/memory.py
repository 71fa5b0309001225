"""Each expansion is made once, and kept together with all that it needs in order to hold."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import NamedTuple

from exactmm.logic.terms import Formula
from exactmm.prover.kernel.designs import Case
from exactmm.prover.kernel.polynomial import Polynomial

Make = Callable[[], Polynomial]
Recall = Callable[[Hashable, Make], Polynomial]
MOST_REMEMBERED = 50_000


class Need(NamedTuple):
    """The formula holds, and N is at least ``least``. A ``plain`` need is a written denominator."""

    formula: Formula
    least: int
    plain: bool = False


class Memory:
    """``needs`` gathers those of each expansion used, whether it is made now or was made before."""

    def __init__(self, case: Case, pause: Callable[[], None]) -> None:
        self.needs: set[Need] = set()
        self._pause = pause
        self._known = _expansions(case)
        if len(self._known) > MOST_REMEMBERED:
            self._known.clear()

    def _recall(self, key: Hashable, make: Make, plain: bool = True) -> Polynomial:
        if (entry := self._known.get(key)) is None:
            self._pause()
            outer, self.needs = self.needs, set()
            try:
                entry = self._known[key] = make(), tuple(self.needs)
            finally:
                outer.update(need for need in self.needs if plain or not need.plain)
                self.needs = outer
        elif entry[1]:
            self.needs.update(need for need in entry[1] if plain or not need.plain)
        return entry[0]


@lru_cache(maxsize=32)
def _expansions(_: Case) -> dict[Hashable, tuple[Polynomial, tuple[Need, ...]]]:
    return {}
