"""Results as Markdown with LaTeX, which every notebook viewer can show."""

from collections.abc import Iterable, Iterator

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.report.cases import case_rows
from exactmm.report.phrases import MARKS, notes, printable, scope
from exactmm.report.results_terminal import formula_text
from exactmm.sampling.display import cell


def results_markdown(results: Iterable[Result]) -> str:
    return "\n\n".join(paragraph for result in results for paragraph in _paragraphs(result))


def _paragraphs(result: Result) -> Iterator[str]:
    heading = f"{MARKS[result.verdict]} **{result.verdict}** {scope(result)}".strip()
    if result.tree is None:
        yield heading
    elif result.verdict in (Verdict.UNREADABLE, Verdict.SKIPPED):
        yield f"{heading}: {cell(formula_text(result))}"
    else:
        yield rf"{heading}: &ensp; $\displaystyle {result.formula.strip()}$"
    case = case_rows(result.counterexample, result.design) if result.counterexample else ()
    if rows := [*case, *notes(result)]:
        yield "\n".join(f"- *{word}:* {cell(printable(text))}" for word, text in rows)
