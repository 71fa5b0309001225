"""Reading and writing xlsx."""

import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from io import BytesIO
from itertools import islice
from typing import Any, BinaryIO

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from exactmm.errors import InputError
from exactmm.tables.numbers import with_point
from exactmm.tables.table import (
    BATCH_ROWS,
    HEADER_SEARCH_ROWS,
    Batch,
    Row,
    Table,
    assemble,
    header_score,
    quoted,
)

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_SHEET_ROWS = 2**20
MAX_CELL_LENGTH = 32_767
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")


def read_workbook(data: bytes, file: str, wanted: Sequence[str]) -> Table:
    """The table on the first sheet that has the wanted columns. Formulas give their last value."""
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError("unpacks to more than the limit of 512 MiB; save it as CSV", file)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)
            return _best_table(book.worksheets, file, wanted)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file provokes
        raise InputError("is not a readable xlsx workbook; save it as xlsx or CSV", file) from error


def _best_table(sheets: Sequence[Any], file: str, wanted: Sequence[str]) -> Table:
    candidates = [
        (header_score(row, wanted)[0], sheet, line, row)
        for sheet in sheets
        for line, row in enumerate(islice(_rows(sheet), HEADER_SEARCH_ROWS), 1)
        if "".join(row).strip()
    ]
    if not candidates:
        raise InputError("is empty", file)
    score, sheet, line, header = max(candidates, key=lambda candidate: candidate[0])
    table = assemble(file, header, _batches(sheet, line), None)
    if any(other is not sheet and rival == score for rival, other, *_ in candidates):
        return replace(table, notes=[f"several sheets hold a table; read {quoted(sheet.title)}"])
    return table


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare a smaller sheet than they write.
    return ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _batches(sheet: Any, header_line: int) -> Iterator[Batch]:
    rows, first = islice(_rows(sheet), header_line, MAX_SHEET_ROWS), header_line + 1
    while batch := list(islice(rows, BATCH_ROWS)):
        yield batch, range(first, first + len(batch))
        first += len(batch)


def _text(cell: Any) -> str:
    match cell.value:
        case None:
            return ""
        case bool(value):
            return str(value).upper()
        case int(value) | float(value):
            text = repr(value).removesuffix(".0")
            if text.isdecimal() and re.fullmatch("00+", cell.number_format or ""):
                return text.zfill(len(cell.number_format))
            # A fourth decimal shows that the point in 1.234 does not separate thousands.
            return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    return str(cell.value).removesuffix(" 00:00:00").replace("\0", "")


def merges_cells(cells: Iterable[str], mark: str) -> bool:
    """Whether two different cells, such as the codes 1.1 and 1.10, would become one number."""
    spelt = (with_point(cell, mark) for cell in set(cells))
    values = [value for text in spelt if (value := _as_float(text)) is not None]
    return len(set(values)) < len(values)


def _as_float(text: str) -> float | None:
    """The number that the text spells, if a spreadsheet holds it without loss."""
    if not _NUMBER.fullmatch(text) or len(text) >= 40:
        return None
    return float(text) if len(re.sub(r"[eE].*|\D", "", text).lstrip("0")) <= 15 else None


def write_workbook(
    stream: BinaryIO, rows: Iterable[Sequence[str]], marks: Sequence[str | None]
) -> None:
    """Write as a number each cell that a spreadsheet holds without loss, and the rest as text.

    ``marks`` holds each column's decimal mark, or None for a column that must stay text.
    """
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("frame")

    def cell(text: str, mark: str | None) -> Any:
        if mark and (value := _as_float(text := with_point(text, mark))) is not None:
            return value
        if len(text) > MAX_CELL_LENGTH or ILLEGAL_CHARACTERS_RE.search(text):
            raise InputError(f"a workbook cannot hold the cell {quoted(text)}; write CSV instead")
        written = WriteOnlyCell(sheet, text)
        written.data_type = "s"
        return written if text else None

    try:
        for row in rows:
            sheet.append(list(map(cell, row, marks)))
    except BaseException:
        sheet.close()
        raise
    book.save(stream)
