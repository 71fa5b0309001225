"""``exactmm verify``: the stand-alone checker, under the common command line."""

import click

from exactmm.cli.output import Exit
from exactmm.minimax.checker import check_file


@click.command()
@click.argument("certificate")
def command(certificate: str) -> Exit:
    """Check a CERTIFICATE written by `exactmm minimax --certificate`.

    Everything is recomputed in rational arithmetic. The exit code is 0 if every claim follows,
    1 if one does not, and 2 if the file is malformed.
    """
    return Exit(check_file(certificate))
