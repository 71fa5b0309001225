"""An audit as JSON fields."""

from exactmm.checking.results import Result
from exactmm.proofs.results import AuditReport, ManuscriptReport, ProofReport
from exactmm.report.audit_statement import statement_text
from exactmm.report.results_json import Fields, applicable, result_fields


def audit_fields(audit: AuditReport) -> Fields:
    """With a manuscript, ``results`` also has those of the displays that match no step."""
    results = [(step.id, result) for step in audit.steps.values() for result in step.results]
    displays = audit.manuscript.displays if audit.manuscript else ()
    strays = [result for each in displays if each.step is None for result in each.passage.results]
    fields: Fields = {
        "claims": [_claim(proof) for proof in audit.proofs if not proof.ours],
        "results": [*(_step(*entry) for entry in results), *map(result_fields, strays)],
        "findings": [
            {"id": f.id, "where": f.where, "summary": f.summary, "evidence": dict(f.evidence)}
            for f in audit.findings
        ],
    }
    return fields | applicable(
        {
            "supplements": [_claim(proof) for proof in audit.proofs if proof.ours],
            "manuscript": audit.manuscript and _manuscript(audit.manuscript),
        }
    )


def _step(step: str, result: Result) -> Fields:
    return {**result_fields(result), "step": step}


def _claim(proof: ProofReport) -> Fields:
    return {
        "id": proof.id,
        "verdict": proof.verdict,
        "max_n": proof.max_n,
        "rules": list(proof.rules),
        "summary": proof.summary,
        "statement": proof.statement and statement_text(proof.statement),
        "expanded": list(proof.statement.expanded if proof.statement else ()),
        "held_back_by": list(proof.held_back_by),
        "hypotheses": [
            {
                "id": n.hypothesis,
                "needed": n.needed,
                "summary": n.summary,
                "evidence": dict(n.evidence),
            }
            for n in proof.necessity
        ],
    }


def _manuscript(manuscript: ManuscriptReport) -> Fields:
    displays = [
        {"file": d.passage.file, "line": d.passage.line, "step": d.step, "verdict": d.verdict}
        for d in manuscript.displays
    ]
    return {"file": manuscript.file, "displays": displays, "missing": list(manuscript.missing)}
