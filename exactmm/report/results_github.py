"""Results as the workflow commands with which GitHub Actions annotates lines."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from exactmm.checking.run import Run
from exactmm.checking.verdicts import Verdict
from exactmm.report.phrases import printable
from exactmm.report.results_baseline import BaselineReport
from exactmm.report.results_terminal import detail_lines, formula_text, summary_lines
from exactmm.report.results_triage import SUSPECT, Triage, as_comment

_IN_MESSAGE = {"%": "%25", "\r": "%0D", "\n": "%0A"}
_IN_PROPERTY = _IN_MESSAGE | {":": "%3A", ",": "%2C"}


def github_lines(run: Run, baseline: BaselineReport | None) -> Iterator[str]:
    """A user's text appears only within a command, where it cannot start another."""
    for result in Triage.of(run.shortfalls):
        rows = [formula_text(result), *(line.plain for line in detail_lines(result, 0))]
        if result.cure:
            rows.append(printable(f"cure      {as_comment(result.cure, result.file or '')}"))
        if result.verdict.holds:
            rows.append(f"required  {run.required}")
        level = "error" if result.verdict == Verdict.REFUTED else "warning"
        title = f"exactmm: {SUSPECT if result.suspect else result.verdict}"
        title += f" in cell {result.cell}" if result.cell else ""
        yield _command(level, "\n".join(filter(None, rows)), title, result.file, result.line)
    for entry in baseline.unneeded if baseline else ():
        title = "exactmm: the baseline no longer needs this entry"
        yield _command("notice", printable(f"{entry.kind}: {entry.text}"), title, entry.file)
    yield from (line.plain for line in summary_lines(run))
    if baseline:
        yield baseline.summary()


def _command(
    level: str, message: str, title: str, file: str | None, line: int | None = None
) -> str:
    properties = {"file": file and _in_workspace(file), "line": line, "title": title}
    listed = ",".join(
        f"{name}={str(value).translate(str.maketrans(_IN_PROPERTY))}"
        for name, value in properties.items()
        if value
    )
    return f"::{level} {listed}::{message.translate(str.maketrans(_IN_MESSAGE))}"


def _in_workspace(file: str) -> str:
    """GitHub finds a file by its path from the top of the repository."""
    with suppress(ValueError):
        top = Path(os.environ.get("GITHUB_WORKSPACE", ".")).resolve()
        return Path(file).resolve().relative_to(top).as_posix()
    return Path(file).as_posix()
