"""The strata or clusters in a column, with a warning of names that are probably slips."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable
from contextlib import suppress

from exactmm.sampling.notices import notify, others
from exactmm.tables.numbers import parse_number
from exactmm.tables.table import Table, quoted

_MISSING = {"", "na", "nan", "nat", "null", "none", "nil", "missing", "unknown", "ref", "value"}


def group_labels(table: Table, column: str) -> list[str]:
    """Each row's group. Names that differ at all are different groups."""
    labels = table.labels(column)
    sizes = Counter(labels)
    spellings: dict[Hashable, list[str]] = defaultdict(list)
    for label in sizes:
        key = _key(label)
        spellings[None if key in _MISSING else key].append(label)

    def listed(names: list[str]) -> str:
        shown = (f"{quoted(x)} ({sizes[x]:,}, line {table.lines[labels.index(x)]})" for x in names)
        return ", ".join(shown)

    if missing := spellings.pop(None, None):
        notify(
            f"{column} has what looks like a missing value, which counts as a group of its own: "
            f"{listed(missing[:5])}"
        )
    if twins := [names for names in spellings.values() if len(names) > 1]:
        notify(
            f"{column} has names that are nearly the same, which count as different groups: "
            + "; ".join(listed(names[:5]) for names in twins[:5])
            + others(twins[4:], "name")
        )
    return labels


def _key(label: str) -> Hashable:
    """A name's value if it is a number, else its letters and digits without case or accents."""
    for mark in ".,":
        with suppress(ValueError):
            return str(parse_number(label, mark)), "a number"
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", label.casefold())))
