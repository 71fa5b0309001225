"""The command line. Each command is a module here, imported only when it is run."""

import codecs
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn, TextIO

import click

from exactmm import __version__
from exactmm.cli.output import Exit
from exactmm.errors import InputError

_COMMANDS = {
    "audit": "Audit Aronow and Lopatto's results, step by step.",
    "check": "Check the derivations in LaTeX, Markdown or notebook files.",
    "allocate": "Find the minimax inclusion probabilities for a frame.",
    "estimate": "Estimate the total from the sampled rows of a frame.",
    "risk": "Compare a design's worst-case risk with the lower bound.",
    "minimax": "Certify the least worst-case risk of unbiased estimation.",
    "verify": "Check a minimax certificate.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"exactmm.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="exactmm")
def _exactmm() -> None:
    """An exact verifier for design-based sampling theory.

    Exit codes: 0 all holds, 1 something is refuted, 2 bad input or usage, 3 something is
    unsettled or there was nothing to check, 4 internal error.
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code. A command returns an ``Exit`` or None."""
    try:
        return int(_exactmm.main(list(arguments), "exactmm", standalone_mode=False) or Exit.HOLDS)
    except click.ClickException as error:
        error.show()
        return Exit.BAD_INPUT
    except InputError as error:
        click.echo(f"exactmm: {error}", err=True)
        return Exit.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        click.echo("exactmm: interrupted", err=True)
        return Exit.INTERRUPTED
    except SystemExit:
        # Click exits with 1 on a closed pipe, which here would mean "refuted".
        return Exit.BROKEN_PIPE
    except Exception as error:
        if os.environ.get("EXACTMM_TRACEBACK"):
            raise
        click.echo(
            f"exactmm: internal error: {type(error).__name__}: {error}\n"
            "Set EXACTMM_TRACEBACK=1 to see where it arose.",
            err=True,
        )
        return Exit.INTERNAL_ERROR


def _able_to_print(stream: TextIO) -> TextIO:
    """The stream itself if it takes Unicode, and otherwise one that spells the signs out."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="backslashreplace")
    if codecs.lookup(stream.encoding).name.startswith("utf"):
        return stream
    from exactmm.cli.spelling import Spelling

    encoding, by_line = stream.encoding, stream.line_buffering
    return Spelling(stream.detach(), encoding, "backslashreplace", line_buffering=by_line)


def main() -> NoReturn:
    gc.set_threshold(100_000)  # The engines make many small objects, and few cycles.
    sys.stdout, sys.stderr = _able_to_print(sys.stdout), _able_to_print(sys.stderr)
    code = run(sys.argv[1:])
    gc.freeze()  # A last collection would only delay the exit.
    sys.exit(code)
