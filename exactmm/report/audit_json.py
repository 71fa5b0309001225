"""An audit as JSON fields."""

from collections.abc import Collection

from exactmm.notation import to_latex
from exactmm.proofs.results import AuditReport, DisplayReport, ManuscriptReport, ProofReport
from exactmm.report.audit_statement import statement_text
from exactmm.report.results_json import Fields, applicable, result_fields


def audit_fields(audit: AuditReport, accepted: Collection[int] = ()) -> Fields:
    """``accepted`` has the positions, among the results, of those that a baseline accepts."""
    results = [
        result_fields(result) | applicable({"step": step, "accepted": k in accepted or None})
        for k, (step, result) in enumerate(audit.results)
    ]
    fields: Fields = {
        "claims": [_claim(proof) for proof in audit.proofs if not proof.ours],
        "results": results,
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
    return {
        "file": manuscript.file,
        "displays": list(map(_formula, manuscript.displays)),
        "inline": list(map(_formula, manuscript.inline)),
        "missing": list(manuscript.missing),
        "statements": [
            {"id": each.result, "wording": each.state, "file": each.file, "line": each.line}
            for each in manuscript.wordings
        ],
        "reworded": [{"file": file, "line": line} for file, line in manuscript.reworded],
        "letters": [
            {"audited": to_latex(old), "typed": to_latex(new)} | applicable({"within": owner})
            for old, new, owner in manuscript.letters
        ],
    }


def _formula(formula: DisplayReport) -> Fields:
    file, line = formula.passage.file, formula.passage.line
    return {"file": file, "line": line, "step": formula.step, "verdict": formula.verdict}
