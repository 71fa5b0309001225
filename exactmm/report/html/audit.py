"""The page for ``exactmm audit``: what was established, a map of each proof, and the findings."""

from collections.abc import Iterator
from pathlib import Path

from exactmm.checking.results import Passage
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.notation import to_unicode
from exactmm.proofs.results import (
    AuditReport,
    Finding,
    ManuscriptReport,
    ProofReport,
    StatedClause,
    StatedRange,
    Statement,
)
from exactmm.report.audit_manuscript import caveat, counts, remarks
from exactmm.report.audit_statement import built_in, sections
from exactmm.report.html.check import chain, shortfalls
from exactmm.report.html.markup import Content, Markup, tag, write_page
from exactmm.report.html.proof_map import proof_map
from exactmm.report.html.results import badge, evidence, facts, formula, legend, prose
from exactmm.report.phrases import counted, reach, tally

_HOW_TO_READ = (
    "Each map is drawn from what the checker really used; an arrow that a longer path implies is "
    "left out. A dotted arrow comes from an identity that the proof cites and the checker worked "
    "out again. Choose a step for its formula and its values in the running example, or a "
    "hypothesis for all that rests on it. With a keyboard, use Tab or the arrow keys, and Enter."
)


def write_audit(audit: AuditReport, path: str | Path) -> None:
    title = f"Audit of {audit.citation}"
    header = tag(
        "header",
        tag("h1", title),
        tag("p.lead", _outcome(audit)),
        tag(
            "nav",
            tag("ul.contents", (_entry(x, audit) for x in audit.proofs)),
            aria_label="Results",
        ),
        legend(result.verdict for _, result in audit.results),
        tag("p.screen", _HOW_TO_READ),
    )
    setting = tag(
        "details.setting",
        tag("summary", "The paper's notation"),
        (
            (tag("p", prose(step.why)) if step.why else None, map(formula, step.trees))
            for step in audit.setting
        ),
    )
    findings = tag("section", tag("h2", "Findings"), map(_finding, audit.findings), id="findings")
    write_page(
        path,
        title,
        header,
        _manuscript(audit, audit.manuscript) if audit.manuscript else None,
        setting if audit.setting else None,
        (_section(audit, proof) for proof in audit.proofs),
        findings if audit.findings else None,
    )


def _outcome(audit: AuditReport) -> Iterator[Content]:
    claims = [proof for proof in audit.proofs if not proof.ours] or list(audit.proofs)
    subject = f"All {len(claims)} results are" if len(claims) > 1 else f"{claims[0].title} is"
    if weakest(proof.verdict for proof in claims) == Verdict.PROVED:
        yield f"{subject} proved for every population size, step by step. "
    else:
        yield f"Of {counted(len(claims), 'result')}: {tally(proof.verdict for proof in claims)}. "
        yield "A result is only as strong as the weakest step of its derivation. "
    if audit.findings:
        yield "A close reading also gave "
        yield tag("a", counted(len(audit.findings), "finding"), href="#findings")
        yield ": places where the paper says too much or too little."


def _entry(proof: ProofReport, audit: AuditReport) -> Markup:
    ours = f" ({note.capitalize()}.)" if (note := caveat(proof, audit)) else ""
    name = tag("a", proof.title, href=f"#{proof.id}")
    return tag("li", name, badge(proof.verdict), tag("span", prose(proof.summary), ours))


def _section(audit: AuditReport, proof: ProofReport) -> Markup:
    rows = [("scope", reach(proof.verdict, proof.max_n)), ("rules", "; ".join(proof.rules))]
    rows.append(("held back by", ", ".join(proof.held_back_by)))
    return tag(
        "section",
        tag("h2", proof.title, " ", badge(proof.verdict)),
        tag("p", prose(proof.summary)),
        _statement(proof.statement) if proof.statement else None,
        tag("p", tag("b", "The running example. "), prose(proof.example.story))
        if proof.example
        else None,
        proof_map(audit, proof),
        facts(row for row in rows if row[1]),
        id=proof.id,
    )


def _statement(statement: Statement) -> Markup:
    def entry(each: StatedRange | StatedClause) -> Markup:
        if isinstance(each, StatedRange):
            return tag("p", prose(f"{', '.join(map(to_unicode, each.letters))}: {each.words}"))
        return tag("div.clause", formula(each.tree), tag("span.caption", each.name))

    rows = [(word, [*map(entry, entries)]) for word, entries in sections(statement)]
    expanded = (tag("p", prose(each)) for each in statement.expanded)
    return tag(
        "div.statement",
        tag("p.caption", "What the kernel proved"),
        facts(row for row in rows if row[0] != "where"),
        tag(
            "details",
            tag("summary", "The definitions that it rests on"),
            facts(row for row in rows if row[0] == "where"),
            tag("p", prose(built_in(statement))),
        ),
        tag("details", tag("summary", "With every definition written out"), expanded),
    )


def _finding(finding: Finding) -> Markup:
    return tag(
        "article.finding",
        tag(
            "div",
            tag("h3", finding.id),
            tag("p.caption", finding.where),
            tag("p", prose(finding.summary)),
        ),
        tag("div.witness", tag("p.caption", "Witness"), evidence(finding.evidence)),
    )


def _manuscript(audit: AuditReport, manuscript: ManuscriptReport) -> Markup:
    failing = [
        Passage(result.file or manuscript.file, result.line or 0, (result,))
        for _, result in manuscript.results
        if not result.verdict.meets(Verdict.TESTED)
    ]
    proofs = {proof.id: proof.statement for proof in audit.proofs}
    stated = {id(x.result): proofs.get(x.owner) for x in manuscript.faults if x.part == "wording"}
    beside = (stated.get(id(passage.results[0])) for passage in failing)
    return tag(
        "section",
        tag("h2", "The manuscript"),
        (tag("p", f"{manuscript.file} has {count}.") for count in counts(manuscript)),
        (tag("p", remark) for remark in remarks(audit)),
        shortfalls(failing),
        (
            (chain(k, passage), _statement(statement) if statement else None)
            for k, (passage, statement) in enumerate(zip(failing, beside, strict=True))
        ),
    )
