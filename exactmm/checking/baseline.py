"""A baseline: the state of some documents that their author has accepted, keyed by content."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from exactmm.checking.results import Result
from exactmm.errors import InputError
from exactmm.files import atomic_output, decode, read_bytes

FORMAT = 1
MAX_BASELINE_BYTES = 64 * 2**20
WORDING = "wording"

# What is found is accepted by an entry of its own kind, or else of one that is no better.
_ACCEPTED_BY = {
    "refuted": ("refuted",),
    "unreadable": ("unreadable", "undecided", "refuted"),
    "undecided": ("undecided", "unreadable", "refuted"),
    "tested": ("tested", "undecided", "unreadable", "refuted"),
    "verified": ("verified", "tested", "undecided", "unreadable", "refuted"),
    WORDING: (WORDING,),
}
_TITLE = "exactmm baseline, format "
_STANDARD_INPUT = "<stdin>"
_CURE = "mend it, or write it again with --write-baseline"


@dataclass(frozen=True)
class BaselineEntry:
    """Something that does not pass. ``kind`` is its verdict, or ``WORDING``.

    Entries are equal if they name the same file and their texts differ only in spacing.

    >>> entry = BaselineEntry("a.tex", "undecided", "x =\\n y")
    >>> entry == BaselineEntry("./a.tex", "undecided", "x=y")
    True
    """

    file: str = field(compare=False)
    kind: str
    text: str = field(compare=False)
    content: tuple[str, str] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        content = _located(self.file), _on_one_line(self.text).replace(" ", "")
        object.__setattr__(self, "content", content)

    @classmethod
    def of(cls, result: Result) -> Self:
        """A link goes by its formula, and a part that could not be reached by the cause."""
        return cls(
            result.file or "", str(result.verdict), result.formula.strip() or result.message or "?"
        )


class Contexts(dict[tuple[str, str], tuple[str, ...]]):
    """The directives of each section, by its file and key. Any name of the file finds them."""

    def get(self, section: tuple[str, str], default: Any = None) -> Any:
        return super().get((_located(section[0]), section[1]), default)


@dataclass(frozen=True)
class Baseline:
    """An entry accepts one occurrence, so it may be repeated.

    ``lines`` has the first line of each directive in the file that the baseline was read from.
    """

    entries: tuple[BaselineEntry, ...] = ()
    contexts: Mapping[tuple[str, str], tuple[str, ...]] = field(default_factory=dict)
    lines: Mapping[str, int] = field(default_factory=dict, compare=False)

    @classmethod
    def read(cls, path: str | Path) -> "Baseline":
        text = decode(read_bytes(path, MAX_BASELINE_BYTES), str(path))
        return _parse(text, str(path))

    def write(self, path: str | Path, files: Iterable[str]) -> None:
        """Record the state of ``files``. What is already recorded of other files is kept."""
        earlier, checked = previous(path), set(map(_located, files))
        checked |= {_located(file) for file in self._files()}
        kept = {f for f in earlier._files() if f not in checked and os.path.isfile(f)}  # noqa: PTH113
        whole = Baseline(
            (*self.entries, *(entry for entry in earlier.entries if entry.file in kept)),
            {**self.contexts, **{at: x for at, x in earlier.contexts.items() if at[0] in kept}},
        )
        text = "".join(f"{line}\n" for line in whole._rows(_folder(path)))
        with atomic_output(path) as stream:
            stream.write(text.encode())

    @contextmanager
    def blamed(self, path: str | None) -> Iterator[None]:
        """Give an error in one of the recorded directives the line where it stands here."""
        try:
            yield
        except InputError as error:
            lines = (k for text, k in self.lines.items() if error.cause.startswith(f"{text}: "))
            if (line := next(lines, None)) is None:
                raise
            raise InputError(f"{error.cause}; {_CURE}", path, line) from None

    def _files(self) -> set[str]:
        return {entry.file for entry in self.entries} | {file for file, _ in self.contexts}

    def _rows(self, folder: Path) -> Iterator[str]:
        names = {file: _relative(file, folder) for file in self._files()}
        groups: dict[str, list[list[str]]] = {name: [] for name in sorted(names.values())}
        for (file, key), directives in self.contexts.items():
            lines = [f"    context {_on_one_line(each)}" for each in directives]
            groups[names[file]].append([f"  section {_quoted(key)}", *lines])
        for entry in self.entries:
            groups[names[entry.file]].append([f"  {entry.kind} {_on_one_line(entry.text)}"])
        yield f"{_TITLE}{FORMAT}"
        for name, paragraphs in groups.items():
            yield from ("", f"file {_quoted(name)}")
            for lines in sorted(paragraphs, key=lambda x: (not x[0].startswith("  section"), x)):
                yield from lines
        yield from ("", "end")


class Ledger:
    """One run against a baseline: which of its entries have been used so far."""

    def __init__(self, baseline: Baseline) -> None:
        self._left = Counter(baseline.entries)
        self.accepted: list[BaselineEntry] = []

    def accepts(self, found: BaselineEntry) -> bool:
        """Whether the baseline has an entry for this, which is then used up."""
        for kind in _ACCEPTED_BY[found.kind]:
            if self._left[entry := BaselineEntry(found.file, kind, found.text)] > 0:
                self._left[entry] -= 1
                self.accepted.append(found)
                return True
        return False

    def unneeded(self, files: Iterable[str]) -> list[BaselineEntry]:
        """The entries left over for the files that were checked, and for files that are gone."""
        checked = set(map(_located, files))
        return [
            BaselineEntry(_relative(entry.file, Path.cwd()), entry.kind, entry.text)
            for entry in self._left.elements()
            if _located(entry.file) in checked or not os.path.isfile(entry.file)  # noqa: PTH113
        ]


def previous(path: str | Path) -> Baseline:
    """What a baseline that is about to be written holds now. No other file may be replaced."""
    if not _folder(path).is_dir():
        raise InputError("cannot be written: its folder does not exist", str(path))
    if not Path(path).is_file():
        return Baseline()
    text = decode(read_bytes(path, MAX_BASELINE_BYTES), str(path))
    if text.strip() and not re.search(f"(?m)^{_TITLE}", text):
        raise InputError("exists and is not a baseline; name another file", str(path))
    try:
        return _parse(text, str(path))
    except InputError:
        return Baseline()  # Writing it again is the cure for a damaged one.


def _parse(text: str, name: str) -> Baseline:
    rows = [(k, row.strip()) for k, row in enumerate(text.split("\n"), 1)]
    rows = [(k, row) for k, row in rows if row and not row.startswith("#")]
    line, title = rows[0] if rows else (1, "")
    if not re.fullmatch(_TITLE + r"\d+", title):
        raise InputError(f"a baseline starts with “{_TITLE}{FORMAT}”; {_CURE}", name, line)
    if title != f"{_TITLE}{FORMAT}":
        raise InputError(f"this release cannot read an {title}; upgrade exactmm", name, line)
    entries: list[BaselineEntry] = []
    contexts, lines = Contexts(), dict[str, int]()
    folder, file, section = _folder(name), None, None
    for line, row in rows[1:]:
        # An editor may have put in no-break spaces. Only the name of a file can have them by right.
        match (row if row.startswith("file") else re.sub(r"\s", " ", row)).split(maxsplit=1):
            case ["end"] if line == rows[-1][0]:
                return Baseline(tuple(entries), contexts, lines)
            case ["file", text] if (path := _unquoted(text)) and "\0" not in path:
                file = path if path == _STANDARD_INPUT else _located(str(folder / path))
                section = None
            case ["section", text] if (
                file and (key := _unquoted(text)) is not None and (file, key) not in contexts
            ):
                contexts[section := (file, key)] = ()
            case ["context", directive] if section:
                contexts[section] += (directive,)
                lines.setdefault(directive, line)
            case [kind, formula] if file and kind in _ACCEPTED_BY:
                entries.append(BaselineEntry(file, kind, formula))
                section = None
            case _:
                shown = _on_one_line(row)[:40]
                raise InputError(f"“{shown}” has no place here in a baseline; {_CURE}", name, line)
    raise InputError(f"the baseline is cut short: its last line must be “end”; {_CURE}", name, line)


def _on_one_line(text: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in " ".join(text.split()))


def _quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=not name.isprintable())


def _unquoted(text: str) -> str | None:
    try:
        return str(json.loads(text)) if text.startswith('"') else None
    except ValueError:
        return None


def _folder(path: str | Path) -> Path:
    return Path(os.path.realpath(Path(path).parent))


def _located(file: str) -> str:
    """One name for a file however it was reached. A link to a file keeps its own name."""
    if file in ("-", _STANDARD_INPUT):
        return _STANDARD_INPUT
    return str(_folder(file) / Path(file).name)


def _relative(file: str, folder: Path) -> str:
    if (file := _located(file)) == _STANDARD_INPUT:
        return file
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # On another drive.
        return Path(file).as_posix()
