"""A value given by cases."""

from exactmm.logic.terms import Formula
from exactmm.notation.syntax import Cases, Listing, Prose, Tree, Word, is_separator
from exactmm.notation.words import OTHERWISE
from exactmm.reading.events import all_of, negated
from exactmm.reading.scope import Scope, Unsettled, quoted


def cases_of(tree: Cases, scope: Scope) -> list[tuple[Tree, Formula]]:
    """Each value, with the condition that its row is the first to apply."""
    found: list[tuple[Tree, Formula]] = []
    passed: list[Formula] = []
    for row in tree.rows:
        value, *rest = row.items if isinstance(row, Listing) else (row,)
        if is_separator(value) or not rest:
            raise Unsettled(f"the case {quoted(row)} needs a value and a condition")
        words = [item.text for item in rest if isinstance(item, Prose | Word)]
        if any(map(OTHERWISE.match, words)):
            return [*found, (value, all_of(passed))]
        case = scope.event(Listing(tuple(rest)))
        found.append((value, all_of([*passed, case])))
        passed.append(negated(case))
    return found
