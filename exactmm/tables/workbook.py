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
    cell_text,
    header_score,
    quoted,
)

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_SHEET_ROWS = 2**20
MAX_CELL_LENGTH = 32_767
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")


def read_workbook(data: bytes, file: str, wanted: Sequence[str]) -> Table:
    """The table on the first visible sheet that has the wanted columns."""
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("is a zip archive, not an xlsx workbook; unpack the table", file)
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError("unpacks to more than the limit of 512 MiB; save it as CSV", file)
            book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)
            sheet, line, header, notes = _find_header(book.worksheets, file, wanted)
            faults = _uncomputed(archive, data, sheet, line, file)
            if early := [fault for fault in faults.values() if fault.line == line]:
                raise early[0]
            try:
                table = assemble(file, header, _batches(sheet, line), None)
            except InputError as error:
                raise next(iter(faults.values()), error) from None
            return replace(table, notes=notes, faults=faults)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file provokes
        raise InputError("is not a readable xlsx workbook; save it as xlsx or CSV", file) from error


def _find_header(
    sheets: Sequence[Any], file: str, wanted: Sequence[str]
) -> tuple[Any, int, Row, list[str]]:
    """The sheet, the header's line, the header, and a note if another sheet would do as well."""
    candidates = [
        (header_score(row, wanted)[0], sheet.sheet_state == "visible", sheet, line, row)
        for sheet in sheets
        for line, row in enumerate(islice(_rows(sheet), HEADER_SEARCH_ROWS), 1)
        if "".join(row).strip()
    ]
    if not candidates:
        raise InputError("is empty, or holds only formulas that were never computed", file)
    score, is_visible, sheet, line, header = max(candidates, key=lambda found: found[:2])
    if not is_visible:
        cause = f"only the hidden sheet {quoted(sheet.title)} has the columns {', '.join(wanted)}"
        raise InputError(f"{cause}; unhide it, or name the columns of a visible sheet", file)
    has_rival = any(found[:2] == (score, True) and found[2] is not sheet for found in candidates)
    notes = [f"several sheets hold a table; read {quoted(sheet.title)}"] if has_rival else []
    return sheet, line, header, notes


def _uncomputed(
    archive: zipfile.ZipFile, data: bytes, sheet: Any, first_line: int, file: str
) -> dict[int, InputError]:
    """For each column, its first formula without a stored value.

    A program that writes formulas stores no value, or stores 0 and asks for a calculation on load.
    """
    parts = [name for name in archive.namelist() if re.search(r"sheets/[^/]+$", name)]
    if not any(re.search(rb"<(?:\w+:)?f[ />]", archive.read(name)) for name in parts):
        return {}
    settings = b"".join(archive.read(x) for x in archive.namelist() if x.endswith("workbook.xml"))
    is_pending = re.search(rb"fullCalcOnLoad=.(?:1|true)", settings)
    formulas = openpyxl.load_workbook(BytesIO(data), read_only=True)[sheet.title]
    formulas.reset_dimensions()
    rows = zip(formulas.iter_rows(first_line), sheet.iter_rows(first_line), strict=True)
    unstored: dict[int, Any] = {}
    zeros: dict[int, Any] = {}
    for written, stored in rows:
        for k, (formula, cell) in enumerate(zip(written, stored, strict=True)):
            if formula.data_type != "f":
                continue
            if cell.value is None and cell.data_type != "str":
                unstored.setdefault(k, formula)
            elif cell.value == 0:
                zeros.setdefault(k, formula)
            else:
                is_pending = None
    return {
        k: InputError(
            f"the formula in {cell.coordinate} has no stored value; open the workbook in a "
            "spreadsheet, let it calculate, and save it",
            file,
            cell.row,
        )
        for k, cell in ({**zeros, **unstored} if is_pending else unstored).items()
    }


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare a smaller sheet than they write.
    return ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _batches(sheet: Any, header_line: int) -> Iterator[Batch]:
    rows, first = islice(_rows(sheet), header_line, MAX_SHEET_ROWS), header_line + 1
    while batch := list(islice(rows, BATCH_ROWS)):
        yield batch, range(first, first + len(batch))
        first += len(batch)


def _text(cell: Any) -> str:
    text = "" if cell.value is None else cell_text(cell.value)
    if cell.data_type == "n" and text.isdecimal() and re.fullmatch("00+", cell.number_format or ""):
        return text.zfill(len(cell.number_format))
    return text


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
