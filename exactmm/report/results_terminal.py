"""Results as lines of text. Nothing that a user wrote is read as markup."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from rich.console import Console
from rich.text import Text

from exactmm.checking.results import Result
from exactmm.checking.run import Run
from exactmm.checking.verdicts import Verdict
from exactmm.notation import to_unicode
from exactmm.reading.section import Section
from exactmm.report.cases import case_rows
from exactmm.report.phrases import (
    NOTHING_TO_CHECK,
    line_numbers,
    notes,
    place,
    printable,
    scope,
    tally,
)
from exactmm.report.results_triage import (
    SUSPECT,
    CauseGroup,
    Triage,
    context_comments,
    worth_showing,
)

_STYLES = {
    Verdict.PROVED: "bold green",
    Verdict.VERIFIED: "green",
    Verdict.TESTED: "cyan",
    Verdict.UNDECIDED: "yellow",
    Verdict.UNREADABLE: "yellow",
    Verdict.REFUTED: "bold red",
}
_LONGEST_UNREAD = 120
# Past this many lines the refutations have scrolled away, so the end names them again.
_SCREEN = 40


def print_lines(lines: Iterable[Text]) -> None:
    console = Console(soft_wrap=True)
    for line in lines:
        console.print(line)


def plain(lines: Iterable[Text]) -> str:
    return "\n".join(line.plain for line in lines)


def verdict_text(verdict: Verdict) -> Text:
    return Text(verdict, _STYLES.get(verdict, "dim"))


def formula_text(result: Result) -> str:
    formula = printable(to_unicode(result.tree)) if result.tree else ""
    unread = result.verdict in (Verdict.UNREADABLE, Verdict.SKIPPED)
    return formula[:_LONGEST_UNREAD] + "…" if unread and formula[_LONGEST_UNREAD:] else formula


def result_lines(result: Result, required: Verdict = Verdict.TESTED) -> Iterator[Text]:
    """``file:line: verdict: formula``, and under it what qualifies the verdict."""
    yield _headline(result)
    yield from detail_lines(result)
    if result.verdict.holds and not result.verdict.meets(required):
        yield _row("required", required, 4)


def detail_lines(result: Result, indent: int = 4) -> Iterator[Text]:
    case = case_rows(result.counterexample, result.design) if result.counterexample else ()
    for word, text in (*case, *notes(result)):
        yield _row(word, text, indent)


def check_lines(run: Run, *, quiet: bool) -> Iterator[Text]:
    """Refutations, suspects, what is open by its cause, the rest, the contexts, and the count.

    If ``quiet``, only what falls short, and the contexts in which something was found false.
    """
    triage = Triage.of(run.shortfalls if quiet else run.shown)
    false = [*triage.refuted, *triage.suspects]
    paragraphs = [
        *map(result_lines, triage.refuted),
        _listed(triage.suspects, run),
        *(_group_lines(group) for group in triage.groups if group.results[1:]),
        (x for group in triage.groups if not group.results[1:] for x in _group_lines(group)),
        _listed(triage.rest, run),
        context_lines(run.sections_behind(false) if quiet else run.sections),
    ]
    lines = [x for each in map(list, paragraphs) for x in each + [Text()] * bool(each)]
    yield from lines
    if len(lines) > _SCREEN:
        for file, refuted in groupby(triage.refuted, key=lambda result: result.file):
            where = printable(f" in {file} at {line_numbers(x.line for x in refuted)}.")
            yield Text.assemble(("Refuted", _STYLES[Verdict.REFUTED]), where)
    yield from summary_lines(run)


def context_lines(sections: Iterable[Section]) -> Iterator[Text]:
    for title, section in worth_showing(sections):
        # Indented by four spaces, a comment that is pasted into Markdown would be code.
        yield Text(printable(f"{section.file}:{section.line}: {title}"))
        yield from (Text(f"  {printable(line)}", "dim") for line in context_comments(section))


def summary_lines(run: Run) -> Iterator[Text]:
    if run.shown:
        count = tally(result.verdict for result in run.shown)
        if suspects := sum(result.suspect for result in run.shown):
            count = count.replace(" undecided", f" undecided ({suspects} {SUSPECT})")
        yield Text(count, "bold")
    if all(result.verdict.claims_nothing for result in run.results):
        yield Text(NOTHING_TO_CHECK)


def _headline(result: Result) -> Text:
    verdict = verdict_text(result.verdict)
    if result.verdict in (Verdict.VERIFIED, Verdict.TESTED):
        verdict.append(f" {scope(result)}")
    if result.suspect:
        verdict.append(f" ({SUSPECT})", "bold")
    parts = (Text(printable(place(result))), verdict, Text(formula_text(result)))
    return Text(": ").join(part for part in parts if part)


def _listed(results: Iterable[Result], run: Run) -> Iterator[Text]:
    return (line for result in results for line in result_lines(result, run.required))


def _group_lines(group: CauseGroup) -> Iterator[Text]:
    """The cause and the cure are given once: under a lone result, or above several."""
    cure = [_row("cure", group.cure, 4)] if group.cure else []
    first, *others = group.results
    if others:
        yield from (Text(printable(group.heading), "bold"), *cure)
        yield from map(_headline, group.results)
    else:
        yield from (_headline(first), _row("why", group.cause if cure else first.message, 4), *cure)


def _row(word: str, text: str, indent: int) -> Text:
    emphasis = "bold" if word in ("sides", "hint") else ""
    return Text.assemble(" " * indent, (f"{word:<9} ", "dim"), (printable(text), emphasis))
