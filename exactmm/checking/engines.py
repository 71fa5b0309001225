"""One claim put to both engines, and the verdict that their answers justify."""

from collections.abc import Sequence
from dataclasses import replace

from exactmm.budget import Budget
from exactmm.checking.cases import Case
from exactmm.checking.evident import is_evident
from exactmm.checking.limits import DEFAULT_MAX_N
from exactmm.checking.results import Result
from exactmm.checking.stand_ins import usual
from exactmm.checking.verdicts import Verdict
from exactmm.checking.wording import shown
from exactmm.errors import InternalError
from exactmm.finite import Examination, Instance, examine, refute
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.terms import ONE, ZERO, Add, Position, Procedure, Relation
from exactmm.prover import Attempt, attempt
from exactmm.reading import show

CONTRADICTION = "the assumptions in force are contradictory, so they prove nothing"

_PROVER_SHARE = 0.3
_GLANCE_SHARE = 0.05


def settle(
    claim: Claim,
    *,
    max_n: int,
    budget: Budget,
    estimators: Sequence[Procedure] = (),
    proof: Attempt | None = None,
) -> Result:
    """The verdict on a claim where its denominators are not zero.

    The search tries ``estimators``, or else the usual ones, in place of an arbitrary one.
    ``proof`` is the kernel's answer, if it has been asked already.
    """
    if not estimators and (stand_ins := usual(claim)).procedures:
        chosen = stand_ins.procedures
        return stand_ins.named(
            settle(claim, max_n=max_n, budget=budget, estimators=chosen, proof=proof)
        )
    needs = provisos(claim)
    guarded = claim.assuming(*needs)
    if proof is None and claim.hypotheses and is_contradictory(claim, budget.share(_GLANCE_SHARE)):
        return Result(Verdict.UNDECIDED, design=claim.design, message=CONTRADICTION)
    proof, finding = _both_engines(guarded, max_n, budget, estimators, proof)
    stated = (
        shown(need, claim.layout)
        for need in needs
        if need not in claim.hypotheses and not is_evident(need)
    )
    result = Result(Verdict.UNDECIDED, design=claim.design, provided=tuple(dict.fromkeys(stated)))
    if finding.counterexample:
        if proof.proved:
            raise InternalError(
                f"the engines disagree: {show(claim.formula)} was proved, and yet fails at "
                f"size {finding.counterexample.extent}"
            )
        case = Case.of(finding.counterexample, claim)
        return replace(result, verdict=Verdict.REFUTED, counterexample=case)
    if finding.witness is None or finding.verdict == "undecided":
        # A proof from hypotheses that nothing meets would prove nothing.
        met = meeting(guarded, budget, estimators) if proof.proved else None
        if met and (met.is_proper or not needs):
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


def _both_engines(
    claim: Claim, max_n: int, budget: Budget, estimators: Sequence[Procedure], proof: Attempt | None
) -> tuple[Attempt, Examination]:
    if proof is None and claim.relation.operator != "=":
        # The prover would spend its whole share looking for a certificate that does not exist.
        share = budget.share(_PROVER_SHARE)
        glance = refute(claim, max_n=max_n, budget=share, light=True, estimators=estimators)
        if glance.counterexample:
            return Attempt(proved=False), glance
    answer = proof or attempt(claim, budget.share(_PROVER_SHARE))
    # An audit, which brings its own proof, reports how far the symbolic check bears it out.
    thorough = proof is not None or not answer.proved
    return answer, examine(
        claim,
        max_n=max_n,
        budget=budget,
        aim=answer.aim,
        light=answer.proved,
        thorough=thorough,
        estimators=estimators,
    )


def meeting(claim: Claim, budget: Budget, estimators: Sequence[Procedure] = ()) -> Instance | None:
    """An instance that meets the claim's hypotheses and conditions, whatever its relation."""
    estimators = estimators or usual(claim).procedures
    # The stand-in for the relation asks for as many distinct units as the relation does.
    units = Add((ZERO, *map(Position, claim.units)))
    trivial = replace(claim, relation=Relation(units, "=", units))
    found = refute(trivial, max_n=DEFAULT_MAX_N, budget=budget, light=True, estimators=estimators)
    return found.witness


def is_contradictory(claim: Claim, budget: Budget) -> bool:
    """Whether the kernel derives 0 = 1 from the claim's hypotheses."""
    absurd = replace(claim, relation=Relation(ZERO, "=", ONE), conditions=())
    return bool(claim.hypotheses) and attempt(absurd, budget.share(0.5)).proved


def _contradiction(claim: Claim, guarded: Claim, budget: Budget) -> str:
    if is_contradictory(claim, budget):
        return CONTRADICTION
    if guarded != claim and is_contradictory(guarded, budget):
        return "it has a value nowhere: a denominator is always zero, or a radicand negative"
    return ""
