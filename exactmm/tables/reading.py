"""From a file or a DataFrame to a table. Delimited text and workbooks are told apart by content."""

import os
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from exactmm.errors import InputError
from exactmm.files import decode
from exactmm.sampling.per_unit import is_data_frame, is_missing
from exactmm.tables.delimited import read_delimited
from exactmm.tables.formats import table_bytes
from exactmm.tables.table import Table, assemble, cell_text

Made = TypeVar("Made")


def read_table(source: Any, wanted: Sequence[str], make: Callable[[Table], Made]) -> Made:
    """What ``make`` makes of the table whose header holds the most of the ``wanted`` names.

    Where a file can be laid out in two ways, the way that ``make`` does not refuse is taken.
    """
    if is_data_frame(source):
        return make(_of_data_frame(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected the name of a file or a DataFrame, not {type(source)}")
    data, file = table_bytes(source)  # type: ignore[arg-type]
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        from exactmm.tables.workbook import read_workbook

        return make(read_workbook(data, file, wanted))
    text = decode(data, file).rstrip("\x1a")
    del data
    if not text or text.isspace():
        raise InputError("is empty", file)
    return read_delimited(text, file, wanted, make)


def _of_data_frame(data: Any) -> Table:
    """A named index counts as a column. In messages, a row's line is its number from 1."""
    if hasattr(data, "index") and data.index.name not in (None, *data.columns):
        data = data.reset_index()
    if len(set(data.columns)) < len(data.columns):
        raise InputError("has several columns of one name; rename all but one", "DataFrame")
    columns = [["" if is_missing(x) else cell_text(x) for x in data[name]] for name in data.columns]
    rows = list(map(list, zip(*columns, strict=True)))
    batches = [(rows, range(1, len(rows) + 1))] if rows else []
    return assemble("DataFrame", list(map(str, data.columns)), batches, None)
