"""``exactmm check``."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

import click

from exactmm.checking.limits import DEFAULT_MAX_N, DEFAULT_SECONDS, LARGEST_MAX_N
from exactmm.checking.verdicts import REQUIRABLE, Verdict, weakest
from exactmm.cli.output import Exit, json_option, print_json
from exactmm.errors import InputError
from exactmm.logic.settings import WITHOUT_REPLACEMENT
from exactmm.report.progress import progress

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
    type=click.Choice([str(design) for design in WITHOUT_REPLACEMENT]),
    default="any",
    show_default=True,
    help="The designs that claims range over, until a directive says otherwise.",
)
@click.option("--let", multiple=True, metavar="FORMULA", help="Define a symbol. May be repeated.")
@click.option(
    "--assume", multiple=True, metavar="FORMULA", help="Add a hypothesis. May be repeated."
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
@click.option("--allow-empty", is_flag=True, help="Pass when there is nothing to check.")
@click.option("-q", "--quiet", is_flag=True, help="List only what does not pass.")
@json_option
@html_option
def command(
    files: tuple[str, ...],
    design: str,
    let: tuple[str, ...],
    assume: tuple[str, ...],
    require: str,
    max_n: int,
    time_limit: float,
    allow_empty: bool,
    quiet: bool,
    as_json: bool,
    html: str | None,
) -> Exit:
    """Check the derivations in LaTeX, Markdown or notebook files.

    Each link of each displayed chain gets its own verdict. A folder stands for the documents in
    it, and - for standard input.

    Exit codes: 0 all holds, 1 something is refuted, 2 bad input, 3 something is undecided,
    unreadable or below --require, or there was nothing to check.
    """
    from exactmm.checking.document import decide_readings, directives, read_files
    from exactmm.report.results_json import result_fields
    from exactmm.report.results_terminal import check_lines, print_lines

    refuse_to_overwrite(html, files)
    passages = []
    with progress("Reading") as update:
        readings = read_files(files, directives(design, let, assume))
        with closing(decide_readings(readings, max_n=max_n, seconds=time_limit)) as decided:
            for passage in decided:
                passages.append(passage)
                update(f"Checked {len(passages)} of {len(readings)}")
    results = [result for passage in passages for result in passage.results]
    if html:
        from exactmm.report.html import write_check

        write_check(passages, html)
    if as_json:
        print_json({"results": [result_fields(result) for result in results]})
    else:
        print_lines(check_lines(results, required=Verdict(require), quiet=quiet))
    verdicts = [result.verdict for result in results]
    if allow_empty and weakest(verdicts).claims_nothing:
        return Exit.HOLDS
    return exit_code(verdicts, Verdict(require))
