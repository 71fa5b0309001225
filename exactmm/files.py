"""Reading a user's file within a size limit, and writing one whole or not at all."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO

from exactmm.errors import InputError

STANDARD_STREAM = "-"

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: str | Path, limit: int) -> bytes:
    """The content of a file of at most ``limit`` bytes."""
    try:
        with Path(path).open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > limit
            data = b"" if too_large else stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    if too_large or len(data) > limit:
        raise InputError(f"is larger than the limit of {limit / 2**20:g} MiB", str(path))
    return data


def decode(data: bytes, name: str) -> str:
    """Text with ``\\n`` line ends, from UTF-8, UTF-16, UTF-32, Windows-1252 or Latin-1."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if any(control in text for control in "\0\1\2\3\4\5\6"):
            break
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    raise InputError("is not a text file; save it as UTF-8", name)


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
    head = data[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if 4 * head[offset::2].count(0) > len(head):
            return (encoding,)
    return ("utf-8", "cp1252", "latin-1")


@contextmanager
def atomic_output(path: str | Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces ``path`` only if the block ends without an error."""
    if path == STANDARD_STREAM:
        raise InputError("this cannot go to standard output; name a file", STANDARD_STREAM)
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A pipe or a device is written in place: renaming over it would destroy it.
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = Path(path).resolve()
        # Renaming needs no permission on the file itself, and root needs none at all.
        if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise InputError("is read-only; choose another name, or make it writable", str(path))
        draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.part")
        try:
            with draft.open("xb") as stream:
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                yield stream
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None


def output(path: str | Path) -> AbstractContextManager[BinaryIO]:
    """Like ``atomic_output``, where ``-`` is standard output."""
    return nullcontext(sys.stdout.buffer) if path == STANDARD_STREAM else atomic_output(path)


def is_same_file(first: str | Path, second: str | Path) -> bool:
    try:
        return Path(first).samefile(second)
    except OSError:
        return False
