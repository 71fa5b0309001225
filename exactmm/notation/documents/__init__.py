"""From a LaTeX, Markdown or notebook file to its displays, inline formulas and directives."""

import re
import sys
from pathlib import Path

from exactmm.errors import InputError
from exactmm.files import decode, read_bytes
from exactmm.notation.documents.blocks import Block, Directive, Display, Environment, Gap, Inline
from exactmm.notation.documents.inclusion import MAX_TEXT_BYTES, Inclusions
from exactmm.notation.documents.latex import LatexReader
from exactmm.notation.documents.markdown import read_markdown
from exactmm.notation.documents.notebook import MAX_NOTEBOOK_BYTES, read_notebook
from exactmm.notation.source import Source

__all__ = [
    "FORMATS",
    "Block",
    "Directive",
    "Display",
    "Environment",
    "Gap",
    "Inline",
    "parse_document",
    "read_document",
]

FORMATS = {
    **dict.fromkeys((".tex", ".ltx", ".latex", ".rnw"), "latex"),
    **dict.fromkeys((".md", ".markdown", ".rmd", ".qmd"), "markdown"),
    ".ipynb": "notebook",
}

_SIGNS_OF_FORMAT = (
    ("notebook", r'\A\s*\{\s*"'),
    ("latex", r"^[ \t]*\\(documentclass|begin\{document\})"),
    ("markdown", r"\A\s*---\n|<!--|^```|^~~~|^#+ "),
    ("latex", r"^[ \t]*%|%\s*exactmm|\\(section|input|verb)\b"),
)


def read_document(path: str | Path) -> list[Block]:
    """The blocks of a file, or with ``-`` of standard input."""
    name = str(path)
    if name == "-":
        name, data = "<stdin>", sys.stdin.buffer.read(MAX_NOTEBOOK_BYTES + 1)
        if len(data) > MAX_NOTEBOOK_BYTES:
            raise InputError(f"is larger than the limit of {MAX_NOTEBOOK_BYTES // 2**20} MiB", name)
    else:
        is_text = FORMATS.get(Path(name).suffix.lower()) in ("latex", "markdown")
        data = read_bytes(path, MAX_TEXT_BYTES if is_text else MAX_NOTEBOOK_BYTES)
    if data.startswith(b"%PDF-"):
        raise InputError("is a PDF; give the LaTeX or Markdown source", name)
    return parse_document(decode(data, name), name)


def parse_document(text: str, name: str) -> list[Block]:
    """The blocks of a text. Its format comes from the suffix of its name, or else from the text.

    >>> [display] = parse_document(r"\\def\\E{\\mathbb{E}} \\[ \\E[I_i] = \\pi_i \\]", "notes.tex")
    >>> print(display.source.text.strip())
    \\mathbb{E}[I_i] = \\pi_i
    """
    kind = FORMATS.get(Path(name).suffix.lower()) or _guess_format(text)
    if kind != "notebook" and len(text) > MAX_TEXT_BYTES:
        raise InputError(f"is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB", name)
    latex = LatexReader(Inclusions(name, 0 if kind == "notebook" else len(text)))
    match kind:
        case "notebook":
            read_notebook(text, name, latex)
        case "latex":
            latex.read(Source.of(text, name))
        case _:
            read_markdown(Source.of(text, name), latex)
    return latex.blocks.found


def _guess_format(text: str) -> str:
    found = (kind for kind, sign in _SIGNS_OF_FORMAT if re.search(sign, text, re.MULTILINE))
    return next(found, "markdown")
