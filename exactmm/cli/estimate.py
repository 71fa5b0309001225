"""``exactmm estimate``."""

import click

from exactmm.cli.frames import frame_argument, y_option
from exactmm.cli.output import json_option, print_json
from exactmm.report.estimate import estimate_json, estimate_text
from exactmm.report.progress import progress
from exactmm.sampling.estimation import estimate
from exactmm.tables.frame import Frame


@click.command("estimate")
@y_option
@frame_argument
@json_option
def command(frame: Frame, as_json: bool) -> None:
    """Estimate the total, with a guaranteed bound on the mean squared error.

    FRAME lists every unit, sampled or not, with the columns id, lower, upper, pi and sampled
    (1 or 0), and y in the sampled rows.
    """
    with progress("Estimating"), frame.located():
        result = estimate(frame.bounds, frame.exact_pi, frame.observed)
    if as_json:
        print_json(estimate_json(result))
    else:
        click.echo(estimate_text(result, len(frame.bounds)))
