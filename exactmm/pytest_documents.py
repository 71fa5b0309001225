"""Documents as pytest files and displays as tests. Loaded only by ``--exactmm``."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from exactmm.checking.baseline import Baseline, Ledger
from exactmm.checking.document import Reading, decide_readings, read_blocks
from exactmm.checking.run import Run
from exactmm.checking.verdicts import Verdict
from exactmm.documents import included_files, is_document, read_document
from exactmm.errors import InputError
from exactmm.report.results_terminal import plain, result_lines

_BASELINE = pytest.StashKey[Baseline]()
_LEDGER = pytest.StashKey[Ledger]()


def pytest_configure(config: pytest.Config) -> None:
    name = config.getoption("exactmm_baseline")
    try:
        config.stash[_BASELINE] = Baseline.read(name) if name else Baseline()
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    config.stash[_LEDGER] = Ledger(config.stash[_BASELINE])


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> "Document | None":
    if is_document(file_path):
        return Document.from_parent(parent, path=file_path)
    return None


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """A file that another document includes is tested there, with its macros and definitions."""
    documents = {item.parent for item in items if isinstance(item.parent, Document)}
    parts = {part for document in documents for part in document.parts}
    items[:] = [i for i in items if not (isinstance(i, Formulas) and i.path.resolve() in parts)]


class Document(pytest.File):
    parts: frozenset[Path] = frozenset()

    def collect(self) -> Iterator["Formulas"]:
        here = self.config.invocation_params.dir
        near = self.path.is_relative_to(here) and Path.cwd() == here
        name = str(self.path.relative_to(here) if near else self.path)
        baseline, infer = self.config.stash[_BASELINE], not self.config.option.exactmm_no_infer
        try:
            blocks = read_document(name)
            with baseline.blamed(self.config.getoption("exactmm_baseline")):
                readings = list(read_blocks(blocks, infer=infer, recorded=baseline.contexts))
        except InputError as error:
            raise self.CollectError(str(error)) from None
        self.parts = frozenset(included_files(blocks, name))
        seen: Counter[str] = Counter()
        for reading in readings:
            if reading.is_display:
                stem = "line" if reading.file == name else Path(reading.file).name
                seen[title := f"{stem}-{reading.line}"] += 1
                suffix = f"-{seen[title]}" if seen[title] > 1 else ""
                yield Formulas.from_parent(self, name=title + suffix, reading=reading)


class Formulas(pytest.Item):
    """One display. It passes if each of its links does, unless a baseline expects less."""

    def __init__(self, *, reading: Reading, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.reading = reading

    def runtest(self) -> None:
        required = Verdict(self.config.getoption("exactmm_require"))
        (passage,) = decide_readings([self.reading], workers=1)
        run = Run([passage], required).against(self.config.stash[_LEDGER])
        if run.shortfalls:
            lines = (line for result in run.shortfalls for line in result_lines(result, required))
            pytest.fail(plain(lines), pytrace=False)
        if run.accepted:
            pytest.xfail("recorded in the baseline")
        if all(result.verdict == Verdict.SKIPPED for result in passage.results):
            pytest.skip(passage.results[0].message)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.reading.line - 1, f"{self.reading.file}:{self.reading.line}"
