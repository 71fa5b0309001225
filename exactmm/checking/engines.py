"""One claim put to both engines, and the verdict that their answers justify."""

from dataclasses import replace

from exactmm.budget import Budget
from exactmm.checking.results import Case, Result
from exactmm.checking.verdicts import Verdict
from exactmm.errors import InternalError
from exactmm.finite import examine, example
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.terms import ONE, ZERO, Add, Position, Relation
from exactmm.prover import attempt
from exactmm.reading import show

_PROVER_SHARE = 0.3


def settle(claim: Claim, *, max_n: int, budget: Budget) -> Result:
    """The verdict on a claim where its denominators are not zero."""
    needs = provisos(claim)
    guarded = claim.assuming(*needs)
    proof = attempt(guarded, budget.share(_PROVER_SHARE))
    finding = examine(guarded, max_n=max_n, budget=budget, aim=proof.aim, light=proof.proved)
    stated = (show(need) for need in needs if need not in claim.hypotheses)
    result = Result(Verdict.UNDECIDED, design=claim.design, provided=tuple(dict.fromkeys(stated)))
    if finding.counterexample:
        if proof.proved:
            raise InternalError(
                f"the engines disagree: {show(claim.formula)} was proved, and yet fails at "
                f"N = {finding.counterexample.size}"
            )
        case = Case.of(finding.counterexample, claim)
        return replace(result, verdict=Verdict.REFUTED, counterexample=case)
    if finding.witness is None or finding.verdict == "undecided":
        # A proof from hypotheses that nothing meets would prove nothing.
        if proof.proved and can_be_met(guarded, budget):
            return replace(result, verdict=Verdict.PROVED, rules=proof.rules)
        return replace(result, message=_contradiction(claim, guarded, budget) or finding.reason)
    return replace(
        result,
        verdict=Verdict.PROVED if proof.proved else Verdict(finding.verdict),
        max_n=finding.max_n,
        symbolic=finding.verdict == "verified",
        instances=finding.instances,
        rules=proof.rules if proof.proved else (),
        message="" if proof.proved else finding.reason,
        example=Case.of(finding.witness, claim),
    )


def can_be_met(claim: Claim, budget: Budget) -> bool:
    """Whether some instance was found that meets the claim's hypotheses and conditions."""
    # The stand-in for the relation asks for as many distinct units as the relation does.
    units = Add((ZERO, *map(Position, claim.units)))
    return example(replace(claim, relation=Relation(units, "=", units)), budget=budget) is not None


def is_contradictory(claim: Claim, budget: Budget) -> bool:
    """Whether the kernel derives 0 = 1 from the claim's hypotheses."""
    absurd = replace(claim, relation=Relation(ZERO, "=", ONE), conditions=())
    return bool(claim.hypotheses) and attempt(absurd, budget.share(0.5)).proved


def _contradiction(claim: Claim, guarded: Claim, budget: Budget) -> str:
    if is_contradictory(claim, budget):
        return "the assumptions are contradictory, so they prove nothing"
    if guarded != claim and is_contradictory(guarded, budget):
        return "it has a value nowhere: a denominator is always zero, or a radicand negative"
    return ""
