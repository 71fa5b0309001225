"""A result on the page: its verdict, its formula, and an instance in exact numbers."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from exactmm.checking.results import Case, Result
from exactmm.checking.verdicts import Verdict
from exactmm.logic.terms import Inclusion, Symbol
from exactmm.notation import Tree, to_mathml, to_unicode
from exactmm.notation.syntax import Bracket, Infix, Listing, Mark, Prefix, Quantified
from exactmm.reading import show
from exactmm.report.cases import case_rows, choices, entries, is_plain, number_text, sizes, unit_set
from exactmm.report.html.markup import Content, Markup, tag
from exactmm.report.phrases import MARKS, MEANINGS, notes, scope
from exactmm.report.results_triage import SUSPECT

_MOST_SAMPLES_IN_A_ROW = 8
_LONGEST_UNBROKEN = 32
_SPACE = Mark(r"\quad")
_SUBSCRIPT = re.compile(r"(?<=\S)_(\{[^{}]*\}|[a-z0-9]{1,3}(?!_)|\w)")


def badge(verdict: Verdict) -> Markup:
    """A mark and a word, so that colour is never the only sign."""
    return tag(
        f"span.badge.{verdict}", tag("span", MARKS[verdict], aria_hidden="true"), " ", verdict
    )


def status(result: Result) -> Content:
    suspect = [" ", tag("span.badge.refuted", SUSPECT)] if result.suspect else None
    return [badge(result.verdict), suspect]


def formula(tree: Tree | None) -> Content:
    if tree is None:
        return None
    if isinstance(tree, Listing) and _SPACE not in tree.items:
        spaced = ((item, _SPACE) if item == Mark(",") else (item,) for item in tree.items)
        tree = Listing(tuple(chain.from_iterable(spaced)))
    return tag("div.formula", (Markup(to_mathml(part)) for part in _parts(tree)))


def _parts(tree: Tree) -> list[Tree]:
    """Browsers do not break lines within MathML, so a long formula is set as a row of parts."""
    if len(to_unicode(tree)) <= _LONGEST_UNBROKEN:
        return [tree]
    match tree:
        case Infix(level, (first, *rest), signs) if level != "given":
            later = ([Mark(sign), *_parts(each)] for sign, each in zip(signs, rest, strict=True))
            return [*_parts(first), *chain.from_iterable(later)]
        case Listing(items):
            return [part for item in items for part in _parts(item)]
        case Quantified(quantifier, over, body):
            return [Listing((Mark(quantifier), over, Mark(":"))), *_parts(body)]
        case Prefix(sign, body):
            return [Mark(sign), *_parts(body)]
        case Bracket(
            opening,
            Infix("and" | "or" | "implication" | "relation") | Quantified() as body,
            closing,
        ):
            parts = _parts(body)
            parts[0] = Listing((Mark(opening), parts[0]))
            parts[-1] = Listing((parts[-1], Mark(closing)))
            return parts
    return [tree]


def prose(text: str) -> Content:
    """A sentence of ours, with its subscripts lowered.

    >>> tag("p", prose("D_π < y_iπ_ij"))
    '<p>D<sub>π</sub> &lt; y<sub>i</sub>π<sub>ij</sub></p>'
    """
    parts = _SUBSCRIPT.split(text)
    return [tag("sub", part.strip("{}")) if k % 2 else part for k, part in enumerate(parts)]


def facts(rows: Iterable[tuple[str, Content]]) -> Content:
    entries = [(tag("dt", prose(word)), tag("dd", value)) for word, value in rows]
    return tag("dl.facts", entries) if entries else None


def evidence(values: Mapping[str, str]) -> Content:
    return facts((name, prose(value)) for name, value in values.items())


def legend(verdicts: Iterable[Verdict]) -> Markup:
    present = set(verdicts)
    rows = ((tag("dt", badge(v)), tag("dd", text)) for v, text in MEANINGS.items() if v in present)
    return tag("dl.legend", rows)


def link(result: Result, *, where: Content = None, unfolded: bool = False) -> Markup:
    """One link of a chain, with its counterexample beside it or an instance folded under it."""
    heading = tag("p.status", status(result), " ", scope(result), tag("span.where", where))
    unread = result.verdict == Verdict.UNREADABLE
    remarks = ((word, text if unread else prose(text)) for word, text in notes(result))
    claim = [heading, formula(result.tree), facts(remarks)]
    if case := result.example:
        summary = tag("summary", f"A worked instance, {sizes(case)}")
        claim.append(tag("details", summary, _case(case), open="" if unfolded else None))
    parts = [tag("div.claim", claim)]
    if case := result.counterexample:
        caption = tag("p.caption", prose(f"Counterexample, {sizes(case)}"))
        parts.append(tag("div.counterexample", caption, _case(case)))
    return tag(f"div.link.{result.verdict}", parts)


def _case(case: Case) -> Markup:
    if not is_plain(case):
        _, *described = case_rows(case, None)
        return tag("div.case", facts((word, prose(text)) for word, text in described))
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
        (tag("p", "The estimator:"), formula(case.estimator)) if case.estimator else None,
        tag("p", prose(", ".join(others))) if others else None,
        tag(
            "p.sides",
            tag("span", "left side ", tag("b", number_text(case.left))),
            tag("span", "right side ", tag("b", number_text(case.right))),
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
        tag("tr", tag("th", prose(str(name)), scope="row"), (tag("td", str(x)) for x in values))
        for name, *values in rows
    )
    return tag("div.scroll", tag("table", head, body))
