"""Writing a frame back with its allocation, for a spreadsheet and for the other commands."""

import codecs
import gzip
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from exactmm.errors import InputError
from exactmm.files import STANDARD_STREAM, is_same_file, output
from exactmm.sampling.numerals import decimal
from exactmm.sampling.rationals import Integers, Rationals
from exactmm.tables.formats import UNWRITABLE
from exactmm.tables.frame import EXACT_PI, Frame
from exactmm.tables.table import SEPARATOR, Table, column_key

_NUMBER = r"[-+][0-9.,]*[0-9.](?:[eE][-+]?[0-9]+)?%?\0"
_FORMULA = re.compile(rf"\0(?!{_NUMBER})(?=\s*[=+\-@])")
_DOUBLE_BITS = 1000

Column = Callable[[slice], str]
"""The joined cells of some rows."""


def write_allocation(
    path: str | Path, frame: Frame, pi: Rationals, sampled: NDArray[np.bool_] | None
) -> None:
    """Write the frame's table with ``pi``, ``pi_exact`` and, after a draw, ``sampled``.

    A spreadsheet reads 1/3 as a date and rounds long decimals, so ``pi`` holds 15 digits and
    ``pi_exact`` holds "1 in 3". The name's ending chooses xlsx, TSV or CSV, and .gz compresses.
    """
    added = {
        "pi": _column(pi, lambda numerators, whole: _decimals(numerators, whole, frame.mark)),
        EXACT_PI: _column(pi, _ratios),
    }
    if sampled is not None:
        added["sampled"] = lambda rows: SEPARATOR.join(np.where(sampled[rows], "1", "0").tolist())
    name = Path(str(path).casefold().removesuffix(".gz"))
    batches = _with_columns(frame.table, added)
    with output(path) as file, ExitStack() as stack:
        stream: Any = file
        if str(path).casefold().endswith(".gz"):
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0))
        if name.suffix == ".xlsx":
            _write_xlsx(stream, frame, batches, added)
            return
        is_ascii = all(map(str.isascii, chain(frame.table.header, *frame.table.batches)))
        if not is_ascii and path != STANDARD_STREAM:
            stream.write(codecs.BOM_UTF8)  # Without it, Excel assumes a legacy code page.
        delimiter = _delimiter(frame, name.suffix)
        for batch in batches:
            rows = zip(*(_cells(column, delimiter) for column in batch), strict=True)
            stream.write(("\n".join(map(delimiter.join, rows)) + "\n").encode())
        stream.flush()


def require_lossless(path: str | Path, table: Table) -> None:
    """Refuse to write where a cell of the table, or the rest of an existing file, would be lost."""
    for position, fault in table.faults.items():
        if position < len(table.header):
            raise fault
    if Path(path).suffix.casefold() in UNWRITABLE:
        raise InputError("cannot be written in that format; use .xlsx, .csv or .tsv", str(path))
    lost = None
    if is_same_file(path, table.file) and table.delimiter is None:
        lost = "is the workbook that was read, and its formats, formulas and other sheets"
    elif is_same_file(path, table.file) and table.has_title:
        lost = "is the file that was read, and the lines above its header"
    elif _count_sheets(Path(path)) > 1:
        lost = "is a workbook of several sheets, which"
    if lost:
        raise InputError(f"{lost} would be lost; write to another file", str(path))


def _count_sheets(path: Path) -> int:
    """The sheets of the workbook at this path, or 0 if there is none."""
    with suppress(OSError, zipfile.BadZipFile):
        if path.is_file():
            with zipfile.ZipFile(path) as archive:
                return sum(bool(re.fullmatch(r"xl/\w*sheets/[^/]+", x)) for x in archive.namelist())
    return 0


def _column(pi: Rationals, spell: Callable[[Integers, int], str]) -> Column:
    """Where many units share a probability, spell it only once."""
    if pi.packed.dtype != object:
        distinct, places = np.unique(pi.packed, return_inverse=True)
        if 2 * len(distinct) < len(pi):
            cells = np.array(
                spell(distinct.astype(object), pi.denominator).split(SEPARATOR), object
            )
            return lambda rows: SEPARATOR.join(cells[places[rows]].tolist())
    return lambda rows: spell(pi.packed[rows].astype(object), pi.denominator)


