"""A result's formal statement, in the order in which every report gives it."""

from collections.abc import Iterator

from exactmm.notation import to_unicode
from exactmm.proofs.results import StatedClause, StatedRange, Statement

_BUILT_IN = (
    "S is the sample and E the mean under p. The indices i and j are units, π_i and π_ij their "
    "inclusion probabilities, and Δ_ij = π_ij − π_i π_j."
)


def sections(statement: Statement) -> Iterator[tuple[str, tuple[StatedRange | StatedClause, ...]]]:
    parts: dict[str, tuple[StatedRange | StatedClause, ...]] = {
        "for all": statement.variables,
        "if": statement.hypotheses,
        "then": statement.conclusions,
        "where": (*statement.definitions, *statement.bound),
    }
    return ((word, entries) for word, entries in parts.items() if entries)


def statement_rows(statement: Statement) -> Iterator[tuple[str, str]]:
    """Each row has its section's word, or none if it goes on from the row before."""
    for word, entries in sections(statement):
        for position, entry in enumerate(entries):
            yield "" if position else word, _entry(entry)
    if note := built_in(statement):
        yield "", note


def built_in(statement: Statement) -> str:
    """What the symbols of a design mean, if the statement has one."""
    letters = (x for each in (*statement.variables, *statement.bound) for x in each.letters)
    return _BUILT_IN if "p" in map(to_unicode, letters) else ""


def statement_text(statement: Statement) -> str:
    return "\n".join(f"{word:<9}{text}" for word, text in statement_rows(statement))


def _entry(entry: StatedRange | StatedClause) -> str:
    if isinstance(entry, StatedRange):
        return f"{', '.join(map(to_unicode, entry.letters))}: {entry.words}"
    return f"{to_unicode(entry.tree)}   [{entry.name}]"
