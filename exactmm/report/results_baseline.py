"""What a baseline did to a run, in words and as JSON fields."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactmm.checking.baseline import BaselineEntry
from exactmm.report.phrases import printable

_LONGEST_ENTRY = 100


@dataclass(frozen=True)
class BaselineReport:
    """``hidden`` is what the baseline in ``file`` accepted, or took in if it was ``written``."""

    file: str
    hidden: Sequence[BaselineEntry]
    unneeded: Sequence[BaselineEntry] = ()
    written: bool = False

    def summary(self) -> str:
        kinds = Counter(entry.kind for entry in self.hidden)
        count = ", ".join(f"{n} {kind}" for kind, n in sorted(kinds.items())) or "nothing"
        name = printable(self.file)
        if self.written:
            return f"Wrote the baseline {name}, which accepts {count}."
        return f"The baseline {name} hid {count}."

    def lines(self) -> Iterator[str]:
        yield self.summary()
        if self.unneeded:
            yield "It no longer needs these entries, which --write-baseline would drop:"
        for entry in self.unneeded:
            text = entry.text[:_LONGEST_ENTRY] + "…" * (len(entry.text) > _LONGEST_ENTRY)
            yield printable(f"    {entry.file}: {entry.kind}: {text}")

    def fields(self) -> dict[str, object]:
        unneeded = [{"file": e.file, "verdict": e.kind, "formula": e.text} for e in self.unneeded]
        return {
            "file": self.file,
            "written": self.written,
            "hidden": len(self.hidden),
            "unneeded": unneeded,
        }
