"""``exactmm allocate``."""

import click
from flint import fmpq

from exactmm.cli.frames import exact_number, frame_argument, warn
from exactmm.cli.output import json_option, print_json
from exactmm.report.allocation import allocation_json, allocation_text
from exactmm.report.progress import progress
from exactmm.sampling.water_filling import draw, water_fill
from exactmm.tables.frame import Frame
from exactmm.tables.writing import write_allocation


@click.command("allocate")
@click.option(
    "-n",
    required=True,
    metavar="SIZE",
    callback=exact_number,
    help="The expected sample size, whole or not.",
)
@click.option("--draw", "seed", type=int, metavar="SEED", help="Draw an independent sample.")
@click.option(
    "-o", "--output", metavar="FILE", help="Write the frame with pi added, as CSV, TSV or xlsx."
)
@frame_argument
@json_option
def command(frame: Frame, n: fmpq, seed: int | None, output: str | None, as_json: bool) -> None:
    """Find the inclusion probabilities with the least worst-case error.

    FRAME is a CSV, TSV or xlsx table with the columns id, lower and upper.
    """
    with progress("Allocating") as update:
        with frame.located():
            filling = water_fill(frame.bounds.exact_radii, n)
        sampled = None if seed is None else draw(filling.pi, seed)
        if output is not None:
            update(f"Writing {output}")
            write_allocation(output, frame, filling.pi, sampled)
    if output is not None:
        warn(_overwritten(frame, is_drawn=sampled is not None))
    sample = None if sampled is None else sampled.nonzero()[0].tolist()
    if as_json:
        print_json(allocation_json(filling, frame.bounds.ids, sample, with_pi=output is None))
    else:
        click.echo(allocation_text(filling, frame.bounds.ids, sample, output))


def _overwritten(frame: Frame, is_drawn: bool) -> list[str]:
    replaced = [name for name in ("pi", "sampled")[: 1 + is_drawn] if frame.table.has(name)]
    messages = [f"the output has a new {name} column in place of the frame's" for name in replaced]
    if frame.table.has("sampled") and not is_drawn:
        messages.append("the sampled column was not drawn with the new pi; --draw SEED replaces it")
    return messages