def _decimals(numerators: Integers, denominator: int, mark: str) -> str:
    if denominator.bit_length() > _DOUBLE_BITS:
        cells = SEPARATOR.join(decimal(fmpq(p, denominator), 15) for p in numerators)
    else:
        cells = ("%.15g\0" * len(numerators) % tuple(numerators / denominator))[:-1]
    return cells.replace(".", mark)


def _ratios(numerators: Integers, denominator: int) -> str:
    if denominator < 2**63:
        numerators = numerators.astype(np.int64)
    elif denominator.bit_length() > _DOUBLE_BITS:
        return SEPARATOR.join(f"{fmpz(p)} in {fmpz(denominator)}" for p in numerators)
    whole = np.array(denominator, numerators.dtype)
    common = np.gcd(numerators, whole)
    pairs = np.stack([numerators // common, whole // common], axis=1)
    return ("%d in %d\0" * len(pairs) % tuple(pairs.ravel().tolist()))[:-1]


def _with_columns(table: Table, added: Mapping[str, Column]) -> Iterator[list[str]]:
    """The header and then each batch. An added column replaces one of the same name."""
    header, places = list(table.header), []
    for name, column in added.items():
        if not (positions := table.positions(name)):
            positions = [len(header)]
            header.append(name)
        places += [(position, column) for position in positions]
    yield header
    start = 0
    for batch in table.batches:
        rows = slice(start, start := start + batch[0].count(SEPARATOR) + 1)
        columns = [*batch, *[""] * (len(header) - len(batch))]
        for position, column in places:
            columns[position] = column(rows)
        yield columns


def _delimiter(frame: Frame, suffix: str) -> str:
    own = frame.table.delimiter
    if suffix in (".tsv", ".tab"):
        return "\t"
    if own in (None, " ") or (suffix == ".csv" and own == "\t"):
        return ";" if frame.mark == "," else ","
    return str(own)


def _cells(joined: str, delimiter: str) -> Sequence[str]:
    """Cells for delimited text, quoted as needed, with an apostrophe before a would-be formula."""
    if any(sign in joined for sign in "=+-@"):
        joined = _FORMULA.sub("\0'", f"\0{joined}\0")[1:-1]
    cells = joined.split(SEPARATOR)
    # A spreadsheet may split at another delimiter than ours, and so bare a formula inside a cell.
    special = '"\n\r\t;' + delimiter + ("," if "=" in joined else "")
    if not any(character in joined for character in special):
        return cells
    needs_quotes = re.compile(f"[{special}]").search
    return ['"' + cell.replace('"', '""') + '"' if needs_quotes(cell) else cell for cell in cells]


def _write_xlsx(
    stream: BinaryIO, frame: Frame, batches: Iterable[Sequence[str]], added: Iterable[str]
) -> None:
    from exactmm.tables.workbook import MAX_SHEET_ROWS, write_workbook

    if len(frame.table) >= MAX_SHEET_ROWS:
        raise InputError(f"a workbook holds at most {MAX_SHEET_ROWS:,} rows; write CSV instead")
    rows = (
        row
        for batch in batches
        for row in zip(*(column.split(SEPARATOR) for column in batch), strict=True)
    )
    header = next(rows)
    numeric = set(map(column_key, (*frame.numeric_columns, *added)))
    numeric.discard(column_key(frame.id_column))
    marks = [frame.mark if column_key(x) in numeric else _other_mark(frame, x) for x in header]
    write_workbook(stream, chain([header], rows), marks)


def _other_mark(frame: Frame, column: str) -> str | None:
    """The mark of a column that allocation does not read. None if numbers might falsify it."""
    from exactmm.tables.workbook import merges_cells

    if column_key(column) in (column_key(frame.id_column), "stratum", "cluster"):
        return None
    try:
        # Under a point no cell is respelt, so that is the safe reading where the marks differ.
        mark = frame.mark if frame.mark_of(column) == frame.mark else "."
        return None if merges_cells(frame.table.text(column), mark) else mark
    except InputError:
        return None
