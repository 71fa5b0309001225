"""The macros that a document gets from the book or the main file that it belongs to."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from os.path import relpath
from pathlib import Path

from exactmm.documents.configuration import read_mathjax, read_settings
from exactmm.documents.inclusion import MAX_TEXT_BYTES, Inclusions
from exactmm.documents.latex import LatexReader, Reached
from exactmm.documents.macros import Macros
from exactmm.documents.markdown import read_markdown
from exactmm.errors import InputError
from exactmm.files import decode, read_bytes
from exactmm.notation.source import Source

MAX_FOLDERS_UP = 4
MAX_MAIN_FILES = 200

# The files that mark the root of a Quarto, bookdown, Jupyter Book, MyST, Sphinx or MkDocs project.
_ROOTS = ("_quarto.yml", "_quarto.yaml", "_bookdown.yml", "_output.yml", "_output.yaml")
_OTHER_ROOTS = ("_config.yml", "myst.yml", "conf.py", "mkdocs.yml")
_INDEXES = ("index.qmd", "index.Rmd", "index.rmd")

_CLASS = re.compile(r"(?m)^[^%\n]*\\documentclass(?!\s*(\[[^]]*\])?\s*\{subfiles\})")
_NAMED_ROOT = re.compile(
    r"(?im)^\s*%+\s*!\s*tex\s+root\s*=\s*(.*\S)|\\documentclass\s*\[([^]]*)\]\s*\{subfiles\}"
)


def project_macros(path: Path, inclusions: Inclusions) -> Macros:
    """For Markdown and notebooks: from the project's settings, and from a book's index."""
    macros, folders = Macros(), _folders(path)
    marked = (
        k for k, f in enumerate(folders) if any(_is_file(f / x) for x in _ROOTS + _OTHER_ROOTS)
    )
    if (depth := next(marked, None)) is None:
        return macros
    inclusions.folders.append(root := folders[depth])
    readers: dict[Path, Callable[[Source, LatexReader], object]] = {
        **{root / name: read_settings for name in (*_ROOTS, *_OTHER_ROOTS)},
        root / "conf.py": read_mathjax,
        **{folder / "_metadata.yml": read_settings for folder in folders[depth::-1]},
        **{root / name: read_markdown for name in _INDEXES},
    }
    for file, read in readers.items():
        if _is_file(file) and file.resolve() != path.resolve():
            # A fault in another file is reported when that file is checked.
            with suppress(InputError, RecursionError):
                read(_source(file), LatexReader(Inclusions(str(file), 0), macros))
    return macros


def main_file_macros(path: Path, text: str, inclusions: Inclusions) -> Macros:
    """For a chapter of LaTeX: those that its main file defines before including it."""
    if _CLASS.search(text):
        return Macros()
    named = _NAMED_ROOT.search(text)
    stated = named and inclusions.find((named[1] or named[2]).strip(), ".tex")
    for main in [stated] if stated else islice(_main_files(path), MAX_MAIN_FILES):
        reader = LatexReader(Inclusions(str(main), 0))
        try:
            source = _source(main)
            if stated or _CLASS.search(source.text):
                reader.definitions(source, until=path.resolve())
            if not stated:
                continue
        except (InputError, RecursionError):
            continue
        except Reached:
            pass
        inclusions.folders.append(main.parent)
        return reader.macros
    return Macros()


def _main_files(path: Path) -> Iterator[Path]:
    for folder in _folders(path):
        with suppress(OSError):
            files = (file for file in folder.iterdir() if file.suffix.lower() in (".tex", ".rnw"))
            yield from sorted(filter(_is_file, files))


def _folders(path: Path) -> list[Path]:
    """The document's folder and those above it, as far as the top of its repository."""
    folders = []
    for folder in islice(path.absolute().resolve().parents, MAX_FOLDERS_UP + 1):
        folders.append(folder if path.is_absolute() else Path(relpath(folder)))
        with suppress(OSError):
            if (folder / ".git").exists():
                break
    return folders


def _is_file(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file()
    return False


def _source(path: Path) -> Source:
    return Source.of(decode(read_bytes(path, MAX_TEXT_BYTES), str(path)), str(path))
