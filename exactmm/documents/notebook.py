"""The text cells of a Jupyter notebook, with the lines that they have in the file."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from json.decoder import scanstring  # type: ignore[attr-defined]
from json.scanner import py_make_scanner  # type: ignore[attr-defined]
from typing import Any

from exactmm.documents.inclusion import MAX_TEXT_BYTES
from exactmm.documents.latex import LatexReader
from exactmm.documents.markdown import read_markdown
from exactmm.errors import InputError
from exactmm.notation.source import Source

MAX_NOTEBOOK_BYTES = 64 * 2**20

_NOT_A_NOTEBOOK = "is not a Jupyter notebook in format 4; open it in Jupyter and save it again"


class _Placed(str):
    """A JSON string with the line on which it stands."""

    line: int


def read_notebook(text: str, file: str, latex: LatexReader) -> None:
    cells = list(_prose_cells(_parse(text, file), file))
    if sum(len(source.text) for *_, source in cells) > MAX_TEXT_BYTES:
        raise InputError(f"has more text than the limit of {MAX_TEXT_BYTES // 2**20} MiB", file)
    for number, kind, source in cells:
        latex.outline.cell = number
        if kind == "latex":
            latex.read(source)
        else:
            read_markdown(source, latex)
        latex.outline.paragraph()


def _prose_cells(notebook: Any, file: str) -> Iterator[tuple[int, str, Source]]:
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise InputError(_NOT_A_NOTEBOOK, file)
    for number, cell in enumerate(cells, 1):
        rows = cell.get("source", [])
        rows = rows if isinstance(rows, list) else [rows]
        if not all(isinstance(row, _Placed) for row in rows):
            raise InputError(_NOT_A_NOTEBOOK, file)
        source = Source.joined(((_plain(row), row.line) for row in rows), file)
        if language := _language(cell, source.text):
            yield number, language, source


def _language(cell: dict[str, Any], text: str) -> str | None:
    """Whatever is not code is read: as LaTeX if it says so, and otherwise as Markdown."""
    if cell.get("cell_type") == "code":
        magic = re.match(r"\s*%%(latex|markdown|html)\b", text)
        return magic[1] if magic else None
    metadata = cell.get("metadata")
    raw = metadata if cell.get("cell_type") == "raw" and isinstance(metadata, dict) else {}
    declared = f"{raw.get('raw_mimetype')} {raw.get('format')}"
    return None if "python" in declared else "latex" if "latex" in declared else "markdown"


def _plain(row: str) -> str:
    """JSON can spell line ends and lone surrogates that no text file has."""
    return re.sub("\r\n?", "\n", row).encode(errors="replace").decode()


def _parse(text: str, file: str) -> Any:
    line_ends = [match.start() for match in re.finditer("\n", text)]

    def placed(string: str, start: int, strict: bool) -> tuple[_Placed, int]:
        value, end = scanstring(string, start, strict)
        result = _Placed(value)
        result.line = bisect_right(line_ends, start - 1) + 1
        return result, end

    # Only the scanner written in Python lets its reader of strings be replaced.
    decoder: Any = json.JSONDecoder()
    decoder.parse_string = placed
    decoder.scan_once = py_make_scanner(decoder)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        cause = f"is not valid JSON ({error.msg}); open it in Jupyter and save it again"
        raise InputError(cause, file, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError(_NOT_A_NOTEBOOK, file) from None
