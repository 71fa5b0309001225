"""The verdict on each line, from the kernel's theorems and the finite engine's checks of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from types import MappingProxyType

from exactmm.budget import Budget
from exactmm.checking.engines import settle
from exactmm.checking.results import Case, Result
from exactmm.checking.stand_ins import StandIns
from exactmm.checking.verdicts import Verdict
from exactmm.errors import InternalError
from exactmm.finite import can_evaluate, refute
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.substitution import canonical, substitute
from exactmm.logic.terms import Formula, Procedure
from exactmm.proofs.derivation import Derivation, Obligation, under
from exactmm.proofs.jobs import Jobs
from exactmm.proofs.proof import Line, Paper
from exactmm.proofs.results import Role
from exactmm.prover import Attempt

SECONDS_A_LINK = 30
LINES_A_JOB = 6  # so that a worker seldom waits for this process to hand it the next


@dataclass(frozen=True)
class Examiner:
    """The finite engine, as an audit uses it."""

    max_n: int
    stand_ins: StandIns

    @staticmethod
    def of(paper: Paper, max_n: int) -> "Examiner":
        return Examiner(max_n, StandIns.of(paper.estimators, paper.setting.context))

    @property
    def estimators(self) -> tuple[Procedure, ...]:
        return self.stand_ins.procedures

    def can_tell(self, formula: Formula) -> bool:
        """Whether it has a truth value in an instance, once an estimator is chosen."""
        arbitrary = [variable for variable in formula.free if variable.kind == "estimator"]
        return all(
            can_evaluate(substitute(formula, dict.fromkeys(arbitrary, estimator)))
            for estimator in self.estimators
        ) and bool(self.estimators or can_evaluate(formula))

    def settle(self, claim: Claim, proof: Attempt | None = None) -> Result:
        budget = Budget(SECONDS_A_LINK)
        return self.stand_ins.named(
            settle(claim, max_n=self.max_n, budget=budget, estimators=self.estimators, proof=proof)
        )

    def confirm(self, obligation: Obligation) -> Result:
        """The verdict on a link that the kernel has seen already."""
        result = self.settle(obligation.claim, obligation.attempt)
        if result.verdict.holds and not obligation.denominators_settled:
            return Result(Verdict.UNDECIDED, message="a denominator is not shown to be non-zero")
        return replace(result, provided=())

    def search(self, claim: Claim, light: bool = False) -> Result:
        """A counterexample, or else an example, on exact instances alone."""
        finding = refute(
            claim.assuming(*provisos(claim)),
            max_n=self.max_n,
            budget=Budget(SECONDS_A_LINK),
            light=light,
            estimators=self.estimators,
        )
        if finding.counterexample:
            case = Case.of(finding.counterexample, claim)
            return self.stand_ins.named(Result(Verdict.REFUTED, counterexample=case))
        example = Case.of(finding.witness, claim) if finding.witness else None
        return self.stand_ins.named(
            Result(Verdict.UNDECIDED, instances=finding.instances, example=example)
        )


def circumstances(line: Line, derivation: Derivation, examiner: Examiner) -> list[Formula]:
    """What holds at a line and can be told of an instance: its premises, and what they suppose."""
    used = (derivation[each] for each in line.using)
    supposed = derivation[line].hypotheses
    found = (*supposed, *(each for d in used for each in (*d.hypotheses, d.theorem.conclusion)))
    return [formula for formula in dict.fromkeys(found) if examiner.can_tell(formula)]


def judge(
    lines: Iterable[Line],
    derivation: Derivation,
    examiner: Examiner,
    jobs: Jobs,
    progress: Callable[[str], None],
    known: Mapping[Line, tuple[Result, ...]] = MappingProxyType({}),
) -> dict[Line, tuple[Result, ...]]:
    """The results of these lines and of all beneath them, with those that are ``known`` already.

    Other processes cross-check each line while the kernel goes on to the next.
    """
    waiting = (each for each in derivation.beneath(lines) if each not in known)
    started = []
    while batch := list(islice(waiting, LINES_A_JOB)):
        progress(f"Proving {batch[-1].id}")
        checks = [_checks(line, derivation, examiner) for line in batch]
        started.append((batch, jobs.start(partial(_run, checks))))
    answers: dict[Line, list[Result]] = {}
    for batch, outcome in reversed(started):
        progress(f"Cross-checking {batch[0].id}")
        answers = dict(zip(batch, outcome(), strict=True)) | answers
    results = dict(known)
    for line, found in answers.items():
        if line.role == Role.SUPPOSITION:
            found = [Result(Verdict.ASSUMPTION, tree=derivation[line].meaning.tree)]
        elif line.by:
            found = [_inference(line, derivation, found, results)]
        else:
            links = derivation[line].meaning.links
            found = [replace(r, tree=link.tree) for r, link in zip(found, links, strict=True)]
        file, number = line.place
        results[line] = tuple(replace(result, file=file, line=number) for result in found)
    return results


def _checks(line: Line, derivation: Derivation, examiner: Examiner) -> list[Callable[[], Result]]:
    derived = derivation[line]
    if line.by is None:
        return [
            partial(Result, Verdict.DEFINITION)
            if line.role == Role.DEFINITION and _restates(obligation.claim)
            else partial(examiner.confirm, obligation)
            for obligation in derived.obligations
        ]
    # An inference is true only under its hypotheses, so an instance must meet them all.
    known = circumstances(line, derivation, examiner) if derived.fault else derived.hypotheses
    claims = (under(link.claim, known) for link in derived.meaning.links)
    return [
        partial(examiner.search, claim, light=not derived.fault)
        for claim in claims
        if all(map(examiner.can_tell, (claim.formula, *claim.hypotheses)))
    ]


def _run(checks: list[list[Callable[[], Result]]]) -> list[list[Result]]:
    return [[check() for check in of_line] for of_line in checks]


def _restates(claim: Claim) -> bool:
    return canonical(claim.relation.left) == canonical(claim.relation.right)


def _inference(
    line: Line,
    derivation: Derivation,
    searches: list[Result],
    earlier: dict[Line, tuple[Result, ...]],
) -> Result:
    """A rule holds for every N, so it is cross-checked as far as the lines beneath it are."""
    derived = derivation[line]
    refuted = next((result for result in searches if result.counterexample), None)
    if derived.fault:
        result = refuted or Result(Verdict.UNDECIDED)
        return replace(result, tree=derived.meaning.tree, message=derived.fault, example=None)
    if refuted and not derived.gaps:
        raise InternalError(f"the engines disagree: {line.id} was proved, and yet fails")
    beneath = (result for used in derived.uses for result in earlier[used] if result.max_n)
    reached = min(beneath, key=lambda result: result.max_n or 0, default=None)
    return Result(
        Verdict.PROVED,
        tree=derived.meaning.tree,
        max_n=reached.max_n if reached else None,
        symbolic=bool(reached and reached.symbolic),
        instances=sum(result.instances for result in searches),
        rules=(line.by.name,) if line.by else (),
        example=next((result.example for result in searches if result.example), None),
    )
