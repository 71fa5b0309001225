"""``exactmm risk``."""

import re

import click
from flint import fmpq

from exactmm.cli.frames import chosen_design, design_options, frame_argument, warn
from exactmm.cli.output import json_option, print_json
from exactmm.errors import InputError
from exactmm.report.designs import never_together
from exactmm.report.progress import progress
from exactmm.report.risk import risk_json, risk_text
from exactmm.sampling.bessel import bessel
from exactmm.sampling.design import Design
from exactmm.sampling.estimator import Estimator
from exactmm.sampling.risk import risk
from exactmm.tables.frame import Frame

MAX_JOINT_TEXT = 300
MAX_JOINT_JSON = 1_000


@click.command("risk")
@design_options(required=True)
@click.option(
    "--estimator",
    "formula",
    metavar="FORMULA",
    help=r"An estimator of your own in LaTeX, such as '\sum_{i\in S} y_i/\pi_i'.",
)
@click.option("--joint", "with_joint", is_flag=True, help="Add the joint inclusion probabilities.")
@frame_argument
@json_option
def command(
    frame: Frame,
    design_name: str,
    n: fmpq | None,
    by: str | None,
    formula: str | None,
    with_joint: bool,
    as_json: bool,
) -> None:
    """Compare an estimator's worst-case mean squared error under a design with the bound D_π.

    FRAME is a CSV, TSV or xlsx table with the columns id, lower and upper, and as the design
    needs pi, stratum, cluster or weight.
    """
    design = chosen_design(frame, design_name, n, by)
    limit = MAX_JOINT_JSON if as_json else MAX_JOINT_TEXT
    if with_joint and design.units > limit:
        raise InputError(
            f"--joint would list {design.units**2:,} probabilities; it takes {MAX_JOINT_TEXT:,} "
            f"units, or {MAX_JOINT_JSON:,} with --json. Leave it out: the worst case does not need "
            "it, and in Python Design.inclusion(i, j) gives any one of them",
            frame.table.file,
        )
    with progress("Searching for the worst case"):
        joint = design.scheme.joint_matrix() if with_joint else None
        estimator = None if formula is None else _estimator(formula, design, frame)
        projection = None if estimator is None else bessel(design, frame.bounds, estimator)
        result = risk(design, frame.bounds, estimator)
        output = (risk_json if as_json else risk_text)(result, projection, joint)
        pair = design.scheme.pair_never_together(frame.bounds.uncertain)
    if pair is not None:
        warn([never_together(pair, frame.bounds)])
    if isinstance(output, str):
        click.echo(output)
    else:
        print_json(output)


def _estimator(formula: str, design: Design, frame: Frame) -> Estimator:
    """A letter such as x_i that the notation does not define stands for the column x."""
    letters = set(re.findall(r"([A-Za-z])\s*_", re.sub(r"\\[A-Za-z]+", "\\\\ .", formula)))
    columns = {x: frame.numbers(x).values() for x in letters - set("abmryzI") if frame.table.has(x)}
    return Estimator.from_latex(formula, design, frame.bounds, columns=columns)
