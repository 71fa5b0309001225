"""The words for a result, shared by the terminal, the browser and notebooks."""

from collections import Counter
from collections.abc import Iterable, Iterator

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.checking.wording import sizes_up_to
from exactmm.report.cases import counted as counted
from exactmm.report.cases import sizes

MEANINGS = {
    Verdict.PROVED: "Holds for every population size N, and all other sizes, by the kernel.",
    Verdict.VERIFIED: "Holds with everything else a symbol, for all sizes up to those stated.",
    Verdict.TESTED: "Survived a search through exact instances. Evidence, not proof.",
    Verdict.UNDECIDED: "Read, but not settled.",
    Verdict.UNREADABLE: "Not read, and so not checked.",
    Verdict.REFUTED: "False: it has an exact counterexample.",
}

MARKS = dict.fromkeys(Verdict, "·") | {
    Verdict.PROVED: "✓",
    Verdict.VERIFIED: "✓",
    Verdict.TESTED: "~",
    Verdict.UNDECIDED: "?",
    Verdict.UNREADABLE: "?",
    Verdict.REFUTED: "✗",
}

NOTHING_TO_CHECK = (
    "Nothing to check: no display makes a claim. Only displayed mathematics is checked, "
    "as in \\[ … \\], $$ … $$ or an equation environment."
)


def tally(verdicts: Iterable[Verdict]) -> str:
    """How many there are of each, the strongest first.

    >>> tally([Verdict.DEFINITION, Verdict.REFUTED, Verdict.PROVED, Verdict.PROVED])
    '2 proved, 1 refuted, 1 definition'
    """
    counts = Counter(verdicts)
    order = [*MEANINGS, Verdict.DEFINITION, Verdict.ASSUMPTION, Verdict.SKIPPED]
    return ", ".join(
        f"{counts[each]} {each}"
        if each.endswith("ed") or each in MEANINGS
        else counted(counts[each], each)
        for each in order
        if counts[each]
    )


def place(result: Result) -> str:
    cell = f" (cell {result.cell})" if result.cell else ""
    return ":".join(str(part) for part in (result.file, result.line) if part) + cell


def line_numbers(lines: Iterable[int | None]) -> str:
    distinct = dict.fromkeys(map(str, lines))
    return f"line{'s' * (len(distinct) > 1)} {', '.join(distinct)}"


def scope(result: Result) -> str:
    """How far a verdict reaches, as words to follow it."""
    case = result.counterexample or result.example
    covered = sizes_up_to(case, result.max_n or 0) if case else f"N ≤ {result.max_n}"
    match result.verdict:
        case Verdict.PROVED:
            flat = result.layout.within is None and (case is None or case.structure.is_flat)
            return "for every N" if flat else "for all sizes"
        case Verdict.VERIFIED:
            return f"for {covered}"
        case Verdict.TESTED:
            return f"on {counted(result.instances, 'instance')} with {covered}"
        case Verdict.REFUTED if case:
            return f"at {sizes(case)}"
    return ""


def reach(verdict: Verdict, max_n: int | None) -> str:
    """How far the verdict on a whole proof reaches."""
    if verdict == Verdict.PROVED:
        return "for every N" + (f", cross-checked up to N = {max_n}" if max_n else "")
    if not verdict.holds:
        return "at a line of its derivation"
    return f"up to N = {max_n}" if max_n else ""


def notes(result: Result) -> Iterator[tuple[str, str]]:
    """All that qualifies a verdict, each part with a word that says what it is.

    A counterexample meets the conditions of its link, so they qualify only a link that holds.
    """
    if result.message:
        yield "note" if result.verdict.holds else "why", result.message
    if result.provided and result.verdict.holds:
        yield "provided", ", ".join(result.provided)
    yield from (("reading", convention) for convention in result.conventions)
    if result.verdict == Verdict.REFUTED and result.constants:
        yield "arbitrary", f"{', '.join(result.constants)} (never defined, so any values)"
    yield from (("hint", hint) for hint in result.hints)


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)
