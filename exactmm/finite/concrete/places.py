"""The choices of whatever a claim leaves free: distinct members, the samples and the signs."""

from collections.abc import Iterator
from itertools import islice, product
from random import Random

from exactmm.finite.concrete.ranges import Place, Scene, VariableRange
from exactmm.finite.shapes import Kind, kind_of
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.sorts import letter_of, sort_of

MAX_NAMED_MEMBER = 12
MAX_CHOICES = 120  # of members for the free indices, and of subsamples, in one world
_NUMERALS = {str(k + 1): k for k in range(MAX_NAMED_MEMBER)}


class Places:
    """Not to try some place can only miss a counterexample, so where there are many, some do."""

    def __init__(self, claim: Claim) -> None:
        scope = t.And((claim.relation, *claim.conditions))
        # An index that is a numeral stands for that member.
        self._named: Place = {
            t.unit(i): _NUMERALS[letter_of(i)] for i in claim.units if letter_of(i) in _NUMERALS
        }
        indices = sorted(claim.units, key=lambda i: (len(kind_of(i)), t.unit(i) not in self._named))
        self.indices = [VariableRange(t.unit(index), scope) for index in indices]
        random = (v for v in scope.free if v.kind in ("sample", "signs"))
        self._random = [VariableRange(variable, scope) for variable in sorted(random)]
        self._sorts = {t.unit(index): sort_of(index) for index in indices}

    def least(self, kind: Kind) -> int:
        """How many members a sort of this kind must have."""
        own = [v for v in self._sorts if kind_of(v.name) == kind]
        sorts = [self._sorts[v] for v in own]
        return max([1, *map(sorts.count, sorts), *(self._named.get(v, 0) + 1 for v in own)])

    def __call__(self, scene: Scene) -> Iterator[Place]:
        choices = list(islice(self._extended(scene, {}, self.indices), MAX_CHOICES + 1))
        if len(choices) > MAX_CHOICES:
            random = Random(0)
            drawn = (self._drawn(scene, self.indices, random) for _ in range(MAX_CHOICES))
            choices = [choices[0], *filter(None, drawn)]
        for choice in choices:
            yield from self._extended(scene, choice, self._random)

    def random(self, scene: Scene, random: Random) -> Place | None:
        return self._drawn(scene, [*self.indices, *self._random], random)

    def _drawn(self, scene: Scene, ranges: list[VariableRange], random: Random) -> Place | None:
        place: Place = {}
        for over in ranges:
            if not (values := self._values(scene, place, over)):
                return None
            place[over.variable] = random.choice(values)
        return place

    def _extended(self, scene: Scene, at: Place, ranges: list[VariableRange]) -> Iterator[Place]:
        if not ranges:
            yield at
            return
        for value in self._values(scene, at, ranges[0]):
            yield from self._extended(scene, {**at, ranges[0].variable: value}, ranges[1:])

    def _values(self, scene: Scene, at: Place, over: VariableRange) -> list[object]:
        variable = over.variable
        if variable == t.SUBSAMPLE:
            return _subsamples(scene, at, over)
        if variable.kind != "unit":
            return [value for value, _ in over.points(scene, at)]
        taken = {at[v] for v in at if self._sorts[v] == self._sorts[variable]}
        values = [value for value, _ in over.points(scene, at) if value not in taken]
        named = self._named.get(variable)
        return [x for x in values if named is None or x == named]


def _subsamples(scene: Scene, at: Place, over: VariableRange) -> list[object]:
    each = [
        [x for x, _ in over.of_slot(scene, at, slot)] for slot in range(over.slots(scene.design))
    ]
    found: list[object] = list(islice(product(*each), MAX_CHOICES + 1))
    if len(found) <= MAX_CHOICES:
        return found
    random = Random(0)
    return [tuple(map(random.choice, each)) for _ in range(MAX_CHOICES)]
