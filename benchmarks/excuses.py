"""Plant errors in the lines of a document that hold, and count those that inference excuses.

    python -m benchmarks.excuses [--sample K] FILE...

An error counts if it is refuted in the contexts of the unedited document. The edited one is then
checked afresh. No file is changed. Exits with 1 unless under 1% of the errors pass.
"""

import random
from collections import Counter
from tempfile import TemporaryDirectory

import click

from benchmarks.regressions import Guarded
from exactmm.checking.document import decide_readings, read_blocks
from exactmm.checking.verdicts import Verdict
from exactmm.documents import parse_document
from exactmm.inference import Recorded

REFUTED, SUSPECT, UNDECIDED, PASSED = OUTCOMES = ("refuted", "suspect", "undecided", "passed")
GREATEST_SHARE = 0.01


def outcome(document: Guarded, line: int, row: str, recorded: Recorded | None) -> str:
    """What becomes of the links that an edit changes. An error may show in either neighbour."""
    blocks = parse_document(document.edited(line, row), document.name, in_project=True)
    readings = read_blocks(blocks, infer=True, recorded=recorded)
    near = [x for x in readings if any(getattr(q, "line", 0) == line for q in x.questions)]
    before = {x.tree for x in document.first.results}
    results = (x for each in decide_readings(near, workers=1) for x in each.results)
    changed = [x for x in results if x.tree not in before]
    if any(x.verdict == Verdict.REFUTED for x in changed):
        return REFUTED
    if all(x.verdict.holds or x.verdict.claims_nothing for x in changed):
        return PASSED
    return SUSPECT if any(x.suspect for x in changed) else UNDECIDED


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True)
@click.option("--sample", default=10, show_default=True, help="Errors planted in each document.")
def main(files: tuple[str, ...], sample: int) -> None:
    total = Counter[str]()
    for name in files:
        with TemporaryDirectory() as folder:
            document = Guarded(name, folder)
        plantings, counts = list(document.plantings()), Counter[str]()
        random.Random(0).shuffle(plantings)
        for line, row in plantings:
            if counts.total() == sample:
                break
            if outcome(document, line, row, document.baseline.contexts) == REFUTED:
                counts[found := outcome(document, line, row, None)] += 1
                if found != REFUTED:
                    print(f"{name}:{line}: {found}: {row.strip()}")
        print(f"{name}: {_described(counts)}", flush=True)
        total += counts
    print(f"\n{_described(total)}")
    raise SystemExit(total[PASSED] >= GREATEST_SHARE * max(total.total(), 1))


def _described(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[each]} {each}" for each in OUTCOMES)


if __name__ == "__main__":
    main()
