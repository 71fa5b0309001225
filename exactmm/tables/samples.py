"""A file of the sampled rows alone, joined to its frame by id."""

from collections.abc import Mapping
from typing import Any

from flint import fmpq

from exactmm.errors import InputError
from exactmm.sampling.estimation import checked_outcomes
from exactmm.sampling.notices import notify, others
from exactmm.sampling.numerals import apart
from exactmm.tables.frame import Frame, located, require_unique, sampled_rows
from exactmm.tables.numbers import NumberColumn, decimal_mark
from exactmm.tables.reading import read_table
from exactmm.tables.table import Table, quoted

_AGREEMENT = fmpq(1, 100)
"""A sample's own ``pi`` is not used. It only shows a wrong frame, so it may be coarse."""


def read_sample(source: Any, frame: Frame) -> dict[int, fmpq]:
    """The outcomes in a table of ids and y, by position in the frame."""
    return read_table(source, [frame.id_column, frame.y_column], lambda x: _join(x, frame))


def _join(table: Table, frame: Frame) -> dict[int, fmpq]:
    table.require(frame.id_column, "name the right one with --id")
    ids = table.labels(frame.id_column)
    require_unique(table, ids)
    decimal = frame.decimal
    mark, notes = (decimal, []) if decimal else decimal_mark(table, [frame.y_column, "pi"])
    for note in (*table.notes, *notes):
        notify(f"{table.file}: {note}")
    positions = {unit: i for i, unit in enumerate(frame.bounds.ids)}
    rows = {}
    for row in sampled_rows(table, ids) if table.has("sampled") else range(len(table)):
        if ids[row] not in positions:
            raise table.error(row, _unknown(ids[row], frame))
        rows[positions[ids[row]]] = row
    if frame.table.has("sampled"):
        _require_same_units(table, rows, frame)
    if table.has("pi") and frame.table.has("pi"):
        stated = NumberColumn(table, "pi", mark, ids).values(list(rows.values()))
        for (i, row), chance in zip(rows.items(), stated, strict=True):
            if abs(chance - frame.exact_pi[i]) > _AGREEMENT * chance:
                here, there = apart(chance, frame.exact_pi[i])
                cause = (
                    f"unit {quoted(ids[row])} has pi = {here}, but {there} in {frame.table.file}"
                )
                raise table.error(row, f"{cause}; give the frame from which it was drawn")
    outcomes = frame.outcomes_in(NumberColumn(table, frame.y_column, mark, ids), rows)
    with located(table, rows):
        return checked_outcomes(frame.bounds, outcomes)


def _unknown(name: str, frame: Frame) -> str:
    def bare(text: str) -> str:
        return text.casefold().removesuffix(".0").lstrip("0")

    cause = f"{quoted(name)} is not an id in {frame.table.file}"
    for unit in frame.bounds.ids:
        if bare(unit) == bare(name):
            return f"{cause}, which has {quoted(unit)}; ids are text, so spell them alike"
    return f"{cause}; correct it, or give the frame from which the sample was drawn"


def _require_same_units(table: Table, rows: Mapping[int, int], frame: Frame) -> None:
    """The frame's record of the draw must agree with the file, or nonresponse would pass unseen."""
    ids = frame.bounds.ids
    drawn = set(sampled_rows(frame.table, ids))
    if extra := [i for i in rows if i not in drawn]:
        cause = f"unit {quoted(ids[extra[0]])} is not marked as sampled in {frame.table.file}"
        raise table.error(rows[extra[0]], f"{cause}{others(extra)}; list only the units drawn")
    if absent := sorted(drawn - rows.keys()):
        raise InputError(
            f"lacks unit {quoted(ids[absent[0]])}, which {frame.table.file} marks as sampled"
            f"{others(absent)}; the error bound needs the outcome of every unit that was drawn",
            table.file,
        )
