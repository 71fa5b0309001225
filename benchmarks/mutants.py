"""Plant the errors of `planting.py` one at a time, and count what is caught.

    python -m benchmarks.mutants [--manuscript FILE [--only inline|displays]] [--sample K]

With a manuscript, each of its formulas is altered in the source, and the altered file is audited.
Otherwise each step of the audit is. Exits with 1 if the kernel accepts a mutant that the finite
engine refutes, if an equivalent rewriting raises an alarm, or if more than one in twenty of a
manuscript's mutants that are not still true is missed.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

import click

from benchmarks.planting import ERRORS, INLINE_ERRORS, LINES, Bench, formulas, mutants, rewrites
from exactmm.checking.parallel import ordered_map
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.proofs.results import Role

REWRITE = "rewrite"
REFUTED, UNDECIDED, TRUE, MISSED, UNSOUND = OUTCOMES = (
    "refuted",
    "undecided",
    "still true",
    "missed",
    "unsound",
)

_bench = cache(Bench)


@dataclass(frozen=True)
class StepChange:
    group: str
    kind: str
    latex: str
    line: str

    def outcome(self) -> str:
        bench, line = _bench(), LINES[self.line]
        has_links = bench.derivation[line].meaning.links
        verdict = bench.as_typed(line, self.latex) if has_links else Verdict.UNDECIDED
        if verdict.meets(Verdict.VERIFIED):
            return TRUE
        accepted = bench.kernel_accepts(line, self.latex)
        if verdict == Verdict.REFUTED:
            return UNSOUND if accepted else REFUTED
        return TRUE if accepted else UNDECIDED


@dataclass(frozen=True)
class TextChange:
    """``latex`` takes the place of a ``span`` of the source, whose first line is ``line``."""

    group: str
    kind: str
    latex: str
    line: int
    file: str
    span: tuple[int, int]

    def outcome(self) -> str:
        """It is missed if it fails only elsewhere, or passes with less than a verification."""
        source, (start, end) = Path(self.file).read_text(encoding="utf-8"), self.span
        last = self.line + self.latex.count("\n")
        report = _bench().report(source[:start] + self.latex + source[end:], near=last)
        results = [result for _, result in report.results]
        own = weakest(each.verdict for each in results if self.line <= (each.line or 0) <= last)
        if not own.meets(Verdict.TESTED):
            return REFUTED if own == Verdict.REFUTED else UNDECIDED
        return TRUE if weakest(x.verdict for x in results).meets(Verdict.VERIFIED) else MISSED


def of_steps() -> Iterator[StepChange]:
    for line in LINES.values():
        if line.role in (Role.STEP, Role.CONCLUSION):
            yield from (StepChange("steps", *each, line.id) for each in mutants(line.latex))


def of_manuscript(file: str) -> Iterator[TextChange]:
    """Formulas that are skipped, or that only name something, are left alone."""
    source = Path(file).read_text(encoding="utf-8")
    inline = _bench().report(source).inline
    checked = {each.passage.line for each in inline if each.verdict != Verdict.SKIPPED}
    for group, line, span in formulas(source, checked):
        latex = source[slice(*span)]
        planted = mutants(latex, INLINE_ERRORS if group == "inline" else ERRORS)
        for kind, each in (
            *planted,
            *((REWRITE, each) for each in rewrites(latex, group == "displays")),
        ):
            yield TextChange(group, kind, each, line, file, span)


def outcome(change: StepChange | TextChange) -> str:
    return change.outcome()


@click.command(help=__doc__)
@click.option("--manuscript", type=click.Path(exists=True, dir_okay=False), metavar="FILE")
@click.option("--only", type=click.Choice(["inline", "displays"]))
@click.option("--sample", type=click.IntRange(1), metavar="K", help="Try K changes of them all.")
@click.option("--seed", default=0, show_default=True, help="The seed of the sample.")
@click.option("--jobs", type=click.IntRange(1), help="The number of processes.")
def main(
    manuscript: str | None, only: str | None, sample: int | None, seed: int, jobs: int | None
) -> None:
    changes = [*(of_manuscript(manuscript) if manuscript else of_steps())]
    changes = [change for change in changes if only in (None, change.group)]
    if sample and sample < len(changes):
        changes = Random(seed).sample(changes, sample)
    counts = Counter[tuple[str, str, str]]()
    for change, found in zip(changes, ordered_map(outcome, changes, workers=jobs), strict=True):
        counts[change.group, change.kind, found] += 1
        if found != (TRUE if change.kind == REWRITE else REFUTED):
            latex = " ".join(change.latex.split())
            print(f"{found}: {change.kind}: {change.line}: {latex}", flush=True)
    print(f"\n{'':20}", *(f"{name:>10}" for name in OUTCOMES))
    for group, kind in sorted({key[:2] for key in counts}):
        print(f"{group:9} {kind:10}", *(f"{counts[group, kind, name]:10}" for name in OUTCOMES))
    raise SystemExit(_falls_short(counts))


def _falls_short(counts: Counter[tuple[str, str, str]]) -> bool:
    errors = Counter(found for _, kind, found in counts.elements() if kind != REWRITE)
    alarms = any(kind == REWRITE and found != TRUE for _, kind, found in counts.elements())
    return alarms or errors[UNSOUND] > 0 or 20 * errors[MISSED] > errors.total() - errors[TRUE]


if __name__ == "__main__":
    # Under its own name, so that the workers can import `outcome`.
    from benchmarks import mutants as module

    module.main()
