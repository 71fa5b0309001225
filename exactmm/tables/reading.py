"""From a file to a table: delimited text or a workbook, told apart by content."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from io import StringIO
from itertools import accumulate, chain, islice
from pathlib import Path

from exactmm.errors import InputError
from exactmm.files import decode, read_bytes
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

MAX_BYTES = 256 * 2**20
_DELIMITERS = ",;\t|"
_BLOCK = 2**20


def read_table(path: str | Path, wanted: Sequence[str]) -> Table:
    """The table whose header is the early row that holds the most of the ``wanted`` names."""
    data, file = read_bytes(path, MAX_BYTES), str(path)
    if data.startswith(b"PK\3\4"):
        from exactmm.tables.workbook import read_workbook

        return read_workbook(data, file, wanted)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted workbook; save it as xlsx or CSV", file)
    text = decode(data, file).rstrip("\x1a")
    del data
    if not text or text.isspace():
        raise InputError("is empty", file)
    header, delimiter, line = _find_header(text, wanted)
    batches = _batches(text, delimiter, line, file)
    if delimiter == "," and column_key(header[-1]) not in map(column_key, wanted):
        batches = _unsplit(batches, len(header), file)
    return assemble(file, header, batches, delimiter)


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


def _find_header(text: str, wanted: Sequence[str]) -> tuple[Row, str, int]:
    """The header, its delimiter, and the line on which it ends."""
    lines = list(islice(_lines(text[:_BLOCK]), HEADER_SEARCH_ROWS + 10))
    best: tuple[tuple[int, int], Row, str, int] = ((-1, 0), [text[:80].strip()], ",", 1)
    for start in range(min(len(lines), HEADER_SEARCH_ROWS)):
        for delimiter in _DELIMITERS:
            reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
            try:
                row = next(reader)
            except csv.Error:
                continue
            if (score := header_score(row, wanted)) > best[0] and score[1]:
                best = score, row, delimiter, start + reader.line_num
        if best[0][0] == len(wanted):
            break
    return best[1:]


def _batches(text: str, delimiter: str, skipped: int, file: str) -> Iterator[Batch]:
    if '" ' in text:
        text = re.sub(rf'(?<!")" +(?=[{delimiter}\n]|\Z)', '"', text)
    # Strict, or a quote that is never closed would swallow the rows after it.
    reader = csv.reader(
        islice(_lines(text), skipped, None), delimiter=delimiter, skipinitialspace=True, strict=True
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
