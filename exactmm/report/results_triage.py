"""The order in which an author should look at the results, and the contexts that they rest on."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.documents import FORMATS
from exactmm.reading.section import Section
from exactmm.report.phrases import line_numbers

SUSPECT = "suspect"


@dataclass(frozen=True)
class CauseGroup:
    """Results that are open for one cause."""

    cause: str
    results: list[Result]

    @property
    def heading(self) -> str:
        return f"{len(self.results)} {self.results[0].verdict}: {self.cause}"

    @property
    def cure(self) -> str:
        """The one directive that would settle the most of them, as a comment; or nothing."""
        cures = Counter(as_comment(x.cure, x.file or "") for x in self.results if x.cure)
        return cures.most_common(1)[0][0] if cures else ""


@dataclass(frozen=True)
class Triage:
    """The largest group comes first. Within each part, results keep the order of the document."""

    refuted: list[Result]
    suspects: list[Result]
    groups: list[CauseGroup]
    rest: list[Result]

    @classmethod
    def of(cls, results: Iterable[Result]) -> "Triage":
        triage, groups = cls([], [], [], []), dict[tuple[Verdict, str], CauseGroup]()
        for result in results:
            if result.verdict == Verdict.REFUTED:
                triage.refuted.append(result)
            elif result.suspect:
                triage.suspects.append(result)
            elif result.verdict in (Verdict.UNDECIDED, Verdict.UNREADABLE):
                cause = result.cause or result.message
                groups.setdefault((result.verdict, cause), CauseGroup(cause, [])).results.append(
                    result
                )
            else:
                triage.rest.append(result)
        triage.groups.extend(sorted(groups.values(), key=lambda group: -len(group.results)))
        return triage

    def __iter__(self) -> Iterator[Result]:
        yield from (*self.refuted, *self.suspects)
        yield from (result for group in self.groups for result in group.results)
        yield from self.rest


def as_comment(directive: str, file: str, remark: str = "") -> str:
    """A directive as it is typed in this file, with a remark that has no effect.

    >>> as_comment("design srs", "a.tex", "line 3"), as_comment("design srs", "a.qmd")
    ('% exactmm: design srs  % line 3', '<!-- exactmm: design srs -->')
    """
    if FORMATS.get(Path(file).suffix.lower(), "latex") == "latex":
        return f"% exactmm: {directive}" + f"  % {remark}" * bool(remark)
    return f"<!-- exactmm: {directive} -->" + f"  <!-- {remark} -->" * bool(remark)


def context_title(section: Section) -> str:
    """A context that does not open a section adds to the one before it."""
    if section.directives[:1] != ("section",):
        return "inferred from here on"
    return "inferred context" + f" of “{section.title}”" * bool(section.title)


def worth_showing(sections: Iterable[Section]) -> Iterator[tuple[str, Section]]:
    """With titles, but without the doubts, which the results state, or what says nothing else."""
    for whole in sections:
        said = tuple(each for each in whole.directives if not each.startswith("doubt "))
        if said not in ((), ("section",)):
            yield context_title(whole), replace(whole, directives=said)


def context_comments(section: Section) -> Iterator[str]:
    """What was inferred, ready to be pasted above the section's line."""
    for directive in section.directives:
        lines = section.evidence.get(directive)
        remark = f"borne out by {line_numbers(lines)}" if lines else ""
        yield as_comment(directive, section.file, remark)
