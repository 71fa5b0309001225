"""Each piece of work beside its baseline. No ratio is reported unless the answers agree."""

import csv
import json
import shutil
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from math import fsum, isclose
from pathlib import Path

import click

from benchmarks import inputs
from benchmarks.baselines import sympy_bessel
from benchmarks.settings import CASES, folders
from benchmarks.timing import Timing, call, command, exactmm
from exactmm.budget import Budget
from exactmm.finite import verify
from exactmm.notation.source import Source
from exactmm.reading import Link, read_display
from proofs_check import theorem_1

BASELINES = Path(__file__).parent / "baselines"


@dataclass(frozen=True)
class Measurement:
    work: str
    ours: Timing
    against: str = ""
    baseline: Timing | None = None


class Unavailable(Exception):
    """A baseline is not installed."""


def bessel(folder: Path) -> Iterator[Measurement]:
    ours, baseline = call(lambda: _bessel_holds(6)), _sympy_identity()
    _agree(ours.output == baseline.output == "True", "Bessel's identity")
    _agree(not _bessel_holds(2, 3) and not sympy_bessel.holds(2, 3), "a wrong Bessel identity")
    yield Measurement("Bessel identity, N = 6", ours, "SymPy", baseline)


def audit(folder: Path) -> Iterator[Measurement]:
    for size in (4, 6, 8):
        ours = exactmm("audit", "--json", "--max-n", size)
        reached = {(x["verdict"], x["max_n"]) for x in json.loads(ours.output)["claims"]}
        _agree(reached == {("proved", size)}, "the audit")
        yield Measurement(f"audit --max-n {size}", ours, "that SymPy identity", _sympy_identity())


