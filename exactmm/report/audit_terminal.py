"""An audit as text: one screen by default, or the steps of the chosen proofs."""

import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from textwrap import wrap

from rich.text import Text

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.notation import to_unicode
from exactmm.notation.syntax import Infix, Mark
from exactmm.proofs.results import AuditReport, ProofReport, Role, StepReport
from exactmm.report.audit_manuscript import caveat, counts, remarks
from exactmm.report.audit_statement import statement_rows
from exactmm.report.phrases import counted, printable, reach
from exactmm.report.results_terminal import (
    detail_lines,
    formula_text,
    print_lines,
    result_lines,
    verdict_text,
)

_NARROWEST, _WIDEST = 60, 100


def print_audit(audit: AuditReport, *, steps: bool, accepted: Collection[int] = ()) -> None:
    """``accepted`` has the positions, among the results, of those that a baseline hides."""
    print_lines(_in_full(audit) if steps else _in_brief(audit))
    print_lines(_manuscript(audit, accepted))
    if not steps:
        name = audit.proofs[0].id
        more = f"For the steps: exactmm audit {name}. For maps and witnesses: --html FILE."
        print_lines([Text(), Text(more, "dim")])


def _in_brief(audit: AuditReport) -> Iterator[Text]:
    yield Text(f"Audit of {audit.citation}", "bold")
    yield Text()
    width = max(len(proof.id) for proof in audit.proofs) + 2
    for proof in audit.proofs:
        yield Text.assemble((proof.id.ljust(width), "bold"), _standing(proof, audit))
        yield from _wrapped(proof.summary, width, "dim")
        if proof.held_back_by:
            yield from _wrapped(f"held back by {_some(proof.held_back_by)}", width)
    yield from _faults(audit)
    if audit.findings:
        yield Text()
        yield Text("Findings", "bold")
        for finding in audit.findings:
            first, *rest = _wrapped(f"{finding.id}: {finding.summary}", 0, hanging=2)
            first.stylize("cyan", 0, len(finding.id))
            yield from (first, *rest)


def _in_full(audit: AuditReport) -> Iterator[Text]:
    for k, proof in enumerate(audit.proofs):
        if k:
            yield Text()
        yield Text.assemble((f"{proof.title}: ", "bold"), _standing(proof, audit))
        yield from _wrapped(proof.summary, 0)
        yield Text()
        yield from _statement(proof, 0)
        for step in proof.steps:
            yield Text()
            yield from _step(step, proof)
        yield Text()
        if proof.rules:
            yield from _wrapped(f"Rules: {'; '.join(proof.rules)}.", 0, hanging=2)
        if proof.held_back_by:
            yield from _wrapped(f"Held back by {', '.join(proof.held_back_by)}.", 0, hanging=2)


def _statement(proof: ProofReport, indent: int) -> Iterator[Text]:
    for word, text in statement_rows(proof.statement) if proof.statement else ():
        first, *rest = _wrapped(text, indent + 9, hanging=2)
        yield Text.assemble(" " * indent, (word, "dim"), first[indent + len(word) :])
        yield from rest


def _standing(proof: ProofReport, audit: AuditReport) -> Text:
    ours = f" ({note})" if (note := caveat(proof, audit)) else ""
    return Text.assemble(
        verdict_text(proof.verdict), f" {reach(proof.verdict, proof.max_n)}".rstrip(), ours
    )


def _step(step: StepReport, proof: ProofReport) -> Iterator[Text]:
    assumed = step.role in (Role.HYPOTHESIS, Role.SUPPOSITION)
    heading = Text.assemble((step.name, "bold"), ": ")
    heading.append(Text(step.role, "dim") if assumed else verdict_text(step.verdict))
    if step.role == Role.CONCLUSION:
        granted = "" if proof.verdict.meets(step.verdict) else ", granting the lines that it uses"
        heading.append(f"{granted} (conclusion)")
    yield heading
    yield from _wrapped(step.why, 2, "dim")
    if assumed or not step.results:
        yield from (Text(f"    {to_unicode(tree)}") for tree in step.trees)
    else:
        for before, result in zip((None, *step.results), step.results, strict=False):
            mark = "" if result.verdict == step.verdict else f"  ({result.verdict})"
            yield Text(f"    {_in_chain(before, result)}{mark}")
            yield from detail_lines(result, 6)
    grounds = [f"by “{step.rule}”"] if step.rule else []
    for word, names in (("from", step.uses), ("recomputing", step.recomputes)):
        if names:
            grounds.append(f"{word} {', '.join(n.removeprefix(f'{proof.id}/') for n in names)}")
    yield from _wrapped("; ".join(grounds), 2, "dim")
    for necessity in proof.necessity:
        if necessity.hypothesis == step.id:
            word = "Without it" if necessity.needed else "Not needed"
            yield from _wrapped(f"{word}: {necessity.summary}", 2)
            yield from _evidence(necessity.evidence)


def _in_chain(before: Result | None, result: Result) -> str:
    """A link that goes on from the one before it does not repeat its left side."""
    match before and before.tree, result.tree:
        case Infix("relation", (_, last)), Infix("relation", (first, right), (sign,)) if (
            last == first
        ):
            return f"  {to_unicode(Mark(sign))} {to_unicode(right)}"
    return formula_text(result)


def _evidence(evidence: Mapping[str, str]) -> Iterator[Text]:
    for name, value in evidence.items():
        yield from _wrapped(f"{name}: {value}", 4, hanging=2)


def _faults(audit: AuditReport) -> Iterator[Text]:
    """The audit's own lines that do not hold. A manuscript's are listed with the manuscript."""
    typed = len(audit.manuscript.results) if audit.manuscript else 0
    for step, result in audit.results[typed:]:
        if not result.verdict.meets(Verdict.TESTED):
            yield Text()
            yield Text(step or "", "bold")
            yield from result_lines(result)


def _manuscript(audit: AuditReport, accepted: Collection[int]) -> Iterator[Text]:
    if (manuscript := audit.manuscript) is None:
        return
    yield Text()
    name = printable(manuscript.file)
    for count in counts(manuscript):
        yield Text.assemble((name, "bold"), f": {count}")
    proofs = {proof.id: proof for proof in audit.proofs}
    stated = {id(x.result): x.owner for x in manuscript.faults if x.part == "wording"}
    for position, (_, result) in enumerate(manuscript.results):
        if not result.verdict.meets(Verdict.PROVED) and position not in accepted:
            yield from result_lines(result)
            if proof := proofs.get(stated.get(id(result), "")):
                yield Text("    Compare them with what was proved:")
                yield from _statement(proof, 4)
    for remark in remarks(audit):
        yield from _wrapped(printable(remark), 0, hanging=2)


def _some(names: Iterable[str]) -> str:
    first, *others = names
    return f"{first} and {counted(len(others), 'other line')}" if others else first


def _wrapped(text: str, indent: int, style: str = "", hanging: int = 0) -> list[Text]:
    width = min(max(shutil.get_terminal_size((_WIDEST, 0)).columns, _NARROWEST), _WIDEST)
    return [
        Text(line, style)
        for line in wrap(
            text,
            width,
            break_on_hyphens=False,
            initial_indent=" " * indent,
            subsequent_indent=" " * (indent + hanging),
        )
    ]
