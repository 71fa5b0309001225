"""Time exactmm beside its baselines, and print a Markdown table. Name some to run only those."""

import tempfile
from pathlib import Path

import click

from benchmarks.comparisons import ALL, Measurement, Unavailable
from benchmarks.timing import Timing


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(ALL)))
def main(names: tuple[str, ...]) -> None:
    print("| work | exactmm | baseline | its time | ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in names or ALL:
            try:
                for measurement in ALL[name](Path(folder)):
                    print(_row(measurement), flush=True)
            except Unavailable as cure:
                print(f"| {name} | not run: {cure} | | | |")


def _row(measurement: Measurement) -> str:
    ours, baseline = measurement.ours, measurement.baseline
    cells = [measurement.work, _cost(ours), measurement.against, "", ""]
    if baseline:
        ratio = ours.seconds / baseline.seconds
        cells[3] = _cost(baseline)
        cells[4] = f"{ratio:.3g} times as long" if ratio >= 1 else f"{1 / ratio:.3g} times faster"
    return f"| {' | '.join(cells)} |"


def _cost(run: Timing) -> str:
    return f"{run.seconds:.3g} s" + (f", {run.megabytes:.0f} MB" if run.megabytes else "")


main()
