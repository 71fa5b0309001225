"""A table of text, whatever file it came from: a header, columns, and each row's line."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress
from numbers import Number, Rational
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from exactmm.errors import InputError
from exactmm.sampling.notices import shortened
from exactmm.sampling.numerals import fraction

MAX_ROWS = 5_000_000
HEADER_SEARCH_ROWS = 100
BATCH_ROWS = 500

SEPARATOR = "\0"
"""Joins the cells of a batch into one string, a tenth of their size apart. No text holds it."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_GUARD = re.compile(r"^'(?=\s*[=+\-@])")

Row = list[str]
Batch = tuple[list[Row], Sequence[int]]
"""Rows, and the line on which each starts."""


def trimmed(cell: str) -> str:
    """A cell without padding, invisible marks, or the apostrophe that keeps it from a formula."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return _GUARD.sub("", cell.strip()).strip()


def column_key(name: str) -> str:
    return " ".join(trimmed(name).casefold().split())


def _words(name: str) -> str:
    return re.sub(r"(?<=\w)[ _.-](?=\w)", "", column_key(name))


def quoted(text: str) -> str:
    """A user's text for a message: short, and with no control characters."""
    return repr(shortened(text))


def cell_text(value: object) -> str:
    """The text for a value that a workbook or a DataFrame holds."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Rational):
        text = fraction(value)
    elif isinstance(value, Number):
        text = str(value).removesuffix(".0")
    else:
        return str(value).removesuffix(" 00:00:00").replace(SEPARATOR, "")
    # A fourth decimal shows that the point in 1.234 does not separate thousands.
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


@dataclass(frozen=True, eq=False)
class Table:
    """``batches[b][k]`` holds column k of batch b. ``delimiter`` is None unless it was text.

    ``faults`` holds, for each column that cannot be used, the error to raise if it is.
    ``has_title`` says that text stands above the header.
    """

    file: str
    header: Sequence[str]
    batches: Sequence[Sequence[str]]
    lines: NDArray[np.int64]
    delimiter: str | None
    notes: Sequence[str] = ()
    faults: Mapping[int, InputError] = field(default_factory=dict)
    has_title: bool = False

    def __len__(self) -> int:
        return len(self.lines)

    def positions(self, name: str) -> list[int]:
        """The columns of this name in any case, or else with other marks between its words."""
        for key in (column_key, _words):
            if found := [k for k, title in enumerate(self.header) if key(title) == key(name)]:
                return found
        return []

    def has(self, name: str) -> bool:
        return bool(self.positions(name))

    def require(self, name: str, cure: str) -> None:
        if not self.has(name):
            raise InputError(f"{missing_column(name, self.header)}; {cure}", self.file)

    def joined_at(self, position: int) -> str:
        return SEPARATOR.join(batch[position] for batch in self.batches)

    def joined(self, name: str) -> str:
        """A column's cells, joined by ``SEPARATOR``."""
        match self.positions(name):
            case [position] if position in self.faults:
                raise self.faults[position]
            case [position]:
                return self.joined_at(position)
            case []:
                raise InputError(missing_column(name, self.header), self.file)
        raise InputError(f"has several columns named {quoted(name)}; rename all but one", self.file)

    def text(self, name: str) -> list[str]:
        """A column's cells, trimmed."""
        joined = self.joined(name)
        is_plain = joined.isascii() and "'" not in joined
        return list(map(str.strip if is_plain else trimmed, joined.split(SEPARATOR)))

    def labels(self, name: str) -> list[str]:
        """Like ``text``, for a column that must be filled in."""
        cells = self.text(name)
        if "" in cells:
            raise self.error(cells.index(""), f"{name} is empty; fill it in or delete the row")
        return cells

    def error(self, row: int, cause: str) -> InputError:
        return InputError(cause, self.file, int(self.lines[row]))


def missing_column(name: str, header: Sequence[str]) -> str:
    titles = [quoted(trimmed(title)) for title in header if title.strip()]
    found = ", ".join(titles[:12]) + (", …" if len(titles) > 12 else "")
    return f"has no column {quoted(name)}; its columns are {found}"


def header_score(row: Row, wanted: Sequence[str]) -> tuple[int, int]:
    """How much a row looks like the header: the wanted names in it, then its filled cells."""
    keys = [column_key(cell) for cell in row if cell.strip()]
    return sum(column_key(name) in keys for name in wanted), len(keys)


def assemble(file: str, header: Row, batches: Iterable[Batch], delimiter: str | None) -> Table:
    """The table of the rows below a header. Empty rows and trailing empty columns are dropped."""
    packed, lines, count = [], [], 0
    for rows, starts in _filled(batches):
        if set(map(len, rows)) != {len(header)}:
            rows = [
                _fitted(row, header, file, line) for row, line in zip(rows, starts, strict=True)
            ]
        cells = list(chain.from_iterable(rows))
        packed.append([SEPARATOR.join(cells[k :: len(header)]) for k in range(len(header))])
        lines.append(starts)
        if (count := count + len(rows)) > MAX_ROWS:
            raise InputError(f"has more than the limit of {MAX_ROWS:,} rows", file)
    if not count:
        raise InputError("has a header but no rows below it", file)
    width = len(header)
    while not header[width - 1].strip() and not any(b[width - 1].strip("\0 ") for b in packed):
        width -= 1
    numbers = np.fromiter(chain.from_iterable(lines), np.int64, count)
    return Table(file, header[:width], [batch[:width] for batch in packed], numbers, delimiter)


def _filled(batches: Iterable[Batch]) -> Iterator[Batch]:
    for rows, starts in batches:
        if all(rows) and all(map(str.strip, map(itemgetter(0), rows))):
            yield rows, starts
        elif any(filled := ["".join(row).strip() for row in rows]):
            yield list(compress(rows, filled)), list(compress(starts, filled))


def _fitted(row: Row, header: Row, file: str, line: int) -> Row:
    if "".join(row[len(header) :]).strip():
        raise too_many_cells(len(row), len(header), file, line)
    return row[: len(header)] + [""] * (len(header) - len(row))


def too_many_cells(count: int, width: int, file: str, line: int) -> InputError:
    return InputError(
        f"this row has {count} cells and the header has {width}; name every column, and put "
        "quotes around a cell that holds the separator",
        file,
        line,
    )
