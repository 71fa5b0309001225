"""Write a baseline for each document, plant errors in its lines that hold, and count the failures.

    python -m benchmarks.regressions [--sample K] FILE...

No file is changed. Exits with 1 if a document fails against its own baseline, as it is or with a
new preface, or if under 98% of the errors that are not still true make the run fail.
"""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.planting import mutants
from exactmm.checking.baseline import Baseline, Ledger
from exactmm.checking.document import Reading, decide_readings, read_blocks
from exactmm.checking.results import Passage
from exactmm.checking.run import Run
from exactmm.documents import Display, parse_document
from exactmm.files import decode

FAILED, TRUE, ESCAPED = OUTCOMES = ("failed", "still true", "escaped")
REQUIRED_SHARE = 0.98

_PREFACE = "These notes were revised this term."
# Where a preface goes in each format, and how it is written there.
_PREFACES = (
    (r'"cells": \[', f'{{"cell_type": "markdown", "source": "# Preface\\n\\n{_PREFACE}"}},\n'),
    (r"\\begin\{document\}", f"\n\\section*{{Preface}}\n{_PREFACE}\n\n"),
    (r"(?s)\A(---\n.*?\n---\n)?", f"\n# Preface\n\n{_PREFACE}\n\n"),
)


class Guarded:
    """A document and its baseline. A passage that is read as before is not decided again."""

    def __init__(self, name: str, folder: str) -> None:
        self.name, self.text = name, decode(Path(name).read_bytes(), name)
        self._decided: dict[str, Passage] = {}
        self.baseline = Baseline()
        self.first = self.run(self.text)
        self.first.baseline().write(path := Path(folder, "baseline"), [name])
        self.baseline = Baseline.read(path)
        path.unlink()

    def run(self, text: str) -> Run:
        blocks = parse_document(text, self.name, in_project=True)
        readings = read_blocks(blocks, infer=True, recorded=self.baseline.contexts)
        return Run([self._decide(each) for each in readings]).against(Ledger(self.baseline))

    def _decide(self, reading: Reading) -> Passage:
        if (key := repr(replace(reading, section=None))) not in self._decided:
            (self._decided[key],) = decide_readings([reading], workers=1)
        return replace(self._decided[key], section=reading.section)

    def with_preface(self) -> str:
        searches = ((re.search(place, self.text), words) for place, words in _PREFACES)
        at, words = next((found.end(), words) for found, words in searches if found)
        return self.text[:at] + words + self.text[at:]

    def plantings(self) -> Iterator[tuple[int, str]]:
        """Each line whose links all hold, with one error in it."""
        rows, holds = self.text.split("\n"), defaultdict(list)
        for result in self.first.results:
            if result.file == self.name and result.line and not result.verdict.claims_nothing:
                holds[result.line].append(result.verdict.holds)
        for line in (line for line, each in holds.items() if all(each)):
            yield from ((line, row) for _, row in mutants(rows[line - 1]))

    def edited(self, line: int, row: str) -> str:
        rows = self.text.split("\n")
        return "\n".join((*rows[: line - 1], row, *rows[line:]))

    def outcome(self, line: int, row: str) -> str | None:
        """None if the change missed the mathematics."""
        text = self.edited(line, row)
        if self._displays(text) == self._displays(self.text):
            return None
        run = self.run(text)
        if run.shortfalls:
            return FAILED
        # It is still true only if as many links hold as before, in the same contexts.
        before, after = (
            (sum(x.verdict.holds for x in each.results), [x.directives for x in each.sections])
            for each in (self.first, run)
        )
        return TRUE if before == after else ESCAPED

    def _displays(self, text: str) -> list[str]:
        blocks = parse_document(text, self.name)
        return [block.source.text for block in blocks if isinstance(block, Display)]


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True)
@click.option("--sample", default=20, show_default=True, help="Errors planted in each document.")
def main(files: tuple[str, ...], sample: int) -> None:
    total, unstable = Counter[str](), 0
    for name in files:
        with TemporaryDirectory() as folder:
            trial = Guarded(name, folder)
        for change, text in (("unchanged", trial.text), ("with a preface", trial.with_preface())):
            if shortfalls := trial.run(text).shortfalls:
                unstable += 1
                print(f"{name}: {change}, it fails at lines {[x.line for x in shortfalls]}")
        plantings, counts = list(trial.plantings()), Counter[str]()
        random.Random(0).shuffle(plantings)
        for line, row in plantings:
            if counts.total() < sample and (found := trial.outcome(line, row)):
                counts[found] += 1
                if found != FAILED:
                    print(f"{name}:{line}: {found}: {row.strip()}")
        print(f"{name}: {_described(counts)}", flush=True)
        total += counts
    share = total[FAILED] / max(total[FAILED] + total[ESCAPED], 1)
    print(f"\n{_described(total)}: {share:.1%} of the errors made the run fail")
    raise SystemExit(bool(unstable or share < REQUIRED_SHARE))


def _described(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in OUTCOMES)


if __name__ == "__main__":
    main()
