"""A table file's format: compression that is undone, and formats that are named and refused."""

import bz2
import gzip
import lzma
import sys
import zlib
from io import BytesIO
from pathlib import Path
from typing import Any

from exactmm.errors import InputError
from exactmm.files import STANDARD_STREAM, read_bytes

MAX_BYTES = 256 * 2**20

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open} | {
    b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)
}
_R = "in R: write.csv({}, 'frame.csv', row.names = FALSE)"
_FOREIGN = (
    ("a Stata file", "in Stata: export delimited", (".dta",), (b"<stata_dta>",)),
    ("an SPSS file", "in SPSS: File > Export > CSV Data", (".sav", ".zsav"), (b"$FL2", b"$FL3")),
    ("a SAS file", "in SAS: proc export", (".sas7bdat", ".xpt"), (b"HEADER RECORD*",)),
    ("an R data file", _R.format("frame"), (".rds", ".rda", ".rdata"), (b"X\n\0\0\0", b"RDX")),
    ("a Parquet file", "in pandas: to_csv", (".parquet",), (b"PAR1\x15",)),
    ("an Arrow file", "in pandas: to_csv", (".feather", ".arrow"), (b"ARROW1\0",)),
    ("an old or encrypted workbook", "or as xlsx", (".xls",), (b"\xd0\xcf\x11\xe0",)),
    ("an OpenDocument sheet", "or as xlsx", (".ods",), ()),
)
UNWRITABLE = {".xlsm", ".xlsb", ".bz2", ".xz", ".zip", ".zst"}.union(*(x[2] for x in _FOREIGN))


def table_bytes(path: str | Path) -> tuple[bytes, str]:
    """The content of a file or of standard input, unpacked, and its name for messages."""
    if path == STANDARD_STREAM:
        data, file = sys.stdin.buffer.read(MAX_BYTES + 1), "standard input"
    else:
        data, file = read_bytes(path, MAX_BYTES), str(path)
    for magic, unpack in _UNPACKERS.items():
        if data.startswith(magic):
            try:
                with unpack(BytesIO(data)) as stream:
                    data = stream.read(MAX_BYTES + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise InputError("is compressed, but damaged or cut short", file) from None
            break
    if len(data) > MAX_BYTES:
        raise InputError(f"holds more than the limit of {MAX_BYTES // 2**20} MiB", file)
    # A name's ending counts only for binary content: people save text under any name.
    ending = Path(file).suffix.casefold() if b"\0\0" in data[:200] else None
    for kind, cure, endings, magics in _FOREIGN:
        if data.startswith(magics) or (ending in endings and b"xl/" not in data[-2000:]):
            raise InputError(f"is {kind}, which is not read; save it as CSV ({cure})", file)
    return data, file
