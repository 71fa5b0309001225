"""``exactmm check``."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from exactmm.checking.limits import DEFAULT_MAX_N, DEFAULT_SECONDS, LARGEST_MAX_N
from exactmm.checking.verdicts import REQUIRABLE, Verdict, weakest
from exactmm.cli.output import Exit, json_option, print_json
from exactmm.errors import InputError
from exactmm.logic.settings import SETTINGS
from exactmm.report.progress import progress

if TYPE_CHECKING:
    from exactmm.checking.run import Run
    from exactmm.report.results_baseline import BaselineReport

max_n_option = click.option(
    "--max-n",
    type=click.IntRange(1, LARGEST_MAX_N),
    default=DEFAULT_MAX_N,
    show_default=True,
    metavar="K",
    help="Check symbolically on populations of up to K units.",
)
html_option = click.option(
    "--html",
    type=click.Path(dir_okay=False),
    metavar="FILE",
    help="Also write a report for the browser.",
)
jobs_option = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Use N processes.  [default: the usable cores, up to 8]",
)
baseline_option = click.option(
    "--baseline",
    type=click.Path(dir_okay=False),
    metavar="FILE",
    help="Fail only on what this baseline does not record.",
)
write_baseline_option = click.option(
    "--write-baseline",
    type=click.Path(dir_okay=False),
    metavar="FILE",
    help="Record the present state in this file, and exit with 0.",
)


def exit_code(verdicts: Iterable[Verdict], required: Verdict = Verdict.TESTED) -> Exit:
    verdict = weakest(verdicts)
    if verdict == Verdict.REFUTED:
        return Exit.REFUTED
    return Exit.HOLDS if verdict.holds and verdict.meets(required) else Exit.UNSETTLED


def refuse_to_overwrite(html: str | None, inputs: Iterable[str]) -> None:
    """Stop before the work if the report has no folder to go to, or would replace a document."""
    from exactmm.documents import FORMATS

    if html is None:
        return
    target = Path(html).resolve()
    if target.suffix.lower() in FORMATS or target in (Path(name).resolve() for name in inputs):
        raise InputError("is a document's name; give --html a name that ends in .html", html)
    if not target.parent.is_dir():
        raise InputError("cannot be written: its folder does not exist", html)


@click.command("check")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--design",
    metavar="DESIGN",
    help=f"The design, until a directive says otherwise: {', '.join(SETTINGS)}. Classes in brackets"
    " replace its own, as in two-stage(any, srs).  [default: inferred, or any]",
)
@click.option("--let", multiple=True, metavar="FORMULA", help="Define a symbol. May be repeated.")
@click.option(
    "--assume", multiple=True, metavar="FORMULA", help="Add a hypothesis. May be repeated."
)
@click.option(
    "--infer/--no-infer",
    default=True,
    help="Infer each section's design and symbols, or use only what is declared.",
)
@click.option(
    "--require",
    type=click.Choice(REQUIRABLE),
    default="tested",
    show_default=True,
    help="The weakest verdict that counts as a pass.",
)
@max_n_option
@click.option(
    "--time-limit",
    type=click.FloatRange(0, 86400, min_open=True),
    default=DEFAULT_SECONDS,
    show_default=True,
    metavar="SECONDS",
    help="Processor time for one formula.",
)
@jobs_option
@baseline_option
@write_baseline_option
@click.option("--allow-empty", is_flag=True, help="Pass when there is nothing to check.")
@click.option("--only-documents", is_flag=True, help="Pass over files with any other suffix.")
@click.option("-q", "--quiet", is_flag=True, help="List only what does not pass.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "github"]),
    help="github prints annotations for GitHub Actions.  [default: text]",
)
@json_option
@html_option
def command(
    files: tuple[str, ...],
    design: str | None,
    let: tuple[str, ...],
    assume: tuple[str, ...],
    infer: bool,
    require: str,
    max_n: int,
    time_limit: float,
    jobs: int | None,
    baseline: str | None,
    write_baseline: str | None,
    allow_empty: bool,
    only_documents: bool,
    quiet: bool,
    form: str | None,
    as_json: bool,
    html: str | None,
) -> Exit:
    """Check the derivations in LaTeX, Markdown or notebook files.

    Each link of each displayed chain gets its own verdict. A folder stands for the documents in
    it, and - for standard input.

    Exit codes: 0 all holds, 1 something is refuted, 2 bad input, 3 something is undecided,
    unreadable or below --require, or there was nothing to check. What a baseline records does
    not count.
    """
    from exactmm.checking.baseline import Baseline, Ledger, previous
    from exactmm.checking.document import decide_readings, directives, read_files
    from exactmm.checking.run import Run
    from exactmm.documents import documents_in, is_document
    from exactmm.report.results_baseline import BaselineReport

    if as_json and form not in (None, "json"):
        raise click.UsageError(f"--json contradicts --format {form}. Give one of them.")
    refuse_to_overwrite(html, [*files, *filter(None, (baseline, write_baseline))])
    recorded = Baseline.read(baseline) if baseline else Baseline()
    if write_baseline:
        previous(write_baseline)
    names = [name for path in files for name in documents_in(path)]
    names = [name for name in names if is_document(name) or not only_documents]
    passages = []
    with progress("Reading") as update:
        given = directives(design, let, assume)
        with recorded.blamed(baseline):
            readings = read_files(names, given, infer=infer, recorded=recorded.contexts)
        decided = decide_readings(readings, max_n=max_n, seconds=time_limit, workers=jobs)
        with closing(decided):
            for passage in decided:
                passages.append(passage)
                update(f"Checked {len(passages)} of {len(readings)}")
    run, report = Run(passages, Verdict(require)), None
    checked = [*names, *(passage.file for passage in passages)]
    if write_baseline:
        recorded = run.baseline()
        recorded.write(write_baseline, checked)
    if name := write_baseline or baseline:
        run = run.against(ledger := Ledger(recorded))
        unneeded = ledger.unneeded(checked)
        report = BaselineReport(name, ledger.accepted, unneeded, written=bool(write_baseline))
    _report(run, report, "json" if as_json else form, html, quiet=quiet or bool(write_baseline))
    if not run.shortfalls and (allow_empty or write_baseline or (baseline and names)):
        return Exit.HOLDS
    return exit_code((result.verdict for result in run.shown), run.required)


def _report(
    run: "Run",
    baseline: "BaselineReport | None",
    form: str | None,
    html: str | None,
    *,
    quiet: bool,
) -> None:
    from exactmm.report.results_github import github_lines
    from exactmm.report.results_json import run_fields
    from exactmm.report.results_terminal import check_lines, print_lines

    if html:
        from exactmm.report.html import write_check

        write_check(run, html, baseline.lines() if baseline else ())
    if form == "json":
        print_json(run_fields(run) | ({"baseline": baseline.fields()} if baseline else {}))
    elif form == "github":
        click.echo("\n".join(github_lines(run, baseline)))
    else:
        print_lines(check_lines(run, quiet=quiet))
        for line in baseline.lines() if baseline else ():
            click.echo(line)
