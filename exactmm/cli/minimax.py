"""``exactmm minimax``: the least worst-case risk of unbiased estimation under a design."""

from __future__ import annotations

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from exactmm.cli.frames import chosen_design, design_options, frame_argument, warn
from exactmm.cli.output import json_option, print_json
from exactmm.errors import InputError
from exactmm.files import atomic_output
from exactmm.report.progress import progress

if TYPE_CHECKING:
    from flint import fmpq

    from exactmm.tables.frame import Frame


@click.command()
@frame_argument
@design_options
@click.option(
    "--digits",
    type=click.IntRange(1, 100),
    default=9,
    show_default=True,
    metavar="K",
    help="Aim at a relative width of 10^-K.",
)
@click.option("--certificate", metavar="FILE", help="Write a certificate for `exactmm verify`.")
@json_option
def command(
    frame: Frame,
    design_name: str,
    n: fmpq | None,
    by: str | None,
    digits: int,
    certificate: str | None,
    as_json: bool,
) -> None:
    """Certify the least worst-case risk of any unbiased estimator under a design on FRAME.

    The result stands between the lower bound D_π and the worst case of T̂. The frame may have up
    to 12 units.
    """
    from exactmm.minimax.risk import minimax_risk, require_small
    from exactmm.report.minimax import minimax_fields, minimax_text
    from exactmm.sampling.numerals import decimal

    with frame.located():
        require_small(len(frame.bounds))
    design = chosen_design(frame, design_name, n, by)
    if certificate is not None:
        _refuse_to_overwrite(certificate, frame.table.file, design_name)
    # The file is opened first, so that a wrong path is reported before a long solve.
    with nullcontext() if certificate is None else atomic_output(certificate) as stream:
        with frame.located(), progress("Solving") as update:
            result = minimax_risk(design, frame.bounds, digits=digits, progress=update)
        if stream:
            stream.write(result.certificate.encode())

    if (result.upper - result.lower) * 10**digits > result.lower:
        width = decimal(result.upper / result.lower - 1, 2, "up")
        warn([f"the interval is true, but its relative width is {width}, not 1e-{digits}"])
    if as_json:
        print_json(minimax_fields(result))
    else:
        click.echo(minimax_text(result, digits))


def _refuse_to_overwrite(target: str, *inputs: str) -> None:
    existing = (source for source in inputs if Path(source).exists())
    if Path(target).exists() and any(Path(target).samefile(source) for source in existing):
        raise InputError("is an input of this command; give the certificate another name", target)
