"""A table in text, with commas, semicolons, tabs, bars or single spaces between its cells."""

import csv
import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from io import StringIO
from itertools import accumulate, chain, islice
from typing import TypeVar

from exactmm.errors import InputError
from exactmm.tables.table import (
    BATCH_ROWS,
    HEADER_SEARCH_ROWS,
    Batch,
    Row,
    Table,
    assemble,
    column_key,
    header_score,
    too_many_cells,
)

_BLOCK = 2**20
_ROW_NAMES = (
    "each row has one cell more than the header: if the first is a row name, save the file from R "
    "with row.names = FALSE; if the last is spare, delete it or end the header with a separator"
)

Made = TypeVar("Made")


def read_delimited(
    text: str, file: str, wanted: Sequence[str], make: Callable[[Table], Made]
) -> Made:
    """What ``make`` makes of the table.

    R leaves its row names out of the header, and other programs end each row with a separator. If
    the last column is empty the two look alike, so both readings are tried.
    """
    with _cells_of_any_length():
        header, delimiter, start, end = _find_header(text, wanted, ",;\t|")
        if not header_score(header, wanted)[0]:
            spaced = _find_header(text, wanted, " ")
            if header_score(spaced[0], wanted)[0] == len(wanted) and all(spaced[0]):
                header, delimiter, start, end = spaced
        top = list(islice(_lines(text), end + HEADER_SEARCH_ROWS))
        has_title = any(line.strip(f"{delimiter} \n") for line in top[:start])

        def table(names: Row, *notes: str) -> Table:
            batches = _batches(text, delimiter, end, file)
            if delimiter in ", " and column_key(names[-1]) not in map(column_key, wanted):
                batches = _unsplit(batches, len(names), file)
            return replace(
                assemble(file, names, batches, delimiter), notes=notes, has_title=has_title
            )

        def plain() -> Made:
            return make(table(header))

        def named() -> Made:
            return make(table(["", *header], "read the first cell of each row as a row name of R"))

        first_line = next(filter(str.strip, top[end:]), "")
        is_quoted = first_line.startswith('"')
        # R quotes its row names if it quotes the header, and leaves numbers bare.
        if top[start].startswith('"') and not is_quoted:
            return plain()
        if not _has_spare_cell(_batches(text, delimiter, end, file), len(header)):
            return plain()
        if re.match(rf'"\d+"(?:[{delimiter}]"[^"]*")*[{delimiter}][-\d]', first_line):
            return named()
        # Unquoted after a comma, the spare cell may be the end of a number such as 1,234.
        return _either(plain, named, is_quoted or delimiter != ",", file)


def _has_spare_cell(batches: Iterator[Batch], width: int) -> bool:
    """Whether the early rows all have one cell too many, and first cells that differ."""
    rows = [row for row in next(batches, ([], []))[0] if "".join(row).strip()]
    return set(map(len, rows)) == {width + 1} and len({row[0] for row in rows}) == len(rows)


def _either(
    plain: Callable[[], Made], named: Callable[[], Made], may_be_named: bool, file: str
) -> Made:
    """The one reading that is not refused."""
    plain_fault, named_fault = _fault(plain), _fault(named)
    if plain_fault is None and named_fault:
        return plain()
    if plain_fault is None:
        raise InputError(f"can be read in two ways, as {_ROW_NAMES}", file)
    if named_fault is None and may_be_named:
        return named()
    raise InputError(f"{plain_fault.cause}; {_ROW_NAMES}", plain_fault.file, plain_fault.line)


def _fault(reading: Callable[[], object]) -> InputError | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            reading()
    except InputError as error:
        return error
    return None


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
    """A map's outline of a unit, in one cell, is longer than the csv module allows."""
    limit = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


def _unsplit(batches: Iterator[Batch], width: int, file: str) -> Iterator[Batch]:
    """Refuse a row that a bare 1,234 may have pushed into a last column that can be empty.

    Empty cells past the header are harmless only if every row has as many.
    """
    shortest = math.inf
    for rows, starts in batches:
        if max(map(len, rows)) <= width:
            shortest = width if any(map(any, rows)) else shortest
        else:
            pairs = zip(rows, starts, strict=True)
            filled = [(row, line) for row, line in pairs if "".join(row).strip()]
            shortest = min([shortest, *(len(row) for row, _ in filled)])
            for row, line in filled:
                if len(row) > max(shortest, width):
                    raise too_many_cells(len(row), width, file, line)
        yield rows, starts


def _lines(text: str) -> Iterator[str]:
    """The lines with their ends, a block at a time. Only \\n ends a line."""

    def blocks() -> Iterator[StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            yield StringIO(text[start:end])
            start = end

    return chain.from_iterable(blocks())


def _find_header(text: str, wanted: Sequence[str], delimiters: str) -> tuple[Row, str, int, int]:
    """The header, its delimiter, the number of lines above it, and the line on which it ends."""
    lines = list(islice(_lines(text[:_BLOCK]), HEADER_SEARCH_ROWS + 10))
    best: tuple[tuple[int, int], Row, str, int, int] = ((-1, 0), [text[:80].strip()], ",", 0, 1)
    for start in range(min(len(lines), HEADER_SEARCH_ROWS)):
        for delimiter in delimiters:
            reader = csv.reader(
                lines[start:], delimiter=delimiter, skipinitialspace=delimiter != " "
            )
            try:
                row = next(reader)
            except csv.Error:
                continue
            if (score := header_score(row, wanted)) > best[0] and score[1]:
                best = score, row, delimiter, start, start + reader.line_num
        if best[0][0] == len(wanted):
            break
    return best[1:]


def _batches(text: str, delimiter: str, skipped: int, file: str) -> Iterator[Batch]:
    if delimiter != " " and '" ' in text:
        text = re.sub(rf'(?<!")" +(?=[{delimiter}\n]|\Z)', '"', text)
    # Strict, or a quote that is never closed would swallow the rows after it.
    reader = csv.reader(
        islice(_lines(text), skipped, None),
        delimiter=delimiter,
        skipinitialspace=delimiter != " ",
        strict=True,
    )
    while True:
        first = skipped + reader.line_num + 1
        rows: list[Row] = []
        try:
            rows.extend(islice(reader, BATCH_ROWS))
        except csv.Error as error:
            raise InputError(
                f"this row cannot be read ({error}); close its quotes, and double a quote that is "
                "inside a cell",
                file,
                _starts(rows, first)[-1],
            ) from None
        if not rows:
            return
        after = skipped + reader.line_num + 1
        yield rows, range(first, after) if after - first == len(rows) else _starts(rows, first)[:-1]


def _starts(rows: Sequence[Row], first: int) -> list[int]:
    """The line of each row, and of the one after, where cells may hold line breaks."""
    return list(accumulate((1 + "".join(row).count("\n") for row in rows), initial=first))
