"""The audit of a paper: check its lines, and sum them up result by result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.logic.substitution import canonical
from exactmm.proofs.derivation import Derivation
from exactmm.proofs.jobs import Jobs
from exactmm.proofs.proof import Line, Paper, Proof
from exactmm.proofs.results import (
    AuditReport,
    Fault,
    Finding,
    Necessity,
    ProofReport,
    Role,
    StepReport,
    Witness,
)
from exactmm.proofs.statement import statement
from exactmm.proofs.verdicts import Examiner, judge

if TYPE_CHECKING:
    from exactmm.proofs.manuscript import Manuscript

Results = Mapping[Line, tuple[Result, ...]]
Witnesses = Mapping[tuple[str, str], Witness]


def audit(
    paper: Paper,
    proofs: Sequence[Proof],
    *,
    max_n: int,
    manuscript: "Manuscript | None" = None,
    accepts: Callable[[str, str], bool] = lambda *_: False,
    examples: bool = False,
    jobs: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> AuditReport:
    """Audit these results of the paper, with whatever they use of the others.

    ``accepts`` is asked about each reworded statement, with its file and its fingerprint. With
    ``examples``, each line is worked out in the running example of its result.
    """
    derivation = Derivation()
    wanted = [
        line for proof in (paper.setting, *proofs) for line in (*proof.assuming, *proof.lines)
    ]
    examiner = Examiner.of(paper, max_n)
    ids = {proof.id for proof in proofs}
    without = {key: witness for key, witness in paper.without.items() if key[0] in ids}
    as_typed = None
    with Jobs(jobs) as shared:
        recomputed = shared.start(partial(_recompute, paper.findings, without))
        results = judge(wanted, derivation, examiner, shared, progress)
        findings, witnesses = recomputed()
        for proof in proofs:
            results |= dict(_overstated(proof, derivation, results))
        if manuscript:
            from exactmm.proofs.manuscript.check import check
            from exactmm.proofs.manuscript.claims import Grounds

            parts = manuscript.parts({line.owner for line in results})
            stated = judge(manuscript.lines(parts), derivation, examiner, shared, progress, results)
            progress("Reading the manuscript")
            grounds = Grounds(
                derivation, examiner, stated, paper.standing, manuscript.edition.granted
            )
            as_typed, typed = check(manuscript, parts, grounds, accepts)
            results = {line: typed[line] for line in results}

    hypotheses = {line for proof in proofs for line in proof.assuming}
    shown = {entry.states for entry in paper.edition.entries} if paper.edition else set()
    steps = {
        line: _step(line, derivation, results[line], line in hypotheses, line.id not in shown)
        for line in results
    }
    faults = as_typed.faults if as_typed else ()
    reports = [_summary(paper, proof, derivation, steps, witnesses, faults) for proof in proofs]
    for position, proof in enumerate(proofs):
        if examples and (example := paper.examples.get(proof.id)):
            worked = example.worked(_drawn_on(proof, derivation), derivation)
            reports[position] = replace(reports[position], example=worked)
    return AuditReport(
        citation=paper.citation,
        setting=tuple(steps[line] for line in paper.setting.lines),
        proofs=tuple(reports),
        steps={step.id: step for step in steps.values()},
        findings=findings,
        manuscript=as_typed,
    )


def _drawn_on(proof: Proof, derivation: Derivation) -> set[Line]:
    """The lines of a proof, and those of others that they name."""
    named = (
        x for line in proof.lines for x in (*derivation[line].uses, *derivation[line].recomputes)
    )
    return {*proof.assuming, *proof.lines, *named}


def _recompute(
    findings: Sequence[Callable[[], Finding]],
    without: Mapping[tuple[str, str], Callable[[], Witness]],
) -> tuple[tuple[Finding, ...], Witnesses]:
    return tuple(each() for each in findings), {key: each() for key, each in without.items()}


def _overstated(
    proof: Proof, derivation: Derivation, results: Results
) -> Iterator[tuple[Line, tuple[Result, ...]]]:
    """Each conclusion that rests on more than its result assumes."""
    for line in proof.conclusions:
        if unmet := derivation.unmet(line, proof.assuming):
            names = " and ".join(f"“{name}”" for name in unmet)
            message = f"it rests on {names}, which {proof.title} does not assume"
            failed = replace(results[line][0], verdict=Verdict.UNDECIDED, message=message)
            yield line, (failed, *results[line][1:])


def _step(
    line: Line, derivation: Derivation, results: tuple[Result, ...], assumed: bool, added: bool
) -> StepReport:
    derived = derivation[line]
    return StepReport(
        id=line.id,
        name=line.name,
        role=Role.HYPOTHESIS if assumed else line.role,
        trees=(derived.meaning.tree,),
        why=line.why,
        rule=line.by.name if line.by else "",
        uses=tuple(used.id for used in derived.uses),
        added=added,
        results=results,
        recomputes=tuple(cited.id for cited in derived.recomputes),
    )


def _summary(
    paper: Paper,
    proof: Proof,
    derivation: Derivation,
    steps: Mapping[Line, StepReport],
    witnesses: Witnesses,
    faults: Sequence[Fault],
) -> ProofReport:
    involved = list(derivation.beneath(proof.lines))
    notation = [] if proof.ours else _notation_of(involved, paper.setting, derivation)
    involved = list(dict.fromkeys([*notation, *involved]))
    owners = set() if proof.ours else {paper.setting.id, *(line.owner for line in involved)}
    faults = [fault for fault in faults if fault.owner in owners]
    results = [result for line in involved for result in steps[line].results]
    results += (fault.result for fault in faults)
    short = [line.id for line in involved if not steps[line].verdict.meets(Verdict.PROVED)]
    conclusions = proof.conclusions
    verdict = weakest(result.verdict for result in results) if conclusions else Verdict.UNDECIDED
    named = [line.by.name for line in derivation.beneath(conclusions) if line.by]
    built_in = {rule for line in conclusions for rule in derivation[line].theorem.rules}
    return ProofReport(
        id=proof.id,
        title=proof.title,
        summary=proof.summary,
        verdict=verdict,
        max_n=min((result.max_n for result in results if result.max_n), default=None),
        rules=tuple(dict.fromkeys([*named, *sorted(built_in)])),
        steps=tuple(steps[line] for line in dict.fromkeys([*proof.assuming, *proof.lines])),
        held_back_by=tuple(dict.fromkeys([*short, *(f"{x.owner}/{x.part}" for x in faults)])),
        necessity=tuple(_necessity(proof, derivation, verdict, witnesses)),
        ours=proof.ours,
        statement=statement(proof, paper.setting, derivation),
    )


def _notation_of(lines: Sequence[Line], setting: Proof, derivation: Derivation) -> list[Line]:
    """The setting's definitions whose letters occur in these lines, or in one another."""
    written = {node for line in lines for node in derivation[line].meaning.tree.walk()}
    used: list[Line] = []
    for line in reversed(setting.lines):
        meaning = derivation[line].meaning
        if line.role == Role.DEFINITION and not written.isdisjoint(meaning.letters):
            used.insert(0, line)
            written.update(meaning.tree.walk())
    return used


def _necessity(
    proof: Proof, derivation: Derivation, verdict: Verdict, witnesses: Witnesses
) -> Iterator[Necessity]:
    """A hypothesis is needed if there is a counterexample, and idle if the proof does without."""
    for hypothesis in proof.assuming:
        formula = canonical(derivation[hypothesis].meaning.formula)
        others = [line for line in proof.assuming if line is not hypothesis]
        if witness := witnesses.get((proof.id, hypothesis.name)):
            yield Necessity(hypothesis.id, True, witness.summary, witness.evidence)
        elif verdict == Verdict.PROVED and not any(
            formula in derivation[line].hypotheses or derivation.unmet(line, others)
            for line in proof.conclusions
        ):
            yield Necessity(hypothesis.id, False, "The kernel proves the result without it.", {})
