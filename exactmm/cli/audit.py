"""``exactmm audit``."""

from typing import TYPE_CHECKING

import click

from exactmm.cli.check import (
    baseline_option,
    exit_code,
    html_option,
    jobs_option,
    max_n_option,
    refuse_to_overwrite,
    write_baseline_option,
)
from exactmm.cli.output import Exit, json_option, print_json
from exactmm.report.progress import progress

if TYPE_CHECKING:
    from exactmm.proofs.proof import Paper, Proof


@click.command("audit")
@click.argument("results", nargs=-1, metavar="[RESULT]...")
@click.option(
    "--manuscript",
    metavar="FILE",
    help="Check that this copy of the paper's LaTeX source states the results and proves them.",
)
@baseline_option
@write_baseline_option
@max_n_option
@jobs_option
@json_option
@html_option
def command(
    results: tuple[str, ...],
    manuscript: str | None,
    baseline: str | None,
    write_baseline: str | None,
    max_n: int,
    jobs: int | None,
    as_json: bool,
    html: str | None,
) -> Exit:
    """Audit Aronow and Lopatto's results, step by step.

    Name a RESULT to see its formal statement and the steps of its proof: theorem-1, theorem-2,
    theorem-3, proposition-4, proposition-5, proposition-6, or reduction for exactmm's own argument
    behind `minimax`.

    A baseline is for a manuscript. It also accepts the present wording of each statement, so
    compare that with the formal statement before you write one.

    Exit codes: 0 all holds, 1 something is refuted, 2 bad input, 3 something is undecided or
    unreadable.
    """
    from exactmm.cli.audit_baseline import Acceptance
    from exactmm.proofs.audit import audit
    from exactmm.report.audit_json import audit_fields
    from exactmm.report.audit_terminal import print_audit
    from proofs_check.paper import PAPER

    refuse_to_overwrite(html, [manuscript] if manuscript else [])
    proofs = _chosen(PAPER, results)
    if (baseline or write_baseline) and manuscript is None:
        raise click.UsageError("A baseline records the state of a manuscript; give --manuscript.")
    if write_baseline and results:
        raise click.UsageError("A baseline records the whole manuscript; name no RESULT.")
    acceptance = Acceptance(baseline, write_baseline)
    copy = None
    if manuscript is not None:
        from exactmm.proofs.manuscript import Manuscript

        copy = Manuscript.read(manuscript, PAPER)
    with progress("Auditing") as update:
        report = audit(
            PAPER,
            proofs,
            max_n=max_n,
            manuscript=copy,
            accepts=acceptance.wording,
            examples=bool(html),
            jobs=jobs,
            progress=update,
        )
    accepted = acceptance.among(report)
    summary = acceptance.closed(copy.files if copy and not results else [])
    if html:
        from exactmm.report.html import write_audit

        write_audit(report, html)
    if as_json:
        print_json(
            audit_fields(report, accepted) | ({"baseline": summary.fields()} if summary else {})
        )
    else:
        print_audit(report, steps=bool(results), accepted=() if write_baseline else accepted)
        for line in summary.lines() if summary else ():
            click.echo(line)
    return exit_code(x.verdict for k, (_, x) in enumerate(report.results) if k not in accepted)


def _chosen(paper: "Paper", names: tuple[str, ...]) -> list["Proof"]:
    known = [proof.id for proof in paper.results]
    for name in names:
        if name.lower() not in known:
            raise click.UsageError(f"There is no result {name!r}. Choose from {', '.join(known)}.")
    wanted = {name.lower() for name in names}
    return [proof for proof in paper.results if proof.id in wanted or not wanted]
