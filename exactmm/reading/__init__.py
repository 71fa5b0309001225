"""The reading rules: what a formula claims, given what has been defined and assumed."""

from exactmm.reading.context import Context
from exactmm.reading.displays import read_display, read_link
from exactmm.reading.formulas import read_estimator, read_statement, read_term, read_vector
from exactmm.reading.items import (
    Definition,
    Doubt,
    Item,
    Link,
    Skipped,
    Supposed,
    Undefined,
    Unreadable,
)
from exactmm.reading.showing import show

__all__ = [
    "Context",
    "Definition",
    "Doubt",
    "Item",
    "Link",
    "Skipped",
    "Supposed",
    "Undefined",
    "Unreadable",
    "read_display",
    "read_estimator",
    "read_link",
    "read_statement",
    "read_term",
    "read_vector",
    "show",
]
