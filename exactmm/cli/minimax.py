"""``exactmm minimax``: the least worst-case risk of unbiased estimation under a design."""

from __future__ import annotations

from contextlib import nullcontext
from typing import TYPE_CHECKING

import click

from exactmm.cli.frames import chosen_design, design_options, frame_argument, is_piped, warn
from exactmm.cli.output import json_option, print_json
from exactmm.errors import InputError
from exactmm.files import is_same_file, output
from exactmm.report.progress import progress

if TYPE_CHECKING:
    from flint import fmpq

    from exactmm.tables.frame import Frame


@click.command()
@frame_argument
@design_options(required=True)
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
    from exactmm.report.designs import group_facts, group_fields
    from exactmm.report.minimax import minimax_fields, minimax_text
    from exactmm.sampling.numerals import decimal

    with frame.located():
        require_small(len(frame.bounds))
    design = chosen_design(frame, design_name, n, by)
    to_error = is_piped(certificate, as_json)
    if certificate and any(is_same_file(certificate, x) for x in (frame.table.file, design_name)):
        cause = "is an input of this command; give the certificate another name"
        raise InputError(cause, certificate)
    # The file is opened first, so that a wrong path is reported before a long solve.
    with nullcontext() if certificate is None else output(certificate) as stream:
        with frame.located(), progress("Solving") as update:
            result = minimax_risk(design, frame.bounds, digits=digits, progress=update)
        if stream:
            stream.write(result.certificate.encode())

    if (result.upper - result.lower) * 10**digits > result.lower:
        width = decimal(result.upper / result.lower - 1, 2, "up")
        warn([f"the interval is true, but its relative width is {width}, not 1e-{digits}"])
    if as_json:
        print_json(minimax_fields(result) | group_fields(design.scheme))
    else:
        click.echo(minimax_text(result, digits, group_facts(design.scheme)), err=to_error)
