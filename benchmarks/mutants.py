"""Plant every error of `planting.py` in every step of the audit, and count what is caught.

    python -m benchmarks.mutants [--manuscript FILE]

With a manuscript, its displays are altered instead. Exits with 1 if the kernel accepts a mutant
that engine 1 refutes, or if a true rewrite of a display raises an alarm.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache

import click

from benchmarks.planting import ERRORS, LINES, Bench, mutants, rewrites
from exactmm.checking.parallel import ordered_map
from exactmm.checking.verdicts import Verdict
from exactmm.proofs.manuscript import Manuscript
from exactmm.proofs.results import Role
from proofs_check.paper import PAPER

REWRITE = "rewrite"
REFUTED, TRUE, UNSETTLED, UNSOUND = OUTCOMES = ("refuted", "still true", "unsettled", "unsound")

_bench = cache(Bench)


@dataclass(frozen=True)
class Change:
    line: str
    kind: str
    latex: str


def outcome(change: Change) -> str:
    bench, line = _bench(), LINES[change.line]
    has_links = bench.derivation[line].meaning.links
    verdict = bench.as_typed(line, change.latex) if has_links else Verdict.UNDECIDED
    if verdict.meets(Verdict.VERIFIED):
        return TRUE
    accepted = line.role != Role.SUPPOSITION and bench.kernel_accepts(line, change.latex)
    if verdict == Verdict.REFUTED:
        return UNSOUND if accepted else REFUTED
    return TRUE if accepted else UNSETTLED


def _formulas(manuscript: str | None) -> list[tuple[str, str]]:
    if manuscript is None:
        steps = (line for line in LINES.values() if line.role in (Role.STEP, Role.CONCLUSION))
        return [(line.id, line.latex) for line in steps]
    runs = Manuscript.read(manuscript, PAPER).runs
    return [(line.id, run[0].source.text) for run, line in runs if line and len(run) == 1]


@click.command(help=__doc__)
@click.option("--manuscript", metavar="FILE")
def main(manuscript: str | None) -> None:
    changes = []
    for line, latex in _formulas(manuscript):
        changes += [Change(line, kind, each) for kind, each in mutants(latex)]
        if LINES[line].shown:
            changes += [Change(line, REWRITE, each) for each in rewrites(latex)]
    counts = Counter[tuple[str, str]]()
    for change, found in zip(changes, ordered_map(outcome, changes), strict=True):
        counts[change.kind, found] += 1
        if found in (UNSETTLED, UNSOUND) or (change.kind, found) == (REWRITE, REFUTED):
            print(f"{found}: {change.line}: {' '.join(change.latex.split())}", flush=True)
    print(f"\n{'':10}", *(f"{name:>10}" for name in OUTCOMES))
    for kind in (*ERRORS, REWRITE):
        print(f"{kind:10}", *(f"{counts[kind, name]:10}" for name in OUTCOMES))
    alarms = counts[REWRITE, REFUTED] + counts[REWRITE, UNSETTLED]
    raise SystemExit(bool(alarms or any(found == UNSOUND for _, found in counts)))


if __name__ == "__main__":
    # Under its own name, so that the workers can import `outcome`.
    from benchmarks import mutants as module

    module.main()
