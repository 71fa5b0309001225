"""A user's copy of a paper, display by display, each checked as it is typed there."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from exactmm.checking.results import Passage, Result
from exactmm.checking.verdicts import Verdict
from exactmm.documents import Display, Gap, read_document
from exactmm.errors import InputError
from exactmm.notation.syntax import Unparsed
from exactmm.proofs.alignment import align
from exactmm.proofs.derivation import Derivation
from exactmm.proofs.proof import Line, Paper
from exactmm.proofs.results import DisplayReport, ManuscriptReport, Role
from exactmm.proofs.typed import Comparison, as_typed
from exactmm.proofs.verdicts import Examiner

MOST_DISPLAYS = 1000
Results = Mapping[Line, tuple[Result, ...]]

_RUNS_ON = re.compile(
    r"(?:\s|&|\\begin\{\w+\*?\}|\\q?quad|\\[,;! ])*(?:[=<>+]|\\(?:[lg]eq?|neq?)(?![a-zA-Z]))"
)


@dataclass(frozen=True)
class Manuscript:
    """Each display, with those in which it runs on, and the line that it states or None."""

    file: str
    runs: tuple[tuple[list[Display], Line | None], ...]
    gaps: tuple[Gap, ...]
    paper: Paper

    @staticmethod
    def read(path: str | Path, paper: Paper) -> "Manuscript":
        pieces = read_document(path)
        displays = [piece for piece in pieces if isinstance(piece, Display)]
        cure = f"give the LaTeX source of {paper.citation}, or use `exactmm check`"
        if not displays:
            raise InputError(f"has no displayed formulas; {cure}", str(path))
        if len(displays) > MOST_DISPLAYS:
            raise InputError(f"has more than {MOST_DISPLAYS} displays; {cure}", str(path))
        lines = paper.displayed
        runs = _runs(displays)
        typed = [" ".join(display.source.text for display in run) for run in runs]
        positions = align(typed, [line.latex for line in lines])
        found = len(set(positions) - {None})
        if 4 * found < len(lines):
            cause = f"does not look like the paper: it has {found} of its {len(lines)} displays"
            raise InputError(f"{cause}; {cure}", str(path))
        matches = (None if position is None else lines[position] for position in positions)
        gaps = tuple(piece for piece in pieces if isinstance(piece, Gap))
        return Manuscript(str(path), tuple(zip(runs, matches, strict=True)), gaps, paper)

    def check(
        self, audited: Results, derivation: Derivation, examiner: Examiner
    ) -> tuple[ManuscriptReport, dict[Line, tuple[Result, ...]]]:
        """The report, and the audit's results with the manuscript's in place of its own."""
        reports = [_unread(gap) for gap in self.gaps]
        typed: dict[Line, tuple[Result, ...]] = {}
        results: tuple[Result, ...]
        for run, line in self.runs:
            display = run[0]
            if line is None:
                results = (_stray(display),)
            elif line in audited:
                comparison = Comparison(line, audited, derivation, examiner, self.paper.standing)
                results = tuple(as_typed([each.source for each in run], comparison))
                typed[line] = typed.get(line, ()) + results
            else:
                continue
            passage = Passage(display.source.file, display.line, results)
            reports.append(DisplayReport(passage, line.id if line else None))
        missing = [line for line in self.paper.displayed if line in audited and line not in typed]
        for line in missing:
            if line.role == Role.CONCLUSION:
                message = "the manuscript does not display this statement"
                tree = derivation[line].meaning.tree
                typed[line] = (Result(Verdict.UNDECIDED, self.file, tree=tree, message=message),)
        merged = {line: _merged(own, typed.get(line)) for line, own in audited.items()}
        return ManuscriptReport(self.file, tuple(reports), tuple(x.id for x in missing)), merged


def _runs(displays: Iterable[Display]) -> list[list[Display]]:
    """A display that starts with a relation or a plus goes on from the one before."""
    runs: list[list[Display]] = []
    for display in displays:
        if runs and _RUNS_ON.match(display.source.text):
            runs[-1].append(display)
        else:
            runs.append([display])
    return runs


def _stray(display: Display) -> Result:
    tree = Unparsed(" ".join(display.source.text.split())[:200])
    message = "this display matches no step of the audit, and was not checked"
    return Result(Verdict.UNDECIDED, display.source.file, display.line, tree=tree, message=message)


def _unread(gap: Gap) -> DisplayReport:
    result = Result(Verdict.UNREADABLE, gap.file, gap.line, message=gap.cause)
    return DisplayReport(Passage(gap.file, gap.line, (result,)), None)


def _merged(own: tuple[Result, ...], typed: tuple[Result, ...] | None) -> tuple[Result, ...]:
    """A typed formula stands in for the audit's, but never hides a fault in it."""
    kept = (each for each in own if typed is None or not each.verdict.meets(Verdict.PROVED))
    return (*(typed or ()), *(replace(each, file=None, line=None) for each in kept))
