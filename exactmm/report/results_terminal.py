"""Results as lines of text. Nothing that a user wrote is read as markup."""

from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.text import Text

from exactmm.checking.results import Result
from exactmm.checking.run import Run
from exactmm.checking.verdicts import Verdict
from exactmm.notation import to_unicode
from exactmm.report.phrases import (
    NOTHING_TO_CHECK,
    case_rows,
    notes,
    place,
    printable,
    scope,
    tally,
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
    verdict = verdict_text(result.verdict)
    if result.verdict in (Verdict.VERIFIED, Verdict.TESTED):
        verdict.append(f" {scope(result)}")
    parts = (Text(printable(place(result))), verdict, Text(formula_text(result)))
    yield Text(": ").join(part for part in parts if part)
    yield from detail_lines(result)
    if result.verdict.holds and not result.verdict.meets(required):
        yield _row("required", required, 4)


def detail_lines(result: Result, indent: int = 4) -> Iterator[Text]:
    case = case_rows(result.counterexample, result.design) if result.counterexample else ()
    for word, text in (*case, *notes(result)):
        yield _row(word, text, indent)


def check_lines(run: Run, *, quiet: bool) -> Iterator[Text]:
    """Every result, or if ``quiet`` those that fall short, and then the count."""
    shown = run.shortfalls if quiet else run.shown
    for result in shown:
        yield from result_lines(result, run.required)
    if shown:
        yield Text()
    yield from summary_lines(run)


def summary_lines(run: Run) -> Iterator[Text]:
    if run.shown:
        yield Text(tally(result.verdict for result in run.shown), "bold")
    if all(result.verdict.claims_nothing for result in run.results):
        yield Text(NOTHING_TO_CHECK)


def _row(word: str, text: str, indent: int) -> Text:
    emphasis = "bold" if word in ("sides", "hint") else ""
    return Text.assemble(" " * indent, (f"{word:<10}", "dim"), (printable(text), emphasis))
