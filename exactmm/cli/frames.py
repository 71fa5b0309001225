"""The arguments by which a command names a frame and a design on it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from exactmm.files import STANDARD_STREAM
from exactmm.report.layout import printable
from exactmm.report.progress import progress
from exactmm.sampling.notices import InputWarning, RoundingWarning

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
        with _notices():
            with progress(f"Reading {path}"):
                frame = read_frame(path, **{name: options.pop(name) for name in names})
            warn(frame.notes)
            return command(frame=frame, **options)

    return with_frame


@contextmanager
def _notices() -> Iterator[None]:
    """Print each warning about the input as it arises, and only once."""
    said, usual = set(), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *place)
        elif str(message) not in said:
            said.add(str(message))
            warn([str(message)], "note" if category is RoundingWarning else "warning")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def design_options(*, required: bool) -> Callable[[Command], Command]:
    """Add --design, -n and --by. The command gets the arguments of ``chosen_design``."""
    name = click.option(
        "--design",
        "design_name",
        required=required,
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
    return lambda command: name(size(column(command)))


def chosen_design(frame: Frame, design_name: str, n: fmpq | None, by: str | None) -> Design:
    from exactmm.tables.designs import DesignRequest

    with progress("Computing the inclusion probabilities"):
        return DesignRequest(frame, n, by).of(design_name)


def is_piped(path: str | None, as_json: bool) -> bool:
    """Whether a file goes to standard output, so that the report must go to standard error."""
    if path == STANDARD_STREAM and as_json:
        raise click.UsageError("--json and a file named - cannot both go to standard output")
    return path == STANDARD_STREAM


def warn(messages: Iterable[str], kind: str = "warning") -> None:
    for message in messages:
        click.echo(f"exactmm: {kind}: {printable(message)}", err=True)
