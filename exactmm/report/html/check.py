"""The page for ``exactmm check``: the user's chains, with each broken link marked."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from exactmm.checking.results import Passage, Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.report.html.markup import Content, Markup, tag, write_page
from exactmm.report.html.results import badge, legend, link
from exactmm.report.phrases import NOTHING_TO_CHECK, counted, place, tally


def write_check(passages: Sequence[Passage], path: str | Path) -> None:
    results = [result for passage in passages for result in passage.results]
    names = list(dict.fromkeys(Path(passage.file).name for passage in passages))
    title = f"Check of {names[0] if len(names) == 1 else counted(len(names), 'file')}"
    header = tag(
        "header",
        tag("h1", title),
        tag("p.lead", _outcome(results)),
        tag("p", f"In all: {tally(result.verdict for result in results)}.") if results else None,
        shortfalls(passages),
        legend(result.verdict for result in results),
    )
    files = (
        tag("section", tag("h2", file), (chain(k, passage) for k, passage in group))
        for file, group in groupby(enumerate(passages), key=lambda entry: entry[1].file)
    )
    write_page(path, title, header, files)


def shortfalls(passages: Sequence[Passage]) -> Content:
    """A list of what does not hold, each entry leading to its `chain`."""
    entries = [
        tag("li", badge(result.verdict), " ", tag("a", place(result), href=f"#display-{k}"))
        for k, passage in enumerate(passages)
        for result in passage.results
        if not result.verdict.meets(Verdict.TESTED)
    ]
    return tag("ul.shortfalls", entries) if entries else None


def chain(number: int, passage: Passage) -> Markup:
    links = (link(result, where=", ".join(_whereabouts(result))) for result in passage.results)
    return tag("article.chain", links, id=f"display-{number}")


def _whereabouts(result: Result) -> Iterator[str]:
    if result.design:
        yield "any design" if result.design == "any" else f"{result.design} designs"
    if result.cell:
        yield f"cell {result.cell}"
    yield f"line {result.line}" if result.line else "from the command line"


def _outcome(results: Sequence[Result]) -> str:
    claims = [result.verdict for result in results if not result.verdict.claims_nothing]
    among = f"of the {counted(len(claims), 'claim')}"
    whole = f"All {len(claims)} claims hold" if len(claims) > 1 else "The one claim holds"
    match weakest(claims):
        case Verdict.REFUTED:
            count = claims.count(Verdict.REFUTED)
            verb = "is" if count == 1 else "are"
            return f"{count} {among} {verb} false, as exact counterexamples below show."
        case Verdict.UNDECIDED | Verdict.UNREADABLE:
            count = sum(not verdict.holds for verdict in claims)
            return f"Nothing was refuted, but {count} {among} could not be settled."
        case Verdict.TESTED:
            count = claims.count(Verdict.TESTED)
            return f"Nothing was refuted. For {count} {among} that is evidence, not proof."
        case Verdict.VERIFIED:
            size = min(r.max_n or 0 for r in results if r.verdict == Verdict.VERIFIED)
            return f"{whole} for populations of up to {counted(size, 'unit')} at least."
        case Verdict.PROVED:
            return f"{whole}, for every population size."
    return NOTHING_TO_CHECK
