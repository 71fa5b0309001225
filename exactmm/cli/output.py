"""What all commands share on their way out: the JSON envelope and the exit codes."""

import json
from collections.abc import Mapping
from enum import IntEnum

import click

JSON_FORMAT = 1

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


class Exit(IntEnum):
    HOLDS = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNSETTLED = 3
    INTERNAL_ERROR = 4
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def print_json(fields: Mapping[str, object]) -> None:
    click.echo(json.dumps({"format": JSON_FORMAT, **fields}, indent=2))
