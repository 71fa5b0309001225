"""``exactmm estimate``."""

import click
from flint import fmpq

from exactmm.cli.frames import design_options, frame_argument, warn, y_option
from exactmm.cli.output import json_option, print_json
from exactmm.report.estimate import estimate_json, estimate_text
from exactmm.report.progress import progress
from exactmm.sampling.estimation import SampleEstimate, checked_outcomes
from exactmm.sampling.quotients import Quotients
from exactmm.sampling.water_filling import water_fill
from exactmm.tables.coverage import CURE, check_coverage
from exactmm.tables.frame import Frame
from exactmm.tables.samples import read_sample


@click.command("estimate")
@click.option("--sample", metavar="FILE", help="A table of the sampled rows alone, with id and y.")
@design_options(required=False)
@y_option
@frame_argument
@json_option
def command(
    frame: Frame,
    sample: str | None,
    design_name: str | None,
    n: fmpq | None,
    by: str | None,
    as_json: bool,
) -> None:
    """Estimate the total, with a guaranteed bound on the mean squared error.

    FRAME lists every unit, sampled or not, with the columns id, lower, upper and pi. Unless
    --sample is given, it has sampled (1 or 0) too, and y in the sampled rows.

    With --design, the bound is that design's, and the variance is estimated. Without a pi column,
    -n gives the probabilities that `exactmm allocate` gave.
    """
    if design_name is None and (by is not None or (n is not None and frame.table.has("pi"))):
        raise click.UsageError("--by, and -n beside a pi column, need --design")
    with progress("Estimating"), frame.located():
        result = _estimate(frame, sample, design_name, n, by)
        report = estimate_json(result) if as_json else estimate_text(result)
    if isinstance(report, str):
        click.echo(report)
    else:
        print_json(report)


def _estimate(
    frame: Frame, sample: str | None, design_name: str | None, n: fmpq | None, by: str | None
) -> SampleEstimate:
    """The share of sampled rows is checked first, as a partial frame makes all else misleading."""
    is_independent = (design_name or "poisson").casefold() == "poisson"
    pi = _stated(frame, n) if is_independent or frame.table.has("pi") else None
    outcomes = frame.outcomes if sample is None else read_sample(sample, frame)
    if pi is not None:
        check_coverage(pi, outcomes, is_independent)
    elif len(outcomes) == len(frame.bounds) and n is not None:
        warn([f"every row is sampled; unless this was a census, {CURE}"])
    outcomes = checked_outcomes(frame.bounds, outcomes)
    if design_name is None and pi is not None:
        return SampleEstimate(frame.bounds, pi, outcomes)
    from exactmm.tables.designs import DesignRequest

    scheme = DesignRequest(frame, n, by, outcomes).of(design_name).scheme
    return SampleEstimate(frame.bounds, Quotients.of(scheme.pi), outcomes, scheme)


def _stated(frame: Frame, n: fmpq | None) -> Quotients:
    if n is not None and not frame.table.has("pi"):
        return Quotients.of(water_fill(frame.bounds.exact_radii, n).pi.values())
    frame.table.require("pi", "`exactmm allocate -o` adds one, or pass the -n that it was given")
    return frame.exact_pi
