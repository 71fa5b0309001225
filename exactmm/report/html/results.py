"""A result on the page: its verdict, its formula, and an instance in exact numbers."""

from collections.abc import Iterable, Iterator, Sequence

from exactmm.checking.results import Case, Result
from exactmm.checking.verdicts import Verdict
from exactmm.logic.terms import Inclusion, Symbol
from exactmm.notation import Tree, to_mathml
from exactmm.reading import show
from exactmm.report.html.markup import Content, Markup, tag
from exactmm.report.phrases import MARKS, MEANINGS, choices, entries, notes, scope, unit_set

_MOST_SAMPLES_IN_A_ROW = 8


def badge(verdict: Verdict) -> Markup:
    """A mark and a word, so that colour is never the only sign."""
    return tag(
        f"span.badge.{verdict}", tag("span", MARKS[verdict], aria_hidden="true"), " ", verdict
    )


def formula(tree: Tree | None) -> Content:
    return tag("div.formula", Markup(to_mathml(tree))) if tree else None


def facts(rows: Iterable[tuple[str, Content]]) -> Content:
    entries = [(tag("dt", word), tag("dd", value)) for word, value in rows]
    return tag("dl.facts", entries) if entries else None


def legend(verdicts: Iterable[Verdict]) -> Markup:
    present = set(verdicts)
    rows = ((tag("dt", badge(v)), tag("dd", text)) for v, text in MEANINGS.items() if v in present)
    return tag("dl.legend", rows)


def link(result: Result, *, where: Content = None, unfolded: bool = False) -> Markup:
    """One link of a chain, with its counterexample beside it or an instance folded under it."""
    heading = tag("p.status", badge(result.verdict), " ", scope(result), tag("span.where", where))
    claim = [heading, formula(result.tree), facts(notes(result))]
    if case := result.example:
        summary = tag("summary", f"A worked instance, N = {case.size}")
        claim.append(tag("details", summary, _case(case), open="" if unfolded else None))
    parts = [tag("div.claim", claim)]
    if case := result.counterexample:
        caption = tag("p.caption", f"Counterexample, N = {case.size}")
        parts.append(tag("div.counterexample", caption, _case(case)))
    return tag(f"div.link.{result.verdict}", parts)


def _case(case: Case) -> Markup:
    units = range(1, case.size + 1)
    vectors: dict[str, dict[int, object]] = {}
    others: list[str] = []
    for name, value in entries(case):
        if len(name.indices) == 1:
            family = "π" if isinstance(name, Inclusion) else show(Symbol(name.name))
            vectors.setdefault(family, {})[int(name.indices[0])] = value
        else:
            others.append(f"{show(name)} = {value}")
    rows = [[family, *(vector.get(i, "") for i in units)] for family, vector in vectors.items()]
    others += choices(case)
    return tag(
        "div.case",
        _design(case) if case.uses_design else None,
        _table(["unit", *units], rows) if rows else None,
        tag("p", ", ".join(others)) if others else None,
        tag(
            "p.sides",
            tag("span", "left side ", tag("b", str(case.left))),
            tag("span", "right side ", tag("b", str(case.right))),
        ),
    )


def _design(case: Case) -> Iterator[Markup]:
    samples = list(case.design.items())
    for start in range(0, len(samples), _MOST_SAMPLES_IN_A_ROW):
        row = samples[start : start + _MOST_SAMPLES_IN_A_ROW]
        yield _table(["sample", *(unit_set(s) for s, _ in row)], [["p", *(p for _, p in row)]])


def _table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Markup:
    head = tag("tr", (tag("th", str(each), scope="col") for each in header))
    body = (
        tag("tr", tag("th", str(name), scope="row"), (tag("td", str(x)) for x in values))
        for name, *values in rows
    )
    return tag("div.scroll", tag("table", head, body))
