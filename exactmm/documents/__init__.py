"""From a LaTeX, Markdown or notebook file to its headings, prose, formulas and directives."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from exactmm.documents.blocks import (
    Block,
    Directive,
    Display,
    Environment,
    Gap,
    Heading,
    Inline,
    Reference,
    RunningText,
)
from exactmm.documents.inclusion import MAX_TEXT_BYTES, Inclusions
from exactmm.documents.latex import LatexReader
from exactmm.documents.markdown import read_markdown
from exactmm.documents.notebook import MAX_NOTEBOOK_BYTES, read_notebook
from exactmm.documents.project import main_file_macros, project_macros
from exactmm.errors import InputError
from exactmm.files import decode, read_bytes
from exactmm.notation.source import Source

__all__ = [
    "FORMATS",
    "Block",
    "Directive",
    "Display",
    "Environment",
    "Gap",
    "Heading",
    "Inline",
    "Reference",
    "RunningText",
    "documents_in",
    "included_files",
    "is_document",
    "parse_document",
    "read_document",
]

FORMATS = {
    **dict.fromkeys((".tex", ".ltx", ".latex", ".rnw"), "latex"),
    **dict.fromkeys((".md", ".markdown", ".rmd", ".qmd"), "markdown"),
    ".ipynb": "notebook",
}

_SET_ASIDE = re.compile(r"\.|(node_modules|venv|renv|site-packages)$")
_SIGNS_OF_FORMAT = (
    ("notebook", r'\A\s*\{\s*"'),
    ("latex", r"^[ \t]*\\(documentclass|begin\{document\})"),
    ("markdown", r"\A\s*---\n|<!--|^```|^~~~|^#+ "),
    ("latex", r"^[ \t]*%|%\s*exactmm|\\(section|input|verb)\b"),
)


def is_document(path: str | Path) -> bool:
    return Path(path).suffix.lower() in FORMATS or path == "-"


def documents_in(path: str) -> list[str]:
    """The documents under a folder, hidden ones aside; or the path itself if it is no folder."""
    if path == "-" or not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can raise)
        return [path]
    found = []
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = sorted(name for name in subfolders if not _SET_ASIDE.match(name))
        files = (Path(folder, name) for name in sorted(names) if not name.startswith("."))
        found += [str(file) for file in files if is_document(file)]
    return found


def included_files(blocks: Iterable[Block], path: str | Path) -> set[Path]:
    """The other files that these blocks of a document came from."""
    names = {block.file for block in blocks}
    return {Path(name).resolve() for name in names} - {Path(path).resolve()}


def read_document(path: str | Path, given: Sequence[str] = ()) -> list[Block]:
    """The blocks of a file, or with ``-`` of standard input."""
    name = str(path)
    if name == "-":
        if sys.stdin is None:
            raise InputError("is closed; name a file, or pipe one in", "<stdin>")
        name, data = "<stdin>", sys.stdin.buffer.read(MAX_NOTEBOOK_BYTES + 1)
        if len(data) > MAX_NOTEBOOK_BYTES:
            raise InputError(f"is larger than the limit of {MAX_NOTEBOOK_BYTES // 2**20} MiB", name)
    else:
        is_text = FORMATS.get(Path(name).suffix.lower()) in ("latex", "markdown")
        data = read_bytes(path, MAX_TEXT_BYTES if is_text else MAX_NOTEBOOK_BYTES)
    if data.startswith(b"%PDF-"):
        raise InputError("is a PDF; give the LaTeX or Markdown source", name)
    return parse_document(decode(data, name), name, given, in_project=path != "-")


def parse_document(
    text: str, name: str, given: Sequence[str] = (), *, in_project: bool = False
) -> list[Block]:
    """The blocks of a text. Its format comes from the suffix of its name, or else from the text.

    The ``given`` directives come first, and may use the document's macros. A text that is
    ``in_project`` also has the macros of the book or the main file that its name lies under.

    >>> _, display = parse_document(r"\\def\\E{\\mathbb{E}} \\[ \\E[I_i] = \\pi_i \\]", "notes.tex")
    >>> print(display.source.text.strip())
    \\mathbb{E}[I_i] = \\pi_i
    """
    kind = FORMATS.get(Path(name).suffix.lower()) or _guess_format(text)
    if kind != "notebook" and len(text) > MAX_TEXT_BYTES:
        raise InputError(f"is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB", name)
    inclusions, macros = Inclusions(name, 0 if kind == "notebook" else len(text)), None
    if in_project and kind == "latex":
        macros = main_file_macros(Path(name), text, inclusions)
    elif in_project:
        macros = project_macros(Path(name), inclusions)
    latex = LatexReader(inclusions, macros)
    try:
        if kind == "notebook":
            read_notebook(text, name, latex)
        elif kind == "latex":
            latex.read(Source.of(text, name))
        else:
            read_markdown(Source.of(text, name), latex)
    except RecursionError:
        raise InputError("nests text within formulas too deeply to be read", name) from None
    preface = [Directive(latex.expanded(each, name, 1), name, 0) for each in given]
    return [*preface, *latex.outline.finished()]


def _guess_format(text: str) -> str:
    found = (kind for kind, sign in _SIGNS_OF_FORMAT if re.search(sign, text, re.MULTILINE))
    return next(found, "markdown")
