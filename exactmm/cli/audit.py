"""``exactmm audit``."""

from typing import TYPE_CHECKING

import click

from exactmm.cli.check import exit_code, html_option, max_n_option, refuse_to_overwrite
from exactmm.cli.output import Exit, json_option, print_json
from exactmm.report.progress import progress

if TYPE_CHECKING:
    from exactmm.proofs.proof import Paper, Proof


@click.command("audit")
@click.argument("results", nargs=-1, metavar="[RESULT]...")
@click.option(
    "--manuscript",
    metavar="FILE",
    help="Check each display as it is typed in this copy of the paper's LaTeX source.",
)
@max_n_option
@json_option
@html_option
def command(
    results: tuple[str, ...], manuscript: str | None, max_n: int, as_json: bool, html: str | None
) -> Exit:
    """Audit Aronow and Lopatto's results, step by step.

    Name a RESULT to see the steps of its proof: theorem-1, theorem-2, theorem-3, proposition-4,
    proposition-5, proposition-6, or reduction for exactmm's own argument behind `minimax`.

    Exit codes: 0 all holds, 1 something is refuted, 2 bad input, 3 something is undecided or
    unreadable, or a display matches no step.
    """
    from exactmm.proofs.audit import audit
    from exactmm.proofs.manuscript import Manuscript
    from exactmm.report.audit_json import audit_fields
    from exactmm.report.audit_terminal import print_audit
    from proofs_check.paper import PAPER

    refuse_to_overwrite(html, [manuscript] if manuscript else [])
    proofs = _chosen(PAPER, results)
    copy = None if manuscript is None else Manuscript.read(manuscript, PAPER)
    with progress("Auditing") as update:
        report = audit(PAPER, proofs, max_n=max_n, manuscript=copy, progress=update)
    if html:
        from exactmm.report.html import write_audit

        write_audit(report, html)
    if as_json:
        print_json(audit_fields(report))
    else:
        print_audit(report, steps=bool(results))
    displays = report.manuscript.displays if report.manuscript else ()
    return exit_code([*(proof.verdict for proof in report.proofs), *(d.verdict for d in displays)])


def _chosen(paper: "Paper", names: tuple[str, ...]) -> list["Proof"]:
    known = [proof.id for proof in paper.results]
    for name in names:
        if name.lower() not in known:
            raise click.UsageError(f"There is no result {name!r}. Choose from {', '.join(known)}.")
    wanted = {name.lower() for name in names}
    return [proof for proof in paper.results if proof.id in wanted or not wanted]
