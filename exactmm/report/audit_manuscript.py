"""What every report says in words about a manuscript."""

from collections.abc import Iterator

from exactmm.notation import to_unicode
from exactmm.proofs.results import AuditReport, ManuscriptReport, ProofReport
from exactmm.report.phrases import counted, tally


def counts(manuscript: ManuscriptReport) -> Iterator[str]:
    for formulas, word in ((manuscript.displays, "display"), (manuscript.inline, "inline formula")):
        if formulas:
            yield f"{counted(len(formulas), word)}: {tally(each.verdict for each in formulas)}"


def caveat(proof: ProofReport, audit: AuditReport) -> str:
    """What a reader of the verdict must know besides."""
    wordings = audit.manuscript.wordings if audit.manuscript else ()
    if any((each.result, each.state) == (proof.id, "accepted") for each in wordings):
        return "its wording was accepted, not checked"
    return "not in the paper" if proof.ours else ""


def remarks(audit: AuditReport) -> Iterator[str]:
    """What does not fail the run, and yet is for a person to read."""
    if (manuscript := audit.manuscript) is None:
        return
    titles = {proof.id: proof.title for proof in audit.proofs}
    if letters := [
        f"{to_unicode(new)} as {to_unicode(old)}" + f" in {titles.get(owner, owner)}" * bool(owner)
        for old, new, owner in manuscript.letters
    ]:
        yield f"Read {', '.join(letters)}. This report uses the audited letters."
    for each in manuscript.wordings:
        if each.state == "accepted":
            title = titles.get(each.result, each.result)
            yield f"{each.file}:{each.line}: the wording of {title} was accepted, not checked."
    if places := [
        str(line) if file == manuscript.file else f"{file}:{line}"
        for file, line in manuscript.reworded
    ]:
        plural = "s" * (len(places) > 1)
        yield (
            f"Words cannot be checked. They have changed in the paragraph{plural} "
            f"at line{plural} {', '.join(places)}, for a person to read."
        )
    if manuscript.missing:
        yield f"Not found in it: {', '.join(manuscript.missing)}."
