"""The running example of a proof: one small world, in which each of its lines is worked out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from exactmm.checking.cases import Case
from exactmm.finite import Instance, instances
from exactmm.logic.claims import Claim
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import ZERO, Formula, Not, Relation, Symbol
from exactmm.notation import Tree, parse
from exactmm.proofs.derivation import Derivation
from exactmm.proofs.proof import Line
from exactmm.proofs.results import Role, RunningExample
from exactmm.reading import Context, read_estimator

Number = int | str  # such as "1/2"


@dataclass(frozen=True)
class SmallPopulation:
    """``values`` has a number for each real, and a list for each vector or table.

    The ``estimator`` takes the place of an arbitrary one; the ``story`` names it, and says why.
    """

    story: str
    size: int
    design: Mapping[tuple[int, ...], Number]
    values: Mapping[str, Number | Sequence[Number] | Sequence[Sequence[Number]]]
    estimator: str = ""
    context: Context = field(default_factory=Context)

    def worked(self, lines: Iterable[Line], derivation: Derivation) -> RunningExample:
        cases: dict[tuple[str, Tree], Case] = {}
        unmet = []
        for line in lines:
            read = derivation[line].meaning
            if line.role == Role.SUPPOSITION:
                unmet += [line.id] * self._fails(read.formula)
                continue
            for link in read.links:
                if found := self._instances(replace(link.claim, hypotheses=())):
                    case = Case.of(min(found, key=_oddness), link.claim)
                    if any(x.kind == "estimator" for x in link.claim.formula.free):
                        case = replace(case, estimator=parse(self.estimator))
                    cases.setdefault((line.id, link.tree), case)
        return RunningExample(self.story, cases, frozenset(unmet))

    def _fails(self, supposition: Formula) -> bool:
        """Whether it has a truth value here, and is false."""
        trivial = Claim(Relation(ZERO, "=", ZERO))
        return bool(self._instances(trivial.assuming(Not(supposition))))

    def _instances(self, claim: Claim) -> list[Instance]:
        free = (x for part in (claim.relation, *claim.hypotheses) for x in part.free)
        if arbitrary := [variable for variable in free if variable.kind == "estimator"]:
            chosen = dict.fromkeys(arbitrary, read_estimator(self.estimator, self.context))
            hypotheses = tuple(substitute(each, chosen) for each in claim.hypotheses)
            claim = replace(
                claim, relation=substitute(claim.relation, chosen), hypotheses=hypotheses
            )
        design = {sample: Fraction(p) for sample, p in self.design.items()}
        return instances(claim, self.size, design, self._entries)

    @cached_property
    def _entries(self) -> dict[Symbol, Fraction]:
        found = {}
        waiting: list[tuple[Symbol, object]] = [(Symbol(x), v) for x, v in self.values.items()]
        for symbol, value in waiting:
            if isinstance(value, int | str):
                found[symbol] = Fraction(value)
            elif isinstance(value, Sequence):
                for unit, entry in enumerate(value, 1):
                    waiting.append((Symbol(symbol.name, (*symbol.indices, str(unit))), entry))
        return found


def _oddness(instance: Instance) -> tuple[object, ...]:
    """So that every line shows the first unit, the same small sample and the same mixed signs."""
    signs = [(len(set(each)) == 1, each[0] < 0) for each in instance.signs.values()]
    sample = instance.sample or ()
    return sorted(instance.units.items()), signs, not sample, len(sample), sample