def allocate(folder: Path) -> Iterator[Measurement]:
    if not shutil.which("Rscript"):
        raise Unavailable("install R and its package sampling")
    ours, theirs = folder / "ours.csv", folder / "theirs.csv"
    runs = []
    for rows in (100_000, 1_000_000):
        frame = inputs.skewed_frame(folder, rows)
        runs.append(exactmm("allocate", frame, "-n", rows // 10, "-o", ours))
    baseline = command("Rscript", BASELINES / "allocate.R", frame, rows // 10, theirs)
    pairs = zip(_probabilities(ours), _probabilities(theirs), strict=True)
    _agree(all(isclose(a, b, rel_tol=1e-9) for a, b in pairs), "the inclusion probabilities")
    yield Measurement("allocate, a million rows", runs[1], "R", baseline)
    yield Measurement("allocate, a million rows", runs[1], "a tenth of the rows", runs[0])


def estimate(folder: Path) -> Iterator[Measurement]:
    frame = inputs.surveyed_frame(folder, 1_000_000)
    ours, baseline = exactmm("estimate", frame, "--json"), exactmm("allocate", frame, "-n", 100_000)
    found = Fraction(json.loads(ours.output)["estimate"])
    _agree(isclose(found, fsum(_estimate_terms(frame)), rel_tol=1e-9), "the estimate")
    yield Measurement("estimate, a million rows of floats", ours, "allocate on that file", baseline)


def draw(folder: Path) -> Iterator[Measurement]:
    arguments = ("allocate", inputs.skewed_frame(folder, 3_000), "-n", 200, "--draw", 1, "--json")
    independent = exactmm(*arguments)
    for design in ("sampford", "systematic"):
        ours = exactmm(*arguments, "--design", design)
        _agree(len(json.loads(ours.output)["sample"]) == 200, "the sample size")
        work = f"allocate --design {design}, 200 of 3,000"
        yield Measurement(work, ours, "an independent draw", independent)


def joint(folder: Path) -> Iterator[Measurement]:
    def risk(units: int, *options: str, status: int = 0) -> Timing:
        frame = inputs.skewed_frame(folder, units)
        return exactmm("risk", frame, "--design", "poisson", "-n", 50, *options, status=status)

    listed = risk(1_000, "--json", "--joint")
    _agree(len(json.loads(listed.output)["joint"]) == 1_000, "the joint probabilities")
    yield Measurement(
        "risk --joint --json, 1,000 units", listed, "no --joint", risk(1_000, "--json")
    )
    refused = risk(3_000, "--joint", status=2)
    yield Measurement("risk --joint, 3,000 units, refused", refused, "no --joint", risk(3_000))


def minimax(folder: Path) -> Iterator[Measurement]:
    if not find_spec("cvxpy"):
        raise Unavailable("install the extra `benchmarks`")
    ours = exactmm("minimax", inputs.ladder_frame(folder, 10), "--design", "srs", "-n", 3, "--json")
    baseline = command(sys.executable, BASELINES / "cvxpy_minimax.py", 10, 3, repeat=1)
    certified = Fraction(json.loads(ours.output)["minimax"]["upper"])
    _agree(isclose(certified, float(baseline.output), rel_tol=1e-5), "the minimax risk")
    yield Measurement("minimax, 3 of 10", ours, "cvxpy with Clarabel", baseline)
    frame = inputs.ladder_frame(folder, 12)
    yield Measurement(
        "minimax, 4 of 12", exactmm("minimax", frame, "--design", "srs", "-n", 4, repeat=1)
    )


def check(folder: Path) -> Iterator[Measurement]:
    few, many, most = (
        exactmm("check", inputs.document(folder, count), "--require", "proved", repeat=1)
        for count in (20, 200, 2000)
    )
    yield Measurement("check, 200 formulas", many, "a tenth of the formulas", few)
    yield Measurement("check, 2,000 formulas", most, "a tenth of the formulas", many)


def inference(folder: Path) -> Iterator[Measurement]:
    def checked(path: Path, *options: str) -> Timing:
        return exactmm("check", path, "--require", "proved", "--json", "-j", 1, *options)

    path = inputs.course(folder, 90)
    few, many = checked(inputs.course(folder, 9)), checked(path)
    rows = path.read_text().split("\n")
    for context in json.loads(many.output)["contexts"][::-1]:
        at = context["line"] - 1
        rows[at:at] = (f"<!-- exactmm: {each} -->" for each in context["directives"])
    path.write_text("\n".join(rows))
    work = "check, 90 sections inferred"
    yield Measurement(work, many, "the contexts written out", checked(path, "--no-infer"))
    yield Measurement(work, many, "a tenth of the sections", few)


def settings(folder: Path) -> Iterator[Measurement]:
    if not CASES.is_file():
        raise Unavailable("the reference cases are not beside this checkout")
    runs = []
    for documents, truths in folders(folder):
        runs.append(run := exactmm("check", documents, "--no-infer", "-j", 1, "--json", status=1))
        refuted = {
            x["file"] for x in json.loads(run.output)["results"] if x["verdict"] == "refuted"
        }
        found = [str(path) not in refuted for path in sorted(documents.iterdir())]
        _agree(found == truths, f"the formulas in {documents.name}")
    yield Measurement("check, 25 formulas of the settings", runs[0], "25 of one stage", runs[1])


def start(folder: Path) -> Iterator[Measurement]:
    baseline = command(sys.executable, "-c", "import sympy")
    yield Measurement("--help", exactmm("--help"), "import sympy", baseline)


ALL: dict[str, Callable[[Path], Iterator[Measurement]]] = {
    each.__name__: each
    for each in (
        bessel,
        audit,
        allocate,
        estimate,
        draw,
        joint,
        minimax,
        check,
        inference,
        settings,
        start,
    )
}


@cache
def _sympy_identity() -> Timing:
    return call(lambda: sympy_bessel.holds(6))


def _bessel_holds(size: int, cross_factor: int = 2) -> bool:
    """The finite engine on the same identity, from its LaTeX, at each size up to this one."""
    latex = (
        r"E\left[\left(D - \sum_i t_i U_i\right)^2\right]"
        rf" = E[D^2] - {cross_factor} \sum_i t_i E[D U_i] + \sum_i t_i^2 \pi_i"
    )
    (link,), _ = read_display(Source.of(latex), theorem_1.proof.context)
    assert isinstance(link, Link)
    finding = verify(link.claim, max_n=size, budget=Budget(60))
    return (finding.verdict, finding.max_n) == ("verified", size)


def _probabilities(path: Path) -> Iterator[float]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from (float(row["pi"]) for row in csv.DictReader(file))


def _estimate_terms(path: Path) -> Iterator[float]:
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            yield (midpoint := (float(row["lower"]) + float(row["upper"])) / 2)
            if row["y"]:
                yield (float(row["y"]) - midpoint) / float(row["pi"])


def _agree(condition: bool, what: str) -> None:
    if not condition:
        raise click.ClickException(f"the answers differ on {what}")
