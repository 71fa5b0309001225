"""Transcripts: formulas in order, each after the outcomes that its items should have.

T holds, F is refuted, U is undecided, X is unreadable, D defines, S is skipped, and - is nothing.
A line that starts with % is a directive, and a blank line forgets all.
"""

from exactmm.budget import Budget
from exactmm.finite import refute
from exactmm.logic.claims import provisos
from exactmm.notation.source import Source
from exactmm.reading import Context, Link, read_display

CODES = {"Definition": "D", "Undefined": "U", "Unreadable": "X", "Skipped": "S"}


def searched(claim):
    claim = claim.assuming(*provisos(claim))
    return refute(claim, max_n=4, budget=Budget(5), light=True).verdict


def outcome(item):
    if not isinstance(item, Link):
        return CODES[type(item).__name__]
    verdict = searched(item.claim)
    if any(x.convention and x.rival and searched(x.rival) == "tested" for x in item.doubts):
        return "T"
    if verdict != "refuted":
        diagonal = item.diagonal is None or searched(item.diagonal) == "tested"
        return "T" if verdict == "tested" and diagonal and not item.unsteady else "U"
    stands = all(doubt.rival and searched(doubt.rival) == "refuted" for doubt in item.doubts)
    return "F" if stands else "U"


def replay(transcript):
    """Each display of a transcript, with the outcomes expected and the items read."""
    context = Context()
    lines = [[*line.split(maxsplit=1), ""][:2] for line in transcript.splitlines()]
    for (code, text), (next_code, next_text) in zip(lines, [*lines[1:], ("%", "")], strict=True):
        if code == "%":
            context = context.directive(text)
        elif code != "#":
            following = None if next_code in "%#" else Source.of(next_text)
            items, context = read_display(
                Source.of(text), context, following=following, lenient=True
            )
            yield text, code, items


def mismatches(transcript):
    found = (
        (text, expected, "".join(map(outcome, items)) or "-")
        for text, expected, items in replay(transcript)
    )
    return [each for each in found if each[1] != each[2]]
