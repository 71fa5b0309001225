"""A made-up audit, small enough that a test can say exactly what each report must show."""

from dataclasses import replace

from exactmm.checking.decide import decide_item
from exactmm.checking.results import Passage, Result
from exactmm.checking.verdicts import Verdict
from exactmm.notation import parse
from exactmm.notation.source import Source
from exactmm.proofs.results import (
    AuditReport,
    DisplayReport,
    Finding,
    ManuscriptReport,
    Necessity,
    ProofReport,
    Role,
    StepReport,
)
from exactmm.reading import Context, read_display


def step(name, role, latex, *uses):
    if role == Role.HYPOTHESIS:
        results = (Result(Verdict.ASSUMPTION, tree=parse(latex)),)
    else:
        items, _ = read_display(Source.of(latex), Context())
        results = tuple(decide_item(item, max_n=3, explain=False) for item in items)
    used = tuple(f"lemma/{each}" for each in uses)
    why = f"The reason for {name}."
    return StepReport(f"lemma/{name}", name, role, (parse(latex),), why, "", used, False, results)


def small_audit():
    slip = step("slip", Role.STEP, r"E[I_i^2] = \pi_i^2")
    typed = tuple(replace(result, file="paper.tex", line=12) for result in slip.results)
    stray = Result(Verdict.UNDECIDED, "paper.tex", 30, message="it matches no step")
    steps = (
        step("positive", Role.HYPOTHESIS, r"\pi_i > 0"),
        step("idle", Role.HYPOTHESIS, "N > 0"),
        step("mean", Role.STEP, r"E[I_i/\pi_i] = 1", "positive"),
        replace(slip, results=typed),
        step("total", Role.CONCLUSION, r"E[\sum_{i\in S} y_i/\pi_i] = \sum_i y_i", "mean", "slip"),
    )
    needed = Necessity("lemma/positive", True, "A unit is never seen.", {"bias": "-3/7"})
    proof = ProofReport(
        id="lemma",
        title="Lemma",
        summary="The estimator is unbiased.",
        verdict=Verdict.REFUTED,
        max_n=3,
        rules=("linearity",),
        steps=steps,
        held_back_by=("lemma/slip",),
        necessity=(needed,),
        ours=False,
    )
    displays = (
        DisplayReport(Passage("paper.tex", 5, steps[2].results), "lemma/mean"),
        DisplayReport(Passage("paper.tex", 11, typed), "lemma/slip"),
        DisplayReport(Passage("paper.tex", 30, (stray,)), None),
    )
    return AuditReport(
        citation="a small paper",
        setting=(),
        proofs=(proof,),
        steps={each.id: each for each in steps},
        findings=(Finding("loose", "abstract", "It says [bold]<b>too much.", {"risk": "21/2"}),),
        manuscript=ManuscriptReport("paper.tex", displays, ("lemma/total",)),
    )
