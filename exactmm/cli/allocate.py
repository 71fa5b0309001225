"""``exactmm allocate``."""

from contextlib import nullcontext

import click
from flint import fmpq

from exactmm.cli.frames import exact_number, frame_argument, is_piped, warn
from exactmm.cli.output import json_option, print_json
from exactmm.report.allocation import Plan, allocation_json, allocation_text
from exactmm.report.progress import progress
from exactmm.sampling.draws import DESIGNS, draw, require_drawable
from exactmm.sampling.quotients import Enclosure
from exactmm.sampling.water_filling import WaterFilling, water_fill
from exactmm.tables.frame import Frame
from exactmm.tables.writing import require_lossless, write_allocation


@click.command("allocate")
@click.option(
    "-n",
    required=True,
    metavar="SIZE",
    callback=exact_number,
    help="The expected sample size, whole or not.",
)
@click.option("--draw", "seed", type=int, metavar="SEED", help="Draw a sample.")
@click.option(
    "--design",
    type=click.Choice(list(DESIGNS), case_sensitive=False),
    default="poisson",
    show_default=True,
    help="How units are drawn: independently, or exactly SIZE of them.",
)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write the frame with pi added, as CSV, TSV or xlsx; - is standard output.",
)
@frame_argument
@json_option
def command(
    frame: Frame, n: fmpq, seed: int | None, design: str, output: str | None, as_json: bool
) -> None:
    """Find the inclusion probabilities with the least worst-case error.

    FRAME is a CSV, TSV or xlsx table with the columns id, lower and upper.
    """
    to_error = is_piped(output, as_json)
    require_drawable(n, design)
    if output is not None:
        require_lossless(output, frame.table)
    with progress("Allocating") as update:
        with frame.located():
            filling = water_fill(frame.bounds.exact_radii, n)
        sampled = None if seed is None else draw(filling.pi, seed, design)
        update("Searching for the worst case")
        worst_case, is_measurable = _price(filling, design)
    if output is not None:
        # A status line would take over standard output.
        with nullcontext() if to_error else progress(f"Writing {output}"):
            write_allocation(output, frame, filling.pi, sampled)
        warn(_overwritten(frame, is_drawn=sampled is not None))
    sample = None if sampled is None else sampled.nonzero()[0].tolist()
    plan = Plan(filling, frame.bounds.ids, design, worst_case, is_measurable, sample)
    if as_json:
        print_json(allocation_json(plan, with_pi=output is None))
    else:
        click.echo(allocation_text(plan, "standard output" if to_error else output), err=to_error)


def _price(filling: WaterFilling, design: str) -> tuple[Enclosure, bool]:
    """T̂'s worst case under the design, and whether every π_ij is positive."""
    if design == "poisson":
        return Enclosure.of(filling.value), True
    from exactmm.sampling.schemes.sampford import Sampford
    from exactmm.sampling.schemes.systematic import Systematic
    from exactmm.sampling.worst_case.difference import excess

    pi = filling.pi.values()
    scheme = Sampford(pi, int(filling.n)) if design == "sampford" else Systematic(pi)
    pair = scheme.pair_never_together(filling.radii.packed.nonzero()[0].tolist())
    return Enclosure.of(filling.value) + excess(scheme, filling.radii).enclosure, pair is None


def _overwritten(frame: Frame, is_drawn: bool) -> list[str]:
    replaced = [name for name in ("pi", "sampled")[: 1 + is_drawn] if frame.table.has(name)]
    messages = [f"the output has a new {name} column in place of the frame's" for name in replaced]
    if frame.table.has("sampled") and not is_drawn:
        messages.append("the sampled column was not drawn with the new pi; --draw SEED replaces it")
    return messages
