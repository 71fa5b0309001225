"""The words for a result, shared by the terminal, the browser and notebooks."""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from exactmm.checking.results import Case, Result
from exactmm.checking.verdicts import Verdict
from exactmm.logic.terms import DesignClass, Inclusion, Symbol
from exactmm.notation import to_unicode
from exactmm.reading import show

MEANINGS = {
    Verdict.PROVED: "Holds for every population size N, by the kernel.",
    Verdict.VERIFIED: "Holds with everything else a symbol, for each N up to the one stated.",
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

MOST_SAMPLES_SHOWN = 16


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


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


def scope(result: Result) -> str:
    """How far a verdict reaches, as words to follow it."""
    match result.verdict:
        case Verdict.PROVED:
            return "for every N"
        case Verdict.VERIFIED:
            return f"for N ≤ {result.max_n}"
        case Verdict.TESTED:
            return f"on {counted(result.instances, 'instance')} with N ≤ {result.max_n}"
        case Verdict.REFUTED if result.counterexample:
            return f"at N = {result.counterexample.size}"
    return ""


def reach(verdict: Verdict, max_n: int | None) -> str:
    """How far the verdict on a whole proof reaches."""
    if verdict == Verdict.PROVED:
        return "for every N" + (f", cross-checked up to N = {max_n}" if max_n else "")
    if not verdict.holds:
        return "at a line of its derivation"
    return f"up to N = {max_n}" if max_n else ""


def notes(result: Result) -> Iterator[tuple[str, str]]:
    """All that qualifies a verdict, each part with a word that says what it is."""
    if result.message:
        yield "note" if result.verdict.holds else "why", result.message
    if result.provided:
        yield "provided", ", ".join(result.provided)
    yield from (("reading", convention) for convention in result.conventions)
    if result.verdict == Verdict.REFUTED and result.constants:
        yield "arbitrary", f"{', '.join(result.constants)} (never defined, so any values)"
    yield from (("hint", hint) for hint in result.hints)


def case_rows(case: Case, design: DesignClass | None) -> Iterator[tuple[str, str]]:
    """An instance, as rows of a word and its values."""
    kind = f", a design of the class {design}" if design and case.uses_design else ""
    yield "case", f"N = {case.size}{kind if design != DesignClass.ANY else ''}"
    if case.uses_design:
        samples = [f"p({unit_set(sample)}) = {p}" for sample, p in case.design.items()]
        if (more := len(samples) - MOST_SAMPLES_SHOWN) > 0:
            samples[MOST_SAMPLES_SHOWN:] = [f"and {more} more (--json lists them)"]
        yield "design", ", ".join(samples)
    for word, sort in (("so", Inclusion), ("values", Symbol)):
        if named := [f"{show(name)} = {x}" for name, x in entries(case) if isinstance(name, sort)]:
            yield word, ", ".join(named)
    if case.estimator:
        yield "estimator", to_unicode(case.estimator)
    if chosen := choices(case):
        yield "at", ", ".join(chosen)
    yield "sides", f"left = {case.left}, right = {case.right}"


def entries(case: Case) -> Iterator[tuple[Inclusion | Symbol, Fraction]]:
    yield from ((Inclusion(tuple(map(str, units))), p) for units, p in case.inclusion.items())
    yield from case.values.items()


def choices(case: Case) -> list[str]:
    """The units, the sample and the signs that the formula leaves free."""
    units = [f"{show(Symbol(i))} = {unit}" for i, unit in case.units.items() if not i.isdigit()]
    sample = [] if case.sample is None else [f"S = {unit_set(case.sample)}"]
    signs = [
        f"{show(Symbol(name))} = ({', '.join(f'{sign:+}' for sign in vector)})"
        for name, vector in case.signs.items()
    ]
    return units + sample + signs


def unit_set(units: Iterable[int]) -> str:
    return "{" + ", ".join(map(str, units)) + "}"


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)
