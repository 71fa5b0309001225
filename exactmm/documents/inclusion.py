"""The files that a document brings in, without cycles and within limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from os.path import normpath
from pathlib import Path

from exactmm.errors import InputError
from exactmm.files import decode, read_bytes
from exactmm.notation.source import Source

MAX_TEXT_BYTES = 4 * 2**20
MAX_INCLUSION_DEPTH = 20
MAX_INCLUSIONS = 1000


class Inclusions:
    def __init__(self, root: str, size: int) -> None:
        self._open = [Path(root)]
        self._size = size
        self._count = 0
        self.folders: list[Path] = []

    def find(self, name: str, suffix: str = "") -> Path | None:
        """Look beside the main file, as TeX does, then beside this file, then in the project."""
        for folder in (self._open[0].parent, self._open[-1].parent, *self.folders):
            for candidate in (folder / (name + suffix), folder / name, folder / name.lstrip("/")):
                try:
                    if candidate.is_file():
                        return Path(normpath(candidate))
                except (OSError, ValueError):
                    continue
        return None

    def is_open(self, path: Path) -> bool:
        return path.resolve() in [each.resolve() for each in self._open]

    @contextmanager
    def reading(self, path: Path, file: str, line: int) -> Iterator[Source]:
        """The text of a file that this line brings in."""
        self._count += 1
        if self.is_open(path):
            cycle = " → ".join(each.name for each in (*self._open, path))
            raise InputError(f"circular \\input: {cycle}; remove one of them", file, line)
        if len(self._open) > MAX_INCLUSION_DEPTH or self._count > MAX_INCLUSIONS:
            limits = f"{MAX_INCLUSIONS} included files, {MAX_INCLUSION_DEPTH} deep"
            raise InputError(f"{path} is past the limit of {limits}", file, line)
        data = read_bytes(path, MAX_TEXT_BYTES)
        self._size += len(data)
        if self._size > MAX_TEXT_BYTES:
            limit = f"{MAX_TEXT_BYTES // 2**20} MiB"
            raise InputError(f"{path} takes the document past the limit of {limit}", file, line)
        self._open.append(path)
        try:
            yield Source.of(decode(data, str(path)), str(path))
        finally:
            self._open.pop()
