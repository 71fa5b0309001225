"""The verdict on a formula that the edition does not have, with the lines above it granted."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from exactmm.budget import Budget
from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.errors import InputError
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.substitution import canonical, substitute
from exactmm.logic.terms import DesignIs, Formula, conjuncts, is_elementary
from exactmm.proofs.derivation import under
from exactmm.proofs.manuscript.chains import overlap
from exactmm.proofs.manuscript.claims import Grounds
from exactmm.proofs.proof import Line
from exactmm.proofs.results import Role
from exactmm.prover import Attempt, derive
from exactmm.prover.kernel import Theorem
from exactmm.reading import Context, read_statement, read_vector

SECONDS_A_TRY = 2
_FACTS_A_TRY = (0, 4, 16, 64)


@dataclass(frozen=True)
class Situation:
    """``above`` has the lines in force. Those ``others`` that follow from them count too."""

    grounds: Grounds
    context: Context
    above: Sequence[Line]
    others: Sequence[Line]

    def verdict(self, claim: Claim) -> Result:
        situation = replace(self, above=[*self.above, *self.grounds.said_of(claim)])
        return situation._at_a_glance(claim) or situation._settled(claim)

    def counterexample(self, claim: Claim) -> Result | None:
        """One that meets all the suppositions that can be told of an instance."""
        situation = replace(self, above=[*self.above, *self.grounds.said_of(claim)])
        return self.grounds.refutation(claim, situation._supposed, light=True)

    def _at_a_glance(self, claim: Claim) -> Result | None:
        """No instance can be seen to meet some suppositions, so what they give is tried first."""
        doubtful = [formula for formula, tellable in self._facts.items() if not tellable]
        theorem = _derived(claim, doubtful) if doubtful else None
        if theorem and not theorem.hypotheses.isdisjoint(map(canonical, doubtful)):
            return Result(Verdict.PROVED, rules=tuple(sorted(theorem.rules)))
        return self.grounds.refutation(claim, self._supposed, light=True)

    def _settled(self, claim: Claim) -> Result:
        examiner = self.grounds.examiner
        facts = sorted(
            (formula for formula, tellable in self._facts.items() if tellable),
            key=lambda formula: -overlap([formula], [claim.relation]),
        )
        supposed = [*filter(examiner.can_tell, self._supposed)]
        if not is_elementary(claim.formula):
            result = self.grounds.reasoned(claim, [*facts[: _FACTS_A_TRY[2]], *supposed])
        else:
            tries = ([*supposed, *facts[:count]] for count in _FACTS_A_TRY)
            result = next(filter(None, (self._proof(claim, each) for each in tries)), None) or (
                examiner.settle(under(claim, supposed), Attempt(proved=False))
            )
        if result.verdict == Verdict.UNDECIDED:
            return self.grounds.refutation(claim, supposed, light=False) or result
        return result

    def _proof(self, claim: Claim, facts: Sequence[Formula]) -> Result | None:
        """The kernel's proof, checked by the finite engine under the facts that it used."""
        if (theorem := _derived(claim, facts)) is None:
            return None
        parts = (part for fact in facts for part in conjuncts(fact))
        used = [x for x in parts if isinstance(x, DesignIs) or canonical(x) in theorem.hypotheses]
        proof = Attempt(proved=True, rules=tuple(sorted(theorem.rules)))
        return self.grounds.examiner.settle(under(claim, used), proof)

    @cached_property
    def _in_force(self) -> list[Formula]:
        lines = (*self.grounds.standing, *self.grounds.granted.get("", ()), *self.above)
        return [
            *dict.fromkeys(x for line in lines for x in self.grounds.derivation[line].hypotheses)
        ]

    @cached_property
    def _supposed(self) -> list[Formula]:
        return [*dict.fromkeys(map(self._here, self._in_force))]

    @cached_property
    def _facts(self) -> dict[Formula, bool]:
        """Each conjunct of what holds here, and whether an instance can meet what it rests on."""
        derivation, found = self.grounds.derivation, dict[Formula, bool]()
        for line in derivation.beneath([*self.above, *self.others]):
            derived = derivation[line]
            holds = not derived.gaps and set(derived.hypotheses) <= set(self._in_force)
            if holds and line.role != Role.DEFINITION:
                tellable = all(map(self.grounds.examiner.can_tell, derived.hypotheses))
                # What is supposed throughout a range is wanted at the point of this context.
                at_point = read_statement(line.latex, self.context) if line.over else None
                for part in conjuncts(at_point or self._here(derived.theorem.conclusion)):
                    found[part] = tellable or found.get(part, False)
        return found

    def _here(self, formula: Formula) -> Formula:
        """A vector that a line left arbitrary may have a meaning in this context."""
        values = {}
        for variable in formula.free:
            with suppress(InputError):
                if variable.kind == "vector":
                    values[variable] = read_vector(variable.name, self.context)
        return substitute(formula, values)


def _derived(claim: Claim, facts: Sequence[Formula]) -> Theorem | None:
    whole = under(claim.assuming(*provisos(claim)), [*filter(is_elementary, facts)])
    return derive(whole.formula, whole.hypotheses, whole.design, Budget(SECONDS_A_TRY))
