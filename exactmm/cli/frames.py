"""The arguments by which a command names a frame and a design on it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from exactmm.report.layout import printable
from exactmm.report.progress import progress

if TYPE_CHECKING:
    from flint import fmpq

    from exactmm.sampling.design import Design
    from exactmm.tables.frame import Frame

Command = Callable[..., Any]


def exact_number(_: click.Context, option: click.Parameter, text: str | None) -> fmpq | None:
    """A Click callback for a number such as 200, 12.5 or 3/2."""
    from exactmm.tables.numbers import parse_number

    try:
        return None if text is None else parse_number(text)
    except ValueError as error:
        raise click.BadParameter(f"{text!r} {error}", param=option) from None


def _column_option(name: str, metavar: str, description: str) -> Callable[[Command], Command]:
    return click.option(f"--{name}", default=name, metavar=metavar, help=description)


y_option = _column_option("y", "COLUMN", "The outcomes.  [default: y]")


def frame_argument(command: Command) -> Command:
    """Add FRAME and the options that describe it. The command gets the ``frame``, read."""

    @click.argument("path", metavar="FRAME")
    @_column_option("lower", "COLUMN|NUMBER", "The lower bounds.  [default: lower]")
    @_column_option("upper", "COLUMN|NUMBER", "The upper bounds.  [default: upper]")
    @_column_option("id", "COLUMN", "The units' ids.  [default: id]")
    @click.option(
        "--decimal", type=click.Choice(".,"), help="The decimal mark, if the file leaves it open."
    )
    @wraps(command)
    def with_frame(path: str, **options: Any) -> Any:
        from exactmm.tables.frame import read_frame

        names = options.keys() & {"id", "lower", "upper", "y", "decimal"}
        with progress(f"Reading {path}"):
            frame = read_frame(path, **{name: options.pop(name) for name in names})
        warn(frame.notes)
        return command(frame=frame, **options)

    return with_frame


def design_options(command: Command) -> Command:
    """Add --design, -n and --by. The command gets the arguments of ``chosen_design``."""
    name = click.option(
        "--design",
        "design_name",
        required=True,
        metavar="DESIGN",
        help="poisson, srs, stratified, cluster, systematic, sampford, successive, or a table "
        "file with the columns sample and probability.",
    )
    size = click.option(
        "-n",
        metavar="SIZE",
        callback=exact_number,
        help="The sample size; for cluster, the number of clusters.",
    )
    column = click.option(
        "--by",
        metavar="COLUMN",
        help="The strata, clusters or weights.  [default: stratum, cluster or weight]",
    )
    return name(size(column(command)))


def chosen_design(frame: Frame, design_name: str, n: fmpq | None, by: str | None) -> Design:
    """The design, after a warning wherever it is not what the frame and -n suggest."""
    from exactmm.tables.designs import discrepancies, read_design

    with progress("Computing the inclusion probabilities"):
        design = read_design(design_name, frame, n, by=by)
    warn(discrepancies(design, frame, n))
    return design


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"exactmm: warning: {printable(message)}", err=True)
