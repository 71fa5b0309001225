"""The page for ``exactmm check``: the user's chains, with each broken link marked."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from exactmm.checking.results import Passage, Result
from exactmm.checking.run import Run
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.logic.settings import spelled
from exactmm.reading.section import Section
from exactmm.report.html.markup import Content, Markup, tag, write_page
from exactmm.report.html.results import badge, legend, link, status
from exactmm.report.phrases import NOTHING_TO_CHECK, counted, place, tally
from exactmm.report.results_triage import CauseGroup, Triage, context_comments, context_title


def write_check(run: Run, path: str | Path, baseline: Iterable[str] = ()) -> None:
    """``baseline`` is what there is to say of one. What it accepts stays in its chain."""
    names = [Path(file).name for file in dict.fromkeys(each.file for each in run.passages)]
    title = f"Check of {names[0] if len(names) == 1 else counted(len(names), 'file')}"
    verdicts = [result.verdict for result in run.results]
    header = tag(
        "header",
        tag("h1", title),
        tag("p.lead", _outcome(run.results)),
        tag("p", f"In all: {tally(verdicts)}.") if verdicts else None,
        (tag("p", line) for line in baseline),
        shortfalls(run.passages, among=run.shortfalls),
        legend(verdicts),
    )
    write_page(path, title, header, _files(run.passages))


def shortfalls(passages: Sequence[Passage], among: Iterable[Result] | None = None) -> Content:
    """A list of what falls short, the worst first, with each place leading to its `chain`."""
    numbers = {id(result): k for k, passage in enumerate(passages) for result in passage.results}
    if among is None:
        among = (
            x for each in passages for x in each.results if not x.verdict.meets(Verdict.TESTED)
        )
    triage = Triage.of(among)

    def anchor(result: Result, text: str) -> Markup:
        return tag("a", text, href=f"#display-{numbers[id(result)]}")

    def single(result: Result) -> Markup:
        return tag("li", status(result), " ", anchor(result, place(result)))

    def grouped(group: CauseGroup) -> Markup:
        places = (tag("span.mention", anchor(x, place(x))) for x in group.results)
        cure = tag("p", "Try ", tag("code", group.cure)) if group.cure else None
        count = f" {len(group.results)} × " if group.results[1:] else " "
        summary = tag("summary", badge(group.results[0].verdict), count, group.cause)
        return tag("li", tag("details", summary, cure, places))

    entries = [
        *map(single, (*triage.refuted, *triage.suspects)),
        *map(grouped, triage.groups),
        *map(single, triage.rest),
    ]
    return tag("ul.shortfalls", entries) if entries else None


def _files(passages: Sequence[Passage]) -> Iterator[Markup]:
    shown: set[Section] = set()
    for file, group in groupby(enumerate(passages), key=lambda entry: entry[1].file):
        content = []
        for k, passage in group:
            if passage.section and passage.section not in shown:
                shown.add(passage.section)
                content.append(_context(passage.section))
            content.append(chain(k, passage))
        yield tag("section", tag("h2", file), content)


def _context(section: Section) -> Markup:
    summary = tag("summary", f"From line {section.line}: {context_title(section)}")
    comments = tag("pre.scroll", "\n".join(context_comments(section)))
    return tag("details.context", summary, comments, open="")


def chain(number: int, passage: Passage) -> Markup:
    links = (link(result, where=", ".join(_whereabouts(result))) for result in passage.results)
    return tag("article.chain", links, id=f"display-{number}")


def _whereabouts(result: Result) -> Iterator[str]:
    if result.design:
        design = spelled(result.design, result.layout)
        yield "any design" if design == "any" else f"{design} designs"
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
            suspects = sum(result.suspect for result in results)
            doubt = f" Look first at the {counted(suspects, 'suspect')}." * bool(suspects)
            return f"Nothing was refuted, but {count} {among} could not be settled.{doubt}"
        case Verdict.TESTED:
            count = claims.count(Verdict.TESTED)
            return f"Nothing was refuted. For {count} {among} that is evidence, not proof."
        case Verdict.VERIFIED:
            size = min(r.max_n or 0 for r in results if r.verdict == Verdict.VERIFIED)
            return f"{whole} for populations of up to {counted(size, 'unit')} at least."
        case Verdict.PROVED:
            return f"{whole}, for every population size."
    return NOTHING_TO_CHECK
